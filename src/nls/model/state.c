/* The energy, the mean field and the residual of a wave function. */
#include "nls/model/state.h"

#include "nls/field/spectral.h"

PetscErrorCode FsStateSetUp(const FsModel *model, PetscInt parts, FsState *state)
{
  PetscFunctionBegin;
  const PetscInt components = model->components;
  if (state->residual.values && state->psi.components == components && state->psi.parts == parts)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsStateDestroy(state));
  state->model = model;
  PetscCall(FsFieldGet(model->space, components, parts, &state->psi));
  PetscCall(FsFieldGet(model->space, components, parts, &state->linear));
  PetscCall(FsFieldGet(model->space, components, 1, &state->potential));
  PetscCall(FsFieldGet(model->space, FsPairCount(components), 1, &state->stiffness));
  PetscCall(FsFieldGet(model->space, components, parts, &state->residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsStateDestroy(FsState *state)
{
  FsField fields[] = {state->psi, state->linear, state->potential, state->stiffness,
                      state->residual};
  *state = (FsState){0};
  return FsFieldsRestore(PETSC_STATIC_ARRAY_LENGTH(fields), fields);
}

PetscErrorCode FsStateNormalize(FsState *state)
{
  PetscFunctionBegin;
  PetscReal factor[FS_MAX_COMPONENTS];
  PetscCall(FsFieldDots(state->psi, state->psi, factor));
  for (PetscInt j = 0; j < state->psi.components; j++)
    factor[j] = sqrt(state->model->fraction[j] / factor[j]);
  FsFieldScale(factor, state->psi);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The integrals of a component: of n, ψ*Aψ and |Aψ|²; of n times the local and the nonlocal
   potential, V, and V below the height of a wall and its square; and of n² times the stiffness. */
enum { MASS, LINEAR, LINEAR_SQUARED, LOCAL, REMOTE, EXTERNAL, LOW, LOW_SQUARED, STIFFNESS, SUMS };

/* The state's potential comes with the nonlocal part, and leaves whole. Returns the local energy.
 */
FS_VECTORISED static PetscReal SumBlock(const FsState *state, size_t first, PetscReal sums[])
{
  const FsModel *model = state->model;
  const PetscInt components = model->components;
  const PetscReal wall = FsModelWallHeight(model);
  FsBlockValues density, local;
  FsBlock block;
  FsBlockBegin(state->psi, first, density, &block);
  for (PetscInt j = 0; j < components; j++) block.potential[j] = local[j];
  for (PetscInt pair = 0; pair < FsPairCount(components); pair++)
    block.stiffness[pair] = FsFieldAt(state->stiffness, pair, first);
  const PetscReal energy = FsModelLocal(model, &block);

  for (PetscInt j = 0; j < components; j++, sums += SUMS) {
    const PetscReal *n = density[j], *own = local[j], *a_psi = FsFieldAt(state->linear, j, first);
    const PetscReal *external = FsFieldAt(model->traits.external, j, first);
    const PetscReal *stiffness = block.stiffness[FsPairIndex(components, j, j)];
    PetscReal *potential = FsFieldAt(state->potential, j, first);
    PetscReal mass = 0, near = 0, remote = 0, trap = 0, low = 0, low_squared = 0, stiff = 0;
    FS_SIMD_LOOP(reduction(+ : mass, near, remote, trap, low, low_squared, stiff))
    for (size_t i = 0; i < block.count; i++) {
      const PetscReal lowered = external[i] < wall ? external[i] : wall;
      mass += n[i];
      near += n[i] * own[i];
      remote += n[i] * potential[i];
      trap += n[i] * external[i];
      low += n[i] * lowered;
      low_squared += n[i] * lowered * lowered;
      stiff += n[i] * n[i] * stiffness[i];
      potential[i] += own[i];
    }
    const size_t reals = block.count * (size_t)state->psi.parts;
    sums[MASS] += mass;
    sums[LINEAR] += FsSumProducts(reals, FsFieldAt(state->psi, j, first), a_psi);
    sums[LINEAR_SQUARED] += FsSumProducts(reals, a_psi, a_psi);
    sums[LOCAL] += near;
    sums[REMOTE] += remote;
    sums[EXTERNAL] += trap;
    sums[LOW] += low;
    sums[LOW_SQUARED] += low_squared;
    sums[STIFFNESS] += stiff;
  }
  return energy;
}

/* `mean` holds the integrals of all components over their mass.

   The crossover adds the kinetic energy of the state's finest features, the spread of V over the
   state, and the local stiffness. Their weights gave the fewest iterations over traps, wells,
   lattices, solitons and droplets; a factor of two in any of them changes little. In a rotating
   frame ⟨A⟩ may have any sign, and ‖Aψ‖ stands in for it.

   The scale lies between the kinetic energy, which soft states are sensitive to, and the sum of
   all parts, which sets the round-off. */
static void FindScales(FsState *state, const PetscReal mean[SUMS])
{
  const PetscReal least = state->model->least_kinetic, size = sqrt(mean[LINEAR_SQUARED]);
  const PetscReal kinetic = state->psi.parts == 2 ? fmax(mean[LINEAR], 0.7 * size) : mean[LINEAR];
  const PetscReal features = mean[LINEAR_SQUARED] / (kinetic + 1e-6 * least);
  const PetscReal spread = sqrt(fmax(mean[LOW_SQUARED] - PetscSqr(mean[LOW]), 0));
  const PetscReal parts =
      kinetic + mean[EXTERNAL] + fabs(mean[LOCAL] - mean[EXTERNAL]) + fabs(mean[REMOTE]);
  state->crossover = least + 2 * features + 2 * spread + 0.6 * fmax(mean[STIFFNESS], 0);
  state->magnitude = parts * mean[MASS];
  state->scale = 0.6 * sqrt(fmax(kinetic, least)) * sqrt(fmax(parts, least));
}

static PetscErrorCode Summarize(FsState *state)
{
  PetscFunctionBegin;
  const FsSpace *space = state->model->space;
  const PetscInt components = state->psi.components, last = components * SUMS;
  PetscReal sums[FS_MAX_COMPONENTS * SUMS + 1] = {0}, total[SUMS] = {0};
  FS_THREAD_LOOP(space, reduction(+ : sums))
  for (size_t first = 0; first < space->nodes; first += FS_BLOCK) {
    const PetscReal energy = SumBlock(state, first, sums);
    sums[last] += energy;
  }
  PetscCall(FsSpaceIntegrate(space, last + 1, sums));
  for (PetscInt j = 0; j < components; j++) {
    const PetscReal *own = &sums[j * SUMS];
    state->mass[j] = own[MASS];
    state->mu[j] = own[MASS] == 0 ? 0 : (own[LINEAR] + own[LOCAL] + own[REMOTE]) / own[MASS];
    for (int s = 0; s < SUMS; s++) total[s] += own[s];
  }
  state->linear_energy = total[LINEAR];
  state->external_energy = total[EXTERNAL];
  state->energy = total[LINEAR] + sums[last] + 0.5 * total[REMOTE];
  for (int s = MASS + 1; s < SUMS; s++) total[s] /= total[MASS];
  FindScales(state, total);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns the sum of its squares. */
FS_VECTORISED static PetscReal ResidualBlock(const FsState *state, PetscInt j, size_t first)
{
  const size_t count = PetscMin(state->psi.space->nodes - first, FS_BLOCK);
  const PetscReal *psi = FsFieldAt(state->psi, j, first), mu = state->mu[j];
  const PetscReal *a_psi = FsFieldAt(state->linear, j, first);
  const PetscReal *potential = FsFieldAt(state->potential, j, first);
  PetscReal *r = FsFieldAt(state->residual, j, first);
  if (state->psi.parts == 1) {
    FS_SIMD_LOOP()
    for (size_t i = 0; i < count; i++) r[i] = a_psi[i] + (potential[i] - mu) * psi[i];
  } else {
    FS_SIMD_LOOP()
    for (size_t i = 0; i < count; i++) {
      r[2 * i] = a_psi[2 * i] + (potential[i] - mu) * psi[2 * i];
      r[2 * i + 1] = a_psi[2 * i + 1] + (potential[i] - mu) * psi[2 * i + 1];
    }
  }
  return FsSumProducts(count * (size_t)state->psi.parts, r, r);
}

PetscErrorCode FsStateEvaluate(FsState *state)
{
  PetscFunctionBegin;
  const FsSpace *space = state->model->space;
  PetscReal square = 0;
  PetscCall(FsModelNonlocalField(state->model, state->psi, state->potential));
  PetscCall(FsModelApplyLinear(state->model, state->psi, state->linear));
  PetscCall(Summarize(state));
  FS_THREAD_LOOP(space, reduction(+ : square))
  for (size_t first = 0; first < space->nodes; first += FS_BLOCK)
    for (PetscInt j = 0; j < state->psi.components; j++) square += ResidualBlock(state, j, first);
  PetscCall(FsSpaceIntegrate(space, 1, &square));
  state->norm = sqrt(square);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsStateProject(const FsState *state, FsField field)
{
  PetscFunctionBegin;
  FsField along = state->psi;
  for (PetscInt part = 0; part < field.parts; part++) {
    PetscReal dots[FS_MAX_COMPONENTS];
    if (part == 1) {
      PetscCall(FsFieldsGet(state->psi, 1, &along));
      FsFieldTimesComplex(0, 1, state->psi, along);
    }
    PetscCall(FsFieldDots(along, field, dots));
    for (PetscInt j = 0; j < field.components; j++) {
      const FsField own = FsFieldComponent(field, j);
      FsFieldCombine(1, own, -dots[j] / state->mass[j], FsFieldComponent(along, j), own);
    }
  }
  if (field.parts == 2) PetscCall(FsFieldsRestore(1, &along));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsStateCanMove(const FsState *state, PetscInt axis, PetscBool *can_move,
                              PetscReal *center)
{
  PetscFunctionBegin;
  const FsSpace *space = state->model->space;
  const PetscReal length = FsSpaceLength(space, axis);
  FsField moment;
  PetscReal mass = 0, square;
  *can_move = state->model->traits.invariant[axis];
  *center = 0;
  if (!*can_move) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt j = 0; j < state->psi.components; j++) mass += state->mass[j];
  PetscCall(FsFieldsGet(state->psi, 1, &moment));
  if (space->periodic[axis]) {
    PetscCall(FsFieldDerivative(axis, state->psi, moment));
    PetscCall(FsFieldDot(moment, moment, &square));
    *can_move = (PetscBool)(sqrt(square / mass) * length > 1e-3);
  } else {
    FsFieldTimesCoordinate(axis, 0, state->psi, moment);
    PetscCall(FsFieldDot(moment, state->psi, center));
    *center /= mass;
    FsFieldTimesCoordinate(axis, *center, state->psi, moment);
    PetscCall(FsFieldDot(moment, moment, &square));
    /* A state that fills the axis has a width of 0.29 of it, and nowhere to move. */
    *can_move = (PetscBool)(sqrt(square / mass) < 0.25 * length);
  }
  PetscCall(FsFieldsRestore(1, &moment));
  PetscFunctionReturn(PETSC_SUCCESS);
}
