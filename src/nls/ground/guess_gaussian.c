/* The Gaussian Π exp(−(x − c)²/(2σ²)) whose widths σ minimise the energy.

   The energy is tabulated on a geometric ladder of widths for each axis. Its kinetic part is a
   closed form, and its local part depends on the peak density alone. The other two are averages of
   a fixed field under a Gaussian: of V under the density, and of the kernel under the density's
   autocorrelation, whose standard deviation is σ. On a periodic axis without a trap, the widest
   rung is a uniform state. */
#include "nls/ground/guess.h"

enum { MOST_RUNGS = 48 };

typedef struct {
  PetscInt dim, rungs[3];
  PetscReal width[3][MOST_RUNGS];  /* infinite for a uniform state */
  PetscReal extent[3][MOST_RUNGS]; /* √π σ, or what gives a uniform state its contact energy */
  PetscBool open[3];               /* only the box limits the width */
} Ladder;

/* From under a cell to a quarter of the box. */
static Ladder CreateLadder(const FsModel *model)
{
  const FsGrid *grid = &model->space->grid;
  Ladder ladder = {.dim = grid->dim, .rungs = {1, 1, 1}, .width = {{1}, {1}, {1}}};
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal span = PetscMax(grid->size[a] / 3.0, 1.5);
    const PetscInt rungs = ladder.rungs[a] = grid->dim == 3 ? 20 : MOST_RUNGS;
    for (PetscInt rung = 0; rung < rungs; rung++) {
      ladder.width[a][rung] = 0.75 * grid->spacing[a] * pow(span, rung / (rungs - 1.0));
      ladder.extent[a][rung] = sqrt(PETSC_PI) * ladder.width[a][rung];
    }
    ladder.open[a] = (PetscBool)!model->space->periodic[a];
    if (!ladder.open[a] && model->traits.invariant[a]) {
      ladder.width[a][rungs - 1] = INFINITY;
      ladder.extent[a][rungs - 1] = FsSpaceLength(model->space, a) / sqrt(2);
    }
  }
  return ladder;
}

static PetscInt TableSize(const Ladder *ladder)
{
  return ladder->rungs[0] * ladder->rungs[1] * ladder->rungs[2];
}

/* The table runs fastest along axis 0. */
static void FindRungs(const Ladder *ladder, PetscInt entry, PetscInt rung[3])
{
  for (int a = 0; a < 3; a++) {
    rung[a] = entry % ladder->rungs[a];
    entry /= ladder->rungs[a];
  }
}

/* weights[rung][owned node] ∝ exp(−(x − center)²/(spread σ²)), with unit sum over the whole axis.
 */
static void SampleWeights(const FsSpace *space, const Ladder *ladder, PetscInt axis,
                          PetscReal center, PetscReal spread, PetscReal weights[])
{
  const FsGrid *grid = &space->grid;
  const PetscInt start = grid->owned.start[axis], count = grid->owned.count[axis];
  for (PetscInt rung = 0; rung < ladder->rungs[axis]; rung++, weights += count) {
    const PetscReal width = ladder->width[axis][rung];
    PetscReal total = 0;
    for (PetscInt i = -start; i < grid->size[axis] - start; i++) {
      const PetscReal exponent = PetscSqr((FsSpaceCoordinate(space, axis, i) - center) / width);
      const PetscReal weight = exponent < 80 * spread ? exp(-exponent / spread) : 0;
      total += weight;
      if (i >= 0 && i < count) weights[i] = weight;
    }
    for (PetscInt i = 0; i < count; i++) weights[i] /= total;
  }
}

/* out[row][rung] = Σ weights[rung][i] in[i][row]: contracts the slowest index, and appends the
   rung as the fastest. */
FS_VECTORISED static void Contract(PetscInt count, size_t rows, PetscInt rungs,
                                   const PetscReal weights[], const PetscReal in[],
                                   PetscReal sums[], PetscReal out[])
{
  for (PetscInt rung = 0; rung < rungs; rung++) {
    for (size_t row = 0; row < rows; row++) sums[row] = 0;
    for (PetscInt i = 0; i < count; i++) {
      const PetscReal weight = weights[(size_t)rung * count + i], *slice = in + i * rows;
      if (weight == 0) continue;
      FS_SIMD_LOOP()
      for (size_t row = 0; row < rows; row++) sums[row] += weight * slice[row];
    }
    for (size_t row = 0; row < rows; row++) out[row * rungs + rung] = sums[row];
  }
}

