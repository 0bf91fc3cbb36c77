/* A table of named types, such as the kernels or the methods, in a PetscFunctionList. */
#ifndef FREESPACE_KERNEL_REGISTRY_H
#define FREESPACE_KERNEL_REGISTRY_H

#include "base/compat.h"

/* Gives a type's description, a struct whose first member is its name. */
typedef const void *FsDescribeFn(void);

typedef struct FsRegistry {
  const char *noun;            /* for messages, as in "kernel" */
  FsDescribeFn *const *types;  /* in the order that messages list them, and then NULL */
  PetscFunctionList list;      /* made at first use, and destroyed by PetscFinalize() */
  struct FsRegistry *previous; /* the registry whose list was made before */
} FsRegistry;

/* Gives the list, for PetscOptionsFList(). */
PetscErrorCode FsRegistryGetList(FsRegistry *registry, PetscFunctionList *list);

/* Gives the description of a name in any case, or refuses it with the known names. */
PetscErrorCode FsRegistryFind(MPI_Comm comm, FsRegistry *registry, const char name[],
                              const void **type);

#endif
