/* The EPS type bogoliubov, which runs the search of davidson.c under SLEPc's monitors and limits.
 */
#include "nls/modes/modes.h"

#include <slepc/private/epsimpl.h>

/* The search has stalled if so many iterations have not halved its largest error. */
enum { PATIENCE = 300 };

static PetscErrorCode EPSSetUp_Bogoliubov(EPS eps)
{
  PetscFunctionBegin;
  FsPencil *pencil;
  PetscCall(FsPencilOfEPS(eps, &pencil));
  PetscCheck(pencil, PetscObjectComm((PetscObject)eps), PETSC_ERR_ARG_WRONGSTATE,
             "The EPS type bogoliubov works only on the EPS from NLSGetEPS()");
  eps->ncv = eps->mpd = eps->nev;
  if (eps->max_it <= 0) eps->max_it = FS_NO_LIMIT;
  PetscCall(EPSAllocateSolution(eps, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Shows the state of the search in the EPS. A mode that grows has the eigenvalue −1/|ω| there. */
static PetscErrorCode Publish(EPS eps, const FsDavidson *search)
{
  PetscFunctionBegin;
  eps->nconv = (PetscInt)search->converged;
  for (size_t j = 0; j < search->wanted; j++) {
    const FsRitzValue *value = &search->ritz.value[j];
    const PetscReal omega = copysign(hypot(value->frequency, value->growth), value->frequency);
    eps->eigr[j] = -1 / (search->subspace.problem->unit * omega);
    eps->errest[j] = search->error[j];
  }
  PetscCall(EPSMonitor(eps, eps->its, eps->nconv, eps->eigr, eps->eigi, eps->errest, eps->nev));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StoreVectors(EPS eps, const FsPencil *pencil)
{
  PetscFunctionBegin;
  const FsField shape = pencil->problem.shape;
  FsField pair;
  PetscCall(FsFieldGet(shape.space, 2 * shape.components, shape.parts, &pair));
  const FsField f = FsFieldOn(shape, pair.values), g = FsFieldOn(shape, f.values + FsFieldSize(f));
  for (PetscInt j = 0; j < eps->nconv; j++) {
    const FsField second = FsFieldOn(shape, pencil->halves[1].column[j]);
    const FsRitzValue *value = &pencil->search.ritz.value[j];
    Vec column;
    FsFieldCopy(FsFieldOn(shape, pencil->halves[0].column[j]), f);
    if (shape.parts == 2) FsFieldTimesComplex(0, 1, second, g);
    else FsFieldCombine(value->frequency + value->growth, second, 0, second, g);
    PetscCall(BVGetColumn(eps->V, j, &column));
    PetscCall(FsFieldToEntries(pair, column));
    PetscCall(VecNormalize(column, NULL));
    PetscCall(BVRestoreColumn(eps->V, j, &column));
  }
  PetscCall(FsFieldsRestore(1, &pair));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EPSSolve_Bogoliubov(EPS eps)
{
  PetscFunctionBegin;
  FsPencil *pencil;
  PetscCall(FsPencilOfEPS(eps, &pencil));
  FsDavidson *search = &pencil->search;
  PetscReal least = INFINITY;
  PetscInt progress = 0;
  PetscCall(FsDavidsonDestroy(search));
  PetscCall(FsDavidsonBegin(&pencil->problem, (size_t)eps->nev, eps->tol, search));
  for (eps->reason = EPS_CONVERGED_ITERATING; !eps->reason;) {
    eps->its++;
    PetscCall(FsDavidsonIterate(search));
    PetscCall(Publish(eps, search));
    PetscCall(eps->stopping(eps, eps->its, eps->max_it, eps->nconv, eps->nev, &eps->reason,
                            eps->stoppingctx));
    PetscReal largest = 0;
    for (size_t j = 0; j < search->wanted; j++) largest = PetscMax(largest, search->error[j]);
    if (largest < 0.5 * least) {
      least = largest;
      progress = eps->its;
    }
    if (search->ritz.count < search->wanted || (!eps->reason && eps->its > progress + PATIENCE))
      eps->reason = EPS_DIVERGED_BREAKDOWN;
  }
  PetscCall(FsDavidsonFinish(search, pencil->halves));
  eps->nconv = (PetscInt)search->converged;
  PetscCall(StoreVectors(eps, pencil));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EPSSetUpSort_Bogoliubov(EPS eps)
{
  *eps->sc = (struct _n_SlepcSC){.comparison = SlepcCompareSmallestReal};
  return PETSC_SUCCESS;
}

static PetscErrorCode EPSSetDefaultST_Bogoliubov(EPS eps)
{
  return ((PetscObject)eps->st)->type_name ? PETSC_SUCCESS : STSetType(eps->st, STPRECOND);
}

static PetscErrorCode EPSCreate_Bogoliubov(EPS eps)
{
  eps->useds = PETSC_FALSE;
  eps->categ = EPS_CATEGORY_PRECOND;
  eps->ops->setup = EPSSetUp_Bogoliubov;
  eps->ops->solve = EPSSolve_Bogoliubov;
  eps->ops->setupsort = EPSSetUpSort_Bogoliubov;
  eps->ops->setdefaultst = EPSSetDefaultST_Bogoliubov;
  return PETSC_SUCCESS;
}

PetscErrorCode FsNLSModesRegister(void)
{
  return EPSRegister(EPSBOGOLIUBOV, EPSCreate_Bogoliubov);
}
