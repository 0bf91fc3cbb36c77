/* FS-MM: the midpoint rule for the Fourier integral of the matched density, on a box S times as
   large. The tensor methods give the same sum as one convolution on the doubled grid. SP-Tensor's
   tensor is FS-Tensor's, since the odd sine modes are the midpoint rule's wavenumbers. */
#include "method/moment_matching.h"

typedef struct {
  FsMatcher matcher;
  FsConvolution *convolution;
} Fourier;

static void Symbol(const void *context, size_t count, PetscReal values[])
{
  const FsKernel *kernel = context;
  kernel->symbol(kernel, count, values, values);
}

static PetscErrorCode CreateDirect(FsProblem *problem, void **state)
{
  PetscFunctionBegin;
  FsLattice lattice = {.midpoint = PETSC_TRUE};
  PetscCall(FsMatcherChoose(problem, 2, lattice.period));
  Fourier *f;
  PetscCall(PetscNew(&f));
  *state = f;
  PetscCall(FsConvolutionFromSymbol(&problem->grid, &lattice, Symbol, &problem->kernel,
                                    problem->tuning, &f->convolution));
  PetscCall(FsMatcherCreate(problem, &f->matcher));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateTensor(FsProblem *problem, void **state)
{
  PetscFunctionBegin;
  const FsLattice lattice = FsPaddedLattice(&problem->grid, INFINITY);
  FsTensor tensor = {.symbol = Symbol, .context = &problem->kernel};
  PetscCall(FsMatcherChoose(problem, 4, tensor.period));
  Fourier *f;
  PetscCall(PetscNew(&f));
  *state = f;
  PetscCall(
      FsConvolutionFromTensor(&problem->grid, &lattice, &tensor, problem->tuning, &f->convolution));
  PetscCall(FsMatcherCreate(problem, &f->matcher));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *state)
{
  PetscFunctionBegin;
  Fourier *f = state;
  PetscCall(FsMatcherDestroy(&f->matcher));
  PetscCall(FsConvolutionDestroy(&f->convolution));
  PetscCall(PetscFree(f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(void *state, PetscInt derivative, FsFields fields)
{
  PetscFunctionBegin;
  Fourier *f = state;
  PetscCall(FsMatcherSubtract(&f->matcher, &fields));
  PetscCall(FsApplyKernel(&f->matcher.problem->kernel, f->convolution, derivative, fields));
  FsMatcherAdd(&f->matcher, derivative, fields);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsMethod FsMethod_FS = {.name = FREESPACE_METHOD_FS,
                              .create = CreateDirect,
                              .takes = FS_TAKES_MATCHING,
                              .destroy = Destroy,
                              .apply = Apply};
const FsMethod FsMethod_FSTensor = {.name = FREESPACE_METHOD_FS_TENSOR,
                                    .create = CreateTensor,
                                    .takes = FS_TAKES_MATCHING,
                                    .destroy = Destroy,
                                    .apply = Apply};
const FsMethod FsMethod_SPTensor = {.name = FREESPACE_METHOD_SP_TENSOR,
                                    .create = CreateTensor,
                                    .takes = FS_TAKES_MATCHING,
                                    .destroy = Destroy,
                                    .apply = Apply};
