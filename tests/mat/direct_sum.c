/* The product equals the direct sum with the operator's own tensor, which is its response to an
   impulse in a corner; and that tensor is the one that a single rank computes. */
// test: ranks=1 -lengths
// test: ranks=1,6,8 quick
#include "support/fixture.h"

static PetscReal Noise(PetscInt node)
{
  return sin(1.0 + 12.9898 * node * (node % 7 + 1));
}

static PetscErrorCode SerialTensor(const TestGrid *grid, Vec *tensor)
{
  PetscFunctionBegin;
  DM da;
  Mat A;
  Vec impulse;
  const PetscInt *n = grid->size;
  PetscCall(DMDACreate(PETSC_COMM_SELF, &da));
  PetscCall(DMSetDimension(da, grid->dim));
  PetscCall(DMDASetSizes(da, n[0], n[1], n[2]));
  PetscCall(DMDASetDof(da, 1));
  PetscCall(DMDASetStencilWidth(da, 0));
  PetscCall(DMSetUp(da));
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatFreeSpaceSetSpacing(A, grid->spacing));
  PetscCall(MatFreeSpaceSetPlanner(A, FREESPACE_PLANNER_ESTIMATE));
  PetscCall(MatCreateVecs(A, &impulse, tensor));
  PetscCall(VecSetValue(impulse, 0, 1, INSERT_VALUES));
  PetscCall(VecAssemblyBegin(impulse));
  PetscCall(VecAssemblyEnd(impulse));
  PetscCall(MatMult(A, impulse, *tensor));
  PetscCall(VecDestroy(&impulse));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscScalar SumAt(const PetscInt n[3], const PetscScalar T[], const PetscReal noise[],
                         PetscInt i, PetscInt j, PetscInt k)
{
  PetscScalar sum = 0;
  for (PetscInt c = 0; c < n[2]; c++)
    for (PetscInt b = 0; b < n[1]; b++)
      for (PetscInt a = 0; a < n[0]; a++)
        sum += T[PetscAbs(a - i) + n[0] * (PetscAbs(b - j) + n[1] * PetscAbs(c - k))] * *noise++;
  return sum;
}

static PetscErrorCode DirectSumError(const TestGrid *grid, PetscReal *error)
{
  PetscFunctionBegin;
  const PetscInt *n = grid->size;
  Fixture f;
  Vec tensor;
  PetscReal *noise;
  PetscCall(FixtureCreate(grid, &f));
  PetscCall(SerialTensor(grid, &tensor));
  PetscCall(PetscMalloc1(n[0] * n[1] * n[2], &noise));
  for (PetscInt node = 0; node < n[0] * n[1] * n[2]; node++) noise[node] = Noise(node);

  const PetscScalar *T;
  PetscScalar *rho, *exact;
  PetscInt s[3], m[3], local = 0;
  PetscCall(DMDAGetCorners(f.da, &s[0], &s[1], &s[2], &m[0], &m[1], &m[2]));
  PetscCall(VecGetArrayRead(tensor, &T));
  PetscCall(VecGetArray(f.rho, &rho));
  PetscCall(VecGetArray(f.exact, &exact));
  for (PetscInt k = s[2]; k < s[2] + m[2]; k++) {
    for (PetscInt j = s[1]; j < s[1] + m[1]; j++) {
      for (PetscInt i = s[0]; i < s[0] + m[0]; i++, local++) {
        rho[local] = noise[i + n[0] * (j + n[1] * k)];
        exact[local] = SumAt(n, T, noise, i, j, k);
      }
    }
  }
  PetscCall(VecRestoreArray(f.exact, &exact));
  PetscCall(VecRestoreArray(f.rho, &rho));
  PetscCall(VecRestoreArrayRead(tensor, &T));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(RelativeError(f.phi, f.exact, error));
  PetscCall(PetscFree(noise));
  PetscCall(VecDestroy(&tensor));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Lengths(void)
{
  PetscFunctionBegin;
  const PetscInt long_ones[] = {648, 675, 720};
  for (int axis = 0; axis < 3; axis++) {
    for (PetscInt i = 5; i <= 73; i++) {
      TestGrid grid = {.dim = 3, .size = {3, 2, 3}, .spacing = {0.3, 0.2, 0.25}};
      PetscReal error = NAN;
      grid.size[axis] = i <= 70 ? i : long_ones[i - 71];
      PetscCall(DirectSumError(&grid, &error));
      PetscCall(CheckBelow(error, 1e-13, "%d nodes on axis %d", (int)grid.size[axis], axis));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Some ranks have no line, no plane, or no part of the tensor. */
static PetscErrorCode SmallGrids(void)
{
  PetscFunctionBegin;
  const PetscInt size = WorldSize();
  const TestGrid grids[] = {
      {.dim = 3, .size = {8, 8, 4}},
      {.dim = 3, .size = {8, 2, 2}, .ranks = {size, 1, 1}},
      {.dim = 3, .size = {2, 9, 3}, .ranks = {1, size, 1}},
      {.dim = 2, .size = {9, 2, 1}, .ranks = {size, 1}},
      {.dim = 2, .size = {2, 11, 1}, .ranks = {1, size}},
      {.dim = 1, .size = {9, 1, 1}},
  };
  for (size_t g = 0; g < PETSC_STATIC_ARRAY_LENGTH(grids); g++) {
    TestGrid grid = grids[g];
    PetscReal error = NAN;
    for (int a = 0; a < 3; a++) grid.spacing[a] = 0.3 + 0.1 * a;
    PetscCall(DirectSumError(&grid, &error));
    PetscCall(CheckBelow(error, 1e-13, "%d x %d x %d", (int)grid.size[0], (int)grid.size[1],
                         (int)grid.size[2]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscBool lengths;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-lengths", &lengths));
  PetscCall(lengths ? Lengths() : SmallGrids());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
