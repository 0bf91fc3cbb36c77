/* What holds exactly between methods, ranks, threads and components. */
// test: ranks=1,3 quick -dim 1
// test: ranks=1,2,3 -dim 2
// test: ranks=2,3 -dim 3
#include "support/methods.h"

static const char *const METHODS[] = {"sp", "fs", "sp_tensor", "fs_tensor", "ktm"};

/* With a low order and unequal expansions the methods' own errors are large, so agreement shows. */
static PetscErrorCode Configure(Mat A, const char method[])
{
  PetscFunctionBegin;
  PetscCall(UseMethod(A, method, 3, 0));
  if (method[0] != 'k') PetscCall(MatFreeSpaceSetExpansion(A, (const PetscInt[]){1, 3, 2}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TensorsEqualDirect(Fixture *f, const TestKernel *kernel)
{
  PetscFunctionBegin;
  PetscCall(FixtureSetKernel(f, kernel));
  PetscCall(Configure(f->A, "fs"));
  PetscCall(MatMult(f->A, f->rho, f->exact));
  for (int m = 2; m < 4; m++) {
    PetscCall(Configure(f->A, METHODS[m]));
    PetscCall(MatMult(f->A, f->rho, f->phi));
    PetscCall(CheckClose(f->phi, f->exact, 1e-12, "%s equals fs, %s", METHODS[m], kernel->name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The whole field in natural order, on every rank. */
static PetscErrorCode GatherAll(DM da, Vec field, Vec *whole)
{
  PetscFunctionBegin;
  Vec natural;
  VecScatter scatter;
  PetscCall(DMDACreateNaturalVector(da, &natural));
  PetscCall(DMDAGlobalToNaturalBegin(da, field, INSERT_VALUES, natural));
  PetscCall(DMDAGlobalToNaturalEnd(da, field, INSERT_VALUES, natural));
  PetscCall(VecScatterCreateToAll(natural, &scatter, whole));
  PetscCall(VecScatterBegin(scatter, natural, *whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterEnd(scatter, natural, *whole, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecScatterDestroy(&scatter));
  PetscCall(VecDestroy(&natural));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank repeats the product alone, on two threads. */
static PetscErrorCode EqualsOneRank(Fixture *f)
{
  PetscFunctionBegin;
  DM da;
  Mat A;
  Vec rho, phi, parallel;
  const PetscInt *n = f->grid.size, dim = f->grid.dim;
  PetscCall(DMDACreate(PETSC_COMM_SELF, &da));
  PetscCall(DMSetDimension(da, dim));
  PetscCall(DMDASetSizes(da, n[0], dim > 1 ? n[1] : 1, dim > 2 ? n[2] : 1));
  PetscCall(DMDASetDof(da, f->grid.dof));
  PetscCall(DMDASetStencilWidth(da, 0));
  PetscCall(DMSetUp(da));
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatFreeSpaceSetSpacing(A, f->grid.spacing));
  PetscCall(MatFreeSpaceSetPlanner(A, FREESPACE_PLANNER_ESTIMATE));
  PetscCall(MatFreeSpaceSetThreads(A, 2));
  PetscCall(GatherAll(f->da, f->rho, &rho));
  PetscCall(VecDuplicate(rho, &phi));
  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(METHODS); m++) {
    PetscCall(Configure(A, METHODS[m]));
    PetscCall(Configure(f->A, METHODS[m]));
    PetscCall(MatMult(A, rho, phi));
    PetscCall(MatMult(f->A, f->rho, f->phi));
    PetscCall(GatherAll(f->da, f->phi, &parallel));
    PetscCall(CheckClose(parallel, phi, 2e-14, "%s equals its result on one rank", METHODS[m]));
    PetscCall(VecDestroy(&parallel));
  }
  PetscCall(VecDestroy(&rho));
  PetscCall(VecDestroy(&phi));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Linear(Fixture *f)
{
  PetscFunctionBegin;
#if defined(PETSC_USE_COMPLEX)
  const PetscScalar factor = PetscCMPLX(0.6, -1.7);
#else
  const PetscScalar factor = -1.7;
#endif
  for (int m = 0; m < 2; m++) {
    PetscCall(Configure(f->A, METHODS[m]));
    PetscCall(MatMult(f->A, f->rho, f->exact));
    PetscCall(VecScale(f->exact, factor));
    PetscCall(VecScale(f->rho, factor));
    PetscCall(MatMult(f->A, f->rho, f->phi));
    PetscCall(CheckClose(f->phi, f->exact, 2e-14, "%s is linear", METHODS[m]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TruncationIsSymmetric(Fixture *f)
{
  PetscFunctionBegin;
  PetscScalar forward, backward, entry;
  PetscReal norms[2];
  PetscCall(Configure(f->A, "ktm"));
  PetscCall(VecSetRandom(f->exact, NULL));
  PetscCall(MatMult(f->A, f->exact, f->phi));
  PetscCall(VecTDot(f->phi, f->rho, &forward));
  PetscCall(VecNorm(f->phi, NORM_2, &norms[0]));
  PetscCall(VecNorm(f->rho, NORM_2, &norms[1]));
  PetscCall(MatMultTranspose(f->A, f->rho, f->phi));
  PetscCall(VecTDot(f->phi, f->exact, &backward));
  PetscCall(CheckBelow(PetscAbsScalar(forward - backward) / (norms[0] * norms[1]), 1e-14,
                       "ktm's transpose"));

  PetscCall(VecZeroEntries(f->rho));
  PetscCall(VecSetValue(f->rho, 5, 1, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(f->rho));
  PetscCall(VecAssemblyEnd(f->rho));
  PetscCall(MatMult(f->A, f->rho, f->phi));
  PetscCall(VecDot(f->phi, f->rho, &entry));
  PetscCall(VecSet(f->exact, entry));
  PetscCall(MatGetDiagonal(f->A, f->phi));
  PetscCall(CheckClose(f->phi, f->exact, 1e-12, "ktm's diagonal"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  TestGrid grid = {
      .dim = 2, .size = {53, 51, 52}, .spacing = {0.3, 0.31, 0.3}, .no_coordinates = PETSC_TRUE};
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dim", &grid.dim, NULL));
  grid.dof = grid.dim < 3 ? 3 : 1;
  /* Two ranks cut x, and three cut the last axis. */
  if (grid.dim > 1) grid.ranks[WorldSize() == 2 ? 0 : grid.dim - 1] = WorldSize();
  const Gaussian density[] = {{1, {0.4, -0.3, 0.2}, {0.85, 0.8, 0.8}, 0},
                              {-0.6, {-0.5, 0.2, -0.3}, {0.8, 0.85, 0.8}, grid.dof - 1}};
  Fixture f;
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(FixtureSetDensity(&f, 2, density));
  if (grid.dim == 3)
    PetscCall(TensorsEqualDirect(&f, &(TestKernel){.name = "dipolar", .dipole = {1, -2, 3}}));
  if (grid.dim == 2) PetscCall(TensorsEqualDirect(&f, &(TestKernel){.name = "coulomb"}));
  if (grid.dim > 1) PetscCall(TensorsEqualDirect(&f, &(TestKernel){.name = "biharmonic"}));
  PetscCall(TensorsEqualDirect(&f, &(TestKernel){.name = "poisson"}));
  PetscCall(EqualsOneRank(&f));
  PetscCall(Linear(&f));
  PetscCall(TruncationIsSymmetric(&f));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
