/* Set-up, and the convolution itself. Set-up waits for the first product, when the settings are
   final. PETSc does not tell a Mat when its DM or the coordinates change, so every product looks.
 */
#include "mat/operator.h"

#include <petsc/private/matimpl.h>

PetscErrorCode FsOperatorReset(FsOperator *op)
{
  PetscFunctionBegin;
  if (op->state) PetscCall(op->method->destroy(op->state));
  op->state = NULL;
  PetscCall(FsKernelDestroy(&op->problem.kernel));
  op->ready = op->has_grid = PETSC_FALSE;
  PetscCall(FsFourierDestroy(&op->periodic));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStamp(Mat A, FsGeometryStamp *stamp)
{
  PetscFunctionBegin;
  DM da;
  Vec coordinates;
  *stamp = (FsGeometryStamp){0};
  PetscCall(FsOperatorGetDM(A, &da));
  PetscCall(PetscObjectGetId((PetscObject)da, &stamp->dm));
  PetscCall(DMGetCoordinates(da, &coordinates));
  if (coordinates) {
    PetscCall(PetscObjectGetId((PetscObject)coordinates, &stamp->coordinates));
    PetscCall(PetscObjectStateGet((PetscObject)coordinates, &stamp->state));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ranks agree on this, since DMs and their vectors are made collectively. They may disagree on the
   coordinates' state, which rises on a rank that merely asks for write access to them. */
static PetscBool HasSameObjects(const FsOperator *op, const FsGeometryStamp *stamp)
{
  return (PetscBool)(op->has_grid && stamp->dm == op->stamp.dm &&
                     stamp->coordinates == op->stamp.coordinates);
}

static PetscBool HasSameNodes(const FsGrid *a, const FsGrid *b)
{
  for (int i = 0; i < 3; i++)
    if (a->spacing[i] != b->spacing[i] || a->origin[i] != b->origin[i] ||
        a->center[i] != b->center[i])
      return PETSC_FALSE;
  return PETSC_TRUE;
}

static PetscErrorCode ReadFittingGrid(Mat A, const FsOperator *op, FsGrid *grid)
{
  PetscFunctionBegin;
  PetscCall(FsOperatorReadGrid(A, op, grid));
  int fits = FsBoxVolume(&grid->owned) * (size_t)grid->dof == (size_t)A->rmap->n &&
             A->rmap->n == A->cmap->n;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fits, 1, MPI_INT, MPI_LAND, grid->comm));
  PetscCheck(fits, grid->comm, PETSC_ERR_ARG_INCOMP,
             "The freespace Mat has another layout than its DMDA; create a new one for that DMDA "
             "with MatCreateFreeSpace()");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorFollowGeometry(Mat A, FsOperator *op)
{
  PetscFunctionBegin;
  FsGeometryStamp stamp;
  FsGrid grid = {0};
  PetscCall(ReadStamp(A, &stamp));
  int current = HasSameObjects(op, &stamp) && stamp.state == op->stamp.state;
  if (stamp.coordinates)
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &current, 1, MPI_INT, MPI_LAND,
                               PetscObjectComm((PetscObject)A)));
  if (current) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(ReadFittingGrid(A, op, &grid));
  if (op->has_grid && (stamp.dm != op->stamp.dm || !HasSameNodes(&grid, &op->grid))) {
    PetscCall(FsOperatorReset(op));
    PetscCall(FsWarningsClear(&op->warnings));
    PetscCall(PetscObjectStateIncrease((PetscObject)A));
  }
  op->grid = grid;
  op->stamp = stamp;
  op->has_grid = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMethod(Mat A, FsOperator *op)
{
  PetscFunctionBegin;
  const FsSettings *settings = &op->settings;
  const MPI_Comm comm = PetscObjectComm((PetscObject)A);
  PetscCall(FsOperatorCreateProblem(op, &op->grid));
  if (*settings->wisdom) PetscCall(FsWisdomRead(comm, settings->wisdom));
  op->method = settings->method;
  PetscCall(op->method->create(&op->problem, &op->state));
  if (*settings->wisdom) PetscCall(FsWisdomWrite(comm, settings->wisdom));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetUp(Mat A)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorFind(A, &op));
  if (!op) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsOperatorFollowGeometry(A, op));
  if (op->ready) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(FsOperatorReset(op)); /* of what a failed set-up has left */
  op->has_grid = PETSC_TRUE;
  PetscCall(PetscLogEventBegin(FS_SetUpEvent, A, 0, 0, 0));
  const PetscErrorCode status = CreateMethod(A, op);
  PetscCall(PetscLogEventEnd(FS_SetUpEvent, A, 0, 0, 0));
  PetscCall(status);
  op->ready = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `fields.out` or the gradient's arrays may be NULL. */
