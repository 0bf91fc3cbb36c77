/* The virial is −dE/ds at s = 1 under the stretch s^(−d/2) ψ(x/s) of the d free axes. A local term
   that does not depend on the position gives d ∫(Σ n_j ∂e/∂n_j − e), and a nonlocal one that of
   its potential held in place, so neither needs a scaling law. */
#include "nls/model/observables.h"

#include "nls/field/spectral.h"

/* ψ, its densities, and the Hψ that the terms add to. */
typedef struct {
  FsField psi, density, action;
} Wave;

/* The term's potential, and its energy. */
static PetscErrorCode SumLocal(const FsTerm *term, const Wave *wave, FsField potential,
                               PetscReal *energy)
{
  const size_t nodes = term->space->nodes;
  FsFieldZero(potential);
  *energy = 0;
  for (size_t first = 0; first < nodes; first += FS_BLOCK) {
    FsBlock block = {.first = first, .count = PetscMin(nodes - first, FS_BLOCK)};
    for (PetscInt j = 0; j < term->components; j++) {
      block.density[j] = FsFieldAt(wave->density, j, first);
      block.potential[j] = FsFieldAt(potential, j, first);
    }
    *energy += term->type->local(term, &block);
  }
  return FsSpaceIntegrate(term->space, 1, energy);
}

/* Adds the term's part of Hψ and of the virial. */
static PetscErrorCode AddTerm(const FsTerm *term, const Wave *wave, PetscReal *energy,
                              PetscReal *virial)
{
  PetscFunctionBegin;
  const FsTermType *type = term->type;
  FsField action, potential;
  PetscReal part, mean, own_virial = 0;
  PetscCall(FsFieldsGet(wave->psi, 1, &action));
  PetscCall(FsFieldsGet(wave->density, 1, &potential));
  if (type->linear) {
    PetscCall(type->linear(term, wave->psi, action));
    PetscCall(FsFieldDot(wave->psi, action, &part));
    FsFieldCombine(1, wave->action, 1, action, wave->action);
    *energy += part;
  }
  if (type->local) {
    PetscCall(SumLocal(term, wave, potential, &part));
    PetscCall(FsFieldDot(wave->density, potential, &mean));
    FsFieldTimesReal(potential, wave->psi, action);
    FsFieldCombine(1, wave->action, 1, action, wave->action);
    *energy += part;
    if (!type->positional) own_virial = FsGridFreeAxes(&term->space->grid) * (mean - part);
    else if (!type->virial) PetscCall(FsPotentialVirial(potential, wave->psi, &own_virial));
  }
  if (type->nonlocal) {
    PetscCall(type->nonlocal(term, wave->density, potential));
    PetscCall(FsFieldDot(wave->density, potential, &mean));
    FsFieldTimesReal(potential, wave->psi, action);
    FsFieldCombine(1, wave->action, 1, action, wave->action);
    *energy += 0.5 * mean;
    PetscCall(FsPotentialVirial(potential, wave->psi, &part));
    own_virial += part;
  }
  PetscCall(FsFieldsRestore(1, &action));
  PetscCall(FsFieldsRestore(1, &potential));
  if (type->virial) PetscCall(type->virial(term, wave->psi, *energy, &own_virial));
  *virial += own_virial;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Mean(PetscReal integral, PetscReal mass)
{
  return mass == 0 ? 0 : integral / mass;
}

PetscErrorCode FsMeasureCloud(FsField psi, FsCloud *cloud)
{
  PetscFunctionBegin;
  const PetscInt dim = psi.space->grid.dim;
  FsField moment;
  PetscReal integral;
  *cloud = (FsCloud){0};
  PetscCall(FsFieldsGet(psi, 1, &moment));
  PetscCall(FsFieldDot(psi, psi, &cloud->mass));
  for (PetscInt a = 0; a < dim; a++) {
    FsFieldTimesCoordinate(a, 0, psi, moment);
    PetscCall(FsFieldDot(moment, psi, &integral));
    cloud->center[a] = Mean(integral, cloud->mass);
    FsFieldTimesCoordinate(a, cloud->center[a], psi, moment);
    PetscCall(FsFieldDot(moment, moment, &integral));
    cloud->rms[a] = sqrt(Mean(integral, cloud->mass));
  }
  if (dim > 1 && psi.parts == 2) {
    PetscCall(FsFieldTurnRate(0, 1, psi, moment));
    FsFieldTimesComplex(0, -1, moment, moment);
    PetscCall(FsFieldDot(psi, moment, &cloud->angular_momentum));
  }
  PetscCall(FsFieldsRestore(1, &moment));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns Hψ into the residual. */
static PetscErrorCode MeasureClouds(const FsModel *model, const Wave *wave, FsObservables *out)
{
  PetscFunctionBegin;
  PetscReal means[FS_MAX_COMPONENTS], sum = 0;
  PetscCall(FsMeasureCloud(wave->psi, &out->whole));
  PetscCall(FsFieldDots(wave->psi, wave->action, means));
  for (PetscInt j = 0; j < model->components; j++) {
    const FsField psi = FsFieldComponent(wave->psi, j), action = FsFieldComponent(wave->action, j);
    FsCloud *cloud = &out->component[j];
    if (model->components == 1) *cloud = out->whole;
    else PetscCall(FsMeasureCloud(psi, cloud));
    FsFieldCombine(1, action, -Mean(means[j], cloud->mass), psi, action);
    cloud->mu = Mean(means[j], cloud->mass) + model->traits.offset;
    sum += means[j];
  }
  out->whole.mu = Mean(sum, out->whole.mass) + model->traits.offset;
  PetscCall(FsFieldDot(wave->action, wave->action, &out->residual));
  out->residual = sqrt(out->residual);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsComputeObservables(const FsModel *model, FsField psi, FsObservables *out)
{
  PetscFunctionBegin;
  Wave wave = {.psi = psi};
  *out = (FsObservables){0};
  PetscCall(FsFieldGet(psi.space, psi.components, 1, &wave.density));
  PetscCall(FsFieldsGet(psi, 1, &wave.action));
  FsFieldOverlap(1, psi, psi, wave.density);
  FsFieldZero(wave.action);
  for (PetscInt t = 0; t < model->terms.count; t++)
    if (model->terms.term[t].active)
      PetscCall(AddTerm(&model->terms.term[t], &wave, &out->term_energy[t], &out->virial));
  PetscCall(MeasureClouds(model, &wave, out));
  for (PetscInt t = 0; t < model->terms.count; t++) {
    out->term_energy[t] += model->terms.term[t].offset * out->whole.mass;
    out->energy += out->term_energy[t];
  }
  out->components = model->components;
  PetscCall(FsFieldsRestore(1, &wave.density));
  PetscCall(FsFieldsRestore(1, &wave.action));
  PetscFunctionReturn(PETSC_SUCCESS);
}
