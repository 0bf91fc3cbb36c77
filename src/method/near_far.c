/* For Û = c/q^n with q = k² + λ², moment matching takes e^(−z) Σ_(j < n) zʲ/j! out of the symbol,
   with z = σ²q/2. Put the semicircle's exponent δ(R√q/β) in place of z, and call that sum g. Then

   - Û (1 − g) is entire and of exponential type R, so its kernel vanishes past the radius R, and a
     periodic transform that is padded by R applies it exactly;
   - Û g vanishes past k = β/R, so a coarse grid carries it. There, its spectrum is that grid's own
     whole spectrum times g, divided by the response of the way down and up.

   Both statements hold to e^(−β). Any other mixture of heat kernels, Û = ∫ w(t) e^(−tk²) dt, is
   split as Ewald did, at the time t₀ = R²/4β. The near part is the integral up to t₀. The far part
   is g = e^(−t₀k²) times a kernel of the weight w(t + t₀), and its band is twice as wide.

   For a kernel that is known only by its values, g is the step of FsStep, which leaves the near
   part nothing of the symbol's singularity at k = 0. survey.h measures how far that part reaches.
 */
#include "method/near_far.h"

#include "base/memory.h"
#include "kernel/special.h"
#include "method/impulse.h"
#include "method/separable.h"
#include "method/spectrum.h"

struct FsFarPart {
  const FsKernel *kernel;
  PetscReal diagonal;
  FsCoarsening *coarsening;
  FsConvolution *convolution;
  PetscLogEvent event;
  const FsFourierFields *fields; /* of the product in progress */
};

typedef struct {
  const FsKernel *kernel;
  const FsNearFarPlan *plan;
} Split;

/* δ, or infinity past the far part's band. */
static void Exponent(const void *context, size_t count, PetscReal values[])
{
  const Split *split = context;
  const FsNearFarPlan *plan = split->plan;
  const PetscReal shift =
      plan->shape == FS_SHARE_GAUSSIAN ? 0 : PetscSqr(split->kernel->heat.screening);
  for (size_t i = 0; i < count; i++) {
    const PetscReal u2 = (values[i] + shift) / PetscSqr(plan->band);
    values[i] = u2 < 1 ? FsShareExponent(plan, u2) : INFINITY;
  }
}

static PetscInt Terms(const Split *split)
{
  return PetscMax(split->kernel->pole_order, 1);
}

static void NearSymbol(const void *context, size_t count, PetscReal values[])
{
  const Split *split = context;
  const PetscReal nearly_zero = 1e-20 / PetscSqr(split->plan->radius);
  for (size_t i = 0; i < count; i++) values[i] = PetscMax(values[i], nearly_zero);
  FsUnmatchedSymbol(split->kernel, Terms(split), Exponent, split, count, values);
}

static void FarShare(const void *context, size_t count, PetscReal values[])
{
  const Split *split = context;
  Exponent(split, count, values);
  for (size_t i = 0; i < count; i++)
    values[i] = values[i] < INFINITY ? FsMatched(Terms(split), values[i]) : 0;
}

static void FarShareOnLine(const void *context, const PetscInt mode[3], PetscReal values[])
{
  const Split *split = context;
  FsSampleRadial(&split->plan->coarse, &split->plan->far, mode, FarShare, split, values);
}

/* The inverse of the windows' response, for each mode of each axis. */
typedef struct {
  PetscInt last, modes[3];
  PetscReal *inverse[3];
} Response;

static void InverseResponse(const void *context, const PetscInt mode[3], PetscReal values[])
{
  const Response *r = context;
  PetscReal across = 1;
  for (PetscInt a = 0; a < r->last; a++) across *= r->inverse[a][mode[a]];
  for (PetscInt m = 0; m < r->modes[r->last]; m++) values[m] = across * r->inverse[r->last][m];
}

