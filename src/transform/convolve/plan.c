/* Sets up the engine, and says what it will hold. */
#include "base/memory.h"
#include "transform/convolve/stages.h"

static PetscInt KeptCount(const FsLattice *lattice, FsFieldKind kind)
{
  const PetscInt period = lattice->period[0];
  return kind == FS_FIELD_REAL ? FsModeCount(period, lattice->midpoint) : period;
}

FsDecomposition FsFourierDecompose(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind)
{
  return FsDecompose(grid, lattice->period, KeptCount(lattice, kind), FS_MOST_LANES);
}

const FsDecomposition *FsFourierDecomposition(const FsFourier *fourier)
{
  return &fourier->decomposition;
}

/* Its rows start at 0 here; set-up moves them to their place among the other ranks'. */
static FsExchangeShape PlanesShape(const FsDecomposition *d, PetscInt threads)
{
  return (FsExchangeShape){.items = d->planes,
                           .threads = threads,
                           .entry = 2 * d->instructions->lanes,
                           .along = {d->lines.start[1], d->rows},
                           .rows = {0, FsBlocksDeep(d, d->depth)}};
}

static FsExchangeShape ColumnsShape(const FsGrid *grid, const FsDecomposition *d, PetscInt threads)
{
  const PetscInt last = grid->dim - 1, planes = d->own_planes.count;
  return (FsExchangeShape){.items = FsBundleCount(d, d->pencils || !planes ? planes : threads),
                           .threads = threads,
                           .entry = 2 * d->instructions->lanes,
                           .along = d->pencils ? (FsRange){d->lines.start[last], d->depth}
                                               : (FsRange){0, grid->size[last]},
                           .rows = {0, 1}};
}

static double PlaneLayerBytes(const FsGrid *grid, const FsDecomposition *d, PetscInt threads)
{
  if (grid->dim < 3) return 0;
  const FsExchangeShape shape = PlanesShape(d, threads);
  const double rows = FsBlocksDeep(d, d->pencils ? d->depth : grid->size[2]);
  return FsExchangeBytes(&shape, rows * grid->size[1],
                         d->pencils ? d->ranks[0] : FsGridRankCount(grid),
                         d->pencils ? d->position[0] : FsGridRank(grid));
}

static double ColumnLayerBytes(const FsGrid *grid, const FsDecomposition *d, PetscInt threads)
{
  const FsExchangeShape shape = ColumnsShape(grid, d, threads);
  return FsExchangeBytes(&shape, grid->size[grid->dim - 1], d->pencils ? d->ranks[1] : 1,
                         d->pencils ? d->position[1] : 0);
}

/* The last axis can be far longer than the others, and not every rank has columns. */
static size_t WorkPitch(const FsGrid *grid, const FsLattice *lattice, const FsDecomposition *d)
{
  size_t room = 0;
  for (PetscInt a = 0; a < grid->dim - !d->own_bundles.count; a++)
    room = PetscMax(room, FsAxisRoom(grid->size[a], lattice->period[a]));
  return FsBundlePitch(d->instructions, room);
}

static size_t WorkArrays(const FsGrid *grid)
{
  return grid->dim == 2 ? 3 : 2;
}

static size_t Width(FsFieldKind kind)
{
  return kind == FS_FIELD_REAL ? 1 : 2;
}

double FsFourierBytes(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind,
                      FsTuning tuning)
{
  const FsDecomposition d = FsFourierDecompose(grid, lattice, kind);
  double reals = (double)WorkPitch(grid, lattice, &d) * (double)WorkArrays(grid) * tuning.threads;
  if (d.moves) reals += (double)FsBoxVolume(&d.lines) * (double)Width(kind);
  double bytes = PlaneLayerBytes(grid, &d, tuning.threads) +
                 ColumnLayerBytes(grid, &d, tuning.threads) + reals * sizeof(PetscReal);
  for (PetscInt a = 0; a < grid->dim; a++) bytes += FsAxisBytes(grid->size[a], lattice->period[a]);
  return bytes;
}

