/* Real time's default step, its warnings, and the TS after any sequence of calls. */
// test: ranks=1 quick
// test: ranks=2
#include "problem.h"

static const Problem LINE = {{64}, {8}, {1}, 5, -2, .lhy = 2};

/* A step of 0 leaves the TS's. */
static PetscErrorCode Advance(NLS nls, Vec psi, PetscReal step, PetscReal duration)
{
  PetscFunctionBegin;
  TS ts;
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetTime(ts, 0));
  if (step > 0) PetscCall(TSSetTimeStep(ts, step));
  PetscCall(TSSetMaxTime(ts, duration));
  PetscCall(NLSEvolve(nls, psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex Moving(const PetscReal x[3])
{
  return 0.7 * cexp(-0.4 * PetscSqr(x[0] - 0.5) + 0.3 * I * x[0]);
}

/* Noise that depends on the position alone, and so not on the ranks. */
static double complex Noise(const PetscReal x[3])
{
  const PetscReal key = 1e4 * sin(12.3 * x[0] + 45.6 * x[1] + 78.9 * x[2] + 1);
  return sin(317 * key) + I * sin(731 * key);
}

static PetscErrorCode TestStrongGas(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  NLSObservables before, after;
  PetscCall(CreateProblem(&(Problem){{256}, {24}, {1}, .contact = 5000}, &nls, &psi));
  PetscCall(SolveAndObserve(nls, psi, "a strong gas", &before));
  PetscCall(Advance(nls, psi, 0, 10));
  PetscCall(NLSComputeObservables(nls, psi, &after));
  PetscCall(CheckBelow(fabs(after.energy - before.energy), 2e-7, "the default step keeps it"));
  PetscCall(CheckWarning(nls, NULL, "the default step"));

  PetscCall(Advance(nls, psi, 0.01, 10));
  PetscCall(CheckWarning(nls, "step 0.01 is resonant", "a step that is safe for a weak gas"));
  PetscCall(CheckWarning(nls, "step 0.01 is too long", "its drift"));
  PetscInt count;
  const char *const *warnings;
  PetscCall(NLSGetWarnings(nls, &count, &warnings));
  PetscCall(CheckTrue(count == 2, "the grid is not blamed"));
  const PetscReal safe = strtod(strstr(warnings[0], "safe step is ") + 13, NULL);
  PetscCall(NLSSolve(nls, psi));
  PetscCall(Advance(nls, psi, safe, 10));
  PetscCall(CheckWarning(nls, NULL, "the step that the warning gives"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Ramp(TS ts, PetscReal time)
{
  PetscFunctionBegin;
  NLS nls;
  PetscCall(TSGetApplicationContext(ts, &nls));
  PetscCall(NLSSetContact(nls, 3000 * time * time));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the oscillator's ground state, against order 4 with a short step. */
static PetscErrorCode TestAccuracy(PetscReal contact, PetscBool ramp, PetscReal duration)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi, exact;
  TS ts;
  PetscCall(CreateProblem(&(Problem){{768}, {12}, .trap = {1}}, &nls, &psi));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(VecDuplicate(psi, &exact));
  PetscCall(VecCopy(psi, exact));
  PetscCall(NLSSetContact(nls, contact));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetApplicationContext(ts, nls));
  if (ramp) PetscCall(TSSetPreStage(ts, Ramp));
  PetscCall(Advance(nls, psi, 0, duration));
  PetscCall(TSSplitStepSetOrder(ts, 4));
  PetscCall(Advance(nls, exact, duration / 1000, duration));
  PetscCall(CheckClose(psi, exact, 1e-4, "the default step, for beta = %g%s", contact,
                       ramp ? " and rising" : ""));
  PetscCall(VecDestroy(&exact));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The energy cannot show this, since the equation changes. */
static PetscErrorCode TestOutgrownStep(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  TS ts;
  PetscCall(CreateProblem(&(Problem){{256}, {24}, .trap = {1}}, &nls, &psi));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetApplicationContext(ts, nls));
  PetscCall(TSSetPreStage(ts, Ramp));
  PetscCall(Advance(nls, psi, 0.01, 2.5));
  PetscCall(CheckWarning(nls, "is resonant", "a step that a rising interaction outgrows"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The drift adds up over calls that are too short to show it. */
static PetscErrorCode TestDrift(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  TS ts;
  PetscCall(CreateProblem(&LINE, &nls, &psi));
  PetscCall(Sample(nls, Moving, psi));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetType(ts, TSBEULER));
  for (int i = 0; i < 40; i++) PetscCall(Advance(nls, psi, 0.002, 0.002));
  PetscCall(CheckWarning(nls, "energy has drifted", "backward Euler, a step at a time"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex NoisySoliton(const PetscReal x[3])
{
  return sqrt(0.5) * (1 / cosh(x[0]) + 0.01 * Noise(x));
}

static double complex FastSoliton(const PetscReal x[3])
{
  return sqrt(0.5) / cosh(x[0]) * cexp(15 * I * x[0]);
}

static double complex NoisyCloud(const PetscReal x[3])
{
  return 0.3 * exp(-0.3 * (x[0] * x[0] + x[1] * x[1] + x[2] * x[2])) * (1 + 0.05 * Noise(x));
}

static PetscErrorCode TestNoCollapse(Problem problem, FieldFn *start, const char name[])
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscCall(CreateProblem(&problem, &nls, &psi));
  PetscCall(Sample(nls, start, psi));
  PetscCall(Advance(nls, psi, 0.005, problem.size[1] ? 0.2 : 2));
  PetscCall(CheckReason(nls, NLS_CONVERGED_TIME, name));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  TSType type;
  PetscInt order;
  PetscReal contact, trap;
} Settings;

static PetscErrorCode Configure(NLS nls, const Settings *settings)
{
  PetscFunctionBegin;
  TS ts;
  TSAdapt adapt;
  PetscCall(NLSSetContact(nls, settings->contact));
  PetscCall(NLSSetTrap(nls, &settings->trap));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetType(ts, settings->type));
  PetscCall(TSRKSetType(ts, TSRK5DP));
  PetscCall(TSSplitStepSetOrder(ts, settings->order));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After each of a seeded sequence of changes, a run must be that of a new NLS. */
static PetscErrorCode TestSequences(PetscReal step)
{
  PetscFunctionBegin;
  static const TSType types[] = {TSSPLITSTEP, TSRK, TSBDF, TSCN, TSARKIMEX};
  Settings settings = {TSRK, 2, 5, 1};
  NLS nls;
  Vec psi;
  TS ts;
  PetscReal worst = 0;
  unsigned seed = 7;
  PetscCall(CreateProblem(&LINE, &nls, &psi));
  PetscCall(Sample(nls, Moving, psi));
  PetscCall(NLSGetTS(nls, &ts));
  for (int round = 0; round < 40; round++) {
    seed = 1664525 * seed + 1013904223;
    const unsigned draw = seed >> 16, value = draw / 5 % 5;
    if (draw % 5 == 0) settings.contact = 2 * value;
    if (draw % 5 == 1) settings.trap = 1 + 0.1 * value;
    if (draw % 5 == 2) settings.order = 6 - settings.order;
    if (draw % 5 == 3) PetscCall(VecScale(psi, -0.98));
    if (draw % 5 == 4) PetscCall(TSReset(ts));
    if (round % 4 == 3) settings.type = types[(round / 4 + round / 20) % 5];
    NLS fresh;
    Vec copy;
    PetscReal error;
    PetscCall(CreateProblem(&LINE, &fresh, &copy));
    PetscCall(VecCopy(psi, copy));
    PetscCall(Configure(nls, &settings));
    PetscCall(Configure(fresh, &settings));
    PetscCall(Advance(nls, psi, step, 0.02));
    PetscCall(Advance(fresh, copy, step, 0.02));
    PetscCall(RelativeError(psi, copy, &error));
    worst = error <= worst ? worst : error;
    PetscCall(DestroyProblem(&fresh, &copy));
  }
  PetscCall(CheckBelow(worst, 1e-12, "sequences of changes, with the step %g", step));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Quench(TS ts)
{
  PetscFunctionBegin;
  NLS nls;
  PetscInt steps;
  PetscCall(TSGetApplicationContext(ts, &nls));
  PetscCall(TSGetStepNumber(ts, &steps));
  if (steps == 5) PetscCall(NLSSetContact(nls, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestQuenchBetweenSteps(void)
{
  PetscFunctionBegin;
  Vec psi[2];
  for (int i = 0; i < 2; i++) {
    NLS nls;
    TS ts;
    PetscCall(CreateProblem(&LINE, &nls, &psi[i]));
    PetscCall(Sample(nls, Moving, psi[i]));
    PetscCall(Configure(nls, &(Settings){i ? TSRK : TSSPLITSTEP, 4, 5, 1}));
    PetscCall(NLSGetTS(nls, &ts));
    PetscCall(TSSetApplicationContext(ts, nls));
    PetscCall(TSSetPostStep(ts, Quench));
    PetscCall(Advance(nls, psi[i], 0.005, 0.05));
    PetscCall(CheckWarning(nls, NULL, "a quench is no drift"));
    PetscCall(NLSDestroy(&nls));
  }
  PetscCall(CheckClose(psi[1], psi[0], 1e-8, "a quench between the steps of rk"));
  PetscCall(VecDestroy(&psi[0]));
  PetscCall(VecDestroy(&psi[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumStageNorms(TS ts, PETSC_UNUSED PetscReal time, PetscInt stage,
                                    Vec stages[])
{
  PetscFunctionBegin;
  PetscReal *sum, norm;
  PetscCall(TSGetApplicationContext(ts, &sum));
  PetscCall(VecNorm(stages[stage], NORM_2, &norm));
  *sum += norm;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestChangesOfType(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  TS ts;
  SNES snes;
  Mat jacobian;
  PetscReal sum = 0, norm;
  PetscInt steps;
  PetscBool shell;
  PetscCall(CreateProblem(&LINE, &nls, &psi));
  PetscCall(Sample(nls, Moving, psi));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetApplicationContext(ts, &sum));
  PetscCall(TSSetPostStage(ts, SumStageNorms));
  PetscCall(TSSplitStepSetOrder(ts, 4));
  PetscCall(Advance(nls, psi, 0.02, 0.04));
  PetscCall(VecNorm(psi, NORM_2, &norm));
  PetscCall(CheckBelow(fabs(sum / norm - 12), 1e-12, "each stage is shown"));
  PetscCall(TSSetPostStage(ts, NULL));

  PetscCall(TSSetType(ts, TSRK));
  PetscCall(Advance(nls, psi, 0.02, 0.04));
  PetscCall(TSGetStepNumber(ts, &steps));
  PetscCall(CheckTrue(steps > 10, "rk after splitstep adapts"));
  PetscCall(TSSetType(ts, TSSPLITSTEP));
  PetscCall(TSSetStepNumber(ts, 0));
  PetscCall(Advance(nls, psi, 0.02, 0.04));
  PetscCall(TSGetStepNumber(ts, &steps));
  PetscCall(CheckTrue(steps == 2, "splitstep after rk does not"));

  PetscCall(TSReset(ts));
  PetscCall(TSSetType(ts, TSCN));
  PetscCall(Advance(nls, psi, 1e-4, 2e-4));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESGetJacobian(snes, &jacobian, NULL, NULL, NULL));
  PetscCall(PetscObjectTypeCompare((PetscObject)jacobian, MATSHELL, &shell));
  PetscCall(CheckTrue(shell, "the Jacobian is a shell after TSReset()"));

  PetscCall(TSSetType(ts, TSPSEUDO));
  PetscCall(CheckRefused(NLSEvolve(nls, psi), "type pseudo"));
  PetscCall(CheckRefused(NLSEvolve(NULL, psi), "NULL"));
  PetscCall(CheckRefused(NLSEvolve(nls, NULL), "NULL"));
  PetscCall(CheckRefused(NLSEvolve(nls, (Vec)ts), "wrong class"));
  PetscCall(CheckRefused(NLSGetTS(nls, NULL), "NULL"));
  PetscCall(CheckRefused(TSSplitStepSetOrder(NULL, 2), "NULL"));
  PetscCall(CheckRefused(TSSplitStepGetOrder((TS)psi, &steps), "wrong class"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  const Problem soliton = {{512}, {40}, .contact = -2};
  PetscCall(TestStrongGas());
  PetscCall(TestAccuracy(2000, PETSC_FALSE, 0.03));
  PetscCall(TestAccuracy(-15, PETSC_FALSE, 0.2));
  PetscCall(TestAccuracy(0, PETSC_TRUE, 0.2));
  PetscCall(TestOutgrownStep());
  PetscCall(TestDrift());
  PetscCall(TestNoCollapse(soliton, NoisySoliton, "a noisy soliton"));
  PetscCall(TestNoCollapse(soliton, FastSoliton, "a fast soliton"));
  PetscCall(
      TestNoCollapse((Problem){{16, 16, 16}, {5, 5, 5}, {1, 1, 1}, 10, 12, .kernel = "dipolar"},
                     NoisyCloud, "a noisy dipolar gas"));
  PetscCall(TestSequences(0));
  PetscCall(TestSequences(0.005));
  PetscCall(TestQuenchBetweenSteps());
  PetscCall(TestChangesOfType());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
