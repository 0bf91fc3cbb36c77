/* U = exp(−λr)/(2λ), K₀(λr)/(2π) or exp(−λr)/(4πr), and Û = 1/(k² + λ²). */
#include "kernel/heat.h"
#include "kernel/special.h"

#include <gsl/gsl_math.h>

static void Symbol(const FsKernel *kernel, size_t count, const PetscReal k2[], PetscReal symbol[])
{
  const PetscReal square = PetscSqr(kernel->heat.screening);
  for (size_t i = 0; i < count; i++) symbol[i] = 1 / (k2[i] + square);
}

static PetscReal Truncated(const FsKernel *kernel, PetscReal radius, PetscReal k)
{
  const PetscReal screening = kernel->heat.screening, x = k * radius, y = screening * radius;
  PetscReal edge;
  if (radius >= kernel->range) edge = 0;
  else if (kernel->dim == 1) edge = exp(-y) * (cos(x) - x / y * sin(x));
  else if (kernel->dim == 2) edge = y * j0(x) * FsBesselK(1, y) - x * j1(x) * FsBesselK(0, y);
  else edge = exp(-y) * (cos(x) + y / x * sin(x));
  return (1 - edge) / (k * k + screening * screening);
}

static PetscErrorCode AcceptScreening(MPI_Comm comm, FsValue *value)
{
  PetscFunctionBegin;
  const PetscReal screening = value->reals[0];
  PetscCheck(isfinite(screening) && screening >= 0, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The screening must be finite and not negative, not %g", screening);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsParameter FsParameter_Screening = {.name = "screening",
                                           .help = "The inverse length lambda of the kernel",
                                           .setter = "MatFreeSpaceSetScreening",
                                           .count = 1,
                                           .initial = {.reals = {1}},
                                           .zero_is_none = PETSC_TRUE,
                                           .accept = AcceptScreening};

PetscErrorCode MatFreeSpaceSetScreening(Mat A, PetscReal screening)
{
  return FsParameterSetReals(A, &FsParameter_Screening, &screening);
}

PetscErrorCode MatFreeSpaceGetScreening(Mat A, PetscReal *screening)
{
  return FsParameterGetReals(A, &FsParameter_Screening, screening);
}

static PetscErrorCode Create(FsKernel *kernel)
{
  PetscFunctionBegin;
  const PetscReal screening = FsKernelReal(kernel, &FsParameter_Screening);
  PetscCall(FsKernelCreate_Poisson(kernel));
  if (screening == 0) PetscFunctionReturn(PETSC_SUCCESS);
  FsKernelUseHeat(kernel, (FsHeatWeight){.scale = 1, .rise = 1, .screening = screening});
  kernel->anchored = (PetscBool)(kernel->dim == 1);
  if (screening >= FS_LEAST_SCREENING) {
    kernel->symbol = Symbol;
    kernel->truncated = Truncated;
    kernel->closed.count = 0;
    kernel->exact_order = kernel->least_order = -1;
    kernel->range = 38 / screening;
  } else if (kernel->dim < 3) {
    kernel->closed.constant =
        kernel->dim == 1 ? 0.5 / screening : (M_LN2 - M_EULER - log(screening)) / (2 * PETSC_PI);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsKernelType FsKernel_Yukawa = {.name = FREESPACE_KERNEL_YUKAWA,
                                      .parameters = {&FsParameter_Screening},
                                      .confinable = PETSC_TRUE,
                                      .create = Create};