PetscErrorCode FsFourierCheckSize(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind,
                                  FsTuning tuning, double other_bytes)
{
  PetscFunctionBegin;
  const PetscInt *period = lattice->period;
  for (PetscInt a = 0; a < grid->dim; a++)
    PetscCheck(period[a] >= grid->size[a] && period[a] <= FS_LONGEST_PERIOD, grid->comm,
               PETSC_ERR_ARG_OUTOFRANGE,
               "The transform along axis %" PetscInt_FMT " would be longer than the limit of %d "
               "nodes; use fewer nodes or a smaller expansion",
               a, FS_LONGEST_PERIOD);
  PetscCall(FsCheckMemory(grid->comm, FsFourierBytes(grid, lattice, kind, tuning) + other_bytes,
                          "The transform"));
  const double columns = grid->dim == 3 ? (double)period[0] * period[1] : 1;
  PetscCheck(
      columns <= (double)FS_MOST_COLUMNS, grid->comm, PETSC_ERR_ARG_OUTOFRANGE,
      "The transform would have %.3g columns, too many for 32-bit indices; use fewer nodes, a "
      "smaller expansion, or a PETSc with 64-bit indices",
      columns);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Columns with the same |k| on the axis before the last can share a stored multiplier, so a bundle
   of positive wavenumbers is followed by that of their opposites. The rest come last. */
static PetscErrorCode OrderColumns(FsFourier *f)
{
  PetscFunctionBegin;
  const FsDecomposition *d = &f->decomposition;
  const PetscInt lanes = (PetscInt)d->instructions->lanes;
  PetscCall(PetscCalloc1((size_t)d->bundles * (size_t)lanes, &f->column_places));
  if (f->grid.dim == 1) PetscFunctionReturn(PETSC_SUCCESS);

  const FsAxis *axis = &f->axis[f->grid.dim - 2];
  const PetscInt period = axis->period, first = !axis->midpoint;
  const PetscInt paired = d->columns < period ? 0 : (period - first) / 2 / lanes * lanes;
  PetscInt *next = f->column_places;
  for (PetscInt p = first; p < first + paired; p++, next += 1 + ((p - first) % lanes ? 0 : lanes)) {
    next[0] = FsAxisPlace(axis, p);
    next[lanes] = FsAxisPlace(axis, FsOppositeFrequency(period, axis->midpoint, p));
  }
  for (PetscInt p = 0; p < d->columns - paired; p++)
    if (p < first || p >= first + paired) *next++ = FsAxisPlace(axis, p);
  while (next < f->column_places + (size_t)d->bundles * (size_t)lanes) *next++ = period;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ListKept(FsFourier *f)
{
  PetscFunctionBegin;
  const FsAxis *axis = &f->axis[0];
  f->kept = f->grid.dim > 1 ? KeptCount(&f->lattice, f->kind) : 0;
  PetscCall(PetscMalloc2(f->kept, &f->kept_places, f->kept, &f->kept_offsets));
  for (PetscInt p = 0; p < f->kept; p++) {
    const PetscInt opposite = FsOppositeFrequency(axis->period, axis->midpoint, p);
    f->kept_places[p] = (FsOpposites){FsAxisPlace(axis, p), FsAxisPlace(axis, opposite)};
    f->kept_offsets[p] = (size_t)f->kept_places[p].plus * FsEntryReals(f);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The ranks that lie along axis `along` of the decomposition with this one. */
static PetscErrorCode GetTeam(FsFourier *f, int along, MPI_Comm *team)
{
  PetscFunctionBegin;
  const FsDecomposition *d = &f->decomposition;
  if (!d->pencils) *team = along == 0 ? f->grid.comm : PETSC_COMM_SELF;
  else if (d->ranks[along] == 1) *team = PETSC_COMM_SELF;
  else if (d->ranks[!along] == 1) *team = f->grid.comm;
  else {
    PetscCallMPI(MPI_Comm_split(f->grid.comm, (int)d->position[!along], (int)d->position[along],
                                &f->teams[along]));
    *team = f->teams[along];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A plane has a row for each block of each of the ranges of z in its team. */
static PetscErrorCode CreatePlanes(FsFourier *f)
{
  PetscFunctionBegin;
  const FsDecomposition *d = &f->decomposition;
  const PetscInt lanes = (PetscInt)d->instructions->lanes;
  FsExchangeShape shape = PlanesShape(d, f->threads);
  MPI_Comm team;
  PetscMPIInt size, rank;
  PetscInt *depths, rows = 0;
  PetscCall(GetTeam(f, 0, &team));
  PetscCallMPI(MPI_Comm_size(team, &size));
  PetscCallMPI(MPI_Comm_rank(team, &rank));
  PetscCall(PetscMalloc1(size, &depths));
  PetscCallMPI(MPI_Allgather(&d->depth, 1, MPIU_INT, depths, 1, MPIU_INT, team));
  for (PetscInt r = 0; r < size; r += d->ranks[0]) rows += FsBlocksDeep(d, depths[r]);
  PetscCall(PetscMalloc1(rows, &f->row_nodes));
  for (PetscInt r = 0, start = 0; r < size; start += depths[r], r += d->ranks[0]) {
    if (r <= rank) shape.rows.start = f->row_count;
    for (PetscInt z = 0; z < depths[r]; z += lanes)
      f->row_nodes[f->row_count++] = (FsRange){start + z, PetscMin(lanes, depths[r] - z)};
  }
  PetscCall(PetscFree(depths));
  PetscCall(FsExchangeCreate(team, &shape, &f->planes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFourierPlan(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind,
                             FsTuning tuning, FsFourier **fourier)
{
  PetscFunctionBegin;
  PetscInt lanes = (PetscInt)FsInstructionSet(0)->lanes;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &lanes, 1, MPIU_INT, MPI_MIN, grid->comm));
  FsFourier *f;
  PetscCall(PetscNew(&f));
  *fourier = f;
  *f = (FsFourier){.grid = *grid,
                   .lattice = *lattice,
                   .kind = kind,
                   .threads = tuning.threads,
                   .decomposition =
                       FsDecompose(grid, lattice->period, KeptCount(lattice, kind), (size_t)lanes),
                   .scale = 1,
                   .teams = {MPI_COMM_NULL, MPI_COMM_NULL}};
  const FsDecomposition *d = &f->decomposition;
  PetscCall(PetscLogEventRegister("FreeSpaceLines", PETSC_OBJECT_CLASSID, &f->lines_event));
  PetscCall(PetscLogEventRegister("FreeSpacePlanes", PETSC_OBJECT_CLASSID, &f->planes_event));
  for (PetscInt a = 0; a < grid->dim; a++) {
    PetscCall(FsAxisCreate(grid->size[a], grid->spacing[a], lattice->period[a], lattice->midpoint,
                           d->instructions, &f->axis[a]));
    f->scale /= lattice->period[a];
  }
  PetscCall(ListKept(f));
  PetscCall(OrderColumns(f));
  if (grid->dim == 3) PetscCall(CreatePlanes(f));

  const FsExchangeShape shape = ColumnsShape(grid, d, f->threads);
  MPI_Comm team;
  PetscCall(GetTeam(f, 1, &team));
  PetscCall(FsExchangeCreate(team, &shape, &f->columns));
  if (d->moves)
    PetscCall(FsRemapCreate(grid->comm, &grid->owned, &d->lines, (PetscInt)Width(kind), &f->remap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFourierReserveLayers(FsFourier *fourier, PetscInt plane_layers,
                                      PetscInt column_layers)
{
  PetscFunctionBegin;
  FsFourier *f = fourier;
  if (plane_layers > PetscMax(f->checked_layers, 1)) {
    const double bytes = plane_layers * PlaneLayerBytes(&f->grid, &f->decomposition, f->threads) +
                         column_layers * ColumnLayerBytes(&f->grid, &f->decomposition, f->threads);
    PetscCall(FsCheckMemory(f->grid.comm, bytes, "The gradient"));
    f->checked_layers = plane_layers;
  }
  if (f->planes) PetscCall(FsExchangeReserve(f->planes, plane_layers));
  PetscCall(FsExchangeReserve(f->columns, column_layers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFourierReserve(FsFourier *fourier)
{
  PetscFunctionBegin;
  FsFourier *f = fourier;
  f->work_pitch = WorkPitch(&f->grid, &f->lattice, &f->decomposition);
  f->thread_pitch = WorkArrays(&f->grid) * f->work_pitch;
  if (f->threads > 1) f->thread_pitch = FsThreadPitch(f->thread_pitch);
  PetscCall(FsAllocate(f->thread_pitch * (size_t)f->threads, &f->work));
  if (f->remap) {
    PetscCall(FsAllocate(FsBoxVolume(&f->decomposition.lines) * Width(f->kind), &f->lines));
    PetscCall(FsAllocate(FsRemapWorkSize(f->remap), &f->remap_work));
    PetscCall(FsRemapRehearse(f->remap, f->remap_work));
  }
  PetscCall(FsFourierReserveLayers(f, 1, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFourierCreate(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind,
                               FsTuning tuning, FsFourier **fourier)
{
  PetscFunctionBegin;
  PetscCall(FsFourierCheckSize(grid, lattice, kind, tuning, 0));
  PetscCall(FsFourierPlan(grid, lattice, kind, tuning, fourier));
  PetscCall(FsFourierReserve(*fourier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFourierDestroy(FsFourier **fourier)
{
  PetscFunctionBegin;
  FsFourier *f = *fourier;
  if (!f) PetscFunctionReturn(PETSC_SUCCESS);
  for (int a = 0; a < 3; a++) PetscCall(FsAxisDestroy(&f->axis[a]));
  PetscCall(FsRemapDestroy(&f->remap));
  PetscCall(FsExchangeDestroy(&f->planes));
  PetscCall(FsExchangeDestroy(&f->columns));
  for (int i = 0; i < 2; i++)
    if (f->teams[i] != MPI_COMM_NULL) PetscCallMPI(MPI_Comm_free(&f->teams[i]));
  PetscCall(FsFree(&f->lines));
  PetscCall(FsFree(&f->remap_work));
  PetscCall(FsFree(&f->work));
  PetscCall(PetscFree2(f->kept_places, f->kept_offsets));
  PetscCall(PetscFree(f->row_nodes));
  PetscCall(PetscFree(f->column_places));
  PetscCall(PetscFree(*fourier));
  PetscFunctionReturn(PETSC_SUCCESS);
}
