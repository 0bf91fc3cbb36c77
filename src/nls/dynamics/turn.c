/* A turn about the z axis as three shears, each of which slides whole lines by Fourier transform:

     exp(θ(x∂_y − y∂_x)) = exp(−tan(θ/2) y∂_x) exp(sin θ x∂_y) exp(−tan(θ/2) y∂_x).

   That is exact for a field that the box holds and the grid resolves, and unitary for any. */
#include "base/threads.h"
#include "nls/dynamics/flows.h"
#include "transform/distribute/remap.h"

/* Lines are transformed so many at a time, so that a cache line read across them is used whole. */
enum { BUNDLE = 4 };

/* A wider turn is made in pieces, since its shears would push a state out of the box. */
static const PetscReal WIDEST = 0.1;

typedef struct {
  FsBox lines;    /* this rank's share of the whole lines along the axis */
  FsRemap *remap; /* from the owned box to them */
  fftw_plan forward, backward;
} Shear;

struct FsTurner {
  Shear shear[2];
  PetscReal *moved, *work; /* the lines, if they are not the owned box, and the remaps' scratch */
  PetscReal *scratch;      /* for each thread, a bundle and its spectrum */
  size_t bundle, pitch;    /* the reals of a bundle, and from one thread's to the next's */
};

static PetscErrorCode Plan(const FsSpace *space, PetscInt axis, FsTurner *turner)
{
  PetscFunctionBegin;
  Shear *shear = &turner->shear[axis];
  const ptrdiff_t size = space->grid.size[axis];
  const fftw_iodim64 line = {size, 1, 1}, bundle = {BUNDLE, size, size};
  const unsigned flags = FsPlannerFlags(space->tuning.planner);
  fftw_complex *values = (fftw_complex *)turner->scratch;
  fftw_complex *spectrum = (fftw_complex *)(turner->scratch + turner->bundle);
  shear->forward =
      fftw_plan_guru64_dft(1, &line, 1, &bundle, values, spectrum, FFTW_FORWARD, flags);
  shear->backward =
      fftw_plan_guru64_dft(1, &line, 1, &bundle, spectrum, values, FFTW_BACKWARD, flags);
  PetscCheck(shear->forward && shear->backward, PETSC_COMM_SELF, PETSC_ERR_LIB,
             "FFTW cannot plan a transform of length %td", size);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(const FsSpace *space, FsTurner **created)
{
  PetscFunctionBegin;
  const FsGrid *grid = &space->grid;
  size_t moved = 0, work = 0;
  PetscCall(PetscNew(created));
  FsTurner *turner = *created;
  turner->bundle = (size_t)PetscMax(grid->size[0], grid->size[1]) * 2 * BUNDLE;
  turner->pitch = FsThreadPitch(2 * turner->bundle);
  PetscCall(FsAllocate(turner->pitch * (size_t)space->tuning.threads, &turner->scratch));
  for (PetscInt axis = 0; axis < 2; axis++) {
    Shear *shear = &turner->shear[axis];
    shear->lines = FsGridPencil(grid, axis);
    PetscCall(Plan(space, axis, turner));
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
    if (shear->forward) fftw_destroy_plan(shear->forward);
    if (shear->backward) fftw_destroy_plan(shear->backward);
  }
  PetscCall(FsFree(&turner->moved));
  PetscCall(FsFree(&turner->work));
  PetscCall(FsFree(&turner->scratch));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Multiplies wave p of a line by exp(ip angle)/size. The Nyquist wave has no slope, and stays. */
FS_VECTORISED static void Slide(int size, PetscReal angle, PetscReal spectrum[])
{
  const PetscReal scale = 1.0 / size;
  FS_SIMD_LOOP()
  for (int i = 0; i < size; i++) {
    const int p = (2 * i < size) * i + (2 * i > size) * (i - size);
    PetscReal c, s;
    FsCosSin(p * angle, &c, &s);
    FsMultiplyComplex(&spectrum[2 * (ptrdiff_t)i], scale * c, scale * s);
  }
}

/* f(x) ← f(x + slope y) along axis 0, or the same with x and y exchanged, on whole lines. */
static void ShearLines(const FsSpace *space, const FsTurner *turner, PetscInt axis, PetscReal slope,
                       PetscReal values[])
{
  const Shear *shear = &turner->shear[axis];
  const PetscInt across = 1 - axis, *count = shear->lines.count;
  const size_t size = (size_t)count[axis], rows = (size_t)count[across];
  const size_t stride[2] = {1, (size_t)count[0]}, bundles = (rows + BUNDLE - 1) / BUNDLE;
  const PetscReal unit = 2 * PETSC_PI * slope / FsSpaceLength(space, axis);
  const PetscInt shift = shear->lines.start[across] - space->grid.owned.start[across];
  FS_THREAD_LOOP(space, )
  for (size_t task = 0; task < bundles * (size_t)count[2]; task++) {
    const size_t first = task % bundles * BUNDLE, lines = PetscMin(BUNDLE, rows - first);
    PetscReal *bundle = turner->scratch + turner->pitch * (size_t)FsThread();
    PetscReal *spectrum = bundle + turner->bundle;
    PetscReal *corner = values + 2 * (task / bundles * size * rows + first * stride[across]);
    for (size_t i = 0; i < size; i++)
      for (size_t l = 0; l < lines; l++)
        PAIR(bundle + 2 * (l * size + i)) =
            PAIR(corner + 2 * (i * stride[axis] + l * stride[across]));
    for (size_t i = 2 * lines * size; i < size * 2 * BUNDLE; i++) bundle[i] = 0;
    fftw_execute_dft(shear->forward, (fftw_complex *)bundle, (fftw_complex *)spectrum);
    for (size_t l = 0; l < lines; l++)
      Slide((int)size, unit * FsSpaceCoordinate(space, across, shift + (PetscInt)(first + l)),
            spectrum + 2 * l * size);
    fftw_execute_dft(shear->backward, (fftw_complex *)spectrum, (fftw_complex *)bundle);
    for (size_t i = 0; i < size; i++)
      for (size_t l = 0; l < lines; l++)
        PAIR(corner + 2 * (i * stride[axis] + l * stride[across])) =
            PAIR(bundle + 2 * (l * size + i));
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
