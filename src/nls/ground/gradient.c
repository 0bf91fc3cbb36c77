#include "nls/ground/gradient.h"

#include <petscdmshell.h>

static void DivideByLengths(const FsGround *ground, FsField field)
{
  PetscReal factor[FS_MAX_COMPONENTS];
  for (PetscInt j = 0; j < field.components; j++) factor[j] = 1 / ground->gradient.length[j];
  FsFieldScale(factor, field);
}

static PetscErrorCode ApplyJacobian(void *context, const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  const FsGround *ground = context;
  const FsState *state = &ground->state;
  const FsField image = FsFieldOn(state->psi, out);
  FsField tangent;
  PetscReal radial[FS_MAX_COMPONENTS], along[FS_MAX_COMPONENTS];
  PetscCall(FsFieldsGet(state->psi, 1, &tangent));
  FsFieldCopy(FsFieldOn(state->psi, in), tangent);
  DivideByLengths(ground, tangent);
  PetscCall(FsFieldDots(state->psi, tangent, radial));
  PetscCall(FsFieldDots(state->residual, tangent, along));
  PetscCall(FsStateProject(state, tangent));
  PetscCall(FsStateHessian(state, FS_FULL_HESSIAN, tangent, image));
  PetscCall(FsStateProject(state, image));
  for (PetscInt j = 0; j < image.components; j++) {
    const FsField parts[] = {FsFieldComponent(state->psi, j), FsFieldComponent(state->residual, j)};
    const PetscReal factors[] = {-along[j] / state->mass[j], -radial[j] / state->mass[j]};
    FsFieldsCombine(1, FsFieldComponent(image, j), 2, factors, parts, FsFieldComponent(image, j));
  }
  DivideByLengths(ground, image);
  PetscCall(FsFieldsRestore(1, &tangent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyPreconditioner(void *context, const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  const FsGround *ground = context;
  const FsField image = FsFieldOn(ground->state.psi, out);
  FsFieldCopy(FsFieldOn(image, in), image);
  PetscCall(FsStateProject(&ground->state, image));
  PetscCall(FsPreconditionerApply(&ground->gradient.preconditioner, image, image));
  PetscCall(FsStateProject(&ground->state, image));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One real component lies on the DMDA, so that monitors can draw it. A solver may be asked for
   before the model can be set up, and then gets the shape that the model last had. */
PetscErrorCode FsGradientRenew(FsGround *ground, PetscObject solver, Mat *jacobian)
{
  PetscFunctionBegin;
  const FsModel *model = ground->owner->model;
  FsSpace *space = model->space;
  FsGradient *gradient = &ground->gradient;
  const size_t rows = space->nodes * (size_t)(model->components * FsModelParts(model));
  PetscCall(FsSpaceRequireDM(space));
  if (rows != gradient->jacobian.rows) {
    PetscCall(VecDestroy(&gradient->iterate));
    if (rows == space->nodes) PetscCall(DMCreateGlobalVector(space->da, &gradient->iterate));
    else PetscCall(VecCreateMPI(space->comm, (PetscInt)rows, PETSC_DETERMINE, &gradient->iterate));
    gradient->jacobian = (FsMap){space, rows, ApplyJacobian, ground};
    gradient->inverse = (FsMap){space, rows, ApplyPreconditioner, ground};
  }
  PetscObject known;
  PetscCall(PetscObjectQuery(solver, "NLSIterate", &known));
  *jacobian = NULL;
  if (known == (PetscObject)gradient->iterate) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectCompose(solver, "NLSIterate", (PetscObject)gradient->iterate));
  PetscCall(FsMapCreateMat(&gradient->jacobian, jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A reset keeps the shell DM, which has vectors of the old size. */
PetscErrorCode FsGradientResize(const FsGround *ground, SNES snes)
{
  PetscFunctionBegin;
  DM dm;
  Vec model;
  PetscCall(SNESGetDM(snes, &dm));
  PetscCall(DMClearGlobalVectors(dm));
  PetscCall(VecCreateMPI(ground->owner->comm, (PetscInt)ground->gradient.jacobian.rows,
                         PETSC_DETERMINE, &model));
  PetscCall(DMShellSetGlobalVector(dm, model));
  PetscCall(VecDestroy(&model));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGradientRelease(FsGround *ground)
{
  PetscFunctionBegin;
  PetscCall(FsPreconditionerDestroy(&ground->gradient.preconditioner));
  PetscCall(FsFieldsRestore(1, &ground->gradient.accepted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGradientLoad(FsGround *ground, Vec x)
{
  PetscFunctionBegin;
  FsState *state = &ground->state;
  PetscReal *length = ground->gradient.length, distance;
  FsField fields[2];
  PetscCheck(state->psi.values, ground->owner->comm, PETSC_ERR_ARG_WRONGSTATE,
             "The ground state's inner solvers run only inside NLSSolve()");
  PetscCall(FsFieldsGet(state->psi, 2, fields));
  const FsField given = fields[0], change = fields[1];
  PetscCall(FsFieldFromEntries(x, given));
  PetscCall(FsFieldDots(given, given, length));
  /* Long sums round, so the state's own masses are not quite the fractions. */
  for (PetscInt j = 0; j < given.components; j++) length[j] = sqrt(length[j] / state->mass[j]);
  DivideByLengths(ground, given);
  FsFieldCombine(1, given, -1, state->psi, change);
  PetscCall(FsFieldDot(change, change, &distance));
  const PetscBool moved = (PetscBool) !(sqrt(distance) < 8 * PETSC_MACHINE_EPSILON);
  if (moved) PetscCall(FsFieldFromEntries(x, state->psi));
  PetscCall(FsFieldsRestore(2, fields));
  if (!moved) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsFieldDots(state->psi, state->psi, length));
  for (PetscInt j = 0; j < given.components; j++)
    length[j] = sqrt(length[j] / state->model->fraction[j]);
  PetscCall(FsGroundEvaluate(ground));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGradientCompute(FsGround *ground, Vec x, Vec gradient)
{
  PetscFunctionBegin;
  FsField scaled;
  PetscCall(FsGradientLoad(ground, x));
  PetscCall(FsFieldsGet(ground->state.residual, 1, &scaled));
  FsFieldCopy(ground->state.residual, scaled);
  DivideByLengths(ground, scaled);
  PetscCall(FsFieldToEntries(scaled, gradient));
  PetscCall(FsFieldsRestore(1, &scaled));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGradientUpdateJacobian(FsGround *ground, Vec x, Mat jacobian, Mat shell)
{
  PetscFunctionBegin;
  PetscCall(FsGradientLoad(ground, x));
  PetscCall(FsPreconditionerSetUp(&ground->state, FS_FULL_HESSIAN, ground->gradient.shift,
                                  &ground->gradient.preconditioner));
  PetscCall(FsReassemble(jacobian, shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The preconditioned norm does not see the radial part of the residual. It has units, so no
   absolute tolerance applies to it. */
PetscErrorCode FsGradientConfigureNewton(FsGround *ground, SNES snes)
{
  PetscFunctionBegin;
  KSP ksp;
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPSetType(ksp, KSPCG));
  PetscCall(KSPSetTolerances(ksp, 1e-2, 0, PETSC_DEFAULT, 2000));
  PetscCall(FsMapSetPC(&ground->gradient.inverse, ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGradientAccept(FsGround *ground)
{
  PetscFunctionBegin;
  FsGradient *gradient = &ground->gradient;
  gradient->energy = ground->state.energy;
  PetscCall(FsFieldsRestore(1, &gradient->accepted));
  PetscCall(FsFieldsGet(ground->state.psi, 1, &gradient->accepted));
  FsFieldCopy(ground->state.psi, gradient->accepted);
  PetscCall(FsFieldToEntries(ground->state.psi, gradient->iterate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGradientRestore(FsGround *ground)
{
  FsFieldCopy(ground->gradient.accepted, ground->state.psi);
  return FsGroundEvaluate(ground);
}

PetscErrorCode FsGradientJudgeStep(FsGround *ground, Vec x, PetscBool *good)
{
  PetscFunctionBegin;
  const FsState *state = &ground->state;
  PetscReal overlap;
  PetscCall(FsGradientLoad(ground, x));
  PetscCall(FsFieldDot(state->psi, ground->gradient.accepted, &overlap));
  *good = (PetscBool)(state->energy <= ground->gradient.energy + 1e-12 * state->magnitude &&
                      1 - overlap * overlap <= PetscSqr(FS_LONGEST_STEP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FsGradientFirstShift(const FsGround *ground)
{
  return PetscMax(4 * ground->state.norm, 0.1 * ground->state.crossover);
}

PetscReal FsGradientNextShift(const FsGround *ground, PetscReal shift)
{
  return PetscMax(shift / 3, 1e-8 * ground->state.crossover);
}
