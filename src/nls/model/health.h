/* Whether the box holds a state, the grid resolves it, and attraction has made it collapse. All
   functions are collective. */
#ifndef FREESPACE_NLS_MODEL_HEALTH_H
#define FREESPACE_NLS_MODEL_HEALTH_H

#include "nls/model/owner.h"
#include "transform/convolve/resolution.h"

typedef struct {
  PetscReal peak;     /* the largest |ψ_j|² */
  FsResolution worst; /* the largest ratios of any component; periodic axes have no faces */
} FsHealth;

/* A state with more than this ratio on a face fills the box. */
#define FS_FILLING_RATIO 0.3

/* Takes half a transform pair. */
PetscErrorCode FsMeasureHealth(FsField psi, FsHealth *health);

/* A state has collapsed if it has structure of the size of a cell, its attraction is strong enough
   to hold such structure, and its density has grown to get there. In real time, `least_peak` is
   the least `peak` of the run so far; for a ground state it is 0. */
PetscErrorCode FsHasCollapsed(const FsModel *model, FsField psi, const FsHealth *health,
                              PetscReal least_peak, PetscBool *collapsed);

/* Warns of a state that touches the box (topic "box") or is unresolved (topic "grid"). */
PetscErrorCode FsWarnHealth(FsOwner *owner, const FsHealth *health);

#endif
