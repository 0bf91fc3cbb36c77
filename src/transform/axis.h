/* The transform along one axis, for one contiguous complex line at a time.

   A line of N values is padded with zeros to the period P. If P ≥ 2N the zeros are never formed:
   the even frequencies are the transform of length P/2 of the line itself, and the odd ones that of
   the line times e^(−2πij/P). The spectrum holds the two halves one after the other. */
#ifndef FREESPACE_TRANSFORM_AXIS_H
#define FREESPACE_TRANSFORM_AXIS_H

#include "transform/planner.h"

typedef struct {
  PetscInt size, period;
  PetscInt halves, length; /* period = halves × length, the length of FFTW's transforms */
  PetscBool midpoint;
  PetscReal *twist;   /* [size][2], for the odd half or the midpoint rule; otherwise NULL */
  PetscReal *k, *odd; /* [period], by place in the spectrum; see FsLine */
  PetscInt *mode;
  fftw_plan forward, backward;
} FsAxis;

static inline PetscInt FsAxisHalves(PetscInt size, PetscInt period, PetscBool midpoint)
{
  return !midpoint && period % 2 == 0 && period / 2 >= size ? 2 : 1;
}

/* The number of distinct |k|. */
static inline PetscInt FsModeCount(PetscInt period, PetscBool midpoint)
{
  return midpoint ? (period + 1) / 2 : period / 2 + 1;
}

/* Where frequency p, from 0 to period − 1, lies in the spectrum. */
static inline PetscInt FsAxisPlace(const FsAxis *axis, PetscInt p)
{
  return p % axis->halves * axis->length + p / axis->halves;
}

/* The reals that keep `count` complex values on whole cache lines, and rows of them from competing
   for the same cache sets. */
static inline size_t FsPitch(size_t count)
{
  return ((count + 3) / 4 | 1) * 8;
}

static inline size_t FsAxisScratch(const FsAxis *axis)
{
  return 2 * FsPitch((size_t)axis->length);
}

PetscErrorCode FsAxisCreate(PetscInt size, PetscReal spacing, PetscInt period, PetscBool midpoint,
                            FreeSpacePlanner planner, FsAxis *axis);
PetscErrorCode FsAxisDestroy(FsAxis *axis);

/* Neither is normalised. The second destroys the spectrum. */
void FsAxisForward(const FsAxis *axis, const PetscReal line[], PetscReal spectrum[],
                   PetscReal scratch[]);
void FsAxisBackward(const FsAxis *axis, PetscReal spectrum[], PetscReal line[],
                    PetscReal scratch[]);

#endif
