/* From the boxes that a program's ranks hold to a DMDA. */
#ifndef FREESPACE_BINDING_ARRAY_TILING_H
#define FREESPACE_BINDING_ARRAY_TILING_H

#include "grid/box.h"

#include <petscdmda.h>

/* Collective. Refuses boxes that overlap or leave a gap, and creates a bare DMDA for the rest. If
   the boxes come from cutting each axis, they are the DMDA's; otherwise it has slabs. It lives on
   the new communicator `members`, which the caller frees unless it is `comm`. A rank that is left
   out gets MPI_COMM_NULL and no DMDA. Axes past `dim` have one node. */
PetscErrorCode FsCreateDMDAForBoxes(MPI_Comm comm, PetscInt dim, const PetscInt size[3],
                                    const FsBox *box, MPI_Comm *members, DM *da);

#endif
