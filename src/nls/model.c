/* The equation: its parameters, the external potential, and whether its energy is convex. */
#include "nls/nlsimpl.h"

#include <string.h>

static PetscErrorCode SetParameter(NLS nls, const char name[], PetscReal value, PetscReal *stored)
{
  PetscFunctionBegin;
  PetscCheck(isfinite(value), FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "The %s must be finite, not %g", name, value);
  if (value != *stored) PetscCall(PetscObjectStateIncrease((PetscObject)nls));
  *stored = value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetContact(NLS nls, PetscReal beta)
{
  return SetParameter(nls, "contact strength", beta, &nls->contact);
}

PetscErrorCode NLSGetContact(NLS nls, PetscReal *beta)
{
  *beta = nls->contact;
  return PETSC_SUCCESS;
}

PetscErrorCode NLSSetNonlocal(NLS nls, PetscReal lambda)
{
  return SetParameter(nls, "nonlocal strength", lambda, &nls->nonlocal);
}

PetscErrorCode NLSGetNonlocal(NLS nls, PetscReal *lambda)
{
  *lambda = nls->nonlocal;
  return PETSC_SUCCESS;
}

PetscErrorCode NLSSetLHY(NLS nls, PetscReal gamma)
{
  return SetParameter(nls, "Lee-Huang-Yang strength", gamma, &nls->lhy);
}

PetscErrorCode NLSGetLHY(NLS nls, PetscReal *gamma)
{
  *gamma = nls->lhy;
  return PETSC_SUCCESS;
}

PetscErrorCode NLSSetTrap(NLS nls, const PetscReal frequency[])
{
  PetscFunctionBegin;
  PetscCall(FsNLSRequireDM(nls));
  for (PetscInt a = 0; a < nls->grid.dim; a++)
    PetscCheck(isfinite(frequency[a]) && frequency[a] >= 0, FsNLSComm(nls),
               PETSC_ERR_ARG_OUTOFRANGE, "A trap frequency must be finite and at least 0, not %g",
               frequency[a]);
  for (PetscInt a = 0; a < nls->grid.dim; a++) {
    if (frequency[a] != nls->trap[a]) nls->external_valid = PETSC_FALSE;
    nls->trap[a] = frequency[a];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetTrap(NLS nls, PetscReal frequency[])
{
  PetscFunctionBegin;
  PetscCall(FsNLSRequireDM(nls));
  for (PetscInt a = 0; a < nls->grid.dim; a++) frequency[a] = nls->trap[a];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSSetPotential(NLS nls, Vec potential)
{
  PetscFunctionBegin;
  PetscCall(FsNLSRequireDM(nls));
  if (potential) PetscCall(FsGridCheckVector(&nls->grid, potential, "potential"));
  PetscCall(PetscObjectReference((PetscObject)potential));
  PetscCall(VecDestroy(&nls->potential));
  nls->potential = potential;
  nls->external_valid = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSGetPotential(NLS nls, Vec *potential)
{
  *potential = nls->potential;
  return PETSC_SUCCESS;
}

static void SampleTrap(NLS nls)
{
  const FsGrid *grid = &nls->grid;
  PetscReal *external = nls->external;
  for (PetscInt k = 0; k < grid->owned.count[2]; k++) {
    for (PetscInt j = 0; j < grid->owned.count[1]; j++) {
      const PetscReal y = nls->trap[1] * FsNLSCoordinate(grid, 1, j);
      const PetscReal z = nls->trap[2] * FsNLSCoordinate(grid, 2, k);
      for (PetscInt i = 0; i < grid->owned.count[0]; i++) {
        const PetscReal x = nls->trap[0] * FsNLSCoordinate(grid, 0, i);
        *external++ = 0.5 * (x * x + y * y + z * z);
      }
    }
  }
}

static PetscErrorCode ReadPotential(NLS nls)
{
  PetscFunctionBegin;
  const PetscScalar *values;
  int valid = 1;
  PetscCall(VecGetArrayRead(nls->potential, &values));
  for (size_t i = 0; i < nls->nodes; i++) {
    nls->external[i] = PetscRealPart(values[i]);
    valid &= isfinite(nls->external[i]) && PetscImaginaryPart(values[i]) == 0;
  }
  PetscCall(VecRestoreArrayRead(nls->potential, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &valid, 1, MPI_INT, MPI_MIN, FsNLSComm(nls)));
  PetscCheck(valid, FsNLSComm(nls), PETSC_ERR_ARG_OUTOFRANGE,
             "The external potential must be real and finite at every node");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Brings V up to date, and counts a change to it or to the operator as one to the NLS.
 */
PetscErrorCode FsNLSUpdateModel(NLS nls)
{
  PetscFunctionBegin;
  PetscObjectState state;
  PetscCall(PetscObjectStateGet((PetscObject)nls->convolution, &state));
  if (state != nls->convolution_state) PetscCall(PetscObjectStateIncrease((PetscObject)nls));
  nls->convolution_state = state;
  if (nls->potential) {
    PetscCall(PetscObjectStateGet((PetscObject)nls->potential, &state));
    if (state != nls->potential_state) nls->external_valid = PETSC_FALSE;
    nls->potential_state = state;
  }
  if (nls->external_valid) PetscFunctionReturn(PETSC_SUCCESS);
  if (nls->potential) PetscCall(ReadPotential(nls));
  else SampleTrap(nls);
  nls->external_valid = PETSC_TRUE;
  PetscCall(PetscObjectStateIncrease((PetscObject)nls));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A lower bound on λÛ(k) for k ≠ 0, or −∞ if none is known. */
static PetscErrorCode LeastSymbol(NLS nls, PetscReal *least)
{
  PetscFunctionBegin;
  static const char *const positive[] = {"poisson", "coulomb", "yukawa", "riesz"};
  FreeSpaceKernel kernel;
  PetscCall(MatFreeSpaceGetKernel(nls->convolution, &kernel));
  *least = nls->nonlocal == 0 ? 0 : -INFINITY;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(positive); i++)
    if (nls->nonlocal > 0 && !strcmp(kernel, positive[i])) *least = 0;
  if (!strcmp(kernel, FREESPACE_KERNEL_DIPOLAR)) {
    /* −m·n + 3(m·k)(n·k)/k² lies within 3/2 of m·n/2. */
    PetscReal n[3], m[3];
    PetscCall(MatFreeSpaceGetDipole(nls->convolution, n));
    PetscCall(MatFreeSpaceGetDipole2(nls->convolution, m));
    *least =
        0.5 * nls->nonlocal * (n[0] * m[0] + n[1] * m[1] + n[2] * m[2]) - 1.5 * fabs(nls->nonlocal);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If no wavenumber attracts, the energy is convex in the density. Then nothing collapses, and a
   stationary state without nodes is the one ground state. */
PetscErrorCode FsNLSIsConvex(NLS nls, PetscBool *convex)
{
  PetscFunctionBegin;
  PetscReal least = 0;
  PetscCall(LeastSymbol(nls, &least));
  *convex = (PetscBool)(nls->lhy >= 0 && nls->contact + least >= 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}
