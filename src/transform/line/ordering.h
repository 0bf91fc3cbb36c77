/* How the frequencies of an axis are counted; see FsAxis. */
#ifndef FREESPACE_TRANSFORM_LINE_ORDERING_H
#define FREESPACE_TRANSFORM_LINE_ORDERING_H

#include "base/compat.h"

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

#endif
