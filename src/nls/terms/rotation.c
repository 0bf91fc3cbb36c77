/* The term −ΩL_z = iΩ(x∂_y − y∂_x) of a frame that rotates about the z axis. */
#include "nls/field/spectral.h"
#include "nls/terms/term.h"

static PetscErrorCode SetUp(FsTerm *term, FsTraits *traits)
{
  PetscFunctionBegin;
  const FsSpace *space = term->space;
  if (!term->active) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(space->grid.dim > 1, space->comm, PETSC_ERR_ARG_INCOMP,
             "-nls_rotation %g turns the x-y plane, so it needs a 2D or 3D grid", term->value[0]);
  PetscCheck(!space->periodic[0] && !space->periodic[1], space->comm, PETSC_ERR_ARG_INCOMP,
             "-nls_rotation %g turns the x-y plane, so x and y must be free axes, not periodic; "
             "see -mat_freespace_boundary",
             term->value[0]);
  traits->angular_velocity = term->value[0];
  traits->complex_states = PETSC_TRUE;
  traits->invariant[0] = traits->invariant[1] = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(const FsTerm *term, FsField in, FsField out)
{
  PetscFunctionBegin;
  PetscCall(FsFieldTurnRate(0, 1, in, out));
  FsFieldTimesComplex(0, term->value[0], out, out);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsTermType fs_term_rotation = {
    .name = "rotation",
    .parameter = {"-nls_rotation", "NLSSetRotation", "angular velocity of the frame"},
    .setup = SetUp,
    .linear = Apply};

PetscErrorCode NLSSetRotation(NLS nls, PetscReal omega)
{
  return FsTermSet(nls, &fs_term_rotation, &omega);
}

PetscErrorCode NLSGetRotation(NLS nls, PetscReal *omega)
{
  return FsTermGet(nls, &fs_term_rotation, omega);
}
