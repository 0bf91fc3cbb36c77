#include "nls/modes/linearization.h"

#include "nls/field/spectral.h"
#include "nls/field/vectors.h"

static FsHessianKind Kind(int sector)
{
  return sector ? FS_FIXED_DENSITY : FS_FULL_HESSIAN;
}

PetscErrorCode FsApplySector(const FsLinearization *problem, int sector, const PetscReal in[],
                             PetscReal out[])
{
  return FsStateHessian(problem->sectors == 2 ? &problem->real : &problem->whole, Kind(sector),
                        FsFieldOn(problem->shape, in), FsFieldOn(problem->shape, out));
}

PetscErrorCode FsPreconditionSector(const FsLinearization *problem, int sector,
                                    const PetscReal in[], PetscReal out[])
{
  return FsModePreconditionerApply(&problem->preconditioner, Kind(sector),
                                   FsFieldOn(problem->shape, in), FsFieldOn(problem->shape, out));
}

/* out = re x + i im y, for real arrays. */
static void Join(PetscReal re, const PetscReal x[], PetscReal im, const PetscReal y[], FsField out)
{
  for (size_t i = 0; i < FsFieldSize(out) / 2; i++) {
    out.values[2 * i] = re * x[i];
    out.values[2 * i + 1] = im * y[i];
  }
}

