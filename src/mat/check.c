/* The density check, and the operator's warnings. */
#include "base/arguments.h"
#include "mat/aliasing.h"
#include "mat/operator.h"

/* A warning starts at these: the ratio on the faces, and the estimated relative errors. */
static const PetscReal FACE_LIMIT = 1e-6, POTENTIAL_LIMIT = 1e-5, GRADIENT_LIMIT = 5e-4;

/* A tail below this fraction of the density's peak reaches neither of those errors. */
static const PetscReal NEGLIGIBLE_TAIL = 1e-6;

/* In complex builds a component is measured as one complex field, so that an imaginary part of mere
   round-off does not count. */
static const FsFieldKind KIND = PetscDefined(USE_COMPLEX) ? FS_FIELD_COMPLEX : FS_FIELD_REAL;

/* The worst over the components. */
typedef struct {
  FsResolution faces; /* of the component with the largest `face` */
  PetscReal spectrum;
  PetscReal potential, gradient; /* the estimated errors */
  PetscInt axis;                 /* that adds most to the gradient's */
} Findings;

typedef struct {
  Mat A;
  FsOperator *op;
  Vec rho, phi;
  Vec own_phi;       /* made if the estimate needs a potential and none was given */
  PetscBool precise; /* estimate errors that are too small for a warning, too */
} Check;

static PetscBool IsUnresolved(const FsOperator *op, PetscReal potential, PetscReal gradient)
{
  const PetscReal accepted = op->problem.tolerance;
  return (PetscBool)(potential > PetscMax(POTENTIAL_LIMIT, accepted) ||
                     gradient > PetscMax(GRADIENT_LIMIT, accepted));
}

/* The largest |φ| and |∂φ/∂x_a| of one component. The slope is that between the nodes of a rank,
   which is near enough. */
