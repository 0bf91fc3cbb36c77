/* Warnings, refusals, defaults, and boxes and units that are out of the ordinary. */
// test: ranks=1,2 quick
#include "support/methods.h"

typedef struct {
  const char *method, *kernel;
  PetscInt order, expansion;
  PetscReal sigma;
  const char *warning;
} Choice;

enum { DEFAULT = FREESPACE_ORDER_DEFAULT };

static const Choice CHOICES[] = {
    {"fs", "poisson", 24, 1, 2, NULL},
    {"fs_tensor", "poisson", -1, 2, 0.01, "cannot converge"},
    {"sp_tensor", "biharmonic", 1, 2, 2, "at least 2"},
    {"sp", "coulomb", -1, 1, 100, NULL},
    {"sp", "poisson", 4, 1, 0.3, "cannot resolve"},
    {"fs", "poisson", 4, 1, 4, "cannot hold"},
    {"ktm", "poisson", DEFAULT, 2, 0, "periodic images"},
    {"ktm", "poisson", DEFAULT, 3, 0, NULL},
    {"folded", "poisson", -1, 0, 0, "cannot reach round-off"},
    {"folded", "biharmonic", 1, 0, 0, "at least 2"},
    {"folded", "coulomb", 2, 0, 0, "at least 8"},
    {"folded", "poisson", DEFAULT, 0, 0.3, "cannot resolve"},
    {"folded", "poisson", DEFAULT, 1, 0, "periodic images"},
    {"folded", "coulomb", 12, 4, 2, NULL},
};

