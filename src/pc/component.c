#include "pc/component.h"

#include "base/simd.h"

#include <string.h>

PetscErrorCode FsComponentClear(FsComponent *component)
{
  PetscFunctionBegin;
  PetscCall(FsSineDestroy(&component->sine));
  for (int a = 0; a < 3; a++) PetscCall(PetscFree(component->term[a]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The transforms are short, and FFTW's search would cost more than the few applications that an
   exact preconditioner gets. */
static PetscErrorCode Plan(FsComponent *component, const FsGrid *grid, PetscInt threads)
{
  PetscFunctionBegin;
  const FsSineBox *box = &component->model.box;
  PetscCall(FsComponentClear(component));
  PetscCall(PetscInfo(NULL, "Planning the preconditioner's sine transform\n"));
  PetscCall(
      FsSineCreate(grid, box, (FsTuning){threads, FREESPACE_PLANNER_ESTIMATE}, &component->sine));
  for (PetscInt a = 0; a < grid->dim; a++)
    PetscCall(PetscMalloc1(box->intervals[a], &component->term[a]));
  component->dim = grid->dim;
  component->threads = threads;
  component->planned = *box;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsComponentSetUp(FsComponent *component, const FsGrid *grid, PetscInt threads)
{
  PetscFunctionBegin;
  const FsModel *model = &component->model;
  if (!component->sine || component->threads != threads ||
      memcmp(&component->planned, &model->box, sizeof(FsSineBox)) != 0)
    PetscCall(Plan(component, grid, threads));
  for (PetscInt a = 0; a < grid->dim; a++)
    for (PetscInt p = 0; p < model->box.intervals[a]; p++)
      component->term[a][p] = model->weight[a] * FsModelAxisSymbol(model, a, p);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasRealScale(const FsModel *model)
{
  return (PetscBool)(model->scale == PetscRealPart(model->scale));
}

/* A mode on which the model is singular is dropped. */
static void InverseSymbol(const PetscInt mode[3], PetscInt count, PetscReal symbol[], void *context)
{
  const FsComponent *component = context;
  const FsModel *model = &component->model;
  const PetscInt last = component->dim - 1;
  const PetscReal *line = component->term[last] + 1;
  const PetscReal factor = HasRealScale(model) ? 1 / PetscRealPart(model->scale) : 1;
  PetscReal base = model->shift;
  for (PetscInt a = 0; a < last; a++) base += component->term[a][mode[a]];
  PetscInt i = 0;
  if (model->power == 1 && base >= 0 && line[0] > 0)
    for (; i + 1 < count; i += 2) PAIR(symbol + i) = factor / (base + PAIR(line + i));
  for (; i < count; i++) {
    PetscReal value = base + line[i];
    if (model->power == 2) value *= value;
    else if (model->power != 1) value = pow(fabs(value), model->power);
    symbol[i] = value != 0 ? factor / value : 0;
  }
}

PetscErrorCode FsComponentSolve(FsComponent *component, const FsGrid *grid, PetscScalar values[])
{
  PetscFunctionBegin;
  const PetscInt stride = FsGridFields(grid);
  for (PetscInt part = 0; part < stride / grid->dof; part++) {
    PetscReal *field = (PetscReal *)values + part;
    PetscCall(FsSineApply(component->sine, InverseSymbol, component, field, stride, field, stride));
  }
  if (!HasRealScale(&component->model)) {
    const PetscScalar factor = 1 / component->model.scale;
    for (size_t node = 0; node < FsBoxVolume(&grid->owned); node++)
      values[node * grid->dof] *= factor;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsComponentView(const FsComponent *component, PetscInt number, PetscViewer viewer)
{
  PetscFunctionBegin;
  static const char *const SCALINGS[] = {
      [PC_FREESPACE_SCALING_AUTO] = "constant coefficients",
      [PC_FREESPACE_SCALING_NONE] = "variable coefficients, not scaled",
      [PC_FREESPACE_SCALING_SYMMETRIC] = "variable coefficients, scaled symmetrically",
      [PC_FREESPACE_SCALING_ROWS] = "variable coefficients, scaled by rows"};
  const FsModel *model = &component->model;
  const PetscReal size = pow(PetscAbsScalar(model->scale), 1 / model->power);
  PetscCall(PetscViewerASCIIPrintf(viewer, "  component %" PetscInt_FMT ": %s, shift %g\n", number,
                                   SCALINGS[component->scaling], size * model->shift));
  for (PetscInt a = 0; a < component->dim; a++)
    PetscCall(PetscViewerASCIIPrintf(viewer, "    %c: %" PetscInt_FMT " intervals, weight %g\n",
                                     "xyz"[a], model -> box.intervals[a], size * model->weight[a]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
