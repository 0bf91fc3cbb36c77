/* Axes that V does not depend on, along which a bound state can move at no cost. */
#include "nls/nlsimpl.h"

/* Whether V is constant along an axis, to round-off. */
static PetscErrorCode IsFlat(NLS nls, PetscInt axis, PetscBool *flat)
{
  PetscFunctionBegin;
  *flat = (PetscBool)(nls->trap[axis] == 0);
  if (!nls->potential) PetscFunctionReturn(PETSC_SUCCESS);
  PetscReal *slope = nls->work[0], size, change;
  PetscCall(FsNLSDerivative(nls, axis, nls->external, slope));
  PetscCall(FsNLSDot(nls, nls->external, nls->external, &size));
  PetscCall(FsNLSDot(nls, slope, slope, &change));
  *flat = (PetscBool)(sqrt(change) * nls->grid.spacing[axis] <= 1e-13 * sqrt(size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If ψ is free to move along the axis, gives its centre and leaves (x − centre) ψ, normalised, in
   nls->work[0]. */
static PetscErrorCode IsFree(NLS nls, PetscInt axis, PetscBool *is_free, PetscReal *center)
{
  PetscFunctionBegin;
  const PetscReal *psi = nls->state.psi;
  PetscReal *moment = nls->work[0], variance;
  PetscCall(IsFlat(nls, axis, is_free));
  if (!*is_free) PetscFunctionReturn(PETSC_SUCCESS);
  FsNLSTimesCoordinate(nls, axis, 0, psi, moment);
  PetscCall(FsNLSDot(nls, moment, psi, center));
  FsNLSTimesCoordinate(nls, axis, *center, psi, moment);
  PetscCall(FsNLSDot(nls, moment, moment, &variance));
  FsNLSCombine(nls, 1 / sqrt(variance), moment, 0, moment, moment);
  /* A state that fills the axis has a width of 0.29 of it, and nowhere to move. */
  *is_free = (PetscBool)(sqrt(variance) < 0.25 * nls->grid.size[axis] * nls->grid.spacing[axis]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. A free axis gives L₊ a null vector. Changes orthogonal to xψ keep the centre in
   place. The caller frees the fields. */
PetscErrorCode FsNLSCreateConstraints(NLS nls, FsNLSConstraints *constraints)
{
  PetscFunctionBegin;
  constraints->count = 1;
  PetscCall(FsNLSAllocate(nls, 1, constraints->field));
  PetscCall(PetscArraycpy(constraints->field[0], nls->state.psi, nls->nodes));
  for (PetscInt a = 0; a < nls->grid.dim; a++) {
    PetscBool is_free;
    PetscReal *moment = nls->work[0], center, square;
    PetscCall(IsFree(nls, a, &is_free, &center));
    if (!is_free) continue;
    PetscCall(FsNLSProject(nls, constraints->count, constraints->field, moment));
    PetscCall(FsNLSDot(nls, moment, moment, &square));
    PetscReal **field = &constraints->field[constraints->count++];
    PetscCall(FsNLSAllocate(nls, 1, field));
    FsNLSCombine(nls, 1 / sqrt(square), moment, 0, moment, *field);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. A state whose tail reaches the faces feels a faint force from them, and creeps for
   thousands of iterations. Midway between the first and the last node the force vanishes by
   symmetry. Gives the way there along the free axes, and says whether there is any. */
PetscErrorCode FsNLSFindOffset(NLS nls, PetscReal offset[3], PetscBool *any)
{
  PetscFunctionBegin;
  const FsGrid *grid = &nls->grid;
  *any = PETSC_FALSE;
  offset[0] = offset[1] = offset[2] = 0;
  for (PetscInt a = 0; a < grid->dim; a++) {
    PetscBool is_free;
    PetscReal center = 0;
    PetscCall(IsFree(nls, a, &is_free, &center));
    if (is_free)
      offset[a] = grid->origin[a] + 0.5 * (grid->size[a] - 1) * grid->spacing[a] - center;
    if (fabs(offset[a]) > 1e-8 * grid->spacing[a]) *any = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscInt last;
  const PetscReal *offset;
} Translation;

/* A Nyquist wave, whose odd wavenumber is 0, has no sine to turn into. */
static void Turn(PetscReal z[2], PetscReal k, PetscReal odd, PetscReal offset)
{
  FsNLSMultiply(z, cos(k * offset), -sin(odd * offset));
}

static void MultiplyTranslation(const FsLine *line, void *context)
{
  const Translation *move = context;
  PetscReal across[2] = {1, 0};
  for (PetscInt a = 0; a < move->last; a++) Turn(across, line->k[a], line->odd[a], move->offset[a]);
  for (PetscInt i = 0; i < line->count; i++) {
    FsNLSMultiply(&line->values[2 * i], across[0], across[1]);
    Turn(&line->values[2 * i], line->line_k[i], line->line_odd[i], move->offset[move->last]);
  }
}

/* Collective. Moves the state's ψ. */
PetscErrorCode FsNLSTranslate(NLS nls, const PetscReal offset[3])
{
  Translation move = {nls->grid.dim - 1, offset};
  PetscReal *psi = nls->state.psi;
  return FsNLSTransform(nls, FS_FIELD_REAL, MultiplyTranslation, &move, psi, psi);
}
