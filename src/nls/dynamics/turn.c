/* A turn about the z axis as three shears, each of which slides whole lines by Fourier transform:

     exp(θ(x∂_y − y∂_x)) = exp(−tan(θ/2) y∂_x) exp(sin θ x∂_y) exp(−tan(θ/2) y∂_x).

   That is exact for a field that the box holds and the grid resolves, and unitary for any. */
#include "base/threads.h"
#include "nls/dynamics/flows.h"
#include "transform/distribute/remap.h"
#include "transform/line/axis.h"

/* A wider turn is made in pieces, since its shears would push a state out of the box. */
static const PetscReal WIDEST = 0.1;

typedef struct {
  FsBox lines;    /* this rank's share of the whole lines along the axis */
  FsRemap *remap; /* from the owned box to them */
  FsAxis axis;
} Shear;

struct FsTurner {
  Shear shear[2];
  PetscReal *moved, *work; /* the lines, if they are not the owned box, and the remaps' scratch */
  PetscReal *scratch;      /* for each thread, a bundle and the factors for it */
  size_t bundle, pitch;    /* the reals of a bundle, and from one thread's to the next's */
};

static PetscErrorCode Create(const FsSpace *space, FsTurner **created)
{
  PetscFunctionBegin;
  const FsGrid *grid = &space->grid;
  size_t moved = 0, work = 0;
  PetscCall(PetscNew(created));
  FsTurner *turner = *created;
  const FsInstructions *instructions = FsInstructionSet(0);
  turner->bundle = FsBundlePitch(instructions, PetscMax(FsAxisRoom(grid->size[0], grid->size[0]),
                                                        FsAxisRoom(grid->size[1], grid->size[1])));
  turner->pitch = FsThreadPitch(2 * turner->bundle);
  PetscCall(FsAllocate(turner->pitch * (size_t)space->tuning.threads, &turner->scratch));
  for (PetscInt axis = 0; axis < 2; axis++) {
    Shear *shear = &turner->shear[axis];
    shear->lines = FsGridPencil(grid, axis);
    PetscCall(FsAxisCreate(grid->size[axis], grid->spacing[axis], grid->size[axis], PETSC_FALSE,
                           instructions, &shear->axis));
    if (grid->ranks[axis] == 1) continue;
    PetscCall(FsRemapCreate(space->comm, &grid->owned, &shear->lines, 2, &shear->remap));
    moved = PetscMax(moved, 2 * FsBoxVolume(&shear->lines));
    work = PetscMax(work, FsRemapWorkSize(shear->remap));
  }
  PetscCall(FsAllocate(moved, &turner->moved));
  PetscCall(FsAllocate(work, &turner->work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTurnerDestroy(FsTurner **destroyed)
{
  PetscFunctionBegin;
  FsTurner *turner = *destroyed;
  if (!turner) PetscFunctionReturn(PETSC_SUCCESS);
  for (int axis = 0; axis < 2; axis++) {
    Shear *shear = &turner->shear[axis];
    PetscCall(FsRemapDestroy(&shear->remap));
    PetscCall(FsAxisDestroy(&shear->axis));
  }
  PetscCall(FsFree(&turner->moved));
  PetscCall(FsFree(&turner->work));
  PetscCall(FsFree(&turner->scratch));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves each line of a bundle by its distance, and undoes the transforms' factor. `turns` has room
   for two reals for each value. */
FS_VECTORISED static void Slide(const FsAxis *axis, const PetscReal distance[], PetscReal turns[],
                                PetscReal spectrum[])
{
  const size_t lanes = axis->instructions->lanes, size = (size_t)axis->size;
  PetscReal *c = turns, *s = turns + size * lanes;
  for (size_t i = 0; i < size; i++)
    for (size_t l = 0; l < lanes; l++) c[i * lanes + l] = axis->odd[i] * distance[l];
  FS_SIMD_LOOP()
  for (size_t i = 0; i < size * lanes; i++) FsCosSin(c[i], &c[i], &s[i]);
  const PetscReal scale = 1.0 / (PetscReal)size;
  for (size_t i = 0; i < size; i++, c += lanes, s += lanes) {
    PetscReal *re = spectrum + 2 * lanes * i, *im = re + lanes;
    FS_SIMD_LOOP()
    for (size_t l = 0; l < lanes; l++) {
      const PetscReal real = scale * (re[l] * c[l] - im[l] * s[l]);
      im[l] = scale * (re[l] * s[l] + im[l] * c[l]);
      re[l] = real;
    }
  }
}

/* f(x) ← f(x + slope y) along axis 0, or the same with x and y exchanged, on whole lines. They go
   through the transform in the bundles of transform/line/instructions.h. */
static void ShearLines(const FsSpace *space, const FsTurner *turner, PetscInt axis, PetscReal slope,
                       PetscReal values[])
{
  const Shear *shear = &turner->shear[axis];
  const PetscInt across = 1 - axis, *count = shear->lines.count;
  const PetscInt shift = shear->lines.start[across] - space->grid.owned.start[across];
  const size_t size = (size_t)count[axis], rows = (size_t)count[across];
  const size_t lanes = shear->axis.instructions->lanes, bundles = (rows + lanes - 1) / lanes;
  const size_t stride[2] = {2, 2 * (size_t)count[0]};
  FS_THREAD_LOOP(space, )
  for (size_t task = 0; task < bundles * (size_t)count[2]; task++) {
    const size_t first = task % bundles * lanes, lines = PetscMin(lanes, rows - first);
    PetscReal *bundle = turner->scratch + turner->pitch * (size_t)FsThread();
    PetscReal *corner = values + task / bundles * 2 * size * rows + first * stride[across];
    PetscReal distance[FS_MOST_LANES];
    for (size_t l = 0; l < lanes; l++) {
      const PetscReal *line = corner + PetscMin(l, lines - 1) * stride[across];
      distance[l] = slope * FsSpaceCoordinate(space, across, shift + (PetscInt)(first + l));
      for (size_t i = 0; i < size; i++) {
        bundle[2 * lanes * i + l] = line[i * stride[axis]];
        bundle[2 * lanes * i + lanes + l] = line[i * stride[axis] + 1];
      }
    }
    FsAxisForward(&shear->axis, bundle, bundle, FS_NOTHING_AHEAD);
    Slide(&shear->axis, distance, bundle + turner->bundle, bundle);
    FsAxisBackward(&shear->axis, bundle, bundle, FS_NOTHING_AHEAD);
    for (size_t l = 0; l < lines; l++) {
      PetscReal *line = corner + l * stride[across];
      for (size_t i = 0; i < size; i++) {
        line[i * stride[axis]] = bundle[2 * lanes * i + l];
        line[i * stride[axis] + 1] = bundle[2 * lanes * i + lanes + l];
      }
    }
  }
}

static PetscErrorCode ShearField(const FsTurner *turner, PetscInt axis, PetscReal slope,
                                 FsField psi)
{
  PetscFunctionBegin;
  FsRemap *remap = turner->shear[axis].remap;
  for (PetscInt j = 0; j < psi.components; j++) {
    PetscReal *values = FsFieldComponent(psi, j).values;
    if (remap) PetscCall(FsRemapForward(remap, values, 2, turner->moved, 2, turner->work));
    ShearLines(psi.space, turner, axis, slope, remap ? turner->moved : values);
    if (remap) PetscCall(FsRemapBackward(remap, turner->moved, 2, values, 2, turner->work));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsTurn(FsTurner **turner, PetscReal theta, FsField psi)
{
  PetscFunctionBegin;
  if (!*turner) PetscCall(Create(psi.space, turner));
  const PetscReal least = remainder(theta, 2 * PETSC_PI);
  const int pieces = (int)ceil(fabs(least) / WIDEST);
  for (int piece = 0; piece < pieces; piece++) {
    PetscCall(ShearField(*turner, 0, -tan(0.5 * least / pieces), psi));
    PetscCall(ShearField(*turner, 1, sin(least / pieces), psi));
    PetscCall(ShearField(*turner, 0, -tan(0.5 * least / pieces), psi));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
