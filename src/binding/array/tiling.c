#include "binding/array/tiling.h"

#include "binding/array/call.h"
#include "grid/bare_dmda.h"

typedef struct {
  PetscMPIInt rank, ranks;
  FsBox *boxes;         /* [rank] */
  PetscInt cuts[3];     /* the pieces of each axis */
  PetscInt *lengths[3]; /* of those pieces, with room for one a rank */
  PetscInt place;       /* this rank's in the DMDA, or −1 */
} Tiling;

static PetscErrorCode CheckCover(const Tiling *t, const PetscInt size[3])
{
  double covered = 0;
  for (PetscMPIInt r = 0; r < t->ranks; r++) {
    const FsBox common = FsBoxIntersect(&t->boxes[t->rank], &t->boxes[r]);
    PetscCheck(r == t->rank || !FsBoxVolume(&common), PETSC_COMM_SELF, PETSC_ERR_ARG_INCOMP,
               "The boxes of ranks %d and %d overlap; each node must belong to one rank, so leave "
               "out ghost nodes",
               t->rank, r);
    covered += (double)FsBoxVolume(&t->boxes[r]);
  }
  const double nodes = (double)size[0] * size[1] * size[2];
  PetscCheck(covered >= nodes, PETSC_COMM_SELF, PETSC_ERR_ARG_INCOMP,
             "The ranks' boxes cover %.0f of the grid's %.0f nodes; each node must belong to one "
             "rank",
             covered, nodes);
  return PETSC_SUCCESS;
}

/* Cuts each axis wherever a box starts. If that leaves as many blocks as there are boxes with
   nodes, the blocks are the boxes. */
static PetscErrorCode FollowBoxes(Tiling *t, const PetscInt size[3], PetscBool *followed)
{
  const FsBox *own = &t->boxes[t->rank];
  PetscInt filled = 0, position[3];
  for (int a = 0; a < 3; a++) {
    PetscInt *starts = t->lengths[a];
    filled = 0;
    for (PetscMPIInt r = 0; r < t->ranks; r++)
      if (FsBoxVolume(&t->boxes[r])) starts[filled++] = t->boxes[r].start[a];
    t->cuts[a] = filled;
    PetscCall(PetscSortRemoveDupsInt(&t->cuts[a], starts));
    PetscCall(PetscFindInt(own->start[a], t->cuts[a], starts, &position[a]));
    for (PetscInt i = 0; i < t->cuts[a]; i++)
      t->lengths[a][i] = (i + 1 < t->cuts[a] ? starts[i + 1] : size[a]) - starts[i];
  }
  *followed = (PetscBool)((double)t->cuts[0] * t->cuts[1] * t->cuts[2] == (double)filled);
  t->place = -1;
  if (*followed && FsBoxVolume(own))
    t->place = position[0] + t->cuts[0] * (position[1] + t->cuts[1] * position[2]);
  return PETSC_SUCCESS;
}

/* The slowest axis is cut first, since the engine wants whole lines along the fastest. */
static void CutEvenly(Tiling *t, const PetscInt size[3])
{
  PetscInt left = t->ranks;
  for (int a = 2; a >= 0; a--) {
    t->cuts[a] = PetscMin(left, size[a]);
    left /= t->cuts[a];
  }
  t->place = t->rank < t->cuts[0] * t->cuts[1] * t->cuts[2] ? t->rank : -1;
}

static PetscErrorCode Create(MPI_Comm comm, Tiling *t, PetscInt dim, const PetscInt size[3],
                             MPI_Comm *members, DM *da)
{
  PetscBool followed = PETSC_FALSE;
  PetscCall(FsCallAgree(comm, CheckCover(t, size)));
  PetscCall(FollowBoxes(t, size, &followed));
  if (!followed) CutEvenly(t, size);
  if (t->ranks == 1) *members = comm;
  else PetscCallMPI(MPI_Comm_split(comm, t->place < 0 ? MPI_UNDEFINED : 0, (int)t->place, members));
  if (t->place < 0) return PETSC_SUCCESS;

  PetscCall(DMDACreate(*members, da));
  PetscCall(DMSetDimension(*da, dim));
  PetscCall(DMDASetSizes(*da, size[0], size[1], size[2]));
  PetscCall(DMDASetNumProcs(*da, t->cuts[0], t->cuts[1], t->cuts[2]));
  PetscCall(DMDASetDof(*da, 1));
  if (followed) PetscCall(DMDASetOwnershipRanges(*da, t->lengths[0], t->lengths[1], t->lengths[2]));
  return FsDMDASetUpBare(*da);
}

PetscErrorCode FsCreateDMDAForBoxes(MPI_Comm comm, PetscInt dim, const PetscInt size[3],
                                    const FsBox *box, MPI_Comm *members, DM *da)
{
  Tiling t;
  PetscCallMPI(MPI_Comm_rank(comm, &t.rank));
  PetscCallMPI(MPI_Comm_size(comm, &t.ranks));
  PetscCall(PetscMalloc4(t.ranks, &t.boxes, t.ranks, &t.lengths[0], t.ranks, &t.lengths[1], t.ranks,
                         &t.lengths[2]));
  PetscCallMPI(MPI_Allgather(box, 6, MPIU_INT, t.boxes, 6, MPIU_INT, comm));
  const PetscErrorCode status = Create(comm, &t, dim, size, members, da);
  PetscCall(PetscFree4(t.boxes, t.lengths[0], t.lengths[1], t.lengths[2]));
  return status;
}
