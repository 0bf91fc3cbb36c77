/* One stage for each axis: bring whole lines together, then transform them. The last stage also
   multiplies and transforms back, and the others then run in reverse. Boxes are indexed by the
   nodes and modes of the Dirichlet box, and the work arrays hold no boundary nodes. */
#include "transform/sine/sine.h"

#include "base/memory.h"
#include "base/threads.h"
#include "transform/distribute/remap.h"
#include "transform/sine/sine_lines.h"

/* Values on a box: `values` points at its first node. */
typedef struct {
  PetscReal *values;
  size_t stride[3];
} View;

typedef struct {
  PetscInt axis, across, outer; /* a tile's lines run along the first and lie along the second */
  FsBox nodes, modes;           /* this rank's lines before and after the transform */
  int node_array, mode_array;   /* the work arrays that hold them */
  FsRemap *remap;               /* from the stage before; NULL if nothing moves */
  FsSineTile tile;
} Stage;

struct FsSine {
  MPI_Comm comm;
  PetscInt dim, threads;
  FsBox owned, interior; /* the caller's array, and the inside of the Dirichlet box */
  Stage stage[3];
  PetscReal scale;
  PetscReal *array[2], *exchange, *stored;
  PetscReal *scratch; /* for each thread, a tile and then its symbol */
  size_t tile_size, scratch_size;
};

/* A stage in one direction. */
typedef struct {
  const Stage *stage;
  PetscBool backward;
  View from, to;
  FsSineSymbolFn *symbol;
  void *context;
} Pass;

