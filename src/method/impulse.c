/* Moment matching applied once, to the grid's unit impulse, and so folded into the tensor.

   With z = σ²k²/2 and p = ⌊m/2⌋, the function ρ̂₁ = e^(−z) Σ_(j ≤ p) zʲ/j! matches the impulse's
   moments up to order m. Its potential is smooth, and is sampled at the nodes. The rest has the
   symbol Û (1 − ρ̂₁), whose potential dies out within a few σ, so the midpoint rule gives it to
   round-off. The matching is that of Liu, Tang and Zhang, "Fast convolution solvers using
   moment-matching".

   With periodic axes, only the mean over them is matched, in the dimensions that remain. Each other
   mode of theirs, of wavenumber k, has a potential that dies out as exp(−kr) by itself. */
#include "method/impulse.h"

#include "kernel/special.h"
#include "kernel/tabulate.h"

/* For symbols that no order makes smooth: the order, and the residual's range in units of σ, at
   which the worst case (Yukawa with λσ ≈ 1) reaches round-off. */
enum { GENERAL_ORDER = 16, GENERAL_REACH = 19 };

typedef struct {
  const FsProblem *problem;
  const FsGrid *grid;
  PetscInt terms;
  FsChebyshev smooth; /* against r² */
} Impulse;

static PetscInt Terms(PetscInt order)
{
  return order < 0 ? 0 : order / 2 + 1;
}

/* The z past which ρ̂₁ is below 1e-18. In space, ρ₁ is as small past r²/2σ² = z. */
static PetscReal Cutoff(PetscInt terms)
{
  return 44.5 + 2.6 * PetscMax(terms - 1, 0);
}

void FsUnmatchedSymbol(const FsKernel *kernel, PetscInt terms, FsRadialFn *exponent,
                       const void *context, size_t count, PetscReal values[])
{
  enum { CHUNK = 64 };
  for (size_t first = 0; first < count; first += CHUNK) {
    PetscReal symbol[CHUNK], *z = values + first;
    const size_t length = PetscMin(CHUNK, count - first);
    kernel->symbol(kernel, length, z, symbol);
    exponent(context, length, z);
    for (size_t i = 0; i < length; i++)
      z[i] = z[i] < INFINITY ? symbol[i] * FsUnmatched(terms, z[i]) : symbol[i];
  }
}

static void GaussianExponent(const void *context, size_t count, PetscReal values[])
{
  const Impulse *impulse = context;
  const PetscReal half_square = 0.5 * PetscSqr(impulse->problem->matching.sigma);
  const PetscReal cutoff = impulse->terms ? Cutoff(impulse->terms) : 0;
  for (size_t i = 0; i < count; i++) {
    const PetscReal z = half_square * values[i];
    values[i] = z < cutoff ? z : INFINITY;
  }
}

static void ResidualSymbol(const void *context, size_t count, PetscReal values[])
{
  const Impulse *impulse = context;
  FsUnmatchedSymbol(&impulse->problem->kernel, impulse->terms, GaussianExponent, impulse, count,
                    values);
}

/* The symbol itself. Its value at k = 0 is asked for only if no axis is free. */
static void PlainSymbol(const void *context, size_t count, PetscReal values[])
{
  const FsKernel *kernel = &((const Impulse *)context)->problem->kernel;
  const size_t first = count && values[0] == 0;
  kernel->symbol(kernel, count - first, values + first, values + first);
  if (first) values[0] = kernel->mean;
}

/* The largest spacing of the free axes, or of all if none is free. */
static PetscReal MatchedSpacing(const FsGrid *grid)
{
  PetscReal coarsest = 0;
  for (PetscInt a = 0; a < grid->dim; a++)
    if (!grid->wraps[a] || !FsGridFreeAxes(grid)) coarsest = PetscMax(coarsest, grid->spacing[a]);
  return coarsest;
}

