#include "io/format.h"
#include "io/slab.h"

#include <string.h>

static PetscErrorCode FindOutputFormat(MPI_Comm comm, const char path[], const FsHeader *header,
                                       const FsFormat **format)
{
  PetscFunctionBegin;
  PetscCall(FsFindFormat(comm, path, PETSC_FALSE, format));
  PetscCheck(!(*format)->only_dim || (*format)->only_dim == header->dim, comm, PETSC_ERR_ARG_INCOMP,
             "Cannot write %s: a %s file holds a %" PetscInt_FMT "D field, not a %" PetscInt_FMT
             "D one; use .npy",
             path, (*format)->name, (*format)->only_dim, header->dim);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FsOutputNeeds Needs(const FsFormat *format, const FsHeader *header)
{
  const double reals = FsCountReals(header);
  const double nodes = reals / (double)PetscMax(header->values, 1) / (double)FsParts(header->kind);
  const double digits = header->digits ? (double)header->digits : FS_ALL_DIGITS;
  const double real_bytes = format->real_bytes + digits * format->digit_bytes;
  return (FsOutputNeeds){.bytes = reals * real_bytes + nodes * format->node_bytes,
                         .regular_file = format->needs_name};
}

PetscErrorCode FsCheckFieldOutput(MPI_Comm comm, const char path[], const FsHeader *header)
{
  PetscFunctionBegin;
  const FsFormat *format;
  PetscCall(FindOutputFormat(comm, path, header, &format));
  PetscCall(FsCheckOutput(comm, path, Needs(format, header)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWriteField(const char path[], const FsHeader *header, Vec field)
{
  PetscFunctionBegin;
  FsGrid grid;
  PetscCall(FsGetFieldGrid(field, &grid));
  PetscCheck(header->dim == grid.dim &&
                 !memcmp(header->size, grid.size, (size_t)grid.dim * sizeof(PetscInt)) &&
                 FsDof(header->values, header->kind) == grid.dof && header->has_spacing,
             grid.comm, PETSC_ERR_ARG_INCOMP,
             "Cannot write %s: the header lacks a spacing or does not match the vector", path);
  FsHeader full = *header;
  if (!full.name) full.name = "field";
  if (!full.digits) full.digits = FS_ALL_DIGITS;
  if (full.values > 1) full.is_vector = PETSC_TRUE;

  const FsFormat *format;
  FsOutput *output;
  PetscCall(FindOutputFormat(grid.comm, path, &full, &format));
  PetscCall(FsCheckOutput(grid.comm, path, Needs(format, &full)));
  PetscCall(FsOutputOpen(grid.comm, path, &output));
  FsFailure failure = {""};
  PetscErrorCode status;
  (void)FsAttempt(&failure, status = format->write(output, &full, field));
  PetscCall(status ? FsOutputDiscard(&output) : FsOutputCommit(&output));
  PetscCheck(!status, PETSC_COMM_SELF, status, "Cannot write %s: %s", path, failure.text);
  PetscFunctionReturn(PETSC_SUCCESS);
}
