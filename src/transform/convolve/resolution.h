/* How well a box holds a field, and how well a grid resolves it. */
#ifndef FREESPACE_TRANSFORM_CONVOLVE_RESOLUTION_H
#define FREESPACE_TRANSFORM_CONVOLVE_RESOLUTION_H

#include "transform/convolve/fourier.h"

/* Both ratios are 0 for a zero field, and NaN for one that is not finite. */
typedef struct {
  PetscReal face;     /* the largest magnitude on the faces of the box, over the peak */
  PetscReal spectrum; /* the same in the spectrum, at the two highest |k| of each axis */
  PetscInt face_axis, spectrum_axis; /* where each is largest */
} FsResolution;

/* Collective. `periodic` is an engine of the field's kind on FsPeriodicLattice(). */
PetscErrorCode FsMeasureResolution(const FsGrid *grid, FsFourier *periodic, FsFieldKind kind,
                                   const PetscReal field[], PetscInt stride,
                                   FsResolution *resolution);

#endif
