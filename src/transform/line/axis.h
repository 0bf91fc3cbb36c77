/* The Fourier transform along one axis, a bundle at a time, for any period. */
#ifndef FREESPACE_TRANSFORM_LINE_AXIS_H
#define FREESPACE_TRANSFORM_LINE_AXIS_H

#include "transform/line/passes.h"

/* A line of `size` nodes is padded with zeros to `period`. Frequency p, from 0 to period − 1, has
   the wavenumber 2πp/(period h), or 2π(p + ½)/(period h) for the midpoint rule, up to a multiple of
   2π/h. Its mode counts |k| upwards from the smallest. */
typedef struct {
  PetscInt size, period;
  PetscBool midpoint;
  const FsInstructions *instructions;

  /* By place in the spectrum: k; k and sin(kh)/h with zero at the Nyquist frequency; the mode. */
  PetscReal *k, *odd, *centered;
  PetscInt *mode;

  FsPasses passes;
  PetscReal *before;         /* [size][2]: factors on the nodes, or NULL */
  PetscReal *filter, *after; /* for a period with a large prime factor; otherwise NULL */
} FsAxis;

PetscErrorCode FsAxisCreate(PetscInt size, PetscReal spacing, PetscInt period, PetscBool midpoint,
                            const FsInstructions *instructions, FsAxis *axis);
PetscErrorCode FsAxisDestroy(FsAxis *axis);

/* The number of distinct |k|. */
static inline PetscInt FsModeCount(PetscInt period, PetscBool midpoint)
{
  return midpoint ? (period + 1) / 2 : period / 2 + 1;
}

/* The frequency of −k. */
static inline PetscInt FsOppositeFrequency(PetscInt period, PetscBool midpoint, PetscInt frequency)
{
  return (period - frequency - (PetscInt)midpoint) % period;
}

/* Where a frequency lies in the spectrum. */
PetscInt FsAxisPlace(const FsAxis *axis, PetscInt frequency);

/* What an axis will need, before it exists: the entries that an array for its spectrum must have
   room for, which are more than the period; its bytes; and about the cycles of a transform. */
size_t FsAxisRoom(PetscInt size, PetscInt period);
double FsAxisBytes(PetscInt size, PetscInt period);
double FsAxisCost(PetscInt size, PetscInt period);

/* The flops of one complex line, by the usual count of 5 n log₂ n. */
double FsAxisFlops(const FsAxis *axis);

/* The line may be the spectrum's own array. Neither transform is normalised, and the second
   destroys the spectrum. */
void FsAxisForward(const FsAxis *axis, const PetscReal line[], PetscReal spectrum[], FsAhead ahead);
void FsAxisBackward(const FsAxis *axis, PetscReal spectrum[], PetscReal line[], FsAhead ahead);

#endif
