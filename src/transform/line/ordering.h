/* The order in which the frequencies of an axis lie in its spectrum.

   A line of N values is padded with zeros to the period P. If P ≥ 2N the zeros are never formed:
   the even and the odd frequencies are two halves, each a transform of length P/2, and the spectrum
   holds one after the other. Within a half they are grouped by residue; see radix_pass.h. A
   convolution does not mind the order, so it is never undone. */
#ifndef FREESPACE_TRANSFORM_LINE_ORDERING_H
#define FREESPACE_TRANSFORM_LINE_ORDERING_H

#include "base/compat.h"

typedef struct {
  PetscInt period;
  PetscInt halves, radix, length; /* their product is the period; the last is FFTW's */
  PetscBool midpoint;
} FsOrdering;

FsOrdering FsChooseOrdering(PetscInt size, PetscInt period, PetscBool midpoint);

/* The time for each value, relative to a length that FFTW does in one kernel. */
double FsOrderingCost(const FsOrdering *order);

/* The number of distinct |k|. */
static inline PetscInt FsModeCount(PetscInt period, PetscBool midpoint)
{
  return midpoint ? (period + 1) / 2 : period / 2 + 1;
}

/* Where frequency p, from 0 to period − 1, lies in the spectrum. */
static inline PetscInt FsPlace(const FsOrdering *o, PetscInt p)
{
  const PetscInt i = p / o->halves;
  return (p % o->halves * o->radix + i % o->radix) * o->length + i / o->radix;
}

/* The place of the frequency opposite to p. */
static inline PetscInt FsMirrorPlace(const FsOrdering *o, PetscInt p)
{
  return FsPlace(o, (o->period - p - o->midpoint) % o->period);
}

#endif
