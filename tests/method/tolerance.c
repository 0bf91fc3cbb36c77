/* A tolerance is met by every built-in kernel, keeps the operator symmetric, and saves flops. The
   reference is the operator without a tolerance, which other tests hold to exact potentials. */
// test: ranks=1 quick
// test: ranks=2 -solid
// test: ranks=1 -solid -tight
#include "support/tolerance.h"

static PetscErrorCode CheckFlopsFall(Fixture *f)
{
  PetscFunctionBegin;
  PetscLogDouble before, after, flops[2];
  for (int loose = 0; loose < 2; loose++) {
    PetscCall(MatFreeSpaceSetTolerance(f->A, loose ? 1e-6 : 0));
    PetscCall(MatFreeSpaceSetUp(f->A));
    PetscCall(PetscGetFlops(&before));
    PetscCall(MatMult(f->A, f->rho, f->phi));
    PetscCall(PetscGetFlops(&after));
    flops[loose] = after - before;
  }
  PetscCall(CheckTrue(!PetscDefined(USE_LOG) || flops[1] < 0.85 * flops[0],
                      "1e-6 takes %.2f of the flops", flops[1] / flops[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  static const TestKernel kernels[] = {
      {.name = "poisson"},
      {.name = "biharmonic"},
      {.name = "riesz", .exponent = 0.7},
      {.name = "yukawa", .screening = 0.4},
      {.name = "erf", .screening = 1},
      {.name = "erfc", .screening = 0.1},
      {.name = "coulomb"},
      {.name = "dipolar", .dipole = {1, 2, 3}, .dipole2 = {-1, 0, 2}}};
  PetscBool solid, tight;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-tight", &tight));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-solid", &solid));
  TestGrid grid = {.dim = solid ? 3 : 2, .size = {200, 171, 1}, .spacing = {0.25, 0.3, 0.5}};
  if (solid) PetscCall(PetscArraycpy(grid.size, ((PetscInt[]){56, 48, 40}), 3));
  /* Densities for the two tighter tolerances need a larger box. */
  if (tight) PetscCall(PetscArraycpy(grid.size, ((PetscInt[]){96, 80, 64}), 3));
  const PetscReal tolerances[] = {1e-3, 1e-6, 1e-9, 1e-12};
  Fixture f;
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(CheckFlopsFall(&f));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(kernels); k++) {
    if (k == (solid ? 6 : 7)) continue; /* in 3D coulomb is poisson, and dipolar needs 3D */
    Mat reference;
    PetscCall(FixtureSetKernel(&f, &kernels[k]));
    PetscCall(MatFreeSpaceSetTolerance(f.A, 0));
    PetscCall(MatDuplicate(f.A, MAT_COPY_VALUES, &reference));
    for (int t = tight ? 2 : 0; t < (solid && !tight ? 2 : 4); t++)
      PetscCall(CheckTolerance(&f, reference, tolerances[t], kernels[k].name));
    PetscCall(MatDestroy(&reference));
  }
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
