/* The passes around FFTW's transforms.

   A line of M = radix × length values has the frequencies i + s, for i < M and a shift s of 0 or ½.
   Those with i = r + radix q, for one residue r, are a transform of the shorter length:

     X(i + s) = Σ_j e^(−2πi qj/length) y_r(j),
     y_r(j) = e^(−2πi (r + s) j/M) Σ_n e^(−2πi (r + s) n/radix) x(j + n length).

   Splitting forms the y_r, for one shift or for both, in one pass over the line; merging is its
   adjoint. So zero padding costs no pass of its own, and FFTW gets lengths that it does in one. */
#ifndef FREESPACE_TRANSFORM_LINE_RADIX_PASS_H
#define FREESPACE_TRANSFORM_LINE_RADIX_PASS_H

#include "base/compat.h"

typedef struct FsInstructions FsInstructions;

typedef enum { FS_UNSHIFTED = 1, FS_SHIFTED = 2, FS_BOTH_SHIFTS = 3 } FsShifts;

/* The passes take a vector's lanes of j at a time, and may end on a group that overlaps. */
typedef struct {
  int radix;  /* 1, 4 or 8; with FS_UNSHIFTED also 9, 10 or 12 */
  int filled; /* the values of n that the line has; the rest are zeros. All, with both shifts */
  FsShifts shifts;
  size_t length; /* at least 2 */
  size_t pitch;  /* reals from one y_r to the next */
  const FsInstructions *instructions;
  double *twiddles; /* [group of j][shift][r][lane][2], and one more real */
} FsResidues;

/* Fills in the last two. */
PetscErrorCode FsResiduesSetUp(FsResidues *residues, const FsInstructions *instructions);
PetscErrorCode FsResiduesDestroy(FsResidues *residues);

/* A line, with `step` reals from one value to the next. While a pass works on it, it prefetches as
   many bytes again from `ahead`, in cache lines that lie `ahead_step` reals apart. */
typedef struct {
  double *values;
  size_t step;
  const double *ahead;
  size_t ahead_step;
} FsStrided;

/* A contiguous line, and the one that will be needed next. */
static inline FsStrided FsContiguous(double values[], const double next[])
{
  return (FsStrided){values, 2, next ? next : values, 8};
}

#endif
