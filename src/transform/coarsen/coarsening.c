/* A rank works on its own lines, one axis after another. That gives it a patch of the coarse grid,
   which overlaps its neighbours' patches, and on a periodic axis runs past both ends. A PetscSF
   sums the patches on the coarse nodes' owners. */
#include "transform/coarsen/coarsening.h"

#include "base/memory.h"
#include "base/threads.h"
#include "transform/coarsen/semicircle.h"
#include "transform/line/banded.h"
#include "transform/line/passes.h"

#include <petscsf.h>

/* The arrays on the way down, in turn. */
typedef struct {
  FsBox patch;
  size_t block_pitch, sheet, sheet_pitch;
  size_t after_x; /* [block][coarse x][lane], with `block_pitch` */
  size_t after_y; /* [block along z][coarse y][coarse x][lane], the same; only in 3D */
  size_t sheets;  /* [node of the last axis][the patch's other axes], with `sheet_pitch` */
} Shapes;

struct FsCoarsening {
  PetscInt dim, threads;
  FsDecomposition decomposition;
  Shapes shapes;
  FsBanded down[3], up[3];
  PetscReal *after_x[FS_COARSE_SLOTS], *after_y, *sheets;
  PetscSF sf;       /* from the patches to the owners, unless the patch is the whole grid */
  PetscReal *patch; /* only with that */
  PetscReal *field[FS_COARSE_SLOTS];
  size_t field_size;
};

/* An axis's window, with its reach in coarse spacings. */
static FsWindow AxisWindow(const FsGrid *fine, const FsGrid *coarse, FsWindow window, PetscInt axis)
{
  if (coarse->spacing[axis] == fine->spacing[axis]) return (FsWindow){0, 0.5};
  return (FsWindow){window.beta, window.reach / coarse->spacing[axis]};
}

static PetscReal Weight(const void *context, PetscReal t)
{
  const FsWindow *window = context;
  return exp(-FsSemicircleExponent(window->beta, PetscMin(PetscSqr(t / window->reach), 1)));
}

/* w is band-limited, so the trapezoid rule gives its transform. */
PetscReal FsCoarseningResponse(const FsGrid *fine, const FsGrid *coarse, FsWindow window,
                               PetscInt axis, PetscReal k)
{
  enum { STEPS = 2 };
  window = AxisWindow(fine, coarse, window, axis);
  if (window.beta == 0) return 1;
  const long double phase = (long double)k * coarse->spacing[axis] / STEPS;
  const long double twice_cosine = 2 * cosl(phase);
  long double sum = Weight(&window, 0), before = 1, cosine = twice_cosine / 2;
  for (int i = 1; i < STEPS * window.reach; i++) {
    const long double next = twice_cosine * cosine - before;
    sum += 2 * Weight(&window, (PetscReal)i / STEPS) * cosine;
    before = cosine;
    cosine = next;
  }
  return (PetscReal)(PetscSqr(sum / STEPS) * coarse->spacing[axis] / fine->spacing[axis]);
}

/* The coarse nodes of a rank. They are whole lines along x. */
static FsBox OwnedBox(const FsGrid *coarse, PetscInt rank)
{
  const FsBox all = {.count = {coarse->size[0], coarse->size[1], coarse->size[2]}};
  return FsBoxSplit(FsBoxSplit(all, 1, coarse->ranks[1], rank % coarse->ranks[1]), 2,
                    coarse->ranks[2], rank / coarse->ranks[1]);
}

