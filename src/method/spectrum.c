#include "method/spectrum.h"

#include "method/impulse.h"
#include "method/separable.h"

/* Matching uses one width on all axes, so its cost grows with the ratio of the spacings. */
static const PetscReal MOST_STRETCH = 2.5;

PetscBool FsCanMatchImpulse(const FsKernel *kernel)
{
  const FsKernelSpace *space = &kernel->space;
  return (PetscBool)(kernel->prepare || (!space->periodic_axes && !kernel->heat.confined &&
                                         space->basis == FREESPACE_BASIS_SPECTRAL));
}

/* A window in the weight gives the kernel a second length, which the width of the matching cannot
   always span. */
static PetscBool IsSeparable(const FsProblem *problem, const FsGrid *grid)
{
  const FsKernel *kernel = &problem->kernel;
  const FsMatching *matching = &problem->matching;
  if (!FsCanMatchImpulse(kernel)) return PETSC_TRUE;
  if (kernel->prepare || matching->order != FREESPACE_ORDER_DEFAULT || matching->sigma > 0 ||
      matching->expansion[0])
    return PETSC_FALSE;
  for (PetscInt a = 0; a < grid->dim; a++)
    if (FsCoarsestSpacing(grid) > MOST_STRETCH * grid->spacing[a]) return PETSC_TRUE;
  return FsHeatIsWindowed(&kernel->heat);
}

/* The range is that of the continuous kernel: the other bases reach farther. */
FsLattice FsWholeLattice(const FsProblem *problem, const FsGrid *grid)
{
  const int short_ranged = IsSeparable(problem, grid) ? problem->basis == FREESPACE_BASIS_SPECTRAL
                                                      : FsImpulseIsShortRanged(problem, grid);
  return FsPaddedLattice(grid, short_ranged ? problem->kernel.range : INFINITY);
}

PetscErrorCode FsWholeConvolution(FsProblem *problem, const FsGrid *grid, const FsLattice *lattice,
                                  FsConvolution **convolution)
{
  PetscFunctionBegin;
  if (!IsSeparable(problem, grid)) {
    PetscCall(FsMatchImpulse(problem, grid, lattice, convolution));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  problem->matching.order = -1;
  for (PetscInt a = 0; a < grid->dim; a++)
    problem->matching.expansion[a] = (PetscInt)round((PetscReal)lattice->period[a] / grid->size[a]);
  PetscCall(FsSeparableConvolution(&problem->kernel, grid, lattice, FsDiffuse, problem->tuning,
                                   convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}
