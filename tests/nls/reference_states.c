/* Ground states in 3D, against values computed independently, and the virial identity.
   docs/reference-values.md says where the values come from, and how to recompute them. */
// test: ranks=1
// test: ranks=2,3 -row 1
#include "problem.h"

typedef struct {
  Problem problem;
  PetscReal energy, mu, bound;
} Row;

static const Row ROWS[] = {
    {{{48, 48, 64}, {8, 8, 12}, {1, 1, 0.5}, 207.16, -103.58, .kernel = "dipolar"},
     2.95844471,
     3.93009313,
     1e-7},
    {{{48, 48, 64}, {8, 8, 12}, {1, 1, 0.5}, 207.16, 103.58, .kernel = "dipolar"},
     2.55925415,
     3.32132509,
     1e-7},
    {{{80, 56, 48}, {12.8, 8, 6}, {0.5, 1, 1.5}, 332.4918, 441.2167, .kernel = "dipolar"},
     4.3391928,
     5.8172874,
     1e-7},
    {{{48, 48, 48}, {8, 8, 6}, {1, 1, 2}, .nonlocal = 10}, 2.34312724, 2.67720356, 1e-7},
    {{{64, 64, 64}, {40, 40, 40}, .nonlocal = -4 * PETSC_PI}, -0.05425640, -0.16276921, 1e-7},
    {{{128}, {12}, {1}, .contact = 62.742}, 6.256976, 10.369463, 1e-6}};

/* From the energies alone: the dipolar kernel scales as r⁻³ and Poisson's as r⁻¹. */
static PetscErrorCode CheckVirial(const Problem *problem, const NLSObservables *o,
                                  const char name[])
{
  PetscFunctionBegin;
  const PetscReal dim = problem->size[2] ? 3 : 1, kappa = problem->kernel ? 3 : 1;
  const PetscReal virial =
      2 * (o->kinetic - o->trap) + dim * (o->contact + 1.5 * o->lhy) + kappa * o->nonlocal;
  PetscCall(CheckBelow(fabs(virial), 1e-7, "%s: virial identity", name));
  PetscCall(CheckBelow(fabs(o->virial), 1e-7, "%s: reported virial", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRow(PetscInt index)
{
  PetscFunctionBegin;
  const Row *row = &ROWS[index];
  NLS nls;
  Vec psi;
  NLSObservables o;
  PetscInt iterations;
  char name[32];
  snprintf(name, sizeof(name), "row %" PetscInt_FMT, index);
  PetscCall(CreateProblem(&row->problem, &nls, &psi));
  PetscCall(SolveAndObserve(nls, psi, name, &o));
  PetscCall(NLSGetIterationNumber(nls, &iterations));
  PetscCall(CheckBelow(iterations, 100, "%s: iterations", name));
  PetscCall(CheckBelow(fabs(o.energy - row->energy), row->bound, "%s: energy", name));
  PetscCall(CheckBelow(fabs(o.mu - row->mu), row->bound, "%s: mu", name));
  PetscCall(CheckBelow(o.residual, 1.001e-9, "%s: residual", name));
  PetscCall(CheckBelow(fabs(o.mass - 1), 1e-12, "%s: mass", name));
  PetscCall(CheckVirial(&row->problem, &o, name));
  PetscCall(CheckWarning(nls, NULL, name));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestTiltedWithLHY(void)
{
  PetscFunctionBegin;
  const Problem problem = {{36, 35, 37}, {7, 7, 7}, {1, 1.1, 0.9}, 100,
                           90,           50,        "dipolar",     {1, 2, 3}};
  NLS nls;
  Vec psi;
  NLSObservables first, o;
  PetscCall(CreateProblem(&problem, &nls, &psi));
  for (int s = 0; s < 4; s++) {
    PetscCall(NLSSetType(nls, SOLVERS[s]));
    PetscCall(SolveAndObserve(nls, psi, SOLVERS[s], &o));
    if (s == 0) first = o;
    PetscCall(CheckVirial(&problem, &o, "tilted dipoles with LHY"));
    PetscCall(CheckBelow(fabs(o.energy - first.energy) + fabs(o.mu - first.mu), 1e-8,
                         "%s agrees with pcg on dipoles", SOLVERS[s]));
  }
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a trap the dipoles' direction cannot matter. At the magic angle no Gaussian along the
   axes binds, and on so small a box the droplet creeps unless it is centred. */
static PetscErrorCode TestDroplet(void)
{
  PetscFunctionBegin;
  const Problem droplets[2] = {{{32, 32, 32}, {6, 6, 14}, {0}, 200, 400, 500, "dipolar", {0, 0, 1}},
                               {{42, 42, 42}, {9, 9, 9}, {0}, 200, 400, 500, "dipolar", {1, 1, 1}}};
  NLSObservables o[2];
  for (int i = 0; i < 2; i++) {
    NLS nls;
    Vec psi;
    PetscCall(CreateProblem(&droplets[i], &nls, &psi));
    PetscCall(NLSSetTolerances(nls, PETSC_DEFAULT, 300));
    PetscCall(SolveAndObserve(nls, psi, "droplet", &o[i]));
    PetscCall(DestroyProblem(&nls, &psi));
  }
  PetscCall(CheckTrue(o[0].energy < -0.1, "a droplet is bound, with energy %g", o[0].energy));
  PetscCall(CheckBelow(fabs(o[1].energy - o[0].energy), 1e-3, "a tilted one has the same energy"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscInt row = -1;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-row", &row, NULL));
  for (PetscInt i = 0; i < (PetscInt)PETSC_STATIC_ARRAY_LENGTH(ROWS); i++)
    if (row < 0 || row == i) PetscCall(TestRow(i));
  if (row < 0) PetscCall(TestTiltedWithLHY());
  if (row < 0) PetscCall(TestDroplet());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