FsGrid FsCoarseGrid(const FsGrid *fine, FsWindow window, PetscReal spacing)
{
  const PetscInt *ranks = fine->ranks, *position = fine->position;
  FsGrid coarse = *fine;
  coarse.dof = coarse.ranks[0] = 1;
  coarse.ranks[1] = ranks[0] * ranks[1];
  coarse.position[0] = 0;
  coarse.position[1] = position[0] + ranks[0] * position[1];
  for (PetscInt a = 0; a < fine->dim; a++) {
    const PetscReal h = fine->spacing[a], length = (fine->size[a] - 1) * h;
    const PetscReal nodes = fine->wraps[a] ? ceil((length + h) / spacing)
                                           : ceil((length + 2 * window.reach) / spacing) - 1;
    if (nodes >= fine->size[a] || fine->size[a] <= 4) continue;
    coarse.size[a] = fine->wraps[a] ? FsCheapLength((PetscInt)nodes) : (PetscInt)nodes;
    coarse.spacing[a] = fine->wraps[a] ? (length + h) / coarse.size[a] : spacing;
    if (coarse.size[a] >= fine->size[a]) {
      coarse.size[a] = fine->size[a];
      coarse.spacing[a] = h;
    }
    coarse.center[a] = fine->origin[a] + 0.5 * length;
    coarse.origin[a] = coarse.center[a] - 0.5 * (coarse.size[a] - 1) * coarse.spacing[a];
  }
  coarse.owned = OwnedBox(&coarse, FsGridRank(fine));
  return coarse;
}

/* The fine spacing, in coarse ones. On a periodic axis both grids must have exactly one period. */
static long double Ratio(const FsGrid *fine, const FsGrid *coarse, PetscInt axis)
{
  if (fine->wraps[axis]) return (long double)coarse->size[axis] / fine->size[axis];
  return (long double)fine->spacing[axis] / coarse->spacing[axis];
}

/* Where a fine node lies, in coarse spacings from the first coarse node. */
static long double Position(const FsGrid *fine, const FsGrid *coarse, PetscInt axis, PetscInt node)
{
  return (node - 0.5L * (fine->size[axis] - 1)) * Ratio(fine, coarse, axis) +
         0.5L * (coarse->size[axis] - 1);
}

static Shapes GetShapes(const FsGrid *fine, const FsDecomposition *d, const FsGrid *coarse,
                        FsWindow window)
{
  const FsBox *box = &d->lines;
  Shapes s = {.patch.count = {1, 1, 1}};
  for (PetscInt a = 0; a < fine->dim; a++) {
    const PetscReal reach = AxisWindow(fine, coarse, window, a).reach;
    long double first = floorl(Position(fine, coarse, a, box->start[a]) - reach) + 1;
    long double end = ceill(Position(fine, coarse, a, box->start[a] + box->count[a] - 1) + reach);
    if (!fine->wraps[a]) {
      first = PetscMax(first, 0);
      end = PetscMin(end, coarse->size[a]);
    }
    s.patch.start[a] = (PetscInt)first;
    s.patch.count[a] = FsBoxVolume(box) ? (PetscInt)(end - first) : 0;
  }
  const size_t width = (size_t)s.patch.count[0], rows = fine->dim == 3 ? s.patch.count[1] : 1;
  s.block_pitch = FsBundlePitch(d->instructions, (width + 1) / 2);
  s.sheet = width * rows;
  s.sheet_pitch = FsBundlePitch(&FsInstructions_Scalar, (s.sheet + 1) / 2);
  s.after_x = (FsLineBlocks(d) + 1) * s.block_pitch;
  s.after_y = fine->dim == 3 ? (size_t)FsBlocksDeep(d, d->depth) * rows * s.block_pitch : 0;
  s.sheets = (size_t)d->depth * s.sheet_pitch;
  return s;
}

static int NeedsSum(const FsGrid *coarse, const FsBox *patch)
{
  return FsGridRankCount(coarse) > 1 || FsBoxVolume(patch) != FsBoxVolume(&coarse->owned);
}

