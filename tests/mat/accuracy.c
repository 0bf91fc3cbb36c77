/* Every kernel in every dimension, with default options, against quadrature. */
// test: ranks=1,3 quick -dim 1
// test: ranks=1,2,3,4,6 -dim 2
// test: ranks=1 -dim 3
#include "support/fixture.h"

#include <string.h>

static const TestKernel KERNELS[] = {
    {.name = "poisson"},
    {.name = "coulomb"},
    {.name = "biharmonic"},
    {.name = "yukawa", .screening = 1.3},
    {.name = "yukawa", .screening = 0.01},
    {.name = "dipolar", .dipole = {0, 0, 1}},
    {.name = "dipolar", .dipole = {1, -2, 3}, .dipole2 = {0.8, 0.4, -0.1}},
};

typedef struct {
  const char *name;
  TestGrid grid;
  PetscBool gradients;
} Case;

static const Case CASES[] = {
    {"48 a side", {.size = {48, 48, 48}, .spacing = {0.3, 0.3, 0.3}}, PETSC_FALSE},
    {"odd and prime sizes",
     {.size = {53, 49, 59}, .spacing = {0.25, 0.31, 0.2}, .center = {-3, -7, 2}},
     PETSC_TRUE},
    {"thin x", {.size = {50, 52, 48}, .spacing = {0.5 / 64, 0.5, 0.5}}, PETSC_FALSE},
    {"thin y", {.size = {52, 50, 48}, .spacing = {0.5, 0.5 / 64, 0.5}}, PETSC_TRUE},
    {"thin y and z", {.size = {48, 50, 52}, .spacing = {0.5, 0.5 / 16, 0.5 / 16}}, PETSC_FALSE},
};

static int Exists(const TestKernel *kernel, PetscInt dim)
{
  if (!strcmp(kernel->name, "dipolar")) return dim == 3;
  return dim > 1 || !strcmp(kernel->name, "poisson") || !strcmp(kernel->name, "yukawa");
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscInt dim = 3;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dim", &dim, NULL));
  for (const Case *c = CASES; c < CASES + PETSC_STATIC_ARRAY_LENGTH(CASES); c++) {
    Fixture fixture;
    TestGrid grid = c->grid;
    grid.dim = dim;
    PetscCall(FixtureCreate(&grid, &fixture));
    for (const TestKernel *k = KERNELS; k < KERNELS + PETSC_STATIC_ARRAY_LENGTH(KERNELS); k++) {
      if (!Exists(k, dim)) continue;
      PetscCall(CheckPotential(&fixture, k, strcmp(k->name, "dipolar") ? 1e-13 : 1e-12, c->name));
      if (c->gradients || dim < 3) PetscCall(CheckGradient(&fixture, k, 1e-12, c->name));
    }
    PetscCall(FixtureDestroy(&fixture));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
