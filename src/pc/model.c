#include "pc/model.h"

PetscReal FsModelAxisSymbol(const FsModel *model, PetscInt axis, PetscInt p)
{
  const PetscReal theta = PETSC_PI * p / model->box.intervals[axis];
  const PetscReal k = model->symbol == PC_FREESPACE_SYMBOL_FD ? 2 * sin(theta / 2) : theta;
  return k * k;
}

static PetscReal WeightedSum(const FsModel *model, PetscInt dim, const PetscInt mode[3])
{
  PetscReal sum = 0;
  for (PetscInt a = 0; a < 3 && a < dim; a++)
    sum += model->weight[a] * FsModelAxisSymbol(model, a, mode[a]);
  return sum;
}

static PetscReal Lowest(const FsModel *model, PetscInt dim)
{
  return WeightedSum(model, dim, (PetscInt[]){1, 1, 1});
}

PetscScalar FsModelEigenvalue(const FsModel *model, PetscInt dim, const PetscInt mode[3])
{
  return model->scale * pow(model->shift + WeightedSum(model, dim, mode), model->power);
}

PetscReal FsModelShiftRatio(const FsModel *model, PetscInt dim)
{
  return 1 + model->shift / Lowest(model, dim);
}

/* σ(highest mode) − σ(lowest mode). */
static PetscReal Range(const FsModel *model, PetscInt axis)
{
  return FsModelAxisSymbol(model, axis, model->box.intervals[axis] - 1) -
         FsModelAxisSymbol(model, axis, 1);
}

static PetscBool HasFlatAxis(const FsModel *model, PetscInt dim)
{
  for (PetscInt a = 0; a < dim; a++)
    if (model->box.intervals[a] == 2) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* Without a shift, root[a] = lowest + weight_a range_a and lowest = Σ weight_a σ_a(1). The lowest
   eigenvalue of a higher power drowns in round-off, so it is better found from these. */
static PetscReal LowestFromRough(const FsModel *model, PetscInt dim, const PetscReal root[])
{
  PetscReal numerator = 0, denominator = 1;
  for (PetscInt a = 0; a < dim; a++) {
    const PetscReal ratio = FsModelAxisSymbol(model, a, 1) / Range(model, a);
    numerator += ratio * root[FS_ROUGH_X + a];
    denominator += ratio;
  }
  return numerator / denominator;
}

void FsModelFit(FsModel *model, PetscInt dim, const PetscScalar eigenvalue[FS_CHECKERED])
{
  const PetscScalar smooth = eigenvalue[FS_SMOOTH];
  PetscScalar gap = 0;
  for (PetscInt a = 0; a < dim; a++)
    if (model->box.intervals[a] > 2) gap += eigenvalue[FS_ROUGH_X + a] - smooth;
  for (PetscInt a = 0; a < 3; a++) model->weight[a] = 0;
  if (PetscAbsScalar(gap) <= FS_PROBE_TOLERANCE * PetscAbsScalar(smooth)) {
    model->scale = PetscAbsScalar(smooth) > 0 ? smooth : 1;
    model->shift = 1;
    return;
  }

  model->scale = gap / (dim * pow(4, model->power));
  PetscReal root[FS_CHECKERED];
  for (int m = 0; m < FS_CHECKERED; m++) {
    const PetscReal ratio = PetscRealPart(eigenvalue[m] / model->scale);
    root[m] = model->power == 1 ? ratio : pow(fabs(ratio), 1 / model->power);
  }
  if (model->power != 1 && !HasFlatAxis(model, dim))
    root[FS_SMOOTH] = LowestFromRough(model, dim, root);
  for (PetscInt a = 0; a < dim; a++)
    if (model->box.intervals[a] > 2)
      model->weight[a] = (root[FS_ROUGH_X + a] - root[FS_SMOOTH]) / Range(model, a);
  model->shift = root[FS_SMOOTH] - Lowest(model, dim);
  /* For t > 0, t + |s| is within a factor √2 of |t + is|. */
  if (model->power == 1) model->shift += fabs(PetscImaginaryPart(smooth / model->scale));
}

void FsModelDropShift(FsModel *model, PetscInt dim)
{
  if (!HasFlatAxis(model, dim) && Lowest(model, dim) != 0) model->shift = 0;
}
