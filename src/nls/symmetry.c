/* Translations and rotations that move a state at no cost. */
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

/* Adds the field in nls->work[0], unless the constraints nearly span it. */
static PetscErrorCode Append(NLS nls, FsNLSConstraints *constraints)
{
  PetscFunctionBegin;
  PetscReal *added = nls->work[0], before, after;
  PetscCall(FsNLSDot(nls, added, added, &before));
  PetscCall(FsNLSProject(nls, constraints->count, constraints->field, added));
  PetscCall(FsNLSDot(nls, added, added, &after));
  if (!(after > 1e-4 * before)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscReal **field = &constraints->field[constraints->count++];
  PetscCall(FsNLSAllocate(nls, 1, field));
  FsNLSCombine(nls, 1 / sqrt(after), added, 0, added, *field);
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
    PetscReal center;
    PetscCall(IsFree(nls, a, &is_free, &center));
    if (is_free) PetscCall(Append(nls, constraints));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* out = (x_a ∂_b − x_b ∂_a) ψ, about the origin. */
static PetscErrorCode Rotate(NLS nls, PetscInt a, PetscInt b, PetscReal out[])
{
  PetscFunctionBegin;
  PetscReal *other = nls->work[0];
  PetscCall(FsNLSDerivative(nls, b, nls->state.psi, out));
  FsNLSTimesCoordinate(nls, a, 0, out, out);
  PetscCall(FsNLSDerivative(nls, a, nls->state.psi, other));
  FsNLSTimesCoordinate(nls, b, 0, other, other);
  FsNLSCombine(nls, 1, out, -1, other, out);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. A state that breaks a rotational symmetry, as a row of droplets in a round trap does,
   gives L₊ a null vector n. The f of every other mode is orthogonal to L₋⁻¹n, which for a
   translation is xψ. */
PetscErrorCode FsNLSConstrainRotations(NLS nls, FsNLSConstraints *constraints)
{
  PetscFunctionBegin;
  const FsNLSConstraints phase = {1, {nls->state.psi}};
  PetscReal *fields[2];
  PetscCall(FsNLSAllocate(nls, 2, fields));
  PetscReal *turned = fields[0], *image = fields[1];
  for (PetscInt a = 0; a < nls->grid.dim; a++) {
    for (PetscInt b = 0; b < a; b++) {
      PetscReal square, curvature;
      PetscBool indefinite;
      PetscCall(Rotate(nls, a, b, turned));
      PetscCall(FsNLSHessian(nls, FS_NLS_AMPLITUDE, turned, image));
      PetscCall(FsNLSDot(nls, turned, turned, &square));
      PetscCall(FsNLSDot(nls, turned, image, &curvature));
      if (square < 1e-8 || curvature > FsNLSFlatCurvature(nls) * square) continue;
      PetscCall(FsNLSSolveHessian(nls, &(FsNLSSystem){FS_NLS_PHASE, &phase, .reduction = 1e-10},
                                  turned, image, &indefinite));
      PetscCall(PetscArraycpy(nls->work[0], image, nls->nodes));
      if (!indefinite) PetscCall(Append(nls, constraints));
    }
  }
  PetscCall(FsNLSFree(2, fields));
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
