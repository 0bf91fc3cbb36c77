/* The experiments of Liu, Tang and Zhang: errors against S and m, their orders, and Yukawa's table.
   -expansions 3 adds S = 4 in 3D. */
// test: ranks=1 -dim 2 -expansions 3
// test: ranks=1 -dim 3
#include "support/methods.h"

static const char *const METHODS[] = {"sp", "fs"};
static const PetscInt ORDERS[] = {-1, 0, 1, 2, 3, 4, 6};
enum { ORDER_COUNT = PETSC_STATIC_ARRAY_LENGTH(ORDERS) };

typedef struct {
  TestKernel kernel;
  PetscInt dim, rate;                 /* the paper's order in S is m + rate */
  PetscReal error[2][ORDER_COUNT][3]; /* for S = 1, 2, 4, from an independent implementation */
} Experiment;

static const Experiment EXPERIMENTS[] = {
    {{.name = "poisson"},
     2,
     1,
     {{{1.00e+00, 1.12e+00, 1.32e+00},
       {4.31e-02, 1.18e-02, 3.09e-03},
       {2.77e-03, 1.74e-04, 1.14e-05},
       {2.80e-04, 6.65e-06, 2.89e-07},
       {2.61e-05, 2.55e-07, 1.02e-08},
       {3.24e-06, 1.80e-08, 3.58e-10},
       {4.64e-08, 2.55e-11, 9.18e-13}},
      {{1.00e+00, 1.11e+00, 1.32e+00},
       {3.22e-02, 2.41e-03, 1.52e-04},
       {3.38e-03, 2.78e-04, 1.79e-05},
       {3.66e-04, 1.68e-05, 1.14e-06},
       {2.60e-05, 2.39e-07, 9.94e-09},
       {3.36e-06, 1.58e-08, 7.18e-11},
       {5.18e-08, 2.49e-11, 8.42e-13}}}},
    {{.name = "coulomb"},
     2,
     2,
     {{{7.99e-02, 3.04e-02, 1.45e-02},
       {9.99e-03, 1.04e-03, 1.31e-04},
       {9.52e-04, 2.57e-05, 1.08e-06},
       {1.44e-04, 1.32e-06, 2.93e-08},
       {1.93e-05, 6.81e-08, 1.22e-09},
       {4.23e-06, 5.18e-09, 3.53e-11},
       {1.81e-07, 2.18e-11, 6.51e-13}},
      {{7.80e-02, 2.98e-02, 1.44e-02},
       {7.25e-03, 3.13e-04, 2.83e-05},
       {1.11e-03, 3.71e-05, 1.41e-06},
       {1.68e-04, 2.33e-06, 6.84e-08},
       {2.06e-05, 7.19e-08, 1.30e-09},
       {4.56e-06, 5.33e-09, 2.62e-11},
       {1.98e-07, 2.10e-11, 6.67e-13}}}},
    {{.name = "biharmonic"},
     2,
     -1,
     {{{1.00e+00, 8.58e-01, 3.48e+00},
       {1.88e-01, 2.09e-01, 2.50e-01},
       {4.09e-03, 3.29e-03, 3.28e-03},
       {2.29e-04, 4.40e-05, 9.96e-06},
       {1.98e-05, 1.24e-06, 1.81e-07},
       {1.83e-06, 3.83e-08, 1.42e-09},
       {2.64e-08, 1.27e-10, 5.49e-12}},
      {{9.97e-01, 8.63e-01, 3.48e+00},
       {1.85e-01, 2.44e-01, 2.98e-01},
       {4.20e-03, 3.45e-03, 3.33e-03},
       {1.53e-04, 4.78e-05, 1.46e-05},
       {2.21e-05, 1.79e-06, 2.15e-07},
       {2.39e-06, 1.37e-07, 8.51e-09},
       {2.74e-08, 1.18e-10, 3.89e-12}}}},
    {{.name = "poisson"},
     3,
     2,
     {{{1.35e-01, 5.10e-02, 2.46e-02},
       {2.67e-02, 3.05e-03, 4.20e-04},
       {5.15e-03, 1.62e-04, 5.68e-06},
       {9.77e-04, 7.95e-06, 1.92e-07},
       {1.84e-04, 5.87e-07, 1.11e-08},
       {3.57e-05, 5.46e-08, 4.56e-10},
       {1.77e-06, 2.73e-10, 1.64e-12}},
      {{1.27e-01, 4.92e-02, 2.42e-02},
       {1.83e-02, 1.03e-03, 4.04e-05},
       {5.73e-03, 1.71e-04, 6.03e-06},
       {1.06e-03, 1.87e-05, 5.60e-07},
       {1.94e-04, 1.00e-06, 1.73e-08},
       {3.86e-05, 5.22e-08, 3.16e-10},
       {2.01e-06, 2.84e-10, 1.93e-12}}}},
    {{.name = "biharmonic"},
     3,
     0,
     {{{1.00e+00, 1.12e+00, 1.73e+00},
       {1.21e-01, 8.75e-02, 4.94e-02},
       {9.50e-03, 3.33e-03, 1.33e-03},
       {7.48e-04, 7.51e-05, 8.83e-06},
       {1.44e-04, 3.78e-06, 3.89e-07},
       {2.83e-05, 2.83e-07, 1.03e-08},
       {1.05e-06, 1.29e-09, 5.74e-12}},
      {{9.99e-01, 1.09e+00, 1.71e+00},
       {1.23e-01, 6.70e-02, 3.07e-02},
       {9.74e-03, 3.42e-03, 1.40e-03},
       {1.04e-03, 1.73e-04, 2.21e-05},
       {1.43e-04, 8.40e-06, 6.36e-07},
       {3.09e-05, 3.78e-07, 1.02e-08},
       {1.18e-06, 1.51e-09, 1.03e-11}}}},
    {{.name = "dipolar", .dipole = {0, 0, 1}}, 3, 2, {{{0}}}},
};

