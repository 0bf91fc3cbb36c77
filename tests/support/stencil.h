/* Finite-difference operators of the kinds that users write. Nothing here uses the library. */
#ifndef FREESPACE_TESTS_STENCIL_H
#define FREESPACE_TESTS_STENCIL_H

#include "base/compat.h"

#include <petscdmda.h>
#include <petscksp.h>

typedef enum {
  FACE_ROWS,       /* Dirichlet rows, whose columns the inner rows keep */
  FACE_ELIMINATED, /* Dirichlet rows, without those columns */
  FACE_OUTSIDE,    /* zero values one cell past the grid, so that every node is unknown */
  FACE_CELL,       /* zero values half a cell past the grid */
  FACE_NEUMANN
} StencilFace;

/* scale (−Σ weight_a δ_a k δ_a + shift) on a grid that spans the unit box. Component c has the
   weights rotated by c axes and is multiplied by (−3)^c. */
typedef struct {
  PetscInt dim, size[3], dof; /* a dof of zero means 1, as does a scale */
  PetscReal weight[3], shift;
  PetscScalar scale;
  StencilFace face[3];
  PetscReal (*coefficient)(const PetscReal x[3]); /* k, or NULL for 1 */
  PetscBool outside_derivatives;                  /* k multiplies the rows instead */
  PetscReal hole;                                 /* the radius of a ball of Dirichlet rows */
} Stencil;

/* The matrix holds its DMDA, which has no coordinates. */
PetscErrorCode CreateStencilMatrix(const Stencil *stencil, Mat *A);

/* A solver for A, with a PC of the given type, that stops when the true residual has fallen by
   1e-8. */
PetscErrorCode CreateStencilSolver(Mat A, KSPType type, PCType pc_type, KSP *ksp);

/* Solves for a random right-hand side, and checks the residual and the number of iterations. */
PetscErrorCode CheckIterations(KSP ksp, PetscInt most, const char name[]);

#endif
