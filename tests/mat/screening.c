/* Yukawa's kernel from no screening to screening far below the spacing. */
// test: ranks=1
#include "support/fixture.h"

#include <gsl/gsl_errno.h>

static int gsl_errors;

static void CountError(PETSC_UNUSED const char *reason, PETSC_UNUSED const char *file,
                       PETSC_UNUSED int line, PETSC_UNUSED int code)
{
  gsl_errors++;
}

static PetscErrorCode Sweep(PetscInt dim, PetscInt size)
{
  PetscFunctionBegin;
  const PetscReal few[] = {0, 1e-12, 0.7, 1e3};
  const PetscReal many[] = {0,   1e-12, 1e-5, 0.03, 0.1, 0.25, 0.5, 0.8, 1.1,
                            1.5, 2,     2.2,  3,    6,   30,   1e3, 1e7};
  const size_t count = dim == 3 ? PETSC_STATIC_ARRAY_LENGTH(few) : PETSC_STATIC_ARRAY_LENGTH(many);
  Fixture fixture;
  PetscCall(FixtureCreate(
      &(TestGrid){.dim = dim, .size = {size, 50, 48}, .spacing = {0.25, 0.25, 0.25}}, &fixture));
  for (size_t i = 0; i < count; i++) {
    const TestKernel kernel = {.name = "yukawa", .screening = dim == 3 ? few[i] : many[i]};
    PetscCall(CheckPotential(&fixture, &kernel, 1e-13, "screening"));
    if (dim < 3) PetscCall(CheckGradient(&fixture, &kernel, 1e-12, "screening"));
  }
  PetscCall(FixtureDestroy(&fixture));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As λ → 0, φ is Poisson's potential plus the mass times 1/(2λ) in 1D, or −(ln(λ/2) + γ)/(2π) in
 * 2D. */
static PetscErrorCode Vanishing(PetscInt dim, PetscReal screening, PetscReal stretch)
{
  PetscFunctionBegin;
  Fixture f;
  PetscScalar sum;
  PetscCall(FixtureCreate(
      &(TestGrid){.dim = dim, .size = {50, 48}, .spacing = {0.25, 0.25 * stretch}}, &f));
  PetscCall(FixtureSetKernel(&f, &(TestKernel){.name = "yukawa", .screening = screening}));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(ExactPotential(&f.grid, &(TestKernel){.name = "poisson"}, f.count, f.density,
                           NO_DERIVATIVE, f.exact));
  PetscCall(VecSum(f.rho, &sum));
  const PetscReal constant =
      dim == 1 ? 0.5 / screening : -(log(screening / 2) + 0.57721566490153286) / (2 * PETSC_PI);
  PetscCall(VecShift(f.exact, sum * pow(0.25, dim) * stretch * constant));
  PetscCall(CheckClose(f.phi, f.exact, 1e-13, "%dD, screening %g", (int)dim, screening));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  gsl_set_error_handler(CountError);
  PetscCall(Sweep(1, 48));
  PetscCall(Sweep(1, 400));
  PetscCall(Sweep(2, 160));
  PetscCall(Sweep(3, 48));
  for (PetscInt dim = 1; dim <= 2; dim++) {
    PetscCall(Vanishing(dim, 1e-90, 1));
    PetscCall(Vanishing(dim, 1e-200, 1));
  }
  PetscCall(Vanishing(2, 1e-200, 100));
  PetscCall(CheckTrue(gsl_set_error_handler(NULL) == CountError && !gsl_errors,
                      "the user's GSL handler is kept, and never called"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
