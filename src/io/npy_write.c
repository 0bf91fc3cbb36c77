/* Writes .npy version 1.0: doubles or pairs of them, in C order and this machine's byte order. */
#include "io/format.h"
#include "io/slab.h"

enum { PREAMBLE = 10, ALIGNMENT = 64 };

static void WriteHeader(FILE *stream, const FsHeader *header)
{
  char text[256];
  int length = snprintf(text, sizeof(text), "{'descr': '%c%s', 'fortran_order': False, 'shape': (",
                        PetscBinaryBigEndian() ? '>' : '<',
                        header->kind == FS_COMPLEX_VALUES ? "c16" : "f8");
  for (int i = 0; i < header->dim + (header->is_vector ? 1 : 0); i++)
    length += snprintf(text + length, sizeof(text) - (size_t)length, "%" PetscInt_FMT ", ",
                       i < header->dim ? header->size[i] : header->values);
  length += snprintf(text + length, sizeof(text) - (size_t)length, "), }");
  const int padded = (PREAMBLE + length + ALIGNMENT) / ALIGNMENT * ALIGNMENT - PREAMBLE;
  fprintf(stream, "\x93NUMPY%c%c%c%c%-*s\n", 1, 0, padded & 255, padded >> 8, padded - 1, text);
}

static void WriteReals(FILE *stream, const FsHeader *header, size_t done, size_t count,
                       const double reals[])
{
  if (!done) WriteHeader(stream, header);
  fwrite(reals, sizeof(*reals), count, stream);
}

static PetscErrorCode Write(FsOutput *output, const FsHeader *header, Vec field)
{
  PetscFunctionBegin;
  PetscCall(FsWriteSlabs(FsOutputStream(output), header, WriteReals, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsFormat FS_NPY = {.name = ".npy",
                         .extensions = {".npy"},
                         .real_bytes = 8,
                         .reader = &FS_NPY_READER,
                         .write = Write};
