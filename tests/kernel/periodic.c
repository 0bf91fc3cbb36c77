/* Users' kernels on grids with periodic axes, against the built-in kernels that they copy. */
// test: ranks=1 -dim 2
// test: ranks=2 -dim 3
#include "support/methods.h"
#include "support/nodes.h"

static PetscErrorCode YukawaSymbol(PetscReal k, PetscReal *value, PETSC_UNUSED void *context)
{
  *value = 1 / (k * k + 0.01);
  return PETSC_SUCCESS;
}

static PetscErrorCode Yukawa(PetscReal r, PetscReal *value, PETSC_UNUSED void *context)
{
  *value = exp(-0.1 * r) / (4 * PETSC_PI * r);
  return PETSC_SUCCESS;
}

/* Written with the cancellation that a user would leave in it. */
static PetscErrorCode ErfcSymbol(PetscReal k, PetscReal *value, PETSC_UNUSED void *context)
{
  *value = (1 - exp(-k * k)) / (k * k);
  return PETSC_SUCCESS;
}

static PetscErrorCode Power(PetscReal x, PetscReal *value, void *context)
{
  *value = pow(x, -*(const PetscReal *)context);
  return PETSC_SUCCESS;
}

/* The operator's product with the built-in kernel is the reference. */
static PetscErrorCode Compare(Fixture *f, const char options[], FreeSpaceRadialFn *symbol,
                              FreeSpaceRadialFn *profile, PetscReal exponent, PetscReal bound)
{
  PetscFunctionBegin;
  const PetscBool *wraps = f->grid.wraps;
  Vec *given, *built_in;
  PetscCall(VecDuplicateVecs(f->phi, f->grid.dim, &given));
  PetscCall(VecDuplicateVecs(f->phi, f->grid.dim, &built_in));
  PetscCall(SetOptions(f->A, options));
  PetscCall(MatMult(f->A, f->rho, f->exact));
  PetscCall(MatFreeSpaceMultGradient(f->A, f->rho, built_in));
  PetscCall(MatFreeSpaceSetUserKernel(f->A, symbol, profile, &exponent));
  PetscCall(MatMult(f->A, f->rho, f->phi));
  PetscCall(MatFreeSpaceMultGradient(f->A, f->rho, given));
  PetscCall(CheckClose(f->phi, f->exact, bound, "%s by its %s, periodic %d%d%d", options,
                       symbol ? "symbol" : "profile", wraps[0], wraps[1], wraps[2]));
  for (PetscInt a = 0; a < f->grid.dim; a++)
    PetscCall(CheckClose(given[a], built_in[a], 10 * bound, "its gradient"));
  if (bound < 1e-12) PetscCall(CheckWarning(f->A, NULL, options));
  PetscCall(VecDestroyVecs(f->grid.dim, &given));
  PetscCall(VecDestroyVecs(f->grid.dim, &built_in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef double Formula(double x);

static PetscErrorCode Evaluate(PetscReal x, PetscReal *value, void *context)
{
  *value = (*(Formula *const *)context)(x);
  return PETSC_SUCCESS;
}

static double TopHat(double r)
{
  return r < 2.1;
}
static double SoftCore(double r)
{
  return 1 / (1 + pow(r, 6));
}
static double TwoRanges(double k)
{
  return exp(-k * k) + 2 * exp(-1e8 * k * k);
}
static double Wide(double k)
{
  return exp(-1e8 * k * k);
}
static double Cusp(double k)
{
  return exp(-sqrt(k));
}
static double Derivative(double k)
{
  return 0.5 + k * k;
}
static double Logarithm(double k)
{
  return log1p(1 / k);
}

/* With no free axis, a density of 1 has the potential Û(0). */
static PetscErrorCode Means(void)
{
  PetscFunctionBegin;
  const struct {
    Formula *symbol, *profile;
    PetscReal mean;
  } cases[] = {{NULL, TopHat, PETSC_PI * 2.1 * 2.1},
               {NULL, SoftCore, 2 * PETSC_PI * PETSC_PI / sqrt(27)},
               {TwoRanges, NULL, 3},
               {Wide, NULL, 1},
               {Cusp, NULL, 1},
               {Derivative, NULL, 0.5},
               {Logarithm, NULL, 0}};
  Fixture f;
  PetscCall(PeriodicCreate(
      &(TestGrid){
          .dim = 2, .size = {6, 5}, .spacing = {0.3, 0.2}, .wraps = {PETSC_TRUE, PETSC_TRUE}},
      &f));
  PetscCall(VecSet(f.rho, 1));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(cases); i++) {
    Formula *formula = cases[i].symbol ? cases[i].symbol : cases[i].profile;
    PetscReal value = NAN;
    PetscCall(MatFreeSpaceSetUserKernel(f.A, cases[i].symbol ? Evaluate : NULL,
                                        cases[i].profile ? Evaluate : NULL, (void *)&formula));
    PetscCall(MatMult(f.A, f.rho, f.phi));
    PetscCall(MiddleValue(&f.grid, f.phi, &value));
    PetscCall(CheckBelow(fabs(value - cases[i].mean), 1e-13, "the mean of kernel %d", (int)i));
  }
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A kernel that does not reach the images along y cannot tell whether there are any. */
static PetscErrorCode Jump(void)
{
  PetscFunctionBegin;
  Formula *formula = TopHat;
  Fixture f;
  PetscCall(PeriodicCreate(
      &(TestGrid){.dim = 2, .size = {11, 72}, .spacing = {0.3, 0.25}, .wraps = {PETSC_TRUE}}, &f));
  PetscCall(FixtureSetDensity(&f, 1, &(Gaussian){.amplitude = 1, .width = {0.8, 0.7}}));
  PetscCall(MatFreeSpaceSetUserKernel(f.A, NULL, Evaluate, (void *)&formula));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(CheckWarning(f.A, NULL, "a profile with a jump"));
  PetscCall(SetOptions(f.A, "boundary periodic"));
  PetscCall(MatMult(f.A, f.rho, f.exact));
  PetscCall(CheckClose(f.phi, f.exact, 1e-13, "a profile with a jump"));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscInt dim = 3;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dim", &dim, NULL));
  if (dim == 2) PetscCall(Means());
  if (dim == 2) PetscCall(Jump());
  for (int mask = 1; mask < 1 << dim; mask += dim - 1) {
    TestGrid grid = {.dim = dim, .size = {49, 48, 50}, .spacing = {0.25, 0.31, 0.2}};
    int periodic = 0;
    for (int a = 0; a < dim; a++) {
      grid.wraps[a] = (PetscBool)(mask >> a & 1);
      if (grid.wraps[a]) grid.size[a] = 13 + a;
      periodic += grid.wraps[a];
    }
    Fixture f;
    PetscReal slow = periodic, barely = periodic + 0.05;
    PetscCall(PeriodicCreate(&grid, &f));
    PetscCall(Compare(&f, "kernel yukawa screening 0.1", YukawaSymbol, NULL, 0, 1e-13));
    if (dim == 3) PetscCall(Compare(&f, "kernel yukawa screening 0.1", NULL, Yukawa, 0, 1e-13));
    if (periodic < 2 || periodic == dim)
      PetscCall(Compare(&f, "kernel riesz exponent 1.6", NULL, Power, 1.6, 1e-13));
    if (periodic == dim) {
      PetscCall(Compare(&f, "kernel poisson", Power, NULL, 2, 1e-13));
      PetscCall(Compare(&f, "kernel erfc screening 0.5", ErfcSymbol, NULL, 0, 1e-9));
    } else {
      PetscCall(MatFreeSpaceSetUserKernel(f.A, NULL, Power, &slow));
      PetscCall(CheckRefused(MatFreeSpaceSetUp(f.A), "no mean over the periodic axes"));
      PetscCall(MatFreeSpaceSetUserKernel(f.A, NULL, Power, &barely));
      PetscCall(CheckRefused(MatFreeSpaceSetUp(f.A), "give the symbol too"));
      PetscCall(MatFreeSpaceSetUserKernel(f.A, Power, NULL, &(PetscReal){2}));
      PetscCall(CheckRefused(MatFreeSpaceSetUp(f.A), "no mean over the periodic axes"));
    }
    PetscCall(FixtureDestroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
