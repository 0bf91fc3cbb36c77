#include "kernel/registry.h"

static FsRegistry *latest;

static const char *Name(FsDescribeFn *describe)
{
  return *(const char *const *)describe();
}

static PetscErrorCode DestroyLists(void)
{
  PetscFunctionBegin;
  for (; latest; latest = latest->previous) PetscCall(PetscFunctionListDestroy(&latest->list));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsRegistryGetList(FsRegistry *registry, PetscFunctionList *list)
{
  PetscFunctionBegin;
  if (!registry->list) {
    if (!latest) PetscCall(PetscRegisterFinalize(DestroyLists));
    registry->previous = latest;
    latest = registry;
    for (FsDescribeFn *const *type = registry->types; *type; type++)
      PetscCall(PetscFunctionListAdd(&registry->list, Name(*type), (void (*)(void))(*type)));
  }
  *list = registry->list;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsRegistryFind(MPI_Comm comm, FsRegistry *registry, const char name[],
                              const void **type)
{
  PetscFunctionBegin;
  char lower[64] = "", known[256] = "";
  PetscFunctionList list;
  FsDescribeFn *describe = NULL;
  PetscCheck(name, comm, PETSC_ERR_ARG_NULL, "The %s's name is NULL", registry->noun);
  PetscCall(PetscStrncpy(lower, name, sizeof(lower)));
  PetscCall(PetscStrtolower(lower));
  PetscCall(FsRegistryGetList(registry, &list));
  PetscCall(PetscFunctionListFind(list, lower, &describe));
  for (FsDescribeFn *const *other = registry->types; !describe && *other; other++) {
    PetscCall(PetscStrlcat(known, *known ? ", " : "", sizeof(known)));
    PetscCall(PetscStrlcat(known, Name(*other), sizeof(known)));
  }
  PetscCheck(describe, comm, PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown %s \"%s\"; choose from %s",
             registry->noun, name, known);
  *type = describe();
  PetscFunctionReturn(PETSC_SUCCESS);
}
