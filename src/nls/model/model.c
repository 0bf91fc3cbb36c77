/* The model's settings, and the set-up of its terms. */
#include "nls/model/model.h"

PetscErrorCode FsModelCreate(PetscObject owner, FsSpace *space, FsModel *model)
{
  *model = (FsModel){.space = space, .components = 1, .fraction = {1}, .changed = PETSC_TRUE};
  return FsTermsCreate(owner, space, &model->terms);
}

PetscErrorCode FsModelDestroy(FsModel *model)
{
  return FsTermsDestroy(&model->terms);
}

PetscErrorCode FsModelSetComponents(FsModel *model, PetscInt components)
{
  PetscFunctionBegin;
  PetscCheck(components >= 1 && components <= FS_MAX_COMPONENTS, model->space->comm,
             PETSC_ERR_ARG_OUTOFRANGE,
             "The number of components must lie between 1 and %d, not %" PetscInt_FMT,
             FS_MAX_COMPONENTS, components);
  if (components == model->components) PetscFunctionReturn(PETSC_SUCCESS);
  model->components = components;
  if (model->fractions_given == 1 || components == 1) model->fractions_given = 0;
  for (PetscInt j = 0; !model->fractions_given && j < components; j++)
    model->fraction[j] = 1.0 / components;
  for (PetscInt t = 0; t < model->terms.count; t++) {
    model->terms.term[t].components = components;
    model->terms.term[t].changed = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModelSetFractions(FsModel *model, const PetscReal fractions[])
{
  PetscFunctionBegin;
  PetscReal sum = 0;
  for (PetscInt j = 0; j < model->components; j++) {
    PetscCheck(isfinite(fractions[j]) && fractions[j] > 0, model->space->comm,
               PETSC_ERR_ARG_OUTOFRANGE, "A component's fraction must be positive, not %g",
               fractions[j]);
    sum += fractions[j];
  }
  PetscCheck(fabs(sum - 1) <= 1e-5, model->space->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The fractions must sum to 1, not %.8g; divide them by their sum", sum);
  if (fabs(sum - 1) <= 4 * PETSC_MACHINE_EPSILON) sum = 1;
  for (PetscInt j = 0; j < model->components; j++) model->fraction[j] = fractions[j] / sum;
  model->fractions_given = model->components;
  model->changed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckFractionCount(const FsModel *model, PetscInt count)
{
  PetscFunctionBegin;
  PetscCheck(count == 0 || count == model->components, model->space->comm, PETSC_ERR_ARG_SIZ,
             "-nls_fractions has %" PetscInt_FMT " value(s), but takes one for each of the "
             "%" PetscInt_FMT " component(s); see -nls_components",
             count, model->components);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModelGetFractions(const FsModel *model, PetscReal fractions[])
{
  PetscFunctionBegin;
  PetscCall(CheckFractionCount(model, model->fractions_given));
  PetscCall(PetscArraycpy(fractions, model->fraction, model->components));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModelSetFromOptions(FsModel *model, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PetscInt count = model->components;
  PetscReal fractions[FS_MAX_PAIRS + 1];
  PetscCall(PetscOptionsInt("-nls_components", "The number of components of a mixture",
                            "NLSSetComponents", count, &count, NULL));
  PetscCall(FsModelSetComponents(model, count));
  PetscCall(PetscArraycpy(fractions, model->fraction, count));
  PetscCall(FsReadList(PetscOptionsObject, "-nls_fractions", "The share of each component",
                       "NLSSetFractions", fractions, &count));
  PetscCall(CheckFractionCount(model, count));
  if (count) PetscCall(FsModelSetFractions(model, fractions));
  for (PetscInt t = 0; t < model->terms.count; t++)
    PetscCall(FsTermSetFromOptions(&model->terms.term[t], PetscOptionsObject));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModelView(FsModel *model, PetscViewer viewer)
{
  PetscFunctionBegin;
  if (model->components > 1)
    PetscCall(
        FsViewList(viewer, "fractions of the components", model->components, model->fraction));
  for (PetscInt t = 0; t < model->terms.count; t++) {
    const FsTerm *term = &model->terms.term[t];
    if (term->type->view) PetscCall(term->type->view(term, viewer));
    else if (term->given_count > 1 || term->given[0] != term->type->parameter.initial)
      PetscCall(FsTermViewParameter(term, viewer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If no wavenumber attracts, the energy is convex in the densities. Then nothing collapses, and a
   real stationary state without nodes is the one ground state. Components that only repel may
   separate, but cannot collapse. */
static void ClassifyInteraction(FsModel *model)
{
  const FsTraits *traits = &model->traits;
  PetscReal values[FS_MAX_COMPONENTS], vectors[FS_MAX_COMPONENTS][FS_MAX_COMPONENTS];
  PetscReal least = 0, largest = 0, least_entry = 0;
  FsPairEigenvectors(model->components, traits->least_stiffness, values, vectors);
  for (PetscInt j = 0; j < model->components; j++) {
    least = fmin(least, values[j]);
    largest = fmax(largest, values[j]);
  }
  for (PetscInt pair = 0; pair < FsPairCount(model->components); pair++)
    least_entry = fmin(least_entry, traits->least_stiffness[pair]);
  model->convex = (PetscBool)(!traits->unbounded && least >= -1e-14 * largest);
  model->attracts = (PetscBool)(traits->unbounded || (!model->convex && least_entry < 0));
}

static void FindKineticRange(FsModel *model)
{
  const FsSpace *space = model->space;
  PetscReal length = 0, square = 0, lightest = INFINITY, heaviest = 0;
  for (PetscInt a = 0; a < space->grid.dim; a++) {
    length = PetscMax(length, FsSpaceLength(space, a));
    square += PetscSqr(PETSC_PI / space->grid.spacing[a]);
  }
  for (PetscInt j = 0; j < model->components; j++) {
    lightest = PetscMin(lightest, model->traits.mass[j]);
    heaviest = PetscMax(heaviest, model->traits.mass[j]);
  }
  model->least_kinetic = 0.5 * PetscSqr(2 * PETSC_PI / length) / heaviest;
  model->most_kinetic = 0.5 * square / lightest;
}

static PetscErrorCode SetUpTerms(FsModel *model)
{
  PetscFunctionBegin;
  FsTraits *traits = &model->traits;
  *traits = (FsTraits){0};
  for (PetscInt j = 0; j < model->components; j++) traits->mass[j] = 1;
  for (PetscInt a = 0; a < model->space->grid.dim; a++) traits->invariant[a] = PETSC_TRUE;
  model->long_range = model->decays = PETSC_FALSE;
  for (FsTerm *term = model->terms.term; term < model->terms.term + model->terms.count; term++) {
    PetscCall(FsTermExpand(term));
    if (term->type->setup) PetscCall(term->type->setup(term, traits));
    term->changed = PETSC_FALSE;
    traits->offset += term->offset;
    if (term->active && term->type->nonlocal) model->long_range = PETSC_TRUE;
    if (term->active && term->type->decay) model->decays = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A vector may have been changed on some ranks only, so they compare notes. */
static PetscErrorCode FindChanges(FsModel *model)
{
  PetscFunctionBegin;
  int changed[FS_MAX_TERMS];
  for (PetscInt t = 0; t < model->terms.count; t++) {
    FsTerm *term = &model->terms.term[t];
    PetscObjectState state = term->watched;
    if (term->type->watch) PetscCall(term->type->watch(term, &state));
    changed[t] = term->changed || state != term->watched;
    term->watched = state;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, changed, (int)model->terms.count, MPI_INT, MPI_LOR,
                             model->space->comm));
  for (PetscInt t = 0; t < model->terms.count; t++)
    if (changed[t]) model->terms.term[t].changed = model->changed = PETSC_TRUE;
  if (model->space_revision != model->space->revision) model->changed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModelUpdate(FsModel *model)
{
  PetscFunctionBegin;
  PetscCall(FsSpaceUpdate(model->space));
  PetscCall(FindChanges(model));
  if (!model->changed) PetscFunctionReturn(PETSC_SUCCESS);
  model->revision++;
  PetscCall(CheckFractionCount(model, model->fractions_given));
  PetscCall(SetUpTerms(model));
  ClassifyInteraction(model);
  FindKineticRange(model);
  model->space_revision = model->space->revision;
  model->changed = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
