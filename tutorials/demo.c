/* What `make demo` runs: the 3D Poisson potential of the paper's density, ρ = exp(−|x − x₀|²/4) on
   [−16, 16)³ with 128 nodes a side, against its closed form. */
#include <freespace.h>
#include <petsctime.h>

static const char help[] = "The potential of a Gaussian, with its error and time.\n";

static PetscErrorCode Sample(DM da, Vec rho, Vec exact)
{
  PetscFunctionBeginUser;
  Vec coordinates;
  const PetscScalar *x;
  PetscScalar *density, *potential;
  PetscInt nodes;
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCall(VecGetLocalSize(rho, &nodes));
  PetscCall(VecGetArrayRead(coordinates, &x));
  PetscCall(VecGetArrayWrite(rho, &density));
  PetscCall(VecGetArrayWrite(exact, &potential));
  for (PetscInt i = 0; i < nodes; i++) {
    PetscReal r2 = 0;
    for (int a = 0; a < 3; a++) r2 += PetscSqr(PetscRealPart(x[3 * i + a]) - (a + 1));
    const PetscReal r = sqrt(r2);
    density[i] = exp(-r2 / 4);
    potential[i] = r > 0 ? 2 * sqrt(PETSC_PI) * erf(r / 2) / r : 2;
  }
  PetscCall(VecRestoreArrayWrite(exact, &potential));
  PetscCall(VecRestoreArrayWrite(rho, &density));
  PetscCall(VecRestoreArrayRead(coordinates, &x));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  DM da;
  Mat A;
  Vec rho, phi, exact;
  PetscLogDouble start, ready, done;
  PetscReal error, peak;
  PetscInt n;

  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC,
                         DM_BOUNDARY_PERIODIC, DMDA_STENCIL_STAR, 128, 128, 128, PETSC_DECIDE,
                         PETSC_DECIDE, PETSC_DECIDE, 1, 0, NULL, NULL, NULL, &da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, -16, 16, -16, 16, -16, 16));
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatSetFromOptions(A));
  PetscCall(MatCreateVecs(A, &rho, &phi));
  PetscCall(VecDuplicate(phi, &exact));
  PetscCall(Sample(da, rho, exact));

  PetscCall(PetscTime(&start));
  PetscCall(MatFreeSpaceSetUp(A));
  PetscCall(PetscTime(&ready));
  PetscCall(MatMult(A, rho, phi));
  PetscCall(PetscTime(&done));

  PetscCall(VecNorm(exact, NORM_INFINITY, &peak));
  PetscCall(VecAXPY(phi, -1, exact));
  PetscCall(VecNorm(phi, NORM_INFINITY, &error));
  PetscCall(VecGetSize(phi, &n));
  PetscCall(
      PetscPrintf(PETSC_COMM_WORLD,
                  "3D Poisson potential of a Gaussian on %" PetscInt_FMT " nodes\n"
                  "  relative error  %.1e\n  set-up time     %.3f s\n  product time    %.3f s\n",
                  n, error / peak, ready - start, done - ready));

  PetscCall(VecDestroy(&exact));
  PetscCall(VecDestroy(&phi));
  PetscCall(VecDestroy(&rho));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return 0;
}
