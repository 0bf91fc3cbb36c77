#include "pc/fixed.h"

static PetscBool OnBoundary(const FsGrid *grid, const FsSineBox *box, PetscInt axis, PetscInt i)
{
  const PetscInt j = box->offset[axis] + grid->owned.start[axis] + i;
  return (PetscBool)(axis < grid->dim && (j == 0 || j == box->intervals[axis]));
}

/* Sets x to a checkerboard on the fixed nodes and to zero elsewhere. On a Dirichlet row (A x)/x is
   the diagonal, and on one that is coupled to other fixed nodes it is of that size. The two values
   have no simple ratio, so that a stencil's couplings do not cancel. */
static PetscErrorCode Mark(const FsGrid *grid, PetscInt component, const FsSineBox *box,
                           const FsScaledOperator *op)
{
  PetscFunctionBegin;
  const PetscInt *start = grid->owned.start, *count = grid->owned.count;
  const PetscScalar *left = NULL;
  PetscScalar *x;
  PetscCall(VecZeroEntries(op->x));
  PetscCall(VecGetArray(op->x, &x));
  if (op->left) PetscCall(VecGetArrayRead(op->left, &left));
  for (PetscInt r = 0; r < count[1] * count[2]; r++) {
    const PetscInt j = r % count[1], k = r / count[1];
    const int whole = OnBoundary(grid, box, 1, j) || OnBoundary(grid, box, 2, k);
    for (PetscInt i = 0; i < count[0]; i++) {
      const size_t entry = ((size_t)r * count[0] + i) * grid->dof + component;
      if (!whole && !OnBoundary(grid, box, 0, i) && !(left && left[entry] == 0)) continue;
      x[entry] = (start[0] + i + start[1] + j + start[2] + k) % 2 ? -PETSC_SQRT2 : 1;
    }
  }
  if (op->left) PetscCall(VecRestoreArrayRead(op->left, &left));
  PetscCall(VecRestoreArray(op->x, &x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reserve(FsFixedRows *rows, size_t capacity)
{
  PetscFunctionBegin;
  PetscCall(PetscRealloc(capacity * sizeof(*rows->entry), &rows->entry));
  PetscCall(PetscRealloc(capacity * sizeof(*rows->inverse), &rows->inverse));
  PetscCall(PetscRealloc(capacity * sizeof(*rows->neighbour), &rows->neighbour));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFixedRowsAdd(FsFixedRows *rows, const FsGrid *grid, PetscInt component,
                              const FsSineBox *box, const FsScaledOperator *op)
{
  PetscFunctionBegin;
  const PetscScalar *x, *y;
  PetscInt size;
  size_t capacity = 0;
  PetscCall(Mark(grid, component, box, op));
  PetscCall(MatMult(op->A, op->x, op->y));
  PetscCall(VecGetLocalSize(op->x, &size));
  PetscCall(VecGetArrayRead(op->x, &x));
  PetscCall(VecGetArrayRead(op->y, &y));
  for (PetscInt entry = 0; entry < size; entry++) {
    if (x[entry] == 0 && y[entry] == 0) continue;
    const size_t used = (size_t)PetscMax(rows->count, rows->neighbour_count);
    if (used >= capacity) {
      capacity = 2 * used + 1024;
      PetscCall(Reserve(rows, capacity));
    }
    if (x[entry] != 0) {
      rows->entry[rows->count] = entry;
      rows->inverse[rows->count++] = y[entry] != 0 ? x[entry] / y[entry] : 1;
    } else rows->neighbour[rows->neighbour_count++] = entry;
  }
  PetscCall(VecRestoreArrayRead(op->x, &x));
  PetscCall(VecRestoreArrayRead(op->y, &y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The neighbours are a thin layer, so their rows cost far less to multiply than the whole. */
static PetscErrorCode ExtractBlock(FsFixedRows *rows, Mat A)
{
  PetscFunctionBegin;
  const MPI_Comm comm = PetscObjectComm((PetscObject)A);
  PetscInt start, end, *global;
  IS chosen, columns;
  PetscCall(MatGetOwnershipRange(A, &start, &end));
  PetscCall(PetscMalloc1(rows->neighbour_count, &global));
  for (PetscInt n = 0; n < rows->neighbour_count; n++) global[n] = start + rows->neighbour[n];
  PetscCall(ISCreateGeneral(comm, rows->neighbour_count, global, PETSC_OWN_POINTER, &chosen));
  PetscCall(ISCreateStride(comm, end - start, start, 1, &columns));
  PetscCall(MatCreateSubMatrix(A, chosen, columns, MAT_INITIAL_MATRIX, &rows->block));
  PetscCall(MatCreateVecs(rows->block, NULL, &rows->product));
  PetscCall(ISDestroy(&columns));
  PetscCall(ISDestroy(&chosen));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFixedRowsFinish(FsFixedRows *rows, Mat A)
{
  PetscFunctionBegin;
  PetscBool sparse;
  int coupled = rows->neighbour_count > 0;
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, &coupled, 1, MPI_INT, MPI_MAX, PetscObjectComm((PetscObject)A)));
  rows->coupled = (PetscBool)coupled;
  if (rows->neighbour_count)
    PetscCall(PetscSortRemoveDupsInt(&rows->neighbour_count, rows->neighbour));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)A, &sparse, MATSEQAIJ, MATMPIAIJ, ""));
  if (coupled && sparse) PetscCall(ExtractBlock(rows, A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFixedRowsClear(FsFixedRows *rows)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(rows->entry));
  PetscCall(PetscFree(rows->inverse));
  PetscCall(PetscFree(rows->neighbour));
  PetscCall(MatDestroy(&rows->block));
  PetscCall(VecDestroy(&rows->product));
  *rows = (FsFixedRows){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFixedRowsSolve(const FsFixedRows *rows, Vec b, Vec less, Vec x)
{
  PetscFunctionBegin;
  const PetscScalar *given, *taken = NULL;
  PetscScalar *values;
  PetscCall(VecGetArrayRead(b, &given));
  if (less) PetscCall(VecGetArrayRead(less, &taken));
  PetscCall(VecGetArray(x, &values));
  for (PetscInt n = 0; n < rows->count; n++) {
    const PetscInt entry = rows->entry[n];
    values[entry] = rows->inverse[n] * (given[entry] - (taken ? taken[entry] : 0));
  }
  PetscCall(VecRestoreArray(x, &values));
  if (less) PetscCall(VecRestoreArrayRead(less, &taken));
  PetscCall(VecRestoreArrayRead(b, &given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFixedRowsZero(const FsFixedRows *rows, Vec x)
{
  PetscFunctionBegin;
  PetscScalar *values;
  PetscCall(VecGetArray(x, &values));
  for (PetscInt n = 0; n < rows->count; n++) values[rows->entry[n]] = 0;
  PetscCall(VecRestoreArray(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFixedRowsLift(const FsFixedRows *rows, const FsScaledOperator *op, Vec b, Vec x)
{
  PetscFunctionBegin;
  if (rows->coupled) {
    PetscCall(VecZeroEntries(op->x));
    PetscCall(FsFixedRowsSolve(rows, b, NULL, op->x));
  }
  if (rows->coupled && !rows->block) {
    PetscCall(MatMult(op->A, op->x, x));
    PetscCall(VecAYPX(x, -1, b));
  } else PetscCall(VecCopy(b, x));
  if (!rows->block) PetscFunctionReturn(PETSC_SUCCESS);

  const PetscScalar *product;
  PetscScalar *values;
  PetscCall(MatMult(rows->block, op->x, rows->product));
  PetscCall(VecGetArrayRead(rows->product, &product));
  PetscCall(VecGetArray(x, &values));
  for (PetscInt n = 0; n < rows->neighbour_count; n++) values[rows->neighbour[n]] -= product[n];
  PetscCall(VecRestoreArray(x, &values));
  PetscCall(VecRestoreArrayRead(rows->product, &product));
  PetscFunctionReturn(PETSC_SUCCESS);
}
