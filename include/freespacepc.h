/* The PC type "freespace", which inverts the kernel's differential operator on the solver's DMDA.
   freespace.h includes this header.

   Setters are logically collective, do nothing on a PC of another type, and take effect at the next
   application. Getters are not collective. */
#ifndef FREESPACEPC_H
#define FREESPACEPC_H

#include "freespace.h"

/* What lies past the grid. */
typedef enum {
  PC_FREESPACE_BOUNDARY_DIRICHLET, /* fixed values: a sine transform, fitted to the operator */
  PC_FREESPACE_BOUNDARY_FREE       /* open space: a product with a MATFREESPACE */
} PCFreeSpaceBoundary;

/* The symbol of −d²/dx² in Dirichlet mode. */
typedef enum {
  PC_FREESPACE_SYMBOL_FD,      /* (2 − 2 cos kh)/h², that of the second-order stencil */
  PC_FREESPACE_SYMBOL_SPECTRAL /* k² */
} PCFreeSpaceSymbol;

/* How Dirichlet mode meets a variable coefficient s: the operator A is taken to be a Laplacian
   after this scaling. */
typedef enum {
  PC_FREESPACE_SCALING_AUTO,      /* one of the next two if A is symmetric, else by rows */
  PC_FREESPACE_SCALING_NONE,      /* A */
  PC_FREESPACE_SCALING_SYMMETRIC, /* s^−½ A s^−½ */
  PC_FREESPACE_SCALING_ROWS       /* s⁻¹ A */
} PCFreeSpaceScaling;

/* -pc_freespace_boundary */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetBoundary(PC pc, PCFreeSpaceBoundary boundary);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetBoundary(PC pc, PCFreeSpaceBoundary *boundary);

/* -pc_freespace_symbol */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetSymbol(PC pc, PCFreeSpaceSymbol symbol);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetSymbol(PC pc, PCFreeSpaceSymbol *symbol);

/* -pc_freespace_scaling */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetScaling(PC pc, PCFreeSpaceScaling scaling);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetScaling(PC pc, PCFreeSpaceScaling *scaling);

/* -pc_freespace_kernel */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetKernel(PC pc, FreeSpaceKernel kernel);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetKernel(PC pc, FreeSpaceKernel *kernel);

/* -pc_freespace_screening: Yukawa's λ ≥ 0, or PETSC_DEFAULT. The default is the shift of the
   solver's operator in Dirichlet mode, and 1 in free mode. */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetScreening(PC pc, PetscReal screening);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetScreening(PC pc, PetscReal *screening);

/* -pc_freespace_threads: OpenMP threads on each rank. */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetThreads(PC pc, PetscInt threads);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetThreads(PC pc, PetscInt *threads);

/* Collective. The MATFREESPACE that free mode applies, which the PC owns. The PC must have its
   DMDA. The operator reads its options under the PC's prefix, but takes the PC's kernel and
   screening, at first and whenever a setting of the PC changes. */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetOperator(PC pc, Mat *A);

#endif
