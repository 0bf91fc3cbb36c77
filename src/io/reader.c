#include "io/reader.h"

#include <inttypes.h>
#include <stdarg.h>

bool FsFail(FsFailure *failure, const char format[], ...)
{
  if (failure->text[0]) return false;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(failure->text, sizeof(failure->text), format, arguments);
  va_end(arguments);
  return false;
}

bool FsSetShape(FsReader *reader, int indices, const uint64_t shape[], int dim, bool x_first)
{
  FsFailure *failure = &reader->failure;
  if (indices < 1 || indices > FS_INDICES)
    return FsFail(failure,
                  "the array has %d indices; a field has one to three, and a fourth for several "
                  "values a node",
                  indices);
  if (!dim) dim = indices < 3 ? indices : 3;
  if (indices != dim && indices != dim + 1)
    return FsFail(failure, "the array is %dD, but the grid is %dD", indices, dim);
  for (int i = 0; i < indices; i++) {
    if (!shape[i]) return FsFail(failure, "the array is empty: one of its sizes is 0");
    if (shape[i] > (uint64_t)PETSC_INT_MAX)
      return FsFail(failure,
                    "the header claims a size of %" PRIu64 ", too large for PETSc's indices",
                    shape[i]);
  }
  FsHeader *header = &reader->header;
  header->dim = dim;
  for (int a = 0; a < 3; a++)
    header->size[a] = a < dim ? (PetscInt)shape[x_first ? a : dim - 1 - a] : 1;
  header->is_vector = (PetscBool)(indices > dim);
  header->values = header->is_vector ? (PetscInt)shape[dim] : 1;
  return true;
}

FsSizeText FsDescribeSize(PetscInt dim, const PetscInt size[])
{
  FsSizeText result = {""};
  int used = 0;
  for (int a = 0; a < dim; a++)
    used += snprintf(result.text + used, sizeof(result.text) - (size_t)used, "%s%" PetscInt_FMT,
                     a ? " x " : "", size[a]);
  return result;
}
