/* Preconditioned conjugate directions on the fields of the right masses (Antoine, Levitt and Tang,
   "Efficient spectral computation of the stationary states of rotating Bose-Einstein condensates by
   preconditioned nonlinear conjugate gradient methods").

   The directions come from the limited-memory BFGS recurrence (Nocedal, "Updating quasi-Newton
   matrices with limited storage"). On a quadratic they are those of conjugate gradients, but they
   need no exact line search, and they remember soft modes where the energy is not quadratic. An
   iteration costs one evaluation of the state and one preconditioner: an operator product and two
   periodic transform pairs. */
#include "nls/ground/ground.h"

#include <stdlib.h>
static double Knob(const char *name, double value)
{
  const char *s = getenv(name);
  return s ? atof(s) : value;
}

enum { MOST_PAIRS = 60 };

/* Steps s, and the changes y of the residual that they made, from the oldest on. A step is stored
   as its direction d = s/t, and so a pair's y is that of t steps d. */
typedef struct {
  PetscInt count;
  FsField d[MOST_PAIRS + 1], y[MOST_PAIRS + 1];
  PetscReal t[MOST_PAIRS + 1];
  PetscReal d_y[MOST_PAIRS + 1][MOST_PAIRS + 1]; /* ⟨d_i, y_j⟩, for i ≤ j */
  PetscReal d_r[MOST_PAIRS + 1];                 /* ⟨d_i, residual⟩ */
  FsPreconditioner pc;
  PetscReal gain; /* the preconditioner's factor */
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
  PetscCall(FsPreconditionerApply(&memory->pc, direction, direction));
  PetscCall(FsFieldsDot(count, memory->y, direction, y_z));
  for (PetscInt i = 0; i < count; i++) {
    PetscReal sum = -memory->gain * y_z[i];
    for (PetscInt j = 0; j < i; j++) sum += second[j] * memory->d_y[j][i];
    second[i] = first[i] * memory->t[i] - sum / memory->d_y[i][i];
  }
  FsFieldsCombine(-memory->gain, direction, count, second, memory->d, direction);
  PetscCall(FsStateProject(state, direction));

  PetscReal dots[2];
  PetscCall(FsFieldsDot(2, (FsField[]){state->residual, direction}, direction, dots));
  line->slope = dots[0];
  line->length = sqrt(dots[1]);
  line->t = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factor that makes the preconditioner right for the last step. */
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
  memory->gain = Knob("GF", 1.3) * memory->t[last] * memory->d_y[last][last] / y_image;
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
  PetscCall(FsGroundSearch(ground, Knob("ACC", 0.9), &line));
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
  memory->gain = Knob("G0", 1.5);
  for (PetscInt age = 0; !ground->owner->reason; age++) {
    if (state->norm > Knob("PCN", 0) * state->crossover || age % 16 == 0)
      PetscCall(FsPreconditionerSetUp(state, FS_FULL_HESSIAN, 0, &memory->pc));
    while (memory->count > (age < 30 ? Knob("M0", 3) : Knob("M1", 16)))
      PetscCall(ForgetOldest(memory));
    if (memory->count && age >= Knob("GA", 0) && age % (int)Knob("GI", 6) == 0)
      PetscCall(FitGain(memory));
    PetscCall(Iterate(ground, memory));
    PetscCall(FsGroundFinishIteration(ground));
  }
  while (memory->count) PetscCall(ForgetOldest(memory));
  PetscCall(FsPreconditionerDestroy(&memory->pc));
  PetscCall(PetscFree(memory));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FsGroundCreate_PCG(FsGroundOps *ops)
{
  *ops = (FsGroundOps){.solve = Solve, .patience = 200};
}
