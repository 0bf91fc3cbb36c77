/* Reading time and memory for each format, on a cube of -n nodes a side (128) and on one with ten
   times as many nodes. The time is rank 0's processor time with the file in the page cache, the
   best of three; the memory is how far the resident set rises above the vector being filled. */
#include "io/io.h"
#include "programs/program.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
#if defined(__GLIBC__)
  #include <malloc.h>
#endif

enum { REPEATS = 3 };

typedef struct {
  double nanoseconds_a_node, mebibytes;
} Cost;

/* Linux keeps the peak in /proc, and lets a process reset it to the present size. */
static double PeakMebibytes(PetscBool reset)
{
#if defined(__GLIBC__)
  if (reset) malloc_trim(0); /* freed blocks would hide the next ones */
#endif
  FILE *file = reset ? fopen("/proc/self/clear_refs", "w") : NULL;
  if (file) {
    fputs("5", file);
    fclose(file);
  }
  double kibibytes = NAN;
  char line[256];
  file = fopen("/proc/self/status", "r");
  while (file && fgets(line, sizeof(line), file) && sscanf(line, "VmHWM: %lf", &kibibytes) != 1)
    continue;
  if (file) fclose(file);
  return kibibytes / 1024;
}

static PetscErrorCode Measure(const char path[], PetscInt n, Cost *cost)
{
  PetscFunctionBeginUser;
  const FsHeader header = {
      .dim = 3, .size = {n, n, n}, .values = 1, .has_spacing = PETSC_TRUE, .spacing = {1, 1, 1}};
  DM da;
  Vec field;
  PetscCall(FsCreateDMDA(3, header.size, 1, 2, FS_DMDA_BARE, &da));
  PetscCall(DMCreateGlobalVector(da, &field));
  PetscCall(VecSetRandom(field, NULL));
  PetscCall(VecRealPart(field));
  PetscCall(FsWriteField(path, &header, field));

  const double before = PeakMebibytes(PETSC_TRUE);
  cost->nanoseconds_a_node = INFINITY;
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    const clock_t start = clock();
    PetscCall(FsReadField(path, FS_REAL_VALUES, field, NULL));
    const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    cost->nanoseconds_a_node = fmin(cost->nanoseconds_a_node, 1e9 * seconds / pow((double)n, 3));
  }
  cost->mebibytes = PeakMebibytes(PETSC_FALSE) - before;
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  unlink(path);
  PetscCall(VecDestroy(&field));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  static const char *const extensions[] = {
    "npy",
    "cube",
    "bin",
#if defined(PETSC_HAVE_HDF5)
    "h5",
#endif
    NULL
  };
  PetscInt n = 128;
  int id = getpid();
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCallMPI(MPI_Bcast(&id, 1, MPI_INT, 0, PETSC_COMM_WORLD));
  const PetscInt large = (PetscInt)ceil((double)n * cbrt(10));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "Reading %" PetscInt_FMT "^3 and %" PetscInt_FMT "^3 nodes\n"
                        "format     ns a node   ratio   MiB beyond the vector\n",
                        n, large));
  for (const char *const *extension = extensions; *extension; extension++) {
    char path[PETSC_MAX_PATH_LEN];
    const char *directory = getenv("TMPDIR");
    Cost cost[2] = {{0}};
    PetscCall(PetscSNPrintf(path, sizeof(path), "%s/freespace-read-%d.%s",
                            directory ? directory : "/tmp", id, *extension));
    PetscCall(Measure(path, n, &cost[0]));
    PetscCall(Measure(path, large, &cost[1]));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%-6s %6.1f %6.1f %7.2f %8.1f %6.1f\n", *extension,
                          cost[0].nanoseconds_a_node, cost[1].nanoseconds_a_node,
                          cost[1].nanoseconds_a_node / cost[0].nanoseconds_a_node,
                          cost[0].mebibytes, cost[1].mebibytes));
  }
  PetscCall(PetscFinalize());
  return 0;
}
