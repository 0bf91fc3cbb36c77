/* The kick, the decay and the drift. */
#include "nls/dynamics/flows.h"

#include "nls/field/spectral.h"

/* Multiplies `count` values by exp(i(phase − τW)), once into `out` and twice into `again`. */
FS_VECTORISED static void KickValues(size_t count, PetscReal tau, PetscReal phase,
                                     const PetscReal mean[], const PetscReal in[], PetscReal out[],
                                     PetscReal again[])
{
  PetscReal c[FS_BLOCK], s[FS_BLOCK];
  FS_SIMD_LOOP()
  for (size_t i = 0; i < count; i++) {
    const PetscReal re = in[2 * i], im = in[2 * i + 1];
    FsCosSin(phase - tau * mean[i], &c[i], &s[i]);
    out[2 * i] = re * c[i] - im * s[i];
    out[2 * i + 1] = re * s[i] + im * c[i];
  }
  if (!again) return;
  FS_SIMD_LOOP()
  for (size_t i = 0; i < count; i++) {
    again[2 * i] = out[2 * i] * c[i] - out[2 * i + 1] * s[i];
    again[2 * i + 1] = out[2 * i] * s[i] + out[2 * i + 1] * c[i];
  }
}

PetscErrorCode FsKick(const FsModel *model, PetscReal tau, FsField in, FsField out, FsField again)
{
  PetscFunctionBegin;
  FsSpace *space = model->space;
  FsField remote = {0};
  if (model->long_range) {
    PetscCall(FsFieldGet(space, in.components, 1, &remote));
    PetscCall(FsModelNonlocalField(model, in, remote));
  }
  const PetscReal phase = remainder(-tau * model->traits.offset, 2 * PETSC_PI);
  FS_THREAD_LOOP(space, )
  for (size_t first = 0; first < space->nodes; first += FS_BLOCK) {
    FsBlockValues densities, mean;
    FsBlock block;
    FsBlockBegin(in, first, densities, &block);
    for (PetscInt j = 0; j < in.components; j++) block.potential[j] = mean[j];
    FsModelLocal(model, &block);
    for (PetscInt j = 0; j < in.components; j++) {
      const size_t at = (size_t)j * space->nodes + first;
      if (remote.values) {
        FS_SIMD_LOOP()
        for (size_t i = 0; i < block.count; i++) mean[j][i] += remote.values[at + i];
      }
      KickValues(block.count, tau, phase, mean[j], in.values + 2 * at, out.values + 2 * at,
                 again.values ? again.values + 2 * at : NULL);
    }
  }

  PetscCall(FsFieldsRestore(1, &remote));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* out = in exp(scale x), in a form that vectorises. Exponents are clipped to ±32. */
FS_VECTORISED static void TimesExp(size_t count, PetscReal scale, const PetscReal x[],
                                   const PetscReal in[], PetscReal out[])
{
  FS_SIMD_LOOP()
  for (size_t i = 0; i < count; i++) {
    const PetscReal y = scale * x[i] / 32;
    const PetscReal z = fabs(y) < 1 ? y : copysign(1, y);
    PetscReal less_one = 0; /* exp(z) − 1, which keeps its digits through the squarings */
#pragma GCC unroll 12
    for (int n = 12; n > 0; n--) less_one = z * (1.0 / n) * (1 + less_one);
#pragma GCC unroll 5
    for (int n = 0; n < 5; n++) less_one *= 2 + less_one;
    out[i] = in[i] + in[i] * less_one;
  }
}

/* Sets `rate` to Γ at the block's densities, and returns the largest change of it that the change
   δn = n brings. */
static PetscReal BeginDecay(const FsModel *model, FsBlock block, FsBlockValues rate)
{
  FsBlockValues change;
  PetscReal most = 0;
  for (PetscInt j = 0; j < model->components; j++) {
    block.rate[j] = rate[j];
    block.change[j] = block.density[j];
    block.rate_change[j] = change[j];
  }
  FsModelDecay(model, &block);
  for (PetscInt j = 0; j < model->components; j++) {
    FS_SIMD_LOOP(reduction(max : most))
    for (size_t i = 0; i < block.count; i++) most = PetscMax(most, fabs(change[j][i]));
  }
  return most;
}

/* Turns the initial Γ in `rate` into its mean over the time τ, by the classical Runge–Kutta step
   for ln n. */
static void AverageRate(const FsModel *model, PetscReal tau, const FsBlock *start,
                        FsBlockValues rate)
{
  static const PetscReal advance[3] = {0.5, 0.5, 1}, weight[3] = {2, 2, 1};
  FsBlockValues density, later;
  FsBlock block = *start;
  for (int stage = 0; stage < 3; stage++) {
    for (PetscInt j = 0; j < model->components; j++) {
      TimesExp(block.count, -advance[stage] * tau, stage ? later[j] : rate[j], start->density[j],
               density[j]);
      block.density[j] = density[j];
      block.rate[j] = later[j];
    }
    FsModelDecay(model, &block);
    for (PetscInt j = 0; j < model->components; j++)
      for (size_t i = 0; i < block.count; i++)
        rate[j][i] = (rate[j][i] + weight[stage] * later[j][i]) * (stage == 2 ? 1.0 / 6 : 1);
  }
}

/* A rate that does not depend on the densities takes one exact step. Others take steps over which
   they change little. Backwards in time a density can diverge, so only a few such steps are taken;
   they fall short only if the splitting's own step is far too long. */
static void DecayBlock(const FsModel *model, PetscReal tau, size_t first, FsField psi)
{
  const PetscReal most_change = 0.05;
  const int most_steps = tau < 0 ? 10 : 10000;
  for (int steps = 0; tau != 0 && steps < most_steps; steps++) {
    FsBlockValues density, rate;
    FsBlock block;
    FsBlockBegin(psi, first, density, &block);
    const PetscReal change = BeginDecay(model, block, rate);
    if (!isfinite(change)) return;
    const PetscReal step =
        fabs(tau) * change > most_change ? copysign(most_change / change, tau) : tau;
    if (fabs(step) * change > 1e-12) AverageRate(model, step, &block, rate);
    for (PetscInt j = 0; j < psi.components; j++) {
      PetscReal *values = FsFieldComponent(psi, j).values + 2 * first, *factor = density[j];
      for (size_t i = 0; i < FS_BLOCK; i++) factor[i] = 1;
      TimesExp(block.count, -0.5 * step, rate[j], factor, factor);
      for (size_t i = 0; i < block.count; i++) {
        values[2 * i] *= factor[i];
        values[2 * i + 1] *= factor[i];
      }
    }
    tau -= step;
  }
}

void FsDecay(const FsModel *model, PetscReal tau, FsField psi)
{
  FS_THREAD_LOOP(psi.space, )
  for (size_t first = 0; first < psi.space->nodes; first += FS_BLOCK)
    DecayBlock(model, tau, first, psi);
}

typedef struct {
  PetscReal theta;
  const PetscReal *factors;
} Drift;

FS_VECTORISED static void MultiplyDrift(const FsLine *line, void *context)
{
  const Drift *drift = context;
  const PetscReal angle = -drift->theta * FsLineAcross(line), c = cos(angle), s = sin(angle);
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal *along = &drift->factors[2 * line->line_mode[i]];
    FsMultiplyComplex(&line->values[2 * i], c * along[0] - s * along[1],
                      c * along[1] + s * along[0]);
  }
}

