/* Every method with every kernel, with default options on uneven grids, against quadrature. */
// test: ranks=3 quick -dim 1
// test: ranks=2 -dim 2
// test: ranks=1 -dim 3
#include "support/methods.h"

#include <string.h>

typedef struct {
  TestKernel kernel;
  PetscInt lowest, highest; /* dimensions */
} Kernel;

static const Kernel KERNELS[] = {
    {{.name = "poisson"}, 1, 3},
    {{.name = "coulomb"}, 2, 2},
    {{.name = "biharmonic"}, 2, 3},
    {{.name = "yukawa", .screening = 0.4}, 1, 3},
    {{.name = "yukawa", .screening = 1e-12}, 1, 2},
    {{.name = "yukawa", .screening = 30}, 1, 2},
    {{.name = "riesz", .exponent = 1.1}, 2, 3},
    {{.name = "dipolar", .dipole = {1, -2, 3}, .dipole2 = {0.8, 0.4, -0.1}}, 3, 3},
};

typedef struct {
  const char *name;
  PetscReal bound, gradient_bound;
} Method;

static const Method METHODS[] = {
    {"sp", 1e-10, 2e-10},
    {"fs", 1e-11, 1e-10},
    {"fs_tensor", 1e-11, 1e-10},
    {"ktm", 1e-13, 1e-12},
};

/* The exact potential and its gradient are found once for all the methods. */
static PetscErrorCode CheckKernel(Fixture *f, const TestKernel *kernel)
{
  PetscFunctionBegin;
  const PetscInt dim = f->grid.dim;
  Vec *gradient, *exact;
  PetscCall(UseKernel(f, kernel));
  PetscCall(VecDuplicateVecs(f->phi, dim, &gradient));
  PetscCall(VecDuplicateVecs(f->phi, dim, &exact));
  for (PetscInt a = 0; a < dim; a++)
    PetscCall(ExactPotential(&f->grid, kernel, f->count, f->density, a, exact[a]));
  for (const Method *m = METHODS; m < METHODS + PETSC_STATIC_ARRAY_LENGTH(METHODS); m++) {
    const int ktm = !strcmp(m->name, "ktm");
    if (ktm && !strcmp(kernel->name, "riesz")) continue;
    char name[64];
    snprintf(name, sizeof(name), "%s, %s (%g)", m->name, kernel->name, kernel->screening);
    PetscCall(MatFreeSpaceSetMethod(f->A, m->name));
    PetscCall(MatMult(f->A, f->rho, f->phi));
    PetscCall(CheckClose(f->phi, f->exact, m->bound, "%s", name));
    PetscCall(CheckWarning(f->A, NULL, name));
    /* In 1D the truncated symbol carries U's constant 1/(2λ), whose round-off swamps the slope. */
    if (ktm && dim == 1 && kernel->screening > 0 && kernel->screening < 1e-3) continue;
    PetscCall(MatFreeSpaceMultGradient(f->A, f->rho, gradient));
    for (PetscInt a = 0; a < dim; a++)
      PetscCall(
          CheckClose(gradient[a], exact[a], m->gradient_bound, "%s, d/d%c", name, (int)('x' + a)));
  }
  PetscCall(VecDestroyVecs(dim, &gradient));
  PetscCall(VecDestroyVecs(dim, &exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  TestGrid grid = {
      .dim = 2, .size = {63, 66, 60}, .spacing = {0.25, 0.24, 0.26}, .center = {-3, -7, 2}};
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dim", &grid.dim, NULL));
  grid.dof = grid.dim < 3 ? 2 : 1;
  const Gaussian density[] = {{1, {-2.6, -7.3, 2.2}, {0.8, 0.7, 0.75}, 0},
                              {-0.6, {-3.5, -6.6, 1.7}, {0.7, 0.8, 0.7}, grid.dof - 1}};
  Fixture fixture;
  PetscCall(FixtureCreate(&grid, &fixture));
  PetscCall(FixtureSetDensity(&fixture, grid.dof, density));
  for (const Kernel *k = KERNELS; k < KERNELS + PETSC_STATIC_ARRAY_LENGTH(KERNELS); k++)
    if (grid.dim >= k->lowest && grid.dim <= k->highest)
      PetscCall(CheckKernel(&fixture, &k->kernel));
  PetscCall(FixtureDestroy(&fixture));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
