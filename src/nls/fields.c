/* Arithmetic on real fields, and their convolution. Whatever returns an error code is collective.
 */
#include "nls/nlsimpl.h"

#include <stdint.h>

PetscErrorCode FsNLSAllocate(NLS nls, PetscInt count, PetscReal *fields[])
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) PetscCall(FsAllocate(nls->nodes, &fields[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSFree(PetscInt count, PetscReal *fields[])
{
  PetscFunctionBegin;
  for (PetscInt i = 0; i < count; i++) PetscCall(FsFree(&fields[i]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns sums over the owned nodes into integrals. */
PetscErrorCode FsNLSIntegrate(NLS nls, PetscInt count, PetscReal sums[])
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, (int)count, MPIU_REAL, MPI_SUM, FsNLSComm(nls)));
  for (PetscInt i = 0; i < count; i++) sums[i] *= FsGridCellVolume(&nls->grid);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSDot(NLS nls, const PetscReal a[], const PetscReal b[], PetscReal *dot)
{
  PetscReal sum = 0;
  FS_NODE_LOOP(nls, reduction(+ : sum))
  for (size_t i = 0; i < nls->nodes; i++) sum += a[i] * b[i];
  *dot = sum;
  return FsNLSIntegrate(nls, 1, dot);
}

/* out = a x + b y; `out` may be either. */
void FsNLSCombine(NLS nls, PetscReal a, const PetscReal x[], PetscReal b, const PetscReal y[],
                  PetscReal out[])
{
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++) out[i] = a * x[i] + b * y[i];
}

void FsNLSPointwise(NLS nls, const PetscReal a[], const PetscReal b[], PetscReal out[])
{
  FS_NODE_LOOP(nls, )
  for (size_t i = 0; i < nls->nodes; i++) out[i] = a[i] * b[i];
}

/* out = (x − origin) in, along one axis. */
void FsNLSTimesCoordinate(NLS nls, PetscInt axis, PetscReal origin, const PetscReal in[],
                          PetscReal out[])
{
  const PetscInt *count = nls->grid.owned.count;
  PetscInt at[3];
  for (at[2] = 0; at[2] < count[2]; at[2]++)
    for (at[1] = 0; at[1] < count[1]; at[1]++)
      for (at[0] = 0; at[0] < count[0]; at[0]++)
        *out++ = (FsNLSCoordinate(&nls->grid, axis, at[axis]) - origin) * *in++;
}

/* Removes the components along orthonormal fields. */
PetscErrorCode FsNLSProject(NLS nls, PetscInt count, PetscReal *const basis[], PetscReal field[])
{
  PetscFunctionBegin;
  for (PetscInt b = 0; b < count; b++) {
    PetscReal component;
    PetscCall(FsNLSDot(nls, basis[b], field, &component));
    FsNLSCombine(nls, 1, field, -component, basis[b], field);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Uniform in (−½, ½), as a hash of the node and the seed, so that it does not depend on the ranks.
 */
void FsNLSNoise(NLS nls, PetscInt seed, PetscReal out[])
{
  const FsBox *box = &nls->grid.owned;
  const PetscInt *size = nls->grid.size;
  for (PetscInt k = box->start[2]; k < box->start[2] + box->count[2]; k++) {
    for (PetscInt j = box->start[1]; j < box->start[1] + box->count[1]; j++) {
      const uint64_t row = (((uint64_t)seed * size[2] + k) * size[1] + j) * size[0];
      for (PetscInt i = box->start[0]; i < box->start[0] + box->count[0]; i++) {
        uint64_t bits = row + i + 1;
        for (int round = 0; round < 3; round++) {
          bits *= UINT64_C(0x9E3779B97F4A7C15); /* 2⁶⁴ over the golden ratio */
          bits ^= bits >> 29;
        }
        *out++ = (PetscReal)(bits >> 11) * 0x1p-53 - 0.5;
      }
    }
  }
}

/* field = U∗density, or zero while λ is, so that a local equation never sets the operator up. */
PetscErrorCode FsNLSConvolve(NLS nls, const PetscReal density[], PetscReal field[])
{
  PetscFunctionBegin;
  if (nls->nonlocal == 0) {
    PetscCall(PetscArrayzero(field, nls->nodes));
  } else if (FS_SCALAR_REALS == 2) {
    PetscCall(FsNLSWrite(nls, density, nls->source));
    PetscCall(MatMult(nls->convolution, nls->source, nls->result));
    PetscCall(FsNLSReadPart(nls, nls->result, 0, field));
  } else {
    PetscCall(VecPlaceArray(nls->source, (const PetscScalar *)density));
    PetscCall(VecPlaceArray(nls->result, (const PetscScalar *)field));
    const PetscErrorCode status = MatMult(nls->convolution, nls->source, nls->result);
    PetscCall(VecResetArray(nls->source));
    PetscCall(VecResetArray(nls->result));
    PetscCall(status);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
