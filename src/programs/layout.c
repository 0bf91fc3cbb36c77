/* The grid of a program's run, and how it is shared among the ranks. */
#include "base/memory.h"
#include "grid/bare_dmda.h"
#include "io/reader.h"
#include "programs/program.h"

/* The indices that a full DMDA keeps for each node, in its scatter and its local numbering. */
enum { INDICES_A_NODE = 4 };

/* The fewest cuts of x, then the fewest of y, that agree with those `given` as other than 0. False
   if no such product of cuts makes `ranks`. */
static bool ChooseCuts(const PetscInt size[3], const PetscInt given[3], PetscInt ranks,
                       PetscInt cuts[3])
{
  for (cuts[0] = 1; cuts[0] <= PetscMin(size[0], ranks); cuts[0]++) {
    for (cuts[1] = 1; cuts[1] <= PetscMin(size[1], ranks / cuts[0]); cuts[1]++) {
      cuts[2] = ranks / (cuts[0] * cuts[1]);
      bool fits = cuts[0] * cuts[1] * cuts[2] == ranks && cuts[2] <= size[2];
      for (int a = 0; a < 3; a++) fits = fits && (given[a] <= 0 || given[a] == cuts[a]);
      if (fits) return true;
    }
  }
  return false;
}

/* The ranks on each axis. */
static PetscErrorCode GetCuts(PetscInt dim, const PetscInt size[3], PetscInt ranks,
                              PetscInt cuts[3])
{
  PetscFunctionBegin;
  static const char *const names[] = {"-da_processors_x", "-da_processors_y", "-da_processors_z"};
  PetscInt given[3] = {0, 0, 0};
  for (int a = 0; a < PetscMin(dim, 3); a++) PetscCall(FsOptionInts(names[a], 1, &given[a], NULL));
  PetscCheck(ChooseCuts(size, given, ranks, cuts), PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
             "A grid of %s nodes cannot be cut into %" PetscInt_FMT " blocks, one a rank; %s",
             FsDescribeSize(dim, size).text, ranks,
             given[0] || given[1] || given[2]
                 ? "-da_processors_x, _y and _z must multiply to that number"
                 : "use fewer ranks");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Refuses a grid that the memory or PETSc's indices cannot hold. */
static PetscErrorCode ClaimMemory(PetscInt dim, const PetscInt size[], PetscInt dof,
                                  double node_bytes)
{
  PetscFunctionBegin;
  MPI_Comm comm = PETSC_COMM_WORLD;
  PetscCheck(dim >= 1 && dim <= 3, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "A grid has 1 to 3 axes, not %" PetscInt_FMT, dim);
  char subject[128];
  PetscCall(PetscSNPrintf(subject, sizeof(subject), "A grid of %s nodes",
                          FsDescribeSize(dim, size).text));

  double nodes = 1;
  for (PetscInt a = 0; a < dim; a++) {
    PetscCheck(size[a] > 0, comm, PETSC_ERR_ARG_OUTOFRANGE, "%s is impossible: sizes are positive",
               subject);
    nodes *= (double)size[a];
  }
  PetscMPIInt ranks;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  PetscCall(FsCheckMemory(comm, nodes / ranks * node_bytes, subject));
  FsReserveHeap(nodes / ranks * node_bytes);
  PetscCheck(nodes * (double)dof < (double)PETSC_INT_MAX, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "%s is too large for this PETSc's indices; configure it --with-64-bit-indices",
             subject);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsCreateDMDA(PetscInt dim, const PetscInt size[], PetscInt dof, PetscReal vectors,
                            FsDMDAKind kind, DM *da)
{
  PetscFunctionBegin;
  MPI_Comm comm = PETSC_COMM_WORLD;
  PetscMPIInt ranks;
  PetscInt full[3], cuts[3];
  const size_t index_bytes = kind == FS_DMDA_FULL ? INDICES_A_NODE * sizeof(PetscInt) : 0;
  PetscCall(ClaimMemory(dim, size, dof,
                        vectors * (double)dof * sizeof(PetscScalar) + (double)index_bytes));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  for (PetscInt a = 0; a < 3; a++) full[a] = a < dim ? size[a] : 1;
  PetscCall(GetCuts(dim, full, ranks, cuts));

  PetscCall(DMDACreate(comm, da));
  PetscCall(DMSetDimension(*da, dim));
  PetscCall(DMDASetSizes(*da, full[0], full[1], full[2]));
  PetscCall(DMDASetNumProcs(*da, cuts[0], cuts[1], cuts[2]));
  PetscCall(DMDASetBoundaryType(*da, DM_BOUNDARY_PERIODIC,
                                dim > 1 ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE,
                                dim > 2 ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE));
  PetscCall(DMDASetDof(*da, dof));
  PetscCall(DMDASetStencilWidth(*da, 0));
  PetscBool view; /* a bare DMDA cannot describe itself */
  PetscCall(PetscOptionsHasName(NULL, NULL, "-dm_view", &view));
  PetscCall(kind == FS_DMDA_FULL || view ? DMSetUp(*da) : FsDMDASetUpBare(*da));
  if (dof == 1) PetscCall(DMViewFromOptions(*da, NULL, "-dm_view"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
