/* An entry of the bundle is seen here as `lanes` reals, one for each line. */
#include "transform/sine/sine_lines.h"

#include "base/simd.h"

#include <string.h>

FsSineTile FsSineTileLayout(PetscInt intervals, PetscInt run)
{
  size_t set = 0;
  while (FsInstructionSet(set + 1) && FsInstructionSet(set + 1)->lanes * 2 >= (size_t)run) set++;
  const FsInstructions *instructions = FsInstructionSet(set);
  return (FsSineTile){.intervals = intervals,
                      .lanes = 2 * (PetscInt)instructions->lanes,
                      .instructions = instructions,
                      .spectrum_size =
                          FsBundlePitch(instructions, FsAxisRoom(2 * intervals, 2 * intervals))};
}

/* The scratch holds the odd extensions, which become their spectra, and then M more entries. */
size_t FsSineTileWorkSize(const FsSineTile *tile)
{
  return tile->spectrum_size + FsBundlePitch(tile->instructions, (size_t)tile->intervals);
}

PetscErrorCode FsSineTileSetUp(FsSineTile *tile)
{
  PetscFunctionBegin;
  const PetscInt period = 2 * tile->intervals;
  PetscCall(FsAxisCreate(period, 1, period, PETSC_FALSE, tile->instructions, &tile->axis));
  PetscCall(PetscMalloc1(tile->intervals + 1, &tile->places));
  for (PetscInt p = 0; p <= tile->intervals; p++)
    tile->places[p] =
        (FsOpposites){FsAxisPlace(&tile->axis, p), FsAxisPlace(&tile->axis, (period - p) % period)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSineTileDestroy(FsSineTile *tile)
{
  PetscFunctionBegin;
  PetscCall(FsAxisDestroy(&tile->axis));
  PetscCall(PetscFree(tile->places));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* out = factor in, for an even number of reals. */
INLINE void Scale(size_t count, PetscReal factor, const PetscReal in[], PetscReal out[])
{
  size_t i = 0;
  for (; i + 4 <= count; i += 4) QUAD(out + i) = factor * QUAD(in + i);
  if (i < count) PAIR(out + i) = factor * PAIR(in + i);
}

/* Copies between `lanes` lines and entries, the first of which has their first node. Lines that lie
   side by side are too many streams for the hardware to see the next tile coming. */
FS_VECTORISED static void Copy(const FsSineTile *tile, FsDirection direction, PetscInt lanes,
                               const FsSineLines *lines, PetscReal entries[])
{
  const size_t width = (size_t)tile->lanes, half = width / 2;
  if (lines->lane_stride == 1 && lanes == tile->lanes) {
    PetscReal *row = lines->values;
    for (PetscInt j = 0; j < lines->count; j++, row += lines->node_stride, entries += width) {
      if (direction == FS_FORWARD) {
        __builtin_prefetch(row + 2 * width, 0, 2);
        Scale(width, 1, row, entries);
      } else Scale(width, 1, entries, row);
    }
    return;
  }
  for (size_t first = 0; first < width; first += half) {
    const size_t count = PetscMin(PetscMax((size_t)lanes, first) - first, half);
    const FsRealLines part = {lines->values + (count ? first * lines->lane_stride : 0), count,
                              lines->lane_stride, (size_t)lines->count, lines->node_stride};
    if (direction == FS_FORWARD) tile->instructions->interleave(&part, entries + first, 2);
    else tile->instructions->separate(entries + first, 2, &part);
  }
}

FS_VECTORISED static void Forward(const FsSineTile *tile, PetscInt lanes, const FsSineLines *from,
                                  PetscReal odd[])
{
  const size_t width = (size_t)tile->lanes, M = (size_t)tile->intervals;
  const size_t first = (size_t)from->first, end = first + (size_t)from->count;
  memset(odd, 0, first * width * sizeof(PetscReal));
  Copy(tile, FS_FORWARD, lanes, from, odd + first * width);
  memset(odd + end * width, 0, (M + 1 - end) * width * sizeof(PetscReal));
  for (size_t j = 1; j < M; j++) Scale(width, -1, odd + j * width, odd + (2 * M - j) * width);
  FsAxisForward(&tile->axis, odd, odd, FS_NOTHING_AHEAD);
}

FS_VECTORISED static void TimesI(const FsSineTile *tile, const PetscReal spectrum[],
                                 const FsSineLines *to, PetscReal sines[])
{
  const size_t width = (size_t)tile->lanes, half = width / 2;
  for (PetscInt p = to->first; p < to->first + to->count; p++, sines += width) {
    const PetscReal *z = spectrum + (size_t)tile->places[p].plus * width;
    if (half == 1) PAIR(sines) = (FsPair){-z[1], z[0]};
    else {
      Scale(half, -1, z + half, sines);
      Scale(half, 1, z, sines + half);
    }
  }
}

void FsSineTileTransform(const FsSineTile *tile, PetscInt lanes, const FsSineLines *from,
                         const FsSineLines *to, PetscReal scratch[])
{
  PetscReal *sines = scratch + tile->spectrum_size;
  Forward(tile, lanes, from, scratch);
  TimesI(tile, scratch, to, sines);
  Copy(tile, FS_BACKWARD, lanes, to, sines);
}

/* The spectrum is 2B − 2iA, so the symbols of the real lines multiply its imaginary parts. It is
   made odd again, or round-off would pass between lines whose symbols differ greatly. */
FS_VECTORISED static void Multiply(const FsSineTile *tile, const PetscReal symbol[],
                                   PetscReal scale, PetscReal spectrum[])
{
  const size_t width = (size_t)tile->lanes, half = width / 2, M = (size_t)tile->intervals;
  memset(spectrum + (size_t)tile->places[0].plus * width, 0, width * sizeof(PetscReal));
  memset(spectrum + (size_t)tile->places[M].plus * width, 0, width * sizeof(PetscReal));
  for (size_t p = 1; p < M; p++, symbol += width) {
    PetscReal *z = spectrum + (size_t)tile->places[p].plus * width;
    size_t l = 0;
    for (; half >= 4 && l < width; l += 4) QUAD(z + l) *= scale * QUAD(symbol + (l ^ half));
    for (; l < width; l++) z[l] *= scale * symbol[l ^ half];
    Scale(width, -1, z, spectrum + (size_t)tile->places[p].minus * width);
  }
}

void FsSineTileFilter(const FsSineTile *tile, PetscInt lanes, const FsSineLines *from,
                      const PetscReal symbol[], PetscReal scale, const FsSineLines *to,
                      PetscReal scratch[])
{
  const PetscInt modes = tile->intervals - 1;
  PetscReal *symbols = scratch + tile->spectrum_size;
  Copy(tile, FS_FORWARD, lanes, &(FsSineLines){(PetscReal *)symbol, 1, (size_t)modes, 1, modes},
       symbols);
  Forward(tile, lanes, from, scratch);
  Multiply(tile, symbols, scale, scratch);
  FsAxisBackward(&tile->axis, scratch, scratch, FS_NOTHING_AHEAD);
  Copy(tile, FS_BACKWARD, lanes, to, scratch + (size_t)to->first * (size_t)tile->lanes);
}