/* Adds `factor` times the averages of a field to the table, as this rank's share. */
static PetscErrorCode AddAverages(const Ladder *ladder, const PetscReal center[3], PetscReal spread,
                                  PetscReal factor, FsField field, PetscReal table[])
{
  PetscFunctionBegin;
  PetscReal *partial = NULL;
  size_t size = field.space->nodes;
  for (PetscInt a = ladder->dim - 1; a >= 0; a--) {
    const PetscInt count = field.space->grid.owned.count[a], rungs = ladder->rungs[a];
    const size_t rows = size / count;
    PetscReal *weights, *sums, *next;
    size = rows * rungs;
    PetscCall(PetscMalloc2((size_t)rungs * count, &weights, rows, &sums));
    PetscCall(PetscMalloc1(size, &next));
    SampleWeights(field.space, ladder, a, center[a], spread, weights);
    Contract(count, rows, rungs, weights, partial ? partial : field.values, sums, next);
    PetscCall(PetscFree2(weights, sums));
    PetscCall(PetscFree(partial));
    partial = next;
  }
  for (size_t entry = 0; partial && entry < size; entry++) table[entry] += factor * partial[entry];
  PetscCall(PetscFree(partial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddKinetic(const Ladder *ladder, PetscReal factor, PetscReal table[])
{
  for (PetscInt entry = 0; entry < TableSize(ladder); entry++) {
    PetscInt rung[3];
    FindRungs(ladder, entry, rung);
    for (PetscInt a = 0; a < ladder->dim; a++)
      table[entry] += 0.25 * factor / PetscSqr(ladder->width[a][rung[a]]);
  }
}

/* By the trapezoid rule in ln r, with a few nodes: a guess needs three digits. */
PetscReal FsGaussianInteraction(const FsModel *model, PetscReal peak)
{
  const PetscInt dim = model->space->grid.dim;
  const PetscReal sphere = dim == 1 ? 2 : dim == 2 ? 2 * PETSC_PI : 4 * PETSC_PI, step = 0.25;
  PetscReal density[FS_MAX_COMPONENTS], potential[FS_MAX_COMPONENTS], energy = 0;
  FsBlock block = {.count = 1};
  for (PetscInt j = 0; j < model->components; j++) {
    block.density[j] = &density[j];
    block.potential[j] = &potential[j];
  }
  for (int node = 4; node * dim > -32; node--) {
    const PetscReal r = exp(node * step);
    for (PetscInt j = 0; j < model->components; j++)
      density[j] = model->fraction[j] * peak * exp(-r * r);
    energy += step * sphere * exp(node * step * dim) * FsModelInteractionEnergy(model, &block);
  }
  return energy / (peak * pow(PETSC_PI, 0.5 * dim));
}

static PetscReal PeakDensity(const Ladder *ladder, PetscInt entry)
{
  PetscInt rung[3];
  PetscReal peak = 1;
  FindRungs(ladder, entry, rung);
  for (PetscInt a = 0; a < ladder->dim; a++) peak /= ladder->extent[a][rung[a]];
  return peak;
}

/* The table has thousands of entries, so their local energy over the peak density, which is nearly
   linear in its square root, is interpolated. */
static void AddLocal(const FsModel *model, const Ladder *ladder, PetscBool attraction,
                     PetscReal table[])
{
  enum { SAMPLES = 64 };
  const PetscReal least = sqrt(PeakDensity(ladder, TableSize(ladder) - 1));
  const PetscReal step = log(sqrt(PeakDensity(ladder, 0)) / least) / (SAMPLES - 1);
  PetscReal root[SAMPLES], ratio[SAMPLES];
  for (int s = 0; s < SAMPLES; s++) {
    root[s] = least * exp(s * step);
    ratio[s] = FsGaussianInteraction(model, PetscSqr(root[s])) / PetscSqr(root[s]);
    if (!attraction) ratio[s] = PetscMax(ratio[s], 0);
  }
  for (PetscInt entry = 0; entry < TableSize(ladder); entry++) {
    const PetscReal peak = PeakDensity(ladder, entry), own = sqrt(peak);
    const int s = PetscClipInterval((int)(log(own / least) / step), 0, SAMPLES - 2);
    const PetscReal share = (own - root[s]) / (root[s + 1] - root[s]);
    table[entry] += peak * (ratio[s] + share * (ratio[s + 1] - ratio[s]));
  }
}

/* Without `attraction`, leaves out the terms that may attract. */
static PetscErrorCode Tabulate(const FsLandscape *landscape, const Ladder *ladder,
                               PetscBool attraction, PetscReal table[])
{
  PetscFunctionBegin;
  PetscCall(PetscArrayzero(table, TableSize(ladder)));
  PetscCall(AddAverages(ladder, landscape->center, 1, 1, landscape->external, table));
  if (attraction && landscape->kernel.values)
    PetscCall(AddAverages(ladder, landscape->source, 2, 0.5, landscape->kernel, table));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, table, (int)TableSize(ladder), MPIU_REAL, MPI_SUM,
                             landscape->model->space->comm));
  AddLocal(landscape->model, ladder, attraction, table);
  AddKinetic(ladder, landscape->inverse_mass, table);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsLocalMinimum(const Ladder *ladder, const PetscReal table[], PetscInt entry)
{
  const PetscInt *rungs = ladder->rungs;
  PetscInt at[3];
  FindRungs(ladder, entry, at);
  for (PetscInt i = PetscMax(at[0] - 1, 0); i < PetscMin(at[0] + 2, rungs[0]); i++)
    for (PetscInt j = PetscMax(at[1] - 1, 0); j < PetscMin(at[1] + 2, rungs[1]); j++)
      for (PetscInt k = PetscMax(at[2] - 1, 0); k < PetscMin(at[2] + 2, rungs[2]); k++)
        if (table[(k * rungs[1] + j) * rungs[0] + i] < table[entry]) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* From best to worst. A metastable state is a local minimum beside a collapse of lower energy, and
   a droplet may be one beside a gas that fills the box. */
typedef enum { BOUND, FILLS_BOX, ONE_CELL } Shape;

static Shape Classify(const Ladder *ladder, PetscInt entry)
{
  PetscInt rung[3], widest = 0, open = 0;
  FindRungs(ladder, entry, rung);
  for (PetscInt a = 0; a < 3 && a < ladder->dim; a++) {
    if (rung[a] == 0) return ONE_CELL;
    open += ladder->open[a];
    widest += ladder->open[a] && rung[a] == ladder->rungs[a] - 1;
  }
  return open > 0 && widest == open ? FILLS_BOX : BOUND;
}

static PetscInt BestEntry(const Ladder *ladder, const PetscReal table[])
{
  PetscInt best = -1;
  for (PetscInt entry = 0; entry < TableSize(ladder); entry++) {
    if (!IsLocalMinimum(ladder, table, entry)) continue;
    const int worse = best < 0 ? -1 : (int)Classify(ladder, entry) - (int)Classify(ladder, best);
    if (worse < 0 || (worse == 0 && table[entry] < table[best])) best = entry;
  }
  return PetscMax(best, 0);
}

/* A droplet may exist that binds too weakly for any Gaussian to be a minimum. With less kinetic
   energy one is, and from there the descent finds the droplet or the gas. */
static PetscInt FindDroplet(const Ladder *ladder, PetscReal inverse_mass, PetscReal table[],
                            PetscInt gas)
{
  for (int halvings = 1; halvings <= 5; halvings++) {
    AddKinetic(ladder, -ldexp(inverse_mass, -halvings), table);
    const PetscInt best = BestEntry(ladder, table);
    if (Classify(ladder, best) == BOUND) return best;
  }
  return gas;
}

static PetscErrorCode Sample(const Ladder *ladder, const PetscReal center[3], PetscInt entry,
                             FsField profile)
{
  PetscFunctionBegin;
  const PetscInt *count = profile.space->grid.owned.count;
  PetscReal *factor[3], *psi = profile.values;
  PetscInt rung[3];
  FindRungs(ladder, entry, rung);
  PetscCall(PetscMalloc3(count[0], &factor[0], count[1], &factor[1], count[2], &factor[2]));
  for (PetscInt a = 0; a < 3; a++) {
    const PetscReal width = ladder->width[a][rung[a]];
    for (PetscInt i = 0; i < count[a]; i++) {
      const PetscReal x = (FsSpaceCoordinate(profile.space, a, i) - center[a]) / width;
      factor[a][i] = fabs(x) < 9 ? exp(-0.5 * x * x) : 0; /* denormal tails would be slow */
    }
  }
  for (PetscInt k = 0; k < count[2]; k++)
    for (PetscInt j = 0; j < count[1]; j++)
      for (PetscInt i = 0; i < count[0]; i++) *psi++ = factor[0][i] * factor[1][j] * factor[2][k];
  PetscCall(PetscFree3(factor[0], factor[1], factor[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsBestGaussian(const FsLandscape *landscape, FsField profile)
{
  PetscFunctionBegin;
  const Ladder ladder = CreateLadder(landscape->model);
  PetscReal *table;
  PetscCall(PetscMalloc1(TableSize(&ladder), &table));
  PetscCall(Tabulate(landscape, &ladder, PETSC_TRUE, table));
  PetscInt best = BestEntry(&ladder, table);
  /* Where every Gaussian collapses, another shape may hold: let the descent find out, from afar. */
  if (Classify(&ladder, best) == ONE_CELL) {
    PetscCall(Tabulate(landscape, &ladder, PETSC_FALSE, table));
    best = BestEntry(&ladder, table);
  } else if (Classify(&ladder, best) == FILLS_BOX) {
    best = FindDroplet(&ladder, landscape->inverse_mass, table, best);
  }
  PetscCall(PetscFree(table));
  PetscCall(Sample(&ladder, landscape->center, best, profile));
  PetscFunctionReturn(PETSC_SUCCESS);
}
