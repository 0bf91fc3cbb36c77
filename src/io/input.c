#include "base/memory.h"
#include "io/format.h"
#include "io/slab.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

struct FsInput {
  MPI_Comm comm;
  const FsReaderMethods *methods;
  FsReader reader;
  char path[PETSC_MAX_PATH_LEN];
  char dataset[PETSC_MAX_PATH_LEN]; /* a copy of the name in the hints */
};

/* The length must be known to check the header's claims, which rules out pipes. */
static bool OpenStream(FsReader *reader)
{
  struct stat status;
  if (stat(reader->path, &status)) return FsFail(&reader->failure, "%s", strerror(errno));
  if (!S_ISREG(status.st_mode))
    return FsFail(&reader->failure, "it is %s, not a regular file",
                  S_ISDIR(status.st_mode) ? "a directory" : "a pipe or a device");
  if (!status.st_size) return FsFail(&reader->failure, "the file is empty");
  reader->length = (uint64_t)status.st_size;
  reader->stream = fopen(reader->path, "rb");
  return reader->stream || FsFail(&reader->failure, "%s", strerror(errno));
}

static bool CheckHints(FsReader *reader)
{
  const FsHeader *header = &reader->header;
  const FsHints *hints = &reader->hints;
  const FsSizeText found = FsDescribeSize(header->dim, header->size);
  if (hints->dim && hints->dim != header->dim)
    return FsFail(&reader->failure, "it has %s nodes, but the grid is %dD", found.text,
                  (int)hints->dim);
  for (int a = 0; a < hints->dim; a++)
    if (hints->size[a] && hints->size[a] != header->size[a])
      return FsFail(&reader->failure, "it has %s nodes, but the grid has %s", found.text,
                    FsDescribeSize(hints->dim, hints->size).text);
  return true;
}

static PetscErrorCode ReadHeader(FsInput *input)
{
  PetscFunctionBegin;
  FsReader *reader = &input->reader;
  FsHeader *header = &reader->header;
  PetscMPIInt rank, ranks;
  PetscCallMPI(MPI_Comm_rank(input->comm, &rank));
  PetscCallMPI(MPI_Comm_size(input->comm, &ranks));
  if (!rank && OpenStream(reader) && input->methods->open(reader)) CheckHints(reader);
  PetscCall(FsShareFailure(input->comm, "read", input->path, &reader->failure));
  PetscCallMPI(MPI_Bcast(header, sizeof(*header), MPI_BYTE, 0, input->comm));
  PetscCallMPI(MPI_Bcast(&reader->order, sizeof(reader->order), MPI_BYTE, 0, input->comm));
  if (rank) header->frame = NULL;

  char subject[PETSC_MAX_PATH_LEN + 128];
  PetscCall(PetscSNPrintf(subject, sizeof(subject), "%s, with %s nodes,", input->path,
                          FsDescribeSize(header->dim, header->size).text));
  const double one_value = FsCountReals(header) / (double)header->values * sizeof(double);
  PetscCall(FsCheckMemory(input->comm, one_value / ranks, subject));
  PetscCheck(FsCountReals(header) < 0x1p53, input->comm, PETSC_ERR_ARG_SIZ,
             "%s claims more values than any file holds", subject);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsInputOpen(MPI_Comm comm, const char path[], const FsHints *hints, FsInput **input,
                           FsHeader *header)
{
  PetscFunctionBegin;
  const FsFormat *format;
  *input = NULL;
  PetscCall(FsFindFormat(comm, path, PETSC_TRUE, &format));
  PetscCall(PetscNew(input));
  PetscCall(PetscStrncpy((*input)->path, path, sizeof((*input)->path)));
  (*input)->comm = comm;
  (*input)->methods = format->reader;
  (*input)->reader.path = (*input)->path;
  FsHints *kept = &(*input)->reader.hints;
  if (hints) *kept = *hints;
  if (kept->dataset) {
    PetscCall(PetscStrncpy((*input)->dataset, kept->dataset, sizeof((*input)->dataset)));
    kept->dataset = (*input)->dataset;
  }
  const PetscErrorCode status = ReadHeader(*input);
  if (status) PetscCall(FsInputClose(input));
  else *header = (*input)->reader.header;
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsInputRead(FsInput *input, PetscInt first, FsValueKind kind, Vec field)
{
  PetscFunctionBegin;
  const FsHeader *header = &input->reader.header;
  FsGrid grid;
  PetscCall(FsGetFieldGrid(field, &grid));
  PetscCheck(
      grid.dim == header->dim && !memcmp(grid.size, header->size, sizeof(grid.size)), input->comm,
      PETSC_ERR_ARG_INCOMP, "Cannot read %s: it has %s nodes, but the grid has %s", input->path,
      FsDescribeSize(header->dim, header->size).text, FsDescribeSize(grid.dim, grid.size).text);
  const PetscInt values = FsGridValues(&grid, kind);
  PetscCheck(FsDof(values, kind) == grid.dof, input->comm, PETSC_ERR_ARG_INCOMP,
             "Complex values need an even dof, not %" PetscInt_FMT, grid.dof);
  PetscCheck(first >= 0 && first <= header->values - values, input->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "Cannot read %s: it has %" PetscInt_FMT " values a node, not %" PetscInt_FMT
             " from number %" PetscInt_FMT " on",
             input->path, header->values, values, first);
  PetscCall(FsReadSlabs(&input->reader, input->methods, first, kind, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsInputClose(FsInput **input)
{
  PetscFunctionBegin;
  if (*input && (*input)->reader.stream) {
    (*input)->methods->close(&(*input)->reader);
    fclose((*input)->reader.stream);
  }
  PetscCall(PetscFree(*input));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsReadField(const char path[], FsValueKind kind, Vec field, FsHeader *header)
{
  PetscFunctionBegin;
  FsGrid grid;
  FsInput *input;
  FsHeader found = {0};
  PetscCall(FsGetFieldGrid(field, &grid));
  const FsHints hints = {.dim = grid.dim, .size = {grid.size[0], grid.size[1], grid.size[2]}};
  const PetscInt values = FsGridValues(&grid, kind);
  PetscCall(FsInputOpen(grid.comm, path, &hints, &input, &found));
  const PetscErrorCode status =
      found.values == values ? FsInputRead(input, 0, kind, field) : PETSC_SUCCESS;
  PetscCall(FsInputClose(&input));
  PetscCall(status);
  PetscCheck(found.values == values, grid.comm, PETSC_ERR_ARG_INCOMP,
             "Cannot read %s: on a %" PetscInt_FMT "D grid it has %" PetscInt_FMT
             " values a node, not %" PetscInt_FMT,
             path, grid.dim, found.values, values);
  found.frame = NULL;
  if (header) *header = found;
  PetscFunctionReturn(PETSC_SUCCESS);
}
