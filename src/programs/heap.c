/* A program owns its heap, which a library may not tune. On large grids, much of a short run goes
   to the operating system, for handing out fresh pages one by one. */
#include "programs/program.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#if defined(__GLIBC__)
  #include <malloc.h>
#endif

void FsReserveHeap(PETSC_UNUSED double bytes)
{
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  const size_t huge_page = 2 << 20, size = (size_t)bytes;
  if (size < 16 * huge_page) return;
  /* Large blocks then come from the heap too, and a freed one serves the next. */
  if (!mallopt(M_MMAP_MAX, 0) || !mallopt(M_TRIM_THRESHOLD, -1)) return;
  char *block = malloc(size);
  if (!block) return;
  const size_t skipped = huge_page - (uintptr_t)block % huge_page;
  (void)madvise(block + skipped, (size - skipped) / huge_page * huge_page, MADV_HUGEPAGE);
  free(block);
#endif
}
