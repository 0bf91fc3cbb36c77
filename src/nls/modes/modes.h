/* Bogoliubov modes, through an EPS whose default type is freespace's own. Functions are collective.
 */
#ifndef FREESPACE_NLS_MODES_MODES_H
#define FREESPACE_NLS_MODES_MODES_H

#include "nls/model/owner.h"
#include "nls/modes/pencil.h"

typedef struct FsModes {
  FsOwner *owner;
  EPS eps;
  char fitted_type[64]; /* the EPS's type when its inner solver was last chosen */
  KSPType fitted_inner; /* that choice */
  FsPencil pencil;
  PetscInt count;
  FsMode *mode;
  PetscInt kohn_found; /* how many of them move the centre of mass in a harmonic trap */
  PetscReal kohn_error;
} FsModes;

/* Registers the EPS type bogoliubov. */
PetscErrorCode FsNLSModesRegister(void);

PetscErrorCode FsModesCreate(FsOwner *owner, FsModes **created);
PetscErrorCode FsModesDestroy(FsModes **modes);

/* Finds the lowest modes of a ψ that is stationary within `tolerance`, and leaves the reason with
   the owner. */
PetscErrorCode FsModesSolve(FsModes *modes, Vec psi, PetscReal tolerance, PetscInt count);

/* Writes a mode's u, or its v. */
PetscErrorCode FsModeWrite(const FsMode *mode, PetscBool is_v, Vec vector);

/* Compares with Kohn's theorem, and warns of a frequency that is off by more than `allowed`. */
PetscErrorCode FsCheckKohn(FsModes *modes, PetscReal allowed);

#endif
