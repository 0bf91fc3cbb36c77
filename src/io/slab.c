/* Every rank sees every slab and copies its own part. That takes about as long as rank 0's file
   access, and works for any decomposition and any order with one collective call a slab. */
#include "io/slab.h"

#include "base/simd.h"
#include "io/format.h"

#include <math.h>

/* A slab holds a quarter of the file, within these bounds. Thicker slabs transpose faster. */
enum { LEAST_SLAB_REALS = 1 << 20, MOST_SLAB_REALS = 1 << 22 };

/* A tile has up to so many nodes along x, and along the file's fastest axis. */
enum { LINE_REALS = 8, TILE_X = 64, TILE_ACROSS = 256 };

/* A block of the four indices (x, y, z and the value) in memory. Strides count reals. */
typedef struct {
  size_t start[FS_INDICES], count[FS_INDICES], stride[FS_INDICES];
} Block;

/* A pass through a file, slab by slab. */
typedef struct {
  size_t size[FS_INDICES], stride[FS_INDICES]; /* of the whole file */
  size_t parts, total, done;                   /* reals: a value, in all, and before the slab */
  size_t room;                                 /* reals in a slab, at most */
  FsSlab slab;
} Walk;

static Walk StartWalk(const FsHeader *header, FsOrder order)
{
  Walk walk = {.parts = FsParts(header->kind)};
  for (int a = 0; a < 3; a++) walk.size[a] = a < header->dim ? (size_t)header->size[a] : 1;
  walk.size[FS_VALUE_INDEX] = (size_t)header->values;
  walk.total = walk.parts;
  for (int level = FS_INDICES - 1; level >= 0; level--) {
    walk.stride[order.index[level]] = walk.total;
    walk.total *= walk.size[order.index[level]];
  }
  walk.room =
      PetscMin(walk.total, PetscClipInterval(walk.total / 4, LEAST_SLAB_REALS, MOST_SLAB_REALS));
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
        PetscMin(walk->size[i] - slab->start[i], PetscMax(walk->room / walk->stride[i], 1));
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

/* Copies a rectangle, with the inner loop along its side `inner`. The rows are too short and too
   far apart for the processor to fetch them in time by itself. */
static void CopyRectangle(const double source[], const size_t from[2], double target[],
                          const size_t to[2], const size_t count[2], int inner)
{
  const size_t step = from[inner], stride = to[inner], length = count[inner];
  enum { AHEAD = 4 };
  for (size_t row = 0; row < count[!inner]; row++, source += from[!inner], target += to[!inner]) {
    if (row + AHEAD < count[!inner]) {
      if (step == 1) FsPrefetch(source + AHEAD * from[!inner], length);
      if (stride == 1) FsPrefetch(target + AHEAD * to[!inner], length);
    }
    for (size_t i = 0; i < length; i++) target[i * stride] = source[i * step];
  }
}

/* A transposition passes through a buffer that stays in the cache, so that both sides are walked
   along their runs. The buffer's rows are padded, since strides of a power of two evict each other.
 */
static void CopyTile(const double source[], const size_t from[2], double target[],
                     const size_t to[2], const size_t count[2])
{
  static const size_t strides[2] = {TILE_ACROSS + LINE_REALS, 1};
  double buffer[TILE_X * (TILE_ACROSS + LINE_REALS)];
  CopyRectangle(source, from, buffer, strides, count, from[1] < from[0]);
  CopyRectangle(buffer, strides, target, to, count, to[1] < to[0]);
}

/* Copies what two blocks have in common. A vector runs fastest along x, and a file perhaps along
   another axis. The copy goes in tiles across those two. */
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
  const int across = count[2] > 1 && (s[2] < s[1] || t[2] < t[1]) ? 2 : 1, other = 3 - across;
  const bool turned = s[0] > s[across] || t[0] > t[across];
  const size_t length = turned ? TILE_X : count[0];
  const size_t from_tile[2] = {s[0], s[across]}, to_tile[2] = {t[0], t[across]};
  for (size_t k = 0; k < count[other]; k++) {
    for (size_t j = 0; j < count[across]; j += TILE_ACROSS) {
      for (size_t i = 0; i < count[0]; i += length) {
        const size_t tile[2] = {PetscMin(length, count[0] - i),
                                PetscMin(TILE_ACROSS, count[across] - j)};
        for (size_t real = 0; real < count[3] * parts; real++) {
          const size_t v = real / parts, p = real % parts;
          const double *in = source + i * s[0] + j * s[across] + k * s[other] + v * s[3] + p;
          double *out = target + i * t[0] + j * t[across] + k * t[other] + v * t[3] + p;
          if (turned) CopyTile(in, from_tile, out, to_tile, tile);
          else CopyRectangle(in, from_tile, out, to_tile, tile, 0);
        }
      }
    }
  }
}

/* Zero times a number is zero unless the number is NaN or infinite. */
static bool AreAllFinite(size_t count, const double reals[])
{
  double sums[LINE_REALS] = {0}, total = 0;
  size_t i = 0;
  for (; i + LINE_REALS <= count; i += LINE_REALS)
    for (size_t lane = 0; lane < LINE_REALS; lane++) sums[lane] += 0 * reals[i + lane];
  for (; i < count; i++) total += 0 * reals[i];
  for (size_t lane = 0; lane < LINE_REALS; lane++) total += sums[lane];
  return total == 0;
}

/* Refuses NaN, infinity and, if `real`, an imaginary part, among the values that are wanted. */
static void CheckSlab(FsReader *reader, const Walk *walk, const Block *wanted, bool real,
                      const double reals[])
{
  const size_t imaginary = real ? walk->parts - 1 : 0;
  if (!imaginary && AreAllFinite(walk->slab.reals, reals)) return;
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
  PetscCall(PetscMalloc1(walk.room, &reals));
  /* A real file leaves the imaginary parts to be zero. */
  if (PetscMin(walk.parts, FsParts(kind)) < owned.stride[FS_VALUE_INDEX])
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
  PetscCall(PetscMalloc1(walk.room, &reals));
  PetscCall(VecGetArrayRead(field, &array));
  while (NextSlab(&walk)) {
    const Block slab = SlabBlock(&walk);
    if (FsGridRankCount(&grid) > 1) PetscCall(PetscArrayzero(reals, walk.slab.reals));
    CopyCommon(&owned, (const double *)array, &slab, reals, walk.parts);
    /* Each real has one owner, so a bitwise OR with the others' zeros gathers it exactly. */
    PetscCallMPI(MPI_Reduce(rank ? reals : MPI_IN_PLACE, rank ? NULL : reals, (int)walk.slab.reals,
                            MPI_UNSIGNED_LONG_LONG, MPI_BOR, 0, grid.comm));
    if (rank || ferror(stream)) continue;
    write(stream, header, walk.done, walk.slab.reals, reals);
    FsStartWriteBack(stream);
  }
  PetscCall(VecRestoreArrayRead(field, &array));
  PetscCall(PetscFree(reals));
  PetscFunctionReturn(PETSC_SUCCESS);
}
