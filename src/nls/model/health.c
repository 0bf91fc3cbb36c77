#include "nls/model/health.h"

#include "nls/field/spectral.h"

static const PetscReal WARNING_RATIO = 1e-4;

/* A state one cell wide has a flat spectrum, with a ratio near 1. It has 0.7 of its kinetic energy
   in the highest third of the wavenumbers. */
static const PetscReal COLLAPSE_RATIO = 0.2, SPIKE_SHARE = 0.25;

/* To hold it, the attraction must be about 1/(m h²) deep. Noise and fast motion need none. */
static const PetscReal COLLAPSE_DEPTH = 0.2, COLLAPSE_GROWTH = 1.5;

PetscErrorCode FsMeasureHealth(FsField psi, FsHealth *health)
{
  PetscFunctionBegin;
  const FsFieldKind kind = psi.parts == 2 ? FS_FIELD_COMPLEX : FS_FIELD_REAL;
  FsResolution *worst = &health->worst;
  FsFourier *fourier;
  PetscCall(FsSpaceGetFourier(psi.space, kind, &fourier));
  PetscCall(FsFieldPeak(psi, &health->peak));
  for (PetscInt j = 0; j < psi.components; j++) {
    FsResolution own;
    PetscCall(FsMeasureResolution(&psi.space->grid, fourier, kind, FsFieldAt(psi, j, 0), psi.parts,
                                  &own));
    if (j == 0) *worst = own;
    if (own.face > worst->face) {
      worst->face = own.face;
      worst->face_axis = own.face_axis;
    }
    if (own.spectrum > worst->spectrum) {
      worst->spectrum = own.spectrum;
      worst->spectrum_axis = own.spectrum_axis;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* For each thread, Σ k²|ψ̂|² along one axis: below the highest third of the wavenumbers, and in it.
   The rest of the row keeps the threads' cache lines apart. */
typedef struct {
  const FsGrid *grid;
  PetscInt axis;
  PetscReal (*sums)[16];
} Bands;

static void SumBands(const FsLine *line, void *context)
{
  const Bands *bands = context;
  const PetscInt axis = bands->axis, size = bands->grid->size[axis];
  const PetscBool along = (PetscBool)(axis == bands->grid->dim - 1);
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal power = PetscSqr(line->values[2 * i]) + PetscSqr(line->values[2 * i + 1]);
    const PetscInt mode = along ? line->line_mode[i] : line->mode[axis];
    bands->sums[line->thread][3 * mode > size] +=
        PetscSqr(along ? line->line_k[i] : line->k[axis]) * power;
  }
}

/* In real time only the core of a cloud collapses, and the rest still gives the spectrum a tall
   peak. The core shows in the kinetic energy, much of which then lies in the shortest waves. */
static PetscErrorCode HasSpike(FsField psi, PetscInt axis, PetscBool *spike)
{
  PetscFunctionBegin;
  const FsSpace *space = psi.space;
  Bands bands = {&space->grid, axis, NULL};
  PetscReal sums[2] = {0, 0};
  PetscCall(PetscCalloc1(space->tuning.threads, &bands.sums));
  PetscCall(FsFieldTransform(SumBands, &bands, psi, FsFieldOn(psi, NULL)));
  for (PetscInt thread = 0; thread < space->tuning.threads; thread++)
    for (int i = 0; i < 2; i++) sums[i] += bands.sums[thread][i];
  PetscCall(PetscFree(bands.sums));
  PetscCall(FsSpaceIntegrate(space, 2, sums));
  *spike = (PetscBool)(sums[1] > SPIKE_SHARE * (sums[0] + sums[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest m_j (V − W_j) of any node outside the walls. */
static PetscErrorCode FindDeepestAttraction(const FsModel *model, FsField psi, PetscReal *depth)
{
  PetscFunctionBegin;
  FsField potential;
  PetscCall(FsFieldsGet(model->traits.external, 1, &potential));
  PetscCall(FsModelMeanField(model, psi, potential));
  *depth = 0;
  for (PetscInt j = 0; j < psi.components; j++) {
    const PetscReal *whole = FsFieldAt(potential, j, 0);
    const PetscReal *external = FsFieldAt(model->traits.external, j, 0);
    for (size_t i = 0; i < model->space->nodes; i++)
      if (external[i] < FsModelWallHeight(model))
        *depth = fmax(*depth, model->traits.mass[j] * (external[i] - whole[i]));
  }
  PetscCall(FsFieldsRestore(1, &potential));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, depth, 1, MPIU_REAL, MPI_MAX, model->space->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsHasCollapsed(const FsModel *model, FsField psi, const FsHealth *health,
                              PetscReal least_peak, PetscBool *collapsed)
{
  PetscFunctionBegin;
  const FsResolution *worst = &health->worst;
  PetscReal depth;
  *collapsed = PETSC_FALSE;
  if (!model->attracts || !(worst->spectrum > WARNING_RATIO) ||
      health->peak < COLLAPSE_GROWTH * least_peak)
    PetscFunctionReturn(PETSC_SUCCESS);
  *collapsed = (PetscBool)(worst->spectrum > COLLAPSE_RATIO);
  if (!*collapsed && least_peak > 0) PetscCall(HasSpike(psi, worst->spectrum_axis, collapsed));
  if (!*collapsed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindDeepestAttraction(model, psi, &depth));
  *collapsed = (PetscBool)(depth * PetscSqr(model->space->grid.spacing[worst->spectrum_axis]) >
                           COLLAPSE_DEPTH);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsWarnHealth(FsOwner *owner, const FsHealth *health)
{
  PetscFunctionBegin;
  static const char AXES[] = "xyz";
  const FsResolution *worst = &health->worst;
  if (worst->face > WARNING_RATIO)
    PetscCall(
        FsWarn(owner->comm, &owner->warnings, "box",
               "the state touches the box: on the %c faces |psi| is %.1e of its peak; %s",
               AXES[worst->face_axis], worst->face,
               worst->face > FS_FILLING_RATIO
                   ? "it fills the box and is not bound in it: enlarge the box, unless nothing "
                     "binds the state; for an infinite system see -mat_freespace_boundary"
                   : "enlarge the box"));
  if (worst->spectrum > WARNING_RATIO)
    PetscCall(FsWarn(owner->comm, &owner->warnings, "grid",
                     "the state is unresolved: at the highest %c wavenumbers its spectrum is %.1e "
                     "of its peak; refine the grid",
                     AXES[worst->spectrum_axis], worst->spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
