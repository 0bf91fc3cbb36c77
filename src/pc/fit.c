#include "pc/fit.h"

static const PetscInt LOWEST_MODE[3] = {1, 1, 1};

/* Moves a face of the box one cell out, so that the grid's nodes there lie inside it. */
static void Widen(FsSineBox *box, PetscInt axis, int upper)
{
  box->intervals[axis]++;
  box->offset[axis] += !upper;
}

static FsSineBox NarrowestBox(const FsGrid *grid)
{
  FsSineBox box = {{0}, {0}};
  for (PetscInt a = 0; a < grid->dim; a++) {
    box.intervals[a] = grid->size[a] - 1;
    for (int upper = 0; upper < 2 && grid->size[a] < 3; upper++) Widen(&box, a, upper);
  }
  return box;
}

/* One product with the sum of the modes gives their eigenvalues, if they are eigenvectors. The
   smooth one outweighs the rest, so the sum vanishes only on the boundary. */
static PetscErrorCode ProbeAtOnce(const FsScaledOperator *op, const FsProbe *probe,
                                  PetscScalar eigenvalue[], PetscBool *uniform,
                                  PetscBool coupled_face[3][2])
{
  PetscFunctionBegin;
  PetscReal amplitude[FS_PROBE_MODES] = {[FS_SMOOTH] = 8};
  for (PetscInt a = 0; a < probe->grid->dim; a++)
    if (probe->box.intervals[a] > 2) amplitude[FS_ROUGH_X + a] = 2;
  PetscCall(FsProbeFill(probe, amplitude, op->x));
  PetscCall(MatMult(op->A, op->x, op->y));
  PetscCall(FsProbeProject(probe, op->y, eigenvalue));
  PetscCall(FsProbeCompare(probe, op->y, eigenvalue, uniform, coupled_face));
  for (int m = 0; m < FS_CHECKERED; m++)
    if (amplitude[m] != 0) eigenvalue[m] /= amplitude[m];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rows on a face that depend on the nodes inside are not Dirichlet rows: the grid is cell-centred,
   the boundary was eliminated, or the condition is another. Such nodes go inside the box. */
static PetscErrorCode FindBox(const FsGrid *grid, PetscInt component, const FsScaledOperator *op,
                              FsProbe *probe, PetscScalar eigenvalue[], PetscBool *uniform)
{
  PetscFunctionBegin;
  FsSineBox box = NarrowestBox(grid);
  for (PetscBool widened = PETSC_TRUE; widened;) {
    PetscBool coupled[3][2];
    PetscCall(FsProbeDestroy(probe));
    PetscCall(FsProbeCreate(grid, component, &box, LOWEST_MODE, probe));
    PetscCall(ProbeAtOnce(op, probe, eigenvalue, uniform, coupled));
    widened = PETSC_FALSE;
    for (int face = 0; face < 6; face++) {
      if (!coupled[face / 2][face % 2]) continue;
      Widen(&box, face / 2, face % 2);
      widened = PETSC_TRUE;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RayleighQuotient(const FsScaledOperator *op, const FsProbe *probe, int mode,
                                       PetscScalar *quotient)
{
  PetscFunctionBegin;
  PetscReal amplitude[FS_PROBE_MODES] = {0};
  PetscScalar projection[FS_CHECKERED];
  amplitude[mode] = 1;
  PetscCall(FsProbeFill(probe, amplitude, op->x));
  PetscCall(FsScaledMult(op));
  PetscCall(FsProbeProject(probe, op->y, projection));
  *quotient = projection[mode];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Scales the operator, and lets Rayleigh quotients stand in for its eigenvalues. */
static PetscErrorCode ProbeScaled(FsScaledOperator *op, const FsProbe *probe,
                                  const PetscScalar strength[], PCFreeSpaceScaling scaling,
                                  PetscScalar eigenvalue[])
{
  PetscFunctionBegin;
  PetscCall(FsSetScaling(op, probe, strength, scaling));
  for (int m = 0; m <= probe->grid->dim; m++) {
    if (m == FS_SMOOTH || probe->box.intervals[m - FS_ROUGH_X] > 2)
      PetscCall(RayleighQuotient(op, probe, m, &eigenvalue[m]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal ShiftRatio(const FsProbe *probe, const PetscScalar eigenvalue[])
{
  FsModel model = {.box = probe->box, .power = 1};
  FsModelFit(&model, probe->grid->dim, eigenvalue);
  return FsModelShiftRatio(&model, probe->grid->dim);
}

/* CG needs a symmetric preconditioner. The symmetric scaling turns −∇·(s∇) into −Δ + Δ√s/√s, which
   is good for smooth s and bad at a jump, where it lifts the lowest mode by a factor that grows
   with the grid. Without it the condition number is the contrast of s. */
static PetscErrorCode ChooseSymmetric(FsScaledOperator *op, const FsProbe *probe,
                                      const PetscScalar strength[], PetscReal contrast,
                                      PCFreeSpaceScaling *scaling, PetscScalar eigenvalue[])
{
  PetscFunctionBegin;
  PetscScalar scaled[FS_CHECKERED] = {0};
  PetscCall(ProbeScaled(op, probe, strength, PC_FREESPACE_SCALING_SYMMETRIC, scaled));
  PetscCall(ProbeScaled(op, probe, strength, PC_FREESPACE_SCALING_NONE, eigenvalue));
  const PetscReal lift = ShiftRatio(probe, scaled) / PetscMax(ShiftRatio(probe, eigenvalue), 1);
  *scaling = lift * lift < contrast ? PC_FREESPACE_SCALING_SYMMETRIC : PC_FREESPACE_SCALING_NONE;
  if (*scaling == PC_FREESPACE_SCALING_SYMMETRIC) {
    PetscCall(FsSetScaling(op, probe, strength, *scaling));
    PetscCall(PetscArraycpy(eigenvalue, scaled, FS_CHECKERED));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ProbeVariable(FsScaledOperator *op, const FsProbe *probe, PetscReal power,
                                    PCFreeSpaceScaling *scaling, PetscScalar eigenvalue[])
{
  PetscFunctionBegin;
  PetscScalar *strength;
  PetscReal contrast;
  PetscBool symmetric = PETSC_FALSE;
  PetscCall(PetscMalloc1(FsBoxVolume(&probe->grid->owned), &strength));
  PetscCall(FsMeasureStrength(op, probe, strength, &contrast));
  if (*scaling == PC_FREESPACE_SCALING_AUTO) {
    const PetscBool varies = (PetscBool)(contrast > 1 + FS_PROBE_TOLERANCE && power == 1);
    if (varies) PetscCall(FsTestSymmetry(op, probe, strength, &symmetric));
    *scaling = varies ? PC_FREESPACE_SCALING_ROWS : PC_FREESPACE_SCALING_NONE;
  }
  if (symmetric) PetscCall(ChooseSymmetric(op, probe, strength, contrast, scaling, eigenvalue));
  else PetscCall(ProbeScaled(op, probe, strength, *scaling, eigenvalue));
  PetscCall(PetscFree(strength));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The spectral symbol may be asked for on a spectral operator or on a stencil, whose weights must
   then be read as a stencil's. A mode halfway up the spectrum tells which it is. */
static PetscErrorCode FitSpectral(const FsScaledOperator *op, const FsProbe *lowest,
                                  const PetscScalar eigenvalue[], FsModel *model)
{
  PetscFunctionBegin;
  const PetscInt dim = lowest->grid->dim, *M = model->box.intervals;
  const PetscInt mode[3] = {M[0] / 2, M[1] / 2, M[2] / 2};
  FsProbe middle;
  PetscScalar measured;
  PetscCall(FsProbeCreate(lowest->grid, lowest->component, &model->box, mode, &middle));
  PetscCall(RayleighQuotient(op, &middle, FS_SMOOTH, &measured));
  PetscCall(FsProbeDestroy(&middle));

  FsModel stencil = *model;
  stencil.symbol = PC_FREESPACE_SYMBOL_FD;
  FsModelFit(&stencil, dim, eigenvalue);
  FsModelFit(model, dim, eigenvalue);
  if (PetscAbsScalar(FsModelEigenvalue(&stencil, dim, mode) - measured) <
      PetscAbsScalar(FsModelEigenvalue(model, dim, mode) - measured)) {
    *model = stencil;
    model->symbol = PC_FREESPACE_SYMBOL_SPECTRAL;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFitComponent(const FsGrid *grid, PetscInt component, FsScaledOperator *op,
                              FsModel *model, PCFreeSpaceScaling *scaling)
{
  PetscFunctionBegin;
  FsProbe probe = {0};
  PetscScalar eigenvalue[FS_CHECKERED];
  PetscBool uniform;
  PetscCall(FindBox(grid, component, op, &probe, eigenvalue, &uniform));
  model->box = probe.box;
  if (uniform) *scaling = PC_FREESPACE_SCALING_AUTO;
  else PetscCall(ProbeVariable(op, &probe, model->power, scaling, eigenvalue));
  if (model->symbol == PC_FREESPACE_SYMBOL_FD) FsModelFit(model, grid->dim, eigenvalue);
  else PetscCall(FitSpectral(op, &probe, eigenvalue, model));
  /* After scaling, gradients of the coefficient look like a shift, and a negative one could make
     the model singular where the operator is not. */
  if (*scaling > PC_FREESPACE_SCALING_NONE) model->shift = PetscMax(model->shift, 0);
  PetscCall(FsProbeDestroy(&probe));
  PetscFunctionReturn(PETSC_SUCCESS);
}
