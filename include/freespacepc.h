/* The PC type "freespace", which inverts the kernel's differential operator on the solver's DMDA.
   freespace.h includes this header.

   Setters are logically collective, do nothing on a PC of another type, and take effect at the next
   application. Getters are not collective, and refuse a PC of another type. */
#ifndef FREESPACEPC_H
#define FREESPACEPC_H

#include "freespace.h"

/* What lies past the grid. */
typedef enum {
  PC_FREESPACE_BOUNDARY_DIRICHLET, /* fixed values: a sine transform, fitted to the operator */
  PC_FREESPACE_BOUNDARY_FREE       /* open space or periodic axes: a MATFREESPACE's product */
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

/* Chooses the mode: PC_FREESPACE_BOUNDARY_DIRICHLET (default) or PC_FREESPACE_BOUNDARY_FREE.
   Option: -pc_freespace_boundary. */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetBoundary(PC pc, PCFreeSpaceBoundary boundary);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetBoundary(PC pc, PCFreeSpaceBoundary *boundary);

/* Chooses the second derivative that Dirichlet mode inverts: PC_FREESPACE_SYMBOL_FD (default) or
   PC_FREESPACE_SYMBOL_SPECTRAL. Free mode follows its operator's basis instead.
   Option: -pc_freespace_symbol. */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetSymbol(PC pc, PCFreeSpaceSymbol symbol);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetSymbol(PC pc, PCFreeSpaceSymbol *symbol);

/* Chooses how Dirichlet mode scales out a variable coefficient; PC_FREESPACE_SCALING_AUTO by
   default. Option: -pc_freespace_scaling. */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetScaling(PC pc, PCFreeSpaceScaling scaling);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetScaling(PC pc, PCFreeSpaceScaling *scaling);

/* Chooses the kernel, whose differential operator is inverted: FREESPACE_KERNEL_POISSON by default.
   Dirichlet mode takes poisson, yukawa, biharmonic and coulomb, and free mode any. The getter's
   string belongs to the library. Option: -pc_freespace_kernel. */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetKernel(PC pc, FreeSpaceKernel kernel);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetKernel(PC pc, FreeSpaceKernel *kernel);

/* Sets the λ ≥ 0 of −Δ + λ², in the units of the DMDA's coordinates. PETSC_DEFAULT, which the
   getter gives until one is set, means the shift of the solver's matrix in Dirichlet mode, and 1 in
   free mode. Option: -pc_freespace_screening. */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetScreening(PC pc, PetscReal screening);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetScreening(PC pc, PetscReal *screening);

/* Sets the number of OpenMP threads on each rank, from 1 (default) to 1024.
   Option: -pc_freespace_threads. */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceSetThreads(PC pc, PetscInt threads);
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetThreads(PC pc, PetscInt *threads);

/* Collective. Gives the MATFREESPACE that free mode applies, on which to set periodic axes, a basis
   or a spacing. The PC must be in free mode and have its DMDA. It owns the operator, and makes a
   new one after PCReset() or for another DMDA. The operator reads -mat_freespace_… under the PC's
   prefix, but takes the PC's kernel and screening, at first and whenever a setting of the PC
   changes. */
FREESPACE_EXTERN PetscErrorCode PCFreeSpaceGetOperator(PC pc, Mat *A);

#endif
