/* The registry of kernels. */
#include "kernel/kernel.h"

typedef struct {
  FreeSpaceKernel name;
  FsKernelCreateFn *create;
} Entry;

static const Entry KERNELS[] = {
    {FREESPACE_KERNEL_POISSON, FsKernelCreate_Poisson},
    {FREESPACE_KERNEL_COULOMB, FsKernelCreate_Coulomb},
    {FREESPACE_KERNEL_DIPOLAR, FsKernelCreate_Dipolar},
    {FREESPACE_KERNEL_YUKAWA, FsKernelCreate_Yukawa},
    {FREESPACE_KERNEL_BIHARMONIC, FsKernelCreate_Biharmonic},
};

FsKernelSettings FsKernelDefaults(void)
{
  return (FsKernelSettings){
      .name = FREESPACE_KERNEL_POISSON, .screening = 1, .dipole = {0, 0, 1}, .dipole2 = {0, 0, 1}};
}

static PetscErrorCode FindEntry(MPI_Comm comm, const char name[], const Entry **entry)
{
  PetscFunctionBegin;
  char known[256] = "";
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(KERNELS); i++) {
    PetscBool same;
    PetscCall(PetscStrcasecmp(name, KERNELS[i].name, &same));
    *entry = &KERNELS[i];
    if (same) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscStrlcat(known, i ? ", " : "", sizeof(known)));
    PetscCall(PetscStrlcat(known, KERNELS[i].name, sizeof(known)));
  }
  SETERRQ(comm, PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown kernel \"%s\"; choose from %s",
          name ? name : "", known);
}

PetscErrorCode FsKernelFind(MPI_Comm comm, const char name[], FreeSpaceKernel *found)
{
  PetscFunctionBegin;
  const Entry *entry = KERNELS;
  PetscCall(FindEntry(comm, name, &entry));
  *found = entry->name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsKernelCreate(MPI_Comm comm, const FsKernelSettings *settings, PetscInt dim,
                              FsKernel *kernel)
{
  PetscFunctionBegin;
  const Entry *entry = KERNELS;
  PetscCall(FindEntry(comm, settings->name, &entry));
  *kernel = (FsKernel){.settings = *settings, .dim = dim, .exact_order = -1, .range = INFINITY};
  PetscCall(entry->create(comm, kernel));
  PetscFunctionReturn(PETSC_SUCCESS);
}
