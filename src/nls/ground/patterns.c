/* First guesses with a given number of droplets or vortices. They are spread evenly over the cloud
   by Lloyd's algorithm, which makes a row in a cigar and a lattice in a pancake. It starts from
   random places, so each variant may find another arrangement. */
#include "nls/ground/guess.h"

enum { MOST_SITES = 400, SWEEPS = 40 };

/* The sites lie in an ellipsoid, or anywhere along an axis that has a period. Distances along
   `direction` hardly count, since droplets and vortex lines stretch that way. */
typedef struct {
  PetscInt dim, count;
  PetscReal center[3], radius[3], period[3], direction[3];
  PetscReal site[MOST_SITES][3];
  PetscInt seed, stream;
  PetscInt64 drawn;
} Pattern;

static PetscReal Draw(Pattern *pattern)
{
  return 2 * FsUniform(pattern->seed, pattern->stream, pattern->drawn++) - 1;
}

static void DrawPoint(Pattern *pattern, PetscReal x[3])
{
  for (PetscReal square = 2; square > 1;) {
    square = 0;
    for (PetscInt a = 0; a < 3; a++) {
      const PetscReal u = a < pattern->dim ? Draw(pattern) : 0;
      x[a] = pattern->center[a] + u * pattern->radius[a];
      if (pattern->period[a] == 0) square += u * u;
    }
  }
}

/* The square of the distance, and the way from the site to x. */
static PetscReal Distance(const Pattern *pattern, PetscInt s, const PetscReal x[3],
                          PetscReal way[3])
{
  PetscReal square = 0, along = 0;
  for (PetscInt a = 0; a < 3; a++) {
    way[a] = a < pattern->dim ? x[a] - pattern->site[s][a] : 0;
    if (pattern->period[a] > 0) way[a] = remainder(way[a], pattern->period[a]);
    square += way[a] * way[a];
    along += way[a] * pattern->direction[a];
  }
  return square - 0.99 * along * along;
}

/* Of the sites but `skipped`. */
static PetscReal FindNearest(const Pattern *pattern, const PetscReal x[3], PetscInt skipped,
                             PetscInt *nearest)
{
  PetscReal least = INFINITY, way[3];
  for (PetscInt s = 0; s < pattern->count; s++) {
    const PetscReal square = s == skipped ? INFINITY : Distance(pattern, s, x, way);
    if (square < least) *nearest = s;
    least = PetscMin(least, square);
  }
  return least;
}

/* A sweep moves each site to the mean of the random points that are nearest to it. */
static void Spread(Pattern *pattern, int sweeps)
{
  for (PetscInt s = 0; s < pattern->count; s++) DrawPoint(pattern, pattern->site[s]);
  const PetscInt points = pattern->count ? PetscMax(20 * pattern->count, 2000) : 0;
  for (int sweep = 0; sweep < sweeps; sweep++) {
    PetscReal sums[MOST_SITES][4] = {{0}};
    for (PetscInt p = 0; p < points; p++) {
      PetscReal x[3], way[3];
      PetscInt s = 0;
      DrawPoint(pattern, x);
      FindNearest(pattern, x, -1, &s);
      Distance(pattern, s, x, way);
      for (int a = 0; a < 3; a++) sums[s][a] += way[a];
      sums[s][3]++;
    }
    for (PetscInt s = 0; s < pattern->count; s++)
      for (int a = 0; a < 3; a++) pattern->site[s][a] += sums[s][a] / PetscMax(sums[s][3], 1);
  }
}

static Pattern CreatePattern(const FsModel *model, const FsCloud *cloud, PetscInt dim,
                             PetscInt count, PetscInt stream)
{
  Pattern pattern = {dim, PetscMin(count, MOST_SITES), .seed = model->seed, .stream = stream};
  for (PetscInt a = 0; a < dim; a++) {
    pattern.center[a] = cloud->center[a];
    pattern.radius[a] = sqrt(dim + 2.0) * cloud->rms[a];
    if (model->space->periodic[a] && model->traits.invariant[a]) {
      pattern.period[a] = FsSpaceLength(model->space, a);
      pattern.radius[a] = 0.5 * pattern.period[a];
    }
  }
  return pattern;
}

/* The streams of random numbers that a variant uses. Those above are the callers' and the saddle
   test's. */
enum { SITES, TILTS, NOISE, STREAMS };

static PetscInt Stream(PetscInt variant, PetscInt use)
{
  return -1000 - STREAMS * variant - use;
}

/* Feynman's vortices per area, times π. */
static PetscReal VortexDensity(const FsModel *model, PetscInt component)
{
  return model->traits.mass[component] * fabs(model->traits.angular_velocity);
}

/* Feynman's number for the radius of a Thomas–Fermi cloud, less a rim that stays free of them. */
PetscInt FsLikelyVortices(const FsModel *model, const FsCloud *cloud)
{
  const FsTraits *traits = &model->traits;
  PetscReal feynman = 6 * cloud->rms[0] * cloud->rms[1] * VortexDensity(model, 0);
  for (PetscInt a = 0; traits->harmonic && a < 2; a++) /* the cloud will swell */
    feynman *= pow(1 - PetscSqr(traits->angular_velocity / traits->frequency[a]), -0.25);
  return (PetscInt)PetscClipInterval(feynman - 2.8 * sqrt(feynman) + 0.5, 0, MOST_SITES);
}

