/* A rank works on its own box, one axis after another. That gives it a patch of the coarse grid,
   which overlaps its neighbours' patches; a PetscSF sums them on the coarse nodes' owners. */
#include "transform/coarsen/coarsening.h"

#include "base/memory.h"
#include "transform/coarsen/semicircle.h"
#include "transform/line/banded.h"

#include <petscsf.h>

static const PetscReal HALF_WIDTH = 0.5 * FS_WINDOW_NODES, BETA = 38;

struct FsCoarsening {
  PetscInt dim, threads;
  FsBanded down[3], up[3];
  size_t lines[3];
  PetscReal *stage[3]; /* the field after each axis; the last is the patch */
  PetscReal *work;
  PetscSF sf; /* from the patches to the owners, on several ranks */
  PetscReal *owned;
  size_t owned_count;
};

/* w at t coarse spacings from its centre. Its spectrum ends at 1.1 times the Nyquist frequency. */
static PetscReal Window(PetscReal t)
{
  return exp(-FsSemicircleExponent(BETA, PetscSqr(t / HALF_WIDTH)));
}

/* w is band-limited, so the trapezoid rule gives its transform. */
PetscReal FsCoarseningResponse(const FsGrid *fine, const FsGrid *coarse, PetscInt axis, PetscReal k)
{
  enum { STEPS = 4 };
  const long double phase = (long double)k * coarse->spacing[axis] / STEPS;
  long double sum = Window(0);
  for (int i = 1; i < STEPS * HALF_WIDTH; i++)
    sum += 2 * Window((PetscReal)i / STEPS) * cosl(i * phase);
  return (PetscReal)(PetscSqr(sum / STEPS) * coarse->spacing[axis] / fine->spacing[axis]);
}

/* The coarse nodes of a rank. They are whole lines along x. */
static FsBox OwnedBox(const FsGrid *coarse, PetscMPIInt rank)
{
  const FsBox all = {.count = {coarse->size[0], coarse->size[1], coarse->size[2]}};
  return FsBoxSplit(FsBoxSplit(all, 1, coarse->ranks[1], rank % coarse->ranks[1]), 2,
                    coarse->ranks[2], rank / coarse->ranks[1]);
}

FsGrid FsCoarseGrid(const FsGrid *fine, PetscReal spacing)
{
  const PetscInt *ranks = fine->ranks, *position = fine->position;
  FsGrid coarse = {.comm = fine->comm,
                   .dim = fine->dim,
                   .dof = 1,
                   .size = {1, 1, 1},
                   .ranks = {1, ranks[0] * ranks[1], ranks[2]},
                   .position = {0, position[0] + ranks[0] * position[1], position[2]},
                   .spacing = {1, 1, 1}};
  for (PetscInt a = 0; a < fine->dim; a++) {
    const PetscReal length = (fine->size[a] - 1) * fine->spacing[a];
    coarse.size[a] = (PetscInt)ceil(length / spacing) + FS_WINDOW_NODES - 1;
    coarse.spacing[a] = spacing;
    coarse.center[a] = fine->origin[a] + 0.5 * length;
    coarse.origin[a] = coarse.center[a] - 0.5 * (coarse.size[a] - 1) * spacing;
  }
  coarse.owned = OwnedBox(&coarse, FsGridRank(fine));
  return coarse;
}

static long double Ratio(const FsGrid *fine, const FsGrid *coarse, PetscInt axis)
{
  return (long double)fine->spacing[axis] / coarse->spacing[axis];
}

/* Where a fine node lies, in coarse spacings from the first coarse node. */
static long double Position(const FsGrid *fine, const FsGrid *coarse, PetscInt axis, PetscInt node)
{
  return (node - 0.5L * (fine->size[axis] - 1)) * Ratio(fine, coarse, axis) +
         0.5L * (coarse->size[axis] - 1);
}

/* The coarse nodes whose windows reach this rank's box. */
static FsBox Patch(const FsGrid *fine, const FsGrid *coarse)
{
  const FsBox *box = &fine->owned,
              all = {.count = {coarse->size[0], coarse->size[1], coarse->size[2]}};
  FsBox patch = all;
  for (PetscInt a = 0; a < fine->dim; a++) {
    const long double last = Position(fine, coarse, a, box->start[a] + box->count[a] - 1);
    patch.start[a] = (PetscInt)floorl(Position(fine, coarse, a, box->start[a]) - HALF_WIDTH) + 1;
    patch.count[a] = (PetscInt)ceill(last + HALF_WIDTH) - patch.start[a];
  }
  return FsBoxIntersect(&patch, &all);
}

double FsCoarseningBytes(const FsGrid *fine, const FsGrid *coarse, PetscInt threads)
{
  enum { GRAPH_REALS = 4 };
  const FsBox patch = Patch(fine, coarse);
  FsBox box = fine->owned;
  double reals = (double)FsBoxVolume(&coarse->owned) + GRAPH_REALS * (double)FsBoxVolume(&patch);
  for (PetscInt a = 0; a < fine->dim; a++) {
    reals += (2.2 * FS_WINDOW_NODES + 1.5 * FS_STRIP * threads) * box.count[a];
    box.count[a] = patch.count[a];
    reals += (double)FsBoxVolume(&box);
  }
  return reals * sizeof(PetscReal);
}

