static const char help[] = "Bound states of a well on the whole line, by SLEPc's EPS.\n";

/* −ψ″ − W ψ = −κ² ψ. With the Yukawa operator Y = (−d²/dx² + κ²)⁻¹ and u = √W ψ, this is

     √W Y √W u = u,

   so state n has the κ at which eigenvalue n of that symmetric operator is one. The box must hold
   the well, but not the states, however far their tails reach. The same works in 2D and 3D.

   The well W = l (l + 1) sech² x binds states with κ = l − n. */
#include <freespace.h>
#include <slepceps.h>

static const PetscReal L = 3.1;
enum { STATES = 4 };

static PetscErrorCode CreateOperator(DM da, Mat *A)
{
  PetscFunctionBeginUser;
  Vec coordinates, root;
  PetscScalar *values;
  PetscInt count;
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCall(DMCreateGlobalVector(da, &root));
  PetscCall(VecCopy(coordinates, root));
  PetscCall(VecGetLocalSize(root, &count));
  PetscCall(VecGetArray(root, &values));
  for (PetscInt i = 0; i < count; i++) values[i] = sqrt(L * (L + 1)) / PetscCoshScalar(values[i]);
  PetscCall(VecRestoreArray(root, &values));

  PetscCall(MatCreateFreeSpace(da, A));
  PetscCall(MatFreeSpaceSetKernel(*A, FREESPACE_KERNEL_YUKAWA));
  PetscCall(MatSetFromOptions(*A));
  PetscCall(MatDiagonalScale(*A, root, root));
  PetscCall(VecDestroy(&root));
  PetscFunctionReturn(0);
}

/* 1/(eigenvalue n) − 1, which rises with κ. */
static PetscErrorCode Mismatch(EPS eps, Mat A, PetscInt n, PetscReal kappa, PetscReal *mismatch)
{
  PetscFunctionBeginUser;
  PetscScalar eigenvalue;
  PetscCall(MatFreeSpaceSetScreening(A, kappa));
  PetscCall(EPSSetOperators(eps, A, NULL));
  PetscCall(EPSSolve(eps));
  PetscCall(EPSGetEigenvalue(eps, n, &eigenvalue, NULL));
  *mismatch = 1 / PetscRealPart(eigenvalue) - 1;
  PetscFunctionReturn(0);
}

/* The secant method, from above: no state lies below the bottom of the well. */
static PetscErrorCode FindState(EPS eps, Mat A, PetscInt n, PetscReal *kappa)
{
  PetscFunctionBeginUser;
  PetscReal previous = L + 1, before, mismatch = 1;
  *kappa = L + 0.5;
  PetscCall(Mismatch(eps, A, n, previous, &before));
  for (int step = 0; step < 30 && fabs(mismatch) > 1e-9; step++) {
    PetscCall(Mismatch(eps, A, n, *kappa, &mismatch));
    const PetscReal change = mismatch * (*kappa - previous) / (mismatch - before);
    previous = *kappa;
    before = mismatch;
    *kappa -= change;
  }
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscCall(SlepcInitialize(&argc, &argv, NULL, help));
  DM da;
  Mat A;
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, 256, 1, 0, NULL, &da));
  PetscCall(DMSetFromOptions(da));
  PetscCall(DMSetUp(da));
  PetscCall(DMDASetUniformCoordinates(da, -16, 16, 0, 0, 0, 0));
  PetscCall(CreateOperator(da, &A));

  EPS eps;
  PetscCall(EPSCreate(PETSC_COMM_WORLD, &eps));
  PetscCall(EPSSetProblemType(eps, EPS_HEP));
  PetscCall(EPSSetDimensions(eps, STATES, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(EPSSetFromOptions(eps));

  int wrong = 0;
  for (int n = 0; n < STATES; n++) {
    PetscReal kappa;
    PetscCall(FindState(eps, A, n, &kappa));
    const PetscReal energy = -kappa * kappa, error = fabs(energy + (L - n) * (L - n));
    PetscCall(
        PetscPrintf(PETSC_COMM_WORLD, "State %d: energy %.12f, error %.1e\n", n, energy, error));
    wrong |= !(error < 1e-10);
  }

  PetscCall(EPSDestroy(&eps));
  PetscCall(MatDestroy(&A));
  PetscCall(DMDestroy(&da));
  PetscCall(SlepcFinalize());
  return wrong;
}
