/* The check that a string is the same on every rank, for which PETSc has no macro. */
#ifndef FREESPACE_BASE_AGREEMENT_H
#define FREESPACE_BASE_AGREEMENT_H

#include "base/arguments.h"

/* A checksum that fits any PetscInt, and is 0 for NULL. */
static inline PetscInt FsChecksum(const char text[])
{
  PetscInt64 sum = text != NULL;
  for (; text && *text; text++) sum = (257 * sum + (unsigned char)*text) % 1000000007;
  return (PetscInt)sum;
}

/* As PetscValidLogicalCollectiveInt(): it checks in debug builds only. */
#define FsValidLogicalCollectiveString(object, text)                                               \
  PetscValidLogicalCollectiveInt(object, FsChecksum(text), 2)

#endif
