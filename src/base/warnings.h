/* A list of warnings, each printed once and kept for the caller. Zero-initialise it. */
#ifndef FREESPACE_BASE_WARNINGS_H
#define FREESPACE_BASE_WARNINGS_H

#include "base/compat.h"

enum { FS_MAX_WARNINGS = 32 };

typedef struct {
  PetscInt count;
  const char *topic[FS_MAX_WARNINGS];
  char *text[FS_MAX_WARNINGS];
} FsWarnings;

/* Logically collective. Prints on rank 0's standard error and records the text, unless the list
   already has a warning on this topic, which is a string literal. */
PetscErrorCode FsWarn(MPI_Comm comm, FsWarnings *warnings, const char topic[], const char format[],
                      ...) __attribute__((format(printf, 4, 5)));
PetscBool FsHasWarned(const FsWarnings *warnings, const char topic[]);
PetscErrorCode FsWarningsClear(FsWarnings *warnings);

/* Removes the warnings on these topics, a list that ends with NULL, so that they can recur. */
PetscErrorCode FsWarningsForget(FsWarnings *warnings, const char *const topics[]);

#endif
