/* Bad input is refused on every rank, by its cause, and leaves the operator usable. */
// test: ranks=1,2 quick
#include "support/fixture.h"

#include <petscdmshell.h>

static const TestGrid PLANE = {.dim = 2, .size = {48, 50}, .spacing = {0.25, 0.25}};
static const TestKernel POISSON = {.name = "poisson"};

static PetscErrorCode RefusedGrid(const TestGrid *grid, const char kernel[], const char words[])
{
  PetscFunctionBegin;
  DM da;
  Mat A;
  Vec rho, phi;
  PetscCall(CreateTestDM(grid, &da));
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatFreeSpaceSetKernel(A, kernel));
  PetscCall(MatFreeSpaceSetOrder(A, 0)); /* only moment matching limits the cells' stretch */
  PetscCall(MatCreateVecs(A, &rho, &phi));
  PetscCall(CheckRefused(MatMult(A, rho, phi), words));
  PetscCall(VecDestroy(&rho));
  PetscCall(VecDestroy(&phi));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Grids(void)
{
  PetscFunctionBegin;
  const TestGrid line = {.dim = 1, .size = {8}, .spacing = {1}};
  PetscCall(RefusedGrid(&(TestGrid){.dim = 2, .size = {8, 8}, .no_coordinates = PETSC_TRUE},
                        "poisson", "no coordinates"));
  PetscCall(RefusedGrid(
      &(TestGrid){.dim = 3, .size = {32, 32, 1}, .spacing = {1, 1, 1}, .ranks = {0, 1, 1}},
      "poisson", "use a 2D grid"));
  PetscCall(RefusedGrid(&(TestGrid){.dim = 3, .size = {8, 8, 8}, .spacing = {1, 1e-6, 1e-6}},
                        "poisson", "less stretched"));
  PetscCall(RefusedGrid(&(TestGrid){.dim = 2, .size = {8, 8}, .spacing = {1, 1e-12}}, "poisson",
                        "less stretched"));
  PetscCall(RefusedGrid(&PLANE, "dipolar", "needs a 3D grid"));
  PetscCall(RefusedGrid(&line, "coulomb", "2D or 3D"));
  PetscCall(RefusedGrid(&line, "biharmonic", "2D or 3D"));

  DM dm;
  Mat A = NULL;
  PetscCall(DMShellCreate(PETSC_COMM_WORLD, &dm));
  PetscCall(CheckRefused(MatCreateFreeSpace(dm, &A), "needs a DMDA"));
  PetscCall(DMDestroy(&dm));
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, 8, 1, 1, NULL, &dm));
  PetscCall(CheckRefused(MatCreateFreeSpace(dm, &A), "DMSetUp"));
  PetscCall(DMDestroy(&dm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only the last rank has the bad node. */
static PetscErrorCode Coordinates(Fixture *f)
{
  PetscFunctionBegin;
  Vec coordinates;
  const PetscReal wrong[] = {5.7501, NAN};
  for (int i = 0; i < 2; i++) {
    PetscCall(DMGetCoordinates(f->da, &coordinates));
    PetscCall(VecSetValue(coordinates, 2 * (48 * 49 - 5) + 1, wrong[i], INSERT_VALUES));
    PetscCall(VecAssemblyBegin(coordinates));
    PetscCall(VecAssemblyEnd(coordinates));
    PetscCall(CheckRefused(MatFreeSpaceSetUp(f->A), i ? "not all finite" : "uneven"));
  }
  PetscCall(DMDASetUniformCoordinates(f->da, -6, 6, -6.25, 6.25, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parameters(Mat A)
{
  PetscFunctionBegin;
  const PetscReal bad[] = {NAN, INFINITY, -1};
  for (int i = 0; i < 3; i++) {
    const PetscReal list[] = {1, bad[i], 1};
    PetscCall(CheckRefused(MatFreeSpaceSetScreening(A, bad[i]), "screening must be finite"));
    PetscCall(CheckRefused(MatFreeSpaceSetSigma(A, bad[i]), "sigma must be finite"));
    PetscCall(CheckRefused(MatFreeSpaceSetSpacing(A, list), "spacing must be finite"));
    if (i == 2) break;
    PetscCall(CheckRefused(MatFreeSpaceSetDipole(A, list), "must be finite"));
    PetscCall(CheckRefused(MatFreeSpaceSetCenter(A, list), "must be finite"));
  }
  const PetscReal zero[] = {0, 0, 0};
  const PetscInt none[] = {1, 0};
  PetscCall(CheckRefused(MatFreeSpaceSetDipole(A, zero), "direction is zero"));
  PetscCall(CheckRefused(MatFreeSpaceSetDipole2(A, zero), "direction is zero"));
  PetscCall(CheckRefused(MatFreeSpaceSetExpansion(A, none), "expansion must be"));
  PetscCall(CheckRefused(MatFreeSpaceSetOrder(A, 1000), "order must be"));
  PetscCall(CheckRefused(MatFreeSpaceSetThreads(A, 0), "threads"));
  PetscCall(CheckRefused(MatFreeSpaceSetKernel(A, "poison"), "choose from poisson"));
  PetscCall(CheckRefused(MatFreeSpaceSetMethod(A, "fast"), "choose from folded"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The transposed grid has vectors of the same length, also on each rank. */
static PetscErrorCode Layouts(Fixture *f)
{
  PetscFunctionBegin;
  DM transposed;
  Vec other;
  PetscCall(CreateTestDM(&(TestGrid){.dim = 2, .size = {50, 48}, .spacing = {1, 1}}, &transposed));
  PetscCall(DMCreateGlobalVector(transposed, &other));
  PetscCall(CheckRefused(MatMult(f->A, f->rho, other), "potential vector has another layout"));
  Vec mixed[] = {f->phi, other}, twice[] = {f->phi, f->phi};
  PetscCall(CheckRefused(MatFreeSpaceMultGradient(f->A, f->rho, mixed), "another layout"));
  PetscCall(CheckRefused(MatFreeSpaceMultGradient(f->A, f->rho, twice), "different vectors"));
  PetscCall(CheckRefused(MatMult(f->A, other, f->phi), "density vector has another layout"));
  PetscCall(VecDestroy(&other));
  PetscCall(DMDestroy(&transposed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  Fixture f;
  PetscCall(Grids());
  PetscCall(FixtureCreate(&PLANE, &f));
  PetscCall(Coordinates(&f));
  PetscCall(Parameters(f.A));
  PetscCall(CheckPotential(&f, &POISSON, 1e-13, "after the refusals"));
  PetscCall(Layouts(&f));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
