/* A DMDA that only says which rank owns which nodes. */
#ifndef FREESPACE_GRID_BARE_DMDA_H
#define FREESPACE_GRID_BARE_DMDA_H

#include "base/compat.h"

#include <petscdmda.h>

/* Collective. Takes the place of DMSetUp() on a DMDA whose sizes, dof and numbers of ranks are set,
   and its ownership ranges if they are not to be even. It leaves out the scatter to ghosted vectors
   and the local numbering, which take four indices a node and longer than a product. Global
   vectors and the operator work. Local vectors, coordinates, the natural ordering and viewers do
   not. */
PetscErrorCode FsDMDASetUpBare(DM da);

#endif
