/* U = r^−α, and Û = π^(d/2) 2^(d−α) Γ((d−α)/2) / Γ(α/2) k^(α−d). */
#include "kernel/heat.h"

static void Symbol(const FsKernel *kernel, size_t count, const PetscReal k2[], PetscReal symbol[])
{
  const PetscReal power = kernel->heat.power + 1, scale = kernel->heat.scale * tgamma(power);
  for (size_t i = 0; i < count; i++) symbol[i] = scale * pow(k2[i], -power);
}

PetscErrorCode FsKernelCreate_Riesz(MPI_Comm comm, FsKernel *kernel)
{
  PetscFunctionBegin;
  const PetscReal alpha = kernel->settings.exponent, dim = (PetscReal)kernel->dim;
  /* Closer to either end, α is lost in the rounding of the weight's power. */
  PetscCheck(alpha >= 1e-3 && alpha <= dim - 1e-3, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "On a %gD grid the riesz kernel needs an exponent between 0 and %g, from 0.001 to %g, "
             "not %g; set -mat_freespace_exponent",
             dim, dim, dim - 1e-3, alpha);
  kernel->symbol = Symbol;
  if (dim - alpha == 2) kernel->exact_order = 0;
  const PetscReal scale = pow(PETSC_PI, dim / 2) * pow(2, dim - alpha) / tgamma(alpha / 2);
  FsKernelUseHeat(kernel, (FsHeatWeight){.scale = scale, .power = (dim - alpha) / 2 - 1});
  PetscFunctionReturn(PETSC_SUCCESS);
}