double FsCoarseningBytes(const FsGrid *fine, const FsDecomposition *decomposition,
                         const FsGrid *coarse, FsWindow window)
{
  const Shapes s = GetShapes(fine, decomposition, coarse, window);
  double reals = (double)(s.after_x + s.after_y + s.sheets + FsBoxVolume(&coarse->owned));
  for (PetscInt a = 0; a < fine->dim; a++)
    reals += 2 * (2 * AxisWindow(fine, coarse, window, a).reach + FS_BAND_ROWS - 1) *
             decomposition->lines.count[a];
  /* For a node of the patch, a PetscSF keeps five indices and a buffer. */
  const double summed = NeedsSum(coarse, &s.patch) ? (double)FsBoxVolume(&s.patch) : 0;
  return (reals + 2 * summed) * sizeof(PetscReal) + 5 * summed * sizeof(PetscInt);
}

static PetscInt Wrapped(PetscInt node, PetscInt size)
{
  return (node % size + size) % size;
}

static PetscErrorCode ConnectPatch(const FsGrid *coarse, const FsBox *patch, PetscSF *sf)
{
  PetscFunctionBegin;
  PetscSFNode *roots;
  PetscCall(PetscMalloc1(FsBoxVolume(patch), &roots));
  for (size_t leaf = 0; leaf < FsBoxVolume(patch);) {
    PetscInt node[3], rank = 0;
    FsBoxNode(patch, leaf, node);
    node[0] = 0;
    for (int a = 2; a > 0; a--) {
      node[a] = Wrapped(node[a], coarse->size[a]);
      rank = rank * coarse->ranks[a] + FsShareOwner(coarse->size[a], coarse->ranks[a], node[a]);
    }
    const FsBox owned = OwnedBox(coarse, rank);
    const PetscInt line = (PetscInt)FsBoxOffset(&owned, node);
    for (PetscInt i = 0; i < patch->count[0]; i++)
      roots[leaf++] = (PetscSFNode){rank, line + Wrapped(patch->start[0] + i, coarse->size[0])};
  }
  PetscCall(PetscSFCreate(coarse->comm, sf));
  PetscCall(PetscSFSetType(*sf, PETSCSFBASIC));
  PetscCall(PetscSFSetGraph(*sf, (PetscInt)FsBoxVolume(&coarse->owned),
                            (PetscInt)FsBoxVolume(patch), NULL, PETSC_OWN_POINTER, roots,
                            PETSC_OWN_POINTER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumPatches(FsCoarsening *c)
{
  PetscFunctionBegin;
  PetscCall(PetscArrayzero(c->field[0], c->field_size));
  PetscCall(PetscSFReduceBegin(c->sf, MPIU_REAL, c->patch, c->field[0], MPI_SUM));
  PetscCall(PetscSFReduceEnd(c->sf, MPIU_REAL, c->patch, c->field[0], MPI_SUM));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillPatches(FsCoarsening *c, PetscInt slot)
{
  PetscFunctionBegin;
  PetscCall(PetscSFBcastBegin(c->sf, MPIU_REAL, c->field[slot], c->patch, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(c->sf, MPIU_REAL, c->field[slot], c->patch, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsCoarseningCreate(const FsGrid *fine, const FsDecomposition *decomposition,
                                  const FsGrid *coarse, FsWindow window, PetscInt threads,
                                  FsCoarsening **coarsening)
{
  PetscFunctionBegin;
  FsCoarsening *c;
  PetscCall(PetscNew(&c));
  *coarsening = c;
  *c = (FsCoarsening){.dim = fine->dim,
                      .threads = threads,
                      .decomposition = *decomposition,
                      .shapes = GetShapes(fine, decomposition, coarse, window),
                      .field_size = FsBoxVolume(&coarse->owned)};
  const FsBox *patch = &c->shapes.patch, *lines = &decomposition->lines;
  for (PetscInt a = 0; a < fine->dim; a++) {
    const FsWindow w = AxisWindow(fine, coarse, window, a);
    const size_t many = (size_t)lines->count[a], few = (size_t)patch->count[a];
    const long double offset = Position(fine, coarse, a, lines->start[a]) - patch->start[a];
    const long double ratio = Ratio(fine, coarse, a);
    PetscCall(
        FsBandedCreate(few, many, &(FsBand){Weight, &w, -offset, 1, ratio, w.reach}, &c->down[a]));
    PetscCall(
        FsBandedCreate(many, few, &(FsBand){Weight, &w, offset, ratio, 1, w.reach}, &c->up[a]));
  }
  PetscReal *field;
  PetscCall(FsCoarseningGetField(c, 0, &field));
  PetscCall(FsAllocate(c->shapes.after_y, &c->after_y));
  PetscCall(FsAllocate(c->shapes.sheets, &c->sheets));
  if (!NeedsSum(coarse, patch)) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(FsAllocate(FsBoxVolume(patch), &c->patch));
  PetscCall(ConnectPatch(coarse, patch, &c->sf));
  /* The first use of a PetscSF allocates, so it is made here. */
  PetscCall(SumPatches(c));
  PetscCall(FillPatches(c, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsCoarseningDestroy(FsCoarsening **coarsening)
{
  PetscFunctionBegin;
  FsCoarsening *c = *coarsening;
  if (!c) PetscFunctionReturn(PETSC_SUCCESS);
  for (int a = 0; a < 3; a++) {
    PetscCall(FsBandedDestroy(&c->down[a]));
    PetscCall(FsBandedDestroy(&c->up[a]));
  }
  for (int slot = 0; slot < FS_COARSE_SLOTS; slot++) {
    PetscCall(FsFree(&c->after_x[slot]));
    PetscCall(FsFree(&c->field[slot]));
  }
  PetscCall(FsFree(&c->after_y));
  PetscCall(FsFree(&c->sheets));
  PetscCall(FsFree(&c->patch));
  PetscCall(PetscSFDestroy(&c->sf));
  PetscCall(PetscFree(*coarsening));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsCoarseningGetField(FsCoarsening *coarsening, PetscInt slot, PetscReal **field)
{
  PetscFunctionBegin;
  FsCoarsening *c = coarsening;
  if (!c->after_x[slot]) PetscCall(FsAllocate(c->shapes.after_x, &c->after_x[slot]));
  if (!c->field[slot]) PetscCall(FsAllocate(c->field_size, &c->field[slot]));
  *field = c->field[slot];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FsStrip FineLines(const FsCoarsening *c, const PetscReal nodes[])
{
  const size_t lanes = c->decomposition.instructions->lanes;
  return (FsStrip){(PetscReal *)nodes, 2 * lanes, lanes};
}

static FsStrip CoarseLines(const FsCoarsening *c, PetscInt slot, size_t pair)
{
  const size_t pitch = c->shapes.block_pitch;
  return (FsStrip){c->after_x[slot] + 2 * pair * pitch, c->decomposition.instructions->lanes,
                   pitch};
}

static FsAhead NextCoarseLines(const FsCoarsening *c, PetscInt slot, size_t pair)
{
  if (2 * pair + 2 >= FsLineBlocks(&c->decomposition)) return FS_NOTHING_AHEAD;
  return FsAdjacentAhead(c->decomposition.instructions, CoarseLines(c, slot, pair + 1).values,
                         2 * c->shapes.block_pitch);
}

void FsCoarsenLines(const FsCoarsening *coarsening, size_t pair, const PetscReal nodes[],
                    const FsRealLines *upcoming)
{
  const FsCoarsening *c = coarsening;
  c->decomposition.instructions->banded(&c->down[0], FineLines(c, nodes), INSERT_VALUES,
                                        CoarseLines(c, 0, pair), NextCoarseLines(c, 0, pair),
                                        upcoming);
}

void FsAddRefinedLines(const FsCoarsening *coarsening, PetscInt slot, size_t pair,
                       PetscReal nodes[], const FsRealLines *upcoming)
{
  const FsCoarsening *c = coarsening;
  c->decomposition.instructions->banded(&c->up[0], CoarseLines(c, slot, pair), ADD_VALUES,
                                        FineLines(c, nodes), NextCoarseLines(c, slot, pair),
                                        upcoming);
}

static void AlongMiddle(const FsCoarsening *c, const FsBanded *matrix, const PetscReal in[],
                        PetscReal out[])
{
  const FsDecomposition *d = &c->decomposition;
  const size_t width = (size_t)c->shapes.patch.count[0] * d->instructions->lanes;
  const size_t pitch = c->shapes.block_pitch;
  FsBandedMultiply(matrix, d->instructions,
                   (FsDenseShape){(size_t)FsBlocksDeep(d, d->depth), width, pitch, pitch},
                   c->threads, in, out);
}

/* Copies between blocks, whose lanes run along the last axis, and the sheets. */
static void CopySheets(const FsCoarsening *c, FsDirection direction, PetscReal blocks[])
{
  const FsDecomposition *d = &c->decomposition;
  const Shapes *s = &c->shapes;
  const size_t lanes = d->instructions->lanes, width = (size_t)s->patch.count[0];
  const size_t rows = width ? s->sheet / width : 0,
               count = (size_t)FsBlocksDeep(d, d->depth) * rows;
  FS_PARALLEL_FOR(c->threads, FsLongChunk(count, c->threads))
  for (size_t block = 0; block < count; block++) {
    const size_t node = block / rows * lanes;
    const FsRealLines lines = {c->sheets + node * s->sheet_pitch + block % rows * width,
                               PetscMin(lanes, (size_t)d->depth - node), s->sheet_pitch, width, 1};
    if (direction == FS_FORWARD)
      d->instructions->separate(blocks + block * s->block_pitch, 1, &lines);
    else d->instructions->interleave(&lines, blocks + block * s->block_pitch, 1);
  }
}

/* Those of one way, through `matrices`. */
static double Flops(const FsCoarsening *c, const FsBanded matrices[])
{
  const FsDecomposition *d = &c->decomposition;
  return (double)d->rows * d->depth * FsBandedFlops(&matrices[0]) +
         (c->dim == 3 ? (double)d->depth * c->shapes.patch.count[0] * FsBandedFlops(&matrices[1])
                      : 0) +
         (double)c->shapes.sheet * FsBandedFlops(&matrices[c->dim - 1]);
}

PetscErrorCode FsCoarsen(FsCoarsening *coarsening)
{
  PetscFunctionBegin;
  FsCoarsening *c = coarsening;
  const Shapes *s = &c->shapes;
  if (c->dim == 3) AlongMiddle(c, &c->down[1], c->after_x[0], c->after_y);
  CopySheets(c, FS_FORWARD, c->dim == 3 ? c->after_y : c->after_x[0]);
  FsBandedMultiply(&c->down[c->dim - 1], c->decomposition.instructions,
                   (FsDenseShape){1, s->sheet, s->sheet_pitch, s->sheet}, c->threads, c->sheets,
                   c->sf ? c->patch : c->field[0]);
  if (c->sf) PetscCall(SumPatches(c));
  PetscCall(PetscLogFlops(Flops(c, c->down)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsRefine(FsCoarsening *coarsening, PetscInt slot)
{
  PetscFunctionBegin;
  FsCoarsening *c = coarsening;
  const Shapes *s = &c->shapes;
  if (c->sf) PetscCall(FillPatches(c, slot));
  FsBandedMultiply(&c->up[c->dim - 1], c->decomposition.instructions,
                   (FsDenseShape){1, s->sheet, s->sheet, s->sheet_pitch}, c->threads,
                   c->sf ? c->patch : c->field[slot], c->sheets);
  CopySheets(c, FS_BACKWARD, c->dim == 3 ? c->after_y : c->after_x[slot]);
  if (c->dim == 3) AlongMiddle(c, &c->up[1], c->after_y, c->after_x[slot]);
  PetscCall(PetscLogFlops(Flops(c, c->up)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
