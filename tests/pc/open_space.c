/* Free mode with the lattice basis inverts the second-order stencil, on any mix of free and
   periodic axes, and options meant for the host program's matrices leave its operator alone. */
// test: ranks=1,4 quick -mat_type aij -mat_freespace_dipole 1,0,0 -mat_freespace_screening 7
#include "support/fixture.h"

static const TestGrid GRID = {.dim = 3, .size = {7, 10, 9}, .spacing = {3e-4, 2e-4, 5e-4}};

/* The largest |(−Δ + λ²) x − b| over the nodes whose neighbours are all known. */
static PetscErrorCode Residual(DM da, const int periodic[3], PetscReal screening, Vec x, Vec b,
                               PetscReal *worst)
{
  PetscFunctionBegin;
  Vec ghosted;
  const PetscScalar ***u, ***f;
  DMDALocalInfo own;
  PetscCall(DMDAGetLocalInfo(da, &own));
  PetscCall(DMGetLocalVector(da, &ghosted));
  PetscCall(DMGlobalToLocal(da, x, INSERT_VALUES, ghosted));
  PetscCall(DMDAVecGetArrayRead(da, ghosted, &u));
  PetscCall(DMDAVecGetArrayRead(da, b, &f));
  *worst = 0;
  for (PetscInt n = 0; n < own.xm * own.ym * own.zm; n++) {
    const PetscInt i = own.xs + n % own.xm, j = own.ys + n / own.xm % own.ym;
    const PetscInt k = own.zs + n / own.xm / own.ym, node[] = {i, j, k};
    PetscScalar sum = screening * screening * u[k][j][i] - f[k][j][i];
    int known = 1;
    for (int a = 0; a < 3; a++) {
      const int di = a == 0, dj = a == 1, dk = a == 2;
      sum += (2 * u[k][j][i] - u[k - dk][j - dj][i - di] - u[k + dk][j + dj][i + di]) /
             PetscSqr(GRID.spacing[a]);
      known &= periodic[a] || (node[a] > 0 && node[a] < GRID.size[a] - 1);
    }
    if (known && !(PetscAbsScalar(sum) <= *worst)) *worst = PetscAbsScalar(sum);
  }
  PetscCall(DMDAVecRestoreArrayRead(da, b, &f));
  PetscCall(DMDAVecRestoreArrayRead(da, ghosted, &u));
  PetscCall(DMRestoreLocalVector(da, &ghosted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The operator exists before the options are read, as it does in a program that sets it up. */
static PetscErrorCode Invert(DM da, Mat A, int mix, PetscReal screening, Vec b, Vec x)
{
  PetscFunctionBegin;
  const int periodic[3] = {mix & 1, mix >> 1 & 1, mix >> 2};
  const char *const names[] = {"free", "periodic"};
  char boundary[64];
  PC pc;
  Mat inner;
  PetscReal worst = NAN;
  PetscInt warnings;
  PetscCall(PetscSNPrintf(boundary, sizeof(boundary), "%s,%s,%s", names[periodic[0]],
                          names[periodic[1]], names[periodic[2]]));
  PetscCall(PetscOptionsSetValue(NULL, "-mat_freespace_boundary", boundary));
  PetscCall(PCCreate(PETSC_COMM_WORLD, &pc));
  PetscCall(PCSetType(pc, PCFREESPACE));
  PetscCall(PCSetOperators(pc, A, A));
  PetscCall(PCFreeSpaceSetBoundary(pc, PC_FREESPACE_BOUNDARY_FREE));
  if (screening > 0) PetscCall(PCFreeSpaceSetKernel(pc, FREESPACE_KERNEL_YUKAWA));
  if (screening > 0) PetscCall(PCFreeSpaceSetScreening(pc, screening));
  if (mix % 2) PetscCall(PCFreeSpaceGetOperator(pc, &inner));
  PetscCall(PCSetFromOptions(pc));
  PetscCall(PCApply(pc, b, x));
  PetscCall(Residual(da, periodic, screening, x, b, &worst));
  PetscCall(CheckBelow(worst, 1e-12, "%s, screening %g", boundary, screening));
  PetscCall(PCFreeSpaceGetOperator(pc, &inner));
  PetscCall(MatFreeSpaceGetWarnings(inner, &warnings, NULL));
  PetscCall(CheckTrue(warnings == 0, "no warning of the host's options"));
  PetscCall(PCDestroy(&pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  const PetscInt *n = GRID.size;
  const PetscReal *h = GRID.spacing;
  DM da;
  Mat A;
  Vec b, x;
  PetscScalar mean;
  PetscCall(FreeSpaceInitializePackage());
  PetscCall(PetscOptionsInsertString(
      NULL, "-mat_freespace_basis lattice -mat_freespace_planner estimate"));
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC,
                         DM_BOUNDARY_PERIODIC, DMDA_STENCIL_STAR, n[0], n[1], n[2], PETSC_DECIDE,
                         PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL, NULL, &da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, 0, n[0] * h[0], 0, n[1] * h[1], 0, n[2] * h[2]));
  PetscCall(DMCreateMatrix(da, &A));
  PetscCall(DMCreateGlobalVector(da, &b));
  PetscCall(VecDuplicate(b, &x));
  PetscCall(VecSetRandom(b, NULL));
  for (int mix = 0; mix < 8; mix++) {
    PetscCall(Invert(da, A, mix, 900, b, x));
    /* Without a free axis, only a right-hand side of zero mean has a solution. */
    PetscCall(VecMean(b, &mean));
    if (mix == 7) PetscCall(VecShift(b, -mean));
    PetscCall(Invert(da, A, mix, 0, b, x));
  }
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&b));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
