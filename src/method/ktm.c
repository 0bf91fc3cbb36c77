/* Kernel truncation (Vico, Greengard and Ferrando). No two nodes are farther apart than the box's
   diagonal, so U can be cut off there. Its symbol is then smooth, and the midpoint rule is exact
   once its period keeps the cut-off kernel's images out of the box. */
#include "method/method.h"

typedef struct {
  const FsKernel *kernel;
  PetscReal radius;
  FsConvolution *convolution;
} Truncation;

static void Symbol(const void *context, size_t count, PetscReal values[])
{
  const Truncation *t = context;
  for (size_t i = 0; i < count; i++)
    values[i] = t->kernel->truncated(t->kernel, t->radius, sqrt(values[i]));
}

static PetscErrorCode Create(FsProblem *problem, void **state)
{
  PetscFunctionBegin;
  const FsGrid *grid = &problem->grid;
  const FsKernel *kernel = &problem->kernel;
  PetscCheck(kernel->truncated, grid->comm, PETSC_ERR_SUP,
             "The ktm method has no truncated symbol for the %s kernel; use folded",
             kernel->settings.name);
  problem->matching.order = -1;
  problem->matching.sigma = 0;
  Truncation *t;
  PetscCall(PetscNew(&t));
  *state = t;
  t->kernel = kernel;
  for (PetscInt a = 0; a < grid->dim; a++)
    t->radius = hypot(t->radius, grid->size[a] * grid->spacing[a]);
  t->radius = PetscMin(t->radius, kernel->range);

  const FsLattice lattice = FsPaddedLattice(grid, INFINITY);
  FsTensor tensor = {.symbol = Symbol, .context = t};
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal needed = grid->size[a] + t->radius / grid->spacing[a];
    PetscCall(FsChoosePeriod(problem, a, needed, &tensor.period[a]));
    PetscCall(FsWarnShortPeriod(problem, a, tensor.period[a], needed - 1));
  }
  PetscCall(FsConvolutionFromTensor(grid, &lattice, &tensor, problem->tuning, &t->convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *state)
{
  PetscFunctionBegin;
  Truncation *t = state;
  PetscCall(FsConvolutionDestroy(&t->convolution));
  PetscCall(PetscFree(t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(void *state, PetscInt derivative, FsFields fields)
{
  const Truncation *t = state;
  return FsApplyKernel(t->kernel, t->convolution, derivative, fields);
}

static PetscErrorCode Diagonal(void *state, PetscReal *diagonal)
{
  const Truncation *t = state;
  const FsFactor factor = FsKernelFactor(t->kernel, FS_NO_DERIVATIVE);
  return FsConvolutionDiagonal(t->convolution, &factor, diagonal);
}

const FsMethod FsMethod_KTM = {.name = FREESPACE_METHOD_KTM,
                               .symmetric = PETSC_TRUE,
                               .create = Create,
                               .destroy = Destroy,
                               .apply = Apply,
                               .diagonal = Diagonal};
