/* Users' kernels on grids large enough for a near and a far part. The reference is the whole
   kernel, which general.c and periodic.c hold to quadrature. */
// test: ranks=1,3
#include "formulas.h"
#include "support/tolerance.h"

/* The kernel's lengths are in this unit. */
typedef struct {
  Kernel kernel;
  PetscReal unit;
} Scaled;

static PetscErrorCode ScaledSymbol(PetscReal k, PetscReal *value, void *context)
{
  Scaled *scaled = context;
  return Symbol(k * scaled->unit, value, &scaled->kernel);
}

static PetscErrorCode ScaledProfile(PetscReal r, PetscReal *value, void *context)
{
  Scaled *scaled = context;
  return Profile(r / scaled->unit, value, &scaled->kernel);
}

/* A faint shell far outside the box, which short padding would bring inside. */
static double Shell(double r, int dim)
{
  return SoftCore(r, dim) + 1e-9 * exp(-2 * PetscSqr(r - 700));
}

/* A spike in the spectrum, narrower than the spacing of the box's modes. */
static double SpikeSymbol(double k, int dim)
{
  return YukawaSymbol(k, dim) + 1e-3 * exp(-PetscSqr(60 * (k - 2)));
}

/* Only the attempt to split the kernel goes this far. */
static double Limited(double r, int dim)
{
  return r < 2000 ? SoftCore(r, dim) : NAN;
}

typedef struct {
  const char *name;
  Formula *symbol, *profile;
  int split;
} Case;

static PetscErrorCode CheckCase(Fixture *f, const Case *c, PetscReal unit)
{
  PetscFunctionBegin;
  Mat whole;
  Scaled scaled = {{.symbol = c->symbol, .profile = c->profile, .dim = (int)f->grid.dim}, unit};
  PetscCall(MatFreeSpaceSetUserKernel(f->A, c->symbol ? ScaledSymbol : NULL,
                                      c->profile ? ScaledProfile : NULL, &scaled));
  PetscCall(MatFreeSpaceSetTolerance(f->A, 0));
  PetscCall(MatDuplicate(f->A, MAT_COPY_VALUES, &whole));
  PetscCall(MatFreeSpaceSetOrder(whole, 16));
  PetscCall(MatMult(whole, f->rho, f->exact));
  PetscCall(MatMult(f->A, f->rho, f->phi));
  PetscCall(CheckClose(f->phi, f->exact, 1e-12, "%s", c->name));
  PetscCall(CheckSplit(f, c->split));
  if (c->split) PetscCall(CheckTolerance(f, whole, 1e-6, c->name));
  PetscCall(MatDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCases(TestGrid grid, size_t count, const Case cases[], PetscReal unit)
{
  PetscFunctionBegin;
  FreeSpaceBoundary boundary[3];
  for (int a = 0; a < 3; a++) {
    grid.spacing[a] *= unit;
    boundary[a] = grid.wraps[a] ? FREESPACE_BOUNDARY_PERIODIC : FREESPACE_BOUNDARY_FREE;
  }
  for (size_t i = 0; i < count; i++) {
    Fixture f;
    PetscCall(FixtureCreate(&grid, &f));
    PetscCall(MatFreeSpaceSetBoundary(f.A, boundary));
    PetscCall(CheckCase(&f, &cases[i], unit));
    PetscCall(FixtureDestroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  static const Case cases[] = {{"coulomb's symbol", CoulombSymbol, NULL, 1},
                               {"soft core", NULL, SoftCore, 1},
                               {"top hat", NULL, TopHat, 1},
                               {"r^(0.4 - d)", NULL, Riesz, 1},
                               {"logarithm", NULL, Poisson, 1},
                               {"faint shell", NULL, Shell, 0},
                               {"spike", SpikeSymbol, NULL, 0},
                               {"limited range", NULL, Limited, 0}};
  const TestGrid plane = {.dim = 2, .size = {480, 451}, .spacing = {0.25, 0.3}};
  const TestGrid strip = {.dim = 2, .size = {3001, 200}, .spacing = {0.25, 0.2}, .wraps = {0, 1}};
  const TestGrid solid = {.dim = 3, .size = {144, 128, 120}, .spacing = {0.25, 0.25, 0.27}};
  PetscCall(CheckCases(plane, WorldSize() > 1 ? 2 : PETSC_STATIC_ARRAY_LENGTH(cases), cases, 1));
  PetscCall(CheckCases(plane, 2, cases, 3e-9));
  PetscCall(CheckCases(strip, 1, cases + 1, 7e11));
  if (WorldSize() == 1) PetscCall(CheckCases(solid, 1, cases, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
