/* Sizes, origins, axis orders and boxes that a solver might have assumed away. */
// test: ranks=1,6
#include "support/fixture.h"

static const TestKernel POISSON = {.name = "poisson"};

static PetscErrorCode CheckGrid(const TestGrid *grid, const Gaussian *density,
                                const TestKernel *kernel, PetscReal bound, const char name[])
{
  PetscFunctionBegin;
  Fixture fixture;
  PetscCall(FixtureCreate(grid, &fixture));
  if (density) PetscCall(FixtureSetDensity(&fixture, 1, density));
  PetscCall(CheckPotential(&fixture, kernel, bound, name));
  PetscCall(FixtureDestroy(&fixture));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 21 nodes hold and resolve no Gaussian to better than about 1e-7, whether their number is odd or
 * even. */
static PetscErrorCode OddSizes(void)
{
  PetscFunctionBegin;
  const TestGrid odd = {.dim = 3, .size = {45, 50, 47}, .spacing = {0.3, 0.3, 0.3}};
  PetscCall(CheckGrid(&odd, NULL, &POISSON, 1e-13, "45 x 50 x 47"));
  const PetscInt six = WorldSize() == 6;
  for (PetscInt even = 0; even < 2; even++) {
    const TestGrid small = {.dim = 3,
                            .size = {21 + even, 22, 97 - even},
                            .spacing = {0.3, 0.3, 0.1},
                            .ranks = {six ? 3 : 1, six ? 2 : 1, 1}};
    PetscCall(CheckGrid(&small, NULL, &POISSON, 1e-7, even ? "22 x 22 x 96" : "21 x 22 x 97"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Origins(void)
{
  PetscFunctionBegin;
  TestGrid grid = {.dim = 3, .size = {48, 48, 48}, .spacing = {1. / 3, 1. / 3, 1. / 3}};
  const Gaussian centred = {.amplitude = 1, .width = {0.92, 0.92, 0.92}};
  PetscCall(CheckGrid(&grid, &centred, &POISSON, 1e-13, "[-8, 8], a node at the centre"));
  for (int a = 0; a < 3; a++) grid.center[a] = 108;
  PetscCall(CheckGrid(&grid, NULL, &POISSON, 1e-13, "[100, 116]"));
  grid.no_coordinates = PETSC_TRUE;
  PetscCall(CheckGrid(&grid, NULL, &POISSON, 1e-13, "a spacing and no coordinates"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Permutations(void)
{
  PetscFunctionBegin;
  const PetscInt size[] = {48, 51, 56};
  const PetscReal spacing[] = {0.2, 0.45, 0.3}, dipole[] = {0.3, -0.5, 0.8};
  for (int p = 0; p < 6; p++) {
    TestGrid grid = {.dim = 3};
    TestKernel kernel = {.name = "dipolar"};
    for (int a = 0; a < 3; a++) {
      const int from = (p + (p < 3 ? a : 3 - a)) % 3;
      grid.size[a] = size[from];
      grid.spacing[a] = spacing[from];
      kernel.dipole[a] = dipole[from];
    }
    PetscCall(CheckGrid(&grid, NULL, &kernel, 1e-12, "permuted axes"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The reference knows nothing of the box, so a constant left in the logarithm would show. */
static PetscErrorCode Logarithm(void)
{
  PetscFunctionBegin;
  const Gaussian density = {.amplitude = 1, .center = {0.3, -0.2}, .width = {0.8, 0.8}};
  for (PetscInt n = 64; n <= 128; n *= 2) {
    const TestGrid grid = {.dim = 2, .size = {n, n}, .spacing = {0.25, 0.25}};
    PetscCall(CheckGrid(&grid, &density, &POISSON, 1e-13, n == 64 ? "a box of 16" : "a box of 32"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Units(void)
{
  PetscFunctionBegin;
  const TestKernel coulomb = {.name = "coulomb"};
  for (int power = -3; power <= 3; power += 6) {
    const PetscReal h = pow(10, power);
    const TestGrid grid = {.dim = 2, .size = {48, 54}, .spacing = {h, 2 * h}};
    PetscCall(CheckGrid(&grid, NULL, &POISSON, 1e-13, "other units"));
    PetscCall(CheckGrid(&grid, NULL, &coulomb, 1e-13, "other units"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Poisson's potential scales as h², also for a density that fills an odd number of lines. */
static PetscErrorCode TinyUnits(void)
{
  PetscFunctionBegin;
  const PetscReal h = 0x1p-40;
  Fixture f;
  PetscCall(FixtureCreate(&(TestGrid){.dim = 3, .size = {9, 7, 11}, .spacing = {1, 1, 1}}, &f));
  PetscCall(VecSetRandom(f.rho, NULL));
  PetscCall(MatMult(f.A, f.rho, f.exact));
  PetscCall(VecScale(f.exact, h * h));
  PetscCall(MatFreeSpaceSetSpacing(f.A, (const PetscReal[]){h, h, h}));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(CheckClose(f.phi, f.exact, 1e-14, "a spacing of %g", h));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the nodes lie depends on the boundary type; the potential does not. */
static PetscErrorCode BoundaryTypes(void)
{
  PetscFunctionBegin;
  const DMBoundaryType types[] = {DM_BOUNDARY_NONE, DM_BOUNDARY_GHOSTED, DM_BOUNDARY_PERIODIC};
  for (int t = 0; t < 3; t++) {
    const int periodic = types[t] == DM_BOUNDARY_PERIODIC;
    const TestGrid grid = {.dim = 1,
                           .size = {periodic ? 64 : 65},
                           .spacing = {0.25},
                           .center = {periodic ? 0 : 0.125}};
    const Gaussian density = {.amplitude = 1, .center = {0.4}, .width = {0.8}};
    DM coarse;
    Fixture f = {.grid = grid};
    PetscCall(DMDACreate1d(PETSC_COMM_WORLD, types[t], periodic ? 32 : 33, 1, 1, NULL, &coarse));
    PetscCall(DMSetUp(coarse));
    PetscCall(DMDASetUniformCoordinates(coarse, -8, 8, 0, 0, 0, 0));
    PetscCall(DMRefine(coarse, PETSC_COMM_WORLD, &f.da));
    PetscCall(MatCreateFreeSpace(f.da, &f.A));
    PetscCall(MatCreateVecs(f.A, &f.rho, &f.phi));
    PetscCall(VecDuplicate(f.phi, &f.exact));
    PetscCall(FixtureSetDensity(&f, 1, &density));
    PetscCall(CheckPotential(&f, &POISSON, 1e-13, DMBoundaryTypes[types[t]]));
    PetscCall(FixtureDestroy(&f));
    PetscCall(DMDestroy(&coarse));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(OddSizes());
  PetscCall(Origins());
  if (WorldSize() == 1) PetscCall(Permutations());
  PetscCall(Logarithm());
  PetscCall(Units());
  PetscCall(TinyUnits());
  PetscCall(BoundaryTypes());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
