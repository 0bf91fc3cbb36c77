/* The gradient goes through MatMult, so that the shell's scalings apply to it. The shell computes
   L K R ρ + D ρ, of which L (∇K) R ρ is the gradient only if D = 0 and L is constant. PETSc does
   not show D and L, but two products with a trivial K do. */
#include "mat/operator.h"

#include <petsc/private/petscimpl.h>

static PetscErrorCode Multiply(Mat A, FsOperator *op, FsProduct product, PetscInt derivative, Vec x,
                               Vec y)
{
  PetscFunctionBegin;
  op->product = product;
  op->derivative = derivative;
  const PetscErrorCode status = MatMult(A, x, y);
  op->product = FS_PRODUCT_CONVOLVE;
  op->derivative = FS_NO_DERIVATIVE;
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckDifferentiable(Mat A, FsOperator *op, Vec work)
{
  PetscFunctionBegin;
  PetscObjectState state;
  PetscCall(PetscObjectStateGet((PetscObject)A, &state));
  if (state == op->differentiable) PetscFunctionReturn(PETSC_SUCCESS);

  Vec x;
  PetscReal shift, lowest, highest;
  PetscCall(VecDuplicate(work, &x));
  PetscCall(VecSetRandom(x, NULL));
  PetscCall(Multiply(A, op, FS_PRODUCT_ZEROS, FS_NO_DERIVATIVE, x, work));
  PetscCall(VecNorm(work, NORM_INFINITY, &shift));
  PetscCall(VecZeroEntries(x));
  PetscCall(Multiply(A, op, FS_PRODUCT_ONES, FS_NO_DERIVATIVE, x, work));
  PetscCall(VecMin(work, NULL, &lowest));
  PetscCall(VecMax(work, NULL, &highest));
  PetscCall(VecDestroy(&x));
  PetscCheck(shift == 0 && lowest == highest, PetscObjectComm((PetscObject)A), PETSC_ERR_SUP,
             "The operator has been %s, so it has no gradient; take the gradient from an "
             "unmodified one",
             shift != 0 ? "shifted or added to" : "scaled from the left by a diagonal");
  op->differentiable = state;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceMultGradient(Mat A, Vec rho, Vec gradient[])
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(MatFreeSpaceSetUp(A));
  const FsGrid *grid = &op->problem.grid;
  PetscCheck(gradient, grid->comm, PETSC_ERR_ARG_NULL, "The array of gradient vectors is NULL");
  PetscCall(FsGridCheckVector(grid, rho, "density"));
  for (PetscInt a = 0; a < grid->dim; a++) {
    PetscCall(FsGridCheckVector(grid, gradient[a], "gradient"));
    for (PetscInt b = -1; b < a; b++)
      PetscCheck(gradient[a] != (b < 0 ? rho : gradient[b]), grid->comm, PETSC_ERR_ARG_IDN,
                 "The density and the gradient's components must be different vectors");
  }
  PetscCall(CheckDifferentiable(A, op, gradient[0]));
  for (PetscInt a = 0; a < grid->dim; a++)
    PetscCall(Multiply(A, op, FS_PRODUCT_CONVOLVE, a, rho, gradient[a]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
