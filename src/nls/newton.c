/* Newton–Krylov on the gradient of the energy, in SNES, with the exact matrix-free Jacobian.

   Newton's method seeks any stationary point. Two things steer it to a minimum from afar: the
   Krylov solver stops at negative curvature, and each step is cut to the nearest minimum of the
   energy along it. Near the solution that is the full step. */
#include "nls/nlsimpl.h"

static PetscErrorCode ComputeFunction(PETSC_UNUSED SNES snes, Vec x, Vec gradient, void *context)
{
  return FsNLSComputeGradient(context, x, gradient);
}

static PetscErrorCode ComputeJacobian(PETSC_UNUSED SNES snes, Vec x, Mat jacobian, Mat shell,
                                      void *context)
{
  NLS nls = context;
  nls->gradient.shift = 0;
  return FsNLSUpdateJacobian(nls, x, jacobian, shell);
}

/* SNES goes on to x − step. */
static PetscErrorCode CutStep(PETSC_UNUSED SNESLineSearch search, Vec x, Vec step,
                              PetscBool *changed, void *context)
{
  PetscFunctionBegin;
  NLS nls = context;
  PetscReal *direction = nls->gradient.tangent, slope;
  PetscCall(FsNLSLoad(nls, x));
  PetscCall(FsNLSReadPart(nls, step, 0, direction));
  PetscCall(FsNLSDot(nls, direction, nls->state.residual, &slope));
  if (!(fabs(slope) > 0)) /* the Krylov solver gave up at once */
    PetscCall(
        FsNLSPrecondition(nls, &nls->gradient.preconditioner, nls->state.residual, direction));
  PetscCall(FsNLSProject(nls, 1, &nls->state.psi, direction));
  PetscCall(FsNLSDescend(nls, direction, 0));
  PetscCall(FsNLSWrite(nls, nls->state.psi, step));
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
  NLS nls = context;
  Vec x;
  *reason = SNES_CONVERGED_ITERATING;
  if (iteration == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESGetSolution(snes, &x));
  PetscCall(FsNLSLoad(nls, x));
  PetscCall(FsNLSFinishIteration(nls));
  if (nls->reason) *reason = nls->reason > 0 ? SNES_CONVERGED_FNORM_ABS : SNES_DIVERGED_MAX_IT;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateNewton(NLS nls)
{
  PetscFunctionBegin;
  SNES snes;
  SNESLineSearch search;
  Mat jacobian;
  PetscCall(FsNLSCreateJacobian(nls, &jacobian));
  PetscCall(SNESCreate(FsNLSComm(nls), &nls->newton));
  snes = nls->newton;
  PetscCall(FsNLSAdopt(nls, (PetscObject)snes, "nls_"));
  PetscCall(SNESSetType(snes, SNESNEWTONLS));
  PetscCall(SNESSetFunction(snes, NULL, ComputeFunction, nls));
  PetscCall(SNESSetJacobian(snes, jacobian, jacobian, ComputeJacobian, nls));
  PetscCall(MatDestroy(&jacobian));
  PetscCall(SNESSetConvergenceTest(snes, TestConvergence, nls, NULL));
  PetscCall(SNESSetTolerances(snes, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, FS_NLS_MANY,
                              FS_NLS_MANY));
  PetscCall(SNESSetMaxLinearSolveFailures(snes, FS_NLS_MANY));
  PetscCall(FsNLSConfigureNewton(nls, snes));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHNONE));
  PetscCall(SNESLineSearchSetPreCheck(search, CutStep, nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetGroundStateSNES(NLS nls, SNES *snes)
{
  PetscFunctionBegin;
  if (!nls->newton) PetscCall(CreateNewton(nls));
  *snes = nls->newton;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSSolve_SNES(NLS nls)
{
  PetscFunctionBegin;
  SNES snes;
  PetscBool due;
  PetscCall(NLSGetGroundStateSNES(nls, &snes));
  PetscCall(FsNLSTakeOptions(nls, (PetscObject)snes, &due));
  if (due) PetscCall(SNESSetFromOptions(snes));
  PetscCall(FsNLSAccept(nls));
  PetscCall(SNESSolve(snes, NULL, nls->gradient.iterate));
  PetscCall(FsNLSLoad(nls, nls->gradient.iterate));
  /* A type that takes a fixed number of steps does not test the last. */
  if (!nls->reason && nls->state.norm <= nls->tol) PetscCall(FsNLSFinishIteration(nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}
