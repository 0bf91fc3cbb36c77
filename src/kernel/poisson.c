/* U = −r/2, −ln r/(2π) or 1/(4πr), and Û = 1/k². */
#include "kernel/heat.h"
#include "kernel/special.h"

static void Symbol(PETSC_UNUSED const FsKernel *kernel, size_t count, const PetscReal k2[],
                   PetscReal symbol[])
{
  for (size_t i = 0; i < count; i++) symbol[i] = 1 / k2[i];
}

static void Closed1D(PetscReal sigma, PetscReal r, PetscReal F[])
{
  const PetscReal width = PETSC_SQRT2 * sigma, x = r / width;
  F[0] = -0.5 * width * (x * x * FsErfOverX(x) + exp(-x * x) / sqrt(PETSC_PI));
}

static void Closed2D(PetscReal sigma, PetscReal r, PetscReal F[])
{
  F[0] = -FsSmoothLogarithm(sigma, r) / (4 * PETSC_PI);
}

static void Closed3D(PetscReal sigma, PetscReal r, PetscReal F[])
{
  const PetscReal width = PETSC_SQRT2 * sigma;
  F[0] = FsErfOverX(r / width) / (4 * PETSC_PI * width);
}

/* The constant is that of a Yukawa kernel too weakly screened to differ in anything else. */
static PetscReal Truncated(const FsKernel *kernel, PetscReal radius, PetscReal k)
{
  const PetscReal x = k * radius, constant = kernel->closed.constant;
  if (kernel->dim == 2)
    return (1 - j0(x) + (2 * PETSC_PI * constant - log(radius)) * x * j1(x)) / (k * k);
  const PetscReal symbol = 2 * PetscSqr(sin(x / 2) / k);
  return kernel->dim == 3 ? symbol : symbol + (2 * constant - radius) * sin(x) / k;
}

PetscErrorCode FsKernelCreate_Poisson(FsKernel *kernel)
{
  PetscFunctionBegin;
  const PetscInt dim = kernel->dim;
  FsKernelUseHeat(kernel, (FsHeatWeight){.scale = 1, .rise = 1});
  kernel->closed = (FsClosedForms){.count = 1,
                                   .evaluate = dim == 1   ? Closed1D
                                               : dim == 2 ? Closed2D
                                                          : Closed3D};
  kernel->symbol = Symbol;
  kernel->truncated = Truncated;
  kernel->exact_order = 0;
  kernel->least_order = 2 - dim;
  kernel->coulomb_factor = 4 * PETSC_PI;
  kernel->extruded = (PetscBool)(dim < 3);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsKernelType FsKernel_Poisson = {
    .name = FREESPACE_KERNEL_POISSON, .confinable = PETSC_TRUE, .create = FsKernelCreate_Poisson};
