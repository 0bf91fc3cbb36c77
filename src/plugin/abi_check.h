/* The test that the program runs on the kind of PETSc that this library was compiled for. */
#ifndef FREESPACE_PLUGIN_ABI_CHECK_H
#define FREESPACE_PLUGIN_ABI_CHECK_H

#include "base/compat.h"

/* Refuses another release, scalar type, precision or index type, which would corrupt results. */
PetscErrorCode FsCheckHost(void);

#endif
