/* Real time, through a TS whose default type is a splitting. Functions are collective. */
#ifndef FREESPACE_NLS_DYNAMICS_DYNAMICS_H
#define FREESPACE_NLS_DYNAMICS_DYNAMICS_H

#include "nls/model/owner.h"

typedef struct FsDynamics FsDynamics;

/* Registers the TS type splitstep. */
PetscErrorCode FsNLSDynamicsRegister(void);

PetscErrorCode FsDynamicsCreate(FsOwner *owner, FsDynamics **created);
PetscErrorCode FsDynamicsDestroy(FsDynamics **destroyed);

TS FsDynamicsTS(const FsDynamics *dynamics);

/* Advances ψ from the TS's time to its maximum time, and leaves the reason with the owner. */
PetscErrorCode FsDynamicsEvolve(FsDynamics *dynamics, Vec psi);

#endif
