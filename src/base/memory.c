#include "base/memory.h"

#include <stdint.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

/* That of the machine, or of the container if Linux's control groups give it less. */
static double AvailableBytes(void)
{
  static const char *const limits[] = {"/sys/fs/cgroup/memory.max",
                                       "/sys/fs/cgroup/memory/memory.limit_in_bytes"};
  double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(limits); i++) {
    char text[32];
    FILE *file = fopen(limits[i], "r");
    const double limit = file && fgets(text, sizeof(text), file) ? strtod(text, NULL) : 0;
    if (file) (void)fclose(file);
    if (limit > 0) bytes = PetscMin(bytes, limit);
  }
  return bytes;
}

PetscErrorCode FsCheckMemory(MPI_Comm comm, double bytes, const char what[])
{
  PetscFunctionBegin;
  MPI_Comm machine;
  double machine_bytes;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  PetscCallMPI(MPI_Allreduce(&bytes, &machine_bytes, 1, MPI_DOUBLE, MPI_SUM, machine));
  PetscCallMPI(MPI_Comm_free(&machine));

  const double physical = AvailableBytes();
  double excess[2] = {0, 0}; /* needed and available, where the first passes the second */
  struct rlimit limit;
  if (!getrlimit(RLIMIT_AS, &limit) && limit.rlim_cur != RLIM_INFINITY &&
      bytes > (double)limit.rlim_cur) {
    excess[0] = bytes;
    excess[1] = (double)limit.rlim_cur;
  } else if (physical > 0 && machine_bytes > physical) {
    excess[0] = machine_bytes;
    excess[1] = physical;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, excess, 2, MPI_DOUBLE, MPI_MAX, comm));
  const double gib = 1 << 30;
  PetscCheck(excess[0] == 0, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "%s needs %.3g GiB of memory where %.3g GiB are available; use a smaller problem or "
             "more machines",
             what, excess[0] / gib, excess[1] / gib);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static char *AlignUp(char *address, size_t alignment)
{
  return address + (alignment - (uintptr_t)address % alignment) % alignment;
}

/* The address that PETSc gave is kept just before the array. */
static PetscErrorCode Allocate(size_t count, size_t alignment, PetscReal **array)
{
  PetscFunctionBegin;
  const size_t bytes = count * sizeof(PetscReal),
               room = (bytes + alignment / 2) / alignment * alignment;
  char *block;
  PetscCall(PetscMalloc(PetscMax(bytes, room) + sizeof(block) + alignment, &block));
  char *start = AlignUp(block + sizeof(block), alignment);
  PetscCall(PetscMemcpy(start - sizeof(block), &block, sizeof(block)));
#if defined(MADV_HUGEPAGE)
  if (alignment == HUGE_PAGE || bytes >= 2 * (size_t)HUGE_PAGE) {
    char *first = AlignUp(start, HUGE_PAGE);
    (void)madvise(first, (size_t)(start + room - first) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
  }
#endif
  PetscCall(PetscMemzero(start, bytes));
  *array = (PetscReal *)start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsAllocate(size_t count, PetscReal **array)
{
  return Allocate(count, CACHE_LINE, array);
}

double FsMessageBytes(double count)
{
  const double bytes = count * sizeof(PetscReal);
  return bytes >= HUGE_PAGE ? bytes + 1.5 * HUGE_PAGE : bytes;
}

PetscErrorCode FsAllocateMessages(size_t count, PetscReal **array)
{
  return Allocate(count, count * sizeof(PetscReal) >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE, array);
}

PetscErrorCode FsFree(PetscReal **array)
{
  PetscFunctionBegin;
  if (!*array) PetscFunctionReturn(PETSC_SUCCESS);
  char *block;
  PetscCall(PetscMemcpy(&block, (char *)*array - sizeof(block), sizeof(block)));
  PetscCall(PetscFree(block));
  *array = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}
