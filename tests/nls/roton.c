/* The roton instability of an infinite tube of ¹⁶⁴Dy: 2500 atoms/µm, a transverse trap of 150 Hz,
   and dipoles across the tube. The program DipGPE puts it at a scattering length of 92.32 Bohr
   radii. Lengths are in units of the trap's, 0.64113 µm. */
// test: ranks=1
#include "problem.h"

static const PetscReal BOHR = 5.29177211e-5 / 0.64113, DENSITY = 2500 * 0.64113, DIPOLAR = 130.8;

/* Re ∫₀¹ (1 − ε + 3εu²)^(5/2) du */
static PetscReal Q5(PetscReal epsilon)
{
  enum { POINTS = 2000 };
  PetscReal sum = 0;
  for (int i = 0; i < POINTS; i++)
    sum += pow(fmax(1 - epsilon + 3 * epsilon * PetscSqr((i + 0.5) / POINTS), 0), 2.5);
  return sum / POINTS;
}

/* One period of the tube, on the four nodes that its longest wave needs. */
static PetscErrorCode CreateTube(PetscReal scattering, PetscReal period, NLS *nls, Vec *psi)
{
  PetscFunctionBegin;
  const PetscReal atoms = DENSITY * period, a = scattering * BOHR;
  const Problem tube = {{30, 48, 4},
                        {4.6, 10, period / 2},
                        {1, 1, 0},
                        4 * PETSC_PI * atoms * a,
                        4 * PETSC_PI * atoms * DIPOLAR * BOHR,
                        128 * sqrt(PETSC_PI) / 3 * pow(atoms, 1.5) * pow(a, 2.5) *
                            Q5(DIPOLAR / scattering),
                        .kernel = "dipolar"};
  Mat A;
  PetscCall(CreateProblem(&tube, nls, psi));
  PetscCall(NLSGetOperator(*nls, &A));
  PetscCall(MatFreeSpaceSetDipole(A, (PetscReal[]){0, 1, 0}));
  PetscCall(MatFreeSpaceSetBoundary(A, (FreeSpaceBoundary[]){FREESPACE_BOUNDARY_FREE,
                                                             FREESPACE_BOUNDARY_FREE,
                                                             FREESPACE_BOUNDARY_PERIODIC}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ω² of the uniform tube's wave with this period. A short period is too short for a roton, and so
   gives the uniform state whether that is stable or not. */
static PetscErrorCode FindSquare(PetscReal scattering, PetscReal period, PetscReal *square)
{
  PetscFunctionBegin;
  NLS nls;
  Vec uniform, unused;
  PetscReal frequency = 0, growth = 0;
  PetscCall(CreateTube(scattering, 1, &nls, &uniform));
  PetscCall(NLSSolve(nls, uniform));
  PetscCall(NLSDestroy(&nls));
  PetscCall(CreateTube(scattering, period, &nls, &unused));
  PetscCall(NLSSolveModes(nls, uniform, 1));
  PetscCall(NLSGetMode(nls, 0, &frequency, NULL, NULL));
  PetscCall(NLSGetModeGrowthRate(nls, 0, &growth));
  PetscCall(CheckWarning(nls, growth > 0 ? "is unstable" : NULL, "the tube"));
  *square = frequency * frequency - growth * growth;
  PetscCall(VecDestroy(&uniform));
  PetscCall(DestroyProblem(&nls, &unused));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For three periods, the scattering length at which ω² vanishes; then the top of their parabola. */
static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscReal onset[3];
  for (int i = 0; i < 3; i++) {
    PetscReal below = 0, above = 0;
    PetscCall(FindSquare(92.1, 4.3 + 0.1 * i, &below));
    PetscCall(FindSquare(92.5, 4.3 + 0.1 * i, &above));
    PetscCall(CheckTrue(below < 0 && above > 0, "the wave turns unstable in between"));
    onset[i] = 92.1 + 0.4 * below / (below - above);
  }
  const PetscReal slope = (onset[2] - onset[0]) / 2, bend = onset[0] - 2 * onset[1] + onset[2];
  const PetscReal first = onset[1] - slope * slope / (2 * bend);
  PetscCall(CheckBelow(fabs(first - 92.32), 0.1, "the onset is at %.3f, with a period of %.3f",
                       first, 4.4 - 0.1 * slope / bend));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
