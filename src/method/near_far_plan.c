/* A larger radius means more padding for the near part, and a coarser grid for the far one. A
   narrower window is cheaper, but lets shorter waves through, so the coarse grid must be finer. */
#include "method/near_far_plan.h"

#include "method/spectrum.h"
#include "transform/coarsen/semicircle.h"

/* The parts are cut off at e^(−β); from 32 on, errors are round-off. */
static const PetscReal ROUND_OFF_BETA = 33;

/* The window is cut off lower, since a short wave that it mistakes for a long one is magnified by
   the symbol. */
static const PetscReal WINDOW_MARGIN = 3;

/* Costs are about the cycles of one direction, for four values. These are those of a transform
   beside its passes, of a weight in a window and a value through one, and of having a second grid.
 */
static const double MOVED_ENTRY = 6, WEIGHT = 0.7, WINDOWED_VALUE = 3, SECOND_GRID = 4e4;

static PetscReal Beta(const FsProblem *problem)
{
  if (problem->tolerance == 0) return ROUND_OFF_BETA;
  const PetscReal margin = problem->kernel.pole_order > 1 ? 5 : 1;
  return PetscClipInterval(margin - log(problem->tolerance), 6, ROUND_OFF_BETA);
}

PetscReal FsShareExponent(const FsNearFarPlan *plan, PetscReal u2)
{
  return plan->shape == FS_SHARE_GAUSSIAN ? plan->beta * u2 : FsSemicircleExponent(plan->beta, u2);
}

/* The least 2π/H, in bands, for a window whose own band is `ratio` times as wide. The coarse grid
   mistakes the wave 2π/H − k for k. What is left of it, w(2π/H − k)/w(k) times the far part's share
   at k, must be as small as the window's edge. */
static PetscReal SamplingRate(const FsNearFarPlan *plan, PetscReal ratio)
{
  enum { STEPS = 32 };
  const PetscReal beta = plan->beta + WINDOW_MARGIN;
  PetscReal rate = 2;
  for (int i = 0; i < STEPS; i++) {
    const PetscReal k = (PetscReal)i / STEPS;
    const PetscReal help =
        FsShareExponent(plan, k * k) - FsSemicircleExponent(beta, PetscSqr(k / ratio));
    rate = PetscMax(rate, k + ratio * sqrt(1 - PetscSqr(help / beta)));
  }
  return rate;
}

static double Nodes(const FsGrid *grid)
{
  return (double)grid->size[0] * grid->size[1] * grid->size[2];
}

static double TransformCost(const FsGrid *grid, const FsLattice *lattice)
{
  double values = Nodes(grid) / 2, cost = 0;
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscInt period = lattice->period[a];
    if (period > FS_LONGEST_PERIOD) return INFINITY;
    cost += values / grid->size[a] * (FsAxisCost(grid->size[a], period) + MOVED_ENTRY * period);
    values *= (period + (a ? 0.0 : 2.0)) / grid->size[a];
  }
  return cost;
}

static PetscInt PaddedPeriod(PetscReal needed)
{
  return FsCheapLength((PetscInt)PetscMin(needed, FS_LONGEST_PERIOD + 1.0));
}

/* The nearest image of a node lies period − (size − 1) spacings from the box. A few nodes of
   padding in any case keep the ripples of a barely resolved density from coming round. */
static FsLattice NearLattice(const FsGrid *grid, PetscReal radius)
{
  enum { LEAST_PADDING = 8 };
  FsLattice lattice = FsPeriodicLattice(grid);
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal padding = ceil(radius / grid->spacing[a] - 1e-6) - 1;
    if (!grid->wraps[a])
      lattice.period[a] = PaddedPeriod(grid->size[a] + PetscMax(padding, LEAST_PADDING));
  }
  return lattice;
}

/* The far part's share spreads a node over the radius, so the coarse tensor must be right that far
   beyond the box's length. The windows do not count, since their response is divided out. */
static FsLattice FarLattice(const FsGrid *grid, const FsNearFarPlan *plan)
{
  FsLattice lattice = FsPeriodicLattice(&plan->coarse);
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal length = (grid->size[a] - 1) * grid->spacing[a] + plan->radius;
    const PetscReal half = PetscMax(ceil(length / plan->coarse.spacing[a]), 2);
    if (!grid->wraps[a]) lattice.period[a] = PaddedPeriod(PetscMax(2 * half, lattice.period[a]));
  }
  return lattice;
}

