/* SLEPc's nonlinear inverse iteration (EPSPOWER), which solves A(y) y = x for the next iterate.

   A(y) = 1 + (H − μ)/s, with H and μ those of y/‖y‖, so SLEPc's own normalisation does not matter
   and the eigenvalue tends to 1. The shift μ − s follows μ from below. s shrinks while the energy
   falls, which makes the convergence superlinear; after a bad step the iteration starts again from
   the last good one with a larger s. That keeps it from excited states. */
#include "nls/nlsimpl.h"

enum { MOST_REJECTIONS = 40 };

static PetscErrorCode ComputeFunction(PETSC_UNUSED SNES snes, Vec y, Vec image, void *context)
{
  PetscFunctionBegin;
  NLS nls = context;
  PetscCall(FsNLSComputeGradient(nls, y, image));
  PetscCall(VecAYPX(image, PetscSqr(nls->gradient.length) / nls->gradient.shift, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Exact on the tangent space, where the Krylov solver works. */
static PetscErrorCode ComputeJacobian(PETSC_UNUSED SNES snes, Vec y, Mat jacobian, Mat shell,
                                      void *context)
{
  PetscFunctionBegin;
  NLS nls = context;
  PetscCall(FsNLSUpdateJacobian(nls, y, jacobian, shell));
  PetscCall(MatScale(shell, PetscSqr(nls->gradient.length) / nls->gradient.shift));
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
  NLS nls = context;
  SNES snes;
  SNESConvergedReason inner;
  Vec y;
  PetscBool good = PETSC_FALSE;
  PetscCall(EPSPowerGetSNES(eps, &snes));
  PetscCall(SNESGetConvergedReason(snes, &inner));
  PetscCall(SNESGetSolution(snes, &y));
  if (inner > 0 || inner == SNES_DIVERGED_MAX_IT) PetscCall(FsNLSJudgeStep(nls, y, &good));
  if (good) {
    PetscCall(FsNLSAccept(nls));
    PetscCall(FsNLSFinishIteration(nls));
  }
  nls->gradient.shift = good ? FsNLSNextShift(nls, nls->gradient.shift) : 4 * nls->gradient.shift;
  if (!good || nls->reason < 0) *reason = EPS_DIVERGED_BREAKDOWN;
  else if (nls->reason || converged) *reason = EPS_CONVERGED_USER;
  else *reason = iterations >= max_it ? EPS_DIVERGED_ITS : EPS_CONVERGED_ITERATING;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateOperator(NLS nls, Mat *A)
{
  PetscFunctionBegin;
  PetscContainer context;
  PetscCall(FsNLSCreateJacobian(nls, A));
  PetscCall(PetscContainerCreate(FsNLSComm(nls), &context));
  PetscCall(PetscContainerSetPointer(context, nls));
  PetscCall(PetscObjectComposeFunction((PetscObject)*A, "formFunction", ComputeFunction));
  PetscCall(PetscObjectComposeFunction((PetscObject)*A, "formJacobian", ComputeJacobian));
  PetscCall(PetscObjectCompose((PetscObject)*A, "formFunctionCtx", (PetscObject)context));
  PetscCall(PetscObjectCompose((PetscObject)*A, "formJacobianCtx", (PetscObject)context));
  PetscCall(PetscContainerDestroy(&context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateInverse(NLS nls)
{
  PetscFunctionBegin;
  EPS eps;
  SNES snes;
  Mat A;
  PetscCall(CreateOperator(nls, &A));
  PetscCall(EPSCreate(FsNLSComm(nls), &nls->inverse));
  eps = nls->inverse;
  PetscCall(FsNLSAdopt(nls, (PetscObject)eps, "nls_"));
  PetscCall(EPSSetOperators(eps, A, NULL));
  PetscCall(MatDestroy(&A));
  PetscCall(EPSSetProblemType(eps, EPS_NHEP));
  PetscCall(EPSSetType(eps, EPSPOWER));
  PetscCall(EPSPowerSetNonlinear(eps, PETSC_TRUE));
  PetscCall(EPSSetTarget(eps, 0));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_TARGET_MAGNITUDE));
  PetscCall(EPSSetTolerances(eps, PETSC_MACHINE_EPSILON, FS_NLS_MANY));
  PetscCall(EPSSetStoppingTestFunction(eps, Stop, nls, NULL));
  PetscCall(EPSPowerGetSNES(eps, &snes));
  PetscCall(SNESSetType(snes, SNESKSPONLY));
  PetscCall(FsNLSConfigureNewton(nls, snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetGroundStateEPS(NLS nls, EPS *eps)
{
  PetscFunctionBegin;
  if (!nls->inverse) PetscCall(CreateInverse(nls));
  *eps = nls->inverse;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckMethod(NLS nls, EPS eps)
{
  PetscFunctionBegin;
  PetscBool power, nonlinear = PETSC_FALSE, update = PETSC_FALSE;
  PetscCall(PetscObjectTypeCompare((PetscObject)eps, EPSPOWER, &power));
  if (power) PetscCall(EPSPowerGetNonlinear(eps, &nonlinear));
  if (power) PetscCall(EPSPowerGetUpdate(eps, &update));
  PetscCheck(nonlinear && !update, FsNLSComm(nls), PETSC_ERR_SUP,
             "The ground-state solver eps needs SLEPc's nonlinear power method without its update; "
             "for Newton's method, use -nls_type snes");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSSolve_EPS(NLS nls)
{
  PetscFunctionBegin;
  EPS eps;
  SNES snes;
  PetscBool due;
  EPSConvergedReason reason = EPS_CONVERGED_ITERATING;
  PetscCall(NLSGetGroundStateEPS(nls, &eps));
  PetscCall(FsNLSTakeOptions(nls, (PetscObject)eps, &due));
  if (due) PetscCall(EPSSetFromOptions(eps));
  PetscCall(CheckMethod(nls, eps));
  PetscCall(EPSPowerGetSNES(eps, &snes));
  PetscCall(SNESSetComputeInitialGuess(snes, StartFromRightSide, NULL));
  nls->gradient.shift = FsNLSFirstShift(nls);
  PetscCall(FsNLSAccept(nls));
  for (PetscInt rejections = 0;
       !nls->reason && reason != EPS_DIVERGED_ITS && rejections < MOST_REJECTIONS;) {
    const PetscInt before = nls->iterations;
    PetscCall(EPSSetInitialSpace(eps, 1, &nls->gradient.iterate));
    PetscCall(EPSSolve(eps));
    PetscCall(EPSGetConvergedReason(eps, &reason));
    rejections = nls->iterations > before ? 0 : rejections + 1;
  }
  if (!nls->reason) PetscCall(FsNLSRestore(nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}
