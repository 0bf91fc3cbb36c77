#include "kernel/special.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_math.h>
#include <gsl/gsl_sf_erf.h>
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
  return (x > 6.5 ? 1 : CallQuietly(gsl_sf_erf, x)) / x;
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
