/* The settings of the equation that belong to no term, and the seed. */
#include "nls/interface/nlsimpl.h"

PetscErrorCode NLSSetComponents(NLS nls, PetscInt components)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  PetscValidLogicalCollectiveInt(nls, components, 2);
  PetscCall(FsModelSetComponents(&nls->model, components));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetComponents(NLS nls, PetscInt *components)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(components);
  *components = nls->model.components;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetFractions(NLS nls, const PetscReal fractions[])
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(fractions);
  for (PetscInt j = 0; j < nls->model.components; j++)
    PetscValidLogicalCollectiveReal(nls, fractions[j], 2);
  PetscCall(FsModelSetFractions(&nls->model, fractions));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetFractions(NLS nls, PetscReal fractions[])
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(fractions);
  PetscCall(FsModelGetFractions(&nls->model, fractions));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetSeed(NLS nls, PetscInt seed)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  PetscValidLogicalCollectiveInt(nls, seed, 2);
  PetscCheck(seed >= 0, nls->owner.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The seed must be at least 0, not %" PetscInt_FMT, seed);
  nls->model.seed = seed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetSeed(NLS nls, PetscInt *seed)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(seed);
  *seed = nls->model.seed;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSHasComplexGroundState(NLS nls, PetscBool *is_complex)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(is_complex);
  PetscCall(FsModelUpdate(&nls->model));
  *is_complex = nls->model.traits.complex_states;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSAddNoise(NLS nls, Vec psi, PetscReal amplitude)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  PetscValidLogicalCollectiveReal(nls, amplitude, 3);
  PetscCheck(isfinite(amplitude) && amplitude >= 0, nls->owner.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The amplitude of the noise must be finite and at least 0, not %g", amplitude);
  PetscInt parts;
  PetscCall(FsSpaceRequireDM(&nls->space));
  PetscCall(FsSpaceCheckVector(&nls->space, nls->model.components, psi, "wave function", &parts));
  PetscCheck(parts == 2, nls->owner.comm, PETSC_ERR_ARG_INCOMP,
             "Noise needs a complex wave function; create it with NLSCreateWaveFunction()");
  FsField field, noise;
  PetscCall(FsFieldOpen(&nls->space, nls->model.components, psi, FS_READ_WRITE, &field));
  PetscCall(FsFieldsGet(field, 1, &noise));
  FsFieldNoise(nls->model.seed, 0, noise);
  const PetscReal deviation = amplitude * sqrt(0.5); /* of each part */
  for (size_t i = 0; i < FsFieldSize(field); i += 2)
    FsMultiplyComplex(field.values + i, 1 + deviation * noise.values[i],
                      deviation * noise.values[i + 1]);
  PetscCall(FsFieldsRestore(1, &noise));
  PetscCall(FsFieldClose(psi, FS_READ_WRITE, &field));
  PetscFunctionReturn(PETSC_SUCCESS);
}
