#include "mat/sum.h"

static PetscErrorCode Clone(Vec from, Vec *copy)
{
  PetscFunctionBegin;
  *copy = NULL;
  if (!from) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(from, copy));
  PetscCall(VecCopy(from, *copy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If all entries of the vector are equal, destroys it and gives their value. Otherwise `value`
   stays as it is. */
static PetscErrorCode TakeConstant(Vec *vector, PetscScalar *value)
{
  PetscFunctionBegin;
  const PetscScalar *values;
  PetscInt count;
  PetscReal bounds[4] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY}; /* of Re, −Re, Im, −Im */
  PetscCall(VecGetLocalSize(*vector, &count));
  PetscCall(VecGetArrayRead(*vector, &values));
  for (PetscInt i = 0; i < count; i++) {
    const PetscReal re = PetscRealPart(values[i]), im = PetscImaginaryPart(values[i]);
    const PetscReal parts[4] = {re, -re, im, -im};
    for (int p = 0; p < 4; p++) bounds[p] = isnan(parts[p]) ? INFINITY : fmax(bounds[p], parts[p]);
  }
  const PetscScalar first = count ? values[0] : 0;
  PetscCall(VecRestoreArrayRead(*vector, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bounds, 4, MPIU_REAL, MPI_MAX,
                             PetscObjectComm((PetscObject)*vector)));
  if (bounds[0] != -bounds[1] || bounds[2] != -bounds[3]) PetscFunctionReturn(PETSC_SUCCESS);
  *value = first;
  PetscCall(VecDestroy(vector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ClearSummand(FsSummand *summand)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&summand->mat));
  PetscCall(VecDestroy(&summand->left));
  PetscCall(VecDestroy(&summand->right));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DropZeroSummands(FsSum *sum)
{
  PetscFunctionBegin;
  PetscInt kept = 0;
  for (PetscInt i = 0; i < sum->count; i++) {
    if (sum->summands[i].scale == 0) PetscCall(ClearSummand(&sum->summands[i]));
    if (sum->summands[i].scale != 0 || i == 0) sum->summands[kept++] = sum->summands[i];
  }
  sum->count = kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSumCreate(FsSum *sum)
{
  PetscFunctionBegin;
  *sum = (FsSum){.count = 1};
  PetscCall(PetscNew(&sum->summands));
  sum->summands[0].scale = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSumCopy(const FsSum *from, FsSum *to)
{
  PetscFunctionBegin;
  FsSum copy = *from;
  PetscCall(PetscMalloc1(from->count, &copy.summands));
  for (PetscInt i = 0; i < from->count; i++) {
    copy.summands[i] = from->summands[i];
    PetscCall(PetscObjectReference((PetscObject)copy.summands[i].mat));
    PetscCall(Clone(from->summands[i].left, &copy.summands[i].left));
    PetscCall(Clone(from->summands[i].right, &copy.summands[i].right));
  }
  PetscCall(Clone(from->diagonal, &copy.diagonal));
  PetscCall(FsSumDestroy(to));
  *to = copy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSumDestroy(FsSum *sum)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < sum->count; i++) PetscCall(ClearSummand(&sum->summands[i]));
  PetscCall(PetscFree(sum->summands));
  PetscCall(VecDestroy(&sum->diagonal));
  *sum = (FsSum){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSumScale(FsSum *sum, PetscScalar factor)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < sum->count; i++) sum->summands[i].scale *= factor;
  sum->shift *= factor;
  if (factor == 0) PetscCall(VecDestroy(&sum->diagonal));
  if (sum->diagonal) PetscCall(VecScale(sum->diagonal, factor));
  PetscCall(DropZeroSummands(sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Multiplies one side of a summand by `factors`. */
static PetscErrorCode ScaleSide(Vec factors, Vec *side, PetscScalar *scale)
{
  PetscFunctionBegin;
  PetscScalar constant = 1;
  if (!factors) PetscFunctionReturn(PETSC_SUCCESS);
  if (*side) PetscCall(VecPointwiseMult(*side, *side, factors));
  else PetscCall(Clone(factors, side));
  PetscCall(TakeConstant(side, &constant));
  *scale *= constant;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Multiplies shift + diagonal by `factors`. */
static PetscErrorCode ScaleDiagonal(Vec factors, FsSum *sum)
{
  PetscFunctionBegin;
  if (!factors || (!sum->diagonal && sum->shift == 0)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!sum->diagonal) {
    PetscCall(VecDuplicate(factors, &sum->diagonal));
    PetscCall(VecZeroEntries(sum->diagonal));
  }
  PetscCall(VecShift(sum->diagonal, sum->shift));
  PetscCall(VecPointwiseMult(sum->diagonal, sum->diagonal, factors));
  sum->shift = 0;
  PetscCall(TakeConstant(&sum->diagonal, &sum->shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSumScaleSides(FsSum *sum, Vec left, Vec right)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < sum->count; i++) {
    FsSummand *summand = &sum->summands[i];
    PetscCall(ScaleSide(left, &summand->left, &summand->scale));
    PetscCall(ScaleSide(right, &summand->right, &summand->scale));
  }
  PetscCall(ScaleDiagonal(left, sum));
  PetscCall(ScaleDiagonal(right, sum));
  PetscCall(DropZeroSummands(sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSumAddDiagonal(FsSum *sum, PetscScalar factor, Vec diagonal)
{
  PetscFunctionBegin;
  PetscScalar constant = 0;
  if (!sum->diagonal) {
    PetscCall(VecDuplicate(diagonal, &sum->diagonal));
    PetscCall(VecZeroEntries(sum->diagonal));
  }
  PetscCall(VecAXPY(sum->diagonal, factor, diagonal));
  PetscCall(TakeConstant(&sum->diagonal, &constant));
  sum->shift += constant;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSumAddMatrix(FsSum *sum, PetscScalar factor, Mat mat, PetscObjectState revision)
{
  PetscFunctionBegin;
  FsSummand *same = NULL;
  for (PetscInt i = 1; i < sum->count; i++) {
    FsSummand *s = &sum->summands[i];
    if (s->mat == mat && s->revision == revision && !s->left && !s->right) same = s;
  }
  if (same) same->scale += factor;
  else {
    PetscCall(PetscRealloc((size_t)(sum->count + 1) * sizeof(FsSummand), &sum->summands));
    PetscCall(PetscObjectReference((PetscObject)mat));
    sum->summands[sum->count++] = (FsSummand){.mat = mat, .revision = revision, .scale = factor};
  }
  PetscCall(DropZeroSummands(sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
