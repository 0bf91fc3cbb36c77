/* The time of set-up for stretched cells, periodic axes and the other bases, over that for cubic
   cells with free axes, interleaved in one run. The error is that of a product with Gaussians.

   -size 64     nodes a side
   -rounds 7    each case is set up once a round, and its median counts */
// bench: ranks=1 -size 64
// bench: ranks=1 -size 128 -rounds 3
#include "support/nodes.h"
#include "support/timing.h"

typedef struct {
  const char *name;
  PetscReal spacing[3];
  PetscInt periodic_axes;
  FreeSpaceBasis basis;
} Case;

static const Case CASES[] = {
    {"1:1:1", .spacing = {1, 1, 1}},
    {"1:1:2", .spacing = {1, 1, 2}},
    {"1:1:100", .spacing = {1, 1, 100}},
    {"1:1:1e4", .spacing = {1, 1, 1e4}},
    {"1:1e4:1e4", .spacing = {1, 1e4, 1e4}},
    {"1:1:1e6", .spacing = {1, 1, 1e6}},
    {"wire", .spacing = {1, 1, 1}, .periodic_axes = 1},
    {"slab", .spacing = {1, 1, 1}, .periodic_axes = 2},
    {"periodic", .spacing = {1, 1, 1}, .periodic_axes = 3},
    {"cell", .spacing = {1, 1, 1}, .basis = FREESPACE_BASIS_CELL},
    {"lattice", .spacing = {1, 1, 1}, .basis = FREESPACE_BASIS_LATTICE},
};
enum { COUNT = PETSC_STATIC_ARRAY_LENGTH(CASES), MOST_ROUNDS = 31 };

/* `error` may be NULL. */
static PetscErrorCode Run(const Case *c, PetscInt size, PetscReal *seconds, PetscReal *error)
{
  PetscFunctionBegin;
  TestGrid grid = {.dim = 3, .size = {size, size, size}};
  for (int a = 0; a < 3; a++) {
    grid.spacing[a] = c->spacing[a];
    grid.wraps[a] = (PetscBool)(a < c->periodic_axes);
  }
  Fixture f;
  PetscCall(PeriodicCreate(&grid, &f));
  PetscCall(MatFreeSpaceSetBasis(f.A, c->basis));
  PetscCall(TimeSetUp(f.A, seconds));
  if (error) {
    PetscCall(MatMult(f.A, f.rho, f.phi));
    PetscCall(ExactPotential(&grid, &(TestKernel){.name = "poisson"}, f.count, f.density,
                             NO_DERIVATIVE, f.exact));
    PetscCall(RelativeError(f.phi, f.exact, error));
  }
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Benchmark(void)
{
  PetscFunctionBegin;
  PetscInt size = 64, rounds = 7;
  PetscReal seconds[COUNT][MOST_ROUNDS], error[COUNT] = {0};
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-size", &size, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-rounds", &rounds, NULL));
  rounds = PetscClipInterval(rounds, 1, MOST_ROUNDS);
  for (PetscInt round = 0; round < rounds; round++) {
    for (int c = 0; c < COUNT; c++) {
      const int compare = round == 0 && CASES[c].basis == FREESPACE_BASIS_SPECTRAL;
      PetscCall(Run(&CASES[c], size, &seconds[c][round], compare ? &error[c] : NULL));
    }
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-10s %10s %11s %9s\n", "case", "set-up ms",
                        "over 1:1:1", "error"));
  for (int c = 0; c < COUNT; c++) {
    PetscCall(PetscSortReal(rounds, seconds[c]));
    const PetscReal median = seconds[c][rounds / 2];
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-10s %10.1f %11.2f", CASES[c].name, 1e3 * median,
                          median / seconds[0][rounds / 2]));
    if (CASES[c].basis == FREESPACE_BASIS_SPECTRAL)
      PetscCall(PetscPrintf(PETSC_COMM_WORLD, " %9.1e", error[c]));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Benchmark);
}
