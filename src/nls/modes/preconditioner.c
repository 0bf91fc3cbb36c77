/* Let T be the kinetic term, X = max(W − μ, 0), and α a constant. A change of phase feels T + X,
   and D (α + T)⁻¹ D with D² = α/(α + X) inverts that wherever either term dominates.

   A change of amplitude also feels the stiffness S(k) n/n₀, where S is that at the peak density n₀.
   In a dipolar droplet S vanishes for some directions of k and is a hundred times α for others, so
   no weight at the nodes can serve both. The inverse is therefore a sum,

     D′ (α + T)⁻¹ D′ + E (α + T + S)⁻¹ E,   D′² = α/(α + X + max S n/n₀),   E² = D² − D′².

   The first part is right for the stiffest waves and outside the cloud, and the second adds what
   the softer waves lack. Each component is treated on its own.

   Inside a wall of the potential the Hessian is diagonal, and the products above would leak into
   it. There they give way to 1/(α + X). */
#include "nls/modes/preconditioner.h"

#include "nls/field/spectral.h"

/* α over the crossover of the state. This gave the fewest iterations for supersolids and large
   clouds; a factor of two costs a fifth more. */
static const PetscReal SHIFT_SHARE = 0.15;

/* The place of a signed wavenumber among those of an axis. */
static inline size_t Place(PetscReal k, PetscInt mode, PetscInt size)
{
  return (size_t)(k < 0 ? size - mode : mode);
}

/* The values of a line, by Place(). */
static PetscReal *FindRow(const FsSymbol *symbol, const FsLine *line)
{
  const PetscInt *size = symbol->grid->size;
  PetscReal *plane = symbol->plane[line->mode[0]];
  return plane + Place(line->k[1], line->mode[1], size[1]) * (size_t)size[2];
}

static void MultiplySymbol(const FsLine *line, void *context)
{
  const FsSymbol *symbol = context;
  const PetscInt size = symbol->grid->size[symbol->grid->dim - 1];
  const PetscReal *row = FindRow(symbol, line);
  for (PetscInt i = 0; i < line->count; i++)
    PAIR(&line->values[2 * i]) *= row[Place(line->line_k[i], line->line_mode[i], size)];
}

typedef struct {
  FsSymbol *symbol;
  PetscReal shift, mass;
  PetscReal peak[3]; /* its distance from the first node */
  PetscReal *most;   /* the largest S that each thread has seen */
  PetscBool *needed; /* by plane */
} Tabulation;

static void MarkPlane(const FsLine *line, void *context)
{
  ((const Tabulation *)context)->needed[line->mode[0]] = PETSC_TRUE;
}

static void TabulateLine(const FsLine *line, void *context)
{
  const Tabulation *table = context;
  const PetscInt last = table->symbol->grid->dim - 1, size = table->symbol->grid->size[last];
  const PetscReal across = line->k[0] * table->peak[0] + line->k[1] * table->peak[1];
  PetscReal *row = FindRow(table->symbol, line), most = table->most[line->thread];
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal k = line->line_k[i], angle = across + k * table->peak[last];
    const PetscReal stiffness =
        fmax(line->values[2 * i] * cos(angle) - line->values[2 * i + 1] * sin(angle), 0);
    const PetscReal kinetic = (FsLineAcross(line) + 0.5 * k * k) / table->mass;
    row[Place(k, line->line_mode[i], size)] = 1 / (table->shift + kinetic + stiffness);
    most = PetscMax(most, stiffness);
  }
  table->most[line->thread] = most;
}

