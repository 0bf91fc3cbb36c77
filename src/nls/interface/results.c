/* What any task leaves behind: its reason and warnings, and the observables of a wave function. */
#include "nls/interface/nlsimpl.h"

#include <string.h>

static const char *const REASON_NAMES[] = {
    "DIVERGED_UNBOUND",    "DIVERGED_UNSTABLE",  "DIVERGED_INNER",   "DIVERGED_EXCITED",
    "DIVERGED_COLLAPSE",   "DIVERGED_NONFINITE", "DIVERGED_STALLED", "DIVERGED_ITS",
    "CONVERGED_ITERATING", "CONVERGED_TOL",      "CONVERGED_TIME",   "CONVERGED_MODES"};
const char *const *const NLSConvergedReasons = REASON_NAMES - NLS_DIVERGED_UNBOUND;

PetscErrorCode NLSGetConvergedReason(NLS nls, NLSConvergedReason *reason)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(reason);
  *reason = nls->owner.reason;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetWarnings(NLS nls, PetscInt *count, const char *const *warnings[])
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  if (count) *count = nls->owner.warnings.count;
  if (warnings) *warnings = (const char *const *)nls->owner.warnings.text;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The energy of a term, or NULL if none of that name has one. */
static const PetscReal *FindEnergy(NLS nls, const char name[])
{
  for (PetscInt t = 0; t < nls->model.terms.count; t++) {
    const FsTermType *type = nls->model.terms.term[t].type;
    if ((type->linear || type->local || type->nonlocal) && !strcmp(type->name, name))
      return &nls->observables.term_energy[t];
  }
  return NULL;
}

/* The solvers do not enforce the virial identity, so a ground state that misses it shows an error
   of the grid that its spectrum may hide. A caller's potential may be too rough for the test. */
static PetscErrorCode CheckVirial(NLS nls, Vec psi, const NLSObservables *o)
{
  PetscFunctionBegin;
  FsWarnings *warnings = &nls->owner.warnings;
  PetscObjectId id;
  PetscObjectState state;
  PetscCall(PetscObjectGetId((PetscObject)psi, &id));
  PetscCall(PetscObjectStateGet((PetscObject)psi, &state));
  int solved = id == nls->solved && state == nls->solved_state &&
               nls->model.revision == nls->solved_revision && nls->ground.minima_count > 0;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &solved, 1, MPI_INT, MPI_LAND, nls->owner.comm));
  if (solved && nls->model.traits.harmonic && !FsHasWarned(warnings, "box") &&
      !FsHasWarned(warnings, "grid") && fabs(o->virial) > 1e-3 * o->kinetic + 100 * o->residual)
    PetscCall(FsWarn(nls->owner.comm, warnings, "virial",
                     "the state may be unresolved: it misses the virial identity by %.1e of its "
                     "kinetic energy; refine the grid",
                     fabs(o->virial) / o->kinetic));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSComputeObservables(NLS nls, Vec psi, NLSObservables *observables)
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(observables);
  const FsModel *model = &nls->model;
  const FsObservables *found = &nls->observables;
  PetscInt parts;
  FsField field;
  PetscCall(NLSSetUp(nls));
  PetscCall(FsSpaceCheckVector(&nls->space, model->components, psi, "wave function", &parts));
  PetscCall(
      FsFieldGet(&nls->space, model->components, PetscMax(parts, FsModelParts(model)), &field));
  PetscCall(FsFieldRead(psi, field));
  PetscCall(FsComputeObservables(model, field, &nls->observables));
  PetscCall(FsFieldsRestore(1, &field));
  *observables = (NLSObservables){.mass = found->whole.mass,
                                  .energy = found->energy,
                                  .kinetic = *FindEnergy(nls, "kinetic"),
                                  .trap = *FindEnergy(nls, "trap"),
                                  .contact = *FindEnergy(nls, "contact"),
                                  .nonlocal = *FindEnergy(nls, "nonlocal"),
                                  .lhy = *FindEnergy(nls, "lhy"),
                                  .mu = found->whole.mu,
                                  .residual = found->residual,
                                  .virial = found->virial};
  PetscCall(PetscArraycpy(observables->center, found->whole.center, 3));
  PetscCall(PetscArraycpy(observables->rms, found->whole.rms, 3));
  PetscCall(CheckVirial(nls, psi, observables));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetObservable(NLS nls, const char name[], PetscInt component, PetscInt *count,
                                const PetscReal *values[])
{
  PetscFunctionBegin;
  FS_CHECK_NLS(nls);
  FS_CHECK_POINTER(name);
  FS_CHECK_POINTER(values);
  const FsObservables *found = &nls->observables;
  const PetscBool whole = (PetscBool)(component == NLS_ALL_COMPONENTS);
  PetscCheck(found->components, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE,
             "There are no observables yet; call NLSComputeObservables() first");
  PetscCheck(whole || (component >= 0 && component < found->components), PETSC_COMM_SELF,
             PETSC_ERR_ARG_OUTOFRANGE,
             "There is no component %" PetscInt_FMT ": they count from 0 to %" PetscInt_FMT,
             component, found->components - 1);
  const FsCloud *cloud = whole ? &found->whole : &found->component[component];
  const PetscInt dim = nls->space.grid.dim;
  const struct {
    const char *name;
    const PetscReal *values;
    PetscInt count;
  } table[] = {{"mass", &cloud->mass, 1},
               {"mu", &cloud->mu, 1},
               {"angular_momentum", &cloud->angular_momentum, 1},
               {"center", cloud->center, dim},
               {"rms", cloud->rms, dim},
               {"energy", whole ? &found->energy : NULL, 1},
               {"residual", whole ? &found->residual : NULL, 1},
               {"virial", whole ? &found->virial : NULL, 1},
               {name, whole ? FindEnergy(nls, name) : NULL, 1}};
  size_t row = 0;
  while (strcmp(table[row].name, name) != 0) row++;
  PetscCheck(
      table[row].values, PETSC_COMM_SELF, PETSC_ERR_ARG_UNKNOWN_TYPE,
      "There is no observable \"%s\"%s; a component has mass, mu, angular_momentum, center and "
      "rms, and the whole also energy, residual, virial and each term's energy, such as kinetic",
      name, whole ? "" : " of one component");
  *values = table[row].values;
  if (count) *count = table[row].count;
  PetscFunctionReturn(PETSC_SUCCESS);
}
