/* From the user's settings to the problem that a method is set up for. */
#include "mat/operator.h"

void FsSettingsDefaults(FsSettings *settings)
{
  settings->kernel = FsKernelDefaults();
  settings->method = &FsMethod_Folded;
  settings->matching.order = FREESPACE_ORDER_DEFAULT;
  settings->tuning = FS_DEFAULT_TUNING;
}

PetscErrorCode FsOperatorReadGrid(Mat A, const FsOperator *op, FsGrid *grid)
{
  PetscFunctionBegin;
  DM da;
  PetscCall(FsOperatorGetDM(A, &da));
  PetscCall(FsGridReadLayout(da, grid));
  PetscCall(FsOperatorCheckLists(A, op, grid->dim));
  PetscCall(FsGridRead(da, op->settings.has_spacing ? op->settings.spacing : NULL, grid));
  grid->comm = PetscObjectComm((PetscObject)A);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorCreateProblem(FsOperator *op, const FsGrid *grid)
{
  PetscFunctionBegin;
  const FsSettings *settings = &op->settings;
  FsProblem *problem = &op->problem;
  *problem = (FsProblem){.grid = *grid,
                         .matching = settings->matching,
                         .tuning = settings->tuning,
                         .warnings = &op->warnings};
  if (!settings->has_center) PetscCall(PetscArraycpy(problem->matching.center, grid->center, 3));
  PetscCall(FsKernelCreate(grid->comm, &settings->kernel, grid->dim, &problem->kernel));
  PetscFunctionReturn(PETSC_SUCCESS);
}
