/* The inverse of one component's model, by sine transform. */
#ifndef FREESPACE_PC_COMPONENT_H
#define FREESPACE_PC_COMPONENT_H

#include "pc/model.h"
#include "pc/scaling.h"

/* One component's solver. It starts as zeros. */
typedef struct {
  FsModel model;
  PCFreeSpaceScaling scaling; /* in use; AUTO for constant coefficients */
  PetscInt dim, threads;
  FsSineBox planned;
  FsSine *sine;
  PetscReal *term[3]; /* weight_a σ(π p / M_a), by p */
} FsComponent;

/* Collective. Tabulates the model, and must be called whenever that changes. It plans the transform
   again only for a new box or another number of threads. */
PetscErrorCode FsComponentSetUp(FsComponent *component, const FsGrid *grid, PetscInt threads);
PetscErrorCode FsComponentClear(FsComponent *component);

/* Collective. Applies the model's inverse in place, to every dof-th of the values. */
PetscErrorCode FsComponentSolve(FsComponent *component, const FsGrid *grid, PetscScalar values[]);
PetscErrorCode FsComponentView(const FsComponent *component, PetscInt number, PetscViewer viewer);

#endif
