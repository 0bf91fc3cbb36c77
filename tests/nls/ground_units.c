/* A ground state does not depend on the units. With lengths L times and energies E times as large,
   in d dimensions, the mass is 1/(E L²), ω and Ω grow by E, β by E L^d and γ by E L^(3d/2), and λ
   by E L^(d + p) for a symbol of degree p. */
// test: ranks=1 quick
// test: ranks=2
#include "problem.h"

typedef struct {
  const char *name;
  Problem problem;
  PetscReal degree, rotation;
  NLSConvergedReason reason;
  const char *warning;
} Case;

static const Case CASES[] = {
    {"gas",
     {{30, 28}, {6.5, 5.5}, {1, 1.3}, 10, 6, 8, .kernel = "coulomb"},
     -1,
     0,
     NLS_CONVERGED_TOL,
     NULL},
    {"soliton", {{160}, {16}, .contact = -2}, 0, 0, NLS_CONVERGED_TOL, NULL},
    {"rotating", {{28, 26}, {6.5, 5.5}, {1, 1.3}, .contact = 5}, 0, 0.3, NLS_CONVERGED_TOL, NULL},
    {"small box", {{32}, {4}, {1}, .contact = 20}, 0, 0, NLS_CONVERGED_TOL, "touches the box"},
    {"coarse", {{16}, {8}, {1}, .contact = 2}, 0, 0, NLS_CONVERGED_TOL, "unresolved"},
    {"collapse", {{24, 24}, {5, 5}, {1, 1}, .contact = -7}, 0, 0, NLS_DIVERGED_COLLAPSE, NULL},
    {"unbound", {{16, 16}, {5, 5}, .contact = -1}, 0, 0, NLS_DIVERGED_UNBOUND, "not bound"}};

/* The same on every rank, in (0, 1). */
static PetscReal Draw(void)
{
  static uint64_t state = 2024;
  state = state * UINT64_C(6364136223846793005) + 1;
  return (PetscReal)(state >> 11) * 0x1p-53;
}

/* Gives the observables in the first units. */
static PetscErrorCode SolveScaled(const Case *test, NLSType type, PetscReal length,
                                  PetscReal energy, NLSObservables *o)
{
  PetscFunctionBegin;
  Problem problem = test->problem;
  const int dim = 1 + (problem.size[1] > 0) + (problem.size[2] > 0);
  for (int a = 0; a < dim; a++) {
    problem.half_width[a] *= length;
    problem.trap[a] *= energy;
  }
  problem.contact *= energy * pow(length, dim);
  problem.lhy *= energy * pow(length, 1.5 * dim);
  problem.nonlocal *= energy * pow(length, dim + test->degree);
  NLS nls;
  Vec psi;
  char name[96];
  snprintf(name, sizeof(name), "%s, %s, length %.0e, energy %.0e", test->name, type, length,
           energy);
  PetscCall(CreateProblem(&problem, &nls, &psi));
  PetscCall(NLSSetMasses(nls, (PetscReal[]){1 / (energy * length * length)}));
  PetscCall(NLSSetRotation(nls, test->rotation * energy));
  PetscCall(NLSSetType(nls, type));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(NLSComputeObservables(nls, psi, o));
  PetscCall(CheckReason(nls, test->reason, name));
  PetscCall(CheckWarning(nls, test->warning, name));
  PetscCall(DestroyProblem(&nls, &psi));
  o->mu /= energy;
  o->nonlocal /= energy;
  o->rms[0] /= length;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestUnits(const Case *test)
{
  PetscFunctionBegin;
  NLSObservables first, o;
  PetscCall(SolveScaled(test, NLSPCG, 1, 1, &first));
  for (int trial = 0; trial < 8; trial++) {
    PetscReal factor[2];
    for (int i = 0; i < 2; i++)
      factor[i] = pow(10, trial < 4 ? 20 * Draw() - 10 : Draw() < 0.5 ? -10 : 10);
    PetscCall(SolveScaled(test, SOLVERS[trial % 4], factor[0], factor[1], &o));
    if (test->reason > 0)
      PetscCall(CheckBelow(fabs(o.mu - first.mu) + fabs(o.nonlocal - first.nonlocal) +
                               fabs(o.rms[0] - first.rms[0]),
                           3e-8, "%s: the rescaled state", test->name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal constant, wall;

static double complex Well(const PetscReal x[3])
{
  return fabs(x[0]) > 3.01 ? wall : constant + 0.5 * x[0] * x[0];
}

/* A constant in V only adds to μ, and a wall that is high enough is as good as any. */
static PetscErrorCode TestConstantsAndWalls(NLSType type)
{
  PetscFunctionBegin;
  const PetscReal constants[] = {0, 1e7, -1e7, 0, 0}, walls[] = {1e12, 1e12, 1e12, 1e20, 1e100};
  NLS nls;
  Vec psi;
  NLSObservables first, o;
  PetscCall(CreateProblem(&(Problem){{64}, {4}, .contact = 20}, &nls, &psi));
  PetscCall(NLSSetType(nls, type));
  for (int i = 0; i < 5; i++) {
    constant = constants[i];
    wall = walls[i];
    PetscCall(SetPotential(nls, Well));
    PetscCall(SolveAndObserve(nls, psi, type, &o));
    if (i == 0) first = o;
    PetscCall(CheckBelow(fabs(o.mu - constant - first.mu) + o.residual, 3e-8,
                         "%s: a constant %g and a wall %g", type, constant, wall));
  }
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A tolerance that is given stays absolute. */
static PetscErrorCode TestAbsoluteTolerance(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscInt iterations[2];
  PetscCall(CreateProblem(&(Problem){{64}, {8e5}, {1e-10}, .contact = 2e-4}, &nls, &psi));
  for (int i = 0; i < 2; i++) {
    PetscCall(NLSSetTolerances(nls, i ? 1e-9 : PETSC_DEFAULT, 100));
    PetscCall(NLSSolve(nls, psi));
    PetscCall(CheckReason(nls, NLS_CONVERGED_TOL, "a weak trap"));
    PetscCall(NLSGetIterationNumber(nls, &iterations[i]));
  }
  PetscCall(CheckTrue(iterations[0] > 5 && iterations[1] == 0, "only the default is relative"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(CASES); i++) PetscCall(TestUnits(&CASES[i]));
  for (int s = 0; s < 4; s++) PetscCall(TestConstantsAndWalls(SOLVERS[s]));
  PetscCall(TestAbsoluteTolerance());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
