/* Times every method's product on the paper's 3D Poisson problem, interleaved in one run.

   -size 128    nodes a side
   -rounds 21   each method runs once a round, and its median counts */
#include "support/methods.h"
#include "support/timing.h"

typedef struct {
  const char *method;
  PetscInt order, expansion;
} Choice;

enum { DEFAULT = FREESPACE_ORDER_DEFAULT, MOST_ROUNDS = 101 };

static const Choice CHOICES[] = {
    {"folded", DEFAULT, 0}, {"ktm", DEFAULT, 0}, {"fs_tensor", 4, 4}, {"fs_tensor", 8, 4},
    {"fs", -1, 1},          {"fs", 4, 1},        {"fs", 8, 1},        {"fs", 16, 1},
    {"fs", 8, 2},           {"sp", -1, 1},       {"sp", 4, 1},        {"sp", 8, 2},
};
enum { COUNT = PETSC_STATIC_ARRAY_LENGTH(CHOICES) };

static PetscErrorCode Benchmark(void)
{
  PetscFunctionBegin;
  PetscInt size = 128, rounds = 21;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-size", &size, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-rounds", &rounds, NULL));
  rounds = PetscClipInterval(rounds, 1, MOST_ROUNDS);
  Fixture f;
  Mat A[COUNT];
  PetscReal set_up[COUNT], error[COUNT], seconds[COUNT][MOST_ROUNDS];
  PetscCall(CubeCreate(3, size, 16, PETSC_SQRT2, (const PetscReal[]){1, 2, 3}, &f));
  PetscCall(UseKernel(&f, &(TestKernel){.name = "poisson"}));
  for (int c = 0; c < COUNT; c++) {
    PetscCall(MatCreateFreeSpace(f.da, &A[c]));
    PetscCall(MatSetFromOptions(A[c]));
    PetscCall(UseMethod(A[c], CHOICES[c].method, CHOICES[c].order, CHOICES[c].expansion));
    PetscCall(TimeSetUp(A[c], &set_up[c]));
    PetscCall(MatMult(A[c], f.rho, f.phi));
    PetscCall(RelativeError(f.phi, f.exact, &error[c]));
  }
  for (PetscInt round = 0; round < rounds; round++)
    for (int c = 0; c < COUNT; c++) PetscCall(TimeProduct(A[c], &f, &seconds[c][round]));

  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-10s %3s %3s %9s %9s %12s %9s %9s\n", "method", "m",
                        "S", "ms", "ns/node", "over folded", "set-up s", "error"));
  for (int c = 0; c < COUNT; c++) {
    PetscInt order, expansion[3];
    PetscCall(MatFreeSpaceGetOrder(A[c], &order));
    PetscCall(MatFreeSpaceGetExpansion(A[c], expansion));
    PetscCall(PetscSortReal(rounds, seconds[c]));
    const PetscReal median = seconds[c][rounds / 2];
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-10s %3d %3d %9.2f %9.2f %12.2f %9.2f %9.1e\n",
                          CHOICES[c].method, (int)order, (int)expansion[0], 1e3 * median,
                          1e9 * median / pow(size, 3), median / seconds[0][rounds / 2], set_up[c],
                          error[c]));
    PetscCall(MatDestroy(&A[c]));
  }
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Benchmark);
}
