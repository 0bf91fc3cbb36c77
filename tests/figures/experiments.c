/* Runs the paper's experiments and writes them as CSV, for scripts/plot_figures.py.

   -output FILE   where to write
   -size 128      nodes a side of the paper's box
   -largest 4     the largest expansion in 3D, which is doubled in 2D
   -dims 3        2 leaves out the experiments in 3D
   -rounds 5      products in a timing, of which the fastest counts */
// test: ranks=1 -size 48 -largest 1 -dims 2 -rounds 1 -mat_freespace_planner estimate
#include "support/methods.h"
#include "support/timing.h"

typedef struct {
  FILE *file;
  PetscInt size, largest, dims, rounds;
} Settings;

static const PetscReal CENTER[3] = {1, 2, 3};

/* The methods that reach round-off with no order or expansion to choose. */
static const char *const EXACT_METHODS[] = {"folded", "ktm", "atkm"};

/* Writes a row for the fixture's operator as it is set. No rounds means no timing. */
static PetscErrorCode Measure(const Settings *s, const char figure[], Fixture *f, PetscInt rounds,
                              PetscReal *error)
{
  PetscFunctionBegin;
  FreeSpaceKernel kernel;
  FreeSpaceMethod method;
  PetscInt order, expansion[3];
  PetscReal set_up = 0, fastest = INFINITY, total = 0;
  PetscCall(TimeSetUp(f->A, &set_up));
  PetscCall(ProductError(f, error));
  for (PetscInt round = 0; round < rounds || (rounds > 1 && total < 0.05); round++) {
    PetscReal seconds = 0;
    PetscCall(TimeProduct(f->A, f, &seconds));
    fastest = PetscMin(fastest, seconds);
    total += seconds;
  }
  PetscCall(MatFreeSpaceGetKernel(f->A, &kernel));
  PetscCall(MatFreeSpaceGetMethod(f->A, &method));
  PetscCall(MatFreeSpaceGetOrder(f->A, &order));
  PetscCall(MatFreeSpaceGetExpansion(f->A, expansion));
  PetscCall(PetscFPrintf(PETSC_COMM_WORLD, s->file, "%s,%s,%d,%d,%s,%d,%d,%.4e,%.4e,%.4e\n", figure,
                         kernel, (int)f->grid.dim, (int)f->grid.size[0], method, (int)order,
                         (int)expansion[0], *error, set_up, fastest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In 3D the tensor stands in for fs, which it equals, since it costs far less at a large S. */
static PetscErrorCode ErrorAgainstExpansion(const Settings *s, PetscInt dim, const char kernel[])
{
  PetscFunctionBegin;
  Fixture f;
  PetscReal error = NAN;
  PetscCall(CubeCreate(dim, s->size, 16, PETSC_SQRT2, CENTER, &f));
  PetscCall(UseKernel(&f, &(TestKernel){.name = kernel, .dipole = {0, 0, 1}}));
  for (int m = 0; m < 2; m++) {
    for (PetscInt order = -1; order <= 6; order += order == 4 ? 2 : 1) {
      for (PetscInt S = 1; S <= (dim == 2 ? 2 : 1) * s->largest; S *= 2) {
        PetscCall(UseMethod(f.A, m == 0 ? "sp" : dim == 3 && S > 1 ? "fs_tensor" : "fs", order, S));
        PetscCall(Measure(s, "convergence", &f, 0, &error));
      }
    }
  }
  PetscCall(CheckBelow(error, 1e-5, "%dD %s at the highest order and expansion", (int)dim, kernel));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The fixture's operator plans by estimate; a timed one plans as a user's would. */
static PetscErrorCode PlanForTiming(Mat A)
{
  PetscFunctionBegin;
  PetscCall(MatFreeSpaceSetPlanner(A, FREESPACE_PLANNER_MEASURE));
  PetscCall(MatSetFromOptions(A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureExactMethods(const Settings *s, const char figure[], Fixture *f)
{
  PetscFunctionBegin;
  PetscReal error;
  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(EXACT_METHODS); m++) {
    PetscCall(UseMethod(f->A, EXACT_METHODS[m], FREESPACE_ORDER_DEFAULT, 0));
    PetscCall(Measure(s, figure, f, s->rounds, &error));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TimeAgainstExpansion(const Settings *s)
{
  PetscFunctionBegin;
  static const char *const METHODS[] = {"sp", "fs", "fs_tensor"};
  Fixture f;
  PetscReal error;
  PetscCall(CubeCreate(s->dims, s->size, 16, PETSC_SQRT2, CENTER, &f));
  PetscCall(UseKernel(&f, &(TestKernel){.name = "poisson"}));
  PetscCall(PlanForTiming(f.A));
  for (int m = 0; m < 3; m++) {
    for (PetscInt S = 1; S <= s->largest; S++) {
      PetscCall(UseMethod(f.A, METHODS[m], 2, S));
      PetscCall(Measure(s, "expansion", &f, s->rounds, &error));
    }
  }
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The paper's density exp(−4r²) under 2D Coulomb, in [−4, 4)². The exact methods gain accuracy from
   a finer grid alone; the unpadded ones need a higher order too. */
static PetscErrorCode TimeAgainstError(const Settings *s)
{
  PetscFunctionBegin;
  static const PetscInt SIZES[] = {16, 20, 24, 32, 40, 48, 64};
  for (size_t n = 0; n < PETSC_STATIC_ARRAY_LENGTH(SIZES) && SIZES[n] <= s->size; n++) {
    Fixture f;
    PetscReal error;
    PetscCall(CubeCreate(2, SIZES[n], 4, sqrt(0.125), (const PetscReal[]){0, 0, 0}, &f));
    PetscCall(UseKernel(&f, &(TestKernel){.name = "coulomb"}));
    PetscCall(PlanForTiming(f.A));
    PetscCall(MeasureExactMethods(s, "error", &f));
    for (int m = 0; m < 2; m++) {
      for (PetscInt order = 0; order <= 12; order += 4) {
        PetscCall(UseMethod(f.A, m ? "fs" : "sp", order, 1));
        PetscCall(Measure(s, "error", &f, s->rounds, &error));
      }
    }
    PetscCall(FixtureDestroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The same comparison on the paper's grid in 3D, where the transforms are all of the cost. */
static PetscErrorCode TimeAgainstOrder(const Settings *s)
{
  PetscFunctionBegin;
  static const char *const METHODS[] = {"sp", "fs", "fs_tensor"};
  Fixture f;
  PetscReal error;
  PetscCall(CubeCreate(s->dims, s->size, 16, PETSC_SQRT2, CENTER, &f));
  PetscCall(UseKernel(&f, &(TestKernel){.name = "poisson"}));
  PetscCall(PlanForTiming(f.A));
  for (int m = 0; m < 3; m++) {
    for (PetscInt order = 0; order <= (m < 2 ? 20 : 6); order += m < 2 ? 4 : 2) {
      PetscCall(UseMethod(f.A, METHODS[m], order, m < 2 ? 1 : 4));
      PetscCall(Measure(s, "order", &f, s->rounds, &error));
    }
  }
  PetscCall(MeasureExactMethods(s, "order", &f));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Experiments(void)
{
  PetscFunctionBegin;
  static const char *const KERNELS[2][3] = {{"poisson", "coulomb", "biharmonic"},
                                            {"poisson", "dipolar", "biharmonic"}};
  Settings s = {.size = 128, .largest = 4, .dims = 3, .rounds = 5};
  char output[PETSC_MAX_PATH_LEN] = "experiments.csv";
  PetscCall(PetscOptionsGetString(NULL, NULL, "-output", output, sizeof(output), NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-size", &s.size, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-largest", &s.largest, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dims", &s.dims, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-rounds", &s.rounds, NULL));
  s.dims = PetscClipInterval(s.dims, 2, 3);
  PetscCall(PetscFOpen(PETSC_COMM_WORLD, output, "w", &s.file));
  PetscCall(PetscFPrintf(PETSC_COMM_WORLD, s.file,
                         "figure,kernel,dim,size,method,order,expansion,error,set_up,product\n"));
  for (PetscInt dim = 2; dim <= s.dims; dim++)
    for (int k = 0; k < 3; k++) PetscCall(ErrorAgainstExpansion(&s, dim, KERNELS[dim - 2][k]));
  PetscCall(TimeAgainstExpansion(&s));
  PetscCall(TimeAgainstError(&s));
  PetscCall(TimeAgainstOrder(&s));
  PetscCall(PetscFClose(PETSC_COMM_WORLD, s.file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Experiments);
}
