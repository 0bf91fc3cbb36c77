/* The estimate of the error that an unresolved density causes, against the true error of Gaussians
   from well resolved to badly resolved. -all runs every width at every offset, and -table prints
   each case. */
// test: ranks=1
#include "support/fixture.h"

static PetscBool all;
static PetscBool users; /* the kernel is given by its symbol, which is this one */

static PetscErrorCode YukawaSymbol(PetscReal k, PetscReal *value, PETSC_UNUSED void *context)
{
  *value = 1 / (k * k + 1);
  return PETSC_SUCCESS;
}

/* The extremes of estimate over truth, for the potential and for the gradient. */
typedef struct {
  PetscReal least[2], most[2];
} Ratios;

static PetscErrorCode TrueErrors(Fixture *f, const TestKernel *kernel, PetscReal error[2])
{
  PetscFunctionBegin;
  Vec *gradient;
  PetscReal gaps[2] = {0, 0}, sizes[2] = {0, 0};
  PetscCall(VecDuplicateVecs(f->rho, f->grid.dim, &gradient));
  PetscCall(MatFreeSpaceMultWithGradient(f->A, f->rho, f->phi, gradient));
  for (PetscInt a = NO_DERIVATIVE; a < f->grid.dim; a++) {
    PetscReal size, relative;
    PetscCall(ExactPotential(&f->grid, kernel, f->count, f->density, a, f->exact));
    PetscCall(VecNorm(f->exact, NORM_INFINITY, &size));
    PetscCall(RelativeError(a < 0 ? f->phi : gradient[a], f->exact, &relative));
    gaps[a >= 0] = PetscMax(gaps[a >= 0], relative * size);
    sizes[a >= 0] = PetscMax(sizes[a >= 0], size);
  }
  for (int i = 0; i < 2; i++) error[i] = gaps[i] / sizes[i];
  PetscCall(VecDestroyVecs(f->grid.dim, &gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Compare(Fixture *f, const TestKernel *kernel, Ratios *ratios)
{
  PetscFunctionBegin;
  PetscReal truth[2], estimate[2];
  PetscBool table;
  PetscCall(TrueErrors(f, kernel, truth));
  PetscCall(MatFreeSpaceEstimateError(f->A, f->rho, &estimate[0], &estimate[1]));
  for (int i = 0; i < 2; i++) {
    if (truth[i] < 1e-12 && estimate[i] < 1e-12) continue; /* round-off */
    ratios->least[i] = PetscMin(ratios->least[i], estimate[i] / truth[i]);
    ratios->most[i] = PetscMax(ratios->most[i], estimate[i] / truth[i]);
  }
  PetscCall(PetscOptionsHasName(NULL, NULL, "-table", &table));
  if (table)
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "# width %.2f at %.2f: %.1e x %.2g, %.1e x %.2g\n",
                          f->density->width[0] / f->grid.spacing[0],
                          f->density->center[0] / f->grid.spacing[0], truth[0],
                          estimate[0] / truth[0], truth[1], estimate[1] / truth[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Widths and offsets are in spacings. The Gaussian is narrow on the first `narrow_axes` axes. */
static PetscErrorCode Widths(const TestGrid *grid, const TestKernel *kernel, PetscInt narrow_axes)
{
  PetscFunctionBegin;
  static const PetscReal WIDTHS[] = {0.3, 0.4, 0.5, 0.7, 1, 1.3, 1.6, 2},
                         OFFSETS[] = {0, 0.27, 0.5};
  Fixture f;
  Ratios ratios = {{INFINITY, INFINITY}, {0, 0}};
  PetscCall(FixtureCreate(grid, &f));
  PetscCall(FixtureSetKernel(&f, kernel));
  const FreeSpaceBoundary boundary[] = {(FreeSpaceBoundary)grid->wraps[0],
                                        (FreeSpaceBoundary)grid->wraps[1],
                                        (FreeSpaceBoundary)grid->wraps[2]};
  PetscCall(MatFreeSpaceSetBoundary(f.A, boundary));
  if (users) PetscCall(MatFreeSpaceSetUserKernel(f.A, YukawaSymbol, NULL, NULL));
  for (size_t w = 0; w < PETSC_STATIC_ARRAY_LENGTH(WIDTHS); w++) {
    for (size_t o = 0; o < 3; o++) {
      if (!all && (grid->dim == 3 ? w % 3 != 1 || o != w / 3 : o != (w + 2) % 3)) continue;
      Gaussian g = {.amplitude = -3e5};
      for (PetscInt a = 0; a < grid->dim; a++) {
        g.width[a] = (a < narrow_axes ? WIDTHS[w] : 2) * grid->spacing[a];
        g.center[a] = (OFFSETS[o] - 0.5 * (grid->size[a] % 2)) * grid->spacing[a];
      }
      PetscCall(FixtureSetDensity(&f, 1, &g));
      PetscCall(Compare(&f, kernel, &ratios));
    }
  }
  for (int i = 0; i < 2; i++)
    PetscCall(CheckBelow(PetscMax(ratios.most[i], 1 / ratios.least[i]), 30,
                         "%dD %s, %s: the estimate is %.2g to %.2g times the error", (int)grid->dim,
                         kernel->name, i ? "gradient" : "potential", ratios.least[i],
                         ratios.most[i]));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The errors of many small atoms do not add up at one node. The true error is taken from one. */
static PetscErrorCode ManyAtoms(void)
{
  PetscFunctionBegin;
  const TestKernel kernel = {.name = "yukawa", .screening = 1};
  Fixture f;
  PetscReal truth[2], estimate[2];
  Gaussian atom = {.amplitude = 1, .center = {0.3, 0.2}, .width = {1, 1}};
  PetscCall(FixtureCreate(&(TestGrid){.dim = 2, .size = {128, 128}, .spacing = {1, 1}}, &f));
  PetscCall(FixtureSetKernel(&f, &kernel));
  PetscCall(FixtureSetDensity(&f, 1, &atom));
  PetscCall(TrueErrors(&f, &kernel, truth));
  for (int i = 0; i < 100; i++) {
    atom.center[0] = 11 * (i % 10) - 50 + 2 * sin(i * i);
    atom.center[1] = 11 * (i - i % 10) / 10.0 - 50 + 2 * cos(3 * i * i);
    PetscCall(SampleGaussians(&f.grid, 1, &atom, f.phi));
    PetscCall(VecAXPBY(f.rho, 1, i > 0, f.phi));
  }
  PetscCall(MatFreeSpaceEstimateError(f.A, f.rho, &estimate[0], &estimate[1]));
  for (int i = 0; i < 2; i++)
    PetscCall(CheckBelow(PetscMax(estimate[i] / truth[i], truth[i] / estimate[i]), 5,
                         "a hundred atoms: estimate %.0e", estimate[i]));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Hydrogen's density exp(−2r)/π has the potential (1/r − (1 + 1/r) exp(−2r))/4π. */
static PetscErrorCode Cusp(void)
{
  PetscFunctionBegin;
  Fixture f;
  const PetscScalar *x;
  PetscScalar *rho, *exact;
  Vec coordinates;
  PetscInt count;
  PetscReal truth, estimate;
  const TestGrid grid = {
      .dim = 3, .size = {48, 48, 48}, .spacing = {0.3, 0.3, 0.3}, .center = {0.02, 0.05, 0.11}};
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(DMGetCoordinates(f.da, &coordinates));
  PetscCall(VecGetLocalSize(f.rho, &count));
  PetscCall(VecGetArrayRead(coordinates, &x));
  PetscCall(VecGetArray(f.rho, &rho));
  PetscCall(VecGetArray(f.exact, &exact));
  for (size_t i = 0; i < (size_t)count; i++) {
    const PetscScalar *at = x + 3 * i;
    const PetscReal r = sqrt(PetscRealPart(at[0] * at[0] + at[1] * at[1] + at[2] * at[2]));
    rho[i] = exp(-2 * r) / PETSC_PI;
    exact[i] = (1 / r - (1 + 1 / r) * exp(-2 * r)) / (4 * PETSC_PI);
  }
  PetscCall(VecRestoreArray(f.exact, &exact));
  PetscCall(VecRestoreArray(f.rho, &rho));
  PetscCall(VecRestoreArrayRead(coordinates, &x));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(RelativeError(f.phi, f.exact, &truth));
  PetscCall(MatFreeSpaceEstimateError(f.A, f.rho, &estimate, NULL));
  PetscCall(CheckBelow(PetscMax(estimate / truth, truth / estimate), 30,
                       "a cusp: estimate %.0e, error %.0e", estimate, truth));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  const TestGrid line = {.dim = 1, .size = {1000}, .spacing = {1e-7}};
  const TestGrid plane = {.dim = 2, .size = {32, 33}, .spacing = {0.25, 0.4}};
  const TestGrid cube = {.dim = 3, .size = {32, 32, 32}, .spacing = {0.5, 0.5, 0.5}};
  const TestGrid needle = {.dim = 3, .size = {32, 32, 32}, .spacing = {50, 1, 1}};
  const TestKernel poisson = {.name = "poisson"};
  PetscCall(PetscOptionsHasName(NULL, NULL, "-all", &all));
  PetscCall(Widths(&line, &poisson, 1));
  PetscCall(Widths(&line, &(TestKernel){.name = "yukawa", .screening = 2e8}, 1));
  PetscCall(Widths(&plane, &poisson, 2));
  PetscCall(Widths(&plane, &(TestKernel){.name = "coulomb"}, 1));
  PetscCall(Widths(&plane, &(TestKernel){.name = "biharmonic"}, 2));
  PetscCall(Widths(&plane, &(TestKernel){.name = "riesz", .exponent = 1.2}, 2));
  PetscCall(Widths(&cube, &poisson, 3));
  PetscCall(Widths(&needle, &poisson, 1));
  PetscCall(Widths(&cube, &(TestKernel){.name = "dipolar", .dipole = {1, 2, 3}}, 3));
  if (all) PetscCall(Widths(&cube, &(TestKernel){.name = "biharmonic"}, 3));
  if (all) PetscCall(Widths(&cube, &(TestKernel){.name = "dipolar", .dipole = {0, 0, 1}}, 1));
  const TestGrid strip = {
      .dim = 2, .size = {32, 33}, .spacing = {0.25, 0.4}, .wraps = {PETSC_TRUE}};
  PetscCall(Widths(&strip, &poisson, 2));
  PetscCall(Widths(&plane, &(TestKernel){.name = "erfc", .screening = 2}, 2));
  PetscCall(Widths(&plane, &(TestKernel){.name = "erf", .screening = 2}, 2));
  PetscCall(Widths(&plane, &(TestKernel){.name = "erf", .screening = 0.5}, 2));
  users = PETSC_TRUE;
  PetscCall(Widths(&plane, &(TestKernel){.name = "yukawa", .screening = 1}, 2));
  PetscCall(ManyAtoms());
  PetscCall(Cusp());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
