/* With F the fixed rows and I the rest, the operator is taken to be

     [ D      0                              ]  F
     [ A_IF   diag(left)⁻¹ L diag(right)⁻¹ ]  I,

   where D is diagonal and L holds a model with constant coefficients for each component. That is
   exact for the usual stencil, however its rows are scaled and whether or not A_IF is eliminated.
 */
#include "pc/dirichlet.h"

#include "pc/component.h"
#include "pc/fit.h"
#include "pc/fixed.h"

#include <string.h>

struct FsDirichlet {
  FsGrid grid;
  FsScaledOperator op; /* keeps only the work vector x after set-up */
  FsFixedRows fixed;
  FsComponent *components;
};

static PetscErrorCode CheckApplies(const FsGrid *grid, Mat A)
{
  PetscFunctionBegin;
  PetscBool is_convolution;
  for (PetscInt a = 0; a < grid->dim; a++)
    PetscCheck(!grid->dm_periodic[a], grid->comm, PETSC_ERR_ARG_INCOMP,
               "The DMDA's %c axis is periodic, but -pc_freespace_boundary dirichlet needs a "
               "boundary on every axis; use -pc_freespace_boundary free, with "
               "-mat_freespace_boundary for the axes that are truly periodic",
               "xyz"[a]);
  PetscCall(PetscObjectTypeCompare((PetscObject)A, MATFREESPACE, &is_convolution));
  PetscCheck(!is_convolution, grid->comm, PETSC_ERR_ARG_INCOMP,
             "-pc_type freespace inverts a differential operator, but this matrix is the freespace "
             "convolution; use -pc_type none or jacobi");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsKernel(const FsPCSettings *settings, const char name[])
{
  return (PetscBool)!strcmp(settings->kernel, name);
}

/* The power of −Δ that the kernel inverts. */
static PetscErrorCode FindPower(const FsGrid *grid, const FsPCSettings *settings, PetscReal *power)
{
  PetscFunctionBegin;
  *power = 0;
  if (IsKernel(settings, FREESPACE_KERNEL_POISSON) || IsKernel(settings, FREESPACE_KERNEL_YUKAWA))
    *power = 1;
  if (IsKernel(settings, FREESPACE_KERNEL_BIHARMONIC)) *power = 2;
  if (IsKernel(settings, FREESPACE_KERNEL_COULOMB)) *power = 0.5 * (grid->dim - 1);
  PetscCheck(*power > 0, grid->comm, PETSC_ERR_ARG_INCOMP,
             "In %" PetscInt_FMT "D the %s kernel has no differential operator for "
             "-pc_freespace_boundary dirichlet to invert; use poisson, yukawa, biharmonic or, in "
             "2D and 3D, coulomb",
             grid->dim, settings->kernel);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* c (−Δ + λ²) has the weights c / h_a² and the shift c λ². A DMDA without coordinates is taken to
   span the unit box. */
static PetscErrorCode SetScreening(DM da, PetscReal screening, FsModel *model)
{
  PetscFunctionBegin;
  FsGrid grid;
  Vec coordinates;
  PetscCall(DMGetCoordinates(da, &coordinates));
  PetscCall(coordinates ? FsGridRead(da, NULL, &grid) : FsGridReadLayout(da, &grid));
  PetscReal sum = 0, flat = 0;
  PetscInt axes = 0;
  for (PetscInt a = 0; a < grid.dim; a++) {
    const PetscReal h = coordinates ? grid.spacing[a] : 1.0 / model->box.intervals[a];
    sum += model->weight[a] * h * h;
    if (model->box.intervals[a] > 2) axes++;
    else flat += FsModelAxisSymbol(model, a, 1) / (h * h);
  }
  if (sum != 0) model->shift = sum / axes * (screening * screening + flat);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpComponent(FsDirichlet *solver, DM da, const FsPCSettings *settings,
                                     PetscInt number)
{
  PetscFunctionBegin;
  const FsGrid *grid = &solver->grid;
  FsComponent *component = &solver->components[number];
  FsModel *model = &component->model;
  model->symbol = settings->symbol;
  component->scaling = settings->scaling;
  PetscCall(FindPower(grid, settings, &model->power));
  PetscCall(FsFitComponent(grid, number, &solver->op, model, &component->scaling));
  if (!IsKernel(settings, FREESPACE_KERNEL_YUKAWA)) FsModelDropShift(model, grid->dim);
  else if (settings->screening >= 0) PetscCall(SetScreening(da, settings->screening, model));
  PetscCall(FsFixedRowsAdd(&solver->fixed, grid, number, &model->box, &solver->op));
  PetscCall(FsComponentSetUp(component, grid, PetscMax(settings->threads, 1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ForgetOperator(FsDirichlet *solver)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&solver->op.A));
  PetscCall(VecDestroy(&solver->op.left));
  PetscCall(VecDestroy(&solver->op.right));
  PetscCall(VecDestroy(&solver->op.x));
  PetscCall(VecDestroy(&solver->op.y));
  PetscCall(FsFixedRowsClear(&solver->fixed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDirichletSetUp(DM da, Mat A, const FsPCSettings *settings, FsDirichlet **solver)
{
  PetscFunctionBegin;
  FsGrid grid;
  PetscCall(FsGridReadLayout(da, &grid));
  PetscCall(CheckApplies(&grid, A));
  if (!*solver) {
    PetscCall(PetscNew(solver));
    (*solver)->grid = grid;
    PetscCall(PetscCalloc1(grid.dof, &(*solver)->components));
  }
  FsScaledOperator *op = &(*solver)->op;
  PetscCall(PetscObjectReference((PetscObject)A));
  PetscCall(ForgetOperator(*solver));
  op->A = A;
  PetscCall(MatCreateVecs(A, &op->x, &op->y));
  for (PetscInt c = 0; c < grid.dof; c++) PetscCall(SetUpComponent(*solver, da, settings, c));
  PetscCall(VecDestroy(&op->y));
  PetscCall(FsFixedRowsFinish(&(*solver)->fixed, A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDirichletDestroy(FsDirichlet **solver)
{
  PetscFunctionBegin;
  if (!*solver) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ForgetOperator(*solver));
  for (PetscInt c = 0; c < (*solver)->grid.dof; c++)
    PetscCall(FsComponentClear(&(*solver)->components[c]));
  PetscCall(PetscFree((*solver)->components));
  PetscCall(PetscFree(*solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* x = diag(after) L⁻¹ diag(before) x on the rows that are not fixed. */
static PetscErrorCode SolveInterior(FsDirichlet *solver, Vec before, Vec after, Vec x)
{
  PetscFunctionBegin;
  PetscScalar *values;
  PetscCall(FsFixedRowsZero(&solver->fixed, x));
  if (before) PetscCall(VecPointwiseMult(x, x, before));
  PetscCall(VecGetArray(x, &values));
  for (PetscInt c = 0; c < solver->grid.dof; c++)
    PetscCall(FsComponentSolve(&solver->components[c], &solver->grid, values + c));
  PetscCall(VecRestoreArray(x, &values));
  if (after) PetscCall(VecPointwiseMult(x, x, after));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDirichletApply(FsDirichlet *solver, Vec b, Vec x)
{
  PetscFunctionBegin;
  const FsScaledOperator *op = &solver->op;
  PetscCall(FsFixedRowsLift(&solver->fixed, op, b, x));
  PetscCall(SolveInterior(solver, op->left, op->right, x));
  PetscCall(FsFixedRowsSolve(&solver->fixed, b, NULL, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDirichletApplyTranspose(FsDirichlet *solver, Vec b, Vec x)
{
  PetscFunctionBegin;
  const FsScaledOperator *op = &solver->op;
  PetscCall(VecCopy(b, x));
  PetscCall(SolveInterior(solver, op->right, op->left, x));
  if (solver->fixed.coupled) {
    PetscCall(FsFixedRowsZero(&solver->fixed, x));
    PetscCall(MatMultTranspose(op->A, x, op->x));
  }
  PetscCall(FsFixedRowsSolve(&solver->fixed, b, solver->fixed.coupled ? op->x : NULL, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsDirichletView(const FsDirichlet *solver, PetscViewer viewer)
{
  PetscFunctionBegin;
  for (PetscInt c = 0; c < solver->grid.dof && solver->components[c].sine; c++)
    PetscCall(FsComponentView(&solver->components[c], c, viewer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
