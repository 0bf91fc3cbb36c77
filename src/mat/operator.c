/* The life cycle and the products of the Mat type. It is a MATSHELL under another name, so
   scalings, shifts and sums are PETSc's. Set-up waits for the first product, when the settings are
   final. */
#include "mat/operator.h"

#include <petsc/private/matimpl.h>

PetscLogEvent FS_SetUpEvent, FS_ConvolveEvent, FS_CheckEvent;

PetscErrorCode FsOperatorFind(Mat A, FsOperator **op)
{
  PetscFunctionBegin;
  PetscBool ours;
  *op = NULL;
  PetscCheck(A, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The Mat is NULL");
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

static PetscErrorCode Reset(FsOperator *op)
{
  PetscFunctionBegin;
  if (op->state) PetscCall(op->method->destroy(op->state));
  op->state = NULL;
  PetscCall(FsKernelDestroy(&op->problem.kernel));
  op->ready = PETSC_FALSE;
  PetscCall(FsFourierDestroy(&op->periodic));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorInvalidate(Mat A, FsOperator *op)
{
  PetscFunctionBegin;
  PetscCall(Reset(op));
  PetscCall(FsWarningsClear(&op->warnings));
  PetscCall(FsOperatorDeclareSymmetry(A, op));
  PetscCall(PetscObjectStateIncrease((PetscObject)A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetDM(Mat A, DM *da)
{
  PetscFunctionBegin;
  PetscCall(MatGetDM(A, da));
  PetscCheck(*da, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_WRONGSTATE,
             "The freespace Mat has no DMDA; use MatCreateFreeSpace(), DMCreateMatrix() or "
             "MatSetDM()");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorReadGrid(Mat A, const FsOperator *op, FsGrid *grid)
{
  PetscFunctionBegin;
  DM da;
  PetscCall(GetDM(A, &da));
  PetscCall(FsGridReadLayout(da, grid));
  PetscCall(FsOperatorCheckLists(A, op, grid->dim));
  PetscCall(FsGridRead(da, op->settings.has_spacing ? op->settings.spacing : NULL, grid));
  grid->comm = PetscObjectComm((PetscObject)A);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStamp(Mat A, FsGeometryStamp *stamp)
{
  PetscFunctionBegin;
  DM da;
  Vec coordinates;
  *stamp = (FsGeometryStamp){0};
  PetscCall(GetDM(A, &da));
  PetscCall(PetscObjectGetId((PetscObject)da, &stamp->dm));
  PetscCall(DMGetCoordinates(da, &coordinates));
  if (coordinates) {
    PetscCall(PetscObjectGetId((PetscObject)coordinates, &stamp->coordinates));
    PetscCall(PetscObjectStateGet((PetscObject)coordinates, &stamp->state));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMethod(Mat A, FsOperator *op)
{
  PetscFunctionBegin;
  const FsSettings *settings = &op->settings;
  FsProblem *problem = &op->problem;
  MPI_Comm comm = PetscObjectComm((PetscObject)A);
  *problem = (FsProblem){
      .matching = settings->matching, .tuning = settings->tuning, .warnings = &op->warnings};
  PetscCall(FsOperatorReadGrid(A, op, &problem->grid));
  if (!settings->has_center)
    PetscCall(PetscArraycpy(problem->matching.center, problem->grid.center, 3));
  PetscCall(FsKernelCreate(comm, &settings->kernel, problem->grid.dim, &problem->kernel));
  if (*settings->wisdom) PetscCall(FsWisdomRead(comm, settings->wisdom));
  op->method = settings->method;
  PetscCall(op->method->create(problem, &op->state));
  if (*settings->wisdom) PetscCall(FsWisdomWrite(comm, settings->wisdom));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetUp(Mat A)
{
  PetscFunctionBegin;
  FsOperator *op;
  FsGeometryStamp stamp;
  PetscCall(FsOperatorFind(A, &op));
  if (!op) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ReadStamp(A, &stamp));
  int current = op->ready && stamp.dm == op->stamp.dm &&
                stamp.coordinates == op->stamp.coordinates && stamp.state == op->stamp.state;
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, &current, 1, MPI_INT, MPI_LAND, PetscObjectComm((PetscObject)A)));
  if (current) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(Reset(op));
  PetscCall(PetscLogEventBegin(FS_SetUpEvent, A, 0, 0, 0));
  const PetscErrorCode status = CreateMethod(A, op);
  PetscCall(PetscLogEventEnd(FS_SetUpEvent, A, 0, 0, 0));
  PetscCall(status);
  op->stamp = stamp;
  op->ready = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Convolve(Mat A, FsOperator *op, Vec rho, Vec phi)
{
  PetscFunctionBegin;
  const PetscScalar *in;
  PetscScalar *out;
  const PetscInt fields = FsGridFields(&op->problem.grid);
  PetscCall(PetscLogEventBegin(FS_ConvolveEvent, A, rho, phi, 0));
  PetscCall(VecGetArrayRead(rho, &in));
  PetscCall(VecGetArrayWrite(phi, &out));
  for (PetscInt f = 0; f < fields; f++) {
    const FsFields field = {(const PetscReal *)in + f, (PetscReal *)out + f, fields};
    PetscCall(op->method->apply(op->state, op->derivative, field));
  }
  PetscCall(VecRestoreArrayWrite(phi, &out));
  PetscCall(VecRestoreArrayRead(rho, &in));
  PetscCall(PetscLogEventEnd(FS_ConvolveEvent, A, rho, phi, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_FreeSpace(Mat A, Vec rho, Vec phi)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  if (op->product != FS_PRODUCT_CONVOLVE) {
    PetscCall(VecSet(phi, op->product == FS_PRODUCT_ONES ? 1 : 0));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(MatFreeSpaceSetUp(A));
  PetscCall(FsGridCheckVector(&op->problem.grid, rho, "density"));
  PetscCall(FsGridCheckVector(&op->problem.grid, phi, "potential"));
  if (op->settings.check && op->derivative <= 0)
    PetscCall(MatFreeSpaceCheckDensity(A, rho, NULL, NULL));
  PetscCall(Convolve(A, op, rho, phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMultTranspose_FreeSpace(Mat A, Vec x, Vec y)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  PetscCheck(op->settings.method->symmetric, PetscObjectComm((PetscObject)A), PETSC_ERR_SUP,
             "The %s method is not symmetric and has no transpose product; use folded",
             op->settings.method->name);
  PetscCall(MatMult_FreeSpace(A, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatGetDiagonal_FreeSpace(Mat A, Vec diagonal)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscReal value;
  PetscCall(FsOperatorGet(A, &op));
  PetscCheck(op->settings.method->diagonal, PetscObjectComm((PetscObject)A), PETSC_ERR_SUP,
             "The %s method does not provide its diagonal; use folded", op->settings.method->name);
  PetscCall(MatFreeSpaceSetUp(A));
  PetscCall(op->method->diagonal(op->state, &value));
  PetscCall(VecSet(diagonal, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatCreateVecs_FreeSpace(Mat A, Vec *right, Vec *left)
{
  PetscFunctionBegin;
  DM da;
  PetscCall(GetDM(A, &da));
  if (right) PetscCall(DMCreateGlobalVector(da, right));
  if (left) PetscCall(DMCreateGlobalVector(da, left));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The shell copies its scalings and shifts itself. */
static PetscErrorCode MatCopy_FreeSpace(Mat A, Mat B, PETSC_UNUSED MatStructure structure)
{
  PetscFunctionBegin;
  FsOperator *from, *to;
  DM da;
  PetscCall(FsOperatorGet(A, &from));
  PetscCall(FsOperatorGet(B, &to));
  PetscCall(MatGetDM(A, &da));
  PetscCall(MatSetDM(B, da));
  to->settings = from->settings;
  to->unsymmetric = from->unsymmetric;
  to->complex_entries = from->complex_entries;
  PetscCall(FsOperatorInvalidate(B, to));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The shell's own duplicate would share the settings. There are no entries to leave out, so without
   MAT_COPY_VALUES the copy has the settings alone. */
static PetscErrorCode MatDuplicate_FreeSpace(Mat A, MatDuplicateOption option, Mat *B)
{
  PetscFunctionBegin;
  DM da;
  PetscCall(GetDM(A, &da));
  PetscCall(MatCreateFreeSpace(da, B));
  if (option == MAT_COPY_VALUES) PetscCall(MatCopy(A, *B, SAME_NONZERO_PATTERN));
  else PetscCall(MatCopy_FreeSpace(A, *B, SAME_NONZERO_PATTERN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDestroy_FreeSpace(Mat A)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(MatShellGetContext(A, &op));
  PetscCall(Reset(op));
  PetscCall(FsWarningsClear(&op->warnings));
  PetscCall(PetscFree(op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatCreate_FreeSpace(Mat A)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(PetscNew(&op));
  op->settings.kernel = FsKernelDefaults();
  op->settings.method = &FsMethod_Folded;
  op->settings.matching.order = FREESPACE_ORDER_DEFAULT;
  op->settings.tuning = FS_DEFAULT_TUNING;
  op->derivative = FS_NO_DERIVATIVE;
  op->differentiable = -1;

  PetscCall(MatSetType(A, MATSHELL));
  PetscCall(MatShellSetContext(A, op));
  PetscCall(MatShellSetOperation(A, MATOP_MULT, FS_OPERATION(MatMult_FreeSpace)));
  PetscCall(
      MatShellSetOperation(A, MATOP_MULT_TRANSPOSE, FS_OPERATION(MatMultTranspose_FreeSpace)));
  PetscCall(MatShellSetOperation(A, MATOP_GET_DIAGONAL, FS_OPERATION(MatGetDiagonal_FreeSpace)));
  PetscCall(MatShellSetOperation(A, MATOP_COPY, FS_OPERATION(MatCopy_FreeSpace)));
  PetscCall(MatShellSetOperation(A, MATOP_DESTROY, FS_OPERATION(MatDestroy_FreeSpace)));
  A->ops->getvecs = MatCreateVecs_FreeSpace;
  A->ops->duplicate = MatDuplicate_FreeSpace;
  A->ops->setfromoptions = MatSetFromOptions_FreeSpace;
  A->ops->view = MatView_FreeSpace;
  A->ops->assemblyend = NULL; /* the shell's would discard scalings and shifts */
  FsOperatorWatchSymmetry(A);
  PetscCall(PetscObjectChangeTypeName((PetscObject)A, MATFREESPACE));
  PetscCall(FsOperatorDeclareSymmetry(A, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatCreateFreeSpace(DM da, Mat *A)
{
  PetscFunctionBegin;
  FsGrid grid;
  PetscCall(FreeSpaceInitializePackage());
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