/* Below this, errors are near the floor that ρ₁ at the faces sets. */
static const PetscReal FLOOR = 1e-10;

static PetscErrorCode Converge(Fixture *fixture, const Experiment *e, int method, int o,
                               PetscInt expansions)
{
  PetscFunctionBegin;
  const int m = (int)ORDERS[o], order = m + (int)e->rate;
  PetscReal error[3] = {0, 0, 0};
  char name[64];
  snprintf(name, sizeof(name), "%dD %s, %s, m = %d", (int)e->dim, e->kernel.name, METHODS[method],
           m);
  for (int s = 0; s < expansions; s++) {
    const PetscReal expected = e->error[method][o][s];
    PetscCall(UseMethod(fixture->A, METHODS[method], m, 1 << s));
    PetscCall(ProductError(fixture, &error[s]));
    if (expected >= FLOOR)
      PetscCall(CheckBelow(fabs(error[s] / expected - 1), 0.05, "%s, S = %d", name, 1 << s));
    else if (expected > 0)
      PetscCall(CheckBelow(error[s], 3 * expected, "%s, S = %d", name, 1 << s));
  }
  for (int s = 1; order > 0 && s < expansions && (s == 1 || error[s] >= FLOOR); s++) {
    const PetscReal measured = log2(error[0] / error[s]) / s;
    PetscCall(CheckTrue(measured >= order, "%s: order %.2f up to S = %d, the paper's is %d", name,
                        measured, 1 << s, order));
  }
  const int diverges = m < 0 ? e->rate <= 1 : order <= 0;
  PetscCall(CheckWarning(fixture->A, diverges ? "cannot converge" : NULL, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The paper's error leaves out the nodes within ½ of a face. */
static PetscErrorCode InnerError(Fixture *fixture, PetscReal *error)
{
  PetscFunctionBegin;
  Vec coordinates;
  const PetscScalar *x;
  PetscScalar *phi, *exact;
  PetscInt count;
  const PetscInt dim = fixture->grid.dim;
  PetscCall(MatMult(fixture->A, fixture->rho, fixture->phi));
  PetscCall(DMGetCoordinates(fixture->da, &coordinates));
  PetscCall(VecGetLocalSize(fixture->phi, &count));
  PetscCall(VecGetArrayRead(coordinates, &x));
  PetscCall(VecGetArrayPair(fixture->phi, fixture->exact, &phi, &exact));
  for (PetscInt i = 0; i < count * dim; i++)
    if (PetscAbsScalar(x[i]) > 15.6) phi[i / dim] = exact[i / dim];
  PetscCall(VecRestoreArrayPair(fixture->phi, fixture->exact, &phi, &exact));
  PetscCall(VecRestoreArrayRead(coordinates, &x));
  PetscCall(RelativeError(fixture->phi, fixture->exact, error));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Yukawa(PetscInt dim)
{
  PetscFunctionBegin;
  /* The paper's other entries are round-off. */
  static const PetscReal TABLE[2][2] = {{1.9058e-07, 5.3590e-13}, {8.2316e-08, 2.8871e-13}};
  Fixture fixture;
  PetscCall(CubeCreate(dim, 128, 16, PETSC_SQRT2, (const PetscReal[]){0, 0, 0}, &fixture));
  for (int screening = 1; screening <= 3; screening++) {
    PetscCall(UseKernel(&fixture, &(TestKernel){.name = "yukawa", .screening = screening}));
    for (int S = 1; S <= (dim == 2 ? 3 : 2); S++) {
      PetscReal error = NAN;
      PetscCall(UseMethod(fixture.A, "sp", -1, S));
      PetscCall(InnerError(&fixture, &error));
      if (S == 1 && screening < 3)
        PetscCall(CheckBelow(fabs(error / TABLE[dim - 2][screening - 1] - 1), 1e-3,
                             "Yukawa's table, lambda = %d: %.4e", screening, error));
      else PetscCall(CheckBelow(error, 1e-14, "Yukawa's table, lambda = %d, S = %d", screening, S));
    }
  }
  PetscCall(FixtureDestroy(&fixture));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscInt dim = 2, expansions = 2;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dim", &dim, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-expansions", &expansions, NULL));
  Fixture fixture;
  PetscCall(PaperCreate(dim, &fixture));
  for (size_t e = 0; e < PETSC_STATIC_ARRAY_LENGTH(EXPERIMENTS); e++) {
    if (EXPERIMENTS[e].dim != dim) continue;
    PetscCall(UseKernel(&fixture, &EXPERIMENTS[e].kernel));
    for (int method = 0; method < 2; method++)
      for (int o = 0; o < ORDER_COUNT; o++)
        /* The dipolar source has no moments to match below the second. */
        if (EXPERIMENTS[e].error[0][0][0] > 0 || ORDERS[o] >= 1)
          PetscCall(Converge(&fixture, &EXPERIMENTS[e], method, o, PetscMin(expansions, 3)));
  }
  PetscCall(FixtureDestroy(&fixture));
  PetscCall(Yukawa(dim));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
