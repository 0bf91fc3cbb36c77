/* PETSc's operations that change the matrix. Each edits the sum of sum.h. */
#include "base/arguments.h"
#include "mat/operator.h"

#include <petsc/private/matimpl.h>

/* The operations that the repair of a TS's Jacobian tells apart, two bits each in the history. */
typedef enum { EDIT_OTHER, EDIT_ASSEMBLY, EDIT_NEGATION, EDIT_SHIFT } Edit;

static PetscBool WasLast(const FsEditHistory *history, Edit edit)
{
  return (PetscBool)((history->edits & 3) == (unsigned)edit);
}

/* A run of assemblies, or of shifts, counts as one. */
static void Record(FsEditHistory *history, Edit edit)
{
  if (edit == EDIT_NEGATION || !WasLast(history, edit)) history->edits = history->edits << 2 | edit;
}

static PetscErrorCode Finish(Mat A, FsOperator *op, Edit edit)
{
  PetscFunctionBegin;
  Record(&op->history, edit);
  PetscCall(FsOperatorNoteChange(A, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatScale_FreeSpace(Mat A, PetscScalar factor)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(FsSumScale(&op->sum, factor));
  PetscCall(Finish(A, op, factor == -1 ? EDIT_NEGATION : EDIT_OTHER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatZeroEntries_FreeSpace(Mat A)
{
  return MatScale_FreeSpace(A, 0);
}

/* Assembly keeps the scalings and shifts, unlike MATSHELL's. */
static PetscErrorCode MatAssemblyEnd_FreeSpace(Mat A, MatAssemblyType type)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  if (type == MAT_FINAL_ASSEMBLY) Record(&op->history, EDIT_ASSEMBLY);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After each call of a right-hand side's Jacobian callback, TS negates and shifts the matrix in
   place, and counts on the next call to start afresh. A callback that only assembles does so for a
   MATSHELL but not here. It shows as assembly, negation, shift, assembly and negation, with nothing
   between them, on a matrix that a solver holds. The first negation and shift are then undone,
   with a warning, since a program could make the same calls and mean them. */
static PetscErrorCode RepairJacobian(Mat A, FsOperator *op)
{
  PetscFunctionBegin;
  enum {
    START = EDIT_ASSEMBLY << 2 | EDIT_NEGATION,
    PATTERN = START << 6 | EDIT_SHIFT << 4 | START
  };
  PetscInt references;
  PetscCall(PetscObjectGetReference((PetscObject)A, &references));
  if ((op->history.edits & 0x3ff) != PATTERN || references < 2) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsWarn(PetscObjectComm((PetscObject)A), &op->warnings, "jacobian",
                   "The operator is assembled, negated and shifted over and over, as TS does to a "
                   "Jacobian, so each negation and shift replaces the last. In a Jacobian's "
                   "callback, renew it with MatCopy(); elsewhere, leave out the assembly"));
  op->sum.shift += op->history.shift;
  PetscCall(FsSumScale(&op->sum, -1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatShift_FreeSpace(Mat A, PetscScalar shift)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(RepairJacobian(A, op));
  op->sum.shift += shift;
  op->history.shift = shift + (WasLast(&op->history, EDIT_SHIFT) ? op->history.shift : 0);
  PetscCall(Finish(A, op, EDIT_SHIFT));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckVector(Mat A, Vec vector, const char name[])
{
  PetscFunctionBegin;
  DM da;
  FsGrid grid;
  PetscCall(MatGetDM(A, &da));
  if (!vector || !da) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsGridReadLayout(da, &grid));
  PetscCall(FsGridCheckVector(&grid, vector, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDiagonalScale_FreeSpace(Mat A, Vec left, Vec right)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(CheckVector(A, left, "left scaling"));
  PetscCall(CheckVector(A, right, "right scaling"));
  PetscCall(FsSumScaleSides(&op->sum, left, right));
  PetscCall(Finish(A, op, EDIT_OTHER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDiagonalSet_FreeSpace(Mat A, Vec diagonal, InsertMode mode)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(CheckVector(A, diagonal, "diagonal"));
  if (mode == INSERT_VALUES) {
    PetscCall(FsOperatorNeedWork(A, op, 2));
    PetscCall(MatGetDiagonal(A, op->work[1]));
    PetscCall(FsSumAddDiagonal(&op->sum, -1, op->work[1]));
  }
  PetscCall(FsSumAddDiagonal(&op->sum, 1, diagonal));
  PetscCall(Finish(A, op, EDIT_OTHER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatAXPY_FreeSpace(Mat A, PetscScalar factor, Mat X,
                                        PETSC_UNUSED MatStructure structure)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscObjectState revision;
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(FsMatGetRevision(X, &revision));
  if (X == A) PetscCall(FsSumScale(&op->sum, 1 + factor));
  else PetscCall(FsSumAddMatrix(&op->sum, factor, X, revision));
  PetscCall(Finish(A, op, EDIT_OTHER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A vector of ones on the rows that any rank lists, and of zeros elsewhere. Negative rows are
   skipped, as in MatSetValues(). */
static PetscErrorCode MarkRows(Mat A, PetscInt count, const PetscInt rows[], Vec *marks)
{
  PetscFunctionBegin;
  PetscInt listed_count = 0, *listed, own_count, *own, stray = 0;
  PetscScalar *values;
  for (PetscInt i = 0; i < count; i++) stray = PetscMax(stray, rows[i]);
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, &stray, 1, MPIU_INT, MPI_MAX, PetscObjectComm((PetscObject)A)));
  PetscCheck(stray < A->rmap->N, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_OUTOFRANGE,
             "Row %" PetscInt_FMT " cannot be zeroed: the last row is %" PetscInt_FMT, stray,
             A->rmap->N - 1);
  PetscCall(PetscMalloc1(count, &listed));
  for (PetscInt i = 0; i < count; i++)
    if (rows[i] >= 0) listed[listed_count++] = rows[i];
  PetscCall(PetscLayoutMapLocal(A->rmap, listed_count, listed, &own_count, &own, NULL));
  PetscCall(PetscFree(listed));
  PetscCall(MatCreateVecs(A, NULL, marks));
  PetscCall(VecGetArray(*marks, &values));
  for (PetscInt i = 0; i < own_count; i++) values[own[i]] = 1;
  PetscCall(VecRestoreArray(*marks, &values));
  PetscCall(PetscFree(own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes b the right-hand side for which the marked entries of the solution are those of x. */
static PetscErrorCode FixSolution(Mat A, Vec marks, Vec kept, PetscBool columns,
                                  PetscScalar diagonal, Vec x, Vec b)
{
  PetscFunctionBegin;
  Vec fixed;
  PetscCall(VecDuplicate(marks, &fixed));
  PetscCall(VecPointwiseMult(fixed, marks, x));
  PetscCall(VecScale(fixed, -1));
  if (columns) PetscCall(MatMultAdd(A, fixed, b, b));
  PetscCall(VecPointwiseMult(b, kept, b));
  PetscCall(VecAXPY(b, -diagonal, fixed));
  PetscCall(VecDestroy(&fixed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Zero(Mat A, PetscInt count, const PetscInt rows[], PetscBool columns,
                           PetscScalar diagonal, Vec x, Vec b)
{
  PetscFunctionBegin;
  FsOperator *op;
  Vec marks = NULL, kept;
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(MarkRows(A, count, rows, &marks));
  PetscCall(VecDuplicate(marks, &kept));
  PetscCall(VecSet(kept, 1));
  PetscCall(VecAXPY(kept, -1, marks));
  if (x && b) PetscCall(FixSolution(A, marks, kept, columns, diagonal, x, b));
  PetscCall(FsSumScaleSides(&op->sum, kept, columns ? kept : NULL));
  PetscCall(FsSumAddDiagonal(&op->sum, diagonal, marks));
  PetscCall(VecDestroy(&kept));
  PetscCall(VecDestroy(&marks));
  PetscCall(Finish(A, op, EDIT_OTHER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatZeroRows_FreeSpace(Mat A, PetscInt count, const PetscInt rows[],
                                            PetscScalar diagonal, Vec x, Vec b)
{
  return Zero(A, count, rows, PETSC_FALSE, diagonal, x, b);
}

static PetscErrorCode MatZeroRowsColumns_FreeSpace(Mat A, PetscInt count, const PetscInt rows[],
                                                   PetscScalar diagonal, Vec x, Vec b)
{
  return Zero(A, count, rows, PETSC_TRUE, diagonal, x, b);
}

void FsOperatorInstallAlgebra(Mat A)
{
  A->ops->scale = MatScale_FreeSpace;
  A->ops->zeroentries = MatZeroEntries_FreeSpace;
  A->ops->assemblyend = MatAssemblyEnd_FreeSpace;
  A->ops->shift = MatShift_FreeSpace;
  A->ops->diagonalscale = MatDiagonalScale_FreeSpace;
  A->ops->diagonalset = MatDiagonalSet_FreeSpace;
  A->ops->axpy = MatAXPY_FreeSpace;
  A->ops->zerorows = MatZeroRows_FreeSpace;
  A->ops->zerorowscolumns = MatZeroRowsColumns_FreeSpace;
}
