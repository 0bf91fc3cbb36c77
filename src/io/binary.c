/* PETSc's binary format, by its viewer: the field as a Vec in natural order, then a short Vec that
   describes the grid. VecLoad() reads the first and need not know of the second.

   A Vec is its class number and its length, then its scalars, all big-endian. The widths of both
   follow the build that wrote it, so the reader finds them out, and opens files of any build. */
#include "io/format.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The entries of the second Vec. */
enum {
  MARK,
  VERSION,
  DIM,
  SIZE,
  VALUES = SIZE + 3,
  IS_COMPLEX,
  SPACING,
  ORIGIN = SPACING + 3,
  ENTRIES = ORIGIN + 3
};
enum { GRID_MARK = 0x46524545 /* "FREE" */, FORMAT_VERSION = 1 };

typedef struct {
  size_t index_bytes, parts; /* of the build that wrote it */
  uint64_t scalars;
  PetscViewer viewer;
} Binary;

/* The big-endian integer of `width` bytes at an offset, or 0 past the end of the file. */
static uint64_t Peek(FILE *stream, uint64_t offset, size_t width)
{
  unsigned char bytes[8];
  uint64_t value = 0;
  if (fseeko(stream, (off_t)offset, SEEK_SET) || fread(bytes, 1, width, stream) != width) return 0;
  for (size_t i = 0; i < width; i++) value = value << 8 | bytes[i];
  return value;
}

static bool IsClassNumber(uint64_t number)
{
  return number / 100 == VEC_FILE_CLASSID / 100;
}

static uint64_t EndOfField(const Binary *binary)
{
  return 2 * binary->index_bytes + binary->scalars * binary->parts * sizeof(double);
}

/* Finds the widths of the writer's indices and scalars. The right width of the scalars is the one
   that makes the Vec end where the file ends or another object starts. */
static bool FindWidths(FsReader *reader, Binary *binary)
{
  const size_t width = binary->index_bytes = Peek(reader->stream, 0, 4) ? 4 : 8;
  const uint64_t class = Peek(reader->stream, 0, width);
  if (class != VEC_FILE_CLASSID)
    return FsFail(&reader->failure,
                  IsClassNumber(class)
                      ? "its first object is no Vec; write the field alone, with VecView()"
                      : "this is no PETSc binary file: it does not start with a Vec");
  binary->scalars = Peek(reader->stream, width, width);
  for (binary->parts = 1; binary->parts <= 2 && binary->scalars <= reader->length;
       binary->parts++) {
    const uint64_t end = EndOfField(binary);
    if (end == reader->length || IsClassNumber(Peek(reader->stream, end, width))) return true;
  }
  return FsFail(
      &reader->failure,
      "the file is truncated, or not in double precision: its header claims %.15g values, "
      "and it has %.15g bytes",
      (double)binary->scalars, (double)reader->length);
}

static bool UseHints(FsReader *reader, const Binary *binary)
{
  const FsHints *hints = &reader->hints;
  if (!hints->dim || !hints->size[0])
    return FsFail(&reader->failure,
                  "it holds a Vec of %.15g values and no grid; give the sizes with -grid",
                  (double)binary->scalars);
  uint64_t shape[FS_INDICES], rest = binary->scalars;
  for (int a = 0; a < hints->dim; a++) {
    shape[a] = (uint64_t)hints->size[a];
    if (rest % shape[a])
      return FsFail(&reader->failure, "its %.15g values do not fit a grid of %s nodes",
                    (double)binary->scalars, FsDescribeSize(hints->dim, hints->size).text);
    rest /= shape[a];
  }
  reader->header.kind = binary->parts == 2 ? FS_COMPLEX_VALUES : FS_REAL_VALUES;
  return FsSetShape(reader, (int)hints->dim, shape, rest);
}

static bool UseEntries(FsReader *reader, const Binary *binary, const double entry[])
{
  FsHeader *header = &reader->header;
  if (entry[VERSION] != FORMAT_VERSION)
    return FsFail(&reader->failure, "its format version is %g; this release reads version %d",
                  entry[VERSION], FORMAT_VERSION);
  bool good = entry[DIM] == 1 || entry[DIM] == 2 || entry[DIM] == 3;
  const int dim = good ? (int)entry[DIM] : 0;
  uint64_t shape[FS_INDICES] = {0};
  for (int i = 0; good && i <= dim; i++) {
    const double count = entry[i < dim ? SIZE + i : VALUES];
    good = count >= 1 && count < 0x1p53;
    if (good) shape[i] = (uint64_t)count;
  }
  for (int a = 0; a < dim; a++) {
    header->spacing[a] = entry[SPACING + a];
    header->origin[a] = entry[ORIGIN + a];
    good = good && header->spacing[a] > 0 && isfinite(header->spacing[a] + header->origin[a]);
  }
  header->has_spacing = header->has_origin = PETSC_TRUE;
  header->kind = entry[IS_COMPLEX] != 0 || binary->parts == 2 ? FS_COMPLEX_VALUES : FS_REAL_VALUES;
  if (good && FsSetShape(reader, dim, shape, shape[dim]) &&
      FsCountReals(header) == (double)(binary->scalars * binary->parts))
    return true;
  return FsFail(&reader->failure, "the description of its grid is damaged");
}

