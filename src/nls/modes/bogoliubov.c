/* The matrices of the mode problem, its preconditioner and its first vectors. */
#include "nls/modes/modes.h"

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

PetscErrorCode FsNLSPencilSwap(Mat swap, Vec x, Vec y)
{
  return FsNLSShellMult(swap, ApplySwap, x, y);
}

PetscErrorCode FsNLSPencilEnergy(Mat energy, Vec x, Vec y)
{
  return FsNLSShellMult(energy, ApplyEnergy, x, y);
}

PetscErrorCode FsNLSPencilPrecondition(PC pc, Vec x, Vec y)
{
  return FsNLSShellApply(pc, ApplyInverse, x, y);
}

PetscErrorCode FsNLSPencilFree(FsNLSModes *modes)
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

PetscErrorCode FsNLSPencilSetUp(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  FsNLSModes *modes = nls->modes;
  const FsNLSState *state = &nls->state;
  PetscCall(FsNLSPencilFree(modes));
  PetscCall(FsNLSReadModulus(nls, psi, state->psi));
  PetscCall(FsNLSEvaluate(nls));
  PetscCheck(state->norm <= PetscMax(10 * nls->tol, 1e-4 * state->alpha), FsNLSComm(nls),
             PETSC_ERR_ARG_WRONG,
             "Modes need a ground state, but this wave function has a residual of %.1e; call "
             "NLSSolve() first",
             state->norm);
  PetscCall(FsNLSCreateConstraints(nls, &modes->constraints));
  PetscCall(FsNLSConstrainRotations(nls, &modes->constraints));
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
PetscErrorCode FsNLSPencilStart(NLS nls, Mat energy, PetscInt count)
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
