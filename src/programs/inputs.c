/* The options that say how a field's file is to be read or written. */
#include "io/format.h"
#include "programs/program.h"

#include <string.h>
#include <strings.h>

typedef struct {
  char text[64];
} Name;

static Name Prefixed(const char prefix[], const char name[])
{
  Name option;
  snprintf(option.text, sizeof(option.text), "-%s%s", prefix, name);
  return option;
}

PetscErrorCode FsOptionUnit(const char name[], FsLengthUnit *unit)
{
  PetscFunctionBegin;
  char text[PETSC_MAX_PATH_LEN];
  PetscCall(FsOptionText(name, text));
  for (*unit = FS_UNIT_ANGSTROM; *unit && strcasecmp(text, FS_UNIT_NAMES[*unit]) != 0;) --*unit;
  PetscCheck(*unit || !text[0], PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
             "%s is bohr or angstrom, not '%s'", name, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOptionCubeDigits(PetscInt *digits)
{
  PetscFunctionBegin;
  *digits = FS_ALL_DIGITS;
  PetscCall(FsOptionInts("-cube_digits", 1, digits, NULL));
  PetscCheck(*digits >= 2 && *digits <= FS_ALL_DIGITS, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
             "-cube_digits is %" PetscInt_FMT ", outside 2 to %d; 6 gives the standard width",
             *digits, FS_ALL_DIGITS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes xyz, XYZ and x,y,z. The reader checks the letters against the array. */
static PetscErrorCode ReadAxisOrder(const char name[], char order[4])
{
  PetscFunctionBegin;
  char text[PETSC_MAX_PATH_LEN];
  PetscCall(FsOptionText(name, text));
  PetscCall(PetscStrtolower(text));
  size_t count = 0;
  for (const char *c = text; *c; c++) {
    if (*c == ',' && count) continue;
    PetscCheck(count < 3 && strchr("xyz", *c), PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
               "%s names the axis of each index of the array, as in xyz or zyx, not '%s'", name,
               text);
    order[count++] = *c;
  }
  order[count] = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ChooseValues(const char prefix[], const char path[], PetscInt wanted,
                                   const FsHeader *header, FsChoice *choice)
{
  PetscFunctionBegin;
  MPI_Comm comm = PETSC_COMM_WORLD;
  const Name option = Prefixed(prefix, "component");
  PetscInt given;
  choice->first = 0;
  PetscCall(FsOptionInts(option.text, 1, &choice->first, &given));
  choice->count = given ? 1 : header->values;
  char or_all[64] = "";
  if (wanted > 1) snprintf(or_all, sizeof(or_all), ", or give a file with %d", (int)wanted);
  PetscCheck(choice->count == 1 || choice->count == wanted, comm, PETSC_ERR_ARG_WRONG,
             "%s holds %" PetscInt_FMT " values a node of a %" PetscInt_FMT
             "D grid; choose one with %s, from 0 to %" PetscInt_FMT "%s",
             path, header->values, header->dim, option.text, header->values - 1, or_all);
  PetscCheck(choice->first >= 0 && choice->first < header->values, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "%s is %" PetscInt_FMT
             ", but the values at a node of %s count from 0 to %" PetscInt_FMT,
             option.text, choice->first, path, header->values - 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOpenChosenField(const char prefix[], const char path[], FsHints hints,
                                 FsInput **input, FsHeader *header, FsChoice *choice)
{
  PetscFunctionBegin;
  MPI_Comm comm = PETSC_COMM_WORLD;
  char dataset[PETSC_MAX_PATH_LEN];
  PetscCall(PetscStrncpy(hints.prefix, prefix, sizeof(hints.prefix)));
  PetscCall(FsOptionText(Prefixed(prefix, "dataset").text, dataset));
  hints.dataset = dataset[0] ? dataset : NULL;
  PetscCall(ReadAxisOrder(Prefixed(prefix, "axis_order").text, hints.axis_order));
  PetscCall(FsOptionUnit(Prefixed(prefix, "cube_unit").text, &hints.file_unit));
  PetscCall(FsInputOpen(comm, path, &hints, input, header));
  PetscCheck(!hints.file_unit || header->file_unit, comm, PETSC_ERR_ARG_INCOMP,
             "-%scube_unit overrules the header of a cube file, but %s is none", prefix, path);
  PetscCall(ChooseValues(prefix, path, hints.values, header, choice));
  if (header->caveat[0])
    PetscCall(FsWarn(comm, FsProgramWarnings(), path, "%s: %s", path, header->caveat));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWarnIfReordered(const char input[], const FsHeader *header, const char output[])
{
  PetscFunctionBegin;
  const FsFormat *read, *written;
  if (!header->reordered) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsFindFormat(PETSC_COMM_WORLD, input, PETSC_TRUE, &read));
  PetscCall(FsFindFormat(PETSC_COMM_WORLD, output, PETSC_FALSE, &written));
  if (read == written)
    PetscCall(FsWarn(PETSC_COMM_WORLD, FsProgramWarnings(), "output order",
                     "%s will have its format's own order of the axes (x first in .npy, x last in "
                     "HDF5), which is not that of %s",
                     output, input));
  PetscFunctionReturn(PETSC_SUCCESS);
}