static PetscErrorCode UndoWindows(const FsGrid *grid, const FsNearFarPlan *plan,
                                  FsConvolution *convolution)
{
  PetscFunctionBegin;
  Response r = {.last = grid->dim - 1};
  for (PetscInt a = 0; a < grid->dim; a++) {
    r.modes[a] = FsModeCount(plan->far.period[a], PETSC_FALSE);
    PetscCall(PetscCalloc1(r.modes[a], &r.inverse[a]));
    for (PetscInt m = 0; m < r.modes[a]; m++) {
      const PetscReal k = FsModeWavenumber(&plan->coarse, &plan->far, a, m);
      if (k < plan->band)
        r.inverse[a][m] = 1 / FsCoarseningResponse(grid, &plan->coarse, plan->window, a, k);
    }
  }
  PetscCall(FsConvolutionScale(convolution, InverseResponse, &r));
  for (PetscInt a = 0; a < grid->dim; a++) PetscCall(PetscFree(r.inverse[a]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The dipolar kernel's constant belongs to the near part. */
static FsFactor FarFactor(const FsFarPart *far)
{
  FsFactor factor = FsKernelFactor(far->kernel, FS_NO_DERIVATIVE);
  factor.constant = 0;
  return factor;
}

static PetscErrorCode CheckMemory(const FsProblem *problem, const FsNearFarPlan *plan)
{
  PetscFunctionBegin;
  const FsGrid *grid = &problem->grid;
  double bytes = FsConvolutionBytes(grid, &plan->near, problem->tuning);
  if (plan->has_far) {
    const FsDecomposition decomposition = FsFourierDecompose(grid, &plan->near, FS_FIELD_REAL);
    bytes += FsConvolutionBytes(&plan->coarse, &plan->far, problem->tuning) +
             FsCoarseningBytes(grid, &decomposition, &plan->coarse, plan->window);
  }
  PetscCall(FsCheckMemory(grid->comm, bytes, "The transform"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSplitKernel(FsProblem *problem, const FsKernel *kernel, const FsNearFarPlan *plan,
                             FsConvolution **near, FsFarPart **far)
{
  PetscFunctionBegin;
  const FsGrid *grid = &problem->grid, *coarse = &plan->coarse;
  const FsTuning tuning = problem->tuning;
  const Split split = {kernel, plan};
  PetscCall(CheckMemory(problem, plan));
  if (plan->has_far) PetscCall(PetscNew(far));
  FsFarPart *f = *far;
  if (plan->shape == FS_SHARE_GAUSSIAN) {
    const PetscReal time = FsShareTime(plan);
    PetscCall(FsSeparablePart(kernel, coarse, &plan->far, (FsTimes){time, INFINITY}, tuning,
                              &f->convolution));
    PetscCall(FsSeparablePart(kernel, grid, &plan->near, (FsTimes){0, time}, tuning, near));
  } else {
    if (f) PetscCall(FsWholeConvolution(problem, coarse, &plan->far, &f->convolution));
    PetscCall(FsConvolutionFromSymbol(grid, &plan->near, NearSymbol, &split, tuning, near));
  }
  if (!f) PetscFunctionReturn(PETSC_SUCCESS);

  f->kernel = &problem->kernel;
  const FsFactor factor = FarFactor(f);
  PetscCall(FsConvolutionScale(f->convolution, FarShareOnLine, &split));
  PetscCall(FsConvolutionDiagonal(f->convolution, &factor, &f->diagonal));
  f->diagonal *= FsGridCellVolume(grid) / FsGridCellVolume(coarse);
  PetscCall(UndoWindows(grid, plan, f->convolution));
  PetscCall(FsCoarseningCreate(grid, FsConvolutionDecomposition(*near), coarse, plan->window,
                               tuning.threads, &f->coarsening));
  PetscCall(PetscLogEventRegister("FreeSpaceCoarsen", PETSC_OBJECT_CLASSID, &f->event));
  PetscCall(PetscInfo(
      NULL, "Near periods %d x %d x %d, far periods %d x %d x %d, window of %.1f coarse nodes\n",
      (int)plan->near.period[0], (int)plan->near.period[1], (int)plan->near.period[2],
      (int)plan->far.period[0], (int)plan->far.period[1], (int)plan->far.period[2],
      2 * plan->window.reach / coarse->spacing[0]));
  PetscCall(PetscArraycpy(problem->coarse_size, coarse->size, 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFarPartDestroy(FsFarPart **far)
{
  PetscFunctionBegin;
  if (!*far) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsCoarseningDestroy(&(*far)->coarsening));
  PetscCall(FsConvolutionDestroy(&(*far)->convolution));
  PetscCall(PetscFree(*far));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The results that are wanted take the slots in turn. */
static PetscInt Slot(const FsFarPart *far, PetscInt result)
{
  PetscInt slot = 0;
  for (PetscInt r = 0; r < result; r++) slot += far->fields->out[r] != NULL;
  return slot;
}

static void Read(void *context, size_t pair, const PetscReal nodes[], const FsRealLines *upcoming)
{
  FsCoarsenLines(((const FsFarPart *)context)->coarsening, pair, nodes, upcoming);
}

static PetscErrorCode ConvolveCoarse(void *context)
{
  PetscFunctionBegin;
  FsFarPart *far = context;
  const FsFactor factor = FarFactor(far);
  FsFourierFields coarse = {.in_stride = 1, .out_stride = 1};
  PetscReal *density;
  PetscCall(FsCoarseningGetField(far->coarsening, 0, &density));
  coarse.in = density;
  for (PetscInt r = 0; r < FS_RESULTS; r++)
    if (far->fields->out[r])
      PetscCall(FsCoarseningGetField(far->coarsening, Slot(far, r), &coarse.out[r]));

  PetscCall(PetscLogEventBegin(far->event, 0, 0, 0, 0));
  PetscCall(FsCoarsen(far->coarsening));
  PetscCall(PetscLogEventEnd(far->event, 0, 0, 0, 0));
  PetscCall(FsConvolutionRun(far->convolution, &factor, &coarse));
  PetscCall(PetscLogEventBegin(far->event, 0, 0, 0, 0));
  for (PetscInt slot = 0; slot < Slot(far, FS_RESULTS); slot++)
    PetscCall(FsRefine(far->coarsening, slot));
  PetscCall(PetscLogEventEnd(far->event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Add(void *context, PetscInt result, size_t pair, PetscReal nodes[],
                const FsRealLines *upcoming)
{
  const FsFarPart *far = context;
  FsAddRefinedLines(far->coarsening, Slot(far, result), pair, nodes, upcoming);
}

FsRider FsFarPartRider(FsFarPart *far, const FsFourierFields *fields)
{
  far->fields = fields;
  return (FsRider){Read, ConvolveCoarse, Add, far};
}

PetscReal FsFarPartDiagonal(const FsFarPart *far)
{
  return far->diagonal;
}
