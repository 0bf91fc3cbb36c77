/* Arrays for the transforms, and the test that they will fit. */
#ifndef FREESPACE_BASE_MEMORY_H
#define FREESPACE_BASE_MEMORY_H

#include "base/compat.h"

/* Collective. Fails on every rank if some rank's `bytes` pass its address-space limit, or their sum
   over a machine passes its memory. `what` is the subject of the message. */
PetscErrorCode FsCheckMemory(MPI_Comm comm, double bytes, const char what[]);

/* `count` zeros, aligned to a cache line; large arrays ask for huge pages. */
PetscErrorCode FsAllocate(size_t count, PetscReal **array);

/* The same, but on whole huge pages if it fills one, for up to 3 MiB more. Between the ranks of one
   machine the kernel copies a message, and first looks up each of its pages. */
PetscErrorCode FsAllocateMessages(size_t count, PetscReal **array);
double FsMessageBytes(double count); /* the most that it takes */

PetscErrorCode FsFree(PetscReal **array);

#endif
