/* Anisotropic kernel truncation (Greengard, Jiang and Zhang, "The anisotropic truncated kernel
   method for convolution with free-space Green's functions"). No two nodes are farther apart along
   an axis than the box is long, so U can be cut off outside a box twice as large. A period of that
   size then has no images in the way, whatever the box's shape. The truncated symbol has no closed
   form, but U is a sum of Gaussians, and each of those is truncated one axis at a time. */
#include "method/ktm.h"
#include "method/separable.h"

/* Re w(x + iy), where w is Faddeeva's function, is (y/π) ∫ exp(−s²)/((x − s)² + y²) ds. The
   trapezoid rule with this step is exact to round-off, but for the poles at x ± iy. */
static const PetscReal STEP = 0.5;
enum { POINTS = 13 }; /* on each side of zero */

/* That rule, on points halfway between which x lies. */
static PetscReal VoigtSum(PetscReal x, PetscReal y)
{
  const PetscReal offset = fmod(x, STEP) - STEP / 2;
  /* exp(−s²) by its ratios, from the middle outwards. */
  const PetscReal middle = exp(-offset * offset), bend = exp(-2 * STEP * STEP);
  PetscReal sum = middle / (PetscSqr(x - offset) + y * y);
  for (int side = -1; side <= 1; side += 2) {
    PetscReal weight = middle, ratio = exp(-STEP * (STEP + 2 * side * offset));
    for (int n = 1; n <= POINTS; n++, ratio *= bend) {
      weight *= ratio;
      sum += weight / (PetscSqr(x - offset - side * n * STEP) + y * y);
    }
  }
  return STEP * y / PETSC_PI * sum;
}

/* erf(y) √π/(2y) − 1, by its series, for y ≤ 1. */
static PetscReal Excess(PetscReal y)
{
  PetscReal sum = 0;
  for (int n = 20; n > 0; n--) sum = -y * y / n * (1.0 / (2 * n + 1) + sum);
  return sum;
}

/* The transform of the heat kernel of time t, cut off at ±L, half the period. At k = πm/L it is
   exp(−x²) − (−1)ᵐ exp(−y²) Re w(x + iy), with x = k√t and y = L/(2√t). The poles' share of w turns
   the first term into exp(−x²) tanh(πy/step). */
static PetscInt Truncate(FsDiffusion *axis, PetscReal time)
{
  const PetscReal y = axis->period * axis->spacing / (4 * sqrt(time));
  if (axis->periodic || isinf(time) || y > PETSC_PI / STEP) {
    FsDiffusion whole = *axis;
    whole.periodic = (PetscBool)(axis->periodic || !isinf(time));
    return FsDiffuse(&whole, time);
  }
  const PetscReal kept = tanh(PETSC_PI * y / STEP), edge = exp(-y * y);
  axis->spectrum[0] = erf(y);
  if (y <= 1) axis->excess = Excess(y);
  for (PetscInt m = 1; 2 * m <= axis->period; m++) {
    const PetscReal x = PETSC_PI * m / (2 * y);
    axis->spectrum[m] = kept * exp(-x * x) + (m % 2 ? edge : -edge) * VoigtSum(x, y);
  }
  return axis->period / 2 + 1;
}

static PetscErrorCode Create(FsProblem *problem, void **state)
{
  PetscFunctionBegin;
  const FsGrid *grid = &problem->grid;
  PetscCall(FsTruncationCreate(problem, FREESPACE_METHOD_ATKM, state));
  FsTruncation *t = *state;
  FsLattice lattice = {0};
  for (PetscInt a = 0; a < grid->dim; a++) {
    const PetscReal needed = 2.0 * grid->size[a];
    PetscCall(FsChoosePeriod(problem, a, needed, &lattice.period[a]));
    PetscCall(FsWarnShortPeriod(problem, a, lattice.period[a], needed));
  }
  PetscCall(FsSeparableConvolution(t->kernel, grid, &lattice, Truncate, problem->tuning,
                                   &t->convolution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsMethod FsMethod_ATKM = {.name = FREESPACE_METHOD_ATKM,
                                .symmetric = PETSC_TRUE,
                                .create = Create,
                                .destroy = FsTruncationDestroy,
                                .apply = FsTruncationApply,
                                .diagonal = FsTruncationDiagonal};
