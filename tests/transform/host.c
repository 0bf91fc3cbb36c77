/* What the engine shares with its host program: FFTW's global state, wisdom files, and memory. */
// test: ranks=1,2 quick
#include "support/fixture.h"
#include "transform/convolve/convolution.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const TestGrid GRID = {.dim = 2, .size = {48, 53}, .spacing = {0.25, 0.25}};
static const TestKernel POISSON = {.name = "poisson"};

/* Destroying PETSc's own MATFFTW ends in fftw_cleanup(), which voids every plan in the process. */
static PetscErrorCode SurvivesCleanUp(void)
{
  PetscFunctionBegin;
  const FreeSpaceMethod methods[] = {FREESPACE_METHOD_FOLDED, FREESPACE_METHOD_SP};
  for (int m = 0; m < 2; m++) {
    Fixture f;
    PetscCall(FixtureCreate(&GRID, &f));
    PetscCall(MatFreeSpaceSetMethod(f.A, methods[m]));
    PetscCall(MatMult(f.A, f.rho, f.exact));
    fftw_cleanup();
    PetscCall(MatMult(f.A, f.rho, f.phi));
    PetscCall(CheckClose(f.phi, f.exact, 0, "%s after the host's clean-up", methods[m]));
    PetscCall(FixtureDestroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CountLoop(void *(*work)(char *), char *jobs, size_t size, int count, void *loops)
{
  ++*(int *)loops;
  for (int i = 0; i < count; i++) work(jobs + size * (size_t)i);
}

static PetscErrorCode IgnoresThreads(void)
{
  PetscFunctionBegin;
  Fixture f;
  int loops = 0;
  PetscCall(CheckTrue(fftw_init_threads(), "the host starts FFTW's threads"));
  fftw_threads_set_callback(CountLoop, &loops);
  fftw_plan_with_nthreads(2);
  for (int stretched = 0; stretched < 2; stretched++) {
    TestGrid grid = {.dim = 2, .size = {200, 48}, .spacing = {0.25, stretched ? 25 : 0.25}};
    PetscCall(FixtureCreate(&grid, &f));
    PetscCall(MatMult(f.A, f.rho, f.phi));
    PetscCall(FixtureDestroy(&f));
  }
  PetscCall(CheckTrue(loops == 0, "FFTW ran %d loops on threads", loops));
  PetscCall(CheckTrue(fftw_planner_nthreads() == 2, "the host's setting is kept"));
  fftw_cleanup_threads();
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpWith(const char file[], PetscInt size)
{
  PetscFunctionBegin;
  Fixture f;
  TestGrid grid = GRID;
  grid.size[0] = size;
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(MatFreeSpaceSetWisdom(f.A, file));
  PetscCall(CheckPotential(&f, &POISSON, 1e-13, file));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepsWisdom(void)
{
  PetscFunctionBegin;
  static char before[1 << 16], after[1 << 16];
  struct stat status;
  int failed = 0;
  if (PetscGlobalRank == 0) {
    (void)remove("link");
    (void)remove("own");
    /* With threads FFTW has more solvers, and wisdom that it cannot read without them. */
    failed = !fftw_init_threads() || !fftw_export_wisdom_to_filename("threaded") ||
             symlink("own", "link");
    fftw_cleanup_threads();
  }
  PetscCall(CheckTrue(!failed, "the host writes its files"));
  PetscCall(ReadFile("threaded", before, sizeof(before)));
  PetscCall(SetUpWith("threaded", 48));
  PetscCall(ReadFile("threaded", after, sizeof(after)));
  PetscCall(CheckTrue(!strcmp(before, after), "wisdom that cannot be read is left alone"));

  PetscCall(SetUpWith("link", 48));
  PetscCall(ReadFile("own", before, sizeof(before)));
  PetscCall(CheckTrue(!chmod("own", 0640), "the host sets the file's mode"));
  PetscCall(SetUpWith("link", 60));
  PetscCall(ReadFile("own", after, sizeof(after)));
  PetscCall(CheckTrue(strlen(after) > strlen(before), "wisdom is added through a link"));
  PetscCall(CheckTrue(!lstat("link", &status) && S_ISLNK(status.st_mode), "the link stays"));
  PetscCall(CheckTrue(!stat("own", &status) && (status.st_mode & 0777) == 0640, "and the mode"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Ones(PETSC_UNUSED const void *context, size_t count, PetscReal values[])
{
  for (size_t i = 0; i < count; i++) values[i] = 1;
}

/* PETSc counts what is allocated under -malloc_dump, which all tests run with. */
static PetscErrorCode EstimatesMemory(const TestGrid *layout)
{
  PetscFunctionBegin;
  DM da;
  FsGrid grid;
  FsConvolution *convolution;
  PetscLogDouble before, after;
  PetscCall(CreateTestDM(layout, &da));
  PetscCall(FsGridReadLayout(da, &grid));
  const FsLattice lattice = FsPaddedLattice(&grid, INFINITY);
  PetscCall(PetscMallocGetCurrentUsage(&before));
  PetscCall(FsConvolutionFromSymbol(&grid, &lattice, Ones, NULL, FS_DEFAULT_TUNING, &convolution));
  PetscCall(PetscMallocGetCurrentUsage(&after));
  const double ratio = FsConvolutionBytes(&grid, &lattice, FS_DEFAULT_TUNING) / (after - before);
  PetscCall(CheckBelow(PetscMax(ratio, 1 / ratio), 1.5,
                       "%d x %d x %d: the estimate is %.2f of the bytes", (int)grid.size[0],
                       (int)grid.size[1], (int)grid.size[2], ratio));
  PetscCall(FsConvolutionDestroy(&convolution));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetsUpNeedle(void)
{
  PetscFunctionBegin;
  DM da;
  Mat A;
  PetscLogDouble before, after;
  PetscCall(CreateTestDM(&(TestGrid){.dim = 3, .size = {4, 4, 60000}, .no_coordinates = PETSC_TRUE},
                         &da));
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatFreeSpaceSetSpacing(A, (const PetscReal[]){1, 1, 1}));
  PetscCall(PetscMallocGetCurrentUsage(&before));
  PetscCall(MatFreeSpaceSetUp(A));
  PetscCall(PetscMallocGetCurrentUsage(&after));
  PetscCall(CheckBelow((after - before) / (1 << 20), 150, "MiB for 4 x 4 x 60000"));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  static const PetscInt sizes[][3] = {{48, 40, 56}, {4, 4, 6000}, {6000, 4, 4}, {4, 6000, 4},
                                      {300, 400},   {4, 20000},   {50000}};
  PetscCall(SurvivesCleanUp());
  PetscCall(IgnoresThreads());
  PetscCall(KeepsWisdom());
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(sizes); i++)
    PetscCall(EstimatesMemory(&(TestGrid){.dim = 1 + !!sizes[i][1] + !!sizes[i][2],
                                          .size = {sizes[i][0], sizes[i][1], sizes[i][2]},
                                          .no_coordinates = PETSC_TRUE}));
  PetscCall(SetsUpNeedle());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
