#include "grid/bare_dmda.h"

#include <petsc/private/dmdaimpl.h>

/* Shares the nodes of an axis out evenly unless `lengths` is set, and finds one rank's range. */
static PetscErrorCode FindRange(PetscInt size, PetscInt ranks, PetscInt position,
                                PetscInt *lengths[], PetscInt *start, PetscInt *end)
{
  PetscFunctionBegin;
  if (!*lengths) {
    PetscCall(PetscMalloc1(ranks, lengths));
    for (PetscInt r = 0; r < ranks; r++) (*lengths)[r] = size / ranks + (r < size % ranks);
  }
  *start = 0;
  for (PetscInt r = 0; r < position; r++) *start += (*lengths)[r];
  *end = *start + (*lengths)[position];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDMDASetUpBare(DM da)
{
  PetscFunctionBegin;
  DM_DA *d = da->data;
  MPI_Comm comm = PetscObjectComm((PetscObject)da);
  PetscMPIInt rank, ranks;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if (da->dim < 3) d->P = d->p = 1;
  if (da->dim < 2) d->N = d->n = 1;
  PetscCheck(d->m > 0 && d->n > 0 && d->p > 0 && d->m * d->n * d->p == ranks, comm,
             PETSC_ERR_ARG_WRONGSTATE, "The ranks on each axis must be set, and multiply to %d",
             ranks);
  PetscCall(FindRange(d->M, d->m, rank % d->m, &d->lx, &d->xs, &d->xe));
  PetscCall(FindRange(d->N, d->n, rank / d->m % d->n, &d->ly, &d->ys, &d->ye));
  PetscCall(FindRange(d->P, d->p, rank / (d->m * d->n), &d->lz, &d->zs, &d->ze));

  /* PETSc counts values, not nodes, along x. With no ghosts, their range is the owned one. */
  d->xs *= d->w, d->xe *= d->w;
  d->s = 0;
  d->Xs = d->xs, d->Ys = d->ys, d->Zs = d->zs;
  d->Xe = d->xe, d->Ye = d->ye, d->Ze = d->ze;
  d->Nlocal = d->nlocal = (d->xe - d->xs) * (d->ye - d->ys) * (d->ze - d->zs);
  PetscCall(PetscCalloc1(d->w + 1, &d->fieldname));
  PetscCall(PetscCalloc1(da->dim, &d->coordinatename));
  da->setupcalled = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
