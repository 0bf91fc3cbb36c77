#include "transform/distribute/exchange.h"

#include "base/memory.h"
#include "base/threads.h"
#include "transform/distribute/alltoall.h"

#include <string.h>

enum { LONGEST_LAG = 8 };

/* The part of a row that one rank stores. Sizes are in reals. */
typedef struct {
  PetscBool own;
  size_t before, pitch; /* the pitches of the ranks that send before it, and its own */
  size_t offset;        /* in that rank's piece */
  size_t start, length; /* in the row */
} Segment;

typedef struct {
  PetscInt size, count;
  PetscInt lag, stages; /* groups on their way in, or back; and buffers for all in flight */
} Groups;

struct FsExchange {
  FsExchangeShape shape;
  PetscMPIInt size;
  FsRange share;
  Groups groups;
  PetscInt full_groups, layers;
  PetscSF full, last; /* the last group takes the items that are left over */
  size_t pitch;       /* of this rank's pieces */
  size_t remote;      /* the reals of one item that come from other ranks */
  size_t *offsets;
  /* [group][other rank][member], then this rank's own items, then [stage][other rank][member] */
  PetscReal *storage[FS_MOST_LAYERS];
  PetscInt *row_start;
  Segment *segments;
};

/* An odd number of cache lines, so that the items fall in different cache sets. */
static size_t Pitch(size_t entry, FsRange along, FsRange rows)
{
  const size_t entries = (size_t)along.count * (size_t)rows.count;
  return entries ? (((entries + 1) * entry + 7) / 8 | 1) * 8 : 0;
}

/* A group is small enough to stay in cache, unless its messages would be short, and holds the same
   work for every thread. */
static Groups ChooseGroups(const FsExchangeShape *shape, double item_reals, PetscInt size)
{
  const double group_reals = PetscMax(1 << 17, 4096.0 * size);
  const PetscInt threads = shape->threads, most = PetscMax((shape->items + size - 1) / size, 1);
  const PetscInt fitting = (PetscInt)(group_reals / PetscMax(item_reals, 1)) / threads * threads;
  Groups groups = {.size = size == 1 ? most : PetscMin(PetscMax(fitting, threads), most)};
  groups.count = (most + groups.size - 1) / groups.size;
  /* A longer lag lets the ranks drift apart without waiting, for a small part of their memory. */
  groups.lag = PetscClipInterval(groups.count / 16, 1, LONGEST_LAG);
  groups.stages = 2 * groups.lag + 1;
  return groups;
}

double FsExchangeBytes(const FsExchangeShape *shape, double item_entries, PetscInt size,
                       PetscInt rank)
{
  const double pitch = (double)Pitch(shape->entry, shape->along, shape->rows);
  const double item = item_entries * (double)shape->entry, remote = PetscMax(item - pitch, 0);
  const Groups groups = ChooseGroups(shape, item, size);
  const double own = FsShare(shape->items, size, rank).count;
  const double buffered = PetscMin(own, (double)groups.size * groups.stages);
  /* A PetscSF keeps five indices for every two reals, and the last group may have its own. */
  const double graph = 2.5 * sizeof(PetscInt) * PetscMin(own, 1.5 * groups.size) * remote;
  const double reals = pitch * shape->items + buffered * remote;
  return (size > 1 ? FsMessageBytes(reals) : reals * sizeof(PetscReal)) + graph +
         sizeof(size_t) * (double)shape->items;
}

