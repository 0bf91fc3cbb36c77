/* A run in real time, and the life of its TS. */
#include "nls/dynamics/run.h"

#include <petsc/private/tsimpl.h>

/* The adaptive types' default tolerance; the absolute one is this share of the largest |ψ|. */
static const PetscReal TOLERANCE = 1e-10;

/* A multistep or first-same-as-last method must forget its history after any change. */
static PetscErrorCode BeforeStep(TS ts)
{
  PetscFunctionBegin;
  FsDynamics *dynamics;
  PetscBool changed;
  PetscCall(FsDynamicsOfTS(ts, &dynamics));
  if (dynamics->pre_step) PetscCall(dynamics->pre_step(ts));
  PetscCall(FsModelUpdate(dynamics->model));
  PetscCall(FsWatchChanges(dynamics, ts->vec_sol, &changed));
  if (changed) PetscCall(TSRestartStep(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AfterStep(TS ts)
{
  PetscFunctionBegin;
  FsDynamics *dynamics;
  PetscBool review;
  PetscCall(FsDynamicsOfTS(ts, &dynamics));
  if (!dynamics || !dynamics->running) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsWatchStep(dynamics, ts->vec_sol, ts->steps, &review));
  if (dynamics->owner->reason < 0) PetscCall(TSSetConvergedReason(ts, TS_CONVERGED_USER));
  else if (review) PetscCall(FsReviewStep(dynamics, ts->vec_sol));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDynamicsCreate(FsOwner *owner, FsDynamics **created)
{
  PetscFunctionBegin;
  TS ts;
  TSAdapt adapt;
  PetscCall(FsSpaceRequireDM(owner->model->space));
  PetscCall(PetscNew(created));
  PetscCall(TSCreate(owner->comm, &ts));
  FsDynamics *dynamics = *created;
  *dynamics = (FsDynamics){.owner = owner,
                           .model = owner->model,
                           .ts = ts,
                           .own_step = FS_UNSET_STEP,
                           .own_atol = FsMarkDefault(TOLERANCE)};
  PetscCall(FsOwnerAdopt(owner, (PetscObject)ts, ""));
  PetscCall(TSSetType(ts, TSSPLITSTEP));
  PetscCall(FsSetEquation(dynamics));
  PetscCall(TSSetPostEvaluate(ts, AfterStep));
  PetscCall(TSSetTimeStep(ts, dynamics->own_step));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetTolerances(ts, dynamics->own_atol, NULL, TOLERANCE, NULL));
  PetscCall(TSSetMaxStepRejections(ts, 40));
  PetscCall(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetStepLimits(adapt, 1e-100, 1e100)); /* PETSc's own assume a unit of time */
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDynamicsDestroy(FsDynamics **destroyed)
{
  PetscFunctionBegin;
  FsDynamics *dynamics = *destroyed;
  if (!dynamics) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSDestroy(&dynamics->ts));
  PetscCall(FsStateDestroy(&dynamics->state));
  PetscCall(FsImplicitDestroy(&dynamics->implicit));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TS FsDynamicsTS(const FsDynamics *dynamics)
{
  return dynamics->ts;
}

/* These types need an equation of another form, or the Jacobian's entries, or do not follow time.
 */
static PetscErrorCode CheckType(const FsDynamics *dynamics, TS ts)
{
  PetscFunctionBegin;
  PetscBool unsuited, global, fixed;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ts, &unsuited, TSPSEUDO, TSALPHA2, TSMIMEX,
                                      TSDISCGRAD, TSIRK, TSGLLE, ""));
  PetscCheck(!unsuited, dynamics->owner->comm, PETSC_ERR_SUP,
             "The TS type %s cannot integrate a Schrodinger equation; choose splitstep, rk, cn, "
             "bdf or arkimex",
             ((PetscObject)ts)->type_name);
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSGLEE, &global));
  PetscCall(PetscObjectTypeCompare((PetscObject)ts->adapt, TSADAPTNONE, &fixed));
  PetscCheck(!global || fixed, dynamics->owner->comm, PETSC_ERR_SUP,
             "The TS type glee stalls on this equation if it adapts; give -ts_adapt_type none");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckTimes(FsDynamics *dynamics, TS ts)
{
  PetscFunctionBegin;
  const PetscReal start = ts->ptime, step = ts->time_step;
  PetscCheck(isfinite(start) && ts->max_time >= start, dynamics->owner->comm,
             PETSC_ERR_ARG_OUTOFRANGE, "The final time %g must not lie before the starting time %g",
             ts->max_time, start);
  PetscCheck(step == dynamics->own_step || (isfinite(step) && start + step > start),
             dynamics->owner->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The time step must be positive and finite, not %g", step);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Clears what the last run left in the TS, and fits a default tolerance to the size of ψ. */
static PetscErrorCode Restart(FsDynamics *dynamics, TS ts, Vec psi)
{
  PetscFunctionBegin;
  PetscCall(TSRestartStep(ts));
  PetscCall(SNESSetConvergedReason(ts->snes, SNES_CONVERGED_ITERATING));
  ts->num_snes_failures = 0;
  if (ts->atol != dynamics->own_atol) PetscFunctionReturn(PETSC_SUCCESS);
  PetscReal largest;
  PetscCall(VecNorm(psi, NORM_INFINITY, &largest));
  ts->atol = dynamics->own_atol = FsMarkDefault(TOLERANCE * largest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSSolve() with BeforeStep() wrapped round the caller's function for TSSetPreStep(). A sum of
   steps misses the final time by round-off, and the last step may have been shortened: both are
   put right. */
static PetscErrorCode Integrate(FsDynamics *dynamics, TS ts, Vec psi)
{
  PetscFunctionBegin;
  FsDynamics *own; /* none, if the caller has replaced the right-hand side */
  PetscCall(FsDynamicsOfTS(ts, &own));
  dynamics->pre_step = ts->prestep;
  if (own) ts->prestep = BeforeStep;
  dynamics->running = PETSC_TRUE;
  const PetscErrorCode status = TSSolve(ts, psi);
  dynamics->running = PETSC_FALSE;
  if (ts->prestep == BeforeStep) ts->prestep = dynamics->pre_step;
  PetscCall(status);
  if (fabs(ts->ptime - ts->max_time) <= 4 * PETSC_MACHINE_EPSILON * fabs(ts->max_time))
    PetscCall(TSSetTime(ts, ts->max_time));
  PetscCall(TSSetTimeStep(ts, dynamics->step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDynamicsEvolve(FsDynamics *dynamics, Vec psi)
{
  PetscFunctionBegin;
  FsOwner *owner = dynamics->owner;
  const TS ts = dynamics->ts;
  PetscBool due;
  PetscCall(FsOwnerTakeOptions(owner, (PetscObject)ts, &due));
  if (due) PetscCall(TSSetFromOptions(ts));
  PetscCall(CheckType(dynamics, ts));
  PetscCall(CheckTimes(dynamics, ts));
  PetscCall(TSPreStage(ts, ts->ptime));
  PetscCall(FsModelUpdate(dynamics->model));
  PetscCall(FsCheckWave(dynamics->model, psi));
  PetscCall(FsFitEquation(dynamics));

  owner->reason = NLS_CONVERGED_ITERATING;
  dynamics->step = ts->time_step;
  PetscCall(FsWatchBegin(dynamics, psi));
  PetscCall(PetscLogEventBegin(fs_nls_log.evolve, owner->object, psi, 0, 0));
  if (!owner->reason) {
    PetscCall(FsChooseStep(dynamics, psi));
    PetscCall(Restart(dynamics, ts, psi));
    PetscCall(Integrate(dynamics, ts, psi));
  }
  if (!owner->reason) PetscCall(FsWatchEnd(dynamics, psi));
  if (!owner->reason) owner->reason = ts->reason > 0 ? NLS_CONVERGED_TIME : NLS_DIVERGED_INNER;
  PetscCall(FsStateDestroy(&dynamics->state));
  PetscCall(PetscLogEventEnd(fs_nls_log.evolve, owner->object, psi, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
