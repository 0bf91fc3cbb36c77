/* The spectrum of a convolution tensor that is even on every axis. */
#ifndef FREESPACE_TRANSFORM_CONVOLVE_TENSOR_H
#define FREESPACE_TRANSFORM_CONVOLVE_TENSOR_H

#include "transform/convolve/fourier.h"

/* Replaces each of `count` values of k², or of r², by a function of it. */
typedef void FsRadialFn(const void *context, size_t count, PetscReal values[]);

/* T(x) = (the midpoint rule for the inverse transform of `symbol`) + profile(|x|) + constant.
   On a grid with periodic axes, that describes the mean over them, with |x| taken along the others.
 */
typedef struct {
  FsRadialFn *symbol;
  FsRadialFn *ripple_symbol; /* takes its place where a periodic axis has k ≠ 0 */
  /* Of the midpoint rule, in nodes; even, and 0 on periodic axes. A tensor without a profile may
     have 0 on an axis whose padding is longer than its range, and is then sampled on the lattice
     itself. */
  PetscInt period[3];
  FsRadialFn *profile; /* may be NULL */
  /* The profile at one r² in extended precision, for grids with thin axes; may be NULL. */
  long double (*precise_profile)(const void *context, long double r2);
  PetscReal constant; /* enters the spectrum at k = 0 alone, so its size costs no accuracy */
  const void *context;
  FreeSpacePlanner planner; /* for the cosine transforms */
} FsTensor;

/* Collective. Gives this rank's `share` of the tensor's spectrum on a lattice whose periods are
   even where there is a midpoint rule, to be freed by FsFree(). The share counts modes, with the
   grid's axes in reverse order. */
PetscErrorCode FsTensorSpectrum(const FsGrid *grid, const FsLattice *lattice,
                                const FsTensor *tensor, const FsBox *share, PetscReal **spectrum);

#endif
