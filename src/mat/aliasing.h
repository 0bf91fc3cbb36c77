/* An estimate of the error that a grid causes by missing the tail of a density's spectrum. */
#ifndef FREESPACE_MAT_ALIASING_H
#define FREESPACE_MAT_ALIASING_H

#include "method/method.h"
#include "transform/convolve/resolution.h"

/* The largest errors that one axis causes, if the waves that it misses all add up at one node. */
typedef struct {
  PetscReal potential, gradient; /* absolute, for a density whose peak is 1 */
  PetscReal charge;              /* relative: that of the density's integral */
  /* Relative, and in the gradient alone: the padded kernel has a kink where its period ends, and a
     spectral derivative spreads that over the box through the waves at the grid's limit. */
  PetscReal ringing;
} FsAliasing;

/* Not collective, and the same on every rank. The problem must have been set up. */
FsAliasing FsEstimateAliasing(const FsProblem *problem, PetscInt axis, const FsTail *tail);

#endif
