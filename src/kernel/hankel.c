/* With ν = d/2 − 1 and j_μ(t) = Γ(μ + 1) (2/t)^μ J_μ(t), the transform is the integral of
   f s^(d−1) j_ν(xs) times the unit sphere's area, and x⁻¹ d/dx j_μ(xs) = −s² j_(μ+1)(xs)/(2μ + 2).

   Gauss's rule runs on the function's own panels, cut to a few oscillations each. Where f is smooth
   on the scale 1/x the oscillations cancel, so past the last panel that is not, a taper ends the
   integral. That bounds the cost, and sums the integrals that converge slowly or not at all. */
#include "kernel/hankel.h"

/* In radians: a panel wider than the first is smooth, and one Gauss rule spans at most the
   second. */
enum { SMOOTH_PHASE = 40, SPAN_PHASE = 18, MOST_ORDERS = 32 };

PetscReal FsTaper(PetscReal t)
{
  return t <= 0 ? 1 : erfc(12 * t - 6) / 2;
}

static PetscReal Filter(FsFilter filter, PetscReal s)
{
  const PetscReal z = 0.5 * PetscSqr(filter.sigma * s);
  if (filter.kind == FS_FILTER_MATCHED) return FsMatched(filter.terms, z);
  if (filter.kind == FS_FILTER_NONE) return 1;
  const PetscReal blurred = FsUnmatched(filter.terms, z) * exp(-z / 4);
  if (filter.step.radius == 0) return blurred;
  return blurred * FsPastStep(filter.step.beta, s / FsStepBand(filter.step));
}

/* j_ν(t) … j_(ν+count−1)(t), by j_(μ−1) = j_μ − t² j_(μ+1) / (4μ(μ + 1)). That is stable upwards
   while μ < t; otherwise it runs downwards from an arbitrary start, and is then normalised. */
static void Bessel(PetscInt dim, PetscReal t, PetscInt count, PetscReal j[MOST_ORDERS])
{
  const PetscReal nu = 0.5 * dim - 1;
  const PetscReal first = dim == 1 ? cos(t) : dim == 2 ? j0(t) : t > 0 ? sin(t) / t : 1;
  j[0] = first;
  if (count == 1) return;
  PetscReal second = 0;
  if (t > 1)
    second = dim == 1 ? sin(t) / t : dim == 2 ? 2 * j1(t) / t : 3 * (first - cos(t)) / (t * t);
  if (t > count) {
    j[1] = second;
    for (PetscInt n = 1; n + 1 < count; n++)
      j[n + 1] = (j[n] - j[n - 1]) * (4 * (nu + n) * (nu + n + 1) / (t * t));
    return;
  }
  PetscReal here = 1, above = 1;
  for (PetscInt n = count + (t > 1 ? 24 : 6); n > 0; n--) {
    const PetscReal below = here - above * (t * t / (4 * (nu + n) * (nu + n + 1)));
    above = here;
    here = below;
    if (n <= count) j[n - 1] = here;
  }
  const PetscReal scale =
      t > 1 && fabs(second) * t > fabs(first) * dim ? second / above : first / here;
  for (PetscInt n = 0; n < count; n++) j[n] *= scale;
}

typedef struct {
  const FsAdaptive *f;
  FsFilter filter;
  PetscReal x, taper_start, taper_length;
  PetscInt count;
  long double first;
  PetscReal sum[MOST_ORDERS], size, phase_size;
} Integral;

static void AddSpan(Integral *in, const FsPanel *panel, PetscReal low, PetscReal width)
{
  const PetscInt dim = in->f->dim;
  PetscReal nodes[FS_GAUSS_POINTS], values[FS_GAUSS_POINTS], first = 0;
  for (int i = 0; i < FS_GAUSS_POINTS; i++) nodes[i] = low + width * in->f->node[i];
  FsPanelEvaluate(panel, nodes, values);
  for (int i = 0; i < FS_GAUSS_POINTS; i++) {
    const PetscReal s = nodes[i], t = in->x * s;
    PetscReal j[MOST_ORDERS];
    PetscReal term = width * in->f->weight[i] *
                     (dim == 1   ? 1
                      : dim == 2 ? s
                                 : s * s) *
                     values[i] * Filter(in->filter, s) *
                     FsTaper((s - in->taper_start) / in->taper_length);
    Bessel(dim, t, in->count, j);
    first += term * j[0];
    in->size += fabs(term * j[0]);
    in->phase_size += PetscSqr(term * j[0] * t);
    for (PetscInt n = 1; n < in->count; n++) {
      term *= -PetscSqr(in->filter.sigma * s) / (dim + 2 * n - 2);
      in->sum[n] += term * j[n];
    }
  }
  in->first += first;
}

/* Places the taper, and returns the end of the integral. */
static PetscReal PlaceTaper(Integral *in)
{
  const FsAdaptive *f = in->f;
  const FsFilter filter = in->filter;
  PetscReal end = f->table.panel[f->table.count - 1].high;
  if (filter.kind == FS_FILTER_MATCHED) end = PetscMin(end, FS_MATCHED_EXTENT / filter.sigma);
  if (filter.kind == FS_FILTER_RESIDUAL) end = PetscMin(end, FS_RESIDUAL_EXTENT / filter.sigma);
  const PetscReal clear = in->x - FS_MATCHED_EXTENT * filter.sigma - filter.step.radius;
  in->taper_start = clear > 0 ? 0 : end;
  in->taper_length = clear > 0 ? FS_TAPER_PHASE / clear : end;
  for (const FsPanel *p = f->table.panel;
       clear > 0 && p < f->table.panel + f->table.count && p->low < end; p++)
    if ((p->high - p->low) * clear < SMOOTH_PHASE) in->taper_start = p->high;
  return PetscMin(end, in->taper_start + in->taper_length);
}

PetscBool FsHankel(const FsAdaptive *f, FsFilter filter, PetscReal x, PetscInt count,
                   PetscReal result[], PetscReal *noise, double *budget)
{
  Integral in = {.f = f, .filter = filter, .x = x, .count = count};
  const PetscReal end = PlaceTaper(&in), frequency = x + 8 * filter.sigma + filter.step.radius;
  PetscReal core = f->core;
  for (PetscInt p = f->table.count - 1; p >= 0; p--) {
    const FsPanel *panel = &f->table.panel[p];
    if (panel->low >= end) continue;
    if (filter.step.radius > 0 && panel->high < end && Filter(filter, panel->high) == 0) break;
    if (panel->high <= PetscMin(in.taper_start, end) && panel->high * frequency < 1 &&
        f->below[p].size * PetscSqr(panel->high * frequency) <= 1e-17 * in.size) {
      core = f->below[p].mass;
      break;
    }
    const PetscReal width = PetscMin(panel->high, end) - panel->low;
    const PetscReal spans = floor(width * frequency / SPAN_PHASE) + 1;
    *budget -= spans * FS_GAUSS_POINTS;
    if (!(*budget >= 0)) return PETSC_FALSE;
    for (int i = 0; i < (int)spans; i++)
      AddSpan(&in, panel, panel->low + i * width / spans, width / spans);
  }
  in.sum[0] = (PetscReal)(in.first + core * Filter(filter, 0));
  const PetscReal area = f->dim == 1 ? 2 : (f->dim - 1) * 2 * PETSC_PI;
  for (PetscInt n = 0; n < count; n++) result[n] = area * in.sum[n];
  *noise = area * ((PETSC_MACHINE_EPSILON + f->error) * in.size +
                   PETSC_MACHINE_EPSILON * sqrt(in.phase_size));
  return PETSC_TRUE;
}
