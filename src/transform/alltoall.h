/* A PetscSF that sends one contiguous piece from every rank to every other.

   The pieces lie end to end, in the order of the ranks, in the sender's array (the roots) and in
   the receiver's (the leaves), so PETSc hands both to MPI without packing. They are counted in
   units of FS_UNIT reals, which keeps the graph small. */
#ifndef FREESPACE_TRANSFORM_ALLTOALL_H
#define FREESPACE_TRANSFORM_ALLTOALL_H

#include "base/compat.h"

#include <petscsf.h>

enum { FS_UNIT = 32 };

typedef struct {
  PetscSF sf;
  MPI_Datatype unit;
} FsAllToAll;

static inline size_t FsWholeUnits(size_t reals)
{
  return (reals + FS_UNIT - 1) / FS_UNIT * FS_UNIT;
}

/* Collective. sent[r] is the number of reals for rank r: whole units, and none for oneself. */
PetscErrorCode FsAllToAllCreate(MPI_Comm comm, const size_t sent[], FsAllToAll *all);
PetscErrorCode FsAllToAllDestroy(FsAllToAll *all);

#endif
