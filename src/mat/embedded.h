/* For code that creates an operator for its own use: the PC, the Schrödinger solvers, the bindings.
   The functions are inline, so that they also serve outside libfreespace, which exports only its
   public interface. */
#ifndef FREESPACE_MAT_EMBEDDED_H
#define FREESPACE_MAT_EMBEDDED_H

#include "base/compat.h"

#include <petsc/private/matimpl.h>

typedef struct {
  PetscObjectState state; /* rises with each change of geometry, setting or algebra */
  PetscScalar scale;      /* the factor on the convolution */
  PetscBool is_multiple;  /* that is all: no shift, sum, diagonal scaling or zeroed row */
} FsOperatorStatus;

#define FS_OPERATOR_STATUS_METHOD "MatFreeSpaceGetStatus_C"

/* Collective. Notices new coordinates, but does not set the operator up. Refuses a DMDA whose
   spacing cannot be read. */
static inline PetscErrorCode FsOperatorGetStatus(Mat A, FsOperatorStatus *status)
{
  PetscFunctionBegin;
  PetscUseMethod(A, FS_OPERATOR_STATUS_METHOD, (Mat, FsOperatorStatus *), (A, status));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Reads the options -mat_freespace_…. MatSetFromOptions() would also obey -mat_type,
   which is meant for the host program's matrices. */
static inline PetscErrorCode FsOperatorSetFromOptions(Mat A)
{
  PetscFunctionBegin;
  PetscErrorCode status = PETSC_SUCCESS; /* kept until PetscOptionsEnd() has freed its strings */
  PetscObjectOptionsBegin((PetscObject)A);
  if (!status && A->ops->setfromoptions) status = A->ops->setfromoptions(A, PetscOptionsObject);
  PetscOptionsEnd();
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
