/* The contact interaction, of energy density ½ Σ β_jk n_j n_k. */
#include "nls/terms/term.h"

static PetscErrorCode SetUp(FsTerm *term, FsTraits *traits)
{
  for (PetscInt pair = 0; pair < FsPairCount(term->components); pair++)
    traits->least_stiffness[pair] += term->value[pair];
  return PETSC_SUCCESS;
}

FS_VECTORISED static PetscReal Local(const FsTerm *term, const FsBlock *block)
{
  PetscReal energy = 0;
  for (PetscInt j = 0; j < term->components; j++) {
    for (PetscInt k = 0; k < term->components; k++) {
      const PetscInt pair = FsPairIndex(term->components, j, k);
      const PetscReal beta = term->value[pair], *density = block->density[k];
      PetscReal *potential = block->potential[j], *stiffness = block->stiffness[pair];
      FS_SIMD_LOOP()
      for (size_t i = 0; i < block->count; i++) potential[i] += beta * density[i];
      energy += 0.5 * beta * FsSumProducts(block->count, block->density[j], density);
      if (!block->stiffness[0] || k < j) continue;
      FS_SIMD_LOOP()
      for (size_t i = 0; i < block->count; i++) stiffness[i] += beta;
    }
  }
  return energy;
}

const FsTermType fs_term_contact = {
    .name = "contact",
    .parameter = {"-nls_contact", "NLSSetContact", "contact strength", FS_PER_PAIR},
    .setup = SetUp,
    .local = Local};

PetscErrorCode NLSSetContact(NLS nls, PetscReal beta)
{
  return FsTermSet(nls, &fs_term_contact, &beta);
}

PetscErrorCode NLSGetContact(NLS nls, PetscReal *beta)
{
  return FsTermGet(nls, &fs_term_contact, beta);
}

PetscErrorCode NLSSetContactMatrix(NLS nls, const PetscReal beta[])
{
  return FsTermSetAll(nls, &fs_term_contact, beta);
}

PetscErrorCode NLSGetContactMatrix(NLS nls, PetscReal beta[])
{
  return FsTermGetAll(nls, &fs_term_contact, beta);
}
