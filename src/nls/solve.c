/* NLSSolve(): what the four ground-state solvers share. They find a stationary state; this file
   decides when they stop, and whether what they found is a ground state. */
#include "nls/nlsimpl.h"

enum { MOST_RESTARTS = 12, LOOK_INTERVAL = 16 };

/* Iterations without a new lowest residual or energy that count as a stall. */
static PetscInt Patience(NLS nls)
{
  return (nls->solver->solve == FsNLSSolve_PCG ? 200 : 25) + nls->iterations / 4;
}

static PetscErrorCode Monitor(NLS nls)
{
  PetscFunctionBegin;
  const FsNLSState *state = &nls->state;
  if (nls->monitor_viewer)
    PetscCall(PetscViewerASCIIPrintf(
        nls->monitor_viewer, "%3" PetscInt_FMT " NLS Residual norm %.6e energy %.12g mu %.12g\n",
        nls->iterations, state->norm, state->energy, state->mu));
  if (nls->monitor)
    PetscCall(nls->monitor(nls, nls->iterations, state->energy, state->norm, nls->monitor_context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static NLSConvergedReason Judge(NLS nls)
{
  const FsNLSState *state = &nls->state;
  if (!isfinite(state->norm) || !isfinite(state->energy)) return NLS_DIVERGED_NONFINITE;
  if (state->norm <= nls->tol) return NLS_CONVERGED_TOL;
  if (nls->iterations >= nls->max_it) return NLS_DIVERGED_ITS;
  if (state->norm < 0.9 * nls->least_norm) {
    nls->least_norm = state->norm;
    nls->last_progress = nls->iterations;
  }
  if (state->energy < nls->least_energy - 1e-13 * state->magnitude) {
    nls->least_energy = state->energy;
    nls->last_progress = nls->iterations;
  }
  return nls->iterations - nls->last_progress > Patience(nls) ? NLS_DIVERGED_STALLED
                                                              : NLS_CONVERGED_ITERATING;
}

/* A solve that is slow, with a state that reaches the faces, may be following a creep. */
static PetscErrorCode InterruptCreep(NLS nls, const FsResolution *found)
{
  PetscFunctionBegin;
  const PetscInt slow = (nls->solver->solve == FsNLSSolve_PCG ? 6 : 1) * LOOK_INTERVAL;
  if (found->face > 1e-6 && (nls->iterations == slow || nls->iterations == 4 * slow))
    PetscCall(FsNLSFindOffset(nls, nls->offset, &nls->creeping));
  if (nls->creeping) nls->reason = NLS_DIVERGED_STALLED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Counts an iteration, monitors it and sets the reason. */
PetscErrorCode FsNLSFinishIteration(NLS nls)
{
  PetscFunctionBegin;
  PetscBool convex, collapsed;
  nls->iterations++;
  PetscCall(Monitor(nls));
  nls->reason = Judge(nls);
  if (nls->reason || nls->iterations % LOOK_INTERVAL) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsNLSIsConvex(nls, &convex));
  if (convex) PetscFunctionReturn(PETSC_SUCCESS);
  FsResolution found;
  PetscCall(FsNLSMeasure(nls, FS_FIELD_REAL, nls->state.psi, &found));
  PetscCall(FsNLSHasCollapsed(nls, &found, &collapsed));
  if (collapsed) nls->reason = NLS_DIVERGED_COLLAPSE;
  else PetscCall(InterruptCreep(nls, &found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the peak of ψ positive. If ψ has nodes, as opposed to the ripples that a coarse grid leaves
   in its tail, replaces it by |ψ| and says so. */
static PetscErrorCode RemoveNodes(NLS nls, const FsResolution *found, PetscBool *removed)
{
  PetscFunctionBegin;
  FsNLSState *state = &nls->state;
  PetscReal *psi = state->psi, peak[2] = {0, 0};
  for (size_t i = 0; i < nls->nodes; i++) {
    peak[0] = PetscMax(peak[0], psi[i]);
    peak[1] = PetscMax(peak[1], -psi[i]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, peak, 2, MPIU_REAL, MPI_MAX, FsNLSComm(nls)));
  const PetscReal ratio = PetscMin(peak[0], peak[1]) / PetscMax(peak[0], peak[1]);
  const PetscReal ripple = 1e-3 + 20 * (found->spectrum + state->norm / state->alpha);
  *removed = (PetscBool)(ratio > PetscMin(ripple, 0.5));
  if (*removed) {
    PetscCall(PetscInfo(nls, "Leaving a state with nodes, of energy %.12g\n", state->energy));
    for (size_t i = 0; i < nls->nodes; i++) psi[i] = fabs(psi[i]);
  } else if (peak[1] > peak[0]) {
    FsNLSCombine(nls, -1, psi, 0, psi, psi);
    PetscCall(FsNLSEvaluate(nls));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Corrects the reason for a collapse or an excited state. The latter is moved downhill. */
static PetscErrorCode Examine(NLS nls, FsResolution *found)
{
  PetscFunctionBegin;
  PetscBool collapsed, convex, excited;
  PetscCall(FsNLSMeasure(nls, FS_FIELD_REAL, nls->state.psi, found));
  PetscCall(FsNLSHasCollapsed(nls, found, &collapsed));
  if (collapsed && nls->reason != NLS_DIVERGED_NONFINITE) nls->reason = NLS_DIVERGED_COLLAPSE;
  if (nls->reason < 0) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(RemoveNodes(nls, found, &excited));
  PetscCall(FsNLSIsConvex(nls, &convex));
  /* In a caller's potential, a well that the iterate never reached is a direction downhill too. */
  if (!excited && (!convex || nls->potential)) PetscCall(FsNLSLeaveSaddle(nls, &excited));
  if (excited) nls->reason = NLS_DIVERGED_EXCITED;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Start(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  PetscInt parts;
  PetscCall(FsNLSCountParts(nls, psi, "wave function", &parts));
  if (nls->guess_nonzero) {
    PetscReal mass;
    PetscCall(FsNLSReadModulus(nls, psi, nls->state.psi));
    PetscCall(FsNLSDot(nls, nls->state.psi, nls->state.psi, &mass));
    PetscCheck(mass != 0, FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
               "The first guess is zero everywhere");
  } else {
    PetscCall(FsNLSGuess(nls));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindStationaryState(NLS nls, PetscBool first)
{
  PetscFunctionBegin;
  do {
    nls->creeping = PETSC_FALSE;
    PetscCall(FsNLSEvaluate(nls));
    if (first && !nls->iterations) PetscCall(Monitor(nls));
    nls->least_norm = nls->least_energy = INFINITY;
    nls->reason = Judge(nls);
    if (!nls->reason) PetscCall(nls->solver->solve(nls));
    if (nls->creeping) PetscCall(FsNLSTranslate(nls, nls->offset));
  } while (nls->creeping);
  if (!nls->reason) nls->reason = NLS_DIVERGED_INNER;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSolve(NLS nls, Vec psi)
{
  PetscFunctionBegin;
  FsResolution found;
  PetscCall(NLSSetUp(nls));
  PetscCall(FsWarningsClear(&nls->warnings));
  nls->iterations = 0;
  nls->reason = NLS_CONVERGED_ITERATING;
  PetscCall(Start(nls, psi));
  PetscCall(PetscLogEventBegin(fs_nls_events.solve, nls, psi, 0, 0));
  for (PetscInt restart = 0; restart <= MOST_RESTARTS; restart++) {
    PetscCall(FindStationaryState(nls, (PetscBool)(restart == 0)));
    PetscCall(Examine(nls, &found));
    if (nls->reason != NLS_DIVERGED_EXCITED) break;
  }
  PetscCall(FsNLSWrite(nls, nls->state.psi, psi));
  PetscCall(PetscLogEventEnd(fs_nls_events.solve, nls, psi, 0, 0));
  if (nls->reason != NLS_DIVERGED_COLLAPSE) PetscCall(FsNLSWarnResolution(nls, &found));
  PetscCall(FsNLSReport(nls, "solve", "iterations", nls->iterations));
  PetscFunctionReturn(PETSC_SUCCESS);
}
