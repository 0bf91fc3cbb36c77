#include "transform/distribute/exchange.h"

#include "base/memory.h"
#include "base/threads.h"
#include "transform/distribute/alltoall.h"

#include <string.h>

enum { LONGEST_LAG = 8, MOST_STAGES = 2 * LONGEST_LAG + 1, GROUP_BYTES = 1 << 20 };

/* The part of a row that one rank stores. Sizes are in reals. */
typedef struct {
  PetscBool own;
  size_t before, pitch; /* the pitches of the ranks that send before it, and its own */
  size_t offset;        /* in that rank's piece */
  size_t start, length; /* in the row */
} Segment;

struct FsExchange {
  PetscInt threads;
  PetscBool serial;
  PetscInt first_plane, plane_count; /* this rank's share */
  PetscInt group_size, full_groups, groups;
  PetscInt lag, stages; /* groups on their way in, or back; and buffers for all in flight */
  PetscSF full, last;   /* the last group takes the planes that are left over */
  PetscReal *storage;   /* [group][other rank][member], then this rank's own planes */
  size_t group_reals;
  PetscReal **pieces;
  PetscReal *received[MOST_STAGES]; /* [other rank][member] */
  PetscInt *row_start;
  Segment *segments;
};

/* An odd number of blocks, so that the planes fall in different cache sets. */
static size_t PiecePitch(const FsBox *piece)
{
  enum { BLOCK = 32 };
  const size_t blocks = (2 * FsBoxVolume(piece) + BLOCK - 1) / BLOCK;
  return blocks ? (blocks | 1) * BLOCK : 0;
}

