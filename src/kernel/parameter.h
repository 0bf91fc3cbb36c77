/* Kernels' parameters. A kernel's file describes its own, and defines their public setters and
   getters. The Mat stores the values without knowing what they mean, and so keeps those of kernels
   that are not chosen. */
#ifndef FREESPACE_KERNEL_PARAMETER_H
#define FREESPACE_KERNEL_PARAMETER_H

#include "base/compat.h"

#include <freespace.h>

/* Up to three numbers, or callbacks with their context. The rest is zero. */
typedef struct {
  PetscReal reals[3];
  FreeSpaceRadialFn *callbacks[2];
  void *context;
} FsValue;

typedef struct FsParameter {
  const char *name;          /* its option is -mat_freespace_NAME */
  const char *help, *setter; /* for -help; the setter is a public function's name */
  PetscInt count;            /* of numbers; 0 for callbacks, which have no option */
  FsValue initial;
  const struct FsParameter *follows; /* gives the value until one is set, in place of `initial` */
  PetscBool zero_is_none; /* a kernel without the parameter agrees with a value of zero */
  /* Refuses a bad value, and may normalise a good one. May be NULL. */
  PetscErrorCode (*accept)(MPI_Comm comm, FsValue *value);
} FsParameter;

enum { FS_MAX_PARAMETERS = 16 };

/* A value that the user has set. */
typedef struct {
  const FsParameter *parameter;
  FsValue value;
  PetscBool used; /* by the kernel of some set-up */
} FsGiven;

/* The chosen kernel, and the values set for any kernel. It can be copied by assignment. */
typedef struct {
  FreeSpaceKernel name;
  PetscInt count;
  FsGiven given[FS_MAX_PARAMETERS];
} FsKernelSettings;

/* The place of a parameter in settings->given, or settings->count if it has not been set. */
PetscInt FsParameterPlace(const FsKernelSettings *settings, const FsParameter *parameter);

/* The value that was set, or else the default. */
const FsValue *FsParameterValue(const FsKernelSettings *settings, const FsParameter *parameter);

/* The bodies of the public setters and getters, which check the arguments. The first two take the
   parameter's `count` numbers. A NULL `value` brings the default back. */
PetscErrorCode FsParameterSetReals(Mat A, const FsParameter *parameter, const PetscReal reals[]);
PetscErrorCode FsParameterGetReals(Mat A, const FsParameter *parameter, PetscReal reals[]);
PetscErrorCode FsParameterSet(Mat A, const FsParameter *parameter, const FsValue *value);
PetscErrorCode FsParameterGet(Mat A, const FsParameter *parameter, FsValue *value);

/* Chooses a kernel, for a setter that implies one. */
PetscErrorCode FsParameterChooseKernel(Mat A, FreeSpaceKernel name);

/* How the functions above reach the Mat type, which lies in a higher folder. The type composes with
   each Mat, under the name below, a function that gives this table. */
typedef struct {
  PetscErrorCode (*set)(Mat A, const FsParameter *parameter, const FsValue *value);
  PetscErrorCode (*get)(Mat A, const FsParameter *parameter, FsValue *value);
  PetscErrorCode (*choose)(Mat A, FreeSpaceKernel name);
} FsParameterStore;
typedef const FsParameterStore *FsParameterStoreFn(void);
#define FS_PARAMETER_STORE "MatFreeSpaceParameterStore_C"

#endif
