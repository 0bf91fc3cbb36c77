/* A Chebyshev table of an arbitrary radial function f(s), whose panels are octaves halved until the
   function is resolved. It may be singular at the origin, and have kinks and jumps. */
#ifndef FREESPACE_KERNEL_ADAPTIVE_H
#define FREESPACE_KERNEL_ADAPTIVE_H

#include "kernel/chebyshev.h"

enum { FS_GAUSS_POINTS = FS_BATCH };

/* The integrals of f s^(d−1), and of its magnitude, from 0 to the upper end of a panel. */
typedef struct {
  PetscReal mass, size;
} FsMass;

typedef struct {
  PetscInt dim;
  FsChebyshev table;
  FsMass *below;   /* [panel] */
  PetscReal core;  /* the mass below the first panel */
  PetscReal power; /* if that diverges, the p ≥ 0 of f ~ s^(−d−p), and otherwise −1 */
  PetscReal error; /* the relative noise that no halving removed */
  PetscReal node[FS_GAUSS_POINTS], weight[FS_GAUSS_POINTS]; /* Gauss's rule on [0, 1] */
} FsAdaptive;

/* Gives f(s) and a bound on its round-off, or else says why not and returns false. */
enum { FS_REASON_LENGTH = 320 };
typedef PetscBool FsSampleFn(void *context, PetscReal s, PetscReal *value, PetscReal *noise,
                             char reason[FS_REASON_LENGTH]);

typedef struct {
  const char *name; /* for messages */
  FsSampleFn *sample;
  void *context;
  PetscInt dim;
  PetscReal top;    /* the largest s */
  PetscReal finest; /* structure on a shorter scale counts by its mass alone */
  PetscBool entire; /* it has none, and is costly to sample */
} FsAdaptiveSource;

/* Not collective. If it cannot resolve the function, it leaves the cause in `reason`. */
PetscErrorCode FsAdaptiveCreate(const FsAdaptiveSource *source, FsAdaptive *fitted,
                                char reason[FS_REASON_LENGTH]);
PetscErrorCode FsAdaptiveDestroy(FsAdaptive *fitted);

#endif
