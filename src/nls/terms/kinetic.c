/* The kinetic term −Δ/(2m_j). It is spectral, on the box taken as periodic. */
#include "nls/field/spectral.h"
#include "nls/terms/term.h"

static PetscErrorCode SetUp(FsTerm *term, FsTraits *traits)
{
  return PetscArraycpy(traits->mass, term->value, term->components);
}

static PetscErrorCode Apply(const FsTerm *term, FsField in, FsField out)
{
  return FsFieldKinetic(term->value, in, out);
}

/* Twice the energy of the motion along the free axes. */
static PetscErrorCode Virial(const FsTerm *term, FsField psi, PetscReal energy, PetscReal *virial)
{
  PetscFunctionBegin;
  *virial = 2 * energy;
  for (PetscInt a = 0; a < term->space->grid.dim; a++) {
    if (!term->space->periodic[a]) continue;
    FsField slope;
    PetscReal squares[FS_MAX_COMPONENTS];
    PetscCall(FsFieldsGet(psi, 1, &slope));
    PetscCall(FsFieldDerivative(a, psi, slope));
    PetscCall(FsFieldDots(slope, slope, squares));
    PetscCall(FsFieldsRestore(1, &slope));
    for (PetscInt j = 0; j < term->components; j++) *virial -= squares[j] / term->value[j];
  }
  if (FsGridFreeAxes(&term->space->grid) == 0) *virial = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsTermType fs_term_kinetic = {
    .name = "kinetic",
    .parameter = {"-nls_masses", "NLSSetMasses", "particle mass", FS_PER_COMPONENT, FS_POSITIVE, 1},
    .setup = SetUp,
    .linear = Apply,
    .virial = Virial};

PetscErrorCode NLSSetMasses(NLS nls, const PetscReal masses[])
{
  return FsTermSetAll(nls, &fs_term_kinetic, masses);
}

PetscErrorCode NLSGetMasses(NLS nls, PetscReal masses[])
{
  return FsTermGetAll(nls, &fs_term_kinetic, masses);
}
