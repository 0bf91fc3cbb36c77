/* The line search, on the fields of the right masses. Each trial evaluates the whole state, which
   then serves the next iteration: a step that is accepted at once costs nothing extra. */
#include "nls/ground/ground.h"

enum { MOST_TRIALS = 12 };

/* `rise` is the energy above the origin's. */
typedef struct {
  PetscReal t, rise, slope;
} Point;

static PetscErrorCode Move(FsGround *ground, const FsSearchLine *line, PetscReal t)
{
  FsFieldCombine(1, line->origin, t, line->direction, ground->state.psi);
  return FsGroundEvaluate(ground);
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
  const FsState *state = &ground->state;
  const PetscReal energy = state->energy, round_off = 1e-13 * state->magnitude;
  const PetscReal longest = line->length > 0 ? FS_LONGEST_STEP / line->length : 0;
  const Point origin = {0, 0, line->slope};
  Point low = origin, high = {0}, now = {.t = PetscMin(line->t, longest)};
  for (int trial = 0;; trial++) {
    PetscCall(Move(ground, line, now.t));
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
      if (!lower) PetscCall(Move(ground, line, low.t));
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
  PetscCall(FsStateProject(state, direction));
  PetscCall(FsFieldDot(state->residual, direction, &line.slope));
  PetscCall(FsFieldDot(direction, direction, &line.length));
  line.length = sqrt(line.length);
  if (line.slope > 0) FsFieldCombine(-1, direction, 0, direction, direction);
  line.slope = -fabs(line.slope);
  PetscCall(FsFieldsGet(state->psi, 1, &line.origin));
  FsFieldCopy(state->psi, line.origin);
  PetscCall(FsGroundSearch(ground, accuracy, &line));
  PetscCall(FsFieldsRestore(1, &line.origin));
  PetscFunctionReturn(PETSC_SUCCESS);
}
