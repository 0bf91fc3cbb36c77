/* A larger radius means more padding for the near part, and a coarser grid for the far one. A
   narrower window is cheaper, but lets shorter waves through, so the coarse grid must be finer. */
#include "method/near_far_plan.h"

#include "method/spectrum.h"
#include "transform/coarsen/semicircle.h"

/* The parts are cut off at e^(−β); from 32 on, errors are round-off. */
static const PetscReal ROUND_OFF_BETA = 33;

/* Costs are about the cycles of one direction, for four values. These are those of a transform
   beside its passes, of a weight in a window and a value through one, and of having a second grid.
 */
static const double MOVED_ENTRY = 6, WEIGHT = 0.7, WINDOWED_VALUE = 3, SECOND_GRID = 4e4;

/* A double pole puts a factor of β on what is cut off. */
static PetscReal PoleMargin(const FsKernel *kernel)
{
  return kernel->pole_order > 1 ? 3 : 0;
}

/* In the finest spacings, and at least 32. */
static PetscReal LongestSide(const FsGrid *grid)
{
  return PetscMax(FsLongestSide(grid) / FsFinestSpacing(grid), 32);
}

/* The cut is felt in proportion to the kernel at the box's length, so one that grows needs more.
   The margins were found on narrow, neutral and rippled densities, and on their gradients. */
static PetscReal Beta(const FsProblem *problem, FsSurvey survey)
{
  const FsGrid *grid = &problem->grid;
  const FsKernel *kernel = &problem->kernel;
  const PetscReal growth =
      kernel->prepare ? 0 : PetscMax(grid->dim - FsGridFreeAxes(grid) - 2 * kernel->heat.fall, 0);
  PetscReal beta = ROUND_OFF_BETA;
  if (problem->tolerance > 0)
    beta =
        1.5 + growth * log(LongestSide(grid) / 8) - log(problem->tolerance) + survey.magnification;
  return PetscClipInterval(beta, 7, ROUND_OFF_BETA) + PoleMargin(kernel);
}

/* The window is cut off lower than the parts. A short wave that it mistakes for a long one is
   magnified by the symbol, which goes as k^(−2 rise), and the more so the larger the box. */
static PetscReal WindowBeta(const FsProblem *problem, FsSurvey survey)
{
  const FsKernel *kernel = &problem->kernel;
  const PetscReal magnified = 2 * kernel->heat.rise * log(LongestSide(&problem->grid) / 32);
  return 2.5 + PetscMin(Beta(problem, survey) + magnified, ROUND_OFF_BETA + PoleMargin(kernel));
}

PetscReal FsShareExponent(const FsNearFarPlan *plan, PetscReal u2)
{
  if (plan->shape == FS_SHARE_STEP) return -log1p(-FsPastStep(plan->beta, sqrt(u2)));
  return plan->shape == FS_SHARE_GAUSSIAN ? plan->beta * u2 : FsSemicircleExponent(plan->beta, u2);
}

static PetscReal Band(const FsNearFarPlan *plan)
{
  if (plan->shape == FS_SHARE_STEP) return FsStepBand((FsStep){plan->beta, plan->radius});
  return (plan->shape == FS_SHARE_GAUSSIAN ? 2 : 1) * plan->beta / plan->radius;
}

/* The least 2π/H, in bands, for a window whose own band is `ratio` times as wide. The coarse grid
   mistakes the wave 2π/H − k for k. What is left of it, w(2π/H − k)/w(k) times the far part's share
   at k, must be as small as the window's edge. */
static PetscReal SamplingRate(const FsNearFarPlan *plan, PetscReal ratio)
{
  enum { STEPS = 32 };
  const PetscReal beta = plan->window.beta;
  PetscReal rate = 2;
  for (int i = 0; i < STEPS; i++) {
    const PetscReal k = (PetscReal)i / STEPS;
    const PetscReal help =
        FsShareExponent(plan, k * k) - FsSemicircleExponent(beta, PetscSqr(k / ratio));
    /* A step stays near 1 where a narrow window has fallen, and dividing that out would magnify
     * errors. */
    if (plan->shape == FS_SHARE_STEP && help < -2) return INFINITY;
    if (help >= beta) continue;
    rate = PetscMax(rate, k + ratio * sqrt(1 - PetscSqr(help / beta)));
  }
  return rate;
}

