/* The product of banded.h for one instruction set; see instructions.h. */
#include "base/simd.h"
#include "transform/line/instructions.h"

TARGET static void MultiplyStrip(const FsBanded *matrix, const double in[], double out[],
                                 const FsStream ahead[2])
{
  enum { REALS = 2 * LANES };
  const size_t blocks = FsBandedBlocks(matrix);
  const size_t each[] = {ahead[0].count / blocks + 1, ahead[1].count / blocks + 1};
  for (size_t b = 0; b < blocks; b++, out += FS_BLOCK * FS_STRIP) {
    UNROLLED
    for (int s = 0; s < 2; s++) {
      for (size_t i = b * each[s]; i < PetscMin((b + 1) * each[s], ahead[s].count); i++) {
        __builtin_prefetch(ahead[s].next + i * ahead[s].step);
        __builtin_prefetch(ahead[s].next + i * ahead[s].step + FS_STRIP / 2);
      }
    }
    const double *end = matrix->weights + FS_BLOCK * matrix->before[b + 1];
    for (size_t line = 0; line < FS_STRIP; line += 2 * REALS) {
      Vector sum[FS_BLOCK][2] = {{{0}}};
      const double *x = in + FS_STRIP * matrix->first[b] + line;
      for (const double *w = matrix->weights + FS_BLOCK * matrix->before[b]; w < end;
           w += FS_BLOCK, x += FS_STRIP) {
        const Vector low = *(const Vector *)x, high = *(const Vector *)(x + REALS);
        UNROLLED
        for (int r = 0; r < FS_BLOCK; r++) {
          sum[r][0] += w[r] * low;
          sum[r][1] += w[r] * high;
        }
      }
      UNROLLED
      for (int r = 0; r < FS_BLOCK; r++) {
        *(Vector *)(out + FS_STRIP * r + line) = sum[r][0];
        *(Vector *)(out + FS_STRIP * r + line + REALS) = sum[r][1];
      }
    }
  }
}
