/* The passes of residues.h, compiled once for each instruction set. The file that includes this one
   defines PASSES, the name of their table; TARGET, their attributes; the twiddle products
   TIMES(z, w) and TIMES_CONJUGATE(z, w), where w points to two complex numbers; and JOIN(a, b) and
   PART(z, a, b), which load and store the halves of a vector at two addresses. */
#include "transform/residues.h"

#include <math.h>

/* The radix, the shifts and the direction are constants wherever these are inlined. */
#define INLINE TARGET static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

enum { FORWARD = 1, BACKWARD = -1 };

/* z times −i going forward, or i going backward. */
#define QUARTER_TURN(z, direction)                                                                 \
  (SWAP_PARTS(z) * (FsQuad){direction, -(direction), direction, -(direction)})

INLINE void Transform4(FsQuad x[], size_t step, int direction)
{
  const FsQuad a = x[0] + x[2 * step], b = x[0] - x[2 * step];
  const FsQuad c = x[step] + x[3 * step], d = x[step] - x[3 * step];
  x[0] = a + c;
  x[step] = b + QUARTER_TURN(d, direction);
  x[2 * step] = a - c;
  x[3 * step] = b - QUARTER_TURN(d, direction);
}

INLINE void Transform(int radix, FsQuad x[], int direction)
{
  if (radix == 4) Transform4(x, 1, direction);
  if (radix != 8) return;
  Transform4(x, 2, direction);
  Transform4(x + 1, 2, direction);
  const FsQuad even[] = {x[0], x[2], x[4], x[6]};
  const FsQuad odd[] = {x[1], M_SQRT1_2 * (x[3] + QUARTER_TURN(x[3], direction)),
                        QUARTER_TURN(x[5], direction),
                        M_SQRT1_2 * (QUARTER_TURN(x[7], direction) - x[7])};
  UNROLLED
  for (int r = 0; r < 4; r++) {
    x[r] = even[r] + odd[r];
    x[r + 4] = even[r] - odd[r];
  }
}

/* x_n times e^(∓iπn/radix). */
INLINE void Shift(int radix, FsQuad x[], int direction)
{
  static const double cosine[] = {1, 0.92387953251128675613, M_SQRT1_2, 0.38268343236508977173, 0};
  UNROLLED
  for (int n = 1; n < radix; n++) {
    const int angle = n * 8 / radix; /* in units of π/8 */
    const double c = angle < 4 ? cosine[angle] : -cosine[8 - angle];
    const double s = direction * cosine[abs(4 - angle)];
    const FsQuad turned = SWAP_PARTS(x[n]) * (FsQuad){s, -s, s, -s};
    if (angle == 4) x[n] = turned;
    else x[n] = turned + c * x[n];
  }
}

/* Hides a running address from the compiler, which would otherwise keep one for each use. */
#define ADVANCE(address, reals) __asm__("" : "=r"(address) : "0"((address) + (reals)))

INLINE const double *Prefetch(int radix, const double *ahead, size_t step)
{
  UNROLLED
  for (int i = 0; i < radix / 2; i++) {
    __builtin_prefetch(ahead);
    ADVANCE(ahead, step);
  }
  return ahead;
}

INLINE void Split(int radix, FsShifts shifts, const FsResidues *residues, FsStrided line,
                  size_t step, double y[])
{
  const size_t length = residues->length, pitch = residues->pitch;
  const double *w = residues->twiddles;
  for (size_t pair = 0; pair < length; pair += 2) {
    const size_t j = pair + 2 <= length ? pair : length - 2;
    double *out = y + 2 * j;
    const double *z = line.values + j * step;
    FsQuad given[8];
    line.ahead = Prefetch(radix, line.ahead, line.ahead_step);
    UNROLLED
    for (int n = 0; n < radix; n++) {

      if (step == 2) given[n] = QUAD(z);
      else given[n] = JOIN(z, z + step);
      ADVANCE(z, length * step);
    }
    UNROLLED
    for (int shifted = !(shifts & FS_UNSHIFTED); shifted <= !!(shifts & FS_SHIFTED); shifted++) {
      FsQuad x[8];
      UNROLLED
      for (int n = 0; n < radix; n++) x[n] = given[n];
      if (shifted) Shift(radix, x, FORWARD);
      Transform(radix, x, FORWARD);
      UNROLLED
      for (int r = 0; r < radix; r++, w += 4) {
        if (r || shifted) x[r] = TIMES(x[r], w);
        QUAD(out) = x[r];
        ADVANCE(out, pitch);
      }
    }
  }
}

INLINE void Merge(int radix, FsShifts shifts, const FsResidues *residues, const double y[],
                  FsStrided line, size_t step)
{
  const size_t length = residues->length, pitch = residues->pitch;
  const double *w = residues->twiddles;
  for (size_t pair = 0; pair < length; pair += 2) {
    const size_t j = pair + 2 <= length ? pair : length - 2;
    const double *in = y + 2 * j;
    double *z = line.values + j * step;
    FsQuad sum[8];
    line.ahead = Prefetch(radix, line.ahead, line.ahead_step);
    UNROLLED
    for (int shifted = !(shifts & FS_UNSHIFTED); shifted <= !!(shifts & FS_SHIFTED); shifted++) {
      FsQuad x[8];
      UNROLLED
      for (int r = 0; r < radix; r++, w += 4) {
        x[r] = QUAD(in);
        ADVANCE(in, pitch);
        if (r || shifted) x[r] = TIMES_CONJUGATE(x[r], w);
      }
      Transform(radix, x, BACKWARD);
      if (shifted) Shift(radix, x, BACKWARD);
      UNROLLED
      for (int n = 0; n < radix; n++) {
        if (shifted && shifts == FS_BOTH_SHIFTS) sum[n] += x[n];
        else sum[n] = x[n];
      }
    }
    UNROLLED
    for (int n = 0; n < radix; n++) {

      if (step == 2) QUAD(z) = sum[n];
      else PART(sum[n], z, z + step);
      ADVANCE(z, length * step);
    }
  }
}

#define BY_SHIFTS(pass, radix, ...)                                                                \
  if (residues->shifts == FS_BOTH_SHIFTS) pass(radix, FS_BOTH_SHIFTS, residues, __VA_ARGS__);      \
  else if (residues->shifts == FS_SHIFTED) pass(radix, FS_SHIFTED, residues, __VA_ARGS__);         \
  else pass(radix, FS_UNSHIFTED, residues, __VA_ARGS__)

#define SPECIALISE(pass, ...)                                                                      \
  if (residues->radix == 8) {                                                                      \
    BY_SHIFTS(pass, 8, __VA_ARGS__);                                                               \
  } else if (residues->radix == 4) {                                                               \
    BY_SHIFTS(pass, 4, __VA_ARGS__);                                                               \
  } else {                                                                                         \
    BY_SHIFTS(pass, 1, __VA_ARGS__);                                                               \
  }

TARGET static void SplitAny(const FsResidues *residues, const FsStrided *line, double y[])
{
  if (line->step == 2) {
    SPECIALISE(Split, *line, 2, y)
  } else {
    SPECIALISE(Split, *line, line->step, y)
  }
}

TARGET static void MergeAny(const FsResidues *residues, const double y[], const FsStrided *line)
{
  if (line->step == 2) {
    SPECIALISE(Merge, y, *line, 2)
  } else {
    SPECIALISE(Merge, y, *line, line->step)
  }
}

const FsResiduePasses PASSES = {SplitAny, MergeAny};