static PetscErrorCode SampleSmooth(const void *context, PetscReal r, PetscReal values[])
{
  PetscFunctionBegin;
  const Impulse *impulse = context;
  const FsProblem *problem = impulse->problem;
  const FsKernel *kernel = &problem->kernel;
  PetscCall(kernel->smooth(kernel, problem->matching.sigma, impulse->terms, r, values));
  for (PetscInt a = 0; a < impulse->grid->dim; a++)
    if (!impulse->grid->wraps[a]) *values *= impulse->grid->spacing[a];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void SmoothProfile(const void *context, size_t count, PetscReal values[])
{
  FsChebyshevEvaluate(&((const Impulse *)context)->smooth, count, values, values);
}

static long double PreciseProfile(const void *context, long double r2)
{
  return FsChebyshevEvaluatePrecisely(&((const Impulse *)context)->smooth, r2);
}

/* The least σ whose ρ̂₁ vanishes at the coarsest axis's Nyquist frequency: about 3h. */
static PetscReal ResolvedSigma(const FsGrid *grid, PetscInt order)
{
  return MatchedSpacing(grid) * sqrt(2 * Cutoff(Terms(order))) / PETSC_PI;
}

/* A kernel whose own range is short enough needs no matching. */
static PetscInt ChooseOrder(const FsProblem *problem, const FsGrid *grid)
{
  if (!FsGridFreeAxes(grid)) return -1;
  if (problem->kernel.exact_order >= 0) return problem->kernel.exact_order;
  PetscReal shortest = INFINITY;
  for (PetscInt a = 0; a < grid->dim; a++)
    shortest = PetscMin(shortest, grid->size[a] * grid->spacing[a]);
  const PetscReal matched = GENERAL_REACH * ResolvedSigma(grid, GENERAL_ORDER);
  return problem->kernel.range <= PetscMax(matched, shortest) ? -1 : GENERAL_ORDER;
}

int FsImpulseIsShortRanged(const FsProblem *problem, const FsGrid *grid)
{
  return problem->matching.order < 0 && !problem->matching.expansion[0] &&
         ChooseOrder(problem, grid) < 0;
}

/* The range of the residual's potential. */
static PetscReal Reach(const FsProblem *problem, const FsGrid *grid)
{
  const FsKernel *kernel = &problem->kernel;
  const PetscInt order = problem->matching.order;
  const PetscReal general = GENERAL_REACH * problem->matching.sigma;
  if (order < 0)
    return isfinite(kernel->range) && ChooseOrder(problem, grid) < 0 ? kernel->range : general;
  if (kernel->exact_order < 0 || order < kernel->exact_order) return general;
  return problem->matching.sigma * sqrt(2 * Cutoff(Terms(order)));
}

/* The midpoint rule's images must lie beyond the residual's reach from every node of the tensor. */
static PetscErrorCode ChoosePeriods(FsProblem *problem, const FsGrid *grid,
                                    const FsLattice *lattice, PetscInt period[])
{
  PetscFunctionBegin;
  const FsKernel *kernel = &problem->kernel;
  const int short_ranged = FsImpulseIsShortRanged(problem, grid);
  PetscReal distance = Reach(problem, grid);
  if (kernel->reach && FsGridFreeAxes(grid))
    PetscCall(kernel->reach(kernel, Terms(problem->matching.order), &distance));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &distance, 1, MPIU_REAL, MPI_MAX, grid->comm));
  distance += 36 * FsLongestPeriod(grid) / (2 * PETSC_PI);
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal half = 0.5 * lattice->period[a], reach = distance / grid->spacing[a];
    if (grid->wraps[a] || (short_ranged && lattice->period[a] >= grid->size[a] + reach)) {
      period[a] = 0;
      problem->matching.expansion[a] = (PetscInt)round(2 * half / grid->size[a]);
      continue;
    }
    PetscCall(FsExpandAxis(grid, a, half + PetscMax(reach, half), &problem->matching.expansion[a],
                           &period[a]));
    /* At two thirds of its reach the residual is still below about 1e-8. */
    PetscCall(
        FsWarnShortPeriod(problem, a, period[a], PetscMin(half, grid->size[a]) + reach * 2 / 3));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The order and the width can fail only if they are the user's. */
