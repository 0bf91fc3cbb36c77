#include "kernel/parameter.h"

#include "base/arguments.h"

#include <string.h>

PetscInt FsParameterPlace(const FsKernelSettings *settings, const FsParameter *parameter)
{
  PetscInt place = 0;
  while (place < settings->count &&
         strcmp(settings->given[place].parameter->name, parameter->name) != 0)
    place++;
  return place;
}

const FsValue *FsParameterValue(const FsKernelSettings *settings, const FsParameter *parameter)
{
  const PetscInt place = FsParameterPlace(settings, parameter);
  if (place < settings->count) return &settings->given[place].value;
  return parameter->follows ? FsParameterValue(settings, parameter->follows) : &parameter->initial;
}

/* Gives NULL for a Mat of another type. */
static PetscErrorCode FindStore(Mat A, const FsParameterStore **store)
{
  PetscFunctionBegin;
  FsParameterStoreFn *find = NULL;
  FS_CHECK_OBJECT(A, MAT_CLASSID, "Mat");
  PetscCall(PetscObjectQueryFunction((PetscObject)A, FS_PARAMETER_STORE, &find));
  *store = find ? find() : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsParameterSet(Mat A, const FsParameter *parameter, const FsValue *value)
{
  PetscFunctionBegin;
  const FsParameterStore *store = NULL;
  PetscCall(FindStore(A, &store));
  if (store) PetscCall(store->set(A, parameter, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsParameterChooseKernel(Mat A, FreeSpaceKernel name)
{
  PetscFunctionBegin;
  const FsParameterStore *store = NULL;
  PetscCall(FindStore(A, &store));
  if (store) PetscCall(store->choose(A, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsParameterGet(Mat A, const FsParameter *parameter, FsValue *value)
{
  PetscFunctionBegin;
  const FsParameterStore *store = NULL;
  PetscCall(FindStore(A, &store));
  PetscCheck(store, PetscObjectComm((PetscObject)A), PETSC_ERR_ARG_WRONG,
             "The Mat is not of type freespace; create it with MatCreateFreeSpace()");
  PetscCall(store->get(A, parameter, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsParameterSetReals(Mat A, const FsParameter *parameter, const PetscReal reals[])
{
  PetscFunctionBegin;
  FsValue value = {0};
  const FsParameterStore *store = NULL;
  PetscCall(FindStore(A, &store));
  if (!store) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(reals, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The %s is NULL", parameter->name);
  PetscCall(PetscArraycpy(value.reals, reals, parameter->count));
  PetscCall(store->set(A, parameter, &value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsParameterGetReals(Mat A, const FsParameter *parameter, PetscReal reals[])
{
  PetscFunctionBegin;
  FsValue value = {0};
  PetscCall(FsParameterGet(A, parameter, &value));
  PetscCheck(reals, PETSC_COMM_SELF, PETSC_ERR_ARG_NULL, "The argument for the %s is NULL",
             parameter->name);
  PetscCall(PetscArraycpy(reals, value.reals, parameter->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}
