/* For Û = c/q^n with q = k² + λ², moment matching takes e^(−z) Σ_(j < n) zʲ/j! out of the symbol,
   with z = σ²q/2. Put the semicircle's exponent δ(R√q/β) in place of z, and call that sum g. Then

   - Û (1 − g) is entire and of exponential type R, so its kernel vanishes past the radius R, and a
     periodic transform that is padded by R applies it exactly;
   - Û g vanishes past k = β/R, so a grid of spacing πR/β carries it. There, its spectrum is that
     grid's own folded spectrum times g, divided by the response of the way down and up. */
#include "method/near_far.h"

#include "base/memory.h"
#include "kernel/special.h"
#include "method/impulse.h"
#include "method/spectrum.h"
#include "transform/coarsen/coarsening.h"
#include "transform/coarsen/semicircle.h"
#include "transform/line/ordering.h"

/* Both statements hold to e^(−β), on a part of the spectrum; from 32 on, errors are round-off. */
static const PetscReal BETA = 34;

struct FsFarField {
  const FsKernel *kernel;
  PetscReal radius, diagonal;
  FsCoarsening *coarsening;
  FsConvolution *convolution;
  PetscLogEvent event;
};

static FsGrid CoarseGrid(const FsGrid *grid, PetscReal radius)
{
  return FsCoarseGrid(grid, PETSC_PI * radius / BETA);
}

/* The nearest image of a node lies period − (size − 1) spacings from the box. */
static PetscReal NeededPeriod(const FsGrid *grid, PetscInt axis, PetscReal radius)
{
  return grid->size[axis] - 1 + ceil(radius / grid->spacing[axis] - 1e-6);
}

static FsLattice NearLattice(const FsGrid *grid, PetscReal radius)
{
  FsLattice lattice = {.period = {1, 1, 1}};
  for (PetscInt a = 0; a < grid->dim; a++)
    lattice.period[a] = FsFastLength((PetscInt)NeededPeriod(grid, a, radius));
  return lattice;
}

/* Costs count the values that go through a transform along one axis. */
static double TransformCost(const FsGrid *grid, const FsLattice *lattice)
{
  double values = (double)grid->size[0] * grid->size[1] * grid->size[2], cost = 0;
  for (PetscInt a = 0; a < grid->dim; a++) {
    values *= (double)lattice->period[a] / grid->size[a];
    const FsOrdering order = FsChooseOrdering(grid->size[a], lattice->period[a], PETSC_FALSE);
    cost += values * FsOrderingCost(&order);
  }
  return cost;
}

static double SplitCost(const FsGrid *grid, PetscReal radius)
{
  for (PetscInt a = 0; a < grid->dim; a++)
    if (NeededPeriod(grid, a, radius) > FS_LONGEST_PERIOD) return INFINITY;
  const FsGrid coarse = CoarseGrid(grid, radius);
  const FsLattice near = NearLattice(grid, radius), far = FsPaddedLattice(&coarse, INFINITY);
  double values = (double)grid->size[0] * grid->size[1] * grid->size[2];
  double cost = TransformCost(grid, &near) + TransformCost(&coarse, &far);
  for (PetscInt a = 0; a < grid->dim; a++) {
    cost += values; /* the window costs about as much as a transform */
    values *= (double)coarse.size[a] / grid->size[a];
  }
  return cost;
}

PetscReal FsChooseSplit(const FsProblem *problem)
{
  const FsGrid *grid = &problem->grid;
  const FsMatching *matching = &problem->matching;
  if (grid->dim == 1 || !problem->kernel.pole_order) return 0;
  if (problem->basis != FREESPACE_BASIS_SPECTRAL || FsGridFreeAxes(grid) < grid->dim) return 0;
  if (matching->order != FREESPACE_ORDER_DEFAULT || matching->sigma || matching->expansion[0])
    return 0;

  /* A small gain is not worth the memory and the messages of a second grid. */
  const FsLattice whole = FsWholeLattice(problem, grid);
  double least = 0.85 * TransformCost(grid, &whole);
  const PetscReal smallest = 2 * FsCoarsestSpacing(grid) * BETA / PETSC_PI;
  PetscReal best = 0;
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscInt size = grid->size[a], end = PetscMin(whole.period[a], FS_LONGEST_PERIOD - 1);
    for (PetscInt period = size; period < end;) {
      period = FsFastLength(period + 1);
      const PetscReal radius = (period - size + 1) * grid->spacing[a];
      const double cost = radius < smallest ? INFINITY : SplitCost(grid, radius);
      if (cost < least) {
        least = cost;
        best = radius;
      }
    }
  }
  return best;
}

/* δ, or infinity past the far part's band. */
static void Exponent(const void *context, size_t count, PetscReal values[])
{
  const FsFarField *far = context;
  for (size_t i = 0; i < count; i++) {
    const PetscReal u2 =
        (values[i] + PetscSqr(far->kernel->heat.screening)) * PetscSqr(far->radius / BETA);
    values[i] = u2 < 1 ? FsSemicircleExponent(BETA, u2) : INFINITY;
  }
}

