/* The sums over the active terms. */
#include "nls/model/model.h"

#include <string.h>

typedef PetscErrorCode MapFn(const FsTerm *term, FsField in, FsField out);

static MapFn *Linear(const FsTermType *type)
{
  return type->linear;
}

static MapFn *Nonlocal(const FsTermType *type)
{
  return type->nonlocal;
}

static PetscErrorCode SumMaps(const FsModel *model, MapFn *(*choose)(const FsTermType *),
                              FsField in, FsField out)
{
  PetscFunctionBegin;
  PetscInt done = 0;
  for (PetscInt t = 0; t < model->terms.count; t++) {
    const FsTerm *term = &model->terms.term[t];
    MapFn *apply = choose(term->type);
    if (!term->active || !apply) continue;
    if (done++ == 0) {
      PetscCall(apply(term, in, out));
      continue;
    }
    FsField part;
    PetscCall(FsFieldsGet(out, 1, &part));
    PetscCall(apply(term, in, part));
    FsFieldCombine(1, out, 1, part, out);
    PetscCall(FsFieldsRestore(1, &part));
  }
  if (done == 0) FsFieldZero(out);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModelApplyLinear(const FsModel *model, FsField in, FsField out)
{
  return SumMaps(model, Linear, in, out);
}

PetscErrorCode FsModelApplyNonlocal(const FsModel *model, FsField density, FsField potential)
{
  return SumMaps(model, Nonlocal, density, potential);
}

static void Clear(PetscInt count, PetscReal *const outputs[], size_t nodes)
{
  for (PetscInt j = 0; j < count; j++) memset(outputs[j], 0, nodes * sizeof(PetscReal));
}

static PetscReal SumLocal(const FsModel *model, PetscBool positional_too, const FsBlock *block)
{
  PetscReal energy = 0;
  Clear(model->components, block->potential, block->count);
  if (block->stiffness[0]) Clear(FsPairCount(model->components), block->stiffness, block->count);
  for (PetscInt t = 0; t < model->terms.count; t++) {
    const FsTerm *term = &model->terms.term[t];
    if (term->active && term->type->local && (positional_too || !term->type->positional))
      energy += term->type->local(term, block);
  }
  return energy;
}

PetscReal FsModelLocal(const FsModel *model, const FsBlock *block)
{
  return SumLocal(model, PETSC_TRUE, block);
}

PetscReal FsModelInteractionEnergy(const FsModel *model, const FsBlock *block)
{
  return SumLocal(model, PETSC_FALSE, block);
}

void FsModelDecay(const FsModel *model, const FsBlock *block)
{
  Clear(model->components, block->rate, block->count);
  if (block->change[0]) Clear(model->components, block->rate_change, block->count);
  for (PetscInt t = 0; t < model->terms.count; t++) {
    const FsTerm *term = &model->terms.term[t];
    if (term->active && term->type->decay) term->type->decay(term, block);
  }
}

FS_VECTORISED static void Square(size_t count, PetscInt parts, const PetscReal psi[],
                                 PetscReal density[])
{
  if (parts == 1) {
    FS_SIMD_LOOP()
    for (size_t i = 0; i < count; i++) density[i] = psi[i] * psi[i];
  } else {
    FS_SIMD_LOOP()
    for (size_t i = 0; i < count; i++)
      density[i] = psi[2 * i] * psi[2 * i] + psi[2 * i + 1] * psi[2 * i + 1];
  }
}

void FsBlockBegin(FsField psi, size_t first, FsBlockValues density, FsBlock *block)
{
  block->first = first;
  block->count = PetscMin(psi.space->nodes - first, FS_BLOCK);
  block->stiffness[0] = NULL;
  block->change[0] = NULL;
  for (PetscInt j = 0; j < psi.components; j++) {
    Square(block->count, psi.parts, FsFieldAt(psi, j, first), density[j]);
    block->density[j] = density[j];
  }
}

PetscErrorCode FsModelNonlocalField(const FsModel *model, FsField psi, FsField potential)
{
  PetscFunctionBegin;
  FsField density;
  if (!model->long_range) {
    FsFieldZero(potential);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FsFieldsGet(potential, 1, &density));
  FsFieldOverlap(1, psi, psi, density);
  PetscCall(FsModelApplyNonlocal(model, density, potential));
  PetscCall(FsFieldsRestore(1, &density));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModelMeanField(const FsModel *model, FsField psi, FsField potential)
{
  PetscFunctionBegin;
  PetscCall(FsModelNonlocalField(model, psi, potential));
  FS_THREAD_LOOP(model->space, )
  for (size_t first = 0; first < model->space->nodes; first += FS_BLOCK) {
    FsBlockValues density, local;
    FsBlock block;
    FsBlockBegin(psi, first, density, &block);
    for (PetscInt j = 0; j < FS_MAX_COMPONENTS; j++) block.potential[j] = local[j];
    FsModelLocal(model, &block);
    for (PetscInt j = 0; j < psi.components; j++) {
      PetscReal *sum = FsFieldAt(potential, j, first);
      FS_SIMD_LOOP()
      for (size_t i = 0; i < block.count; i++) sum[i] += local[j][i];
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
