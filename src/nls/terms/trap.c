/* The external potential: the harmonic trap V_j = ½ m_j Σ ω²x², or a vector of the caller's. */
#include "base/arguments.h"
#include "nls/field/spectral.h"
#include "nls/field/vectors.h"
#include "nls/terms/term.h"

typedef struct {
  Vec given;
  FsField potential; /* V − offset */
  PetscReal offset, range;
  PetscBool flat[3];                 /* V is constant along the axis */
  PetscReal mass[FS_MAX_COMPONENTS]; /* that `potential` was sampled with */
  PetscObjectState space_revision;
} Trap;

static PetscReal Frequency(const FsTerm *term, PetscInt component, PetscInt axis)
{
  const PetscInt dim = term->space->grid.dim;
  return axis < dim ? term->value[component * dim + axis] : 0;
}

/* With `free_only`, leaves out the periodic axes. */
static void Sample(const FsTerm *term, PetscBool free_only, FsField out)
{
  const Trap *trap = term->data;
  const FsSpace *space = term->space;
  const PetscInt *count = space->grid.owned.count;
  PetscReal *value = out.values;
  for (PetscInt c = 0; c < term->components; c++) {
    PetscReal omega[3];
    for (PetscInt a = 0; a < 3; a++)
      omega[a] = free_only && space->periodic[a] ? 0 : Frequency(term, c, a);
    for (PetscInt k = 0; k < count[2]; k++) {
      for (PetscInt j = 0; j < count[1]; j++) {
        const PetscReal y = omega[1] * FsSpaceCoordinate(space, 1, j);
        const PetscReal z = omega[2] * FsSpaceCoordinate(space, 2, k);
        for (PetscInt i = 0; i < count[0]; i++) {
          const PetscReal x = omega[0] * FsSpaceCoordinate(space, 0, i);
          *value++ = 0.5 * trap->mass[c] * (x * x + y * y + z * z);
        }
      }
    }
  }
}

