/* The cell basis against uniform boxes, and the lattice basis against its stencil. */
// test: ranks=1,3 quick
#include "support/nodes.h"

/* A box of density 1 on the cells from `low` to `high`. */
typedef struct {
  const TestGrid *grid;
  PetscInt low[3], high[3];
  PetscReal screening; /* in 1D */
  PetscInt derivative;
} Box;

static PetscReal Inside(const PetscInt node[3], const void *context)
{
  const Box *box = context;
  for (PetscInt a = 0; a < box->grid->dim; a++)
    if (node[a] < box->low[a] || node[a] > box->high[a]) return 0;
  return 1;
}

/* The function whose mixed derivative along all axes is U. */
static long double Primitive(const Box *box, const long double x[3])
{
  const long double pi = acosl(-1), r = sqrtl(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]);
  const long double lambda = box->screening;
  long double sum = 0;
  if (lambda > 0) return copysignl(expm1l(-lambda * r), x[0]) / (2 * lambda * lambda);
  if (box->grid->dim == 1) return -x[0] * r / 4;
  if (box->grid->dim == 2)
    return -(x[0] * x[1] * (2 * logl(r) - 3) + x[0] * x[0] * atanl(x[1] / x[0]) +
             x[1] * x[1] * atanl(x[0] / x[1])) /
           (4 * pi);
  for (int a = 0; a < 3; a++) {
    const long double u = x[a], v = x[(a + 1) % 3], w = x[(a + 2) % 3];
    sum += v * w * asinhl(u / hypotl(v, w)) - u * u * atanl(v * w / (u * r)) / 2;
  }
  return sum / (4 * pi);
}

static long double BoxPotential(const Box *box, const PetscInt node[3])
{
  long double sum = 0;
  for (int corner = 0; corner < 1 << box->grid->dim; corner++) {
    long double x[3] = {0, 0, 0}, sign = 1;
    for (PetscInt a = 0; a < box->grid->dim; a++) {
      const int upper = corner >> a & 1;
      x[a] = ((upper ? box->high[a] + 0.5L : box->low[a] - 0.5L) - node[a]) * box->grid->spacing[a];
      sign *= upper ? 1 : -1;
    }
    sum += sign * Primitive(box, x);
  }
  return sum;
}

/* The potential, or its centred difference. */
static PetscReal Exact(const PetscInt node[3], const void *context)
{
  const Box *box = context;
  if (box->derivative == NO_DERIVATIVE) return (PetscReal)BoxPotential(box, node);
  PetscInt before[3] = {node[0], node[1], node[2]}, after[3] = {node[0], node[1], node[2]};
  before[box->derivative]--;
  after[box->derivative]++;
  return (PetscReal)((BoxPotential(box, after) - BoxPotential(box, before)) /
                     (2 * box->grid->spacing[box->derivative]));
}

