#include "nls/modes/pencil.h"

/* Half 0 or 1 of a vector's array. */
static FsField Half(const FsLinearization *problem, const PetscReal values[], int half)
{
  return FsFieldOn(problem->shape, values + FsFieldSize(problem->shape) * (size_t)half);
}

/* Both matrices are divided by the problem's unit, so that SLEPc's tolerances have none. */
static PetscErrorCode ApplySwap(void *context, const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  const FsLinearization *problem = context;
  for (int half = 0; half < 2; half++) {
    const FsField other = Half(problem, in, 1 - half);
    FsFieldCombine(-1 / problem->unit, other, 0, other, Half(problem, out, half));
    PetscCall(FsBasisProject(&problem->constraints, Half(problem, out, half)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Π L Π/unit + (1 − Π), or its approximate inverse, where Π projects onto the constraints. */
static PetscErrorCode ApplyBlocks(const FsLinearization *problem, PetscBool inverse,
                                  const PetscReal in[], PetscReal out[])
{
  PetscFunctionBegin;
  FsField inside;
  PetscCall(FsFieldsGet(problem->shape, 1, &inside));
  for (int half = 0; half < 2; half++) {
    const FsField result = Half(problem, out, half);
    const int sector = half % problem->sectors;
    const PetscBool twisted = (PetscBool)(sector != half);
    FsFieldCopy(Half(problem, in, half), inside);
    if (twisted) FsFieldTimesComplex(0, -1, inside, inside);
    PetscCall(FsBasisProject(&problem->constraints, inside));
    if (inverse) PetscCall(FsPreconditionSector(problem, sector, inside.values, result.values));
    else PetscCall(FsApplySector(problem, sector, inside.values, result.values));
    PetscCall(FsBasisProject(&problem->constraints, result));
    FsFieldCombine(inverse ? problem->unit : 1 / problem->unit, result, -1, inside, result);
    if (twisted) FsFieldTimesComplex(0, 1, result, result);
    FsFieldCombine(1, result, 1, Half(problem, in, half), result);
  }
  PetscCall(FsFieldsRestore(1, &inside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ApplyEnergy(void *context, const PetscReal in[], PetscReal out[])
{
  return ApplyBlocks(context, PETSC_FALSE, in, out);
}

static PetscErrorCode ApplyInverse(void *context, const PetscReal in[], PetscReal out[])
{
  return ApplyBlocks(context, PETSC_TRUE, in, out);
}

PetscErrorCode FsPencilSetPreconditioner(FsPencil *pencil, FsSpace *space, EPS eps)
{
  PetscFunctionBegin;
  ST st;
  KSP ksp;
  pencil->swap = (FsMap){space, 0, ApplySwap, &pencil->problem};
  pencil->energy = (FsMap){space, 0, ApplyEnergy, &pencil->problem};
  pencil->inverse = (FsMap){space, 0, ApplyInverse, &pencil->problem};
  PetscCall(EPSGetST(eps, &st));
  PetscCall(STSetMatMode(st, ST_MATMODE_SHELL));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(FsMapSetPC(&pencil->inverse, ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPencilSetOperators(FsPencil *pencil, EPS eps)
{
  PetscFunctionBegin;
  Mat swap, energy;
  ST st;
  PetscContainer holder;
  pencil->swap.rows = pencil->energy.rows = pencil->inverse.rows =
      2 * FsFieldSize(pencil->problem.shape);
  PetscCall(FsMapCreateMat(&pencil->swap, &swap));
  PetscCall(FsMapCreateMat(&pencil->energy, &energy));
  PetscCall(PetscContainerCreate(PetscObjectComm((PetscObject)eps), &holder));
  PetscCall(PetscContainerSetPointer(holder, pencil));
  PetscCall(PetscObjectCompose((PetscObject)swap, "FsPencil", (PetscObject)holder));
  PetscCall(PetscContainerDestroy(&holder));
  PetscCall(EPSReset(eps));
  PetscCall(EPSSetOperators(eps, swap, energy));
  PetscCall(EPSGetST(eps, &st));
  PetscCall(STSetPreconditionerMat(st, energy));
  PetscCall(MatDestroy(&swap));
  PetscCall(MatDestroy(&energy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPencilOfEPS(EPS eps, FsPencil **pencil)
{
  PetscFunctionBegin;
  Mat swap;
  PetscObject holder;
  void *pointer = NULL;
  PetscCall(EPSGetOperators(eps, &swap, NULL));
  PetscCall(PetscObjectQuery((PetscObject)swap, "FsPencil", &holder));
  if (holder) PetscCall(PetscContainerGetPointer((PetscContainer)holder, &pointer));
  *pencil = pointer;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The two halves of a real state's mode as one field, in the order of a vector's entries. */
static PetscErrorCode GetPair(const FsLinearization *problem, EPS eps, FsField *pair, Vec *vector)
{
  PetscFunctionBegin;
  Mat swap;
  PetscCall(FsFieldGet(problem->shape.space, 2 * problem->shape.components, 1, pair));
  PetscCall(EPSGetOperators(eps, &swap, NULL));
  PetscCall(MatCreateVecs(swap, vector, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With f = g, as for a positive frequency. */
PetscErrorCode FsPencilStart(const FsPencil *pencil, EPS eps, PetscInt count)
{
  PetscFunctionBegin;
  const FsLinearization *problem = &pencil->problem;
  FsField pair;
  Vec model, *start;
  PetscCall(GetPair(problem, eps, &pair, &model));
  PetscCall(VecDuplicateVecs(model, count, &start));
  for (PetscInt j = 0; j < count; j++) {
    PetscCall(FsStartVector(problem, (size_t)j, (size_t)count, pair.values));
    FsFieldCopy(Half(problem, pair.values, 0), Half(problem, pair.values, 1));
    PetscCall(FsFieldToEntries(pair, start[j]));
  }
  PetscCall(EPSSetInitialSpace(eps, count, start));
  PetscCall(VecDestroyVecs(count, &start));
  PetscCall(VecDestroy(&model));
  PetscCall(FsFieldsRestore(1, &pair));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In a complex build the eigenvector may come with any phase, which is turned away. */
PetscErrorCode FsPencilReadMode(const FsPencil *pencil, EPS eps, PetscInt index, FsMode *mode)
{
  PetscFunctionBegin;
  const FsLinearization *problem = &pencil->problem;
  FsField pair;
  Vec vector;
  PetscScalar theta, square;
  PetscCall(GetPair(problem, eps, &pair, &vector));
  PetscCall(EPSGetEigenpair(eps, index, &theta, NULL, vector, NULL));
  PetscCall(VecTDot(vector, vector, &square));
  PetscCall(VecScale(vector, PetscConj(PetscSqrtScalar(square))));
  PetscCall(FsFieldFromEntries(vector, pair));
  *mode = (FsMode){.frequency = -1 / PetscRealPart(theta)};
  const FsField g = Half(problem, pair.values, 1);
  FsFieldCombine(problem->unit / mode->frequency, g, 0, g, g);
  PetscCall(FsCompleteMode(problem, pair.values, g.values, mode));
  PetscCall(VecDestroy(&vector));
  PetscCall(FsFieldsRestore(1, &pair));
  PetscFunctionReturn(PETSC_SUCCESS);
}