PetscErrorCode FsDrift(FsDriftTable *table, const PetscReal theta[], FsField in, FsField out)
{
  PetscFunctionBegin;
  const PetscInt last = in.space->grid.dim - 1;
  const size_t modes = (size_t)in.space->grid.size[last] / 2 + 1;
  const PetscReal unit = 2 * PETSC_PI / FsSpaceLength(in.space, last);
  if (!table->factors) {
    PetscCall(FsAllocate(2 * modes * (size_t)in.components, &table->factors));
    for (PetscInt j = 0; j < in.components; j++) table->angle[j] = NAN;
  }
  for (PetscInt j = 0; j < in.components; j++) {
    const PetscReal angle = -0.5 * theta[j] * unit * unit;
    PetscReal *factors = table->factors + 2 * modes * (size_t)j;
    for (size_t mode = 0; angle != table->angle[j] && mode < modes; mode++) {
      factors[2 * mode] = cos(angle * (PetscReal)(mode * mode));
      factors[2 * mode + 1] = sin(angle * (PetscReal)(mode * mode));
    }
    table->angle[j] = angle;
    PetscCall(FsFieldTransform(MultiplyDrift, &(Drift){theta[j], factors}, FsFieldComponent(in, j),
                               FsFieldComponent(out, j)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDriftTableDestroy(FsDriftTable *table)
{
  return FsFree(&table->factors);
}
