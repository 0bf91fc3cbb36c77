/* Real time: exact solutions, orders, conservation, restarts, PETSc's integrators, failures. */
// test: ranks=1 quick
// test: ranks=3
#include "problem.h"

/* Every term of the equation, in a cloud that is far from rest. */
static const Problem CLOUD = {{40, 33}, {8, 6.6}, {1, 1.3}, 5, 3, 2, .kernel = "coulomb"};
static const Problem LINE = {{96}, {10}, {1}, 5, -2, .lhy = 2};

static double complex Moving(const PetscReal x[3])
{
  return 0.5 * cexp(-0.4 * PetscSqr(x[0] - 0.5) - 0.6 * x[1] * x[1] + 0.3 * I * (x[0] + x[1]));
}

/* An order of 0 is for the types other than split-step. */
static PetscErrorCode Advance(NLS nls, Vec psi, TSType type, PetscInt order, PetscReal step,
                              PetscReal start, PetscReal end)
{
  PetscFunctionBegin;
  TS ts;
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetType(ts, type));
  PetscCall(TSSplitStepSetOrder(ts, order));
  PetscCall(TSSetTime(ts, start));
  PetscCall(TSSetTimeStep(ts, step));
  PetscCall(TSSetMaxTime(ts, end));
  PetscCall(NLSEvolve(nls, psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The state that Moving() reaches by `end`, in an NLS of its own. */
static PetscErrorCode Run(const Problem *problem, TSType type, PetscInt order, PetscReal step,
                          PetscReal end, Vec *psi)
{
  PetscFunctionBegin;
  NLS nls;
  TS ts;
  PetscReal time;
  PetscCall(CreateProblem(problem, &nls, psi));
  PetscCall(Sample(nls, Moving, *psi));
  PetscCall(Advance(nls, *psi, type, order, step, 0, end));
  PetscCall(CheckReason(nls, NLS_CONVERGED_TIME, type));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSGetTime(ts, &time));
  PetscCall(CheckTrue(time == end, "%s ends at the final time", type));
  PetscCall(NLSDestroy(&nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckOrder(const Problem *problem, Vec exact, TSType type, PetscInt order,
                                 PetscReal step)
{
  PetscFunctionBegin;
  PetscReal error[2] = {0, 0};
  for (int i = 0; i < 2; i++) {
    Vec psi;
    PetscCall(Run(problem, type, order, step / (1 + i), 0.4, &psi));
    PetscCall(RelativeError(psi, exact, &error[i]));
    PetscCall(VecDestroy(&psi));
  }
  const PetscReal found = log2(error[0] / error[1]);
  PetscCall(CheckBelow(fabs(found - order), 0.15, "%s has order %.2f, with an error of %.1e", type,
                       found, error[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestOrders(void)
{
  PetscFunctionBegin;
  Vec exact, psi;
  PetscCall(Run(&CLOUD, TSSPLITSTEP, 4, 0.005, 0.4, &exact));
  PetscCall(CheckOrder(&CLOUD, exact, TSSPLITSTEP, 2, 0.02));
  PetscCall(CheckOrder(&CLOUD, exact, TSSPLITSTEP, 4, 0.04));
  PetscCall(CheckOrder(&CLOUD, exact, TSCN, 2, 0.02));
  PetscCall(Run(&CLOUD, TSRK, 0, 0.01, 0.4, &psi));
  PetscCall(CheckClose(psi, exact, 1e-6, "split-step agrees with rk"));
  PetscCall(VecDestroy(&psi));
  PetscCall(VecDestroy(&exact));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With the exact Jacobian Newton's method converges quadratically, even over a long step. */
static PetscErrorCode TestJacobian(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  TS ts;
  SNES snes;
  PetscInt iterations;
  PetscCall(CreateProblem(&LINE, &nls, &psi));
  PetscCall(Sample(nls, Moving, psi));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSGetSNES(ts, &snes));
  PetscCall(SNESSetTolerances(snes, 0, 1e-12, 0, 50, 1000));
  PetscCall(Advance(nls, psi, TSCN, 0, 0.2, 0, 0.2));
  PetscCall(CheckReason(nls, NLS_CONVERGED_TIME, "a long step of cn"));
  PetscCall(TSGetSNESIterations(ts, &iterations));
  PetscCall(CheckBelow(iterations, 4, "Newton steps"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal now;

static double complex Soliton(const PetscReal x[3])
{
  const PetscReal speed = 1.5;
  return sqrt(0.5) / cosh(x[0] - speed * now) *
         cexp(I * (speed * x[0] + 0.5 * (1 - speed * speed) * now));
}

static PetscErrorCode TestSoliton(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi, exact;
  PetscCall(CreateProblem(&(Problem){{375}, {28}, .contact = -2}, &nls, &psi));
  PetscCall(VecDuplicate(psi, &exact));
  now = 0;
  PetscCall(Sample(nls, Soliton, psi));
  now = 1.234;
  PetscCall(Sample(nls, Soliton, exact));
  PetscCall(Advance(nls, psi, TSSPLITSTEP, 4, 0.01, 0, now));
  PetscCall(CheckClose(psi, exact, 1e-9, "a moving soliton, over no whole number of steps"));
  PetscCall(CheckWarning(nls, NULL, "soliton"));
  PetscCall(VecDestroy(&exact));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex DisplacedTrap(const PetscReal x[3])
{
  return 0.5 * (PetscSqr(x[0] - 0.7) + PetscSqr(1.3 * (x[1] + 0.3)));
}

static PetscErrorCode TestSloshing(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  NLSObservables before, after;
  PetscCall(CreateProblem(&CLOUD, &nls, &psi));
  PetscCall(SetPotential(nls, DisplacedTrap));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(NLSSetPotential(nls, NULL));
  PetscCall(NLSComputeObservables(nls, psi, &before));
  PetscCall(Advance(nls, psi, TSSPLITSTEP, 4, 0.025, 0, 2));
  PetscCall(NLSComputeObservables(nls, psi, &after));
  PetscCall(
      CheckBelow(fabs(after.center[0] - 0.7 * cos(2)) + fabs(after.center[1] + 0.3 * cos(2.6)),
                 1e-7, "the centre moves as x0 cos(wt)"));
  PetscCall(CheckBelow(fabs(after.energy - before.energy), 1e-8, "energy"));
  PetscCall(Advance(nls, psi, TSSPLITSTEP, 2, 0.01, 2, 12));
  PetscCall(NLSComputeObservables(nls, psi, &after));
  PetscCall(CheckBelow(fabs(after.mass - before.mass), 1e-11, "mass over 1000 steps"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The step keeps work for the next one, which a change of the state or the model must void. */
static PetscErrorCode TestRestart(PetscInt order)
{
  PetscFunctionBegin;
  NLS nls, other;
  Vec psi, unbroken, copy;
  PetscCall(Run(&LINE, TSSPLITSTEP, order, 0.01, 0.5, &unbroken));
  PetscCall(Run(&LINE, TSSPLITSTEP, order, 0.01, 0.2, &psi));
  PetscCall(CreateProblem(&LINE, &nls, &copy));
  PetscCall(Advance(nls, psi, TSSPLITSTEP, order, 0.01, 0.2, 0.5));
  PetscCall(CheckClose(psi, unbroken, 1e-13, "a restarted run"));
  PetscCall(VecDestroy(&copy));

  for (int change = 0; change < 2; change++) {
    PetscCall(CreateProblem(&LINE, &other, &copy));
    PetscCall(NLSSetContact(nls, 1));
    PetscCall(NLSSetContact(other, 1));
    if (change) PetscCall(VecScale(psi, 0.9));
    PetscCall(VecCopy(psi, copy));
    PetscCall(Advance(nls, psi, TSSPLITSTEP, order, 1.0 / 64, 0, 0.125));
    PetscCall(Advance(other, copy, TSSPLITSTEP, order, 1.0 / 64, 0, 0.125));
    PetscCall(CheckClose(psi, copy, 1e-13, "a new %s", change ? "state" : "model"));
    PetscCall(DestroyProblem(&other, &copy));
  }
  PetscCall(VecDestroy(&unbroken));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex DrivenTrap(const PetscReal x[3])
{
  return 0.5 * x[0] * x[0] - x[0] * sin(2 * now);
}

static PetscErrorCode Drive(TS ts, PetscReal time)
{
  PetscFunctionBegin;
  NLS nls;
  Vec potential;
  PetscCall(TSGetApplicationContext(ts, &nls));
  PetscCall(NLSGetPotential(nls, &potential));
  now = time;
  PetscCall(Sample(nls, DrivenTrap, potential));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* x″ + x = sin 2t from rest gives x = (2 sin t − sin 2t)/3. */
static PetscErrorCode TestDriven(TSType type)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  TS ts;
  NLSObservables o;
  now = 0;
  PetscCall(CreateProblem(&LINE, &nls, &psi));
  PetscCall(SetPotential(nls, DrivenTrap));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetApplicationContext(ts, nls));
  PetscCall(TSSetPreStage(ts, Drive));
  PetscCall(Advance(nls, psi, type, 4, 0.02, 0, 1));
  PetscCall(NLSComputeObservables(nls, psi, &o));
  PetscCall(CheckBelow(fabs(o.center[0] - (2 * sin(1) - sin(2)) / 3), 1e-7,
                       "%s in a potential that depends on time", type));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The spacing is ¼, so steps from 2π/(4π)² = 0.0398 on resonate. */
static PetscErrorCode TestResonance(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscCall(CreateProblem(&(Problem){{64}, {8}, {1}, .contact = 1}, &nls, &psi));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(Advance(nls, psi, TSSPLITSTEP, 2, 0.039, 0, 0.39));
  PetscCall(CheckWarning(nls, NULL, "a step below resonance"));
  PetscCall(Advance(nls, psi, TSSPLITSTEP, 2, 0.041, 0, 0.41));
  PetscCall(CheckWarning(nls, "a safe step is 0.0397", "a resonant step"));
  PetscCall(Advance(nls, psi, TSEULER, 0, 0.05, 0, 10));
  NLSConvergedReason reason;
  PetscCall(NLSGetConvergedReason(nls, &reason));
  PetscCall(CheckTrue(reason == NLS_DIVERGED_UNSTABLE || reason == NLS_DIVERGED_NONFINITE,
                      "forward Euler blows up: %s", NLSConvergedReasons[reason]));
  PetscCall(VecSet(psi, NAN));
  PetscCall(Advance(nls, psi, TSSPLITSTEP, 2, 0.01, 0, 1));
  PetscCall(CheckReason(nls, NLS_DIVERGED_NONFINITE, "NaN in the state"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A negative energy makes a 2D cloud collapse; a weaker attraction only makes it breathe. */
static PetscErrorCode TestCollapse(PetscReal contact, NLSConvergedReason expected)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscCall(CreateProblem(&(Problem){{64, 64}, {6, 6}, .trap = {1, 1}}, &nls, &psi));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(NLSSetContact(nls, contact));
  PetscCall(Advance(nls, psi, TSSPLITSTEP, 2, 0.005, 0, 2));
  PetscCall(CheckReason(nls, expected, "a quench to attraction"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(TestOrders());
  PetscCall(TestJacobian());
  PetscCall(TestSoliton());
  PetscCall(TestSloshing());
  PetscCall(TestRestart(2));
  PetscCall(TestRestart(4));
  PetscCall(TestDriven(TSSPLITSTEP));
  PetscCall(TestDriven(TSRK));
  PetscCall(TestResonance());
  PetscCall(TestCollapse(-4, NLS_CONVERGED_TIME));
  PetscCall(TestCollapse(-15, NLS_DIVERGED_COLLAPSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
