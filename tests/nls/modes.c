/* Bogoliubov modes, against the oscillator, Kohn's theorem and the uniform gas. */
// test: ranks=1 quick
// test: ranks=2
// test: ranks=1 -large
#include "problem.h"

static PetscErrorCode Solve(Problem problem, PetscInt count, NLS *nls, Vec *psi)
{
  PetscFunctionBegin;
  PetscCall(CreateProblem(&problem, nls, psi));
  PetscCall(NLSSolve(*nls, *psi));
  PetscCall(NLSSolveModes(*nls, *psi, count));
  PetscCall(CheckReason(*nls, NLS_CONVERGED_MODES, "modes"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSpectrum(Problem problem, PetscInt count, const PetscReal exact[],
                                    const char name[])
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscReal error = 0, frequency;
  PetscCall(Solve(problem, count, &nls, &psi));
  for (PetscInt i = 0; i < count; i++) {
    PetscCall(NLSGetMode(nls, i, &frequency, NULL, NULL));
    error += fabs(frequency - exact[i]);
  }
  PetscCall(CheckBelow(error, 1e-6, "%s", name));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckKohn(Problem problem, PetscInt count)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscCall(Solve(problem, count, &nls, &psi));
  for (int a = 0; a < 3 && problem.size[a]; a++) {
    PetscReal nearest = INFINITY, frequency;
    for (PetscInt i = 0; i < count; i++) {
      PetscCall(NLSGetMode(nls, i, &frequency, NULL, NULL));
      nearest = PetscMin(nearest, fabs(frequency - problem.trap[a]));
    }
    PetscCall(CheckBelow(nearest, 1e-6, "Kohn frequency %g", problem.trap[a]));
  }
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ω² = ε(ε + 2βn + 3γn^(3/2)) with ε = k²/2, twice for each k. */
static PetscErrorCode TestUniformGas(void)
{
  PetscReal exact[6];
  const PetscReal density = 1 / (2 * PETSC_PI);
  for (int i = 0; i < 6; i++) {
    const int k = i / 2 + 1;
    exact[i] = sqrt(0.5 * k * k * (0.5 * k * k + 2 * 10 * density + 3 * 4 * pow(density, 1.5)));
  }
  return CheckSpectrum((Problem){{33}, {PETSC_PI}, .contact = 10, .lhy = 4}, 6, exact,
                       "a uniform gas");
}

/* A bright soliton has no internal mode: above its translation, the continuum starts at |μ| = ½. */
static PetscErrorCode TestSoliton(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscReal lowest;
  PetscCall(Solve((Problem){{192}, {20}, .contact = -2}, 2, &nls, &psi));
  PetscCall(NLSGetMode(nls, 0, &lowest, NULL, NULL));
  PetscCall(CheckBelow(fabs(lowest - 0.5), 1e-3, "a soliton's translation is left out"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex Ring(const PetscReal x[3])
{
  return 2 * PetscSqr(x[0] * x[0] + x[1] * x[1] - 9) / 36;
}

/* An attractive gas gathers on one side of a ring, and can go round it at no cost. Its other modes
   must not depend on where it sits, which the first guess and so the grid decide. */
static PetscErrorCode TestBrokenRotation(void)
{
  PetscFunctionBegin;
  PetscReal lowest[2];
  for (int i = 0; i < 2; i++) {
    NLS nls;
    Vec psi;
    PetscCall(CreateProblem(&(Problem){{56 + 4 * i, 56}, {7, 7}, .contact = -2}, &nls, &psi));
    PetscCall(SetPotential(nls, Ring));
    PetscCall(NLSSetTolerances(nls, 1e-7, PETSC_DEFAULT));
    PetscCall(NLSSolve(nls, psi));
    PetscCall(NLSSolveModes(nls, psi, 1));
    PetscCall(NLSGetMode(nls, 0, &lowest[i], NULL, NULL));
    PetscCall(DestroyProblem(&nls, &psi));
  }
  PetscCall(CheckTrue(lowest[0] > 0.05 && fabs(lowest[1] - lowest[0]) < 1e-5,
                      "a free rotation is left out: %g and %g", lowest[0], lowest[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A state that starts as ψ + ε(u + v) is e^(−iμt) (ψ − iε(u − v)) a quarter of a period later. A
   potential lowered by μ removes the phase. */
static PetscReal mu;

static double complex TrapLessMu(const PetscReal x[3])
{
  return 0.5 * x[0] * x[0] - mu;
}

static PetscErrorCode TestShape(void)
{
  PetscFunctionBegin;
  const PetscReal epsilon = 1e-5;
  NLS nls;
  Vec psi, u, v, moving;
  TS ts;
  NLSObservables o;
  PetscReal frequency, u_norm, v_norm;
  PetscCall(Solve((Problem){{80}, {10}, {1}, 10, .nonlocal = 1}, 2, &nls, &psi));
  PetscCall(VecDuplicate(psi, &u));
  PetscCall(VecDuplicate(psi, &v));
  PetscCall(VecDuplicate(psi, &moving));
  PetscCall(NLSComputeObservables(nls, psi, &o));
  PetscCall(NLSGetMode(nls, 1, &frequency, u, v));
  PetscCall(VecNorm(u, NORM_2, &u_norm));
  PetscCall(VecNorm(v, NORM_2, &v_norm));
  PetscCall(CheckBelow(fabs(0.25 * (u_norm * u_norm - v_norm * v_norm) - 1), 1e-12, "mode norm"));

  mu = o.mu;
  PetscCall(SetPotential(nls, TrapLessMu));
  PetscCall(VecWAXPY(moving, epsilon, u, psi));
  PetscCall(VecAXPY(moving, epsilon, v));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSplitStepSetOrder(ts, 4));
  PetscCall(TSSetMaxTime(ts, 0.5 * PETSC_PI / frequency));
  PetscCall(NLSEvolve(nls, moving));
  PetscCall(VecAXPY(moving, -1, psi));
  PetscCall(VecScale(moving, 1 / epsilon));
  PetscScalar *array;
  PetscInt count;
  PetscCall(VecAXPY(u, -1, v));
  PetscCall(VecGetLocalSize(u, &count));
  PetscCall(VecGetArray(u, &array));
  PetscReal *z = (PetscReal *)array;
  for (size_t i = 0; i < count * sizeof(PetscScalar) / sizeof(PetscReal); i += 2) {
    z[i + 1] = -z[i];
    z[i] = 0;
  }
  PetscCall(VecRestoreArray(u, &array));
  PetscCall(CheckClose(moving, u, 1e-3, "the breathing mode, a quarter of a period on"));

  for (PetscInt count = 30; count > 0; count -= 25) {
    PetscReal again;
    PetscCall(NLSSolveModes(nls, psi, count));
    PetscCall(NLSGetMode(nls, 1, &again, NULL, NULL));
    PetscCall(CheckBelow(fabs(again - frequency), 1e-8, "another solve, for more modes"));
  }
  PetscCall(CheckRefused(NLSGetMode(nls, 5, &frequency, NULL, NULL), "no mode 5"));
  PetscCall(CheckRefused(NLSSolveModes(nls, psi, 0), "number of modes"));
  PetscCall(CheckRefused(NLSSolveModes(nls, v, 2), "need a ground state"));
  PetscCall(VecDestroy(&u));
  PetscCall(VecDestroy(&v));
  PetscCall(VecDestroy(&moving));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscBool large;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-large", &large));
  if (large) {
    PetscCall(TestBrokenRotation());
    PetscCall(CheckKohn(
        (Problem){{24, 24, 24}, {5.6, 5.3, 5.9}, {1, 1.1, 0.9}, 20, 10, 5, "dipolar", {1, 0, 2}},
        3));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(CheckSpectrum((Problem){{28, 28}, {6.5, 6.5}, .trap = {1, 1}}, 7,
                          (PetscReal[]){1, 1, 2, 2, 2, 3, 3}, "the isotropic oscillator"));
  PetscCall(CheckSpectrum((Problem){{27, 25}, {6.5, 5}, .trap = {1, 1.5}}, 5,
                          (PetscReal[]){1, 1.5, 2, 2.5, 3}, "the anisotropic oscillator"));
  PetscCall(CheckKohn((Problem){{45, 40}, {8, 6}, {1, 1.4}, 50, 20, .kernel = "coulomb"}, 3));
  PetscCall(TestUniformGas());
  PetscCall(TestSoliton());
  PetscCall(TestShape());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
