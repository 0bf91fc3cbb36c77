/* Real time: what the files of this folder share. A wave function's array holds the real and
   imaginary parts of each node side by side. */
#ifndef FREESPACE_NLS_DYNAMICS_DYNAMICS_H
#define FREESPACE_NLS_DYNAMICS_DYNAMICS_H

#include "nls/nlsimpl.h"

/* Identifies a wave function and the equation that it obeys, to tell whether either has changed. */
typedef struct {
  PetscObjectId vector;
  PetscObjectState vector_state, model_state;
} FsStamp;

/* What the checks on a run compare with. It outlasts NLSEvolve(), for a run made of many calls. */
typedef struct {
  FsStamp stamp;               /* at the end of the last step */
  PetscReal mass;              /* at the start */
  PetscBool has_energy;        /* the next two were taken under the present equation */
  PetscReal energy, size;      /* per unit mass: the energy, and the size of its parts */
  PetscReal peak, short_waves; /* the least so far: of the peak density, and of Σ k²|ψ̂|² */
  PetscReal warned_step;       /* the step that the warnings name */
} FsWatch;

struct FsNLSDynamics {
  TS ts;
  PetscBool running;              /* inside NLSEvolve() */
  PetscErrorCode (*pre_step)(TS); /* the caller's, while it runs */
  PetscReal step;                 /* the run's, which only the last steps fall short of */
  PetscReal own_step, own_atol;   /* the defaults last given to the TS */
  PetscBool resonant;             /* the step is past the stability limit of the splitting */
  FsWatch watch;
  PetscReal *base, *mean; /* ψ and its mean field, where the Jacobian was taken */
  KSP parts;              /* complex builds: solves for the real and imaginary parts */
  Vec whole[2], *split;   /* its wave functions, and its own vectors */
};

static inline PetscReal FsNLSModulus(const PetscReal z[2])
{
  return sqrt(z[0] * z[0] + z[1] * z[1]);
}

/* The neighbour of a value, which no caller would type. A TS that holds it still has the default.
 */
static inline PetscReal FsMarkDefault(PetscReal value)
{
  return nextafter(value, INFINITY);
}

/* rhs.c */

/* Collective. field = U∗|ψ|², or zero while λ is. Uses nls->work[0]. */
PetscErrorCode FsNLSWaveField(NLS nls, const PetscReal psi[], PetscReal field[]);

/* Gives the TS the right-hand side, its Jacobian and a linear solver for it. */
PetscErrorCode FsNLSSetEquation(NLS nls, TS ts);

/* The NLS whose equation the TS has, or NULL. */
PetscErrorCode FsNLSOfTS(TS ts, NLS *nls);

/* time_step.c; both are collective. */

/* Gives the TS a step unless the caller has, and warns of a caller's step that is unstable. */
PetscErrorCode FsChooseStep(NLS nls, Vec psi);

/* Shortens a default step that the state or the equation has outgrown. */
PetscErrorCode FsReviewStep(NLS nls, Vec psi);

/* watch.c; all are collective. They warn, or set the NLS's reason to stop. */
PetscErrorCode FsGetStamp(NLS nls, Vec psi, FsStamp *stamp);
PetscErrorCode FsWatchBegin(NLS nls, Vec psi);
PetscErrorCode FsWatchStep(NLS nls, Vec psi, PetscInt steps);
PetscErrorCode FsWatchEnd(NLS nls, Vec psi);

/* Says whether the caller has changed ψ or the equation since the last call, and takes note. */
PetscErrorCode FsWatchChanges(NLS nls, Vec psi, PetscBool *changed);

#endif
