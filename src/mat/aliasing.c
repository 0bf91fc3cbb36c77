/* On the nodes, a wave with the wavenumber K + δ along an axis, past the limit K = π/h, cannot be
   told from its alias δ − K. So it is multiplied by the wrong symbol, and the potential's error is

     ∫ ρ̂(K + δ, k⊥) [Û(K + δ, k⊥) − Û(δ − K, k⊥)] e^(ik·x) dk / (2π)^d

   over both ends of each axis, where k⊥ is the wavenumber across it. The gradient has kÛ for Û.
   The estimate adds up the magnitudes. It takes the spread over k⊥ from the spectrum's edge, and
   continues |ρ̂| past K as a Gaussian that is fitted to its tail. */
#include "mat/aliasing.h"

enum { STEPS = 16, HALVINGS = 24, ROOM = FS_OCTAVES + HALVINGS };

/* Wavenumbers that stand for the octaves of an axis across the edge, with their shares in them. */
typedef struct {
  int count, octave[ROOM];
  PetscReal k[ROOM], share[ROOM];
} Samples;

static void AddSample(Samples *s, int octave, PetscReal k, PetscReal share)
{
  s->octave[s->count] = octave;
  s->k[s->count] = k;
  s->share[s->count++] = share;
}

/* On a free axis, mode 0 stands for all |k| below half a step. With stretched cells the symbol
   varies within that range, on the scale of the other axis's `limit`, so it is divided. */
static Samples SampleAxis(const FsGrid *grid, PetscInt axis, PetscReal limit)
{
  Samples s = {0};
  const PetscReal step = 2 * PETSC_PI / (grid->size[axis] * grid->spacing[axis]);
  PetscReal top = axis < grid->dim && !grid->wraps[axis] ? step / 2 : 0, share = 1;
  for (int i = 0; i < HALVINGS && top > limit / 2; i++, top /= 2, share /= 2)
    AddSample(&s, 0, 0.75 * top, share / 2);
  AddSample(&s, 0, top / 2, share);
  for (int octave = 1; octave < FS_OCTAVES && 1 << octave <= grid->size[axis]; octave++)
    AddSample(&s, octave, step * (ldexp(0.75, octave) - 0.5), 1);
  return s;
}

/* A user's symbol is known only up to the grid's largest |k|, so all go on from there as powers. */
static PetscReal RadialSymbol(const FsProblem *problem, PetscReal highest2, PetscReal k2)
{
  PetscReal at[2] = {PetscMin(k2, highest2), 0.8 * highest2};
  problem->kernel.symbol(&problem->kernel, k2 > highest2 ? 2 : 1, at, at);
  if (k2 <= highest2 || !(fabs(at[0]) < fabs(at[1]))) return at[0];
  return at[0] * pow(fabs(at[1] / at[0]), log(k2 / highest2) / log(0.8));
}

static PetscReal Dot(const PetscReal a[3], const PetscReal b[3])
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static PetscReal Symbol(const FsProblem *problem, const FsFactor *f, PetscReal highest2,
                        const PetscReal k[3])
{
  const PetscReal k2 = Dot(k, k), radial = RadialSymbol(problem, highest2, k2);
  if (!f->quadratic) return radial;
  return f->constant + radial * (Dot(f->a, k) * Dot(f->b, k) + f->isotropic * k2);
}

/* Adds the errors of the waves at K + δ, with this weight. */
static void AddWaves(const FsProblem *problem, PetscInt axis, const FsTail *tail,
                     const Samples across[2], PetscReal delta, PetscReal weight, FsAliasing *sum)
{
  const PetscReal limit = PETSC_PI / problem->grid.spacing[axis];
  const PetscReal highest2 = PetscSqr(FsHighestWavenumber(&problem->grid));
  const FsFactor factor = FsKernelFactor(&problem->kernel, FS_NO_DERIVATIVE);
  for (int i = 0; i < across[0].count; i++) {
    for (int j = 0; j < across[1].count; j++) {
      const PetscReal part = weight * across[0].share[i] * across[1].share[j] *
                             tail->spread[across[0].octave[i]][across[1].octave[j]];
      PetscReal k[3];
      k[(axis + 1) % 3] = across[0].k[i];
      k[(axis + 2) % 3] = across[1].k[j];
      k[axis] = limit + delta;
      const PetscReal right = Symbol(problem, &factor, highest2, k);
      k[axis] = delta - limit;
      const PetscReal used = Symbol(problem, &factor, highest2, k), gap = fabs(right - used);
      sum->potential += part * gap;
      sum->gradient += part * PetscMax(fabs((limit + delta) * right - k[axis] * used),
                                       PetscMax(across[0].k[i], across[1].k[j]) * gap);
    }
  }
}

