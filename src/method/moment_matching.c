/* The procedure of Liu, Tang and Zhang, "Fast convolution solvers using moment-matching".

   The dipolar potential is Poisson's for the source ((m·n) Δ − 3 ∂_n ∂_m) ρ. By parts, matching
   that source to order m is matching ρ to order m − 2 and differentiating, so no moment is taken of
   a derivative's round-off. */
#include "method/moment_matching.h"

enum { DEFAULT_ORDER = 8, MOST_DEFAULT_EXPANSION = 32 };

/* The most that a term of ρ₁ may keep at the faces, or at the grid's highest wavenumber. */
static const PetscReal LEAK_LIMIT = 1e-6;

static PetscReal Length(const FsGrid *grid, PetscInt axis)
{
  return grid->size[axis] * grid->spacing[axis];
}

/* The second width is as small at the faces as its spectrum is at the highest wavenumber. */
PetscReal FsDefaultSigma(const FsGrid *grid)
{
  PetscReal half = INFINITY;
  for (PetscInt a = 0; a < grid->dim; a++) half = PetscMin(half, Length(grid, a) / 2);
  return PetscMax(half / 8, sqrt(half * FsCoarsestSpacing(grid) / PETSC_PI));
}

static PetscInt DensityOrder(const FsKernel *kernel, PetscInt order)
{
  return kernel->dipolar ? order - 2 : order;
}

/* The largest He_n(q) e^(−q²/2) / √n! for n ≤ order, or in the spectrum, with qⁿ for He_n(q). */
static PetscReal Leak(PetscInt order, PetscReal q, PetscBool spectrum)
{
  PetscReal term = q > 0 ? exp(-0.5 * q * q) : 1, previous = 0, largest = 0;
  for (PetscInt n = 0; n <= order && q < 40; n++) {
    largest = PetscMax(largest, fabs(term));
    const PetscReal next = (q * term - (spectrum ? 0 : sqrt(n) * previous)) / sqrt(n + 1);
    previous = term;
    term = next;
  }
  return PetscMin(largest, 1);
}

/* Measured where the first node past the nearest face would be. */
static PetscReal FaceLeak(const FsProblem *problem, PetscInt order)
{
  const FsGrid *grid = &problem->grid;
  PetscReal nearest = INFINITY;
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal inside = problem->matching.center[a] - grid->origin[a];
    nearest = PetscMin(nearest, PetscMin(inside + grid->spacing[a], Length(grid, a) - inside));
  }
  return Leak(DensityOrder(&problem->kernel, order), nearest / problem->matching.sigma,
              PETSC_FALSE);
}

static PetscReal SpectralLeak(const FsProblem *problem, PetscInt order)
{
  const PetscReal q = PETSC_PI * problem->matching.sigma / FsCoarsestSpacing(&problem->grid);
  return Leak(DensityOrder(&problem->kernel, order), q, PETSC_TRUE);
}

/* Each order more leaks more, so a small grid gets fewer. */
static PetscInt ChooseOrder(const FsProblem *problem)
{
  PetscInt order = DEFAULT_ORDER;
  while (order > 2 && PetscMax(FaceLeak(problem, order), SpectralLeak(problem, order)) > LEAK_LIMIT)
    order--;
  return order;
}

