/* Modes and motion do not depend on the units. With lengths times L, energies go as 1/L². */
// test: ranks=1 quick
#include "problem.h"

enum { MODES = 3, RUNS = 5 };

typedef struct {
  PetscReal frequency[MODES];
  Vec psi[RUNS];
  NLSConvergedReason reason[RUNS];
  PetscInt warnings[RUNS];
} Outcome;

/* A quench to `contact`. A step of 0 is the default. */
static const struct {
  TSType type;
  PetscReal contact, step, duration;
} QUENCHES[RUNS] = {{TSSPLITSTEP, 8, 0, 0.3},
                    {TSRK, 8, 0, 0.02},
                    {TSCN, 8, 0, 0.02},
                    {TSSPLITSTEP, 8, 0.1, 2},
                    {TSSPLITSTEP, -25, 0.01, 1}};

static PetscErrorCode Run(PetscReal length, Outcome *outcome)
{
  PetscFunctionBegin;
  const PetscReal energy = 1 / (length * length);
  const Problem problem = {
      {30, 27},   {7 * length, 6 * length}, {energy, 1.3 * energy}, 5, 2 / length,
      2 * length, .kernel = "coulomb"};
  for (int run = 0; run < RUNS; run++) {
    NLS nls;
    TS ts;
    const char *const *texts;
    PetscCall(CreateProblem(&problem, &nls, &outcome->psi[run]));
    PetscCall(NLSSetTolerances(nls, 1e-10 * energy, PETSC_DEFAULT));
    PetscCall(NLSSolve(nls, outcome->psi[run]));
    if (run == 0) PetscCall(NLSSolveModes(nls, outcome->psi[run], MODES));
    for (int i = 0; run == 0 && i < MODES; i++) {
      PetscCall(NLSGetMode(nls, i, &outcome->frequency[i], NULL, NULL));
      outcome->frequency[i] /= energy;
    }
    PetscCall(NLSSetContact(nls, QUENCHES[run].contact));
    PetscCall(NLSGetTS(nls, &ts));
    PetscCall(TSSetType(ts, QUENCHES[run].type));
    if (QUENCHES[run].step > 0) PetscCall(TSSetTimeStep(ts, QUENCHES[run].step / energy));
    PetscCall(TSSetMaxTime(ts, QUENCHES[run].duration / energy));
    PetscCall(NLSEvolve(nls, outcome->psi[run]));
    PetscCall(VecScale(outcome->psi[run], length));
    PetscCall(NLSGetConvergedReason(nls, &outcome->reason[run]));
    PetscCall(NLSGetWarnings(nls, &outcome->warnings[run], &texts));
    PetscCall(NLSDestroy(&nls));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  Outcome plain, scaled;
  PetscRandom random;
  PetscCall(PetscRandomCreate(PETSC_COMM_WORLD, &random));
  PetscCall(Run(1, &plain));
  PetscCall(CheckTrue(plain.reason[RUNS - 1] == NLS_DIVERGED_COLLAPSE, "the last run collapses"));
  for (int trial = 0; trial < 4; trial++) {
    PetscReal draw, error = 0;
    PetscCall(PetscRandomGetValueReal(random, &draw));
    const PetscReal length = pow(10, (trial % 2 ? 10 : -10) * (trial < 2 ? 1 : draw));
    PetscCall(Run(length, &scaled));
    for (int i = 0; i < MODES; i++) error += fabs(scaled.frequency[i] - plain.frequency[i]);
    PetscCall(CheckBelow(error, 1e-7, "modes, with lengths times %g", length));
    for (int run = 0; run < RUNS; run++) {
      PetscCall(CheckClose(scaled.psi[run], plain.psi[run], 1e-6, "run %d", run));
      PetscCall(CheckTrue(scaled.reason[run] == plain.reason[run] &&
                              scaled.warnings[run] == plain.warnings[run],
                          "its reason and warnings"));
      PetscCall(VecDestroy(&scaled.psi[run]));
    }
  }
  for (int run = 0; run < RUNS; run++) PetscCall(VecDestroy(&plain.psi[run]));
  PetscCall(PetscRandomDestroy(&random));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
