/* In 2D, U = 1/(2πr) and Û = 1/k. In 3D it is Poisson's kernel. */
#include "kernel/heat.h"
#include "kernel/special.h"

static void Symbol(PETSC_UNUSED const FsKernel *kernel, size_t count, const PetscReal k2[],
                   PetscReal symbol[])
{
  for (size_t i = 0; i < count; i++) symbol[i] = 1 / sqrt(k2[i]);
}

static PetscReal Truncated(PETSC_UNUSED const FsKernel *kernel, PetscReal radius, PetscReal k)
{
  return FsIntegralOfJ0(k * radius) / k;
}

static PetscErrorCode Create(FsKernel *kernel)
{
  PetscFunctionBegin;
  PetscCheck(kernel->dim > 1, kernel->comm, PETSC_ERR_ARG_INCOMP,
             "The coulomb kernel needs a 2D or 3D grid, not 1D, where 1/r cannot be integrated; "
             "for a wire, use poisson with -mat_freespace_confinement");
  if (kernel->dim == 3) {
    PetscCall(FsKernelCreate_Poisson(kernel));
  } else {
    FsKernelUseHeat(kernel, (FsHeatWeight){.scale = 1 / sqrt(PETSC_PI), .rise = 0.5});
    kernel->symbol = Symbol;
    kernel->truncated = Truncated;
    kernel->least_free_axes = 2;
    kernel->coulomb_factor = 2 * PETSC_PI;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsKernelType FsKernel_Coulomb = {.name = FREESPACE_KERNEL_COULOMB, .create = Create};
