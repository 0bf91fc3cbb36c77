/* The quantum fluctuations of Lee, Huang and Yang, of energy density ⅖ s^(5/2) with
   s = Σ γ_j^(2/5) n_j. For one component that is ⅖γ|ψ|⁵, and for two of equal mass it is the form
   in Petrov, "Quantum mechanical stabilization of a collapsing Bose-Bose mixture". */
#include "nls/terms/term.h"

/* s^(5/2) = strength (Σ weight_j n_j)^(5/2), with the γ of largest size as the strength. */
typedef struct {
  PetscReal strength, weight[FS_MAX_COMPONENTS];
} Fluctuations;

static PetscErrorCode SetUp(FsTerm *term, FsTraits *traits)
{
  PetscFunctionBegin;
  Fluctuations *data = term->data;
  if (!term->active) PetscFunctionReturn(PETSC_SUCCESS);
  data->strength = 0;
  for (PetscInt j = 0; j < term->components; j++)
    if (fabs(term->value[j]) > fabs(data->strength)) data->strength = term->value[j];
  for (PetscInt j = 0; j < term->components; j++) {
    PetscCheck(term->value[j] / data->strength >= 0, term->space->comm, PETSC_ERR_ARG_OUTOFRANGE,
               "The Lee-Huang-Yang strengths %g and %g have opposite signs; give them one sign",
               data->strength, term->value[j]);
    data->weight[j] = pow(term->value[j] / data->strength, 0.4);
  }
  if (data->strength < 0) traits->unbounded = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

FS_VECTORISED static PetscReal Local(const FsTerm *term, const FsBlock *block)
{
  const Fluctuations *data = term->data;
  const size_t count = block->count;
  PetscReal sum[FS_BLOCK] = {0}, root[FS_BLOCK], energy = 0;
  for (PetscInt j = 0; j < term->components; j++) {
    const PetscReal weight = data->weight[j], *density = block->density[j];
    FS_SIMD_LOOP()
    for (size_t i = 0; i < count; i++) sum[i] += weight * density[i];
  }
  FS_SIMD_LOOP(reduction(+ : energy))
  for (size_t i = 0; i < count; i++) {
    root[i] = sqrt(sum[i]);
    energy += sum[i] * sum[i] * root[i];
  }
  for (PetscInt j = 0; j < term->components; j++) {
    const PetscReal factor = data->strength * data->weight[j];
    PetscReal *potential = block->potential[j];
    FS_SIMD_LOOP()
    for (size_t i = 0; i < count; i++) potential[i] += factor * sum[i] * root[i];
    for (PetscInt k = j; block->stiffness[0] && k < term->components; k++) {
      const PetscReal pair_factor = 1.5 * factor * data->weight[k];
      PetscReal *stiffness = block->stiffness[FsPairIndex(term->components, j, k)];
      FS_SIMD_LOOP()
      for (size_t i = 0; i < count; i++) stiffness[i] += pair_factor * root[i];
    }
  }
  return 0.4 * data->strength * energy;
}

const FsTermType fs_term_lhy = {
    .name = "lhy",
    .parameter = {"-nls_lhy", "NLSSetLHY", "Lee-Huang-Yang strength", FS_PER_COMPONENT},
    .setup = SetUp,
    .local = Local,
    .data_size = sizeof(Fluctuations)};

PetscErrorCode NLSSetLHY(NLS nls, PetscReal gamma)
{
  return FsTermSet(nls, &fs_term_lhy, &gamma);
}

PetscErrorCode NLSGetLHY(NLS nls, PetscReal *gamma)
{
  return FsTermGet(nls, &fs_term_lhy, gamma);
}

PetscErrorCode NLSSetComponentLHY(NLS nls, const PetscReal gamma[])
{
  return FsTermSetAll(nls, &fs_term_lhy, gamma);
}

PetscErrorCode NLSGetComponentLHY(NLS nls, PetscReal gamma[])
{
  return FsTermGetAll(nls, &fs_term_lhy, gamma);
}
