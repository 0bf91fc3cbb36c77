/* The ground-state problem as TS, SNES and EPS see it.

   With ψ = x/‖x‖ and r = Hψ − μψ, the gradient of ½E(ψ) by the vector x is F(x) = r/‖x‖. It is
   orthogonal to x, and its Jacobian is symmetric:

     F′ = (Π L₊ Π − ψ rᵀ − r ψᵀ)/‖x‖²,   Π = 1 − ψψᵀ.

   The preconditioner is Π P Π, which keeps every Krylov iterate tangent to the sphere. */
#include "nls/nlsimpl.h"

/* The farthest that an implicit step may move ψ. A longer one can jump a barrier to collapse. */
static const PetscReal LONGEST_STEP = 0.3;

PetscErrorCode FsNLSGradientSetUp(NLS nls)
{
  PetscFunctionBegin;
  FsNLSGradient *gradient = &nls->gradient;
  PetscCall(FsNLSRequireDM(nls));
  if (gradient->iterate) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DMCreateGlobalVector(nls->da, &gradient->iterate));
  PetscCall(FsAllocate(nls->nodes, &gradient->preconditioner.weight));
  PetscCall(FsAllocate(nls->nodes, &gradient->tangent));
  PetscCall(FsAllocate(nls->nodes, &gradient->accepted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSGradientDestroy(NLS nls)
{
  PetscFunctionBegin;
  PetscCall(VecDestroy(&nls->gradient.iterate));
  PetscCall(FsFree(&nls->gradient.preconditioner.weight));
  PetscCall(FsFree(&nls->gradient.tangent));
  PetscCall(FsFree(&nls->gradient.accepted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Makes x/‖x‖ the state, unless it is already: the solvers ask for the function, the
   Jacobian and the convergence test at one point in turn. */
PetscErrorCode FsNLSLoad(NLS nls, Vec x)
{
  PetscFunctionBegin;
  PetscReal *given = nls->work[0], *psi = nls->state.psi, square, distance = 0;
  PetscCall(FsNLSReadPart(nls, x, 0, given));
  PetscCall(FsNLSDot(nls, given, given, &square));
  nls->gradient.length = sqrt(square);
  /* Long sums round, so ψ's own norm is not quite 1. */
  const PetscReal scale = sqrt(nls->state.integrals.mass / square);
  for (size_t i = 0; i < nls->nodes; i++) distance += PetscSqr(scale * given[i] - psi[i]);
  PetscCall(FsNLSIntegrate(nls, 1, &distance));
  if (nls->state.fresh && sqrt(distance) < 8 * PETSC_MACHINE_EPSILON)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArraycpy(psi, given, nls->nodes));
  PetscCall(FsNLSEvaluate(nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSComputeGradient(NLS nls, Vec x, Vec gradient)
{
  PetscFunctionBegin;
  PetscCall(FsNLSLoad(nls, x));
  PetscCall(FsNLSWrite(nls, nls->state.residual, gradient));
  PetscCall(VecScale(gradient, 1 / nls->gradient.length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyJacobian(NLS nls, const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  const PetscReal *psi = nls->state.psi, *residual = nls->state.residual;
  PetscReal *tangent = nls->gradient.tangent, radial, along, leak;
  PetscCall(FsNLSDot(nls, psi, in, &radial));
  PetscCall(FsNLSDot(nls, residual, in, &along));
  FsNLSCombine(nls, 1, in, -radial, psi, tangent);
  PetscCall(FsNLSHessian(nls, FS_NLS_AMPLITUDE, tangent, out));
  PetscCall(FsNLSDot(nls, psi, out, &leak));
  const PetscReal scale = 1 / PetscSqr(nls->gradient.length);
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++)
    out[i] = scale * (out[i] - (leak + along) * psi[i] - radial * residual[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Jacobian(Mat jacobian, Vec x, Vec y)
{
  return FsNLSShellMult(jacobian, ApplyJacobian, x, y);
}

PetscErrorCode FsNLSCreateJacobian(NLS nls, Mat *jacobian)
{
  PetscFunctionBegin;
  PetscCall(FsNLSGradientSetUp(nls));
  PetscCall(FsNLSCreateShell(nls, 1, MatMult_Jacobian, jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the shell F′(x), and prepares to precondition F′ + shift. `jacobian` is the shell too,
   unless the user has asked for finite differences. */
PetscErrorCode FsNLSUpdateJacobian(NLS nls, Vec x, Mat jacobian, Mat shell)
{
  PetscFunctionBegin;
  PetscCall(FsNLSLoad(nls, x));
  FsNLSSetPreconditioner(nls, FS_NLS_AMPLITUDE, nls->gradient.shift, &nls->gradient.preconditioner);
  PetscCall(FsNLSReassemble(jacobian, shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyPreconditioner(NLS nls, const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  PetscCall(PetscArraycpy(out, in, nls->nodes));
  PetscCall(FsNLSProject(nls, 1, &nls->state.psi, out));
  PetscCall(FsNLSPrecondition(nls, &nls->gradient.preconditioner, out, out));
  PetscCall(FsNLSProject(nls, 1, &nls->state.psi, out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApply_Tangent(PC pc, Vec x, Vec y)
{
  return FsNLSShellApply(pc, ApplyPreconditioner, x, y);
}

/* Conjugate gradients, which stop where the energy curves downwards. The preconditioned norm does
 * not see the radial part of the residual. */
PetscErrorCode FsNLSConfigureNewton(NLS nls, SNES snes)
{
  PetscFunctionBegin;
  KSP ksp;
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPCG));
  PetscCall(KSPSetTolerances(ksp, 1e-2, PETSC_DEFAULT, PETSC_DEFAULT, 2000));
  PetscCall(FsNLSSetShellPC(nls, ksp, PCApply_Tangent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Remembers the state as the last good one, and puts it in the iterate vector. */
PetscErrorCode FsNLSAccept(NLS nls)
{
  PetscFunctionBegin;
  nls->gradient.energy = nls->state.energy;
  PetscCall(PetscArraycpy(nls->gradient.accepted, nls->state.psi, nls->nodes));
  PetscCall(FsNLSWrite(nls, nls->state.psi, nls->gradient.iterate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the last good state the state again. */
PetscErrorCode FsNLSRestore(NLS nls)
{
  PetscFunctionBegin;
  PetscCall(PetscArraycpy(nls->state.psi, nls->gradient.accepted, nls->nodes));
  PetscCall(FsNLSEvaluate(nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Loads x. It is a good step from the last good state if it is short and, round-off aside, does not
   raise the energy. */
PetscErrorCode FsNLSJudgeStep(NLS nls, Vec x, PetscBool *good)
{
  PetscFunctionBegin;
  const FsNLSState *state = &nls->state;
  PetscReal overlap;
  PetscCall(FsNLSLoad(nls, x));
  PetscCall(FsNLSDot(nls, state->psi, nls->gradient.accepted, &overlap));
  *good = (PetscBool)(state->energy <= nls->gradient.energy + 1e-12 * state->magnitude &&
                      1 - overlap * overlap <= PetscSqr(LONGEST_STEP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The shift of the first implicit step: the inverse of a time in which ψ moves by about a tenth. */
PetscReal FsNLSFirstShift(NLS nls)
{
  return PetscMax(4 * nls->state.norm, 0.1 * nls->state.alpha);
}

/* The shift after a good step. Its floor keeps modes of zero frequency in check. */
PetscReal FsNLSNextShift(NLS nls, PetscReal shift)
{
  return PetscMax(shift / 3, 1e-8 * nls->state.alpha);
}
