/* Every mix of free and periodic axes, with every kernel that has a mean over them. The densities
   are charged and lie across the periodic faces. */
// test: ranks=1 quick -dim 2
// test: ranks=2,3,6 quick -dim 2 -few
// test: ranks=1 -dim 3
// test: ranks=4,5 -dim 3 -few
#include "support/nodes.h"

#include <string.h>

typedef struct {
  TestKernel kernel;
  PetscInt lowest, highest; /* dimensions */
  PetscInt least_free;      /* axes, unless none is */
} Kernel;

static const Kernel KERNELS[] = {
    {{.name = "poisson"}, 1, 3, 1},
    {{.name = "dipolar", .dipole = {1, -2, 3}, .dipole2 = {0.8, 0.4, -0.1}}, 3, 3, 1},
    {{.name = "yukawa", .screening = 0.05}, 1, 3, 1},
    {{.name = "yukawa", .screening = 9}, 1, 3, 1},
    {{.name = "erf", .screening = 0.7}, 1, 3, 1},
    {{.name = "erfc", .screening = 0.4}, 1, 3, 1},
    {{.name = "coulomb"}, 2, 2, 2},
    {{.name = "biharmonic"}, 2, 3, 2},
    {{.name = "riesz", .exponent = 1.9}, 2, 2, 1},
    {{.name = "riesz", .exponent = 1.9}, 3, 3, 2},
};

