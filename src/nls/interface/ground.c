/* Ground states: NLSSolve(), its settings and its results. */
#include "nls/interface/nlsimpl.h"

PetscFunctionList fs_nls_types;

/* Messages name the types in this order, which a PetscFunctionList does not keep. */
static const struct {
  NLSType name;
  void (*create)(FsGroundOps *ops);
} TYPES[] = {{NLSPCG, FsGroundCreate_PCG},
             {NLSTS, FsGroundCreate_TS},
             {NLSSNES, FsGroundCreate_SNES},
             {NLSEPS, FsGroundCreate_EPS}};
enum { TYPE_COUNT = PETSC_STATIC_ARRAY_LENGTH(TYPES) };

PetscErrorCode FsNLSRegisterTypes(void)
{
  PetscFunctionBegin;
  for (int i = 0; i < TYPE_COUNT; i++)
    PetscCall(PetscFunctionListAdd(&fs_nls_types, TYPES[i].name, TYPES[i].create));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* "a, b or c" */
static PetscErrorCode ListTypes(size_t size, char text[])
{
  PetscFunctionBegin;
  text[0] = 0;
  for (int i = 0; i < TYPE_COUNT; i++) {
    PetscCall(PetscStrlcat(text, i == 0 ? "" : i < TYPE_COUNT - 1 ? ", " : " or ", size));
    PetscCall(PetscStrlcat(text, TYPES[i].name, size));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetType(NLS nls, NLSType type)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(type);
  void (*create)(FsGroundOps *) = NULL;
  PetscCall(PetscFunctionListFind(fs_nls_types, type, &create));
  if (!create) {
    char known[256];
    PetscCall(ListTypes(sizeof(known), known));
    SETERRQ(nls->owner.comm, PETSC_ERR_ARG_UNKNOWN_TYPE,
            "Unknown ground-state solver \"%s\"; choose %s", type, known);
  }
  create(nls->ops);
  PetscBool same;
  PetscCall(PetscObjectTypeCompare((PetscObject)nls, type, &same));
  if (!same) PetscCall(PetscObjectChangeTypeName((PetscObject)nls, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetType(NLS nls, NLSType *type)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(type);
  *type = ((PetscObject)nls)->type_name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckTolerance(NLS nls, PetscReal tol)
{
  PetscFunctionBegin;
  PetscCheck(isfinite(tol) && tol > 0, nls->owner.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The tolerance must be positive and finite, not %g", tol);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetTolerances(NLS nls, PetscReal tol, PetscInt max_it)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  PetscValidLogicalCollectiveReal(nls, tol, 2);
  PetscValidLogicalCollectiveInt(nls, max_it, 3);
  if (max_it == PETSC_DEFAULT) max_it = nls->ground.max_it;
  PetscCheck(max_it >= 0, nls->owner.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The iteration limit must be at least 0, not %" PetscInt_FMT, max_it);
  if (tol != PETSC_DEFAULT) {
    PetscCall(CheckTolerance(nls, tol));
    nls->ground.tol = nls->ground.bound = tol;
  }
  nls->ground.max_it = max_it;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetTolerances(NLS nls, PetscReal *tol, PetscInt *max_it)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  if (tol) *tol = nls->ground.bound;
  if (max_it) *max_it = nls->ground.max_it;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetRelativeTolerance(NLS nls, PetscReal rtol)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  PetscValidLogicalCollectiveReal(nls, rtol, 2);
  PetscCall(CheckTolerance(nls, rtol));
  nls->ground.rtol = rtol;
  nls->ground.tol = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetRelativeTolerance(NLS nls, PetscReal *rtol)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(rtol);
  *rtol = nls->ground.rtol;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetInitialGuessNonzero(NLS nls, PetscBool nonzero)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  PetscValidLogicalCollectiveBool(nls, nonzero, 2);
  nls->ground.guess_nonzero = nonzero;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetInitialGuessNonzero(NLS nls, PetscBool *nonzero)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(nonzero);
  *nonzero = nls->ground.guess_nonzero;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetStarts(NLS nls, PetscInt starts)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  PetscValidLogicalCollectiveInt(nls, starts, 2);
  PetscCheck(starts >= 1 && starts <= 10000, nls->owner.comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The number of starts must lie between 1 and 10000, not %" PetscInt_FMT, starts);
  nls->ground.starts = starts;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetStarts(NLS nls, PetscInt *starts)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(starts);
  *starts = nls->ground.starts;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetMonitor(NLS nls, NLSMonitorFn *monitor, void *context)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  nls->monitor = monitor;
  nls->monitor_context = context;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSolve(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  PetscCall(NLSSetUp(nls));
  PetscCall(FsGroundSolve(&nls->ground, psi));
  PetscCall(PetscObjectGetId((PetscObject)psi, &nls->solved));
  PetscCall(PetscObjectStateGet((PetscObject)psi, &nls->solved_state));
  nls->solved_revision = nls->model.revision;
  PetscCall(FsNLSReport(nls, "solve", "iterations", nls->ground.iterations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetIterationNumber(NLS nls, PetscInt *iterations)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(iterations);
  *iterations = nls->ground.iterations;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetMinima(NLS nls, PetscInt *count, const PetscReal *energies[])
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  if (count) *count = nls->ground.minima_count;
  if (energies) *energies = nls->ground.minima;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetGroundStateTS(NLS nls, TS *ts)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(ts);
  PetscCall(FsSpaceRequireDM(&nls->space));
  PetscCall(FsGroundGetTS(&nls->ground, ts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetGroundStateSNES(NLS nls, SNES *snes)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(snes);
  PetscCall(FsSpaceRequireDM(&nls->space));
  PetscCall(FsGroundGetSNES(&nls->ground, snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetGroundStateEPS(NLS nls, EPS *eps)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(eps);
  PetscCall(FsSpaceRequireDM(&nls->space));
  PetscCall(FsGroundGetEPS(&nls->ground, eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}
