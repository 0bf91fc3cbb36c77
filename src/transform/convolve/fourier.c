/* Runs the engine: the sweep along x, the planes, and a sweep back for each result. */
#include "transform/convolve/stages.h"

static void AssignLayers(PetscInt dim, PetscReal *const out[], FsFourierTask *task)
{
  const PetscInt last = dim - 1;
  for (int result = 0; result < FS_RESULTS; result++) task->layer[result] = FS_NO_LAYER;
  PetscInt first = out[FS_VALUE] ? FS_VALUE : 0; /* the result that keeps layer 0 */
  while (first < FS_VALUE && !out[first]) first++;
  if (!out[first]) return;
  task->layer[first] = 0;
  task->plane_layers = 1;
  for (PetscInt a = last; a >= 0; a--)
    if (out[a] && a != first) task->layer[a] = a > 0 || dim == 1 ? task->plane_layers++ : 0;
  task->column_layers = task->layer[last] > 0 ? 2 : 1;
}

/* The multiplication can make the columns' last pass. A lone line's last pass is faster in bundles
   of its own runs. */
static void AssignLastPass(const FsFourier *f, FsFourierTask *task)
{
  FsAxis *axis = &task->column_axis;
  *axis = f->axis[f->grid.dim - 1];
  task->left_radix = 1;
  if (task->multiplier.takes_pass && !axis->filter && axis->instructions->lanes > 1)
    task->left_radix = FsLeaveLastPass(&axis->passes);
}

/* Those of one sweep along x. */
static double LineFlops(const FsFourier *f)
{
  const double lines = (double)f->decomposition.rows * f->decomposition.depth;
  return f->grid.dim == 1 ? 0 : (f->kind == FS_FIELD_REAL ? 0.5 : 1) * lines * FsAxisFlops(f->axis);
}

static double PlaneFlops(const FsFourier *f)
{
  const FsDecomposition *d = &f->decomposition;
  const FsAxis *last = &f->axis[f->grid.dim - 1];
  const PetscBool *vanishes = f->task.multiplier.vanishes;
  PetscInt bundles = d->own_bundles.count;
  for (PetscInt b = 0; vanishes && b < d->own_bundles.count; b++) bundles -= (PetscInt)vanishes[b];
  const double columns = (double)bundles * d->columns / d->bundles;
  double flops = columns * ((1 + f->task.column_layers) * FsAxisFlops(last) + 2.0 * last->period);
  if (f->planes)
    flops += (double)d->own_planes.count * (d->pencils ? d->depth : last->size) *
             (1 + f->task.plane_layers) * FsAxisFlops(&f->axis[1]);
  return flops;
}

PetscErrorCode FsFourierRun(FsFourier *fourier, const FsMultiplier *multiplier,
                            const FsFourierFields *fields)
{
  PetscFunctionBegin;
  FsFourier *f = fourier;
  FsRemap *remap = f->remap;
  const FsRider *rider = fields->rider;
  const PetscInt width = f->kind == FS_FIELD_REAL ? 1 : 2;
  f->task = (FsFourierTask){.multiplier = *multiplier};
  AssignLayers(f->grid.dim, fields->out, &f->task);
  AssignLastPass(f, &f->task);
  PetscCall(FsFourierReserveLayers(f, f->task.plane_layers, f->task.column_layers));

  PetscCall(PetscLogEventBegin(f->lines_event, 0, 0, 0, 0));
  if (remap)
    PetscCall(FsRemapForward(remap, fields->in, fields->in_stride, f->lines, width, f->remap_work));
  FsLinesForward(f, remap ? f->lines : fields->in, remap ? width : fields->in_stride, rider);
  PetscCall(PetscLogFlops(LineFlops(f)));
  PetscCall(PetscLogEventEnd(f->lines_event, 0, 0, 0, 0));

  PetscCall(PetscLogEventBegin(f->planes_event, 0, 0, 0, 0));
  PetscCall(FsPlanesConvolve(f));
  PetscCall(PetscLogFlops(PlaneFlops(f)));
  PetscCall(PetscLogEventEnd(f->planes_event, 0, 0, 0, 0));
  if (rider) PetscCall(rider->between(rider->context));

  for (PetscInt result = 0; result < FS_RESULTS; result++) {
    PetscReal *out = fields->out[result];
    if (!out) continue;
    PetscCall(PetscLogEventBegin(f->lines_event, 0, 0, 0, 0));
    FsLinesBackward(f, result, remap ? f->lines : out, remap ? width : fields->out_stride, rider);
    if (remap)
      PetscCall(FsRemapBackward(remap, f->lines, width, out, fields->out_stride, f->remap_work));
    PetscCall(PetscLogFlops(LineFlops(f)));
    PetscCall(PetscLogEventEnd(f->lines_event, 0, 0, 0, 0));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const FsFourier *fourier;
  FsMultiplierFn *multiply;
  void *context;
} LineMultiplier;

/* Shows the columns of a bundle to the caller one at a time, as ordinary complex arrays. */
static FsAhead MultiplyLines(void *context, PetscInt index, PETSC_UNUSED const FsLastPass *pass,
                             PetscReal spectrum[])
{
  const LineMultiplier *m = context;
  const FsBundle bundle = FsFourierBundle(m->fourier, index);
  const FsAxis *axis = bundle.axis;
  const FsInstructions *instructions = axis->instructions;
  const size_t reals = 2 * (size_t)axis->period;
  const int alone = instructions->lanes == 1;
  const FsRealLines lines = {alone ? spectrum : FsFourierWork(m->fourier, 1),
                             (size_t)bundle.columns, reals, reals, 1};
  if (!alone) instructions->separate(spectrum, 1, &lines);
  for (size_t lane = 0; lane < lines.count; lane++)
    m->multiply(&(FsLine){.k = {bundle.k[0][lane], bundle.k[1][lane]},
                          .odd = {bundle.odd[0][lane], bundle.odd[1][lane]},
                          .mode = {bundle.mode[0][lane], bundle.mode[1][lane]},
                          .count = axis->period,
                          .line_k = axis->k,
                          .line_odd = axis->odd,
                          .line_mode = axis->mode,
                          .thread = FsThread(),
                          .values = lines.first + lane * reals},
                m->context);
  if (!alone && m->fourier->task.column_layers) instructions->interleave(&lines, spectrum, 1);
  return FS_NOTHING_AHEAD;
}

PetscErrorCode FsFourierApply(FsFourier *fourier, FsMultiplierFn *multiply, void *context,
                              const PetscReal in[], PetscInt in_stride, PetscReal out[],
                              PetscInt out_stride)
{
  PetscFunctionBegin;
  const FsFourierFields fields = {
      .in = in, .out[FS_VALUE] = out, .in_stride = in_stride, .out_stride = out_stride};
  const FsMultiplier multiplier = {.multiply = MultiplyLines,
                                   .context = &(LineMultiplier){fourier, multiply, context}};
  PetscCall(FsFourierRun(fourier, &multiplier, &fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}
