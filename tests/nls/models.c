/* Ground states in a rotating frame, of mixtures, layers and tubes, and from several starts.

   docs/reference-values.md says where the stored energies come from, and how to recompute them. The
   rest are closed forms and identities. */
// test: ranks=1,3
#include "problem.h"

static PetscErrorCode Observe(NLS nls, const char name[], PetscInt component, PetscReal *value)
{
  PetscFunctionBegin;
  const PetscReal *values;
  PetscCall(NLSGetObservable(nls, name, component, NULL, &values));
  *value = values[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckEnergy(NLS nls, Vec psi, PetscReal energy, PetscReal bound,
                                  const char name[])
{
  PetscFunctionBegin;
  NLSObservables o;
  PetscCall(SolveAndObserve(nls, psi, name, &o));
  PetscCall(CheckBelow(fabs(o.energy - energy), bound, "%s: energy", name));
  PetscCall(CheckBelow(fabs(o.virial), 1e-4, "%s: virial", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeMixture(NLS nls, PetscInt components, Vec *psi)
{
  PetscFunctionBegin;
  PetscCall(NLSSetComponents(nls, components));
  PetscCall(VecDestroy(psi));
  PetscCall(NLSCreateWaveFunction(nls, psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestMixture(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscReal mu[2], mass;
  PetscCall(CreateProblem(&(Problem){{96, 96}, {9, 9}, .trap = {1, 1.2}}, &nls, &psi));
  PetscCall(MakeMixture(nls, 2, &psi));
  PetscCall(NLSSetFractions(nls, (PetscReal[]){0.6, 0.4}));
  PetscCall(NLSSetContactMatrix(nls, (PetscReal[]){200, 120, 150}));
  PetscCall(CheckEnergy(nls, psi, 5.25634146, 1e-7, "mixture"));
  for (PetscInt j = 0; j < 2; j++) PetscCall(Observe(nls, "mu", j, &mu[j]));
  PetscCall(Observe(nls, "mass", 1, &mass));
  PetscCall(CheckBelow(fabs(mu[0] - 8.142262) + fabs(mu[1] - 7.103079) + fabs(mass - 0.4), 2e-6,
                       "each component's mu and mass"));
  PetscCall(CheckRefused(Observe(nls, "energy", 0, &mass), "of one component"));
  PetscCall(CheckRefused(Observe(nls, "mu", 2, &mass), "no component 2"));
  PetscCall(CheckRefused(NLSSetFractions(nls, (PetscReal[]){0.6, 0.6}), "sum to 1"));
  PetscCall(NLSSetComponents(nls, 3));
  PetscCall(CheckRefused(NLSSetUp(nls), "-nls_components"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without interaction each component is an oscillator of the width 1/√(2mω). */
static PetscErrorCode TestMassesAndTraps(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscReal width;
  PetscCall(CreateProblem(&(Problem){{64}, .half_width = {7}}, &nls, &psi));
  PetscCall(MakeMixture(nls, 2, &psi));
  PetscCall(NLSSetMasses(nls, (PetscReal[]){1, 2.5}));
  PetscCall(NLSSetComponentTraps(nls, (PetscReal[]){1, 1.4}));
  PetscCall(CheckEnergy(nls, psi, 0.6, 1e-10, "two oscillators"));
  PetscCall(Observe(nls, "rms", 1, &width));
  PetscCall(CheckBelow(fabs(width - 1 / sqrt(7)), 1e-8, "the heavy one's width"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountProducts(NLS nls, Vec psi, int *products)
{
  PetscFunctionBegin;
  PetscLogEvent event;
  PetscEventPerfInfo before, after;
  NLSObservables o;
  PetscCall(PetscLogEventGetId("MatMult", &event));
  PetscCall(PetscLogEventGetPerfInfo(0, event, &before));
  PetscCall(NLSComputeObservables(nls, psi, &o));
  PetscCall(PetscLogEventGetPerfInfo(0, event, &after));
  *products = after.count - before.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One NLS goes through all shapes of ψ, with each solver. */
static PetscErrorCode TestEqualComponents(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  NLSObservables one;
  int products[2];
  PetscCall(CreateProblem(&(Problem){{30, 28}, {6, 5.5}, {1, 1.3}, 10, 6, 8, .kernel = "coulomb"},
                          &nls, &psi));
  for (int s = 0; s < 4; s++) {
    PetscCall(NLSSetType(nls, SOLVERS[s]));
    PetscCall(NLSSetRotation(nls, s % 2 ? 0.2 : 0));
    PetscCall(MakeMixture(nls, 1, &psi));
    PetscCall(SolveAndObserve(nls, psi, SOLVERS[s], &one));
    PetscCall(MakeMixture(nls, 3, &psi));
    NLSObservables three;
    PetscCall(SolveAndObserve(nls, psi, SOLVERS[s], &three));
    PetscCall(CheckBelow(fabs(three.energy - one.energy) + fabs(three.lhy - one.lhy), 1e-8,
                         "%s: equal components are one gas", SOLVERS[s]));
  }
  PetscCall(NLSSetNonlocalMatrix(nls, (PetscReal[]){1, 0.3, 0.7, 0.09, 0.21, 0.49}));
  PetscCall(CountProducts(nls, psi, &products[0]));
  PetscCall(NLSSetNonlocalMatrix(nls, (PetscReal[]){1, 0, 0, 2, 0, 0}));
  PetscCall(CountProducts(nls, psi, &products[1]));
  PetscCall(CheckTrue(products[0] == 1 && products[1] == 2, "a product for each source"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without interaction, E is the mean of the two frequencies in the rotating trap. */
static PetscErrorCode TestRotatingOscillator(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  const PetscReal omega = 0.6, mean = (1 + 2.25) / 2;
  const PetscReal root = sqrt(PetscSqr(2.25 - 1) / 4 + 4 * omega * omega * mean);
  const PetscReal exact =
      (sqrt(mean + omega * omega + root) + sqrt(mean + omega * omega - root)) / 2;
  PetscCall(CreateProblem(&(Problem){{32, 30}, {7, 5.5}, .trap = {1, 1.5}}, &nls, &psi));
  PetscCall(NLSSetRotation(nls, omega));
  for (int s = 0; s < 4; s++) {
    PetscCall(NLSSetType(nls, SOLVERS[s]));
    PetscCall(CheckEnergy(nls, psi, exact, 1e-9, SOLVERS[s]));
  }
  PetscCall(NLSSetRotation(nls, -1));
  PetscCall(CheckRefused(NLSSolve(nls, psi), "no minimum"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex Vortex(const PetscReal x[3])
{
  return (x[0] + I * x[1]) * exp(-(x[0] * x[0] + x[1] * x[1]) / 8);
}

/* At Ω = 0.25 one vortex lies just below none. */
static PetscErrorCode TestVortices(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscInt count;
  PetscReal momentum, part;
  const PetscReal *minima;
  PetscCall(CreateProblem(&(Problem){{96, 96}, {9, 9}, {1, 1}, .contact = 500}, &nls, &psi));
  PetscCall(NLSSetRotation(nls, 0.25));
  PetscCall(NLSSetStarts(nls, 3));
  PetscCall(CheckEnergy(nls, psi, 8.5105868, 1e-7, "one vortex"));
  PetscCall(NLSGetMinima(nls, &count, &minima));
  PetscCall(CheckTrue(count == 2 && fabs(minima[1] - 8.5118448) < 1e-7, "the other minimum"));
  PetscCall(Observe(nls, "angular_momentum", NLS_ALL_COMPONENTS, &momentum));
  PetscCall(Observe(nls, "rotation", NLS_ALL_COMPONENTS, &part));
  PetscCall(CheckBelow(fabs(momentum - 1) + fabs(part + 0.25), 1e-5, "its angular momentum"));

  PetscCall(NLSSetStarts(nls, 1));
  PetscCall(NLSSetInitialGuessNonzero(nls, PETSC_TRUE));
  PetscCall(Sample(nls, Vortex, psi));
  PetscCall(CheckEnergy(nls, psi, 8.5105868, 1e-7, "a given vortex"));
  PetscCall(CheckWarning(nls, NULL, "a given vortex"));
  PetscCall(NLSSetRotation(nls, 0));
  PetscCall(CheckEnergy(nls, psi, 8.5118448, 1e-7, "at rest"));
  PetscCall(CheckWarning(nls, "phase", "a vortex at rest"));
  PetscCall(DestroyProblem(&nls, &psi));

  NLSObservables o;
  PetscCall(CreateProblem(&(Problem){{36, 36}, {7, 7}, {1, 1.05}, .contact = 100}, &nls, &psi));
  PetscCall(NLSSetRotation(nls, 0.7));
  PetscCall(SolveAndObserve(nls, psi, "a lattice", &o));
  PetscCall(CheckWarning(nls, "lower states may exist", "a lattice from one start"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestLayersAndTubes(void)
{
  PetscFunctionBegin;
  const FreeSpaceBoundary wraps = FREESPACE_BOUNDARY_PERIODIC, free = FREESPACE_BOUNDARY_FREE;
  NLS nls;
  Vec psi;
  Mat A;
  PetscCall(CreateProblem(&(Problem){{80, 80}, {9, 9}, {1, 1}, 100, 40, .kernel = "dipolar"}, &nls,
                          &psi));
  PetscCall(NLSGetOperator(nls, &A));
  PetscCall(MatFreeSpaceSetConfinement(A, (PetscReal[]){0.25}));
  PetscCall(CheckEnergy(nls, psi, 5.47708705, 1e-7, "layer"));
  PetscCall(DestroyProblem(&nls, &psi));

  PetscCall(CreateProblem(
      &(Problem){{48, 48, 8}, {7.5, 7.5, 2}, {1, 1, 0}, 150, 120, .kernel = "dipolar"}, &nls,
      &psi));
  PetscCall(NLSGetOperator(nls, &A));
  PetscCall(MatFreeSpaceSetDipole(A, (PetscReal[]){0, 1, 0}));
  PetscCall(MatFreeSpaceSetBoundary(A, (FreeSpaceBoundary[]){free, free, wraps}));
  PetscCall(CheckEnergy(nls, psi, 2.84693383, 1e-7, "tube"));
  PetscCall(CheckWarning(nls, NULL, "tube"));
  PetscCall(DestroyProblem(&nls, &psi));

  /* A gas that is uniform in a plane feels tilted dipoles as a contact term. */
  NLSObservables local;
  PetscCall(CreateProblem(
      &(Problem){{4, 6, 64}, {1, 1, 9}, {0, 0, 1}, 60, 0, 0, "dipolar", {3, 0, 4}}, &nls, &psi));
  PetscCall(NLSGetOperator(nls, &A));
  PetscCall(MatFreeSpaceSetBoundary(A, (FreeSpaceBoundary[]){wraps, wraps, free}));
  PetscCall(NLSSetContact(nls, 60 + 20 * (3 * 0.64 - 1)));
  PetscCall(SolveAndObserve(nls, psi, "plane", &local));
  PetscCall(NLSSetContact(nls, 60));
  PetscCall(NLSSetNonlocal(nls, 20));
  PetscCall(CheckEnergy(nls, psi, local.energy, 1e-10, "plane"));
  PetscCall(NLSSetRotation(nls, 0.1));
  PetscCall(CheckRefused(NLSSetUp(nls), "must be free axes"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Components that repel each other more than themselves lie side by side. */
static PetscErrorCode TestSeparation(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  NLSObservables o;
  PetscReal center[2];
  PetscCall(CreateProblem(&(Problem){{128}, {10}, .trap = {1}}, &nls, &psi));
  PetscCall(MakeMixture(nls, 2, &psi));
  PetscCall(NLSSetContactMatrix(nls, (PetscReal[]){50, 80, 50}));
  PetscCall(NLSSetStarts(nls, 4));
  PetscCall(SolveAndObserve(nls, psi, "separation", &o));
  for (PetscInt j = 0; j < 2; j++) PetscCall(Observe(nls, "center", j, &center[j]));
  PetscCall(CheckTrue(fabs(center[0]) > 1 && fabs(center[0] + center[1]) < 1e-6, "side by side"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Below the mass of the Townes soliton, attraction binds nothing in 2D. */
static PetscErrorCode TestUnbound(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscCall(CreateProblem(&(Problem){{24, 24}, {6, 6}, .contact = -2}, &nls, &psi));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(CheckReason(nls, NLS_DIVERGED_UNBOUND, "weak attraction"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex One(PETSC_UNUSED const PetscReal x[3])
{
  return 1;
}

/* On 10⁴ nodes the mean of |ξ|² is 1 within 1%, as one standard deviation. */
static PetscErrorCode TestNoise(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi, other;
  PetscReal norm;
  PetscCall(CreateProblem(&(Problem){{100, 100}, .half_width = {1, 1}}, &nls, &psi));
  PetscCall(VecDuplicate(psi, &other));
  for (PetscInt seed = 0; seed < 2; seed++) {
    PetscCall(Sample(nls, One, psi));
    PetscCall(VecCopy(psi, other));
    PetscCall(NLSAddNoise(nls, psi, 0.01));
    PetscCall(NLSSetSeed(nls, seed));
    PetscCall(NLSAddNoise(nls, other, 0.01));
    PetscCall(VecAXPY(other, -1, psi));
    PetscCall(VecNorm(other, NORM_2, &norm));
    PetscCall(CheckBelow(fabs(norm * norm - 2 * seed), 0.08 * seed, "noise of seed 0 against %d",
                         (int)seed));
  }
  PetscCall(VecDestroy(&other));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(PetscLogDefaultBegin());
  PetscCall(TestMixture());
  PetscCall(TestMassesAndTraps());
  PetscCall(TestEqualComponents());
  PetscCall(TestRotatingOscillator());
  PetscCall(TestVortices());
  PetscCall(TestLayersAndTubes());
  PetscCall(TestSeparation());
  PetscCall(TestUnbound());
  PetscCall(TestNoise());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
