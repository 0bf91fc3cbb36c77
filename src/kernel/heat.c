/* With v = σ² + 2t, z = r²/2v and G_v the normalised Gaussian of variance v,

     F_n = ∫ w(t) (−σ²/v)ⁿ G_v dt,   (−σ²Δ/2)ʲ W / j! = ∫ w(t) (σ²/v)ʲ L_j^(d/2−1)(z) G_v dt,

   where L is a Laguerre polynomial. Neither cancels near r = 0. The trapezoid rule in ln s is exact
   to round-off, and once the integrand is a pure power of s its tails are geometric series. */
#include "kernel/heat.h"

static const PetscReal STEP = 0.125, DECADES = 38; /* both in ln s */

typedef enum { DERIVATIVES, LAGUERRE_TERMS } Family;

/* The integrands without their weight, for n < count. */
static void Integrands(const FsKernel *kernel, Family family, PetscReal sigma, PetscReal r,
                       PetscReal t, PetscInt count, PetscReal f[])
{
  const PetscReal v = sigma * sigma + 2 * t, z = r * r / (2 * v), alpha = 0.5 * kernel->dim - 1;
  const PetscReal area = 2 * PETSC_PI * v, ratio = sigma * sigma / v;
  const PetscReal peak = 1 / ((kernel->dim % 2 ? sqrt(area) : 1) * (kernel->dim > 1 ? area : 1));
  PetscReal scale = z < 600 ? peak * exp(-z) : 0, laguerre = 1, previous = 0;
  for (PetscInt n = 0; n < count; n++) {
    f[n] = scale * laguerre;
    scale *= family == DERIVATIVES ? -ratio : ratio;
    if (family == DERIVATIVES || scale == 0) continue;
    const PetscReal next = ((2 * n + 1 + alpha - z) * laguerre - (n + alpha) * previous) / (n + 1);
    previous = laguerre;
    laguerre = next;
  }
  if (family == LAGUERRE_TERMS && kernel->anchored) f[0] = peak * expm1(-z);
}

/* Gives the integrals from `first` to count − 1. */
static void Integrate(const FsKernel *kernel, Family family, PetscReal sigma, PetscReal r,
                      PetscInt first, PetscInt count, PetscReal integral[])
{
  if (first >= count) return;
  const FsHeatWeight *w = &kernel->heat;
  const PetscBool screened = (PetscBool)(w->screening >= FS_LEAST_SCREENING);
  const PetscReal widest = PetscMax(sqrt(sigma * sigma + 2 * w->delay), r);
  const PetscReal cutoff = screened ? PetscMax(4 - 2 * log(w->screening), -600) : INFINITY;
  const PetscReal low = PetscMin(2 * log(sigma), cutoff - 4) - DECADES;
  const PetscReal high = screened ? cutoff : 2 * log(widest) + DECADES;
  const PetscInt lowest = (PetscInt)floor(low / STEP), highest = (PetscInt)ceil(high / STEP);

  long double sum[FS_MAX_DERIVATIVES] = {0};
  for (PetscInt step = lowest; step <= highest; step++) {
    const PetscReal s = exp(step * STEP), t = FsHeatTime(w, s);
    PetscReal weight = STEP * FsHeatDensity(w, s), f[FS_MAX_DERIVATIVES];
    if (step == lowest) weight /= -expm1(-STEP * w->rise);
    Integrands(kernel, family, sigma, r, t, count, f);
    for (PetscInt n = first; n < count; n++) {
      if (step == highest && !screened) {
        const PetscInt inverse_powers = family == LAGUERRE_TERMS && kernel->anchored && !n ? 1 : n;
        f[n] /= -expm1(-STEP * (w->fall + inverse_powers));
      }
      sum[n] += weight * f[n];
    }
  }
  for (PetscInt n = first; n < count; n++) integral[n] = (PetscReal)sum[n];
}

static PetscErrorCode Derivatives(const FsKernel *kernel, PetscReal sigma, PetscReal r,
                                  PetscInt count, PetscReal F[])
{
  PetscFunctionBegin;
  const FsClosedForms *forms = &kernel->closed;
  const PetscReal width = sqrt(sigma * sigma + 2 * kernel->heat.delay);
  PetscCheck(count <= FS_MAX_DERIVATIVES, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Too many derivatives");
  PetscReal closed[2] = {0, 0};
  if (forms->count) forms->evaluate(width, r, closed);
  closed[0] += forms->constant;
  for (PetscInt n = 0; n < PetscMin(count, forms->count); n++) F[n] = closed[n];
  Integrate(kernel, DERIVATIVES, sigma, r, forms->count, count, F);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Smooth(const FsKernel *kernel, PetscReal sigma, PetscInt terms, PetscReal r,
                             PetscReal *value)
{
  PetscFunctionBegin;
  PetscCheck(terms <= FS_MAX_DERIVATIVES, PETSC_COMM_SELF, PETSC_ERR_PLIB, "Too many terms");
  const PetscInt closed = kernel->anchored ? 0 : PetscMin(kernel->closed.count, terms);
  PetscReal term[FS_MAX_DERIVATIVES] = {0}, F[3] = {0, 0, 0};
  if (closed) PetscCall(Derivatives(kernel, sigma, r, closed == 1 ? 1 : 3, F));
  term[0] = F[0];
  term[1] = -0.5 * (kernel->dim * F[1] + PetscSqr(r / sigma) * F[2]);
  Integrate(kernel, LAGUERRE_TERMS, sigma, r, closed, terms, term);
  *value = 0;
  for (PetscInt j = terms - 1; j >= 0; j--) *value += term[j];
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FsKernelUseHeat(FsKernel *kernel, FsHeatWeight weight)
{
  const PetscBool windowed = FsHeatIsWindowed(&weight);
  if (weight.fall == 0) weight.fall = 0.5 * kernel->dim - weight.rise;
  kernel->heat = weight;
  kernel->derivatives = Derivatives;
  kernel->smooth = Smooth;
  kernel->pole_order = !windowed && weight.rise == floor(weight.rise) ? (PetscInt)weight.rise : 0;
  kernel->degree = windowed || weight.screening > 0 ? NAN : -2 * weight.rise;
  /* Û has the weight's sign, and is largest in size as k → 0. */
  const PetscReal limit =
      weight.scale * tgamma(weight.rise) * pow(weight.screening, -2 * weight.rise);
  kernel->bounds = (FsBounds){PetscMin(limit, 0), PetscMax(limit, 0)};
}
