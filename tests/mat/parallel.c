/* Decompositions of the DMDA, threads and several components, against exact potentials. */
// test: ranks=2,3,4,6
#include "support/fixture.h"

static const TestKernel POISSON = {.name = "poisson"}, BIHARMONIC = {.name = "biharmonic"};
static const TestKernel YUKAWA = {.name = "yukawa", .screening = 9};
static const TestKernel DIPOLAR = {.name = "dipolar", .dipole = {1, 0, 2}, .dipole2 = {0, 1, 1}};

static PetscErrorCode EverySplit(PetscInt dim)
{
  PetscFunctionBegin;
  const PetscInt size = WorldSize();
  for (PetscInt x = 1; x <= size; x++) {
    for (PetscInt y = 1; x * y <= size; y++) {
      const PetscInt z = size / (x * y);
      if (x * y * z != size || (dim == 2 && z > 1)) continue;
      Fixture fixture;
      char name[64];
      const TestGrid grid = {.dim = dim,
                             .size = {49, 50, 48},
                             .spacing = {0.3, 0.25, 0.2},
                             .center = {-3, -7, 0},
                             .ranks = {x, y, z}};
      snprintf(name, sizeof(name), "%d x %d x %d ranks", (int)x, (int)y, (int)z);
      PetscCall(FixtureCreate(&grid, &fixture));
      PetscCall(CheckPotential(&fixture, &POISSON, 1e-13, name));
      PetscCall(FixtureDestroy(&fixture));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Components(PetscInt dim, PetscInt dof, PetscInt threads)
{
  PetscFunctionBegin;
  Fixture fixture;
  const TestGrid grid = {.dim = dim,
                         .size = {67, 48, 48},
                         .spacing = {0.3, 0.25, 0.2},
                         .dof = dof,
                         .ranks = {WorldSize() % 2 ? 1 : 2}};
  PetscCall(FixtureCreate(&grid, &fixture));
  PetscCall(MatFreeSpaceSetThreads(fixture.A, threads));
  PetscCall(CheckPotential(&fixture, &YUKAWA, 1e-13, "dof > 1"));
  PetscCall(CheckGradient(&fixture, &POISSON, 1e-12, "dof > 1"));
  PetscCall(FixtureDestroy(&fixture));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each number of ranks takes another axis as the thin one. */
static PetscErrorCode Stretched(void)
{
  PetscFunctionBegin;
  Fixture fixture;
  TestGrid grid = {.dim = 3, .size = {48, 49, 50}, .spacing = {0.4, 0.4, 0.4}};
  grid.spacing[WorldSize() % 3] /= 64;
  PetscCall(FixtureCreate(&grid, &fixture));
  PetscCall(CheckPotential(&fixture, &BIHARMONIC, 1e-13, "stretched"));
  PetscCall(CheckPotential(&fixture, &DIPOLAR, 1e-12, "stretched"));
  PetscCall(FixtureDestroy(&fixture));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UnevenOwnership(void)
{
  PetscFunctionBegin;
  const PetscInt size = WorldSize();
  PetscInt ranges[8];
  for (PetscInt r = 0; r < size; r++) ranges[r] = r == 1 ? 50 - (size - 1) : 1;
  for (int axis = 0; axis < 3; axis += 1 + (size > 3)) {
    Fixture fixture;
    TestGrid grid = {
        .dim = 3, .size = {50, 50, 50}, .spacing = {0.3, 0.3, 0.3}, .ranks = {1, 1, 1}};
    grid.ranks[axis] = size;
    grid.ownership[axis] = ranges;
    PetscCall(FixtureCreate(&grid, &fixture));
    PetscCall(CheckPotential(&fixture, &POISSON, 1e-13, "uneven ownership"));
    PetscCall(FixtureDestroy(&fixture));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(EverySplit(2));
  PetscCall(EverySplit(3));
  PetscCall(Components(1, 3, 1));
  PetscCall(Components(2, 3, 3));
  PetscCall(Components(3, 2, 2));
  PetscCall(Stretched());
  PetscCall(UnevenOwnership());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
