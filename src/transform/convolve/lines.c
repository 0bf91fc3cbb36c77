/* The engine's first and last step: the transforms along x.

   They take a pair of blocks at a time. Those of a real field go through one complex transform, as
   its real and imaginary parts. */
#include "transform/convolve/stages.h"

#include <string.h>

static size_t PairCount(const FsFourier *f)
{
  return (FsLineBlocks(&f->decomposition) + 1) / 2;
}

/* The nodes of a block on the last axis, from the box's first on. One past the last has none. */
static FsRange BlockNodes(const FsFourier *f, size_t block)
{
  const FsDecomposition *d = &f->decomposition;
  const PetscInt lanes = (PetscInt)d->instructions->lanes;
  const PetscInt first = PetscMin((PetscInt)(block / (size_t)d->rows) * lanes, d->depth);
  return (FsRange){first, PetscMin(lanes, d->depth - first)};
}

static FsRealLines BlockLines(const FsFourier *f, size_t block, const PetscReal field[],
                              PetscInt stride)
{
  const size_t rows = (size_t)f->decomposition.rows, length = (size_t)f->grid.size[0];
  const FsRange nodes = BlockNodes(f, block);
  const size_t line = nodes.count ? (size_t)nodes.start * rows + block % rows : 0;
  return (FsRealLines){.first = (PetscReal *)field + line * length * (size_t)stride,
                       .count = (size_t)nodes.count,
                       .pitch = rows * length * (size_t)stride,
                       .length = length,
                       .stride = (size_t)stride};
}

/* The lines of a pair's blocks, which follow each other in memory unless a layer ends between. */
static FsRealLines PairLines(const FsFourier *f, size_t pair, const PetscReal field[],
                             PetscInt stride)
{
  FsRealLines lines = BlockLines(f, 2 * pair, field, stride);
  if ((2 * pair + 1) % (size_t)f->decomposition.rows) lines.length *= 2;
  return lines;
}

/* Copies between the field and a bundle, whose real parts are block `block`. Its imaginary parts
   are the next block, or those of a complex field. */
static void CopyNodes(const FsFourier *f, FsDirection direction, size_t block,
                      const PetscReal field[], PetscInt stride, PetscReal nodes[])
{
  const FsInstructions *instructions = f->decomposition.instructions;
  const int adjacent = f->kind == FS_FIELD_COMPLEX && stride == 2;
  for (size_t part = 0; part < (adjacent ? 1 : 2); part++) {
    FsRealLines lines = f->kind == FS_FIELD_REAL ? BlockLines(f, block + part, field, stride)
                                                 : BlockLines(f, block, field + part, stride);
    if (adjacent) {
      lines.length *= 2;
      lines.stride = 1;
    }
    PetscReal *vectors = nodes + part * instructions->lanes;
    if (direction == FS_FORWARD) instructions->interleave(&lines, vectors, adjacent ? 1 : 2);
    else instructions->separate(vectors, adjacent ? 1 : 2, &lines);
  }
}

/* Where the spectra of a bundle go: to the planes, or in 2D to work arrays 1 and 2, from which they
   cross into the columns. */
static FsModeStore Store(const FsFourier *f, PetscInt layer, size_t block)
{
  const size_t real = f->kind == FS_FIELD_REAL;
  FsModeStore store = {(size_t)f->kept, f->kept_places, real * f->work_pitch, FsFourierWork(f, 1),
                       f->kept_offsets};
  if (f->planes) {
    store.twin = real * FsEntryReals(f);
    store.base = FsExchangeLayer(f->planes, layer) + block * FsEntryReals(f);
    store.offsets = FsExchangeOffsets(f->planes);
  }
  return store;
}

/* The entries of a pair in the planes, which are too many streams for the processor to follow. */
static FsAhead PairAhead(const FsFourier *f, PetscInt layer, size_t pair)
{
  if (!f->planes || pair >= PairCount(f)) return FS_NOTHING_AHEAD;
  return (FsAhead){Store(f, layer, 2 * pair).base, (size_t)f->kept, FsExchangePitch(f->planes)};
}

static void CrossBlocks(const FsFourier *f, FsDirection direction, PetscInt layer, size_t block)
{
  const FsInstructions *instructions = f->decomposition.instructions;
  for (int twin = 0; twin <= (f->kind == FS_FIELD_REAL); twin++) {
    const FsCrossing crossing = FsColumnCrossing(f, layer, 0, BlockNodes(f, block + (size_t)twin));
    if (direction == FS_FORWARD) instructions->cross(FsFourierWork(f, 1 + twin), &crossing);
    else instructions->uncross(&crossing, FsFourierWork(f, 1 + twin));
  }
}

