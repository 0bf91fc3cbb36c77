/* What all terms share: their life cycle, and the setting, reading and viewing of a parameter. */
#include "nls/terms/term.h"

#include "base/arguments.h"
#include "nls/field/spectral.h"

#include <gsl/gsl_eigen.h>

static const char TERMS_KEY[] = "NLSTerms";

PetscErrorCode FsTermsCreate(PetscObject owner, FsSpace *space, FsTerms *terms)
{
  PetscFunctionBegin;
  for (terms->count = 0; fs_term_types[terms->count]; terms->count++) {
    const FsTermType *type = fs_term_types[terms->count];
    FsTerm *term = &terms->term[terms->count];
    *term = (FsTerm){.type = type,
                     .space = space,
                     .components = 1,
                     .given_count = 1,
                     .given = {type->parameter.initial},
                     .changed = PETSC_TRUE};
    PetscCall(PetscCalloc(type->data_size, &term->data));
  }
  PetscContainer container;
  PetscCall(PetscContainerCreate(space->comm, &container));
  PetscCall(PetscContainerSetPointer(container, terms));
  PetscCall(PetscObjectCompose(owner, TERMS_KEY, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTermsDestroy(FsTerms *terms)
{
  PetscFunctionBegin;
  for (FsTerm *term = terms->term; term < terms->term + terms->count; term++) {
    if (term->type->destroy) PetscCall(term->type->destroy(term));
    PetscCall(PetscFree(term->data));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTermFind(NLS nls, const FsTermType *type, FsTerm **term)
{
  PetscFunctionBegin;
  PetscObject container;
  FsTerms *terms;
  FS_CHECK_OBJECT(nls, fs_nls_log.classid, "NLS");
  PetscCall(PetscObjectQuery((PetscObject)nls, TERMS_KEY, &container));
  PetscCall(PetscContainerGetPointer((PetscContainer)container, (void **)&terms));
  for (*term = terms->term; (*term)->type != type;) ++*term;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The values that serve all components alike. */
static PetscInt SharedCount(const FsTerm *term)
{
  return term->type->parameter.shape == FS_PER_AXIS ? term->space->grid.dim : 1;
}

static PetscInt FullCount(const FsTerm *term)
{
  const FsParameterShape shape = term->type->parameter.shape;
  return shape == FS_ONE_VALUE  ? 1
         : shape == FS_PER_PAIR ? FsPairCount(term->components)
                                : term->components * SharedCount(term);
}

static PetscErrorCode CheckCount(const FsTerm *term, PetscInt count)
{
  PetscFunctionBegin;
  const FsParameter *parameter = &term->type->parameter;
  const PetscInt shared = SharedCount(term), full = FullCount(term);
  if (count == 1 || count == shared || count == full) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(parameter->shape != FS_PER_AXIS, term->space->comm, PETSC_ERR_ARG_SIZ,
             "%s takes one frequency, or one for each of the grid's %" PetscInt_FMT
             " axes, or such a set for each of the %" PetscInt_FMT " component(s)",
             parameter->option, shared, term->components);
  PetscCheck(parameter->shape != FS_ONE_VALUE, term->space->comm, PETSC_ERR_ARG_SIZ,
             "%s takes one value", parameter->option);
  SETERRQ(term->space->comm, PETSC_ERR_ARG_SIZ,
          "%s has %" PetscInt_FMT " values, but with %" PetscInt_FMT
          " component(s) it takes one value, or %s (%" PetscInt_FMT "); see -nls_components",
          parameter->option, count, term->components,
          parameter->shape == FS_PER_PAIR ? "the upper triangle by rows" : "one for each", full);
}

static PetscErrorCode Store(FsTerm *term, PetscInt count, const PetscReal values[])
{
  PetscFunctionBegin;
  static const char *const RULES[] = {"", " and at least 0", " and positive"};
  const FsParameter *parameter = &term->type->parameter;
  PetscCall(CheckCount(term, count));
  for (PetscInt i = 0; i < count; i++)
    PetscCheck(isfinite(values[i]) && (parameter->sign == FS_ANY_SIGN || values[i] > 0 ||
                                       (parameter->sign == FS_NOT_NEGATIVE && values[i] == 0)),
               term->space->comm, PETSC_ERR_ARG_OUTOFRANGE, "The %s must be finite%s, not %g",
               parameter->noun, RULES[parameter->sign], values[i]);
  for (PetscInt i = 0; i < count; i++) {
    if (count != term->given_count || values[i] != term->given[i]) term->changed = PETSC_TRUE;
    term->given[i] = values[i];
  }
  term->given_count = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Spell(const FsTerm *term, PetscInt count, PetscReal values[])
{
  PetscFunctionBegin;
  if (count > SharedCount(term)) PetscCall(CheckCount(term, term->given_count));
  for (PetscInt i = 0; i < count; i++) values[i] = term->given[i % term->given_count];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTermExpand(FsTerm *term)
{
  PetscFunctionBegin;
  PetscCall(CheckCount(term, term->given_count));
  PetscCall(Spell(term, FullCount(term), term->value));
  term->active = PETSC_FALSE;
  for (PetscInt i = 0; i < term->given_count; i++)
    if (term->given[i] != 0) term->active = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Set(NLS nls, const FsTermType *type, PetscInt (*count)(const FsTerm *),
                          const PetscReal values[])
{
  PetscFunctionBegin;
  FsTerm *term;
  PetscCall(FsTermFind(nls, type, &term));
  FS_CHECK_POINTER(values);
  if (type->parameter.shape == FS_PER_AXIS) PetscCall(FsSpaceRequireDM(term->space));
  for (PetscInt i = 0; i < count(term); i++) PetscValidLogicalCollectiveReal(nls, values[i], 2);
  PetscCall(Store(term, count(term), values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Get(NLS nls, const FsTermType *type, PetscInt (*count)(const FsTerm *),
                          PetscReal values[])
{
  PetscFunctionBegin;
  FsTerm *term;
  PetscCall(FsTermFind(nls, type, &term));
  FS_CHECK_POINTER(values);
  if (type->parameter.shape == FS_PER_AXIS) PetscCall(FsSpaceRequireDM(term->space));
  PetscCall(Spell(term, count(term), values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTermSet(NLS nls, const FsTermType *type, const PetscReal values[])
{
  return Set(nls, type, SharedCount, values);
}

PetscErrorCode FsTermGet(NLS nls, const FsTermType *type, PetscReal values[])
{
  return Get(nls, type, SharedCount, values);
}

PetscErrorCode FsTermSetAll(NLS nls, const FsTermType *type, const PetscReal values[])
{
  return Set(nls, type, FullCount, values);
}

PetscErrorCode FsTermGetAll(NLS nls, const FsTermType *type, PetscReal values[])
{
  return Get(nls, type, FullCount, values);
}

PetscErrorCode FsReadList(FsOptionItems PetscOptionsObject, const char option[], const char help[],
                          const char setter[], PetscReal values[FS_MAX_PAIRS + 1], PetscInt *count)
{
  PetscFunctionBegin;
  PetscBool set;
  /* -help prints as many values as there is room for. */
  if (PetscOptionsObject->count != 1 || !PetscOptionsObject->printhelp) *count = FS_MAX_PAIRS + 1;
  PetscCall(PetscOptionsRealArray(option, help, setter, values, count, &set));
  if (!set) *count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTermSetFromOptions(FsTerm *term, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  static const char *const SHAPES[] = {"", ", one or one per component",
                                       ", one or the upper triangle for a mixture",
                                       ", one, one per axis, or a set per component"};
  const FsParameter *parameter = &term->type->parameter;
  PetscReal values[FS_MAX_PAIRS + 1];
  PetscInt count = FullCount(term);
  char help[128];
  snprintf(help, sizeof(help), "The %s%s", parameter->noun, SHAPES[parameter->shape]);
  for (PetscInt i = 0; i < count; i++) values[i] = term->given[i % term->given_count];
  PetscCall(
      FsReadList(PetscOptionsObject, parameter->option, help, parameter->setter, values, &count));
  if (count) PetscCall(Store(term, count, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsViewList(PetscViewer viewer, const char noun[], PetscInt count,
                          const PetscReal values[])
{
  PetscFunctionBegin;
  char text[16 * FS_MAX_PAIRS] = "";
  for (PetscInt i = 0, length = 0; i < count; i++)
    length += snprintf(text + length, sizeof(text) - (size_t)length, " %g", values[i]);
  PetscCall(PetscViewerASCIIPrintf(viewer, "%s:%s\n", noun, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTermViewParameter(const FsTerm *term, PetscViewer viewer)
{
  return FsViewList(viewer, term->type->parameter.noun, term->given_count, term->given);
}

PetscErrorCode FsPotentialVirial(FsField potential, FsField psi, PetscReal *virial)
{
  PetscFunctionBegin;
  FsField fields[2];
  PetscReal energy;
  PetscCall(FsFieldsGet(psi, 2, fields));
  const FsField weighted = fields[0], slope = fields[1];
  FsFieldTimesReal(potential, psi, weighted);
  PetscCall(FsFieldDot(weighted, psi, &energy));
  *virial = 0;
  for (PetscInt a = 0; a < psi.space->grid.dim; a++) {
    PetscReal moment;
    if (psi.space->periodic[a]) continue;
    PetscCall(FsFieldDerivative(a, psi, slope));
    FsFieldTimesCoordinate(a, 0, slope, slope);
    PetscCall(FsFieldDot(weighted, slope, &moment));
    *virial += energy + 2 * moment;
  }
  PetscCall(FsFieldsRestore(2, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FsPairEigenvectors(PetscInt components, const PetscReal pairs[], PetscReal eigenvalues[],
                        PetscReal eigenvectors[][FS_MAX_COMPONENTS])
{
  const size_t n = (size_t)components;
  PetscReal entries[FS_MAX_COMPONENTS][FS_MAX_COMPONENTS], largest = 0;
  for (PetscInt p = 0; p < FsPairCount(components); p++) largest = fmax(largest, fabs(pairs[p]));
  for (PetscInt j = 0; j < components; j++)
    for (PetscInt k = 0; k < components; k++)
      entries[j][k] = largest > 0 ? pairs[FsPairIndex(components, j, k)] / largest : 0;
  gsl_matrix_view matrix = gsl_matrix_view_array_with_tda(entries[0], n, n, FS_MAX_COMPONENTS);
  gsl_matrix_view vectors =
      gsl_matrix_view_array_with_tda(eigenvectors[0], n, n, FS_MAX_COMPONENTS);
  gsl_vector_view values = gsl_vector_view_array(eigenvalues, n);
  gsl_eigen_symmv_workspace *work = gsl_eigen_symmv_alloc(n);
  gsl_eigen_symmv(&matrix.matrix, &values.vector, &vectors.matrix, work);
  gsl_eigen_symmv_free(work);
  gsl_matrix_transpose(&vectors.matrix);
  gsl_vector_scale(&values.vector, largest);
}
