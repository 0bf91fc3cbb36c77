/* One octant is enough, and cosine transforms: type II from the midpoint rule to the nodes, and
   type I from the nodes to the lattice. The octant is spread over the ranks in slabs. The midpoint
   rule can have far more points than the grid, so all axes but one are reduced to the nodes as its
   values are computed. Axes are numbered here as in the result, in the reverse of the grid's order.
 */
#include "transform/convolve/tensor.h"

#include "base/memory.h"
#include "transform/distribute/remap.h"

/* About an hour of one core. */
static const double MOST_POINTS = 2e11;

typedef struct {
  PetscBool used; /* false if the axis is absent, or sampled on the lattice */
  PetscBool wraps;
  PetscBool thin;  /* the tensor hardly varies along it, so it is held as differences from node 0 */
  PetscInt period; /* of the lattice */
  PetscInt points; /* positive wavenumbers of the midpoint rule */
  PetscInt nodes;  /* 0 … period/2, and as many modes */
  PetscReal spacing;
  PetscReal *in, *out;
  fftw_plan to_nodes, to_modes;
} Cosine;

typedef struct {
  FsBox box;
  PetscReal *values;
} Block;

static PetscErrorCode CreateCosine(PetscInt midpoint_period, PetscInt period, PetscReal spacing,
                                   FreeSpacePlanner planner, double values, Cosine *c)
{
  PetscFunctionBegin;
  *c = (Cosine){.used = (PetscBool)(midpoint_period > 0),
                .points = midpoint_period ? midpoint_period / 2 : period / 2 + 1,
                .period = period,
                .nodes = period / 2 + 1,
                .spacing = spacing};
  PetscCall(FsAllocate((size_t)PetscMax(c->points, c->nodes), &c->in));
  PetscCall(FsAllocate((size_t)PetscMax(c->points, c->nodes), &c->out));
  if (!c->used) PetscFunctionReturn(PETSC_SUCCESS);
  const double lines = values / c->nodes;
  PetscCall(FsPlanReal(c->points, c->in, c->out, FFTW_REDFT10, planner, lines, &c->to_nodes));
  PetscCall(FsPlanReal(c->nodes, c->in, c->out, FFTW_REDFT00, planner, lines, &c->to_modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyCosine(Cosine *c)
{
  PetscFunctionBegin;
  if (c->to_nodes) fftw_destroy_plan(c->to_nodes);
  if (c->to_modes) fftw_destroy_plan(c->to_modes);
  PetscCall(FsFree(&c->in));
  PetscCall(FsFree(&c->out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal SquaredWavenumber(const Cosine *c, PetscInt point)
{
  if (c->used) return PetscSqr(PETSC_PI * (point + 0.5) / (c->points * c->spacing));
  return point ? PetscSqr(2 * PETSC_PI * point / (c->period * c->spacing)) : 0;
}

/* Past half its period n, the midpoint rule has T(n) = 0, T(2n − j) = −T(j) and T(j + 2n) = −T(j).
 */
static void ToNodes(const Cosine *c, const PetscReal in[], size_t in_step, PetscReal out[],
                    size_t out_step)
{
  const size_t n = (size_t)c->points, nodes = (size_t)c->nodes;
  if (!c->used) {
    for (size_t j = 0; j < nodes; j++) out[j * out_step] = in[j * in_step];
    return;
  }
  for (size_t p = 0; p < n; p++) c->in[p] = in[p * in_step];
  fftw_execute(c->to_nodes);
  const PetscReal scale = 0.5 / (PetscReal)n;
  for (size_t j = 0; j < PetscMin(n, nodes); j++) out[j * out_step] = scale * c->out[j];
  for (size_t j = n; j < nodes; j++)
    out[j * out_step] = j == n ? 0 : -out[(j < 2 * n ? 2 * n - j : j - 2 * n) * out_step];
  for (size_t j = 1; c->thin && j < nodes; j++) out[j * out_step] -= out[0];
}

static void ToModes(const Cosine *c, PetscReal line[], size_t step)
{
  for (size_t j = 0; j < (size_t)c->nodes; j++) c->in[j] = line[j * step];
  if (c->thin) c->in[0] = 0;
  fftw_execute(c->to_modes);
  if (c->thin) c->out[0] += 2 * (PetscReal)(c->nodes - 1) * line[0];
  for (size_t j = 0; j < (size_t)c->nodes; j++) line[j * step] = c->out[j];
}

static size_t Step(const FsBox *box, int axis)
{
  return axis == 0 ? 1 : (size_t)box->count[0] * (axis == 1 ? 1 : (size_t)box->count[1]);
}

static size_t LineCount(const FsBox *box, int axis)
{
  return box->count[axis] ? FsBoxVolume(box) / (size_t)box->count[axis] : 0;
}

static PetscReal *Line(const Block *block, int axis, size_t line)
{
  const size_t step = Step(&block->box, axis);
  return block->values + line / step * step * (size_t)block->box.count[axis] + line % step;
}

static PetscErrorCode Slab(MPI_Comm comm, const PetscInt extent[3], int axis, FsBox *slab)
{
  PetscFunctionBegin;
  PetscMPIInt rank, size;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  *slab = FsBoxSplit((FsBox){.count = {extent[0], extent[1], extent[2]}}, axis, size, rank);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveTo(MPI_Comm comm, const FsBox *box, Block *block)
{
  PetscFunctionBegin;
  FsRemap *remap;
  PetscCall(FsRemapCreate(comm, &block->box, box, 1, &remap));
  if (!FsRemapIsIdentity(remap)) {
    PetscReal *values, *work;
    PetscCall(FsAllocate(FsBoxVolume(box), &values));
    PetscCall(FsAllocate(FsRemapWorkSize(remap), &work));
    PetscCall(FsRemapForward(remap, block->values, 1, values, 1, work));
    PetscCall(FsFree(&work));
    PetscCall(FsFree(&block->values));
    block->values = values;
  }
  block->box = *box;
  PetscCall(FsRemapDestroy(&remap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fills a slab that has points on the axis `outer` and nodes on the other two. */
static PetscErrorCode SampleSymbol(const FsTensor *tensor, const Cosine axes[3], int outer,
                                   Block *block)
{
  PetscFunctionBegin;
  const FsBox *box = &block->box;
  const int b = outer == 0 ? 1 : 0, c = outer == 2 ? 1 : 2;
  const size_t nodes = (size_t)axes[b].nodes;
  PetscReal *k2, *line, *rows;
  PetscCall(PetscMalloc3(axes[b].points, &k2, axes[b].points, &line, (size_t)axes[c].points * nodes,
                         &rows));
  for (PetscInt p = 0; p < axes[b].points; p++) k2[p] = SquaredWavenumber(&axes[b], p);
  for (PetscInt o = 0; o < box->count[outer]; o++) {
    const PetscReal outer_k2 = SquaredWavenumber(&axes[outer], box->start[outer] + o);
    for (PetscInt q = 0; q < axes[c].points; q++) {
      const PetscReal across = outer_k2 + SquaredWavenumber(&axes[c], q);
      for (PetscInt p = 0; p < axes[b].points; p++) line[p] = across + k2[p];
      size_t mean = axes[b].wraps ? 1 : (size_t)axes[b].points; /* the points that are no ripple */
      if ((axes[outer].wraps && box->start[outer] + o) || (axes[c].wraps && q)) mean = 0;
      tensor->symbol(tensor->context, mean, line);
      if (mean < (size_t)axes[b].points)
        tensor->ripple_symbol(tensor->context, (size_t)axes[b].points - mean, line + mean);
      ToNodes(&axes[b], line, 1, rows + (size_t)q * nodes, 1);
    }
    PetscReal *plane = block->values + (size_t)o * Step(box, outer);
    for (size_t j = 0; j < nodes; j++)
      ToNodes(&axes[c], rows + j, nodes, plane + j * Step(box, b), Step(box, c));
  }
  PetscCall(PetscFree3(k2, line, rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FinishNodes(const Cosine *cosine, int axis, Block *block)
{
  PetscFunctionBegin;
  Block nodes = {.box = block->box};
  nodes.box.count[axis] = cosine->nodes;
  PetscCall(FsAllocate(FsBoxVolume(&nodes.box), &nodes.values));
  const size_t step = Step(&block->box, axis);
  for (size_t line = 0; line < LineCount(&block->box, axis); line++)
    ToNodes(cosine, Line(block, axis, line), step, Line(&nodes, axis, line), step);
  PetscCall(FsFree(&block->values));
  *block = nodes;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The profile at a node, differenced along the thin axes below `axis`. */
static long double Differenced(const FsTensor *tensor, const Cosine axes[3], const PetscInt node[3],
                               int axis, long double r2)
{
  if (axis-- == 0) return tensor->precise_profile(tensor->context, r2);
  const long double x = (long double)node[axis] * axes[axis].spacing;
  const long double value = Differenced(tensor, axes, node, axis, r2 + x * x);
  return axes[axis].thin && node[axis] ? value - Differenced(tensor, axes, node, axis, r2) : value;
}

/* Periodic axes hold modes, of which only the first gets the profile. */
static void AddProfile(const FsTensor *tensor, const Cosine axes[3], Block *block)
{
  FsBox box = block->box;
  for (int i = 0; i < 3; i++)
    if (axes[i].wraps) box.count[i] = !box.start[i] && box.count[i];
  PetscReal *r2 = axes[0].in;
  for (PetscInt k = box.start[2]; k < box.start[2] + box.count[2]; k++) {
    for (PetscInt j = box.start[1]; j < box.start[1] + box.count[1]; j++) {
      PetscReal *values =
          block->values + FsBoxOffset(&block->box, (const PetscInt[]){box.start[0], j, k});
      if (axes[0].thin || axes[1].thin || axes[2].thin) {
        for (PetscInt i = box.start[0]; i < box.start[0] + box.count[0]; i++)
          *values++ += (PetscReal)Differenced(tensor, axes, (const PetscInt[]){i, j, k}, 3, 0);
        continue;
      }
      const PetscReal across = PetscSqr(k * axes[2].spacing) + PetscSqr(j * axes[1].spacing);
      for (PetscInt i = 0; i < box.count[0]; i++)
        r2[i] = across + PetscSqr((box.start[0] + i) * axes[0].spacing);
      tensor->profile(tensor->context, (size_t)box.count[0], r2);
      for (PetscInt i = 0; i < box.count[0]; i++) values[i] += r2[i];
    }
  }
}

static void FinishModes(const Cosine *cosine, int axis, Block *block)
{
  for (size_t line = 0; cosine->used && line < LineCount(&block->box, axis); line++)
    ToModes(cosine, Line(block, axis, line), Step(&block->box, axis));
}

static int IsThin(const FsGrid *grid, int axis)
{
  enum { ASPECT = 12 };
  for (PetscInt a = 0; a < grid->dim; a++)
    if (grid->size[a] * grid->spacing[a] > ASPECT * grid->size[axis] * grid->spacing[axis])
      return 1;
  return 0;
}

/* The axis that stays on the midpoint rule longest is the one where that costs the least memory. */
static int OuterAxis(const FsGrid *grid, const FsLattice *lattice, const FsTensor *tensor)
{
  PetscInt best = 0;
  for (PetscInt a = 1; a < grid->dim; a++)
    if ((double)tensor->period[a] / lattice->period[a] <
        (double)tensor->period[best] / lattice->period[best])
      best = a;
  return (int)(grid->dim - 1 - best);
}

static PetscErrorCode CheckCost(const FsGrid *grid, const FsLattice *lattice,
                                const FsTensor *tensor, int outer)
{
  PetscFunctionBegin;
  PetscMPIInt size;
  PetscCallMPI(MPI_Comm_size(grid->comm, &size));
  double points = 1, slab = 1, longest = 0, plane = 1;
  const PetscInt middle = grid->dim - 1 - (outer == 2 ? 1 : 2); /* SampleSymbol()'s axis c */
  for (PetscInt a = 0; a < grid->dim; a++) {
    const double nodes = 0.5 * lattice->period[a] + 1;
    const double rule = tensor->period[a] ? 0.5 * tensor->period[a] : nodes;
    points *= rule;
    slab *= a == grid->dim - 1 - outer ? PetscMax(rule, nodes) : nodes;
    if (a != grid->dim - 1 - outer) plane *= a == middle ? rule : nodes;
    longest = PetscMax(longest, rule);
  }
  PetscCheck(
      longest < FS_LONGEST_PERIOD / 2.0 && points / size <= MOST_POINTS, grid->comm,
      PETSC_ERR_ARG_OUTOFRANGE,
      "The tensor's midpoint rule would have %.3g points, past the limit of %.0g a rank; use "
      "less stretched cells, or a smaller expansion or sigma",
      points, MOST_POINTS);
  const double reals = 2 * slab / size + plane + 8 * longest;
  PetscCall(FsCheckMemory(grid->comm, reals * sizeof(PetscReal), "The tensor's set-up"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTensorSpectrum(const FsGrid *grid, const FsLattice *lattice,
                                const FsTensor *tensor, const FsBox *share, PetscReal **spectrum)
{
  PetscFunctionBegin;
  const int last = (int)grid->dim - 1, outer = OuterAxis(grid, lattice, tensor);
  PetscCall(CheckCost(grid, lattice, tensor, outer));
  Cosine axes[3];
  PetscInt extent[3];
  PetscReal constant = tensor->constant;
  for (int i = 0; i < 3; i++) {
    const int a = last - i;
    axes[i] = (Cosine){.points = 1, .nodes = 1};
    if (a >= 0) {
      PetscCall(CreateCosine(tensor->period[a], lattice->period[a], grid->spacing[a],
                             tensor->planner, (double)FsBoxVolume(share), &axes[i]));
      axes[i].wraps = grid->wraps[a];
      axes[i].thin = (PetscBool)(tensor->precise_profile && !grid->wraps[a] && IsThin(grid, a));
      constant *= lattice->period[a];
    }
    extent[i] = i == outer ? axes[i].points : axes[i].nodes;
  }

  Block block;
  PetscCall(Slab(grid->comm, extent, outer, &block.box));
  PetscCall(FsAllocate(FsBoxVolume(&block.box), &block.values));
  PetscCall(SampleSymbol(tensor, axes, outer, &block));

  /* The share has whole lines on all axes but the last; cut another one until that is done. */
  const int cut = outer == last ? (last == 2 || last == 0) : last;
  FsBox slab;
  PetscCall(Slab(grid->comm, extent, cut, &slab));
  PetscCall(MoveTo(grid->comm, &slab, &block));
  PetscCall(FinishNodes(&axes[outer], outer, &block));
  if (tensor->profile) AddProfile(tensor, axes, &block);
  for (int i = 0; i < 3; i++)
    if (i != cut) FinishModes(&axes[i], i, &block);
  if (cut == last) {
    extent[outer] = axes[outer].nodes;
    PetscCall(Slab(grid->comm, extent, last - 1, &slab));
    PetscCall(MoveTo(grid->comm, &slab, &block));
    FinishModes(&axes[cut], cut, &block);
  }
  PetscCall(MoveTo(grid->comm, share, &block));
  if (cut != last) FinishModes(&axes[cut], cut, &block);

  if (FsBoxVolume(share) && !share->start[PetscMax(last, 1)]) block.values[0] += constant;
  *spectrum = block.values;
  for (int i = 0; i < 3; i++) PetscCall(DestroyCosine(&axes[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
