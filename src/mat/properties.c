/* The kernel's properties, for code that does not know it by name. */
#include "mat/operator.h"

#include "base/arguments.h"

/* A kernel that was never prepared holds nothing to free. */
static PetscErrorCode DescribeKernel(Mat A, FsKernel *kernel)
{
  PetscFunctionBegin;
  FsOperator *op;
  DM da;
  PetscInt dim;
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(FsOperatorGetDM(A, &da));
  PetscCall(DMGetDimension(da, &dim));
  const FsKernelSpace space = FsSettingsSpace(&op->settings, dim);
  PetscCall(FsKernelCreate(PetscObjectComm((PetscObject)A), &op->settings.kernel, &space, kernel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetSymbolBounds(Mat A, PetscReal *least, PetscReal *greatest)
{
  PetscFunctionBegin;
  FsKernel kernel = {0};
  PetscCall(DescribeKernel(A, &kernel));
  if (least) *least = kernel.bounds.least;
  if (greatest) *greatest = kernel.bounds.greatest;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetSymbolDegree(Mat A, PetscBool *homogeneous, PetscReal *degree)
{
  PetscFunctionBegin;
  FsKernel kernel = {0};
  PetscCall(DescribeKernel(A, &kernel));
  if (homogeneous) *homogeneous = (PetscBool)!isnan(kernel.degree);
  if (degree) *degree = isnan(kernel.degree) ? 0 : kernel.degree;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetAnisotropy(Mat A, PetscReal Q[])
{
  PetscFunctionBegin;
  FsKernel kernel = {0};
  PetscCall(DescribeKernel(A, &kernel));
  FS_CHECK_POINTER(Q);
  const PetscReal *a = kernel.form.a, *b = kernel.form.b;
  const PetscReal mean = (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) / kernel.dim;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      Q[3 * i + j] = 0.5 * (a[i] * b[j] + a[j] * b[i]) - (i == j && i < kernel.dim ? mean : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetCoulombFactor(Mat A, PetscReal *factor, PetscBool *extruded)
{
  PetscFunctionBegin;
  FsKernel kernel = {0};
  PetscCall(DescribeKernel(A, &kernel));
  if (factor) *factor = kernel.coulomb_factor;
  if (extruded) *extruded = kernel.extruded;
  PetscFunctionReturn(PETSC_SUCCESS);
}