static PetscErrorCode CheckSymmetric(Fixture *f, const char name[])
{
  PetscFunctionBegin;
  Vec other;
  PetscScalar forward, backward;
  PetscCall(VecDuplicate(f->rho, &other));
  PetscCall(VecSetRandom(other, NULL));
  PetscCall(MatMult(f->A, f->rho, f->phi));
  PetscCall(VecTDot(f->phi, other, &forward));
  PetscCall(MatMult(f->A, other, f->phi));
  PetscCall(VecTDot(f->phi, f->rho, &backward));
  PetscCall(CheckBelow(PetscAbsScalar(forward / backward - 1), 1e-12, "%s, symmetry", name));
  PetscCall(VecDestroy(&other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Bit a of the mask makes axis a periodic, with that number of nodes. */
static PetscErrorCode Mix(PetscInt dim, int mask, const PetscInt periodic_size[3], size_t kernels)
{
  PetscFunctionBegin;
  TestGrid grid = {
      .dim = dim, .size = {49, 53, 48}, .spacing = {0.25, 0.31, 0.2}, .center = {-3, -7, 2}};
  PetscInt free_axes = dim;
  char name[64] = "";
  for (int a = 0; a < dim; a++) {
    grid.wraps[a] = (PetscBool)(mask >> a & 1);
    if (grid.wraps[a]) grid.size[a] = periodic_size[a];
    free_axes -= grid.wraps[a];
    snprintf(name + strlen(name), 16, "%s%d %s", a ? ", " : "", (int)grid.size[a],
             grid.wraps[a] ? "periodic" : "free");
  }
  Fixture f;
  PetscCall(PeriodicCreate(&grid, &f));
  for (const Kernel *k = KERNELS; k < KERNELS + kernels; k++) {
    if (dim < k->lowest || dim > k->highest) continue;
    if (free_axes && free_axes < k->least_free) {
      PetscCall(FixtureSetKernel(&f, &k->kernel));
      PetscCall(CheckRefused(MatFreeSpaceSetUp(f.A), "no mean over the periodic axes"));
      continue;
    }
    if (!strcmp(k->kernel.name, "biharmonic") && free_axes && !grid.wraps[2]) continue;
    PetscCall(
        CheckPotential(&f, &k->kernel, strcmp(k->kernel.name, "dipolar") ? 1e-13 : 1e-12, name));
    if (periodic_size[dim - 1] > 2 && (dim < 3 || free_axes < 2 || k == KERNELS))
      PetscCall(CheckGradient(&f, &k->kernel, 1e-12, name));
    if (k < KERNELS + 2) PetscCall(CheckSymmetric(&f, name));
  }
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A slab's mode cos(kx) exp(−z²/2s²) has a closed form. On two nodes it is the Nyquist mode. */
typedef struct {
  const TestGrid *grid;
  PetscBool potential;
} Mode;

static PetscReal SlabMode(const PetscInt node[3], const void *context)
{
  const Mode *mode = context;
  const PetscReal *h = mode->grid->spacing, s = 2.8 * h[2], z = (node[2] - 24) * h[2];
  const PetscReal k = 2 * PETSC_PI / (mode->grid->size[0] * h[0]), wave = cos(k * node[0] * h[0]);
  if (!mode->potential) return wave * exp(-z * z / (2 * s * s));
  PetscReal sum = 0;
  for (int sign = -1; sign <= 1; sign += 2)
    sum += exp(k * k * s * s / 2 + sign * k * z) * erfc((k * s + sign * z / s) / PETSC_SQRT2);
  return wave * s * sqrt(2 * PETSC_PI) / (4 * k) * sum;
}

static PetscErrorCode ClosedForm(PetscInt size)
{
  PetscFunctionBegin;
  const TestGrid grid = {.dim = 3,
                         .size = {size, 3, 48},
                         .spacing = {0.9, 0.4, 0.3},
                         .wraps = {PETSC_TRUE, PETSC_TRUE},
                         .ranks = {1, 1, WorldSize()}};
  Fixture f;
  PetscCall(PeriodicCreate(&grid, &f));
  PetscCall(FillNodes(f.rho, SlabMode, &(Mode){&grid, PETSC_FALSE}));
  PetscCall(FillNodes(f.exact, SlabMode, &(Mode){&grid, PETSC_TRUE}));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(CheckClose(f.phi, f.exact, 1e-13, "a slab's mode on %d nodes", (int)size));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* φ(0) for exp(−|x|²/2) and its images with the period 8. The values come from a separate program;
   summing each periodic mode's potential by quadrature recomputes them. */
static PetscErrorCode Stored(int mask, const char options[], PetscReal expected)
{
  PetscFunctionBegin;
  TestGrid grid = {.dim = 3, .spacing = {1.0 / 3, 1.0 / 3, 1.0 / 3}};
  for (int a = 0; a < 3; a++) {
    grid.wraps[a] = (PetscBool)(mask >> a & 1);
    grid.size[a] = grid.wraps[a] ? 24 : 50;
  }
  Fixture f;
  PetscReal value = NAN;
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(FixtureSetDensity(&f, 1, &(Gaussian){.amplitude = 1, .width = {1, 1, 1}}));
  PetscCall(SetOptions(f.A, options));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(MiddleValue(&grid, f.phi, &value));
  PetscCall(CheckBelow(fabs(value - expected), 1e-13, "%s", options));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscInt dim = 3;
  PetscBool few;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dim", &dim, NULL));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-few", &few));
  const size_t all = few ? 1 : PETSC_STATIC_ARRAY_LENGTH(KERNELS);
  for (int mask = 1; mask < 1 << dim; mask++) {
    const int brief = dim == 3 && !few && mask != 3 && mask != 4 && mask != 7;
    PetscCall(Mix(dim, mask, (const PetscInt[]){13, 14, 15}, brief ? 2 : all));
  }
  if (dim == 2) {
    PetscCall(Mix(1, 1, (const PetscInt[]){31, 0, 0}, all));
    PetscCall(Mix(2, 2, (const PetscInt[]){0, 2, 0}, all));
    PetscCall(Mix(2, 1, (const PetscInt[]){211, 3, 0}, all));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ClosedForm(2));
  PetscCall(ClosedForm(7));
  if (few) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Stored(3, "boundary periodic,periodic,free", 0.3889678545607));
  PetscCall(Stored(4, "boundary free,free,periodic", 0.3121269776391));
  PetscCall(Stored(7, "boundary periodic", 0.5708773481123));
  PetscCall(Stored(4, "boundary free,free,periodic kernel dipolar dipole 0,1,0", 0.0176549403584));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
