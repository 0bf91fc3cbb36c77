#include "binding/array/start.h"

#include <petsc/private/petscimpl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern char **environ;

static int lifespans, lifespan;
static pid_t mpi_starter;

static bool MPIHasEnded(void)
{
  int ended = 0;
  return MPI_Finalized(&ended) || ended;
}

int FsLifespan(void)
{
  return lifespan && !MPIHasEnded() ? lifespan : 0;
}

static PetscErrorCode EndLifespan(void)
{
  lifespan = 0;
  return PETSC_SUCCESS;
}

/* A forked child inherits this exit handler, but not the duty. */
static void EndMPI(void)
{
  if (getpid() == mpi_starter && !MPIHasEnded()) MPI_Finalize();
}

static bool WasLaunched(void)
{
  return getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMIX_RANK") || getenv("PMI_RANK");
}

/* Open MPI's settings for a process on its own, unless the user has chosen others. Without them it
   forks a daemon, probes for networks and devices, and shares a scratch folder with any other such
   process. */
static void PrepareToRunAlone(void)
{
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("HWLOC_PLUGINS_PATH", "/dev/null", 0);
}

/* The names in the environment, each between newlines, for the caller to free. */
static char *ListEnvironment(void)
{
  char *names = NULL;
  size_t length;
  FILE *stream = open_memstream(&names, &length);
  if (!stream) return NULL;
  for (char **entry = environ; entry && *entry; entry++)
    (void)fprintf(stream, "\n%.*s\n", (int)strcspn(*entry, "="), *entry);
  (void)fclose(stream);
  return names;
}

/* Backwards, since a removal moves the later entries down. */
static void RemoveNewVariables(const char old[])
{
  size_t count = 0;
  while (environ && environ[count]) count++;
  while (count--) {
    char name[256];
    const int length = (int)strcspn(environ[count], "=");
    if (snprintf(name, sizeof(name), "\n%.*s\n", length, environ[count]) >= (int)sizeof(name) ||
        strstr(old, name))
      continue;
    name[length + 1] = 0;
    unsetenv(name + 1);
  }
}

/* A process on its own gets its environment back, since what Open MPI adds to it would stop an
   mpiexec that the program runs later. */
static bool StartMPI(void)
{
  int provided;
  char *old = WasLaunched() ? NULL : ListEnvironment();
  if (old) PrepareToRunAlone();
  const bool started = !MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
  if (old) RemoveNewVariables(old);
  free(old);
  mpi_starter = getpid();
  return started && !atexit(EndMPI);
}

/* The other ranks may never make a plan, so PETSc starts on this process alone. It is then given
   the world that it would have had, for a program that goes on to use it. */
static bool StartPetsc(void)
{
  MPI_Comm world = PETSC_COMM_WORLD == MPI_COMM_NULL ? MPI_COMM_WORLD : PETSC_COMM_WORLD;
  PETSC_COMM_WORLD = MPI_COMM_SELF;
  const bool started = !PetscOptionsSetValue(NULL, "-no_signal_handler", NULL) &&
                       !PetscInitializeNoArguments() &&
                       !PetscOptionsClearValue(NULL, "-no_signal_handler");
  PETSC_COMM_WORLD = world;
  return started && !MPI_Comm_rank(world, &PetscGlobalRank) &&
         !MPI_Comm_size(world, &PetscGlobalSize);
}

/* MPI libraries install handlers of their own for crashes, so the program's are put back. */
static const char *StartBoth(void)
{
  struct sigaction handlers[NSIG];
  bool known[NSIG] = {false};
  for (int s = 1; s < NSIG; s++) known[s] = !sigaction(s, NULL, &handlers[s]);
  int running = 0;
  const char *problem = NULL;
  if (MPI_Initialized(&running) || (!running && !StartMPI())) problem = "MPI could not be started";
  else if (!StartPetsc()) problem = "PETSc could not be started; check PETSC_OPTIONS and .petscrc";
  for (int s = 1; s < NSIG; s++)
    if (known[s]) sigaction(s, &handlers[s], NULL);
  return problem;
}

const char *FsStart(void)
{
  if (MPIHasEnded())
    return "MPI has been finalised and cannot start again; finish with freespace before "
           "MPI_Finalize() or PetscFinalize()";
  if (lifespan) return NULL;
  const char *problem = PetscInitializeCalled ? NULL : StartBoth();
  if (!problem && PetscRegisterFinalize(EndLifespan)) problem = "PETSc has too many packages";
  if (!problem) lifespan = ++lifespans;
  return problem;
}
