/* The trapezoid rule in ln s is exact to round-off, but has no ends. The terms beyond each end of
   the range that matters are merged into a few, by interpolating the integrand: in s at the short
   end, and in 1/t at the long one. That needs only their moments.

   A kernel that grows has moments that diverge. Summing their geometric series as if they converged
   gives Hadamard's finite part, which is the kernel with no constant added. */
#include "kernel/weight.h"

#include <gsl/gsl_math.h>

static const PetscReal STEP = 7.0 / 32; /* in ln s */

/* The terms that an end is merged into, and the steps after which s^(−½) is below round-off. */
enum { MERGED = 10, TAIL_STEPS = 366 };

PetscReal FsHeatTime(const FsHeatWeight *weight, PetscReal s)
{
  if (!weight->saturates) return weight->delay + s;
  const PetscReal x = PetscSqr(weight->screening * sqrt(s));
  return x > 0 ? -expm1(-x) / x * s : s;
}

static PetscReal Tilt(const FsHeatWeight *w, PetscReal t)
{
  PetscReal sum = 0;
  for (PetscInt c = 0; c < w->confined; c++) sum += w->tilt[c] / (PetscSqr(w->length[c]) + 2 * t);
  return w->tilted ? sum : 1;
}

PetscReal FsHeatDensity(const FsHeatWeight *weight, PetscReal s)
{
  PetscReal density = weight->scale * (weight->rise == 1 ? s : pow(s, weight->rise));
  if (weight->screening > 0) density *= exp(-PetscSqr(weight->screening * sqrt(s)));
  if (!weight->confined) return density;
  const PetscReal t = FsHeatTime(weight, s);
  for (PetscInt c = 0; c < weight->confined; c++)
    density /= sqrt(2 * PETSC_PI * (PetscSqr(weight->length[c]) + 2 * t));
  return density * Tilt(weight, t);
}

/* Chebyshev's points on [0, 1]. The first is 0, and takes the zeroth moment alone, so that a huge
   constant in the kernel costs the other terms no accuracy. */
static PetscReal Node(int i)
{
  return PetscSqr(sin(PETSC_PI * i / (2 * (MERGED - 1))));
}

/* The weights at those points of the rule with the moments Σ weight uⁿ, which it overwrites. It
   goes through Newton's form, where rounding only perturbs the moments. */
static void MatchMoments(long double moment[MERGED], PetscReal weight[MERGED])
{
  for (int n = 1; n < MERGED; n++)
    for (int k = MERGED - 1; k >= n; k--) moment[k] -= Node(n - 1) * moment[k - 1];
  for (int i = 0; i < MERGED; i++) {
    long double sum = 0, product = 1;
    for (int n = 0; n < MERGED; n++) {
      if (n != i) product *= (long double)Node(i) - Node(n);
      if (n >= i) sum += moment[n] / product;
    }
    weight[i] = (PetscReal)sum;
  }
}

/* Merges the terms of all steps up to `last`. */
static void MergeShort(const FsHeatWeight *w, PetscInt last, PetscReal time[], PetscReal weight[])
{
  PetscReal pure = last * STEP; /* the ln s below which the density is a power of s */
  for (PetscInt c = 0; c < w->confined; c++) pure = PetscMin(pure, 2 * log(w->length[c]));
  const PetscInt first = (PetscInt)floor(pure / STEP) - TAIL_STEPS / 2;
  long double moment[MERGED] = {0};
  for (PetscInt step = first; step <= last; step++) {
    const PetscReal u = exp((step - last) * STEP);
    long double term = STEP * FsHeatDensity(w, exp(step * STEP));
    if (step == first) term /= -expm1(-STEP * w->rise);
    for (int n = 0; n < MERGED; n++, term *= u) moment[n] += term;
  }
  MatchMoments(moment, weight);
  for (int i = 0; i < MERGED; i++) time[i] = FsHeatTime(w, Node(i) * exp(last * STEP));
  weight[0] += w->local;
}

/* The sum over all steps from `first` of (s/s_first)^power, or its finite part. The logarithmic one
   is that which gives −ln r/(2π) in moment 0 of Poisson's kernel, and in moment 1 the kernel whose
   Laplacian that is. */
static PetscReal PowerSum(PetscReal power, PetscInt first, int moment)
{
  if (power != 0) return -1 / expm1(power * STEP);
  return (M_EULER - 2 * M_LN2 + moment - (first - 0.5) * STEP) / STEP;
}

