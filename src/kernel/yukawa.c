/* U = exp(−λr)/(2λ), K₀(λr)/(2π) or exp(−λr)/(4πr), and Û = 1/(k² + λ²). */
#include "kernel/heat.h"
#include "kernel/special.h"

#include <gsl/gsl_math.h>

/* Below this λ, whose square is near the end of the floating-point range, U is Poisson's kernel
   plus a constant to round-off. */
static const PetscReal UNSCREENED = 1e-100;

static void Symbol(const FsKernel *kernel, size_t count, const PetscReal k2[], PetscReal symbol[])
{
  const PetscReal square = PetscSqr(kernel->settings.screening);
  for (size_t i = 0; i < count; i++) symbol[i] = 1 / (k2[i] + square);
}

static PetscReal Truncated(const FsKernel *kernel, PetscReal radius, PetscReal k)
{
  const PetscReal screening = kernel->settings.screening, x = k * radius, y = screening * radius;
  PetscReal edge;
  if (radius >= kernel->range) edge = 0;
  else if (kernel->dim == 1) edge = exp(-y) * (cos(x) - x / y * sin(x));
  else if (kernel->dim == 2) edge = y * j0(x) * FsBesselK(1, y) - x * j1(x) * FsBesselK(0, y);
  else edge = exp(-y) * (cos(x) + y / x * sin(x));
  return (1 - edge) / (k * k + screening * screening);
}

PetscErrorCode FsKernelCreate_Yukawa(MPI_Comm comm, FsKernel *kernel)
{
  PetscFunctionBegin;
  const PetscReal screening = kernel->settings.screening;
  kernel->anchored = (PetscBool)(kernel->dim == 1 && screening > 0);
  if (screening >= UNSCREENED) {
    kernel->symbol = Symbol;
    kernel->truncated = Truncated;
    kernel->range = 38 / screening;
    FsKernelUseHeat(kernel, (FsHeatWeight){.scale = 1, .screening = screening});
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FsKernelCreate_Poisson(comm, kernel));
  if (screening > 0 && kernel->dim == 1) kernel->heat.constant = 0.5 / screening;
  if (screening > 0 && kernel->dim == 2)
    kernel->heat.constant = (M_LN2 - M_EULER - log(screening)) / (2 * PETSC_PI);
  PetscFunctionReturn(PETSC_SUCCESS);
}