/* Also gives the reals of one plane that come from other ranks. */
static PetscErrorCode ListSegments(const FsBox pieces[], PetscMPIInt size, PetscMPIInt rank,
                                   FsExchange *exchange, size_t *remote_reals)
{
  PetscFunctionBegin;
  PetscInt rows = 0, count = 0;
  for (PetscMPIInt r = 0; r < size; r++) {
    rows = PetscMax(rows, pieces[r].start[1] + pieces[r].count[1]);
    count += pieces[r].count[1];
  }
  PetscCall(PetscMalloc2(rows + 1, &exchange->row_start, count, &exchange->segments));
  count = 0;
  for (PetscInt row = 0; row < rows; row++) {
    exchange->row_start[row] = count;
    *remote_reals = 0;
    for (PetscMPIInt r = 0; r < size; r++) {
      const FsBox *piece = &pieces[r];
      const PetscInt local = row - piece->start[1];
      const size_t length = 2 * (size_t)piece->count[0];
      if (length && local >= 0 && local < piece->count[1])
        exchange->segments[count++] = (Segment){.own = (PetscBool)(r == rank),
                                                .before = *remote_reals,
                                                .pitch = PiecePitch(piece),
                                                .offset = (size_t)local * length,
                                                .start = 2 * (size_t)piece->start[0],
                                                .length = length};
      if (r != rank) *remote_reals += PiecePitch(piece);
    }
  }
  exchange->row_start[rows] = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt GroupSize(const FsExchange *exchange, PetscInt group, PetscInt share)
{
  return PetscMin(exchange->group_size, share - group * exchange->group_size);
}

static PetscErrorCode ConnectGroup(MPI_Comm comm, PetscInt planes, size_t pitch, PetscInt group,
                                   const FsExchange *exchange, PetscSF *sf)
{
  PetscFunctionBegin;
  PetscMPIInt rank, size;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  size_t *sent;
  PetscCall(PetscCalloc1(size, &sent));
  for (PetscMPIInt r = 0; r < size; r++)
    if (r != rank)
      sent[r] = pitch * (size_t)GroupSize(exchange, group, FsPlaneShare(planes, size, r).count[0]);
  PetscCall(FsAllToAllCreate(comm, sent, sf));
  PetscCall(PetscFree(sent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void PlacePieces(PetscInt planes, size_t pitch, PetscMPIInt size, PetscMPIInt rank,
                        FsExchange *exchange)
{
  PetscReal *next = exchange->storage;
  for (PetscInt group = 0; group < exchange->groups; group++) {
    for (PetscMPIInt r = 0; r < size; r++) {
      const FsBox share = FsPlaneShare(planes, size, r);
      for (PetscInt m = 0; r != rank && m < GroupSize(exchange, group, share.count[0]); m++) {
        exchange->pieces[share.start[0] + group * exchange->group_size + m] = next;
        next += pitch;
      }
    }
  }
  for (PetscInt p = 0; p < exchange->plane_count; p++)
    exchange->pieces[exchange->first_plane + p] = next + (size_t)p * pitch;
}

/* A group is small enough to stay in cache, and holds the same work for every thread. */
static void ChooseGroups(PetscInt planes, const FsBox pieces[], PetscMPIInt size,
                         FsExchange *exchange)
{
  size_t plane_bytes = 0;
  for (PetscMPIInt r = 0; r < size; r++) plane_bytes += PiecePitch(&pieces[r]) * sizeof(PetscReal);
  const PetscInt threads = exchange->threads, most = (planes + size - 1) / size;
  const PetscInt fitting = (PetscInt)(GROUP_BYTES / PetscMax(plane_bytes, 1)) / threads * threads;
  exchange->group_size = size == 1 ? planes : PetscMin(PetscMax(fitting, threads), most);
  exchange->full_groups = planes / size / exchange->group_size;
  exchange->groups = (most + exchange->group_size - 1) / exchange->group_size;
  /* A longer lag lets the ranks drift apart without waiting, for a small part of their memory. */
  exchange->lag = PetscClipInterval(exchange->groups / 16, 1, LONGEST_LAG);
  exchange->stages = 2 * exchange->lag + 1;
}

PetscErrorCode FsExchangeCreate(MPI_Comm comm, PetscInt planes, const FsBox *piece,
                                PetscInt threads, size_t least_reals, FsExchange **exchange)
{
  PetscFunctionBegin;
  PetscMPIInt rank, size;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  FsExchange *e;
  PetscCall(PetscNew(&e));
  *exchange = e;
  const FsBox share = FsPlaneShare(planes, size, rank);
  *e = (FsExchange){.threads = threads,
                    .serial = (PetscBool)(size == 1),
                    .first_plane = share.start[0],
                    .plane_count = share.count[0]};

  FsBox *pieces;
  size_t remote_reals = 0;
  PetscCall(PetscMalloc1(size, &pieces));
  PetscCallMPI(MPI_Allgather(piece, 6, MPIU_INT, pieces, 6, MPIU_INT, comm));
  PetscCall(ListSegments(pieces, size, rank, e, &remote_reals));
  ChooseGroups(planes, pieces, size, e);
  PetscCall(PetscFree(pieces));

  const size_t pitch = PiecePitch(piece);
  e->group_reals = pitch * (size_t)e->group_size * (size_t)(size - 1);
  PetscCall(FsAllocate(PetscMax(pitch * (size_t)planes, least_reals), &e->storage));
  PetscCall(PetscMalloc1(planes, &e->pieces));
  PlacePieces(planes, pitch, size, rank, e);
  if (e->serial) PetscFunctionReturn(PETSC_SUCCESS);

  for (PetscInt stage = 0; stage < PetscMin(e->stages, e->groups); stage++)
    PetscCall(FsAllocate(remote_reals * (size_t)GroupSize(e, stage, e->plane_count),
                         &e->received[stage]));
  if (e->full_groups) PetscCall(ConnectGroup(comm, planes, pitch, 0, e, &e->full));
  if (e->groups > e->full_groups)
    PetscCall(ConnectGroup(comm, planes, pitch, e->full_groups, e, &e->last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsExchangeDestroy(FsExchange **exchange)
{
  PetscFunctionBegin;
  FsExchange *e = *exchange;
  if (!e) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFDestroy(&e->full));
  PetscCall(PetscSFDestroy(&e->last));
  for (int stage = 0; stage < MOST_STAGES; stage++) PetscCall(FsFree(&e->received[stage]));
  PetscCall(FsFree(&e->storage));
  PetscCall(PetscFree(e->pieces));
  PetscCall(PetscFree2(e->row_start, e->segments));
  PetscCall(PetscFree(*exchange));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal *FsExchangeStorage(const FsExchange *exchange)
{
  return exchange->storage;
}

PetscReal *const *FsExchangePieces(const FsExchange *exchange)
{
  return exchange->pieces;
}

typedef enum { FETCH_BEGIN, FETCH_END, RETURN_BEGIN, RETURN_END } Step;

static PetscErrorCode Move(const FsExchange *exchange, PetscInt group, Step step)
{
  PetscFunctionBegin;
  if (exchange->serial || group < 0 || group >= exchange->groups)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscSF sf = group < exchange->full_groups ? exchange->full : exchange->last;
  PetscReal *roots = exchange->storage + (size_t)group * exchange->group_reals;
  PetscReal *leaves = exchange->received[group % exchange->stages];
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
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void WorkOnGroup(const FsExchange *exchange, PetscInt group, FsPlaneFn *work, void *context)
{
  const PetscInt members = GroupSize(exchange, group, exchange->plane_count);
  FS_PARALLEL_FOR(exchange->threads, 1)
  for (PetscInt m = 0; m < members; m++) {
    const PetscInt index = exchange->first_plane + group * exchange->group_size + m;
    const FsPlane plane = {.exchange = exchange,
                           .index = index,
                           .own = exchange->pieces[index],
                           .received = exchange->received[group % exchange->stages],
                           .member = m,
                           .group_size = members};
    work(&plane, FsThread(), context);
  }
}

PetscErrorCode FsExchangeRun(FsExchange *exchange, FsPlaneFn *work, void *context,
                             PetscBool send_back)
{
  PetscFunctionBegin;
  const PetscInt lag = exchange->lag;
  for (PetscInt group = -lag; group < exchange->groups + lag; group++) {
    PetscCall(Move(exchange, group + lag, FETCH_BEGIN));
    PetscCall(Move(exchange, group, FETCH_END));
    if (work && group >= 0 && group < exchange->groups) WorkOnGroup(exchange, group, work, context);
    if (!send_back) continue;
    PetscCall(Move(exchange, group, RETURN_BEGIN));
    PetscCall(Move(exchange, group - lag, RETURN_END));
  }

  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal *SegmentValues(const FsPlane *plane, const Segment *segment)
{
  if (segment->own) return plane->own + segment->offset;
  return plane->received + segment->before * (size_t)plane->group_size +
         segment->pitch * (size_t)plane->member + segment->offset;
}

PetscReal *FsPlaneRow(const FsPlane *plane, PetscInt row)
{
  const PetscInt *start = plane->exchange->row_start + row;
  return start[1] - start[0] > 1 ? NULL : SegmentValues(plane, plane->exchange->segments + *start);
}

void FsPlaneGetRow(const FsPlane *plane, PetscInt row, PetscReal values[])
{
  const FsExchange *e = plane->exchange;
  for (const Segment *s = e->segments + e->row_start[row]; s < e->segments + e->row_start[row + 1];
       s++)
    memcpy(values + s->start, SegmentValues(plane, s), s->length * sizeof(PetscReal));
}

void FsPlanePutRow(const FsPlane *plane, PetscInt row, const PetscReal values[])
{
  const FsExchange *e = plane->exchange;
  for (const Segment *s = e->segments + e->row_start[row]; s < e->segments + e->row_start[row + 1];
       s++)
    memcpy(SegmentValues(plane, s), values + s->start, s->length * sizeof(PetscReal));
}
