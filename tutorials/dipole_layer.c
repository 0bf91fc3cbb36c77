static const char help[] = "The step in the potential across a layer of dipoles.\n"
                           "  -csv FILE  write the potential along z\n";

/* The layer is periodic in x and y, with one dipole in each cell, and has open space above and
   below. Across it the potential rises by the dipole moment per area, and is flat on both sides.
   A solver that is periodic in z too must undo that rise with a false field in the vacuum. */
#include <freespace.h>

enum { ACROSS = 24, ALONG = 96 };

/* Gaussian charges ±1 of this width lie at z = ±GAP/2, in a cell of PERIOD × PERIOD. */
static const PetscReal WIDTH = 0.6, GAP = 2, PERIOD = 6, HEIGHT = 24;

static PetscReal Gaussian(PetscReal u)
{
  return exp(-u * u / (2 * WIDTH * WIDTH)) / (sqrt(2 * PETSC_PI) * WIDTH);
}

static PetscReal WithImages(PetscReal u)
{
  return Gaussian(u - PERIOD) + Gaussian(u) + Gaussian(u + PERIOD);
}

/* The potential of a Gaussian sheet of unit charge per area: −|u|/2, rounded off. */
static PetscReal Sheet(PetscReal u)
{
  return -u * erf(u / (sqrt(2) * WIDTH)) / 2 - WIDTH * WIDTH * Gaussian(u);
}

static PetscReal Height(PetscInt k)
{
  return HEIGHT * ((PetscReal)k / ALONG - 0.5);
}

static PetscErrorCode FillDensity(DM da, Vec rho)
{
  PetscFunctionBeginUser;
  DMDALocalInfo own;
  PetscScalar ***values;
  PetscCall(DMDAGetLocalInfo(da, &own));
  PetscCall(DMDAVecGetArray(da, rho, &values));
  for (PetscInt k = own.zs; k < own.zs + own.zm; k++)
    for (PetscInt j = own.ys; j < own.ys + own.ym; j++)
      for (PetscInt i = own.xs; i < own.xs + own.xm; i++)
        values[k][j][i] = WithImages(PERIOD * ((PetscReal)i / ACROSS - 0.5)) *
                          WithImages(PERIOD * ((PetscReal)j / ACROSS - 0.5)) *
                          (Gaussian(Height(k) - GAP / 2) - Gaussian(Height(k) + GAP / 2));
  PetscCall(DMDAVecRestoreArray(da, rho, &values));
  PetscFunctionReturn(0);
}

/* The potential's mean over each plane of constant z, with this boundary along z. */
static PetscErrorCode MeanPotential(DM da, Vec rho, FreeSpaceBoundary z, PetscReal mean[ALONG])
{
  PetscFunctionBeginUser;
  const FreeSpaceBoundary boundary[] = {FREESPACE_BOUNDARY_PERIODIC, FREESPACE_BOUNDARY_PERIODIC,
                                        z};
  Mat A;
  Vec phi;
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatFreeSpaceSetBoundary(A, boundary));
  PetscCall(MatSetFromOptions(A));
  PetscCall(VecDuplicate(rho, &phi));
  PetscCall(MatMult(A, rho, phi));

  DMDALocalInfo own;
  const PetscScalar *values;
  PetscCall(DMDAGetLocalInfo(da, &own));
  PetscCall(PetscArrayzero(mean, ALONG));
  PetscCall(VecGetArrayRead(phi, &values));
  for (PetscInt n = 0; n < own.xm * own.ym * own.zm; n++)
    mean[own.zs + n / (own.xm * own.ym)] += PetscRealPart(values[n]) / (ACROSS * ACROSS);
  PetscCall(VecRestoreArrayRead(phi, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, mean, ALONG, MPIU_REAL, MPI_SUM, PETSC_COMM_WORLD));
  PetscCall(VecDestroy(&phi));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  /* The DMDA's boundary types only place the nodes: these leave out the upper faces. */
  DM da;
  Vec rho;
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC,
                         DM_BOUNDARY_PERIODIC, DMDA_STENCIL_STAR, ACROSS, ACROSS, ALONG,
                         PETSC_DECIDE, PETSC_DECIDE, PETSC_DECIDE, 1, 0, NULL, NULL, NULL, &da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, -PERIOD / 2, PERIOD / 2, -PERIOD / 2, PERIOD / 2,
                                      -HEIGHT / 2, HEIGHT / 2));
  PetscCall(DMCreateGlobalVector(da, &rho));
  PetscCall(FillDensity(da, rho));

  PetscReal slab[ALONG], periodic[ALONG], exact[ALONG], error = 0;
  const PetscReal area = PERIOD * PERIOD;
  PetscCall(MeanPotential(da, rho, FREESPACE_BOUNDARY_FREE, slab));
  PetscCall(MeanPotential(da, rho, FREESPACE_BOUNDARY_PERIODIC, periodic));
  for (PetscInt k = 0; k < ALONG; k++) {
    exact[k] = (Sheet(Height(k) - GAP / 2) - Sheet(Height(k) + GAP / 2)) / area;
    if (!(fabs(slab[k] - exact[k]) <= error)) error = fabs(slab[k] - exact[k]);
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "Step across the layer:  %.14f\nDipole moment per area: %.14f\n"
                        "Largest error in the mean potential: %.1e\n",
                        slab[ALONG - 1] - slab[0], GAP / area, error));

  char name[PETSC_MAX_PATH_LEN];
  PetscBool write;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-csv", name, sizeof(name), &write));
  if (write) {
    FILE *file;
    PetscCall(PetscFOpen(PETSC_COMM_WORLD, name, "w", &file));
    PetscCall(PetscFPrintf(PETSC_COMM_WORLD, file, "z,slab,periodic,exact\n"));
    for (PetscInt k = 0; k < ALONG; k++)
      PetscCall(PetscFPrintf(PETSC_COMM_WORLD, file, "%.6e,%.6e,%.6e,%.6e\n", Height(k), slab[k],
                             periodic[k], exact[k]));
    PetscCall(PetscFClose(PETSC_COMM_WORLD, file));
  }
  PetscCall(VecDestroy(&rho));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return !(error < 1e-13);
}
