/* The kernel as a near part, which needs little padding, and a far part on a coarse grid. */
#ifndef FREESPACE_METHOD_NEAR_FAR_H
#define FREESPACE_METHOD_NEAR_FAR_H

#include "method/method.h"

typedef struct FsFarField FsFarField;

/* The near part's radius that makes a product cheapest, or zero if it is best not to split. It does
   not depend on the ranks or the threads. */
PetscReal FsChooseSplit(const FsProblem *problem);

/* Collective. The two parts of the kernel's radial part. If it fails, they must still be destroyed.
 */
PetscErrorCode FsSplitKernel(FsProblem *problem, PetscReal radius, FsConvolution **near,
                             FsFarField **far);
PetscErrorCode FsFarFieldDestroy(FsFarField **far);

/* Collective. Adds the far part of the product to fields.out. */
PetscErrorCode FsFarFieldAdd(FsFarField *far, PetscInt derivative, FsFields fields);

/* The far part's entry on the operator's diagonal. */
PetscReal FsFarFieldDiagonal(const FsFarField *far);

#endif
