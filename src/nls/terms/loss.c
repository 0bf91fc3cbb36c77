/* Three-body loss, ∂n_j/∂t = −κ n² n_j with the total density n. */
#include "nls/terms/term.h"

FS_VECTORISED static void Decay(const FsTerm *term, const FsBlock *block)
{
  const PetscReal kappa = term->value[0];
  PetscReal total[FS_BLOCK] = {0}, change[FS_BLOCK] = {0};
  for (PetscInt j = 0; j < term->components; j++) {
    for (size_t i = 0; i < block->count; i++) total[i] += block->density[j][i];
    for (size_t i = 0; block->change[0] && i < block->count; i++) change[i] += block->change[j][i];
  }
  for (PetscInt j = 0; j < term->components; j++) {
    for (size_t i = 0; i < block->count; i++) block->rate[j][i] += kappa * total[i] * total[i];
    for (size_t i = 0; block->change[0] && i < block->count; i++)
      block->rate_change[j][i] += 2 * kappa * total[i] * change[i];
  }
}

const FsTermType fs_term_loss = {
    .name = "loss",
    .parameter = {"-nls_loss", "NLSSetLoss", "three-body loss", FS_ONE_VALUE, FS_NOT_NEGATIVE},
    .decay = Decay};

PetscErrorCode NLSSetLoss(NLS nls, PetscReal kappa)
{
  return FsTermSet(nls, &fs_term_loss, &kappa);
}

PetscErrorCode NLSGetLoss(NLS nls, PetscReal *kappa)
{
  return FsTermGet(nls, &fs_term_loss, kappa);
}
