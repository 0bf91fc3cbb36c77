/* Bogoliubov–de Gennes modes. With f = u + v and g = u − v they solve L₊f = ωg and L₋g = ωf, or

     [ 0 −1 ] [f]       [L₊  0 ] [f]
     [−1  0 ] [g] = θ   [0   L₋] [g],   θ = −1/ω.

   At a minimum of the energy the matrix on the right is positive definite, once f is held
   orthogonal to the constraints and g to ψ; that removes the modes of zero frequency. So the lowest
   frequencies are the lowest θ of a definite pencil. SLEPc's LOBPCG needs no exact inner solve,
   and being a block method it finds each as often as it is degenerate.

   On each rank a vector holds f and then g. */
#include "nls/nlsimpl.h"

/* Vectors in LOBPCG's block beyond those wanted, for when the last lies in a cluster. */
enum { SPARE_VECTORS = 3 };

struct FsNLSModes {
  EPS eps;
  FsNLSConstraints constraints;
  FsNLSPreconditioner pc[2]; /* for f and g */
  PetscReal *projected;
  PetscReal *coupling; /* L₊ψ */
  PetscInt count;      /* found */
};

static const FsNLSSector SECTORS[2] = {FS_NLS_AMPLITUDE, FS_NLS_PHASE};

/* Block 0 is f, and block 1 is g. */
static PetscErrorCode Constrain(NLS nls, int block, PetscReal field[])
{
  const FsNLSConstraints *constraints = &nls->modes->constraints;
  return FsNLSProject(nls, block ? 1 : constraints->count, constraints->field, field);
}

