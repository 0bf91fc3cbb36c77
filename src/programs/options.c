/* Strict readers of the programs' own options. */
#include "io/output.h"
#include "programs/program.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

PetscErrorCode FsOptionGiven(const char name[], PetscBool *given)
{
  const char *value;
  return PetscOptionsFindPair(NULL, NULL, name, &value, given);
}

PetscErrorCode FsOptionText(const char name[], char text[PETSC_MAX_PATH_LEN])
{
  PetscFunctionBegin;
  const char *value;
  PetscBool set;
  text[0] = 0;
  PetscCall(PetscOptionsFindPair(NULL, NULL, name, &value, &set));
  if (!set) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(value && value[0], PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
             "%s needs a value (see -help)", name);
  PetscCheck(strlen(value) < PETSC_MAX_PATH_LEN, PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
             "The value of %s is too long", name);
  PetscCall(PetscStrncpy(text, value, PETSC_MAX_PATH_LEN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOptionFlag(const char name[], PetscBool *flag)
{
  PetscFunctionBegin;
  const char *value;
  PetscBool set;
  PetscCall(PetscOptionsFindPair(NULL, NULL, name, &value, &set));
  if (!set) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  const PetscErrorCode status = PetscOptionsGetBool(NULL, NULL, name, flag, NULL);
  PetscCall(PetscPopErrorHandler());
  PetscCheck(!status, PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
             "%s takes no value, or true or false, not '%s'", name, value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fills `reals` or `integers`, whichever is not NULL. */
static PetscErrorCode ReadList(const char name[], PetscInt most, PetscReal reals[],
                               PetscInt integers[], PetscInt *count)
{
  PetscFunctionBegin;
  char text[PETSC_MAX_PATH_LEN], *end;
  PetscInt found = 0;
  PetscCall(FsOptionText(name, text));
  for (const char *at = text[0] ? text : NULL; at; at = *end ? end + 1 : NULL, found++) {
    const double value = strtod(at, &end);
    PetscCheck(end != at && (!*end || *end == ',') && isfinite(value) &&
                   (reals || value == floor(value)),
               PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG, "%s takes %s%s%s, not '%s'", name,
               most > 1 ? "" : "a ", reals ? "finite number" : "whole number",
               most > 1 ? "s with commas between them" : "", text);
    PetscCheck(most > found, PETSC_COMM_WORLD, PETSC_ERR_ARG_WRONG,
               "%s takes at most %" PetscInt_FMT " value%s here, not '%s'", name, most,
               most > 1 ? "s" : "", text);
    PetscCheck(reals || fabs(value) < (double)PETSC_INT_MAX, PETSC_COMM_WORLD,
               PETSC_ERR_ARG_OUTOFRANGE, "%s %s is too large for PETSc's indices", name, text);
    if (reals) reals[found] = value;
    else if (integers) integers[found] = (PetscInt)value;
  }
  if (count) *count = found;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOptionReals(const char name[], PetscInt most, PetscReal values[], PetscInt *count)
{
  return ReadList(name, most, values, NULL, count);
}

PetscErrorCode FsOptionInts(const char name[], PetscInt most, PetscInt values[], PetscInt *count)
{
  return ReadList(name, most, NULL, values, count);
}

PetscErrorCode FsOptionLengths(const char name[], PetscInt dim, PetscReal values[], PetscBool *set)
{
  PetscFunctionBegin;
  PetscReal given[3] = {0};
  PetscInt count = 0;
  PetscCall(FsOptionReals(name, 3, given, &count));
  PetscCheck(count != 2 || given[0] != 0, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
             "%s must be positive, not 0; a fraction takes a decimal point, not a comma", name);
  PetscCheck(count <= 1 || count == dim, PETSC_COMM_WORLD, PETSC_ERR_ARG_SIZ,
             "%s has %" PetscInt_FMT " values, but the grid is %" PetscInt_FMT
             "D; give one, or one for each axis",
             name, count, dim);
  for (PetscInt a = 0; count && a < dim; a++) {
    values[a] = given[count == 1 ? 0 : a];
    PetscCheck(values[a] > 0, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE,
               "%s must be positive, not %g", name, values[a]);
  }
  if (set) *set = (PetscBool)(count > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsRefuseSameFile(const char *const names[])
{
  PetscFunctionBegin;
  for (const char *const *a = names; *a; a++) {
    for (const char *const *b = a + 1; *b; b++) {
      char first[PETSC_MAX_PATH_LEN], second[PETSC_MAX_PATH_LEN];
      PetscBool same = PETSC_FALSE;
      PetscCall(FsOptionText(*a, first));
      PetscCall(FsOptionText(*b, second));
      if (first[0] && second[0]) PetscCall(FsIsSameFile(PETSC_COMM_WORLD, first, second, &same));
      PetscCheck(!same, PETSC_COMM_WORLD, PETSC_ERR_ARG_IDN,
                 "%s and %s name the same file, %s, so one would overwrite the other", *a, *b,
                 second);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
