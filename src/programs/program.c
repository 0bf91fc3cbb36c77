/* A program's start and end. */
#include "programs/program.h"

#include "io/output.h"
#include "programs/spelling.h"

#include <freespace.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* How long a rank that failed waits for the others before it takes the failure for its own. */
enum { PATIENCE_SECONDS = 5, SHARED_PATIENCE_SECONDS = 120 };

static FsWarnings warnings;

static struct {
  char message[2048];
  PetscBool shared; /* raised on a communicator of several ranks, so by them all */
} failure;

FsWarnings *FsProgramWarnings(void)
{
  return &warnings;
}

static PetscErrorCode KeepError(MPI_Comm comm, int line, const char *function, const char *file,
                                PetscErrorCode code, PetscErrorType type, const char *message,
                                void *context)
{
  (void)line, (void)file, (void)context;
  if (type == PETSC_ERROR_REPEAT) return code;
  int running = 0, ranks = 1;
  if (!MPI_Initialized(&running) && running && comm != MPI_COMM_NULL) MPI_Comm_size(comm, &ranks);
  failure.shared = (PetscBool)(ranks > 1);
  /* PETSc 3.18's allocator fails with a wrong code and message, so its name has to tell. */
  if (code == PETSC_ERR_MEM || (function && !strcmp(function, "PetscMallocAlign")))
    message = "Out of memory; use a smaller grid or more machines";
  snprintf(failure.message, sizeof(failure.message), "%s", message ? message : "");
  return code;
}

/* A file's name or contents may hold characters that a terminal would obey. */
static void PrintFailure(const char name[], PetscErrorCode status)
{
  char explanation[256] = "";
  if (!failure.message[0])
    snprintf(failure.message, sizeof(failure.message), "PETSc's error %d", (int)status);
  char *message = failure.message;
  for (char *c = message; *c; c++)
    if ((unsigned char)*c < ' ' || *c == '\x7f') *c = *c == '\n' ? ' ' : '?';
  fflush(stdout);
  fprintf(stderr, "%s: %s\n", name, message);
  if (PetscInitializeCalled && !FsExplainError(message, sizeof(explanation), explanation) &&
      explanation[0])
    fprintf(stderr, "%s: %s\n", name, explanation);
}

static PetscBool AllRanksArrive(MPI_Comm comm)
{
  MPI_Request request;
  int arrived = 0;
  const double deadline =
      MPI_Wtime() + (failure.shared ? SHARED_PATIENCE_SECONDS : PATIENCE_SECONDS);
  if (comm == MPI_COMM_NULL || MPI_Ibarrier(comm, &request)) return PETSC_FALSE;
  while (!MPI_Test(&request, &arrived, MPI_STATUS_IGNORE) && !arrived && MPI_Wtime() < deadline)
    usleep(1000);
  return (PetscBool)arrived;
}

/* If every rank has failed, one speaks and all leave in order. Otherwise the others are waiting in
   some collective call, and only an abort frees them. PETSc is not finalised: it would go on to
   list the objects and options that the error left behind. */
static int EndInFailure(const char name[], MPI_Comm comm, PetscErrorCode status)
{
  int running = 0, ended = 0, rank = 0, ranks = 1;
  FsRemoveTemporaryFiles();
  MPI_Initialized(&running);
  MPI_Finalized(&ended);
  if (running && !ended) {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  }
  const PetscBool together = (PetscBool)(ranks == 1 || AllRanksArrive(comm));
  if (!rank || !together) PrintFailure(name, status);
  if (!together) MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  /* HDF5 crashes on a file that it failed to write, if MPI's end or exit() makes it close it. */
  if (status == PETSC_ERR_LIB) {
    if (ranks > 1) MPI_Barrier(comm);
    _Exit(EXIT_FAILURE);
  }
  if (running && !ended) MPI_Finalize();
  return EXIT_FAILURE;
}

static void EndBySignal(int number)
{
  FsRemoveTemporaryFiles();
  signal(number, SIG_DFL);
  raise(number);
}

