/* Every rank sees every slab and copies its own part. That takes about as long as rank 0's file
   access, and works for any decomposition and any order with one collective call a slab. */
#include "io/slab.h"

#include "io/format.h"

#include <math.h>

enum { SLAB_REALS = 1 << 20, LINE_REALS = 8 };

static const int SLOWEST_FIRST[][FS_INDICES] = {
    [FS_ORDER_XYZV] = {0, 1, 2, 3}, [FS_ORDER_VZYX] = {3, 2, 1, 0}, [FS_ORDER_ZYXV] = {2, 1, 0, 3}};

/* A block of the four indices in memory. Strides count reals. */
typedef struct {
  size_t start[FS_INDICES], count[FS_INDICES], stride[FS_INDICES];
} Block;

typedef struct {
  const int *order;
  size_t size[FS_INDICES], stride[FS_INDICES]; /* of the whole file */
  size_t parts, total, done;                   /* reals: a value, in all, and before the slab */
  FsSlab slab;
} Walk;

static Walk StartWalk(const FsHeader *header, FsOrder order)
{
  Walk walk = {.order = SLOWEST_FIRST[order], .parts = FsParts(header->kind)};
  for (int a = 0; a < 3; a++) walk.size[a] = a < header->dim ? (size_t)header->size[a] : 1;
  walk.size[FS_VALUE_INDEX] = (size_t)header->values;
  walk.total = walk.parts;
  for (int level = FS_INDICES - 1; level >= 0; level--) {
    walk.stride[walk.order[level]] = walk.total;
    walk.total *= walk.size[walk.order[level]];
  }
  return walk;
}

/* A slab is whole in the fast indices, a range in the next, and a single entry in the rest. */
static bool NextSlab(Walk *walk)
{
  FsSlab *slab = &walk->slab;
  walk->done += slab->reals;
  if (walk->done == walk->total) return false;
  slab->reals = walk->parts;
  for (int i = 0; i < FS_INDICES; i++) {
    slab->start[i] = walk->done / walk->stride[i] % walk->size[i];
    slab->count[i] =
        PetscMin(walk->size[i] - slab->start[i], PetscMax(SLAB_REALS / walk->stride[i], 1));
    slab->reals *= slab->count[i];
  }
  return true;
}

static Block VectorBlock(const FsGrid *grid, PetscInt first, FsValueKind kind)
{
  Block block;
  size_t stride = (size_t)FsGridFields(grid);
  block.start[FS_VALUE_INDEX] = (size_t)first;
  block.count[FS_VALUE_INDEX] = (size_t)FsGridValues(grid, kind);
  block.stride[FS_VALUE_INDEX] = stride / block.count[FS_VALUE_INDEX];
  for (int a = 0; a < 3; a++) {
    block.start[a] = (size_t)grid->owned.start[a];
    block.count[a] = (size_t)grid->owned.count[a];
    block.stride[a] = stride;
    stride *= block.count[a];
  }
  return block;
}

static Block SlabBlock(const Walk *walk)
{
  Block block;
  for (int i = 0; i < FS_INDICES; i++) {
    block.start[i] = walk->slab.start[i];
    block.count[i] = walk->slab.count[i];
    block.stride[i] = walk->stride[i];
  }
  return block;
}

/* Copies what two blocks have in common. A transposition goes a cache line of x at a time. */
static void CopyCommon(const Block *from, const double source[], const Block *to, double target[],
                       size_t parts)
{
  size_t count[FS_INDICES];
  for (int i = 0; i < FS_INDICES; i++) {
    const size_t start = PetscMax(from->start[i], to->start[i]);
    const size_t end = PetscMin(from->start[i] + from->count[i], to->start[i] + to->count[i]);
    if (end <= start) return;
    count[i] = end - start;
    source += (start - from->start[i]) * from->stride[i];
    target += (start - to->start[i]) * to->stride[i];
  }
  const size_t *s = from->stride, *t = to->stride;
  const size_t tile = s[0] > s[1] || t[0] > t[1] ? LINE_REALS : count[0];
  for (size_t x = 0; x < count[0]; x += tile)
    for (size_t j = 0; j < count[1]; j++)
      for (size_t k = 0; k < count[2]; k++)
        for (size_t v = 0; v < count[3]; v++)
          for (size_t p = 0; p < parts; p++)
            for (size_t i = x; i < PetscMin(x + tile, count[0]); i++)
              target[i * t[0] + j * t[1] + k * t[2] + v * t[3] + p] =
                  source[i * s[0] + j * s[1] + k * s[2] + v * s[3] + p];
}

