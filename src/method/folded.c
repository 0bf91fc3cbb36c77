/* The default method: one convolution with the whole kernel, or, where that is faster, the near and
   the far part of near_far.h. */
#include "method/near_far.h"
#include "method/spectrum.h"
#include "method/survey.h"

typedef struct {
  const FsKernel *kernel;
  PetscInt dim;
  FsConvolution *convolution; /* with the whole kernel, or its near part */
  FsFarPart *far;             /* may be NULL */
} Folded;

static PetscErrorCode CreateParts(FsProblem *problem, FsKernel *surveyed, Folded *folded)
{
  PetscFunctionBegin;
  FsNearFarPlan plan;
  PetscCall(FsSurveyKernel(problem, surveyed, &plan));
  const FsLattice lattice = FsWholeLattice(problem, &problem->grid);
  if (plan.radius > 0)
    PetscCall(FsSplitKernel(problem, surveyed, &plan, &folded->convolution, &folded->far));
  else PetscCall(FsWholeConvolution(problem, &problem->grid, &lattice, &folded->convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(FsProblem *problem, void **state)
{
  PetscFunctionBegin;
  Folded *folded;
  PetscCall(PetscNew(&folded));
  *state = folded;
  folded->kernel = &problem->kernel;
  folded->dim = problem->grid.dim;
  FsKernel surveyed = problem->kernel;
  const PetscErrorCode status = CreateParts(problem, &surveyed, folded);
  PetscCall(FsKernelDestroy(&surveyed));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *state)
{
  PetscFunctionBegin;
  Folded *folded = state;
  PetscCall(FsConvolutionDestroy(&folded->convolution));
  PetscCall(FsFarPartDestroy(&folded->far));
  PetscCall(PetscFree(folded));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Convolve(const Folded *folded, FsFields given,
                               PetscReal *const out[FS_RESULTS])
{
  PetscFunctionBegin;
  const FsFactor factor = FsKernelFactor(folded->kernel, FS_NO_DERIVATIVE);
  FsFourierFields fields = {.in = given.in, .in_stride = given.stride, .out_stride = given.stride};
  FsRider rider;
  PetscCall(PetscArraycpy(fields.out, out, FS_RESULTS));
  if (folded->far) {
    rider = FsFarPartRider(folded->far, &fields);
    fields.rider = &rider;
  }
  PetscCall(FsConvolutionRun(folded->convolution, &factor, &fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(void *state, PetscInt derivative, FsFields fields)
{
  PetscReal *out[FS_RESULTS] = {NULL};
  out[derivative == FS_NO_DERIVATIVE ? FS_VALUE : derivative] = fields.out;
  return Convolve(state, fields, out);
}

static PetscErrorCode ApplyWithGradient(void *state, FsFields fields)
{
  const Folded *folded = state;
  PetscReal *out[FS_RESULTS] = {[FS_VALUE] = fields.out};
  for (PetscInt a = 0; a < PetscMin(folded->dim, 3); a++) out[a] = fields.gradient[a];
  return Convolve(folded, fields, out);
}

static PetscErrorCode Diagonal(void *state, PetscReal *diagonal)
{
  PetscFunctionBegin;
  const Folded *folded = state;
  const FsFactor factor = FsKernelFactor(folded->kernel, FS_NO_DERIVATIVE);
  PetscCall(FsConvolutionDiagonal(folded->convolution, &factor, diagonal));
  if (folded->far) *diagonal += FsFarPartDiagonal(folded->far);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsMethod FsMethod_Folded = {.name = FREESPACE_METHOD_FOLDED,
                                  .symmetric = PETSC_TRUE,
                                  .takes = FS_TAKES_ORDER | FS_TAKES_SIGMA | FS_TAKES_TOLERANCE |
                                           FS_TAKES_GEOMETRY,
                                  .create = Create,
                                  .destroy = Destroy,
                                  .apply = Apply,
                                  .apply_with_gradient = ApplyWithGradient,
                                  .diagonal = Diagonal};
