#include "pc/probe.h"

/* The factors that are constant on a row of nodes along x. */
typedef struct {
  PetscInt j, k;
  PetscReal sine, sign_y, sign_z;
  size_t start; /* its first entry in a vector */
} Row;

static PetscInt RowCount(const FsProbe *probe)
{
  return probe->grid->owned.count[1] * probe->grid->owned.count[2];
}

static Row RowOf(const FsProbe *probe, PetscInt r)
{
  const PetscInt *count = probe->grid->owned.count, j = r % count[1], k = r / count[1];
  return (Row){.j = j,
               .k = k,
               .sine = probe->sine[1][j] * probe->sine[2][k],
               .sign_y = probe->sign[1][j],
               .sign_z = probe->sign[2][k],
               .start = (size_t)r * count[0] * probe->grid->dof + probe->component};
}

static PetscBool Alternates(const FsProbe *probe, PetscInt axis)
{
  return (PetscBool)(axis < probe->grid->dim && probe->box.intervals[axis] > 2);
}

PetscErrorCode FsProbeCreate(const FsGrid *grid, PetscInt component, const FsSineBox *box,
                             const PetscInt mode[3], FsProbe *probe)
{
  PetscFunctionBegin;
  *probe = (FsProbe){.grid = grid, .component = component, .box = *box};
  for (PetscInt a = 0; a < 3; a++) {
    const PetscInt count = grid->owned.count[a];
    PetscCall(PetscMalloc2(count, &probe->sine[a], count, &probe->sign[a]));
    for (PetscInt i = 0; i < count; i++) probe->sine[a][i] = probe->sign[a][i] = 1;
    for (PetscInt i = 0; i < count && a < grid->dim; i++) {
      const PetscInt64 M = box->intervals[a], j = box->offset[a] + grid->owned.start[a] + i;
      const PetscInt64 phase = mode[a] * j % (2 * M), folded = PetscMin(phase % M, M - phase % M);
      probe->sine[a][i] = (phase < M ? 1 : -1) * sin(PETSC_PI * folded / M);
      if (Alternates(probe, a) && j % 2) probe->sign[a][i] = -1;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsProbeDestroy(FsProbe *probe)
{
  PetscFunctionBegin;
  for (int a = 0; a < 3; a++) PetscCall(PetscFree2(probe->sine[a], probe->sign[a]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsProbeFill(const FsProbe *probe, const PetscReal amplitude[FS_PROBE_MODES], Vec x)
{
  PetscFunctionBegin;
  const size_t dof = (size_t)probe->grid->dof;
  PetscScalar *values;
  if (dof > 1) PetscCall(VecZeroEntries(x));
  PetscCall(VecGetArray(x, &values));
  for (PetscInt r = 0; r < RowCount(probe); r++) {
    const Row row = RowOf(probe, r);
    const PetscReal even = amplitude[FS_SMOOTH] + amplitude[FS_ROUGH_Y] * row.sign_y +
                           amplitude[FS_ROUGH_Z] * row.sign_z;
    const PetscReal odd = amplitude[FS_ROUGH_X] + amplitude[FS_CHECKERED] * row.sign_y * row.sign_z;
    for (PetscInt i = 0; i < probe->grid->owned.count[0]; i++)
      values[row.start + i * dof] = row.sine * probe->sine[0][i] * (even + odd * probe->sign[0][i]);
  }
  PetscCall(VecRestoreArray(x, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsProbeProject(const FsProbe *probe, Vec y, PetscScalar amplitude[FS_CHECKERED])
{
  PetscFunctionBegin;
  const FsGrid *grid = probe->grid;
  const PetscScalar *values;
  for (int m = 0; m < FS_CHECKERED; m++) amplitude[m] = 0;
  PetscCall(VecGetArrayRead(y, &values));
  for (PetscInt r = 0; r < RowCount(probe); r++) {
    const Row row = RowOf(probe, r);
    PetscScalar even = 0, odd = 0;
    for (PetscInt i = 0; i < grid->owned.count[0]; i++) {
      const PetscScalar term = values[row.start + (size_t)i * grid->dof] * probe->sine[0][i];
      even += term;
      odd += term * probe->sign[0][i];
    }
    amplitude[FS_SMOOTH] += row.sine * even;
    amplitude[FS_ROUGH_X] += row.sine * odd;
    amplitude[FS_ROUGH_Y] += row.sine * row.sign_y * even;
    amplitude[FS_ROUGH_Z] += row.sine * row.sign_z * even;
  }
  PetscCall(VecRestoreArrayRead(y, &values));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, amplitude, FS_CHECKERED, MPIU_SCALAR, MPIU_SUM, grid->comm));

  PetscReal norm = 1; /* Σ u² */
  for (PetscInt a = 0; a < grid->dim; a++) norm *= 0.5 * probe->box.intervals[a];
  for (int m = 0; m < FS_CHECKERED; m++)
    amplitude[m] = m == FS_SMOOTH || Alternates(probe, m - FS_ROUGH_X) ? amplitude[m] / norm : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A node on several faces counts for none: it cannot tell them apart. */
static void MarkFace(const FsProbe *probe, const PetscInt index[3], int faces[6])
{
  int face = 0, count = 0;
  for (int a = 0; a < probe->grid->dim; a++) {
    if (probe->sine[a][index[a]] != 0) continue;
    face = 2 * a + (probe->box.offset[a] + probe->grid->owned.start[a] + index[a] > 0);
    count++;
  }
  if (count == 1) faces[face] = 1;
}

PetscErrorCode FsProbeCompare(const FsProbe *probe, Vec y,
                              const PetscScalar amplitude[FS_CHECKERED], PetscBool *matches,
                              PetscBool nonzero_face[3][2])
{
  PetscFunctionBegin;
  enum { DIFFERS = 6 };
  const FsGrid *grid = probe->grid;
  int found[DIFFERS + 1] = {0};
  PetscReal bound = 0;
  for (int m = 0; m < FS_CHECKERED; m++) bound += FS_PROBE_TOLERANCE * PetscAbsScalar(amplitude[m]);
  const PetscScalar *values;
  PetscCall(VecGetArrayRead(y, &values));
  for (PetscInt r = 0; r < RowCount(probe); r++) {
    const Row row = RowOf(probe, r);
    const PetscScalar even = amplitude[FS_SMOOTH] + amplitude[FS_ROUGH_Y] * row.sign_y +
                             amplitude[FS_ROUGH_Z] * row.sign_z;
    for (PetscInt i = 0; i < grid->owned.count[0]; i++) {
      const PetscScalar value = values[row.start + (size_t)i * grid->dof];
      const PetscReal u = row.sine * probe->sine[0][i];
      const PetscScalar expected = u * (even + amplitude[FS_ROUGH_X] * probe->sign[0][i]);
      if (u != 0) found[DIFFERS] |= PetscAbsScalar(value - expected) > bound;
      else if (PetscAbsScalar(value) > 0) MarkFace(probe, (PetscInt[]){i, row.j, row.k}, found);
    }
  }
  PetscCall(VecRestoreArrayRead(y, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, found, DIFFERS + 1, MPI_INT, MPI_MAX, grid->comm));
  *matches = (PetscBool)!found[DIFFERS];
  for (int face = 0; face < 6; face++) nonzero_face[face / 2][face % 2] = (PetscBool)found[face];
  PetscFunctionReturn(PETSC_SUCCESS);
}
