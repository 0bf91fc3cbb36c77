/* Modes of rotating, mixed, periodic and unstable states, and the EPS after any sequence of calls.
 */
// test: ranks=1 quick
// test: ranks=2
#include "problem.h"

static const FreeSpaceBoundary PERIODIC[3] = {
    FREESPACE_BOUNDARY_PERIODIC, FREESPACE_BOUNDARY_PERIODIC, FREESPACE_BOUNDARY_PERIODIC};

static PetscErrorCode GetFrequency(NLS nls, PetscInt index, double complex *omega)
{
  PetscFunctionBegin;
  PetscReal real, imaginary;
  PetscCall(NLSGetMode(nls, index, &real, NULL, NULL));
  PetscCall(NLSGetModeGrowthRate(nls, index, &imaginary));
  *omega = real + I * imaginary;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSpectrum(NLS nls, Vec psi, PetscInt count, const double complex exact[],
                                    const char name[])
{
  PetscFunctionBegin;
  PetscReal error = 0;
  PetscCall(NLSSolveModes(nls, psi, count));
  for (PetscInt i = 0; i < count; i++) {
    double complex omega;
    PetscCall(GetFrequency(nls, i, &omega));
    error += cabs(omega - exact[i]);
  }
  PetscCall(CheckBelow(error, 1e-6, "%s", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* out += factor (u z + (v z)*) */
static PetscErrorCode AddMode(Vec out, PetscReal factor, Vec u, Vec v, double complex z)
{
  PetscFunctionBegin;
  const PetscScalar *us, *vs;
  PetscScalar *sum;
  PetscInt count;
  PetscCall(VecGetLocalSize(out, &count));
  PetscCall(VecGetArrayRead(u, &us));
  PetscCall(VecGetArrayRead(v, &vs));
  PetscCall(VecGetArray(out, &sum));
  for (size_t i = 0; i < count * sizeof(PetscScalar) / sizeof(double complex); i++)
    ((double complex *)sum)[i] +=
        factor * (((const double complex *)us)[i] * z + conj(((const double complex *)vs)[i] * z));
  PetscCall(VecRestoreArray(out, &sum));
  PetscCall(VecRestoreArrayRead(u, &us));
  PetscCall(VecRestoreArrayRead(v, &vs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Real time must carry ψ ± ε δψ(0) to e^(−iμt) (ψ ± ε δψ(t)). */
static PetscErrorCode CheckMotion(NLS nls, Vec psi, PetscInt index, const char name[])
{
  PetscFunctionBegin;
  const PetscReal epsilon = 1e-4, time = 0.4;
  Vec *w;
  TS ts;
  NLSObservables o;
  double complex omega;
  PetscCall(VecDuplicateVecs(psi, 5, &w));
  const Vec u = w[2], v = w[3], expected = w[4];
  PetscCall(NLSComputeObservables(nls, psi, &o));
  PetscCall(NLSGetMode(nls, index, NULL, u, v));
  PetscCall(GetFrequency(nls, index, &omega));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(TSSplitStepSetOrder(ts, 4));
  PetscCall(TSSetTimeStep(ts, 0.02));
  PetscCall(TSSetMaxTime(ts, time));
  for (int i = 0; i < 2; i++) {
    PetscCall(VecCopy(psi, w[i]));
    PetscCall(AddMode(w[i], i ? -epsilon : epsilon, u, v, 1));
    PetscCall(TSSetTime(ts, 0));
    PetscCall(NLSEvolve(nls, w[i]));
  }
  PetscCall(VecAXPY(w[0], -1, w[1]));
  PetscCall(VecZeroEntries(w[1]));
  PetscCall(VecZeroEntries(expected));
  PetscCall(AddMode(w[1], 2 * epsilon, u, v, cexp(-I * omega * time)));
  PetscCall(VecZeroEntries(v));
  PetscCall(AddMode(expected, 1, w[1], v, cexp(-I * o.mu * time)));
  PetscCall(CheckClose(w[0], expected, 1e-4, "%s moves as its frequency %.6f%+.6fi says", name,
                       creal(omega), cimag(omega)));
  PetscCall(VecDestroyVecs(5, &w));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRotatingKohn(void)
{
  PetscFunctionBegin;
  const PetscReal x = 1, y = 1.44, turn = 0.16; /* the squares of the frequencies */
  const PetscReal mean = (x + y) / 2 + turn, split = sqrt(PetscSqr(x - y) / 4 + 2 * turn * (x + y));
  NLS nls;
  Vec psi;
  EPS eps;
  PetscInt found;
  PetscReal error, nearest[2] = {1, 1};
  PetscCall(CreateProblem(&(Problem){{36, 33}, {7, 6.3}, {1, 1.2}, .contact = 12}, &nls, &psi));
  PetscCall(NLSSetRotation(nls, 0.4));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(NLSSolveModes(nls, psi, 5));
  for (PetscInt i = 0; i < 5; i++) {
    double complex omega;
    PetscCall(GetFrequency(nls, i, &omega));
    for (int k = 0; k < 2; k++)
      nearest[k] = fmin(nearest[k], cabs(omega - sqrt(mean + (k ? split : -split))));
  }
  PetscCall(CheckBelow(nearest[0] + nearest[1], 1e-7, "Kohn's frequencies in a rotating trap"));
  PetscCall(NLSGetKohnError(nls, &found, &error));
  PetscCall(CheckTrue(found == 2 && error < 1e-7, "both are recognised"));
  PetscCall(CheckWarning(nls, NULL, "a rotating gas"));
  PetscCall(CheckMotion(nls, psi, 1, "a complex mode"));
  PetscCall(NLSGetEPS(nls, &eps));
  PetscCall(EPSSetType(eps, EPSGD));
  PetscCall(CheckRefused(NLSSolveModes(nls, psi, 1), "type gd needs a real state"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestCoarseKohn(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscInt found;
  PetscReal error, omega;
  PetscCall(CreateProblem(&(Problem){{24}, {7}, {1}, .contact = -3}, &nls, &psi));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(NLSSolveModes(nls, psi, 2));
  PetscCall(NLSGetMode(nls, 0, &omega, NULL, NULL));
  PetscCall(NLSGetKohnError(nls, &found, &error));
  PetscCall(
      CheckTrue(found == 1 && error == fabs(omega - 1), "a coarse grid's error of %.1e", error));
  PetscCall(CheckWarning(nls, "Kohn's mode along x", "a coarse grid"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeUniform(NLS nls, Vec *psi)
{
  PetscFunctionBegin;
  Mat A;
  NLSObservables o;
  PetscCall(NLSGetOperator(nls, &A));
  PetscCall(MatFreeSpaceSetBoundary(A, PERIODIC));
  PetscCall(VecDestroy(psi));
  PetscCall(NLSCreateWaveFunction(nls, psi));
  PetscCall(VecZeroEntries(*psi));
  PetscInt block;
  PetscCall(VecGetBlockSize(*psi, &block));
  for (PetscInt i = 0; i < block; i += PetscDefined(USE_COMPLEX) ? 1 : 2)
    PetscCall(VecStrideSet(*psi, i, 1));
  PetscCall(NLSComputeObservables(nls, *psi, &o));
  PetscCall(VecScale(*psi, 1 / sqrt(o.mass)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a ring, two equal halves have ω² = ε(ε + n(β₁₁ ± β₁₂)), with the total density n. They
   separate if β₁₂ is the larger. */
static PetscErrorCode TestUniformMixture(PetscReal between, const char warning[])
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  double complex exact[6];
  PetscCall(CreateProblem(&(Problem){{24}, .half_width = {PETSC_PI}}, &nls, &psi));
  PetscCall(NLSSetComponents(nls, 2));
  PetscCall(NLSSetContactMatrix(nls, (PetscReal[]){20, between, 20}));
  PetscCall(MakeUniform(nls, &psi));
  for (int i = 0; i < 6; i++) {
    const PetscReal energy = i / 2 == (warning ? 1 : 2) ? 2 : 0.5;
    const PetscReal sign = i / 2 == (warning ? 2 : 1) ? 1 : -1;
    exact[i] = csqrt(energy * (energy + (20 + sign * between) / (2 * PETSC_PI)));
  }
  PetscCall(CheckSpectrum(nls, psi, 6, exact, "a uniform mixture"));
  PetscCall(CheckWarning(nls, warning, "a uniform mixture"));
  PetscCall(CheckMotion(nls, psi, 0, "its first mode"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Dipoles across a plane of thickness l have Û = (2 − 3√π q e^(q²) erfc q)/(√(2π) l), with
   q = kl/√2. The four longest waves of the square have k = 1, and the next four √2. */
static PetscErrorCode TestDipolarPlane(void)
{
  PetscFunctionBegin;
  const PetscReal thickness = 0.8, density = 1 / PetscSqr(2 * PETSC_PI);
  NLS nls;
  Vec psi;
  Mat A;
  double complex exact[8];
  PetscCall(CreateProblem(
      &(Problem){
          {12, 15}, {PETSC_PI, PETSC_PI}, .contact = 10, .nonlocal = 40, .kernel = "dipolar"},
      &nls, &psi));
  PetscCall(NLSGetOperator(nls, &A));
  PetscCall(MatFreeSpaceSetConfinement(A, &thickness));
  PetscCall(MakeUniform(nls, &psi));
  for (int i = 0; i < 8; i++) {
    const PetscReal energy = i < 4 ? 0.5 : 1, q = sqrt(energy) * thickness;
    const PetscReal symbol =
        (2 - 3 * sqrt(PETSC_PI) * q * exp(q * q) * erfc(q)) / (sqrt(2 * PETSC_PI) * thickness);
    exact[i] = sqrt(energy * (energy + 2 * density * (10 + 40 * symbol)));
  }
  PetscCall(CheckSpectrum(nls, psi, 8, exact, "a dipolar plane"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex Current(const PetscReal x[3])
{
  return cexp(2 * I * x[0]) / sqrt(2 * PETSC_PI);
}

/* A gas that flows round a ring at speed 2 has ω = 2k + √(ε(ε + 2βn)). Repulsive, it has negative
   frequencies. Attractive, its longest waves grow as they travel. */
static PetscErrorCode TestCurrent(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  PetscCall(CreateProblem(&(Problem){{32}, {PETSC_PI}, .contact = PETSC_PI}, &nls, &psi));
  PetscCall(MakeUniform(nls, &psi));
  PetscCall(Sample(nls, Current, psi));
  const double complex slow[] = {sqrt(6) - 4, sqrt(0.75) - 2, sqrt(24.75) - 6, sqrt(72) - 8};
  PetscCall(CheckSpectrum(nls, psi, 4, slow, "a current"));
  PetscCall(CheckWarning(nls, "no minimum", "a current"));
  PetscCall(CheckMotion(nls, psi, 0, "a mode of negative energy"));
  PetscCall(NLSSetContact(nls, -PETSC_PI));
  const double complex growing[] = {2 + 0.5 * I, 2 - 0.5 * I, sqrt(2) - 4, sqrt(15.75) - 6};
  PetscCall(CheckSpectrum(nls, psi, 4, growing, "an attractive current"));
  PetscCall(CheckWarning(nls, "is unstable", "an attractive current"));
  PetscCall(CheckMotion(nls, psi, 0, "a growing wave"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex Vortex(const PetscReal x[3])
{
  return (x[0] + I * x[1]) * exp(-0.4 * (x[0] * x[0] + x[1] * x[1]));
}

/* A central vortex is stationary at any rotation Ω, which only moves each frequency by a whole
   multiple of Ω. At rest it would lower the energy by leaving. */
static PetscErrorCode TestVortex(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  double complex turning, omega[4];
  PetscCall(CreateProblem(&(Problem){{50, 50}, {6.2, 6.2}, {1, 1}, .contact = 10}, &nls, &psi));
  PetscCall(NLSSetRotation(nls, 0.8));
  PetscCall(Sample(nls, Vortex, psi));
  PetscCall(NLSSetInitialGuessNonzero(nls, PETSC_TRUE));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(NLSSolveModes(nls, psi, 1));
  PetscCall(GetFrequency(nls, 0, &turning));
  PetscCall(NLSSetRotation(nls, 0));
  PetscCall(NLSSolveModes(nls, psi, 4));
  for (int i = 0; i < 4; i++) PetscCall(GetFrequency(nls, i, &omega[i]));
  PetscCall(CheckBelow(cabs(omega[0] - turning + 0.8) + cabs(omega[2] - 1) + cabs(omega[3] - 1),
                       1e-6, "a vortex at rest has its negative mode and Kohn's"));
  PetscCall(CheckMotion(nls, psi, 1, "the quadrupole between them"));
  PetscCall(CheckWarning(nls, "no minimum", "a vortex at rest"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex Excited(const PetscReal x[3])
{
  return x[0] * exp(-0.5 * x[0] * x[0]);
}

static double complex FarWells(const PetscReal x[3])
{
  return 0.5 * PetscSqr(fabs(x[0]) - 8);
}

static double complex Box(const PetscReal x[3])
{
  return fabs(x[0]) > 7 ? 1e20 : 0.5 * x[0] * x[0];
}

static PetscErrorCode TestOscillators(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  double complex omega[3];
  PetscCall(CreateProblem(&(Problem){{128}, {16}, .trap = {1}}, &nls, &psi));
  PetscCall(Sample(nls, Excited, psi));
  PetscCall(CheckSpectrum(nls, psi, 3, (double complex[]){-1, 1, 2}, "a state with a node"));
  PetscCall(NLSSetContact(nls, 2));
  PetscCall(SetPotential(nls, Box));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(CheckSpectrum(nls, psi, 1, (double complex[]){1}, "Kohn's mode between far walls"));
  PetscCall(SetPotential(nls, FarWells));
  PetscCall(NLSSolve(nls, psi));
  PetscCall(NLSSolveModes(nls, psi, 3));
  for (int i = 0; i < 3; i++) PetscCall(GetFrequency(nls, i, &omega[i]));
  PetscCall(CheckBelow(cabs(omega[0]), 1e-4, "wells that exchange no atoms have a zero frequency"));
  PetscCall(CheckBelow(cabs(omega[1] - 1) + cabs(omega[2] - 1), 1e-6, "and Kohn's mode twice"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After each of a seeded sequence of changes, the modes must be those of a new NLS. */
static PetscErrorCode TestSequences(void)
{
  PetscFunctionBegin;
  static const EPSType types[] = {EPSBOGOLIUBOV, EPSLOBPCG, EPSGD, EPSKRYLOVSCHUR, EPSLAPACK};
  Problem problem = {{48}, {8}, {1}, 5, .nonlocal = -1};
  EPSType type = types[0], found;
  NLS nls;
  Vec psi;
  EPS eps;
  unsigned seed = 3;
  PetscCall(CreateProblem(&problem, &nls, &psi));
  PetscCall(NLSGetEPS(nls, &eps));
  for (int round = 0; round < 12; round++) {
    seed = 1664525 * seed + 1013904223;
    const unsigned draw = seed >> 16, count = 1 + draw / 16 % 3;
    if (draw % 4 == 0) PetscCall(NLSSetContact(nls, problem.contact = draw / 4 % 9));
    /* SLEPc's gd leaks its work space unless it is reset before a change of type. */
    if (draw % 4 == 1 || (round % 2 && !strcmp(type, EPSGD))) PetscCall(EPSReset(eps));
    if (round % 2) PetscCall(EPSSetType(eps, type = types[(round / 2 + 1) % 5]));
    problem.trap[0] = 1 + 0.1 * (draw % 3);
    PetscCall(NLSSetTrap(nls, problem.trap));
    NLS fresh;
    Vec state;
    double complex exact[3];
    PetscCall(CreateProblem(&problem, &fresh, &state));
    PetscCall(NLSSolve(fresh, state));
    PetscCall(NLSSolveModes(fresh, state, count));
    for (unsigned i = 0; i < count; i++) PetscCall(GetFrequency(fresh, i, &exact[i]));
    PetscCall(CheckSpectrum(nls, state, count, exact, type));
    PetscCall(EPSGetType(eps, &found));
    PetscCall(CheckTrue(!strcmp(found, type), "the type is kept"));
    PetscCall(DestroyProblem(&fresh, &state));
  }
  PetscCall(NLSSolve(nls, psi));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_LARGEST_REAL));
  PetscCall(CheckRefused(NLSSolveModes(nls, psi, 2), "smallest real"));
  PetscCall(CheckRefused(NLSSolveModes(NULL, psi, 2), "NULL"));
  PetscCall(CheckRefused(NLSSolveModes(nls, (Vec)eps, 2), "wrong class"));
  PetscCall(CheckRefused(NLSGetEPS((NLS)psi, &eps), "wrong class"));
  PetscCall(CheckRefused(NLSGetMode(NULL, 0, NULL, NULL, NULL), "NULL"));
  PetscCall(CheckRefused(NLSGetModeGrowthRate((NLS)eps, 0, NULL), "wrong class"));
  PetscCall(CheckRefused(NLSGetKohnError(NULL, NULL, NULL), "NULL"));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(TestRotatingKohn());
  PetscCall(TestCoarseKohn());
  PetscCall(TestUniformMixture(4, NULL));
  PetscCall(TestUniformMixture(26, "is unstable"));
  PetscCall(TestDipolarPlane());
  PetscCall(TestCurrent());
  PetscCall(TestVortex());
  PetscCall(TestOscillators());
  PetscCall(TestSequences());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
