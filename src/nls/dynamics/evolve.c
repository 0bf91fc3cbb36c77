/* NLSEvolve(), and the life of its TS. */
#include "base/arguments.h"
#include "nls/dynamics/dynamics.h"

#include <petsc/private/tsimpl.h>

/* The adaptive types' default tolerance; the absolute one is this share of the largest |ψ|. */
static const PetscReal TOLERANCE = 1e-10;

/* A multistep or first-same-as-last method must forget its history after any change. */
static PetscErrorCode BeforeStep(TS ts)
{
  PetscFunctionBegin;
  NLS nls;
  PetscBool changed;
  PetscCall(FsNLSOfTS(ts, &nls));
  if (nls->dynamics->pre_step) PetscCall(nls->dynamics->pre_step(ts));
  PetscCall(NLSSetUp(nls));
  PetscCall(FsWatchChanges(nls, ts->vec_sol, &changed));
  if (changed) PetscCall(TSRestartStep(ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AfterStep(TS ts)
{
  PetscFunctionBegin;
  NLS nls;
  PetscCall(FsNLSOfTS(ts, &nls));
  if (!nls || !nls->dynamics->running) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsWatchStep(nls, ts->vec_sol, ts->steps));
  if (nls->reason < 0) PetscCall(TSSetConvergedReason(ts, TS_CONVERGED_USER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateDynamics(NLS nls)
{
  PetscFunctionBegin;
  TS ts;
  TSAdapt adapt;
  PetscCall(FsNLSRequireDM(nls));
  PetscCall(PetscNew(&nls->dynamics));
  PetscCall(TSCreate(FsNLSComm(nls), &ts));
  FsNLSDynamics *dynamics = nls->dynamics;
  dynamics->ts = ts;
  dynamics->own_step = FS_NLS_UNSET_STEP;
  dynamics->own_atol = FsMarkDefault(TOLERANCE);
  PetscCall(FsNLSAdopt(nls, (PetscObject)ts, ""));
  PetscCall(TSSetType(ts, TSSPLITSTEP));
  PetscCall(FsNLSSetEquation(nls, ts));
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

PetscErrorCode FsNLSDynamicsDestroy(NLS nls)
{
  PetscFunctionBegin;
  FsNLSDynamics *dynamics = nls->dynamics;
  if (!dynamics) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSDestroy(&dynamics->ts));
  PetscCall(FsFree(&dynamics->base));
  PetscCall(FsFree(&dynamics->mean));
  PetscCall(KSPDestroy(&dynamics->parts));
  PetscCall(VecDestroy(&dynamics->whole[0]));
  PetscCall(VecDestroy(&dynamics->whole[1]));
  if (dynamics->split) PetscCall(VecDestroyVecs(2, &dynamics->split));
  PetscCall(PetscFree(nls->dynamics));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetTS(NLS nls, TS *ts)
{
  PetscFunctionBegin;
  FS_CHECK_POINTER(nls);
  FS_CHECK_POINTER(ts);
  if (!nls->dynamics) PetscCall(CreateDynamics(nls));
  *ts = nls->dynamics->ts;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckTimes(NLS nls, TS ts)
{
  PetscFunctionBegin;
  const PetscReal start = ts->ptime, step = ts->time_step;
  PetscCheck(isfinite(start) && ts->max_time >= start, FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "The final time %g must not lie before the starting time %g", ts->max_time, start);
  PetscCheck(step == nls->dynamics->own_step || (isfinite(step) && start + step > start),
             FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "The time step must be positive and finite, not %g", step);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Clears what the last run left in the TS, and fits a default tolerance to the size of ψ. */
static PetscErrorCode Restart(NLS nls, TS ts, Vec psi)
{
  PetscFunctionBegin;
  PetscCall(TSRestartStep(ts));
  PetscCall(SNESSetConvergedReason(ts->snes, SNES_CONVERGED_ITERATING));
  ts->num_snes_failures = 0;
  if (ts->atol != nls->dynamics->own_atol) PetscFunctionReturn(PETSC_SUCCESS);
  PetscReal largest;
  PetscCall(VecNorm(psi, NORM_INFINITY, &largest));
  ts->atol = nls->dynamics->own_atol = FsMarkDefault(TOLERANCE * largest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSSolve() with BeforeStep() wrapped round the caller's function for TSSetPreStep(). A sum of
   steps misses the final time by round-off, and the last step may have been shortened: both are
   put right. */
static PetscErrorCode Integrate(NLS nls, TS ts, Vec psi)
{
  PetscFunctionBegin;
  FsNLSDynamics *dynamics = nls->dynamics;
  NLS owner; /* none, if the caller has replaced the right-hand side */
  PetscCall(FsNLSOfTS(ts, &owner));
  dynamics->pre_step = ts->prestep;
  if (owner) ts->prestep = BeforeStep;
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

PetscErrorCode NLSEvolve(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  TS ts;
  PetscBool due;
  PetscCall(NLSGetTS(nls, &ts));
  FS_CHECK_OBJECT(psi, VEC_CLASSID, "Vec");
  PetscCall(FsNLSTakeOptions(nls, (PetscObject)ts, &due));
  if (due) PetscCall(TSSetFromOptions(ts));
  PetscCall(CheckTimes(nls, ts));
  PetscCall(TSPreStage(ts, ts->ptime));
  PetscCall(NLSSetUp(nls));
  PetscCall(FsNLSCheckWaveFunction(nls, psi));

  nls->reason = NLS_CONVERGED_ITERATING;
  nls->dynamics->step = ts->time_step;
  PetscCall(FsWatchBegin(nls, psi));
  PetscCall(PetscLogEventBegin(fs_nls_events.evolve, nls, psi, 0, 0));
  if (!nls->reason) {
    PetscCall(FsChooseStep(nls, psi));
    PetscCall(Restart(nls, ts, psi));
    PetscCall(Integrate(nls, ts, psi));
  }
  if (!nls->reason) PetscCall(FsWatchEnd(nls, psi));
  if (!nls->reason) nls->reason = ts->reason > 0 ? NLS_CONVERGED_TIME : NLS_DIVERGED_INNER;
  PetscCall(PetscLogEventEnd(fs_nls_events.evolve, nls, psi, 0, 0));
  PetscCall(FsNLSReport(nls, "evolution", "steps", ts->steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}