/* 1, or the components if the vector has a potential for each. */
static PetscErrorCode CheckGiven(const FsTerm *term, Vec given, PetscInt *potentials)
{
  PetscFunctionBegin;
  FsGrid layout = term->space->grid;
  PetscInt size;
  PetscCall(VecGetSize(given, &size));
  if (size == (double)term->components * layout.size[0] * layout.size[1] * layout.size[2])
    layout.dof = term->components;
  PetscCall(FsGridCheckVector(&layout, given, "potential"));
  *potentials = layout.dof;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadGiven(const FsTerm *term)
{
  PetscFunctionBegin;
  const Trap *trap = term->data;
  const PetscScalar *values;
  PetscInt potentials = 1;
  int valid = 1;
  PetscCall(CheckGiven(term, trap->given, &potentials));
  PetscCall(VecGetArrayRead(trap->given, &values));
  for (PetscInt j = 0; j < term->components; j++) {
    PetscReal *out = FsFieldAt(trap->potential, j, 0);
    for (size_t i = 0; i < term->space->nodes; i++) {
      const PetscScalar value = values[i * (size_t)potentials + (size_t)(j % potentials)];
      out[i] = PetscRealPart(value);
      valid &= isfinite(out[i]) && PetscImaginaryPart(value) == 0;
    }
  }
  PetscCall(VecRestoreArrayRead(trap->given, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &valid, 1, MPI_INT, MPI_MIN, term->space->comm));
  PetscCheck(valid, term->space->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The external potential must be real and finite at every node");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A constant in V would only add round-off to Hψ − μψ. */
static PetscErrorCode RemoveOffset(Trap *trap)
{
  PetscFunctionBegin;
  const size_t size = FsFieldSize(trap->potential);
  PetscReal *value = trap->potential.values, most[2] = {-INFINITY, -INFINITY};
  for (size_t i = 0; i < size; i++) {
    most[0] = PetscMax(most[0], -value[i]);
    most[1] = PetscMax(most[1], value[i]);
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, most, 2, MPIU_REAL, MPI_MAX, trap->potential.space->comm));
  trap->offset = trap->given ? -most[0] : 0;
  trap->range = most[1] - trap->offset;
  for (size_t i = 0; trap->offset != 0 && i < size; i++) value[i] -= trap->offset;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HasNoSlope(FsField potential, PetscInt axis, PetscBool *flat)
{
  PetscFunctionBegin;
  FsField slope;
  PetscReal size, change;
  PetscCall(FsFieldsGet(potential, 1, &slope));
  PetscCall(FsFieldDerivative(axis, potential, slope));
  PetscCall(FsFieldDot(potential, potential, &size));
  PetscCall(FsFieldDot(slope, slope, &change));
  PetscCall(FsFieldsRestore(1, &slope));
  *flat = (PetscBool)(sqrt(change) * potential.space->grid.spacing[axis] <= 1e-13 * sqrt(size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a given V is constant along each axis, to round-off. Each rank compares its own nodes,
   which is quick enough for a V that changes at every time step. Only a step from one rank to the
   next needs a transform to find. */
static PetscErrorCode FindFlatAxes(const FsTerm *term, Trap *trap)
{
  PetscFunctionBegin;
  const FsGrid *grid = &term->space->grid;
  const PetscReal *value = trap->potential.values;
  const size_t size = FsFieldSize(trap->potential);
  size_t run = 1; /* the distance between neighbours on the axis */
  for (PetscInt a = 0; a < grid->dim; run *= (size_t)grid->owned.count[a++]) {
    const size_t line = run * (size_t)grid->owned.count[a];
    int flat = 1;
    for (size_t i = 0; flat && i < size; i++) {
      const PetscReal first = value[i - i % line + i % run];
      flat = fabs(value[i] - first) <= 1e-13 * (first + fabs(trap->offset));
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &flat, 1, MPI_INT, MPI_LAND, term->space->comm));
    trap->flat[a] = (PetscBool)flat;
    if (flat && grid->ranks[a] > 1) PetscCall(HasNoSlope(trap->potential, a, &trap->flat[a]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void DescribeHarmonic(const FsTerm *term, FsTraits *traits)
{
  traits->harmonic = traits->kohn = PETSC_TRUE;
  for (PetscInt a = 0; a < term->space->grid.dim; a++) {
    traits->frequency[a] = Frequency(term, 0, a);
    for (PetscInt j = 0; j < term->components; j++) {
      if (Frequency(term, j, a) != 0) traits->invariant[a] = PETSC_FALSE;
      if (Frequency(term, j, a) != Frequency(term, 0, a)) traits->kohn = PETSC_FALSE;
      traits->frequency[a] = PetscMin(traits->frequency[a], Frequency(term, j, a));
    }
  }
}

/* The masses come from a term before this one. */
static PetscErrorCode SetUp(FsTerm *term, FsTraits *traits)
{
  PetscFunctionBegin;
  Trap *trap = term->data;
  PetscBool same;
  PetscCall(PetscArraycmp(trap->mass, traits->mass, term->components, &same));
  if (term->changed || !same || trap->space_revision != term->space->revision) {
    PetscCall(PetscArraycpy(trap->mass, traits->mass, term->components));
    PetscCall(FsFieldsRestore(1, &trap->potential));
    PetscCall(FsFieldGet(term->space, term->components, 1, &trap->potential));
    trap->space_revision = -1;
    if (trap->given) PetscCall(ReadGiven(term));
    else Sample(term, PETSC_FALSE, trap->potential);
    PetscCall(RemoveOffset(trap));
    if (trap->given) PetscCall(FindFlatAxes(term, trap));
    trap->space_revision = term->space->revision;
  }
  term->active = PETSC_TRUE;
  traits->external = trap->potential;
  term->offset = trap->offset;
  traits->external_range = trap->range;
  if (!trap->given) DescribeHarmonic(term, traits);
  for (PetscInt a = 0; trap->given && a < term->space->grid.dim; a++)
    if (!trap->flat[a]) traits->invariant[a] = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Watch(FsTerm *term, PetscObjectState *state)
{
  const Trap *trap = term->data;
  *state = 0;
  return trap->given ? PetscObjectStateGet((PetscObject)trap->given, state) : PETSC_SUCCESS;
}

FS_VECTORISED static PetscReal Local(const FsTerm *term, const FsBlock *block)
{
  const Trap *trap = term->data;
  PetscReal energy = 0;
  for (PetscInt j = 0; j < term->components; j++) {
    const PetscReal *external = FsFieldAt(trap->potential, j, block->first);
    PetscReal *potential = block->potential[j];
    FS_SIMD_LOOP()
    for (size_t i = 0; i < block->count; i++) potential[i] += external[i];
    energy += FsSumProducts(block->count, external, block->density[j]);
  }
  return energy;
}

/* The harmonic trap grows as s² along the free axes, which spares the derivatives. */
static PetscErrorCode Virial(const FsTerm *term, FsField psi, PETSC_UNUSED PetscReal energy,
                             PetscReal *virial)
{
  PetscFunctionBegin;
  const Trap *trap = term->data;
  if (trap->given) {
    PetscCall(FsPotentialVirial(trap->potential, psi, virial));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  FsField fields[2];
  PetscCall(FsFieldsGet(trap->potential, 2, fields));
  Sample(term, PETSC_TRUE, fields[0]);
  FsFieldOverlap(-2, psi, psi, fields[1]);
  PetscCall(FsFieldDot(fields[0], fields[1], virial));
  PetscCall(FsFieldsRestore(2, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(const FsTerm *term, PetscViewer viewer)
{
  const Trap *trap = term->data;
  return trap->given ? PetscViewerASCIIPrintf(viewer, "external potential: given as a vector\n")
                     : FsTermViewParameter(term, viewer);
}

static PetscErrorCode Destroy(FsTerm *term)
{
  Trap *trap = term->data;
  return VecDestroy(&trap->given);
}

const FsTermType fs_term_trap = {
    .name = "trap",
    .parameter = {"-nls_trap", "NLSSetTrap", "trap frequency", FS_PER_AXIS, FS_NOT_NEGATIVE, 1},
    .setup = SetUp,
    .watch = Watch,
    .view = View,
    .destroy = Destroy,
    .local = Local,
    .virial = Virial,
    .positional = PETSC_TRUE,
    .data_size = sizeof(Trap)};

PetscErrorCode NLSSetTrap(NLS nls, const PetscReal frequency[])
{
  return FsTermSet(nls, &fs_term_trap, frequency);
}

PetscErrorCode NLSGetTrap(NLS nls, PetscReal frequency[])
{
  return FsTermGet(nls, &fs_term_trap, frequency);
}

PetscErrorCode NLSSetComponentTraps(NLS nls, const PetscReal frequencies[])
{
  return FsTermSetAll(nls, &fs_term_trap, frequencies);
}

PetscErrorCode NLSGetComponentTraps(NLS nls, PetscReal frequencies[])
{
  return FsTermGetAll(nls, &fs_term_trap, frequencies);
}

PetscErrorCode NLSSetPotential(NLS nls, Vec potential)
{
  PetscFunctionBegin;
  FsTerm *term;
  PetscCall(FsTermFind(nls, &fs_term_trap, &term));
  PetscCall(FsSpaceRequireDM(term->space));
  Trap *trap = term->data;
  if (potential) {
    PetscInt potentials;
    FS_CHECK_OBJECT(potential, VEC_CLASSID, "Vec");
    PetscCall(CheckGiven(term, potential, &potentials));
  }
  PetscCall(PetscObjectReference((PetscObject)potential));
  PetscCall(VecDestroy(&trap->given));
  trap->given = potential;
  term->changed = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetPotential(NLS nls, Vec *potential)
{
  PetscFunctionBegin;
  FsTerm *term;
  FS_CHECK_POINTER(potential);
  PetscCall(FsTermFind(nls, &fs_term_trap, &term));
  *potential = ((const Trap *)term->data)->given;
  PetscFunctionReturn(PETSC_SUCCESS);
}
