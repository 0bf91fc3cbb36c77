/* The options of the NLS, and what it prints. */
#include "nls/interface/nlsimpl.h"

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

static PetscErrorCode ReadTolerances(NLS nls, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PetscReal tol = nls->ground.tol, rtol = nls->ground.rtol;
  PetscInt max_it = nls->ground.max_it;
  PetscBool relative, absolute;
  PetscCall(PetscOptionsReal(
      "-nls_rtol", "Bound on the L2 norm of H psi - mu psi, over the state's scale of energy",
      "NLSSetRelativeTolerance", rtol, &rtol, &relative));
  PetscCall(PetscOptionsReal("-nls_tol", "Absolute bound on that norm, in place of -nls_rtol",
                             "NLSSetTolerances", tol, &tol, &absolute));
  PetscCall(PetscOptionsInt("-nls_max_it", "Iteration limit of each start", "NLSSetTolerances",
                            max_it, &max_it, NULL));
  PetscCheck(!relative || !absolute, nls->owner.comm, PETSC_ERR_ARG_INCOMP,
             "-nls_tol and -nls_rtol both bound the residual; give one of them");
  if (relative) PetscCall(NLSSetRelativeTolerance(nls, rtol));
  PetscCall(NLSSetTolerances(nls, absolute ? tol : PETSC_DEFAULT, max_it));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSolver(NLS nls, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  FsGround *ground = &nls->ground;
  char type[64];
  PetscInt starts = ground->starts, seed = nls->model.seed;
  PetscBool set;
  PetscCall(PetscOptionsFList("-nls_type", "Ground-state solver", "NLSSetType", fs_nls_types,
                              ((PetscObject)nls)->type_name, type, sizeof(type), &set));
  if (set) PetscCall(NLSSetType(nls, type));
  PetscCall(ReadTolerances(nls, PetscOptionsObject));
  PetscCall(PetscOptionsInt("-nls_starts", "How many first guesses to try", "NLSSetStarts", starts,
                            &starts, NULL));
  PetscCall(NLSSetStarts(nls, starts));
  PetscCall(
      PetscOptionsInt("-nls_seed", "Seed of all randomness", "NLSSetSeed", seed, &seed, NULL));
  PetscCall(NLSSetSeed(nls, seed));
  PetscCall(PetscOptionsBool("-nls_initial_guess_nonzero", "Start from the vector given",
                             "NLSSetInitialGuessNonzero", ground->guess_nonzero,
                             &ground->guess_nonzero, NULL));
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
  FS_CHECK_NLS(nls);
  nls->owner.from_options = PETSC_TRUE;
  if (!nls->space.da) PetscFunctionReturn(PETSC_SUCCESS);
  PetscObjectOptionsBegin((PetscObject)nls);
  PetscCall(FsModelSetFromOptions(&nls->model, PetscOptionsObject));
  PetscCall(ReadSolver(nls, PetscOptionsObject));
  PetscOptionsEnd();
  PetscCall(
      PetscObjectSetOptions((PetscObject)nls->space.convolution, ((PetscObject)nls)->options));
  PetscCall(FsOperatorSetFromOptions(nls->space.convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSView(NLS nls, PetscViewer viewer)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  const FsGround *ground = &nls->ground;
  PetscBool ascii;
  if (!viewer) PetscCall(PetscViewerASCIIGetStdout(nls->owner.comm, &viewer));
  FS_CHECK_OBJECT(viewer, PETSC_VIEWER_CLASSID, "PetscViewer");
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (!ascii) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectPrintClassNamePrefixType((PetscObject)nls, viewer));
  PetscCall(PetscViewerASCIIPushTab(viewer));
  PetscCall(PetscViewerASCIIPrintf(viewer, "%stolerance %g, at most %" PetscInt_FMT " iterations\n",
                                   ground->tol > 0 ? "" : "relative ",
                                   ground->tol > 0 ? ground->tol : ground->rtol, ground->max_it));
  PetscCall(PetscViewerASCIIPrintf(
      viewer, "first guess: %s; %" PetscInt_FMT " start(s), seed %" PetscInt_FMT "\n",
      ground->guess_nonzero ? "given" : "built in", ground->starts, nls->model.seed));
  PetscCall(FsModelView(&nls->model, viewer));
  if (nls->ops->view) PetscCall(nls->ops->view(ground, viewer));
  PetscCall(PetscViewerASCIIPopTab(viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSReport(NLS nls, const char task[], const char unit[], PetscInt count)
{
  PetscFunctionBegin;
  const NLSConvergedReason reason = nls->owner.reason;
  if (nls->reason_viewer)
    PetscCall(PetscViewerASCIIPrintf(
        nls->reason_viewer, "NLS %s %s due to %s %s %" PetscInt_FMT "\n", task,
        reason > 0 ? "converged" : "did not converge", NLSConvergedReasons[reason], unit, count));
  PetscCall(PetscObjectViewFromOptions((PetscObject)nls, NULL, "-nls_view"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
