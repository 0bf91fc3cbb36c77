/* Newton–Krylov on the gradient of the energy, in SNES, with the exact matrix-free Jacobian.

   Newton's method seeks any stationary point. Two things steer it to a minimum from afar: the
   Krylov solver stops at negative curvature, and a line search keeps each step short and
   downhill. Near the solution that is the full step. */
#include "nls/ground/gradient.h"

static PetscErrorCode ComputeFunction(PETSC_UNUSED SNES snes, Vec x, Vec gradient, void *context)
{
  return FsGradientCompute(context, x, gradient);
}

static PetscErrorCode ComputeJacobian(PETSC_UNUSED SNES snes, Vec x, Mat jacobian, Mat shell,
                                      void *context)
{
  FsGround *ground = context;
  ground->gradient.shift = 0;
  return FsGradientUpdateJacobian(ground, x, jacobian, shell);
}

/* SNES goes on to x − step. */
static PetscErrorCode CutStep(PETSC_UNUSED SNESLineSearch search, Vec x, Vec step,
                              PetscBool *changed, void *context)
{
  PetscFunctionBegin;
  FsGround *ground = context;
  const FsState *state = &ground->state;
  FsField direction;
  PetscReal slope;
  PetscCall(FsGradientLoad(ground, x));
  PetscCall(FsFieldsGet(state->psi, 1, &direction));
  PetscCall(FsFieldFromEntries(step, direction));
  PetscCall(FsFieldDot(direction, state->residual, &slope));
  if (!(fabs(slope) > 0)) /* the Krylov solver gave up at once */
    PetscCall(FsPreconditionerApply(&ground->gradient.preconditioner, state->residual, direction));
  PetscCall(FsGroundSearchAlong(ground, direction, 1, 0.3));
  PetscCall(FsFieldsRestore(1, &direction));
  PetscCall(FsFieldToEntries(state->psi, step));
  PetscCall(VecAYPX(step, -1, x));
  *changed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestConvergence(SNES snes, PetscInt iteration, PETSC_UNUSED PetscReal x_norm,
                                      PETSC_UNUSED PetscReal step_norm,
                                      PETSC_UNUSED PetscReal function_norm,
                                      SNESConvergedReason *reason, void *context)
{
  PetscFunctionBegin;
  FsGround *ground = context;
  Vec x;
  *reason = SNES_CONVERGED_ITERATING;
  if (iteration == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESGetSolution(snes, &x));
  PetscCall(FsGradientLoad(ground, x));
  PetscCall(FsGroundFinishIteration(ground));
  if (ground->owner->reason)
    *reason = ground->owner->reason > 0 ? SNES_CONVERGED_FNORM_ABS : SNES_DIVERGED_MAX_IT;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateNewton(FsGround *ground)
{
  PetscFunctionBegin;
  SNES snes;
  SNESLineSearch search;
  PetscCall(SNESCreate(ground->owner->comm, &ground->newton));
  snes = ground->newton;
  PetscCall(FsOwnerAdopt(ground->owner, (PetscObject)snes, "nls_"));
  PetscCall(SNESSetType(snes, SNESNEWTONLS));
  PetscCall(SNESSetConvergenceTest(snes, TestConvergence, ground, NULL));
  PetscCall(SNESSetTolerances(snes, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, FS_NO_LIMIT,
                              FS_NO_LIMIT));
  PetscCall(SNESSetMaxLinearSolveFailures(snes, FS_NO_LIMIT));
  PetscCall(FsGradientConfigureNewton(ground, snes));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHNONE));
  PetscCall(SNESLineSearchSetPreCheck(search, CutStep, ground));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGroundGetSNES(FsGround *ground, SNES *snes)
{
  PetscFunctionBegin;
  if (!ground->newton) PetscCall(CreateNewton(ground));
  *snes = ground->newton;
  Mat jacobian;
  PetscCall(FsGradientRenew(ground, (PetscObject)*snes, &jacobian));
  if (!jacobian) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESReset(*snes));
  PetscCall(FsGradientResize(ground, *snes));
  PetscCall(SNESSetFunction(*snes, NULL, ComputeFunction, ground));
  PetscCall(SNESSetJacobian(*snes, jacobian, jacobian, ComputeJacobian, ground));
  PetscCall(MatDestroy(&jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(FsGround *ground)
{
  PetscFunctionBegin;
  SNES snes;
  PetscBool due;
  PetscCall(FsGroundGetSNES(ground, &snes));
  PetscCall(FsOwnerTakeOptions(ground->owner, (PetscObject)snes, &due));
  if (due) PetscCall(SNESSetFromOptions(snes));
  PetscCall(FsGradientAccept(ground));
  PetscCall(SNESSolve(snes, NULL, ground->gradient.iterate));
  PetscCall(FsGradientLoad(ground, ground->gradient.iterate));
  /* A type that takes a fixed number of steps does not test the last. */
  if (!ground->owner->reason && ground->state.norm <= ground->bound)
    PetscCall(FsGroundFinishIteration(ground));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(const FsGround *ground, PetscViewer viewer)
{
  return ground->newton ? SNESView(ground->newton, viewer) : PETSC_SUCCESS;
}

void FsGroundCreate_SNES(FsGroundOps *ops)
{
  *ops = (FsGroundOps){.solve = Solve, .view = View, .patience = 25};
}