PetscErrorCode FsAddVortices(const FsModel *model, const FsCloud *cloud, PetscInt count,
                             PetscInt variant, FsField psi)
{
  PetscFunctionBegin;
  const PetscReal turn = model->traits.angular_velocity > 0 ? 1 : -1;
  for (PetscInt j = 0; j < psi.components; j++) {
    const PetscInt own = (PetscInt)round(count * VortexDensity(model, j) / VortexDensity(model, 0));
    Pattern pattern =
        CreatePattern(model, cloud, 2, own, Stream(variant * FS_MAX_COMPONENTS + j, SITES));
    /* The lattice is a little sparser than Feynman's, and stays inside the cloud. */
    const PetscReal area = pattern.radius[0] * pattern.radius[1];
    const PetscReal shrink = fmin(sqrt(1.2 * own / (VortexDensity(model, j) * area)), 1.2);
    for (PetscInt a = 0; a < 2; a++) pattern.radius[a] *= shrink;
    const PetscReal core =
        0.05 * area * shrink * shrink / PetscMax(own, 1); /* its radius squared */
    Spread(&pattern, SWEEPS);
    for (size_t i = 0; i < psi.space->nodes; i++) {
      PetscReal x[3], way[3];
      FsSpacePosition(psi.space, i, x);
      for (PetscInt s = 0; s < pattern.count; s++) {
        const PetscReal size = sqrt(core + Distance(&pattern, s, x, way));
        FsMultiplyComplex(FsFieldAt(psi, j, i), way[0] / size, turn * way[1] / size);
      }
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Flatter than a Gaussian, as a cloud with interaction is. */
static PetscReal Envelope(const Pattern *pattern, const PetscReal x[3])
{
  PetscReal square = 0;
  for (PetscInt a = 0; a < pattern->dim; a++)
    if (pattern->period[a] == 0)
      square += PetscSqr((x[a] - pattern->center[a]) / pattern->radius[a]);
  const PetscReal exponent = 0.5 * square * (1 + square);
  return exponent < 40 ? exp(-exponent) : 0;
}

/* A droplet is a fifth as wide as the distance to the next. */
static void SampleDroplets(const Pattern *pattern, FsField profile)
{
  PetscReal spacing = 0; /* the mean of its square */
  PetscInt s = 0;
  for (PetscInt own = 0; pattern->count > 1 && own < pattern->count; own++)
    spacing += FindNearest(pattern, pattern->site[own], own, &s) / pattern->count;
  for (PetscInt a = 0; pattern->count == 1 && a < pattern->dim; a++)
    spacing =
        fmax(spacing, PetscSqr(pattern->radius[a]) * (1 - 0.99 * PetscSqr(pattern->direction[a])));
  for (size_t i = 0; i < profile.space->nodes; i++) {
    PetscReal x[3];
    FsSpacePosition(profile.space, i, x);
    profile.values[i] = Envelope(pattern, x);
    if (pattern->count && profile.values[i] > 0)
      profile.values[i] *= 0.02 + exp(-fmin(12.5 * FindNearest(pattern, x, -1, &s) / spacing, 40));
  }
}

/* Pulls the components of a mixture apart: each to a side of its own, and inwards or outwards. */
static void Separate(Pattern *pattern, FsField psi)
{
  for (PetscInt j = 0; j < psi.components; j++) {
    const PetscReal side = Draw(pattern), outwards = Draw(pattern);
    const PetscReal tilt[3] = {Draw(pattern), Draw(pattern), Draw(pattern)};
    for (size_t i = 0; i < psi.space->nodes; i++) {
      PetscReal x[3], exponent = 0;
      FsSpacePosition(psi.space, i, x);
      for (PetscInt a = 0; a < pattern->dim; a++) {
        const PetscReal u =
            PetscClipInterval((x[a] - pattern->center[a]) / pattern->radius[a], -1, 1);
        exponent += u * (3 * side * tilt[a] + outwards * u);
      }
      for (PetscInt p = 0; p < psi.parts; p++) FsFieldAt(psi, j, i)[p] *= exp(exponent);
    }
  }
}

PetscErrorCode FsGuessPattern(const FsModel *model, const FsCloud *cloud, PetscInt count,
                              PetscInt variant, FsField psi)
{
  PetscFunctionBegin;
  const PetscInt droplets = psi.parts == 1 && model->attracts ? count : 0;
  Pattern pattern =
      CreatePattern(model, cloud, psi.space->grid.dim, droplets, Stream(variant, TILTS));
  FsField profile, noise;
  PetscCall(PetscArraycpy(pattern.direction, model->traits.direction, 3));
  /* The wells of a caller's potential lie anywhere, so there some variants stay where they fell. */
  Spread(&pattern, !model->traits.harmonic && variant % 2 ? 0 : SWEEPS);
  PetscCall(FsFieldGet(psi.space, 1, 1, &profile));
  SampleDroplets(&pattern, profile);
  FsSetProfile(model, profile, psi);
  PetscCall(FsFieldsRestore(1, &profile));
  if (psi.components > 1 && !model->convex) Separate(&pattern, psi);
  if (psi.parts == 2) PetscCall(FsAddVortices(model, cloud, count, variant, psi));

  PetscCall(FsFieldGet(psi.space, psi.components, 1, &noise));
  FsFieldNoise(model->seed, Stream(variant, NOISE), noise);
  for (size_t i = 0, size = FsFieldSize(noise); i < size; i++)
    noise.values[i] = 1 + 0.02 * noise.values[i];
  FsFieldTimesReal(noise, psi, psi);
  PetscCall(FsFieldsRestore(1, &noise));
  PetscFunctionReturn(PETSC_SUCCESS);
}