static PetscErrorCode Warnings(Fixture *f)
{
  PetscFunctionBegin;
  for (const Choice *c = CHOICES; c < CHOICES + PETSC_STATIC_ARRAY_LENGTH(CHOICES); c++) {
    PetscCall(MatFreeSpaceSetKernel(f->A, c->kernel));
    PetscCall(UseMethod(f->A, c->method, c->order, c->expansion));
    PetscCall(MatFreeSpaceSetSigma(f->A, c->sigma > 0 ? c->sigma : PETSC_DEFAULT));
    PetscCall(CheckWarning(f->A, c->warning, c->method));
  }
  PetscCall(MatFreeSpaceSetSigma(f->A, PETSC_DEFAULT));
  PetscCall(UseMethod(f->A, "fs", 2, 1));
  PetscCall(MatFreeSpaceSetCenter(f->A, (const PetscReal[]){0, 40}));
  PetscCall(CheckWarning(f->A, "cannot hold", "a center outside the box"));
  PetscCall(MatFreeSpaceSetCenter(f->A, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Refusals(Fixture *f)
{
  PetscFunctionBegin;
  PetscBool known, symmetric;
  PetscCall(UseMethod(f->A, "sp", 2, 1));
  PetscCall(MatIsSymmetricKnown(f->A, &known, &symmetric));
  PetscCall(CheckTrue(!known || !symmetric, "sp does not claim symmetry"));
  PetscCall(CheckRefused(MatMultTranspose(f->A, f->rho, f->phi), "sp method"));
  PetscCall(CheckRefused(MatGetDiagonal(f->A, f->phi), "sp method"));
  PetscCall(CheckRefused(MatFreeSpaceSetOrder(f->A, 25), "to 24"));
  PetscCall(CheckRefused(UseMethod(f->A, "fs", 2, 65537), "to 65536"));
  PetscCall(CheckRefused(MatFreeSpaceSetExponent(f->A, NAN), "exponent"));
  PetscCall(MatFreeSpaceSetKernel(f->A, "riesz"));
  PetscCall(MatFreeSpaceSetExponent(f->A, 2));
  PetscCall(CheckRefused(MatFreeSpaceSetUp(f->A), "between 0 and 2"));
  PetscCall(MatFreeSpaceSetExponent(f->A, 1));
  PetscCall(UseMethod(f->A, "ktm", DEFAULT, 0));
  PetscCall(CheckRefused(MatFreeSpaceSetUp(f->A), "riesz"));
  PetscCall(MatFreeSpaceSetKernel(f->A, "poisson"));
  for (int m = 0; m < 3; m++) {
    PetscCall(UseMethod(f->A, m == 0 ? "fs" : m == 1 ? "sp" : "fs_tensor", 2, 65536));
    PetscCall(CheckRefused(MatFreeSpaceSetUp(f->A), m < 2 ? "memory" : "limit"));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Defaults(const char name[], const TestGrid *grid, const Gaussian *density,
                               const TestKernel *kernel, PetscReal bound)
{
  PetscFunctionBegin;
  Fixture f;
  PetscCall(FixtureCreate(grid, &f));
  PetscCall(FixtureSetDensity(&f, 1, density));
  PetscCall(UseKernel(&f, kernel));
  for (int m = 0; m < 2; m++) {
    PetscReal error = NAN;
    PetscCall(MatFreeSpaceSetMethod(f.A, m ? "fs_tensor" : "sp"));
    PetscCall(ProductError(&f, &error));
    PetscCall(CheckBelow(error, bound, "%s, %s", name, m ? "fs_tensor" : "sp"));
    PetscCall(CheckWarning(f.A, NULL, name));
  }
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With nodes on both faces, those are the sine series' boundary. */
static PetscErrorCode ClosedBox(void)
{
  PetscFunctionBegin;
  enum { NODES = 33 };
  DM da;
  Mat A;
  Vec x, mode, phi;
  PetscScalar *values;
  PetscInt count;
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, NODES, 1, 0, NULL, &da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, 0, PETSC_PI, 0, 0, 0, 0));
  PetscCall(DMGetCoordinates(da, &x));
  PetscCall(MatCreateFreeSpace(da, &A));
  PetscCall(MatCreateVecs(A, &mode, &phi));
  PetscCall(VecCopy(x, mode));
  PetscCall(VecGetLocalSize(mode, &count));
  PetscCall(VecGetArray(mode, &values));
  for (PetscInt i = 0; i < count; i++) values[i] = sin(3 * PetscRealPart(values[i]));
  PetscCall(VecRestoreArray(mode, &values));
  PetscCall(MatFreeSpaceSetKernel(A, "yukawa"));
  PetscCall(UseMethod(A, "sp", -1, 1));
  PetscCall(MatMult(A, mode, phi));
  PetscCall(VecScale(mode, 1.0 / (9 + 1)));
  PetscCall(CheckClose(phi, mode, 1e-14, "a sine mode of a box with nodes on both faces"));
  PetscCall(VecDestroy(&mode));
  PetscCall(VecDestroy(&phi));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lengths times s multiply the 2D Coulomb potential by s, while σ^−2m overflows. */
static PetscErrorCode Units(void)
{
  PetscFunctionBegin;
  const PetscReal scale = 0x1p-40;
  Fixture f;
  PetscCall(CubeCreate(2, 64, 8, 0.8, (const PetscReal[]){0.3, -0.2, 0}, &f));
  PetscCall(MatFreeSpaceSetKernel(f.A, "coulomb"));
  PetscCall(UseMethod(f.A, "fs", 20, 1));
  PetscCall(MatMult(f.A, f.rho, f.exact));
  PetscCall(VecScale(f.exact, scale));
  PetscCall(MatFreeSpaceSetSpacing(f.A, (const PetscReal[]){scale / 4, scale / 4}));
  PetscCall(MatMult(f.A, f.rho, f.phi));
  PetscCall(CheckClose(f.phi, f.exact, 1e-13, "lengths of 1e-12"));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  Fixture f;
  PetscReal sigma;
  PetscCall(PaperCreate(2, &f));
  PetscCall(MatFreeSpaceSetMethod(f.A, "fs"));
  PetscCall(MatFreeSpaceSetUp(f.A));
  PetscCall(MatFreeSpaceGetSigma(f.A, &sigma));
  PetscCall(CheckBelow(fabs(sigma - 2), 1e-14, "the default sigma is L/8"));
  PetscCall(Warnings(&f));
  PetscCall(Refusals(&f));
  PetscCall(FixtureDestroy(&f));

  const TestKernel poisson = {.name = "poisson"};
  PetscCall(Defaults("a flat box",
                     &(TestGrid){.dim = 2, .size = {192, 48}, .spacing = {0.25, 0.25}},
                     &(Gaussian){1, {1, 0.2}, {2, 0.7}, 0}, &poisson, 1e-8));
  PetscCall(Defaults("32 nodes", &(TestGrid){.dim = 2, .size = {32, 32}, .spacing = {0.5, 0.5}},
                     &(Gaussian){1, {0.2, 0}, {1, 1.1}, 0}, &poisson, 1e-8));
  PetscCall(ClosedBox());
  PetscCall(Units());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
