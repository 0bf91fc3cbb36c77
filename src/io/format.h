/* A file format. A new one is a file that defines an FsFormat, and a line in format.c. */
#ifndef FREESPACE_IO_FORMAT_H
#define FREESPACE_IO_FORMAT_H

#include "io/output.h"
#include "io/reader.h"

typedef struct {
  const char *name;
  const char *extensions[4];     /* in lower case, with the dot; NULL ends them */
  const char *unavailable;       /* why this build lacks the format, or NULL */
  PetscInt only_dim;             /* or 0 for any */
  PetscBool needs_name;          /* the writer opens the file itself, so no pipe will do */
  double real_bytes, node_bytes; /* the least that a real, and a node besides, take in a file */
  double digit_bytes;            /* more for each digit of a real, in a text format */
  const FsReaderMethods *reader; /* NULL if it is for output only */
  PetscErrorCode (*write)(FsOutput *output, const FsHeader *header, Vec field); /* or NULL */
} FsFormat;

extern const FsFormat FS_NPY, FS_CUBE, FS_CUBE_GZ, FS_HDF5, FS_MATLAB, FS_BINARY, FS_VTS, FS_VTR;

PetscErrorCode FsFindFormat(MPI_Comm comm, const char path[], PetscBool reading,
                            const FsFormat **format);

/* Collective. Raises rank 0's failure, if it has one, on every rank: "Cannot `action` path: …". */
PetscErrorCode FsShareFailure(MPI_Comm comm, const char action[], const char path[],
                              FsFailure *failure);

/* Makes a PETSc call. True, or false with the error in `failure` instead of on the screen. */
#define FsAttempt(failure, call) (FsAttemptBegin(failure), FsAttemptEnd((failure), (call)))
void FsAttemptBegin(FsFailure *failure);
bool FsAttemptEnd(FsFailure *failure, PetscErrorCode status);

/* Collective. A viewer that no option alters, since the formats are fixed. */
PetscErrorCode FsOpenViewer(MPI_Comm comm, PetscViewerType type, const char path[],
                            PetscFileMode mode, PetscViewer *viewer);

/* Collective. VecView() under another name than the vector's own. */
PetscErrorCode FsViewAs(Vec field, const char name[], PetscViewer viewer);

#endif
