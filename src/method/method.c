/* The registry of methods. */
#include "method/method.h"

static const FsMethod *const METHODS[] = {
    &FsMethod_Folded,   &FsMethod_SP,       &FsMethod_FS,
    &FsMethod_SPTensor, &FsMethod_FSTensor, &FsMethod_KTM,
};

PetscErrorCode FsMethodFind(MPI_Comm comm, const char name[], const FsMethod **method)
{
  PetscFunctionBegin;
  char known[256] = "";
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(METHODS); i++) {
    PetscBool same;
    PetscCall(PetscStrcasecmp(name, METHODS[i]->name, &same));
    if (same) {
      *method = METHODS[i];
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    PetscCall(PetscStrlcat(known, i ? ", " : "", sizeof(known)));
    PetscCall(PetscStrlcat(known, METHODS[i]->name, sizeof(known)));
  }
  SETERRQ(comm, PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown method \"%s\"; choose from %s",
          name ? name : "", known);
}

FsFactor FsKernelFactor(const FsKernel *kernel, PetscInt derivative)
{
  FsFactor factor = {.quadratic = kernel->dipolar, .derivative = derivative};
  for (int a = 0; kernel->dipolar && a < 3; a++) {
    factor.constant -= kernel->settings.dipole[a] * kernel->settings.dipole2[a];
    factor.a[a] = 3 * kernel->settings.dipole[a];
    factor.b[a] = kernel->settings.dipole2[a];
  }
  return factor;
}

PetscReal FsHighestWavenumber(const FsGrid *grid)
{
  PetscReal highest = 0;
  for (PetscInt a = 0; a < grid->dim; a++) highest = hypot(highest, PETSC_PI / grid->spacing[a]);
  return highest;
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