static bool FindGrid(FsReader *reader, const Binary *binary)
{
  const size_t width = binary->index_bytes, step = binary->parts * sizeof(double);
  const uint64_t start = EndOfField(binary) + 2 * width,
                 entries = Peek(reader->stream, start - width, width);
  double entry[ENTRIES];
  for (size_t i = 0; i < ENTRIES; i++) {
    const uint64_t bits = Peek(reader->stream, start + i * step, sizeof(bits));
    memcpy(&entry[i], &bits, sizeof(bits));
  }
  if (entry[MARK] != GRID_MARK) return UseHints(reader, binary);
  if (entries < ENTRIES || start + ENTRIES * step > reader->length)
    return FsFail(&reader->failure,
                  "the file is truncated: it ends inside the description of its grid");
  return UseEntries(reader, binary, entry);
}

static PetscErrorCode OpenAtField(const char path[], Binary *binary)
{
  PetscFunctionBegin;
  char start[16];
  PetscCall(
      FsOpenViewer(PETSC_COMM_SELF, PETSCVIEWERBINARY, path, FILE_MODE_READ, &binary->viewer));
  PetscCall(PetscViewerBinaryRead(binary->viewer, start, 2 * (PetscInt)binary->index_bytes, NULL,
                                  PETSC_CHAR));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static bool Open(FsReader *reader)
{
  Binary *binary = reader->state = calloc(1, sizeof(*binary));
  if (!binary) return FsFail(&reader->failure, "no memory is left to read it");
  reader->order = FS_ORDER_ZYXV;
  return FindWidths(reader, binary) && FindGrid(reader, binary) &&
         FsAttempt(&reader->failure, OpenAtField(reader->path, binary));
}

static bool Read(FsReader *reader, const FsSlab *slab, double reals[])
{
  const Binary *binary = reader->state;
  return FsAttempt(
      &reader->failure,
      PetscViewerBinaryRead(binary->viewer, reals, (PetscInt)slab->reals, NULL, PETSC_DOUBLE));
}

static void Close(FsReader *reader)
{
  Binary *binary = reader->state;
  if (binary) (void)FsAttempt(&reader->failure, PetscViewerDestroy(&binary->viewer));
  free(binary);
}

static PetscErrorCode CreateDescription(MPI_Comm comm, const FsHeader *header, Vec *description)
{
  PetscFunctionBegin;
  double entry[ENTRIES] = {[MARK] = GRID_MARK,
                           [VERSION] = FORMAT_VERSION,
                           [DIM] = (double)header->dim,
                           [VALUES] = (double)header->values,
                           [IS_COMPLEX] = header->kind == FS_COMPLEX_VALUES};
  for (int a = 0; a < header->dim; a++) {
    entry[SIZE + a] = (double)header->size[a];
    entry[SPACING + a] = header->spacing[a];
    entry[ORIGIN + a] = FsOrigin(header, a);
  }
  PetscInt low, high;
  PetscScalar *array;
  PetscCall(VecCreateMPI(comm, PETSC_DECIDE, ENTRIES, description));
  PetscCall(VecGetOwnershipRange(*description, &low, &high));
  PetscCall(VecGetArray(*description, &array));
  for (PetscInt i = low; i < high; i++) array[i - low] = entry[i];
  PetscCall(VecRestoreArray(*description, &array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Write(FsOutput *output, const FsHeader *header, Vec field)
{
  PetscFunctionBegin;
  MPI_Comm comm = PetscObjectComm((PetscObject)field);
  PetscViewer viewer;
  Vec description;
  PetscCall(
      FsOpenViewer(comm, PETSCVIEWERBINARY, FsOutputTemporary(output), FILE_MODE_WRITE, &viewer));
  PetscCall(VecView(field, viewer));
  PetscCall(CreateDescription(comm, header, &description));
  PetscCall(VecView(description, viewer));
  PetscCall(VecDestroy(&description));
  PetscCall(PetscViewerDestroy(&viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FsReaderMethods READER = {Open, Read, Close};

const FsFormat FS_BINARY = {.name = "PETSc binary",
                            .extensions = {".bin", ".dat", ".petsc"},
                            .needs_name = PETSC_TRUE,
                            .real_bytes = 8,
                            .reader = &READER,
                            .write = Write};
