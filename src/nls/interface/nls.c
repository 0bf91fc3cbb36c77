/* The life cycle of the NLS object, and its grid. */
#include "nls/dynamics/dynamics.h"
#include "nls/interface/nlsimpl.h"
#include "nls/modes/modes.h"

_Static_assert(NLS_MAX_COMPONENTS == FS_MAX_COMPONENTS, "the public limit is the fields'");

static PetscBool initialized, started_slepc;

static PetscErrorCode FinalizePackage(void)
{
  PetscFunctionBegin;
  const PetscBool finish_slepc = started_slepc;
  initialized = started_slepc = PETSC_FALSE;
  PetscCall(PetscFunctionListDestroy(&fs_nls_types));
  if (finish_slepc) PetscCall(SlepcFinalize());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RegisterEvents(FsNLSLog *log)
{
  PetscFunctionBegin;
  PetscCall(PetscClassIdRegister("Nonlocal Schrodinger", &log->classid));
  PetscCall(PetscLogEventRegister("NLSSolve", log->classid, &log->solve));
  PetscCall(PetscLogEventRegister("NLSGuess", log->classid, &log->guess));
  PetscCall(PetscLogEventRegister("NLSStability", log->classid, &log->stability));
  PetscCall(PetscLogEventRegister("NLSEvolve", log->classid, &log->evolve));
  PetscCall(PetscLogEventRegister("NLSSolveModes", log->classid, &log->modes));
  PetscCall(PetscLogEventRegister("NLSTransform", log->classid, &log->transform));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSInitializePackage(void)
{
  PetscFunctionBegin;
  if (initialized) PetscFunctionReturn(PETSC_SUCCESS);
  initialized = PETSC_TRUE;
  PetscBool running;
  PetscCall(SlepcInitialized(&running));
  started_slepc = (PetscBool)!running;
  if (started_slepc) PetscCall(SlepcInitializeNoArguments());
  PetscCall(FreeSpaceInitializePackage());
  PetscCall(RegisterEvents(&fs_nls_log));
  PetscCall(FsNLSRegisterTypes());
  PetscCall(FsNLSDynamicsRegister());
  PetscCall(FsNLSModesRegister());
  PetscCall(PetscRegisterFinalize(FinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Monitor(PetscObject object, PetscInt iteration, const FsState *state)
{
  PetscFunctionBegin;
  const NLS nls = (NLS)object;
  const PetscReal offset = nls->model.traits.offset, energy = state->energy + offset;
  PetscReal mu = offset;
  for (PetscInt j = 0; j < nls->model.components; j++) mu += state->mass[j] * state->mu[j];
  if (nls->monitor_viewer)
    PetscCall(PetscViewerASCIIPrintf(
        nls->monitor_viewer, "%3" PetscInt_FMT " NLS Residual norm %.6e energy %.12g mu %.12g\n",
        iteration, state->norm, energy, mu));
  if (nls->monitor)
    PetscCall(nls->monitor(nls, iteration, energy, state->norm, nls->monitor_context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSCreate(MPI_Comm comm, NLS *created)
{
  PetscFunctionBegin;
  NLS nls;
  FS_CHECK_POINTER(created);
  PetscCall(NLSInitializePackage());
  PetscCall(PetscHeaderCreate(nls, fs_nls_log.classid, "NLS", "Nonlocal Schrodinger solver", "NLS",
                              comm, NLSDestroy, NLSView));
  const PetscObject object = (PetscObject)nls;
  nls->space.comm = PetscObjectComm(object);
  nls->owner = (FsOwner){.object = object, .comm = nls->space.comm, .model = &nls->model};
  PetscCall(FsModelCreate(object, &nls->space, &nls->model));
  FsGroundInitialize(&nls->owner, nls->ops, &nls->ground);
  nls->ground.monitor = Monitor;
  PetscCall(NLSSetType(nls, NLSPCG));
  *created = nls;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSDestroy(NLS *destroyed)
{
  PetscFunctionBegin;
  FS_CHECK_POINTER(destroyed);
  NLS nls = *destroyed;
  if (!nls) PetscFunctionReturn(PETSC_SUCCESS);
  FS_CHECK_NLS(nls);
  *destroyed = NULL;
  if (--((PetscObject)nls)->refct > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsGroundDestroy(&nls->ground));
  PetscCall(FsDynamicsDestroy(&nls->dynamics));
  PetscCall(FsModesDestroy(&nls->modes));
  PetscCall(FsModelDestroy(&nls->model));
  PetscCall(FsSpaceDestroy(&nls->space));
  PetscCall(FsWarningsClear(&nls->owner.warnings));
  PetscCall(PetscViewerDestroy(&nls->monitor_viewer));
  PetscCall(PetscViewerDestroy(&nls->reason_viewer));
  PetscCall(PetscHeaderDestroy(&nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetDM(NLS nls, DM da)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_OBJECT(da, DM_CLASSID, "DM");
  if (da == nls->space.da) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsSpaceSetDM(&nls->space, da));
  PetscCall(MatSetOptionsPrefix(nls->space.convolution, ((PetscObject)nls)->prefix));
  if (nls->owner.from_options) PetscCall(NLSSetFromOptions(nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetDM(NLS nls, DM *da)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(da);
  *da = nls->space.da;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetOperator(NLS nls, Mat *A)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(A);
  PetscCall(FsSpaceRequireDM(&nls->space));
  *A = nls->space.convolution;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSCreateWaveFunction(NLS nls, Vec *psi)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(psi);
  PetscCall(FsSpaceCreateWave(&nls->space, nls->model.components, psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetUp(NLS nls)
{
  PetscFunctionBegin;
  FsFourier *fourier;
  FS_CHECK_NLS(nls);
  PetscCall(FsModelUpdate(&nls->model));
  PetscCall(FsSpaceGetFourier(
      &nls->space, nls->model.traits.complex_states ? FS_FIELD_COMPLEX : FS_FIELD_REAL, &fourier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetOptionsPrefix(NLS nls, const char prefix[])
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  PetscCheck(!nls->owner.has_inner, nls->owner.comm, PETSC_ERR_ARG_WRONGSTATE,
             "Set the options prefix before an inner solver is asked for or used");
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)nls, prefix));
  if (nls->space.da) PetscCall(MatSetOptionsPrefix(nls->space.convolution, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetOptionsPrefix(NLS nls, const char *prefix[])
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(prefix);
  PetscCall(PetscObjectGetOptionsPrefix((PetscObject)nls, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}
