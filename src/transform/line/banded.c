#include "transform/line/banded.h"

#include "base/memory.h"
#include "base/threads.h"

static size_t BlockCount(const FsBanded *matrix)
{
  return (matrix->rows + FS_BAND_ROWS - 1) / FS_BAND_ROWS;
}

static size_t ClipColumn(const FsBanded *matrix, long double column)
{
  return (size_t)PetscClipInterval(column, 0, (long double)matrix->columns);
}

PetscErrorCode FsBandedCreate(size_t rows, size_t columns, const FsBand *band, FsBanded *matrix)
{
  PetscFunctionBegin;
  *matrix = (FsBanded){.rows = rows, .columns = columns};
  const size_t blocks = BlockCount(matrix);
  PetscCall(PetscCalloc2(blocks, &matrix->first, blocks + 1, &matrix->before));
  for (size_t b = 0; b < blocks; b++) {
    const long double low = band->offset + FS_BAND_ROWS * b * band->row_step - band->reach;
    const long double high = low + (FS_BAND_ROWS - 1) * band->row_step + 2 * band->reach;
    matrix->first[b] = ClipColumn(matrix, floorl(low / band->column_step) + 1);
    matrix->before[b + 1] =
        matrix->before[b] + ClipColumn(matrix, ceill(high / band->column_step)) - matrix->first[b];
  }
  PetscCall(FsAllocate(FS_BAND_ROWS * matrix->before[blocks], &matrix->weights));
  for (size_t i = 0; i < rows; i++) {
    const size_t b = i / FS_BAND_ROWS;
    for (size_t c = matrix->before[b], j = matrix->first[b]; c < matrix->before[b + 1]; c++, j++) {
      const long double t = band->offset + i * band->row_step - j * band->column_step;
      if (fabsl(t) < band->reach)
        matrix->weights[FS_BAND_ROWS * c + i % FS_BAND_ROWS] =
            band->profile(band->context, (PetscReal)t);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsBandedDestroy(FsBanded *matrix)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(matrix->first, matrix->before));
  PetscCall(FsFree(&matrix->weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

double FsBandedFlops(const FsBanded *matrix)
{
  return 2.0 * FS_BAND_ROWS * (double)matrix->before[BlockCount(matrix)];
}

/* Strips of two vectors cover the width; the last one may overlap the one before it. */
void FsBandedMultiply(const FsBanded *matrix, const FsInstructions *instructions,
                      FsDenseShape shape, PetscInt threads, const PetscReal in[], PetscReal out[])
{
  enum { TOGETHER = 16 }; /* strips that a thread takes at a time */
  if (shape.width < 2 * instructions->lanes) instructions = &FsInstructions_Scalar;
  const size_t lanes = instructions->lanes, wide = 2 * lanes;
  const size_t tasks = shape.width ? PetscMax(shape.width / (TOGETHER * wide), 1) : 0;
  FS_PARALLEL_FOR(threads, FsLongChunk(shape.count * tasks, threads))
  for (size_t task = 0; task < shape.count * tasks; task++) {
    const size_t first = task % tasks * TOGETHER * wide;
    const size_t end = task % tasks + 1 < tasks ? first + TOGETHER * wide : shape.width;
    PetscReal *from = (PetscReal *)in + task / tasks * matrix->columns * shape.in_pitch;
    PetscReal *to = out + task / tasks * matrix->rows * shape.out_pitch;
    for (size_t start = first; start < end; start += wide) {
      const size_t at = PetscMin(start, end - wide);
      /* Strips ask in turn for the next two strips of the factor, and of the product. */
      FsAhead ahead = {from + at + 2 * wide, matrix->columns, shape.in_pitch};
      if (start / wide % 2) ahead = (FsAhead){to + at + wide, matrix->rows, shape.out_pitch};
      if (at + 3 * wide > shape.width) ahead.count = 0;
      instructions->banded(matrix, (FsStrip){from + at, shape.in_pitch, lanes}, INSERT_VALUES,
                           (FsStrip){to + at, shape.out_pitch, lanes}, ahead, NULL);
    }
  }
}
