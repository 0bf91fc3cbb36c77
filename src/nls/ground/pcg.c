/* Preconditioned conjugate directions on the fields of the right masses (Antoine, Levitt and Tang,
   "Efficient spectral computation of the stationary states of rotating Bose-Einstein condensates by
   preconditioned nonlinear conjugate gradient methods").

   The directions come from the limited-memory BFGS recurrence (Nocedal, "Updating quasi-Newton
   matrices with limited storage"). On a quadratic they are those of conjugate gradients, but they
   need no exact line search, and they remember soft modes where the energy is not quadratic. An
   iteration costs one evaluation of the state and one preconditioner: an operator product and two
   periodic transform pairs. */
#include "nls/field/spectral.h"
#include "nls/ground/ground.h"

/* Most solves end within the first stretch of iterations, where a few pairs do as well as many and
   cost less to go through. Slower ones keep as many as the budget of memory holds. */
enum { STRETCH = 32, FEW_PAIRS = 3, LEAST_PAIRS = 8, MOST_PAIRS = 32 };
static const double BYTES_PER_RANK = 0x1p30;

/* The iterations for which a preconditioner serves, and its gain. */
enum { PRECONDITIONER_LIFE = 16, GAIN_LIFE = 6 };

/* Three translations and a turn. */
enum { MOST_SOFT = 4 };

/* Steps s, and the changes y of the residual that they made, from the oldest on. A step is stored
   as its direction d and its length t: s = t d. */
typedef struct {
  PetscInt count;
  FsField d[MOST_PAIRS + 1], y[MOST_PAIRS + 1];
  PetscReal t[MOST_PAIRS + 1];
  PetscReal d_y[MOST_PAIRS + 1][MOST_PAIRS + 1]; /* ⟨d_i, y_j⟩, for i ≤ j */
  PetscReal d_r[MOST_PAIRS + 1];                 /* ⟨d_i, residual⟩ */
  FsPreconditioner pc;
  PetscReal gain;                  /* the preconditioner's factor */
  FsBasis soft;                    /* changes that a symmetry makes nearly free */
  PetscReal compliance[MOST_SOFT]; /* one over the curvature along each */
} Memory;