/* A 1D grid is one column, and has no transform before that. */
static void CopyColumn(const FsFourier *f, FsDirection direction, PetscInt layer, PetscReal field[],
                       PetscInt stride)
{
  PetscReal *z = FsExchangeLayer(f->columns, layer) + FsExchangeOffsets(f->columns)[0];
  const int complex_field = f->kind == FS_FIELD_COMPLEX;
  for (PetscInt j = 0; j < f->decomposition.depth; j++, z += 2, field += stride) {
    if (direction == FS_FORWARD) {
      z[0] = field[0];
      z[1] = complex_field ? field[1] : 0;
    } else {
      field[0] = f->scale * z[0];
      if (complex_field) field[1] = f->scale * z[1];
    }
  }
}

static size_t PairEnd(const FsFourier *f, size_t pair)
{
  return PetscMin(2 * pair + (f->kind == FS_FIELD_REAL ? 1 : 2), FsLineBlocks(&f->decomposition));
}

void FsLinesForward(const FsFourier *fourier, const PetscReal field[], PetscInt stride,
                    const FsRider *rider)
{
  const FsFourier *f = fourier;
  if (f->grid.dim == 1) {
    CopyColumn(f, FS_FORWARD, 0, (PetscReal *)field, stride);
    return;
  }
  const size_t pairs = PairCount(f);
  FS_PARALLEL_FOR(f->threads, FsLongChunk(pairs, f->threads))
  for (size_t pair = 0; pair < pairs; pair++) {
    PetscReal *values = FsFourierWork(f, 0);
    for (size_t block = 2 * pair; block < PairEnd(f, pair); block++) {
      CopyNodes(f, FS_FORWARD, block, field, stride, values);
      if (rider) {
        const FsRealLines next = PairLines(f, pair + 1, field, stride);
        rider->read(rider->context, pair, values, &next);
      }
      FsAxisForward(&f->axis[0], values, values, PairAhead(f, 0, pair));
      const FsModeStore store = Store(f, 0, block);
      f->decomposition.instructions->store_modes(values, &store);
      if (!f->planes) CrossBlocks(f, FS_FORWARD, 0, block);
    }
  }
}

/* The twin of an odd last block was not multiplied, so its round-off could swamp the block. */
static void ClearMissingTwin(const FsFourier *f, PetscInt layer)
{
  const size_t blocks = FsLineBlocks(&f->decomposition);
  if (!f->planes || blocks % 2 == 0) return;
  const FsModeStore store = Store(f, layer, blocks);
  for (size_t p = 0; p < store.count; p++)
    memset(store.base + store.offsets[p], 0, FsEntryReals(f) * sizeof(PetscReal));
}

void FsLinesBackward(const FsFourier *fourier, PetscInt result, PetscReal field[], PetscInt stride,
                     const FsRider *rider)
{
  const FsFourier *f = fourier;
  const FsInstructions *instructions = f->decomposition.instructions;
  const PetscInt layer = f->task.layer[result];
  if (f->grid.dim == 1) {
    CopyColumn(f, FS_BACKWARD, layer, field, stride);
    return;
  }
  ClearMissingTwin(f, layer);
  const size_t pairs = PairCount(f);
  FS_PARALLEL_FOR(f->threads, FsLongChunk(pairs, f->threads))
  for (size_t pair = 0; pair < pairs; pair++) {
    PetscReal *values = FsFourierWork(f, 0);
    for (size_t block = 2 * pair; block < PairEnd(f, pair); block++) {
      if (!f->planes) CrossBlocks(f, FS_BACKWARD, layer, block);
      const FsModeStore store = Store(f, layer, block);
      instructions->load_modes(&store, f->scale, values);
      if (result == 0)
        instructions->differentiate((size_t)f->axis[0].period, FsDerivativeFactors(f, 0), values,
                                    values);
      FsAxisBackward(&f->axis[0], values, values, PairAhead(f, layer, pair + 1));
      if (rider) {
        const FsRealLines own = PairLines(f, pair, field, stride);
        rider->add(rider->context, result, pair, values, &own);
      }
      CopyNodes(f, FS_BACKWARD, block, field, stride, values);
    }
  }
}