static PetscErrorCode ConnectPatch(const FsGrid *coarse, const FsBox *patch, PetscSF *sf)
{
  PetscFunctionBegin;
  PetscSFNode *roots;
  PetscCall(PetscMalloc1(FsBoxVolume(patch), &roots));
  for (PetscMPIInt rank = 0; rank < FsGridRankCount(coarse); rank++) {
    const FsBox owned = OwnedBox(coarse, rank), part = FsBoxIntersect(&owned, patch);
    for (size_t row = 0; row < FsBoxVolume(&part); row += (size_t)part.count[0]) {
      PetscInt node[3];
      FsBoxNode(&part, row, node);
      const size_t leaf = FsBoxOffset(patch, node), root = FsBoxOffset(&owned, node);
      for (size_t i = 0; i < (size_t)part.count[0]; i++)
        roots[leaf + i] = (PetscSFNode){rank, (PetscInt)(root + i)};
    }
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
  if (!c->sf) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArrayzero(c->owned, c->owned_count));
  PetscCall(PetscSFReduceBegin(c->sf, MPIU_REAL, c->stage[c->dim - 1], c->owned, MPI_SUM));
  PetscCall(PetscSFReduceEnd(c->sf, MPIU_REAL, c->stage[c->dim - 1], c->owned, MPI_SUM));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FillPatches(FsCoarsening *c)
{
  PetscFunctionBegin;
  if (!c->sf) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFBcastBegin(c->sf, MPIU_REAL, c->owned, c->stage[c->dim - 1], MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(c->sf, MPIU_REAL, c->owned, c->stage[c->dim - 1], MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsCoarseningCreate(const FsGrid *fine, const FsGrid *coarse, PetscInt threads,
                                  FsCoarsening **coarsening)
{
  PetscFunctionBegin;
  FsCoarsening *c;
  PetscCall(PetscNew(&c));
  *coarsening = c;
  *c = (FsCoarsening){
      .dim = fine->dim, .threads = threads, .owned_count = FsBoxVolume(&coarse->owned)};
  const FsBox patch = Patch(fine, coarse);
  size_t values = FsBoxVolume(&fine->owned), work = 0;
  for (PetscInt a = 0; a < fine->dim; a++) {
    const size_t many = (size_t)fine->owned.count[a], few = (size_t)patch.count[a];
    const long double offset = Position(fine, coarse, a, fine->owned.start[a]) - patch.start[a];
    const long double ratio = Ratio(fine, coarse, a);
    PetscCall(
        FsBandedCreate(few, many, &(FsBand){Window, -offset, 1, ratio, HALF_WIDTH}, &c->down[a]));
    PetscCall(
        FsBandedCreate(many, few, &(FsBand){Window, offset, ratio, 1, HALF_WIDTH}, &c->up[a]));
    work = PetscMax(work, PetscMax(FsBandedWorkSize(&c->down[a]), FsBandedWorkSize(&c->up[a])));
    c->lines[a] = values / many;
    values = c->lines[a] * few;
    PetscCall(FsAllocate(values, &c->stage[a]));
  }
  PetscCall(FsAllocate(work * (size_t)threads, &c->work));
  if (FsGridRankCount(coarse) == 1) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(FsAllocate(c->owned_count, &c->owned));
  PetscCall(ConnectPatch(coarse, &patch, &c->sf));
  /* The first use of a PetscSF allocates, so it is made here. */
  PetscCall(SumPatches(c));
  PetscCall(FillPatches(c));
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
    PetscCall(FsFree(&c->stage[a]));
  }
  PetscCall(FsFree(&c->work));
  PetscCall(FsFree(&c->owned));
  PetscCall(PetscSFDestroy(&c->sf));
  PetscCall(PetscFree(*coarsening));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal *FsCoarseField(const FsCoarsening *coarsening)
{
  return coarsening->sf ? coarsening->owned : coarsening->stage[coarsening->dim - 1];
}

static FsBandedLines Lines(const FsCoarsening *c, PetscInt axis, PetscInt stride)
{
  return (FsBandedLines){c->lines[axis], axis ? 1 : (size_t)stride, c->threads, c->work};
}

PetscErrorCode FsCoarsen(FsCoarsening *coarsening, const PetscReal fine[], PetscInt stride)
{
  PetscFunctionBegin;
  FsCoarsening *c = coarsening;
  for (PetscInt a = 0; a < c->dim; a++) {
    const FsBandedLines lines = Lines(c, a, stride);
    FsBandedFromLines(&c->down[a], &lines, a ? c->stage[a - 1] : fine, c->stage[a]);
  }
  PetscCall(SumPatches(c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsAddRefined(FsCoarsening *coarsening, PetscReal fine[], PetscInt stride)
{
  PetscFunctionBegin;
  FsCoarsening *c = coarsening;
  PetscCall(FillPatches(c));
  for (PetscInt a = c->dim - 1; a >= 0; a--) {
    const FsBandedLines lines = Lines(c, a, stride);
    FsBandedToLines(&c->up[a], &lines, c->stage[a], a ? INSERT_VALUES : ADD_VALUES,
                    a ? c->stage[a - 1] : fine);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
