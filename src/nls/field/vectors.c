#include "nls/field/vectors.h"

#include "base/arguments.h"

PetscErrorCode FsSpaceCreateWave(FsSpace *space, PetscInt components, Vec *vector)
{
  PetscFunctionBegin;
  const PetscInt dof = components * 2 / FS_SCALAR_REALS;
  PetscCall(FsSpaceRequireDM(space));
  /* A compatible DMDA keeps the coordinates that it was made with. */
  Vec coordinates[2] = {NULL, NULL};
  PetscBool current = PETSC_FALSE;
  PetscCall(DMGetCoordinates(space->da, &coordinates[0]));
  if (space->wave_da) {
    PetscInt made_dof;
    PetscCall(DMDAGetDof(space->wave_da, &made_dof));
    PetscCall(DMGetCoordinates(space->wave_da, &coordinates[1]));
    current = (PetscBool)(made_dof == dof && coordinates[0] == coordinates[1]);
  }
  if (!current) {
    PetscCall(DMDestroy(&space->wave_da));
    PetscCall(DMDACreateCompatibleDMDA(space->da, dof, &space->wave_da));
  }
  PetscCall(DMCreateGlobalVector(space->wave_da, vector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSpaceCheckVector(const FsSpace *space, PetscInt components, Vec vector,
                                  const char name[], PetscInt *parts)
{
  PetscFunctionBegin;
  FsGrid layout = space->grid;
  PetscInt size;
  PetscCheck(vector, space->comm, PETSC_ERR_ARG_NULL, "The %s vector is NULL", name);
  FS_CHECK_OBJECT(vector, VEC_CLASSID, "Vec");
  PetscCall(VecGetSize(vector, &size));
  const double values = (double)components * layout.size[0] * layout.size[1] * layout.size[2];
  layout.dof = FS_SCALAR_REALS == 1 && size == 2 * values ? 2 * components : components;
  PetscCall(FsGridCheckVector(&layout, vector, name));
  *parts = FsGridFields(&layout) / components;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The reals of a component at a node, in a checked vector. */
static PetscErrorCode CountParts(const FsSpace *space, PetscInt components, Vec vector,
                                 PetscInt *parts)
{
  PetscFunctionBegin;
  PetscInt local;
  PetscCall(VecGetLocalSize(vector, &local));
  *parts = (PetscInt)((size_t)local * FS_SCALAR_REALS / (space->nodes * (size_t)components));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Values of `parts` reals, `stride` reals apart. */
typedef struct {
  PetscReal *values;
  size_t parts, stride;
} Strided;

static void CopyStrided(size_t count, Strided from, Strided to)
{
  for (size_t i = 0; i < count; i++) {
    const PetscReal *in = from.values + i * from.stride;
    PetscReal *out = to.values + i * to.stride;
    out[0] = in[0];
    if (to.parts == 2) out[1] = from.parts == 2 ? in[1] : 0;
  }
}

static Strided InField(FsField field, PetscInt j)
{
  return (Strided){FsFieldAt(field, j, 0), (size_t)field.parts, (size_t)field.parts};
}

static Strided InVector(const PetscScalar array[], PetscInt components, PetscInt parts, PetscInt j)
{
  return (Strided){(PetscReal *)array + (size_t)j * (size_t)parts, (size_t)parts,
                   (size_t)parts * (size_t)components};
}

PetscErrorCode FsFieldRead(Vec vector, FsField field)
{
  PetscFunctionBegin;
  const PetscScalar *array;
  PetscInt parts = 1;
  PetscCall(CountParts(field.space, field.components, vector, &parts));
  PetscCall(VecGetArrayRead(vector, &array));
  for (PetscInt j = 0; j < field.components; j++)
    CopyStrided(field.space->nodes, InVector(array, field.components, parts, j), InField(field, j));
  PetscCall(VecRestoreArrayRead(vector, &array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFieldWrite(FsField field, Vec vector)
{
  PetscFunctionBegin;
  PetscScalar *array;
  PetscInt parts = 1;
  PetscCall(CountParts(field.space, field.components, vector, &parts));
  PetscCall(VecGetArrayWrite(vector, &array));
  for (PetscInt j = 0; j < field.components; j++)
    CopyStrided(field.space->nodes, InField(field, j), InVector(array, field.components, parts, j));
  PetscCall(VecRestoreArrayWrite(vector, &array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFieldOpen(FsSpace *space, PetscInt components, Vec vector, FsAccess access,
                           FsField *field)
{
  PetscFunctionBegin;
  PetscInt parts = 1;
  PetscScalar *array;
  PetscCall(CountParts(space, components, vector, &parts));
  if (components > 1) {
    PetscCall(FsFieldGet(space, components, parts, field));
    if (access & FS_READ) PetscCall(FsFieldRead(vector, *field));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (access == FS_READ) PetscCall(VecGetArrayRead(vector, (const PetscScalar **)&array));
  else if (access == FS_WRITE) PetscCall(VecGetArrayWrite(vector, &array));
  else PetscCall(VecGetArray(vector, &array));
  *field = (FsField){space, 1, parts, (PetscReal *)array};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFieldClose(Vec vector, FsAccess access, FsField *field)
{
  PetscFunctionBegin;
  PetscScalar *array = (PetscScalar *)field->values;
  if (field->components > 1) {
    if (access & FS_WRITE) PetscCall(FsFieldWrite(*field, vector));
    PetscCall(FsFieldsRestore(1, field));
  } else if (access == FS_READ) {
    PetscCall(VecRestoreArrayRead(vector, (const PetscScalar **)&array));
  } else if (access == FS_WRITE) {
    PetscCall(VecRestoreArrayWrite(vector, &array));
  } else {
    PetscCall(VecRestoreArray(vector, &array));
  }
  field->values = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of one component. Only a multiple of a real field has |∫ψ²| = ∫|ψ|². */
static PetscErrorCode TakeModulus(FsField psi, PetscReal out[], PetscBool *had_phase)
{
  PetscFunctionBegin;
  enum { PHASE_RE, PHASE_IM, SQUARE_RE, SQUARE_IM, MASS, SUMS };
  const size_t nodes = psi.space->nodes;
  PetscReal sums[SUMS] = {0}, peak;
  PetscCall(FsFieldPeak(psi, &peak));
  for (size_t i = 0; i < nodes; i++) {
    const PetscReal re = psi.values[2 * i], im = psi.values[2 * i + 1];
    const PetscReal density = re * re + im * im;
    sums[PHASE_RE] += density / peak * re;
    sums[PHASE_IM] += density / peak * im;
    sums[SQUARE_RE] += re * re - im * im;
    sums[SQUARE_IM] += 2 * re * im;
    sums[MASS] += density;
  }
  PetscCall(FsSpaceIntegrate(psi.space, SUMS, sums));
  if (had_phase && hypot(sums[SQUARE_RE], sums[SQUARE_IM]) < (1 - 1e-8) * sums[MASS])
    *had_phase = PETSC_TRUE;
  for (size_t i = 0; i < nodes; i++) {
    const PetscReal re = psi.values[2 * i], im = psi.values[2 * i + 1];
    const PetscReal density = re * re + im * im;
    const PetscReal aligned = sums[PHASE_RE] * re + sums[PHASE_IM] * im;
    out[i] = aligned < 0 && density < 1e-3 * peak ? -sqrt(density) : sqrt(density);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFieldReadModulus(Vec vector, FsField field, PetscBool *had_phase)
{
  PetscFunctionBegin;
  FsField whole;
  if (had_phase) *had_phase = PETSC_FALSE;
  PetscCall(FsFieldGet(field.space, field.components, 2, &whole));
  PetscCall(FsFieldRead(vector, whole));
  for (PetscInt j = 0; j < field.components; j++)
    PetscCall(TakeModulus(FsFieldComponent(whole, j), FsFieldAt(field, j, 0), had_phase));
  PetscCall(FsFieldsRestore(1, &whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFieldToEntries(FsField field, Vec vector)
{
  PetscFunctionBegin;
  PetscScalar *array;
  PetscCall(VecGetArrayWrite(vector, &array));
  for (size_t i = 0, size = FsFieldSize(field); i < size; i++) array[i] = field.values[i];
  PetscCall(VecRestoreArrayWrite(vector, &array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFieldFromEntries(Vec vector, FsField field)
{
  PetscFunctionBegin;
  const PetscScalar *array;
  PetscCall(VecGetArrayRead(vector, &array));
  for (size_t i = 0, size = FsFieldSize(field); i < size; i++)
    field.values[i] = PetscRealPart(array[i]);
  PetscCall(VecRestoreArrayRead(vector, &array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The imaginary parts are mostly zero, and are then skipped. */
static PetscErrorCode ApplyToParts(const FsMap *map, const PetscReal from[], PetscReal to[])
{
  PetscFunctionBegin;
  PetscReal *in, *out;
  PetscCall(FsSpaceBorrow(map->space, map->rows, &in));
  PetscCall(FsSpaceBorrow(map->space, map->rows, &out));
  for (size_t part = 0; part < 2; part++) {
    int nonzero = 0;
    for (size_t i = 0; i < map->rows; i++) {
      in[i] = from[2 * i + part];
      nonzero |= in[i] != 0;
    }
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &nonzero, 1, MPI_INT, MPI_MAX, map->space->comm));
    if (nonzero) PetscCall(map->apply(map->context, in, out));
    for (size_t i = 0; i < map->rows; i++) to[2 * i + part] = nonzero ? out[i] : 0;
  }
  PetscCall(FsSpaceReturn(map->space, &in));
  PetscCall(FsSpaceReturn(map->space, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyMap(const FsMap *map, Vec x, Vec y)
{
  PetscFunctionBegin;
  const PetscScalar *in;
  PetscScalar *out;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  if (FS_SCALAR_REALS == 2) PetscCall(ApplyToParts(map, (const PetscReal *)in, (PetscReal *)out));
  else PetscCall(map->apply(map->context, (const PetscReal *)in, (PetscReal *)out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MatMult_Map(Mat shell, Vec x, Vec y)
{
  PetscFunctionBegin;
  FsMap *map;
  PetscCall(MatShellGetContext(shell, &map));
  PetscCall(ApplyMap(map, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApply_Map(PC shell, Vec x, Vec y)
{
  PetscFunctionBegin;
  FsMap *map;
  PetscCall(PCShellGetContext(shell, &map));
  PetscCall(ApplyMap(map, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMapCreateMat(FsMap *map, Mat *shell)
{
  PetscFunctionBegin;
  const PetscInt rows = (PetscInt)map->rows;
  PetscCall(
      MatCreateShell(map->space->comm, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, map, shell));
  PetscCall(MatShellSetOperation(*shell, MATOP_MULT, FS_OPERATION(MatMult_Map)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMapSetPC(FsMap *map, KSP ksp)
{
  PetscFunctionBegin;
  PC pc;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetName(pc, "freespace's, by Fourier transform"));
  PetscCall(PCShellSetContext(pc, map));
  PetscCall(PCShellSetApply(pc, PCApply_Map));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsReassemble(Mat jacobian, Mat shell)
{
  PetscFunctionBegin;
  const Mat matrices[2] = {shell, jacobian};
  for (int i = 0; i < (jacobian == shell ? 1 : 2); i++) {
    PetscCall(MatAssemblyBegin(matrices[i], MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(matrices[i], MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
