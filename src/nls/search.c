/* The line search on the unit sphere.

   Along ψ + t p, normalised, the energy is Q₂(t)/N + Q₄(t)/N² + Q₅(t)/N^(5/2), where N = ‖ψ + t p‖²
   and each Q is a polynomial. One transform, one product U∗(ψp) and one pass give the coefficients,
   and the same fields then update the state. U∗p² enters the energy at order t⁴ only, so short
   steps do without it, and record the error that this leaves in U∗ψ². */
#include "nls/nlsimpl.h"

/* Lengths of t p: the longest step, and the longest without U∗p². */
static const PetscReal LONGEST = 0.5, SHORT = 0.05;

/* Coefficients, from the constant term up. */
typedef struct {
  PetscReal norm[3], quadratic[3], quartic[5], quintic[6];
  PetscReal slope;    /* dE/dt at 0 from the residual, which is free of cancellation */
  PetscReal response; /* ‖ψ U∗(ψp)‖², a measure of the operator's size */
} Line;

/* The derivative of Q/N^(degree/2). */
static PetscReal TermSlope(const Line *line, const PetscReal q[], int degree, PetscReal t)
{
  const PetscReal *n = line->norm, norm = n[0] + t * (n[1] + t * n[2]);
  PetscReal value = 0, slope = 0;
  for (int j = degree; j >= 0; j--) {
    slope = slope * t + value;
    value = value * t + q[j];
  }
  const PetscReal power = degree == 2 ? norm : norm * norm * (degree == 5 ? sqrt(norm) : 1);
  return (slope - 0.5 * degree * value * (n[1] + 2 * t * n[2]) / norm) / power;
}

static PetscReal Slope(const Line *line, PetscReal t)
{
  return TermSlope(line, line->quadratic, 2, t) + TermSlope(line, line->quartic, 4, t) +
         TermSlope(line, line->quintic, 5, t);
}

/* The nearest minimum downhill. A farther one may be lower, but lie beyond the barrier that keeps
   a metastable state from collapse. */
static PetscReal FirstMinimum(const Line *line, PetscReal shortest)
{
  if (!(line->norm[2] > 0)) return 0;
  const PetscReal unit = (line->slope > 0 ? -1 : 1) / sqrt(line->norm[2]);
  const PetscReal offset = line->slope - Slope(line, 0);
  PetscReal low = shortest, high = PetscMax(shortest, 1e-16);
  while ((Slope(line, high * unit) + offset) * unit < 0) {
    if (high >= LONGEST) return LONGEST * unit;
    low = high;
    high = PetscMin(LONGEST, high * (high < 1e-3 ? 8 : 1.25));
  }
  for (int i = 0; i < 30; i++) {
    const PetscReal middle = 0.5 * (low + high);
    if ((Slope(line, middle * unit) + offset) * unit < 0) low = middle;
    else high = middle;
  }
  return high * unit;
}

/* `t_p` is −½Δp and `mixed` is U∗(ψp). */
FS_VECTORISED static PetscErrorCode ExpandQuartic(NLS nls, const PetscReal p[],
                                                  const PetscReal t_p[], const PetscReal mixed[],
                                                  Line *line)
{
  PetscFunctionBegin;
  const FsNLSState *state = &nls->state;
  const PetscReal *psi = state->psi, *t_psi = state->kinetic, *phi = state->field;
  const PetscReal *residual = state->residual, *external = nls->external;
  const PetscReal beta = nls->contact, lambda = nls->nonlocal;
  PetscReal n1 = 0, n2 = 0, a1 = 0, a2 = 0, b1 = 0, b2 = 0, b3 = 0, b4 = 0, slope = 0, response = 0;
  FS_NODE_LOOP(nls, reduction(+ : n1, n2, a1, a2, b1, b2, b3, b4, slope, response))
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal cross = psi[i] * p[i], square = p[i] * p[i];
    const PetscReal own = beta * psi[i] * psi[i] + lambda * phi[i];
    const PetscReal change = beta * cross + lambda * mixed[i];
    n1 += cross;
    n2 += square;
    a1 += p[i] * t_psi[i] + external[i] * cross;
    a2 += p[i] * t_p[i] + external[i] * square;
    b1 += own * cross;
    b2 += own * square + 2 * change * cross;
    b3 += change * square;
    b4 += square * square;
    slope += residual[i] * p[i];
    response += PetscSqr(mixed[i] * psi[i]);
  }
  const FsNLSIntegrals *now = &state->integrals;
  *line = (Line){.norm = {0, 2 * n1, n2},
                 .quadratic = {0, 2 * a1, a2},
                 .quartic = {0, 2 * b1, b2, 2 * b3, 0.5 * beta * b4},
                 .slope = 2 * slope,
                 .response = response};
  PetscCall(FsNLSIntegrate(nls, sizeof(*line) / sizeof(PetscReal), (PetscReal *)line));
  line->norm[0] = now->mass;
  line->quadratic[0] = now->kinetic + now->trap;
  line->quartic[0] = 0.5 * (beta * now->quartic + lambda * now->field);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* |ψ + t p|⁵ is a polynomial wherever it keeps the sign of ψ. The leading term is taken as
   positive, for the nodes at which p is far larger than ψ. */
