/* The Mat's store for the values of kernels' parameters; see kernel/parameter.h. */
#include "mat/operator.h"

#include "base/arguments.h"

static PetscBool Differ(const FsValue *a, const FsValue *b)
{
  return (PetscBool)(a->reals[0] != b->reals[0] || a->reals[1] != b->reals[1] ||
                     a->reals[2] != b->reals[2]);
}

static PetscErrorCode Unset(Mat A, FsOperator *op, const FsParameter *parameter)
{
  PetscFunctionBegin;
  FsKernelSettings *settings = &op->settings.kernel;
  const PetscInt place = FsParameterPlace(settings, parameter);
  if (place == settings->count) PetscFunctionReturn(PETSC_SUCCESS);
  const FsValue before = settings->given[place].value;
  settings->given[place] = settings->given[--settings->count];
  if (Differ(&before, FsParameterValue(settings, parameter)))
    PetscCall(FsOperatorInvalidate(A, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Set(Mat A, const FsParameter *parameter, const FsValue *value)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorFind(A, &op));
  if (!op) PetscFunctionReturn(PETSC_SUCCESS);
  PetscValidLogicalCollectiveBool(A, (PetscBool)(value != NULL), 2);
  if (!value) {
    PetscCall(Unset(A, op, parameter));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  MPI_Comm comm = PetscObjectComm((PetscObject)A);
  FsKernelSettings *settings = &op->settings.kernel;
  FsValue accepted = *value;
  for (PetscInt i = 0; i < parameter->count; i++)
    PetscValidLogicalCollectiveReal(A, value->reals[i], 2);
  for (int i = 0; i < 2 && !parameter->count; i++)
    PetscValidLogicalCollectiveBool(A, (PetscBool)(value->callbacks[i] != NULL), 2 + i);
  if (parameter->accept) PetscCall(parameter->accept(comm, &accepted));

  /* What a callback's context holds may have changed, so callbacks always count as new. */
  const int changed = !parameter->count || Differ(&accepted, FsParameterValue(settings, parameter));
  const PetscInt place = FsParameterPlace(settings, parameter);
  if (!changed && place < settings->count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(place < FS_MAX_PARAMETERS, comm, PETSC_ERR_PLIB,
             "The kernels have too many parameters");
  const FsKernelType *type = NULL;
  PetscCall(FsKernelFindType(comm, settings->name, &type));
  const PetscBool in_effect = (PetscBool)(!changed && FsKernelTakes(type, parameter));
  settings->count = PetscMax(settings->count, place + 1);
  settings->given[place] = (FsGiven){parameter, accepted, (PetscBool)(in_effect && op->ready)};
  if (!in_effect) PetscCall(FsOperatorInvalidate(A, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Get(Mat A, const FsParameter *parameter, FsValue *value)
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  *value = *FsParameterValue(&op->settings.kernel, parameter);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FsParameterStore *Store(void)
{
  static const FsParameterStore STORE = {.set = Set, .get = Get, .choose = MatFreeSpaceSetKernel};
  return &STORE;
}

PetscErrorCode FsOperatorInstallParameters(Mat A)
{
  return PetscObjectComposeFunction((PetscObject)A, FS_PARAMETER_STORE, (void (*)(void))Store);
}
