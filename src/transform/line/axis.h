/* The transform along one axis, for one complex line at a time. */
#ifndef FREESPACE_TRANSFORM_LINE_AXIS_H
#define FREESPACE_TRANSFORM_LINE_AXIS_H

#include "transform/line/ordering.h"
#include "transform/line/planner.h"
#include "transform/line/radix_pass.h"

typedef struct {
  PetscInt size;
  PetscInt extent; /* the size with the zeros that are formed */
  FsOrdering order;
  PetscReal *k, *odd; /* [period], by place in the spectrum; see FsLine */
  PetscInt *mode;
  FsResidues residues;
  fftw_plan forward, backward;
} FsAxis;

/* The reals that keep `count` complex values on whole cache lines, and rows of them from competing
   for the same cache sets. */
static inline size_t FsPitch(size_t count)
{
  return ((count + 3) / 4 | 1) * 8;
}

static inline size_t FsAxisScratch(const FsAxis *axis)
{
  return (size_t)(axis->order.halves * axis->order.radix) * axis->residues.pitch;
}

PetscErrorCode FsAxisCreate(PetscInt size, PetscReal spacing, PetscInt period, PetscBool midpoint,
                            FreeSpacePlanner planner, FsAxis *axis);
PetscErrorCode FsAxisDestroy(FsAxis *axis);

/* The line has `extent` values, and going forward those past `size` must be
   zero. Neither transform is normalised. The second destroys the spectrum. */
void FsAxisForward(const FsAxis *axis, FsStrided line, PetscReal spectrum[], PetscReal scratch[]);
void FsAxisBackward(const FsAxis *axis, PetscReal spectrum[], FsStrided line, PetscReal scratch[]);

/* Writes those zeros in a contiguous line. */
static inline void FsAxisPad(const FsAxis *axis, PetscReal line[])
{
  for (size_t i = 2 * (size_t)axis->size; i < 2 * (size_t)axis->extent; i++) line[i] = 0;
}

#endif
