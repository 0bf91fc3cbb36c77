/* The search space of the mode solver: a basis for each sector, with L times it, and the small
   matrices of the problem on it. The bases are not orthogonal. Functions are collective. */
#ifndef FREESPACE_NLS_MODES_SUBSPACE_H
#define FREESPACE_NLS_MODES_SUBSPACE_H

#include "nls/modes/columns.h"
#include "nls/modes/linearization.h"
#include "nls/modes/ritz.h"

typedef struct {
  size_t count;               /* of the columns in use */
  PetscReal **basis, **image; /* the columns, and L times them */
  FsDense *gram, *hessian;    /* ⟨x, y⟩ and ⟨x, Ly⟩/unit */
} FsSector;

/* Zero-initialise it. */
typedef struct {
  const FsLinearization *problem;
  size_t capacity; /* of a sector */
  FsSector sector[2];
  FsDense *cross; /* ⟨f, g⟩ between two sectors, or ⟨x, iy⟩ within one */
  FsPool pool;
  PetscReal *storage, **columns;
} FsSubspace;

/* Refuses a subspace that will not fit in memory. */
PetscErrorCode FsSubspaceCreate(const FsLinearization *problem, size_t capacity,
                                FsSubspace *subspace);
PetscErrorCode FsSubspaceDestroy(FsSubspace *subspace);

/* The sector of half 0 or 1 of a mode. */
static inline FsSector *FsSectorOf(FsSubspace *subspace, int half)
{
  return &subspace->sector[half % subspace->problem->sectors];
}

/* Takes into each sector's basis the next added[sector] columns, which the caller has filled. */
PetscErrorCode FsSubspaceExtend(FsSubspace *subspace, const size_t added[2]);

/* The lowest modes in the subspace, as weights of the bases' columns. */
void FsSubspaceSolve(const FsSubspace *subspace, FsPool *pool, size_t count, FsRitz *ritz);

/* Replaces the bases by orthonormal ones. They span these sets of halves, of which the weights may
   lack the last rows. */
PetscErrorCode FsSubspaceShrink(FsSubspace *subspace, int sets, FsDense *const halves[][2]);

#endif