static PetscErrorCode ApplyToField(const FsOperator *op, FsFields fields)
{
  PetscFunctionBegin;
  if (fields.gradient[0] && op->method->apply_with_gradient) {
    PetscCall(op->method->apply_with_gradient(op->state, fields));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (fields.out) PetscCall(op->method->apply(op->state, FS_NO_DERIVATIVE, fields));
  for (PetscInt a = 0; a < 3 && fields.gradient[a]; a++) {
    fields.out = fields.gradient[a];
    PetscCall(op->method->apply(op->state, a, fields));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(Mat A, const FsOperator *op, Vec rho, Vec phi, const Vec gradient[])
{
  PetscFunctionBegin;
  const PetscInt count = FsGridFields(&op->grid);
  const PetscScalar *in;
  Vec outputs[4] = {phi};
  PetscScalar *out[4] = {NULL};
  for (PetscInt a = 0; gradient && a < op->grid.dim; a++) outputs[1 + a] = gradient[a];
  PetscCall(PetscLogEventBegin(FS_ConvolveEvent, A, rho, phi, 0));
  PetscCall(VecGetArrayRead(rho, &in));
  for (int i = 0; i < 4; i++)
    if (outputs[i]) PetscCall(VecGetArrayWrite(outputs[i], &out[i]));
  for (PetscInt f = 0; f < count; f++) {
    FsFields fields = {.in = (const PetscReal *)in + f, .stride = count};
    if (out[0]) fields.out = (PetscReal *)out[0] + f;
    for (int a = 0; a < 3 && out[1 + a]; a++) fields.gradient[a] = (PetscReal *)out[1 + a] + f;
    PetscCall(ApplyToField(op, fields));
  }
  for (int i = 0; i < 4; i++)
    if (outputs[i]) PetscCall(VecRestoreArrayWrite(outputs[i], &out[i]));
  PetscCall(VecRestoreArrayRead(rho, &in));
  PetscCall(PetscLogEventEnd(FS_ConvolveEvent, A, rho, phi, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Convolves with the set-up that there is, and tells whether that was still the right one. A rank
   cannot know alone whether the coordinates were written to, so the ranks find out meanwhile, and
   none waits for a reduction. */
static PetscErrorCode ApplyHopefully(Mat A, const FsOperator *op, Vec rho, Vec phi,
                                     const Vec gradient[], int *right)
{
  PetscFunctionBegin;
  FsGeometryStamp stamp;
  PetscCall(ReadStamp(A, &stamp));
  *right = op->ready && HasSameObjects(op, &stamp);
  if (!*right) PetscFunctionReturn(PETSC_SUCCESS);
  *right = stamp.state == op->stamp.state;
  if (!stamp.coordinates || FsGridRankCount(&op->grid) == 1) {
    if (*right) PetscCall(Apply(A, op, rho, phi, gradient));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  MPI_Request request;
  PetscCallMPI(MPI_Iallreduce(MPI_IN_PLACE, right, 1, MPI_INT, MPI_LAND, op->grid.comm, &request));
  const PetscErrorCode status = Apply(A, op, rho, phi, gradient);
  PetscCallMPI(MPI_Wait(&request, MPI_STATUS_IGNORE));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorConvolve(Mat A, FsOperator *op, Vec rho, Vec phi, const Vec gradient[])
{
  PetscFunctionBegin;
  int done = 0;
  PetscCall(ApplyHopefully(A, op, rho, phi, gradient, &done));
  if (!done) {
    PetscCall(MatFreeSpaceSetUp(A));
    PetscCall(Apply(A, op, rho, phi, gradient));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
