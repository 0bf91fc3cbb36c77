#include "binding/python/nls_glue.h"

#include "base/memory.h"

#include <string.h>

static const char STAGE_LISTENER[] = "FsStageListener";

/* The fewest real fields that a solve holds, the operator's included. */
enum { FIELDS = 16 };

static PetscErrorCode GiveGrid(NLS nls, DM da, int dim, const int sizes[], const double spacing[])
{
  Mat A;
  PetscCall(DMSetDimension(da, dim));
  PetscCall(DMDASetSizes(da, sizes[0], dim > 1 ? sizes[1] : 1, dim > 2 ? sizes[2] : 1));
  PetscCall(DMDASetDof(da, 1));
  PetscCall(DMDASetStencilWidth(da, 0));
  PetscCall(DMSetUp(da));
  PetscCall(NLSSetDM(nls, da));
  PetscCall(NLSGetOperator(nls, &A));
  return MatFreeSpaceSetSpacing(A, spacing);
}

PetscErrorCode FsNLSCreateSerial(int dim, const int sizes[], const double spacing[], NLS *nls)
{
  DM da;
  double bytes = FIELDS * sizeof(PetscReal);
  for (int a = 0; a < dim; a++) bytes *= sizes[a];
  PetscCall(FsCheckMemory(PETSC_COMM_SELF, bytes, "The grid"));
  PetscCall(NLSCreate(PETSC_COMM_SELF, nls));
  PetscCall(DMDACreate(PETSC_COMM_SELF, &da));
  const PetscErrorCode status = GiveGrid(*nls, da, dim, sizes, spacing);
  PetscCall(DMDestroy(&da));
  return status;
}

PetscErrorCode FsNLSCreatePotential(NLS nls, Vec *potential)
{
  DM da, wide;
  PetscInt components;
  PetscCall(NLSGetDM(nls, &da));
  PetscCall(NLSGetComponents(nls, &components));
  if (components == 1) return DMCreateGlobalVector(da, potential);
  PetscCall(DMDACreateCompatibleDMDA(da, components, &wide));
  PetscCall(DMCreateGlobalVector(wide, potential));
  return DMDestroy(&wide);
}

static PetscErrorCode CheckLength(Vec vector, size_t count)
{
  PetscInt length;
  PetscCall(VecGetLocalSize(vector, &length));
  PetscCheck((size_t)length * FS_REALS_IN_SCALAR == count, PETSC_COMM_SELF, PETSC_ERR_ARG_SIZ,
             "An array of %zu reals does not match a vector of %" PetscInt_FMT " scalars", count,
             length);
  return PETSC_SUCCESS;
}

PetscErrorCode FsVecWrite(Vec vector, size_t count, const double values[])
{
  PetscScalar *array;
  PetscCall(CheckLength(vector, count));
  PetscCall(VecGetArrayWrite(vector, &array));
  memcpy(array, values, count * sizeof(double));
  return VecRestoreArrayWrite(vector, &array);
}

PetscErrorCode FsVecRead(Vec vector, size_t count, double values[])
{
  const PetscScalar *array;
  PetscCall(CheckLength(vector, count));
  PetscCall(VecGetArrayRead(vector, &array));
  memcpy(values, array, count * sizeof(double));
  return VecRestoreArrayRead(vector, &array);
}

static PetscErrorCode Tell(const FsListener *listener, PetscInt index, PetscReal value, Vec psi)
{
  return listener->event(listener->context, index, value, psi);
}

static PetscErrorCode OnIteration(PETSC_UNUSED NLS nls, PetscInt iteration,
                                  PETSC_UNUSED PetscReal energy, PetscReal residual, void *listener)
{
  return Tell(listener, iteration, residual, NULL);
}

PetscErrorCode FsListenToGroundState(NLS nls, FsListener *listener)
{
  return NLSSetMonitor(nls, OnIteration, listener);
}

static PetscErrorCode OnModes(PETSC_UNUSED EPS eps, PETSC_UNUSED PetscInt iteration,
                              PetscInt converged, PETSC_UNUSED PetscScalar *real,
                              PETSC_UNUSED PetscScalar *imaginary, PetscReal *errors,
                              PetscInt estimates, void *listener)
{
  return Tell(listener, converged, converged < estimates ? errors[converged] : 0, NULL);
}

PetscErrorCode FsListenToModes(NLS nls, FsListener *listener)
{
  EPS eps;
  PetscCall(NLSGetEPS(nls, &eps));
  return EPSMonitorSet(eps, OnModes, listener, NULL);
}

/* A negative step stands for an interpolated state, which is no step. */
static PetscErrorCode OnStep(PETSC_UNUSED TS ts, PetscInt step, PetscReal time, Vec psi,
                             void *listener)
{
  return step < 0 ? PETSC_SUCCESS : Tell(listener, step, time, psi);
}

PetscErrorCode FsListenToSteps(TS ts, FsListener *listener)
{
  return TSMonitorSet(ts, OnStep, listener, NULL);
}

static PetscErrorCode OnStage(TS ts, PetscReal time)
{
  PetscContainer container;
  void *listener;
  PetscCall(PetscObjectQuery((PetscObject)ts, STAGE_LISTENER, (PetscObject *)&container));
  PetscCall(PetscContainerGetPointer(container, &listener));
  return Tell(listener, 0, time, NULL);
}

PetscErrorCode FsListenToStages(TS ts, FsListener *listener)
{
  PetscContainer container;
  PetscCall(PetscContainerCreate(PETSC_COMM_SELF, &container));
  PetscCall(PetscContainerSetPointer(container, listener));
  PetscCall(PetscObjectCompose((PetscObject)ts, STAGE_LISTENER, (PetscObject)container));
  PetscCall(PetscContainerDestroy(&container));
  return TSSetPreStage(ts, OnStage);
}
