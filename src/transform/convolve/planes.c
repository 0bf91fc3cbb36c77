/* The engine's middle: the transforms along the rows of a plane and along the columns, and the
   multiplication. A rank with whole planes finishes each while it is in cache. */
#include "transform/convolve/stages.h"

#include <string.h>

/* A row, if it is stored in one run. */
static FsAhead RowAhead(const FsAxis *axis, const FsItem *item, PetscInt layer, PetscInt row)
{
  return FsAdjacentAhead(axis->instructions, FsItemRow(item, layer, row),
                         2 * axis->instructions->lanes * (size_t)axis->size);
}

static void RowForward(const FsAxis *axis, const FsItem *item, PetscInt row, PetscReal spectrum[],
                       FsAhead ahead)
{
  const PetscReal *values = FsItemRow(item, 0, row);
  if (!values) FsItemGetRow(item, row, spectrum);
  FsAxisForward(axis, values ? values : spectrum, spectrum, ahead);
}

/* Unless other memory is needed, the row that it will write is asked for. */
static void RowBackward(const FsAxis *axis, PetscReal spectrum[], const FsItem *item,
                        PetscInt layer, PetscInt row, FsAhead ahead)
{
  PetscReal *values = FsItemRow(item, layer, row);
  FsAxisBackward(axis, spectrum, values ? values : spectrum,
                 ahead.count ? ahead : RowAhead(axis, item, layer, row));
  if (!values) FsItemPutRow(item, layer, row, spectrum);
}

/* Takes a row's spectrum back to layer 0, and its derivative along y to that one's own layer. */
static void BackwardWithDerivative(const FsFourier *f, PetscReal spectrum[], const FsItem *plane,
                                   PetscInt row)
{
  const FsAxis *axis = &f->axis[1];
  const PetscInt layer = f->task.layer[1];
  PetscReal *derivative = layer > 0 ? FsFourierWork(f, 1) : spectrum;
  if (layer != FS_NO_LAYER)
    axis->instructions->differentiate((size_t)axis->period, FsDerivativeFactors(f, 1), spectrum,
                                      derivative);
  if (layer > 0) RowBackward(axis, derivative, plane, layer, row, FS_NOTHING_AHEAD);
  RowBackward(axis, spectrum, plane, 0, row, FS_NOTHING_AHEAD);
}

FsBundle FsFourierBundle(const FsFourier *fourier, PetscInt index)
{
  const FsDecomposition *d = &fourier->decomposition;
  const PetscInt last = fourier->grid.dim - 1, lanes = (PetscInt)d->instructions->lanes;
  const PetscInt number = d->own_bundles.start + index, first = number % d->bundles * lanes;
  FsBundle bundle = {.columns = PetscMin(lanes, d->columns - first), .axis = &fourier->axis[last]};
  for (PetscInt a = 0; a < PetscMin(last, 2); a++) {
    const FsAxis *axis = &fourier->axis[a];
    for (PetscInt lane = 0; lane < bundle.columns; lane++) {
      const PetscInt place =
          a == last - 1 ? fourier->column_places[first + lane]
                        : fourier->kept_places[d->own_planes.start + number / d->bundles].plus;
      bundle.k[a][lane] = axis->k[place];
      bundle.odd[a][lane] = axis->odd[place];
      bundle.mode[a][lane] = axis->mode[place];
    }
  }
  return bundle;
}

static int Vanishes(const FsFourier *f, PetscInt first, PetscInt count)
{
  const PetscBool *vanishes = f->task.multiplier.vanishes;
  for (PetscInt b = first; vanishes && b < first + count; b++)
    if (!vanishes[b]) return 0;
  return vanishes != NULL;
}

static void Clear(const FsFourier *f, const FsAxis *axis, const FsItem *item, PetscInt layers,
                  PetscInt rows)
{
  PetscReal *zeros = FsFourierWork(f, 0);
  memset(zeros, 0, (size_t)axis->size * FsEntryReals(f) * sizeof(PetscReal));
  for (PetscInt layer = 0; layer < layers; layer++)
    for (PetscInt row = 0; row < rows; row++) FsItemPutRow(item, layer, row, zeros);
}

