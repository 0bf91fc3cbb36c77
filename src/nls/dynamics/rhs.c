/* ψ′ = −iHψ and its Jacobian, for TS's own integrators.

   H depends on |ψ|², so the Jacobian maps v to −i(Hv + ψ δH), with δH linear in Re(ψ* v). That is
   linear over the reals only. In a real build so are PETSc's Krylov solvers. In a complex build
   they would combine vectors with complex weights, so there the preconditioner does the whole
   solve, with a second KSP on vectors that hold each real and imaginary part as an entry. */
#include "nls/dynamics/dynamics.h"

#include <petsc/private/tsimpl.h>
#include <petscdmshell.h>

PetscErrorCode FsNLSWaveField(NLS nls, const PetscReal psi[], PetscReal field[])
{
  PetscReal *density = nls->work[0];
  if (nls->nonlocal != 0) {
    FS_NODE_LOOP(nls, )
    for (size_t i = 0; i < nls->nodes; i++)
      density[i] = psi[2 * i] * psi[2 * i] + psi[2 * i + 1] * psi[2 * i + 1];
  }
  return FsNLSConvolve(nls, density, field);
}

static PetscErrorCode ComputeMeanField(NLS nls, const PetscReal psi[], PetscReal mean[])
{
  PetscFunctionBegin;
  PetscCall(NLSSetUp(nls));
  PetscCall(FsNLSWaveField(nls, psi, mean));
  const FsNLSTerms terms = FsNLSGetTerms(nls);
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++)
    mean[i] = FsNLSMeanField(terms, i, FsNLSModulus(&psi[2 * i]), mean[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* out = −i(−½Δ + mean) in */
static PetscErrorCode Rotate(NLS nls, const PetscReal mean[], const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  PetscCall(FsNLSKinetic(nls, FS_FIELD_COMPLEX, in, out));
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal real = out[2 * i] + mean[i] * in[2 * i];
    out[2 * i] = out[2 * i + 1] + mean[i] * in[2 * i + 1];
    out[2 * i + 1] = -real;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyEquation(NLS nls, const PetscReal psi[], PetscReal rate[])
{
  PetscFunctionBegin;
  PetscCall(ComputeMeanField(nls, psi, nls->work[1]));
  PetscCall(Rotate(nls, nls->work[1], psi, rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The implicit types also ask for the rate at times for which they do not call TSPreStage(). */
static PetscErrorCode ComputeRate(TS ts, PetscReal time, Vec psi, Vec rate, void *context)
{
  PetscFunctionBegin;
  if (ts->usessnes) PetscCall(TSPreStage(ts, time));
  PetscCall(FsNLSApplyToArrays(context, ApplyEquation, psi, rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSOfTS(TS ts, NLS *nls)
{
  PetscFunctionBegin;
  PetscErrorCode (*function)(TS, PetscReal, Vec, Vec, void *);
  void *context;
  PetscCall(TSGetRHSFunction(ts, NULL, &function, &context));
  *nls = function == ComputeRate ? context : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyJacobian(NLS nls, const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  const FsNLSTerms terms = FsNLSGetTerms(nls);
  const PetscReal *psi = nls->dynamics->base;
  PetscReal *density = nls->work[0], *field = nls->work[1];
  PetscCall(Rotate(nls, nls->dynamics->mean, in, out));
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++)
    density[i] = 2 * (psi[2 * i] * in[2 * i] + psi[2 * i + 1] * in[2 * i + 1]);
  PetscCall(FsNLSConvolve(nls, density, field));
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal change =
        FsNLSStiffness(terms, FsNLSModulus(&psi[2 * i])) * density[i] + terms.nonlocal * field[i];
    out[2 * i] += change * psi[2 * i + 1];
    out[2 * i + 1] -= change * psi[2 * i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Jacobian(Mat jacobian, Vec x, Vec y)
{
  PetscFunctionBegin;
  NLS nls;
  PetscCall(MatShellGetContext(jacobian, &nls));
  PetscCall(FsNLSApplyToArrays(nls, ApplyJacobian, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeJacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal time, Vec psi,
                                      Mat jacobian, Mat shell, void *context)
{
  PetscFunctionBegin;
  NLS nls = context;
  FsNLSDynamics *dynamics = nls->dynamics;
  const PetscScalar *array;
  if (!dynamics->base) PetscCall(FsAllocate(2 * nls->nodes, &dynamics->base));
  if (!dynamics->mean) PetscCall(FsAllocate(nls->nodes, &dynamics->mean));
  PetscCall(VecGetArrayRead(psi, &array));
  PetscCall(PetscArraycpy(dynamics->base, (const PetscReal *)array, 2 * nls->nodes));
  PetscCall(VecRestoreArrayRead(psi, &array));
  PetscCall(ComputeMeanField(nls, dynamics->base, dynamics->mean));
  PetscCall(FsNLSReassemble(jacobian, shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void MultiplyInverse(const FsLine *line, void *context)
{
  const PetscReal shift = *(const PetscReal *)context, across = FsNLSAcross(line);
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal kinetic = across + 0.5 * PetscSqr(line->line_k[i]);
    const PetscReal scale = 1 / (shift * shift + kinetic * kinetic);
    FsNLSMultiply(&line->values[2 * i], shift * scale, -kinetic * scale);
  }
}

/* An implicit stage solves with shift − J. Its stiff part is shift − ½iΔ. */
static PetscErrorCode ApplyInverse(NLS nls, const PetscReal in[], PetscReal out[])
{
  const TS ts = nls->dynamics->ts;
  PetscReal shift = ts->rhsjacobian.shift != 0 ? ts->rhsjacobian.shift : 1 / ts->time_step;
  return FsNLSTransform(nls, FS_FIELD_COMPLEX, MultiplyInverse, &shift, in, out);
}

static PetscErrorCode PCApply_Kinetic(PC pc, Vec x, Vec y)
{
  return FsNLSShellApply(pc, ApplyInverse, x, y);
}

/* Copies the reals of a wave function to the entries of a vector of parts, or back. */
static PetscErrorCode CopyParts(NLS nls, Vec from, size_t from_stride, Vec to, size_t to_stride)
{
  PetscFunctionBegin;
  const PetscScalar *in;
  PetscScalar *out;
  PetscCall(VecZeroEntries(to));
  PetscCall(VecGetArrayRead(from, &in));
  PetscCall(VecGetArray(to, &out));
  for (size_t i = 0; i < 2 * nls->nodes; i++)
    ((PetscReal *)out)[i * to_stride] = ((const PetscReal *)in)[i * from_stride];
  PetscCall(VecRestoreArrayRead(from, &in));
  PetscCall(VecRestoreArray(to, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Parts(Mat parts, Vec x, Vec y)
{
  PetscFunctionBegin;
  NLS nls;
  SNES snes;
  Mat stage;
  PetscCall(MatShellGetContext(parts, &nls));
  const Vec *whole = nls->dynamics->whole;
  PetscCall(TSGetSNES(nls->dynamics->ts, &snes));
  PetscCall(SNESGetJacobian(snes, &stage, NULL, NULL, NULL));
  PetscCall(CopyParts(nls, x, 2, whole[0], 1));
  PetscCall(MatMult(stage, whole[0], whole[1]));
  PetscCall(CopyParts(nls, whole[1], 1, y, 2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreatePartsSolver(NLS nls, PC outer)
{
  PetscFunctionBegin;
  FsNLSDynamics *dynamics = nls->dynamics;
  const char *prefix;
  Mat parts;
  PetscCall(NLSCreateWaveFunction(nls, &dynamics->whole[0]));
  PetscCall(NLSCreateWaveFunction(nls, &dynamics->whole[1]));
  PetscCall(KSPCreate(FsNLSComm(nls), &dynamics->parts));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)dynamics->parts, (PetscObject)outer, 1));
  PetscCall(PCGetOptionsPrefix(outer, &prefix));
  PetscCall(KSPSetOptionsPrefix(dynamics->parts, prefix));
  PetscCall(KSPAppendOptionsPrefix(dynamics->parts, "parts_"));
  PetscCall(FsNLSCreateShell(nls, 2, MatMult_Parts, &parts));
  PetscCall(KSPSetOperators(dynamics->parts, parts, parts));
  PetscCall(MatDestroy(&parts));
  PetscCall(FsNLSSetShellPC(nls, dynamics->parts, PCApply_Kinetic));
  if (nls->from_options) PetscCall(KSPSetFromOptions(dynamics->parts));
  PetscCall(KSPCreateVecs(dynamics->parts, 2, &dynamics->split, 0, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApply_Parts(PC pc, Vec x, Vec y)
{
  PetscFunctionBegin;
  NLS nls;
  KSPConvergedReason reason;
  PetscCall(PCShellGetContext(pc, &nls));
  FsNLSDynamics *dynamics = nls->dynamics;
  if (!dynamics->parts) PetscCall(CreatePartsSolver(nls, pc));
  PetscCall(CopyParts(nls, x, 1, dynamics->split[0], 2));
  PetscCall(KSPSolve(dynamics->parts, dynamics->split[0], dynamics->split[1]));
  PetscCall(KSPGetConvergedReason(dynamics->parts, &reason));
  PetscCall(PCSetFailedReason(pc, reason < 0 ? PC_SUBPC_ERROR : PC_NOERROR));
  PetscCall(CopyParts(nls, dynamics->split[1], 2, y, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSReset() drops the Jacobian, and the SNES then asks the TS's DM for another. */
static PetscErrorCode CreateJacobian(DM dm, Mat *jacobian)
{
  PetscFunctionBegin;
  NLS nls;
  PetscCall(DMGetApplicationContext(dm, &nls));
  PetscCall(FsNLSCreateShell(nls, 2 / FS_SCALAR_REALS, MatMult_Jacobian, jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSSetEquation(NLS nls, TS ts)
{
  PetscFunctionBegin;
  Mat jacobian;
  SNES snes;
  SNESLineSearch search;
  KSP ksp;
  DM dm;
  PetscCall(TSGetDM(ts, &dm));
  PetscCall(DMSetApplicationContext(dm, nls));
  PetscCall(DMShellSetCreateMatrix(dm, CreateJacobian));
  PetscCall(CreateJacobian(dm, &jacobian));
  PetscCall(TSSetRHSFunction(ts, NULL, ComputeRate, nls));
  PetscCall(TSSetRHSJacobian(ts, jacobian, jacobian, ComputeJacobian, nls));
  PetscCall(MatDestroy(&jacobian));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHNONE)); /* backtracking has a unit of ψ */
  PetscCall(SNESGetKSP(snes, &ksp));
  if (FS_SCALAR_REALS == 2) PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(FsNLSSetShellPC(nls, ksp, FS_SCALAR_REALS == 2 ? PCApply_Parts : PCApply_Kinetic));
  PetscFunctionReturn(PETSC_SUCCESS);
}
