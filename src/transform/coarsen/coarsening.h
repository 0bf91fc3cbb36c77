/* Carries the long waves of a field to a coarser grid, and back.

   Going down, a coarse node takes the sum of the values around it, weighted on each axis by a
   window w. Going up is the transpose. For a wave well below the coarse grid's Nyquist frequency, a
   round trip is a multiplication by the window's response on each axis. The window wraps around a
   periodic axis. An axis whose two spacings are equal has no window.

   The step along x is taken while the engine has the lines in cache; see FsRider. */
#ifndef FREESPACE_TRANSFORM_COARSEN_COARSENING_H
#define FREESPACE_TRANSFORM_COARSEN_COARSENING_H

#include "transform/distribute/decomposition.h"

/* The semicircle of semicircle.h at u = x/reach. Its spectrum ends at the wavenumber beta/reach. */
typedef struct {
  PetscReal beta, reach;
} FsWindow;

/* The grid that covers `fine` and the window around it, on the same ranks, some of which may own no
   node. Its spacings are at most `spacing`, but an axis that would not get fewer nodes stays. */
FsGrid FsCoarseGrid(const FsGrid *fine, FsWindow window, PetscReal spacing);

/* The factor of a round trip along one axis, for the wavenumber k. */
PetscReal FsCoarseningResponse(const FsGrid *fine, const FsGrid *coarse, FsWindow window,
                               PetscInt axis, PetscReal k);

/* Several fields may be on their way up at once, each in its own slot. */
enum { FS_COARSE_SLOTS = 4 };

typedef struct FsCoarsening FsCoarsening;

/* The bytes that it holds on this rank, with one slot. */
double FsCoarseningBytes(const FsGrid *fine, const FsDecomposition *decomposition,
                         const FsGrid *coarse, FsWindow window);

/* Collective. The fine field lies in the decomposition's blocks of lines. */
PetscErrorCode FsCoarseningCreate(const FsGrid *fine, const FsDecomposition *decomposition,
                                  const FsGrid *coarse, FsWindow window, PetscInt threads,
                                  FsCoarsening **coarsening);
PetscErrorCode FsCoarseningDestroy(FsCoarsening **coarsening);

/* Gives a slot's field on the coarse grid's owned box. The first call for a slot other than 0
   allocates it. */
PetscErrorCode FsCoarseningGetField(FsCoarsening *coarsening, PetscInt slot, PetscReal **field);

/* Down: the first takes the x-lines of a pair of blocks, and may run inside OpenMP threads. When
   all have been taken, the second, which is collective, sets the field of slot 0. */
void FsCoarsenLines(const FsCoarsening *coarsening, size_t pair, const PetscReal nodes[],
                    const FsRealLines *upcoming);
PetscErrorCode FsCoarsen(FsCoarsening *coarsening);

/* Up: the same steps in reverse, for the field of one slot. The second adds to `nodes`. */
PetscErrorCode FsRefine(FsCoarsening *coarsening, PetscInt slot);
void FsAddRefinedLines(const FsCoarsening *coarsening, PetscInt slot, size_t pair,
                       PetscReal nodes[], const FsRealLines *upcoming);

#endif
