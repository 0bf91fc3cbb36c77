/* The libraries' options, as their own SetFromOptions functions list them under -help. So kernels,
   methods and solvers appear here, and in the spelling hints, as soon as they are registered. */
#include "programs/listing.h"

#include <stdarg.h>
#include <stdbool.h>
#include <string.h>

static char captured[1 << 15];

static PetscErrorCode Capture(PETSC_UNUSED FILE *stream, const char format[], va_list arguments)
{
  const size_t used = strlen(captured);
  return PetscVSNPrintf(captured + used, sizeof(captured) - used, format, NULL, arguments);
}

/* In a database of its own, so that the user's options are neither read nor marked as used. */
static PetscErrorCode List(FsListOptionsFn *list)
{
  PetscFunctionBegin;
  PetscOptions options;
  DM da;
  PetscCall(PetscOptionsCreate(&options));
  PetscCall(PetscOptionsPush(options));
  PetscCall(DMDACreate3d(PETSC_COMM_SELF, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE,
                         DMDA_STENCIL_STAR, 2, 2, 2, 1, 1, 1, 1, 0, NULL, NULL, NULL, &da));
  PetscCall(DMSetUp(da));
  PetscCall(PetscOptionsSetValue(options, "-help", NULL));
  PetscCall(list(da));
  PetscCall(DMDestroy(&da));
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Drops the options that every Mat has, and PETSc's lines on each kind of viewer. */
static void KeepOwnLines(char text[])
{
  char *kept = text;
  for (char *line = text, *end; (end = strchr(line, '\n')); line = end + 1) {
    *end = 0;
    const char *name = line + strspn(line, " -");
    const bool own = FsOptionStem(name) != name && !strstr(line, "Viewer)");
    *end = '\n';
    if (!own) continue;
    memmove(kept, line, (size_t)(end + 1 - line));
    kept += end + 1 - line;
  }
  *kept = 0;
}

const char *FsOptionStem(const char name[])
{
  static const char *const prefixes[] = {FS_OPERATOR_PREFIX, "nls_"};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(prefixes); i++)
    if (!strncmp(name, prefixes[i], strlen(prefixes[i]))) return name + strlen(prefixes[i]);
  return name;
}

PetscErrorCode FsListLibraryOptions(FsListOptionsFn *list, const char *text[])
{
  PetscFunctionBegin;
  *text = captured;
  if (captured[0]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscErrorCode (*print)(FILE *, const char[], va_list) = PetscVFPrintf;
  PetscVFPrintf = Capture;
  const PetscErrorCode status = List(list);
  PetscVFPrintf = print;
  PetscCall(status);
  KeepOwnLines(captured);
  PetscFunctionReturn(PETSC_SUCCESS);
}
