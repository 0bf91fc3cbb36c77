/* One call into PETSc from a program that does not use it. Between FsCallBegin() and FsCallEnd()
   no other thread is in a call, errors leave a message and print nothing, and PETSc's options are
   an empty database of the call's own. Calls may nest. */
#ifndef FREESPACE_BINDING_ARRAY_CALL_H
#define FREESPACE_BINDING_ARRAY_CALL_H

#include "base/compat.h"

typedef struct {
  PetscOptions options;
  int stack_size;
} FsCall;

/* Starts MPI and PETSc if need be. FsCallEnd() must follow, even if this fails. */
PetscErrorCode FsCallBegin(FsCall *call);

/* Returns `status`. */
int FsCallEnd(FsCall *call, PetscErrorCode status);

/* The message of this thread's last error. */
const char *FsCallMessage(void);

/* Collective. If `status` is an error on any rank, gives all the lowest such rank's, with its
   message. */
PetscErrorCode FsCallAgree(MPI_Comm comm, PetscErrorCode status);

/* Adds options, written as on a command line. Refuses a value or a name on its own. */
PetscErrorCode FsCallInsertOptions(const char text[]);

/* Refuses an option of this call that nothing has read. */
PetscErrorCode FsCallRefuseUnreadOptions(void);

#endif
