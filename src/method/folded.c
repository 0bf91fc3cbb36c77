/* The default method: one convolution with the whole kernel, or, where that is faster, the
   near and the far part of near_far.c. */
#include "method/near_far.h"
#include "method/spectrum.h"

typedef struct {
  const FsKernel *kernel;
  FsConvolution *convolution;
  FsFarField *far; /* NULL if the convolution is the whole kernel's */
} Folded;

static PetscErrorCode Create(FsProblem *problem, void **state)
{
  PetscFunctionBegin;
  Folded *folded;
  PetscCall(PetscNew(&folded));
  *state = folded;
  folded->kernel = &problem->kernel;
  const PetscReal radius = FsChooseSplit(problem);
  const FsLattice lattice = FsWholeLattice(problem, &problem->grid);
  if (radius > 0) PetscCall(FsSplitKernel(problem, radius, &folded->convolution, &folded->far));
  else PetscCall(FsWholeConvolution(problem, &problem->grid, &lattice, &folded->convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *state)
{
  PetscFunctionBegin;
  Folded *folded = state;
  PetscCall(FsConvolutionDestroy(&folded->convolution));
  PetscCall(FsFarFieldDestroy(&folded->far));
  PetscCall(PetscFree(folded));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(void *state, PetscInt derivative, FsFields fields)
{
  PetscFunctionBegin;
  const Folded *folded = state;
  PetscCall(FsApplyKernel(folded->kernel, folded->convolution, derivative, fields));
  if (folded->far) PetscCall(FsFarFieldAdd(folded->far, derivative, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Diagonal(void *state, PetscReal *diagonal)
{
  PetscFunctionBegin;
  const Folded *folded = state;
  const FsFactor factor = FsKernelFactor(folded->kernel, FS_NO_DERIVATIVE);
  PetscCall(FsConvolutionDiagonal(folded->convolution, &factor, diagonal));
  if (folded->far) *diagonal += FsFarFieldDiagonal(folded->far);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsMethod FsMethod_Folded = {.name = FREESPACE_METHOD_FOLDED,
                                  .symmetric = PETSC_TRUE,
                                  .takes = FS_TAKES_ORDER | FS_TAKES_SIGMA | FS_TAKES_TOLERANCE |
                                           FS_TAKES_GEOMETRY,
                                  .create = Create,
                                  .destroy = Destroy,
                                  .apply = Apply,
                                  .diagonal = Diagonal};
