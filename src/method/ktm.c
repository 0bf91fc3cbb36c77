/* Kernel truncation (Vico, Greengard and Ferrando). No two nodes are farther apart than the box's
   diagonal, so U can be cut off there. Its symbol is then smooth, and the midpoint rule is exact
   once its period keeps the cut-off kernel's images out of the box. */
#include "method/ktm.h"

/* The kernel, cut off outside a ball. */
typedef struct {
  const FsKernel *kernel;
  PetscReal radius;
} Ball;

static void Symbol(const void *context, size_t count, PetscReal values[])
{
  const Ball *ball = context;
  for (size_t i = 0; i < count; i++)
    values[i] = ball->kernel->truncated(ball->kernel, ball->radius, sqrt(values[i]));
}

PetscErrorCode FsTruncationCreate(FsProblem *problem, FreeSpaceMethod name, void **state)
{
  PetscFunctionBegin;
  PetscCheck(problem->kernel.truncated, problem->grid.comm, PETSC_ERR_SUP,
             "The %s method has no truncated symbol for the %s kernel; use folded", name,
             problem->kernel.settings.name);
  problem->matching.order = -1;
  problem->matching.sigma = 0;
  FsTruncation *t;
  PetscCall(PetscNew(&t));
  t->kernel = &problem->kernel;
  *state = t;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(FsProblem *problem, void **state)
{
  PetscFunctionBegin;
  const FsGrid *grid = &problem->grid;
  PetscCall(FsTruncationCreate(problem, FREESPACE_METHOD_KTM, state));
  FsTruncation *t = *state;
  Ball ball = {.kernel = t->kernel};
  for (PetscInt a = 0; a < grid->dim; a++)
    ball.radius = hypot(ball.radius, grid->size[a] * grid->spacing[a]);
  ball.radius = PetscMin(ball.radius, t->kernel->range);

  const FsLattice lattice = FsPaddedLattice(grid, INFINITY);
  FsTensor tensor = {.symbol = Symbol, .context = &ball};
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal needed = grid->size[a] + ball.radius / grid->spacing[a];
    PetscCall(FsChoosePeriod(problem, a, needed, &tensor.period[a]));
    PetscCall(FsWarnShortPeriod(problem, a, tensor.period[a], needed - 1));
  }
  PetscCall(FsConvolutionFromTensor(grid, &lattice, &tensor, problem->tuning, &t->convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTruncationDestroy(void *state)
{
  PetscFunctionBegin;
  FsTruncation *t = state;
  PetscCall(FsConvolutionDestroy(&t->convolution));
  PetscCall(PetscFree(t));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTruncationApply(void *state, PetscInt derivative, FsFields fields)
{
  const FsTruncation *t = state;
  return FsApplyKernel(t->kernel, t->convolution, derivative, fields);
}

PetscErrorCode FsTruncationDiagonal(void *state, PetscReal *diagonal)
{
  const FsTruncation *t = state;
  const FsFactor factor = FsKernelFactor(t->kernel, FS_NO_DERIVATIVE);
  return FsConvolutionDiagonal(t->convolution, &factor, diagonal);
}

const FsMethod FsMethod_KTM = {.name = FREESPACE_METHOD_KTM,
                               .symmetric = PETSC_TRUE,
                               .create = Create,
                               .destroy = FsTruncationDestroy,
                               .apply = FsTruncationApply,
                               .diagonal = FsTruncationDiagonal};
