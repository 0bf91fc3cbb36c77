#include "io/reader.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

const char *const FS_UNIT_NAMES[] = {
    [FS_UNIT_UNSTATED] = "", [FS_UNIT_BOHR] = "bohr", [FS_UNIT_ANGSTROM] = "angstrom"};
const char *const FS_UNIT_EVIDENCE[] = {[FS_UNIT_BY_OPTION] = "the option",
                                        [FS_UNIT_BY_ATOMS] = "the distances between its atoms",
                                        [FS_UNIT_BY_TITLE] = "the program that its title names",
                                        [FS_UNIT_BY_SIGN] = "the sign of its first count"};

bool FsFail(FsFailure *failure, const char format[], ...)
{
  if (failure->text[0]) return false;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(failure->text, sizeof(failure->text), format, arguments);
  va_end(arguments);
  return false;
}

void FsAddCaveat(FsHeader *header, const char format[], ...)
{
  char *caveat = header->caveat;
  size_t used = strlen(caveat);
  if (used) snprintf(caveat + used, sizeof(header->caveat) - used, ". Also, ");
  used = strlen(caveat);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(caveat + used, sizeof(header->caveat) - used, format, arguments);
  va_end(arguments);
}

static bool SetSizes(FsReader *reader, int dim, const uint64_t size[], uint64_t values)
{
  FsHeader *header = &reader->header;
  for (int i = 0; i < FS_INDICES; i++) {
    const uint64_t count = i == FS_VALUE_INDEX ? values : i < dim ? size[i] : 1;
    if (!count) return FsFail(&reader->failure, "the array is empty: one of its sizes is 0");
    if (count > (uint64_t)PETSC_INT_MAX)
      return FsFail(&reader->failure,
                    "the header claims a size of %" PRIu64 ", too large for PETSc's indices",
                    count);
    *(i == FS_VALUE_INDEX ? &header->values : &header->size[i]) = (PetscInt)count;
  }
  header->dim = dim;
  header->is_vector = (PetscBool)(values > 1);
  return true;
}

bool FsSetShape(FsReader *reader, int dim, const uint64_t size[], uint64_t values)
{
  if (!reader->hints.axis_order[0]) return SetSizes(reader, dim, size, values);
  return FsFail(&reader->failure,
                "its format fixes the order of the axes; -%saxis_order is for .npy, HDF5 and "
                "MATLAB arrays",
                reader->hints.prefix);
}

/* Where nothing says otherwise, up to three indices are axes. */
static int CountAxes(const FsHints *hints, const FsArray *array)
{
  const int indices = array->indices;
  if (array->dim) return array->dim;
  if (hints->dim) return (int)hints->dim;
  if (indices > 1 && hints->values > 1 && array->shape[indices - 1] == (uint64_t)hints->values)
    return indices - 1;
  return PetscMin(indices, 3);
}

static bool AssignRoles(FsReader *reader, FsArray *array, int dim)
{
  const char *given = reader->hints.axis_order;
  unsigned seen = 0;
  for (int i = 0; i < FS_INDICES; i++) {
    const int own = i >= dim ? FS_VALUE_INDEX : array->x_last ? dim - 1 - i : i;
    array->role[i] = i < dim && given[0] ? given[i] - 'x' : own;
    if (array->role[i] != own) reader->header.reordered = PETSC_TRUE;
    if (array->role[i] >= 0 && array->role[i] < dim) seen |= 1U << array->role[i];
  }
  return (seen == (1U << dim) - 1 && !given[dim]) ||
         FsFail(&reader->failure,
                "the array is %dD, so -%saxis_order must be the letters %.*s in some order, not %s",
                dim, reader->hints.prefix, dim, "xyz", given);
}

bool FsSetArray(FsReader *reader, FsArray *array)
{
  const int indices = array->indices;
  if (indices < 1 || indices > FS_INDICES)
    return FsFail(&reader->failure,
                  "the array has %d indices; a field has one to three, and a fourth for several "
                  "values a node",
                  indices);
  const int dim = CountAxes(&reader->hints, array);
  if (indices != dim && indices != dim + 1)
    return FsFail(&reader->failure, "the array is %dD, but the grid is %dD", indices, dim);
  if (!AssignRoles(reader, array, dim)) return false;

  uint64_t size[FS_INDICES] = {1, 1, 1, 1};
  for (int i = 0; i < indices; i++) size[array->role[i]] = array->shape[i];
  if (!SetSizes(reader, dim, size, size[FS_VALUE_INDEX])) return false;
  reader->header.is_vector = (PetscBool)(indices > dim);

  /* The axes that the grid lacks have one node, so they may come first. */
  int *order = reader->order.index;
  for (int a = dim; a < 3; a++) *order++ = a;
  for (int i = 0; i <= dim; i++) *order++ = array->role[array->first_fastest ? dim - i : i];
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
