/* The object: options, prefixes, getters, observables of a known field, and refused input. */
// test: ranks=1,2 quick -a_nls_trap 1,2 -a_nls_contact 3 -a_nls_nonlocal 4 -a_nls_lhy 5
#include "problem.h"

static const TestGrid PLANE = {2, {40, 33}, .spacing = {0.35, 0.3}};

static PetscErrorCode Count(PETSC_UNUSED NLS nls, PETSC_UNUSED PetscInt iteration,
                            PETSC_UNUSED PetscReal energy, PETSC_UNUSED PetscReal residual,
                            void *calls)
{
  ++*(PetscInt *)calls;
  return PETSC_SUCCESS;
}

static PetscErrorCode TestOptions(DM da)
{
  PetscFunctionBegin;
  NLS nls;
  Vec real;
  Mat A;
  SNES snes;
  KSP ksp;
  PetscCall(PetscOptionsInsertString(NULL, "-a_nls_type snes -a_nls_tol 1e-8 -a_nls_max_it 50 "
                                           "-a_mat_freespace_kernel yukawa -a_nls_ksp_type gmres"));
  PetscCall(NLSCreate(PETSC_COMM_WORLD, &nls));
  PetscCall(NLSSetOptionsPrefix(nls, "a_"));
  PetscCall(NLSSetFromOptions(nls));
  PetscCall(NLSSetDM(nls, da));

  PetscReal trap[2], beta, lambda, gamma, tol;
  PetscInt max_it, calls = 0, iterations;
  const char *type, *kernel;
  PetscCall(NLSGetTrap(nls, trap));
  PetscCall(NLSGetContact(nls, &beta));
  PetscCall(NLSGetNonlocal(nls, &lambda));
  PetscCall(NLSGetLHY(nls, &gamma));
  PetscCall(NLSGetTolerances(nls, &tol, &max_it));
  PetscCall(NLSGetType(nls, &type));
  PetscCall(NLSGetOperator(nls, &A));
  PetscCall(MatFreeSpaceGetKernel(A, &kernel));
  PetscCall(CheckTrue(trap[0] == 1 && trap[1] == 2 && beta == 3 && lambda == 4 && gamma == 5 &&
                          tol == 1e-8 && max_it == 50 && !strcmp(type, NLSSNES) &&
                          !strcmp(kernel, "yukawa"),
                      "options under a prefix"));

  PetscCall(DMCreateGlobalVector(da, &real));
  PetscCall(NLSSetMonitor(nls, Count, &calls));
  PetscCall(NLSSolve(nls, real));
  PetscCall(CheckReason(nls, NLS_CONVERGED_TOL, "into a vector of the DMDA"));
  PetscCall(NLSGetIterationNumber(nls, &iterations));
  PetscCall(CheckTrue(calls == iterations + 1, "the monitor sees every iteration"));
  PetscCall(NLSGetGroundStateSNES(nls, &snes));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetType(ksp, &type));
  PetscCall(CheckTrue(!strcmp(type, KSPGMRES), "options reach the inner solver"));
  PetscCall(NLSView(nls, NULL));

  PetscCall(NLSSetInitialGuessNonzero(nls, PETSC_TRUE));
  PetscCall(VecScale(real, -3));
  PetscCall(NLSSolve(nls, real));
  PetscCall(NLSGetIterationNumber(nls, &iterations));
  PetscCall(CheckTrue(iterations == 0, "a multiple of the solution needs no iteration"));
  PetscCall(DestroyProblem(&nls, &real));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static double complex Packet(const PetscReal x[3])
{
  const PetscReal square = PetscSqr(x[0] - 0.5) + x[1] * x[1] + PetscSqr(x[2] + 0.25);
  return pow(PETSC_PI, -0.75) * cexp(-0.5 * square + I * x[1]);
}

