/* Functions of the wavenumber, on the box taken as periodic. All are collective. Input and output
   may be the same unless a function says otherwise. */
#ifndef FREESPACE_NLS_FIELD_SPECTRAL_H
#define FREESPACE_NLS_FIELD_SPECTRAL_H

#include "nls/field/field.h"

/* k²/2 of a line of the spectrum, without the line's own axis. */
static inline PetscReal FsLineAcross(const FsLine *line)
{
  return 0.5 * (line->k[0] * line->k[0] + line->k[1] * line->k[1]);
}

/* Multiplies the spectrum of every component. If `out` has no values, the callback only sees it. */
PetscErrorCode FsFieldTransform(FsMultiplierFn *multiply, void *context, FsField in, FsField out);

/* out_j = −Δ in_j / (2 mass_j) */
PetscErrorCode FsFieldKinetic(const PetscReal mass[], FsField in, FsField out);

/* out_j = shift (shift − Δ/(2 mass_j))⁻¹ in_j */
PetscErrorCode FsFieldResolvent(const PetscReal mass[], PetscReal shift, FsField in, FsField out);

PetscErrorCode FsFieldDerivative(PetscInt axis, FsField in, FsField out);

/* out = (x_a ∂_b − x_b ∂_a) in, the rate of a turn about the origin. `out` must not be `in`. */
PetscErrorCode FsFieldTurnRate(PetscInt a, PetscInt b, FsField in, FsField out);

/* ψ(x) ← ψ(x − offset) */
PetscErrorCode FsFieldTranslate(const PetscReal offset[3], FsField field);

#endif
