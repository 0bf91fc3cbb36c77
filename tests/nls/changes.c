/* An NLS that has been through a random sequence of changes gives what a new one gives, and its
   functions refuse what is no NLS. */
// test: ranks=1,2 quick -mat_type aij
#include "problem.h"

typedef struct {
  PetscInt components;
  PetscReal half_width, shift, spacing, trap, contact, nonlocal, lhy, mass, rotation, scale, bump;
  PetscBool yukawa, periodic;
  NLSType type;
} Settings;

typedef enum {
  COMPONENTS,
  COORDINATES,
  SPACING,
  TRAP,
  CONTACT,
  NONLOCAL,
  LHY,
  MASS,
  ROTATION,
  SCALE,
  BUMP,
  KERNEL,
  BOUNDARY,
  TYPE,
  CHANGES
} Change;

/* The same on every rank, in (low, high). */
static PetscReal Draw(PetscReal low, PetscReal high)
{
  static uint64_t state = 7;
  state = state * UINT64_C(2862933555777941757) + 3;
  return low + (high - low) * (PetscReal)(state >> 11) * 0x1p-53;
}

static void Vary(Change change, Settings *s)
{
  const PetscBool on = (PetscBool)(Draw(0, 1) < 0.6);
  switch (change) {
  case COMPONENTS:
    s->components = 1 + on;
    break;
  case COORDINATES:
    s->half_width = Draw(5, 6);
    s->shift = Draw(-0.3, 0.3);
    break;
  case SPACING:
    s->spacing = on ? Draw(0.45, 0.55) : 0;
    break;
  case TRAP:
    s->trap = Draw(1, 1.4);
    break;
  case CONTACT:
    s->contact = Draw(0, 6);
    break;
  case NONLOCAL:
    s->nonlocal = on * Draw(1, 4);
    break;
  case LHY:
    s->lhy = on * Draw(0, 4);
    break;
  case MASS:
    s->mass = Draw(0.8, 1.2);
    break;
  case ROTATION:
    s->rotation = on && !s->periodic ? Draw(0, 0.2) : 0;
    break;
  case SCALE:
    s->scale = Draw(0.5, 2);
    break;
  case BUMP:
    s->bump = on * Draw(0.5, 1);
    break;
  case KERNEL:
    s->yukawa = (PetscBool)!s->yukawa;
    break;
  case BOUNDARY:
    s->periodic = (PetscBool)(on && s->rotation == 0);
    break;
  default:
    s->type = SOLVERS[(int)Draw(0, 4)];
  }
}

