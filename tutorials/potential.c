static const char help[] = "The potential of a Gaussian charge in open space.\n";

#include <freespace.h>

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  DM da;
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE,
                         DMDA_STENCIL_STAR, 48, 48, 48, PETSC_DECIDE, PETSC_DECIDE, PETSC_DECIDE, 1,
                         0, NULL, NULL, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, -6, 6, -6, 6, -6, 6));

  /* ρ = exp(−r²) has the potential √π erf(r) / 4r. */
  Vec coordinates, rho, phi, exact;
  const PetscScalar *x;
  PetscScalar *density, *potential;
  PetscInt count;
  PetscCall(DMCreateGlobalVector(da, &rho));
  PetscCall(VecDuplicate(rho, &phi));
  PetscCall(VecDuplicate(rho, &exact));
  PetscCall(VecGetLocalSize(rho, &count));
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCall(VecGetArrayRead(coordinates, &x));
  PetscCall(VecGetArray(rho, &density));
  PetscCall(VecGetArray(exact, &potential));
  for (PetscInt n = 0; n < count; n++) {
    const PetscScalar *p = &x[3 * n];
    const PetscReal r = sqrt(PetscRealPart(p[0] * p[0] + p[1] * p[1] + p[2] * p[2]));
    density[n] = exp(-r * r);
    potential[n] = r > 0 ? sqrt(PETSC_PI) * erf(r) / (4 * r) : 0.5;
  }
  PetscCall(VecRestoreArray(exact, &potential));
  PetscCall(VecRestoreArray(rho, &density));
  PetscCall(VecRestoreArrayRead(coordinates, &x));

  Mat A;
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatSetFromOptions(A));
  PetscCall(MatMult(A, rho, phi));

  PetscReal error;
  PetscCall(VecAXPY(phi, -1, exact));
  PetscCall(VecNorm(phi, NORM_INFINITY, &error));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Largest error in the potential: %.1e\n", error));

  PetscCall(MatDestroy(&A));
  PetscCall(VecDestroy(&exact));
  PetscCall(VecDestroy(&phi));
  PetscCall(VecDestroy(&rho));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return !(error < 1e-13);
}
