/* The near part of a kernel that is smooth for r > 0 ends at the step's radius. A core, an edge or
   a shell makes it reach farther, which takes more padding, and ripples keep the kernel whole. */
#include "method/survey.h"

#include "kernel/hankel.h"

/* No resolved density is narrower than half of this many spacings. */
static const PetscReal SIGMA = 3.6;

static FsKernelScales Scales(const FsGrid *grid)
{
  const PetscReal sigma = SIGMA * FsFinestSpacing(grid), longest = FsLongestSide(grid);
  return (FsKernelScales){.sigma = sigma,
                          .longest = longest,
                          .lowest = PETSC_PI / longest,
                          .highest =
                              PetscMax(FsHighestWavenumber(grid), FS_RESIDUAL_EXTENT / sigma),
                          .period = FsLongestPeriod(grid),
                          .trial = PETSC_TRUE};
}

/* The largest |Û| between two wavenumbers. */
static PetscReal LargestSymbol(const FsKernel *kernel, PetscReal low, PetscReal high)
{
  enum { SAMPLES = 64 };
  PetscReal values[SAMPLES], largest = 0;
  for (int i = 0; i < SAMPLES; i++) values[i] = PetscSqr(low) * pow(high / low, 2.0 * i / SAMPLES);
  kernel->symbol(kernel, SAMPLES, values, values);
  for (int i = 0; i < SAMPLES; i++) largest = PetscMax(largest, fabs(values[i]));
  return largest;
}

/* In whole units, so that round-off does not change the plan. */
static PetscReal Magnification(const FsKernel *kernel, const FsKernelScales *scales)
{
  const PetscReal shortest = PETSC_PI * SIGMA / scales->sigma;
  const PetscReal ratio = LargestSymbol(kernel, 2 * scales->lowest, shortest) /
                          LargestSymbol(kernel, shortest / 2, shortest);
  return ratio > 1 ? ceil(log(ratio)) : 0;
}

PetscErrorCode FsSurveyKernel(const FsProblem *problem, FsKernel *kernel, FsNearFarPlan *plan)
{
  PetscFunctionBegin;
  enum { ATTEMPTS = 3 };
  const MPI_Comm comm = problem->grid.comm;
  FsSurvey survey = {0};
  *plan = FsPlanNearFar(problem, survey);
  if (!kernel->prepare || plan->radius == 0) PetscFunctionReturn(PETSC_SUCCESS);

  const FsKernelScales scales = Scales(&problem->grid);
  *plan = (FsNearFarPlan){0};
  PetscCall(FsKernelPrepare(kernel, &scales, NULL));
  if (!kernel->symbol) PetscFunctionReturn(PETSC_SUCCESS);
  survey.magnification = Magnification(kernel, &scales);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &survey.magnification, 1, MPIU_REAL, MPI_MAX, comm));
  for (int attempt = 0; attempt < ATTEMPTS && survey.overhang < scales.longest; attempt++) {
    const FsNearFarPlan tried = FsPlanNearFar(problem, survey);
    if (tried.radius == 0) break;
    /* A density's own width keeps it farther from its images than the padding does. */
    PetscReal overhang = kernel->near_reach(kernel, (FsStep){tried.beta, tried.radius}) -
                         tried.radius - scales.sigma;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &overhang, 1, MPIU_REAL, MPI_MAX, comm));
    if (overhang <= survey.overhang) {
      *plan = tried;
      break;
    }
    survey.overhang = overhang + scales.sigma / 2;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