/* A potential in the nodes' indices, which the NLS follows once it has the vector. */
static PetscErrorCode SetBump(NLS nls, DM da, PetscReal height)
{
  PetscFunctionBegin;
  Vec potential;
  PetscScalar **value;
  DMDALocalInfo info;
  PetscCall(NLSGetPotential(nls, &potential));
  if (!potential) {
    PetscCall(DMCreateGlobalVector(da, &potential));
    PetscCall(NLSSetPotential(nls, potential));
    PetscCall(PetscObjectDereference((PetscObject)potential));
  }
  PetscCall(DMDAGetLocalInfo(da, &info));
  PetscCall(DMDAVecGetArray(da, potential, &value));
  for (PetscInt j = info.ys; j < info.ys + info.ym; j++)
    for (PetscInt i = info.xs; i < info.xs + info.xm; i++)
      value[j][i] = height * (1 + 0.2 * PetscSqr(i - 11.0) + 0.3 * PetscSqr(j - 10.0));
  PetscCall(DMDAVecRestoreArray(da, potential, &value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `scale` is the one that the operator has so far. */
static PetscErrorCode Apply(Change change, const Settings *s, PetscReal scale, NLS nls)
{
  PetscFunctionBegin;
  const PetscReal low = s->shift - s->half_width, high = s->shift + s->half_width;
  const FreeSpaceBoundary boundary =
      s->periodic ? FREESPACE_BOUNDARY_PERIODIC : FREESPACE_BOUNDARY_FREE;
  DM da;
  Mat A;
  PetscCall(NLSGetDM(nls, &da));
  PetscCall(NLSGetOperator(nls, &A));
  switch (change) {
  case COMPONENTS:
    PetscCall(NLSSetComponents(nls, s->components));
    /* fall through */
  case MASS:
    PetscCall(NLSSetMasses(nls, (PetscReal[]){s->mass, 1}));
    break;
  case COORDINATES:
    PetscCall(DMDASetUniformCoordinates(da, low, high, low, high, 0, 0));
    break;
  case SPACING:
    PetscCall(MatFreeSpaceSetSpacing(A, s->spacing > 0 ? (PetscReal[]){s->spacing, 0.55} : NULL));
    break;
  case TRAP:
    PetscCall(NLSSetTrap(nls, (PetscReal[]){1, s->trap}));
    break;
  case CONTACT:
    PetscCall(NLSSetContact(nls, s->contact));
    break;
  case NONLOCAL:
    PetscCall(NLSSetNonlocal(nls, s->nonlocal));
    break;
  case LHY:
    PetscCall(NLSSetLHY(nls, s->lhy));
    break;
  case ROTATION:
    PetscCall(NLSSetRotation(nls, s->rotation));
    break;
  case SCALE:
    PetscCall(MatScale(A, s->scale / scale));
    break;
  case BUMP:
    PetscCall(s->bump > 0 ? SetBump(nls, da, s->bump) : NLSSetPotential(nls, NULL));
    break;
  case KERNEL:
    PetscCall(MatFreeSpaceSetKernel(A, s->yukawa ? "yukawa" : "coulomb"));
    break;
  case BOUNDARY:
    PetscCall(MatFreeSpaceSetBoundary(A, (FreeSpaceBoundary[]){boundary, boundary}));
    break;
  default:
    PetscCall(NLSSetType(nls, s->type));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(const Settings *settings, NLS *nls)
{
  PetscFunctionBegin;
  Vec psi;
  PetscCall(CreateProblem(&(Problem){{22, 20}, .half_width = {5, 5}}, nls, &psi));
  PetscCall(VecDestroy(&psi));
  PetscCall(NLSSetFromOptions(*nls));
  for (int change = 0; change < CHANGES; change++)
    PetscCall(Apply((Change)change, settings, 1, *nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(NLS nls, NLSObservables *o, PetscInt *warnings)
{
  PetscFunctionBegin;
  Vec psi;
  PetscCall(NLSCreateWaveFunction(nls, &psi));
  PetscCall(SolveAndObserve(nls, psi, "after a change", o));
  PetscCall(NLSGetWarnings(nls, warnings, NULL));
  PetscCall(VecDestroy(&psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestSequence(void)
{
  PetscFunctionBegin;
  Settings settings = {1, 5, .trap = 1.2, .nonlocal = 2, .mass = 1, .scale = 1, .type = NLSPCG};
  NLS used, fresh;
  PetscCall(Create(&settings, &used));
  for (int step = 0; step < 50; step++) {
    const Change change = (Change)(step < CHANGES ? step : (int)Draw(0, CHANGES));
    const PetscReal scale = settings.scale;
    NLSObservables a, b;
    PetscInt warnings[2];
    Vary(change, &settings);
    PetscCall(Apply(change, &settings, scale, used));
    PetscCall(Create(&settings, &fresh));
    PetscCall(Solve(used, &a, &warnings[0]));
    PetscCall(Solve(fresh, &b, &warnings[1]));
    PetscCall(CheckBelow(fabs(a.energy - b.energy) + fabs(a.virial - b.virial) +
                             fabs(a.center[0] - b.center[0]) + (warnings[0] != warnings[1]),
                         1e-7, "step %d, change %d", step, (int)change));
    PetscCall(NLSDestroy(&fresh));
  }
  PetscCall(NLSDestroy(&used));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A scaled operator attracts as a larger λ does. */
static PetscErrorCode TestScaledOperator(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  Mat A;
  PetscCall(CreateProblem(
      &(Problem){{12, 12, 12}, {5, 5, 5}, {1, 1, 1}, 10, 1, .kernel = "dipolar"}, &nls, &psi));
  PetscCall(NLSGetOperator(nls, &A));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(MatScale(A, 100));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(CheckReason(nls, NLS_DIVERGED_COLLAPSE, "a scaled operator"));
  PetscCall(MatShift(A, 1));
  PetscCall(CheckRefused(NLSSolve(nls, psi), "shifted"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestWrongObject(NLS wrong, Vec psi, const char words[])
{
  PetscFunctionBegin;
  PetscReal real[3] = {1, 1, 1};
  PetscInt count;
  NLSObservables o;
  Vec vector;
  SNES snes;
  PetscCall(CheckRefused(NLSSetContact(wrong, 1), words));
  PetscCall(CheckRefused(NLSGetTrap(wrong, real), words));
  PetscCall(CheckRefused(NLSSetPotential(wrong, NULL), words));
  PetscCall(CheckRefused(NLSSetFractions(wrong, real), words));
  PetscCall(CheckRefused(NLSSetType(wrong, NLSTS), words));
  PetscCall(CheckRefused(NLSGetStarts(wrong, &count), words));
  PetscCall(CheckRefused(NLSSetFromOptions(wrong), words));
  PetscCall(CheckRefused(NLSView(wrong, NULL), words));
  PetscCall(CheckRefused(NLSCreateWaveFunction(wrong, &vector), words));
  PetscCall(CheckRefused(NLSGetGroundStateSNES(wrong, &snes), words));
  PetscCall(CheckRefused(NLSSolve(wrong, psi), words));
  PetscCall(CheckRefused(NLSComputeObservables(wrong, psi, &o), words));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestArguments(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscCall(CreateProblem(&(Problem){{16}, {4}, .trap = {1}}, &nls, &psi));
  PetscCall(TestWrongObject(NULL, psi, "NULL"));
  PetscCall(TestWrongObject((NLS)psi, psi, "wrong class"));
  PetscCall(CheckRefused(NLSSetTrap(nls, NULL), "NULL"));
  PetscCall(CheckRefused(NLSGetLHY(nls, NULL), "NULL"));
  PetscCall(CheckRefused(NLSSolve(nls, NULL), "NULL"));
  PetscCall(CheckRefused(NLSSolve(nls, (Vec)nls), "wrong class"));
  PetscCall(CheckRefused(NLSSetPotential(nls, (Vec)nls), "wrong class"));
  PetscCall(CheckRefused(NLSSetDM(nls, (DM)psi), "wrong class"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(TestSequence());
  PetscCall(TestScaledOperator());
  PetscCall(TestArguments());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