static void ConvolveBundle(const FsFourier *f, const FsItem *item, PetscInt index)
{
  const PetscInt last = f->grid.dim - 1;
  const FsAxis *axis = &f->task.column_axis;
  const FsMultiplier *multiplier = &f->task.multiplier;
  if (Vanishes(f, index, 1)) {
    Clear(f, axis, item, f->task.column_layers, 1);
    return;
  }
  PetscReal *spectrum = FsFourierWork(f, 0);
  FsItem next = *item;
  next.index++;
  next.member++;
  RowForward(axis, item, 0, spectrum,
             next.member < next.group_size ? RowAhead(axis, &next, 0, 0) : FS_NOTHING_AHEAD);
  const PetscInt layer = f->task.layer[last];
  FsLastPass pass = {.radix = f->task.left_radix};
  if (layer != FS_NO_LAYER) {
    pass.k = FsDerivativeFactors(f, last);
    pass.derivative = layer > 0 ? FsFourierWork(f, 1) : spectrum;
  }
  const FsAhead ahead = multiplier->multiply(multiplier->context, index, &pass, spectrum);
  if (layer > 0) RowBackward(axis, pass.derivative, item, layer, 0, FS_NOTHING_AHEAD);
  if (f->task.column_layers) RowBackward(axis, spectrum, item, 0, 0, ahead);
}

static void ConvolveItem(const FsItem *item, void *context)
{
  const FsFourier *f = context;
  ConvolveBundle(f, item, item->index - f->decomposition.own_bundles.start);
}

/* The first of a plane's bundles, among this rank's planes and among the items of the columns. */
static PetscInt FirstBundle(const FsFourier *f, const FsItem *plane)
{
  return (plane->index - f->decomposition.own_planes.start) * f->decomposition.bundles;
}

static PetscInt FirstItem(const FsFourier *f, const FsItem *plane)
{
  return f->decomposition.pencils ? FirstBundle(f, plane) : FsThread() * f->decomposition.bundles;
}

static void RowsForward(const FsItem *plane, void *context)
{
  const FsFourier *f = context;
  const FsAxis *axis = &f->axis[1];
  PetscReal *spectrum = FsFourierWork(f, 0);
  for (PetscInt row = 0; row < f->row_count; row++) {
    RowForward(axis, plane, row, spectrum,
               row + 1 < f->row_count ? RowAhead(axis, plane, 0, row + 1) : FS_NOTHING_AHEAD);
    /* Lanes without a column take the entry past the spectrum. */
    memset(spectrum + (size_t)axis->period * FsEntryReals(f), 0,
           FsEntryReals(f) * sizeof(PetscReal));
    const FsCrossing crossing = FsColumnCrossing(f, 0, FirstItem(f, plane), f->row_nodes[row]);
    axis->instructions->cross(spectrum, &crossing);
  }
}

static void RowsBackward(const FsItem *plane, void *context)
{
  const FsFourier *f = context;
  const FsAxis *axis = &f->axis[1];
  PetscReal *spectrum = FsFourierWork(f, 0);
  for (PetscInt layer = 0; layer < f->task.column_layers; layer++) {
    for (PetscInt row = 0; row < f->row_count; row++) {
      const FsCrossing crossing =
          FsColumnCrossing(f, layer, FirstItem(f, plane), f->row_nodes[row]);
      axis->instructions->uncross(&crossing, spectrum);
      if (layer) RowBackward(axis, spectrum, plane, layer, row, FS_NOTHING_AHEAD);
      else BackwardWithDerivative(f, spectrum, plane, row);
    }
  }
}

static void ConvolvePlane(const FsItem *plane, void *context)
{
  const FsFourier *f = context;
  if (Vanishes(f, FirstBundle(f, plane), f->decomposition.bundles)) {
    Clear(f, &f->axis[1], plane, f->task.plane_layers, f->row_count);
    return;
  }
  RowsForward(plane, context);
  for (PetscInt b = 0; b < f->decomposition.bundles; b++)
    ConvolveBundle(f,
                   &(FsItem){.exchange = f->columns,
                             .index = FirstItem(f, plane) + b,
                             .member = b,
                             .group_size = f->decomposition.bundles},
                   FirstBundle(f, plane) + b);
  RowsBackward(plane, context);
}

PetscErrorCode FsPlanesConvolve(FsFourier *fourier)
{
  PetscFunctionBegin;
  FsFourier *f = fourier;
  const FsFourierTask *task = &f->task;
  if (!f->decomposition.pencils) {
    PetscCall(FsExchangeRun(f->planes, PETSC_TRUE, ConvolvePlane, f, task->plane_layers));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (f->planes) PetscCall(FsExchangeRun(f->planes, PETSC_TRUE, RowsForward, f, 0));
  PetscCall(FsExchangeRun(f->columns, PETSC_TRUE, ConvolveItem, f, task->column_layers));
  if (f->planes && task->plane_layers)
    PetscCall(FsExchangeRun(f->planes, PETSC_FALSE, RowsBackward, f, task->plane_layers));
  PetscFunctionReturn(PETSC_SUCCESS);
}
