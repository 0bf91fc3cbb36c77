/* The inverse of one component's model, by sine transform. */
#ifndef FREESPACE_PC_COMPONENT_H
#define FREESPACE_PC_COMPONENT_H

#include "pc/model.h"
#include "pc/scaling.h"

/* Zero-initialise it. */
typedef struct {
  FsModel model;
  PCFreeSpaceScaling scaling; /* in use; AUTO for constant coefficients */
  PetscInt dim, threads;
  FsSineBox planned;
  FsSine *sine;
  PetscReal *term[3]; /* weight_a σ(π p / M_a), by p */
} FsComponent;

/* Collective. Follows a change of the model. Plans again only for a new box or other threads. */
PetscErrorCode FsComponentSetUp(FsComponent *component, const FsGrid *grid, PetscInt threads);
PetscErrorCode FsComponentClear(FsComponent *component);

/* Collective. In place, on every dof-th of the values. */
PetscErrorCode FsComponentSolve(FsComponent *component, const FsGrid *grid, PetscScalar values[]);
PetscErrorCode FsComponentView(const FsComponent *component, PetscInt number, PetscViewer viewer);

#endif
