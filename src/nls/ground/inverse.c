/* SLEPc's nonlinear inverse iteration (EPSPOWER), which solves A(y) y = x for the next iterate.

   A(y) = 1 + (H − μ)/s, with H and μ those of y/‖y‖, so SLEPc's own normalisation does not matter
   and the eigenvalue tends to 1. The shift μ − s follows μ from below. s shrinks while the energy
   falls, which makes the convergence superlinear; after a bad step the iteration starts again from
   the last good one with a larger s. That keeps it from excited states. */
#include "nls/ground/gradient.h"

enum { MOST_REJECTIONS = 40 };

/* ‖y‖², where ψ has the length 1. */
static PetscReal SquareLength(const FsGround *ground)
{
  const FsModel *model = ground->owner->model;
  PetscReal square = 0;
  for (PetscInt j = 0; j < model->components; j++)
    square += model->fraction[j] * PetscSqr(ground->gradient.length[j]);
  return square;
}

static PetscErrorCode ComputeFunction(PETSC_UNUSED SNES snes, Vec y, Vec image, void *context)
{
  PetscFunctionBegin;
  FsGround *ground = context;
  PetscCall(FsGradientCompute(ground, y, image));
  PetscCall(VecAYPX(image, SquareLength(ground) / ground->gradient.shift, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Exact on the tangent space, where the Krylov solver works. */
static PetscErrorCode ComputeJacobian(PETSC_UNUSED SNES snes, Vec y, Mat jacobian, Mat shell,
                                      void *context)
{
  PetscFunctionBegin;
  FsGround *ground = context;
  PetscCall(FsGradientUpdateJacobian(ground, y, jacobian, shell));
  PetscCall(MatScale(shell, SquareLength(ground) / ground->gradient.shift));
  PetscCall(MatShift(shell, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* SLEPc may flip the sign of the right-hand side, and not that of its own first guess. */
static PetscErrorCode StartFromRightSide(SNES snes, Vec y, PETSC_UNUSED void *context)
{
  PetscFunctionBegin;
  Vec right;
  PetscCall(SNESGetRhs(snes, &right));
  PetscCall(VecCopy(right, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Stop(EPS eps, PetscInt iterations, PetscInt max_it, PetscInt converged,
                           PETSC_UNUSED PetscInt wanted, EPSConvergedReason *reason, void *context)
{
  PetscFunctionBegin;
  FsGround *ground = context;
  SNES snes;
  SNESConvergedReason inner;
  Vec y;
  PetscBool good = PETSC_FALSE;
  PetscCall(EPSPowerGetSNES(eps, &snes));
  PetscCall(SNESGetConvergedReason(snes, &inner));
  PetscCall(SNESGetSolution(snes, &y));
  if (inner > 0 || inner == SNES_DIVERGED_MAX_IT) PetscCall(FsGradientJudgeStep(ground, y, &good));
  if (good) {
    PetscCall(FsGradientAccept(ground));
    PetscCall(FsGroundFinishIteration(ground));
  }
  ground->gradient.shift =
      good ? FsGradientNextShift(ground, ground->gradient.shift) : 4 * ground->gradient.shift;
  if (!good || ground->owner->reason < 0) *reason = EPS_DIVERGED_BREAKDOWN;
  else if (ground->owner->reason || converged) *reason = EPS_CONVERGED_USER;
  else *reason = iterations >= max_it ? EPS_DIVERGED_ITS : EPS_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the EPS its operator, unless it has one of the model's present shape. */
static PetscErrorCode Connect(FsGround *ground, EPS eps)
{
  PetscFunctionBegin;
  PetscContainer context;
  SNES snes;
  Mat A;
  PetscCall(FsGradientRenew(ground, (PetscObject)eps, &A));
  if (!A) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscContainerCreate(ground->owner->comm, &context));
  PetscCall(PetscContainerSetPointer(context, ground));
  PetscCall(PetscObjectComposeFunction((PetscObject)A, "formFunction", ComputeFunction));
  PetscCall(PetscObjectComposeFunction((PetscObject)A, "formJacobian", ComputeJacobian));
  PetscCall(PetscObjectCompose((PetscObject)A, "formFunctionCtx", (PetscObject)context));
  PetscCall(PetscObjectCompose((PetscObject)A, "formJacobianCtx", (PetscObject)context));
  PetscCall(PetscContainerDestroy(&context));
  PetscCall(EPSReset(eps));
  PetscCall(EPSPowerGetSNES(eps, &snes));
  PetscCall(FsGradientResize(ground, snes));
  PetscCall(EPSSetOperators(eps, A, NULL));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateInverse(FsGround *ground)
{
  PetscFunctionBegin;
  EPS eps;
  SNES snes;
  PetscCall(EPSCreate(ground->owner->comm, &ground->inverse));
  eps = ground->inverse;
  PetscCall(FsOwnerAdopt(ground->owner, (PetscObject)eps, "nls_"));
  PetscCall(EPSSetProblemType(eps, EPS_NHEP));
  PetscCall(EPSSetType(eps, EPSPOWER));
  PetscCall(EPSPowerSetNonlinear(eps, PETSC_TRUE));
  PetscCall(EPSSetTarget(eps, 0));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_TARGET_MAGNITUDE));
  PetscCall(EPSSetTolerances(eps, PETSC_MACHINE_EPSILON, FS_NO_LIMIT));
  PetscCall(EPSSetStoppingTestFunction(eps, Stop, ground, NULL));
  PetscCall(EPSPowerGetSNES(eps, &snes));
  PetscCall(SNESSetType(snes, SNESKSPONLY));
  PetscCall(FsGradientConfigureNewton(ground, snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGroundGetEPS(FsGround *ground, EPS *eps)
{
  PetscFunctionBegin;
  if (!ground->inverse) PetscCall(CreateInverse(ground));
  *eps = ground->inverse;
  PetscCall(Connect(ground, *eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMethod(FsGround *ground, EPS eps)
{
  PetscFunctionBegin;
  PetscBool power, nonlinear = PETSC_FALSE, update = PETSC_FALSE;
  PetscCall(PetscObjectTypeCompare((PetscObject)eps, EPSPOWER, &power));
  if (power) PetscCall(EPSPowerGetNonlinear(eps, &nonlinear));
  if (power) PetscCall(EPSPowerGetUpdate(eps, &update));
  PetscCheck(nonlinear && !update, ground->owner->comm, PETSC_ERR_SUP,
             "The ground-state solver eps needs SLEPc's nonlinear power method without its update; "
             "for Newton's method, use -nls_type snes");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(FsGround *ground)
{
  PetscFunctionBegin;
  EPS eps;
  SNES snes;
  PetscBool due;
  EPSConvergedReason reason = EPS_CONVERGED_ITERATING;
  PetscCall(FsGroundGetEPS(ground, &eps));
  PetscCall(FsOwnerTakeOptions(ground->owner, (PetscObject)eps, &due));
  if (due) PetscCall(EPSSetFromOptions(eps));
  PetscCall(CheckMethod(ground, eps));
  PetscCall(EPSPowerGetSNES(eps, &snes));
  PetscCall(SNESSetComputeInitialGuess(snes, StartFromRightSide, NULL));
  ground->gradient.shift = FsGradientFirstShift(ground);
  PetscCall(FsGradientAccept(ground));
  for (PetscInt rejections = 0;
       !ground->owner->reason && reason != EPS_DIVERGED_ITS && rejections < MOST_REJECTIONS;) {
    const PetscInt before = ground->iterations;
    PetscCall(EPSSetInitialSpace(eps, 1, &ground->gradient.iterate));
    PetscCall(EPSSolve(eps));
    PetscCall(EPSGetConvergedReason(eps, &reason));
    rejections = ground->iterations > before ? 0 : rejections + 1;
  }
  if (!ground->owner->reason) PetscCall(FsGradientRestore(ground));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(const FsGround *ground, PetscViewer viewer)
{
  return ground->inverse ? EPSView(ground->inverse, viewer) : PETSC_SUCCESS;
}

void FsGroundCreate_EPS(FsGroundOps *ops)
{
  *ops = (FsGroundOps){.solve = Solve, .view = View, .patience = 25};
}
