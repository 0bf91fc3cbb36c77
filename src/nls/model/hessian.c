/* The energy to second order around a state, and its preconditioner. */
#include "nls/field/spectral.h"
#include "nls/model/state.h"

PetscErrorCode FsStateResponse(const FsState *state, FsField change, FsField response)
{
  PetscFunctionBegin;
  const FsSpace *space = change.space;
  PetscCall(FsModelApplyNonlocal(state->model, change, response));
  for (PetscInt j = 0; j < change.components; j++) {
    for (PetscInt k = 0; k < change.components; k++) {
      const PetscReal *in = FsFieldAt(change, k, 0);
      const PetscReal *stiffness =
          FsFieldAt(state->stiffness, FsPairIndex(change.components, j, k), 0);
      PetscReal *out = FsFieldAt(response, j, 0);
      FS_NODE_LOOP(space, )
      for (size_t i = 0; i < space->nodes; i++) out[i] += stiffness[i] * in[i];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* out += (factor − shift) in, for one component and a real factor. */
FS_VECTORISED static void AddProduct(const PetscReal factor[], PetscReal shift, FsField in,
                                     PetscReal out[])
{
  const size_t nodes = in.space->nodes;
  const PetscReal *x = in.values;
  if (in.parts == 1) {
    FS_NODE_LOOP(in.space, )
    for (size_t i = 0; i < nodes; i++) out[i] += (factor[i] - shift) * x[i];
  } else {
    FS_NODE_LOOP(in.space, )
    for (size_t i = 0; i < nodes; i++) {
      out[2 * i] += (factor[i] - shift) * x[2 * i];
      out[2 * i + 1] += (factor[i] - shift) * x[2 * i + 1];
    }
  }
}

PetscErrorCode FsStateHessian(const FsState *state, FsHessianKind kind, FsField in, FsField out)
{
  PetscFunctionBegin;
  FsField fields[2];
  PetscCall(FsModelApplyLinear(state->model, in, out));
  for (PetscInt j = 0; j < in.components; j++)
    AddProduct(FsFieldAt(state->potential, j, 0), state->mu[j], FsFieldComponent(in, j),
               FsFieldAt(out, j, 0));
  if (kind == FS_FIXED_DENSITY) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsFieldsGet(state->potential, 2, fields));
  const FsField change = fields[0], response = fields[1];
  FsFieldOverlap(2, state->psi, in, change);
  PetscCall(FsStateResponse(state, change, response));
  for (PetscInt j = 0; j < in.components; j++)
    AddProduct(FsFieldAt(response, j, 0), 0, FsFieldComponent(state->psi, j), FsFieldAt(out, j, 0));
  PetscCall(FsFieldsRestore(2, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FsStateFlatCurvature(const FsState *state)
{
  return 1e-6 * state->crossover + 10 * state->norm;
}

/* With L = T + E, for the kinetic term T, a local part E ≥ 0 and a constant α, the product
   w α (α + T)⁻¹ w with w² = 1/(α + E) is right where either part dominates. Inside a wall L is
   diagonal, and the product would leak into it. So beyond the wall's height K, w² falls by
   K/(K + E), and a diagonal term makes up for that. */
FS_VECTORISED static void Weigh(const FsState *state, PetscInt j, PetscReal response,
                                const FsPreconditioner *pc)
{
  const FsSpace *space = state->model->space;
  const PetscReal *potential = FsFieldAt(state->potential, j, 0);
  const PetscReal *stiffness =
      FsFieldAt(state->stiffness, FsPairIndex(state->psi.components, j, j), 0);
  const PetscReal mu = state->mu[j], alpha = pc->crossover;
  const PetscReal wall = FsModelWallHeight(state->model);
  PetscReal *weight = FsFieldAt(pc->weight, j, 0); /* holds the density at first */
  FS_NODE_LOOP(space, )
  for (size_t i = 0; i < space->nodes; i++) {
    const PetscReal excess = potential[i] - mu, stiff = response * weight[i] * stiffness[i];
    weight[i] = 1 / sqrt(alpha + 0.5 * (excess + fabs(excess) + stiff + fabs(stiff)));
  }
  if (!pc->diagonal.values) return;
  PetscReal *diagonal = FsFieldAt(pc->diagonal, j, 0);
  FS_NODE_LOOP(space, )
  for (size_t i = 0; i < space->nodes; i++) {
    const PetscReal excess = 0.5 * (potential[i] - mu + fabs(potential[i] - mu));
    diagonal[i] = weight[i] * weight[i] * (excess / (wall + excess));
    weight[i] *= sqrt(wall / (wall + excess));
  }
}

PetscErrorCode FsPreconditionerSetUp(const FsState *state, FsHessianKind kind, PetscReal shift,
                                     FsPreconditioner *pc)
{
  PetscFunctionBegin;
  const FsModel *model = state->model;
  PetscCall(FsPreconditionerDestroy(pc));
  pc->model = model;
  pc->crossover = state->crossover + shift;
  PetscCall(FsFieldsGet(state->potential, 1, &pc->weight));
  if (FsModelHasWalls(model)) PetscCall(FsFieldsGet(state->potential, 1, &pc->diagonal));
  /* A real change feels twice the local stiffness, of which a nonlocal term often cancels some.
     Only half of a complex change alters the density. */
  const PetscReal response = kind == FS_FIXED_DENSITY ? 0 : 1.5 / state->psi.parts;
  FsFieldOverlap(1, state->psi, state->psi, pc->weight);
  for (PetscInt j = 0; j < model->components; j++) Weigh(state, j, response, pc);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPreconditionerApply(const FsPreconditioner *pc, FsField in, FsField out)
{
  PetscFunctionBegin;
  FsField inside = {0};
  if (pc->diagonal.values) {
    PetscCall(FsFieldsGet(in, 1, &inside));
    FsFieldTimesReal(pc->diagonal, in, inside);
  }
  FsFieldTimesReal(pc->weight, in, out);
  PetscCall(FsFieldResolvent(pc->model->traits.mass, pc->crossover, out, out));
  FsFieldTimesReal(pc->weight, out, out);
  if (inside.values) FsFieldCombine(1, out, 1, inside, out);
  PetscCall(FsFieldsRestore(1, &inside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPreconditionerDestroy(FsPreconditioner *pc)
{
  FsField fields[] = {pc->weight, pc->diagonal};
  *pc = (FsPreconditioner){0};
  return FsFieldsRestore(2, fields);
}

static PetscErrorCode Constrain(const FsState *state, const FsBasis *constraints, FsField field)
{
  PetscFunctionBegin;
  PetscCall(FsStateProject(state, field));
  if (constraints) PetscCall(FsBasisProject(constraints, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* KSP would stop at a direction of negative curvature too, but not give it out. */
PetscErrorCode FsStateSolveHessian(const FsState *state, const FsHessianSystem *system, FsField r,
                                   FsField x, PetscBool *indefinite)
{
  PetscFunctionBegin;
  enum { MOST_ITERATIONS = 1000 };
  FsField fields[2];
  FsPreconditioner pc = {0};
  PetscReal first = 0, previous = 0;
  PetscCall(FsFieldsGet(r, 2, fields));
  const FsField p = fields[0], image = fields[1];
  PetscCall(FsPreconditionerSetUp(state, system->kind, 0, &pc));
  FsFieldZero(x);
  FsFieldZero(p);
  *indefinite = PETSC_FALSE;
  for (PetscInt it = 0; it < MOST_ITERATIONS; it++) {
    PetscReal r_z, curvature;
    PetscCall(Constrain(state, system->constraints, r));
    PetscCall(FsPreconditionerApply(&pc, r, image));
    PetscCall(FsFieldDot(r, image, &r_z));
    if (it == 0) first = r_z;
    if (!(r_z > PetscSqr(system->reduction) * first)) break;
    FsFieldCombine(1, image, it ? r_z / previous : 0, p, p);
    previous = r_z;
    PetscCall(Constrain(state, system->constraints, p));
    PetscCall(FsStateHessian(state, system->kind, p, image));
    FsFieldCombine(1, image, system->shift, p, image);
    PetscCall(FsFieldDot(p, image, &curvature));
    *indefinite = (PetscBool)(curvature < 0);
    if (*indefinite) break;
    FsFieldCombine(1, x, r_z / curvature, p, x);
    FsFieldCombine(1, r, -r_z / curvature, image, r);
  }
  if (*indefinite) FsFieldCopy(p, x);
  PetscCall(FsPreconditionerDestroy(&pc));
  PetscCall(FsFieldsRestore(2, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}
