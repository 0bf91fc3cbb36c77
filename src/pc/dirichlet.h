/* The preconditioner's Dirichlet mode. */
#ifndef FREESPACE_PC_DIRICHLET_H
#define FREESPACE_PC_DIRICHLET_H

#include "pc/settings.h"

/* Collective. Fits the solver to the operator, creating it if it is NULL. A later call, on the same
   DMDA, keeps the transforms and their plans. */
PetscErrorCode FsDirichletSetUp(DM da, Mat A, const FsPCSettings *settings, FsDirichlet **solver);
PetscErrorCode FsDirichletDestroy(FsDirichlet **solver);

/* Collective. x is the approximate inverse, or its transpose, times b. */
PetscErrorCode FsDirichletApply(FsDirichlet *solver, Vec b, Vec x);
PetscErrorCode FsDirichletApplyTranspose(FsDirichlet *solver, Vec b, Vec x);
PetscErrorCode FsDirichletView(const FsDirichlet *solver, PetscViewer viewer);

#endif