static PetscErrorCode TestObservables(void)
{
  PetscFunctionBegin;
  NLS nls;
  Vec psi;
  NLSObservables o;
  PetscCall(CreateProblem(&(Problem){{36, 35, 36}, {6.5, 6.5, 6.5}, {1, 2, 3}, 2, 3, .lhy = 4},
                          &nls, &psi));
  PetscCall(Sample(nls, Packet, psi));
  PetscCall(NLSComputeObservables(nls, psi, &o));
  const PetscReal kinetic = 0.75 + 0.5, trap = 0.5 * (0.75 + 4 * 0.5 + 9 * 0.5625);
  const PetscReal contact = pow(2 * PETSC_PI, -1.5), nonlocal = 1.5 * contact;
  const PetscReal lhy = 1.6 * pow(PETSC_PI, -2.25) * pow(2.5, -1.5);
  const PetscReal found[] = {o.mass, o.kinetic, o.trap,      o.contact,   o.nonlocal, o.lhy,
                             o.mu,   o.virial,  o.center[0], o.center[2], o.rms[2]};
  const PetscReal exact[] = {1,
                             kinetic,
                             trap,
                             contact,
                             nonlocal,
                             lhy,
                             kinetic + trap + 2 * (contact + nonlocal) + 2.5 * lhy,
                             2 * (kinetic - trap) + 3 * contact + nonlocal + 4.5 * lhy,
                             0.5,
                             -0.25,
                             sqrt(0.5)};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(exact); i++)
    PetscCall(CheckBelow(fabs(found[i] - exact[i]), 1e-10, "observable %zu of a packet", i));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusals(DM da)
{
  PetscFunctionBegin;
  NLS nls;
  DM wide, line;
  Vec psi, other, potential;
  TS ts;
  PetscCall(DMDACreateCompatibleDMDA(da, 3, &wide));
  PetscCall(CreateTestDM(&(TestGrid){1, {50}, .spacing = {1}}, &line));
  PetscCall(DMCreateGlobalVector(line, &other));
  PetscCall(NLSCreate(PETSC_COMM_WORLD, &nls));
  PetscCall(CheckRefused(NLSSolve(nls, other), "NLSSetDM"));
  PetscCall(CheckRefused(NLSSetDM(nls, wide), "dof 1"));
  PetscCall(NLSSetDM(nls, da));
  PetscCall(NLSCreateWaveFunction(nls, &psi));
  PetscCall(CheckRefused(NLSSetDM(nls, line), "has a grid already"));
  PetscCall(CheckRefused(NLSSolve(nls, other), "another layout"));
  PetscCall(CheckRefused(NLSSetPotential(nls, other), "another layout"));
  PetscCall(CheckRefused(NLSSetType(nls, "newton"), "pcg, ts, snes or eps"));
  PetscCall(CheckRefused(NLSSetContact(nls, NAN), "finite"));
  PetscCall(CheckRefused(NLSSetTrap(nls, (PetscReal[]){1, -1}), "at least 0"));
  PetscCall(CheckRefused(NLSSetTolerances(nls, 0, 10), "positive"));
  PetscCall(CheckRefused(NLSEvolve(nls, psi), "zero everywhere"));
  PetscCall(NLSSetInitialGuessNonzero(nls, PETSC_TRUE));
  PetscCall(CheckRefused(NLSSolve(nls, psi), "zero everywhere"));
  PetscCall(NLSGetTS(nls, &ts));
  PetscCall(CheckRefused(TSSplitStepSetOrder(ts, 3), "2 or 4"));
  PetscCall(TSSetTimeStep(ts, -0.1));
  PetscCall(CheckRefused(NLSEvolve(nls, psi), "must be positive"));
  PetscCall(DMCreateGlobalVector(da, &potential));

  PetscCall(VecSet(potential, INFINITY));
  PetscCall(NLSSetPotential(nls, potential));
  PetscCall(CheckRefused(NLSSolve(nls, psi), "real and finite"));
  PetscCall(VecDestroy(&potential));
  PetscCall(VecDestroy(&other));
  PetscCall(DMDestroy(&wide));
  PetscCall(DMDestroy(&line));
  PetscCall(DestroyProblem(&nls, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  DM da;
  PetscCall(CreateTestDM(&PLANE, &da));
  PetscCall(TestOptions(da));
  PetscCall(TestObservables());
  PetscCall(TestRefusals(da));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
