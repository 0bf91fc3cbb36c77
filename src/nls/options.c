/* The solver's settings, its options, and what it prints. */
#include "nls/nlsimpl.h"

#include <string.h>

static const FsNLSSolver SOLVERS[] = {{NLSPCG, FsNLSSolve_PCG},
                                      {NLSTS, FsNLSSolve_TS},
                                      {NLSSNES, FsNLSSolve_SNES},
                                      {NLSEPS, FsNLSSolve_EPS}};

static const char *const REASON_NAMES[] = {
    "DIVERGED_UNSTABLE",  "DIVERGED_INNER",   "DIVERGED_EXCITED", "DIVERGED_COLLAPSE",
    "DIVERGED_NONFINITE", "DIVERGED_STALLED", "DIVERGED_ITS",     "CONVERGED_ITERATING",
    "CONVERGED_TOL",      "CONVERGED_TIME",   "CONVERGED_MODES"};
const char *const *const NLSConvergedReasons = REASON_NAMES - NLS_DIVERGED_UNSTABLE;

PetscErrorCode NLSSetType(NLS nls, NLSType type)
{
  PetscFunctionBegin;
  const FsNLSSolver *found = NULL;
  for (size_t i = 0; type && i < PETSC_STATIC_ARRAY_LENGTH(SOLVERS); i++)
    if (!strcmp(type, SOLVERS[i].name)) found = &SOLVERS[i];
  PetscCheck(found, FsNLSComm(nls), PETSC_ERR_ARG_UNKNOWN_TYPE,
             "Unknown ground-state solver \"%s\"; choose pcg, ts, snes or eps", type ? type : "");
  nls->solver = found;
  PetscCall(PetscObjectChangeTypeName((PetscObject)nls, found->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetType(NLS nls, NLSType *type)
{
  *type = nls->solver->name;
  return PETSC_SUCCESS;
}

PetscErrorCode NLSSetTolerances(NLS nls, PetscReal tol, PetscInt max_it)
{
  PetscFunctionBegin;
  if (tol == PETSC_DEFAULT) tol = nls->tol;
  if (max_it == PETSC_DEFAULT) max_it = nls->max_it;
  PetscCheck(isfinite(tol) && tol > 0, FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "The tolerance must be positive and finite, not %g", tol);
  PetscCheck(max_it >= 0, FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "The iteration limit must be at least 0, not %" PetscInt_FMT, max_it);
  nls->tol = tol;
  nls->max_it = max_it;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetTolerances(NLS nls, PetscReal *tol, PetscInt *max_it)
{
  if (tol) *tol = nls->tol;
  if (max_it) *max_it = nls->max_it;
  return PETSC_SUCCESS;
}

PetscErrorCode NLSSetInitialGuessNonzero(NLS nls, PetscBool nonzero)
{
  nls->guess_nonzero = nonzero;
  return PETSC_SUCCESS;
}

PetscErrorCode NLSGetInitialGuessNonzero(NLS nls, PetscBool *nonzero)
{
  *nonzero = nls->guess_nonzero;
  return PETSC_SUCCESS;
}

PetscErrorCode NLSSetMonitor(NLS nls, NLSMonitorFn *monitor, void *context)
{
  nls->monitor = monitor;
  nls->monitor_context = context;
  return PETSC_SUCCESS;
}

PetscErrorCode NLSGetConvergedReason(NLS nls, NLSConvergedReason *reason)
{
  *reason = nls->reason;
  return PETSC_SUCCESS;
}

PetscErrorCode NLSGetIterationNumber(NLS nls, PetscInt *iterations)
{
  *iterations = nls->iterations;
  return PETSC_SUCCESS;
}

PetscErrorCode NLSGetWarnings(NLS nls, PetscInt *count, const char *const *warnings[])
{
  if (count) *count = nls->warnings.count;
  if (warnings) *warnings = (const char *const *)nls->warnings.text;
  return PETSC_SUCCESS;
}

static PetscErrorCode ReadTrap(NLS nls, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  const PetscInt dim = nls->grid.dim;
  PetscReal trap[4] = {nls->trap[0], nls->trap[1], nls->trap[2], 0};
  PetscInt count = PetscOptionsObject->count == 1 && PetscOptionsObject->printhelp ? dim : 4;
  PetscBool set;
  PetscCall(PetscOptionsRealArray("-nls_trap", "Trap frequencies, one or one per axis",
                                  "NLSSetTrap", trap, &count, &set));
  if (!set) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(count == 1 || count == dim, FsNLSComm(nls), PETSC_ERR_ARG_SIZ,
             "-nls_trap takes one frequency, or one for each of the grid's %" PetscInt_FMT " axes",
             dim);
  if (count == 1) trap[1] = trap[2] = trap[0];
  PetscCall(NLSSetTrap(nls, trap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadModel(NLS nls, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PetscReal contact = nls->contact, nonlocal = nls->nonlocal, lhy = nls->lhy;
  PetscCall(ReadTrap(nls, PetscOptionsObject));
  PetscCall(PetscOptionsReal("-nls_contact", "Strength of the contact term", "NLSSetContact",
                             contact, &contact, NULL));
  PetscCall(PetscOptionsReal("-nls_nonlocal", "Strength of the convolution term", "NLSSetNonlocal",
                             nonlocal, &nonlocal, NULL));
  PetscCall(PetscOptionsReal("-nls_lhy", "Strength of the Lee-Huang-Yang term", "NLSSetLHY", lhy,
                             &lhy, NULL));
  PetscCall(NLSSetContact(nls, contact));
  PetscCall(NLSSetNonlocal(nls, nonlocal));
  PetscCall(NLSSetLHY(nls, lhy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadViewer(FsOptionItems PetscOptionsObject, const char name[],
                                 const char text[], PetscViewer *stored)
{
  PetscFunctionBegin;
  PetscViewer viewer;
  PetscViewerFormat format;
  PetscBool set;
  PetscCall(PetscOptionsViewer(name, text, "NLSSetFromOptions", &viewer, &format, &set));
  if (set) {
    PetscCall(PetscViewerDestroy(stored));
    *stored = viewer;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSolver(NLS nls, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  char type[64];
  PetscReal tol = nls->tol;
  PetscInt max_it = nls->max_it;
  PetscBool set;
  PetscCall(PetscOptionsString("-nls_type", "Ground-state solver: pcg, ts, snes or eps",
                               "NLSSetType", nls->solver->name, type, sizeof(type), &set));
  if (set) PetscCall(NLSSetType(nls, type));
  PetscCall(PetscOptionsReal("-nls_tol", "Bound on the L2 norm of H psi - mu psi",
                             "NLSSetTolerances", tol, &tol, NULL));
  PetscCall(
      PetscOptionsInt("-nls_max_it", "Iteration limit", "NLSSetTolerances", max_it, &max_it, NULL));
  PetscCall(NLSSetTolerances(nls, tol, max_it));
  PetscCall(PetscOptionsBool("-nls_initial_guess_nonzero", "Start from the vector given",
                             "NLSSetInitialGuessNonzero", nls->guess_nonzero, &nls->guess_nonzero,
                             NULL));
  PetscCall(
      ReadViewer(PetscOptionsObject, "-nls_monitor", "Print each iteration", &nls->monitor_viewer));
  PetscCall(ReadViewer(PetscOptionsObject, "-nls_converged_reason", "Print how a solve ended",
                       &nls->reason_viewer));
  PetscCall(PetscOptionsName("-nls_view", "Describe the solver after a solve", "NLSView", &set));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The options depend on the dimension, so without a grid they wait for NLSSetDM(). */
PetscErrorCode NLSSetFromOptions(NLS nls)
{
  PetscFunctionBegin;
  nls->from_options = PETSC_TRUE;
  if (!nls->da) PetscFunctionReturn(PETSC_SUCCESS);
  PetscObjectOptionsBegin((PetscObject)nls);
  PetscCall(ReadModel(nls, PetscOptionsObject));
  PetscCall(ReadSolver(nls, PetscOptionsObject));
  PetscOptionsEnd();
  PetscCall(MatSetFromOptions(nls->convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ViewModel(NLS nls, PetscViewer viewer)
{
  PetscFunctionBegin;
  char potential[128] = "given as a vector";
  if (!nls->potential) {
    int length = snprintf(potential, sizeof(potential), "harmonic, with frequencies");
    for (PetscInt a = 0; a < nls->grid.dim; a++)
      length += snprintf(potential + length, sizeof(potential) - length, " %g", nls->trap[a]);
  }
  PetscCall(PetscViewerASCIIPrintf(viewer, "external potential: %s\n", potential));
  PetscCall(PetscViewerASCIIPrintf(viewer, "contact %g, nonlocal %g, Lee-Huang-Yang %g\n",
                                   nls->contact, nls->nonlocal, nls->lhy));
  if (nls->da && nls->nonlocal != 0) PetscCall(MatView(nls->convolution, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSView(NLS nls, PetscViewer viewer)
{
  PetscFunctionBegin;
  PetscBool ascii;
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(FsNLSComm(nls), &viewer));
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectPrintClassNamePrefixType((PetscObject)nls, viewer));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "tolerance %g, at most %" PetscInt_FMT " iterations\n",
                                   nls->tol, nls->max_it));
  PetscCall(PetscViewerASCIIPrintf(viewer, "first guess: %s\n",
                                   nls->guess_nonzero ? "given" : "built in"));
  PetscCall(ViewModel(nls, viewer));
  if (nls->flow && nls->solver->solve == FsNLSSolve_TS) PetscCall(TSView(nls->flow, viewer));
  if (nls->newton && nls->solver->solve == FsNLSSolve_SNES)
    PetscCall(SNESView(nls->newton, viewer));
  if (nls->inverse && nls->solver->solve == FsNLSSolve_EPS)
    PetscCall(EPSView(nls->inverse, viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Serves -nls_converged_reason and -nls_view at the end of a task that took `count` units. */
PetscErrorCode FsNLSReport(NLS nls, const char task[], const char unit[], PetscInt count)
{
  PetscFunctionBegin;
  if (nls->reason_viewer)
    PetscCall(PetscViewerASCIIPrintf(nls->reason_viewer,
                                     "NLS %s %s due to %s %s %" PetscInt_FMT "\n", task,
                                     nls->reason > 0 ? "converged" : "did not converge",
                                     NLSConvergedReasons[nls->reason], unit, count));
  PetscCall(PetscObjectViewFromOptions((PetscObject)nls, NULL, "-nls_view"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
