/* Keeps PETSc's symmetry flags true through changes of method and the shell's own operations. */
#include "mat/operator.h"

#include <petsc/private/matimpl.h>

static struct _MatOps shell;

PetscErrorCode FsOperatorDeclareSymmetry(Mat A, const FsOperator *op)
{
  PetscFunctionBegin;
  const PetscBool symmetric = (PetscBool)(op->settings.method->symmetric && !op->unsymmetric);
  PetscCall(MatSetOption(A, MAT_SYMMETRIC, symmetric));
  PetscCall(MatSetOption(A, MAT_HERMITIAN, (PetscBool)(symmetric && !op->complex_entries)));
  PetscCall(MatSetOption(A, MAT_SYMMETRY_ETERNAL, PETSC_TRUE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Note(Mat A, PetscBool unsymmetric, PETSC_UNUSED PetscScalar number,
                           Vec vector)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  int imaginary = PetscImaginaryPart(number) != 0;
  if (PetscDefined(USE_COMPLEX) && vector) {
    const PetscScalar *values;
    PetscInt count;
    PetscCall(VecGetLocalSize(vector, &count));
    PetscCall(VecGetArrayRead(vector, &values));
    for (PetscInt i = 0; i < count; i++) imaginary |= PetscImaginaryPart(values[i]) != 0;
    PetscCall(VecRestoreArrayRead(vector, &values));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &imaginary, 1, MPI_INT, MPI_LOR,
                               PetscObjectComm((PetscObject)A)));
  }
  if (unsymmetric) op->unsymmetric = PETSC_TRUE;
  if (imaginary) op->complex_entries = PETSC_TRUE;
  PetscCall(FsOperatorDeclareSymmetry(A, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatScale_FreeSpace(Mat A, PetscScalar factor)
{
  PetscFunctionBegin;
  PetscCall(shell.scale(A, factor));
  PetscCall(Note(A, PETSC_FALSE, factor, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatShift_FreeSpace(Mat A, PetscScalar shift)
{
  PetscFunctionBegin;
  PetscCall(shell.shift(A, shift));
  PetscCall(Note(A, PETSC_FALSE, shift, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDiagonalScale_FreeSpace(Mat A, Vec left, Vec right)
{
  PetscFunctionBegin;
  PetscCall(shell.diagonalscale(A, left, right));
  PetscCall(Note(A, (PetscBool)(left != right), 0, left));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatDiagonalSet_FreeSpace(Mat A, Vec diagonal, InsertMode mode)
{
  PetscFunctionBegin;
  PetscCall(shell.diagonalset(A, diagonal, mode));
  PetscCall(Note(A, PETSC_FALSE, 0, diagonal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatZeroRows_FreeSpace(Mat A, PetscInt count, const PetscInt rows[],
                                            PetscScalar diagonal, Vec x, Vec b)
{
  PetscFunctionBegin;
  PetscCall(shell.zerorows(A, count, rows, diagonal, x, b));
  PetscCall(Note(A, PETSC_TRUE, diagonal, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FsOperatorWatchSymmetry(Mat A)
{
  shell = *A->ops;
  A->ops->scale = MatScale_FreeSpace;
  A->ops->shift = MatShift_FreeSpace;
  A->ops->diagonalscale = MatDiagonalScale_FreeSpace;
  A->ops->diagonalset = MatDiagonalSet_FreeSpace;
  A->ops->zerorows = MatZeroRows_FreeSpace;
}
