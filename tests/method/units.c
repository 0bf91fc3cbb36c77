/* No kernel or method has a length of its own: in any unit of length from 1e-10 to 1e10, drawn with
   a fixed seed, the potential is the rescaled one and the warnings are the same. */
// test: ranks=1
#include "support/nodes.h"

/* A soft core of radius 1.5 units, and a screened symbol. The context is the unit. */
static PetscErrorCode SoftCore(PetscReal r, PetscReal *value, void *context)
{
  *value = 1 / (1 + PetscPowRealInt(r / (1.5 * *(const PetscReal *)context), 6));
  return PETSC_SUCCESS;
}

static PetscErrorCode Screened(PetscReal k, PetscReal *value, void *context)
{
  *value = 1 / (k * k + PetscSqr(0.4 / *(const PetscReal *)context));
  return PETSC_SUCCESS;
}

typedef struct {
  PetscInt dim;
  const char *options;
  PetscReal power;     /* of the unit, in the potential */
  PetscReal screening; /* and the confinement, for a unit of 1; or zeros */
  PetscReal confinement;
  int logarithm; /* U changes by −ln(unit) times: 1 for 1/(2π), and 2 for r²/(8π) */
  FreeSpaceRadialFn *symbol, *profile;
  int methods; /* how many of METHODS it runs with; 0 for all */
} Case;

static const char *const METHODS[] = {"folded", "fs", "sp", "fs_tensor", "ktm"};

static const Case CASES[] = {
    {1, "kernel poisson", .power = 2},
    {1, "kernel yukawa", .power = 2, .screening = 0.3},
    {2, "kernel poisson", .power = 2, .logarithm = 1},
    {2, "kernel coulomb", .power = 1},
    {2, "kernel biharmonic", .power = 4, .logarithm = 2},
    {2, "kernel yukawa", .power = 2, .screening = 1e-7},
    {2, "kernel yukawa", .power = 2, .screening = 20},
    {2, "kernel riesz exponent 0.3", .power = 1.7, .methods = 4},
    {2, "kernel erf", .power = 2, .screening = 0.6, .logarithm = 1, .methods = 4},
    {2, "kernel erfc", .power = 2, .screening = 0.6, .methods = 4},
    {2, "", .power = 2, .profile = SoftCore, .methods = 2},
    {1, "", .power = 2, .symbol = Screened, .methods = 4},
    {2, "boundary free,periodic", .power = 2, .profile = SoftCore, .methods = 1},
    {2, "boundary periodic", .power = 2, .symbol = Screened, .methods = 1},
    {2, "boundary periodic,free", .power = 2, .methods = 1},
    {2, "basis cell", .power = 2, .logarithm = 1, .methods = 1},
    {2, "basis lattice kernel yukawa", .power = 2, .screening = 0.3, .methods = 1},
    {2, "kernel dipolar dipole 1,2,3", .power = -1, .confinement = 0.4, .methods = 1},
    {1, "kernel yukawa", .power = 0, .screening = 0.3, .confinement = 0.4, .methods = 1},
    {3, "kernel biharmonic", .power = 4},
    {3, "kernel dipolar dipole 1,2,3", .power = 0},
};

static PetscErrorCode Product(Fixture *f, const Case *c, PetscReal unit, Vec phi,
                              PetscInt *warnings)
{
  PetscFunctionBegin;
  const PetscReal *h = f->grid.spacing, width = c->confinement * unit;
  PetscCall(
      MatFreeSpaceSetSpacing(f->A, (const PetscReal[]){h[0] * unit, h[1] * unit, h[2] * unit}));
  PetscCall(MatFreeSpaceSetScreening(f->A, c->screening / unit));
  if (width > 0) PetscCall(MatFreeSpaceSetConfinement(f->A, (const PetscReal[]){width, 2 * width}));
  if (c->symbol || c->profile)
    PetscCall(MatFreeSpaceSetUserKernel(f->A, c->symbol, c->profile, &unit));
  PetscCall(MatMult(f->A, f->rho, phi));
  PetscCall(VecScale(phi, pow(unit, -c->power)));
  PetscCall(MatFreeSpaceGetWarnings(f->A, warnings, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The potential of the one Gaussian under the kernel 1/(2π) or r²/(8π). */
typedef struct {
  const Fixture *fixture;
  int logarithm;
} Change;

static PetscReal ChangeAt(const PetscInt node[3], const void *context)
{
  const Change *change = context;
  const TestGrid *grid = &change->fixture->grid;
  const PetscReal *s = change->fixture->density->width, *center = change->fixture->density->center;
  PetscReal r2 = 0;
  for (int a = 0; a < 2; a++)
    r2 += PetscSqr((node[a] - 0.5 * grid->size[a]) * grid->spacing[a] - center[a]) + s[a] * s[a];
  return s[0] * s[1] * (change->logarithm == 1 ? 1 : r2 / 4);
}

static PetscErrorCode Rescale(const Case *c, const char method[], PetscReal unit)
{
  PetscFunctionBegin;
  const PetscInt n = c->dim == 3 ? 12 : 72; /* too few in 3D, so that there are warnings */
  const TestGrid grid = {.dim = c->dim,
                         .size = {n, n + 1, n},
                         .spacing = {0.25, 0.26, 0.24},
                         .no_coordinates = PETSC_TRUE};
  Fixture f;
  PetscInt before = 0, after = 0;
  PetscCall(FixtureCreate(&grid, &f));
  PetscCall(FixtureSetDensity(&f, 1, &(Gaussian){1, {0.3, -0.2, 0.1}, {0.8, 0.9, 0.7}, 0}));
  PetscCall(SetOptions(f.A, c->options));
  PetscCall(MatFreeSpaceSetMethod(f.A, method));
  PetscCall(Product(&f, c, 1, f.exact, &before));
  PetscCall(Product(&f, c, unit, f.phi, &after));
  if (c->logarithm) {
    PetscCall(FillNodes(f.rho, ChangeAt, &(Change){&f, c->logarithm}));
    PetscCall(VecAXPY(f.exact, -log(unit), f.rho));
  }
  PetscCall(CheckClose(f.phi, f.exact, 1e-12, "%dD %s, %s, unit %.1e", (int)c->dim, c->options,
                       method, unit));
  PetscCall(CheckTrue(before == after, "%d warnings in both units", (int)before));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscInt seed = 1;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-seed", &seed, NULL));
  unsigned long long state = (unsigned long long)seed;
  for (const Case *c = CASES; c < CASES + PETSC_STATIC_ARRAY_LENGTH(CASES); c++) {
    for (int m = 0; m < (c->methods ? c->methods : 5); m++) {
      state = state * 6364136223846793005ULL + 1442695040888963407ULL;
      /* A third of the draws lie at the ends of the range. */
      const PetscReal decades =
          PetscClipInterval(ldexp((double)(state >> 11), -53) * 30 - 15, -10, 10);
      PetscCall(Rescale(c, METHODS[m], pow(10, decades)));
      if (m == 0) PetscCall(Rescale(c, METHODS[m], decades > 0 ? 1e-10 : 1e10));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
