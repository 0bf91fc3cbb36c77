/* Real time with rotation, mixtures, periodic axes, loss and absorbing layers. */
// test: ranks=1 quick
// test: ranks=2
#include "problem.h"

static const FreeSpaceBoundary PERIODIC[3] = {
    FREESPACE_BOUNDARY_PERIODIC, FREESPACE_BOUNDARY_PERIODIC, FREESPACE_BOUNDARY_PERIODIC};

/* A step of 0 leaves the TS's. */
static PetscErrorCode Advance(NLS nls, Vec psi, TSType type, PetscInt order, PetscReal step,
                              PetscReal duration)
{
  PetscFunctionBegin;
  TS ts;
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetType(ts, type));
  PetscCall(TSRKSetType(ts, TSRK5DP));
  PetscCall(TSSplitStepSetOrder(ts, order));
  PetscCall(TSSetTime(ts, 0));
  if (step > 0) PetscCall(TSSetTimeStep(ts, step));
  PetscCall(TSSetMaxTime(ts, duration));
  PetscCall(NLSEvolve(nls, psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Observe(NLS nls, Vec psi, const char name[], PetscInt component,
                              PetscReal *value)
{
  PetscFunctionBegin;
  NLSObservables all;
  PetscInt count;
  const PetscReal *values;
  PetscCall(NLSComputeObservables(nls, psi, &all));
  PetscCall(NLSGetObservable(nls, name, component, &count, &values));
  *value = values[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex Swirl(const PetscReal x[3])
{
  return 0.4 * (x[0] + 0.5 * I * x[1] + 0.3) *
         cexp(-0.5 * PetscSqr(x[0] - 0.3) - 0.6 * x[1] * x[1]);
}

static double complex Blob(const PetscReal x[3])
{
  return 0.4 * cexp(-0.7 * x[0] * x[0] - 0.6 * PetscSqr(x[1] + 0.4) + 0.4 * I * x[0]);
}

/* Two rotating components of unequal masses, with every interaction. */
static PetscErrorCode CreateMixture(PetscReal trap_y, NLS *nls, Vec *psi)
{
  PetscFunctionBegin;
  Vec parts[2];
  Mat A;
  PetscInt count;
  PetscScalar *whole;
  PetscCall(
      CreateProblem(&(Problem){{49, 48}, {7.6, 7.4}, {1, trap_y}, .lhy = 1, .kernel = "dipolar"},
                    nls, &parts[0]));
  PetscCall(VecDuplicate(parts[0], &parts[1]));
  PetscCall(Sample(*nls, Swirl, parts[0]));
  PetscCall(Sample(*nls, Blob, parts[1]));
  PetscCall(NLSGetOperator(*nls, &A));
  PetscCall(MatFreeSpaceSetConfinement(A, (PetscReal[]){0.5}));
  PetscCall(NLSSetComponents(*nls, 2));
  PetscCall(NLSSetMasses(*nls, (PetscReal[]){1, 1.3}));
  PetscCall(NLSSetContactMatrix(*nls, (PetscReal[]){4, 2, 3}));
  PetscCall(NLSSetNonlocalMatrix(*nls, (PetscReal[]){1, 0.5, 0.25}));
  PetscCall(NLSSetRotation(*nls, 0.6));
  PetscCall(NLSCreateWaveFunction(*nls, psi));
  PetscCall(VecGetArrayWrite(*psi, &whole));
  for (size_t j = 0; j < 2; j++) {
    const PetscScalar *part;
    PetscCall(VecGetLocalSize(parts[j], &count));
    PetscCall(VecGetArrayRead(parts[j], &part));
    for (size_t i = 0; i < count * sizeof(PetscScalar) / sizeof(PetscReal); i++)
      ((PetscReal *)whole)[i / 2 * 4 + 2 * j + i % 2] = ((const PetscReal *)part)[i];
    PetscCall(VecRestoreArrayRead(parts[j], &part));
    PetscCall(VecDestroy(&parts[j]));
  }
  PetscCall(VecRestoreArrayWrite(*psi, &whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Vary(TS ts, PetscReal time)
{
  PetscFunctionBegin;
  NLS nls;
  PetscCall(TSGetApplicationContext(ts, &nls));
  PetscCall(NLSSetRotation(nls, 0.6 * cos(3 * time)));
  PetscCall(NLSSetTrap(nls, (PetscReal[]){1 + 0.3 * sin(4 * time), 1.2}));
  PetscCall(NLSSetContactMatrix(nls, (PetscReal[]){4 + 3 * time, 2 - 9 * time * time, 3}));
  PetscCall(NLSSetLoss(nls, 20 * (1 + time)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef enum { CONSTANT, LOSSY, VARYING } Kind;

/* The reference is a Runge–Kutta run, which shares no step with the splitting. */
static PetscErrorCode TestOrders(Kind kind, const char name[])
{
  PetscFunctionBegin;
  static const struct {
    TSType type;
    PetscInt order;
    PetscReal step;
  } methods[] = {{TSSPLITSTEP, 2, 0.02}, {TSSPLITSTEP, 4, 0.2 / 3}, {TSCN, 2, 0.025}};
  NLS nls;
  Vec start, exact, psi;
  TS ts;
  TSAdapt adapt;
  PetscCall(CreateMixture(1.2, &nls, &start));
  PetscCall(VecDuplicate(start, &exact));
  PetscCall(VecDuplicate(start, &psi));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSetApplicationContext(ts, nls));
  if (kind == VARYING) PetscCall(TSSetPreStage(ts, Vary));
  if (kind == LOSSY) PetscCall(NLSSetLoss(nls, 20));
  if (kind == LOSSY) PetscCall(NLSSetAbsorber(nls, 3));
  PetscCall(VecCopy(start, exact));
  PetscCall(TSGetAdapt(ts, &adapt));
  PetscCall(TSAdaptSetType(adapt, TSADAPTNONE));
  PetscCall(Advance(nls, exact, TSRK, 0, 0.004, 0.2));
  for (size_t m = 0; m < PETSC_STATIC_ARRAY_LENGTH(methods); m++) {
    PetscReal error[2] = {0, 0};
    for (int i = 0; i < 2; i++) {
      PetscCall(VecCopy(start, psi));
      PetscCall(
          Advance(nls, psi, methods[m].type, methods[m].order, methods[m].step / (1 + i), 0.2));
      PetscCall(RelativeError(psi, exact, &error[i]));
    }
    const PetscReal found = log2(error[0] / error[1]);
    PetscCall(CheckBelow(fabs(found - methods[m].order), 0.3,
                         "%s: %s has order %.2f, with an error of %.1e", name, methods[m].type,
                         found, error[1]));
  }
  PetscCall(VecDestroy(&start));
  PetscCall(VecDestroy(&exact));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestConservation(PetscInt order)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscReal mass[2][2] = {{0}}, turn[2] = {0, 0};
  PetscCall(CreateMixture(1, &nls, &psi));
  for (int i = 0; i < 2; i++) {
    if (i) PetscCall(Advance(nls, psi, TSSPLITSTEP, order, 0.01 * order, 1));
    for (int j = 0; j < 2; j++) PetscCall(Observe(nls, psi, "mass", j, &mass[i][j]));
    PetscCall(Observe(nls, psi, "angular_momentum", -1, &turn[i]));
  }
  PetscCall(CheckBelow(fabs(mass[1][0] - mass[0][0]) + fabs(mass[1][1] - mass[0][1]), 1e-12,
                       "order %d keeps each mass", (int)order));
  PetscCall(CheckBelow(fabs(turn[1] - turn[0]), 1e-7, "and L_z = %g in a round trap", turn[0]));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex Displaced(const PetscReal x[3])
{
  return exp(-0.5 * (PetscSqr(x[0] - 1) + x[1] * x[1] + x[2] * x[2]));
}

/* The centre swings along x, and the frame turns under it. */
static PetscErrorCode TestTurningFrame(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  NLSObservables o;
  PetscCall(CreateProblem(&(Problem){{24, 23, 10}, {6, 5.8, 4}, .trap = {1, 1, 1}}, &nls, &psi));
  PetscCall(NLSSetRotation(nls, 0.7));
  PetscCall(Sample(nls, Displaced, psi));
  PetscCall(Advance(nls, psi, TSSPLITSTEP, 4, 0.05, 0.5));
  PetscCall(NLSComputeObservables(nls, psi, &o));
  PetscCall(
      CheckBelow(hypot(o.center[0] - cos(0.5) * cos(0.35), o.center[1] + cos(0.5) * sin(0.35)),
                 1e-7, "the centre in a rotating frame"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal uniform[2];

static double complex Uniform(PETSC_UNUSED const PetscReal x[3])
{
  return sqrt(uniform[0]) * cexp(I * uniform[1]);
}

/* n = n₀/√(1 + 2κn₀²t), and the phase is −β∫n dt. */
static PetscErrorCode TestLoss(PetscReal kappa, PetscReal beta, TSType type, PetscInt order,
                               PetscReal step)
{
  PetscFunctionBegin;
  const PetscReal start = 0.25, root = sqrt(1 + 2 * kappa * start * start);
  NLS nls;
  Vec psi, exact;
  Mat A;
  PetscCall(CreateProblem(&(Problem){{8}, {2}, .contact = beta}, &nls, &psi));
  PetscCall(NLSGetOperator(nls, &A));
  PetscCall(MatFreeSpaceSetBoundary(A, PERIODIC));
  PetscCall(NLSSetLoss(nls, kappa));
  PetscCall(VecDuplicate(psi, &exact));
  uniform[0] = start;
  uniform[1] = 0;
  PetscCall(Sample(nls, Uniform, psi));
  uniform[0] = start / root;
  uniform[1] = -beta * (root - 1) / (kappa * start);
  PetscCall(Sample(nls, Uniform, exact));
  PetscCall(Advance(nls, psi, type, order, step, 1));
  PetscCall(
      CheckClose(psi, exact, 1e-7, "a loss of %g, by %s of order %d", kappa, type, (int)order));
  PetscCall(CheckWarning(nls, NULL, "loss"));
  PetscCall(VecDestroy(&exact));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal wavenumber;

static double complex Packet(const PetscReal x[3])
{
  return cexp(-PetscSqr(x[0] / 4) + I * wavenumber * x[0]);
}

/* Cells of 0.1. Whatever is reflected or gets through is still in the box at the end. */
static PetscErrorCode TestAbsorber(PetscReal width, PetscReal k, PetscReal mass, PetscInt order)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  NLSObservables before, after;
  PetscCall(CreateProblem(&(Problem){{360}, .half_width = {18}}, &nls, &psi));
  PetscCall(NLSSetAbsorber(nls, width));
  PetscCall(NLSSetMasses(nls, &mass));
  wavenumber = k;
  PetscCall(Sample(nls, Packet, psi));
  PetscCall(NLSComputeObservables(nls, psi, &before));
  PetscCall(Advance(nls, psi, TSSPLITSTEP, order, 0, 36 * mass / fabs(k)));
  PetscCall(NLSComputeObservables(nls, psi, &after));
  PetscCall(CheckBelow(after.mass / before.mass, 1e-4, "a layer of %g, k = %g, order %d", width, k,
                       (int)order));
  PetscCall(CheckWarning(nls, NULL, "an absorbed packet"));
  PetscCall(NLSSetAbsorber(nls, 18));
  PetscCall(CheckRefused(NLSEvolve(nls, psi), "below the half-width"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two equal components move as one, also on a TS that has run with one. */
static PetscErrorCode TestMoreComponents(TSType type)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  NLSObservables o[2];
  PetscCall(CreateProblem(&(Problem){{48}, {8}, {1}, 5, -1, .lhy = 2}, &nls, &psi));
  for (int i = 0; i < 2; i++) {
    PetscCall(VecDestroy(&psi));
    PetscCall(NLSSetComponents(nls, i + 1));
    PetscCall(NLSCreateWaveFunction(nls, &psi));
    PetscCall(NLSSetContact(nls, 5));
    PetscCall(NLSSolve(nls, psi));
    PetscCall(NLSSetContact(nls, 1));
    PetscCall(Advance(nls, psi, type, 2, 0.01, 0.2));
    PetscCall(NLSComputeObservables(nls, psi, &o[i]));
  }
  PetscCall(CheckBelow(fabs(o[0].rms[0] - o[1].rms[0]), 1e-8, "two equal components, by %s", type));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(TestOrders(CONSTANT, "a rotating mixture"));
  PetscCall(TestOrders(LOSSY, "with loss and a layer"));
  PetscCall(TestOrders(VARYING, "with parameters that vary"));
  PetscCall(TestConservation(2));
  PetscCall(TestConservation(4));
  PetscCall(TestTurningFrame());
  PetscCall(TestLoss(30, 0, TSSPLITSTEP, 2, 0));
  PetscCall(TestLoss(1e6, 0, TSSPLITSTEP, 2, 0.05));
  PetscCall(TestLoss(1e6, 0, TSSPLITSTEP, 4, 0.05));
  PetscCall(TestLoss(30, 3, TSSPLITSTEP, 4, 0.02));
  PetscCall(TestLoss(30, 3, TSRK, 0, 0));
  PetscCall(TestLoss(30, 3, TSARKIMEX, 0, 0));
  PetscCall(TestAbsorber(1.6, 7.5, 1, 2));
  PetscCall(TestAbsorber(1.6, -20, 1, 4));
  PetscCall(TestAbsorber(4, 3, 2, 2));
  PetscCall(TestAbsorber(4, 20, 0.5, 2));
  PetscCall(TestMoreComponents(TSSPLITSTEP));
  PetscCall(TestMoreComponents(TSCN));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
