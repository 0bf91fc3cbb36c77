#include "binding/array/call.h"

#include "binding/array/start.h"

#include <limits.h>
#include <pthread.h>
#include <string.h>

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local int depth;
static _Thread_local char message[1024];

/* A debug PETSc keeps a stack of the functions that are running, which an error does not unwind. */
static int *StackSize(void)
{
#if PetscDefined(USE_DEBUG) && !PetscDefined(HAVE_THREADSAFETY)
  return &petscstack.currentsize;
#else
  static int none;
  return &none;
#endif
}

const char *FsCallMessage(void)
{
  return message;
}

static PetscErrorCode KeepMessage(MPI_Comm comm, int line, const char *function, const char *file,
                                  PetscErrorCode code, PetscErrorType type, const char *text,
                                  void *context)
{
  (void)comm, (void)line, (void)file, (void)context;
  if (type == PETSC_ERROR_REPEAT) return code;
  /* PETSc 3.18's allocator fails with a wrong code and text, so its name has to tell. */
  if (function && !strcmp(function, "PetscMallocAlign")) {
    code = PETSC_ERR_MEM;
    text = "Out of memory; use a smaller grid";
  }
  if (text && *text) snprintf(message, sizeof(message), "%s", text);
  else snprintf(message, sizeof(message), "PETSc's error %d in %s()", (int)code, function);
  return code;
}

PetscErrorCode FsCallBegin(FsCall *call)
{
  if (!depth++) pthread_mutex_lock(&turn);
  call->options = NULL;
  const char *problem = FsStart();
  if (problem) {
    snprintf(message, sizeof(message), "%s", problem);
    return PETSC_ERR_ORDER;
  }
  call->stack_size = *StackSize();
  PetscCall(PetscPushErrorHandler(KeepMessage, NULL));
  PetscCall(PetscOptionsCreate(&call->options));
  return PetscOptionsPush(call->options);
}

static PetscErrorCode Restore(FsCall *call)
{
  *StackSize() = call->stack_size;
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&call->options));
  return PetscPopErrorHandler();
}

int FsCallEnd(FsCall *call, PetscErrorCode status)
{
  const PetscErrorCode restored = call->options ? Restore(call) : PETSC_SUCCESS;
  if (!--depth) pthread_mutex_unlock(&turn);
  return (int)(status ? status : restored);
}

PetscErrorCode FsCallAgree(MPI_Comm comm, PetscErrorCode status)
{
  int rank, code = (int)status;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  int first = status ? rank : INT_MAX;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == INT_MAX) return PETSC_SUCCESS;
  PetscCallMPI(MPI_Bcast(&code, 1, MPI_INT, first, comm));
  PetscCallMPI(MPI_Bcast(message, sizeof(message), MPI_CHAR, first, comm));
  return (PetscErrorCode)code;
}

/* `words` is cut up in place. A word in quotes may hold spaces. */
static char *NextWord(char **words)
{
  static const char SPACE[] = " \t\r\n";
  char *word = *words + strspn(*words, SPACE);
  if (!*word) return NULL;
  const char quote[] = {*word == '"' || *word == '\'' ? *word++ : '\0', '\0'};
  char *end = word + strcspn(word, *quote ? quote : SPACE);
  *words = *end ? end + 1 : end;
  *end = 0;
  return word;
}

/* PETSc would take the default for a missing value. `name` may be NULL. */
static PetscErrorCode RefuseBare(const char name[])
{
  PetscCheck(!name || !strcmp(name, "-mat_freespace_check"), PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
             "The option %s needs a value, after a space", name);
  return PETSC_SUCCESS;
}

static PetscErrorCode InsertWords(char *words)
{
  const char *name = NULL;
  for (const char *word; (word = NextWord(&words));) {
    PetscBool is_name;
    PetscCall(PetscOptionsValidKey(word, &is_name));
    PetscCheck(is_name || name, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
               "'%s' follows no option. Write options as in \"-mat_freespace_kernel yukawa\", and "
               "lists with commas but no spaces",
               word);
    if (is_name) PetscCall(RefuseBare(name));
    PetscCall(PetscOptionsSetValue(NULL, is_name ? word : name, is_name ? NULL : word));
    name = is_name ? word : NULL;
  }
  return RefuseBare(name);
}

PetscErrorCode FsCallInsertOptions(const char text[])
{
  char *words;
  if (!text) return PETSC_SUCCESS;
  PetscCall(PetscStrallocpy(text, &words));
  const PetscErrorCode status = InsertWords(words);
  PetscCall(PetscFree(words));
  return status;
}

PetscErrorCode FsCallRefuseUnreadOptions(void)
{
  PetscInt count;
  char **names, **values, first[128];
  PetscCall(PetscOptionsLeftGet(NULL, &count, &names, &values));
  snprintf(first, sizeof(first), "%s", count ? names[0] : "");
  PetscCall(PetscOptionsLeftRestore(NULL, &count, &names, &values));
  PetscCheck(!*first, PETSC_COMM_SELF, PETSC_ERR_ARG_UNKNOWN_TYPE,
             "Unknown option -%s; check its spelling against the operator's -mat_freespace_ "
             "options",
             first);
  return PETSC_SUCCESS;
}
