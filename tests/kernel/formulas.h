/* Users' kernels of many kinds, with the callbacks that take one as their context. */
#ifndef FREESPACE_TESTS_FORMULAS_H
#define FREESPACE_TESTS_FORMULAS_H

#include "support/reference.h"

#include <gsl/gsl_sf_bessel.h>

typedef double Formula(double x, int dim);

typedef struct {
  const char *name;
  Formula *symbol, *profile;
  int lowest, highest; /* dimensions */
  TestKernel built_in; /* the same kernel, if there is one */
  double edge;         /* where quadrature must break its range */
  int grows, dim;      /* the first is 2 for growth like r² */
} Kernel;

static double YukawaSymbol(double k, PETSC_UNUSED int dim)
{
  return 1 / (k * k + 0.25);
}

static double Yukawa(double r, int dim)
{
  if (dim == 2) return gsl_sf_bessel_K0_scaled(r / 2) * exp(-r / 2) / (2 * PETSC_PI);
  return exp(-r / 2) / (dim == 1 ? 1 : 4 * PETSC_PI * r);
}

static double CoulombSymbol(double k, int dim)
{
  return pow(k, 1 - dim);
}

static double Coulomb(double r, int dim)
{
  return 1 / ((dim - 1) * 2 * PETSC_PI * r);
}

static double PoissonSymbol(double k, PETSC_UNUSED int dim)
{
  return 1 / (k * k);
}

static double Poisson(double r, int dim)
{
  return dim == 1 ? -r / 2 : -log(r) / (2 * PETSC_PI);
}

static double BiharmonicSymbol(double k, PETSC_UNUSED int dim)
{
  return -pow(k, -4);
}

static double Biharmonic(double r, PETSC_UNUSED int dim)
{
  return -r * r * (log(r) - 1) / (8 * PETSC_PI);
}

static double Riesz(double r, int dim)
{
  return pow(r, 0.4 - dim);
}

static double SoftCore(double r, PETSC_UNUSED int dim)
{
  return 1 / (1 + pow(r, 6));
}

static double TopHat(double r, PETSC_UNUSED int dim)
{
  return r < 7;
}

static double Ripples(double r, PETSC_UNUSED int dim)
{
  return cos(2 * r) / (1 + r);
}

static double Wide(double r, PETSC_UNUSED int dim)
{
  return exp(-0.5 * PetscSqr(r / 300));
}

static double WideSymbol(double k, int dim)
{
  return pow(sqrt(2 * PETSC_PI) * 300, dim) * exp(-0.5 * PetscSqr(300 * k));
}

static double Narrow(double r, PETSC_UNUSED int dim)
{
  return exp(-0.5 * PetscSqr(r / 1e-4));
}

static double NarrowSymbol(double k, int dim)
{
  return pow(sqrt(2 * PETSC_PI) * 1e-4, dim) * exp(-0.5 * PetscSqr(1e-4 * k));
}

/* Two bumps, whose residual reaches much farther than any σ would suggest. */
static double Echo(double r, PETSC_UNUSED int dim)
{
  return exp(-2 * PetscSqr(r - 33)) + exp(-2 * r * r);
}

static double EchoSymbol(double k, PETSC_UNUSED int dim)
{
  return sqrt(PETSC_PI / 2) * exp(-k * k / 8) * (1 + 2 * cos(33 * k));
}

static const Kernel KERNELS[] = {
    {"yukawa", YukawaSymbol, Yukawa, 1, 3, .built_in = {.name = "yukawa", .screening = 0.5}},
    {"coulomb", CoulombSymbol, Coulomb, 2, 3, .built_in = {.name = "coulomb"}},
    {"poisson", PoissonSymbol, Poisson, 1, 2, .built_in = {.name = "poisson"}, .grows = 1},
    {"biharmonic", BiharmonicSymbol, Biharmonic, 2, 2, .built_in = {.name = "biharmonic"},
     .grows = 2},
    {"r^(0.4 - d)", NULL, Riesz, 1, 3, .edge = 1},
    {"soft core", NULL, SoftCore, 1, 3, .edge = 1},
    {"top hat", NULL, TopHat, 2, 2, .edge = 7},
    {"ripples", NULL, Ripples, 1, 1, .edge = 1},
    {"wide", WideSymbol, Wide, 2, 2, .edge = 1},
    {"narrow", NarrowSymbol, Narrow, 2, 2, .edge = 1e-3},
    {"echo", EchoSymbol, Echo, 1, 1, .edge = 1},
};

static PetscErrorCode Symbol(PetscReal k, PetscReal *value, void *context)
{
  const Kernel *kernel = context;
  *value = kernel->symbol(k, kernel->dim);
  return PETSC_SUCCESS;
}

static PetscErrorCode Profile(PetscReal r, PetscReal *value, void *context)
{
  const Kernel *kernel = context;
  *value = kernel->profile(r, kernel->dim);
  return PETSC_SUCCESS;
}

#endif
