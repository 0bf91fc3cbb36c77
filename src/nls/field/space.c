#include "nls/field/space.h"

FsNLSLog fs_nls_log;

struct FsSpare {
  PetscReal *array;
  size_t count;
  PetscBool lent;
  FsSpare *next;
};

PetscErrorCode FsSpaceSetDM(FsSpace *space, DM da)
{
  PetscFunctionBegin;
  PetscCheck(!space->da, space->comm, PETSC_ERR_ARG_WRONGSTATE,
             "The NLS has a grid already; create another NLS for another grid");
  PetscCall(FsGridReadLayout(da, &space->grid));
  PetscCheck(space->grid.dof == 1, space->comm, PETSC_ERR_ARG_WRONG,
             "The DMDA must have dof 1, not %" PetscInt_FMT
             "; NLSCreateWaveFunction() makes the complex vectors",
             space->grid.dof);
  int same;
  PetscCallMPI(MPI_Comm_compare(space->comm, space->grid.comm, &same));
  PetscCheck(same == MPI_IDENT || same == MPI_CONGRUENT, space->comm, PETSC_ERR_ARG_NOTSAMECOMM,
             "The NLS and its DMDA must have the same communicator");
  PetscCall(MatCreateFreeSpace(da, &space->convolution));
  PetscCall(PetscObjectReference((PetscObject)da));
  space->da = da;
  space->nodes = FsBoxVolume(&space->grid.owned);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyTransforms(FsSpace *space)
{
  PetscFunctionBegin;
  PetscCall(FsFourierDestroy(&space->fourier[FS_FIELD_REAL]));
  PetscCall(FsFourierDestroy(&space->fourier[FS_FIELD_COMPLEX]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSpaceDestroy(FsSpace *space)
{
  PetscFunctionBegin;
  for (FsSpare *spare = space->spares; spare; spare = spare->next) spare->lent = PETSC_FALSE;
  PetscCall(FsSpaceTrim(space, 0));
  PetscCall(DestroyTransforms(space));
  PetscCall(DMDestroy(&space->wave_da));
  PetscCall(MatDestroy(&space->convolution));
  PetscCall(DMDestroy(&space->da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSpaceRequireDM(const FsSpace *space)
{
  PetscFunctionBegin;
  PetscCheck(space->da, space->comm, PETSC_ERR_ARG_WRONGSTATE,
             "The NLS has no grid yet; call NLSSetDM() first");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadGrid(FsSpace *space)
{
  PetscFunctionBegin;
  PetscReal spacing[3] = {0, 0, 0};
  FreeSpaceBoundary boundary[3] = {FREESPACE_BOUNDARY_FREE};
  FsGrid grid;
  FsTuning tuning = space->tuning;
  PetscCall(MatFreeSpaceGetSpacing(space->convolution, spacing));
  PetscCall(MatFreeSpaceGetBoundary(space->convolution, boundary));
  PetscCall(MatFreeSpaceGetThreads(space->convolution, &tuning.threads));
  PetscCall(MatFreeSpaceGetPlanner(space->convolution, &tuning.planner));
  PetscCall(FsGridRead(space->da, spacing[0] > 0 ? spacing : NULL, &grid));

  PetscBool replan = (PetscBool)(tuning.threads != space->tuning.threads ||
                                 tuning.planner != space->tuning.planner);
  PetscBool moved = (PetscBool)(space->revision == 0);
  for (PetscInt a = 0; a < grid.dim; a++) {
    grid.wraps[a] = (PetscBool)(boundary[a] == FREESPACE_BOUNDARY_PERIODIC);
    if (grid.spacing[a] != space->grid.spacing[a]) replan = PETSC_TRUE;
    if (grid.origin[a] != space->grid.origin[a] || grid.wraps[a] != space->periodic[a])
      moved = PETSC_TRUE;
    space->periodic[a] = grid.wraps[a];
  }
  if (replan) PetscCall(DestroyTransforms(space));
  if (replan || moved) space->revision++;
  space->grid = grid;
  space->tuning = tuning;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSpaceUpdate(FsSpace *space)
{
  PetscFunctionBegin;
  FsOperatorStatus status;
  PetscCall(FsSpaceRequireDM(space));
  PetscCall(FsOperatorGetStatus(space->convolution, &status));
  if (space->revision == 0 || status.state != space->status.state) PetscCall(ReadGrid(space));
  space->status = status;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSpaceIntegrate(const FsSpace *space, PetscInt count, PetscReal sums[])
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, (int)count, MPIU_REAL, MPI_SUM, space->comm));
  for (PetscInt i = 0; i < count; i++) sums[i] *= FsGridCellVolume(&space->grid);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSpaceGetFourier(FsSpace *space, FsFieldKind kind, FsFourier **fourier)
{
  PetscFunctionBegin;
  const FsLattice lattice = FsPeriodicLattice(&space->grid);
  if (!space->fourier[kind])
    PetscCall(FsFourierCreate(&space->grid, &lattice, kind, space->tuning, &space->fourier[kind]));
  *fourier = space->fourier[kind];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSpaceBorrow(FsSpace *space, size_t count, PetscReal **array)
{
  PetscFunctionBegin;
  FsSpare *spare = space->spares;
  while (spare && (spare->lent || spare->count != count)) spare = spare->next;
  if (!spare) {
    PetscCall(FsAllocate(count, array));
    PetscCall(PetscNew(&spare));
    *spare = (FsSpare){.array = *array, .count = count, .next = space->spares};
    space->spares = spare;
  }
  spare->lent = PETSC_TRUE;
  *array = spare->array;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSpaceReturn(FsSpace *space, PetscReal **array)
{
  PetscFunctionBegin;
  if (!*array) PetscFunctionReturn(PETSC_SUCCESS);
  FsSpare *spare = space->spares;
  while (spare && spare->array != *array) spare = spare->next;
  PetscCheck(spare && spare->lent, PETSC_COMM_SELF, PETSC_ERR_PLIB, "The array was not borrowed");
  spare->lent = PETSC_FALSE;
  *array = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSpaceTrim(FsSpace *space, size_t kept)
{
  PetscFunctionBegin;
  for (FsSpare **link = &space->spares; *link;) {
    FsSpare *spare = *link;
    if (spare->lent || spare->count <= kept) {
      if (!spare->lent) kept -= spare->count;
      link = &spare->next;
      continue;
    }
    *link = spare->next;
    PetscCall(FsFree(&spare->array));
    PetscCall(PetscFree(spare));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
