/* Anisotropic kernel truncation against the exact potentials of Gaussians, for every kernel of ktm,
   with the same padding whatever the box's shape. */
// test: ranks=1 -cubes
// test: ranks=3 quick
#include "support/methods.h"

static PetscErrorCode OnGrid(const TestGrid *grid, size_t count, const TestKernel kernels[])
{
  PetscFunctionBegin;
  Fixture f;
  PetscInt expansion[3] = {2, 2, 2};
  PetscCall(FixtureCreate(grid, &f));
  PetscCall(MatFreeSpaceSetMethod(f.A, FREESPACE_METHOD_ATKM));
  for (size_t k = 0; k < count; k++) PetscCall(CheckPotential(&f, &kernels[k], 1e-12, "atkm"));
  if (grid->dim < 3) PetscCall(CheckGradient(&f, &kernels[0], 1e-12, "atkm"));
  PetscCall(MatFreeSpaceGetExpansion(f.A, expansion));
  PetscCall(CheckTrue(expansion[0] == 2 && expansion[1] == 2 && expansion[2] == 2,
                      "cells of %g : %g are padded twofold", grid->spacing[0], grid->spacing[1]));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Mistakes(void)
{
  PetscFunctionBegin;
  Fixture f;
  PetscCall(FixtureCreate(&(TestGrid){.dim = 2, .size = {12, 12}, .spacing = {1, 1}}, &f));
  PetscCall(UseMethod(f.A, FREESPACE_METHOD_ATKM, FREESPACE_ORDER_DEFAULT, 1));
  PetscCall(CheckWarning(f.A, "use at least 2", "too little padding"));
  PetscCall(MatFreeSpaceSetKernel(f.A, FREESPACE_KERNEL_RIESZ));
  PetscCall(CheckRefused(MatFreeSpaceSetUp(f.A), "atkm method"));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  static const TestKernel KERNELS[] = {{.name = "poisson"},
                                       {.name = "yukawa", .screening = 0.01},
                                       {.name = "yukawa", .screening = 4},
                                       {.name = "biharmonic"},
                                       {.name = "coulomb"}};
  static const TestKernel SOLID[] = {
      {.name = "poisson"}, {.name = "dipolar", .dipole = {1, 2, 3}}, {.name = "biharmonic"}};
  PetscBool cubes;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-cubes", &cubes));
  PetscCall(OnGrid(&(TestGrid){.dim = 1, .size = {101}, .spacing = {0.2}}, 3, KERNELS));
  for (int digits = 0; digits <= 4; digits += 2)
    PetscCall(
        OnGrid(&(TestGrid){.dim = 2, .size = {48, 53}, .spacing = {0.3, 0.3 * pow(10, -digits)}}, 5,
               KERNELS));
  for (int digits = 0; cubes && digits <= 3; digits += 3)
    PetscCall(OnGrid(
        &(TestGrid){.dim = 3, .size = {48, 48, 48}, .spacing = {0.3, 0.4, 0.3 * pow(10, -digits)}},
        3, SOLID));
  PetscCall(Mistakes());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