/* Looks only at the values that are wanted. */
static void CheckSlab(FsReader *reader, const Walk *walk, const Block *wanted, bool real,
                      const double reals[])
{
  const size_t imaginary = real ? walk->parts - 1 : 0;
  for (size_t r = 0; r < walk->slab.reals; r++) {
    if (isfinite(reals[r]) && !(r & imaginary && reals[r] != 0)) continue;
    size_t index[FS_INDICES];
    for (int i = 0; i < FS_INDICES; i++)
      index[i] = (walk->done + r) / walk->stride[i] % walk->size[i];
    const size_t value = index[FS_VALUE_INDEX], first = wanted->start[FS_VALUE_INDEX];
    if (value < first || value >= first + wanted->count[FS_VALUE_INDEX]) continue;
    char node[80];
    const PetscInt dim = reader->header.dim;
    snprintf(node, sizeof(node),
             dim == 1   ? "%zu"
             : dim == 2 ? "%zu, %zu"
                        : "%zu, %zu, %zu",
             index[0], index[1], index[2]);
    if (isfinite(reals[r]))
      FsFail(&reader->failure,
             "node [%s] is complex, with imaginary part %g, where a real field is needed", node,
             reals[r]);
    else
      FsFail(&reader->failure, "node [%s] holds %s; every value must be finite", node,
             isnan(reals[r]) ? "NaN" : "infinity");
    return;
  }
}

PetscErrorCode FsGetFieldGrid(Vec field, FsGrid *grid)
{
  PetscFunctionBegin;
  DM da;
  PetscCall(VecGetDM(field, &da));
  PetscCall(FsGridReadLayout(da, grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsReadSlabs(FsReader *reader, const FsReaderMethods *methods, PetscInt first,
                           FsValueKind kind, Vec field)
{
  PetscFunctionBegin;
  FsGrid grid;
  PetscMPIInt rank;
  PetscCall(FsGetFieldGrid(field, &grid));
  PetscCallMPI(MPI_Comm_rank(grid.comm, &rank));
  Walk walk = StartWalk(&reader->header, reader->order);
  const Block owned = VectorBlock(&grid, first, kind);

  double *reals;
  PetscScalar *array;
  PetscCall(PetscMalloc1(PetscMin(walk.total, SLAB_REALS), &reals));
  PetscCall(VecZeroEntries(field));
  PetscCall(VecGetArray(field, &array));
  while (NextSlab(&walk)) {
    if (!rank && methods->read(reader, &walk.slab, reals))
      CheckSlab(reader, &walk, &owned, kind == FS_REAL_VALUES, reals);
    PetscCallMPI(MPI_Bcast(reader->failure.text, 1, MPI_CHAR, 0, grid.comm));
    if (reader->failure.text[0]) break;
    PetscCallMPI(MPI_Bcast(reals, (int)walk.slab.reals, MPI_DOUBLE, 0, grid.comm));
    const Block slab = SlabBlock(&walk);
    CopyCommon(&slab, reals, &owned, (double *)array, PetscMin(walk.parts, FsParts(kind)));
  }
  PetscCall(VecRestoreArray(field, &array));
  PetscCall(PetscFree(reals));
  PetscCall(FsShareFailure(grid.comm, "read", reader->path, &reader->failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsScanSlabs(MPI_Comm comm, FsReader *reader, const FsReaderMethods *methods,
                           PetscInt value)
{
  PetscFunctionBegin;
  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  Walk walk = StartWalk(&reader->header, reader->order);
  const Block wanted = {.start[FS_VALUE_INDEX] = (size_t)value, .count[FS_VALUE_INDEX] = 1};
  double *reals;
  PetscCall(PetscMalloc1(rank ? 0 : PetscMin(walk.total, SLAB_REALS), &reals));
  while (!rank && !reader->failure.text[0] && NextSlab(&walk))
    if (methods->read(reader, &walk.slab, reals)) CheckSlab(reader, &walk, &wanted, true, reals);
  PetscCall(PetscFree(reals));
  PetscCall(FsShareFailure(comm, "read", reader->path, &reader->failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWriteSlabs(FILE *stream, const FsHeader *header, FsSlabWriter *write, Vec field)
{
  PetscFunctionBegin;
  FsGrid grid;
  PetscMPIInt rank;
  PetscCall(FsGetFieldGrid(field, &grid));
  PetscCallMPI(MPI_Comm_rank(grid.comm, &rank));
  Walk walk = StartWalk(header, FS_ORDER_XYZV);
  const Block owned = VectorBlock(&grid, 0, header->kind);

  double *reals;
  const PetscScalar *array;
  PetscCall(PetscMalloc1(PetscMin(walk.total, SLAB_REALS), &reals));
  PetscCall(VecGetArrayRead(field, &array));
  while (NextSlab(&walk)) {
    const Block slab = SlabBlock(&walk);
    PetscCall(PetscArrayzero(reals, walk.slab.reals));
    CopyCommon(&owned, (const double *)array, &slab, reals, walk.parts);
    /* Each real has one owner, so a bitwise OR with the others' zeros gathers it exactly. */
    PetscCallMPI(MPI_Reduce(rank ? reals : MPI_IN_PLACE, rank ? NULL : reals, (int)walk.slab.reals,
                            MPI_UINT64_T, MPI_BOR, 0, grid.comm));
    if (!rank && !ferror(stream)) write(stream, header, walk.done, walk.slab.reals, reals);
  }
  PetscCall(VecRestoreArrayRead(field, &array));
  PetscCall(PetscFree(reals));
  PetscFunctionReturn(PETSC_SUCCESS);
}
