/* Tells a minimum of the energy from other stationary states: those with nodes, and saddles such as
   the symmetric state of an attractive gas in a double well. A descent that starts symmetric stays
   so, and cannot see the difference. */
#include "nls/field/spectral.h"
#include "nls/ground/ground.h"

/* Makes the peak of each real component positive. If one has nodes, as opposed to the ripples that
   a coarse grid leaves in its tail, replaces it by its modulus and says so. */
static PetscErrorCode RemoveNodes(FsGround *ground, const FsHealth *health, PetscBool *removed)
{
  PetscFunctionBegin;
  FsState *state = &ground->state;
  const FsSpace *space = state->model->space;
  const PetscReal ripple = 1e-3 + 20 * (health->worst.spectrum + state->norm / state->crossover);
  PetscBool flipped = PETSC_FALSE;
  for (PetscInt j = 0; j < state->psi.components; j++) {
    PetscReal *psi = FsFieldAt(state->psi, j, 0), peak[2] = {0, 0};
    for (size_t i = 0; i < space->nodes; i++) {
      peak[0] = PetscMax(peak[0], psi[i]);
      peak[1] = PetscMax(peak[1], -psi[i]);
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, peak, 2, MPIU_REAL, MPI_MAX, space->comm));
    if (PetscMin(peak[0], peak[1]) > PetscMin(ripple, 0.5) * PetscMax(peak[0], peak[1])) {
      PetscCall(PetscInfo(ground->owner->object, "Leaving a state with nodes, of energy %.12g\n",
                          state->energy));
      for (size_t i = 0; i < space->nodes; i++) psi[i] = fabs(psi[i]);
      *removed = PETSC_TRUE;
    } else if (peak[1] > peak[0]) {
      for (size_t i = 0; i < space->nodes; i++) psi[i] = -psi[i];
      flipped = PETSC_TRUE;
    }
  }
  if (flipped && !*removed) PetscCall(FsGroundEvaluate(ground));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An axis along which the state can move gives the Hessian a null vector, which the grid and the
   box may turn slightly negative. Changes orthogonal to xψ keep the centre in place. */
static PetscErrorCode PinCenter(const FsState *state, FsField scratch, FsBasis *constraints)
{
  PetscFunctionBegin;
  const FsSpace *space = state->model->space;
  for (PetscInt a = 0; a < space->grid.dim; a++) {
    PetscBool can_move;
    PetscReal center;
    PetscCall(FsStateCanMove(state, a, &can_move, &center));
    if (!can_move) continue;
    if (space->periodic[a]) PetscCall(FsFieldDerivative(a, state->psi, scratch));
    else FsFieldTimesCoordinate(a, center, state->psi, scratch);
    PetscCall(FsStateProject(state, scratch));
    PetscCall(FsBasisAppend(constraints, scratch));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Conjugate gradients on L x = b cannot shrink the part of b along a negative eigenvector without
   meeting a direction of negative curvature. So if they solve for a random b, L is positive. */
static PetscErrorCode LeaveSaddle(FsGround *ground, PetscBool *left)
{
  PetscFunctionBegin;
  const FsState *state = &ground->state;
  FsBasis constraints = {0};
  FsPreconditioner smoother = {0};
  FsField fields[2];
  PetscCall(PetscLogEventBegin(fs_nls_log.stability, ground->owner->object, 0, 0, 0));
  PetscCall(FsFieldsGet(state->psi, 2, fields));
  const FsField noise = fields[0], direction = fields[1];
  PetscCall(PinCenter(state, direction, &constraints));

  /* Smoothing the noise gives the few low eigenvectors a larger share of it. */
  FsFieldNoise(state->model->seed, -1, noise);
  PetscCall(FsPreconditionerSetUp(state, FS_FULL_HESSIAN, 0, &smoother));
  for (int pass = 0; pass < 2; pass++) PetscCall(FsPreconditionerApply(&smoother, noise, noise));
  PetscCall(FsPreconditionerDestroy(&smoother));

  const FsHessianSystem system = {FS_FULL_HESSIAN, &constraints, FsStateFlatCurvature(state), 3e-5};
  PetscCall(FsStateSolveHessian(state, &system, noise, direction, left));
  if (*left) {
    PetscReal square;
    PetscCall(
        PetscInfo(ground->owner->object, "Leaving a saddle of energy %.12g\n", state->energy));
    PetscCall(FsFieldDot(direction, direction, &square));
    PetscCall(FsGroundSearchAlong(ground, direction, 0.02 / sqrt(square), 0));
  }
  PetscCall(FsFieldsRestore(2, fields));
  PetscCall(FsBasisClear(&constraints));
  PetscCall(PetscLogEventEnd(fs_nls_log.stability, ground->owner->object, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGroundLeaveExcited(FsGround *ground, const FsHealth *health, PetscBool *left)
{
  PetscFunctionBegin;
  const FsModel *model = ground->owner->model;
  *left = PETSC_FALSE;
  if (!model->traits.complex_states) PetscCall(RemoveNodes(ground, health, left));
  /* In a caller's potential, a well that the iterate never reached is a direction downhill too. */
  if (!*left && (!FsModelHasOneMinimum(model) || !model->traits.harmonic))
    PetscCall(LeaveSaddle(ground, left));
  PetscFunctionReturn(PETSC_SUCCESS);
}
