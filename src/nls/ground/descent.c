/* From one first guess to a minimum: when a solver stops, and why. */
#include "nls/ground/ground.h"

enum { MOST_RESTARTS = 12, LOOK_INTERVAL = 16 };

/* A start is poor while it lies above the best by this share of the scale of energy. */
static const PetscReal POOR = 0.03;

/* Deep inside a wall ψ is too small to change the energy, so no descent controls it. Yet V ψ counts
   in the residual. There H is diagonal, and one step of Jacobi's method solves for ψ. */
PetscErrorCode FsEvaluateInWalls(FsState *state)
{
  PetscFunctionBegin;
  const FsModel *model = state->model;
  const PetscReal deep = FS_DEEP_WALL * FsModelWallHeight(model);
  PetscCall(FsStateEvaluate(state));
  if (model->traits.external_range <= deep) PetscFunctionReturn(PETSC_SUCCESS);
  const size_t parts = (size_t)state->psi.parts;
  for (size_t i = 0, size = FsFieldSize(state->psi); i < size; i++) {
    const PetscReal external = model->traits.external.values[i / parts];
    if (external > deep) state->psi.values[i] -= state->residual.values[i] / external;
  }
  PetscCall(FsStateEvaluate(state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGroundEvaluate(FsGround *ground)
{
  PetscFunctionBegin;
  PetscCall(FsStateNormalize(&ground->state));
  PetscCall(FsEvaluateInWalls(&ground->state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The relative tolerance stays above the round-off of Hψ, which the shortest waves amplify. */
static PetscReal Bound(const FsGround *ground)
{
  const FsState *state = &ground->state;
  const PetscReal round_off =
      8 * PETSC_MACHINE_EPSILON * (state->model->most_kinetic + 4 * state->magnitude);
  return ground->tol > 0 ? ground->tol : fmax(ground->rtol * state->scale, round_off);
}

static NLSConvergedReason Judge(FsGround *ground)
{
  const FsState *state = &ground->state;
  FsProgress *progress = &ground->progress;
  const PetscInt iterations = ground->iterations - progress->first;
  if (!isfinite(state->norm) || !isfinite(state->energy)) return NLS_DIVERGED_NONFINITE;
  ground->bound = Bound(ground);
  if (state->norm <= fmax(ground->bound, progress->slack * state->scale)) return NLS_CONVERGED_TOL;
  if (iterations >= ground->max_it) return NLS_DIVERGED_ITS;
  if (state->norm < 0.9 * progress->least_norm) {
    progress->least_norm = state->norm;
    progress->last_progress = iterations;
  }
  if (state->energy < progress->least_energy - 1e-13 * state->magnitude) {
    progress->least_energy = state->energy;
    progress->last_progress = iterations;
  }
  return iterations - progress->last_progress > ground->ops->patience + iterations / 4
             ? NLS_DIVERGED_STALLED
             : NLS_CONVERGED_ITERATING;
}

/* A poor start is dropped once it falls too slowly to catch up. */
static PetscBool IsHopeless(FsGround *ground)
{
  FsProgress *progress = &ground->progress;
  const PetscReal energy = ground->state.energy, gap = energy - progress->rival;
  const PetscReal fall = progress->past_energy[1] - energy;
  progress->past_energy[1] = progress->past_energy[0];
  progress->past_energy[0] = energy;
  return (PetscBool)(gap > POOR * ground->state.scale && gap > 20 * fall);
}

PetscErrorCode FsGroundFinishIteration(FsGround *ground)
{
  PetscFunctionBegin;
  FsOwner *owner = ground->owner;
  const FsState *state = &ground->state;
  ground->iterations++;
  PetscCall(ground->monitor(owner->object, ground->iterations, state));
  owner->reason = Judge(ground);
  if (owner->reason || (ground->iterations - ground->progress.first) % LOOK_INTERVAL)
    PetscFunctionReturn(PETSC_SUCCESS);
  if (IsHopeless(ground)) owner->reason = NLS_DIVERGED_STALLED;
  if (!owner->model->attracts) PetscFunctionReturn(PETSC_SUCCESS);
  FsHealth health;
  PetscBool collapsed;
  PetscCall(FsMeasureHealth(state->psi, &health));
  PetscCall(FsHasCollapsed(owner->model, state->psi, &health, 0, &collapsed));
  if (collapsed) owner->reason = NLS_DIVERGED_COLLAPSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindStationaryState(FsGround *ground, PetscBool first)
{
  PetscFunctionBegin;
  FsOwner *owner = ground->owner;
  FsProgress *progress = &ground->progress;
  PetscCall(FsGroundEvaluate(ground));
  if (first) PetscCall(ground->monitor(owner->object, 0, &ground->state));
  progress->least_norm = progress->least_energy = INFINITY;
  progress->past_energy[0] = progress->past_energy[1] = INFINITY;
  owner->reason = Judge(ground);
  if (!owner->reason) PetscCall(ground->ops->solve(ground));
  if (!owner->reason) owner->reason = NLS_DIVERGED_INNER;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A gas that only repels locally may fill an axis without a trap: the box is then a ring, and the
   state its true ground state. With other interactions such a state is a failure to bind. Where
   nothing traps it at all, so is any that reaches the faces with μ ≥ 0, the energy at infinity. */
static PetscBool IsUnbound(const FsState *state, const FsResolution *worst)
{
  const FsModel *model = state->model;
  const FsGrid *grid = &model->space->grid;
  if (!(model->attracts || model->long_range) || !model->traits.invariant[worst->face_axis])
    return PETSC_FALSE;
  PetscBool untrapped = (PetscBool)(FsGridFreeAxes(grid) == grid->dim), escapes = PETSC_FALSE;
  for (PetscInt a = 0; a < grid->dim; a++)
    if (!model->traits.invariant[a]) untrapped = PETSC_FALSE;
  for (PetscInt j = 0; j < model->components; j++)
    if (state->mu[j] >= 0) escapes = PETSC_TRUE;
  return (PetscBool)(worst->face > (untrapped && escapes ? 1e-3 : FS_FILLING_RATIO));
}

/* Corrects the reason. An excited state is moved downhill. */
static PetscErrorCode Examine(FsGround *ground, PetscBool verify)
{
  PetscFunctionBegin;
  FsOwner *owner = ground->owner;
  const FsState *state = &ground->state;
  PetscBool collapsed, excited = PETSC_FALSE;
  PetscCall(FsMeasureHealth(state->psi, &ground->health));
  PetscCall(FsHasCollapsed(owner->model, state->psi, &ground->health, 0, &collapsed));
  if (collapsed && owner->reason != NLS_DIVERGED_NONFINITE) owner->reason = NLS_DIVERGED_COLLAPSE;
  if (owner->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (verify) PetscCall(FsGroundLeaveExcited(ground, &ground->health, &excited));
  if (excited) owner->reason = NLS_DIVERGED_EXCITED;
  else if (IsUnbound(state, &ground->health.worst)) owner->reason = NLS_DIVERGED_UNBOUND;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGroundDescend(FsGround *ground, PetscBool verify)
{
  PetscFunctionBegin;
  const PetscBool first = (PetscBool)(ground->owner->reason == NLS_CONVERGED_ITERATING);
  ground->progress.first = ground->iterations;
  for (PetscInt restart = 0; restart <= MOST_RESTARTS; restart++) {
    PetscCall(FindStationaryState(ground, (PetscBool)(first && restart == 0)));
    PetscCall(Examine(ground, verify));
    if (ground->owner->reason != NLS_DIVERGED_EXCITED) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
