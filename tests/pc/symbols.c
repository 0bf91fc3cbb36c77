/* Each kernel and symbol of Dirichlet mode against the eigenvalue of a sine mode, and free mode
   against the exact potential. */
// test: ranks=1,3 quick -mat_freespace_planner estimate -mat_freespace_kernel dipolar
#include "support/check.h"
#include "support/reference.h"
#include "support/stencil.h"

#include <freespace.h>

/* −Δ on the unit square, whose spacings are 1/16 and 1/10. */
enum { MX = 16, MY = 10, P = 5, Q = 7 };
static const Stencil LAPLACIAN = {.dim = 2,
                                  .size = {MX + 1, MY + 1},
                                  .weight = {MX * MX, MY *MY},
                                  .face = {FACE_ELIMINATED, FACE_ELIMINATED}};

static PetscReal Eigenvalue(PCFreeSpaceSymbol symbol, PetscInt p, PetscInt q)
{
  if (symbol == PC_FREESPACE_SYMBOL_SPECTRAL) return PETSC_PI * PETSC_PI * (p * p + q * q);
  return MX * MX * (2 - 2 * cos(PETSC_PI * p / MX)) + MY * MY * (2 - 2 * cos(PETSC_PI * q / MY));
}

static PetscErrorCode FillMode(DM da, PetscInt p, PetscInt q, Vec mode)
{
  PetscFunctionBegin;
  DMDALocalInfo info;
  PetscScalar **values;
  PetscCall(DMDAGetLocalInfo(da, &info));
  PetscCall(DMDAVecGetArray(da, mode, &values));
  for (PetscInt j = info.ys; j < info.ys + info.ym; j++)
    for (PetscInt i = info.xs; i < info.xs + info.xm; i++)
      values[j][i] = i % MX && j % MY ? sin(PETSC_PI * p * i / MX) * sin(PETSC_PI * q * j / MY) : 0;
  PetscCall(DMDAVecRestoreArray(da, mode, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* 3 (−Δ)^power, summed over all its modes. */
typedef struct {
  DM da;
  PCFreeSpaceSymbol symbol;
  PetscReal power;
} Power;

static PetscErrorCode MultiplyPower(Mat A, Vec x, Vec y)
{
  PetscFunctionBegin;
  const Power *power;
  Vec mode;
  PetscCall(MatShellGetContext(A, &power));
  PetscCall(VecDuplicate(x, &mode));
  PetscCall(VecZeroEntries(y));
  for (PetscInt p = 1; p < MX; p++) {
    for (PetscInt q = 1; q < MY; q++) {
      PetscScalar product;
      PetscCall(FillMode(power->da, p, q, mode));
      PetscCall(VecDot(x, mode, &product));
      const PetscReal eigenvalue = 3 * pow(Eigenvalue(power->symbol, p, q), power->power);
      PetscCall(VecAXPY(y, eigenvalue * product * 4 / (MX * MY), mode));
    }
  }
  PetscCall(VecDestroy(&mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEigenvalue(PC pc, DM da, PetscReal eigenvalue, const char name[])
{
  PetscFunctionBegin;
  Vec mode, image;
  PetscCall(DMCreateGlobalVector(da, &mode));
  PetscCall(VecDuplicate(mode, &image));
  PetscCall(FillMode(da, P, Q, mode));
  PetscCall(PCApply(pc, mode, image));
  PetscCall(VecScale(mode, 1 / eigenvalue));
  PetscCall(CheckClose(image, mode, 1e-12, "%s", name));
  PetscCall(VecDestroy(&image));
  PetscCall(VecDestroy(&mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One PC goes through all settings, each of which must take effect at the next application. */
static PetscErrorCode TestOnStencil(PC pc, DM da)
{
  PetscFunctionBegin;
  const PetscReal fd = Eigenvalue(PC_FREESPACE_SYMBOL_FD, P, Q);
  const PetscReal spectral = Eigenvalue(PC_FREESPACE_SYMBOL_SPECTRAL, P, Q);
  PetscCall(CheckEigenvalue(pc, da, fd, "the defaults"));
  PetscCall(PCFreeSpaceSetThreads(pc, 2));
  PetscCall(PCFreeSpaceSetSymbol(pc, PC_FREESPACE_SYMBOL_SPECTRAL));
  PetscCall(CheckEigenvalue(pc, da, spectral, "the spectral symbol on a stencil"));
  PetscCall(PCFreeSpaceSetScreening(pc, 9));
  PetscCall(CheckEigenvalue(pc, da, spectral, "Poisson has no screening"));
  PetscCall(PCFreeSpaceSetKernel(pc, FREESPACE_KERNEL_YUKAWA));
  PetscCall(PCFreeSpaceSetSymbol(pc, PC_FREESPACE_SYMBOL_FD));
  PetscCall(CheckEigenvalue(pc, da, fd + 81, "screening on the unit box"));
  PetscCall(DMDASetUniformCoordinates(da, -1, 2, 5, 8, 0, 0));
  PetscCall(PCFreeSpaceSetScreening(pc, 2));
  PetscCall(CheckEigenvalue(pc, da, fd + 9 * 4, "screening in the units of the coordinates"));
  PetscCall(PCFreeSpaceSetScreening(pc, PETSC_DEFAULT));
  PetscCall(CheckEigenvalue(pc, da, fd, "screening from the operator"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestPowers(PC pc, DM da, PetscInt rows)
{
  PetscFunctionBegin;
  const FreeSpaceKernel kernels[] = {"coulomb", "poisson", "biharmonic"};
  for (int n = 0; n < 6; n++) {
    Power power = {da, (PCFreeSpaceSymbol)(n % 2), ldexp(0.5, n / 2)};
    Mat A;
    PetscCall(MatCreateShell(PETSC_COMM_WORLD, rows, rows, PETSC_DECIDE, PETSC_DECIDE, &power, &A));
    PetscCall(MatShellSetOperation(A, MATOP_MULT, FS_OPERATION(MultiplyPower)));
    PetscCall(PCSetOperators(pc, A, A));
    PetscCall(PCFreeSpaceSetKernel(pc, kernels[n / 2]));
    PetscCall(PCFreeSpaceSetSymbol(pc, power.symbol));
    PetscCall(CheckEigenvalue(pc, da, 3 * pow(Eigenvalue(power.symbol, P, Q), power.power),
                              kernels[n / 2]));
    PetscCall(MatDestroy(&A));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckPotential(PC pc, const TestGrid *grid, DM da, TestKernel kernel)
{
  PetscFunctionBegin;
  const Gaussian density = {.amplitude = 1, .center = {0.3, -0.2}, .width = {0.8, 0.7}};
  Vec rho, phi, exact;
  PetscCall(DMCreateGlobalVector(da, &rho));
  PetscCall(VecDuplicate(rho, &phi));
  PetscCall(VecDuplicate(rho, &exact));
  PetscCall(SampleGaussians(grid, 1, &density, rho));
  PetscCall(ExactPotential(grid, &kernel, 1, &density, NO_DERIVATIVE, exact));
  PetscCall(PCApply(pc, rho, phi));
  PetscCall(CheckClose(phi, exact, 1e-13, "free mode, %s", kernel.name));
  PetscCall(PCApplyTranspose(pc, rho, phi));
  PetscCall(CheckClose(phi, exact, 1e-13, "free mode, %s, transposed", kernel.name));
  PetscCall(VecDestroy(&exact));
  PetscCall(VecDestroy(&phi));
  PetscCall(VecDestroy(&rho));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The dipolar kernel in this test's options is not meant for the PC. */
static PetscErrorCode TestFreeMode(PC pc)
{
  PetscFunctionBegin;
  const TestGrid grid = {.dim = 2, .size = {60, 54}, .spacing = {0.25, 0.25}};
  DM da;
  Mat A, inner;
  FreeSpacePlanner planner;
  PetscCall(CreateTestDM(&grid, &da));
  PetscCall(DMCreateMatrix(da, &A));
  PetscCall(PCSetOperators(pc, A, A));
  PetscCall(PCFreeSpaceSetBoundary(pc, PC_FREESPACE_BOUNDARY_FREE));
  PetscCall(PCSetFromOptions(pc));
  PetscCall(CheckPotential(pc, &grid, da, (TestKernel){.name = "poisson"}));
  PetscCall(PCFreeSpaceSetKernel(pc, FREESPACE_KERNEL_YUKAWA));
  PetscCall(CheckPotential(pc, &grid, da, (TestKernel){.name = "yukawa", .screening = 1}));
  PetscCall(PCFreeSpaceSetScreening(pc, 0.5));
  PetscCall(CheckPotential(pc, &grid, da, (TestKernel){.name = "yukawa", .screening = 0.5}));
  PetscCall(PCFreeSpaceSetScreening(pc, PETSC_DEFAULT));
  PetscCall(CheckPotential(pc, &grid, da, (TestKernel){.name = "yukawa", .screening = 1}));
  PetscCall(PCFreeSpaceGetOperator(pc, &inner));
  PetscCall(MatFreeSpaceGetPlanner(inner, &planner));
  PetscCall(CheckTrue(planner == FREESPACE_PLANNER_ESTIMATE, "the operator reads its options"));
  PetscCall(MatFreeSpaceSetKernel(inner, FREESPACE_KERNEL_COULOMB));
  PetscCall(CheckPotential(pc, &grid, da, (TestKernel){.name = "coulomb"}));
  PetscCall(PCView(pc, PETSC_VIEWER_STDOUT_WORLD));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  Mat A;
  DM da;
  PC pc[2];
  PetscInt rows;
  PetscCall(FreeSpaceInitializePackage());
  for (int i = 0; i < 2; i++) {
    PetscCall(PCCreate(PETSC_COMM_WORLD, &pc[i]));
    PetscCall(PCSetType(pc[i], PCFREESPACE));
  }
  PetscCall(CreateStencilMatrix(&LAPLACIAN, &A));
  PetscCall(MatGetDM(A, &da));
  PetscCall(MatGetLocalSize(A, &rows, NULL));
  PetscCall(PCSetDM(pc[0], da));
  PetscCall(PCSetOperators(pc[0], A, A));
  PetscCall(TestOnStencil(pc[0], da));
  PetscCall(TestPowers(pc[0], da, rows));
  PetscCall(TestFreeMode(pc[1]));
  for (int i = 0; i < 2; i++) PetscCall(PCDestroy(&pc[i]));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
