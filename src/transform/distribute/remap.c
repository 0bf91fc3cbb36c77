/* The move takes several rounds, each with a slice of every overlap, so that the buffers and the
   PetscSF's graph stay small and the data stay in cache between packing and unpacking. */
#include "transform/distribute/remap.h"

#include "transform/distribute/alltoall.h"

#include <string.h>

/* The reals in a round, unless that makes the messages shorter than the second. */
enum { ROUND_REALS = 1 << 16, MESSAGE_REALS = 1 << 12 };

/* One side of the move: this rank's box, and its overlaps with the other ranks' opposite boxes. */
typedef struct {
  FsBox box;
  FsBox *overlap; /* [rank] */
  size_t *reals;  /* [rank], in a slice */
  size_t total;
} Side;

struct FsRemap {
  Side from, to;
  FsBox kept;
  PetscMPIInt size;
  PetscInt width, rounds;
  PetscBool identity;
  PetscSF sf;
};

/* An array on a box, or without one, nodes packed one after another. */
typedef struct {
  const FsBox *box;
  PetscReal *values;
  size_t stride;
} Array;

/* Also raises `rounds` to what this side needs. */
static PetscErrorCode FindOverlaps(MPI_Comm comm, const FsBox *opposite, const FsRemap *remap,
                                   Side *side, PetscInt *rounds)
{
  PetscFunctionBegin;
  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(PetscMalloc2(remap->size, &side->overlap, remap->size, &side->reals));
  PetscCallMPI(MPI_Allgather(opposite, 6, MPIU_INT, side->overlap, 6, MPIU_INT, comm));
  size_t reals = 0, partners = 0;
  for (PetscMPIInt r = 0; r < remap->size; r++) {
    side->overlap[r] = r == rank ? (FsBox){0} : FsBoxIntersect(&side->box, &side->overlap[r]);
    reals += FsBoxVolume(&side->overlap[r]) * (size_t)remap->width;
    partners += FsBoxVolume(&side->overlap[r]) > 0;
  }
  const size_t round = PetscMax(ROUND_REALS, partners * MESSAGE_REALS);
  *rounds = PetscMax(*rounds, (PetscInt)((reals + round - 1) / round));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static size_t SliceNodes(const FsBox *part, PetscInt rounds)
{
  return (FsBoxVolume(part) + (size_t)rounds - 1) / (size_t)rounds;
}

static void SizeSlices(const FsRemap *remap, Side *side)
{
  for (PetscMPIInt r = 0; r < remap->size; r++) {
    const size_t reals = SliceNodes(&side->overlap[r], remap->rounds) * (size_t)remap->width;
    side->reals[r] = reals + reals % 2;
    side->total += side->reals[r];
  }
}

PetscErrorCode FsRemapCreate(MPI_Comm comm, const FsBox *from, const FsBox *to, PetscInt width,
                             FsRemap **remap)
{
  PetscFunctionBegin;
  FsRemap *map;
  PetscCall(PetscNew(&map));
  *map =
      (FsRemap){.from.box = *from, .to.box = *to, .kept = FsBoxIntersect(from, to), .width = width};
  *remap = map;
  PetscCallMPI(MPI_Comm_size(comm, &map->size));

  const size_t kept = FsBoxVolume(&map->kept);
  PetscInt rounds_and_change[2] = {0, kept != FsBoxVolume(from) || kept != FsBoxVolume(to)};
  PetscCall(FindOverlaps(comm, from, map, &map->to, &rounds_and_change[0]));
  PetscCall(FindOverlaps(comm, to, map, &map->from, &rounds_and_change[0]));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, rounds_and_change, 2, MPIU_INT, MPI_MAX, comm));
  map->rounds = PetscMax(rounds_and_change[0], 1);
  map->identity = (PetscBool)!rounds_and_change[1];
  SizeSlices(map, &map->from);
  SizeSlices(map, &map->to);
  if (rounds_and_change[0]) PetscCall(FsAllToAllCreate(comm, map->from.reals, &map->sf));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsRemapDestroy(FsRemap **remap)
{
  PetscFunctionBegin;
  if (!*remap) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSFDestroy(&(*remap)->sf));
  PetscCall(PetscFree2((*remap)->from.overlap, (*remap)->from.reals));
  PetscCall(PetscFree2((*remap)->to.overlap, (*remap)->to.reals));
  PetscCall(PetscFree(*remap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool FsRemapIsIdentity(const FsRemap *remap)
{
  return remap->identity;
}

size_t FsRemapWorkSize(const FsRemap *remap)
{
  return remap->from.total + remap->to.total;
}

/* Node number `node` of `part`, in a slice that starts at `first`. */
static PetscReal *Address(const Array *array, const FsBox *part, size_t first, size_t node)
{
  const FsBox *box = array->box;
  if (!box) return array->values + (node - first) * array->stride;
  PetscInt index[3];
  FsBoxNode(part, node, index);
  return array->values + FsBoxOffset(box, index) * array->stride;
}

static void CopySlice(const FsRemap *remap, const FsBox *part, PetscInt round, Array in, Array out)
{
  const size_t nodes = SliceNodes(part, remap->rounds), width = (size_t)remap->width;
  const size_t first = nodes * (size_t)round, end = PetscMin(first + nodes, FsBoxVolume(part));
  for (size_t node = first, run; node < end; node += run) {
    run = PetscMin((size_t)part->count[0] - node % (size_t)part->count[0], end - node);
    const PetscReal *source = Address(&in, part, first, node);
    PetscReal *target = Address(&out, part, first, node);
    if (in.stride == width && out.stride == width) {
      memmove(target, source, run * width * sizeof(PetscReal));
      continue;
    }
    for (size_t w = 0; w < width; w++)
      for (size_t i = 0; i < run; i++) target[i * out.stride + w] = source[i * in.stride + w];
  }
}

typedef enum { PACK, UNPACK } Direction;

static void CopySlices(const FsRemap *remap, const Side *side, PetscInt round, Direction direction,
                       Array array, PetscReal buffer[])
{
  for (PetscMPIInt r = 0; r < remap->size; r++) {
    if (!side->reals[r]) continue;
    const Array packed = {NULL, buffer, (size_t)remap->width};
    CopySlice(remap, &side->overlap[r], round, direction == PACK ? array : packed,
              direction == PACK ? packed : array);
    buffer += side->reals[r];
  }
}

static PetscErrorCode Move(const FsRemap *remap, PetscBool forward, Array in, Array out,
                           PetscReal work[])
{
  PetscFunctionBegin;
  PetscSF sf = remap->sf;
  PetscReal *roots = work, *leaves = work ? work + remap->from.total : NULL;
  const Side *sender = forward ? &remap->from : &remap->to;
  const Side *receiver = forward ? &remap->to : &remap->from;
  for (PetscInt round = 0; round < remap->rounds; round++) {
    CopySlices(remap, sender, round, PACK, in, forward ? roots : leaves);
    if (sf && forward) PetscCall(PetscSFBcastBegin(sf, FS_SF_UNIT, roots, leaves, MPI_REPLACE));
    if (sf && !forward) PetscCall(PetscSFReduceBegin(sf, FS_SF_UNIT, leaves, roots, MPI_REPLACE));
    CopySlice(remap, &remap->kept, round, in, out);
    if (sf && forward) PetscCall(PetscSFBcastEnd(sf, FS_SF_UNIT, roots, leaves, MPI_REPLACE));
    if (sf && !forward) PetscCall(PetscSFReduceEnd(sf, FS_SF_UNIT, leaves, roots, MPI_REPLACE));
    CopySlices(remap, receiver, round, UNPACK, out, forward ? leaves : roots);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsRemapRehearse(FsRemap *remap, PetscReal work[])
{
  PetscFunctionBegin;
  if (!remap->sf) PetscFunctionReturn(PETSC_SUCCESS);
  PetscReal *leaves = work + remap->from.total;
  PetscCall(PetscSFBcastBegin(remap->sf, FS_SF_UNIT, work, leaves, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(remap->sf, FS_SF_UNIT, work, leaves, MPI_REPLACE));
  PetscCall(PetscSFReduceBegin(remap->sf, FS_SF_UNIT, leaves, work, MPI_REPLACE));
  PetscCall(PetscSFReduceEnd(remap->sf, FS_SF_UNIT, leaves, work, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsRemapForward(FsRemap *remap, const PetscReal from[], PetscInt from_stride,
                              PetscReal to[], PetscInt to_stride, PetscReal work[])
{
  return Move(remap, PETSC_TRUE, (Array){&remap->from.box, (PetscReal *)from, (size_t)from_stride},
              (Array){&remap->to.box, to, (size_t)to_stride}, work);
}

PetscErrorCode FsRemapBackward(FsRemap *remap, const PetscReal to[], PetscInt to_stride,
                               PetscReal from[], PetscInt from_stride, PetscReal work[])
{
  return Move(remap, PETSC_FALSE, (Array){&remap->to.box, (PetscReal *)to, (size_t)to_stride},
              (Array){&remap->from.box, from, (size_t)from_stride}, work);
}
