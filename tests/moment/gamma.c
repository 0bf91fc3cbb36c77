/* Moments against closed forms, γ against the paper's two tables, and ρ₁ and φ₁ against a density
   that lies in the span of the Gaussian's derivatives. */
// test: ranks=1,3 quick -dim 1
// test: ranks=1,3 quick -dim 2
// test: ranks=2 -dim 3
#include "support/methods.h"

enum { ORDER = 4, SIDE = ORDER + 1, DOF = 2 };
static const PetscReal SIGMA = 1.3, CENTER[3] = {0.3, -0.2, 0.1};

#define AT(array, x, y, z) PetscRealPart((array)[(((z)*SIDE + (y)) * SIDE + (x)) * DOF + 1])

/* ∫ (x − center)^n exp(−(x − c)²/2s²) dx, by M_(n+1) = μ M_n + n s² M_(n−1). */
static PetscReal AxisMoment(const Gaussian *g, int axis, int n)
{
  const PetscReal s = g->width[axis], mean = g->center[axis] - CENTER[axis];
  PetscReal moment = sqrt(2 * PETSC_PI) * s, previous = 0;
  for (int i = 0; i < n; i++) {
    const PetscReal next = mean * moment + i * s * s * previous;
    previous = moment;
    moment = next;
  }
  return moment;
}

static PetscReal MomentError(const Gaussian *g, PetscInt dim, const PetscScalar P[])
{
  PetscReal error = 0;
  for (int i = 0; i < (dim == 1 ? SIDE : dim == 2 ? SIDE * SIDE : SIDE * SIDE * SIDE); i++) {
    const int alpha[3] = {i % SIDE, i / SIDE % SIDE, i / SIDE / SIDE};
    PetscReal exact = alpha[0] + alpha[1] + alpha[2] <= ORDER ? g->amplitude : 0;
    for (int a = 0; a < PetscMin(dim, 3); a++) exact *= AxisMoment(g, a, alpha[a]);
    error += fabs(PetscRealPart(P[i * DOF + 1]) - exact) / (1 + fabs(exact));
  }
  return error;
}

static PetscReal Distance(size_t count, const PetscReal pairs[][2])
{
  PetscReal sum = 0;
  for (size_t i = 0; i < count; i++) sum += fabs(pairs[i][0] / pairs[i][1] - 1);
  return sum;
}

static PetscReal Table2D(const PetscScalar moments[], const PetscScalar gamma[])
{
#define P(x, y) AT(moments, x, y, 0)
#define G(x, y) AT(gamma, x, y, 0)
  const PetscReal s2 = SIGMA * SIGMA, s4 = s2 * s2;
  const PetscReal pairs[][2] = {
      {G(0, 0), P(0, 0)},
      {G(0, 1), -P(0, 1)},
      {G(1, 0), -P(1, 0)},
      {G(0, 2), (P(0, 2) - s2 * G(0, 0)) / 2},
      {G(1, 1), P(1, 1)},
      {G(2, 0), (P(2, 0) - s2 * G(0, 0)) / 2},
      {G(0, 3), (-P(0, 3) - 3 * s2 * G(0, 1)) / 6},
      {G(1, 2), (-P(1, 2) - s2 * G(1, 0)) / 2},
      {G(2, 1), (-P(2, 1) - s2 * G(0, 1)) / 2},
      {G(3, 0), (-P(3, 0) - 3 * s2 * G(1, 0)) / 6},
      {G(0, 4), (P(0, 4) - 3 * s4 * G(0, 0) - 12 * s2 * G(0, 2)) / 24},
      {G(1, 3), (P(1, 3) - 3 * s2 * G(1, 1)) / 6},
      {G(2, 2), (P(2, 2) - s4 * G(0, 0) - 2 * s2 * G(2, 0) - 2 * s2 * G(0, 2)) / 4},
      {G(3, 1), (P(3, 1) - 3 * s2 * G(1, 1)) / 6},
      {G(4, 0), (P(4, 0) - 3 * s4 * G(0, 0) - 12 * s2 * G(2, 0)) / 24},
  };
  return Distance(PETSC_STATIC_ARRAY_LENGTH(pairs), pairs);
#undef P
#undef G
}

