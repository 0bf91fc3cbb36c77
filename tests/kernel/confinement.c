/* Confined kernels, against the 3D potential of the product density, averaged over the profile. */
// test: ranks=1 -dim 2
// test: ranks=2 -dim 1
#include "support/nodes.h"

enum { ACROSS = 48 }; /* nodes on a confined axis of the 3D grid */

static const TestKernel KERNELS[] = {
    {.name = "poisson"},
    {.name = "dipolar", .dipole = {1, -2, 3}, .dipole2 = {0.8, 0.4, -0.1}},
    {.name = "yukawa", .screening = 0.3},
};

/* The 3D field, and the profile exp(−z²/l²)/(√π l) times the spacing, which is 0.26 l. */
typedef struct {
  WholeField field;
  PetscInt dim;
} Average;

static PetscReal Profile(PetscInt j)
{
  return 0.26 * exp(-PetscSqr(0.26 * (j - 0.5 * ACROSS))) / sqrt(PETSC_PI);
}

static PetscReal Averaged(const PetscInt node[3], const void *context)
{
  const Average *average = context;
  PetscReal sum = 0;
  for (PetscInt k = 0; k < ACROSS; k++) {
    PetscReal line =
        average->dim == 2 ? FieldAt(&average->field, (const PetscInt[]){node[0], node[1], k}) : 0;
    for (PetscInt j = 0; average->dim == 1 && j < ACROSS; j++)
      line += Profile(j) * FieldAt(&average->field, (const PetscInt[]){node[0], j, k});
    sum += Profile(k) * line;
  }
  return sum;
}

static PetscErrorCode Reference(Fixture *f, const PetscReal lengths[2], const TestKernel *kernel,
                                PetscInt derivative)
{
  PetscFunctionBegin;
  TestGrid space = f->grid;
  Gaussian density = f->density[0];
  Average average = {.dim = space.dim};
  for (PetscInt a = space.dim; a < 3; a++) {
    const PetscReal l = lengths[a - space.dim];
    space.size[a] = ACROSS;
    space.spacing[a] = 0.26 * l;
    density.width[a] = l / PETSC_SQRT2;
    density.amplitude /= sqrt(PETSC_PI) * l;
  }
  space.dim = 3;
  DM da;
  Vec phi;
  PetscCall(CreateTestDM(&space, &da));
  PetscCall(DMCreateGlobalVector(da, &phi));
  PetscCall(ExactPotential(&space, kernel, 1, &density, derivative, phi));
  PetscCall(GatherField(&space, phi, &average.field));
  PetscCall(FillNodes(f->exact, Averaged, &average));
  PetscCall(PetscFree(average.field.values));
  PetscCall(VecDestroy(&phi));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(const TestGrid *grid, const PetscReal lengths[2], PetscBool gradient)
{
  PetscFunctionBegin;
  Fixture f;
  Vec *slope;
  PetscCall(PeriodicCreate(grid, &f));
  PetscCall(FixtureSetDensity(&f, 1, f.density));
  PetscCall(VecDuplicateVecs(f.phi, grid->dim, &slope));
  PetscCall(MatFreeSpaceSetConfinement(f.A, lengths));
  for (const TestKernel *k = KERNELS; k < KERNELS + PETSC_STATIC_ARRAY_LENGTH(KERNELS); k++) {
    const int open = !grid->wraps[0] || (grid->dim == 2 && !grid->wraps[1]);
    PetscCall(FixtureSetKernel(&f, k));
    PetscCall(MatMult(f.A, f.rho, f.phi));
    PetscCall(Reference(&f, lengths, k, NO_DERIVATIVE));
    if (!open && k == KERNELS) { /* Û(0) is singular, and counts as zero */
      PetscScalar sum;
      PetscCall(VecSum(f.exact, &sum));
      PetscCall(VecShift(f.exact, -sum / (grid->size[0] * (grid->dim == 2 ? grid->size[1] : 1))));
    }
    PetscCall(CheckClose(f.phi, f.exact, 1e-13, "%s, l = %g, %d periodic", k->name, lengths[0],
                         grid->wraps[0] + grid->wraps[1]));
    if (!gradient) continue;
    PetscCall(MatFreeSpaceMultGradient(f.A, f.rho, slope));
    PetscCall(Reference(&f, lengths, k, 0));
    PetscCall(CheckClose(slope[0], f.exact, 1e-12, "its derivative"));
  }
  PetscCall(VecDestroyVecs(grid->dim, &slope));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* φ(0) for exp(−|x|²/2). The values come from a separate program; quadrature of the 3D symbol times
   exp(−k_z²l²/2) and the density's transform recomputes them. */
static PetscErrorCode Stored(PetscInt dim, const char options[], PetscReal expected)
{
  PetscFunctionBegin;
  const TestGrid grid = {.dim = dim, .size = {56, 56}, .spacing = {0.3, 0.3}};
  Fixture f;
  PetscReal value = NAN;
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(FixtureSetDensity(&f, 1, &(Gaussian){.amplitude = 1, .width = {1, 1}}));
  PetscCall(SetOptions(f.A, options));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(MiddleValue(&grid, f.phi, &value));
  PetscCall(CheckBelow(fabs(value - expected), 1e-12, "%s", options));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  TestGrid grid = {.dim = 2, .size = {49, 48}, .spacing = {0.25, 0.31}};
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dim", &grid.dim, NULL));
  PetscCall(Compare(&grid, (const PetscReal[]){0.6, 0.25}, PETSC_TRUE));
  PetscCall(Compare(&grid, (const PetscReal[]){grid.dim == 2 ? 1e-3 : 40, 0.01}, PETSC_FALSE));
  for (PetscInt a = 0; a < grid.dim; a++) {
    grid.wraps[a] = PETSC_TRUE;
    grid.size[a] = 13;
    PetscCall(Compare(&grid, (const PetscReal[]){0.6, 0.25}, PETSC_FALSE));
  }
  PetscCall(Stored(2, "confinement 0.6 kernel dipolar", 0.2842315801532));
  PetscCall(Stored(2, "confinement 0.6", 0.4624215860936));
  PetscCall(Stored(1, "confinement 0.4 kernel dipolar dipole 1,0,0", -0.591420837381));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
