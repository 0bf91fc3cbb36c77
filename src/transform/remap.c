#include "transform/remap.h"

#include "transform/alltoall.h"

#include <string.h>

/* One side of the move: this rank's box, and its overlaps with the other ranks' opposite boxes. */
typedef struct {
  FsBox box;
  PetscInt count;
  FsBox *overlap;
  size_t reals; /* in the packed overlaps */
} Side;

struct FsRemap {
  Side from, to;
  FsBox kept;
  PetscInt width;
  PetscBool identity, local;
  FsAllToAll all;
};

static size_t PackedSize(const FsBox *box, PetscInt width)
{
  return FsWholeUnits(FsBoxVolume(box) * (size_t)width);
}

static PetscErrorCode FindOverlaps(MPI_Comm comm, const FsBox *opposite, PetscInt width, Side *side,
                                   size_t reals[])
{
  PetscFunctionBegin;
  PetscMPIInt rank, size;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscMalloc1(size, &side->overlap));
  PetscCallMPI(MPI_Allgather(opposite, 6, MPIU_INT, side->overlap, 6, MPIU_INT, comm));
  for (PetscMPIInt r = 0; r < size; r++) {
    const FsBox overlap = FsBoxIntersect(&side->box, &side->overlap[r]);
    reals[r] = r == rank ? 0 : PackedSize(&overlap, width);
    side->reals += reals[r];
    if (reals[r]) side->overlap[side->count++] = overlap;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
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

  PetscMPIInt size;
  size_t *reals;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(PetscMalloc1(size, &reals));
  PetscCall(FindOverlaps(comm, from, width, &map->to, reals));
  PetscCall(FindOverlaps(comm, to, width, &map->from, reals));

  const size_t kept = FsBoxVolume(&map->kept);
  int everywhere[2] = {kept == FsBoxVolume(from) && kept == FsBoxVolume(to), !map->from.count};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, everywhere, 2, MPI_INT, MPI_LAND, comm));
  map->identity = (PetscBool)everywhere[0];
  map->local = (PetscBool)everywhere[1];
  if (!map->local) PetscCall(FsAllToAllCreate(comm, reals, &map->all));
  PetscCall(PetscFree(reals));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsRemapDestroy(FsRemap **remap)
{
  PetscFunctionBegin;
  if (!*remap) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsAllToAllDestroy(&(*remap)->all));
  PetscCall(PetscFree((*remap)->from.overlap));
  PetscCall(PetscFree((*remap)->to.overlap));
  PetscCall(PetscFree(*remap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool FsRemapIsIdentity(const FsRemap *remap)
{
  return remap->identity;
}

size_t FsRemapWorkSize(const FsRemap *remap)
{
  return remap->from.reals + remap->to.reals;
}

static size_t RowOffset(const FsBox *array, const FsBox *part, PetscInt j, PetscInt k)
{
  const size_t row = (size_t)(part->start[2] + k - array->start[2]) * (size_t)array->count[1] +
                     (size_t)(part->start[1] + j - array->start[1]);
  return row * (size_t)array->count[0] + (size_t)(part->start[0] - array->start[0]);
}

/* Copies the nodes of `part` from an array on one box to an array on another. */
static void CopyPart(const FsBox *part, PetscInt width, const FsBox *in_box, const PetscReal in[],
                     size_t in_stride, const FsBox *out_box, PetscReal out[], size_t out_stride)
{
  const size_t length = (size_t)part->count[0];
  if (!length) return;
  for (PetscInt k = 0; k < part->count[2]; k++) {
    for (PetscInt j = 0; j < part->count[1]; j++) {
      const PetscReal *source = in + RowOffset(in_box, part, j, k) * in_stride;
      PetscReal *target = out + RowOffset(out_box, part, j, k) * out_stride;
      if (in_stride == (size_t)width && out_stride == (size_t)width) {
        memmove(target, source, length * (size_t)width * sizeof(PetscReal));
        continue;
      }
      for (PetscInt w = 0; w < width; w++)
        for (size_t i = 0; i < length; i++) target[i * out_stride + w] = source[i * in_stride + w];
    }
  }
}

static void Pack(const Side *side, PetscInt width, const PetscReal in[], PetscInt stride,
                 PetscReal packed[])
{
  for (const FsBox *part = side->overlap; part < side->overlap + side->count; part++) {
    CopyPart(part, width, &side->box, in, stride, part, packed, width);
    packed += PackedSize(part, width);
  }
}

static void Unpack(const Side *side, PetscInt width, const PetscReal packed[], PetscReal out[],
                   PetscInt stride)
{
  for (const FsBox *part = side->overlap; part < side->overlap + side->count; part++) {
    CopyPart(part, width, part, packed, width, &side->box, out, stride);
    packed += PackedSize(part, width);
  }
}

PetscErrorCode FsRemapForward(FsRemap *remap, const PetscReal from[], PetscInt from_stride,
                              PetscReal to[], PetscInt to_stride, PetscReal work[])
{
  PetscFunctionBegin;
  const FsAllToAll *all = &remap->all;
  PetscReal *roots = work, *leaves = work ? work + remap->from.reals : NULL;
  Pack(&remap->from, remap->width, from, from_stride, roots);
  if (!remap->local) PetscCall(PetscSFBcastBegin(all->sf, all->unit, roots, leaves, MPI_REPLACE));
  CopyPart(&remap->kept, remap->width, &remap->from.box, from, from_stride, &remap->to.box, to,
           to_stride);
  if (!remap->local) PetscCall(PetscSFBcastEnd(all->sf, all->unit, roots, leaves, MPI_REPLACE));
  Unpack(&remap->to, remap->width, leaves, to, to_stride);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsRemapBackward(FsRemap *remap, const PetscReal to[], PetscInt to_stride,
                               PetscReal from[], PetscInt from_stride, PetscReal work[])
{
  PetscFunctionBegin;
  const FsAllToAll *all = &remap->all;
  PetscReal *roots = work, *leaves = work ? work + remap->from.reals : NULL;
  Pack(&remap->to, remap->width, to, to_stride, leaves);
  if (!remap->local) PetscCall(PetscSFReduceBegin(all->sf, all->unit, leaves, roots, MPI_REPLACE));
  CopyPart(&remap->kept, remap->width, &remap->to.box, to, to_stride, &remap->from.box, from,
           from_stride);
  if (!remap->local) PetscCall(PetscSFReduceEnd(all->sf, all->unit, leaves, roots, MPI_REPLACE));
  Unpack(&remap->from, remap->width, roots, from, from_stride);
  PetscFunctionReturn(PETSC_SUCCESS);
}
