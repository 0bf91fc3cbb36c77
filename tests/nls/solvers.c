/* Each ground-state solver on exact solutions, on traps for the unwary, and where it must fail. */
// test: ranks=1 quick
// test: ranks=3
#include "problem.h"

static NLSType type;

static PetscErrorCode Create(Problem problem, NLS *nls, Vec *psi)
{
  PetscFunctionBegin;
  PetscCall(CreateProblem(&problem, nls, psi));
  PetscCall(NLSSetType(*nls, type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckState(NLS nls, Vec psi, FieldFn *exact, PetscReal mu, const char name[])
{
  PetscFunctionBegin;
  NLSObservables o;
  Vec expected;
  PetscCall(SolveAndObserve(nls, psi, name, &o));
  PetscCall(VecDuplicate(psi, &expected));
  PetscCall(Sample(nls, exact, expected));
  PetscCall(CheckClose(psi, expected, 1e-7, "%s, %s: state", type, name));
  PetscCall(CheckBelow(fabs(o.mu - mu), 1e-8, "%s, %s: mu", type, name));
  PetscCall(CheckBelow(fabs(o.virial), 1e-7, "%s, %s: virial", type, name));
  PetscCall(CheckWarning(nls, NULL, name));
  PetscCall(VecDestroy(&expected));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex Soliton(const PetscReal x[3])
{
  return sqrt(0.5) / cosh(x[0]);
}

static double complex ShiftedTrap(const PetscReal x[3])
{
  return 0.5 * (PetscSqr(x[0] - 1) + 4 * PetscSqr(x[1] + 0.5)) - 30;
}

static double complex ShiftedGaussian(const PetscReal x[3])
{
  return pow(2, 0.25) / sqrt(PETSC_PI) * exp(-0.5 * PetscSqr(x[0] - 1) - PetscSqr(x[1] + 0.5));
}

/* The potential in which that Gaussian is the ground state for β = 20 and γ = 30. */
static double complex CompensatedTrap(const PetscReal x[3])
{
  const PetscReal psi = creal(ShiftedGaussian(x));
  return ShiftedTrap(x) - psi * psi * (20 + 30 * psi);
}

static PetscErrorCode TestExactStates(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscCall(Create((Problem){{255}, {20}, .contact = -2}, &nls, &psi));
  PetscCall(CheckState(nls, psi, Soliton, -0.5, "bright soliton"));
  PetscCall(DestroyProblem(&nls, &psi));

  PetscCall(Create((Problem){{36, 33}, .half_width = {8, 5.5}}, &nls, &psi));
  PetscCall(SetPotential(nls, ShiftedTrap));
  PetscCall(CheckState(nls, psi, ShiftedGaussian, 1.5 - 30, "shifted oscillator"));
  PetscCall(DestroyProblem(&nls, &psi));

  PetscCall(Create((Problem){{60, 55}, {8, 5.5}, .contact = 20, .lhy = 30}, &nls, &psi));
  PetscCall(SetPotential(nls, CompensatedTrap));
  PetscCall(CheckState(nls, psi, ShiftedGaussian, 1.5 - 30, "contact and LHY"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a trap, 2E_kinetic + E_nonlocal = 0 for a kernel 1/r, so μ = 3E. */
static PetscErrorCode TestSelfBound(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  NLSObservables o;
  PetscCall(Create((Problem){{63, 64}, {11, 11}, .nonlocal = -7, .kernel = "coulomb"}, &nls, &psi));
  PetscCall(SolveAndObserve(nls, psi, "self-bound", &o));
  PetscCall(CheckTrue(o.energy < -0.2, "%s, self-bound: energy %g", type, o.energy));
  PetscCall(CheckBelow(fabs(o.mu - 3 * o.energy), 1e-7, "%s, self-bound: mu = 3E", type));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex DoubleWell(const PetscReal x[3])
{
  return 0.05 * PetscSqr(x[0] * x[0] - 16);
}

static double complex BothWells(const PetscReal x[3])
{
  return exp(-PetscSqr(fabs(x[0]) - 4));
}

static double complex OppositeWells(const PetscReal x[3])
{
  return x[0] * BothWells(x);
}

static double complex TiltedWells(const PetscReal x[3])
{
  return 4 * DoubleWell(x) + 0.1 * x[0];
}

static double complex UpperWell(const PetscReal x[3])
{
  return exp(-2 * PetscSqr(x[0] - 4));
}

static PetscErrorCode SolveFrom(NLS nls, Vec psi, FieldFn *guess, NLSObservables *o)
{
  PetscFunctionBegin;
  PetscCall(Sample(nls, guess, psi));
  PetscCall(NLSSetInitialGuessNonzero(nls, PETSC_TRUE));
  PetscCall(SolveAndObserve(nls, psi, "from an excited state", o));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestExcitedStates(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  NLSObservables ground, o;
  PetscCall(Create((Problem){{128}, {10}, .contact = -1}, &nls, &psi));
  PetscCall(SetPotential(nls, DoubleWell));
  PetscCall(SolveAndObserve(nls, psi, "double well", &ground));
  PetscCall(SolveFrom(nls, psi, BothWells, &o));
  PetscCall(CheckTrue(fabs(o.center[0]) > 3.5, "%s: attraction picks one well", type));
  PetscCall(CheckBelow(fabs(o.energy - ground.energy), 1e-9, "%s leaves the saddle", type));

  PetscReal least;
  PetscCall(NLSSetContact(nls, 5));
  PetscCall(SolveFrom(nls, psi, OppositeWells, &o));
  PetscCall(VecMin(psi, NULL, &least));
  PetscCall(CheckBelow(-least + fabs(o.center[0]), 1e-6, "%s: repulsion fills both wells", type));

  PetscCall(NLSSetContact(nls, 0));
  PetscCall(SetPotential(nls, TiltedWells));
  PetscCall(SolveFrom(nls, psi, UpperWell, &o));
  PetscCall(CheckTrue(o.center[0] < -3.5, "%s finds the lower well", type));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEnd(Problem problem, PetscReal tol, PetscInt max_it,
                               NLSConvergedReason reason, const char warning[])
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscCall(Create(problem, &nls, &psi));
  PetscCall(NLSSetTolerances(nls, tol, max_it));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(CheckReason(nls, reason, type));
  if (warning) PetscCall(CheckWarning(nls, warning, type));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In 2D a state collapses from β = −5.85 on, the mass of the Townes soliton. */
static PetscErrorCode TestEndings(void)
{
  PetscFunctionBegin;
  const Problem gas = {{64}, {8}, {1}, .contact = 20};
  PetscCall(CheckEnd((Problem){{48, 48}, {5, 5}, {1, 1}, .contact = -5}, 1e-9, 200,
                     NLS_CONVERGED_TOL, NULL));
  PetscCall(CheckEnd((Problem){{32, 32}, {5, 5}, {1, 1}, .contact = -6}, 1e-9, 200,
                     NLS_DIVERGED_COLLAPSE, NULL));
  PetscCall(CheckEnd((Problem){{12, 12, 12}, {5, 5, 5}, {1, 1, 1}, 10, 200, .kernel = "dipolar"},
                     1e-9, 200, NLS_DIVERGED_COLLAPSE, NULL));
  PetscCall(CheckEnd(gas, 1e-9, 2, NLS_DIVERGED_ITS, NULL));
  PetscCall(CheckEnd(gas, 1e-20, 10000, NLS_DIVERGED_STALLED, NULL));
  PetscCall(CheckEnd((Problem){{64}, {8}, {1}, .contact = 1e308}, 1e-9, 200, NLS_DIVERGED_NONFINITE,
                     NULL));
  PetscCall(CheckEnd((Problem){{32}, {4}, {1}, .contact = 20}, 1e-9, 200, NLS_CONVERGED_TOL,
                     "touches the box"));
  PetscCall(CheckEnd((Problem){{16}, {8}, {1}, .contact = 2}, 1e-9, 200, NLS_CONVERGED_TOL,
                     "unresolved"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  for (int s = 0; s < 4; s++) {
    type = SOLVERS[s];
    PetscCall(TestExactStates());
    PetscCall(TestSelfBound());
    PetscCall(TestExcitedStates());
    PetscCall(TestEndings());
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
