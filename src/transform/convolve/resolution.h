/* How well a box holds a field, and how well a grid resolves it. An axis's limit is its largest
   wavenumber, K = π/h, and its edge is its two highest modes. */
#ifndef FREESPACE_TRANSFORM_CONVOLVE_RESOLUTION_H
#define FREESPACE_TRANSFORM_CONVOLVE_RESOLUTION_H

#include "transform/convolve/fourier.h"

/* The ratios are 0 for a zero field, and NaN for one that is not finite. An axis that wraps has no
   faces. */
typedef struct {
  PetscReal face;     /* the largest magnitude on the faces of the box, over the peak */
  PetscReal spectrum; /* the largest magnitude on the edges of the spectrum, over its peak */
  PetscInt face_axis, spectrum_axis; /* where each is largest */
  PetscReal sides[3][2];             /* `face` for the lower and the upper face of each axis */
  PetscReal peak;                    /* the field's largest magnitude */
} FsResolution;

/* Octave 0 is mode 0, octave n > 0 has the modes from 2ⁿ⁻¹ to 2ⁿ − 1, and the last has the rest. */
enum { FS_OCTAVES = 16 };

/* The spectrum Σ f e^(−ik·x) towards the limit of one axis, in units of the field's peak. */
typedef struct {
  PetscReal k[2];       /* two wavenumbers, near 0.6 K and 0.9 K */
  PetscReal largest[2]; /* the largest magnitude from each of them to K */
  PetscReal peak;       /* the largest magnitude anywhere */

  /* How the magnitude spreads over the edge, by the octaves of the next axis and of the one after,
     cyclically. The entries add up to its mean over its largest value. */
  PetscReal spread[FS_OCTAVES][FS_OCTAVES];
} FsTail;

/* All collective. `periodic` is an engine of the field's kind on FsPeriodicLattice(), with
   `threads` threads. Each makes one forward transform, and the last also its inverse. */
PetscErrorCode FsMeasureResolution(const FsGrid *grid, FsFourier *periodic, FsFieldKind kind,
                                   const PetscReal field[], PetscInt stride,
                                   FsResolution *resolution);

PetscErrorCode FsMeasureTails(const FsGrid *grid, FsFourier *periodic, FsFieldKind kind,
                              PetscInt threads, const PetscReal field[], PetscInt stride,
                              FsResolution *resolution, FsTail tails[3]);

/* The peak of the part of a field with |k| > ¾ K along `axis`, over the sum of its waves'
   amplitudes. That is near 1 for one sharp feature, and small for many, or for noise. */
PetscErrorCode FsMeasureCoherence(const FsGrid *grid, FsFourier *periodic, FsFieldKind kind,
                                  PetscInt axis, const PetscReal field[], PetscInt stride,
                                  PetscReal *coherence);

/* The largest magnitude among `count` nodes that lie `stride` reals apart, or infinity if one is
   not finite. */
PetscReal FsLargestMagnitude(FsFieldKind kind, const PetscReal field[], PetscInt stride,
                             size_t count);

#endif
