/* Stand-ins until the operator has these. */
#include <freespace.h>
#include <string.h>
#ifndef FREESPACE_KERNEL_ERF
typedef enum { FREESPACE_BOUNDARY_FREE, FREESPACE_BOUNDARY_PERIODIC } FreeSpaceBoundary;
  #define MatFreeSpaceGetBoundary(A, b) 0
static inline PetscErrorCode MatFreeSpaceGetSymbolBounds(Mat A, PetscReal *least,
                                                         PetscReal *greatest)
{
  const char *kernel;
  PetscCall(MatFreeSpaceGetKernel(A, &kernel));
  *least = strcmp(kernel, "dipolar") ? 0 : -1;
  *greatest = strcmp(kernel, "dipolar") ? INFINITY : 2;
  return 0;
}
#endif
