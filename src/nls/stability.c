/* Tells a minimum of the energy from a saddle, such as the symmetric state of an attractive gas in
   a double well: a descent that starts symmetric stays so, and cannot see the difference.

   Conjugate gradients on L₊x = b cannot shrink the part of b along a negative eigenvector without
   meeting a direction of negative curvature. So if they solve for a random b, L₊ is positive. */
#include "nls/nlsimpl.h"

enum { RESIDUAL, DIRECTION, IMAGE, WEIGHT, FIELDS };
enum { MOST_ITERATIONS = 500 };
static const PetscReal REDUCTION = 1e-5;

typedef struct {
  FsNLSConstraints constraints;
  FsNLSPreconditioner pc;
  PetscReal *fields[FIELDS];
} Search;

static PetscErrorCode Constrain(NLS nls, const Search *search, PetscReal field[])
{
  return FsNLSProject(nls, search->constraints.count, search->constraints.field, field);
}

/* On success the direction is fields[DIRECTION]. */
static PetscErrorCode FindNegativeCurvature(NLS nls, const Search *search, PetscBool *found)
{
  PetscFunctionBegin;
  PetscReal *r = search->fields[RESIDUAL], *p = search->fields[DIRECTION];
  PetscReal *image = search->fields[IMAGE], first = 0, previous = 0;
  /* Curvature within the error of the state, as along a ring of minima, counts as none. */
  const PetscReal allowance = 1e-6 * nls->state.alpha + 10 * nls->state.norm;

  /* Smoothing the noise gives the few low eigenvectors a larger share of it. */
  FsNLSNoise(nls, 0, r);
  PetscCall(FsNLSPrecondition(nls, &search->pc, r, r));
  *found = PETSC_FALSE;
  for (PetscInt it = 0; it < MOST_ITERATIONS && !*found; it++) {
    PetscReal r_z, curvature;
    PetscCall(Constrain(nls, search, r));
    PetscCall(FsNLSPrecondition(nls, &search->pc, r, image));
    PetscCall(FsNLSDot(nls, r, image, &r_z));
    if (it == 0) first = r_z;
    if (!(r_z > PetscSqr(REDUCTION) * first)) break;
    FsNLSCombine(nls, 1, image, it ? r_z / previous : 0, p, p);
    previous = r_z;
    PetscCall(Constrain(nls, search, p));
    PetscCall(FsNLSHessian(nls, FS_NLS_AMPLITUDE, p, image));
    FsNLSCombine(nls, 1, image, allowance, p, image);
    PetscCall(FsNLSDot(nls, p, image, &curvature));
    if (curvature < 0) *found = PETSC_TRUE;
    else FsNLSCombine(nls, 1, r, -r_z / curvature, image, r);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. If the stationary state is a saddle, moves it downhill and says so. */
PetscErrorCode FsNLSLeaveSaddle(NLS nls, PetscBool *left)
{
  PetscFunctionBegin;
  Search search;
  PetscCall(PetscLogEventBegin(fs_nls_events.stability, nls, 0, 0, 0));
  PetscCall(FsNLSCreateConstraints(nls, &search.constraints));
  PetscCall(FsNLSAllocate(nls, FIELDS, search.fields));
  search.pc.weight = search.fields[WEIGHT];
  FsNLSSetPreconditioner(nls, FS_NLS_AMPLITUDE, 0, &search.pc);
  PetscCall(FindNegativeCurvature(nls, &search, left));
  if (*left) {
    PetscCall(PetscInfo(nls, "Leaving a saddle of energy %.12g\n", nls->state.energy));
    PetscCall(FsNLSDescend(nls, search.fields[DIRECTION], 1e-3));
  }
  PetscCall(FsNLSFree(FIELDS, search.fields));
  PetscCall(FsNLSFree(search.constraints.count, search.constraints.field));
  PetscCall(PetscLogEventEnd(fs_nls_events.stability, nls, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
