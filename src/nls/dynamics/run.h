/* What the files of this folder share about a run. Functions are collective. */
#ifndef FREESPACE_NLS_DYNAMICS_RUN_H
#define FREESPACE_NLS_DYNAMICS_RUN_H

#include "nls/dynamics/dynamics.h"
#include "nls/field/vectors.h"
#include "nls/model/state.h"

/* Identifies a wave function and the equation that it obeys, to tell whether either has changed. */
typedef struct {
  PetscObjectId vector;
  PetscObjectState vector_state, revision;
} FsStamp;

/* What the checks on a run compare with. It outlasts NLSEvolve(), for a run made of many calls. */
typedef struct {
  FsStamp stamp;                              /* at the end of the last step */
  PetscObjectState space_revision, looked_at; /* the latter is the model's, at the last look */
  PetscBool decayed;               /* since the last look, so that the mass may have fallen */
  PetscReal mass;                  /* at the start, less what has decayed; 0 if not yet known */
  PetscReal least_peak, most_mass; /* so far: of the density, and of `mass` */
  PetscBool has_energy;            /* the next two were taken under the present equation */
  PetscReal energy, magnitude;     /* per unit mass: the energy, and the size of its parts */
  PetscReal warned_step;           /* the caller's step that the warnings name, or 0 */
} FsWatch;

/* What the implicit types need. */
typedef struct {
  PetscInt components;  /* that its matrices and vectors are sized for */
  FsState base;         /* where the Jacobian was taken */
  KSP parts;            /* complex builds: solves for the real and imaginary parts */
  FsMap stage, inverse; /* its matrix and preconditioner */
  Vec whole[2], *split; /* its wave functions, and its own vectors */
} FsImplicit;

struct FsDynamics {
  FsOwner *owner;
  FsModel *model;
  TS ts;
  PetscBool running;              /* inside FsDynamicsEvolve() */
  PetscErrorCode (*pre_step)(TS); /* the caller's, while it runs */
  PetscReal step;                 /* the run's, which only the last steps fall short of */
  PetscReal own_step, own_atol;   /* the defaults last given to the TS */
  PetscBool resonant;             /* the step is past the stability limit of the splitting */
  FsState state;                  /* see FsEvaluateRun() */
  FsStamp evaluated;
  FsWatch watch;
  FsImplicit implicit;
};

/* The neighbour of a value, which no caller would type. A TS that holds it still has the default.
 */
static inline PetscReal FsMarkDefault(PetscReal value)
{
  return nextafter(value, INFINITY);
}

static inline PetscBool FsSameStamp(FsStamp a, FsStamp b)
{
  return (PetscBool)(a.vector == b.vector && a.vector_state == b.vector_state &&
                     a.revision == b.revision);
}

/* ---- equation.c ---- */

/* Gives the TS the right-hand side, its Jacobian and a linear solver for it. */
PetscErrorCode FsSetEquation(FsDynamics *dynamics);

/* Refuses a vector that is no complex wave function of the model. */
PetscErrorCode FsCheckWave(const FsModel *model, Vec psi);

/* Resizes the TS if the number of components has changed. */
PetscErrorCode FsFitEquation(FsDynamics *dynamics);
PetscErrorCode FsImplicitDestroy(FsImplicit *implicit);

/* The dynamics whose equation the TS has, or NULL. */
PetscErrorCode FsDynamicsOfTS(TS ts, FsDynamics **dynamics);

/* ---- time_step.c ---- */

/* Gives the TS a step unless the caller has, and warns of a caller's step that is unstable. */
PetscErrorCode FsChooseStep(FsDynamics *dynamics, Vec psi);

/* Shortens a default step that the state or the equation has outgrown, or warns of a given one. */
PetscErrorCode FsReviewStep(FsDynamics *dynamics, Vec psi);

/* ---- watch.c ---- */

PetscErrorCode FsGetStamp(const FsModel *model, Vec psi, FsStamp *stamp);

/* Makes dynamics->state that of ψ, unless it is already. */
PetscErrorCode FsEvaluateRun(FsDynamics *dynamics, Vec psi);

/* The checks warn, or give the owner a reason to stop. */
PetscErrorCode FsWatchBegin(FsDynamics *dynamics, Vec psi);
PetscErrorCode FsWatchEnd(FsDynamics *dynamics, Vec psi);

/* After each step. `review` says that the step is due for FsReviewStep(). */
PetscErrorCode FsWatchStep(FsDynamics *dynamics, Vec psi, PetscInt steps, PetscBool *review);

/* Says whether the caller has changed ψ or the equation since the last step, and takes note. */
PetscErrorCode FsWatchChanges(FsDynamics *dynamics, Vec psi, PetscBool *changed);

#endif
