/* Starts MPI and PETSc inside a program that may know of neither. */
#ifndef FREESPACE_BINDING_ARRAY_START_H
#define FREESPACE_BINDING_ARRAY_START_H

#include "base/compat.h"

/* Not collective. Starts whichever is not running. Returns NULL, or the reason why it cannot. */
const char *FsStart(void);

/* Numbers the spans from PetscInitialize() to PetscFinalize() that FsStart() has seen, and gives
   zero outside them or once MPI has ended. A PETSc object lives only within its span. */
int FsLifespan(void);

#endif
