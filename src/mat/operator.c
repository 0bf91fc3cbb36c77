/* The life cycle of the Mat type. It is a MATSHELL under another name, from which it takes
   conversions and products with dense matrices. Its scalings, shifts and sums are its own. */
#include "mat/operator.h"

#include "base/arguments.h"
#include "mat/embedded.h"

PetscLogEvent FS_SetUpEvent, FS_ConvolveEvent, FS_CheckEvent;

PetscErrorCode FsOperatorFind(Mat A, FsOperator **op)
{
  PetscFunctionBegin;
  PetscBool ours;
  *op = NULL;
  FS_CHECK_OBJECT(A, MAT_CLASSID, "Mat");
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATFREESPACE, &ours));
  if (!ours) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatShellGetContext(A, op));
  /* On several ranks, DMCreateMatrix() puts in a viewer that needs stored entries. */
  A->ops->view = MatView_FreeSpace;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorGet(Mat A, FsOperator **op)
{
  PetscFunctionBegin;
  PetscCall(FsOperatorFind(A, op));
  PetscCheck(*op, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_WRONG,
             "The Mat is not of type freespace; create it with MatCreateFreeSpace()");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorGetDM(Mat A, DM *da)
{
  PetscFunctionBegin;
  PetscCall(MatGetDM(A, da));
  PetscCheck(*da, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_WRONGSTATE,
             "The freespace Mat has no DMDA; use MatCreateFreeSpace(), DMCreateMatrix() or "
             "MatSetDM()");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorNeedWork(Mat A, FsOperator *op, PetscInt count)
{
  PetscFunctionBegin;
  DM da, theirs = NULL;
  PetscCall(FsOperatorGetDM(A, &da));
  for (PetscInt i = 0; i < count; i++) {
    if (op->work[i]) PetscCall(VecGetDM(op->work[i], &theirs));
    if (op->work[i] && theirs == da) continue;
    PetscCall(VecDestroy(&op->work[i]));
    PetscCall(DMCreateGlobalVector(da, &op->work[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorNoteChange(Mat A, FsOperator *op)
{
  PetscFunctionBegin;
  op->revision++;
  PetscCall(FsOperatorDeclareSymmetry(A, op));
  PetscCall(PetscObjectStateIncrease((PetscObject)A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorInvalidate(Mat A, FsOperator *op)
{
  PetscFunctionBegin;
  static PetscObjectId last_id; /* the default settings have 0 */
  op->settings_id = ++last_id;
  PetscCall(FsOperatorReset(op));
  PetscCall(FsWarningsClear(&op->warnings));
  PetscCall(FsOperatorNoteChange(A, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMatGetRevision(Mat A, PetscObjectState *revision)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorFind(A, &op));
  if (op) *revision = op->revision;
  else PetscCall(PetscObjectStateGet((PetscObject)A, revision));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetStatus(Mat A, FsOperatorStatus *status)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(FsOperatorFollowGeometry(A, op));
  PetscCall(PetscObjectStateGet((PetscObject)A, &status->state));
  const FsSummand *own = &op->sum.summands[0];
  status->scale = own->scale;
  status->is_multiple = (PetscBool)(!FsSumHasAdditions(&op->sum) && !own->left && !own->right);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatCreateVecs_FreeSpace(Mat A, Vec *right, Vec *left)
{
  PetscFunctionBegin;
  DM da;
  PetscCall(FsOperatorGetDM(A, &da));
  if (right) PetscCall(DMCreateGlobalVector(da, right));
  if (left) PetscCall(DMCreateGlobalVector(da, left));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A target that has these settings already keeps its set-up, so that MatCopy() is a cheap way to
   take back scalings and shifts. */
static PetscErrorCode CopySettings(Mat A, Mat B)
{
  PetscFunctionBegin;
  FsOperator *from, *to;
  DM da;
  PetscCall(FsOperatorGet(A, &from));
  PetscCall(FsOperatorGet(B, &to));
  PetscCall(MatGetDM(A, &da));
  PetscCall(MatSetDM(B, da));
  to->settings = from->settings;
  if (to->settings_id != from->settings_id) PetscCall(FsOperatorInvalidate(B, to));
  to->settings_id = from->settings_id;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatCopy_FreeSpace(Mat A, Mat B, PETSC_UNUSED MatStructure structure)
{
  PetscFunctionBegin;
  FsOperator *from, *to;
  PetscCall(FsOperatorGet(A, &from));
  PetscCall(FsOperatorGet(B, &to));
  for (PetscInt i = 1; i < from->sum.count; i++)
    PetscCheck(from->sum.summands[i].mat != B, PetscObjectComm((PetscObject)A), PETSC_ERR_SUP,
               "The operator cannot be copied into a matrix that MatAXPY() added to it; copy it "
               "into another");
  PetscCall(CopySettings(A, B));
  PetscCall(FsSumCopy(&from->sum, &to->sum));
  to->history = (FsEditHistory){0};
  PetscCall(FsOperatorNoteChange(B, to));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The values of the matrix are its scalings, shifts and sums. Without them the duplicate is the
   bare convolution, with the same settings. */
static PetscErrorCode MatDuplicate_FreeSpace(Mat A, MatDuplicateOption option, Mat *B)
{
  PetscFunctionBegin;
  DM da;
  PetscCall(FsOperatorGetDM(A, &da));
  PetscCall(FsOperatorCreate(da, B));
  if (option == MAT_COPY_VALUES) PetscCall(MatCopy(A, *B, SAME_NONZERO_PATTERN));
  else PetscCall(CopySettings(A, *B));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDestroy_FreeSpace(Mat A)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(MatShellGetContext(A, &op));
  PetscCall(FsOperatorReset(op));
  PetscCall(FsWarningsClear(&op->warnings));
  PetscCall(FsSumDestroy(&op->sum));
  for (int i = 0; i < 2; i++) PetscCall(VecDestroy(&op->work[i]));
  PetscCall(PetscFree(op));
  PetscCall(PetscObjectComposeFunction((PetscObject)A, FS_OPERATOR_STATUS_METHOD, NULL));
  /* MatSetType() would leave the flags to the next type. */
  A->symmetric = A->hermitian = A->structurally_symmetric = PETSC_BOOL3_UNKNOWN;
  A->symmetry_eternal = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatCreate_FreeSpace(Mat A)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(PetscNew(&op));
  FsSettingsDefaults(&op->settings);
  PetscCall(FsOperatorInstallParameters(A));
  PetscCall(FsSumCreate(&op->sum));

  PetscCall(MatSetType(A, MATSHELL));
  PetscCall(MatShellSetContext(A, op));
  PetscCall(MatShellSetManageScalingShifts(A));
  PetscCall(MatShellSetOperation(A, MATOP_DESTROY, FS_OPERATION(MatDestroy_FreeSpace)));
  A->ops->getvecs = MatCreateVecs_FreeSpace;
  A->ops->copy = MatCopy_FreeSpace;
  A->ops->duplicate = MatDuplicate_FreeSpace;
  A->ops->setfromoptions = MatSetFromOptions_FreeSpace;
  A->ops->view = MatView_FreeSpace;
  FsOperatorInstallProducts(A);
  FsOperatorInstallAlgebra(A);
  FsOperatorInstallSymmetry(A);
  PetscCall(PetscObjectComposeFunction((PetscObject)A, FS_OPERATOR_STATUS_METHOD, GetStatus));
  PetscCall(PetscObjectChangeTypeName((PetscObject)A, MATFREESPACE));
  PetscCall(FsOperatorDeclareSymmetry(A, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorCreate(DM da, Mat *A)
{
  PetscFunctionBegin;
  FsGrid grid;
  FS_CHECK_OBJECT(da, DM_CLASSID, "DM");
  FS_CHECK_POINTER(A);
  PetscCall(FsGridReadLayout(da, &grid));
  const double unknowns = (double)grid.dof * grid.size[0] * grid.size[1] * grid.size[2];
  PetscCheck(
      unknowns <= (double)PETSC_INT_MAX, grid.comm, PETSC_ERR_ARG_OUTOFRANGE,
      "The grid has %.3g unknowns, too many for 32-bit indices; use a PETSc with 64-bit ones",
      unknowns);
  const PetscInt local = grid.dof * (PetscInt)FsBoxVolume(&grid.owned);
  PetscCall(MatCreate(grid.comm, A));
  PetscCall(MatSetSizes(*A, local, local, PETSC_DETERMINE, PETSC_DETERMINE));
  PetscCall(MatSetBlockSize(*A, grid.dof));
  PetscCall(MatSetType(*A, MATFREESPACE));
  PetscCall(MatSetDM(*A, da));
  PetscCall(MatSetUp(*A));
  PetscFunctionReturn(PETSC_SUCCESS);
}