static PetscErrorCode ApplySwap(NLS nls, const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  for (int block = 0; block < 2; block++) {
    const PetscReal *other = in + (1 - block) * nls->nodes;
    FsNLSCombine(nls, -1, other, 0, other, out + block * nls->nodes);
    PetscCall(Constrain(nls, 0, out + block * nls->nodes));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Π L Π + alpha (1 − Π), or its approximate inverse. */
static PetscErrorCode ApplyBlocks(NLS nls, PetscBool inverse, const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  PetscReal *projected = nls->modes->projected;
  const PetscReal rest = inverse ? 1 / nls->state.alpha : nls->state.alpha;
  for (int block = 0; block < 2; block++, in += nls->nodes, out += nls->nodes) {
    PetscCall(PetscArraycpy(projected, in, nls->nodes));
    PetscCall(Constrain(nls, block, projected));
    if (inverse) PetscCall(FsNLSPrecondition(nls, &nls->modes->pc[block], projected, out));
    else PetscCall(FsNLSHessian(nls, SECTORS[block], projected, out));
    PetscCall(Constrain(nls, block, out));
    FS_NODE_LOOP(nls, )
    for (size_t i = 0; i < nls->nodes; i++) out[i] += rest * (in[i] - projected[i]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyEnergy(NLS nls, const PetscReal in[], PetscReal out[])
{
  return ApplyBlocks(nls, PETSC_FALSE, in, out);
}

static PetscErrorCode ApplyInverse(NLS nls, const PetscReal in[], PetscReal out[])
{
  return ApplyBlocks(nls, PETSC_TRUE, in, out);
}

static PetscErrorCode MatMult_Swap(Mat swap, Vec x, Vec y)
{
  return FsNLSShellMult(swap, ApplySwap, x, y);
}

static PetscErrorCode MatMult_Energy(Mat energy, Vec x, Vec y)
{
  return FsNLSShellMult(energy, ApplyEnergy, x, y);
}

static PetscErrorCode PCApply_Energy(PC pc, Vec x, Vec y)
{
  return FsNLSShellApply(pc, ApplyInverse, x, y);
}

static PetscErrorCode CreateModes(NLS nls)
{
  PetscFunctionBegin;
  EPS eps;
  ST st;
  KSP ksp;
  PetscBool chosen;
  PetscCall(FsNLSRequireDM(nls));
  PetscCall(PetscNew(&nls->modes));
  PetscCall(EPSCreate(FsNLSComm(nls), &eps));
  nls->modes->eps = eps;
  PetscCall(FsNLSAdopt(nls, (PetscObject)eps, ""));
  PetscCall(EPSSetProblemType(eps, EPS_GHEP));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_SMALLEST_REAL));
  PetscCall(EPSSetTolerances(eps, 3e-6, 5000));
  PetscCall(EPSSetPurify(eps, PETSC_FALSE));
  PetscCall(EPSGetST(eps, &st));
  PetscCall(STSetMatMode(st, ST_MATMODE_SHELL));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(FsNLSSetShellPC(nls, ksp, PCApply_Energy));
  /* A solver that the options choose should not inherit the settings for LOBPCG. */
  PetscCall(PetscOptionsHasName(((PetscObject)eps)->options, ((PetscObject)eps)->prefix,
                                "-eps_type", &chosen));
  if (chosen && nls->from_options) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EPSSetType(eps, EPSLOBPCG));
  PetscCall(EPSLOBPCGSetRestart(eps, 1));
  PetscCall(KSPSetType(ksp, KSPCG));
  PetscCall(KSPSetTolerances(ksp, 0.05, PETSC_DEFAULT, PETSC_DEFAULT, 4));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FreeFields(FsNLSModes *modes)
{
  PetscFunctionBegin;
  PetscCall(FsNLSFree(modes->constraints.count, modes->constraints.field));
  PetscCall(FsFree(&modes->pc[0].weight));
  PetscCall(FsFree(&modes->pc[1].weight));
  PetscCall(FsFree(&modes->projected));
  PetscCall(FsFree(&modes->coupling));
  modes->constraints.count = modes->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSModesDestroy(NLS nls)
{
  PetscFunctionBegin;
  if (!nls->modes) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EPSDestroy(&nls->modes->eps));
  PetscCall(FreeFields(nls->modes));
  PetscCall(PetscFree(nls->modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetEPS(NLS nls, EPS *eps)
{
  PetscFunctionBegin;
  if (!nls->modes) PetscCall(CreateModes(nls));
  *eps = nls->modes->eps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Linearize(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  FsNLSModes *modes = nls->modes;
  const FsNLSState *state = &nls->state;
  PetscCall(FreeFields(modes));
  PetscCall(FsNLSReadModulus(nls, psi, state->psi));
  PetscCall(FsNLSEvaluate(nls));
  PetscCheck(state->norm <= PetscMax(10 * nls->tol, 1e-4 * state->alpha), FsNLSComm(nls),
             PETSC_ERR_ARG_WRONG,
             "Modes need a ground state, but this wave function has a residual of %.1e; call "
             "NLSSolve() first",
             state->norm);
  PetscCall(FsNLSCreateConstraints(nls, &modes->constraints));
  for (int block = 0; block < 2; block++) {
    PetscCall(FsAllocate(nls->nodes, &modes->pc[block].weight));
    FsNLSSetPreconditioner(nls, SECTORS[block], 0, &modes->pc[block]);
  }
  PetscCall(FsAllocate(nls->nodes, &modes->projected));
  PetscCall(FsAllocate(nls->nodes, &modes->coupling));
  PetscCall(FsNLSHessian(nls, FS_NLS_AMPLITUDE, state->psi, modes->coupling));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Smooth noise within the cloud, with f = g as for a positive frequency. */
static PetscErrorCode SetStart(NLS nls, Mat energy, PetscInt count)
{
  PetscFunctionBegin;
  PetscReal *noise = nls->modes->projected;
  Vec model, *start;
  PetscCall(MatCreateVecs(energy, &model, NULL));
  PetscCall(VecDuplicateVecs(model, count, &start));
  for (PetscInt j = 0; j < count; j++) {
    PetscScalar *array;
    FsNLSNoise(nls, j, noise);
    for (int pass = 0; pass < 3; pass++)
      PetscCall(FsNLSPrecondition(nls, &nls->modes->pc[1], noise, noise));
    PetscCall(Constrain(nls, 0, noise));
    PetscCall(VecGetArrayWrite(start[j], &array));
    for (size_t i = 0; i < nls->nodes; i++) array[i] = array[nls->nodes + i] = noise[i];
    PetscCall(VecRestoreArrayWrite(start[j], &array));
  }
  PetscCall(EPSSetInitialSpace(nls->modes->eps, count, start));
  PetscCall(VecDestroyVecs(count, &start));
  PetscCall(VecDestroy(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetProblem(NLS nls, PetscInt count)
{
  PetscFunctionBegin;
  EPS eps = nls->modes->eps;
  const PetscInt block = count + SPARE_VECTORS;
  Mat swap, energy;
  ST st;
  PetscBool due, chosen;
  PetscCall(FsNLSCreateShell(nls, 2, MatMult_Swap, &swap));
  PetscCall(FsNLSCreateShell(nls, 2, MatMult_Energy, &energy));
  /* This makes the tolerance independent of the units. */
  PetscCall(MatScale(swap, 1 / nls->state.alpha));
  PetscCall(MatScale(energy, 1 / nls->state.alpha));
  PetscCall(EPSReset(eps));
  PetscCall(EPSSetOperators(eps, swap, energy));
  PetscCall(EPSGetST(eps, &st));
  PetscCall(STSetPreconditionerMat(st, energy));
  PetscCall(EPSSetDimensions(eps, count, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(FsNLSTakeOptions(nls, (PetscObject)eps, &due));
  if (due) PetscCall(EPSSetFromOptions(eps));
  PetscCall(PetscOptionsHasName(((PetscObject)eps)->options, ((PetscObject)eps)->prefix,
                                "-eps_lobpcg_blocksize", &chosen));
  if (!chosen) PetscCall(EPSLOBPCGSetBlockSize(eps, block));
  PetscCall(SetStart(nls, energy, block));
  PetscCall(MatDestroy(&swap));
  PetscCall(MatDestroy(&energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCount(NLS nls, PetscInt count)
{
  PetscFunctionBegin;
  const PetscInt *size = nls->grid.size;
  /* LOBPCG asks for five unknowns for each vector of its block. */
  const double most = floor(0.4 * size[0] * size[1] * size[2]) - SPARE_VECTORS;
  PetscCheck(count >= 1 && count <= most, FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "The number of modes must lie between 1 and %.0f on this grid, not %" PetscInt_FMT,
             most, count);
  const double block = (double)count + SPARE_VECTORS;
  PetscCall(FsCheckMemory(FsNLSComm(nls),
                          (32 * (double)nls->nodes + 100 * block) * block * sizeof(PetscScalar),
                          "The mode solver"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSolveModes(NLS nls, Vec psi, PetscInt count)
{
  PetscFunctionBegin;
  EPS eps;
  PetscInt converged, iterations;
  PetscCall(NLSSetUp(nls));
  PetscCall(CheckCount(nls, count));
  PetscCall(NLSGetEPS(nls, &eps));
  PetscCall(Linearize(nls, psi));
  PetscCall(PetscLogEventBegin(fs_nls_events.modes, nls, psi, 0, 0));
  PetscCall(SetProblem(nls, count));
  PetscCall(EPSSolve(eps));
  PetscCall(PetscLogEventEnd(fs_nls_events.modes, nls, psi, 0, 0));
  PetscCall(EPSGetConverged(eps, &converged));
  PetscCall(EPSGetIterationNumber(eps, &iterations));
  nls->modes->count = PetscMin(converged, count);
  nls->reason = converged >= count ? NLS_CONVERGED_MODES : NLS_DIVERGED_INNER;
  PetscCall(FsNLSReport(nls, "mode solve", "iterations", iterations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads f and g of a mode. In a complex build they may come with any phase, which is turned away.
 */
static PetscErrorCode ReadMode(NLS nls, PetscInt index, PetscReal f[], PetscReal g[])
{
  PetscFunctionBegin;
  Mat swap;
  Vec mode;
  PetscScalar square;
  const PetscScalar *array;
  PetscCall(EPSGetOperators(nls->modes->eps, &swap, NULL));
  PetscCall(MatCreateVecs(swap, &mode, NULL));
  PetscCall(EPSGetEigenvector(nls->modes->eps, index, mode, NULL));
  PetscCall(VecTDot(mode, mode, &square));
  PetscCall(VecScale(mode, PetscConj(PetscSqrtScalar(square))));
  PetscCall(VecGetArrayRead(mode, &array));
  for (size_t i = 0; i < nls->nodes; i++) {
    f[i] = PetscRealPart(array[i]);
    g[i] = PetscRealPart(array[nls->nodes + i]);
  }
  PetscCall(VecRestoreArrayRead(mode, &array));
  PetscCall(VecDestroy(&mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetMode(NLS nls, PetscInt index, PetscReal *frequency, Vec u, Vec v)
{
  PetscFunctionBegin;
  const FsNLSModes *modes = nls->modes;
  const PetscInt found = modes ? modes->count : 0;
  PetscCheck(modes && index >= 0 && index < found, FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "There is no mode %" PetscInt_FMT ": NLSSolveModes() has found %" PetscInt_FMT, index,
             found);
  PetscScalar theta;
  PetscCall(EPSGetEigenvalue(modes->eps, index, &theta, NULL));
  const PetscReal omega = -1 / PetscRealPart(theta);
  if (frequency) *frequency = omega;
  if (!u && !v) PetscFunctionReturn(PETSC_SUCCESS);

  /* L₊f = ωg fixes the part of g along ψ, which the constraint left out. */
  PetscReal *f = nls->work[0], *g = nls->work[1], *sum = nls->work[2], along, norm;
  PetscCall(ReadMode(nls, index, f, g));
  PetscCall(FsNLSDot(nls, modes->coupling, f, &along));
  FsNLSCombine(nls, 1, g, along / omega, modes->constraints.field[0], g);
  PetscCall(FsNLSDot(nls, f, g, &norm));
  const Vec outputs[2] = {u, v};
  for (int i = 0; i < 2; i++) {
    PetscInt parts;
    if (!outputs[i]) continue;
    PetscCall(FsNLSCountParts(nls, outputs[i], "mode", &parts));
    FsNLSCombine(nls, 0.5 / sqrt(norm), f, (i ? -0.5 : 0.5) / sqrt(norm), g, sum);
    PetscCall(FsNLSWrite(nls, sum, outputs[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
