#include "base/warnings.h"

#include <stdarg.h>
#include <string.h>

PetscBool FsHasWarned(const FsWarnings *warnings, const char topic[])
{
  for (PetscInt i = 0; i < warnings->count; i++)
    if (!strcmp(warnings->topic[i], topic)) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode FsWarn(MPI_Comm comm, FsWarnings *warnings, const char topic[], const char format[],
                      ...)
{
  PetscFunctionBegin;
  if (FsHasWarned(warnings, topic)) PetscFunctionReturn(PETSC_SUCCESS);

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

PetscErrorCode FsWarningsForget(FsWarnings *warnings, const char *const topics[])
{
  PetscFunctionBegin;
  PetscInt kept = 0;
  for (PetscInt i = 0; i < warnings->count; i++) {
    const char *const *topic = topics;
    while (*topic && strcmp(*topic, warnings->topic[i]) != 0) topic++;
    if (*topic) {
      PetscCall(PetscFree(warnings->text[i]));
    } else {
      warnings->topic[kept] = warnings->topic[i];
      warnings->text[kept++] = warnings->text[i];
    }
  }
  warnings->count = kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}
