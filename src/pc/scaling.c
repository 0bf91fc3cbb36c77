#include "pc/scaling.h"

#include <stdint.h>

static size_t NodeCount(const FsProbe *probe)
{
  return FsBoxVolume(&probe->grid->owned);
}

static size_t Entry(const FsProbe *probe, size_t node)
{
  return node * probe->grid->dof + probe->component;
}

PetscErrorCode FsScaledMult(const FsScaledOperator *op)
{
  PetscFunctionBegin;
  if (op->right) PetscCall(VecPointwiseMult(op->x, op->x, op->right));
  PetscCall(MatMult(op->A, op->x, op->y));
  if (op->left) PetscCall(VecPointwiseMult(op->y, op->y, op->left));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For a mode u, (A u)/u at a node is its diagonal entry plus its couplings, whose sign the
   checkerboard reverses. The difference holds the couplings alone, free of any shift, and since u
   is zero on the boundary it is the same whether or not the boundary's columns were eliminated. */
PetscErrorCode FsMeasureStrength(const FsScaledOperator *op, const FsProbe *probe,
                                 PetscScalar strength[], PetscReal *contrast)
{
  PetscFunctionBegin;
  for (int checkered = 0; checkered < 2; checkered++) {
    const PetscReal amplitude[FS_PROBE_MODES] = {
        [FS_SMOOTH] = !checkered, [FS_CHECKERED] = checkered};
    const PetscScalar *x, *y;
    PetscCall(FsProbeFill(probe, amplitude, op->x));
    PetscCall(MatMult(op->A, op->x, op->y));
    PetscCall(VecGetArrayRead(op->x, &x));
    PetscCall(VecGetArrayRead(op->y, &y));
    for (size_t node = 0; node < NodeCount(probe); node++) {
      const PetscReal u = PetscRealPart(x[Entry(probe, node)]);
      PetscScalar value = u != 0 ? y[Entry(probe, node)] / u : 0;
      if (checkered) {
        value -= strength[node];
        if (PetscAbsScalar(value) <= FS_PROBE_TOLERANCE * PetscAbsScalar(strength[node])) value = 0;
      }
      strength[node] = value;
    }
    PetscCall(VecRestoreArrayRead(op->x, &x));
    PetscCall(VecRestoreArrayRead(op->y, &y));
  }

  PetscReal extreme[2] = {0, -PETSC_MAX_REAL}; /* the largest size, and minus the smallest */
  for (size_t node = 0; node < NodeCount(probe); node++) {
    const PetscReal size = PetscAbsScalar(strength[node]);
    if (size > extreme[0]) extreme[0] = size;
    if (size > 0 && -size > extreme[1]) extreme[1] = -size;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, extreme, 2, MPIU_REAL, MPI_MAX, probe->grid->comm));
  *contrast = extreme[0] / -extreme[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A number in [−½, ½) that depends on the node's place in the grid and not on its owner. */
static PetscReal Noise(const FsGrid *grid, size_t node, int seed)
{
  uint64_t hash = (uint64_t)seed + 1;
  for (int a = 0; a < 3; a++) {
    hash = (hash + grid->owned.start[a] + node % grid->owned.count[a]) * 0x9e3779b97f4a7c15U;
    hash = (hash ^ hash >> 29) * 0x9e3779b97f4a7c15U;
    hash ^= hash >> 32;
    node /= grid->owned.count[a];
  }
  return (PetscReal)(hash >> 11) * 0x1p-53 - 0.5;
}

/* Dividing by √|s| gives weak rows the same say as strong ones. */
static PetscReal TestValue(const FsProbe *probe, const PetscScalar strength[], size_t node,
                           int seed)
{
  const PetscReal size = PetscAbsScalar(strength[node]);
  return size > 0 ? Noise(probe->grid, node, seed) / sqrt(size) : 0;
}

/* Compares vᵀA u with uᵀA v for two noisy vectors. */
PetscErrorCode FsTestSymmetry(const FsScaledOperator *op, const FsProbe *probe,
                              const PetscScalar strength[], PetscBool *symmetric)
{
  PetscFunctionBegin;
  PetscScalar sum[3] = {0, 0, 0}; /* the two forms, and the squares of their terms */
  for (int seed = 0; seed < 2; seed++) {
    PetscScalar *x;
    const PetscScalar *y;
    PetscCall(VecZeroEntries(op->x));
    PetscCall(VecGetArray(op->x, &x));
    for (size_t node = 0; node < NodeCount(probe); node++)
      x[Entry(probe, node)] = TestValue(probe, strength, node, seed);
    PetscCall(VecRestoreArray(op->x, &x));
    PetscCall(MatMult(op->A, op->x, op->y));
    PetscCall(VecGetArrayRead(op->y, &y));
    for (size_t node = 0; node < NodeCount(probe); node++) {
      const PetscScalar term = TestValue(probe, strength, node, !seed) * y[Entry(probe, node)];
      sum[seed] += term;
      sum[2] += term * PetscConj(term);
    }
    PetscCall(VecRestoreArrayRead(op->y, &y));
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 3, MPIU_SCALAR, MPIU_SUM, probe->grid->comm));
  const PetscReal bound = FS_PROBE_TOLERANCE * sqrt(PetscRealPart(sum[2]));
  const PetscScalar difference = sum[0] - sum[1], hermitian = sum[0] - PetscConj(sum[1]);
  *symmetric = (PetscBool)(fmin(PetscAbsScalar(difference), PetscAbsScalar(hermitian)) <= bound);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateOnes(Vec like, Vec *ones)
{
  PetscFunctionBegin;
  if (*ones) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(like, ones));
  PetscCall(VecSet(*ones, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSetScaling(FsScaledOperator *op, const FsProbe *probe,
                            const PetscScalar strength[], PCFreeSpaceScaling scaling)
{
  PetscFunctionBegin;
  PetscScalar *left, *right = NULL;
  PetscCall(CreateOnes(op->x, &op->left));
  if (scaling == PC_FREESPACE_SCALING_SYMMETRIC) PetscCall(CreateOnes(op->x, &op->right));
  PetscCall(VecGetArray(op->left, &left));
  if (op->right) PetscCall(VecGetArray(op->right, &right));
  for (size_t node = 0; node < NodeCount(probe); node++) {
    const PetscReal size = PetscAbsScalar(strength[node]);
    const PetscReal kept = scaling == PC_FREESPACE_SCALING_ROWS   ? 1
                           : scaling == PC_FREESPACE_SCALING_NONE ? size
                                                                  : sqrt(size);
    left[Entry(probe, node)] = size > 0 ? kept / strength[node] : 0;
    if (right)
      right[Entry(probe, node)] = scaling != PC_FREESPACE_SCALING_SYMMETRIC ? 1
                                  : size > 0                                ? 1 / kept
                                                                            : 0;
  }
  if (op->right) PetscCall(VecRestoreArray(op->right, &right));
  PetscCall(VecRestoreArray(op->left, &left));
  PetscFunctionReturn(PETSC_SUCCESS);
}
