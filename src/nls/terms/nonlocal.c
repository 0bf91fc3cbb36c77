/* The interaction through the operator, of potential Σ_k λ_jk U∗n_k.

   With λ = Σ_s σ_s w_s w_sᵀ, each source s has the density Σ_k w_sk n_k and costs one product.
   Dipoles have one source, however many components carry them. */
#include "nls/field/vectors.h"
#include "nls/terms/term.h"

/* Eigenvalues of λ below this share of the largest are the round-off of its entries. */
static const PetscReal NEGLIGIBLE = 1e-13;

typedef struct {
  PetscInt sources;
  PetscReal strength[FS_MAX_COMPONENTS], weight[FS_MAX_COMPONENTS][FS_MAX_COMPONENTS]; /* σ, w */
  Vec in, out; /* the operator's arguments; in a real build they borrow the fields' arrays */
} Nonlocal;

static void FindSources(const FsTerm *term, Nonlocal *data)
{
  PetscReal values[FS_MAX_COMPONENTS], vectors[FS_MAX_COMPONENTS][FS_MAX_COMPONENTS], largest = 0;
  FsPairEigenvectors(term->components, term->value, values, vectors);
  for (PetscInt s = 0; s < term->components; s++) largest = fmax(largest, fabs(values[s]));
  data->sources = 0;
  for (PetscInt s = 0; s < term->components; s++) {
    if (fabs(values[s]) <= NEGLIGIBLE * largest) continue;
    for (PetscInt j = 0; j < term->components; j++) data->weight[data->sources][j] = vectors[s][j];
    data->strength[data->sources++] = values[s];
  }
}

static PetscErrorCode AddLeastStiffness(const FsTerm *term, FsTraits *traits)
{
  PetscFunctionBegin;
  const Nonlocal *data = term->data;
  PetscReal least = -INFINITY, greatest = INFINITY;
  PetscCall(MatFreeSpaceGetSymbolBounds(term->space->convolution, &least, &greatest));
  for (PetscInt s = 0; s < data->sources; s++) {
    const PetscReal strength = data->strength[s] * PetscRealPart(term->space->status.scale);
    const PetscReal bound = strength == 0 ? 0 : strength * (strength > 0 ? least : greatest);
    if (!isfinite(bound)) traits->unbounded = PETSC_TRUE;
    for (PetscInt j = 0; isfinite(bound) && j < term->components; j++)
      for (PetscInt k = j; k < term->components; k++)
        traits->least_stiffness[FsPairIndex(term->components, j, k)] +=
            bound * data->weight[s][j] * data->weight[s][k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateArgument(const FsSpace *space, Vec *vector)
{
  PetscFunctionBegin;
  if (FS_SCALAR_REALS == 2) PetscCall(DMCreateGlobalVector(space->da, vector));
  else
    PetscCall(VecCreateMPIWithArray(space->comm, 1, (PetscInt)space->nodes, PETSC_DETERMINE, NULL,
                                    vector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* While λ is zero the operator is never set up. */
static PetscErrorCode SetUp(FsTerm *term, FsTraits *traits)
{
  PetscFunctionBegin;
  Nonlocal *data = term->data;
  const FsSpace *space = term->space;
  if (!term->active) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(space->status.is_multiple && PetscImaginaryPart(space->status.scale) == 0, space->comm,
             PETSC_ERR_SUP,
             "The operator of the NLS has been shifted, added to, or scaled by a diagonal or a "
             "complex number, so it is no interaction; use NLSSetNonlocal() and NLSSetContact()");
  PetscCall(MatFreeSpaceSetUp(space->convolution));
  if (!data->in) PetscCall(CreateArgument(space, &data->in));
  if (!data->out) PetscCall(CreateArgument(space, &data->out));
  FindSources(term, data);
  PetscCall(AddLeastStiffness(term, traits));
  PetscCall(MatFreeSpaceGetDipole(space->convolution, traits->direction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Watch(FsTerm *term, PetscObjectState *state)
{
  *state = term->space->status.state;
  return PETSC_SUCCESS;
}

static PetscErrorCode Convolve(const FsTerm *term, FsField in, FsField out)
{
  PetscFunctionBegin;
  const Nonlocal *data = term->data;
  if (FS_SCALAR_REALS == 2) {
    PetscCall(FsFieldToEntries(in, data->in));
    PetscCall(MatMult(term->space->convolution, data->in, data->out));
    PetscCall(FsFieldFromEntries(data->out, out));
  } else {
    PetscCall(VecPlaceArray(data->in, (const PetscScalar *)in.values));
    PetscCall(VecPlaceArray(data->out, (const PetscScalar *)out.values));
    const PetscErrorCode status = MatMult(term->space->convolution, data->in, data->out);
    PetscCall(VecResetArray(data->in));
    PetscCall(VecResetArray(data->out));
    PetscCall(status);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(const FsTerm *term, FsField density, FsField potential)
{
  PetscFunctionBegin;
  const Nonlocal *data = term->data;
  if (term->components == 1) {
    PetscCall(Convolve(term, density, potential));
    FsFieldScale(term->value, potential);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  FsField fields[2];
  PetscCall(FsFieldsGet(FsFieldComponent(density, 0), 2, fields));
  const FsField source = fields[0], field = fields[1];
  FsFieldZero(potential);
  for (PetscInt s = 0; s < data->sources; s++) {
    const PetscReal *weight = data->weight[s];
    FsFieldZero(source);
    for (PetscInt k = 0; k < term->components; k++)
      FsFieldCombine(1, source, weight[k], FsFieldComponent(density, k), source);
    PetscCall(Convolve(term, source, field));
    for (PetscInt j = 0; j < term->components; j++) {
      const FsField own = FsFieldComponent(potential, j);
      FsFieldCombine(1, own, data->strength[s] * weight[j], field, own);
    }
  }
  PetscCall(FsFieldsRestore(2, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(const FsTerm *term, PetscViewer viewer)
{
  PetscFunctionBegin;
  PetscBool used = PETSC_FALSE;
  for (PetscInt i = 0; i < term->given_count; i++)
    if (term->given[i] != 0) used = PETSC_TRUE;
  if (used) PetscCall(FsTermViewParameter(term, viewer));
  if (used && term->space->da) PetscCall(MatView(term->space->convolution, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(FsTerm *term)
{
  PetscFunctionBegin;
  Nonlocal *data = term->data;
  PetscCall(VecDestroy(&data->in));
  PetscCall(VecDestroy(&data->out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsTermType fs_term_nonlocal = {
    .name = "nonlocal",
    .parameter = {"-nls_nonlocal", "NLSSetNonlocal", "nonlocal strength", FS_PER_PAIR},
    .setup = SetUp,
    .watch = Watch,
    .view = View,
    .destroy = Destroy,
    .nonlocal = Apply,
    .data_size = sizeof(Nonlocal)};

PetscErrorCode NLSSetNonlocal(NLS nls, PetscReal lambda)
{
  return FsTermSet(nls, &fs_term_nonlocal, &lambda);
}

PetscErrorCode NLSGetNonlocal(NLS nls, PetscReal *lambda)
{
  return FsTermGet(nls, &fs_term_nonlocal, lambda);
}

PetscErrorCode NLSSetNonlocalMatrix(NLS nls, const PetscReal lambda[])
{
  return FsTermSetAll(nls, &fs_term_nonlocal, lambda);
}

PetscErrorCode NLSGetNonlocalMatrix(NLS nls, PetscReal lambda[])
{
  return FsTermGetAll(nls, &fs_term_nonlocal, lambda);
}
