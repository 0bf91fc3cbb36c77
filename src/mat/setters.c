/* A setter checks its value, and discards the set-up only if something has changed. */
#include "mat/operator.h"

#include <string.h>

/* Declares `op` and `comm`, or returns if the Mat is of another type. */
#define BEGIN_SETTER(A)                                                                            \
  FsOperator *op;                                                                                  \
  PetscFunctionBegin;                                                                              \
  PetscCall(FsOperatorFind(A, &op));                                                               \
  if (!op) PetscFunctionReturn(PETSC_SUCCESS);                                                     \
  PETSC_UNUSED MPI_Comm comm = PetscObjectComm((PetscObject)(A))

static PetscErrorCode Store(Mat A, FsOperator *op, void *setting, const void *value, size_t bytes)
{
  PetscFunctionBegin;
  if (!memcmp(setting, value, bytes)) PetscFunctionReturn(PETSC_SUCCESS);
  memcpy(setting, value, bytes);
  PetscCall(FsOperatorInvalidate(A, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define STORE(field, value) Store(A, op, &op->settings.field, &(value), sizeof(op->settings.field))

PetscErrorCode FsOperatorAxisCount(Mat A, PetscInt *count)
{
  PetscFunctionBegin;
  DM da;
  *count = 3;
  PetscCall(MatGetDM(A, &da));
  if (da) PetscCall(DMGetDimension(da, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetKernel(Mat A, FreeSpaceKernel kernel)
{
  BEGIN_SETTER(A);
  PetscCall(FsKernelFind(comm, kernel, &kernel));
  PetscCall(STORE(kernel.name, kernel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetScreening(Mat A, PetscReal screening)
{
  BEGIN_SETTER(A);
  PetscCheck(isfinite(screening) && screening >= 0, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The screening must be finite and not negative, not %g", screening);
  PetscCall(STORE(kernel.screening, screening));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetExponent(Mat A, PetscReal exponent)
{
  BEGIN_SETTER(A);
  PetscCheck(exponent > 0 && exponent < 3, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The exponent must lie between 0 and the grid's dimension, not at %g", exponent);
  PetscCall(STORE(kernel.exponent, exponent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the context holds may have changed, so the set-up is always discarded. */
PetscErrorCode MatFreeSpaceSetUserKernel(Mat A, FreeSpaceRadialFn *symbol,
                                         FreeSpaceRadialFn *profile, void *context)
{
  BEGIN_SETTER(A);
  PetscCheck(symbol || profile, comm, PETSC_ERR_ARG_NULL,
             "A user's kernel needs a symbol, a profile or both, but both are NULL");
  FsKernelSettings *kernel = &op->settings.kernel;
  PetscCall(FsKernelFind(comm, FREESPACE_KERNEL_USER, &kernel->name));
  kernel->symbol = symbol;
  kernel->profile = profile;
  kernel->context = context;
  PetscCall(FsOperatorInvalidate(A, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Normalise(MPI_Comm comm, const PetscReal direction[], PetscReal unit[3])
{
  PetscFunctionBegin;
  PetscCheck(direction, comm, PETSC_ERR_ARG_NULL, "The dipole direction is NULL");
  PetscReal largest = 0;
  for (int a = 0; a < 3; a++) {
    PetscCheck(isfinite(direction[a]), comm, PETSC_ERR_ARG_OUTOFRANGE,
               "The dipole direction must be finite, not (%g, %g, %g)", direction[0], direction[1],
               direction[2]);
    largest = PetscMax(largest, fabs(direction[a]));
  }
  PetscCheck(largest > 0, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The dipole direction is zero; give a nonzero one, such as 0,0,1");
  for (int a = 0; a < 3; a++) unit[a] = direction[a] / largest;
  const PetscReal length = hypot(unit[0], hypot(unit[1], unit[2]));
  for (int a = 0; a < 3; a++) unit[a] /= length;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetDipole(Mat A, const PetscReal direction[])
{
  BEGIN_SETTER(A);
  PetscReal unit[3];
  PetscCall(Normalise(comm, direction, unit));
  PetscCall(STORE(kernel.dipole, unit));
  if (!op->settings.has_dipole2) PetscCall(STORE(kernel.dipole2, unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetDipole2(Mat A, const PetscReal direction[])
{
  BEGIN_SETTER(A);
  PetscReal unit[3];
  if (direction) PetscCall(Normalise(comm, direction, unit));
  else PetscCall(PetscArraycpy(unit, op->settings.kernel.dipole, 3));
  op->settings.has_dipole2 = (PetscBool)(direction != NULL);
  PetscCall(STORE(kernel.dipole2, unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetMethod(Mat A, FreeSpaceMethod method)
{
  BEGIN_SETTER(A);
  const FsMethod *found = NULL;
  PetscCall(FsMethodFind(comm, method, &found));
  PetscCall(STORE(method, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetOrder(Mat A, PetscInt order)
{
  BEGIN_SETTER(A);
  PetscCheck(
      order >= FREESPACE_ORDER_DEFAULT && order <= FS_MAX_ORDER, comm, PETSC_ERR_ARG_OUTOFRANGE,
      "The order must be from -1 (no matching) to %d, not %" PetscInt_FMT, FS_MAX_ORDER, order);
  PetscCall(STORE(matching.order, order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetSigma(Mat A, PetscReal sigma)
{
  BEGIN_SETTER(A);
  PetscCheck(sigma == PETSC_DEFAULT || (isfinite(sigma) && sigma > 0), comm,
             PETSC_ERR_ARG_OUTOFRANGE, "The width sigma must be finite and positive, not %g",
             sigma);
  sigma = PetscMax(sigma, 0);
  PetscCall(STORE(matching.sigma, sigma));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetCenter(Mat A, const PetscReal center[])
{
  BEGIN_SETTER(A);
  PetscInt axes;
  PetscReal values[3] = {0, 0, 0};
  const PetscBool given = (PetscBool)(center != NULL);
  PetscCall(FsOperatorAxisCount(A, &axes));
  for (PetscInt a = 0; given && a < axes; a++) {
    PetscCheck(isfinite(center[a]), comm, PETSC_ERR_ARG_OUTOFRANGE,
               "The center must be finite, not %g", center[a]);
    values[a] = center[a];
  }
  op->settings.listed[FS_LIST_CENTER] = 0;
  PetscCall(STORE(matching.center, values));
  PetscCall(STORE(has_center, given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetExpansion(Mat A, const PetscInt expansion[])
{
  BEGIN_SETTER(A);
  PetscInt axes, values[3] = {0, 0, 0};
  PetscCall(FsOperatorAxisCount(A, &axes));
  for (PetscInt a = 0; expansion && a < axes; a++) {
    PetscCheck(expansion[a] >= 1 && expansion[a] <= FS_MAX_EXPANSION, comm,
               PETSC_ERR_ARG_OUTOFRANGE, "The expansion must be from 1 to %d, not %" PetscInt_FMT,
               FS_MAX_EXPANSION, expansion[a]);
    values[a] = expansion[a];
  }
  op->settings.listed[FS_LIST_EXPANSION] = 0;
  PetscCall(STORE(matching.expansion, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetSpacing(Mat A, const PetscReal spacing[])
{
  BEGIN_SETTER(A);
  PetscInt axes;
  PetscReal values[3] = {0, 0, 0};
  PetscCall(FsOperatorAxisCount(A, &axes));
  for (PetscInt a = 0; spacing && a < axes; a++) {
    PetscCheck(isfinite(spacing[a]) && spacing[a] > 0, comm, PETSC_ERR_ARG_OUTOFRANGE,
               "The spacing must be finite and positive, not %g", spacing[a]);
    values[a] = spacing[a];
  }
  op->settings.has_spacing = (PetscBool)(spacing != NULL);
  op->settings.listed[FS_LIST_SPACING] = 0;
  PetscCall(STORE(spacing, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetThreads(Mat A, PetscInt threads)
{
  BEGIN_SETTER(A);
  PetscCheck(threads >= 1 && threads <= FS_MAX_THREADS, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The number of threads must be from 1 to %d, not %" PetscInt_FMT, FS_MAX_THREADS,
             threads);
  PetscCall(STORE(tuning.threads, threads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetPlanner(Mat A, FreeSpacePlanner planner)
{
  BEGIN_SETTER(A);
  PetscCheck((unsigned)planner <= FREESPACE_PLANNER_PATIENT, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "Unknown planner %d; choose from estimate, measure, patient", (int)planner);
  PetscCall(STORE(tuning.planner, planner));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetWisdom(Mat A, const char file[])
{
  BEGIN_SETTER(A);
  char path[sizeof(op->settings.wisdom)] = "";
  PetscCheck(!file || strlen(file) < sizeof(path), comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The wisdom file's name is too long");
  if (file) memcpy(path, file, strlen(file) + 1);
  PetscCall(STORE(wisdom, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetCheck(Mat A, PetscBool check)
{
  BEGIN_SETTER(A);
  op->settings.check = check;
  if (!check) PetscCall(FsFourierDestroy(&op->periodic));
  PetscFunctionReturn(PETSC_SUCCESS);
}
