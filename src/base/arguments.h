/* Checks of a public function's arguments. PETSc's own PetscValid… macros vanish in optimised
   builds, and these stay. For arguments that must agree across ranks, which takes a reduction, use
   PetscValidLogicalCollective…, which only debug builds run. */
#ifndef FREESPACE_BASE_ARGUMENTS_H
#define FREESPACE_BASE_ARGUMENTS_H

#include "base/compat.h"

#include <petsc/private/petscimpl.h>

/* Refuses NULL. */
#define FS_CHECK_POINTER(pointer)                                                                  \
  PetscCheck((pointer), PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The argument %s is NULL", #pointer)

/* Refuses NULL, and an object whose class is not that of `id`. `type` names it, as in "Mat". */
#define FS_CHECK_OBJECT(object, id, type)                                                          \
  do {                                                                                             \
    PetscCheck((object), PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The %s is NULL (argument %s)",      \
               type, #object);                                                                     \
    PetscCheck(((PetscObject)(object))->classid == (id), PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,     \
               "The argument %s is of the wrong class: it must be a %s", #object, type);           \
  } while (0)

#endif
