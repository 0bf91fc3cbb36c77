/* The equation of small motions about a stationary state. Functions are collective.

   A change z obeys i ∂z/∂t = Lz, with the Hessian L of model/state.h. A mode is

     z = e^(γt) (a cos ωt + b sin ωt),   so   La = i(γa + ωb)   and   Lb = i(γb − ωa).

   With f = a and g = ib, Bogoliubov's amplitudes are u = (f + g)/2 and v* = (f − g)/2.

   A mode thus has two halves, and each half lies in a sector. A complex state has one sector, of
   complex fields. A real state without nodes has two, of real fields: f feels L₊ and g feels L₋, so
   that L₊f = ωg and L₋g = ωf.

   Each symmetry that the state breaks gives L a null vector n. Every mode is orthogonal to in, and
   its part along n follows from the rest. So the search is kept orthogonal to both. */
#ifndef FREESPACE_NLS_MODES_LINEARIZATION_H
#define FREESPACE_NLS_MODES_LINEARIZATION_H

#include "nls/modes/preconditioner.h"

#include <petscvec.h>

/* Zero-initialise it. */
typedef struct {
  FsState whole; /* the state as a complex field */
  FsState real;  /* and as a real one, if it has two sectors */
  int sectors;
  FsField shape;       /* of a half */
  PetscReal unit;      /* an energy of the size of the low modes' */
  FsBasis null;        /* complex null vectors whose parts the search leaves out */
  FsBasis constraints; /* what a half is orthogonal to */
  FsModePreconditioner preconditioner;
} FsLinearization;

/* A mode. Its fields are complex. */
typedef struct {
  PetscReal frequency, growth;
  FsField f, g;
  PetscBool real; /* their imaginary parts are only round-off */
} FsMode;

/* Refuses a ψ whose residual is large, and above ten times `tolerance`. */
PetscErrorCode FsLinearize(const FsModel *model, Vec psi, PetscReal tolerance,
                           FsLinearization *problem);
PetscErrorCode FsLinearizationDestroy(FsLinearization *problem);

/* out = L in within a sector, and an approximate inverse. They are different arrays. */
PetscErrorCode FsApplySector(const FsLinearization *problem, int sector, const PetscReal in[],
                             PetscReal out[]);
PetscErrorCode FsPreconditionSector(const FsLinearization *problem, int sector,
                                    const PetscReal in[], PetscReal out[]);

/* Start vector `index`: noise within the cloud, which is smooth unless `count` such vectors would
   then be nearly dependent. */
PetscErrorCode FsStartVector(const FsLinearization *problem, size_t index, size_t count,
                             PetscReal out[]);

/* Gives a mode of known frequency its fields, from its halves as ritz.h has them, and normalises
   it: to ∫|u|² − |v|² = 1, or to ∫|u|² + |v|² = 1 if it grows or decays. */
PetscErrorCode FsCompleteMode(const FsLinearization *problem, const PetscReal first[],
                              const PetscReal second[], FsMode *mode);

#endif
