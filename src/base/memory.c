#include "base/memory.h"

#include <stdint.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

PetscErrorCode FsCheckMemory(MPI_Comm comm, double bytes, const char what[])
{
  PetscFunctionBegin;
  MPI_Comm machine;
  double machine_bytes;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine));
  PetscCallMPI(MPI_Allreduce(&bytes, &machine_bytes, 1, MPI_DOUBLE, MPI_SUM, machine));
  PetscCallMPI(MPI_Comm_free(&machine));

  const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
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

/* Advises the kernel on the whole huge pages within an array. */
static void Advise(char *start, size_t bytes, int advice)
{
  char *first = AlignUp(start, HUGE_PAGE);
  if (bytes >= 2 * (size_t)HUGE_PAGE)
    (void)madvise(first, (size_t)(start + bytes - first) / HUGE_PAGE * HUGE_PAGE, advice);
}

/* Kept just before the array. */
typedef struct {
  char *block;
  size_t bytes;
} Header;

PetscErrorCode FsAllocate(size_t count, PetscReal **array)
{
  PetscFunctionBegin;
  Header header = {.bytes = count * sizeof(PetscReal)};
  PetscCall(PetscMalloc(header.bytes + sizeof(header) + CACHE_LINE, &header.block));
  char *start = AlignUp(header.block + sizeof(header), CACHE_LINE);
  PetscCall(PetscMemcpy(start - sizeof(header), &header, sizeof(header)));
#if defined(MADV_HUGEPAGE)
  Advise(start, header.bytes, MADV_HUGEPAGE);
#endif
  PetscCall(PetscMemzero(start, header.bytes));
  *array = (PetscReal *)start;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Some MPI libraries stop malloc from ever returning memory, so its pages are given back here. */
PetscErrorCode FsFree(PetscReal **array)
{
  PetscFunctionBegin;
  if (!*array) PetscFunctionReturn(PETSC_SUCCESS);
  Header header;
  PetscCall(PetscMemcpy(&header, (char *)*array - sizeof(header), sizeof(header)));
  Advise((char *)*array, header.bytes, MADV_DONTNEED);
  PetscCall(PetscFree(header.block));
  *array = NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}
