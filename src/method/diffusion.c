/* In units of the spacing, with the time τ = t/h² and the wavenumber θ = kh, the factor on an
   endless line of nodes has the symbol

     spectral:  exp(−τθ²) for |θ| ≤ π
     cell:      Σ exp(−τθ_n²) sin(θ_n/2)/(θ_n/2) over the aliases θ_n = θ + 2πn
     lattice:   exp(−4τ sin²(θ/2)).

   A periodic axis samples it, and so does a free one while the factor is narrower than the padding.
   A wider factor is found at the nodes by the midpoint rule, cut off, and transformed. */
#include "method/diffusion.h"

#include "base/memory.h"

/* A symbol below the first is dropped. Below the second τ, nothing has left a cell's node. */
static const PetscReal NEGLIGIBLE = 1e-20, CELL_UNMOVED = 1.0 / 600;

static PetscReal Symbol(FreeSpaceBasis basis, PetscReal tau, PetscReal theta)
{
  if (basis == FREESPACE_BASIS_SPECTRAL) return exp(-tau * theta * theta);
  const PetscReal chord = 2 * sin(theta / 2);
  if (basis == FREESPACE_BASIS_LATTICE) return exp(-tau * chord * chord);
  if (tau <= CELL_UNMOVED || theta == 0) return 1;
  PetscReal sum = 0;
  for (int n = (int)(sqrt(46 / tau) / (2 * PETSC_PI) + 0.5); n > 0; n--) {
    const PetscReal above = 2 * PETSC_PI * n + theta, below = 2 * PETSC_PI * n - theta;
    sum = exp(-tau * below * below) / below - exp(-tau * above * above) / above - sum;
  }
  return chord * (exp(-tau * theta * theta) / theta + sum);
}

PetscReal FsDiffusionShortest(const FsDiffusion *axis)
{
  return PetscSqr(axis->spacing) * (axis->basis == FREESPACE_BASIS_CELL ? CELL_UNMOVED : 1.0 / 120);
}

PetscErrorCode FsDiffusionSetUp(FsDiffusion *axis)
{
  PetscFunctionBegin;
  PetscCall(FsAllocate((size_t)axis->period, &axis->spectrum));
  if (!axis->periodic)
    PetscCall(FsPlanReal(axis->period, axis->spectrum, axis->spectrum, FFTW_R2HC,
                         FREESPACE_PLANNER_ESTIMATE, 0, &axis->plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDiffusionDestroy(FsDiffusion *axis)
{
  PetscFunctionBegin;
  if (axis->plan) fftw_destroy_plan(axis->plan);
  axis->plan = NULL;
  PetscCall(FsFree(&axis->spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* g(0) √(4πτ) − 1, by the series in 1/τ of erf for a cell and of I₀ for the lattice. They reach
   round-off from τ = 64 on, and the excess is not used before. */
static PetscReal PeakExcess(FreeSpaceBasis basis, PetscReal tau)
{
  PetscReal sum = 0;
  for (int n = 10; n > 0 && basis != FREESPACE_BASIS_SPECTRAL; n--) {
    const PetscReal odd = 2 * n - 1,
                    ratio = basis == FREESPACE_BASIS_CELL ? -odd / (odd + 2) : odd * odd;
    sum = ratio / (16 * n * tau) * (1 + sum);
  }
  return sum;
}

/* The midpoint rule with `points` wavenumbers from 0 to π. The factor is wide, so the symbol is
   negligible at all but some tens of them. On a thin axis it is nearly constant too, so what is
   transformed is g(j) − g(0) = −2 mean(symbol sin²(jθ/2)), and g(0) joins the mode 0 alone. */
static void TransformWide(FsDiffusion *axis, PetscReal tau, PetscReal points)
{
  enum { MOST_POINTS = 96 };
  PetscReal symbol[MOST_POINTS], peak = 0, *values = axis->spectrum;
  int count = 0;
  for (; count < PetscMin(points, MOST_POINTS); count++) {
    symbol[count] = Symbol(axis->basis, tau, PETSC_PI * (count + 0.5) / points);
    if (symbol[count] < NEGLIGIBLE) break;
    peak += symbol[count] / points;
  }
  values[0] = 0;
  for (PetscInt j = 1; 2 * j <= axis->period; j++) {
    /* sin((2n + 1) angle) by its second differences, which keeps small angles exact. */
    const PetscReal angle = PETSC_PI * j / (4 * points), first = sin(angle);
    PetscReal sine = first, difference = 2 * first, sum = 0;
    for (int n = 0; n < count; n++) {
      sum += symbol[n] * sine * sine;
      difference -= 4 * first * first * sine;
      sine += difference;
    }
    values[j] = values[axis->period - j] = -2 * sum / points;
  }
  fftw_execute(axis->plan);
  axis->excess = values[0] * sqrt(4 * PETSC_PI * tau) / axis->period + PeakExcess(axis->basis, tau);
  values[0] += axis->period * peak;
}

PetscInt FsDiffuse(FsDiffusion *axis, PetscReal time)
{
  const PetscInt modes = axis->period / 2 + 1;
  if (isinf(time)) {
    axis->spectrum[0] = axis->periodic ? 1 : axis->period * axis->spacing;
    return 1;
  }
  /* The nodes past which the factor is below round-off, in every basis. */
  const PetscReal tau = time / PetscSqr(axis->spacing), width = 13 * sqrt(tau) + 12;
  if (!axis->periodic && 2 * width > axis->period) {
    TransformWide(axis, tau, ceil((0.5 * axis->period + width) / 2));
    return modes;
  }
  for (PetscInt m = 0; m < modes; m++) {
    axis->spectrum[m] = Symbol(axis->basis, tau, 2 * PETSC_PI * m / axis->period);
    if (axis->spectrum[m] < NEGLIGIBLE) return m;
  }
  return modes;
}
