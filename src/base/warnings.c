#include "base/warnings.h"

#include <stdarg.h>
#include <string.h>

PetscErrorCode FsWarn(MPI_Comm comm, FsWarnings *warnings, const char topic[], const char format[],
                      ...)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < warnings->count; i++)
    if (!strcmp(warnings->topic[i], topic)) PetscFunctionReturn(PETSC_SUCCESS);

  char text[1024];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof(text), format, arguments);
  va_end(arguments);
  PetscCall(PetscFPrintf(comm, PETSC_STDERR, "freespace: warning: %s\n", text));
  if (warnings->count < FS_MAX_WARNINGS) {
    warnings->topic[warnings->count] = topic;
    PetscCall(PetscStrallocpy(text, &warnings->text[warnings->count++]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWarningsClear(FsWarnings *warnings)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < warnings->count; i++) PetscCall(PetscFree(warnings->text[i]));
  warnings->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
