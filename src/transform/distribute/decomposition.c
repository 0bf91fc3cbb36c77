#include "transform/distribute/decomposition.h"

/* In operations on an entry, such as its transform along one axis: the cost of sending a complex
   number to another rank, and that of a message. */
static const double SENT_VALUE = 0.25, MESSAGE = 300;

static PetscInt Ceiling(PetscInt count, PetscInt parts)
{
  return (count + parts - 1) / parts;
}

static double ExchangeCost(double values, PetscInt ranks)
{
  return (SENT_VALUE * values / ranks + MESSAGE) * (ranks - 1);
}

/* The work of the first rank, which has the largest shares, or of the last. */
static double Work(const FsGrid *grid, const PetscInt period[3], const FsDecomposition *d,
                   int first)
{
  const PetscInt last = grid->dim - 1, across = d->ranks[0], deep = d->ranks[1];
  const PetscInt sharing = d->pencils ? across : across * deep;
  const PetscInt planes = FsShare(d->planes, sharing, first ? 0 : sharing - 1).count;
  const PetscInt rows =
      FsShare(last == 2 ? grid->size[1] : 1, across, first ? 0 : across - 1).count;
  const double blocks =
      FsBlocksDeep(d, FsShare(grid->size[last], deep, first ? 0 : deep - 1).count);
  const PetscInt parts = d->pencils ? deep : 1;
  double work =
      (double)FsShare(FsBundleCount(d, planes), parts, first ? 0 : parts - 1).count * period[last];
  if (last > 0) work += blocks * rows * (last == 2 ? d->planes : d->columns);
  if (last == 2) work += blocks * (d->pencils ? 1 : deep) * planes * period[1];
  return work * d->instructions->cost;
}

static double Cost(const FsGrid *grid, const PetscInt period[3], const FsDecomposition *d)
{
  const PetscInt last = grid->dim - 1, ranks = d->ranks[0] * d->ranks[1];
  const double depth = (double)grid->size[last] / ranks; /* of a rank, if it had whole planes */
  const double busiest = Work(grid, period, d, 1), idlest = Work(grid, period, d, 0);
  double cost = busiest;
  if (d->moves)
    cost += ExchangeCost(0.5 * grid->size[0] * (last == 2 ? grid->size[1] : 1) * depth,
                         PetscMax(grid->ranks[0], 2) * (last == 2 ? 2 : 1));
  if (last == 2)
    cost += ExchangeCost(d->planes * depth * grid->size[1], d->pencils ? d->ranks[0] : ranks);
  if (d->pencils) cost += ExchangeCost(d->planes * depth * d->columns, d->ranks[1]);
  /* Uneven shares also make memory uneven. */
  return busiest > 1.6 * idlest ? 2 * cost : cost;
}

static void TakeShares(const FsGrid *grid, FsDecomposition *d)
{
  const PetscInt last = grid->dim - 1, rank = FsGridRank(grid);
  const PetscInt across = PetscMax(d->ranks[0], 1);
  d->position[0] = rank % across;
  d->position[1] = rank / across;
  d->lines = grid->owned;
  if (d->moves) {
    const FsBox all = {.count = {grid->size[0], grid->size[1], grid->size[2]}};
    d->lines = FsBoxSplit(FsBoxSplit(all, 1, d->ranks[0], d->position[0]), last, d->ranks[1],
                          d->position[1]);
  }
  d->rows = last == 2 ? d->lines.count[1] : 1;
  d->depth = d->lines.count[last];
  d->own_planes = d->pencils ? FsShare(d->planes, d->ranks[0], d->position[0])
                             : FsShare(d->planes, FsGridRankCount(grid), rank);
  d->own_bundles = (FsRange){0, FsBundleCount(d, d->own_planes.count)};
  if (d->pencils) d->own_bundles = FsShare(d->own_bundles.count, d->ranks[1], d->position[1]);
}

FsDecomposition FsDecompose(const FsGrid *grid, const PetscInt period[3], PetscInt kept,
                            size_t lanes)
{
  const PetscInt last = grid->dim - 1, ranks = FsGridRankCount(grid);
  FsDecomposition d = {.planes = last == 2 ? kept : 1,
                       .columns = last == 2   ? period[1]
                                  : last == 1 ? kept
                                              : 1};
  FsDecomposition best = {0};
  double least = INFINITY;
  for (size_t set = 0; (d.instructions = FsInstructionSet(set)); set++) {
    if (d.instructions->lanes > (last ? lanes : 1)) continue;
    d.bundles = Ceiling(d.columns, (PetscInt)d.instructions->lanes);
    for (PetscInt deep = last == 2 ? 1 : ranks; deep <= ranks; deep++) {
      if (ranks % deep) continue;
      d.ranks[0] = ranks / deep;
      d.ranks[1] = deep;
      d.moves = (PetscBool)(last > 0 && (grid->ranks[0] > 1 || grid->ranks[last] != deep));
      for (int pencils = last < 2; pencils <= (last < 2 || deep > 1); pencils++) {
        d.pencils = (PetscBool)pencils;
        const double cost = Cost(grid, period, &d);
        if (best.instructions && cost >= least) continue;
        least = cost;
        best = d;
      }
    }
  }
  TakeShares(grid, &best);
  return best;
}
