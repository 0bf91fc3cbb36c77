/* The registry of kernels, and their life cycle. */
#include "kernel/kernel.h"

#include "kernel/confinement.h"
#include "kernel/registry.h"

#include <string.h>

/* The registry: X(Name) for each FsKernelType FsKernel_Name. */
#define KERNELS(X)                                                                                 \
  X(Poisson) X(Coulomb) X(Dipolar) X(Yukawa) X(Biharmonic) X(Riesz) X(Erf) X(Erfc) X(User)

#define DESCRIBE(Name)                                                                             \
  extern const FsKernelType FsKernel_##Name;                                                       \
  static const void *Describe##Name(void)                                                          \
  {                                                                                                \
    return &FsKernel_##Name;                                                                       \
  }
KERNELS(DESCRIBE)

#define LIST(Name) Describe##Name,
static FsDescribeFn *const TYPES[] = {KERNELS(LIST) NULL};
static FsRegistry registry = {.noun = "kernel", .types = TYPES};

PetscErrorCode FsKernelGetList(PetscFunctionList *list)
{
  return FsRegistryGetList(&registry, list);
}

PetscErrorCode FsKernelFindType(MPI_Comm comm, const char name[], const FsKernelType **type)
{
  PetscFunctionBegin;
  const void *found = TYPES[0]();
  PetscCall(FsRegistryFind(comm, &registry, name, &found));
  *type = found;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsKernelFind(MPI_Comm comm, const char name[], FreeSpaceKernel *found)
{
  PetscFunctionBegin;
  const FsKernelType *type = TYPES[0]();
  PetscCall(FsKernelFindType(comm, name, &type));
  *found = type->name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Contains(const FsParameter *const list[], const FsParameter *parameter)
{
  while (*list && strcmp((*list)->name, parameter->name) != 0) list++;
  return (PetscBool)(*list != NULL);
}

PetscBool FsKernelTakes(const FsKernelType *type, const FsParameter *parameter)
{
  return Contains(type->parameters, parameter);
}

void FsKernelParameters(const FsParameter *parameters[FS_MAX_PARAMETERS + 1])
{
  int count = 0;
  parameters[0] = NULL;
  for (FsDescribeFn *const *describe = TYPES; *describe; describe++) {
    const FsKernelType *type = (*describe)();
    for (const FsParameter *const *p = type->parameters; *p && count < FS_MAX_PARAMETERS; p++) {
      if (Contains(parameters, *p)) continue;
      parameters[count++] = *p;
      parameters[count] = NULL;
    }
  }
}

PetscErrorCode FsKernelsThatTake(const FsParameter *parameter, char text[], size_t room)
{
  PetscFunctionBegin;
  *text = '\0';
  for (FsDescribeFn *const *describe = TYPES; *describe; describe++) {
    const FsKernelType *type = (*describe)();
    if (parameter ? !FsKernelTakes(type, parameter) : !type->confinable) continue;
    PetscCall(PetscStrlcat(text, *text ? ", " : "", room));
    PetscCall(PetscStrlcat(text, type->name, room));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckConfinable(MPI_Comm comm, const FsKernelType *type, PetscInt dim)
{
  PetscFunctionBegin;
  char others[256];
  PetscCheck(dim < 3, comm, PETSC_ERR_ARG_INCOMP, FS_NOTHING_TO_CONFINE);
  PetscCall(FsKernelsThatTake(NULL, others, sizeof(others)));
  PetscCheck(type->confinable, comm, PETSC_ERR_SUP,
             "The %s kernel takes no confinement; leave out -mat_freespace_confinement, or choose "
             "from %s",
             type->name, others);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsKernelCreate(MPI_Comm comm, const FsKernelSettings *settings,
                              const FsKernelSpace *space, FsKernel *kernel)
{
  PetscFunctionBegin;
  const FsKernelType *type = TYPES[0]();
  const PetscBool confined = (PetscBool)(space->confinement[0] > 0);
  PetscCall(FsKernelFindType(comm, settings->name, &type));
  if (confined) PetscCall(CheckConfinable(comm, type, space->dim));
  *kernel = (FsKernel){.comm = comm,
                       .settings = *settings,
                       .space = *space,
                       .dim = confined ? 3 : space->dim,
                       .exact_order = -1,
                       .least_order = -1,
                       .range = INFINITY,
                       .bounds = {-INFINITY, INFINITY},
                       .degree = NAN};
  PetscCall(type->create(kernel));
  PetscCheck(kernel->heat.scale != 0 || kernel->prepare, comm, PETSC_ERR_PLIB,
             "The %s kernel has neither a heat weight nor samples", type->name);
  /* The bases come from the heat weight, and a quadratic form needs spectral derivatives. */
  PetscCheck(space->basis == FREESPACE_BASIS_SPECTRAL ||
                 !(kernel->prepare || kernel->dipolar || kernel->heat.tilted),
             comm, PETSC_ERR_SUP,
             "The %s kernel takes neither the cell nor the lattice basis; use -mat_freespace_basis "
             "spectral",
             type->name);
  if (confined) FsKernelConfine(kernel);
  const PetscInt free_axes = FsKernelFreeAxes(kernel);
  PetscCheck(!free_axes || free_axes >= kernel->least_free_axes, comm, PETSC_ERR_SUP,
             "The %s kernel has no mean over the periodic axes when %d of %d axes are periodic: it "
             "decays too slowly. Leave at least %d axes free, or make all periodic, with "
             "-mat_freespace_boundary",
             type->name, (int)space->periodic_axes, (int)space->dim, (int)kernel->least_free_axes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsKernelDestroy(FsKernel *kernel)
{
  PetscFunctionBegin;
  if (kernel->data) PetscCall(kernel->destroy(kernel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsKernelPrepare(FsKernel *kernel, const FsKernelScales *scales, FsWarnings *warnings)
{
  PetscFunctionBegin;
  kernel->warnings = warnings;
  if (kernel->prepare) PetscCall(kernel->prepare(kernel, scales));
  PetscFunctionReturn(PETSC_SUCCESS);
}
