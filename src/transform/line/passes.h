/* The fast Fourier transform of a bundle, for lengths without a large prime factor.

   A pass turns a run of radix × span entries into `radix` runs of `span`. Run r is a line whose own
   transform gives the frequencies r, r + radix, r + 2 radix, … (decimation in frequency):

     y_r(j) = e^(−2πi rj/(radix span)) Σ_n e^(−2πi rn/radix) x(j + n span).

   The passes leave the frequencies out of order. A convolution does not mind, so that is never
   undone; the backward transform is the adjoint. The first pass also stands in for the zeros that
   pad a line. docs/performance.md compares the speed with FFTW's. */
#ifndef FREESPACE_TRANSFORM_LINE_PASSES_H
#define FREESPACE_TRANSFORM_LINE_PASSES_H

#include "transform/line/instructions.h"

enum { FS_LARGEST_RADIX = 47, FS_MOST_PASSES = 32 };

struct FsPass {
  int radix;
  size_t span;
  PetscReal *twiddles; /* [j < span][0 < r < radix][2]: the first factor above */
  PetscReal *roots;    /* [0 < r ≤ radix/2][0 < n ≤ radix/2][2]: the second */
};

typedef struct {
  size_t length;
  int count;
  FsPass pass[FS_MOST_PASSES];
} FsPasses;

/* About the processor cycles for each entry of a transform, or infinity if the length has a prime
   factor above FS_LARGEST_RADIX. It depends on nothing but the length. */
double FsPassesCost(PetscInt length);

/* The even length of at least `minimum` that is cheapest to pad to. */
PetscInt FsCheapLength(PetscInt minimum);

/* The length must have a finite cost. */
PetscErrorCode FsPassesCreate(PetscInt length, FsPasses *passes);
PetscErrorCode FsPassesDestroy(FsPasses *passes);

/* Drops the last pass from a shallow copy, for a multiplication to make, and gives its radix. If
   that pass cannot be left, it gives 1. */
int FsLeaveLastPass(FsPasses *copy);

/* Where a frequency, from 0 to length − 1, lies in the spectrum. */
PetscInt FsPassesPlace(const FsPasses *passes, PetscInt frequency);

/* The line has `size` entries, and may be the spectrum's own array. Neither transform is
   normalised, and the second destroys the spectrum. */
void FsPassesForward(const FsPasses *passes, const FsInstructions *instructions, size_t size,
                     const PetscReal line[], PetscReal spectrum[], FsAhead ahead);
void FsPassesBackward(const FsPasses *passes, const FsInstructions *instructions, size_t size,
                      PetscReal spectrum[], PetscReal line[], FsAhead ahead);

/* Writes e^(−2πi numerator/denominator) as two reals, correct to the last digit. */
void FsUnitRoot(PetscInt64 numerator, PetscInt64 denominator, PetscReal root[2]);

#endif
