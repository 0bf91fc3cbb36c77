/* PETSc's symmetry flags, derived from the sum of sum.h after every change. */
#include "mat/operator.h"

#include <petsc/private/matimpl.h>

/* Whether a = b, or a = conj b. NULL stands for ones, and the others are never constant. */
static PetscErrorCode Match(Vec a, Vec b, PetscBool conjugate, PetscBool *match)
{
  PetscFunctionBegin;
  *match = (PetscBool)(!a && !b);
  if (!a || !b) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscScalar *x, *y;
  PetscInt count;
  int equal = 1;
  PetscCall(VecGetLocalSize(a, &count));
  PetscCall(VecGetArrayRead(a, &x));
  PetscCall(VecGetArrayRead(b, &y));
  for (PetscInt i = 0; i < count; i++) equal &= x[i] == (conjugate ? PetscConj(y[i]) : y[i]);
  PetscCall(VecRestoreArrayRead(b, &y));
  PetscCall(VecRestoreArrayRead(a, &x));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, &equal, 1, MPI_INT, MPI_LAND, PetscObjectComm((PetscObject)a)));
  *match = (PetscBool)equal;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool3 Verdict(int holds)
{
  return holds ? PETSC_BOOL3_TRUE : PETSC_BOOL3_FALSE;
}

/* The verdict on a sum. Two unsymmetric parts may cancel, as in X + Xᵀ. */
static PetscBool3 Combine(PetscBool3 a, PetscBool3 b)
{
  return a == PETSC_BOOL3_TRUE ? b : b == PETSC_BOOL3_TRUE ? a : PETSC_BOOL3_UNKNOWN;
}

static PetscErrorCode JudgeSummand(const FsOperator *op, const FsSummand *s, PetscBool hermitian,
                                   PetscBool3 *verdict)
{
  PetscFunctionBegin;
  PetscBool even;
  PetscCall(Match(s->left, s->right, hermitian, &even));
  even = (PetscBool)(even && (!hermitian || PetscImaginaryPart(s->scale) == 0));
  if (!s->mat) *verdict = Verdict(s->scale == 0 || (even && op->settings.method->symmetric));
  else {
    /* An added matrix may be diagonal, or be unsymmetric only in rows that were zeroed. */
    const PetscBool3 own = hermitian ? s->mat->hermitian : s->mat->symmetric;
    *verdict = even && (own == PETSC_BOOL3_TRUE || !s->left) ? own : PETSC_BOOL3_UNKNOWN;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Judge(const FsOperator *op, PetscBool hermitian, PetscBool3 *verdict)
{
  PetscFunctionBegin;
  const FsSum *sum = &op->sum;
  *verdict = PETSC_BOOL3_TRUE;
  if (hermitian) {
    PetscBool real;
    PetscCall(Match(sum->diagonal, sum->diagonal, PETSC_TRUE, &real));
    *verdict = Combine(Verdict(real), Verdict(PetscImaginaryPart(sum->shift) == 0));
  }
  for (PetscInt i = 0; i < sum->count; i++) {
    PetscBool3 part = PETSC_BOOL3_UNKNOWN;
    PetscCall(JudgeSummand(op, &sum->summands[i], hermitian, &part));
    *verdict = Combine(*verdict, part);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* MatSetOption() cannot say "unknown", so the flags are written directly. */
PetscErrorCode FsOperatorDeclareSymmetry(Mat A, const FsOperator *op)
{
  PetscFunctionBegin;
  PetscCall(Judge(op, PETSC_FALSE, &A->symmetric));
  A->hermitian = A->symmetric;
  if (PetscDefined(USE_COMPLEX)) PetscCall(Judge(op, PETSC_TRUE, &A->hermitian));
  A->structurally_symmetric =
      A->symmetric == PETSC_BOOL3_TRUE ? PETSC_BOOL3_TRUE : PETSC_BOOL3_UNKNOWN;
  A->spd = PETSC_BOOL3_UNKNOWN;
  A->symmetry_eternal = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Answers where the flags do not, by comparing y·Ax with Ay·x for two random vectors. The tolerance
   is relative, and at least that of round-off. */
static PetscErrorCode Probe(Mat A, PetscErrorCode (*dot)(Vec, Vec, PetscScalar *),
                            PetscReal tolerance, PetscBool *holds)
{
  PetscFunctionBegin;
  Vec x, y, product;
  PetscRandom random;
  PetscScalar forms[2];
  PetscReal norm;
  PetscCall(MatCreateVecs(A, &x, &y));
  PetscCall(VecDuplicate(x, &product));
  PetscCall(PetscRandomCreate(PetscObjectComm((PetscObject)A), &random));
  PetscCall(VecSetRandom(x, random));
  PetscCall(VecSetRandom(y, random));
  PetscCall(VecShift(x, -0.5));
  PetscCall(VecShift(y, -0.5));
  PetscCall(MatMult(A, x, product));
  PetscCall(dot(product, y, &forms[0]));
  PetscCall(MatMult(A, y, product));
  PetscCall(dot(x, product, &forms[1]));
  PetscCall(VecNorm(product, NORM_2, &norm));
  *holds = (PetscBool)(PetscAbsScalar(forms[0] - forms[1]) <= PetscMax(tolerance, 1e-12) * norm);
  PetscCall(PetscRandomDestroy(&random));
  PetscCall(VecDestroy(&product));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatIsSymmetric_FreeSpace(Mat A, PetscReal tolerance, PetscBool *symmetric)
{
  return Probe(A, VecTDot, tolerance, symmetric);
}

static PetscErrorCode MatIsHermitian_FreeSpace(Mat A, PetscReal tolerance, PetscBool *hermitian)
{
  return Probe(A, VecDot, tolerance, hermitian);
}

void FsOperatorInstallSymmetry(Mat A)
{
  A->ops->issymmetric = MatIsSymmetric_FreeSpace;
  A->ops->ishermitian = MatIsHermitian_FreeSpace;
}
