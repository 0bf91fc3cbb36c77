/* Files that appear whole or not at all: rank 0 writes a temporary file beside the target and
   renames it. A symbolic link is followed and kept; a device or a pipe is written directly. Calls
   with a communicator, or on an FsOutput, are collective and fail on every rank or on none. */
#ifndef FREESPACE_IO_OUTPUT_H
#define FREESPACE_IO_OUTPUT_H

#include "base/compat.h"

#include <stdio.h>

typedef struct FsOutput FsOutput;

typedef struct {
  double bytes; /* of free space */
  PetscBool regular_file;
} FsOutputNeeds;

/* Call before the computation. They leave nothing behind. */
PetscErrorCode FsCheckOutput(MPI_Comm comm, const char path[], FsOutputNeeds needs);
PetscErrorCode FsCheckWritable(MPI_Comm comm, const char path[]);

/* Whether two paths, which need not exist, lead to one regular file. */
PetscErrorCode FsIsSameFile(MPI_Comm comm, const char a[], const char b[], PetscBool *same);

PetscErrorCode FsOutputOpen(MPI_Comm comm, const char path[], FsOutput **output);

/* The stream on rank 0, and NULL elsewhere, as PetscFPrintf() takes it. FsOutputCommit() reports
   the errors in writing to it. */
FILE *FsOutputStream(const FsOutput *output);

/* The temporary file's name, on every rank, for a writer that opens it itself. It keeps the
   extension of the path. Empty for a device or a pipe. */
const char *FsOutputTemporary(const FsOutput *output);

/* Not collective. Has the disk start on what the stream has passed on so far, so that the commit
   has less to wait for. Only a hint. */
void FsStartWriteBack(FILE *stream);

/* Both free the output. After a failed commit, as after a discard, the old file is as it was. A
   discard waits for no other rank. */
PetscErrorCode FsOutputCommit(FsOutput **output);
PetscErrorCode FsOutputDiscard(FsOutput **output);

/* Not collective, and safe in a signal handler: for a program that is about to end. */
void FsRemoveTemporaryFiles(void);

#endif
