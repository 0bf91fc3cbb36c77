/* A setter checks its value, and discards the set-up only if something has changed. */
#include "mat/operator.h"

#include "base/agreement.h"

#include <string.h>

/* Declares `op` and `comm`, or returns if the Mat is of another type. */
#define BEGIN_SETTER(A)                                                                            \
  FsOperator *op;                                                                                  \
  PetscFunctionBegin;                                                                              \
  PetscCall(FsOperatorFind(A, &op));                                                               \
  if (!op) PetscFunctionReturn(PETSC_SUCCESS);                                                     \
  PETSC_UNUSED MPI_Comm comm = PetscObjectComm((PetscObject)(A))

static int Differs(const void *setting, const void *value, size_t bytes)
{
  return memcmp(setting, value, bytes) != 0;
}

#define DIFFERS(field, value) Differs(&op->settings.field, &(value), sizeof(op->settings.field))

static PetscErrorCode Store(Mat A, FsOperator *op, void *setting, const void *value, size_t bytes)
{
  PetscFunctionBegin;
  if (!Differs(setting, value, bytes)) PetscFunctionReturn(PETSC_SUCCESS);
  memcpy(setting, value, bytes);
  PetscCall(FsOperatorInvalidate(A, op));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define STORE(field, value) Store(A, op, &op->settings.field, &(value), sizeof(op->settings.field))

/* Keeps the record from which set-up warns of a value that its method ignores. */
static void NoteUnused(FsOperator *op, unsigned flag, int given, int changed)
{
  if (!given) op->settings.unused &= ~flag;
  else if (changed) op->settings.unused |= flag;
}

/* In debug builds, checks that an optional array is the same on every rank. */
static PetscErrorCode CheckReals(PETSC_UNUSED Mat A, PetscInt count, const PetscReal values[])
{
  PetscFunctionBegin;
  PetscValidLogicalCollectiveBool(A, (PetscBool)(values != NULL), 2);
  for (PetscInt i = 0; values && i < count; i++) PetscValidLogicalCollectiveReal(A, values[i], 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorMissingAxes(Mat A, PetscInt *count)
{
  PetscFunctionBegin;
  DM da;
  PetscInt dim = 1;
  PetscCall(MatGetDM(A, &da));
  if (da) PetscCall(DMGetDimension(da, &dim));
  *count = PetscClipInterval(3 - dim, 0, 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}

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
  FsValidLogicalCollectiveString(A, kernel);
  PetscCall(FsKernelFind(comm, kernel, &kernel));
  if (strcmp(kernel, op->settings.kernel.name) != 0) PetscCall(STORE(kernel.name, kernel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetBoundary(Mat A, const FreeSpaceBoundary boundary[])
{
  BEGIN_SETTER(A);
  PetscInt axes;
  FreeSpaceBoundary values[3] = {FREESPACE_BOUNDARY_FREE};
  PetscCall(FsOperatorAxisCount(A, &axes));
  for (PetscInt a = 0; a < axes; a++) {
    if (boundary) values[a] = boundary[a];
    PetscValidLogicalCollectiveEnum(A, values[a], 2);
    PetscCheck((unsigned)values[a] <= FREESPACE_BOUNDARY_PERIODIC, comm, PETSC_ERR_ARG_OUTOFRANGE,
               "Unknown boundary %d; choose from free, periodic", (int)values[a]);
  }
  op->settings.listed[FS_LIST_BOUNDARY] = 0;
  PetscCall(STORE(boundary, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetBasis(Mat A, FreeSpaceBasis basis)
{
  BEGIN_SETTER(A);
  PetscValidLogicalCollectiveEnum(A, basis, 2);
  PetscCheck((unsigned)basis <= FREESPACE_BASIS_LATTICE, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "Unknown basis %d; choose from spectral, cell, lattice", (int)basis);
  PetscCall(STORE(basis, basis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetConfinement(Mat A, const PetscReal lengths[])
{
  BEGIN_SETTER(A);
  PetscInt count;
  PetscReal values[2] = {0, 0};
  PetscCall(FsOperatorMissingAxes(A, &count));
  PetscCall(CheckReals(A, count, lengths));
  PetscCheck(count || !lengths, comm, PETSC_ERR_ARG_INCOMP, FS_NOTHING_TO_CONFINE);
  for (PetscInt c = 0; lengths && c < count; c++) {
    PetscCheck(lengths[c] >= 1e-50 && lengths[c] <= 1e50, comm, PETSC_ERR_ARG_OUTOFRANGE,
               "The confinement must be a positive length, from 1e-50 to 1e50, not %g", lengths[c]);
    values[c] = lengths[c];
  }
  op->settings.listed[FS_LIST_CONFINEMENT] = 0;
  PetscCall(STORE(confinement, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetTolerance(Mat A, PetscReal tolerance)
{
  BEGIN_SETTER(A);
  PetscValidLogicalCollectiveReal(A, tolerance, 2);
  if (tolerance == PETSC_DEFAULT) tolerance = 0;
  PetscCheck(tolerance >= 0 && tolerance < 1, comm, PETSC_ERR_ARG_OUTOFRANGE, FS_BAD_TOLERANCE,
             tolerance);
  NoteUnused(op, FS_TAKES_TOLERANCE, tolerance > 0, tolerance != op->settings.tolerance);
  PetscCall(STORE(tolerance, tolerance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetMethod(Mat A, FreeSpaceMethod method)
{
  BEGIN_SETTER(A);
  FsValidLogicalCollectiveString(A, method);
  const FsMethod *found = NULL;
  PetscCall(FsMethodFind(comm, method, &found));
  PetscCall(STORE(method, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetOrder(Mat A, PetscInt order)
{
  BEGIN_SETTER(A);
  PetscValidLogicalCollectiveInt(A, order, 2);
  PetscCheck(
      order >= FREESPACE_ORDER_DEFAULT && order <= FS_MAX_ORDER, comm, PETSC_ERR_ARG_OUTOFRANGE,
      "The order must be from -1 (no matching) to %d, not %" PetscInt_FMT, FS_MAX_ORDER, order);
  NoteUnused(op, FS_TAKES_ORDER, order >= 0, order != op->settings.matching.order);
  PetscCall(STORE(matching.order, order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetSigma(Mat A, PetscReal sigma)
{
  BEGIN_SETTER(A);
  PetscValidLogicalCollectiveReal(A, sigma, 2);
  PetscCheck(sigma == PETSC_DEFAULT || (isfinite(sigma) && sigma > 0), comm,
             PETSC_ERR_ARG_OUTOFRANGE, "The width sigma must be finite and positive, not %g",
             sigma);
  sigma = PetscMax(sigma, 0);
  NoteUnused(op, FS_TAKES_SIGMA, sigma > 0, sigma != op->settings.matching.sigma);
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
  PetscCall(CheckReals(A, axes, center));
  for (PetscInt a = 0; given && a < axes; a++) {
    PetscCheck(isfinite(center[a]), comm, PETSC_ERR_ARG_OUTOFRANGE,
               "The center must be finite, not %g", center[a]);
    values[a] = center[a];
  }
  op->settings.listed[FS_LIST_CENTER] = 0;
  NoteUnused(op, FS_TAKES_CENTER, given,
             !op->settings.has_center || DIFFERS(matching.center, values));
  PetscCall(STORE(matching.center, values));
  PetscCall(STORE(has_center, given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetExpansion(Mat A, const PetscInt expansion[])
{
  BEGIN_SETTER(A);
  PetscInt axes, values[3] = {0, 0, 0};
  PetscCall(FsOperatorAxisCount(A, &axes));
  PetscValidLogicalCollectiveBool(A, (PetscBool)(expansion != NULL), 2);
  for (PetscInt a = 0; expansion && a < axes; a++) {
    PetscValidLogicalCollectiveInt(A, expansion[a], 2);
    PetscCheck(expansion[a] >= 1 && expansion[a] <= FS_MAX_EXPANSION, comm,
               PETSC_ERR_ARG_OUTOFRANGE, "The expansion must be from 1 to %d, not %" PetscInt_FMT,
               FS_MAX_EXPANSION, expansion[a]);
    values[a] = expansion[a];
  }
  op->settings.listed[FS_LIST_EXPANSION] = 0;
  NoteUnused(op, FS_TAKES_EXPANSION, expansion != NULL, DIFFERS(matching.expansion, values));
  PetscCall(STORE(matching.expansion, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetSpacing(Mat A, const PetscReal spacing[])
{
  BEGIN_SETTER(A);
  PetscInt axes;
  PetscReal values[3] = {0, 0, 0};
  PetscCall(FsOperatorAxisCount(A, &axes));
  PetscCall(CheckReals(A, axes, spacing));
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
  PetscValidLogicalCollectiveInt(A, threads, 2);
  PetscCheck(threads >= 1 && threads <= FS_MAX_THREADS, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The number of threads must be from 1 to %d, not %" PetscInt_FMT, FS_MAX_THREADS,
             threads);
  PetscCall(STORE(tuning.threads, threads));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetPlanner(Mat A, FreeSpacePlanner planner)
{
  BEGIN_SETTER(A);
  PetscValidLogicalCollectiveEnum(A, planner, 2);
  PetscCheck((unsigned)planner <= FREESPACE_PLANNER_PATIENT, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "Unknown planner %d; choose from estimate, measure, patient", (int)planner);
  PetscCall(STORE(tuning.planner, planner));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceSetWisdom(Mat A, const char file[])
{
  BEGIN_SETTER(A);
  FsValidLogicalCollectiveString(A, file);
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
  PetscValidLogicalCollectiveBool(A, check, 2);
  op->settings.check = check;
  if (!check) PetscCall(FsFourierDestroy(&op->periodic));
  PetscFunctionReturn(PETSC_SUCCESS);
}
