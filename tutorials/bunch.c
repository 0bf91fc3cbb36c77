static const char help[] = "The electric field of a relativistic bunch of particles.\n"
                           "  -gamma 1e4      the Lorentz factor\n"
                           "  -particles N    their number\n"
                           "  -csv FILE       write the field in the plane y = 0\n";

/* In its rest frame the bunch is γ times as long, and its field is electrostatic. So the
   laboratory's density is convolved on cells that are stretched by γ along z. With φ/ε₀ the
   result, the laboratory's field is −∇φ/ε₀ across the motion, and 1/γ of that along it.

   Particles make a rough density, around which a spectral gradient would ring. The basis `cell`
   takes it to be constant on each cell instead. Units are SI. */
#include <freespace.h>

enum { NODES = 64, MIDDLE = NODES / 2 };

/* A round Gaussian bunch of 1 nC, in a box of ±5 widths. */
static const PetscReal CHARGE = 1e-9, WIDTH[3] = {1e-4, 1e-4, 1e-3}, EPSILON_0 = 8.8541878e-12;

static PetscReal Spacing(int axis)
{
  return 10 * WIDTH[axis] / NODES;
}

/* Particle n's place, in nodes. Multiples of irrational numbers stand in for random ones, so that
   all ranks make the same particles. */
static void Place(PetscInt n, PetscReal place[3])
{
  static const PetscReal IRRATIONAL[4] = {0.8566748838545029, 0.7338918566271260,
                                          0.6287067210378087, 0.5385972572236101};
  PetscReal u[4];
  for (int i = 0; i < 4; i++) u[i] = fmod(0.5 + n * IRRATIONAL[i], 1);
  for (int a = 0; a < 3; a++) {
    const PetscReal *pair = a < 2 ? u : u + 2, angle = 2 * PETSC_PI * pair[1];
    const PetscReal normal = sqrt(-2 * log(1 - pair[0])) * (a == 1 ? sin(angle) : cos(angle));
    place[a] = MIDDLE + normal * WIDTH[a] / Spacing(a);
  }
}

/* Shares each particle among the eight nodes around it. A rank keeps what falls on its own. */
static PetscErrorCode Deposit(DM da, PetscInt particles, Vec rho)
{
  PetscFunctionBeginUser;
  PetscInt start[3], count[3];
  PetscScalar ***values;
  PetscCall(DMDAGetCorners(da, &start[0], &start[1], &start[2], &count[0], &count[1], &count[2]));
  PetscCall(DMDAVecGetArray(da, rho, &values));
  for (PetscInt n = 0; n < particles; n++) {
    PetscReal place[3];
    Place(n, place);
    for (int corner = 0; corner < 8; corner++) {
      PetscInt node[3];
      PetscReal share = CHARGE / particles;
      for (int a = 0; a < 3; a++) {
        node[a] = (PetscInt)floor(place[a]) + (corner >> a & 1);
        const int own = node[a] >= start[a] && node[a] < start[a] + count[a];
        share *= own * (1 - fabs(place[a] - node[a])) / Spacing(a);
      }
      if (share != 0) values[node[2]][node[1]][node[0]] += share;
    }
  }
  PetscCall(DMDAVecRestoreArray(da, rho, &values));
  PetscFunctionReturn(0);
}

/* For large γ each slice has the field of an endless beam, by Gauss's law. */
static PetscReal EndlessBeam(PetscReal x, PetscReal z)
{
  const PetscReal per_length =
      CHARGE * exp(-PetscSqr(z / WIDTH[2]) / 2) / (sqrt(2 * PETSC_PI) * WIDTH[2]);
  const PetscReal inside = -expm1(-PetscSqr(x / WIDTH[0]) / 2);
  return x != 0 ? per_length * inside / (2 * PETSC_PI * EPSILON_0 * x) : 0;
}

/* Gives the largest |E_x| in the plane y = 0 and its largest error, and writes it if asked. */
static PetscErrorCode Compare(DM da, Vec field, PetscReal largest[2])
{
  PetscFunctionBeginUser;
  DMDALocalInfo own;
  const PetscScalar ***values;
  char name[PETSC_MAX_PATH_LEN];
  PetscBool write;
  FILE *file = NULL;
  PetscCall(PetscOptionsGetString(NULL, NULL, "-csv", name, sizeof(name), &write));
  if (write) PetscCall(PetscFOpen(PETSC_COMM_WORLD, name, "w", &file));
  if (write) PetscCall(PetscFPrintf(PETSC_COMM_WORLD, file, "x,z,field,exact\n"));
  PetscCall(DMDAGetLocalInfo(da, &own));
  PetscCall(DMDAVecGetArrayRead(da, field, &values));
  for (PetscInt k = own.zs; k < own.zs + own.zm; k++) {
    for (PetscInt i = own.xs; i < own.xs + own.xm; i++) {
      if (MIDDLE < own.ys || MIDDLE >= own.ys + own.ym) continue;
      const PetscReal x = (i - MIDDLE) * Spacing(0), z = (k - MIDDLE) * Spacing(2);
      const PetscReal found = PetscRealPart(values[k][MIDDLE][i]), exact = EndlessBeam(x, z);
      largest[0] = PetscMax(largest[0], fabs(found));
      largest[1] = PetscMax(largest[1], fabs(found - exact));
      if (write)
        PetscCall(PetscSynchronizedFPrintf(PETSC_COMM_WORLD, file, "%.6e,%.6e,%.6e,%.6e\n", x, z,
                                           found, exact));
    }
  }
  PetscCall(DMDAVecRestoreArrayRead(da, field, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPIU_REAL, MPI_MAX, PETSC_COMM_WORLD));
  if (write) PetscCall(PetscSynchronizedFlush(PETSC_COMM_WORLD, file));
  if (write) PetscCall(PetscFClose(PETSC_COMM_WORLD, file));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, help));
  PetscReal gamma = 1e4;
  PetscInt particles = 500000;
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-gamma", &gamma, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-particles", &particles, NULL));
  DM da;
  Vec rho, *field;
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE,
                         DMDA_STENCIL_STAR, NODES, NODES, NODES, PETSC_DECIDE, PETSC_DECIDE,
                         PETSC_DECIDE, 1, 0, NULL, NULL, NULL, &da));
  PetscCall(DMSetUp(da));
  PetscCall(DMCreateGlobalVector(da, &rho));
  PetscCall(VecDuplicateVecs(rho, 3, &field));
  PetscCall(Deposit(da, particles, rho));

  Mat A;
  const PetscReal rest_frame[3] = {Spacing(0), Spacing(1), gamma * Spacing(2)};
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatFreeSpaceSetSpacing(A, rest_frame));
  PetscCall(MatFreeSpaceSetBasis(A, FREESPACE_BASIS_CELL));
  PetscCall(MatSetFromOptions(A));
  PetscCall(MatScale(A, -1 / EPSILON_0));
  PetscCall(MatFreeSpaceMultGradient(A, rho, field));
  PetscCall(VecScale(field[2], 1 / gamma));

  PetscReal largest[2] = {0, 0}, along;
  PetscCall(Compare(da, field[0], largest));
  PetscCall(VecNorm(field[2], NORM_INFINITY, &along));
  const PetscReal error = largest[1] / largest[0];
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "Largest field: %.3e V/m across the motion, %.3e V/m along it\n"
                        "Against an endless beam, relative error: %.1e\n",
                        largest[0], along, error));

  PetscCall(MatDestroy(&A));
  PetscCall(VecDestroyVecs(3, &field));
  PetscCall(VecDestroy(&rho));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscFinalize());
  return !(error < 0.03);
}
