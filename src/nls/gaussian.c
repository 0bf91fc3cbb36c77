/* The Gaussian Π exp(−(x − c)²/(2σ²)) whose widths σ minimise the energy.

   The energy is tabulated on a geometric ladder of widths for each axis. Its kinetic and local
   parts are closed forms. The other two are averages of a fixed field under a Gaussian: of V under
   the density, and of the kernel under the density's autocorrelation, whose standard deviation is
   σ. The kernel is the operator's response to a point mass, so any kernel costs one product. */
#include "nls/nlsimpl.h"

enum { MOST_RUNGS = 48 };

typedef struct {
  PetscInt dim, rungs[3];
  PetscReal width[3][MOST_RUNGS];
} Ladder;

/* From under a cell to a quarter of the box. */
static Ladder CreateLadder(const FsGrid *grid)
{
  Ladder ladder = {.dim = grid->dim, .rungs = {1, 1, 1}, .width = {{1}, {1}, {1}}};
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal span = PetscMax(grid->size[a] / 3.0, 1.5);
    const PetscInt rungs = ladder.rungs[a] = grid->dim == 3 ? 20 : MOST_RUNGS;
    for (PetscInt rung = 0; rung < rungs; rung++)
      ladder.width[a][rung] = 0.75 * grid->spacing[a] * pow(span, rung / (rungs - 1.0));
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
static void SampleWeights(const FsGrid *grid, const Ladder *ladder, PetscInt axis, PetscReal center,
                          PetscReal spread, PetscReal weights[])
{
  const PetscInt start = grid->owned.start[axis], count = grid->owned.count[axis];
  for (PetscInt rung = 0; rung < ladder->rungs[axis]; rung++, weights += count) {
    const PetscReal width = ladder->width[axis][rung];
    PetscReal total = 0;
    for (PetscInt i = -start; i < grid->size[axis] - start; i++) {
      const PetscReal exponent = PetscSqr((FsNLSCoordinate(grid, axis, i) - center) / width);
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
      FS_LINE_LOOP
      for (size_t row = 0; row < rows; row++) sums[row] += weight * slice[row];
    }
    for (size_t row = 0; row < rows; row++) out[row * rungs + rung] = sums[row];
  }
}

/* Adds `factor` times the averages of a field to the table, as this rank's share. */
static PetscErrorCode AddAverages(NLS nls, const Ladder *ladder, const PetscReal center[3],
                                  PetscReal spread, PetscReal factor, const PetscReal field[],
                                  PetscReal table[])
{
  PetscFunctionBegin;
  PetscReal *partial = NULL;
  size_t size = nls->nodes;
  for (PetscInt a = ladder->dim - 1; a >= 0; a--) {
    const PetscInt count = nls->grid.owned.count[a], rungs = ladder->rungs[a];
    const size_t rows = size / count;
    PetscReal *weights, *sums, *next;
    size = rows * rungs;
    PetscCall(PetscMalloc2((size_t)rungs * count, &weights, rows, &sums));
    PetscCall(PetscMalloc1(size, &next));
    SampleWeights(&nls->grid, ladder, a, center[a], spread, weights);
    Contract(count, rows, rungs, weights, partial ? partial : field, sums, next);
    PetscCall(PetscFree2(weights, sums));
    PetscCall(PetscFree(partial));
    partial = next;
  }
  for (size_t entry = 0; partial && entry < size; entry++) table[entry] += factor * partial[entry];
  PetscCall(PetscFree(partial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddNonlocal(NLS nls, const Ladder *ladder, PetscReal table[])
{
  PetscFunctionBegin;
  const FsGrid *grid = &nls->grid;
  PetscReal *mass = nls->work[0], *kernel = nls->work[1], middle[3];
  size_t node = 0;
  PetscBool owned = PETSC_TRUE;
  for (int a = 2; a >= 0; a--) {
    const PetscInt index = grid->size[a] / 2 - grid->owned.start[a];
    if (index < 0 || index >= grid->owned.count[a]) owned = PETSC_FALSE;
    else node = node * grid->owned.count[a] + index;
    middle[a] = FsNLSCoordinate(grid, a, index);
  }
  PetscCall(PetscArrayzero(mass, nls->nodes));
  if (owned) mass[node] = 1 / FsGridCellVolume(grid);
  PetscCall(FsNLSConvolve(nls, mass, kernel));
  PetscCall(AddAverages(nls, ladder, middle, 2, 0.5 * nls->nonlocal, kernel, table));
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

/* Without `attraction`, leaves out the terms that may attract. */
static PetscErrorCode Tabulate(NLS nls, const Ladder *ladder, const PetscReal center[3],
                               PetscBool attraction, PetscReal table[])
{
  PetscFunctionBegin;
  PetscCall(PetscArrayzero(table, TableSize(ladder)));
  PetscCall(AddAverages(nls, ladder, center, 1, 1, nls->external, table));
  if (attraction && nls->nonlocal != 0) PetscCall(AddNonlocal(nls, ladder, table));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, table, (int)TableSize(ladder), MPIU_REAL, MPI_SUM,
                             FsNLSComm(nls)));
  const PetscReal beta = attraction ? nls->contact : PetscMax(nls->contact, 0);
  const PetscReal gamma = attraction ? nls->lhy : PetscMax(nls->lhy, 0);
  const PetscReal quartic = 0.5 * beta * pow(2, -0.5 * ladder->dim);
  const PetscReal quintic = 0.4 * gamma * pow(2.5, -0.5 * ladder->dim);
  for (PetscInt entry = 0; entry < TableSize(ladder); entry++) {
    PetscInt rung[3];
    PetscReal peak = 1; /* of the density */
    FindRungs(ladder, entry, rung);
    for (PetscInt a = 0; a < ladder->dim; a++) peak /= sqrt(PETSC_PI) * ladder->width[a][rung[a]];
    table[entry] += peak * (quartic + quintic * sqrt(peak));
  }
  AddKinetic(ladder, 1, table);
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
  PetscInt rung[3], widest = 0;
  FindRungs(ladder, entry, rung);
  for (PetscInt a = 0; a < 3 && a < ladder->dim; a++) {
    if (rung[a] == 0) return ONE_CELL;
    widest += rung[a] == ladder->rungs[a] - 1;
  }
  return widest == ladder->dim ? FILLS_BOX : BOUND;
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
static PetscInt FindDroplet(const Ladder *ladder, PetscReal table[], PetscInt gas)
{
  for (int halvings = 1; halvings <= 5; halvings++) {
    AddKinetic(ladder, -ldexp(1, -halvings), table);
    const PetscInt best = BestEntry(ladder, table);
    if (Classify(ladder, best) == BOUND) return best;
  }
  return gas;
}

static PetscErrorCode Sample(NLS nls, const Ladder *ladder, const PetscReal center[3],
                             PetscInt entry)
{
  PetscFunctionBegin;
  const PetscInt *count = nls->grid.owned.count;
  PetscReal *factor[3], *psi = nls->state.psi;
  PetscInt rung[3];
  FindRungs(ladder, entry, rung);
  PetscCall(PetscMalloc3(count[0], &factor[0], count[1], &factor[1], count[2], &factor[2]));
  for (PetscInt a = 0; a < 3; a++) {
    const PetscReal width = ladder->width[a][rung[a]];
    for (PetscInt i = 0; i < count[a]; i++) {
      const PetscReal x = (FsNLSCoordinate(&nls->grid, a, i) - center[a]) / width;
      factor[a][i] = fabs(x) < 9 ? exp(-0.5 * x * x) : 0; /* denormal tails would be slow */
    }
  }
  for (PetscInt k = 0; k < count[2]; k++)
    for (PetscInt j = 0; j < count[1]; j++)
      for (PetscInt i = 0; i < count[0]; i++) *psi++ = factor[0][i] * factor[1][j] * factor[2][k];
  PetscCall(PetscFree3(factor[0], factor[1], factor[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Sets the state's ψ, not normalised. `center` must lie in the box. */
PetscErrorCode FsNLSBestGaussian(NLS nls, const PetscReal center[3])
{
  PetscFunctionBegin;
  const Ladder ladder = CreateLadder(&nls->grid);
  PetscReal *table;
  PetscCall(PetscMalloc1(TableSize(&ladder), &table));
  PetscCall(Tabulate(nls, &ladder, center, PETSC_TRUE, table));
  PetscInt best = BestEntry(&ladder, table);
  /* Where every Gaussian collapses, another shape may hold: let the descent find out, from afar. */
  if (Classify(&ladder, best) == ONE_CELL) {
    PetscCall(Tabulate(nls, &ladder, center, PETSC_FALSE, table));
    best = BestEntry(&ladder, table);
  } else if (Classify(&ladder, best) == FILLS_BOX) {
    best = FindDroplet(&ladder, table, best);
  }
  PetscCall(PetscFree(table));
  PetscCall(Sample(nls, &ladder, center, best));
  PetscFunctionReturn(PETSC_SUCCESS);
}
