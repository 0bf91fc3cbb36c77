/* A layer of width w inside each free face, which absorbs outgoing waves. At the depth d into it,

     Γ_j = 40/(m_j w²) [1/(1 − s)² + 1/(1 + s)² − 2],   s = d/(w + 2h).

   The shape follows Manolopoulos, "Derivation and reflection properties of a transmission-free
   absorbing potential": it starts gently, and grows as the inverse square of the distance to a
   pole, which stops a wave of any speed. The pole lies two cells outside the box, so that Γ stays
   near the kinetic energy of the shortest wave. Those two cells and the factor 40 gave the widest
   range of speeds for layers of 16 and of 40 cells. */
#include "nls/terms/term.h"

typedef struct {
  FsField rate;                      /* Γ for a mass of 1 */
  PetscReal mass[FS_MAX_COMPONENTS]; /* of the components */
  PetscObjectState space_revision;
} Absorber;

static void Sample(const FsSpace *space, PetscReal width, PetscReal rate[])
{
  const FsGrid *grid = &space->grid;
  for (size_t node = 0; node < space->nodes; node++) {
    PetscReal x[3];
    FsSpacePosition(space, node, x);
    rate[node] = 0;
    for (PetscInt a = 0; a < grid->dim; a++) {
      const PetscReal depth = fabs(x[a] - grid->center[a]) - 0.5 * FsSpaceLength(space, a) + width;
      const PetscReal s = depth / (width + 2 * grid->spacing[a]);
      if (depth > 0 && !space->periodic[a])
        rate[node] += 40 / PetscSqr(width) * (1 / PetscSqr(1 - s) + 1 / PetscSqr(1 + s) - 2);
    }
  }
}

static PetscErrorCode CheckWidth(const FsSpace *space, PetscReal width)
{
  PetscFunctionBegin;
  PetscInt free_axes = 0;
  for (PetscInt a = 0; a < space->grid.dim; a++) {
    if (space->periodic[a]) continue;
    const PetscReal least = 4 * space->grid.spacing[a], most = 0.5 * FsSpaceLength(space, a);
    free_axes++;
    PetscCheck(width >= least * (1 - 1e-12) && width < most, space->comm, PETSC_ERR_ARG_OUTOFRANGE,
               "-nls_absorber %g must be at least four cells, %g, and below the half-width, %g, on "
               "the %c axis; 16 cells or more absorb well",
               width, least, most, "xyz"[a]);
  }
  PetscCheck(
      free_axes, space->comm, PETSC_ERR_ARG_INCOMP,
      "-nls_absorber %g needs a free axis, but all are periodic; see -mat_freespace_boundary",
      width);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(FsTerm *term, FsTraits *traits)
{
  PetscFunctionBegin;
  Absorber *absorber = term->data;
  if (term->changed || absorber->space_revision != term->space->revision)
    PetscCall(FsFieldsRestore(1, &absorber->rate));
  if (!term->active) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CheckWidth(term->space, term->value[0]));
  PetscCall(PetscArraycpy(absorber->mass, traits->mass, term->components));
  traits->absorbing = PETSC_TRUE;
  if (absorber->rate.values) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsFieldGet(term->space, 1, 1, &absorber->rate));
  Sample(term->space, term->value[0], absorber->rate.values);
  absorber->space_revision = term->space->revision;
  PetscFunctionReturn(PETSC_SUCCESS);
}

FS_VECTORISED static void Decay(const FsTerm *term, const FsBlock *block)
{
  const Absorber *absorber = term->data;
  const PetscReal *rate = FsFieldAt(absorber->rate, 0, block->first);
  for (PetscInt j = 0; j < term->components; j++) {
    const PetscReal factor = 1 / absorber->mass[j];
    FS_SIMD_LOOP()
    for (size_t i = 0; i < block->count; i++) block->rate[j][i] += factor * rate[i];
  }
}

const FsTermType fs_term_absorber = {.name = "absorber",
                                     .parameter = {"-nls_absorber", "NLSSetAbsorber",
                                                   "width of the absorbing layer", FS_ONE_VALUE,
                                                   FS_NOT_NEGATIVE},
                                     .setup = SetUp,
                                     .decay = Decay,
                                     .data_size = sizeof(Absorber)};

PetscErrorCode NLSSetAbsorber(NLS nls, PetscReal width)
{
  return FsTermSet(nls, &fs_term_absorber, &width);
}

PetscErrorCode NLSGetAbsorber(NLS nls, PetscReal *width)
{
  return FsTermGet(nls, &fs_term_absorber, width);
}
