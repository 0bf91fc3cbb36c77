/* U = −r²(ln r − 1)/(8π) or r/(8π), and Û = −1/k⁴. */
#include "kernel/heat.h"
#include "kernel/special.h"

static void Symbol(PETSC_UNUSED const FsKernel *kernel, size_t count, const PetscReal k2[],
                   PetscReal symbol[])
{
  for (size_t i = 0; i < count; i++) symbol[i] = -1 / (k2[i] * k2[i]);
}

/* Liu, Tang and Zhang, "Fast convolution solvers using moment-matching", misprint this W. */
static void Closed2D(PetscReal sigma, PetscReal r, PetscReal F[])
{
  const PetscReal s2 = sigma * sigma, z = r * r / (2 * s2), logarithm = FsSmoothLogarithm(sigma, r);
  F[0] = (r * r + s2 * exp(-z) - (0.5 * r * r + s2) * logarithm) / (8 * PETSC_PI);
  F[1] = s2 * (1 - logarithm + (z > 0 ? expm1(-z) / z : -1)) / (8 * PETSC_PI);
}

static void Closed3D(PetscReal sigma, PetscReal r, PetscReal F[])
{
  const PetscReal width = PETSC_SQRT2 * sigma, x = r / width;
  F[0] = width * ((x * x + 0.5) * FsErfOverX(x) + exp(-x * x) / sqrt(PETSC_PI)) / (8 * PETSC_PI);
}

/* In 2D, by Green's identity from the truncated symbol of ΔU, which is Poisson's kernel. */
static PetscReal Truncated(const FsKernel *kernel, PetscReal radius, PetscReal k)
{
  const PetscReal x = k * radius, logarithm = log(radius), k4 = k * k * k * k;
  if (kernel->dim == 3) return ((1 - 0.5 * x * x) * cos(x) + x * sin(x) - 1) / k4;
  return (j0(x) * (1 - x * x * (2 * logarithm - 1) / 4) +
          x * j1(x) * (logarithm - x * x * (logarithm - 1) / 4) - 1) /
         k4;
}

static PetscErrorCode Create(FsKernel *kernel)
{
  PetscFunctionBegin;
  PetscCheck(
      kernel->dim > 1, kernel->comm, PETSC_ERR_ARG_INCOMP,
      "The biharmonic kernel needs a 2D or 3D grid, not 1D; on a line, use poisson or yukawa");
  const PetscBool plane = (PetscBool)(kernel->dim == 2);
  FsKernelUseHeat(kernel, (FsHeatWeight){.scale = -1, .rise = 2});
  kernel->closed = (FsClosedForms){.count = plane ? 2 : 1, .evaluate = plane ? Closed2D : Closed3D};
  kernel->symbol = Symbol;
  kernel->truncated = Truncated;
  kernel->exact_order = 2;
  kernel->least_order = plane ? 2 : 1;
  kernel->least_free_axes = 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsKernelType FsKernel_Biharmonic = {.name = FREESPACE_KERNEL_BIHARMONIC, .create = Create};
