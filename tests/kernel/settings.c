/* Kernels' parameters and properties, and the settings that a kernel or method ignores or refuses.
 */
// test: ranks=1,2 quick
#include "support/methods.h"
#include "support/nodes.h"

#include <string.h>

static PetscErrorCode Open(PetscInt dim, const char options[], Fixture *f)
{
  PetscFunctionBegin;
  const PetscInt n = dim == 3 ? 6 : 64;
  PetscCall(
      FixtureCreate(&(TestGrid){.dim = dim, .size = {n, n, n}, .spacing = {0.25, 0.25, 0.25}}, f));
  PetscCall(SetOptions(f->A, options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscInt dim;
  const char *options, *words;
} Outcome;

static const Outcome WARNED[] = {
    {1, "screening 5", "poisson kernel ignores the screening"},
    {1, "screening 1", "yukawa, erf, erfc"},
    {1, "screening 0", NULL},
    {1, "screening 5 kernel yukawa", NULL},
    {1, "kernel yukawa exponent 0.5", "ignores the exponent"},
    {1, "dipole 1,0,0", "ignores the dipole"},
    {1, "dipole2 1,0,0", "ignores the dipole2"},
    {1, "center 1", "folded method ignores the center"},
    {1, "method ktm order 4", "ignores the order"},
    {1, "method ktm sigma 2", "ignores the sigma"},
    {1, "method fs tolerance 1e-4", "ignores the tolerance"},
    {1, "tolerance 1e-4", NULL},
    {2, "boundary periodic,free expansion 4", "with this boundary"},
    {2, "basis cell order 4", "ignores the order"},
};

static const Outcome REFUSED[] = {
    {2, "kernel dipolar", "-mat_freespace_confinement"},
    {2, "kernel coulomb confinement 1", "choose from poisson, dipolar, yukawa"},
    {2, "confinement 1,2", "1 missing axes"},
    {3, "boundary periodic,free", "the grid's 3 axes"},
    {3, "kernel dipolar basis cell", "spectral"},
    {2, "method sp boundary periodic", "sp method takes no periodic axes"},
    {2, "method fs confinement 1", "fs method takes no confinement"},
    {2, "method ktm basis lattice", "ktm method takes no lattice basis"},
};

static PetscErrorCode Outcomes(void)
{
  PetscFunctionBegin;
  Fixture f;
  for (const Outcome *o = WARNED; o < WARNED + PETSC_STATIC_ARRAY_LENGTH(WARNED); o++) {
    PetscCall(Open(o->dim, o->options, &f));
    PetscCall(CheckWarning(f.A, o->words, o->options));
    PetscCall(FixtureDestroy(&f));
  }
  for (const Outcome *o = REFUSED; o < REFUSED + PETSC_STATIC_ARRAY_LENGTH(REFUSED); o++) {
    PetscCall(Open(o->dim, o->options, &f));
    PetscCall(CheckRefused(MatFreeSpaceSetUp(f.A), o->words));
    PetscCall(FixtureDestroy(&f));
  }
  PetscCall(Open(2, "", &f));
  PetscCall(CheckRefused(MatFreeSpaceSetBoundary(f.A, (const FreeSpaceBoundary[]){0, 2}),
                         "free, periodic"));
  PetscCall(CheckRefused(MatFreeSpaceSetBasis(f.A, (FreeSpaceBasis)3), "cell, lattice"));
  PetscCall(
      CheckRefused(MatFreeSpaceSetConfinement(f.A, (const PetscReal[]){0}), "positive length"));
  PetscCall(CheckRefused(MatFreeSpaceSetTolerance(f.A, 1), "below 1"));
  PetscCall(CheckRefused(MatFreeSpaceSetTolerance(f.A, NAN), "below 1"));
  PetscCall(FixtureDestroy(&f));
  PetscCall(Open(3, "", &f));
  PetscCall(CheckRefused(MatFreeSpaceSetConfinement(f.A, (const PetscReal[]){1}), "grid is 3D"));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A value outlives changes of kernel, goes into copies, and is no mistake once it has been used. */
static PetscErrorCode Kept(void)
{
  PetscFunctionBegin;
  Fixture f;
  Mat copy;
  char text[2048];
  PetscReal screening, lengths[2], tolerance;
  FreeSpaceBoundary boundary[1];
  FreeSpaceBasis basis;
  PetscCall(Open(1, "screening 0.7 kernel riesz kernel ERFC", &f));
  PetscCall(CheckWarning(f.A, NULL, "set before its kernel"));
  PetscCall(SetOptions(f.A, "kernel poisson"));
  PetscCall(CheckWarning(f.A, NULL, "left from another kernel"));
  PetscCall(SetOptions(
      f.A, "kernel yukawa boundary periodic basis cell confinement 0.5,2 tolerance 1e-5"));
  PetscCall(MatDuplicate(f.A, MAT_COPY_VALUES, &copy));
  PetscCall(MatFreeSpaceGetScreening(copy, &screening));
  PetscCall(MatFreeSpaceGetBoundary(copy, boundary));
  PetscCall(MatFreeSpaceGetBasis(copy, &basis));
  PetscCall(MatFreeSpaceGetConfinement(copy, lengths));
  PetscCall(MatFreeSpaceGetTolerance(copy, &tolerance));
  PetscCall(CheckTrue(screening == 0.7 && boundary[0] == FREESPACE_BOUNDARY_PERIODIC &&
                          basis == FREESPACE_BASIS_CELL && lengths[1] == 2 && tolerance == 1e-5,
                      "a copy's settings"));
  PetscCall(ReadView(copy, text, sizeof(text)));
  PetscCall(CheckTrue(strstr(text, "screening: 0.7") && strstr(text, "boundary: periodic") &&
                          strstr(text, "basis: cell") && strstr(text, "confinement: 0.5, 2") &&
                          strstr(text, "tolerance: 1e-05"),
                      "and its view"));
  PetscCall(MatDestroy(&copy));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscInt dim;
  const char *options;
  PetscReal least, greatest, degree, coulomb, Qxx;
} Properties;

/* A confinement of 1/√(2π) leaves the bounds unscaled. */
static const Properties PROPERTIES[] = {
    {3, "kernel poisson", 0, INFINITY, -2, 4 * PETSC_PI, 0},
    {2, "kernel coulomb", 0, INFINITY, -1, 2 * PETSC_PI, 0},
    {2, "kernel biharmonic", -INFINITY, 0, -4, 0, 0},
    {3, "kernel riesz exponent 2.5", 0, INFINITY, -0.5, 0, 0},
    {3, "kernel yukawa screening 2", 0, 0.25, NAN, 4 * PETSC_PI, 0},
    {3, "kernel erfc screening 2", 0, 0.0625, NAN, 4 * PETSC_PI, 0},
    {3, "kernel dipolar", -1, 2, 0, 0, -1},
    {3, "kernel dipolar dipole2 1,0,0", -1.5, 1.5, 0, 0, 0},
    {2, "kernel dipolar dipole 1,0,1 confinement 0.3989422804014327", -1, 0.5, NAN, 0, 0.75},
    {1, "kernel dipolar dipole 1,0,0 confinement 0.3989422804014327", -1, 2, NAN, 0, 0},
};

static int Near(PetscReal value, PetscReal expected)
{
  return value == expected || fabs(value - expected) < 1e-14;
}

static PetscErrorCode CheckProperties(const Properties *p)
{
  PetscFunctionBegin;
  Fixture f;
  PetscReal least, greatest, degree, coulomb, Q[9];
  PetscBool homogeneous;
  PetscCall(Open(p->dim, p->options, &f));
  PetscCall(MatFreeSpaceGetSymbolBounds(f.A, &least, &greatest));
  PetscCall(MatFreeSpaceGetSymbolDegree(f.A, &homogeneous, &degree));
  PetscCall(MatFreeSpaceGetCoulombFactor(f.A, &coulomb, NULL));
  PetscCall(MatFreeSpaceGetAnisotropy(f.A, Q));
  PetscCall(CheckTrue(Near(least, p->least) && Near(greatest, p->greatest) &&
                          (homogeneous ? degree == p->degree : isnan(p->degree)) &&
                          coulomb == p->coulomb && Near(Q[0], p->Qxx) &&
                          Near(Q[0] + Q[4] + Q[8], 0),
                      "the properties of %s", p->options));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(Outcomes());
  PetscCall(Kept());
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(PROPERTIES); i++)
    PetscCall(CheckProperties(&PROPERTIES[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
