/* The normalised gradient flow ψ′ = −(Hψ − μψ), in TS.

   μ follows ψ, so the flow keeps the norm and its fixed points solve the equation whatever the
   step. By default the steps are linearly implicit Euler steps. They grow while the energy falls,
   and TS shortens one that raises it. */
#include "nls/ground/gradient.h"

static const PetscReal OWN_RTOL = 1.25e-15;

static PetscErrorCode ComputeFlow(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal time, Vec x, Vec rate,
                                  void *context)
{
  PetscFunctionBegin;
  PetscCall(FsGradientCompute(context, x, rate));
  PetscCall(VecScale(rate, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeJacobian(TS ts, PETSC_UNUSED PetscReal time, Vec x, Mat jacobian,
                                      Mat shell, void *context)
{
  PetscFunctionBegin;
  FsGround *ground = context;
  PetscReal step;
  PetscCall(TSGetTimeStep(ts, &step));
  ground->gradient.shift = 1 / step;
  PetscCall(FsGradientUpdateJacobian(ground, x, jacobian, shell));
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
  FsGround *ground;
  PetscBool controls;
  PetscCall(TSGetApplicationContext(ts, &ground));
  PetscCall(ControlsSteps(ts, &controls));
  *accept = PETSC_TRUE;
  if (controls) PetscCall(FsGradientJudgeStep(ground, x, accept));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LengthenStep(FsGround *ground, TS ts)
{
  PetscFunctionBegin;
  TSAdapt adapt;
  PetscReal step, longest;
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptGetStepLimits(adapt, NULL, &longest));
  PetscCall(TSGetTimeStep(ts, &step));
  PetscCall(TSSetTimeStep(ts, PetscMin(1 / FsGradientNextShift(ground, 1 / step), longest)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A fixed tolerance would leave an adaptive type with a residual of that size. So unless the user
   has set -nls_ts_rtol, a step may err by a hundredth of its own length. */
static PetscErrorCode TightenTolerance(FsGround *ground, TS ts)
{
  PetscFunctionBegin;
  const FsSpace *space = ground->owner->model->space;
  const PetscReal volume =
      FsSpaceLength(space, 0) * FsSpaceLength(space, 1) * FsSpaceLength(space, 2);
  PetscReal relative, step;
  PetscCall(TSGetTolerances(ts, NULL, NULL, &relative, NULL));
  PetscCall(TSGetTimeStep(ts, &step));
  const PetscReal length = PetscMin(ground->state.norm * step, 0.01);
  if (relative == OWN_RTOL)
    PetscCall(TSSetTolerances(ts, 0.01 * length / sqrt(volume), NULL, OWN_RTOL, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AfterStep(TS ts)
{
  PetscFunctionBegin;
  FsGround *ground;
  TSConvergedReason reason;
  PetscBool controls;
  PetscCall(TSGetApplicationContext(ts, &ground));
  PetscCall(TSGetConvergedReason(ts, &reason));
  if (reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsGradientLoad(ground, ground->gradient.iterate));
  PetscCall(FsGradientAccept(ground));
  PetscCall(FsGroundFinishIteration(ground));
  PetscCall(ControlsSteps(ts, &controls));
  if (ground->owner->reason) PetscCall(TSSetConvergedReason(ts, TS_CONVERGED_USER));
  else if (controls) PetscCall(LengthenStep(ground, ts));
  else PetscCall(TightenTolerance(ground, ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the TS its vector and Jacobian, unless it has those of the model's present shape. */
static PetscErrorCode Connect(FsGround *ground, TS ts)
{
  PetscFunctionBegin;
  Mat jacobian;
  PetscCall(FsGradientRenew(ground, (PetscObject)ts, &jacobian));
  if (!jacobian) PetscFunctionReturn(PETSC_SUCCESS);
  SNES snes;
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(TSReset(ts));
  PetscCall(FsGradientResize(ground, snes));
  PetscCall(TSSetSolution(ts, ground->gradient.iterate));
  PetscCall(TSSetRHSFunction(ts, NULL, ComputeFlow, ground));
  PetscCall(TSSetRHSJacobian(ts, jacobian, jacobian, ComputeJacobian, ground));
  PetscCall(MatDestroy(&jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateFlow(FsGround *ground)
{
  PetscFunctionBegin;
  TS ts;
  TSAdapt adapt;
  SNES snes;
  PetscCall(TSCreate(ground->owner->comm, &ground->flow));
  ts = ground->flow;
  PetscCall(FsOwnerAdopt(ground->owner, (PetscObject)ts, "nls_"));
  PetscCall(TSSetType(ts, TSBEULER));
  PetscCall(TSSetApplicationContext(ts, ground));
  PetscCall(TSSetPostEvaluate(ts, AfterStep));
  PetscCall(TSSetTimeStep(ts, FS_UNSET_STEP));
  PetscCall(TSSetTolerances(ts, 1e-4, NULL, OWN_RTOL, NULL));
  PetscCall(TSSetMaxSteps(ts, FS_NO_LIMIT));
  PetscCall(TSSetMaxSNESFailures(ts, FS_NO_LIMIT));
  PetscCall(TSSetMaxStepRejections(ts, 40));
  PetscCall(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  PetscCall(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetCheckStage(adapt, CheckStage));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSetType(snes, SNESKSPONLY));
  PetscCall(FsGradientConfigureNewton(ground, snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGroundGetTS(FsGround *ground, TS *ts)
{
  PetscFunctionBegin;
  if (!ground->flow) PetscCall(CreateFlow(ground));
  *ts = ground->flow;
  PetscCall(Connect(ground, *ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(FsGround *ground)
{
  PetscFunctionBegin;
  TS ts;
  PetscBool due;
  PetscReal given;
  PetscCall(FsGroundGetTS(ground, &ts));
  PetscCall(FsOwnerTakeOptions(ground->owner, (PetscObject)ts, &due));
  if (due) PetscCall(TSSetFromOptions(ts));
  PetscCall(TSGetTimeStep(ts, &given));
  if (given == FS_UNSET_STEP) PetscCall(TSSetTimeStep(ts, 1 / FsGradientFirstShift(ground)));
  PetscCall(TightenTolerance(ground, ts));
  PetscCall(TSSetTime(ts, 0));
  PetscCall(TSSetStepNumber(ts, 0));
  PetscCall(FsGradientAccept(ground));
  PetscCall(TSSolve(ts, ground->gradient.iterate));
  PetscCall(TSSetTimeStep(ts, given));
  if (!ground->owner->reason) PetscCall(FsGradientRestore(ground));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(const FsGround *ground, PetscViewer viewer)
{
  return ground->flow ? TSView(ground->flow, viewer) : PETSC_SUCCESS;
}

void FsGroundCreate_TS(FsGroundOps *ops)
{
  *ops = (FsGroundOps){.solve = Solve, .view = View, .patience = 25};
}
