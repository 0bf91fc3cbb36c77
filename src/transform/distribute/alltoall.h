/* A PetscSF that sends one contiguous run from every rank to every other.

   The runs lie end to end, in the order of the ranks, in the sender's array (the roots) and in
   the receiver's (the leaves), so PETSc hands both to MPI without packing. The graph is as large as
   the data, so callers reuse a small one many times. */
#ifndef FREESPACE_TRANSFORM_DISTRIBUTE_ALLTOALL_H
#define FREESPACE_TRANSFORM_DISTRIBUTE_ALLTOALL_H

#include "base/compat.h"

#include <petscsf.h>

/* The largest predefined type that suits; with a derived one, PETSc allocates on every use. */
#define FS_SF_UNIT MPI_C_DOUBLE_COMPLEX

/* Collective. sent[r] is the number of reals for rank r: an even one, and none for oneself. */
PetscErrorCode FsAllToAllCreate(MPI_Comm comm, const size_t sent[], PetscSF *sf);

#endif
