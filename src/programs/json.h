/* Writes one JSON object, key by key, into an FsOutput. Collective; rank 0's values are written.
   Text is escaped, reals keep every digit, and NaN and infinity become null. */
#ifndef FREESPACE_PROGRAMS_JSON_H
#define FREESPACE_PROGRAMS_JSON_H

#include "io/output.h"

typedef struct {
  FsOutput *output;
  PetscInt keys;
} FsJson;

PetscErrorCode FsJsonOpen(MPI_Comm comm, const char path[], FsJson *json);
PetscErrorCode FsJsonCommit(FsJson *json);

void FsJsonBool(FsJson *json, const char key[], PetscBool value);
void FsJsonInt(FsJson *json, const char key[], PetscInt value);
void FsJsonReal(FsJson *json, const char key[], PetscReal value);
void FsJsonText(FsJson *json, const char key[], const char value[]);
void FsJsonInts(FsJson *json, const char key[], PetscInt count, const PetscInt values[]);
void FsJsonReals(FsJson *json, const char key[], PetscInt count, const PetscReal values[]);

/* The key "warnings": FsProgramWarnings(), then these. */
void FsJsonWarnings(FsJson *json, PetscInt count, const char *const warnings[]);

#endif
