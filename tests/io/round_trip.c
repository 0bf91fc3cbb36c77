/* Every readable format, written on all ranks and read on one, and the other way round. Each real
   is a function of its indices alone, so a swapped axis or a misplaced slab shows. */
// test: ranks=1,3 quick
// test: ranks=4 -cuts 2,2,1
// test: ranks=2 -large
#include "io/io.h"
#include "support/check.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  PetscInt dim, size[3], values;
  FsValueKind kind;
} Shape;

static const char *const EXTENSIONS[] = {"npy", "BIN",
#if defined(PETSC_HAVE_HDF5)
                                         "h5",
#endif
                                         "Cube", NULL};

static PetscReal Entry(const PetscInt index[3], PetscInt value, int part)
{
  const double phase =
      (double)(index[0] + 1009 * index[1] + 7919 * index[2]) + 0.3 * (double)value + 0.1 * part;
  return ldexp(sin(phase), index[0] < 7 ? (int)index[0] * 150 - 500 : 0);
}

/* Values `first` on, as many as the shape has; `parts` of each are not zero. */
static PetscErrorCode CreateField(MPI_Comm comm, const Shape *shape, PetscInt first, int parts,
                                  Vec *field)
{
  PetscFunctionBeginUser;
  PetscInt cuts[3] = {PETSC_DECIDE, PETSC_DECIDE, PETSC_DECIDE}, count = 3, start[3], width[3],
           i[3];
  if (comm == PETSC_COMM_WORLD && shape->dim == 3)
    PetscCall(PetscOptionsGetIntArray(NULL, NULL, "-cuts", cuts, &count, NULL));
  DM da;
  PetscCall(DMDACreate(comm, &da));
  PetscCall(DMSetDimension(da, shape->dim));
  PetscCall(DMDASetSizes(da, shape->size[0], shape->size[1], shape->size[2]));
  PetscCall(DMDASetNumProcs(da, cuts[0], cuts[1], cuts[2]));
  PetscCall(DMDASetDof(da, FsDof(shape->values, shape->kind)));
  PetscCall(DMDASetStencilWidth(da, 0));
  PetscCall(DMSetUp(da));
  PetscCall(DMCreateGlobalVector(da, field));
  PetscCall(DMDAGetCorners(da, &start[0], &start[1], &start[2], &width[0], &width[1], &width[2]));
  PetscCall(DMDestroy(&da));

  PetscScalar *array;
  PetscCall(VecGetArray(*field, &array));
  PetscReal *real = (PetscReal *)array;
  const int stored = shape->kind == FS_COMPLEX_VALUES || PetscDefined(USE_COMPLEX) ? 2 : 1;
  for (i[2] = start[2]; i[2] < start[2] + width[2]; i[2]++)
    for (i[1] = start[1]; i[1] < start[1] + width[1]; i[1]++)
      for (i[0] = start[0]; i[0] < start[0] + width[0]; i[0]++)
        for (PetscInt v = 0; v < shape->values; v++)
          for (int p = 0; p < stored; p++) *real++ = p < parts ? Entry(i, first + v, p) : 0;
  PetscCall(VecRestoreArray(*field, &array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int Parts(const Shape *shape)
{
  return shape->kind == FS_COMPLEX_VALUES ? 2 : 1;
}

static PetscErrorCode Write(MPI_Comm comm, const Shape *shape, const char path[])
{
  PetscFunctionBeginUser;
  const FsHeader header = {.dim = shape->dim,
                           .size = {shape->size[0], shape->size[1], shape->size[2]},
                           .values = shape->values,
                           .kind = shape->kind,
                           .has_spacing = PETSC_TRUE,
                           .spacing = {0.25, 1.0 / 3, 0.7},
                           .has_origin = PETSC_TRUE,
                           .origin = {-1, 0.1, 1e3}};
  Vec field;
  PetscCall(CreateField(comm, shape, 0, Parts(shape), &field));
  PetscCall(FsCheckFieldOutput(comm, path, &header));
  PetscCall(FsWriteField(path, &header, field));
  PetscCall(VecDestroy(&field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads the values from `first` on as complex or real ones, and compares them bit for bit. */
static PetscErrorCode Read(MPI_Comm comm, Shape shape, PetscInt first, FsValueKind kind,
                           const char path[], PetscBool *good)
{
  PetscFunctionBeginUser;
  const int parts = Parts(&shape);
  Vec expected, found;
  FsInput *input;
  FsHeader header;
  PetscCall(FsInputOpen(comm, path, &(FsHints){.dim = shape.dim}, &input, &header));
  PetscBool described = (PetscBool)(header.values == shape.values);
  for (int a = 0; a < shape.dim; a++)
    if (!strstr(path, "npy") && (header.spacing[a] != (double[]){0.25, 1.0 / 3, 0.7}[a] ||
                                 header.origin[a] != (double[]){-1, 0.1, 1e3}[a]))
      described = PETSC_FALSE;
  shape.values -= first;
  shape.kind = kind;
  PetscCall(CreateField(comm, &shape, first, parts, &expected));
  PetscCall(VecDuplicate(expected, &found));
  PetscCall(VecSet(found, 7));
  PetscCall(FsInputRead(input, first, kind, found));
  PetscCall(FsInputClose(&input));
  PetscCall(VecEqual(expected, found, good));
  *good = (PetscBool)(*good && described);
  PetscCall(VecDestroy(&expected));
  PetscCall(VecDestroy(&found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestShape(const Shape *shape, const char extension[])
{
  PetscFunctionBeginUser;
  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  char path[64];
  PetscCall(PetscSNPrintf(path, sizeof(path), "%d_%d_%d_%d_%d.%s", (int)shape->size[0],
                          (int)shape->size[1], (int)shape->size[2], (int)shape->values,
                          Parts(shape), extension));
  PetscBool good = PETSC_TRUE;
  PetscCall(Write(PETSC_COMM_WORLD, shape, path));
  if (!rank) PetscCall(Read(PETSC_COMM_SELF, *shape, 0, shape->kind, path, &good));
  PetscCall(CheckTrue(good, "%s from all ranks to one", path));

  if (!rank) PetscCall(Write(PETSC_COMM_SELF, shape, path));
  PetscCall(Read(PETSC_COMM_WORLD, *shape, 0, shape->kind, path, &good));
  PetscCall(CheckTrue(good, "%s from one rank to all", path));
  if (shape->values > 1) {
    PetscCall(Read(PETSC_COMM_WORLD, *shape, 1, FS_COMPLEX_VALUES, path, &good));
    PetscCall(CheckTrue(good, "%s without its first value, as complex", path));
  }
  if (!rank) unlink(path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusals(void)
{
  PetscFunctionBeginUser;
  const Shape wave = {3, {4, 5, 6}, 1, FS_COMPLEX_VALUES}, pair = {3, {4, 5, 6}, 2, FS_REAL_VALUES};
  const Shape scalar = {3, {4, 5, 6}, 1, FS_REAL_VALUES},
              turned = {3, {6, 5, 4}, 1, FS_REAL_VALUES};
  Vec field;
  PetscCall(CreateField(PETSC_COMM_WORLD, &scalar, 0, 1, &field));
  PetscCall(Write(PETSC_COMM_WORLD, &wave, "other.npy"));
  PetscCall(CheckRefused(FsReadField("other.npy", FS_REAL_VALUES, field, NULL), "is complex"));
  PetscCall(Write(PETSC_COMM_WORLD, &pair, "other.npy"));
  PetscCall(CheckRefused(FsReadField("other.npy", FS_REAL_VALUES, field, NULL), "2 values a node"));
  PetscCall(Write(PETSC_COMM_WORLD, &turned, "other.npy"));
  PetscCall(CheckRefused(FsReadField("other.npy", FS_REAL_VALUES, field, NULL), "6 x 5 x 4"));
  PetscCall(CheckRefused(FsReadField("absent.npy", FS_REAL_VALUES, field, NULL), "No such file"));
  PetscCall(VecDestroy(&field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's own VecLoad() reads what is written. */
static PetscErrorCode TestVecLoad(const char path[], PetscViewerType type)
{
  PetscFunctionBeginUser;
  const Shape shape = {3, {5, 7, 6}, 3, FS_REAL_VALUES};
  Vec expected, found;
  PetscViewer viewer;
  PetscCall(Write(PETSC_COMM_WORLD, &shape, path));
  PetscCall(CreateField(PETSC_COMM_WORLD, &shape, 0, 1, &expected));
  PetscCall(VecDuplicate(expected, &found));
  PetscCall(PetscObjectSetName((PetscObject)found, "field"));
  PetscCall(PetscViewerCreate(PETSC_COMM_WORLD, &viewer));
  PetscCall(PetscViewerSetType(viewer, type));
  PetscCall(PetscViewerFileSetMode(viewer, FILE_MODE_READ));
  PetscCall(PetscViewerFileSetName(viewer, path));
  PetscCall(VecLoad(found, viewer));
  PetscCall(CheckClose(found, expected, 0, "VecLoad() reads %s", path));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscCall(VecDestroy(&expected));
  PetscCall(VecDestroy(&found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBeginUser;
  static const Shape small[] = {{1, {11, 1, 1}, 1, FS_REAL_VALUES},
                                {1, {9, 1, 1}, 2, FS_COMPLEX_VALUES},
                                {2, {7, 10, 1}, 1, FS_COMPLEX_VALUES},
                                {2, {9, 5, 1}, 2, FS_REAL_VALUES},
                                {3, {19, 7, 5}, 1, FS_REAL_VALUES},
                                {3, {5, 7, 6}, 3, FS_REAL_VALUES},
                                {3, {6, 4, 9}, 1, FS_COMPLEX_VALUES},
                                {3, {4, 5, 3}, 2, FS_COMPLEX_VALUES},
                                {0}};
  /* Several slabs: ranges of planes, and parts of a line. */
  static const Shape large[] = {
      {3, {67, 90, 61}, 3, FS_REAL_VALUES}, {2, {2, 530001, 1}, 1, FS_COMPLEX_VALUES}, {0}};
  PetscBool is_large;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-large", &is_large));
  for (const Shape *shape = is_large ? large : small; shape->dim; shape++)
    for (const char *const *extension = EXTENSIONS; *extension; extension++)
      if (shape->dim == 3 || extension[1]) PetscCall(TestShape(shape, *extension));
  PetscCall(TestRefusals());
  PetscCall(TestVecLoad("native.bin", PETSCVIEWERBINARY));
#if defined(PETSC_HAVE_HDF5)
  PetscCall(TestVecLoad("native.h5", PETSCVIEWERHDF5));
#endif
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
