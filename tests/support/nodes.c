#include "support/nodes.h"

#include <string.h>

PetscErrorCode PeriodicCreate(const TestGrid *grid, Fixture *fixture)
{
  PetscFunctionBegin;
  FreeSpaceBoundary boundary[3];
  PetscCall(FixtureCreate(grid, fixture));
  for (int a = 0; a < 3; a++) {
    boundary[a] = grid->wraps[a] ? FREESPACE_BOUNDARY_PERIODIC : FREESPACE_BOUNDARY_FREE;
    for (PetscInt g = 0; grid->wraps[a] && g < fixture->count; g++) {
      fixture->density[g].width[a] = 2.8 * grid->spacing[a];
      fixture->density[g].center[a] =
          grid->center[a] + (g % 2 ? 0.13 : 0.48) * grid->size[a] * grid->spacing[a];
    }
  }
  PetscCall(MatFreeSpaceSetBoundary(fixture->A, boundary));
  PetscCall(FixtureSetDensity(fixture, fixture->count, fixture->density));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SetOptions(Mat A, const char words[])
{
  PetscFunctionBegin;
  char name[96] = "-mat_freespace_", value[96];
  const size_t prefix = strlen(name);
  for (int used; sscanf(words, "%63s %95s%n", name + prefix, value, &used) == 2; words += used) {
    PetscCall(PetscOptionsSetValue(NULL, name, value));
    const PetscErrorCode status = MatSetFromOptions(A);
    PetscCall(PetscOptionsClearValue(NULL, name));
    PetscCall(status);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The indices of the node at a place in this rank's array. */
static void Locate(const PetscInt start[3], const PetscInt count[3], PetscInt place,
                   PetscInt node[3])
{
  for (int a = 0; a < 3; a++) {
    node[a] = start[a] + place % count[a];
    place /= count[a];
  }
}

static PetscErrorCode Corners(Vec vector, PetscInt start[3], PetscInt count[3])
{
  PetscFunctionBegin;
  DM da;
  PetscCall(VecGetDM(vector, &da));
  PetscCall(DMDAGetCorners(da, &start[0], &start[1], &start[2], &count[0], &count[1], &count[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FillNodes(Vec vector, NodeFn *function, const void *context)
{
  PetscFunctionBegin;
  PetscInt start[3] = {0}, count[3] = {0}, node[3];
  PetscScalar *values;
  PetscCall(Corners(vector, start, count));
  PetscCall(VecGetArray(vector, &values));
  for (PetscInt place = 0; place < count[0] * count[1] * count[2]; place++) {
    Locate(start, count, place, node);
    values[place] = function(node, context);
  }
  PetscCall(VecRestoreArray(vector, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GatherField(const TestGrid *grid, Vec vector, WholeField *field)
{
  PetscFunctionBegin;
  PetscInt start[3] = {0}, count[3] = {0}, node[3], *n = field->size;
  const PetscScalar *values;
  for (int a = 0; a < 3; a++) n[a] = a < grid->dim ? grid->size[a] : 1;
  PetscCall(PetscCalloc1(n[0] * n[1] * n[2], &field->values));
  PetscCall(Corners(vector, start, count));
  PetscCall(VecGetArrayRead(vector, &values));
  for (PetscInt place = 0; place < count[0] * count[1] * count[2]; place++) {
    Locate(start, count, place, node);
    field->values[node[0] + n[0] * (node[1] + n[1] * node[2])] = PetscRealPart(values[place]);
  }
  PetscCall(VecRestoreArrayRead(vector, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, field->values, (int)(n[0] * n[1] * n[2]), MPIU_REAL,
                             MPI_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MiddleValue(const TestGrid *grid, Vec vector, PetscReal *value)
{
  PetscFunctionBegin;
  WholeField field;
  PetscCall(GatherField(grid, vector, &field));
  *value =
      FieldAt(&field, (const PetscInt[]){field.size[0] / 2, field.size[1] / 2, field.size[2] / 2});
  PetscCall(PetscFree(field.values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