/* A request to stop is no crash, and a write that fails should return its error. */
static void HandleSignals(void)
{
  static const int requests[] = {SIGINT, SIGTERM, SIGHUP};
  for (size_t i = 0; i < sizeof(requests) / sizeof(*requests); i++)
    if (signal(requests[i], SIG_IGN) != SIG_IGN)
      sigaction(requests[i], &(struct sigaction){.sa_handler = EndBySignal}, NULL);
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
}

typedef enum { TASK_RUN, TASK_HELP, TASK_FULL_HELP, TASK_VERSION } Task;

/* PETSc does not see a plain -help, or hundreds of its own options would bury the program's. */
static Task FindTask(int argc, char **argv)
{
  for (int i = 1; i < argc; i++) {
    const char *word = argv[i] + (strncmp(argv[i], "--", 2) == 0);
    const PetscBool all = (PetscBool)(i + 1 < argc && !strcmp(argv[i + 1], "all"));
    if (!strcmp(word, "-version")) return TASK_VERSION;
    if (!strcmp(word, "-help") || !strcmp(word, "-h")) return all ? TASK_FULL_HELP : TASK_HELP;
  }
  return TASK_RUN;
}

/* PETSc 3.25 renamed -ts_dt to -ts_time_step. A command line may use either name on any release. */
static PetscErrorCode TranslateTimeStep(void)
{
  PetscFunctionBegin;
  static const char *const names[][2] = {{"-ts_dt", "-ts_time_step"},
                                         {"-nls_ts_dt", "-nls_ts_time_step"}};
  const int own = PETSC_VERSION_GE(3, 25, 0);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(names); i++) {
    FsPath value;
    PetscCall(FsOptionText(names[i][!own], value));
    if (!value[0]) continue;
    PetscCall(PetscOptionsClearValue(NULL, names[i][!own]));
    PetscCall(PetscOptionsSetValue(NULL, names[i][own], value));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Perform(const FsProgram *program, Task task, int argc, char **argv)
{
  PetscFunctionBegin;
  PetscBool help;
  PetscCall(PetscOptionsHasHelp(NULL, &help));
  if (task == TASK_VERSION) {
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s %d.%d.%d, with PETSc %d.%d.%d\n", program->name,
                          FREESPACE_VERSION_MAJOR, FREESPACE_VERSION_MINOR, FREESPACE_VERSION_PATCH,
                          PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR));
  } else if (task == TASK_HELP || help) {
    if (!help)
      PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                            "%s\nPETSc's options work too; \"-help all\" lists them.\n",
                            program->usage));
    const char *listing;
    PetscCall(FsListLibraryOptions(program->list_options, &listing));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\nThe library's options\n%s", listing));
  } else {
    PetscCall(FsCheckCommandLine(argc, argv, program));
    PetscCall(TranslateTimeStep());
    PetscCall(program->run());
    PetscCall(FsWarnUnusedOptions());
  }
  PetscCall(FsWarningsClear(&warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int FsProgramMain(int argc, char **argv, const FsProgram *program)
{
  const Task task = FindTask(argc, argv);
  char *only_help[] = {argv[0], task == TASK_FULL_HELP ? "-help" : NULL, NULL};
  if (task != TASK_RUN) {
    argc = only_help[1] ? 2 : 1;
    argv = only_help;
  }
  /* Started here, MPI has a communicator for errors even if PETSc's start is what fails. */
  MPI_Comm errors = MPI_COMM_NULL;
  int provided;
  if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) ||
      MPI_Comm_dup(MPI_COMM_WORLD, &errors))
    return EXIT_FAILURE;

  PetscErrorCode status = PetscPushErrorHandler(KeepError, NULL);
  if (!status)
    status = (program->initialize ? program->initialize : PetscInitialize)(&argc, &argv, NULL,
                                                                           program->usage);
  HandleSignals();
  if (!status) status = Perform(program, task, argc, argv);
  if (!status) status = (program->finalize ? program->finalize : PetscFinalize)();
  if (status) return EndInFailure(program->name, errors, status);
  MPI_Comm_free(&errors);
  MPI_Finalize();
  return EXIT_SUCCESS;
}
