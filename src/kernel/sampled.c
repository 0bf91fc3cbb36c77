/* The callbacks are sampled into Chebyshev tables at set-up, and everything else comes from the
   symbol by quadrature. A missing symbol is the transform of the profile, tapered to zero beyond
   the distances that matter. So is the one for potentials of Gaussians if the user's own is too
   singular to be integrated, as that of a growing kernel is.

   The mean over periodic axes has the same symbol in the dimensions that remain. */
#include "kernel/sampled.h"

#include "kernel/asymptote.h"
#include "kernel/callback.h"
#include "kernel/hankel.h"

typedef struct {
  FsRadialCallbacks given;
  FsKernelScales scales;
  FsAdaptive exact;   /* Û on the lattice, unless `tapered` serves there too */
  FsAdaptive tapered; /* Û for potentials of Gaussians, unless `exact` serves for those too */
  double budget;
} Sampled;

/* A trial gives up early, since it could only make products somewhat faster. */
static double Budget(const FsKernelScales *scales)
{
  return scales->trial ? FS_BUDGET / 32 : FS_BUDGET;
}

/* The dimension in which the symbol is integrated. */
static PetscInt SymbolDimension(const FsKernel *kernel)
{
  return FsKernelFreeAxes(kernel) ? FsKernelFreeAxes(kernel) : kernel->dim;
}

static const FsAdaptive *LatticeSymbol(const Sampled *user)
{
  return user->exact.table.count ? &user->exact : &user->tapered;
}

static void Symbol(const FsKernel *kernel, size_t count, const PetscReal k2[], PetscReal symbol[])
{
  for (size_t i = 0; i < count; i++) symbol[i] = sqrt(k2[i]);
  FsChebyshevEvaluate(&LatticeSymbol(kernel->data)->table, count, symbol, symbol);
}

