/* Whether the box holds a state and the grid resolves it. */
#include "nls/nlsimpl.h"

static const PetscReal WARNING_RATIO = 1e-4;

/* A state one cell wide has a flat spectrum, with a ratio near 1. */
static const PetscReal COLLAPSE_RATIO = 0.2;

/* Such a state has 0.7 of its kinetic energy in the highest third of the wavenumbers. */
static const PetscReal SPIKE_SHARE = 0.25;

PetscErrorCode FsNLSMeasure(NLS nls, FsFieldKind kind, const PetscReal psi[], FsResolution *found)
{
  PetscFunctionBegin;
  FsFourier *fourier;
  PetscCall(FsNLSGetFourier(nls, kind, &fourier));
  PetscCall(
      FsMeasureResolution(&nls->grid, fourier, kind, psi, kind == FS_FIELD_COMPLEX ? 2 : 1, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSHasCollapsed(NLS nls, const FsResolution *found, PetscBool *collapsed)
{
  PetscFunctionBegin;
  PetscBool convex;
  PetscCall(FsNLSIsConvex(nls, &convex));
  *collapsed = (PetscBool)(!convex && found->spectrum > COLLAPSE_RATIO);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSWarnResolution(NLS nls, const FsResolution *found)
{
  PetscFunctionBegin;
  if (found->face > WARNING_RATIO)
    PetscCall(FsWarn(FsNLSComm(nls), &nls->warnings, "box",
                     "the state touches the box: on the %c faces |psi| is %.1e of its peak; %s",
                     "xyz"[found->face_axis], found -> face,
                     found -> face > 0.5 ? "enlarge the box, unless nothing binds the state"
                                         : "enlarge the box"));
  if (found->spectrum > WARNING_RATIO)
    PetscCall(FsWarn(FsNLSComm(nls), &nls->warnings, "grid",
                     "the state is unresolved: at the highest %c wavenumbers its spectrum is %.1e "
                     "of its peak; refine the grid",
                     "xyz"[found->spectrum_axis], found -> spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For each thread and axis, Σ k²|ψ̂|² over all wavenumbers and over the highest third. */
typedef struct {
  const FsGrid *grid;
  PetscReal (*sums)[16];
} Bands;

static void SumBands(const FsLine *line, void *context)
{
  const Bands *bands = context;
  const PetscInt last = bands->grid->dim - 1, *size = bands->grid->size;
  PetscReal *sums = bands->sums[line->thread], total = 0;
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal power = PetscSqr(line->values[2 * i]) + PetscSqr(line->values[2 * i + 1]);
    total += power;
    sums[2 * last + (3 * line->line_mode[i] > size[last])] += PetscSqr(line->line_k[i]) * power;
  }
  for (PetscInt a = 0; a < last; a++)
    sums[2 * a + (3 * line->mode[a] > size[a])] += PetscSqr(line->k[a]) * total;
}

/* In real time only the core of a cloud collapses, and the rest still gives the spectrum a tall
   peak. The core shows in the kinetic energy, much of which then lies in the shortest waves. */
PetscErrorCode FsNLSHasSpike(NLS nls, const PetscReal psi[], const FsResolution *found,
                             PetscBool *spike)
{
  PetscFunctionBegin;
  PetscBool convex;
  *spike = PETSC_FALSE;
  PetscCall(FsNLSIsConvex(nls, &convex));
  if (convex || found->spectrum <= WARNING_RATIO) PetscFunctionReturn(PETSC_SUCCESS);
  Bands bands = {.grid = &nls->grid};
  PetscReal sums[6] = {0};
  PetscCall(PetscCalloc1(nls->tuning.threads, &bands.sums));
  PetscCall(FsNLSTransform(nls, FS_FIELD_COMPLEX, SumBands, &bands, psi, NULL));
  for (PetscInt thread = 0; thread < nls->tuning.threads; thread++)
    for (int i = 0; i < 6; i++) sums[i] += bands.sums[thread][i];
  PetscCall(PetscFree(bands.sums));
  PetscCall(FsNLSIntegrate(nls, 6, sums));
  const PetscReal *axis = &sums[2 * found->spectrum_axis];
  *spike = (PetscBool)(axis[1] > SPIKE_SHARE * (axis[0] + axis[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
