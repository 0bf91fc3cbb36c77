/* The plan of a kernel's near and far parts, from measurements where no formula gives it. */
#ifndef FREESPACE_METHOD_SURVEY_H
#define FREESPACE_METHOD_SURVEY_H

#include "method/near_far_plan.h"

/* Collective. `kernel` is a copy of the problem's own, not yet prepared. If the plan has parts,
   its symbol then serves the near one. It must be destroyed in any case. */
PetscErrorCode FsSurveyKernel(const FsProblem *problem, FsKernel *kernel, FsNearFarPlan *plan);

#endif