static PetscErrorCode Invert(const FsKernel *kernel, FsFilter filter, PetscReal r, PetscInt count,
                             PetscReal values[], PetscReal *noise)
{
  PetscFunctionBegin;
  Sampled *user = kernel->data;
  const FsAdaptive *symbol = LatticeSymbol(user);
  if (filter.kind == FS_FILTER_MATCHED && user->tapered.table.count) symbol = &user->tapered;
  PetscCheck(FsHankel(symbol, filter, r, count, values, noise, &user->budget), PETSC_COMM_SELF,
             PETSC_ERR_NOT_CONVERGED, FS_TOO_COSTLY);
  const PetscReal scale = PetscPowRealInt(0.5 / PETSC_PI, symbol->dim);
  for (PetscInt n = 0; n < count; n++) values[n] *= scale;
  *noise *= scale;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Derivatives(const FsKernel *kernel, PetscReal sigma, PetscReal r,
                                  PetscInt count, PetscReal F[])
{
  PetscReal noise;
  return Invert(kernel, (FsFilter){.kind = FS_FILTER_MATCHED, .terms = 1, .sigma = sigma}, r, count,
                F, &noise);
}

static PetscErrorCode Smooth(const FsKernel *kernel, PetscReal sigma, PetscInt terms, PetscReal r,
                             PetscReal *value)
{
  PetscReal noise;
  return Invert(kernel, (FsFilter){.kind = FS_FILTER_MATCHED, .terms = terms, .sigma = sigma}, r, 1,
                value, &noise);
}

/* Every rank walks inwards from far outside the box, and finds the same. */
static PetscErrorCode Reach(const FsKernel *kernel, PetscInt terms, PetscReal *reach)
{
  PetscFunctionBegin;
  const FsKernelScales *scales = &((const Sampled *)kernel->data)->scales;
  const PetscReal sigma = scales->sigma, affordable = 4 * scales->longest + 64 * sigma;
  const FsFilter residual = {.kind = FS_FILTER_RESIDUAL, .terms = terms, .sigma = sigma};
  PetscReal size = 0, value = 0, noise = 0, left = 0;
  /* Without matching, the residual's own size says nothing of a kernel that grows. */
  PetscCall(Invert(kernel, (FsFilter){.kind = FS_FILTER_RESIDUAL, .terms = 1, .sigma = sigma}, 0, 1,
                   &size, &noise));
  size = fabs(size);
  for (int end = 0; terms && end < 2; end++) {
    PetscCall(Smooth(kernel, sigma, terms, end * scales->longest, &value));
    size = PetscMax(size, fabs(value));
  }
  *reach = 0;
  PetscReal r = 4 * affordable;
  while (r > 0 && *reach == 0) {
    const PetscReal step = PetscMax(sigma, r / (r > affordable ? 16 : 64));
    PetscCall(Invert(kernel, residual, r, 1, &value, &noise));
    if (!(fabs(value) <= 1e-15 * size + 4 * noise)) {
      if (r > affordable) left = PetscMax(left, fabs(value) / size);
      else *reach = r + step;
    }
    r -= step;
  }
  if (left > 0) *reach = affordable;
  *reach = PetscMax(*reach, 4 * sigma);
  if (left > 1e-12)
    PetscCall(FsWarn(kernel->comm, kernel->warnings, "kernel reach",
                     "What matching leaves of the user's kernel is still %.0e of its size far "
                     "outside the box, which limits the accuracy; leave the order to the method, "
                     "and if the symbol is not smooth for k > 0, give the profile alone",
                     left));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The profile is tapered where that leaves the symbol unchanged from the lowest wavenumber on. */
static PetscReal FlatLength(const FsKernelScales *scales)
{
  return 0.5 * FS_TAPER_PHASE / scales->lowest;
}

/* The step spreads every feature of the kernel over its radius, so the walk misses none. */
static PetscReal NearReach(const FsKernel *kernel, FsStep step)
{
  const Sampled *user = kernel->data;
  const PetscReal sigma = user->scales.sigma;
  const FsFilter near = {FS_FILTER_RESIDUAL, 0, sigma, step};
  const FsAdaptive *symbol = LatticeSymbol(user);
  PetscReal size = 0, value, noise;
  double budget = Budget(&user->scales);
  for (int i = 0; i < 8; i++) {
    if (!FsHankel(symbol, near, i * sigma / 2, 1, &value, &noise, &budget)) return INFINITY;
    size = PetscMax(size, fabs(value));
  }
  for (PetscReal r = 3 * FlatLength(&user->scales); r > step.radius;) {
    const PetscReal stride = PetscMin(sigma / 2 + (r - step.radius) / 16, step.radius / 2);
    if (!FsHankel(symbol, near, r, 1, &value, &noise, &budget)) return INFINITY;
    if (!(fabs(value) <= exp(2 - step.beta) * size + 4 * noise)) return r + stride;
    r -= stride;
  }
  return step.radius;
}

static FsCallback Profile(const FsKernel *kernel, PetscReal flat)
{
  const FsRadialCallbacks *given = &((const Sampled *)kernel->data)->given;
  return (FsCallback){"user's profile", given->profile, given->context, kernel->dim, flat};
}

static PetscErrorCode TransformProfile(const FsKernel *kernel, PetscReal flat, PetscReal top,
                                       FsAdaptive *symbol, char reason[FS_REASON_LENGTH])
{
  const FsKernelScales *scales = &((const Sampled *)kernel->data)->scales;
  return FsTransformProfile(Profile(kernel, flat), 1 / scales->highest, SymbolDimension(kernel),
                            top, Budget(scales), symbol, reason);
}

/* The ratio of the user's symbol to the profile's transform, or 1 if they agree at some wavenumber
   or nothing can be said. A wrong convention shows at all of them. */
static PetscErrorCode Compare(const FsKernel *kernel, PetscReal *ratio,
                              char reason[FS_REASON_LENGTH])
{
  PetscFunctionBegin;
  Sampled *user = kernel->data;
  const PetscReal flat = FS_TAPER_PHASE / 8.0 * PetscMax(user->scales.longest, user->scales.period);
  FsAdaptive profile;
  PetscCall(FsTabulateProfile(Profile(kernel, flat), 1 / user->scales.highest, &profile, reason));
  for (int octave = 0; octave < 8 && !*reason && profile.power < 0; octave++) {
    const PetscReal k = ldexp(0.5 * FS_TAPER_PHASE / flat, octave);
    PetscReal given, found, noise;
    if (k > user->scales.highest) break;
    if (!FsHankel(&profile, (FsFilter){0}, k, 1, &found, &noise, &user->budget)) break;
    FsChebyshevEvaluate(&user->exact.table, 1, &k, &given);
    if (fabs(found) <= 1e7 * noise) continue;
    const PetscBool agree = (PetscBool)(fabs(given - found) <= 1e-5 * fabs(found));
    if (agree || *ratio == 1) *ratio = agree ? 1 : given / found;
    if (agree) break;
  }
  PetscCall(FsAdaptiveDestroy(&profile));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The images along periodic axes reach to any distance, so the profile is tapered only where
   nothing is left of it. */
static PetscErrorCode SamplePeriodic(FsKernel *kernel, PetscReal top, char reason[FS_REASON_LENGTH])
{
  PetscFunctionBegin;
  Sampled *user = kernel->data;
  const FsRadialCallbacks *given = &user->given;
  const PetscInt axes = kernel->space.periodic_axes;
  const PetscReal box = PetscMax(user->scales.longest, user->scales.period), zero = 0;
  const PetscBool closed = (PetscBool)!FsKernelFreeAxes(kernel);
  FsTail tail;
  if (given->symbol) {
    FsCallback c = {"user's symbol", given->symbol, given->context, kernel->dim, INFINITY};
    const FsAdaptiveSource source = {c.name, FsSampleCallback, &c,         SymbolDimension(kernel),
                                     top,    1 / box,          PETSC_FALSE};
    PetscReal error = 0;
    PetscCall(FsAdaptiveCreate(&source, &user->exact, reason));
    if (closed && !*reason)
      kernel->mean = FsFindLimit(FsSampleCallback, &c, 2 * PETSC_PI / box, &error, reason);
    user->exact.error = PetscMax(user->exact.error, error);
    tail = user->exact.power < 0 ? FS_TAIL_CONVERGES : FS_TAIL_DIVERGES;
  } else {
    FsCallback c = Profile(kernel, INFINITY);
    PetscReal flat = 16 * box + FS_MATCHED_EXTENT * user->scales.sigma;
    tail = FsFindExtent(FsSampleCallback, &c, axes, 1 / top, &flat, reason);
    if (tail == FS_TAIL_CONVERGES || closed)
      PetscCall(TransformProfile(kernel, flat, top, &user->exact, reason));
    if (tail == FS_TAIL_CONVERGES && !*reason)
      FsChebyshevEvaluate(&user->exact.table, 1, &zero, &kernel->mean);
  }
  if (!*reason && tail == FS_TAIL_TOO_SLOW)
    snprintf(reason, FS_REASON_LENGTH,
             "The user's profile decays too slowly for its mean over the periodic axes to be "
             "found; give the symbol too");
  if (!*reason && tail == FS_TAIL_DIVERGES && !closed)
    snprintf(
        reason, FS_REASON_LENGTH,
        "The user kernel has no mean over the periodic axes: it must decay faster than r^-%d. Use "
        "fewer periodic axes, or a built-in kernel",
        (int)axes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleSymbols(FsKernel *kernel, char reason[FS_REASON_LENGTH])
{
  PetscFunctionBegin;
  Sampled *user = kernel->data;
  const FsRadialCallbacks *given = &user->given;
  const FsKernelScales *scales = &user->scales;
  const PetscBool lattice = (PetscBool)(scales->lowest > 0);
  const PetscReal flat = scales->longest + FS_MATCHED_EXTENT * scales->sigma;
  const PetscReal filtered = (lattice ? FS_MATCHED_EXTENT : FS_RESIDUAL_EXTENT) / scales->sigma;
  const PetscReal top = 1.001 * PetscMax(scales->highest, filtered);
  if (kernel->space.periodic_axes) {
    PetscCall(SamplePeriodic(kernel, top, reason));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (given->symbol) {
    FsCallback c = {"user's symbol", given->symbol, given->context, kernel->dim, INFINITY};
    const FsAdaptiveSource source = {c.name, FsSampleCallback,    &c,         kernel->dim,
                                     top,    1 / scales->longest, PETSC_FALSE};
    PetscCall(FsAdaptiveCreate(&source, &user->exact, reason));
    if (*reason || user->exact.power < 0 || !scales->potentials) PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!given->profile) {
    snprintf(reason, FS_REASON_LENGTH,
             "The user's symbol cannot be integrated at k = 0, so it fixes the kernel only up to a "
             "polynomial; give the profile too");
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!given->symbol && lattice)
    PetscCall(TransformProfile(kernel, PetscMax(flat, FlatLength(scales)), scales->highest,
                               &user->exact, reason));
  if (scales->potentials || !user->exact.table.count)
    PetscCall(TransformProfile(kernel, flat, user->exact.table.count ? filtered : top,
                               &user->tapered, reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A callback may fail on some ranks alone. All stop, with the reason of the first of them. */
static PetscErrorCode FailTogether(MPI_Comm comm, char reason[FS_REASON_LENGTH])
{
  PetscFunctionBegin;
  PetscMPIInt rank, size;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  int first = *reason ? rank : size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Bcast(reason, FS_REASON_LENGTH, MPI_CHAR, first, comm));
  SETERRQ(comm, PETSC_ERR_USER_INPUT, "%s", reason);
}

/* Ranks with different kernels would choose different lattices, and then wait for ever. */
static PetscErrorCode CheckSameOnAllRanks(const FsKernel *kernel)
{
  PetscFunctionBegin;
  const FsAdaptive *symbol = LatticeSymbol(kernel->data);
  const PetscReal size = symbol->table.count ? symbol->below[symbol->table.count - 1].size : 0;
  PetscReal ends[2] = {size, -size};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, ends, 2, MPIU_REAL, MPI_MAX, kernel->comm));
  PetscCheck(ends[0] + ends[1] <= 1e-6 * ends[0], kernel->comm, PETSC_ERR_USER_INPUT,
             "The user's kernel overflows, or is not the same on every rank");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Sample(FsKernel *kernel)
{
  PetscFunctionBegin;
  Sampled *user = kernel->data;
  char reason[FS_REASON_LENGTH] = "";
  PetscReal ratio = 1;
  PetscCall(SampleSymbols(kernel, reason));
  const PetscReal error = PetscMax(user->exact.error, user->tapered.error);
  const int inexact = error > 1e-11;
  if (user->scales.trial) {
    int failed = *reason || inexact;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_LOR, kernel->comm));
    if (failed) kernel->symbol = NULL;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (user->given.symbol && user->given.profile) PetscCall(Compare(kernel, &ratio, reason));
  PetscCall(FailTogether(kernel->comm, reason));
  PetscCall(CheckSameOnAllRanks(kernel));
  user->budget = FS_BUDGET;
  if (user->exact.power >= 0 && user->exact.table.count)
    kernel->least_order = (PetscInt)(user->exact.power + 1e-6);
  if (inexact)
    PetscCall(FsWarn(kernel->comm, kernel->warnings, "kernel accuracy",
                     "The quadrature of the user's kernel reached only %.0e, which limits the "
                     "accuracy; its values are noisy, or its singularity is not a power",
                     error));
  if (ratio != 1)
    PetscCall(FsWarn(kernel->comm, kernel->warnings, "kernel pair",
                     "The user's symbol is %.6g times the transform of the profile; the symbol "
                     "must be the integral of U(x) exp(-ik.x) over the %dD space",
                     ratio, (int)kernel->dim));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(FsKernel *kernel)
{
  PetscFunctionBegin;
  Sampled *user = kernel->data;
  PetscCall(FsAdaptiveDestroy(&user->exact));
  PetscCall(FsAdaptiveDestroy(&user->tapered));
  PetscCall(PetscFree(kernel->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsKernelUseSamples(FsKernel *kernel, const FsRadialCallbacks *callbacks,
                                  const FsKernelScales *scales)
{
  PetscFunctionBegin;
  Sampled *user;
  PetscCall(PetscNew(&user));
  *user = (Sampled){.given = *callbacks, .scales = *scales, .budget = FS_BUDGET};
  kernel->data = user;
  kernel->symbol = Symbol;
  kernel->derivatives = Derivatives;
  kernel->smooth = Smooth;
  kernel->reach = Reach;
  kernel->near_reach = NearReach;
  kernel->destroy = Destroy;
  PetscCall(Sample(kernel));
  PetscFunctionReturn(PETSC_SUCCESS);
}
