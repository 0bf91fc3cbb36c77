/* U = r^−α, and Û = π^(d/2) 2^(d−α) Γ((d−α)/2) / Γ(α/2) k^(α−d). */
#include "kernel/heat.h"

static void Symbol(const FsKernel *kernel, size_t count, const PetscReal k2[], PetscReal symbol[])
{
  const PetscReal power = kernel->heat.rise, scale = kernel->heat.scale * tgamma(power);
  for (size_t i = 0; i < count; i++) symbol[i] = scale * pow(k2[i], -power);
}

PetscErrorCode FsKernelCreate_Riesz(MPI_Comm comm, FsKernel *kernel)
{
  PetscFunctionBegin;
  const PetscReal alpha = kernel->settings.exponent, dim = (PetscReal)kernel->dim;
  PetscCheck(alpha < dim, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "On a %dD grid the riesz kernel needs an exponent between 0 and %d, not %g; set "
             "-mat_freespace_exponent",
             (int)dim, (int)dim, alpha);
  kernel->symbol = Symbol;
  if (dim - alpha == 2) kernel->exact_order = 0;
  const PetscReal scale = pow(PETSC_PI, dim / 2) * pow(2, dim - alpha) / tgamma(alpha / 2);
  FsKernelUseHeat(kernel,
                  (FsHeatWeight){.scale = scale, .rise = (dim - alpha) / 2, .fall = alpha / 2});
  PetscFunctionReturn(PETSC_SUCCESS);
}
