/* The normalised gradient flow ψ′ = −(Hψ − μψ), in TS.

   μ follows ψ, so the flow keeps the norm and its fixed points solve the equation whatever the
   step. By default the steps are linearly implicit Euler steps. They grow while the energy falls,
   and TS shortens one that raises it. */
#include "nls/nlsimpl.h"

static const PetscReal OWN_RTOL = 1.25e-15;

static PetscErrorCode ComputeFlow(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal time, Vec x, Vec rate,
                                  void *context)
{
  PetscFunctionBegin;
  PetscCall(FsNLSComputeGradient(context, x, rate));
  PetscCall(VecScale(rate, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeJacobian(TS ts, PETSC_UNUSED PetscReal time, Vec x, Mat jacobian,
                                      Mat shell, void *context)
{
  PetscFunctionBegin;
  NLS nls = context;
  PetscReal step;
  PetscCall(TSGetTimeStep(ts, &step));
  nls->gradient.shift = 1 / step;
  PetscCall(FsNLSUpdateJacobian(nls, x, jacobian, shell));
  PetscCall(MatScale(shell, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Other types, and any adaptor, choose their own steps. */
static PetscErrorCode ControlsSteps(TS ts, PetscBool *controls)
{
  PetscFunctionBegin;
  TSAdapt adapt;
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(PetscObjectTypeCompare((PetscObject)ts, TSBEULER, controls));
  if (*controls) PetscCall(PetscObjectTypeCompare((PetscObject)adapt, TSADAPTNONE, controls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckStage(PETSC_UNUSED TSAdapt adapt, TS ts, PETSC_UNUSED PetscReal time,
                                 Vec x, PetscBool *accept)
{
  PetscFunctionBegin;
  NLS nls;
  PetscBool controls;
  PetscCall(TSGetApplicationContext(ts, &nls));
  PetscCall(ControlsSteps(ts, &controls));
  *accept = PETSC_TRUE;
  if (controls) PetscCall(FsNLSJudgeStep(nls, x, accept));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LengthenStep(NLS nls, TS ts)
{
  PetscFunctionBegin;
  TSAdapt adapt;
  PetscReal step, longest;
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptGetStepLimits(adapt, NULL, &longest));
  PetscCall(TSGetTimeStep(ts, &step));
  PetscCall(TSSetTimeStep(ts, PetscMin(1 / FsNLSNextShift(nls, 1 / step), longest)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A fixed tolerance would leave an adaptive type with a residual of that size. So unless the user
   has set -nls_ts_rtol, a step may err by a hundredth of its own length. */
static PetscErrorCode TightenTolerance(NLS nls, TS ts)
{
  PetscFunctionBegin;
  const PetscInt *size = nls->grid.size;
  const PetscReal volume = FsGridCellVolume(&nls->grid) * size[0] * size[1] * size[2];
  PetscReal relative, step;
  PetscCall(TSGetTolerances(ts, NULL, NULL, &relative, NULL));
  PetscCall(TSGetTimeStep(ts, &step));
  const PetscReal length = PetscMin(nls->state.norm * step, 0.01);
  if (relative == OWN_RTOL)
    PetscCall(TSSetTolerances(ts, 0.01 * length / sqrt(volume), NULL, OWN_RTOL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AfterStep(TS ts)
{
  PetscFunctionBegin;
  NLS nls;
  TSConvergedReason reason;
  PetscBool controls;
  PetscCall(TSGetApplicationContext(ts, &nls));
  PetscCall(TSGetConvergedReason(ts, &reason));
  if (reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsNLSLoad(nls, nls->gradient.iterate));
  PetscCall(FsNLSAccept(nls));
  PetscCall(FsNLSFinishIteration(nls));
  PetscCall(ControlsSteps(ts, &controls));
  if (nls->reason) PetscCall(TSSetConvergedReason(ts, TS_CONVERGED_USER));
  else if (controls) PetscCall(LengthenStep(nls, ts));
  else PetscCall(TightenTolerance(nls, ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateFlow(NLS nls)
{
  PetscFunctionBegin;
  TS ts;
  TSAdapt adapt;
  SNES snes;
  Mat jacobian;
  PetscCall(FsNLSCreateJacobian(nls, &jacobian));
  PetscCall(TSCreate(FsNLSComm(nls), &nls->flow));
  ts = nls->flow;
  PetscCall(FsNLSAdopt(nls, (PetscObject)ts, "nls_"));
  PetscCall(TSSetType(ts, TSBEULER));
  PetscCall(TSSetApplicationContext(ts, nls));
  PetscCall(TSSetSolution(ts, nls->gradient.iterate));
  PetscCall(TSSetRHSFunction(ts, NULL, ComputeFlow, nls));
  PetscCall(TSSetRHSJacobian(ts, jacobian, jacobian, ComputeJacobian, nls));
  PetscCall(MatDestroy(&jacobian));
  PetscCall(TSSetPostEvaluate(ts, AfterStep));
  PetscCall(TSSetTimeStep(ts, FS_NLS_UNSET_STEP));
  PetscCall(TSSetTolerances(ts, 1e-4, NULL, OWN_RTOL, NULL));
  PetscCall(TSSetMaxSteps(ts, FS_NLS_MANY));
  PetscCall(TSSetMaxSNESFailures(ts, FS_NLS_MANY));
  PetscCall(TSSetMaxStepRejections(ts, 40));
  PetscCall(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetCheckStage(adapt, CheckStage));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSetType(snes, SNESKSPONLY));
  PetscCall(FsNLSConfigureNewton(nls, snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetGroundStateTS(NLS nls, TS *ts)
{
  PetscFunctionBegin;
  if (!nls->flow) PetscCall(CreateFlow(nls));
  *ts = nls->flow;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSSolve_TS(NLS nls)
{
  PetscFunctionBegin;
  TS ts;
  PetscBool due;
  PetscReal given;
  PetscCall(NLSGetGroundStateTS(nls, &ts));
  PetscCall(FsNLSTakeOptions(nls, (PetscObject)ts, &due));
  if (due) PetscCall(TSSetFromOptions(ts));
  PetscCall(TSGetTimeStep(ts, &given));
  if (given == FS_NLS_UNSET_STEP) PetscCall(TSSetTimeStep(ts, 1 / FsNLSFirstShift(nls)));
  PetscCall(TightenTolerance(nls, ts));
  PetscCall(TSSetTime(ts, 0));
  PetscCall(TSSetStepNumber(ts, 0));
  PetscCall(FsNLSAccept(nls));
  PetscCall(TSSolve(ts, nls->gradient.iterate));
  PetscCall(TSSetTimeStep(ts, given));
  if (!nls->reason) PetscCall(FsNLSRestore(nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}
