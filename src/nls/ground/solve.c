/* A whole solve: its starts, the choice among them, and its warnings. */
#include "nls/ground/gradient.h"
#include "nls/ground/guess.h"

/* The fields of the shape of ψ that a short solve holds at once. */
enum { FIELDS = 20 };

/* The relative residual at which starts are compared, and the relative difference in energy below
   which two of them have found one minimum. */
static const PetscReal COMPARED = 3e-6, SAME = 1e-6;

void FsGroundInitialize(FsOwner *owner, const FsGroundOps *ops, FsGround *ground)
{
  *ground = (FsGround){
      .owner = owner, .ops = ops, .rtol = 1e-9, .bound = 1e-9, .max_it = 10000, .starts = 1};
}

PetscErrorCode FsGroundDestroy(FsGround *ground)
{
  PetscFunctionBegin;
  PetscCall(TSDestroy(&ground->flow));
  PetscCall(SNESDestroy(&ground->newton));
  PetscCall(EPSDestroy(&ground->inverse));
  PetscCall(VecDestroy(&ground->gradient.iterate));
  PetscCall(PetscFree(ground->minima));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckProblem(const FsModel *model, Vec psi)
{
  PetscFunctionBegin;
  const FsTraits *traits = &model->traits;
  const FsSpace *space = model->space;
  PetscInt parts;
  PetscCall(FsSpaceCheckVector(space, model->components, psi, "wave function", &parts));
  PetscCheck(parts >= FsModelParts(model), space->comm, PETSC_ERR_ARG_INCOMP,
             "A ground state in a rotating frame is complex; create its vector with "
             "NLSCreateWaveFunction()");
  const PetscReal weakest = fmin(traits->frequency[0], traits->frequency[1]);
  PetscCheck(
      !traits->harmonic || traits->angular_velocity == 0 ||
          fabs(traits->angular_velocity) < weakest,
      space->comm, PETSC_ERR_ARG_OUTOFRANGE,
      "With -nls_rotation %g the energy has no minimum: the frame must turn more slowly than "
      "the weaker trap frequency in x and y, %g; lower it, or give a steeper potential",
      traits->angular_velocity, weakest);
  const double reals = (double)space->nodes * model->components * FsModelParts(model);
  PetscCall(
      FsCheckMemory(space->comm, reals * FIELDS * sizeof(PetscReal), "The Schrodinger solver"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadGuess(FsGround *ground, Vec given)
{
  PetscFunctionBegin;
  FsOwner *owner = ground->owner;
  const FsField psi = ground->state.psi;
  PetscBool had_phase = PETSC_FALSE;
  PetscReal mass[FS_MAX_COMPONENTS];
  if (psi.parts == 2) PetscCall(FsFieldRead(given, psi));
  else PetscCall(FsFieldReadModulus(given, psi, &had_phase));
  FsClearWalls(owner->model, psi);
  PetscCall(FsFieldDots(psi, psi, mass));
  for (PetscInt j = 0; j < psi.components; j++)
    PetscCheck(mass[j] != 0, owner->comm, PETSC_ERR_ARG_OUTOFRANGE,
               "%s first guess is zero everywhere%s",
               psi.components > 1 ? "A component of the" : "The",
               FsModelHasWalls(owner->model) ? " outside the walls of the potential" : "");
  if (had_phase)
    PetscCall(FsWarn(owner->comm, &owner->warnings, "phase",
                     "the phase of the first guess, and any vortex in it, was dropped: without "
                     "-nls_rotation the ground state is real; to follow this state, evolve it"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps the list ascending, and the lower of two that are the same. */
static PetscErrorCode RecordMinimum(FsGround *ground)
{
  PetscFunctionBegin;
  const FsState *state = &ground->state;
  const PetscReal energy = state->energy + state->model->traits.offset;
  PetscInt m = 0;
  while (m < ground->minima_count && fabs(ground->minima[m] - energy) > SAME * state->scale) m++;
  ground->minima[m] = m < ground->minima_count ? PetscMin(ground->minima[m], energy) : energy;
  ground->minima_count = PetscMax(ground->minima_count, m + 1);
  PetscCall(PetscSortReal(ground->minima_count, ground->minima));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The best start so far, which the next ones vary. */
typedef struct {
  FsField psi;
  FsCloud cloud;
  PetscInt features;
  NLSConvergedReason reason;
} Leader;

/* The number of features to try next: near the leader's, and seldom tried. */
static PetscInt ChooseCount(const Leader *leader, PetscInt start, const PetscInt tried[])
{
  const PetscInt fewest = leader->psi.parts == 2 ? 0 : 1;
  PetscInt best = fewest;
  PetscReal least = INFINITY;
  for (PetscInt count = PetscMax(leader->features - start, fewest);
       count <= leader->features + start; count++) {
    PetscReal cost = PetscAbsInt(count - leader->features);
    for (PetscInt s = 0; s < start; s++) cost += 2.5 * (tried[s] == count);
    if (cost < least) best = count;
    least = PetscMin(least, cost);
  }
  return best;
}

/* Makes the state the leader if it is the first, or the lowest minimum. */
static PetscErrorCode Compare(FsGround *ground, PetscInt start, Leader *leader)
{
  PetscFunctionBegin;
  const FsState *state = &ground->state;
  const NLSConvergedReason reason = ground->owner->reason;
  PetscCall(PetscInfo(ground->owner->object,
                      "Start %" PetscInt_FMT " ends at iteration %" PetscInt_FMT
                      " with reason %d and energy %.12g\n",
                      start, ground->iterations, (int)reason, state->energy));
  if (reason > 0) PetscCall(RecordMinimum(ground));
  if (start > 0 && !(reason > 0 && state->energy < ground->progress.rival))
    PetscFunctionReturn(PETSC_SUCCESS);
  FsFieldCopy(state->psi, leader->psi);
  leader->reason = reason;
  if (reason < 0) PetscFunctionReturn(PETSC_SUCCESS);
  ground->progress.rival = state->energy;
  PetscCall(FsMeasureCloud(state->psi, &leader->cloud));
  PetscCall(FsCountFeatures(state->psi, &leader->cloud, &leader->features));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves the best start in the state, converged far enough to compare. Only the first, which may be
   symmetric, is tested for a saddle: the noise in the others leads them away from any. */
static PetscErrorCode TryStarts(FsGround *ground)
{
  PetscFunctionBegin;
  const FsField *psi = &ground->state.psi;
  Leader leader = {.features = 1};
  PetscInt *tried;
  PetscCall(PetscCalloc1(ground->starts, &tried));
  PetscCall(FsFieldsGet(*psi, 1, &leader.psi));
  PetscCall(FsMeasureCloud(*psi, &leader.cloud));
  ground->progress.slack = COMPARED;
  for (PetscInt start = 0; start < ground->starts; start++) {
    if (start > 0) {
      tried[start] = ChooseCount(&leader, start, tried);
      PetscCall(FsGuessPattern(ground->owner->model, &leader.cloud, tried[start], start, *psi));
    }
    PetscCall(FsGroundDescend(ground, (PetscBool)(start == 0)));
    PetscCall(Compare(ground, start, &leader));
    if (start == 0) tried[0] = leader.features;
  }
  FsFieldCopy(leader.psi, *psi);
  ground->owner->reason = leader.reason;
  ground->progress = (FsProgress){.rival = INFINITY};
  PetscCall(FsFieldsRestore(1, &leader.psi));
  PetscCall(PetscFree(tried));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HintAtLowerStates(FsGround *ground)
{
  PetscFunctionBegin;
  FsOwner *owner = ground->owner;
  const FsField psi = ground->state.psi;
  FsCloud cloud;
  PetscInt count;
  PetscCall(FsMeasureCloud(psi, &cloud));
  PetscCall(FsCountFeatures(psi, &cloud, &count));
  if (count > 1)
    PetscCall(FsWarn(owner->comm, &owner->warnings, "starts",
                     "the state has %" PetscInt_FMT " %s and came from one start, so lower states "
                     "may exist; try -nls_starts %d",
                     count, psi.parts == 2 ? "vortices" : "peaks", psi.parts == 2 ? 16 : 8));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGroundSolve(FsGround *ground, Vec psi)
{
  PetscFunctionBegin;
  FsOwner *owner = ground->owner;
  const FsModel *model = owner->model;
  const PetscBool many_minima = (PetscBool)!FsModelHasOneMinimum(model);
  PetscCall(FsWarningsClear(&owner->warnings));
  owner->reason = NLS_CONVERGED_ITERATING;
  ground->iterations = ground->minima_count = 0;
  ground->progress = (FsProgress){.rival = INFINITY};
  PetscCall(CheckProblem(model, psi));
  PetscCall(PetscFree(ground->minima));
  PetscCall(PetscMalloc1(ground->starts, &ground->minima));
  PetscCall(FsStateSetUp(model, FsModelParts(model), &ground->state));
  if (ground->guess_nonzero) PetscCall(ReadGuess(ground, psi));
  else PetscCall(FsGuess(ground));

  PetscCall(PetscLogEventBegin(fs_nls_log.solve, owner->object, psi, 0, 0));
  if (many_minima && ground->starts > 1) PetscCall(TryStarts(ground));
  if (owner->reason >= 0) PetscCall(FsGroundDescend(ground, PETSC_TRUE));
  else PetscCall(FsMeasureHealth(ground->state.psi, &ground->health));
  PetscCall(FsFieldWrite(ground->state.psi, psi));
  PetscCall(PetscLogEventEnd(fs_nls_log.solve, owner->object, psi, 0, 0));

  /* The final state replaces the start that it came from. */
  ground->minima[0] = ground->state.energy + model->traits.offset;
  ground->minima_count = owner->reason > 0 ? PetscMax(ground->minima_count, 1) : 0;
  if (owner->reason != NLS_DIVERGED_COLLAPSE) PetscCall(FsWarnHealth(owner, &ground->health));
  if (owner->reason > 0 && many_minima && ground->starts == 1) PetscCall(HintAtLowerStates(ground));
  PetscCall(FsGradientRelease(ground));
  PetscCall(FsStateDestroy(&ground->state));
  PetscCall(FsSpaceTrim(model->space, FIELDS * FsFieldSize(model->traits.external)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