/* Fills in the symbol from the stiffness's column at the peak, and gives the largest S. */
static PetscErrorCode Tabulate(Tabulation *table, FsField column, PetscReal *most)
{
  PetscFunctionBegin;
  const FsSpace *space = column.space;
  const FsGrid *grid = &space->grid;
  const FsField nothing = FsFieldOn(column, NULL);
  FsSymbol *symbol = table->symbol;
  symbol->grid = grid;
  symbol->planes = grid->dim > 1 ? (size_t)grid->size[0] / 2 + 1 : 1;
  symbol->plane_size =
      grid->dim > 1 ? (size_t)grid->size[1] * (size_t)grid->size[2] : (size_t)grid->size[0];
  PetscCall(PetscCalloc1(symbol->planes, &symbol->plane));
  PetscCall(PetscCalloc2(symbol->planes, &table->needed, space->tuning.threads, &table->most));
  PetscCall(FsFieldTransform(MarkPlane, table, column, nothing));
  for (size_t p = 0; p < symbol->planes; p++)
    if (table->needed[p]) PetscCall(FsAllocate(symbol->plane_size, &symbol->plane[p]));
  PetscCall(FsFieldTransform(TabulateLine, table, column, nothing));
  *most = 0;
  for (PetscInt t = 0; t < space->tuning.threads; t++) *most = PetscMax(*most, table->most[t]);
  PetscCall(PetscFree2(table->needed, table->most));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, most, 1, MPIU_REAL, MPI_MAX, space->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds the peak of a density. Gives its distance from the first node, and makes `spike` 1 there.
 */
static PetscErrorCode MarkPeak(FsField density, FsField spike, PetscReal *peak,
                               PetscReal distance[3])
{
  PetscFunctionBegin;
  const FsSpace *space = density.space;
  size_t node = 0;
  for (size_t i = 1; i < space->nodes; i++)
    if (density.values[i] > density.values[node]) node = i;
  struct {
    double value;
    int rank;
  } best = {space->nodes ? density.values[node] : -1, FsGridRank(&space->grid)};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &best, 1, MPI_DOUBLE_INT, MPI_MAXLOC, space->comm));
  *peak = best.value;
  if (best.rank == FsGridRank(&space->grid)) {
    spike.values[node] = 1;
    FsSpacePosition(space, node, distance);
    for (int a = 0; a < 3; a++) distance[a] -= space->grid.origin[a];
  }
  PetscCallMPI(MPI_Bcast(distance, 3, MPIU_REAL, best.rank, space->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* S is the transform of the Hessian's column at the peak, so it knows the size of the cloud. */
static PetscErrorCode SetUpComponent(FsModePreconditioner *pc, PetscInt j)
{
  PetscFunctionBegin;
  const FsState *state = pc->state;
  const PetscReal alpha = pc->shift, height = FsModelWallHeight(state->model);
  Tabulation table = {
      .symbol = &pc->symbol[j], .shift = alpha, .mass = state->model->traits.mass[j]};
  PetscReal peak = 1, most = 0;
  FsField fields[3];
  PetscCall(FsFieldsGet(state->potential, 3, fields));
  const FsField density = FsFieldComponent(fields[0], j), column = FsFieldComponent(fields[2], j);
  FsFieldOverlap(1, state->psi, state->psi, fields[0]);
  FsFieldZero(fields[1]);
  PetscCall(MarkPeak(density, FsFieldComponent(fields[1], j), &peak, table.peak));
  PetscCall(FsStateResponse(state, fields[1], fields[2]));
  const size_t nodes = density.space->nodes, at = (size_t)j * nodes;
  for (size_t i = 0; i < nodes; i++) column.values[i] *= 2 * sqrt(peak * density.values[i]);
  PetscCall(Tabulate(&table, column, &most));
  for (size_t i = 0; i < nodes; i++) {
    const PetscReal soft = alpha + fmax(state->potential.values[at + i] - state->mu[j], 0);
    const PetscReal stiff = soft + most / peak * density.values[i];
    const PetscReal outside = pc->wall.values ? height / (height + soft - alpha) : 1;
    const PetscReal top = alpha * outside, square = top / soft * most / peak / stiff; /* E²/n */
    if (pc->wall.values) pc->wall.values[at + i] = (1 - outside) / soft;
    pc->plain.values[at + i] = sqrt(top / soft);
    pc->along.values[at + i] = -square / (sqrt(top / soft) + sqrt(top / stiff));
    pc->inside.values[at + i] = sqrt(square);
  }
  PetscCall(FsFieldsRestore(3, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModePreconditionerSetUp(const FsState *state, FsModePreconditioner *pc)
{
  PetscFunctionBegin;

  pc->state = state;
  pc->shift = SHIFT_SHARE * state->crossover;
  PetscCall(FsFieldsGet(state->potential, 1, &pc->plain));
  PetscCall(FsFieldsGet(state->potential, 1, &pc->along));
  PetscCall(FsFieldsGet(state->potential, 1, &pc->inside));
  if (state->model->traits.external_range > FsModelWallHeight(state->model))
    PetscCall(FsFieldsGet(state->potential, 1, &pc->wall));
  for (PetscInt j = 0; j < state->psi.components; j++) PetscCall(SetUpComponent(pc, j));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModePreconditionerDestroy(FsModePreconditioner *pc)
{
  PetscFunctionBegin;
  PetscCall(FsFieldsRestore(1, &pc->plain));
  PetscCall(FsFieldsRestore(1, &pc->along));
  PetscCall(FsFieldsRestore(1, &pc->inside));
  PetscCall(FsFieldsRestore(1, &pc->wall));
  for (int j = 0; j < FS_MAX_COMPONENTS; j++) {
    FsSymbol *symbol = &pc->symbol[j];
    for (size_t p = 0; symbol->plane && p < symbol->planes; p++)
      PetscCall(FsFree(&symbol->plane[p]));
    PetscCall(PetscFree(symbol->plane));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* out = scale (D in + ψ along Re(ψ* in)), which is D′ on the amplitude and D on the phase. On the
   way in, `amplitude` becomes E times that of `in`; on the way out, E times it is added. */
INLINE void WeighParts(const FsModePreconditioner *pc, const size_t parts, PetscBool inwards,
                       const PetscReal in[], PetscReal amplitude[], PetscReal out[])
{
  const PetscReal *psi = pc->state->psi.values, *plain = pc->plain.values;
  const PetscReal *along = pc->along.values, *inside = pc->inside.values;
  const PetscReal scale = inwards ? 1 / pc->shift : 1;
  const size_t count = FsFieldSize(pc->plain);
  FS_NODE_LOOP(pc->plain.space, )
  for (size_t i = 0; i < count; i++) {
    PetscReal overlap = 0;
    for (size_t p = 0; p < parts; p++) overlap += psi[parts * i + p] * in[parts * i + p];
    if (inwards) amplitude[i] = inside[i] * overlap;
    const PetscReal added = along[i] * overlap + (inwards ? 0 : inside[i] * amplitude[i]);
    for (size_t p = 0; p < parts; p++)
      out[parts * i + p] = scale * (plain[i] * in[parts * i + p] + added * psi[parts * i + p]);
  }
}

static void Weigh(const FsModePreconditioner *pc, PetscBool inwards, FsField in, FsField amplitude,
                  FsField out)
{
  if (in.parts == 1) WeighParts(pc, 1, inwards, in.values, amplitude.values, out.values);
  else WeighParts(pc, 2, inwards, in.values, amplitude.values, out.values);
}

PetscErrorCode FsModePreconditionerApply(const FsModePreconditioner *pc, FsHessianKind kind,
                                         FsField in, FsField out)
{
  PetscFunctionBegin;
  const PetscReal *mass = pc->state->model->traits.mass;
  FsField work;
  if (kind == FS_FIXED_DENSITY) {
    FsFieldTimesReal(pc->plain, in, out);
    PetscCall(FsFieldResolvent(mass, pc->shift, out, out));
    FsFieldTimesReal(pc->plain, out, out);
    FsFieldCombine(1 / pc->shift, out, 0, out, out);
  } else {
    PetscCall(FsFieldsGet(pc->plain, 1, &work));
    Weigh(pc, PETSC_TRUE, in, work, out);
    PetscCall(FsFieldResolvent(mass, pc->shift, out, out));
    for (PetscInt j = 0; j < in.components; j++)
      PetscCall(FsFieldTransform(MultiplySymbol, (void *)&pc->symbol[j], FsFieldComponent(work, j),
                                 FsFieldComponent(work, j)));
    Weigh(pc, PETSC_FALSE, out, work, out);
    PetscCall(FsFieldsRestore(1, &work));
  }
  if (!pc->wall.values) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsFieldsGet(in, 1, &work));
  FsFieldTimesReal(pc->wall, in, work);
  FsFieldCombine(1, out, 1, work, out);
  PetscCall(FsFieldsRestore(1, &work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