static double FarCost(const FsGrid *grid, const FsNearFarPlan *plan)
{
  const FsGrid *coarse = &plan->coarse;
  double values = Nodes(grid), cost = SECOND_GRID + TransformCost(coarse, &plan->far);
  for (PetscInt a = 0; a < grid->dim; a++) {
    const int windowed = coarse->spacing[a] != grid->spacing[a];
    const double width = windowed ? 2 * plan->window.reach / coarse->spacing[a] : 1;
    cost += values * (WEIGHT * (width + 2) + (a ? WINDOWED_VALUE : 0));
    values *= (coarse->size[a] + (grid->wraps[a] ? width : 0)) / grid->size[a];
  }
  return cost;
}

enum { WINDOWS = 5 };

typedef struct {
  const FsProblem *problem;
  PetscReal ratio[WINDOWS], rate[WINDOWS];
  FsNearFarPlan best;
  double least;
} Search;

static void Consider(Search *search, const FsNearFarPlan *plan, double cost)
{
  if (cost >= search->least) return;
  search->least = cost;
  search->best = *plan;
}

/* Gives false if the near part alone is too costly, as it then is for all larger radii. */
static int TryRadius(Search *search, PetscReal radius)
{
  const FsGrid *grid = &search->problem->grid;
  FsNearFarPlan plan = {.shape = search->best.shape,
                        .beta = search->best.beta,
                        .radius = radius,
                        .near = NearLattice(grid, radius)};
  const double near = TransformCost(grid, &plan.near);
  if (near > 1.2 * search->least) return 0;
  if (plan.shape == FS_SHARE_SEMICIRCLE &&
      search->problem->kernel.heat.screening * radius >= plan.beta) {
    Consider(search, &plan, near);
    return 1;
  }
  plan.band = (plan.shape == FS_SHARE_GAUSSIAN ? 2 : 1) * plan.beta / radius;
  plan.window.beta = plan.beta + WINDOW_MARGIN;
  for (int w = 0; w < WINDOWS; w++) {
    plan.window.reach = plan.window.beta / (search->ratio[w] * plan.band);
    plan.coarse = FsCoarseGrid(grid, plan.window, 2 * PETSC_PI / (search->rate[w] * plan.band));
    plan.far = FarLattice(grid, &plan);
    Consider(search, &plan, near + FarCost(grid, &plan));
  }
  return 1;
}

static int CanSplit(const FsProblem *problem)
{
  const FsMatching *matching = &problem->matching;
  return problem->grid.dim > 1 && FsGridFreeAxes(&problem->grid) > 0 &&
         problem->basis == FREESPACE_BASIS_SPECTRAL && problem->kernel.pole_order &&
         matching->order == FREESPACE_ORDER_DEFAULT && !matching->sigma && !matching->expansion[0];
}

FsNearFarPlan FsPlanNearFar(const FsProblem *problem)
{
  const FsGrid *grid = &problem->grid;
  if (!CanSplit(problem)) return (FsNearFarPlan){0};
  const FsLattice whole = FsWholeLattice(problem, grid);
  /* A small gain is not worth the memory and the messages of a second grid. */
  Search search = {
      .problem = problem,
      .ratio = {1.1, 1.35, 1.65, 2, 2.5},
      .best = {.shape = problem->kernel.pole_order ? FS_SHARE_SEMICIRCLE : FS_SHARE_GAUSSIAN,
               .beta = Beta(problem)},
      .least = 0.9 * TransformCost(grid, &whole)};
  for (int w = 0; w < WINDOWS; w++) search.rate[w] = SamplingRate(&search.best, search.ratio[w]);

  /* The best radius fills the padding of some axis. */
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscInt size = grid->size[a];
    if (a && size == grid->size[a - 1] && grid->spacing[a] == grid->spacing[a - 1] &&
        !grid->wraps[a - 1])
      continue;
    for (PetscInt period = size; !grid->wraps[a] && period < FS_LONGEST_PERIOD;) {
      period = FsCheapLength(period + 1);
      if (!TryRadius(&search, (period - size + 1) * grid->spacing[a])) break;
    }
  }
  return search.best;
}
