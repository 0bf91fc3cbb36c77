#include "transform/distribute/alltoall.h"

PetscErrorCode FsAllToAllCreate(MPI_Comm comm, const size_t sent[], PetscSF *sf)
{
  PetscFunctionBegin;
  PetscMPIInt size;
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscInt(*out)[2], (*in)[2]; /* the first unit of a run on its sender, and its length */
  PetscCall(PetscMalloc2(size, &out, size, &in));
  PetscInt roots = 0, leaves = 0;
  for (PetscMPIInt r = 0; r < size; r++) {
    out[r][0] = roots;
    out[r][1] = (PetscInt)(sent[r] / 2);
    roots += out[r][1];
  }
  PetscCallMPI(MPI_Alltoall(out, 2, MPIU_INT, in, 2, MPIU_INT, comm));
  for (PetscMPIInt r = 0; r < size; r++) leaves += in[r][1];

  PetscSFNode *remote;
  PetscCall(PetscMalloc1(leaves, &remote));
  for (PetscInt r = 0, leaf = 0; r < size; r++)
    for (PetscInt i = 0; i < in[r][1]; i++)
      remote[leaf++] = (PetscSFNode){.rank = r, .index = in[r][0] + i};
  PetscCall(PetscFree2(out, in));

  PetscCall(PetscSFCreate(comm, sf));
  PetscCall(PetscSFSetType(*sf, PETSCSFBASIC));
  PetscCall(
      PetscSFSetGraph(*sf, roots, leaves, NULL, PETSC_OWN_POINTER, remote, PETSC_OWN_POINTER));
  PetscCall(PetscSFSetUp(*sf));
  PetscFunctionReturn(PETSC_SUCCESS);
}
