/* The line search, on the fields of the right masses. Each trial evaluates the whole state, which
   then serves the next iteration: a step that is accepted at once costs nothing extra. */
#include "nls/ground/ground.h"

enum { MOST_TRIALS = 12 };

/* `rise` is the energy above the origin's. */
typedef struct {
  PetscReal t, rise, slope;
} Point;

PetscErrorCode FsSearchLineSetUp(const FsState *state, FsSearchLine *line)
{
  PetscFunctionBegin;
  PetscCall(FsStateProject(state, line->direction));
  line->slope = 0;
  for (PetscInt j = 0; j < state->psi.components; j++) {
    const FsField fields[] = {FsFieldComponent(line->direction, j),
                              FsFieldComponent(state->residual, j)};
    PetscReal dots[2];
    PetscCall(FsFieldsDot(2, fields, fields[0], dots));
    line->square[j] = dots[0];
    line->slope += dots[1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `mass` is the origin's. The masses along the line follow from it, which spares a pass. */
static PetscErrorCode Move(FsState *state, const FsSearchLine *line, const PetscReal mass[],
                           PetscReal t)
{
  for (PetscInt j = 0; j < state->psi.components; j++) {
    const PetscReal scale = sqrt(state->model->fraction[j] / (mass[j] + t * t * line->square[j]));
    FsFieldCombine(scale, FsFieldComponent(line->origin, j), scale * t,
                   FsFieldComponent(line->direction, j), FsFieldComponent(state->psi, j));
  }
  return FsEvaluateInWalls(state);
}

/* Where the slope would vanish, were it linear. */
static PetscReal Secant(Point a, Point b)
{
  return a.t - a.slope * (b.t - a.t) / (b.slope - a.slope);
}

static PetscReal Between(Point low, Point high)
{
  const PetscReal width = high.t - low.t;
  if (!(high.slope > 0)) return low.t + 0.3 * width;
  return PetscClipInterval(Secant(low, high), low.t + 0.1 * width, low.t + 0.9 * width);
}

static PetscReal Beyond(Point before, Point low)
{
  if (!(low.slope > before.slope)) return 4 * low.t;
  return PetscClipInterval(Secant(before, low), 1.5 * low.t, 30 * low.t);
}

PetscErrorCode FsGroundSearch(FsGround *ground, PetscReal accuracy, FsSearchLine *line)
{
  PetscFunctionBegin;
  FsState *state = &ground->state;
  PetscReal mass[FS_MAX_COMPONENTS] = {0}, square = 0; /* of the component that moves most */
  for (PetscInt j = 0; j < state->psi.components; j++) {
    mass[j] = state->mass[j];
    square = fmax(square, line->square[j] / mass[j]);
  }
  const PetscReal energy = state->energy, round_off = 1e-13 * state->magnitude;
  const PetscReal longest = square > 0 ? FS_LONGEST_STEP / sqrt(square) : 0;
  const Point origin = {0, 0, line->slope};
  Point low = origin, high = {0}, now = {.t = PetscMin(line->t, longest)};
  for (int trial = 0;; trial++) {
    PetscCall(Move(state, line, mass, now.t));
    PetscCall(FsFieldDot(state->residual, line->direction, &now.slope));
    now.rise = state->energy - energy;
    /* Near the solution the slopes tell more than the energies. */
    if (fabs(now.rise) <= round_off) now.rise = now.t * (origin.slope + now.slope);
    const PetscBool lower =
        (PetscBool)(now.rise <= PetscMin(low.rise, 0) + (low.t > 0) * round_off);
    if (lower && (now.slope >= accuracy * origin.slope || now.t >= longest)) break;

    const Point before = low;
    if (lower) low = now;
    else high = now;
    if (trial == MOST_TRIALS) {
      if (!lower) PetscCall(Move(state, line, mass, low.t));
      now = low;
      break;
    }
    now.t = high.t > 0 ? Between(low, high) : PetscMin(Beyond(before, low), longest);
  }
  line->t = now.t;
  line->slope = now.slope;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGroundSearchAlong(FsGround *ground, FsField direction, PetscReal t,
                                   PetscReal accuracy)
{
  PetscFunctionBegin;
  const FsState *state = &ground->state;
  FsSearchLine line = {.direction = direction, .t = t};
  PetscCall(FsSearchLineSetUp(state, &line));
  if (line.slope > 0) FsFieldCombine(-1, direction, 0, direction, direction);
  line.slope = -fabs(line.slope);
  PetscCall(FsFieldsGet(state->psi, 1, &line.origin));
  FsFieldCopy(state->psi, line.origin);
  PetscCall(FsGroundSearch(ground, accuracy, &line));
  PetscCall(FsFieldsRestore(1, &line.origin));
  PetscFunctionReturn(PETSC_SUCCESS);
}