static PetscErrorCode WarnOfChoices(const FsProblem *problem, const FsGrid *grid)
{
  PetscFunctionBegin;
  enum { LEAST_GENERAL_ORDER = 8 };
  const FsKernel *kernel = &problem->kernel;
  const PetscInt order = problem->matching.order;
  const PetscInt least = kernel->exact_order >= 0 ? kernel->exact_order : LEAST_GENERAL_ORDER;
  if (!kernel->reach && order < least && kernel->range > Reach(problem, grid))
    PetscCall(FsWarn(kernel->comm, problem->warnings, "order",
                     "With order %" PetscInt_FMT " the folded method cannot reach round-off for "
                     "the %s kernel; use at least %" PetscInt_FMT
                     ", or leave the order to the method",
                     order, kernel->settings.name, least));
  const PetscReal sigma = problem->matching.sigma;
  const PetscReal z = 0.5 * PetscSqr(PETSC_PI * sigma / MatchedSpacing(grid));
  if (FsMatched(Terms(order), z) > 1e-10)
    PetscCall(FsWarn(kernel->comm, problem->warnings, "sigma unresolved",
                     "The grid cannot resolve sigma = %g, which limits the accuracy; use about "
                     "%.3g, or leave it to the method",
                     sigma, ResolvedSigma(grid, order)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BuildTensor(FsProblem *problem, Impulse *impulse, const FsLattice *lattice,
                                  FsConvolution **convolution)
{
  PetscFunctionBegin;
  const FsGrid *grid = impulse->grid;
  const FsKernel *kernel = &problem->kernel;
  const PetscReal sigma = problem->matching.sigma;
  FsTensor tensor = {.symbol = FsGridFreeAxes(grid) ? ResidualSymbol : PlainSymbol,
                     .ripple_symbol = PlainSymbol,
                     .context = impulse};
  FsKernelScales scales = {.sigma = sigma,
                           .potentials = (PetscBool)(impulse->terms > 0),
                           .highest = FsHighestWavenumber(&problem->grid),
                           .period = FsLongestPeriod(grid)};
  for (PetscInt a = 0; a < grid->dim; a++)
    if (!grid->wraps[a])
      scales.longest = hypot(scales.longest, 0.5 * lattice->period[a] * grid->spacing[a]);
  PetscCall(FsKernelPrepare(&problem->kernel, &scales, problem->warnings));
  PetscCall(WarnOfChoices(problem, grid));
  PetscCall(ChoosePeriods(problem, grid, lattice, tensor.period));
  if (impulse->terms) {
    PetscCall(FsKernelTabulate(kernel, sigma, scales.longest, 1, SampleSmooth, impulse,
                               &impulse->smooth));
    tensor.profile = SmoothProfile;
    tensor.precise_profile = PreciseProfile;
    if (kernel->anchored) PetscCall(kernel->derivatives(kernel, sigma, 0, 1, &tensor.constant));
    tensor.constant *= FsGridCellVolume(grid);
  }
  PetscCall(FsConvolutionFromTensor(grid, lattice, &tensor, problem->tuning, convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMatchImpulse(FsProblem *problem, const FsGrid *grid, const FsLattice *lattice,
                              FsConvolution **convolution)
{
  PetscFunctionBegin;
  FsMatching *matching = &problem->matching;
  if (matching->order == FREESPACE_ORDER_DEFAULT) matching->order = ChooseOrder(problem, grid);
  if (matching->sigma == 0) matching->sigma = ResolvedSigma(grid, matching->order);
  Impulse impulse = {
      .problem = problem, .grid = grid, .terms = FsGridFreeAxes(grid) ? Terms(matching->order) : 0};
  const PetscErrorCode status = BuildTensor(problem, &impulse, lattice, convolution);
  PetscCall(FsChebyshevDestroy(&impulse.smooth));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
