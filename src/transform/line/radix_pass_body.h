/* The passes of radix_pass.h for one instruction set; see instructions.h. The radix and the shifts
   are constants wherever the first two are inlined. */
#include "transform/line/butterflies_body.h"
#include "transform/line/instructions.h"

/* Hides a running address from the compiler, which would otherwise keep one for each use. */
#define ADVANCE(address, reals) __asm__("" : "=r"(address) : "0"((address) + (reals)))

TARGET INLINE const double *Prefetch(int radix, const double *ahead, size_t step)
{
  UNROLLED
  for (int i = 0; i < PetscMin(radix, 8) * LANES / 4; i++) {
    __builtin_prefetch(ahead);
    ADVANCE(ahead, step);
  }
  return ahead;
}

TARGET INLINE void Split(int radix, FsShifts shifts, const FsResidues *residues, FsStrided line,
                         size_t step, double y[])
{
  const size_t length = residues->length, pitch = residues->pitch;
  const int filled = shifts == FS_BOTH_SHIFTS ? radix : residues->filled;
  const double *w = residues->twiddles;
  for (size_t group = 0; group < length; group += LANES) {
    const size_t j = PetscMin(group, length - LANES);
    double *out = y + 2 * j;
    const double *z = line.values + j * step;
    Vector given[LARGEST_RADIX];
    line.ahead = Prefetch(radix, line.ahead, line.ahead_step);
    UNROLLED
    for (int n = 0; n < radix; n++) {
      if (n >= filled) given[n] = (Vector){0};
      else if (step == 2) given[n] = *(const Vector *)z;
      else given[n] = JOIN(z, step);
      ADVANCE(z, length * step);
    }
    UNROLLED
    for (int shifted = !(shifts & FS_UNSHIFTED); shifted <= !!(shifts & FS_SHIFTED); shifted++) {
      Vector x[LARGEST_RADIX];
      UNROLLED
      for (int n = 0; n < radix; n++) x[n] = given[n];
      if (shifted) Shift(radix, x, FORWARD);
      Transform(radix, x, FORWARD);
      UNROLLED
      for (int r = 0; r < radix; r++, w += 2 * LANES) {
        if (r || shifted) x[r] = TIMES(x[r], w);
        *(Vector *)out = x[r];
        ADVANCE(out, pitch);
      }
    }
  }
}

TARGET INLINE void Merge(int radix, FsShifts shifts, const FsResidues *residues, const double y[],
                         FsStrided line, size_t step)
{
  const size_t length = residues->length, pitch = residues->pitch;
  const int filled = shifts == FS_BOTH_SHIFTS ? radix : residues->filled;
  const double *w = residues->twiddles;
  for (size_t group = 0; group < length; group += LANES) {
    const size_t j = PetscMin(group, length - LANES);
    const double *in = y + 2 * j;
    double *z = line.values + j * step;
    Vector sum[LARGEST_RADIX];
    line.ahead = Prefetch(radix, line.ahead, line.ahead_step);
    UNROLLED
    for (int shifted = !(shifts & FS_UNSHIFTED); shifted <= !!(shifts & FS_SHIFTED); shifted++) {
      Vector x[LARGEST_RADIX];
      UNROLLED
      for (int r = 0; r < radix; r++, w += 2 * LANES) {
        x[r] = *(const Vector *)in;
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
      if (n >= filled) break;
      if (step == 2) *(Vector *)z = sum[n];
      else PART(sum[n], z, step);
      ADVANCE(z, length * step);
    }
  }
}

#define BY_SHIFTS(pass, radix, ...)                                                                \
  if (residues->shifts == FS_BOTH_SHIFTS) pass(radix, FS_BOTH_SHIFTS, residues, __VA_ARGS__);      \
  else if (residues->shifts == FS_SHIFTED) pass(radix, FS_SHIFTED, residues, __VA_ARGS__);         \
  else pass(radix, FS_UNSHIFTED, residues, __VA_ARGS__)

#define SPECIALISE(pass, ...)                                                                      \
  if (residues->radix == 12) {                                                                     \
    pass(12, FS_UNSHIFTED, residues, __VA_ARGS__);                                                 \
  } else if (residues->radix == 10) {                                                              \
    pass(10, FS_UNSHIFTED, residues, __VA_ARGS__);                                                 \
  } else if (residues->radix == 9) {                                                               \
    pass(9, FS_UNSHIFTED, residues, __VA_ARGS__);                                                  \
  } else if (residues->radix == 8) {                                                               \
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
