/* Grids, Gaussian densities and their exact potentials. Nothing here uses the library. */
#ifndef FREESPACE_TESTS_REFERENCE_H
#define FREESPACE_TESTS_REFERENCE_H

#include "base/compat.h"

#include <petscdmda.h>

/* A periodic DMDA on PETSC_COMM_WORLD with nodes at center + (j − size/2) spacing. Zeros for dof
   and ranks mean 1 and PETSC_DECIDE. */
typedef struct {
  PetscInt dim, size[3];
  PetscReal spacing[3], center[3];
  PetscInt dof, ranks[3];
  const PetscInt *ownership[3];
  PetscBool no_coordinates;
  PetscBool wraps[3]; /* the densities repeat along this axis, with the period of the box */
} TestGrid;

PetscErrorCode CreateTestDM(const TestGrid *grid, DM *da);

/* amplitude Π exp(−(x_j − center_j)² / (2 width_j²)), in one component of the vector. */
typedef struct {
  PetscReal amplitude, center[3], width[3];
  PetscInt component;
} Gaussian;

/* `name` is that of the library's kernel. The directions need not be normalised. */
typedef struct {
  const char *name;
  PetscReal screening, exponent, dipole[3], dipole2[3];
} TestKernel;

enum { NO_DERIVATIVE = -1 };

PetscErrorCode SampleGaussians(const TestGrid *grid, PetscInt count, const Gaussian terms[],
                               Vec rho);

/* U ∗ ρ, or its derivative along an axis, by quadrature of the heat-kernel integral. The
   biharmonic kernel can have z periodic, or all axes. */
PetscErrorCode ExactPotential(const TestGrid *grid, const TestKernel *kernel, PetscInt count,
                              const Gaussian terms[], PetscInt derivative, Vec phi);

#endif
