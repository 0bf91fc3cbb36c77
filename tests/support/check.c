#include "support/check.h"

#include <stdarg.h>
#include <string.h>

static int failures;
static char caught[2048];

int TestMain(int argc, char **argv, PetscErrorCode (*tests)(void))
{
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(tests());
  PetscCall(PetscFinalize());
  return failures > 0;
}

static PetscErrorCode Report(int passed, const char name[], const char detail[])
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &passed, 1, MPI_INT, MPI_LAND, PETSC_COMM_WORLD));
  failures += !passed;
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s %s%s\n", passed ? "ok" : "not ok", name, detail));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define FORMAT_NAME(text, name)                                                                    \
  char text[512];                                                                                  \
  va_list arguments;                                                                               \
  va_start(arguments, name);                                                                       \
  vsnprintf(text, sizeof(text), name, arguments);                                                  \
  va_end(arguments)

PetscErrorCode CheckTrue(int condition, const char name[], ...)
{
  FORMAT_NAME(text, name);
  return Report(condition, text, "");
}

PetscErrorCode CheckBelow(PetscReal value, PetscReal bound, const char name[], ...)
{
  FORMAT_NAME(text, name);
  char detail[64];
  snprintf(detail, sizeof(detail), ": %.2e (bound %.1e)", value, bound);
  return Report(value <= bound, text, detail);
}

PetscErrorCode RelativeError(Vec result, Vec expected, PetscReal *error)
{
  PetscFunctionBegin;
  Vec difference;
  PetscReal scale, sum;
  PetscCall(VecDuplicate(result, &difference));
  PetscCall(VecWAXPY(difference, -1, expected, result));
  PetscCall(VecNorm(difference, NORM_INFINITY, error));
  PetscCall(VecNorm(difference, NORM_1, &sum)); /* a maximum can lose a NaN; a sum cannot */
  PetscCall(VecNorm(expected, NORM_INFINITY, &scale));
  PetscCall(VecDestroy(&difference));
  *error = isfinite(sum) ? *error / scale : NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckClose(Vec result, Vec expected, PetscReal bound, const char name[], ...)
{
  FORMAT_NAME(text, name);
  PetscReal error = NAN;
  PetscCall(RelativeError(result, expected, &error));
  return CheckBelow(error, bound, "%s", text);
}

static PetscErrorCode Catch(PETSC_UNUSED MPI_Comm comm, PETSC_UNUSED int line,
                            PETSC_UNUSED const char *function, PETSC_UNUSED const char *file,
                            PetscErrorCode code, PetscErrorType type, const char *message,
                            PETSC_UNUSED void *context)
{
  if (type == PETSC_ERROR_INITIAL && message) snprintf(caught, sizeof(caught), "%s", message);
  return code;
}

/* A debug PETSc keeps a stack of calls, which an error leaves unwound. */
#if defined(PETSC_USE_DEBUG) && !defined(PETSC_HAVE_THREADSAFETY)
static int stack_depth;
  #define SAVE_STACK() (stack_depth = petscstack.currentsize)
  #define RESTORE_STACK() (petscstack.currentsize = stack_depth)
#else
  #define SAVE_STACK()
  #define RESTORE_STACK()
#endif

void CatchErrors(void)
{
  caught[0] = '\0';
  SAVE_STACK();
  PetscCallAbort(PETSC_COMM_WORLD, PetscPushErrorHandler(Catch, NULL));
}

PetscErrorCode CheckCaught(PetscErrorCode status, const char words[], const char name[])
{
  RESTORE_STACK();
  PetscCall(PetscPopErrorHandler());
  char detail[sizeof(caught) + 16];
  snprintf(detail, sizeof(detail), " says \"%s\"", caught);
  return Report(status && strstr(caught, words), name, detail);
}
