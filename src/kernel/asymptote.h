/* What a user's kernel does far away, which the images along periodic axes feel: its profile at
   large r, and its symbol as k → 0. Both searches stop if a sample fails, and leave its reason. */
#ifndef FREESPACE_KERNEL_ASYMPTOTE_H
#define FREESPACE_KERNEL_ASYMPTOTE_H

#include "kernel/adaptive.h"

typedef enum { FS_TAIL_CONVERGES, FS_TAIL_TOO_SLOW, FS_TAIL_DIVERGES } FsTail;

/* Whether the profile can be integrated over `axes` dimensions out to infinity. If so, *extent
   rises to the distance past which that integral is round-off. `finest` is the grid's shortest
   length. */
FsTail FsFindExtent(FsSampleFn *profile, void *context, PetscInt axes, PetscReal finest,
                    PetscReal *extent, char reason[FS_REASON_LENGTH]);

/* The symbol's limit at k = 0, or zero if it has none, found from the wavenumber `start` downwards.
 *error is its uncertainty, relative to the larger of it and the symbol at `start`. */
PetscReal FsFindLimit(FsSampleFn *symbol, void *context, PetscReal start, PetscReal *error,
                      char reason[FS_REASON_LENGTH]);

#endif