static PetscReal Table3D(const PetscScalar moments[], const PetscScalar gamma[])
{
#define P(x, y, z) AT(moments, x, y, z)
#define G(x, y, z) AT(gamma, x, y, z)
  const PetscReal s2 = SIGMA * SIGMA;
  const PetscReal pairs[][2] = {
      {G(0, 0, 0), P(0, 0, 0)},
      {G(0, 0, 1), -P(0, 0, 1)},
      {G(0, 1, 0), -P(0, 1, 0)},
      {G(1, 0, 0), -P(1, 0, 0)},
      {G(0, 0, 2), (P(0, 0, 2) - s2 * G(0, 0, 0)) / 2},
      {G(0, 1, 1), P(0, 1, 1)},
      {G(0, 2, 0), (P(0, 2, 0) - s2 * G(0, 0, 0)) / 2},
      {G(1, 0, 1), P(1, 0, 1)},
      {G(1, 1, 0), P(1, 1, 0)},
      {G(2, 0, 0), (P(2, 0, 0) - s2 * G(0, 0, 0)) / 2},
      {G(0, 0, 3), (-P(0, 0, 3) - 3 * s2 * G(0, 0, 1)) / 6},
      {G(0, 1, 2), (-P(0, 1, 2) - s2 * G(0, 1, 0)) / 2},
      {G(0, 2, 1), (-P(0, 2, 1) - s2 * G(0, 0, 1)) / 2},
      {G(0, 3, 0), (-P(0, 3, 0) - 3 * s2 * G(0, 1, 0)) / 6},
      {G(1, 0, 2), (-P(1, 0, 2) - s2 * G(1, 0, 0)) / 2},
      {G(1, 1, 1), -P(1, 1, 1)},
      {G(1, 2, 0), (-P(1, 2, 0) - s2 * G(1, 0, 0)) / 2},
      {G(2, 0, 1), (-P(2, 0, 1) - s2 * G(0, 0, 1)) / 2},
      {G(2, 1, 0), (-P(2, 1, 0) - s2 * G(0, 1, 0)) / 2},
      {G(3, 0, 0), (-P(3, 0, 0) - 3 * s2 * G(1, 0, 0)) / 6},
  };
  return Distance(PETSC_STATIC_ARRAY_LENGTH(pairs), pairs);
#undef P
#undef G
}

static PetscErrorCode Tables(PetscInt dim)
{
  PetscFunctionBegin;
  const TestGrid grid = {.dim = dim, .size = {45, 70, 41}, .spacing = {0.5, 0.3, 0.5}, .dof = DOF};
  const Gaussian density[] = {{3, {0, 0, 0}, {1, 1, 1}, 0},
                              {0.7, {1, 0.6, -0.8}, {1, 0.8, 0.9}, 1}};
  PetscScalar P[SIDE * SIDE * SIDE * DOF], gamma[SIDE * SIDE * SIDE * DOF];
  Fixture f;
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(FixtureSetDensity(&f, 2, density));
  PetscCall(MatFreeSpaceSetSigma(f.A, SIGMA));
  PetscCall(MatFreeSpaceSetCenter(f.A, CENTER));
  PetscCall(MatFreeSpaceComputeMoments(f.A, f.rho, ORDER, P, gamma));
  PetscCall(CheckBelow(MomentError(&density[1], dim, P), 1e-12, "moments of a Gaussian"));
  if (dim > 1)
    PetscCall(CheckBelow((dim == 2 ? Table2D : Table3D)(P, gamma), 1e-11, "the paper's table"));
  PetscCall(CheckRefused(MatFreeSpaceComputeMoments(f.A, f.rho, 25, P, NULL), "from 0 to 24"));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A shifted Gaussian of width σ is Σ (−shift)^α ∂^α G / α!, so at a high order ρ₁ is all of it and
   S = 1 is enough. The centres put the mirror on a node, between two, off the middle and nowhere;
   in 3D the last leaves too much to store. */
static PetscErrorCode HighOrders(PetscInt dim)
{
  PetscFunctionBegin;
  const TestGrid grid = {
      .dim = dim, .size = {dim == 3 ? 64 : 70, 65, 66}, .spacing = {0.35, 0.35, 0.35}};
  const Gaussian density = {1, {0.7, -0.5, 0.4}, {1, 1, 1}, 0};
  const PetscReal centers[][3] = {
      {0, 0, 0}, {0.525, -0.35, 0.35}, {-0.35, 0.175, -0.175}, {0.1, 0.2, 0.3}};
  Fixture f;
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(FixtureSetDensity(&f, 1, &density));
  PetscCall(UseKernel(&f, &(TestKernel){.name = "poisson"}));
  PetscCall(MatFreeSpaceSetSigma(f.A, 1));
  for (int c = 0; c < 4; c++) {
    const int order = c == 1 ? 16 : c == 2 ? 24 : 19;
    PetscReal error = NAN;
    PetscCall(MatFreeSpaceSetCenter(f.A, centers[c]));
    PetscCall(UseMethod(f.A, c % 2 ? "sp" : "fs", order, 1));
    PetscCall(ProductError(&f, &error));
    PetscCall(CheckBelow(error, 1e-13, "order %d about center %d", order, c));
  }
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscInt dim = 2;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dim", &dim, NULL));
  PetscCall(Tables(dim));
  PetscCall(HighOrders(dim));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
