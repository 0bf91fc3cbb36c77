/* NLSEvolve(): real time through TS, with a watch for what makes a run worthless. */
#include "nls/dynamics/dynamics.h"

/* Steps between looks at the wave function, each of which costs about half a step. */
enum { WATCH_INTERVAL = 20 };

/* The step at which the shortest wave turns by π. From there on the kicks of a splitting pump it.
 */
static PetscReal ResonantStep(const FsGrid *grid)
{
  PetscReal square = 0;
  for (PetscInt a = 0; a < grid->dim; a++) square += PetscSqr(PETSC_PI / grid->spacing[a]);
  return 2 * PETSC_PI / square;
}

static PetscErrorCode ComputeMass(NLS nls, Vec psi, PetscReal *mass)
{
  PetscFunctionBegin;
  PetscCall(VecNorm(psi, NORM_2, mass));
  *mass *= *mass * FsGridCellVolume(&nls->grid);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Warns, or sets a reason to stop. */
static PetscErrorCode Inspect(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  PetscReal mass;
  PetscCall(ComputeMass(nls, psi, &mass));
  const PetscReal change = mass / nls->dynamics->mass - 1;
  if (!isfinite(mass)) nls->reason = NLS_DIVERGED_NONFINITE;
  else if (change > 0.5) nls->reason = NLS_DIVERGED_UNSTABLE;
  if (nls->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (fabs(change) > 1e-4)
    PetscCall(FsWarn(FsNLSComm(nls), &nls->warnings, "mass",
                     "the mass has changed by %.1e of itself; shorten the time step", change));

  const PetscScalar *array;
  FsResolution found;
  PetscBool collapsed;
  PetscCall(VecGetArrayRead(psi, &array));
  PetscCall(FsNLSMeasure(nls, FS_FIELD_COMPLEX, (const PetscReal *)array, &found));
  PetscCall(FsNLSHasCollapsed(nls, &found, &collapsed));
  if (!collapsed) PetscCall(FsNLSHasSpike(nls, (const PetscReal *)array, &found, &collapsed));
  PetscCall(VecRestoreArrayRead(psi, &array));
  if (collapsed) nls->reason = NLS_DIVERGED_COLLAPSE;
  else PetscCall(FsNLSWarnResolution(nls, &found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Watch(TS ts)
{
  PetscFunctionBegin;
  NLS nls;
  PetscInt steps;
  Vec psi;
  PetscCall(FsNLSOfTS(ts, &nls));
  PetscCall(TSGetStepNumber(ts, &steps));
  if (!nls || nls->dynamics->mass == 0 || steps % WATCH_INTERVAL)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSGetSolution(ts, &psi));
  PetscCall(Inspect(nls, psi));
  if (nls->reason < 0) PetscCall(TSSetConvergedReason(ts, TS_CONVERGED_USER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateDynamics(NLS nls)
{
  PetscFunctionBegin;
  TS ts;
  PetscCall(FsNLSRequireDM(nls));
  PetscCall(PetscNew(&nls->dynamics));
  PetscCall(TSCreate(FsNLSComm(nls), &ts));
  nls->dynamics->ts = ts;
  PetscCall(FsNLSAdopt(nls, (PetscObject)ts, ""));
  PetscCall(TSSetType(ts, TSSPLITSTEP));
  PetscCall(FsNLSSetEquation(nls, ts));
  PetscCall(TSSetPostEvaluate(ts, Watch));
  PetscCall(TSSetTimeStep(ts, FS_NLS_UNSET_STEP));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_MATCHSTEP));
  PetscCall(TSSetTolerances(ts, 1e-10, NULL, 1e-10, NULL));
  PetscCall(TSSetMaxStepRejections(ts, 40));
  PetscCall(TSSetErrorIfStepFails(ts, PETSC_FALSE));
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
  if (!nls->dynamics) PetscCall(CreateDynamics(nls));
  *ts = nls->dynamics->ts;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Checks the times, and gives the TS a step if it has none: a round one, well below resonance. */
static PetscErrorCode ChooseStep(NLS nls, TS ts, PetscReal *step)
{
  PetscFunctionBegin;
  const MPI_Comm comm = FsNLSComm(nls);
  const PetscReal resonant = ResonantStep(&nls->grid);
  PetscReal start, end;
  PetscBool split;
  PetscCall(TSGetTime(ts, &start));
  PetscCall(TSGetMaxTime(ts, &end));
  PetscCall(TSGetTimeStep(ts, step));
  if (*step == FS_NLS_UNSET_STEP) {
    const PetscReal most = PetscMin(0.5 * resonant, 0.01), power = pow(10, floor(log10(most)));
    *step = power * (most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1);
    PetscCall(TSSetTimeStep(ts, *step));
  }
  PetscCheck(isfinite(start) && end >= start, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The final time %g must not lie before the starting time %g", end, start);
  PetscCheck(isfinite(*step) && start + *step > start, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The time step must be positive and finite, not %g", *step);
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSSPLITSTEP, &split));
  if (split && PetscMin(*step, end - start) > resonant) {
    const PetscReal digit = pow(10, floor(log10(resonant)) - 2); /* print it rounded down */
    PetscCall(FsWarn(comm, &nls->warnings, "resonance",
                     "the time step %g is resonant: above 2 pi / k_max^2 the splitting feeds the "
                     "shortest waves; a safe step is %.3g or less",
                     *step, digit * floor(resonant / digit)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A sum of steps misses the final time by round-off, and the last step may have been shortened. */
static PetscErrorCode Land(TS ts, PetscReal step)
{
  PetscFunctionBegin;
  PetscReal time, end;
  PetscCall(TSGetTime(ts, &time));
  PetscCall(TSGetMaxTime(ts, &end));
  if (fabs(time - end) <= 4 * PETSC_MACHINE_EPSILON * fabs(end)) PetscCall(TSSetTime(ts, end));
  PetscCall(TSSetTimeStep(ts, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSEvolve(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  TS ts;
  PetscBool due;
  PetscReal step, mass;
  PetscInt steps;
  PetscCall(NLSSetUp(nls));
  PetscCall(FsNLSCheckWaveFunction(nls, psi));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(FsNLSTakeOptions(nls, (PetscObject)ts, &due));
  if (due) PetscCall(TSSetFromOptions(ts));
  PetscCall(ChooseStep(nls, ts, &step));
  PetscCall(ComputeMass(nls, psi, &mass));
  PetscCheck(mass != 0, FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "The wave function is zero everywhere");

  PetscCall(PetscLogEventBegin(fs_nls_events.evolve, nls, psi, 0, 0));
  nls->dynamics->mass = mass;
  nls->reason = NLS_CONVERGED_ITERATING;
  PetscCall(Inspect(nls, psi));
  if (!nls->reason) PetscCall(TSSolve(ts, psi));
  if (!nls->reason) PetscCall(Inspect(nls, psi));
  if (!nls->reason) {
    TSConvergedReason reason;
    PetscCall(TSGetConvergedReason(ts, &reason));
    nls->reason = reason > 0 ? NLS_CONVERGED_TIME : NLS_DIVERGED_INNER;
  }
  nls->dynamics->mass = 0;
  PetscCall(Land(ts, step));
  PetscCall(PetscLogEventEnd(fs_nls_events.evolve, nls, psi, 0, 0));
  PetscCall(TSGetStepNumber(ts, &steps));
  PetscCall(FsNLSReport(nls, "evolution", "steps", steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}
