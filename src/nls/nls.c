/* The life cycle of the NLS object. */
#include "nls/nlsimpl.h"

FsNLSEvents fs_nls_events;
static PetscClassId nls_classid;
static PetscBool initialized, started_slepc;

/* The most real fields that a ground-state solver holds at once. */
enum { GROUND_STATE_FIELDS = 20 };

static PetscErrorCode FinalizePackage(void)
{
  const PetscBool finish_slepc = started_slepc;
  initialized = started_slepc = PETSC_FALSE;
  return finish_slepc ? SlepcFinalize() : PETSC_SUCCESS;
}

PetscErrorCode NLSInitializePackage(void)
{
  PetscFunctionBegin;
  if (initialized) PetscFunctionReturn(PETSC_SUCCESS);
  initialized = PETSC_TRUE;
  FsNLSEvents *events = &fs_nls_events;
  PetscBool running;
  PetscCall(SlepcInitialized(&running));
  started_slepc = (PetscBool)!running;
  if (started_slepc) PetscCall(SlepcInitializeNoArguments());
  PetscCall(FreeSpaceInitializePackage());
  PetscCall(PetscClassIdRegister("Nonlocal Schrodinger", &nls_classid));
  PetscCall(PetscLogEventRegister("NLSSolve", nls_classid, &events->solve));
  PetscCall(PetscLogEventRegister("NLSGuess", nls_classid, &events->guess));
  PetscCall(PetscLogEventRegister("NLSStability", nls_classid, &events->stability));
  PetscCall(PetscLogEventRegister("NLSEvolve", nls_classid, &events->evolve));
  PetscCall(PetscLogEventRegister("NLSSolveModes", nls_classid, &events->modes));
  PetscCall(PetscLogEventRegister("NLSTransform", nls_classid, &events->kinetic));
  PetscCall(TSRegister(TSSPLITSTEP, FsTSCreate_SplitStep));
  PetscCall(PetscRegisterFinalize(FinalizePackage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSCreate(MPI_Comm comm, NLS *created)
{
  PetscFunctionBegin;
  NLS nls;
  PetscCall(NLSInitializePackage());
  PetscCall(PetscHeaderCreate(nls, nls_classid, "NLS", "Nonlocal Schrodinger solver", "NLS", comm,
                              NLSDestroy, NLSView));
  nls->trap[0] = nls->trap[1] = nls->trap[2] = 1;
  nls->tol = 1e-9;
  nls->max_it = 10000;
  PetscCall(NLSSetType(nls, NLSPCG));
  *created = nls;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyFields(NLS nls)
{
  PetscFunctionBegin;
  FsNLSState *state = &nls->state;
  PetscCall(FsFree(&state->psi));
  PetscCall(FsFree(&state->kinetic));
  PetscCall(FsFree(&state->field));
  PetscCall(FsFree(&state->residual));
  PetscCall(FsFree(&nls->external));
  PetscCall(FsNLSFree(3, nls->work));
  PetscCall(FsFree(&nls->parts));
  PetscCall(VecDestroy(&nls->source));
  PetscCall(VecDestroy(&nls->result));
  PetscCall(FsFourierDestroy(&nls->fourier[FS_FIELD_REAL]));
  PetscCall(FsFourierDestroy(&nls->fourier[FS_FIELD_COMPLEX]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSDestroy(NLS *destroyed)
{
  PetscFunctionBegin;
  NLS nls = *destroyed;
  *destroyed = NULL;
  if (!nls || --((PetscObject)nls)->refct > 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TSDestroy(&nls->flow));
  PetscCall(SNESDestroy(&nls->newton));
  PetscCall(EPSDestroy(&nls->inverse));
  PetscCall(FsNLSGradientDestroy(nls));
  PetscCall(FsNLSDynamicsDestroy(nls));
  PetscCall(FsNLSModesDestroy(nls));
  PetscCall(DestroyFields(nls));
  PetscCall(FsWarningsClear(&nls->warnings));
  PetscCall(PetscViewerDestroy(&nls->monitor_viewer));
  PetscCall(PetscViewerDestroy(&nls->reason_viewer));
  PetscCall(VecDestroy(&nls->potential));
  PetscCall(MatDestroy(&nls->convolution));
  PetscCall(DMDestroy(&nls->wave_da));
  PetscCall(DMDestroy(&nls->da));
  PetscCall(PetscHeaderDestroy(&nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSRequireDM(NLS nls)
{
  PetscFunctionBegin;
  PetscCheck(nls->da, FsNLSComm(nls), PETSC_ERR_ARG_WRONGSTATE,
             "The NLS has no grid yet; call NLSSetDM() first");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetDM(NLS nls, DM da)
{
  PetscFunctionBegin;
  if (da && da == nls->da) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(!nls->da, FsNLSComm(nls), PETSC_ERR_ARG_WRONGSTATE,
             "The NLS has a grid already; create another NLS for another grid");
  PetscCall(FsGridReadLayout(da, &nls->grid));
  PetscCheck(nls->grid.dof == 1, FsNLSComm(nls), PETSC_ERR_ARG_WRONG,
             "The DMDA must have dof 1, not %" PetscInt_FMT
             "; NLSCreateWaveFunction() makes the complex vectors",
             nls->grid.dof);
  int same;
  PetscCallMPI(MPI_Comm_compare(FsNLSComm(nls), nls->grid.comm, &same));
  PetscCheck(same == MPI_IDENT || same == MPI_CONGRUENT, FsNLSComm(nls), PETSC_ERR_ARG_NOTSAMECOMM,
             "The NLS and its DMDA must have the same communicator");
  PetscCall(MatCreateFreeSpace(da, &nls->convolution));
  PetscCall(MatSetOptionsPrefix(nls->convolution, ((PetscObject)nls)->prefix));
  PetscCall(PetscObjectReference((PetscObject)da));
  nls->da = da;
  nls->nodes = FsBoxVolume(&nls->grid.owned);
  if (nls->from_options) PetscCall(NLSSetFromOptions(nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetDM(NLS nls, DM *da)
{
  *da = nls->da;
  return PETSC_SUCCESS;
}

PetscErrorCode NLSGetOperator(NLS nls, Mat *A)
{
  PetscFunctionBegin;
  PetscCall(FsNLSRequireDM(nls));
  *A = nls->convolution;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSCreateWaveFunction(NLS nls, Vec *psi)
{
  PetscFunctionBegin;
  PetscCall(FsNLSRequireDM(nls));
  if (!nls->wave_da)
    PetscCall(DMDACreateCompatibleDMDA(nls->da, 2 / FS_SCALAR_REALS, &nls->wave_da));
  PetscCall(DMCreateGlobalVector(nls->wave_da, psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In a real build the operator reads and writes the solvers' arrays in place. */
static PetscErrorCode CreateArgument(NLS nls, Vec *vector)
{
  PetscFunctionBegin;
  if (FS_SCALAR_REALS == 2) PetscCall(DMCreateGlobalVector(nls->da, vector));
  else
    PetscCall(VecCreateMPIWithArray(FsNLSComm(nls), 1, (PetscInt)nls->nodes, PETSC_DETERMINE, NULL,
                                    vector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpGrid(NLS nls)
{
  PetscFunctionBegin;
  PetscReal spacing[3] = {0, 0, 0};
  PetscCall(MatFreeSpaceGetSpacing(nls->convolution, spacing));
  PetscCall(FsGridRead(nls->da, spacing[0] > 0 ? spacing : NULL, &nls->grid));
  PetscCall(MatFreeSpaceGetThreads(nls->convolution, &nls->tuning.threads));
  PetscCall(MatFreeSpaceGetPlanner(nls->convolution, &nls->tuning.planner));
  PetscCall(FsCheckMemory(FsNLSComm(nls),
                          (double)nls->nodes * GROUND_STATE_FIELDS * sizeof(PetscReal),
                          "The Schrodinger solver"));
  FsNLSState *state = &nls->state;
  FsFourier *fourier;
  PetscCall(FsNLSGetFourier(nls, FS_FIELD_REAL, &fourier));
  PetscCall(FsAllocate(nls->nodes, &state->psi));
  PetscCall(FsAllocate(nls->nodes, &state->kinetic));
  PetscCall(FsAllocate(nls->nodes, &state->field));
  PetscCall(FsAllocate(nls->nodes, &state->residual));
  PetscCall(FsNLSAllocate(nls, 3, nls->work));
  PetscCall(CreateArgument(nls, &nls->source));
  PetscCall(CreateArgument(nls, &nls->result));
  PetscCall(FsAllocate(nls->nodes, &nls->external));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetUp(NLS nls)
{
  PetscFunctionBegin;
  PetscCall(FsNLSRequireDM(nls));
  if (nls->nonlocal != 0) PetscCall(MatFreeSpaceSetUp(nls->convolution));
  if (!nls->external) PetscCall(SetUpGrid(nls));
  PetscCall(FsNLSUpdateModel(nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetOptionsPrefix(NLS nls, const char prefix[])
{
  PetscFunctionBegin;
  PetscCheck(!nls->flow && !nls->newton && !nls->inverse && !nls->dynamics && !nls->modes,
             FsNLSComm(nls), PETSC_ERR_ARG_WRONGSTATE,
             "Set the options prefix before an inner solver is asked for or used");
  PetscCall(PetscObjectSetOptionsPrefix((PetscObject)nls, prefix));
  if (nls->convolution) PetscCall(MatSetOptionsPrefix(nls->convolution, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetOptionsPrefix(NLS nls, const char *prefix[])
{
  return PetscObjectGetOptionsPrefix((PetscObject)nls, prefix);
}

/* Gives a new TS, SNES or EPS the NLS's options, and its prefix followed by `suffix`. */
PetscErrorCode FsNLSAdopt(NLS nls, PetscObject inner, const char suffix[])
{
  PetscFunctionBegin;
  const char *own = ((PetscObject)nls)->prefix;
  char joined[256];
  snprintf(joined, sizeof(joined), "%s%s", own ? own : "", suffix);
  const char *prefix = joined[0] ? joined : NULL;
  PetscCall(PetscObjectIncrementTabLevel(inner, (PetscObject)nls, suffix[0] ? 1 : 0));
  PetscCall(PetscObjectSetOptions(inner, ((PetscObject)nls)->options));
  if (inner->classid == TS_CLASSID) PetscCall(TSSetOptionsPrefix((TS)inner, prefix));
  else if (inner->classid == SNES_CLASSID) PetscCall(SNESSetOptionsPrefix((SNES)inner, prefix));
  else PetscCall(EPSSetOptionsPrefix((EPS)inner, prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After NLSSetFromOptions(), each inner solver reads its options once, just before its first use,
   so that they override what the caller has set on it. Says whether that is now. */
PetscErrorCode FsNLSTakeOptions(NLS nls, PetscObject inner, PetscBool *due)
{
  PetscFunctionBegin;
  PetscObject mark;
  PetscCall(PetscObjectQuery(inner, "NLSOptionsRead", &mark));
  *due = (PetscBool)(nls->from_options && !mark);
  if (*due) PetscCall(PetscObjectCompose(inner, "NLSOptionsRead", (PetscObject)nls->da));
  PetscFunctionReturn(PETSC_SUCCESS);
}
