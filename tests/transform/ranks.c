/* With more ranks than planes, every rank still has its share of the work and the memory, and the
   result is that of one rank. */
// test: ranks=8 quick -size 6
// test: ranks=48 -size 24
#include "support/fixture.h"
#include "transform/convolve/bundles.h"

static PetscErrorCode CreateOperator(MPI_Comm comm, PetscInt size, DM *da, Mat *A)
{
  PetscFunctionBegin;
  PetscCall(DMDACreate3d(comm, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE,
                         DMDA_STENCIL_STAR, size, size, size, PETSC_DECIDE, PETSC_DECIDE,
                         PETSC_DECIDE, 1, 0, NULL, NULL, NULL, da));
  PetscCall(DMSetUp(*da));
  PetscCall(MatCreateFreeSpace(*da, A));
  PetscCall(MatFreeSpaceSetSpacing(*A, (const PetscReal[]){0.5, 0.4, 0.3}));
  PetscCall(MatFreeSpaceSetKernel(*A, FREESPACE_KERNEL_DIPOLAR));
  PetscCall(MatFreeSpaceSetDipole(*A, (const PetscReal[]){1, 2, 3}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckBalance(double amount, PetscInt size, const char name[])
{
  PetscFunctionBegin;
  double extremes[] = {amount, -amount};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD));
  PetscCall(CheckBelow(extremes[0] / -extremes[1], size < 24 ? 3 : 2,
                       "the busiest rank's %s over the idlest's", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies this rank's nodes out of a vector of the whole grid. */
static PetscErrorCode TakeOwned(const FsGrid *grid, Vec whole, Vec part)
{
  PetscFunctionBegin;
  const FsBox all = {.count = {grid->size[0], grid->size[1], grid->size[2]}};
  const PetscScalar *from;
  PetscScalar *to;
  PetscCall(VecGetArrayRead(whole, &from));
  PetscCall(VecGetArray(part, &to));
  for (size_t n = 0; n < FsBoxVolume(&grid->owned); n++) {
    PetscInt node[3];
    FsBoxNode(&grid->owned, n, node);
    to[n] = from[FsBoxOffset(&all, node)];
  }
  PetscCall(VecRestoreArray(part, &to));
  PetscCall(VecRestoreArrayRead(whole, &from));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Identity(PETSC_UNUSED const FsLine *line, PETSC_UNUSED void *context)
{
}

/* The transform of the Schrödinger solvers: complex, and without padding. */
static PetscErrorCode CheckKinetic(const FsGrid *grid)
{
  PetscFunctionBegin;
  const FsLattice lattice = FsPeriodicLattice(grid);
  const size_t reals = 2 * FsBoxVolume(&grid->owned);
  FsFourier *fourier;
  PetscReal *values, error = 0;
  PetscLogDouble before, after;
  PetscCall(PetscMalloc1(reals, &values));
  for (size_t i = 0; i < reals; i++) values[i] = cos((double)(i * i) + PetscGlobalRank);
  PetscCall(FsFourierCreate(grid, &lattice, FS_FIELD_COMPLEX, FS_DEFAULT_TUNING, &fourier));
  PetscCall(PetscGetFlops(&before));
  PetscCall(FsFourierApply(fourier, Identity, NULL, values, 2, values, 2));
  PetscCall(PetscGetFlops(&after));
  for (size_t i = 0; i < reals; i++)
    error += fabs(values[i] - cos((double)(i * i) + PetscGlobalRank)) / reals;
  PetscCall(CheckBelow(error, 1e-15, "a complex field comes back"));
  PetscCall(CheckBalance(after - before, grid->size[0], "flops for a complex field"));
  PetscCall(FsFourierDestroy(&fourier));
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  enum { RESULTS = 4 };
  PetscInt size = 24;
  DM da[2];
  Mat A[2];
  Vec rho[2], *results[2];
  FsGrid grid;
  PetscLogDouble bytes[2], flops[2];
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-size", &size, NULL));
  for (int i = 0; i < 2; i++) {
    PetscCall(CreateOperator(i ? PETSC_COMM_WORLD : PETSC_COMM_SELF, size, &da[i], &A[i]));
    PetscCall(DMCreateGlobalVector(da[i], &rho[i]));
    PetscCall(VecDuplicateVecs(rho[i], RESULTS, &results[i]));
  }
  PetscCall(FsGridReadLayout(da[1], &grid));
  PetscScalar *values;
  PetscCall(VecGetArray(rho[0], &values));
  for (PetscInt n = 0; n < size * size * size; n++) values[n] = cos(0.7 * n * n);
  PetscCall(VecRestoreArray(rho[0], &values));
  PetscCall(TakeOwned(&grid, rho[0], rho[1]));

  PetscCall(PetscMallocGetCurrentUsage(&bytes[0]));
  PetscCall(MatFreeSpaceSetUp(A[1]));
  PetscCall(PetscGetFlops(&flops[0]));
  PetscCall(MatMult(A[1], rho[1], results[1][0]));
  PetscCall(PetscGetFlops(&flops[1]));
  PetscCall(PetscMallocGetCurrentUsage(&bytes[1]));
  PetscCall(CheckBalance(flops[1] - flops[0], size, "flops"));
  PetscCall(CheckBalance(bytes[1] - bytes[0], size, "bytes"));

  for (int i = 0; i < 2; i++)
    PetscCall(MatFreeSpaceMultWithGradient(A[i], rho[i], results[i][0], results[i] + 1));
  for (int r = 0; r < RESULTS; r++) {
    PetscCall(TakeOwned(&grid, results[0][r], rho[1]));
    PetscCall(CheckClose(results[1][r], rho[1], 1e-13, "result %d is that of one rank", r));
  }
  PetscCall(CheckKinetic(&grid));
  for (int i = 0; i < 2; i++) {
    PetscCall(VecDestroyVecs(RESULTS, &results[i]));
    PetscCall(VecDestroy(&rho[i]));
    PetscCall(MatDestroy(&A[i]));
    PetscCall(DMDestroy(&da[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