static PetscErrorCode MeasurePotential(const FsGrid *grid, Vec phi, PetscInt component,
                                       PetscReal largest[2])
{
  PetscFunctionBegin;
  const PetscInt *count = grid->owned.count;
  const size_t dof = (size_t)grid->dof, length = (size_t)count[0];
  const size_t step[3] = {dof, dof * length, dof * length * (size_t)count[1]};
  const PetscScalar *values;
  PetscCall(VecGetArrayRead(phi, &values));
  largest[0] = FsLargestMagnitude(KIND, (const PetscReal *)(values + component), FsGridFields(grid),
                                  FsBoxVolume(&grid->owned));
  largest[1] = 0;
  for (PetscInt r = 0; r < count[1] * count[2]; r++) {
    const PetscScalar *row = values + (size_t)r * step[1] + component;
    const int has_next[3] = {1, r % count[1] + 1 < count[1], r / count[1] + 1 < count[2]};
    for (int a = 0; a < 3; a++) {
      PetscReal rise = 0;
      for (size_t i = 0; has_next[a] && i + !a < length; i++)
        rise = PetscMax(rise, PetscAbsScalar(row[i * dof + step[a]] - row[i * dof]));
      largest[1] = PetscMax(largest[1], rise / grid->spacing[a]);
    }
  }
  PetscCall(VecRestoreArrayRead(phi, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPIU_REAL, MPI_MAX, grid->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Relative(PetscReal error, PetscReal size)
{
  return size > 0 ? error / size : 0;
}

static PetscErrorCode Estimate(Check *check, PetscInt component, const PetscReal field[],
                               PetscReal peak, const FsTail tails[3], Findings *worst)
{
  PetscFunctionBegin;
  FsOperator *op = check->op;
  const FsGrid *grid = &op->problem.grid;
  if (!check->phi) {
    PetscCall(VecDuplicate(check->rho, &check->own_phi));
    check->phi = check->own_phi;
    PetscCall(FsOperatorConvolve(check->A, op, check->rho, check->phi, NULL));
  }
  PetscReal largest[2] = {0}, potential = 0, gradient = 0, most = 0, coherence = 1;
  PetscInt axis = 0;
  PetscCall(MeasurePotential(grid, check->phi, component, largest));
  for (PetscInt a = 0; a < grid->dim; a++) {
    const FsAliasing error = FsEstimateAliasing(&op->problem, a, &tails[a]);
    const PetscReal part =
        Relative(error.gradient, largest[1] / peak) + error.charge + error.ringing;
    potential += Relative(error.potential, largest[0] / peak) + error.charge;
    gradient += part;
    if (part > most) axis = a;
    most = PetscMax(most, part);
  }
  if (check->precise || IsUnresolved(op, potential, gradient))
    PetscCall(
        FsMeasureCoherence(grid, op->periodic, KIND, axis, field, FsGridFields(grid), &coherence));
  potential = PetscMin(coherence * potential, 1);
  gradient = PetscMin(coherence * gradient, 1);
  if (gradient > worst->gradient) worst->axis = axis;
  worst->potential = PetscMax(worst->potential, potential);
  worst->gradient = PetscMax(worst->gradient, gradient);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The other bases say what lies between the nodes, so they miss nothing. A cut at the faces spreads
   over the spectrum too, but less than its own ratio, and has its own warning. */
static PetscBool NeedsEstimate(const Check *check, const FsResolution *r, const FsTail tails[3])
{
  const FsOperator *op = check->op;
  if (op->problem.basis != FREESPACE_BASIS_SPECTRAL || !(r->spectrum > 0)) return PETSC_FALSE;
  if (check->precise) return PETSC_TRUE;
  if (r->spectrum <= r->face || FsHasWarned(&op->warnings, "density spectrum")) return PETSC_FALSE;
  for (int a = 0; a < 3; a++)
    if (tails[a].largest[1] > NEGLIGIBLE_TAIL) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode Measure(Check *check, Findings *worst)
{
  PetscFunctionBegin;
  FsOperator *op = check->op;
  const FsGrid *grid = &op->problem.grid;
  const FsLattice lattice = FsPeriodicLattice(grid);
  const FsTuning tuning = {op->settings.tuning.threads, FREESPACE_PLANNER_ESTIMATE};
  const PetscScalar *values;
  *worst = (Findings){0};
  PetscCall(PetscLogEventBegin(FS_CheckEvent, check->A, check->rho, 0, 0));
  if (!op->periodic) PetscCall(FsFourierCreate(grid, &lattice, KIND, tuning, &op->periodic));
  PetscCall(VecGetArrayRead(check->rho, &values));
  for (PetscInt c = 0; c < grid->dof; c++) {
    const PetscReal *field = (const PetscReal *)(values + c);
    FsResolution r;
    FsTail tails[3];
    PetscCall(FsMeasureTails(grid, op->periodic, KIND, tuning.threads, field, FsGridFields(grid),
                             &r, tails));
    if (isnan(r.face) || r.face > worst->faces.face) worst->faces = r;
    if (isnan(r.spectrum) || r.spectrum > worst->spectrum) worst->spectrum = r.spectrum;
    if (NeedsEstimate(check, &r, tails)) PetscCall(Estimate(check, c, field, r.peak, tails, worst));
  }
  if (isnan(worst->spectrum)) worst->potential = worst->gradient = NAN;
  PetscCall(VecRestoreArrayRead(check->rho, &values));
  PetscCall(VecDestroy(&check->own_phi));
  if (!op->settings.check) PetscCall(FsFourierDestroy(&op->periodic));
  PetscCall(PetscLogEventEnd(FS_CheckEvent, check->A, check->rho, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A density that is of like size on two opposite faces may come from a periodic cell. */
static PetscErrorCode WriteHint(const FsResolution *r, char hint[], size_t room)
{
  PetscFunctionBegin;
  static const char *const NAMES[] = {"across x", "across y", "across z"};
  char axes[64] = "";
  for (int a = 0; a < 3; a++) {
    const PetscReal *sides = r->sides[a], least = PetscMin(sides[0], sides[1]);
    if (least <= FACE_LIMIT || least < 0.02 * PetscMax(sides[0], sides[1])) continue;
    if (*axes) PetscCall(PetscStrlcat(axes, " and ", sizeof(axes)));
    PetscCall(PetscStrlcat(axes, NAMES[a], sizeof(axes)));
  }
  *hint = '\0';
  if (*axes)
    PetscCall(PetscSNPrintf(hint, room,
                            ". It runs through both faces %s: if it is periodic there, say so "
                            "with -mat_freespace_boundary",
                            axes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Warn(FsOperator *op, const Findings *found)
{
  PetscFunctionBegin;
  const FsGrid *grid = &op->problem.grid;
  const FsResolution *faces = &found->faces;
  if (isnan(faces->face))
    PetscCall(FsWarn(grid->comm, &op->warnings, "density values",
                     "The density holds NaN or infinity, and so will the whole potential"));
  if (faces->face > PetscMax(FACE_LIMIT, op->problem.tolerance)) {
    char hint[256];
    PetscCall(WriteHint(faces, hint, sizeof(hint)));
    PetscCall(FsWarn(grid->comm, &op->warnings, "density faces",
                     "The density is cut off by the box: its face-to-peak ratio is %.1e, on a face "
                     "across %c. What lies outside is left out of the potential; enlarge the box, "
                     "or centre the density in it%s",
                     faces->face, (char)('x' + faces->face_axis), hint));
  }
  if (IsUnresolved(op, found->potential, found->gradient))
    PetscCall(FsWarn(grid->comm, &op->warnings, "density spectrum",
                     "The density is unresolved: at the grid's limit along %c its spectrum has not "
                     "died out. Expect relative errors of about %.0e in the potential and %.0e in "
                     "its gradient; refine the grid with a smaller spacing, or for particles and "
                     "jumps give -mat_freespace_basis cell",
                     (char)('x' + found->axis), found->potential, found->gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsOperatorCheckDensity(Mat A, FsOperator *op, Vec rho, Vec phi)
{
  PetscFunctionBegin;
  Findings found;
  PetscCall(Measure(&(Check){.A = A, .op = op, .rho = rho, .phi = phi}, &found));
  PetscCall(Warn(op, &found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BeginCheck(Mat A, Vec rho, Check *check)
{
  PetscFunctionBegin;
  *check = (Check){.A = A, .rho = rho};
  PetscCall(FsOperatorGet(A, &check->op));
  FS_CHECK_OBJECT(rho, VEC_CLASSID, "Vec");
  PetscCall(MatFreeSpaceSetUp(A));
  PetscCall(FsGridCheckVector(&check->op->problem.grid, rho, "density"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceCheckDensity(Mat A, Vec rho, PetscReal *face, PetscReal *spectrum)
{
  PetscFunctionBegin;
  Check check;
  Findings found;
  PetscCall(BeginCheck(A, rho, &check));
  PetscCall(Measure(&check, &found));
  PetscCall(Warn(check.op, &found));
  if (face) *face = found.faces.face;
  if (spectrum) *spectrum = found.spectrum;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MatFreeSpaceEstimateError(Mat A, Vec rho, PetscReal *potential, PetscReal *gradient)
{
  PetscFunctionBegin;
  Check check;
  Findings found;
  PetscCall(BeginCheck(A, rho, &check));
  check.precise = PETSC_TRUE;
  PetscCall(Measure(&check, &found));
  if (potential) *potential = found.potential;
  if (gradient) *gradient = found.gradient;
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