/* |ρ̂(k)| = size exp(−rate (k² − from²)). */
typedef struct {
  PetscReal size, rate, from;
} Gaussian;

static PetscReal Evaluate(const Gaussian *g, PetscReal k)
{
  return g->size * exp(-g->rate * (k * k - g->from * g->from));
}

/* The Gaussian through the two points of the tail. A feature that is narrower than a cell keeps a
   large fraction of its peak there, and its aliases raise or lower the tail according to its place
   in the cell. The fall from the peak is then the better guide, though a little too steep. Aliases
   cancel no more than three quarters of the outer point. */
static Gaussian FitTail(const FsTail *tail)
{
  const PetscReal *k = tail->k, fraction = tail->largest[0] / tail->peak;
  const PetscReal span = k[1] * k[1] - k[0] * k[0], narrow = PetscMin(2 * fraction, 1);
  PetscReal rate = log(tail->largest[0] / tail->largest[1]) / span;
  if (k[0] > 0) {
    const PetscReal from_peak = -log(fraction) / (k[0] * k[0] * (1 + 0.8 * fraction * fraction));
    rate += narrow * (from_peak - rate);
  }
  return (Gaussian){PetscMin(tail->largest[0] * exp(-rate * span), 4 * tail->largest[1]), rate,
                    k[1]};
}

/* The wave 2K has the alias 0, so it changes the density's integral. That matters as far as the
   symbol differs between the longest waves and 2K. */
static PetscReal Contrast(const FsProblem *problem, PetscInt axis)
{
  const FsGrid *grid = &problem->grid;
  const FsFactor factor = FsKernelFactor(&problem->kernel, FS_NO_DERIVATIVE);
  const PetscReal highest2 = PetscSqr(FsHighestWavenumber(grid));
  PetscReal k[3] = {0, 0, 0};
  k[axis] = 2 * PETSC_PI / grid->spacing[axis];
  const PetscReal high = Symbol(problem, &factor, highest2, k);
  k[axis] /= 2 * grid->size[axis];
  const PetscReal low = Symbol(problem, &factor, highest2, k);
  return fabs(low - high) < fabs(low) ? fabs(1 - high / low) : low != high;
}

FsAliasing FsEstimateAliasing(const FsProblem *problem, PetscInt axis, const FsTail *tail)
{
  FsAliasing sum = {0};
  if (!(tail->largest[1] > 0)) return sum;
  const FsGrid *grid = &problem->grid;
  const PetscReal limit = PETSC_PI / grid->spacing[axis];
  const Samples across[2] = {SampleAxis(grid, (axis + 1) % 3, limit),
                             SampleAxis(grid, (axis + 2) % 3, limit)};
  const Gaussian model = FitTail(tail);
  /* The midpoint rule in u = √(δ/K), whose points crowd where a steep tail needs them. */
  for (int step = 0; step < STEPS; step++) {
    const PetscReal u = (step + 0.5) / STEPS, delta = limit * u * u;
    AddWaves(problem, axis, tail, across, delta, Evaluate(&model, limit + delta) * 2 * u / STEPS,
             &sum);
  }
  sum.charge = 2 * Evaluate(&model, 2 * limit) / tail->peak * Contrast(problem, axis);
  if (!grid->wraps[axis]) sum.ringing = Evaluate(&model, limit) / tail->peak / grid->size[axis];
  return sum;
}
