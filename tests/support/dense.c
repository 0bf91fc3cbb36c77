#include "support/dense.h"

PetscErrorCode VectorToArray(Vec x, PetscScalar array[DENSE_ROOM])
{
  PetscFunctionBegin;
  PetscInt start, end;
  const PetscScalar *values;
  PetscCall(PetscArrayzero(array, DENSE_ROOM));
  PetscCall(VecGetOwnershipRange(x, &start, &end));
  PetscCall(VecGetArrayRead(x, &values));
  PetscCall(PetscArraycpy(array + start, values, end - start));
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, array, DENSE_ROOM, MPIU_SCALAR, MPIU_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArrayToVector(const PetscScalar array[], Vec x)
{
  PetscFunctionBegin;
  PetscInt start, end;
  PetscScalar *values;
  PetscCall(VecGetOwnershipRange(x, &start, &end));
  PetscCall(VecGetArrayWrite(x, &values));
  PetscCall(PetscArraycpy(values, array + start, end - start));
  PetscCall(VecRestoreArrayWrite(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatrixToDense(Mat A, Dense *dense)
{
  PetscFunctionBegin;
  Vec x, y;
  PetscInt size;
  PetscCall(MatCreateVecs(A, &x, &y));
  PetscCall(VecGetSize(x, &size));
  for (PetscInt j = 0; j < size; j++) {
    PetscScalar column[DENSE_ROOM] = {0};
    column[j] = 1;
    PetscCall(ArrayToVector(column, x));
    PetscCall(MatMult(A, x, y));
    PetscCall(VectorToArray(y, column));
    for (PetscInt i = 0; i < size; i++) dense->at[i][j] = column[i];
  }
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DenseToMatrix(const Dense *dense, Vec like, Mat *A)
{
  PetscFunctionBegin;
  PetscInt start, end, size;
  PetscCall(VecGetOwnershipRange(like, &start, &end));
  PetscCall(VecGetSize(like, &size));
  const PetscInt own = end - start;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, own, own, size, size, own, NULL, size - own, NULL, A));
  for (PetscInt i = start; i < end; i++)
    for (PetscInt j = 0; j < size; j++)
      PetscCall(MatSetValue(*A, i, j, dense->at[i][j], INSERT_VALUES));
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}
