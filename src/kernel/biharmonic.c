/* U = −r²(ln r − 1)/(8π) or r/(8π), and Û = −1/k⁴. */
#include "kernel/heat.h"
#include "kernel/special.h"

static void Symbol(PETSC_UNUSED const FsKernel *kernel, size_t count, const PetscReal k2[],
                   PetscReal symbol[])
{
  for (size_t i = 0; i < count; i++) symbol[i] = -1 / (k2[i] * k2[i]);
}

/* The paper's formula for this W is misprinted. */
static void Closed2D(PetscReal sigma, PetscReal r, PetscReal F[])
{
  const PetscReal s2 = sigma * sigma, z = r * r / (2 * s2), logarithm = FsSmoothLogarithm(sigma, r);
  F[0] = (r * r + s2 * exp(-z) - (0.5 * r * r + s2) * logarithm) / (8 * PETSC_PI);
  F[1] = (1 - logarithm + (z > 0 ? expm1(-z) / z : -1)) / (8 * PETSC_PI);
}

static void Closed3D(PetscReal sigma, PetscReal r, PetscReal F[])
{
  const PetscReal width = PETSC_SQRT2 * sigma, x = r / width;
  F[0] = width * ((x * x + 0.5) * FsErfOverX(x) + exp(-x * x) / sqrt(PETSC_PI)) / (8 * PETSC_PI);
}

PetscErrorCode FsKernelCreate_Biharmonic(MPI_Comm comm, FsKernel *kernel)
{
  PetscFunctionBegin;
  PetscCheck(
      kernel->dim > 1, comm, PETSC_ERR_ARG_INCOMP,
      "The biharmonic kernel needs a 2D or 3D grid, not 1D; on a line, use poisson or yukawa");
  const PetscBool plane = (PetscBool)(kernel->dim == 2);
  kernel->symbol = Symbol;
  kernel->exact_order = 2;
  FsKernelUseHeat(kernel, (FsHeatWeight){.scale = -1,
                                         .power = 1,
                                         .closed_count = plane ? 2 : 1,
                                         .closed = plane ? Closed2D : Closed3D});
  PetscFunctionReturn(PETSC_SUCCESS);
}
