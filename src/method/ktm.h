/* What the two methods that truncate the kernel share: each is one stored convolution. */
#ifndef FREESPACE_METHOD_KTM_H
#define FREESPACE_METHOD_KTM_H

#include "method/method.h"

typedef struct {
  const FsKernel *kernel;
  FsConvolution *convolution;
} FsTruncation;

/* Makes an FsTruncation without its convolution, or refuses a kernel with no truncated symbol. */
PetscErrorCode FsTruncationCreate(FsProblem *problem, FreeSpaceMethod name, void **state);

/* The members of FsMethod. */
PetscErrorCode FsTruncationDestroy(void *state);
PetscErrorCode FsTruncationApply(void *state, PetscInt derivative, FsFields fields);
PetscErrorCode FsTruncationDiagonal(void *state, PetscReal *diagonal);

#endif
