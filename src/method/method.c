/* The registry of methods, and what they share. */
#include "method/method.h"

#include "kernel/registry.h"

/* The registry: X(Name) for each FsMethod FsMethod_Name. */
#define METHODS(X) X(Folded) X(SP) X(FS) X(SPTensor) X(FSTensor) X(KTM) X(ATKM)

#define DESCRIBE(Name)                                                                             \
  extern const FsMethod FsMethod_##Name;                                                           \
  static const void *Describe##Name(void)                                                          \
  {                                                                                                \
    return &FsMethod_##Name;                                                                       \
  }
METHODS(DESCRIBE)

#define LIST(Name) Describe##Name,
static FsDescribeFn *const TYPES[] = {METHODS(LIST) NULL};
static FsRegistry registry = {.noun = "method", .types = TYPES};

PetscErrorCode FsMethodGetList(PetscFunctionList *list)
{
  return FsRegistryGetList(&registry, list);
}

PetscErrorCode FsMethodFind(MPI_Comm comm, const char name[], const FsMethod **method)
{
  PetscFunctionBegin;
  const void *found = &FsMethod_Folded;
  PetscCall(FsRegistryFind(comm, &registry, name, &found));
  *method = found;
  PetscFunctionReturn(PETSC_SUCCESS);
}

FsFactor FsKernelFactor(const FsKernel *kernel, PetscInt derivative)
{
  const FsQuadraticForm *form = &kernel->form;
  FsFactor factor = {.quadratic = kernel->dipolar,
                     .centered = (PetscBool)(kernel->space.basis != FREESPACE_BASIS_SPECTRAL),
                     .constant = form->constant,
                     .isotropic = form->isotropic,
                     .derivative = derivative};
  for (int a = 0; a < 3; a++) {
    factor.a[a] = form->a[a];
    factor.b[a] = form->b[a];
  }
  return factor;
}

PetscReal FsHighestWavenumber(const FsGrid *grid)
{
  PetscReal highest = 0;
  for (PetscInt a = 0; a < grid->dim; a++) highest = hypot(highest, PETSC_PI / grid->spacing[a]);
  return highest;
}

PetscReal FsFinestSpacing(const FsGrid *grid)
{
  PetscReal finest = INFINITY;
  for (PetscInt a = 0; a < grid->dim; a++) finest = PetscMin(finest, grid->spacing[a]);
  return finest;
}

PetscReal FsLongestSide(const FsGrid *grid)
{
  PetscReal longest = 0;
  for (PetscInt a = 0; a < grid->dim; a++)
    longest = PetscMax(longest, grid->size[a] * grid->spacing[a]);
  return longest;
}

PetscReal FsLongestPeriod(const FsGrid *grid)
{
  PetscReal longest = 0;
  for (PetscInt a = 0; a < grid->dim; a++)
    if (grid->wraps[a]) longest = PetscMax(longest, grid->size[a] * grid->spacing[a]);
  return longest;
}

PetscReal FsCoarsestSpacing(const FsGrid *grid)
{
  PetscReal coarsest = 0;
  for (PetscInt a = 0; a < grid->dim; a++) coarsest = PetscMax(coarsest, grid->spacing[a]);
  return coarsest;
}

PetscErrorCode FsExpandAxis(const FsGrid *grid, PetscInt axis, PetscReal needed,
                            PetscInt *expansion, PetscInt *period)
{
  PetscFunctionBegin;
  const PetscInt size = grid->size[axis];
  const PetscReal half = ceil((*expansion ? (PetscReal)*expansion * size : needed) / 2);
  PetscCheck(
      half < FS_LONGEST_PERIOD / 2.0, grid->comm, PETSC_ERR_ARG_OUTOFRANGE,
      "The expanded %c axis would have %.3g nodes, past the limit of %d; use fewer nodes, less "
      "stretched cells, or a smaller expansion or sigma",
      (char)('x' + axis), 2 * half, FS_LONGEST_PERIOD);
  *period = 2 * (*expansion ? (PetscInt)half : FsFastLength((PetscInt)half));
  if (!*expansion) *expansion = (PetscInt)round((PetscReal)*period / size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsChoosePeriod(FsProblem *problem, PetscInt axis, PetscReal needed, PetscInt *period)
{
  return FsExpandAxis(&problem->grid, axis, needed, &problem->matching.expansion[axis], period);
}

PetscErrorCode FsWarnShortPeriod(const FsProblem *problem, PetscInt axis, PetscInt period,
                                 PetscReal least)
{
  PetscFunctionBegin;
  if (period < least)
    PetscCall(FsWarn(problem->grid.comm, problem->warnings, "expansion",
                     "An expansion of %" PetscInt_FMT
                     " along %c lets periodic images into the box; "
                     "use at least %.0f, or leave it to the method",
                     problem->matching.expansion[axis], (char)('x' + axis),
                     ceil(least / problem->grid.size[axis])));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsApplyKernel(const FsKernel *kernel, FsConvolution *convolution,
                             PetscInt derivative, FsFields fields)
{
  PetscFunctionBegin;
  const FsFactor factor = FsKernelFactor(kernel, derivative);
  PetscCall(FsConvolutionApply(convolution, &factor, fields.in, fields.stride, fields.out,
                               fields.stride));
  PetscFunctionReturn(PETSC_SUCCESS);
}
