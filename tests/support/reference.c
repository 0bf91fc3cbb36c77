/* With Û = ∫ w(t) exp(−tk²) dt, a Gaussian's potential is ∫ w(t) Π g_j(x_j, t) dt, where g_j is its
   factor on axis j after diffusing for a time t. The trapezoid rule in ln t is exact to round-off.
   Kernels that grow need the divergent part of the integrand taken off. */
#include "support/reference.h"

#include <string.h>

static const double STEP = 3.0 / 16;
enum { FIRST_STEP = -438, LAST_STEP = 480 };

PetscErrorCode CreateTestDM(const TestGrid *grid, DM *da)
{
  PetscFunctionBegin;
  PetscInt size[3], ranks[3];
  PetscReal low[3], high[3];
  for (int a = 0; a < 3; a++) {
    size[a] = a < grid->dim ? grid->size[a] : 1;
    ranks[a] = a >= grid->dim ? 1 : grid->ranks[a] ? grid->ranks[a] : PETSC_DECIDE;
    low[a] = grid->center[a] - 0.5 * size[a] * grid->spacing[a];
    high[a] = grid->center[a] + 0.5 * size[a] * grid->spacing[a];
  }
  PetscCall(DMDACreate(PETSC_COMM_WORLD, da));
  PetscCall(DMSetDimension(*da, grid->dim));
  PetscCall(DMDASetSizes(*da, size[0], size[1], size[2]));
  PetscCall(DMDASetNumProcs(*da, ranks[0], ranks[1], ranks[2]));
  if (grid->dim == 1) {
    PetscMPIInt world;
    PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &world));
    PetscCall(DMDASetNumProcs(*da, world, PETSC_DECIDE, PETSC_DECIDE));
  }
  PetscCall(
      DMDASetBoundaryType(*da, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC));
  PetscCall(DMDASetDof(*da, grid->dof ? grid->dof : 1));
  PetscCall(DMDASetStencilWidth(*da, 0));
  PetscCall(
      DMDASetOwnershipRanges(*da, grid->ownership[0], grid->ownership[1], grid->ownership[2]));
  PetscCall(DMSetUp(*da));
  if (!grid->no_coordinates)
    PetscCall(DMDASetUniformCoordinates(*da, low[0], high[0], low[1], high[1], low[2], high[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One Gaussian on this rank's nodes, and the sum that it adds to. */
typedef struct {
  const Gaussian *gaussian;
  PetscInt dim, count[3];
  double *x[3];      /* positions relative to the Gaussian's centre */
  double *factor[3]; /* scratch */
  double *sum;
  double period[3]; /* 0 on a free axis */
  PetscInt free_axes;
  int without_mean; /* over the periodic axis */
} Term;

/* The derivative of this order of s v^(−½) exp(−x²/2v). */
static double Bell(double s, double v, double x, int order)
{
  const double u = x / v, hermite[4] = {1, -u, u * u - 1 / v, (3 / v - u * u) * u};
  return x * u < 200 ? hermite[order] * s / sqrt(v) * exp(-x * u / 2) : 0; /* no subnormals */
}

static double Mean(const Term *term, int a)
{
  return sqrt(2 * PETSC_PI) * term->gaussian->width[a] / term->period[a];
}

/* The sum of that over its images, less their mean: directly, or by its Fourier series. */
static double Ripple(const Term *term, int a, double v, double x, int order)
{
  const double period = term->period[a];
  double sum = 0;
  x = remainder(x, period);
  if (v < period * period / 40) {
    for (int n = -2; n <= 2; n++) sum += Bell(term->gaussian->width[a], v, x + n * period, order);
    return sum - (order ? 0 : Mean(term, a));
  }
  for (int n = 1; v * PetscSqr(2 * PETSC_PI * n / period) < 120; n++) {
    const double k = 2 * PETSC_PI * n / period;
    sum += exp(-v * k * k / 2) * pow(k, order) * cos(k * x + order * PETSC_PI / 2);
  }
  return 2 * Mean(term, a) * sum;
}

/* Adds shift + scale Π factor_j, or with `less_one`, shift + scale (Π (1 + factor_j) − 1). */
static void AddProduct(const Term *term, double scale, double shift, int less_one)
{
  double *sum = term->sum;
  const double *x_factor = term->factor[0];
  const PetscInt length = term->count[0];
  for (PetscInt k = 0; k < term->count[2]; k++) {
    for (PetscInt j = 0; j < term->count[1]; j++, sum += length) {
      const double b = term->factor[1][j], c = term->factor[2][k];
      const double slope = scale * (less_one ? (1 + b) * (1 + c) : b * c);
      const double base = shift + (less_one ? scale * (b + c + b * c) : 0);
#pragma omp simd
      for (PetscInt i = 0; i < length; i++) sum[i] += base + slope * x_factor[i];
    }
  }
}

/* Adds scale ∂^orders Π g_j(x_j, t). */
static void AddDiffused(const Term *term, double t, const int orders[3], double scale)
{
  for (int a = 0; a < 3; a++) {
    const double s = term->gaussian->width[a], v = s * s + 2 * t;
    for (PetscInt i = 0; i < term->count[a]; i++) {
      const double x = term->x[a][i];
      if (a >= term->dim) term->factor[a][i] = 1;
      else if (term->period[a] == 0) term->factor[a][i] = Bell(s, v, x, orders[a]);
      else
        term->factor[a][i] = Ripple(term, a, v, x, orders[a]) +
                             (orders[a] || term->without_mean ? 0 : Mean(term, a));
    }
  }
  AddProduct(term, scale, 0, 0);
}

/* Adds scale (Π g_j − (1 + c) mass / (4πt)^(f/2)) for f free axes, which for large t must be
   formed by expm1. The mass is the mean over the periodic axes. */
static void AddRegularised(const Term *term, double t, double scale, double c)
{
  double far = 1, mean = 1;
  for (int a = 0; a < term->dim; a++) {
    if (term->period[a] > 0) mean *= Mean(term, a);
    else far *= term->gaussian->width[a] / sqrt(2 * t);
  }
  const int early = far > 1;
  far *= mean;
  if (early) {
    AddDiffused(term, t, (const int[3]){0, 0, 0}, scale);
    AddProduct(term, 0, -scale * far * (1 + c), 0);
    return;
  }
  for (int a = 0; a < 3; a++) {
    const double s2 = PetscSqr(term->gaussian->width[a]);
    for (PetscInt i = 0; i < term->count[a]; i++) {
      const double power = log1p(s2 / (2 * t)) + PetscSqr(term->x[a][i]) / (s2 + 2 * t);
      term->factor[a][i] = a < term->dim ? expm1(-power / 2) : 0;
      if (term->period[a] > 0)
        term->factor[a][i] = Ripple(term, a, s2 + 2 * t, term->x[a][i], 0) / Mean(term, a);
    }
  }
  AddProduct(term, scale * far, -scale * far * c, 1);
}

/* −r²(ln r − 1)/(8π) = r²/(16π) − ∫ (e^(−r²/4t) − 1 + r² e^(−1/4t)/(4t)) dt / (4π). */
static void AddBiharmonic2D(const Term *term, PetscInt derivative)
{
  const double *s = term->gaussian->width;
  const long double mass = term->gaussian->amplitude * 2 * PETSC_PI * s[0] * s[1];
  long double *integral = calloc((size_t)term->count[0] * term->count[1], sizeof(*integral));
  long double *factor[2];
  for (int a = 0; a < 2; a++) factor[a] = calloc((size_t)term->count[a], sizeof(*factor[a]));
  for (int step = -220; step <= 240; step++) {
    const long double t = expl(step * STEP), damping = expl(-1 / (4 * t)) / (4 * t);
    for (int a = 0; a < 2; a++) {
      const long double s2 = (long double)s[a] * s[a];
      for (PetscInt i = 0; i < term->count[a]; i++) {
        const long double x = term->x[a][i];
        factor[a][i] = expm1l(-(log1pl(s2 / (2 * t)) + x * x / (s2 + 2 * t)) / 2);
      }
    }
    for (PetscInt j = 0, node = 0; j < term->count[1]; j++) {
      for (PetscInt i = 0; i < term->count[0]; i++, node++) {
        const long double x[2] = {term->x[0][i], term->x[1][j]};
        const long double e = factor[0][i] + factor[1][j] + factor[0][i] * factor[1][j];
        long double r2 = x[0] * x[0] + x[1] * x[1] + (long double)s[0] * s[0];
        r2 += (long double)s[1] * s[1];
        long double value = e + r2 * damping;
        if (derivative >= 0) {
          const long double v = (long double)s[derivative] * s[derivative] + 2 * t;
          value = x[derivative] * (2 * damping - (1 + e) / v);
        }
        integral[node] -= STEP * t * value / 4;
        if (step == 0) integral[node] += (derivative >= 0 ? 2 * x[derivative] : r2) / 16;
      }
    }
  }
  for (PetscInt node = 0; node < term->count[0] * term->count[1]; node++)
    term->sum[node] += (double)(mass * integral[node] / PETSC_PI);
  free(integral);
  free(factor[0]);
  free(factor[1]);
}

static double Weight(const TestKernel *kernel, PetscInt dim, double t)
{
  if (!strcmp(kernel->name, "yukawa")) return exp(-PetscSqr(kernel->screening) * t);
  if (!strcmp(kernel->name, "biharmonic")) return -t;
  if (!strcmp(kernel->name, "coulomb") && dim == 2) return 1 / sqrt(PETSC_PI * t);
  if (!strcmp(kernel->name, "riesz"))
    return pow(4 * PETSC_PI * t, 0.5 * dim) * pow(4 * t, -kernel->exponent / 2) /
           (t * tgamma(kernel->exponent / 2));
  return 1;
}

/* Adds scale ∂^orders (U ∗ Gaussian). */
static void AddPotential(const Term *term, const TestKernel *kernel, const int orders[3],
                         double scale)
{
  const int order = orders[0] + orders[1] + orders[2];
  const int poisson = !strcmp(kernel->name, "poisson") ||
                      (!strcmp(kernel->name, "yukawa") && kernel->screening == 0);
  const int singular = !term->free_axes && (strcmp(kernel->name, "yukawa") != 0 || poisson);
  const int grows = !term->without_mean && (singular || (poisson && term->free_axes < 3) ||
                                            !strcmp(kernel->name, "biharmonic"));
  /* The dipolar kernel's derivatives decay as 1/t^(5/2), so its integral can stop early. */
  const int dipolar = !strcmp(kernel->name, "dipolar") && term->free_axes == 3;
  const int riesz = !strcmp(kernel->name, "riesz");
  for (int step = dipolar ? -270 : FIRST_STEP; step <= (dipolar ? 180 : LAST_STEP); step++) {
    const double t = exp(step * STEP);
    double weight = STEP * t * Weight(kernel, term->dim, t);
    /* The Riesz kernel's tails can fall slowly. They are geometric series. */
    if (riesz && step == FIRST_STEP) weight /= -expm1(STEP * (kernel->exponent - term->dim) / 2);
    if (riesz && step == LAST_STEP && !order && !grows)
      weight /= -expm1(STEP * (term->dim - term->free_axes - kernel->exponent) / 2);
    if (!grows && fabs(weight) < 1e-40) continue;
    if (grows && order == 0)
      AddRegularised(term, t, scale * weight,
                     poisson && term->free_axes == 2 ? expm1(-1 / (4 * t)) : 0);
    else AddDiffused(term, t, orders, scale * weight);
  }
}

/* −(m·n) ρ − 3 ∂_n ∂_m of the Poisson potential. */
static void AddDipolar(const Term *term, const TestKernel *kernel, const int orders[3])
{
  const double *n = kernel->dipole, *m = kernel->dipole2;
  if (m[0] == 0 && m[1] == 0 && m[2] == 0) m = n;
  const double scale =
      term->gaussian->amplitude / hypot(n[0], hypot(n[1], n[2])) / hypot(m[0], hypot(m[1], m[2]));
  const double local = -scale * (n[0] * m[0] + n[1] * m[1] + n[2] * m[2]);
  if (term->free_axes || orders[0] + orders[1] + orders[2]) AddDiffused(term, 0, orders, local);
  else AddRegularised(term, 0, local, 0);
  for (int a = 0; a < 3; a++) {
    for (int b = a; b < 3; b++) {
      const double coefficient = a == b ? n[a] * m[a] : n[a] * m[b] + n[b] * m[a];
      int higher[3] = {orders[0], orders[1], orders[2]};
      higher[a]++;
      higher[b]++;
      if (coefficient != 0) AddPotential(term, kernel, higher, -3 * scale * coefficient);
    }
  }
}

/* With z periodic, the mean over it feels the 2D kernel. */
static void AddBiharmonicWire(const Term *term, const TestKernel *kernel, const int orders[3],
                              PetscInt derivative)
{
  Gaussian mean = *term->gaussian;
  Term part = *term;
  const size_t plane = (size_t)term->count[0] * (size_t)term->count[1];
  mean.amplitude *= Mean(term, 2);
  part.gaussian = &mean;
  if (derivative < 2) AddBiharmonic2D(&part, derivative);
  for (size_t i = plane; i < plane * (size_t)term->count[2]; i++)
    term->sum[i] = term->sum[i - plane];
  part = *term;
  part.without_mean = 1;
  AddPotential(&part, kernel, orders, term->gaussian->amplitude);
}

/* erf is Poisson's kernel on a Gaussian that has diffused for the time t₀ = 1/(4λ²). erfc is the
   integral over the times before, by the trapezoid rule in u, with t = t₀/(1 + e^(−u)). */
static void AddErf(const Term *term, const TestKernel *kernel, const int orders[3])
{
  const double time = 0.25 / PetscSqr(kernel->screening);
  Gaussian wide = *term->gaussian;
  if (!strcmp(kernel->name, "erfc")) {
    for (int step = FIRST_STEP; step <= 220; step++) {
      const double t = time / (1 + exp(-step * STEP));
      AddDiffused(term, t, orders, wide.amplitude * STEP * t / (1 + exp(step * STEP)));
    }
    return;
  }
  Term part = *term;
  part.gaussian = &wide;
  for (int a = 0; a < term->dim; a++) {
    wide.width[a] = sqrt(PetscSqr(wide.width[a]) + 2 * time);
    wide.amplitude *= term->gaussian->width[a] / wide.width[a];
  }
  AddPotential(&part, &(TestKernel){.name = "poisson"}, orders, wide.amplitude);
}

/* A NULL kernel is the identity. */
static void AddTerm(const Term *term, const TestKernel *kernel, PetscInt derivative)
{
  const int orders[3] = {derivative == 0, derivative == 1, derivative == 2};
  if (!kernel) AddDiffused(term, 0, orders, term->gaussian->amplitude);
  else if (!strcmp(kernel->name, "dipolar")) AddDipolar(term, kernel, orders);
  else if (!strncmp(kernel->name, "erf", 3)) AddErf(term, kernel, orders);
  else if (strcmp(kernel->name, "biharmonic") != 0 || term->free_axes != 2)
    AddPotential(term, kernel, orders, term->gaussian->amplitude);
  else if (term->dim == 2) AddBiharmonic2D(term, derivative);
  else AddBiharmonicWire(term, kernel, orders, derivative);
}

PetscErrorCode ExactPotential(const TestGrid *grid, const TestKernel *kernel, PetscInt count,
                              const Gaussian terms[], PetscInt derivative, Vec phi)
{
  PetscFunctionBegin;
  DM da;
  PetscInt start[3];
  Term term = {.dim = grid->dim};
  PetscInt *n = term.count;
  for (PetscInt a = 0; a < grid->dim; a++) {
    if (grid->wraps[a]) term.period[a] = grid->size[a] * grid->spacing[a];
    else term.free_axes++;
  }
  PetscCall(VecGetDM(phi, &da));
  PetscCall(DMDAGetCorners(da, &start[0], &start[1], &start[2], &n[0], &n[1], &n[2]));
  const PetscInt nodes = n[0] * n[1] * n[2], dof = grid->dof ? grid->dof : 1;
  PetscCall(PetscMalloc7(n[0], &term.x[0], n[1], &term.x[1], n[2], &term.x[2], n[0],
                         &term.factor[0], n[1], &term.factor[1], n[2], &term.factor[2], nodes,
                         &term.sum));
  PetscScalar *values;
  PetscCall(VecZeroEntries(phi));
  PetscCall(VecGetArray(phi, &values));
  for (PetscInt g = 0; g < count; g++) {
    term.gaussian = &terms[g];
    for (int a = 0; a < 3; a++)
      for (PetscInt i = 0; i < n[a]; i++)
        term.x[a][i] = (start[a] + i - 0.5 * grid->size[a]) * grid->spacing[a] +
                       (grid->center[a] - terms[g].center[a]);
    PetscCall(PetscArrayzero(term.sum, nodes));
    AddTerm(&term, kernel, derivative);
    for (PetscInt i = 0; i < nodes; i++) values[i * dof + terms[g].component] += term.sum[i];
  }
  PetscCall(VecRestoreArray(phi, &values));
  PetscCall(PetscFree7(term.x[0], term.x[1], term.x[2], term.factor[0], term.factor[1],
                       term.factor[2], term.sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SampleGaussians(const TestGrid *grid, PetscInt count, const Gaussian terms[],
                               Vec rho)
{
  return ExactPotential(grid, NULL, count, terms, NO_DERIVATIVE, rho);
}
