/* A user's radial kernel, given by callbacks. */
#include "kernel/sampled.h"

enum { SYMBOL, PROFILE }; /* among the callbacks */

static PetscErrorCode AcceptCallbacks(MPI_Comm comm, FsValue *value)
{
  PetscFunctionBegin;
  PetscCheck(value->callbacks[SYMBOL] || value->callbacks[PROFILE], comm, PETSC_ERR_ARG_NULL,
             "A user's kernel needs a symbol, a profile or both, but both are NULL");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FsParameter CALLBACKS = {
    .name = "callbacks", .setter = "MatFreeSpaceSetUserKernel", .accept = AcceptCallbacks};

PetscErrorCode MatFreeSpaceSetUserKernel(Mat A, FreeSpaceRadialFn *symbol,
                                         FreeSpaceRadialFn *profile, void *context)
{
  PetscFunctionBegin;
  const FsValue value = {.callbacks = {[SYMBOL] = symbol, [PROFILE] = profile}, .context = context};
  PetscCall(FsParameterSet(A, &CALLBACKS, &value));
  PetscCall(FsParameterChooseKernel(A, FREESPACE_KERNEL_USER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetUserKernel(Mat A, FreeSpaceRadialFn **symbol,
                                         FreeSpaceRadialFn **profile, void **context)
{
  PetscFunctionBegin;
  FsValue value = {0};
  PetscCall(FsParameterGet(A, &CALLBACKS, &value));
  if (symbol) *symbol = value.callbacks[SYMBOL];
  if (profile) *profile = value.callbacks[PROFILE];
  if (context) *context = value.context;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Prepare(FsKernel *kernel, const FsKernelScales *scales)
{
  const FsValue *value = FsParameterValue(&kernel->settings, &CALLBACKS);
  const FsRadialCallbacks callbacks = {value->callbacks[SYMBOL], value->callbacks[PROFILE],
                                       value->context};
  return FsKernelUseSamples(kernel, &callbacks, scales);
}

static PetscErrorCode Create(FsKernel *kernel)
{
  PetscFunctionBegin;
  const FsValue *value = FsParameterValue(&kernel->settings, &CALLBACKS);
  PetscCheck(
      value->callbacks[SYMBOL] || value->callbacks[PROFILE], kernel->comm, PETSC_ERR_ARG_WRONGSTATE,
      "The user kernel has neither a symbol nor a profile; call MatFreeSpaceSetUserKernel()");
  kernel->prepare = Prepare;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode View(const FsKernelSettings *settings, PetscViewer viewer)
{
  const FsValue *value = FsParameterValue(settings, &CALLBACKS);
  return PetscViewerASCIIPrintf(viewer, "symbol: %s, profile: %s\n",
                                value->callbacks[SYMBOL] ? "given" : "not given",
                                value->callbacks[PROFILE] ? "given" : "not given");
}

const FsKernelType FsKernel_User = {
    .name = FREESPACE_KERNEL_USER, .parameters = {&CALLBACKS}, .create = Create, .view = View};