static PetscErrorCode ForgetOldest(Memory *memory)
{
  PetscFunctionBegin;
  PetscCall(FsFieldsRestore(1, memory->d));
  PetscCall(FsFieldsRestore(1, memory->y));
  memory->count--;
  for (PetscInt i = 0; i < memory->count; i++) {
    memory->d[i] = memory->d[i + 1];
    memory->y[i] = memory->y[i + 1];
    memory->t[i] = memory->t[i + 1];
    memory->d_r[i] = memory->d_r[i + 1];
    for (PetscInt j = i; j < memory->count; j++) memory->d_y[i][j] = memory->d_y[i + 1][j + 1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The grid and the box break a symmetry only faintly, which leaves a mode far softer than the
   preconditioner knows. */
static PetscErrorCode FindSoftModes(const FsState *state, Memory *memory)
{
  PetscFunctionBegin;
  const FsTraits *traits = &state->model->traits;
  FsField rate;
  PetscCall(FsBasisClear(&memory->soft));
  PetscCall(FsFieldsGet(state->psi, 1, &rate));
  for (PetscInt a = 0; a < MOST_SOFT; a++) {
    PetscBool moves = traits->complex_states;
    PetscReal center;
    if (a < 3) PetscCall(FsStateCanMove(state, a, &moves, &center));
    if (!moves) continue;
    if (a < 3) PetscCall(FsFieldDerivative(a, state->psi, rate));
    else PetscCall(FsFieldTurnRate(0, 1, state->psi, rate));
    PetscCall(FsStateProject(state, rate));
    PetscCall(FsBasisAppend(&memory->soft, rate));
  }
  for (PetscInt m = 0; m < memory->soft.count; m++) {
    PetscReal curvature;
    PetscCall(FsStateHessian(state, FS_FULL_HESSIAN, memory->soft.field[m], rate));
    PetscCall(FsFieldDot(memory->soft.field[m], rate, &curvature));
    memory->compliance[m] = 1 / (fabs(curvature) + 3 * state->norm + 1e-4 * state->crossover);
  }
  PetscCall(FsFieldsRestore(1, &rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without the gain. */
static PetscErrorCode Precondition(const Memory *memory, FsField field)
{
  PetscFunctionBegin;
  const FsBasis *soft = &memory->soft;
  PetscReal along[MOST_SOFT];
  if (soft->count) PetscCall(FsFieldsDot(soft->count, soft->field, field, along));
  PetscCall(FsPreconditionerApply(&memory->pc, field, field));
  for (PetscInt m = 0; m < soft->count; m++) along[m] *= memory->compliance[m] / memory->gain;
  if (soft->count) FsFieldsCombine(1, field, soft->count, along, soft->field, field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The two loops of the recurrence, with their inner products taken from the table. */
static PetscErrorCode FindDirection(const FsState *state, const Memory *memory, FsSearchLine *line)
{
  PetscFunctionBegin;
  const PetscInt count = memory->count;
  const FsField direction = line->direction;
  PetscReal first[MOST_PAIRS + 1], second[MOST_PAIRS + 1], y_z[MOST_PAIRS + 1];
  for (PetscInt i = count - 1; i >= 0; i--) {
    PetscReal sum = -memory->d_r[i];
    for (PetscInt j = i + 1; j < count; j++) sum -= first[j] * memory->d_y[i][j];
    first[i] = sum / memory->d_y[i][i];
  }
  FsFieldsCombine(1, state->residual, count, first, memory->y, direction);
  PetscCall(Precondition(memory, direction));
  PetscCall(FsFieldsDot(count, memory->y, direction, y_z));
  for (PetscInt i = 0; i < count; i++) {
    PetscReal sum = -memory->gain * y_z[i];
    for (PetscInt j = 0; j < i; j++) sum += second[j] * memory->d_y[j][i];
    second[i] = first[i] * memory->t[i] - sum / memory->d_y[i][i];
  }
  FsFieldsCombine(-memory->gain, direction, count, second, memory->d, direction);
  PetscCall(FsSearchLineSetUp(state, line));
  line->t = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factor that makes the preconditioner right for the last step, and a little more: a step that
   is somewhat too long is still accepted. */
static PetscErrorCode FitGain(Memory *memory)
{
  PetscFunctionBegin;
  const PetscInt last = memory->count - 1;
  FsField image;
  PetscReal y_image;
  PetscCall(FsFieldsGet(memory->y[last], 1, &image));
  PetscCall(FsPreconditionerApply(&memory->pc, memory->y[last], image));
  PetscCall(FsFieldDot(memory->y[last], image, &y_image));
  PetscCall(FsFieldsRestore(1, &image));
  memory->gain = 1.1 * memory->t[last] * memory->d_y[last][last] / y_image;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes over the line's direction and the residual from before the step. A pair along which the
   energy does not curve upwards is left out. */
static PetscErrorCode Remember(const FsState *state, FsSearchLine *line, PetscReal first_slope,
                               FsField old_residual, Memory *memory)
{
  PetscFunctionBegin;
  const PetscInt last = memory->count;
  PetscReal d_r[MOST_PAIRS + 1];
  PetscCall(FsFieldsDot(last, memory->d, state->residual, d_r));
  d_r[last] = line->slope;
  memory->d_r[last] = first_slope;
  for (PetscInt i = 0; i <= last; i++) {
    memory->d_y[i][last] = d_r[i] - memory->d_r[i];
    memory->d_r[i] = d_r[i];
  }
  if (memory->d_y[last][last] > 0) {
    FsFieldCombine(1, state->residual, -1, old_residual, old_residual);
    memory->d[last] = line->direction;
    memory->y[last] = old_residual;
    memory->t[last] = line->t;
    memory->count++;
  } else {
    PetscCall(FsFieldsRestore(2, (FsField[]){line->direction, old_residual}));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Iterate(FsGround *ground, Memory *memory)
{
  PetscFunctionBegin;
  FsState *state = &ground->state;
  FsSearchLine line = {.origin = state->psi};
  PetscCall(FsFieldsGet(state->psi, 1, &line.direction));
  PetscCall(FindDirection(state, memory, &line));
  if (!(line.slope < 0) && memory->count) {
    while (memory->count) PetscCall(ForgetOldest(memory));
    PetscCall(FindDirection(state, memory, &line));
  }
  /* The state moves to other arrays, which spares copies of the old ones. */
  const FsField old_residual = state->residual;
  const PetscReal first_slope = line.slope;
  PetscCall(FsFieldsGet(line.origin, 1, &state->psi));
  PetscCall(FsFieldsGet(line.origin, 1, &state->residual));
  PetscCall(FsGroundSearch(ground, 0.9, &line));
  PetscCall(FsFieldsRestore(1, &line.origin));
  PetscCall(Remember(state, &line, first_slope, old_residual, memory));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(FsGround *ground)
{
  PetscFunctionBegin;
  const FsState *state = &ground->state;
  Memory *memory;
  PetscCall(PetscNew(&memory));
  const PetscInt *size = state->model->space->grid.size;
  const double pair_bytes = 2.0 * sizeof(PetscReal) * state->psi.components * state->psi.parts *
                            size[0] * size[1] * size[2] /
                            FsGridRankCount(&state->model->space->grid);
  const PetscInt pairs =
      (PetscInt)PetscClipInterval(BYTES_PER_RANK / pair_bytes, LEAST_PAIRS, MOST_PAIRS);
  memory->gain = 1.5;
  for (PetscInt age = 0; !ground->owner->reason; age++) {
    while (memory->count > (age < STRETCH ? FEW_PAIRS : pairs)) PetscCall(ForgetOldest(memory));
    if (age % PRECONDITIONER_LIFE == 0)
      PetscCall(FsPreconditionerSetUp(state, FS_FULL_HESSIAN, 0, &memory->pc));
    if (memory->count && (age % GAIN_LIFE == 1 || memory->t[memory->count - 1] != 1))
      PetscCall(FitGain(memory));
    if (age && age % STRETCH == 0) PetscCall(FindSoftModes(state, memory));
    PetscCall(Iterate(ground, memory));
    PetscCall(FsGroundFinishIteration(ground));
  }
  while (memory->count) PetscCall(ForgetOldest(memory));
  PetscCall(FsPreconditionerDestroy(&memory->pc));
  PetscCall(FsBasisClear(&memory->soft));
  PetscCall(PetscFree(memory));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FsGroundCreate_PCG(FsGroundOps *ops)
{
  *ops = (FsGroundOps){.solve = Solve, .patience = 200};
}
