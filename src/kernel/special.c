#include "kernel/special.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_math.h>
#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_expint.h>

/* The handler is global, and the user's own calls to GSL keep theirs. */
static PetscReal CallQuietly(double (*function)(double), PetscReal x)
{
  gsl_error_handler_t *handler = gsl_set_error_handler_off();
  const PetscReal value = function(x);
  gsl_set_error_handler(handler);
  return value;
}

PetscReal FsErfOverX(PetscReal x)
{
  if (x < 1e-8) return 2 / M_SQRTPI;
  return erf(x) / x;
}

PetscReal FsScaledErfc(PetscReal x)
{
  if (x < 8) return exp(x * x) * erfc(x);
  PetscReal fraction = x; /* Laplace's continued fraction */
  for (int n = 16; n > 0; n--) fraction = x + 0.5 * n / fraction;
  return 1 / (M_SQRTPI * fraction);
}

PetscReal FsSmoothLogarithm(PetscReal sigma, PetscReal r)
{
  const PetscReal z = 0.5 * PetscSqr(r / sigma);
  if (z > 1) return 2 * log(r) + (z > 45 ? 0 : CallQuietly(gsl_sf_expint_E1, z));
  /* E₁(z) + ln z + γ = −Σ (−z)ⁿ / (n n!), without the two logarithms that cancel. */
  PetscReal sum = 0;
  for (int n = 20; n > 0; n--) sum = z / n * (1.0 / n - sum);
  return sum - M_EULER + M_LN2 + 2 * log(sigma);
}

PetscReal FsBesselK(int order, PetscReal x)
{
  return CallQuietly(order ? gsl_sf_bessel_K1 : gsl_sf_bessel_K0, x);
}

PetscReal FsIntegralOfJ0(PetscReal x)
{
  if (x <= 40) {
    /* The mean of sin(x sin θ)/sin θ, for which the midpoint rule is exact to round-off. */
    enum { POINTS = 24 };
    PetscReal sum = 0;
    for (int i = 0; i < POINTS; i++) {
      const PetscReal s = sin(M_PI_2 * (i + 0.5) / POINTS);
      sum += sin(x * s) / s;
    }
    return sum / POINTS;
  }
  /* The asymptotic series from integrating by parts, whose least term is about e^(−x). */
  PetscReal term = 1, with_j1 = 0, with_j0 = 0;
  for (int n = 1; n < x && fabs(term) > 1e-17; n += 2) {
    with_j1 += term;
    with_j0 += term * n / x;
    term *= -PetscSqr(n / x);
  }
  return 1 + j1(x) * with_j1 - j0(x) * with_j0;
}

PetscReal FsMatched(PetscInt terms, PetscReal z)
{
  PetscReal term = exp(-z), sum = 0;
  for (PetscInt j = 0; j < terms; j++, term *= z / j) sum += term;
  return sum;
}

/* The regularised incomplete gamma function P(terms, z), from whichever series is short. GSL's
   handler cannot be switched off for every mode of a spectrum, and its function would call it. */
PetscReal FsUnmatched(PetscInt terms, PetscReal z)
{
  if (terms == 1) return -expm1(-z);
  PetscReal term = exp(-z), head = 0, tail = 0;
  PetscInt j = 0;
  for (; j < terms; j++, term *= z / j) head += term;
  if (z >= terms) return 1 - head;
  for (; term > 1e-17 * tail; j++, term *= z / j) tail += term;
  return tail;
}

/* The flat start keeps out whatever singularity a symbol has at k = 0. */
static const PetscReal FLAT_PART = 1.0 / 32;

PetscReal FsStepBand(FsStep step)
{
  return 2 * step.beta / step.radius / (1 - FLAT_PART);
}

/* Its slope is nearly the exponential of a semicircle. */
PetscReal FsPastStep(PetscReal beta, PetscReal u)
{
  const PetscReal t = 2 * (u - FLAT_PART) / (1 - FLAT_PART) - 1;
  if (fabs(t) >= 1) return t > 0;
  return erfc(-t * sqrt(beta / (1 + sqrt(1 - t * t)))) / 2;
}