/* pieces[r] holds rank r's two ranges. Gives the reals of a whole item. */
static PetscErrorCode ListSegments(const FsRange pieces[][2], PetscMPIInt rank, FsExchange *e,
                                   double *item_reals)
{
  PetscFunctionBegin;
  const size_t entry = e->shape.entry;
  PetscInt rows = 0, count = 0;
  for (PetscMPIInt r = 0; r < e->size; r++) {
    rows = PetscMax(rows, pieces[r][1].start + pieces[r][1].count);
    count += pieces[r][1].count;
  }
  PetscCall(PetscMalloc2(rows + 1, &e->row_start, count, &e->segments));
  count = 0;
  for (PetscInt row = 0; row < rows; row++) {
    e->row_start[row] = count;
    e->remote = 0;
    for (PetscMPIInt r = 0; r < e->size; r++) {
      const PetscInt local = row - pieces[r][1].start;
      const size_t length = entry * (size_t)pieces[r][0].count;
      const size_t pitch = Pitch(entry, pieces[r][0], pieces[r][1]);
      if (length && local >= 0 && local < pieces[r][1].count)
        e->segments[count++] = (Segment){.own = (PetscBool)(r == rank),
                                         .before = e->remote,
                                         .pitch = pitch,
                                         .offset = (size_t)local * length,
                                         .start = entry * (size_t)pieces[r][0].start,
                                         .length = length};
      if (r != rank) e->remote += pitch;
    }
  }
  e->row_start[rows] = count;
  *item_reals = (double)(e->remote + e->pitch);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt GroupSize(const FsExchange *exchange, PetscInt group, FsRange share)
{
  const PetscInt size = exchange->groups.size;
  return PetscClipInterval(share.count - group * size, 0, size);
}

static PetscErrorCode ConnectGroup(MPI_Comm comm, PetscMPIInt rank, const FsExchange *e,
                                   PetscInt group, PetscSF *sf)
{
  PetscFunctionBegin;
  size_t *sent;
  PetscCall(PetscCalloc1(e->size, &sent));
  for (PetscMPIInt r = 0; r < e->size; r++)
    if (r != rank)
      sent[r] = e->pitch * (size_t)GroupSize(e, group, FsShare(e->shape.items, e->size, r));
  PetscCall(FsAllToAllCreate(comm, sent, sf));
  PetscCall(PetscFree(sent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void PlacePieces(PetscMPIInt rank, FsExchange *e)
{
  size_t next = 0;
  for (PetscInt group = 0; group < e->groups.count; group++) {
    for (PetscMPIInt r = 0; r < e->size; r++) {
      const FsRange share = FsShare(e->shape.items, e->size, r);
      for (PetscInt m = 0; r != rank && m < GroupSize(e, group, share); m++, next += e->pitch)
        e->offsets[share.start + group * e->groups.size + m] = next;
    }
  }
  for (PetscInt i = 0; i < e->share.count; i++)
    e->offsets[e->share.start + i] = next + (size_t)i * e->pitch;
}

PetscErrorCode FsExchangeCreate(MPI_Comm comm, const FsExchangeShape *shape, FsExchange **exchange)
{
  PetscFunctionBegin;
  PetscMPIInt rank;
  FsExchange *e;
  PetscCall(PetscNew(&e));
  *exchange = e;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &e->size));
  e->shape = *shape;
  e->share = FsShare(shape->items, e->size, rank);
  e->pitch = Pitch(shape->entry, shape->along, shape->rows);

  const FsRange piece[2] = {shape->along, shape->rows};
  FsRange(*pieces)[2];
  double item_reals = 0;
  PetscCall(PetscMalloc1(e->size, &pieces));
  PetscCallMPI(MPI_Allgather(piece, 4, MPIU_INT, pieces, 4, MPIU_INT, comm));
  PetscCall(ListSegments((const FsRange(*)[2])pieces, rank, e, &item_reals));
  PetscCall(PetscFree(pieces));
  e->groups = ChooseGroups(shape, item_reals, e->size);
  e->full_groups = shape->items / e->size / e->groups.size;
  PetscCall(PetscMalloc1(shape->items, &e->offsets));
  PlacePieces(rank, e);
  if (e->size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  if (e->full_groups) PetscCall(ConnectGroup(comm, rank, e, 0, &e->full));
  if (e->groups.count > e->full_groups)
    PetscCall(ConnectGroup(comm, rank, e, e->full_groups, &e->last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsExchangeReserve(FsExchange *exchange, PetscInt layers)
{
  PetscFunctionBegin;
  FsExchange *e = exchange;
  if (e->layers >= layers) PetscFunctionReturn(PETSC_SUCCESS);
  const size_t stored = e->pitch * (size_t)e->shape.items;
  const size_t buffered = (size_t)PetscMin(e->share.count, e->groups.size * e->groups.stages);
  for (; e->layers < layers; e->layers++) {
    PetscCall((e->size > 1 ? FsAllocateMessages : FsAllocate)(stored + buffered * e->remote,
                                                              &e->storage[e->layers]));
  }
  /* The first use of a PetscSF allocates, so it is made here. */
  PetscCall(FsExchangeRun(e, PETSC_TRUE, NULL, NULL, layers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsExchangeDestroy(FsExchange **exchange)
{
  PetscFunctionBegin;
  FsExchange *e = *exchange;
  if (!e) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFDestroy(&e->full));
  PetscCall(PetscSFDestroy(&e->last));
  for (int layer = 0; layer < FS_MOST_LAYERS; layer++) PetscCall(FsFree(&e->storage[layer]));
  PetscCall(PetscFree(e->offsets));
  PetscCall(PetscFree2(e->row_start, e->segments));
  PetscCall(PetscFree(*exchange));
  PetscFunctionReturn(PETSC_SUCCESS);
}

size_t FsExchangePitch(const FsExchange *exchange)
{
  return exchange->pitch;
}

PetscReal *FsExchangeLayer(const FsExchange *exchange, PetscInt layer)
{
  return exchange->storage[layer];
}

const size_t *FsExchangeOffsets(const FsExchange *exchange)
{
  return exchange->offsets;
}

static PetscReal *Stage(const FsExchange *e, PetscInt layer, PetscInt stage)
{
  return e->storage[layer] + e->pitch * (size_t)e->shape.items +
         (size_t)PetscMin(stage * e->groups.size, e->share.count) * e->remote;
}

typedef enum { FETCH_BEGIN, FETCH_END, RETURN_BEGIN, RETURN_END } Step;

/* One step for a group, in each of the first `layers` layers. */
static PetscErrorCode Move(const FsExchange *e, PetscInt group, Step step, PetscInt layers)
{
  PetscFunctionBegin;
  if (e->size == 1 || group < 0 || group >= e->groups.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscSF sf = group < e->full_groups ? e->full : e->last;
  const size_t group_reals = e->pitch * (size_t)e->groups.size * (size_t)(e->size - 1);
  for (PetscInt layer = 0; layer < layers; layer++) {
    PetscReal *roots = e->storage[layer] + (size_t)group * group_reals;
    PetscReal *leaves = Stage(e, layer, group % e->groups.stages);
    switch (step) {
    case FETCH_BEGIN:
      PetscCall(PetscSFBcastBegin(sf, FS_SF_UNIT, roots, leaves, MPI_REPLACE));
      break;
    case FETCH_END:
      PetscCall(PetscSFBcastEnd(sf, FS_SF_UNIT, roots, leaves, MPI_REPLACE));
      break;
    case RETURN_BEGIN:
      PetscCall(PetscSFReduceBegin(sf, FS_SF_UNIT, leaves, roots, MPI_REPLACE));
      break;
    case RETURN_END:
      PetscCall(PetscSFReduceEnd(sf, FS_SF_UNIT, leaves, roots, MPI_REPLACE));
      break;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WorkOnGroup(const FsExchange *e, PetscInt group, FsItemFn *work, void *context)
{
  const PetscInt members = GroupSize(e, group, e->share);
  FS_PARALLEL_FOR(e->shape.threads, members / (64 * e->shape.threads) + 1)
  for (PetscInt m = 0; m < members; m++)
    work(&(FsItem){.exchange = e,
                   .index = e->share.start + group * e->groups.size + m,
                   .stage = group % e->groups.stages,
                   .member = m,
                   .group_size = members},
         context);
}

PetscErrorCode FsExchangeRun(FsExchange *exchange, PetscBool fetch, FsItemFn *work, void *context,
                             PetscInt returned)
{
  PetscFunctionBegin;
  const PetscInt lag = exchange->groups.lag, groups = exchange->groups.count;
  for (PetscInt group = -lag; group < groups + lag; group++) {
    PetscCall(Move(exchange, group + lag, FETCH_BEGIN, fetch));
    PetscCall(Move(exchange, group, FETCH_END, fetch));
    if (work && group >= 0 && group < groups) WorkOnGroup(exchange, group, work, context);
    PetscCall(Move(exchange, group, RETURN_BEGIN, returned));
    PetscCall(Move(exchange, group - lag, RETURN_END, returned));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal *SegmentValues(const FsItem *item, PetscInt layer, const Segment *segment)
{
  const FsExchange *e = item->exchange;
  if (segment->own) return e->storage[layer] + e->offsets[item->index] + segment->offset;
  return Stage(e, layer, item->stage) + segment->before * (size_t)item->group_size +
         segment->pitch * (size_t)item->member + segment->offset;
}

PetscReal *FsItemRow(const FsItem *item, PetscInt layer, PetscInt row)
{
  const PetscInt *start = item->exchange->row_start + row;
  if (start[1] - start[0] > 1) return NULL;
  return SegmentValues(item, layer, item->exchange->segments + *start);
}

void FsItemGetRow(const FsItem *item, PetscInt row, PetscReal values[])
{
  const FsExchange *e = item->exchange;
  for (const Segment *s = e->segments + e->row_start[row]; s < e->segments + e->row_start[row + 1];
       s++)
    memcpy(values + s->start, SegmentValues(item, 0, s), s->length * sizeof(PetscReal));
}

void FsItemPutRow(const FsItem *item, PetscInt layer, PetscInt row, const PetscReal values[])
{
  const FsExchange *e = item->exchange;
  for (const Segment *s = e->segments + e->row_start[row]; s < e->segments + e->row_start[row + 1];
       s++)
    memcpy(SegmentValues(item, layer, s), values + s->start, s->length * sizeof(PetscReal));
}
