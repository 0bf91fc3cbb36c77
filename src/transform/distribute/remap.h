/* Moves a field between two decompositions into boxes, one box a rank, through a PetscSF. */
#ifndef FREESPACE_TRANSFORM_DISTRIBUTE_REMAP_H
#define FREESPACE_TRANSFORM_DISTRIBUTE_REMAP_H

#include "grid/box.h"

typedef struct FsRemap FsRemap;

/* Collective. Each node carries `width` adjacent reals. The boxes that a move starts from must not
   overlap. Any may be empty, and nodes that only one side has are left alone. */
PetscErrorCode FsRemapCreate(MPI_Comm comm, const FsBox *from, const FsBox *to, PetscInt width,
                             FsRemap **remap);
PetscErrorCode FsRemapDestroy(FsRemap **remap);

/* True on every rank if the two decompositions are the same, so that a caller can skip the move. */
PetscBool FsRemapIsIdentity(const FsRemap *remap);

/* The reals of scratch that a move needs on this rank, which are few. */
size_t FsRemapWorkSize(const FsRemap *remap);

/* Collective. The first use of a PetscSF allocates; this makes it, so that no move does. */
PetscErrorCode FsRemapRehearse(FsRemap *remap, PetscReal work[]);

/* Collective. A stride is the number of reals from one node to the next. */
PetscErrorCode FsRemapForward(FsRemap *remap, const PetscReal from[], PetscInt from_stride,
                              PetscReal to[], PetscInt to_stride, PetscReal work[]);
PetscErrorCode FsRemapBackward(FsRemap *remap, const PetscReal to[], PetscInt to_stride,
                               PetscReal from[], PetscInt from_stride, PetscReal work[]);

#endif
