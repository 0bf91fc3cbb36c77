/* The operator on plain arrays, for the C interface and the Python package. All of it runs inside
   a call (call.h), and is collective on the plan's ranks. */
#ifndef FREESPACE_BINDING_ARRAY_PLAN_H
#define FREESPACE_BINDING_ARRAY_PLAN_H

#include "base/compat.h"

#include <freespace.h>
#include <freespacearray.h>

/* Checks the grid and the boxes, and creates an operator with this spacing and no other settings.
   The arguments are those of FreeSpacePlanCreateMPI(). Destroy the plan even if this fails. */
PetscErrorCode FsPlanCreate(MPI_Comm comm, int dim, const int sizes[], const double spacing[],
                            const int start[], const int count[], FreeSpacePlan *plan);

/* The same, for all of the grid in this process. */
PetscErrorCode FsPlanCreateSerial(int dim, const int sizes[], const double spacing[],
                                  FreeSpacePlan *plan);

/* The plan's operator, or NULL on a rank that takes no part in the convolution. */
Mat FsPlanOperator(FreeSpacePlan plan);

/* Gives the operator the call's options, refuses those that are left, and sets it up. */
PetscErrorCode FsPlanSetUp(FreeSpacePlan plan);

/* As FreeSpacePlanApply(), but `gradient` is NULL or has an array for each axis. */
PetscErrorCode FsPlanApply(FreeSpacePlan plan, const double rho[], double phi[],
                           double *const gradient[]);

/* The grid's axes, and this rank's nodes. */
int FsPlanDimension(FreeSpacePlan plan);
size_t FsPlanNodes(FreeSpacePlan plan);

/* Also works outside a call if PETSc or MPI has ended, when it frees what still can be. */
PetscErrorCode FsPlanDestroy(FreeSpacePlan *plan);

#endif