FS_VECTORISED static PetscErrorCode ExpandQuintic(NLS nls, const PetscReal p[], Line *line)
{
  PetscFunctionBegin;
  const PetscReal *psi = nls->state.psi;
  PetscReal c1 = 0, c2 = 0, c3 = 0, c4 = 0, c5 = 0;
  FS_NODE_LOOP(nls, reduction(+ : c1, c2, c3, c4, c5))
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal modulus = fabs(psi[i]), cross = psi[i] * p[i], square = p[i] * p[i];
    c1 += modulus * modulus * modulus * cross;
    c2 += modulus * cross * cross;
    c3 += modulus * cross * square;
    c4 += modulus * square * square;
    c5 += fabs(p[i]) * square * square;
  }
  PetscReal sums[6] = {0, 5 * c1, 10 * c2, 10 * c3, 5 * c4, c5};
  PetscCall(FsNLSIntegrate(nls, 6, sums));
  sums[0] = nls->state.integrals.quintic;
  for (int j = 0; j < 6; j++) line->quintic[j] = 0.4 * nls->lhy * sums[j];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Repeats the search with U∗p², and adds its share of the new field to `mixed`. The residual has
   served by now, and lends its array. */
static PetscErrorCode SearchFar(NLS nls, const PetscReal p[], PetscReal shortest, Line *line,
                                PetscReal mixed[], PetscReal *t)
{
  PetscFunctionBegin;
  PetscReal *square = nls->work[0], *field = nls->state.residual, energy;
  FsNLSPointwise(nls, p, p, square);
  PetscCall(FsNLSConvolve(nls, square, field));
  PetscCall(FsNLSDot(nls, square, field, &energy));
  line->quartic[4] += 0.5 * nls->nonlocal * energy;
  *t = FirstMinimum(line, shortest);
  FsNLSCombine(nls, 1, mixed, 0.5 * *t, field, mixed);
  PetscFunctionReturn(PETSC_SUCCESS);
}

FS_VECTORISED static PetscErrorCode Move(NLS nls, const Line *line, PetscReal t,
                                         const PetscReal p[], const PetscReal t_p[],
                                         const PetscReal mixed[])
{
  PetscReal *psi = nls->state.psi, *t_psi = nls->state.kinetic, *phi = nls->state.field;
  const PetscReal *external = nls->external;
  const PetscReal scale = 1 / sqrt(line->norm[0] + t * (line->norm[1] + t * line->norm[2]));
  PetscReal mass = 0, kinetic = 0, trap = 0, quartic = 0, quintic = 0, field = 0, t2 = 0, v2 = 0;
  FS_NODE_LOOP(nls, reduction(+ : mass, kinetic, trap, quartic, quintic, field, t2, v2))
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal value = scale * (psi[i] + t * p[i]), density = value * value;
    psi[i] = value;
    t_psi[i] = scale * (t_psi[i] + t * t_p[i]);
    phi[i] = scale * scale * (phi[i] + 2 * t * mixed[i]);
    mass += density;
    kinetic += value * t_psi[i];
    trap += external[i] * density;
    quartic += density * density;
    quintic += density * density * fabs(value);
    field += phi[i] * density;
    t2 += PetscSqr(t_psi[i]);
    v2 += PetscSqr(external[i] * value);
  }
  return FsNLSSummarize(nls,
                        (FsNLSIntegrals){mass, kinetic, trap, quartic, quintic, field, t2, v2});
}

/* Collective. Moves ψ to the nearest minimum along ±p, but at least the distance `shortest`. The
   state's residual and its norm are out of date afterwards. */
PetscErrorCode FsNLSDescend(NLS nls, const PetscReal p[], PetscReal shortest)
{
  PetscFunctionBegin;
  FsNLSState *state = &nls->state;
  PetscReal *t_p = nls->work[1], *mixed = nls->work[2];
  Line line;
  if (nls->nonlocal != 0) FsNLSPointwise(nls, state->psi, p, nls->work[0]);
  PetscCall(FsNLSConvolve(nls, nls->work[0], mixed));
  PetscCall(FsNLSKinetic(nls, FS_FIELD_REAL, p, t_p));
  PetscCall(ExpandQuartic(nls, p, t_p, mixed, &line));
  if (nls->lhy != 0) PetscCall(ExpandQuintic(nls, p, &line));

  PetscReal t = FirstMinimum(&line, shortest);
  const PetscReal length = sqrt(line.norm[2]);
  if (nls->nonlocal != 0 && fabs(t) * length > SHORT)
    PetscCall(SearchFar(nls, p, shortest, &line, mixed, &t));
  else
    state->drift += t * t * fabs(nls->nonlocal) *
                    (length * sqrt(line.response) + line.norm[2] * fabs(state->integrals.field));
  PetscCall(Move(nls, &line, t, p, t_p, mixed));
  state->fresh = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
