#include "grid/grid.h"

#include "base/arguments.h"

static const char AXIS_NAMES[] = "xyz";

static PetscErrorCode CheckIsDMDA(DM dm)
{
  PetscFunctionBegin;
  PetscBool is_dmda;
  DMType type;
  PetscCheck(dm, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "freespace needs a DMDA, but the DM is NULL");
  FS_CHECK_OBJECT(dm, DM_CLASSID, "DM");
  PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMDA, &is_dmda));
  PetscCall(DMGetType(dm, &type));
  PetscCheck(is_dmda, PetscObjectComm((PetscObject)dm), PETSC_ERR_ARG_WRONG,
             "freespace needs a DMDA, not a DM of type %s", type ? type : "(unset)");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank knows all the ranges, so all come to the same verdict without a message. */
static PetscErrorCode CheckOwnership(DM da, const FsGrid *grid)
{
  PetscFunctionBegin;
  const PetscInt *ranges[3];
  PetscCall(DMDAGetOwnershipRanges(da, &ranges[0], &ranges[1], &ranges[2]));
  for (PetscInt a = 0; a < PetscMin(grid->dim, 3); a++)
    for (PetscInt r = 0; ranges[a] && r < grid->ranks[a]; r++)
      PetscCheck(ranges[a][r] > 0, grid->comm, PETSC_ERR_ARG_SIZ,
                 "The DMDA gives rank %" PetscInt_FMT " along %c no nodes, and freespace needs at "
                 "least one on every rank; change the ownership ranges, or use fewer ranks",
                 r, AXIS_NAMES[a]);
  PetscCheck(grid->owned.count[0] > 0, grid->comm, PETSC_ERR_ARG_WRONGSTATE,
             "The DMDA has no nodes yet; call DMSetUp() first");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGridReadLayout(DM da, FsGrid *grid)
{
  PetscFunctionBegin;
  PetscCall(CheckIsDMDA(da));
  *grid = (FsGrid){.comm = PetscObjectComm((PetscObject)da)};
  PetscInt *size = grid->size, *ranks = grid->ranks;
  PetscInt *start = grid->owned.start, *count = grid->owned.count;
  DMBoundaryType boundary[3];
  PetscCall(DMDAGetInfo(da, &grid->dim, &size[0], &size[1], &size[2], &ranks[0], &ranks[1],
                        &ranks[2], &grid->dof, NULL, &boundary[0], &boundary[1], &boundary[2],
                        NULL));
  PetscCall(DMDAGetCorners(da, &start[0], &start[1], &start[2], &count[0], &count[1], &count[2]));
  PetscCall(CheckOwnership(da, grid));

  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(grid->comm, &rank));
  PetscInt rest = rank;
  for (PetscInt a = 0; a < 3; a++) {
    if (a >= grid->dim) {
      size[a] = ranks[a] = count[a] = 1;
      start[a] = 0;
    }
    grid->position[a] = rest % ranks[a];
    rest /= ranks[a];
    grid->dm_periodic[a] = (PetscBool)(a < grid->dim && boundary[a] == DM_BOUNDARY_PERIODIC);
    grid->spacing[a] = 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* DMRefine() leaves a wrong coordinate on the last node of a periodic axis, so it is not read. */
static PetscInt LastTrustedNode(const FsGrid *grid, PetscInt axis)
{
  return grid->size[axis] - (grid->dm_periodic[axis] && grid->size[axis] > 2 ? 2 : 1);
}

/* The spacing comes from the two ends of each axis: neighbours would lose digits. */
static PetscErrorCode ReadEnds(const PetscScalar x[], FsGrid *grid)
{
  PetscFunctionBegin;
  const FsBox *box = &grid->owned;
  const size_t step[3] = {1, (size_t)box->count[0], (size_t)box->count[0] * box->count[1]};
  PetscReal ends[3][2] = {{0}};
  for (PetscInt a = 0; a < grid->dim; a++) {
    if (box->start[(a + 1) % 3] || box->start[(a + 2) % 3]) continue;
    for (int end = 0; end < 2; end++) {
      const PetscInt local = (end ? LastTrustedNode(grid, a) : 0) - box->start[a];
      if (local >= 0 && local < box->count[a])
        ends[a][end] = PetscRealPart(x[local * step[a] * grid->dim + a]);
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, ends, 6, MPIU_REAL, MPI_SUM, grid->comm));
  for (PetscInt a = 0; a < grid->dim; a++) {
    grid->origin[a] = ends[a][0];
    grid->spacing[a] = (ends[a][1] - ends[a][0]) / LastTrustedNode(grid, a);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckUniform(const PetscScalar x[], const FsGrid *grid)
{
  PetscFunctionBegin;
  PetscReal deviation[3] = {0, 0, 0};
  const size_t length = (size_t)grid->owned.count[0];
  for (size_t row = 0; row < FsBoxVolume(&grid->owned); row += length) {
    PetscInt index[3] = {0, 0, 0};
    FsBoxNode(&grid->owned, row, index);
    for (size_t node = row; node < row + length; node++, index[0]++) {
      for (PetscInt a = 0; a < PetscMin(grid->dim, 3); a++) {
        if (index[a] > LastTrustedNode(grid, a)) continue;
        const PetscReal expected = grid->origin[a] + index[a] * grid->spacing[a];
        const PetscReal off = PetscAbsReal(PetscRealPart(x[node * grid->dim + a]) - expected);
        if (!(off <= deviation[a])) deviation[a] = isfinite(off) ? off : PETSC_MAX_REAL;
      }
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, deviation, 3, MPIU_REAL, MPI_MAX, grid->comm));
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal h = grid->spacing[a];
    PetscCheck(isfinite(h) && deviation[a] < PETSC_MAX_REAL, grid->comm, PETSC_ERR_ARG_WRONG,
               "The DMDA's %c coordinates are not all finite", AXIS_NAMES[a]);
    PetscCheck(h > 0, grid->comm, PETSC_ERR_ARG_WRONG,
               "The DMDA's %c coordinates must increase, but their spacing is %g", AXIS_NAMES[a],
               h);
    const PetscReal extent = PetscAbsReal(grid->origin[a]) + grid->size[a] * h;
    PetscCheck(deviation[a] <= 1e-9 * h + 64 * PETSC_MACHINE_EPSILON * extent, grid->comm,
               PETSC_ERR_ARG_WRONG,
               "The DMDA's %c coordinates are uneven: a node lies %.3g spacings off the uniform "
               "grid that freespace needs; use DMDASetUniformCoordinates()",
               AXIS_NAMES[a], deviation[a] / h);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCoordinates(Vec coordinates, PetscBool check, FsGrid *grid)
{
  PetscFunctionBegin;
  FsGrid layout = *grid;
  layout.dof = grid->dim;
  PetscCall(FsGridCheckVector(&layout, coordinates, "coordinate"));
  const PetscScalar *x;
  PetscCall(VecGetArrayRead(coordinates, &x));
  PetscErrorCode status = ReadEnds(x, grid);
  if (!status && check) status = CheckUniform(x, grid);
  PetscCall(VecRestoreArrayRead(coordinates, &x));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGridRead(DM da, const PetscReal spacing[], FsGrid *grid)
{
  PetscFunctionBegin;
  PetscCall(FsGridReadLayout(da, grid));
  for (PetscInt a = 0; a < grid->dim; a++) {
    PetscCheck(grid->size[a] > 1 || grid->dim > 1, grid->comm, PETSC_ERR_ARG_SIZ,
               "The grid has one node; it needs at least two");
    PetscCheck(grid->size[a] > 1, grid->comm, PETSC_ERR_ARG_SIZ,
               "The %c axis has one node, which cannot resolve a density; use a %" PetscInt_FMT
               "D grid",
               AXIS_NAMES[a], grid->dim - 1);
  }
  Vec coordinates;
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCheck(coordinates || spacing, grid->comm, PETSC_ERR_ARG_WRONGSTATE,
             "The DMDA has no coordinates, so the spacing is unknown; call "
             "DMDASetUniformCoordinates() or give -mat_freespace_spacing");
  if (coordinates) PetscCall(ReadCoordinates(coordinates, (PetscBool)!spacing, grid));
  for (PetscInt a = 0; a < grid->dim; a++) {
    if (spacing) grid->spacing[a] = spacing[a];
    /* The kernels raise lengths to powers, which must stay within double precision. */
    PetscCheck(grid->spacing[a] >= 1e-40 && grid->spacing[a] <= 1e40, grid->comm,
               PETSC_ERR_ARG_OUTOFRANGE,
               "The spacing along %c is %g, outside 1e-40 to 1e40; use another unit of length",
               AXIS_NAMES[a], grid->spacing[a]);
    const PetscInt cells = grid->size[a] - (coordinates && !grid->dm_periodic[a]);
    if (!coordinates) grid->origin[a] = -0.5 * cells * grid->spacing[a];
    grid->center[a] = grid->origin[a] + 0.5 * cells * grid->spacing[a];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

FsBox FsGridPencil(const FsGrid *grid, PetscInt axis)
{
  const PetscInt inner = axis == 0 ? 1 : 0, outer = axis == 2 ? 1 : 2;
  FsBox lines = grid->owned;
  lines.start[axis] = 0;
  lines.count[axis] = grid->size[axis];
  /* Cut the slower axis, which keeps runs long, unless it is too short to share evenly. */
  const PetscInt parts = grid->ranks[axis];
  const PetscBool even = (PetscBool)(lines.count[outer] % parts == 0 ||
                                     lines.count[outer] >= PetscMin(8 * parts, lines.count[inner]));
  return FsBoxSplit(lines, even ? outer : inner, parts, grid->position[axis]);
}

/* Equal local sizes can hide other axis lengths or cuts, which only the vector's own DMDA shows. */
static PetscErrorCode HasSameLayout(const FsGrid *grid, Vec vector, int *same)
{
  PetscFunctionBegin;
  PetscInt local;
  PetscCall(VecGetLocalSize(vector, &local));
  *same = (size_t)local == FsBoxVolume(&grid->owned) * (size_t)grid->dof;

  DM dm;
  PetscBool is_dmda = PETSC_FALSE;
  PetscCall(VecGetDM(vector, &dm));
  if (dm) PetscCall(PetscObjectTypeCompare((PetscObject)dm, DMDA, &is_dmda));
  if (is_dmda) {
    FsGrid other;
    PetscCall(FsGridReadLayout(dm, &other));
    for (int a = 0; a < 3; a++)
      if (other.owned.start[a] != grid->owned.start[a] ||
          other.owned.count[a] != grid->owned.count[a])
        *same = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGridCheckVector(const FsGrid *grid, Vec vector, const char name[])
{
  PetscFunctionBegin;
  int same = 0;
  PetscCheck(vector, grid->comm, PETSC_ERR_ARG_NULL, "The %s vector is NULL", name);
  FS_CHECK_OBJECT(vector, VEC_CLASSID, "Vec");
  PetscCall(HasSameLayout(grid, vector, &same));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &same, 1, MPI_INT, MPI_MIN, grid->comm));
  PetscCheck(same, grid->comm, PETSC_ERR_ARG_INCOMP,
             "The %s vector has another layout than the DMDA of %" PetscInt_FMT " x %" PetscInt_FMT
             " x %" PetscInt_FMT " nodes with dof %" PetscInt_FMT
             "; create it with DMCreateGlobalVector() on that DMDA",
             name, grid->size[0], grid->size[1], grid->size[2], grid->dof);
  PetscFunctionReturn(PETSC_SUCCESS);
}
