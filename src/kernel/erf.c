/* Poisson's kernel, split at the time t₀ = 1/(4λ²) of its heat integral. The smooth, long-ranged
   part `erf` has Û = exp(−t₀k²)/k², which is U = erf(λr)/(4πr) in 3D. `erfc` is the rest. */
#include "kernel/heat.h"

static void SymbolErf(const FsKernel *kernel, size_t count, const PetscReal k2[],
                      PetscReal symbol[])
{
  for (size_t i = 0; i < count; i++) symbol[i] = exp(-kernel->heat.delay * k2[i]) / k2[i];
}

static void SymbolErfc(const FsKernel *kernel, size_t count, const PetscReal k2[],
                       PetscReal symbol[])
{
  const PetscReal time = PetscSqr(1 / kernel->heat.screening);
  for (size_t i = 0; i < count; i++) symbol[i] = -expm1(-time * k2[i]) / k2[i];
}

/* Starts from Poisson's kernel, and takes back what holds for that alone. */
static PetscErrorCode CreatePart(FsKernel *kernel, PetscReal screening, FsHeatWeight weight)
{
  PetscFunctionBegin;
  PetscCheck(screening >= FS_LEAST_SCREENING && screening <= 1 / FS_LEAST_SCREENING, kernel->comm,
             PETSC_ERR_ARG_OUTOFRANGE,
             "The %s kernel needs a screening from %g to %g, not %g; set -mat_freespace_screening",
             kernel->settings.name, FS_LEAST_SCREENING, 1 / FS_LEAST_SCREENING, screening);
  PetscCall(FsKernelCreate_Poisson(kernel));
  FsKernelUseHeat(kernel, weight);
  kernel->truncated = NULL;
  kernel->exact_order = -1;
  kernel->anchored = (PetscBool)(kernel->dim == 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateErf(FsKernel *kernel)
{
  PetscFunctionBegin;
  const PetscReal screening = FsKernelReal(kernel, &FsParameter_Screening);
  const FsHeatWeight weight = {.scale = 1, .rise = 1, .delay = PetscSqr(0.5 / screening)};
  PetscCall(CreatePart(kernel, screening, weight));
  kernel->symbol = SymbolErf;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateErfc(FsKernel *kernel)
{
  PetscFunctionBegin;
  const PetscReal screening = FsKernelReal(kernel, &FsParameter_Screening);
  if (screening == 0) {
    PetscCall(FsKernelCreate_Poisson(kernel));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const FsHeatWeight weight = {
      .scale = 1, .rise = 1, .screening = 2 * screening, .saturates = PETSC_TRUE};
  PetscCall(CreatePart(kernel, screening, weight));
  kernel->symbol = SymbolErfc;
  kernel->closed.count = 0;
  kernel->least_order = -1;
  kernel->range = 6.2 / screening;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsKernelType FsKernel_Erf = {
    .name = FREESPACE_KERNEL_ERF, .parameters = {&FsParameter_Screening}, .create = CreateErf};
const FsKernelType FsKernel_Erfc = {
    .name = FREESPACE_KERNEL_ERFC, .parameters = {&FsParameter_Screening}, .create = CreateErfc};
