/* The operator products that hard ground states take, with the first guess and the final checks,
   and the lowest vortex lattices from 16 starts. The known energies were computed independently, by
   L-BFGS on the same grids from several starts.

   -case N runs one of them. */
#include "../nls/problem.h"

typedef struct {
  const char *name;
  Problem problem;
  PetscInt starts;
  PetscReal rotation, known;
} Case;

#define DYSPROSIUM                                                                                 \
  {                                                                                                \
    0.449644313, 1.34893294, 1.64869581                                                            \
  }
#define PLANE                                                                                      \
  {                                                                                                \
    {96, 96}, {9, 9}, {1, 1}, .contact = 500                                                       \
  }

static const Case CASES[] = {
    {"large droplet",
     {{40, 40, 200}, {1.7, 1.7, 20}, {0}, 4654.88587, 8697.98673, 13282.4795, .kernel = "dipolar"},
     1,
     0,
     -29.30629},
    {"supersolid",
     {{100, 40, 40},
      {14.5664, 5.20229, 9.36412},
      DYSPROSIUM,
      2546.1455,
      3653.16528,
      4765.48224,
      .kernel = "dipolar"},
     8,
     0,
     9.9401},
    {"droplet row",
     {{128, 32, 32},
      {16.6473, 4.16183, 9.36412},
      DYSPROSIUM,
      2435.44352,
      3653.16528,
      4571.11649,
      .kernel = "dipolar"},
     8,
     0,
     8.9159473},
    {"rotation 0.5", PLANE, 16, 0.5, 8.0196704},
    {"rotation 0.6", PLANE, 16, 0.6, 7.5844548},
    {"rotation 0.7", PLANE, 16, 0.7, 6.972631}};

static PetscErrorCode Run(const Case *test)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscLogEvent event;
  PetscEventPerfInfo before, after;
  PetscInt iterations, count;
  const PetscReal *minima;
  PetscCall(CreateProblem(&test->problem, &nls, &psi));
  PetscCall(NLSSetRotation(nls, test->rotation));
  PetscCall(NLSSetStarts(nls, test->starts));
  PetscCall(NLSSetFromOptions(nls));
  PetscCall(PetscLogEventGetId("MatMult", &event));
  PetscCall(PetscLogEventGetPerfInfo(0, event, &before));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(PetscLogEventGetPerfInfo(0, event, &after));
  PetscCall(NLSGetIterationNumber(nls, &iterations));
  PetscCall(NLSGetMinima(nls, &count, &minima));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "%-14s %2" PetscInt_FMT " start(s) %6" PetscInt_FMT
                        " iterations %5d products %2" PetscInt_FMT
                        " minima, the least %.8f (known %.8g)\n",
                        test->name, test->starts, iterations, after.count - before.count, count,
                        count ? minima[0] : NAN, test->known));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscInt chosen = -1;
  PetscCall(PetscLogDefaultBegin());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-case", &chosen, NULL));
  for (PetscInt i = 0; i < (PetscInt)PETSC_STATIC_ARRAY_LENGTH(CASES); i++)
    if (chosen < 0 || chosen == i) PetscCall(Run(&CASES[i]));
  PetscCall(SlepcFinalize());
  return 0;
}
