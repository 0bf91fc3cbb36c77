/* NLSSolveModes(): the EPS for the mode problem, and its results. */
#include "nls/modes/modes.h"

/* Vectors in LOBPCG's block beyond those wanted, for when the last lies in a cluster. */
enum { SPARE_VECTORS = 3 };

/* LOBPCG breaks down when its three blocks come near to spanning the grid. A grid of at most so
   many nodes then gets LAPACK instead. */
enum { DENSE_NODES = 512 };

static PetscErrorCode CreateModes(NLS nls)
{
  PetscFunctionBegin;
  EPS eps;
  ST st;
  KSP ksp;
  PetscCall(FsNLSRequireDM(nls));
  PetscCall(PetscNew(&nls->modes));
  PetscCall(EPSCreate(FsNLSComm(nls), &eps));
  nls->modes->eps = eps;
  PetscCall(FsNLSAdopt(nls, (PetscObject)eps, ""));
  PetscCall(EPSSetProblemType(eps, EPS_GHEP));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_SMALLEST_REAL));
  PetscCall(EPSSetTolerances(eps, 3e-6, 5000));
  PetscCall(EPSSetPurify(eps, PETSC_FALSE));
  PetscCall(EPSGetST(eps, &st));
  PetscCall(STSetMatMode(st, ST_MATMODE_SHELL));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(FsNLSSetShellPC(nls, ksp, FsNLSPencilPrecondition));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSModesDestroy(NLS nls)
{
  PetscFunctionBegin;
  if (!nls->modes) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EPSDestroy(&nls->modes->eps));
  PetscCall(FsNLSPencilFree(nls->modes));
  PetscCall(PetscFree(nls->modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetEPS(NLS nls, EPS *eps)
{
  PetscFunctionBegin;
  if (!nls->modes) PetscCall(CreateModes(nls));
  *eps = nls->modes->eps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double CountNodes(const FsGrid *grid)
{
  return (double)grid->size[0] * grid->size[1] * grid->size[2];
}

static double MostByBlocks(const FsGrid *grid)
{
  return floor(CountNodes(grid) / 8) - SPARE_VECTORS;
}

static PetscErrorCode HasOption(NLS nls, const char name[], PetscBool *has)
{
  const PetscObject eps = (PetscObject)nls->modes->eps;
  *has = PETSC_FALSE;
  return nls->from_options ? PetscOptionsHasName(eps->options, eps->prefix, name, has)
                           : PETSC_SUCCESS;
}

/* Unless the caller or the options have chosen a solver. */
static PetscErrorCode ChooseSolver(NLS nls, PetscBool dense)
{
  PetscFunctionBegin;
  EPS eps = nls->modes->eps;
  EPSType type;
  ST st;
  KSP ksp;
  KSPType inner;
  PetscBool chosen;
  PetscCall(EPSGetType(eps, &type));
  PetscCall(HasOption(nls, "-eps_type", &chosen));
  if (chosen || (type && (!nls->modes->own_type || strcmp(type, nls->modes->own_type))))
    PetscFunctionReturn(PETSC_SUCCESS);
  nls->modes->own_type = dense ? EPSLAPACK : EPSLOBPCG;
  PetscCall(EPSGetST(eps, &st));
  PetscCall(EPSSetType(eps, dense ? EPSLAPACK : EPSLOBPCG));
  PetscCall(STSetType(st, dense ? STSHIFT : STPRECOND));
  PetscCall(STSetTransform(st, PETSC_FALSE));
  PetscCall(EPSLOBPCGSetRestart(eps, 1));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(KSPGetType(ksp, &inner));
  if (inner) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPSetType(ksp, KSPCG));
  PetscCall(KSPSetTolerances(ksp, 0.05, PETSC_DEFAULT, PETSC_DEFAULT, 4));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The scale makes the tolerance independent of the units. */
static PetscErrorCode CreateMatrix(NLS nls, PetscErrorCode (*mult)(Mat, Vec, Vec), PetscBool dense,
                                   Mat *matrix)
{
  PetscFunctionBegin;
  Mat shell;
  PetscCall(FsNLSCreateShell(nls, 2, mult, &shell));
  if (mult == FsNLSPencilEnergy) PetscCall(MatScale(shell, 1 / nls->state.alpha));
  *matrix = shell;
  if (dense) PetscCall(MatComputeOperator(shell, MATAIJ, matrix));
  if (dense) PetscCall(MatDestroy(&shell));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetProblem(NLS nls, PetscInt count)
{
  PetscFunctionBegin;
  EPS eps = nls->modes->eps;
  const PetscInt block = count + SPARE_VECTORS;
  const PetscBool dense = (PetscBool)(count > MostByBlocks(&nls->grid));
  Mat swap, energy;
  ST st;
  PetscBool due, chosen;
  PetscCall(CreateMatrix(nls, FsNLSPencilSwap, dense, &swap));
  PetscCall(CreateMatrix(nls, FsNLSPencilEnergy, dense, &energy));
  PetscCall(EPSReset(eps));
  PetscCall(ChooseSolver(nls, dense));
  PetscCall(EPSSetOperators(eps, swap, energy));
  PetscCall(EPSGetST(eps, &st));
  PetscCall(STSetPreconditionerMat(st, energy));
  PetscCall(EPSSetDimensions(eps, count, PETSC_DECIDE, PETSC_DECIDE));
  PetscCall(FsNLSTakeOptions(nls, (PetscObject)eps, &due));
  if (due) PetscCall(EPSSetFromOptions(eps));
  EPSWhich which;
  PetscCall(EPSGetWhichEigenpairs(eps, &which));
  if (which != EPS_SMALLEST_REAL) {
    PetscCall(MatDestroy(&swap));
    PetscCall(MatDestroy(&energy));
    SETERRQ(FsNLSComm(nls), PETSC_ERR_SUP,
            "The lowest modes are the EPS's smallest real eigenvalues; do not choose another part "
            "of its spectrum");
  }
  nls->modes->unit = nls->state.alpha;
  PetscCall(HasOption(nls, "-eps_lobpcg_blocksize", &chosen));
  if (!chosen) PetscCall(EPSLOBPCGSetBlockSize(eps, block));
  if (!dense) PetscCall(FsNLSPencilStart(nls, energy, block));
  PetscCall(MatDestroy(&swap));
  PetscCall(MatDestroy(&energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCount(NLS nls, PetscInt count)
{
  PetscFunctionBegin;
  const double nodes = CountNodes(&nls->grid);
  const double most = nodes <= DENSE_NODES ? floor(nodes / 2) : MostByBlocks(&nls->grid);
  PetscCheck(count >= 1 && count <= most, FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "The number of modes must lie between 1 and %.0f on this grid, not %" PetscInt_FMT,
             most, count);
  const double block = (double)count + SPARE_VECTORS;
  PetscCall(FsCheckMemory(FsNLSComm(nls),
                          (32 * (double)nls->nodes + 100 * block) * block * sizeof(PetscScalar),
                          "The mode solver"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSolveModes(NLS nls, Vec psi, PetscInt count)
{
  PetscFunctionBegin;
  EPS eps;
  PetscInt converged, iterations;
  PetscCall(NLSSetUp(nls));
  PetscCall(CheckCount(nls, count));
  PetscCall(NLSGetEPS(nls, &eps));
  PetscCall(FsNLSPencilSetUp(nls, psi));
  PetscCall(PetscLogEventBegin(fs_nls_events.modes, nls, psi, 0, 0));
  PetscCall(SetProblem(nls, count));
  PetscCall(EPSSolve(eps));
  PetscCall(PetscLogEventEnd(fs_nls_events.modes, nls, psi, 0, 0));
  PetscCall(EPSGetConverged(eps, &converged));
  PetscCall(EPSGetIterationNumber(eps, &iterations));
  nls->modes->count = PetscMin(converged, count);
  nls->reason = converged >= count ? NLS_CONVERGED_MODES : NLS_DIVERGED_INNER;
  PetscCall(FsNLSReport(nls, "mode solve", "iterations", iterations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads f and g of a mode. In a complex build they may come with any phase, which is turned away.
 */
static PetscErrorCode ReadMode(NLS nls, PetscInt index, PetscReal f[], PetscReal g[])
{
  PetscFunctionBegin;
  Mat swap;
  Vec mode;
  PetscScalar square;
  const PetscScalar *array;
  PetscCall(EPSGetOperators(nls->modes->eps, &swap, NULL));
  PetscCall(MatCreateVecs(swap, &mode, NULL));
  PetscCall(EPSGetEigenvector(nls->modes->eps, index, mode, NULL));
  PetscCall(VecTDot(mode, mode, &square));
  PetscCall(VecScale(mode, PetscConj(PetscSqrtScalar(square))));
  PetscCall(VecGetArrayRead(mode, &array));
  for (size_t i = 0; i < nls->nodes; i++) {
    f[i] = PetscRealPart(array[i]);
    g[i] = PetscRealPart(array[nls->nodes + i]);
  }
  PetscCall(VecRestoreArrayRead(mode, &array));
  PetscCall(VecDestroy(&mode));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetMode(NLS nls, PetscInt index, PetscReal *frequency, Vec u, Vec v)
{
  PetscFunctionBegin;
  const FsNLSModes *modes = nls->modes;
  const PetscInt found = modes ? modes->count : 0;
  PetscCheck(modes && index >= 0 && index < found, FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "There is no mode %" PetscInt_FMT ": NLSSolveModes() has found %" PetscInt_FMT, index,
             found);
  PetscScalar theta;
  PetscCall(EPSGetEigenvalue(modes->eps, index, &theta, NULL));
  const PetscReal omega = -nls->modes->unit / PetscRealPart(theta);
  if (frequency) *frequency = omega;
  if (!u && !v) PetscFunctionReturn(PETSC_SUCCESS);

  /* L₊f = ωg fixes the part of g along ψ, which the constraint left out. */
  PetscReal *f = nls->work[0], *g = nls->work[1], *sum = nls->work[2], along, norm;
  PetscCall(ReadMode(nls, index, f, g));
  PetscCall(FsNLSDot(nls, modes->coupling, f, &along));
  FsNLSCombine(nls, 1, g, along / omega, modes->constraints.field[0], g);
  PetscCall(FsNLSDot(nls, f, g, &norm));
  const Vec outputs[2] = {u, v};
  for (int i = 0; i < 2; i++) {
    PetscInt parts;
    if (!outputs[i]) continue;
    PetscCall(FsNLSCountParts(nls, outputs[i], "mode", &parts));
    FsNLSCombine(nls, 0.5 / sqrt(norm), f, (i ? -0.5 : 0.5) / sqrt(norm), g, sum);
    PetscCall(FsNLSWrite(nls, sum, outputs[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