static void NearSymbol(const void *context, size_t count, PetscReal values[])
{
  const FsFarField *far = context;
  const PetscReal nearly_zero = 1e-20 / PetscSqr(far->radius);
  for (size_t i = 0; i < count; i++) values[i] = PetscMax(values[i], nearly_zero);
  FsUnmatchedSymbol(far->kernel, far->kernel->pole_order, Exponent, far, count, values);
}

static void FarShare(const void *context, size_t count, PetscReal values[])
{
  const FsFarField *far = context;
  Exponent(far, count, values);
  for (size_t i = 0; i < count; i++)
    values[i] = values[i] < INFINITY ? FsMatched(far->kernel->pole_order, values[i]) : 0;
}

/* The dipolar kernel's constant belongs to the near part. */
static FsFactor FarFactor(const FsFarField *far, PetscInt derivative)
{
  FsFactor factor = FsKernelFactor(far->kernel, derivative);
  factor.constant = 0;
  return factor;
}

typedef struct {
  const FsGrid *fine, *coarse;
} Grids;

static PetscReal InverseResponse(const void *context, PetscInt axis, PetscReal k)
{
  const Grids *grids = context;
  return 1 / FsCoarseningResponse(grids->fine, grids->coarse, axis, k);
}

static PetscErrorCode MatchCoarseImpulse(FsProblem *problem, const FsGrid *coarse, FsFarField *far)
{
  PetscFunctionBegin;
  const FsGrid fine = problem->grid;
  const FsLattice lattice = FsWholeLattice(problem, coarse);
  PetscCall(FsWholeConvolution(problem, coarse, &lattice, &far->convolution));

  const FsFactor factor = FarFactor(far, FS_NO_DERIVATIVE);
  PetscCall(FsConvolutionScale(far->convolution, FarShare, far));
  PetscCall(FsConvolutionDiagonal(far->convolution, &factor, &far->diagonal));
  far->diagonal *= FsGridCellVolume(&fine) / FsGridCellVolume(coarse);
  PetscCall(FsConvolutionScaleAxes(far->convolution, InverseResponse, &(Grids){&fine, coarse}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSplitKernel(FsProblem *problem, PetscReal radius, FsConvolution **near,
                             FsFarField **far)
{
  PetscFunctionBegin;
  const FsGrid *grid = &problem->grid, coarse = CoarseGrid(grid, radius);
  const FsLattice lattice = NearLattice(grid, radius);
  const FsLattice coarse_lattice = FsPaddedLattice(&coarse, INFINITY);
  const FsTuning tuning = problem->tuning;
  PetscCall(FsCheckMemory(grid->comm,
                          FsConvolutionBytes(grid, &lattice, tuning) +
                              FsConvolutionBytes(&coarse, &coarse_lattice, tuning) +
                              FsCoarseningBytes(grid, &coarse, tuning.threads),
                          "The transform"));
  PetscCall(PetscNew(far));
  FsFarField *f = *far;
  *f = (FsFarField){.kernel = &problem->kernel, .radius = radius};
  PetscCall(PetscLogEventRegister("FreeSpaceCoarsen", PETSC_OBJECT_CLASSID, &f->event));
  PetscCall(MatchCoarseImpulse(problem, &coarse, f));
  PetscCall(FsCoarseningCreate(grid, &coarse, tuning.threads, &f->coarsening));
  PetscCall(FsConvolutionFromSymbol(grid, &lattice, NearSymbol, f, tuning, near));
  PetscCall(PetscArraycpy(problem->coarse_size, coarse.size, 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFarFieldDestroy(FsFarField **far)
{
  PetscFunctionBegin;
  if (!*far) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsCoarseningDestroy(&(*far)->coarsening));
  PetscCall(FsConvolutionDestroy(&(*far)->convolution));
  PetscCall(PetscFree(*far));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFarFieldAdd(FsFarField *far, PetscInt derivative, FsFields fields)
{
  PetscFunctionBegin;
  const FsFactor factor = FarFactor(far, derivative);
  PetscReal *field = FsCoarseField(far->coarsening);
  PetscCall(PetscLogEventBegin(far->event, 0, 0, 0, 0));
  PetscCall(FsCoarsen(far->coarsening, fields.in, fields.stride));
  PetscCall(PetscLogEventEnd(far->event, 0, 0, 0, 0));
  PetscCall(FsConvolutionApply(far->convolution, &factor, field, 1, field, 1));
  PetscCall(PetscLogEventBegin(far->event, 0, 0, 0, 0));
  PetscCall(FsAddRefined(far->coarsening, fields.out, fields.stride));
  PetscCall(PetscLogEventEnd(far->event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FsFarFieldDiagonal(const FsFarField *far)
{
  return far->diagonal;
}
