/* U = r^−α, and Û = π^(d/2) 2^(d−α) Γ((d−α)/2) / Γ(α/2) k^(α−d). */
#include "kernel/heat.h"

static void Symbol(const FsKernel *kernel, size_t count, const PetscReal k2[], PetscReal symbol[])
{
  const PetscReal power = kernel->heat.rise, scale = kernel->heat.scale * tgamma(power);
  for (size_t i = 0; i < count; i++) symbol[i] = scale * pow(k2[i], -power);
}

static PetscErrorCode AcceptExponent(MPI_Comm comm, FsValue *value)
{
  PetscFunctionBegin;
  const PetscReal exponent = value->reals[0];
  PetscCheck(exponent > 0 && exponent < 3, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The exponent must lie between 0 and the grid's dimension, not at %g", exponent);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FsParameter EXPONENT = {.name = "exponent",
                                     .help = "The alpha of the riesz kernel r^-alpha",
                                     .setter = "MatFreeSpaceSetExponent",
                                     .count = 1,
                                     .initial = {.reals = {1}},
                                     .accept = AcceptExponent};

PetscErrorCode MatFreeSpaceSetExponent(Mat A, PetscReal exponent)
{
  return FsParameterSetReals(A, &EXPONENT, &exponent);
}

PetscErrorCode MatFreeSpaceGetExponent(Mat A, PetscReal *exponent)
{
  return FsParameterGetReals(A, &EXPONENT, exponent);
}

static PetscErrorCode Create(FsKernel *kernel)
{
  PetscFunctionBegin;
  const PetscReal alpha = FsKernelReal(kernel, &EXPONENT), dim = (PetscReal)kernel->dim;
  PetscCheck(alpha < dim, kernel->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "On a %dD grid the riesz kernel needs an exponent between 0 and %d, not %g; set "
             "-mat_freespace_exponent",
             (int)dim, (int)dim, alpha);
  const PetscReal scale = pow(PETSC_PI, dim / 2) * pow(2, dim - alpha) / tgamma(alpha / 2);
  FsKernelUseHeat(kernel,
                  (FsHeatWeight){.scale = scale, .rise = (dim - alpha) / 2, .fall = alpha / 2});
  kernel->symbol = Symbol;
  /* The integral of r^−α over p axes exists for p < α. Poisson's symbol has its own means. */
  if (dim - alpha == 2) kernel->exact_order = 0;
  else kernel->least_free_axes = kernel->dim + 1 - (PetscInt)ceil(alpha);
  if (alpha == 1) kernel->coulomb_factor = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsKernelType FsKernel_Riesz = {
    .name = FREESPACE_KERNEL_RIESZ, .parameters = {&EXPONENT}, .create = Create};
