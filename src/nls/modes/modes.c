/* A solve for the modes, the life of its EPS, and its results. */
#include "nls/modes/modes.h"

#include <slepc/private/epsimpl.h>

/* Vectors beyond those wanted in the blocks of SLEPc's own types. */
enum { SPARE_VECTORS = 3 };

/* On so many nodes or fewer, half of all modes can be asked for. On more, an eighth can. */
enum { FEW_NODES = 512 };

PetscErrorCode FsModesCreate(FsOwner *owner, FsModes **created)
{
  PetscFunctionBegin;
  PetscCall(FsSpaceRequireDM(owner->model->space));
  PetscCall(PetscNew(created));
  FsModes *modes = *created;
  modes->owner = owner;
  PetscCall(EPSCreate(owner->comm, &modes->eps));
  PetscCall(FsOwnerAdopt(owner, (PetscObject)modes->eps, ""));
  PetscCall(EPSSetProblemType(modes->eps, EPS_GHEP));
  PetscCall(EPSSetWhichEigenpairs(modes->eps, EPS_SMALLEST_REAL));
  PetscCall(EPSSetTolerances(modes->eps, 3e-6, 5000));
  PetscCall(EPSSetPurify(modes->eps, PETSC_FALSE));
  PetscCall(FsPencilSetPreconditioner(&modes->pencil, owner->model->space, modes->eps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ClearResults(FsModes *modes)
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < modes->count; i++) {
    PetscCall(FsFieldsRestore(1, &modes->mode[i].f));
    PetscCall(FsFieldsRestore(1, &modes->mode[i].g));
  }
  PetscCall(PetscFree(modes->mode));
  PetscCall(FsDavidsonDestroy(&modes->pencil.search));
  modes->count = modes->kohn_found = 0;
  modes->kohn_error = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModesDestroy(FsModes **modes)
{
  PetscFunctionBegin;
  if (!*modes) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EPSDestroy(&(*modes)->eps));
  PetscCall(ClearResults(*modes));
  PetscCall(FsLinearizationDestroy(&(*modes)->pencil.problem));
  PetscCall(PetscFree(*modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCount(const FsModel *model, PetscInt count)
{
  PetscFunctionBegin;
  const PetscInt *size = model->space->grid.size;
  const double nodes = (double)size[0] * size[1] * size[2] * model->components;
  const double most = nodes <= FEW_NODES ? floor(nodes / 2) : floor(nodes / 8) - SPARE_VECTORS;
  PetscCheck(count >= 1 && count <= most, model->space->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The number of modes must lie between 1 and %.0f on this grid, not %" PetscInt_FMT,
             most, count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode HasOption(const FsModes *modes, const char name[], PetscBool *has)
{
  const PetscObject eps = (PetscObject)modes->eps;
  *has = PETSC_FALSE;
  return modes->owner->from_options ? PetscOptionsHasName(eps->options, eps->prefix, name, has)
                                    : PETSC_SUCCESS;
}

/* The type in the options, if they are `due`, or else the caller's. Without either, a block size
   for LOBPCG chooses that. */
static PetscErrorCode ChooseType(FsModes *modes, PetscBool due)
{
  PetscFunctionBegin;
  const PetscObject eps = (PetscObject)modes->eps;
  char given[64] = "";
  PetscBool blocks;
  if (due)
    PetscCall(
        PetscOptionsGetString(eps->options, eps->prefix, "-eps_type", given, sizeof(given), NULL));
  PetscCall(HasOption(modes, "-eps_lobpcg_blocksize", &blocks));
  if (given[0]) PetscCall(EPSSetType(modes->eps, given));
  if (!eps->type_name) PetscCall(EPSSetType(modes->eps, blocks ? EPSLOBPCG : EPSBOGOLIUBOV));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the ST and its KSP what a new type needs, unless the caller has chosen the KSP. SLEPc would
   keep those of the previous type, and its DS and category too. Its Krylov methods solve with the
   energy's matrix, and the others only precondition with it. */
static PetscErrorCode FitInnerSolver(FsModes *modes)
{
  PetscFunctionBegin;
  const PetscObject eps = (PetscObject)modes->eps;

  ST st;
  KSP ksp;
  KSPType inner;
  PetscBool same, bare, rough;
  PetscCall(PetscStrcmp(eps->type_name, modes->fitted_type, &same));
  if (same) PetscFunctionReturn(PETSC_SUCCESS);
  if (modes->fitted_type[0]) PetscCall(DSDestroy(&modes->eps->ds));
  PetscCall(PetscStrncpy(modes->fitted_type, eps->type_name, sizeof(modes->fitted_type)));
  PetscCall(PetscObjectTypeCompareAny(eps, &bare, EPSBOGOLIUBOV, EPSGD, EPSRQCG, EPSPRIMME, ""));
  PetscCall(PetscObjectTypeCompareAny(eps, &rough, EPSLOBPCG, EPSJD, EPSBLOPEX, ""));

  PetscCall(EPSGetST(modes->eps, &st));
  PetscCall(PetscObjectTypeCompare((PetscObject)st, STPRECOND, &same));
  if (bare || rough) PetscCall(STSetType(st, STPRECOND));
  else if (same) PetscCall(STSetType(st, STSHIFT));
  if (!bare && !rough && modes->eps->categ == EPS_CATEGORY_PRECOND)
    modes->eps->categ = EPS_CATEGORY_KRYLOV;
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(KSPGetType(ksp, &inner));
  PetscCall(PetscStrcmp(inner, modes->fitted_inner, &same));
  if (!same) PetscFunctionReturn(PETSC_SUCCESS);
  modes->fitted_inner = bare ? KSPPREONLY : KSPGMRES;
  PetscCall(KSPSetType(ksp, modes->fitted_inner));
  PetscCall(KSPSetTolerances(ksp, rough ? 0.05 : 1e-10, 0, PETSC_DEFAULT, rough ? 4 : 10000));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* SLEPc's own types need a definite pencil, in which a complex state has each mode twice. */
static PetscErrorCode PrepareOtherType(FsModes *modes, PetscInt count)
{
  PetscFunctionBegin;
  const FsLinearization *problem = &modes->pencil.problem;
  const PetscInt block = count + SPARE_VECTORS;
  EPSType type;
  PetscBool chosen, blocks;
  PetscCall(EPSGetType(modes->eps, &type));
  PetscCheck(problem->sectors == 2, modes->owner->comm, PETSC_ERR_SUP,
             "The EPS type %s needs a real state without nodes; use the type bogoliubov", type);
  PetscCall(FsCheckMemory(modes->owner->comm,
                          (32 * (double)FsFieldSize(problem->shape) + 100.0 * block) * block *
                              sizeof(PetscScalar),
                          "The mode solver"));
  PetscCall(HasOption(modes, "-eps_lobpcg_blocksize", &chosen));
  if (!chosen) PetscCall(EPSLOBPCGSetBlockSize(modes->eps, block));
  PetscCall(HasOption(modes, "-eps_lobpcg_restart", &chosen));
  if (!chosen) PetscCall(EPSLOBPCGSetRestart(modes->eps, 1));
  PetscCall(PetscObjectTypeCompare((PetscObject)modes->eps, EPSLAPACK, &blocks));
  if (!blocks) PetscCall(FsPencilStart(&modes->pencil, modes->eps, block));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `own` says whether the type is bogoliubov. */
static PetscErrorCode Configure(FsModes *modes, PetscInt count, PetscBool *own)
{
  PetscFunctionBegin;
  const EPS eps = modes->eps;
  EPSWhich which;
  PetscBool due;
  PetscInt wanted;
  PetscCall(FsPencilSetOperators(&modes->pencil, eps));
  PetscCall(FsOwnerTakeOptions(modes->owner, (PetscObject)eps, &due));
  PetscCall(ChooseType(modes, due));
  PetscCall(EPSSetDimensions(eps, count, PETSC_DECIDE, PETSC_DECIDE));
  PetscCall(FitInnerSolver(modes));
  if (due) PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSGetDimensions(eps, &wanted, NULL, NULL));
  if (wanted < count) PetscCall(EPSSetDimensions(eps, count, PETSC_DECIDE, PETSC_DECIDE));
  PetscCall(EPSGetWhichEigenpairs(eps, &which));
  PetscCheck(which == EPS_SMALLEST_REAL, modes->owner->comm, PETSC_ERR_SUP,
             "The lowest modes are the EPS's smallest real eigenvalues; do not choose another part "
             "of its spectrum");
  PetscCall(PetscObjectTypeCompare((PetscObject)eps, EPSBOGOLIUBOV, own));
  if (!*own) PetscCall(PrepareOtherType(modes, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Collect(FsModes *modes, PetscBool own, PetscInt count)
{
  PetscFunctionBegin;
  FsPencil *pencil = &modes->pencil;
  const PetscReal unit = pencil->problem.unit;
  PetscCall(PetscCalloc1(count, &modes->mode));
  modes->count = count;
  for (PetscInt i = 0; i < count; i++) {
    FsMode *mode = &modes->mode[i];
    if (own) {
      const FsRitzValue *value = &pencil->search.ritz.value[i];
      *mode = (FsMode){.frequency = unit * value->frequency, .growth = unit * value->growth};
      PetscCall(FsCompleteMode(&pencil->problem, pencil->halves[0].column[i],
                               pencil->halves[1].column[i], mode));
    } else {
      PetscCall(FsPencilReadMode(pencil, modes->eps, i, mode));
    }
  }
  PetscCall(FsDavidsonDestroy(&pencil->search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error of the state moves a frequency of zero by its square root. */
static PetscErrorCode WarnOfInstability(FsModes *modes)
{
  PetscFunctionBegin;
  FsOwner *owner = modes->owner;
  const FsLinearization *problem = &modes->pencil.problem;
  const PetscReal noise = sqrt(problem->unit * (10 * problem->whole.norm + 1e-12 * problem->unit));
  for (PetscInt i = 0; i < modes->count; i++) {
    const FsMode *mode = &modes->mode[i];
    if (mode->growth > noise)
      PetscCall(FsWarn(owner->comm, &owner->warnings, "growth",
                       "the state is unstable: mode %" PetscInt_FMT " has the complex frequency "
                       "%.7g + %.7gi, and grows at that rate",
                       i, mode->frequency, mode->growth));
    if (mode->frequency < -noise)
      PetscCall(FsWarn(owner->comm, &owner->warnings, "negative",
                       "the state is no minimum of the energy: mode %" PetscInt_FMT " has the "
                       "negative frequency %.7g, and dissipation would make it grow",
                       i, mode->frequency));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModesSolve(FsModes *modes, Vec psi, PetscReal tolerance, PetscInt count)
{
  PetscFunctionBegin;
  static const char *const topics[] = {"growth", "negative", "kohn", NULL};
  FsOwner *owner = modes->owner;
  PetscBool own;
  PetscInt converged;
  PetscReal eps_tolerance;
  PetscCall(CheckCount(owner->model, count));
  PetscCall(ClearResults(modes));
  PetscCall(FsWarningsForget(&owner->warnings, topics));
  PetscCall(FsLinearize(owner->model, psi, tolerance, &modes->pencil.problem));
  PetscCall(Configure(modes, count, &own));
  PetscCall(PetscLogEventBegin(fs_nls_log.modes, owner->object, psi, 0, 0));
  PetscCall(EPSSolve(modes->eps));
  PetscCall(PetscLogEventEnd(fs_nls_log.modes, owner->object, psi, 0, 0));
  PetscCall(EPSGetConverged(modes->eps, &converged));
  PetscCall(Collect(modes, own, PetscMin(converged, count)));
  owner->reason = converged >= count ? NLS_CONVERGED_MODES : NLS_DIVERGED_INNER;
  PetscCall(EPSGetTolerances(modes->eps, &eps_tolerance, NULL));
  PetscCall(WarnOfInstability(modes));
  PetscCall(FsCheckKohn(modes, 1e-4 + 100 * PetscSqr(eps_tolerance)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsModeWrite(const FsMode *mode, PetscBool is_v, Vec vector)
{
  PetscFunctionBegin;
  FsSpace *space = mode->f.space;
  FsField sum;
  PetscInt parts;
  PetscCall(FsSpaceCheckVector(space, mode->f.components, vector, "mode", &parts));
  PetscCall(FsFieldsGet(mode->f, 1, &sum));
  FsFieldCombine(0.5, mode->f, is_v ? -0.5 : 0.5, mode->g, sum);
  for (size_t i = 1; is_v && i < FsFieldSize(sum); i += 2) sum.values[i] = -sum.values[i];
  for (size_t i = 1; mode->real && i < FsFieldSize(sum); i += 2) sum.values[i] = 0;
  if (parts == 2 || mode->real) PetscCall(FsFieldWrite(sum, vector));
  PetscCall(FsFieldsRestore(1, &sum));
  PetscCheck(parts == 2 || mode->real, space->comm, PETSC_ERR_ARG_INCOMP,
             "This mode is complex; create its vectors with NLSCreateWaveFunction()");
  PetscFunctionReturn(PETSC_SUCCESS);
}
