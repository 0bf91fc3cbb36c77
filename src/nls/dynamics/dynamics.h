/* Real time: what evolve.c, rhs.c and splitstep.c share. A wave function's array holds the real and
   imaginary parts of each node side by side. */
#ifndef FREESPACE_NLS_DYNAMICS_DYNAMICS_H
#define FREESPACE_NLS_DYNAMICS_DYNAMICS_H

#include "nls/nlsimpl.h"

struct FsNLSDynamics {
  TS ts;
  PetscReal mass;         /* at the start of NLSEvolve(); 0 outside it */
  PetscReal *base, *mean; /* ψ and its mean field, where the Jacobian was taken */
  KSP parts;              /* complex builds: solves for the real and imaginary parts */
  Vec whole[2], *split;   /* its wave functions, and its own vectors */
};

static inline PetscReal FsNLSModulus(const PetscReal z[2])
{
  return sqrt(z[0] * z[0] + z[1] * z[1]);
}

/* Collective. field = U∗|ψ|², or zero while λ is. Uses nls->work[0]. */
PetscErrorCode FsNLSWaveField(NLS nls, const PetscReal psi[], PetscReal field[]);

/* Gives the TS the right-hand side, its Jacobian and a linear solver for it. */
PetscErrorCode FsNLSSetEquation(NLS nls, TS ts);

/* The NLS whose equation the TS has, or NULL. */
PetscErrorCode FsNLSOfTS(TS ts, NLS *nls);

#endif