static PetscErrorCode CheckBox(const FsGrid *grid, const FsSineBox *box)
{
  PetscFunctionBegin;
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscInt M = box->intervals[a], offset = box->offset[a];
    PetscCheck(M >= 2 && offset >= 0 && offset < M && grid->size[a] - 1 <= M - offset &&
                   offset + grid->size[a] > 1,
               grid->comm, PETSC_ERR_ARG_OUTOFRANGE,
               "A Dirichlet box of %" PetscInt_FMT " intervals cannot hold %" PetscInt_FMT
               " nodes from its node %" PetscInt_FMT " on, with one of them inside it",
               M, grid->size[a], offset);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The modes of an axis are dealt to the ranks along it as its nodes were, so each stage works on
 * whole lines of a grid whose earlier axes hold modes. */
static void LayOutStages(const FsGrid *grid, const FsSineBox *box, FsSine *sine)
{
  FsGrid mixed = *grid;
  sine->interior = (FsBox){.count = {1, 1, 1}};
  sine->scale = 1;
  for (PetscInt a = 0; a < grid->dim; a++) {
    mixed.owned.start[a] += box->offset[a];
    sine->interior.start[a] = 1;
    sine->interior.count[a] = box->intervals[a] - 1;
    sine->scale /= 2.0 * box->intervals[a];
  }
  sine->owned = mixed.owned;
  for (PetscInt a = 0; a < grid->dim; a++) {
    Stage *stage = &sine->stage[a];
    *stage = (Stage){.axis = a, .across = a == 0 ? 1 : 0, .outer = a == 2 ? 1 : 2};
    FsBox lines = FsGridPencil(&mixed, a);
    lines.start[a] = box->offset[a];
    stage->nodes = stage->modes = FsBoxIntersect(&lines, &sine->interior);
    stage->modes.start[a] = 1;
    stage->modes.count[a] = sine->interior.count[a];
    stage->tile = FsSineTileLayout(box->intervals[a], stage->nodes.count[stage->across]);

    const FsBox share = FsBoxSplit(sine->interior, a, grid->ranks[a], grid->position[a]);
    mixed.owned.start[a] = share.start[a];
    mixed.owned.count[a] = share.count[a];
  }
}

/* A stage works in place unless it moves or pads its lines. Without a move the first stage uses the
   caller's arrays, and the last one never stores its modes. */
static void AssignArrays(FsSine *sine, const PetscBool moves[], size_t size[2])
{
  int current = 0;
  size[0] = size[1] = 0;
  for (PetscInt a = 0; a < sine->dim; a++) {
    Stage *stage = &sine->stage[a];
    if (a > 0 && moves[a]) current = !current;
    stage->node_array = current;
    if (a > 0 || moves[a]) size[current] = PetscMax(size[current], FsBoxVolume(&stage->nodes));
    if (a == sine->dim - 1) break;
    if (size[current] && stage->modes.count[a] != stage->nodes.count[a]) current = !current;
    stage->mode_array = current;
    size[current] = PetscMax(size[current], FsBoxVolume(&stage->modes));
  }
}

/* Two stages have the same lines if neither axis is split. */
static PetscErrorCode Allocate(const FsGrid *grid, FsSine *sine)
{
  PetscFunctionBegin;
  PetscBool moves[3] = {PETSC_FALSE, PETSC_FALSE, PETSC_FALSE};
  size_t size[2], exchange = 0, symbol_size = 0;
  for (PetscInt a = 0; a < sine->dim; a++) {
    const FsSineTile *tile = &sine->stage[a].tile;
    moves[a] = (PetscBool)(grid->ranks[a] > 1 || (a > 0 && grid->ranks[a - 1] > 1));
    sine->tile_size = PetscMax(sine->tile_size, FsSineTileWorkSize(tile));
    symbol_size = (size_t)tile->lanes * (size_t)tile->intervals; /* the last axis's counts */
  }
  sine->scratch_size = FsThreadPitch(sine->tile_size + symbol_size);
  AssignArrays(sine, moves, size);
  const PetscBool parallel = (PetscBool)(moves[0] || moves[1] || moves[2]);
  const double reals = ((double)size[0] + (double)size[1]) * (parallel ? 2 : 1) +
                       (double)sine->threads * (double)sine->scratch_size;
  PetscCall(FsCheckMemory(sine->comm, reals * sizeof(PetscReal), "The sine transform"));

  for (PetscInt a = 0; a < 3; a++) {
    Stage *stage = &sine->stage[a];
    if (!moves[a]) continue;
    const FsBox *before = a ? &sine->stage[a - 1].modes : &sine->owned;
    PetscCall(FsRemapCreate(sine->comm, before, &stage->nodes, 1, &stage->remap));
    exchange = PetscMax(exchange, FsRemapWorkSize(stage->remap));
  }
  for (int i = 0; i < 2; i++) PetscCall(FsAllocate(size[i], &sine->array[i]));
  PetscCall(FsAllocate(exchange, &sine->exchange));
  PetscCall(FsAllocate(sine->threads * sine->scratch_size, &sine->scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUp(const FsGrid *grid, FsSine *sine)
{
  PetscFunctionBegin;
  PetscCall(Allocate(grid, sine));
  for (PetscInt a = 0; a < sine->dim; a++) PetscCall(FsSineTileSetUp(&sine->stage[a].tile));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSineCreate(const FsGrid *grid, const FsSineBox *box, FsTuning tuning,
                            FsSine **sine)
{
  PetscFunctionBegin;
  PetscCall(CheckBox(grid, box));
  PetscCall(PetscNew(sine));
  **sine = (FsSine){.comm = grid->comm, .dim = grid->dim, .threads = tuning.threads};
  LayOutStages(grid, box, *sine);
  const PetscErrorCode status = SetUp(grid, *sine);
  if (status) PetscCall(FsSineDestroy(sine));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSineDestroy(FsSine **sine)
{
  PetscFunctionBegin;
  if (!*sine) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt a = 0; a < (*sine)->dim; a++) {
    Stage *stage = &(*sine)->stage[a];
    if (stage->remap) PetscCall(FsRemapDestroy(&stage->remap));
    PetscCall(FsSineTileDestroy(&stage->tile));
  }
  for (int i = 0; i < 2; i++) PetscCall(FsFree(&(*sine)->array[i]));
  PetscCall(FsFree(&(*sine)->exchange));
  PetscCall(FsFree(&(*sine)->stored));
  PetscCall(FsFree(&(*sine)->scratch));
  PetscCall(PetscFree(*sine));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The symbol on `lanes` lines of the last stage, from line (across, outer) on. */
static void EvaluateSymbol(const Stage *stage, FsSineSymbolFn *symbol, void *context,
                           PetscInt across, PetscInt outer, PetscInt lanes, PetscReal values[])
{
  const PetscInt count = stage->modes.count[stage->axis];
  PetscInt mode[3] = {0, 0, 0};
  mode[stage->outer] = stage->modes.start[stage->outer] + outer;
  for (PetscInt lane = 0; lane < lanes; lane++) {
    mode[stage->across] = stage->modes.start[stage->across] + across + lane;
    symbol(mode, count, values + (size_t)lane * count, context);
  }
}

static PetscReal *StoredSymbol(const FsSine *sine, PetscInt across, PetscInt outer)
{
  const Stage *stage = &sine->stage[sine->dim - 1];
  const PetscInt *count = stage->modes.count;
  return sine->stored + ((size_t)outer * count[stage->across] + across) * count[stage->axis];
}

PetscErrorCode FsSineStoreSymbol(FsSine *sine, FsSineSymbolFn *symbol, void *context)
{
  PetscFunctionBegin;
  const Stage *stage = &sine->stage[sine->dim - 1];
  const PetscInt *count = stage->modes.count;
  if (!sine->stored) {
    const size_t size = FsBoxVolume(&stage->modes);
    PetscCall(FsCheckMemory(sine->comm, (double)size * sizeof(PetscReal), "The stored symbol"));
    PetscCall(FsAllocate(size, &sine->stored));
  }
  const PetscInt64 run = count[stage->across], lines = run * count[stage->outer];
  FS_PARALLEL_FOR(sine->threads, 16)
  for (PetscInt64 line = 0; line < lines; line++) {
    const PetscInt across = (PetscInt)(line % run), outer = (PetscInt)(line / run);
    EvaluateSymbol(stage, symbol, context, across, outer, 1, StoredSymbol(sine, across, outer));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The part of an array on `whole` that lies on `part`. */
static View ViewOf(const PetscReal array[], PetscInt stride, const FsBox *whole, const FsBox *part)
{
  View view = {.values = (PetscReal *)array};
  size_t step = (size_t)stride;
  for (int a = 0; a < 3; a++) {
    view.stride[a] = step;
    if (FsBoxVolume(part)) view.values += (size_t)(part->start[a] - whole->start[a]) * step;
    step *= (size_t)whole->count[a];
  }
  return view;
}

static FsSineLines LinesOf(const Stage *stage, const View *view, const FsBox *box, PetscInt across,
                           PetscInt outer)
{
  const size_t lane_stride = view->stride[stage->across];
  return (FsSineLines){.values =
                           view->values + across * lane_stride + outer * view->stride[stage->outer],
                       .node_stride = view->stride[stage->axis],
                       .lane_stride = lane_stride,
                       .first = box->start[stage->axis],
                       .count = box->count[stage->axis]};
}

static void RunTile(const FsSine *sine, const Pass *pass, PetscInt across, PetscInt outer)
{
  const Stage *stage = pass->stage;
  const PetscBool last = (PetscBool)(stage->axis == sine->dim - 1);
  const PetscInt lanes = PetscMin(stage->tile.lanes, stage->nodes.count[stage->across] - across);
  const FsBox *from_box = pass->backward ? &stage->modes : &stage->nodes;
  const FsBox *to_box = pass->backward || last ? &stage->nodes : &stage->modes;
  const FsSineLines from = LinesOf(stage, &pass->from, from_box, across, outer);
  const FsSineLines to = LinesOf(stage, &pass->to, to_box, across, outer);
  PetscReal *scratch = sine->scratch + FsThread() * sine->scratch_size;
  if (last) {
    PetscReal *symbol =
        pass->symbol ? scratch + sine->tile_size : StoredSymbol(sine, across, outer);
    if (pass->symbol)
      EvaluateSymbol(stage, pass->symbol, pass->context, across, outer, lanes, symbol);
    FsSineTileFilter(&stage->tile, lanes, &from, symbol, sine->scale, &to, scratch);
  } else FsSineTileTransform(&stage->tile, lanes, &from, &to, scratch);
}

static void RunPass(const FsSine *sine, const Pass *pass)
{
  const Stage *stage = pass->stage;
  const PetscInt lanes = stage->tile.lanes;
  const PetscInt64 run = (stage->nodes.count[stage->across] + lanes - 1) / lanes;
  const PetscInt64 tiles = run * stage->nodes.count[stage->outer];
  FS_PARALLEL_FOR(sine->threads, 16)
  for (PetscInt64 tile = 0; tile < tiles; tile++)
    RunTile(sine, pass, (PetscInt)(tile % run) * lanes, (PetscInt)(tile / run));
}

/* Runs the x and y passes on one plane after another, while it is in cache. */
static void RunPlanes(const FsSine *sine, const Pass *first, const Pass *second)
{
  FS_PARALLEL_FOR(sine->threads, 1)
  for (PetscInt plane = 0; plane < first->stage->nodes.count[2]; plane++) {
    for (int i = 0; i < 2; i++) {
      const Pass *pass = i ? second : first;
      const Stage *stage = pass->stage;
      for (PetscInt across = 0; across < stage->nodes.count[stage->across];
           across += stage->tile.lanes)
        RunTile(sine, pass, across, plane);
    }
  }
}

static void ZeroBoundary(const FsSine *sine, PetscReal out[], PetscInt stride)
{
  for (PetscInt face = 0; face < 2 * sine->dim; face++) {
    FsBox plane = sine->owned;
    plane.start[face / 2] = face % 2 ? sine->interior.count[face / 2] + 1 : 0;
    plane.count[face / 2] = 1;
    const FsBox box = FsBoxIntersect(&plane, &sine->owned);
    const View view = ViewOf(out, stride, &sine->owned, &box);
    for (PetscInt k = 0; k < box.count[2]; k++)
      for (PetscInt j = 0; j < box.count[1]; j++)
        for (PetscInt i = 0; i < box.count[0]; i++)
          view.values[i * view.stride[0] + j * view.stride[1] + k * view.stride[2]] = 0;
  }
}

/* Sets out the passes of a stage, which has the caller's arrays if it is first and moves nothing.
 */
static void MakePasses(const FsSine *sine, const Stage *stage, View in, View out, Pass *forward,
                       Pass *backward)
{
  if (stage->axis > 0 || stage->remap)
    in = out = ViewOf(sine->array[stage->node_array], 1, &stage->nodes, &stage->nodes);
  const View modes = ViewOf(sine->array[stage->mode_array], 1, &stage->modes, &stage->modes);
  *forward = (Pass){.stage = stage, .from = in, .to = stage->axis == sine->dim - 1 ? out : modes};
  *backward = (Pass){.stage = stage, .backward = PETSC_TRUE, .from = modes, .to = out};
}

PetscErrorCode FsSineApply(FsSine *sine, FsSineSymbolFn *symbol, void *context,
                           const PetscReal in[], PetscInt in_stride, PetscReal out[],
                           PetscInt out_stride)
{
  PetscFunctionBegin;
  PetscCheck(symbol || sine->stored, sine->comm, PETSC_ERR_ORDER, "No symbol is given or stored");
  const Stage *stage = sine->stage;
  const PetscInt last = sine->dim - 1;
  const FsBox *direct = stage[0].remap ? &sine->owned : &stage[0].nodes;
  Pass forward[3], backward[3];
  for (PetscInt a = 0; a <= last; a++)
    MakePasses(sine, &stage[a], ViewOf(in, in_stride, &sine->owned, direct),
               ViewOf(out, out_stride, &sine->owned, direct), &forward[a], &backward[a]);
  forward[last].symbol = symbol;
  forward[last].context = context;
  const PetscBool by_planes = (PetscBool)(last == 2 && !stage[1].remap &&
                                          stage[0].nodes.count[2] >= 4 * (sine->threads - 1));

  if (by_planes) RunPlanes(sine, &forward[0], &forward[1]);
  for (PetscInt a = by_planes ? 2 : 0; a <= last; a++) {
    if (stage[a].remap)
      PetscCall(FsRemapForward(stage[a].remap, a ? forward[a - 1].to.values : in, a ? 1 : in_stride,
                               forward[a].from.values, 1, sine->exchange));
    RunPass(sine, &forward[a]);
  }
  for (PetscInt a = last; a >= (by_planes ? 2 : 0); a--) {
    if (a < last) RunPass(sine, &backward[a]);
    if (stage[a].remap)
      PetscCall(FsRemapBackward(stage[a].remap, backward[a].to.values, 1,
                                a ? backward[a - 1].from.values : out, a ? 1 : out_stride,
                                sine->exchange));
  }
  if (by_planes) RunPlanes(sine, &backward[1], &backward[0]);
  ZeroBoundary(sine, out, out_stride);
  PetscFunctionReturn(PETSC_SUCCESS);
}