static double Nodes(const FsGrid *grid)
{
  return (double)grid->size[0] * grid->size[1] * grid->size[2];
}

/* Planes and columns past the band are not transformed. */
static double TransformCost(const FsGrid *grid, const FsLattice *lattice, PetscReal band)
{
  double values = Nodes(grid) / 2, cost = 0;
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscInt period = lattice->period[a];
    if (period > FS_LONGEST_PERIOD) return INFINITY;
    cost += values / grid->size[a] * (FsAxisCost(grid->size[a], period) + MOVED_ENTRY * period);
    values *= (period + (a ? 0.0 : 2.0)) / grid->size[a];
    values *= PetscMin((a ? 0.85 : 1) * band * grid->spacing[a] / PETSC_PI, 1);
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
  double values = Nodes(grid), cost = SECOND_GRID + TransformCost(coarse, &plan->far, plan->band);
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
  FsSurvey survey;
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
static int TryRadius(Search *search, PetscReal padding)
{
  const PetscReal radius = padding - search->survey.overhang;
  if (radius <= 0) return 1;
  const FsGrid *grid = &search->problem->grid;
  FsNearFarPlan plan = {.shape = search->best.shape,
                        .beta = search->best.beta,
                        .window = search->best.window,
                        .radius = radius,
                        .near = NearLattice(grid, padding)};
  plan.band = Band(&plan);
  const double near = TransformCost(grid, &plan.near, INFINITY);
  if (near > 1.2 * search->least) return 0;
  const FsHeatWeight *weight = &search->problem->kernel.heat;
  if (plan.shape == FS_SHARE_SEMICIRCLE && weight->screening >= plan.band) {
    Consider(search, &plan, near);
    return 1;
  }
  /* The terms just past a delay are merged, and cannot be told apart. */
  const PetscReal time = FsShareTime(&plan);
  if (time > 0.9 * weight->delay && time < 1.1 * weight->delay) return 1;
  plan.has_far = PETSC_TRUE;
  for (int w = 0; w < WINDOWS; w++) {
    if (isinf(search->rate[w])) continue;
    plan.window.reach = plan.window.beta / (search->ratio[w] * plan.band);
    plan.coarse = FsCoarseGrid(grid, plan.window, 2 * PETSC_PI / (search->rate[w] * plan.band));
    plan.far = FarLattice(grid, &plan);
    Consider(search, &plan, near + FarCost(grid, &plan));
  }
  return 1;
}

static FsShareShape Shape(const FsKernel *kernel)
{
  if (kernel->prepare) return FS_SHARE_STEP;
  return kernel->pole_order ? FS_SHARE_SEMICIRCLE : FS_SHARE_GAUSSIAN;
}

static int CanSplit(const FsProblem *problem)
{
  const FsMatching *matching = &problem->matching;
  return problem->grid.dim > 1 && FsGridFreeAxes(&problem->grid) > 0 &&
         problem->basis == FREESPACE_BASIS_SPECTRAL && matching->order == FREESPACE_ORDER_DEFAULT &&
         !matching->sigma && !matching->expansion[0];
}

FsNearFarPlan FsPlanNearFar(const FsProblem *problem, FsSurvey survey)
{
  const FsGrid *grid = &problem->grid;
  if (!CanSplit(problem)) return (FsNearFarPlan){0};
  const FsLattice whole = FsWholeLattice(problem, grid);
  /* A small gain is not worth the memory and the messages of a second grid. */
  Search search = {.problem = problem,
                   .survey = survey,
                   .ratio = {1.1, 1.4, 1.75, 2.2, 2.8},
                   .best = {.shape = Shape(&problem->kernel),
                            .beta = Beta(problem, survey),
                            .window.beta = WindowBeta(problem, survey)},
                   .least = 0.9 * TransformCost(grid, &whole, INFINITY)};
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
