/* The product of banded.h; see instructions.h. */
#include "transform/line/banded.h"

/* Asks for the next `reals` of each line, as far as they go. */
INLINE void PrefetchLines(size_t reals, FsRealLines *lines)
{
  const size_t end = PetscMin(reals, lines->length);
  for (size_t at = 0; at < end; at += CACHE_LINE) {
    UNROLLED
    for (size_t l = 0; l < LANES; l++)
      if (l < lines->count) __builtin_prefetch(lines->first + l * lines->pitch + at, 0, 2);
  }
  lines->first += end;
  lines->length -= end;
}

TARGET static void MultiplyBanded(const FsBanded *given, FsStrip in, InsertMode mode, FsStrip out,
                                  FsAhead ahead, const FsRealLines *upcoming)
{
  const FsBanded matrix = *given;
  const PetscReal *w = matrix.weights;
  const size_t runs = ahead.count * FS_BAND_ROWS / (matrix.rows + 1) + 1;
  FsRealLines lines = upcoming ? *upcoming : (FsRealLines){0};
  lines.length *= lines.stride;
  const size_t reals =
      (lines.length * FS_BAND_ROWS / (matrix.rows + 1) / CACHE_LINE + 1) * CACHE_LINE;
  for (size_t b = 0, row = 0; row < matrix.rows; b++, row += FS_BAND_ROWS) {
    Prefetch(PetscMin(runs, ahead.count), &ahead);
    if (lines.length) PrefetchLines(reals, &lines);
    Entry sum[FS_BAND_ROWS];
    UNROLLED
    for (int r = 0; r < FS_BAND_ROWS; r++) sum[r] = (Entry){(Vector){0}, (Vector){0}};
    const PetscReal *x = in.values + in.step * matrix.first[b];
    const PetscReal *end = matrix.weights + FS_BAND_ROWS * matrix.before[b + 1];
#pragma GCC unroll 2
    for (; w < end; w += FS_BAND_ROWS, x += in.step) {
      const Vector one = *(const Vector *)x, other = *(const Vector *)(x + in.twin);
      UNROLLED
      for (int r = 0; r < FS_BAND_ROWS; r++) {
        sum[r].re += w[r] * one;
        sum[r].im += w[r] * other;
      }
    }
    UNROLLED
    for (size_t r = 0; r < FS_BAND_ROWS; r++) {
      if (row + r >= matrix.rows) break;
      Vector *one = (Vector *)(out.values + (row + r) * out.step);
      Vector *other = (Vector *)(out.values + (row + r) * out.step + out.twin);
      if (mode == ADD_VALUES) sum[r] = (Entry){sum[r].re + *one, sum[r].im + *other};
      *one = sum[r].re;
      *other = sum[r].im;
    }
  }
}
