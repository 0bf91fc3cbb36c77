/* ψ′ = −(iH + ½Γ)ψ and its Jacobian, for TS's own integrators.

   H and Γ depend on |ψ|², so the Jacobian is linear over the reals only. In a real build so are
   PETSc's Krylov solvers. In a complex build they would combine vectors with complex weights, so
   there the preconditioner does the whole solve, with a second KSP on vectors that hold each real
   and imaginary part as an entry. */
#include "nls/dynamics/run.h"
#include "nls/field/spectral.h"

#include <petsc/private/tsimpl.h>
#include <petscdmshell.h>

/* A map of complex fields, which are different ones. */
typedef PetscErrorCode MapFn(FsDynamics *dynamics, FsField in, FsField out);

static PetscErrorCode ApplyToVectors(FsDynamics *dynamics, MapFn *apply, Vec x, Vec y)
{
  PetscFunctionBegin;
  const FsModel *model = dynamics->model;
  FsField in, out;
  PetscCall(FsFieldOpen(model->space, model->components, x, FS_READ, &in));
  PetscCall(FsFieldOpen(model->space, model->components, y, FS_WRITE, &out));
  PetscCall(apply(dynamics, in, out));
  PetscCall(FsFieldClose(x, FS_READ, &in));
  PetscCall(FsFieldClose(y, FS_WRITE, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Subtracts ½Γv from `out`, with Γ that of ψ, and also ½ψ δΓ if there is a `change` of density. */
static void SubtractDecay(const FsModel *model, FsField psi, FsField v, FsField change, FsField out)
{
  const size_t nodes = model->space->nodes;
  FS_THREAD_LOOP(model->space, )
  for (size_t first = 0; first < nodes; first += FS_BLOCK) {
    FsBlockValues density, rate, rate_change;
    FsBlock block;
    FsBlockBegin(psi, first, density, &block);
    for (PetscInt j = 0; j < psi.components; j++) {
      block.rate[j] = rate[j];
      block.change[j] = change.values ? FsFieldComponent(change, j).values + first : NULL;
      block.rate_change[j] = change.values ? rate_change[j] : NULL;
    }
    FsModelDecay(model, &block);
    for (PetscInt j = 0; j < psi.components; j++) {
      const size_t at = 2 * ((size_t)j * nodes + first);
      for (size_t i = 0; i < 2 * block.count; i++) {
        out.values[at + i] -= 0.5 * rate[j][i / 2] * v.values[at + i];
        if (change.values) out.values[at + i] -= 0.5 * rate_change[j][i / 2] * psi.values[at + i];
      }
    }
  }
}

static PetscErrorCode ApplyEquation(FsDynamics *dynamics, FsField psi, FsField rate)
{
  PetscFunctionBegin;
  const FsModel *model = dynamics->model;
  FsField mean;
  PetscCall(FsFieldGet(model->space, model->components, 1, &mean));
  PetscCall(FsModelMeanField(model, psi, mean));
  PetscCall(FsModelApplyLinear(model, psi, rate));
  const size_t count = FsFieldSize(mean);
  const PetscReal offset = model->traits.offset;
  FS_NODE_LOOP(model->space, )
  for (size_t i = 0; i < count; i++) {
    const PetscReal w = mean.values[i] + offset, real = rate.values[2 * i] + w * psi.values[2 * i];
    rate.values[2 * i] = rate.values[2 * i + 1] + w * psi.values[2 * i + 1];
    rate.values[2 * i + 1] = -real;
  }
  if (model->decays) SubtractDecay(model, psi, psi, (FsField){0}, rate);
  PetscCall(FsFieldsRestore(1, &mean));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The implicit types also ask for the rate at times for which they do not call TSPreStage(). */
static PetscErrorCode ComputeRate(TS ts, PetscReal time, Vec psi, Vec rate, void *context)
{
  PetscFunctionBegin;
  FsDynamics *dynamics = context;
  if (ts->usessnes) PetscCall(TSPreStage(ts, time));
  PetscCall(FsModelUpdate(dynamics->model));
  PetscCall(FsCheckWave(dynamics->model, psi));
  PetscCall(ApplyToVectors(dynamics, ApplyEquation, psi, rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDynamicsOfTS(TS ts, FsDynamics **dynamics)
{
  PetscFunctionBegin;
  PetscErrorCode (*function)(TS, PetscReal, Vec, Vec, void *);
  void *context;
  PetscCall(TSGetRHSFunction(ts, NULL, &function, &context));
  *dynamics = function == ComputeRate ? context : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyJacobian(FsDynamics *dynamics, FsField in, FsField out)
{
  PetscFunctionBegin;
  const FsModel *model = dynamics->model;
  const FsState *base = &dynamics->implicit.base;
  PetscCall(FsStateHessian(base, FS_FULL_HESSIAN, in, out));
  for (PetscInt j = 0; j < in.components; j++)
    FsFieldCombine(base->mu[j] + model->traits.offset, FsFieldComponent(in, j), 1,
                   FsFieldComponent(out, j), FsFieldComponent(out, j));
  FsFieldTimesComplex(0, -1, out, out);
  if (!model->decays) PetscFunctionReturn(PETSC_SUCCESS);
  FsField change;
  PetscCall(FsFieldGet(model->space, model->components, 1, &change));
  FsFieldOverlap(2, base->psi, in, change);
  SubtractDecay(model, base->psi, in, change, out);
  PetscCall(FsFieldsRestore(1, &change));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Jacobian(Mat jacobian, Vec x, Vec y)
{
  PetscFunctionBegin;
  FsDynamics *dynamics;
  PetscCall(MatShellGetContext(jacobian, &dynamics));
  if (dynamics->implicit.base.model) PetscCall(ApplyToVectors(dynamics, ApplyJacobian, x, y));
  else PetscCall(VecZeroEntries(y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The implicit–explicit types take the whole equation as their explicit part, and so clear the
   Jacobian. Without a base it is zero. */
static PetscErrorCode MatZeroEntries_Jacobian(Mat jacobian)
{
  PetscFunctionBegin;
  FsDynamics *dynamics;
  PetscCall(MatShellGetContext(jacobian, &dynamics));
  PetscCall(FsStateDestroy(&dynamics->implicit.base));
  PetscCall(FsReassemble(jacobian, jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeJacobian(PETSC_UNUSED TS ts, PETSC_UNUSED PetscReal time, Vec psi,
                                      Mat jacobian, Mat shell, void *context)
{
  PetscFunctionBegin;
  FsDynamics *dynamics = context;
  FsState *base = &dynamics->implicit.base;
  PetscCall(FsModelUpdate(dynamics->model));
  PetscCall(FsStateSetUp(dynamics->model, 2, base));
  PetscCall(FsFieldRead(psi, base->psi));
  PetscCall(FsStateEvaluate(base));
  PetscCall(FsReassemble(jacobian, shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscReal shift, mass;
} Inverse;

static void MultiplyInverse(const FsLine *line, void *context)
{
  const Inverse *inverse = context;
  const PetscReal shift = inverse->shift, across = FsLineAcross(line);
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal kinetic = (across + 0.5 * PetscSqr(line->line_k[i])) / inverse->mass;
    const PetscReal scale = 1 / (shift * shift + kinetic * kinetic);
    FsMultiplyComplex(&line->values[2 * i], shift * scale, -kinetic * scale);
  }
}

/* An implicit stage solves with shift − J. Its stiff part is shift − iΔ/2m. */
static PetscErrorCode ApplyInverse(FsDynamics *dynamics, FsField in, FsField out)
{
  PetscFunctionBegin;
  const TS ts = dynamics->ts;
  const PetscReal shift = ts->rhsjacobian.shift != 0 ? ts->rhsjacobian.shift : 1 / ts->time_step;
  if (!dynamics->implicit.base.model) FsFieldCombine(1 / shift, in, 0, in, out);
  for (PetscInt j = 0; dynamics->implicit.base.model && j < in.components; j++)
    PetscCall(FsFieldTransform(MultiplyInverse, &(Inverse){shift, dynamics->model->traits.mass[j]},
                               FsFieldComponent(in, j), FsFieldComponent(out, j)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A wave function on an array. */
static FsField WaveOn(const FsDynamics *dynamics, const PetscReal values[])
{
  return (FsField){dynamics->model->space, dynamics->model->components, 2, (PetscReal *)values};
}

static PetscErrorCode ApplyInverseToParts(void *context, const PetscReal in[], PetscReal out[])
{
  return ApplyInverse(context, WaveOn(context, in), WaveOn(context, out));
}

static PetscErrorCode ApplyStageToParts(void *context, const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  const FsDynamics *dynamics = context;
  const Vec *whole = dynamics->implicit.whole;
  Mat stage;
  PetscCall(SNESGetJacobian(dynamics->ts->snes, &stage, NULL, NULL, NULL));
  PetscCall(FsFieldWrite(WaveOn(dynamics, in), whole[0]));
  PetscCall(MatMult(stage, whole[0], whole[1]));
  PetscCall(FsFieldRead(whole[1], WaveOn(dynamics, out)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreatePartsSolver(FsDynamics *dynamics)
{
  PetscFunctionBegin;
  FsImplicit *implicit = &dynamics->implicit;
  FsSpace *space = dynamics->model->space;
  const size_t rows = FsFieldSize(WaveOn(dynamics, NULL));
  const PetscObject ts = (PetscObject)dynamics->ts;
  Mat stage;
  implicit->stage = (FsMap){space, rows, ApplyStageToParts, dynamics};
  implicit->inverse = (FsMap){space, rows, ApplyInverseToParts, dynamics};
  for (int i = 0; i < 2; i++)
    PetscCall(FsSpaceCreateWave(space, dynamics->model->components, &implicit->whole[i]));
  PetscCall(KSPCreate(space->comm, &implicit->parts));
  PetscCall(PetscObjectIncrementTabLevel((PetscObject)implicit->parts, ts, 3));
  PetscCall(PetscObjectSetOptions((PetscObject)implicit->parts, ts->options));
  PetscCall(KSPSetOptionsPrefix(implicit->parts, ts->prefix));
  PetscCall(KSPAppendOptionsPrefix(implicit->parts, "parts_"));
  PetscCall(FsMapCreateMat(&implicit->stage, &stage));
  PetscCall(KSPSetOperators(implicit->parts, stage, stage));
  PetscCall(MatDestroy(&stage));
  PetscCall(FsMapSetPC(&implicit->inverse, implicit->parts));
  if (dynamics->owner->from_options) PetscCall(KSPSetFromOptions(implicit->parts));
  PetscCall(KSPCreateVecs(implicit->parts, 2, &implicit->split, 0, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveByParts(FsDynamics *dynamics, FsField in, FsField out)
{
  PetscFunctionBegin;
  FsImplicit *implicit = &dynamics->implicit;
  if (!implicit->parts) PetscCall(CreatePartsSolver(dynamics));
  PetscCall(FsFieldToEntries(in, implicit->split[0]));
  PetscCall(KSPSolve(implicit->parts, implicit->split[0], implicit->split[1]));
  PetscCall(FsFieldFromEntries(implicit->split[1], out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApply_Stage(PC pc, Vec x, Vec y)
{
  PetscFunctionBegin;
  FsDynamics *dynamics;
  KSPConvergedReason reason;
  PetscCall(PCShellGetContext(pc, &dynamics));
  PetscCall(ApplyToVectors(dynamics, FS_SCALAR_REALS == 2 ? SolveByParts : ApplyInverse, x, y));
  if (FS_SCALAR_REALS == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetConvergedReason(dynamics->implicit.parts, &reason));
  PetscCall(PCSetFailedReason(pc, reason < 0 ? PC_SUBPC_ERROR : PC_NOERROR));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsImplicitDestroy(FsImplicit *implicit)
{
  PetscFunctionBegin;
  PetscCall(FsStateDestroy(&implicit->base));
  PetscCall(KSPDestroy(&implicit->parts));
  PetscCall(VecDestroy(&implicit->whole[0]));
  PetscCall(VecDestroy(&implicit->whole[1]));
  if (implicit->split) PetscCall(VecDestroyVecs(2, &implicit->split));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* TSReset() drops the Jacobian, and the SNES then asks the TS's DM for another. */
static PetscErrorCode CreateJacobian(DM dm, Mat *jacobian)
{
  PetscFunctionBegin;
  FsDynamics *dynamics;
  PetscCall(DMGetApplicationContext(dm, &dynamics));
  const PetscInt rows = (PetscInt)(FsFieldSize(WaveOn(dynamics, NULL)) / FS_SCALAR_REALS);
  PetscCall(MatCreateShell(dynamics->owner->comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE,
                           dynamics, jacobian));
  PetscCall(MatShellSetOperation(*jacobian, MATOP_MULT, FS_OPERATION(MatMult_Jacobian)));
  PetscCall(
      MatShellSetOperation(*jacobian, MATOP_ZERO_ENTRIES, FS_OPERATION(MatZeroEntries_Jacobian)));
  PetscCall(MatSetDM(*jacobian, dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A DM keeps work vectors of one size, so each number of components takes a new one. */
PetscErrorCode FsFitEquation(FsDynamics *dynamics)
{
  PetscFunctionBegin;
  DM dm;
  Mat jacobian;
  if (dynamics->implicit.components == dynamics->model->components)
    PetscFunctionReturn(PETSC_SUCCESS);
  dynamics->implicit.components = dynamics->model->components;
  PetscCall(FsImplicitDestroy(&dynamics->implicit));
  PetscCall(TSReset(dynamics->ts));
  PetscCall(DMShellCreate(dynamics->owner->comm, &dm));
  PetscCall(DMSetApplicationContext(dm, dynamics));
  PetscCall(DMShellSetCreateMatrix(dm, CreateJacobian));
  PetscCall(TSSetDM(dynamics->ts, dm));
  PetscCall(CreateJacobian(dm, &jacobian));
  PetscCall(TSSetRHSJacobian(dynamics->ts, jacobian, jacobian, ComputeJacobian, dynamics));
  PetscCall(MatDestroy(&jacobian));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsCheckWave(const FsModel *model, Vec psi)
{
  PetscFunctionBegin;
  PetscInt parts;
  PetscCall(FsSpaceCheckVector(model->space, model->components, psi, "wave function", &parts));
  PetscCheck(parts == 2, model->space->comm, PETSC_ERR_ARG_INCOMP,
             "Real time needs a complex wave function; create it with NLSCreateWaveFunction()");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSetEquation(FsDynamics *dynamics)
{
  PetscFunctionBegin;
  SNES snes;
  SNESLineSearch search;
  KSP ksp;
  PC pc;
  PetscCall(FsFitEquation(dynamics));
  PetscCall(TSSetRHSFunction(dynamics->ts, NULL, ComputeRate, dynamics));
  PetscCall(TSGetSNES(dynamics->ts, &snes));
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHNONE)); /* backtracking has a unit of ψ */
  PetscCall(SNESGetKSP(snes, &ksp));
  if (FS_SCALAR_REALS == 2) PetscCall(KSPSetType(ksp, KSPPREONLY));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "freespace's, by Fourier transform"));
  PetscCall(PCShellSetContext(pc, dynamics));
  PetscCall(PCShellSetApply(pc, PCApply_Stage));
  PetscFunctionReturn(PETSC_SUCCESS);
}