/* Merges the terms of all steps from `first`, in the variable u = s_first/t. A term's share of
   moment n is its weight times (4πt)^(−f/2) uⁿ, for f free axes: a power of s, times a correction
   that tends to 1. s itself can overflow under weak screening, so its root stands for it. */
static void MergeLong(const FsHeatWeight *w, const FsHeatRange *range, PetscInt first,
                      FsHeatTerms *terms)
{
  const PetscReal half = 0.5 * range->free_axes, power = 0.5 * range->periodic_axes - w->fall;
  const PetscReal scale = STEP * w->scale * pow(4 * PETSC_PI, -half - 0.5 * w->confined);
  const PetscBool screened = (PetscBool)(w->screening > 0), direct = screened || w->tilted;
  const PetscInt last =
      screened ? (PetscInt)((4 - 2 * log(w->screening)) / STEP) + 1 : first + TAIL_STEPS;
  long double moment[MERGED] = {0};
  for (PetscInt step = first; step <= last; step++) {
    const PetscReal root = exp(0.5 * step * STEP), s = root * root;
    const PetscReal stretch = w->saturates ? log(FsHeatTime(w, s) / s) : log1p(w->delay / s);
    PetscReal correction = -half * stretch; /* both are logarithms */
    for (PetscInt c = 0; c < w->confined; c++)
      correction -= 0.5 * log1p(0.5 * PetscSqr(w->length[c] / root));
    long double pure = scale * pow(root, 2 * power);
    if (direct) pure *= exp(-PetscSqr(w->screening * root)) * Tilt(w, s);
    for (int n = 0; n < MERGED; n++, correction -= stretch) {
      moment[n] += pure * (direct ? exp(correction) : expm1(correction));
      if (!direct && step == first) moment[n] += pure * PowerSum(power - n, first, n);
      pure *= exp((first - step) * STEP);
    }
  }
  PetscReal *time = terms->time + terms->count, *weight = terms->weight + terms->count;
  terms->limit = (PetscReal)moment[0];
  MatchMoments(moment, weight);
  time[0] = INFINITY;
  for (int i = 1; i < MERGED; i++) {
    time[i] = exp(first * STEP) / Node(i);
    weight[i] *= pow(4 * PETSC_PI * time[i], half);
  }
  terms->count += MERGED;
  terms->singular = (PetscBool)(!range->free_axes && !direct && power >= 0);
}

PetscErrorCode FsHeatTermsCreate(const FsHeatWeight *weight, const FsHeatRange *range,
                                 FsHeatTerms *terms)
{
  PetscFunctionBegin;
  /* In ln s: the ends of the terms that stay as they are, and where screening ends them all. */
  const PetscReal cutoff = weight->screening > 0 ? 4 - 2 * log(weight->screening) : INFINITY;
  const PetscReal low = PetscMin(log(PetscMax(range->shortest, weight->delay / 1000)), cutoff - 7);
  PetscReal high = log(PetscMax(range->longest, 4 * weight->delay));
  for (PetscInt c = 0; c < weight->confined; c++) high = PetscMax(high, 2 * log(weight->length[c]));
  /* A time that saturates falls behind s, unless the screening is far weaker than that. */
  const PetscBool ends = (PetscBool)(cutoff < high + (weight->saturates ? 8 : 0));
  const PetscInt first = (PetscInt)floor(low / STEP);
  const PetscInt end = (PetscInt)ceil((ends ? cutoff : high) / STEP);

  *terms = (FsHeatTerms){.count = MERGED};
  const size_t room = 2 * MERGED + (size_t)(end - first);
  PetscCall(PetscMalloc2(room, &terms->time, room, &terms->weight));
  MergeShort(weight, first, terms->time, terms->weight);
  for (PetscInt step = first + 1; step < end; step++, terms->count++) {
    terms->time[terms->count] = FsHeatTime(weight, exp(step * STEP));
    terms->weight[terms->count] = STEP * FsHeatDensity(weight, exp(step * STEP));
  }
  terms->first_long = terms->count;
  if (!ends) MergeLong(weight, range, end, terms);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsHeatTermsDestroy(FsHeatTerms *terms)
{
  PetscFunctionBegin;
  PetscCall(PetscFree2(terms->time, terms->weight));
  PetscFunctionReturn(PETSC_SUCCESS);
}
