/* Writes one JSON object, key by key, into an FsOutput. Collective; rank 0's values are written.
   Text is escaped, reals keep every digit, and NaN and infinity become null. */
#ifndef FREESPACE_PROGRAMS_JSON_H
#define FREESPACE_PROGRAMS_JSON_H

#include "io/output.h"

#include <freespace.h>

typedef struct {
  FsOutput *output;
  int depth;       /* the lists and objects that are open, the outermost included */
  PetscBool empty; /* the innermost has no entry yet */
} FsJson;

PetscErrorCode FsJsonOpen(MPI_Comm comm, const char path[], FsJson *json);
PetscErrorCode FsJsonCommit(FsJson *json);

/* Open and close a list ('[', ']') or an object ('{', '}'). In a list, every key is NULL. */
void FsJsonBegin(FsJson *json, const char key[], char bracket);
void FsJsonEnd(FsJson *json, char bracket);

void FsJsonBool(FsJson *json, const char key[], PetscBool value);
void FsJsonInt(FsJson *json, const char key[], PetscInt value);
void FsJsonReal(FsJson *json, const char key[], PetscReal value);
void FsJsonText(FsJson *json, const char key[], const char value[]);
void FsJsonInts(FsJson *json, const char key[], PetscInt count, const PetscInt values[]);
void FsJsonReals(FsJson *json, const char key[], PetscInt count, const PetscReal values[]);

/* The keys "kernel", "basis", "boundary" and, if there is one, "confinement". */
PetscErrorCode FsJsonOperator(FsJson *json, Mat A, PetscInt dim);

/* The key "warnings": FsProgramWarnings(), then these. */
void FsJsonWarnings(FsJson *json, PetscInt count, const char *const warnings[]);

#endif
