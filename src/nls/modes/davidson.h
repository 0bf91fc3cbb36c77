/* The search for the lowest modes. Functions are collective. */
#ifndef FREESPACE_NLS_MODES_DAVIDSON_H
#define FREESPACE_NLS_MODES_DAVIDSON_H

#include "nls/modes/subspace.h"

/* Zero-initialise it. Frequencies in `ritz` are in the problem's unit. */
typedef struct {
  FsSubspace subspace;
  size_t wanted, kept; /* modes: those asked for, and those that a restart keeps */
  PetscReal tolerance;
  FsRitz ritz;
  PetscReal *error;     /* of each wanted mode, relative and in the norm of the energy */
  size_t converged;     /* the number of leading modes within the tolerance */
  size_t added[2];      /* the corrections that wait at the end of each sector's basis */
  FsDense *previous[2]; /* the halves that they correct */
  FsPool pool;
} FsDavidson;

PetscErrorCode FsDavidsonBegin(const FsLinearization *problem, size_t wanted, PetscReal tolerance,
                               FsDavidson *search);
PetscErrorCode FsDavidsonDestroy(FsDavidson *search);

/* Improves the modes, and measures their errors. It has broken down if `ritz` is left with fewer
   modes than are wanted. */
PetscErrorCode FsDavidsonIterate(FsDavidson *search);

/* Ends the search, and gives the halves of the converged modes. They last as long as it does. */
PetscErrorCode FsDavidsonFinish(FsDavidson *search, FsColumns halves[2]);

#endif