/* The box touches faces of the grid, which no density may do in the spectral basis. */
static PetscErrorCode UniformBox(const TestGrid *grid, PetscReal screening)
{
  PetscFunctionBegin;
  Box box = {grid, {0, 2, 1}, {4, grid->size[1] - 1, 3}, screening, NO_DERIVATIVE};
  Fixture f;
  Vec *gradient;
  PetscCall(FixtureCreate(grid, &f));
  PetscCall(VecDuplicateVecs(f.phi, grid->dim, &gradient));
  PetscCall(FixtureSetKernel(&f, &(TestKernel){.name = "yukawa", .screening = screening}));
  PetscCall(MatFreeSpaceSetBasis(f.A, FREESPACE_BASIS_CELL));
  PetscCall(FillNodes(f.rho, Inside, &box));
  PetscCall(FillNodes(f.exact, Exact, &box));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(
      CheckClose(f.phi, f.exact, 1e-13, "a %dD box, screening %g", (int)grid->dim, screening));
  PetscCall(MatFreeSpaceMultGradient(f.A, f.rho, gradient));
  for (box.derivative = 0; box.derivative < grid->dim; box.derivative++) {
    PetscCall(FillNodes(f.exact, Exact, &box));
    PetscCall(CheckClose(gradient[box.derivative], f.exact, 1e-12, "its centred difference"));
  }
  PetscCall(VecDestroyVecs(grid->dim, &gradient));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first value is the integral of 1/(4πr) over a unit cube, and the second Watson's integral
   for the cubic lattice. */
static PetscErrorCode OneNode(FreeSpaceBasis basis, PetscReal expected)
{
  PetscFunctionBegin;
  const TestGrid grid = {.dim = 3, .size = {40, 6, 6}, .spacing = {1, 1, 1}};
  Fixture f;
  Vec *gradient;
  WholeField field;
  PetscReal value = NAN, worst = 0;
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(VecDuplicateVecs(f.phi, 3, &gradient));
  PetscCall(MatFreeSpaceSetBasis(f.A, basis));
  PetscCall(FillNodes(f.rho, Inside, &(Box){.grid = &grid, .low = {20, 3, 3}, .high = {20, 3, 3}}));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(MiddleValue(&grid, f.phi, &value));
  PetscCall(CheckBelow(fabs(value - expected), 1e-13, "one node's own potential"));
  PetscCall(MatFreeSpaceMultGradient(f.A, f.rho, gradient));
  PetscCall(GatherField(&grid, gradient[0], &field));
  for (PetscInt r = 10; r <= 20; r++)
    worst = PetscMax(
        worst, fabs(4 * PETSC_PI * r * r * FieldAt(&field, (const PetscInt[]){20 - r, 3, 3}) - 1));
  PetscCall(CheckBelow(worst, 0.02, "its field is Coulomb's from ten nodes on"));
  PetscCall(PetscFree(field.values));
  PetscCall(VecDestroyVecs(3, &gradient));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const TestGrid *grid;
  WholeField phi, gradient[3];
  PetscReal screening;
} Stencil;

/* Past a free face, the neighbour's value follows from the centred difference there. */
static PetscReal Neighbour(const Stencil *s, const PetscInt node[3], PetscInt a, int side)
{
  const PetscInt size = s->grid->size[a];
  PetscInt other[3] = {node[0], node[1], node[2]};
  const int outside = !s->grid->wraps[a] && (node[a] + side < 0 || node[a] + side == size);
  other[a] = (node[a] + (outside ? -side : side) + size) % size;
  return FieldAt(&s->phi, other) +
         (outside ? 2 * side * s->grid->spacing[a] * FieldAt(&s->gradient[a], node) : 0);
}

static PetscReal ApplyStencil(const PetscInt node[3], const void *context)
{
  const Stencil *s = context;
  const PetscReal here = FieldAt(&s->phi, node);
  PetscReal sum = PetscSqr(s->screening) * here;
  for (PetscInt a = 0; a < s->grid->dim; a++)
    sum += (2 * here - Neighbour(s, node, a, -1) - Neighbour(s, node, a, 1)) /
           PetscSqr(s->grid->spacing[a]);
  return sum;
}

static PetscErrorCode Noise(const TestGrid *grid, PetscReal screening)
{
  PetscFunctionBegin;
  Fixture f;
  Vec *gradient;
  Stencil stencil = {.grid = grid, .screening = screening};
  PetscInt periodic = 0, nodes;
  PetscScalar sum;
  PetscCall(PeriodicCreate(grid, &f));
  PetscCall(VecDuplicateVecs(f.phi, grid->dim, &gradient));
  PetscCall(FixtureSetKernel(&f, &(TestKernel){.name = "yukawa", .screening = screening}));
  PetscCall(MatFreeSpaceSetBasis(f.A, FREESPACE_BASIS_LATTICE));
  PetscCall(VecSetRandom(f.rho, NULL));
  PetscCall(VecRealPart(f.rho));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(MatFreeSpaceMultGradient(f.A, f.rho, gradient));
  PetscCall(GatherField(grid, f.phi, &stencil.phi));
  for (PetscInt a = 0; a < grid->dim; a++) {
    PetscCall(GatherField(grid, gradient[a], &stencil.gradient[a]));
    periodic += grid->wraps[a];
  }
  PetscCall(FillNodes(f.exact, ApplyStencil, &stencil));
  PetscCall(VecSum(f.rho, &sum));
  PetscCall(VecGetSize(f.rho, &nodes));
  if (periodic == grid->dim && screening == 0) PetscCall(VecShift(f.rho, -sum / nodes));
  PetscCall(CheckClose(f.exact, f.rho, 1e-11,
                       "the %dD stencil gives back noise; %d periodic, screening %g",
                       (int)grid->dim, (int)periodic, screening));
  for (PetscInt a = 0; a < grid->dim; a++) PetscCall(PetscFree(stencil.gradient[a].values));
  PetscCall(PetscFree(stencil.phi.values));
  PetscCall(VecDestroyVecs(grid->dim, &gradient));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cells that are uniform along the periodic y, and repeat in x every four nodes. A periodic box
   gives what a long free one has in its middle, as the screening hides the ends. */
static PetscReal Stripes(const PetscInt node[3], PETSC_UNUSED const void *context)
{
  return 1 + node[0] % 4 * (node[0] % 4 - 2.5);
}

static PetscErrorCode PeriodicCells(void)
{
  PetscFunctionBegin;
  const TestGrid grids[2] = {
      {.dim = 2, .size = {8, 3}, .spacing = {0.5, 0.1}, .wraps = {PETSC_TRUE, PETSC_TRUE}},
      {.dim = 1, .size = {200}, .spacing = {0.5}}};
  PetscReal value[2] = {NAN, NAN};
  for (int i = 0; i < 2; i++) {
    Fixture f;
    PetscCall(PeriodicCreate(&grids[i], &f));
    PetscCall(SetOptions(f.A, "kernel yukawa basis cell"));
    PetscCall(FillNodes(f.rho, Stripes, NULL));
    PetscCall(MatMult(f.A, f.rho, f.phi));
    PetscCall(MiddleValue(&grids[i], f.phi, &value[i]));
    PetscCall(FixtureDestroy(&f));
  }
  PetscCall(CheckBelow(fabs(value[0] / value[1] - 1), 1e-13, "periodic cells"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A box of cells is the same box on a grid three times as fine, whatever the kernel. */
static PetscErrorCode Refined(PetscInt dim, const char options[])
{
  PetscFunctionBegin;
  PetscReal value[2] = {NAN, NAN};
  for (int i = 0; i < 2; i++) {
    const PetscInt m = 1 + 2 * i;
    const TestGrid grid = {
        .dim = dim, .size = {7 * m, 5 * m, 5 * m}, .spacing = {0.3 / m, 0.2 / m, 0.5 / m}};
    Fixture f;
    PetscCall(FixtureCreate(&grid, &f));
    PetscCall(MatFreeSpaceSetBasis(f.A, FREESPACE_BASIS_CELL));
    PetscCall(SetOptions(f.A, options));
    PetscCall(FillNodes(
        f.rho, Inside,
        &(Box){.grid = &grid, .low = {m, 0, m}, .high = {5 * m - 1, 3 * m - 1, 5 * m - 1}}));
    PetscCall(MatMult(f.A, f.rho, f.phi));
    PetscCall(MiddleValue(&grid, f.phi, &value[i]));
    PetscCall(FixtureDestroy(&f));
  }
  PetscCall(
      CheckBelow(fabs(value[0] / value[1] - 1), 1e-12, "finer cells, %dD %s", (int)dim, options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  for (PetscInt dim = 1; dim <= 3; dim++) {
    TestGrid grid = {.dim = dim, .size = {16, 9, 11}, .spacing = {0.3, 0.2, 0.7}};
    PetscCall(UniformBox(&grid, 0));
    if (dim == 1) PetscCall(UniformBox(&grid, 0.4));
    if (dim == 1) PetscCall(UniformBox(&grid, 30));
    for (int mask = 0; mask < 1 << dim; mask++) {
      for (int a = 0; a < dim; a++) grid.wraps[a] = (PetscBool)(mask >> a & 1);
      PetscCall(Noise(&grid, 0));
      PetscCall(Noise(&grid, mask % 2 ? 0.3 : 40));
    }
  }
  PetscCall(
      UniformBox(&(TestGrid){.dim = 3, .size = {12, 9, 8}, .spacing = {1e-6, 2e-6, 1e-3}}, 0));
  PetscCall(UniformBox(&(TestGrid){.dim = 2, .size = {300, 5}, .spacing = {1, 2}}, 0));
  PetscCall(OneNode(FREESPACE_BASIS_CELL, 0.1894005387092));
  PetscCall(OneNode(FREESPACE_BASIS_LATTICE, 0.2527310098587));
  PetscCall(PeriodicCells());
  PetscCall(Refined(3, "kernel yukawa screening 2"));
  PetscCall(Refined(3, "kernel riesz exponent 2.99"));
  PetscCall(Refined(3, "kernel erfc screening 3"));
  PetscCall(Refined(3, "kernel biharmonic"));
  PetscCall(Refined(2, "kernel biharmonic"));
  PetscCall(Refined(2, "kernel coulomb"));
  PetscCall(Refined(2, "kernel erf"));
  PetscCall(Refined(1, "confinement 0.01,0.1"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