static PetscErrorCode Warn(const FsProblem *problem)
{
  PetscFunctionBegin;
  const FsKernel *kernel = &problem->kernel;
  const PetscInt order = problem->matching.order;
  const PetscReal sigma = problem->matching.sigma;
  if (order < kernel->least_order)
    PetscCall(FsWarn(kernel->comm, problem->warnings, "order",
                     "With order %" PetscInt_FMT " the %dD %s potential cannot converge, since "
                     "what matching leaves of it does not decay; use an order of at least "
                     "%" PetscInt_FMT,
                     order, (int)kernel->dim, kernel->settings.name, kernel->least_order));
  if (FaceLeak(problem, order) > LEAK_LIMIT)
    PetscCall(FsWarn(kernel->comm, problem->warnings, "sigma too wide",
                     "The box cannot hold the matching function of sigma = %g and order "
                     "%" PetscInt_FMT
                     ": it is still %.0e at the nearest face; use a smaller sigma, "
                     "a center farther inside, or the folded method",
                     sigma, order, FaceLeak(problem, order)));
  if (SpectralLeak(problem, order) > LEAK_LIMIT)
    PetscCall(FsWarn(kernel->comm, problem->warnings, "sigma unresolved",
                     "The grid cannot resolve the matching function of sigma = %g and order "
                     "%" PetscInt_FMT ": its spectrum is still %.0e at the grid's limit; use a "
                     "larger sigma, a finer grid, or the folded method",
                     sigma, order, SpectralLeak(problem, order)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMatcherChoose(FsProblem *problem, PetscInt expansion, PetscInt period[3])
{
  PetscFunctionBegin;
  const FsGrid *grid = &problem->grid;
  FsMatching *matching = &problem->matching;
  if (matching->sigma == 0) matching->sigma = FsDefaultSigma(grid);
  if (matching->order == FREESPACE_ORDER_DEFAULT) matching->order = ChooseOrder(problem);
  PetscReal longest = 0, widest = 0;
  for (PetscInt a = 0; a < grid->dim; a++) longest = PetscMax(longest, Length(grid, a));
  period[0] = period[1] = period[2] = 1;
  for (PetscInt a = 0; a < grid->dim; a++) {
    /* The error follows the expanded box's shortest side, so by default that is near a cube. */
    const PetscReal even = round(expansion * longest / Length(grid, a));
    if (!matching->expansion[a])
      matching->expansion[a] = (PetscInt)PetscMin(even, MOST_DEFAULT_EXPANSION);
    PetscCall(FsChoosePeriod(problem, a, 0, &period[a]));
    widest = PetscMax(widest, period[a] * grid->spacing[a]);
  }
  const FsKernelScales scales = {
      .sigma = matching->sigma,
      .longest = FsFarthestNode(grid, matching->center),
      .potentials = (PetscBool)(DensityOrder(&problem->kernel, matching->order) >= 0),
      .lowest = PETSC_PI / widest,
      .highest = FsHighestWavenumber(grid)};
  PetscCall(FsKernelPrepare(&problem->kernel, &scales, problem->warnings));
  PetscCall(Warn(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMatcherCreate(const FsProblem *problem, FsMatcher *matcher)
{
  PetscFunctionBegin;
  const FsGrid *grid = &problem->grid;
  const FsMatching *matching = &problem->matching;
  const PetscInt threads = problem->tuning.threads;
  FsGaussian gaussian = {DensityOrder(&problem->kernel, matching->order), matching->sigma, {0}};
  PetscCall(PetscArraycpy(gaussian.center, matching->center, 3));
  *matcher = (FsMatcher){.problem = problem};
  if (gaussian.order < 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsMomentsCreate(grid, &gaussian, FS_MOMENTS_MATCHING, threads, &matcher->moments));
  PetscCall(FsSeriesCreate(grid->dim, gaussian.order, &matcher->density));
  gaussian.order = matching->order + 1; /* for the gradient */
  PetscCall(FsMultipoleCreate(grid, &problem->kernel, &gaussian, threads, &matcher->multipole));
  PetscCall(FsSeriesCreate(grid->dim, gaussian.order, &matcher->potential));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMatcherDestroy(FsMatcher *matcher)
{
  PetscFunctionBegin;
  PetscCall(FsMomentsDestroy(&matcher->moments));
  PetscCall(FsMultipoleDestroy(&matcher->multipole));
  PetscCall(FsSeriesDestroy(&matcher->density));
  PetscCall(FsSeriesDestroy(&matcher->potential));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMatcherSubtract(FsMatcher *matcher, FsFields *fields)
{
  PetscFunctionBegin;
  if (!matcher->moments) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsMomentsMeasure(matcher->moments, fields->in, fields->stride, &matcher->density));
  FsMomentsSubtract(matcher->moments, &matcher->density, fields->in, fields->stride, fields->out);
  fields->in = fields->out;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FsMatcherAdd(FsMatcher *matcher, PetscInt derivative, FsFields fields)
{
  if (!matcher->moments) return;
  const FsProblem *problem = matcher->problem;
  const FsFactor factor = FsKernelFactor(&problem->kernel, derivative);
  const PetscReal sigma = problem->matching.sigma;
  const PetscBool gradient = (PetscBool)(derivative != FS_NO_DERIVATIVE);
  const PetscReal scale = gradient ? 1 / sigma : 1;
  PetscInt shift[3] = {derivative == 0, derivative == 1, derivative == 2};
  FsSeriesClear(&matcher->potential, problem->matching.order + (gradient ? 1 : 0));
  if (!factor.quadratic)
    FsSeriesAddDerivative(&matcher->density, shift, scale, &matcher->potential);
  for (int i = 0; factor.quadratic && i < 3; i++) {
    for (int j = 0; j < 3; j++) {
      const PetscReal c = factor.a[i] * factor.b[j] + (i == j ? factor.constant : 0);
      PetscInt higher[3] = {shift[0], shift[1], shift[2]};
      higher[i]++;
      higher[j]++;
      FsSeriesAddDerivative(&matcher->density, higher, -c * scale / (sigma * sigma),
                            &matcher->potential);
    }
  }
  FsMultipoleAdd(matcher->multipole, &matcher->potential, fields.out, fields.stride);
}
