/* The kernel as a near part, which needs little padding, and a far part on a coarse grid. */
#ifndef FREESPACE_METHOD_NEAR_FAR_H
#define FREESPACE_METHOD_NEAR_FAR_H

#include "method/near_far_plan.h"

typedef struct FsFarPart FsFarPart;

/* Collective. The two parts of the kernel's radial part; the second is NULL if the plan has none.
   The near part is made from `kernel`, as FsSurveyKernel() leaves it. If it fails, they must still
   be destroyed. */
PetscErrorCode FsSplitKernel(FsProblem *problem, const FsKernel *kernel, const FsNearFarPlan *plan,
                             FsConvolution **near, FsFarPart **far);
PetscErrorCode FsFarPartDestroy(FsFarPart **far);

/* The rider that adds the far part to the results of the near part's transform of `fields`. */
FsRider FsFarPartRider(FsFarPart *far, const FsFourierFields *fields);

/* The far part's entry on the operator's diagonal. */
PetscReal FsFarPartDiagonal(const FsFarPart *far);

#endif
