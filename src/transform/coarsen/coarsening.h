/* Carries the long waves of a field to a coarser grid, and back.

   Going down, a coarse node takes the sum of the values around it, weighted on each axis by a
   window w. Going up is the transpose. For a wave below the coarse grid's Nyquist frequency, a
   round trip is a multiplication by the window's response on each axis, and aliases are below
   round-off. */
#ifndef FREESPACE_TRANSFORM_COARSEN_COARSENING_H
#define FREESPACE_TRANSFORM_COARSEN_COARSENING_H

#include "grid/grid.h"

/* The window's width, in coarse spacings. */
enum { FS_WINDOW_NODES = 22 };

/* The grid of this spacing that covers `fine` and the window around it, on the same ranks. Some
   of them may own no node. */
FsGrid FsCoarseGrid(const FsGrid *fine, PetscReal spacing);

/* The factor of a round trip along one axis, for the wavenumber k ≤ π/H. */
PetscReal FsCoarseningResponse(const FsGrid *fine, const FsGrid *coarse, PetscInt axis,
                               PetscReal k);

typedef struct FsCoarsening FsCoarsening;

/* The bytes that it holds on this rank. */
double FsCoarseningBytes(const FsGrid *fine, const FsGrid *coarse, PetscInt threads);

/* Collective. */
PetscErrorCode FsCoarseningCreate(const FsGrid *fine, const FsGrid *coarse, PetscInt threads,
                                  FsCoarsening **coarsening);
PetscErrorCode FsCoarseningDestroy(FsCoarsening **coarsening);

/* The field on the coarse grid's owned box. */
PetscReal *FsCoarseField(const FsCoarsening *coarsening);

/* Collective; neither allocates. The first sets the coarse field, and the second adds to `fine`,
   which has `stride` reals from node to node. */
PetscErrorCode FsCoarsen(FsCoarsening *coarsening, const PetscReal fine[], PetscInt stride);
PetscErrorCode FsAddRefined(FsCoarsening *coarsening, PetscReal fine[], PetscInt stride);

#endif