/* Whether each component of the complex ψ is its modulus times one phase. */
static PetscErrorCode HasOnePhase(FsField psi, FsField modulus, PetscBool *has)
{
  PetscFunctionBegin;
  *has = PETSC_TRUE;
  for (PetscInt j = 0; j < psi.components; j++) {
    const PetscReal *z = FsFieldComponent(psi, j).values, *r = FsFieldComponent(modulus, j).values;
    PetscReal sums[3] = {0, 0, 0};
    for (size_t i = 0; i < psi.space->nodes; i++) {
      sums[0] += r[i] * z[2 * i];
      sums[1] += r[i] * z[2 * i + 1];
      sums[2] += r[i] * r[i];
    }
    PetscCall(FsSpaceIntegrate(psi.space, 3, sums));
    if (hypot(sums[0], sums[1]) < (1 - 1e-9) * sums[2]) *has = PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadState(const FsModel *model, Vec psi, FsLinearization *problem)
{
  PetscFunctionBegin;
  FsState *whole = &problem->whole, *real = &problem->real;
  PetscBool is_real = PETSC_FALSE;
  PetscInt parts;
  PetscCall(FsSpaceCheckVector(model->space, model->components, psi, "wave function", &parts));
  PetscCall(FsStateSetUp(model, 2, whole));
  PetscCall(FsFieldRead(psi, whole->psi));
  if (FsModelParts(model) == 1) {
    PetscCall(FsStateSetUp(model, 1, real));
    PetscCall(FsFieldReadModulus(psi, real->psi, NULL));
    PetscCall(HasOnePhase(whole->psi, real->psi, &is_real));
  }
  if (is_real) {
    Join(1, real->psi.values, 0, real->psi.values, whole->psi);
    PetscCall(FsStateNormalize(real));
    PetscCall(FsStateEvaluate(real));
  } else {
    PetscCall(FsStateDestroy(real));
  }
  PetscCall(FsStateNormalize(whole));
  PetscCall(FsStateEvaluate(whole));
  problem->sectors = is_real ? 2 : 1;
  problem->shape = is_real ? real->psi : whole->psi;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Appends the rate of change of ψ under a motion of unit size, unless it hardly moves the state, or
   the energy's curvature along it passes `flat`. */
static PetscErrorCode AppendMotion(const FsState *state, PetscReal flat, FsField rate,
                                   FsBasis *null)
{
  PetscFunctionBegin;
  PetscReal square, curvature = 0;
  PetscCall(FsBasisProject(null, rate));
  PetscCall(FsFieldDot(rate, rate, &square));
  if (square < 1e-8) PetscFunctionReturn(PETSC_SUCCESS);
  if (isfinite(flat)) {
    FsField image;
    PetscCall(FsFieldsGet(rate, 1, &image));
    PetscCall(FsStateHessian(state, FS_FULL_HESSIAN, rate, image));
    PetscCall(FsFieldDot(rate, image, &curvature));
    PetscCall(FsFieldsRestore(1, &image));
  }
  if (fabs(curvature) <= flat * square) PetscCall(FsBasisAppend(null, rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The curvature up to which a turn in a plane counts as free. The grid resists it a little, as it
   pins vortices, so more is allowed where the equation is round. */
static PetscReal FlatTurn(const FsState *state, PetscInt a, PetscInt b)
{
  const FsTraits *traits = &state->model->traits;
  const int round = traits->kohn && traits->frequency[a] == traits->frequency[b] &&
                    traits->direction[a] == 0 && traits->direction[b] == 0;
  return (round ? 300 : 1) * FsStateFlatCurvature(state);
}

/* The phase of each component, the translations that leave the equation as it is, and the turns
   about the origin that cost no energy. */
static PetscErrorCode FindNullVectors(const FsState *state, FsBasis *null)
{
  PetscFunctionBegin;
  const FsSpace *space = state->psi.space;
  FsField rate;
  PetscCall(FsFieldsGet(state->psi, 1, &rate));
  for (PetscInt j = 0; j < rate.components; j++) {
    FsFieldZero(rate);
    FsFieldTimesComplex(0, 1, FsFieldComponent(state->psi, j), FsFieldComponent(rate, j));
    PetscCall(FsBasisAppend(null, rate));
  }
  for (PetscInt a = 0; a < space->grid.dim; a++) {
    if (!state->model->traits.invariant[a]) continue;
    PetscCall(FsFieldDerivative(a, state->psi, rate));
    FsFieldCombine(FsSpaceLength(space, a) / (2 * PETSC_PI), rate, 0, rate, rate);
    PetscCall(AppendMotion(state, INFINITY, rate, null));
  }
  for (PetscInt a = 0; a < space->grid.dim; a++) {
    for (PetscInt b = 0; b < a; b++) {
      if (space->periodic[a] || space->periodic[b]) continue;
      PetscCall(FsFieldTurnRate(a, b, state->psi, rate));
      PetscCall(AppendMotion(state, FlatTurn(state, a, b), rate, null));
    }
  }
  PetscCall(FsFieldsRestore(1, &rate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A null vector of a real state is real or imaginary, so its one part constrains both sectors. */
static PetscErrorCode Constrain(FsLinearization *problem, FsField direction)
{
  PetscFunctionBegin;
  if (problem->sectors == 1) {
    PetscCall(FsBasisAppend(&problem->constraints, direction));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  FsField part;
  PetscCall(FsFieldsGet(problem->shape, 1, &part));
  for (size_t i = 0; i < FsFieldSize(part); i++)
    part.values[i] = direction.values[2 * i] + direction.values[2 * i + 1];
  PetscCall(FsBasisAppend(&problem->constraints, part));
  PetscCall(FsFieldsRestore(1, &part));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two symmetries may fail to commute, as the tilts of a vortex line do. Their null vectors then
   make up a mode between them, and being orthogonal to each in already excludes it. */
static PetscErrorCode FindConstraints(FsLinearization *problem)
{
  PetscFunctionBegin;
  FsBasis all = {0};
  FsField twisted;
  PetscCall(FindNullVectors(&problem->whole, &all));
  PetscCall(FsFieldsGet(problem->whole.psi, 1, &twisted));
  for (PetscInt i = 0; i < all.count; i++) {
    PetscReal left;
    FsFieldTimesComplex(0, 1, all.field[i], twisted);
    PetscCall(Constrain(problem, twisted));
    PetscCall(FsBasisProject(&all, twisted));
    PetscCall(FsFieldDot(twisted, twisted, &left));
    if (left < 1 - 1e-6) continue;
    PetscCall(Constrain(problem, all.field[i]));
    PetscCall(FsBasisAppend(&problem->null, all.field[i]));
  }
  PetscCall(FsFieldsRestore(1, &twisted));
  PetscCall(FsBasisClear(&all));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsLinearize(const FsModel *model, Vec psi, PetscReal tolerance,
                           FsLinearization *problem)
{
  PetscFunctionBegin;
  const FsState *state = &problem->whole;
  PetscCall(FsLinearizationDestroy(problem));
  PetscCall(ReadState(model, psi, problem));
  PetscCheck(state->norm <= PetscMax(10 * tolerance, 1e-4 * state->crossover), model->space->comm,
             PETSC_ERR_ARG_WRONG,
             "Modes need a ground state or another stationary one, but this wave function has a "
             "residual of %.1e; call NLSSolve() first",
             state->norm);
  PetscCall(FindConstraints(problem));
  PetscCall(FsModePreconditionerSetUp(problem->sectors == 2 ? &problem->real : state,
                                      &problem->preconditioner));
  problem->unit = problem->preconditioner.shift;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsLinearizationDestroy(FsLinearization *problem)
{
  PetscFunctionBegin;
  PetscCall(FsModePreconditionerDestroy(&problem->preconditioner));
  PetscCall(FsBasisClear(&problem->null));
  PetscCall(FsBasisClear(&problem->constraints));
  PetscCall(FsStateDestroy(&problem->whole));
  PetscCall(FsStateDestroy(&problem->real));
  problem->sectors = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsStartVector(const FsLinearization *problem, size_t index, size_t count,
                             PetscReal out[])
{
  PetscFunctionBegin;
  const PetscInt *size = problem->shape.space->grid.size;
  const FsField start = FsFieldOn(problem->shape, out);
  const int passes = 16.0 * (double)count < (double)size[0] * size[1] * size[2] ? 2 : 0;
  FsField other;
  PetscCall(FsFieldsGet(start, 1, &other));
  FsFieldNoise(problem->whole.model->seed, -1000 - (PetscInt)index, start);
  for (int pass = 0; pass < passes; pass++) {
    PetscCall(FsPreconditionSector(problem, 1, out, other.values));
    PetscCall(FsPreconditionSector(problem, 1, other.values, out));
    FsFieldCombine(PetscSqr(problem->unit), start, 0, start, start);
  }
  PetscCall(FsBasisProject(&problem->constraints, start));
  PetscCall(FsFieldsRestore(1, &other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The equations' parts along each in give the parts of a and b along n. */
static PetscErrorCode AddNullParts(const FsLinearization *problem, const FsMode *mode, FsField a,
                                   FsField b)
{
  PetscFunctionBegin;
  const PetscReal size = hypot(mode->frequency, mode->growth);
  const PetscReal omega = mode->frequency / size / size, growth = mode->growth / size / size;
  FsField rates[2];
  PetscCall(FsFieldsGet(a, 2, rates));
  for (int h = 0; h < 2; h++) {
    PetscCall(FsStateHessian(&problem->whole, FS_FULL_HESSIAN, h ? b : a, rates[h]));
    FsFieldTimesComplex(0, -1, rates[h], rates[h]);
  }
  for (PetscInt i = 0; size > 0 && i < problem->null.count; i++) {
    const FsField null = problem->null.field[i];
    PetscReal along[2];
    for (int h = 0; h < 2; h++) PetscCall(FsFieldDot(null, rates[h], &along[h]));
    FsFieldCombine(1, a, growth * along[0] - omega * along[1], null, a);
    FsFieldCombine(1, b, growth * along[1] + omega * along[0], null, b);
  }
  PetscCall(FsFieldsRestore(2, rates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsCompleteMode(const FsLinearization *problem, const PetscReal first[],
                              const PetscReal second[], FsMode *mode)
{
  PetscFunctionBegin;
  PetscReal norm, other;
  PetscCall(FsFieldsGet(problem->whole.psi, 1, &mode->f));
  PetscCall(FsFieldsGet(problem->whole.psi, 1, &mode->g));
  const FsField a = mode->f, b = mode->g;
  mode->real = (PetscBool)(problem->sectors == 2 && mode->growth == 0);
  if (problem->sectors == 2) {
    Join(1, first, mode->growth / problem->unit, second, a);
    Join(0, first, -mode->frequency / problem->unit, second, b);
  } else {
    FsFieldCopy(FsFieldOn(a, first), a);
    FsFieldCombine(mode->frequency != 0, FsFieldOn(b, second), 0, a, b);
  }
  PetscCall(AddNullParts(problem, mode, a, b));
  FsFieldTimesComplex(0, 1, b, mode->g);
  PetscCall(FsFieldDot(mode->f, mode->g, &norm));
  if (mode->growth != 0 || !(norm > 0)) {
    PetscCall(FsFieldDot(mode->f, mode->f, &norm));
    PetscCall(FsFieldDot(mode->g, mode->g, &other));
    norm = 0.5 * (norm + other);
  }
  FsFieldCombine(1 / sqrt(norm), mode->f, 0, mode->f, mode->f);
  FsFieldCombine(1 / sqrt(norm), mode->g, 0, mode->g, mode->g);
  PetscFunctionReturn(PETSC_SUCCESS);
}
