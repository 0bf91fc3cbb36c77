/* The density check, and the operator's warnings. */
#include "mat/operator.h"
#include "transform/convolve/resolution.h"

/* Either ratio is about the relative error that it causes, or more. Data in single precision, or
   printed with five digits, have a spectrum whose noise stays below the second. */
static const PetscReal FACE_LIMIT = 1e-6, SPECTRUM_LIMIT = 1e-5;

static void KeepWorse(PetscReal ratio, PetscInt axis, PetscReal *worst, PetscInt *worst_axis)
{
  if (isnan(*worst) || ratio <= *worst) return;
  *worst = ratio;
  *worst_axis = axis;
}

/* The worst of the components. In complex builds a component is measured as one complex field, so
   that an imaginary part of mere round-off does not count. */
static PetscErrorCode Measure(FsOperator *op, const FsGrid *grid, Vec rho, FsResolution *worst)
{
  PetscFunctionBegin;
  const FsFieldKind kind = PetscDefined(USE_COMPLEX) ? FS_FIELD_COMPLEX : FS_FIELD_REAL;
  const FsLattice lattice = FsPeriodicLattice(grid);
  const FsTuning tuning = {op->settings.tuning.threads, FREESPACE_PLANNER_ESTIMATE};
  if (!op->periodic) PetscCall(FsFourierCreate(grid, &lattice, kind, tuning, &op->periodic));
  const PetscScalar *values;
  PetscCall(VecGetArrayRead(rho, &values));
  *worst = (FsResolution){0};
  for (PetscInt c = 0; c < grid->dof; c++) {
    FsResolution r;
    PetscCall(FsMeasureResolution(grid, op->periodic, kind, (const PetscReal *)(values + c),
                                  FsGridFields(grid), &r));
    KeepWorse(r.face, r.face_axis, &worst->face, &worst->face_axis);
    KeepWorse(r.spectrum, r.spectrum_axis, &worst->spectrum, &worst->spectrum_axis);
  }
  PetscCall(VecRestoreArrayRead(rho, &values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Warn(MPI_Comm comm, const FsResolution *r, FsWarnings *warnings)
{
  PetscFunctionBegin;
  if (isnan(r->face))
    PetscCall(FsWarn(comm, warnings, "density values",
                     "The density holds NaN or infinity, and so will the whole potential"));
  if (r->face > FACE_LIMIT)
    PetscCall(FsWarn(comm, warnings, "density faces",
                     "The density is cut off by the box: its face-to-peak ratio is %.1e, on a face "
                     "across %c. What lies outside is left out of the potential; enlarge the box, "
                     "or centre the density in it",
                     r->face, (char)('x' + r->face_axis)));
  /* A cut at the faces spreads over the spectrum too, but less than its own ratio. */
  if (r->spectrum > PetscMax(SPECTRUM_LIMIT, r->face))
    PetscCall(
        FsWarn(comm, warnings, "density spectrum",
               "The density is unresolved: at the grid's limit along %c its spectrum is still "
               "%.1e of its peak, which limits the potential's accuracy; refine the grid with "
               "a smaller spacing",
               (char)('x' + r->spectrum_axis), r->spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceCheckDensity(Mat A, Vec rho, PetscReal *face, PetscReal *spectrum)
{
  PetscFunctionBegin;
  FsOperator *op;
  FsResolution resolution = {0};
  PetscCall(FsOperatorGet(A, &op));
  PetscCall(MatFreeSpaceSetUp(A));
  const FsGrid *grid = &op->problem.grid;
  PetscCall(FsGridCheckVector(grid, rho, "density"));
  PetscCall(PetscLogEventBegin(FS_CheckEvent, A, rho, 0, 0));
  PetscCall(Measure(op, grid, rho, &resolution));
  if (!op->settings.check) PetscCall(FsFourierDestroy(&op->periodic));
  PetscCall(PetscLogEventEnd(FS_CheckEvent, A, rho, 0, 0));
  PetscCall(Warn(grid->comm, &resolution, &op->warnings));
  if (face) *face = resolution.face;
  if (spectrum) *spectrum = resolution.spectrum;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceGetWarnings(Mat A, PetscInt *count, const char *const *warnings[])
{
  PetscFunctionBegin;
  FsOperator *op;
  PetscCall(FsOperatorGet(A, &op));
  if (count) *count = op->warnings.count;
  if (warnings) *warnings = (const char *const *)op->warnings.text;
  PetscFunctionReturn(PETSC_SUCCESS);
}
