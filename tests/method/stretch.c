/* Cells that are far from cubes. */
// test: ranks=1
#include "support/nodes.h"

/* A Gaussian of widths 1, 1 and γ has φ(0) = γ arcosh γ / √(γ² − 1). */
static PetscErrorCode Needle(PetscReal gamma)
{
  PetscFunctionBegin;
  const TestGrid grid = {.dim = 3, .size = {48, 48, 48}, .spacing = {0.36, 0.36, 0.36 * gamma}};
  Fixture f;
  PetscReal value = NAN;
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(FixtureSetDensity(&f, 1, &(Gaussian){.amplitude = 1, .width = {1, 1, gamma}}));
  PetscCall(CheckPotential(&f, &(TestKernel){.name = "poisson"}, 1e-13, "a needle"));
  PetscCall(MiddleValue(&grid, f.phi, &value));
  PetscCall(CheckBelow(fabs(value * sqrt(gamma * gamma - 1) / (gamma * acosh(gamma)) - 1), 1e-13,
                       "its centre, for a stretch of %g", gamma));
  PetscCall(CheckGradient(&f, &(TestKernel){.name = "poisson"}, 1e-12, "a needle"));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  const TestKernel kernels[] = {{.name = "poisson"},
                                {.name = "yukawa", .screening = 1e-4},
                                {.name = "riesz", .exponent = 0.4},
                                {.name = "biharmonic"},
                                {.name = "dipolar", .dipole = {1, 2, 3}}};
  const TestGrid grids[] = {
      {.dim = 3, .size = {48, 49, 48}, .spacing = {1, 1e4, 1e4}},
      {.dim = 2, .size = {48, 49}, .spacing = {1e6, 1}},
      {.dim = 3, .size = {48, 48, 9}, .spacing = {1, 1, 1e4}, .wraps = {[2] = PETSC_TRUE}}};
  PetscCall(Needle(1e4));
  PetscCall(Needle(1e6));
  for (size_t g = 0; g < PETSC_STATIC_ARRAY_LENGTH(grids); g++) {
    Fixture f;
    PetscCall(PeriodicCreate(&grids[g], &f));
    for (int k = 0; k < (g == 0 ? 5 : g == 1 ? 3 : 2); k++)
      PetscCall(CheckPotential(&f, &kernels[k], k == 4 ? 1e-12 : 1e-13, "stretched"));
    PetscCall(CheckGradient(&f, &kernels[0], 1e-12, "stretched"));
    PetscCall(FixtureDestroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
