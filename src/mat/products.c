/* Products with the sum of sum.h, its diagonal, and the gradient. */
#include "base/arguments.h"
#include "mat/operator.h"

#include <petsc/private/matimpl.h>

/* Reduces across ranks only for a vector that is not one of the DMDA's own. `sized` says that PETSc
   has compared its size with the matrix's, which is all that a vector without a DM can show. */
static PetscErrorCode CheckVector(Mat A, Vec vector, PetscBool sized, const char name[])
{
  PetscFunctionBegin;
  DM da, dm;
  PetscInt local, global;
  FsGrid grid;
  FS_CHECK_OBJECT(vector, VEC_CLASSID, "Vec");
  PetscCall(FsOperatorGetDM(A, &da));
  PetscCall(VecGetDM(vector, &dm));
  PetscCall(VecGetLocalSize(vector, &local));
  PetscCall(VecGetSize(vector, &global));
  if (dm ? dm == da && local == A->rmap->n && global == A->rmap->N : sized)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsGridReadLayout(da, &grid));
  PetscCall(FsGridCheckVector(&grid, vector, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckUnchanged(Mat A, const FsSummand *summand)
{
  PetscFunctionBegin;
  PetscObjectState revision;
  PetscCall(FsMatGetRevision(summand->mat, &revision));
  PetscCheck(revision == summand->revision, PetscObjectComm((PetscObject)A), PETSC_ERR_ORDER,
             "A matrix has changed since MatAXPY() added it to the freespace operator, which keeps "
             "no copy; add a duplicate of it instead");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives `x` itself, or diag(factors) x in the first work vector. */
static PetscErrorCode ScaleInput(Mat A, FsOperator *op, Vec factors, Vec *x)
{
  PetscFunctionBegin;
  if (!factors) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsOperatorNeedWork(A, op, 1));
  PetscCall(VecPointwiseMult(op->work[0], factors, *x));
  *x = op->work[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Convolve(Mat A, FsOperator *op, Vec rho, Vec phi, const Vec gradient[])
{
  PetscFunctionBegin;
  PetscCall(FsOperatorConvolve(A, op, rho, phi, gradient));
  if (op->settings.check) PetscCall(FsOperatorCheckDensity(A, op, rho, phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultSummand(Mat A, FsOperator *op, const FsSummand *s, PetscBool transpose,
                                  Vec x, Vec y)
{
  PetscFunctionBegin;
  Vec after = transpose ? s->right : s->left;
  PetscCall(ScaleInput(A, op, transpose ? s->left : s->right, &x));
  if (s->mat) {
    PetscCall(CheckUnchanged(A, s));
    PetscCall(transpose ? MatMultTranspose(s->mat, x, y) : MatMult(s->mat, x, y));
  } else if (s->scale != 0) PetscCall(Convolve(A, op, x, y, NULL));
  else PetscCall(VecZeroEntries(y));
  if (after) PetscCall(VecPointwiseMult(y, after, y));
  if (s->scale != 1) PetscCall(VecScale(y, s->scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultSum(Mat A, FsOperator *op, PetscBool transpose, Vec x, Vec y)
{
  PetscFunctionBegin;
  const FsSum *sum = &op->sum;
  PetscCall(CheckVector(A, x, PETSC_TRUE, "density"));
  PetscCall(CheckVector(A, y, PETSC_TRUE, "potential"));
  PetscCall(MultSummand(A, op, &sum->summands[0], transpose, x, y));
  for (PetscInt i = 1; i < sum->count; i++) {
    PetscCall(FsOperatorNeedWork(A, op, 2));
    PetscCall(MultSummand(A, op, &sum->summands[i], transpose, x, op->work[1]));
    PetscCall(VecAXPY(y, 1, op->work[1]));
  }
  if (sum->shift != 0) PetscCall(VecAXPY(y, sum->shift, x));
  PetscCall(ScaleInput(A, op, sum->diagonal, &x));
  if (sum->diagonal) PetscCall(VecAXPY(y, 1, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_FreeSpace(Mat A, Vec x, Vec y)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(MultSum(A, op, PETSC_FALSE, x, y));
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
  PetscCall(MultSum(A, op, PETSC_TRUE, x, y));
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
  for (PetscInt i = 0; i < op->sum.count; i++) {
    const FsSummand *s = &op->sum.summands[i];
    if (s->mat) {
      PetscCall(CheckUnchanged(A, s));
      PetscCall(FsOperatorNeedWork(A, op, 1));
      PetscCall(MatGetDiagonal(s->mat, op->work[0]));
    }
    Vec part = s->mat ? op->work[0] : diagonal;
    if (s->left) PetscCall(VecPointwiseMult(part, s->left, part));
    if (s->right) PetscCall(VecPointwiseMult(part, s->right, part));
    PetscCall(s->mat ? VecAXPY(diagonal, s->scale, part) : VecScale(diagonal, s->scale));
  }
  PetscCall(VecShift(diagonal, op->sum.shift));
  if (op->sum.diagonal) PetscCall(VecAXPY(diagonal, 1, op->sum.diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Transposes and the diagonal depend on the method, and on the matrices that were added. */
static PetscErrorCode MatHasOperation_FreeSpace(Mat A, MatOperation operation, PetscBool *has)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  const FsMethod *method = op->settings.method;
  const int transposes = operation == MATOP_MULT_TRANSPOSE ||
                         operation == MATOP_MULT_TRANSPOSE_ADD ||
                         operation == MATOP_MULT_HERMITIAN_TRANS_ADD;
  *has = (PetscBool)(((void **)A->ops)[operation] != NULL);
  if (!transposes && operation != MATOP_GET_DIAGONAL) PetscFunctionReturn(PETSC_SUCCESS);
  *has = (PetscBool)(*has && (transposes ? method->symmetric : method->diagonal != NULL));
  for (PetscInt i = 1; i < op->sum.count && *has; i++) {
    PetscCall(CheckUnchanged(A, &op->sum.summands[i]));
    PetscCall(MatHasOperation(op->sum.summands[i].mat,
                              transposes ? MATOP_MULT_TRANSPOSE : operation, has));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FsOperatorInstallProducts(Mat A)
{
  A->ops->mult = MatMult_FreeSpace;
  A->ops->multtranspose = MatMultTranspose_FreeSpace;
  A->ops->getdiagonal = MatGetDiagonal_FreeSpace;
  A->ops->hasoperation = MatHasOperation_FreeSpace;
}

/* The gradient of scale K diag(right) ρ is scale (∇K) diag(right) ρ. The other parts of the sum are
   known only at the nodes, and have none. `phi` may be NULL. */
static PetscErrorCode MultGradient(Mat A, FsOperator *op, Vec rho, Vec phi, Vec gradient[])
{
  PetscFunctionBegin;
  const MPI_Comm comm = PetscObjectComm((PetscObject)A);
  const FsSummand *own = &op->sum.summands[0];
  DM da;
  FsGrid grid;
  PetscCall(FsOperatorGetDM(A, &da));
  PetscCall(FsGridReadLayout(da, &grid));
  PetscCheck(gradient, comm, PETSC_ERR_ARG_NULL, "The array of gradient vectors is NULL");
  PetscCall(CheckVector(A, rho, PETSC_FALSE, "density"));
  Vec outputs[4] = {phi};
  for (PetscInt a = 0; a < grid.dim; a++) outputs[1 + a] = gradient[a];
  for (PetscInt i = !phi; i <= grid.dim; i++) {
    PetscCall(CheckVector(A, outputs[i], PETSC_FALSE, i ? "gradient" : "potential"));
    for (PetscInt j = -1; j < i; j++)
      PetscCheck(outputs[i] != (j < 0 ? rho : outputs[j]), comm, PETSC_ERR_ARG_IDN,
                 "The density, the potential and the gradient's components must be different "
                 "vectors");
  }
  PetscCheck(!FsSumHasAdditions(&op->sum) && !own->left, comm, PETSC_ERR_SUP,
             "The operator has been %s, so it has no gradient; take the gradient from an "
             "unmodified one",
             FsSumHasAdditions(&op->sum) ? "shifted or added to"
                                         : "scaled from the left by a diagonal");
  PetscCall(ScaleInput(A, op, own->right, &rho));
  PetscCall(Convolve(A, op, rho, phi, gradient));
  for (PetscInt i = !phi; i <= grid.dim && own->scale != 1; i++)
    PetscCall(VecScale(outputs[i], own->scale));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceMultGradient(Mat A, Vec rho, Vec gradient[])
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(MultGradient(A, op, rho, NULL, gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceMultWithGradient(Mat A, Vec rho, Vec phi, Vec gradient[])
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  FS_CHECK_OBJECT(phi, VEC_CLASSID, "Vec");
  PetscCall(MultGradient(A, op, rho, phi, gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}
