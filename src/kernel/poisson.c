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

PetscErrorCode FsKernelCreate_Poisson(PETSC_UNUSED MPI_Comm comm, FsKernel *kernel)
{
  PetscFunctionBegin;
  const PetscInt dim = kernel->dim;
  kernel->symbol = Symbol;
  kernel->exact_order = 0;
  FsKernelUseHeat(kernel, (FsHeatWeight){.scale = 1,
                                         .closed_count = 1,
                                         .closed = dim == 1   ? Closed1D
                                                   : dim == 2 ? Closed2D
                                                              : Closed3D});
  PetscFunctionReturn(PETSC_SUCCESS);
}
