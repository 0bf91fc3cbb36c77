/* Seeded random sequences of setters, PETSc's operations and changes of coordinates. After each
   step the operator is compared with the dense matrix weight ∘ K + extra, where ∘ multiplies entry
   by entry, K comes from a fresh operator, and the other two have had the same operations done to
   them. -seed and -steps give other sequences. */
// test: ranks=1,3 quick
#include "support/dense.h"
#include "support/draw.h"

#include <petsc/private/petscimpl.h>

enum { KERNEL, SCREENING, METHOD, SPACING, THREADS, GEOMETRY, CHOICES };

typedef struct {
  Fixture f;
  PetscInt n;
  int choice[CHOICES];
  Mat fresh;
  Dense K, weight, extra;
  Vec *v;     /* 7 */
  int uneven; /* the two sides have been scaled by different vectors */
  PetscReal worst;
  int wrong_flags, stale_states;
} Trial;

#define EACH_ENTRY(t)                                                                              \
  for (PetscInt i = 0; i < (t)->n; i++)                                                            \
    for (PetscInt j = 0; j < (t)->n; j++)

/* Few digits, so that sums cancel exactly; complex one time in four where scalars are. */
static PetscScalar DrawNumber(void)
{
  const PetscScalar real = (PetscReal[]){-2, -1, -0.5, 0.5, 1, 1.5}[Draw(6)];
#if defined(PETSC_USE_COMPLEX)
  if (!Draw(4)) return real * (Draw(2) ? PETSC_i : 1 + PETSC_i);
#endif
  return real;
}

/* Sometimes constant, and sometimes with a zero. */
static PetscErrorCode DrawVector(const Trial *t, PetscScalar array[], Vec x)
{
  const int kind = Draw(5);
  for (PetscInt i = 0; i < t->n; i++) array[i] = kind == 0 && i ? array[0] : DrawNumber();
  if (kind == 1) array[Draw(t->n)] = 0;
  return ArrayToVector(array, x);
}

/* The default method has periodic axes, and for some kernels a basis or a confinement too. */
static PetscErrorCode SetGeometry(const Trial *t, Mat A)
{
  const int c = t->choice[METHOD] ? 0 : t->choice[GEOMETRY], kernel = t->choice[KERNEL];
  const int periodic[] = {c & 1, c >> 1, c == 3 && kernel};
  const PetscReal lengths[] = {0.3, 0.4};
  FreeSpaceBoundary boundary[3];
  for (int a = 0; a < 3; a++) boundary[a] = (FreeSpaceBoundary)periodic[a];
  PetscCall(MatFreeSpaceSetBoundary(A, boundary));
  PetscCall(MatFreeSpaceSetBasis(A, (FreeSpaceBasis)(kernel < 2 ? c % 3 : 0)));
  return MatFreeSpaceSetConfinement(A, c && kernel == 2 && t->f.grid.dim < 3 ? lengths : NULL);
}

static PetscErrorCode ApplyChoice(const Trial *t, int which, Mat A)
{
  static const char *const KERNELS[] = {"poisson", "yukawa", "poisson", "dipolar"};
  static const char *const METHODS[] = {"folded", "atkm", "ktm", "fs"};
  const int c = t->choice[which];
  const PetscReal spacing[] = {0.4, 0.25 * c, 0.5};
  if (which == KERNEL || which == METHOD || which == GEOMETRY) PetscCall(SetGeometry(t, A));
  switch (which) {
  case KERNEL:
    return MatFreeSpaceSetKernel(A, KERNELS[t->f.grid.dim == 3 ? c : c % 2]);
  case SCREENING:
    return MatFreeSpaceSetScreening(A, 1 + c);
  case METHOD:
    return MatFreeSpaceSetMethod(A, METHODS[c]);
  case SPACING:
    return MatFreeSpaceSetSpacing(A, c > 1 ? spacing : NULL);
  case THREADS:
    return MatFreeSpaceSetThreads(A, 1 + (c == 3));
  default:
    return PETSC_SUCCESS;
  }
}

static PetscErrorCode Refresh(Trial *t)
{
  PetscFunctionBegin;
  PetscCall(MatDestroy(&t->fresh));
  PetscCall(MatCreateFreeSpace(t->f.da, &t->fresh));
  PetscCall(MatFreeSpaceSetPlanner(t->fresh, FREESPACE_PLANNER_ESTIMATE));
  for (int which = 0; which < CHOICES; which++) PetscCall(ApplyChoice(t, which, t->fresh));
  PetscCall(MatrixToDense(t->fresh, &t->K));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscScalar Entry(const Trial *t, PetscInt i, PetscInt j)
{
  return t->weight.at[i][j] * t->K.at[i][j] + t->extra.at[i][j];
}

static void ScaleEntry(Trial *t, PetscInt i, PetscInt j, PetscScalar factor)
{
  t->weight.at[i][j] *= factor;
  t->extra.at[i][j] *= factor;
}

static PetscBool Has(Mat A, MatOperation operation)
{
  PetscBool has;
  PetscCallAbort(PETSC_COMM_WORLD, MatHasOperation(A, operation, &has));
  return has;
}

static PetscErrorCode Set(Trial *t)
{
  const int which = Draw(CHOICES);
  t->choice[which] = which == METHOD && Draw(2) ? 0 : Draw(4);
  PetscCall(ApplyChoice(t, which, t->f.A));
  return Refresh(t);
}

/* By a new vector, or in place. */
static PetscErrorCode MoveNodes(Trial *t)
{
  Vec coordinates;
  PetscCall(DMGetCoordinates(t->f.da, &coordinates));
  if (Draw(2)) PetscCall(VecScale(coordinates, Draw(2) ? 1.25 : 0.75));
  else PetscCall(DMDASetUniformCoordinates(t->f.da, -1, 1 + Draw(2), 0, 2, -1, 0.5 * Draw(2)));
  return Refresh(t);
}

static PetscErrorCode Scale(Trial *t)
{
  const PetscScalar factor = Draw(12) ? DrawNumber() : 0;
  EACH_ENTRY(t) ScaleEntry(t, i, j, factor);
  return factor == 0 && Draw(2) ? MatZeroEntries(t->f.A) : MatScale(t->f.A, factor);
}

static PetscErrorCode Shift(Trial *t)
{
  const PetscScalar shift = DrawNumber();
  for (PetscInt i = 0; i < t->n; i++) t->extra.at[i][i] += shift;
  return MatShift(t->f.A, shift);
}

static PetscErrorCode ScaleSides(Trial *t)
{
  PetscScalar l[DENSE_ROOM], r[DENSE_ROOM];
  const int kind = Draw(4); /* left, right, both, or the same on both */
  PetscCall(DrawVector(t, l, t->v[0]));
  PetscCall(DrawVector(t, r, t->v[1]));
  EACH_ENTRY(t) ScaleEntry(t, i, j, (kind == 1 ? 1 : l[i]) * (kind == 3 ? l[j] : kind ? r[j] : 1));
  t->uneven |= kind != 3;
  return MatDiagonalScale(t->f.A, kind == 1 ? NULL : t->v[0], kind ? t->v[kind != 3] : NULL);
}

static PetscErrorCode SetDiagonal(Trial *t)
{
  PetscScalar d[DENSE_ROOM];
  const int insert = Draw(2) && Has(t->f.A, MATOP_GET_DIAGONAL);
  PetscCall(DrawVector(t, d, t->v[0]));
  for (PetscInt i = 0; i < t->n; i++) t->extra.at[i][i] += d[i] - (insert ? Entry(t, i, i) : 0);
  return MatDiagonalSet(t->f.A, t->v[0], insert ? INSERT_VALUES : ADD_VALUES);
}

static PetscErrorCode Add(Trial *t)
{
  static Dense B;
  Mat X;
  const int kind = Draw(3); /* unsymmetric, symmetric, or declared so */
  const PetscScalar factor = DrawNumber();
  EACH_ENTRY(t) B.at[i][j] = kind && j < i ? B.at[j][i] : PetscRealPart(DrawNumber());
  EACH_ENTRY(t) t->extra.at[i][j] += factor * B.at[i][j];
  PetscCall(DenseToMatrix(&B, t->v[0], &X));
  if (kind == 2) PetscCall(MatSetOption(X, MAT_SYMMETRIC, PETSC_TRUE));
  if (kind == 2) PetscCall(MatSetOption(X, MAT_HERMITIAN, PETSC_TRUE));
  PetscCall(MatAXPY(t->f.A, factor, X, DIFFERENT_NONZERO_PATTERN));
  return MatDestroy(&X);
}

static void Compare(Trial *t, const PetscScalar result[], const PetscScalar expected[])
{
  PetscReal size = 1;
  EACH_ENTRY(t) size = PetscMax(size, PetscAbsScalar(Entry(t, i, j)));
  for (PetscInt i = 0; i < t->n; i++) {
    const PetscReal error = PetscAbsScalar(result[i] - expected[i]) / size;
    if (!(error <= t->worst) && !isnan(t->worst)) t->worst = error;
  }
}

static PetscErrorCode CompareVector(Trial *t, Vec result, const PetscScalar expected[])
{
  PetscScalar values[DENSE_ROOM];
  PetscCall(VectorToArray(result, values));
  Compare(t, values, expected);
  return PETSC_SUCCESS;
}

/* Every rank names the same row, with a solution and a right-hand side. */
static PetscErrorCode ZeroRow(Trial *t)
{
  PetscScalar x[DENSE_ROOM], b[DENSE_ROOM];
  const PetscInt row = Draw(t->n), columns = Draw(2);
  const PetscScalar diagonal = DrawNumber();
  PetscCall(DrawVector(t, x, t->v[0]));
  PetscCall(DrawVector(t, b, t->v[1]));
  for (PetscInt i = 0; columns && i < t->n; i++) b[i] -= Entry(t, i, row) * x[row];
  b[row] = diagonal * x[row];
  PetscCall(
      (columns ? MatZeroRowsColumns : MatZeroRows)(t->f.A, 1, &row, diagonal, t->v[0], t->v[1]));
  PetscCall(CompareVector(t, t->v[1], b));
  EACH_ENTRY(t) ScaleEntry(t, i, j, i != row && !(columns && j == row));
  t->extra.at[row][row] = diagonal;
  return PETSC_SUCCESS;
}

static PetscErrorCode Assemble(Trial *t)
{
  PetscCall(MatAssemblyBegin(t->f.A, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(t->f.A, MAT_FINAL_ASSEMBLY);
}

/* Goes on with a duplicate, after spoiling the original. */
static PetscErrorCode Duplicate(Trial *t)
{
  Mat old = t->f.A;
  const int values = Draw(2);
  PetscCall(MatDuplicate(old, values ? MAT_COPY_VALUES : MAT_DO_NOT_COPY_VALUES, &t->f.A));
  PetscCall(MatAXPY(old, 3, t->fresh, DIFFERENT_NONZERO_PATTERN));
  PetscCall(MatDiagonalScale(old, t->v[0], t->v[1]));
  if (!values) EACH_ENTRY(t) t->weight.at[i][j] = 1, t->extra.at[i][j] = 0;
  return MatDestroy(&old);
}

static PetscErrorCode Restart(Trial *t)
{
  EACH_ENTRY(t) t->weight.at[i][j] = 1, t->extra.at[i][j] = 0;
  return MatCopy(t->fresh, t->f.A, SAME_NONZERO_PATTERN);
}

static PetscErrorCode CompareProducts(Trial *t)
{
  PetscScalar x[DENSE_ROOM], y[4][DENSE_ROOM] = {{0}};
  Mat A = t->f.A;
  PetscCall(DrawVector(t, x, t->v[0]));
  EACH_ENTRY(t)
  {
    y[0][i] += Entry(t, i, j) * x[j];
    y[1][i] += Entry(t, j, i) * x[j];
    y[2][i] += PetscConj(Entry(t, j, i)) * x[j];
    y[3][i] = Entry(t, i, i);
  }
  PetscCall(MatMult(A, t->v[0], t->v[1]));
  PetscCall(CompareVector(t, t->v[1], y[0]));
  t->wrong_flags += Has(A, MATOP_MULT_TRANSPOSE) != (t->choice[METHOD] != 3);
  t->wrong_flags += Has(A, MATOP_GET_DIAGONAL) != (t->choice[METHOD] != 3);
  if (!Has(A, MATOP_MULT_TRANSPOSE)) return PETSC_SUCCESS;
  PetscCall(MatMultTranspose(A, t->v[0], t->v[1]));
  PetscCall(CompareVector(t, t->v[1], y[1]));
  PetscCall(MatMultHermitianTranspose(A, t->v[0], t->v[1]));
  PetscCall(CompareVector(t, t->v[1], y[2]));
  PetscCall(MatGetDiagonal(A, t->v[1]));
  return CompareVector(t, t->v[1], y[3]);
}

/* There is one if the matrix is K times a diagonal. */
static PetscErrorCode CompareGradient(Trial *t)
{
  PetscScalar x[DENSE_ROOM], expected[DENSE_ROOM];
  Vec rho = t->f.rho, *ours = t->v, *theirs = t->v + 4;
  int exists = 1;
  EACH_ENTRY(t) exists &= t->extra.at[i][j] == 0 && t->weight.at[i][j] == t->weight.at[0][j];
  PetscCall(DrawVector(t, x, rho));
  if (!exists) return CheckRefused(MatFreeSpaceMultGradient(t->f.A, rho, ours), "no gradient");
  PetscCall(MatFreeSpaceMultWithGradient(t->f.A, rho, t->v[3], ours));
  for (PetscInt j = 0; j < t->n; j++) x[j] *= t->weight.at[0][j];
  PetscCall(ArrayToVector(x, rho));
  PetscCall(MatFreeSpaceMultGradient(t->fresh, rho, theirs));
  PetscCall(MatMult(t->fresh, rho, t->f.phi));
  for (PetscInt a = -1; a < t->f.grid.dim; a++) {
    PetscCall(VectorToArray(a < 0 ? t->f.phi : theirs[a], expected));
    PetscCall(CompareVector(t, a < 0 ? t->v[3] : ours[a], expected));
  }
  return PETSC_SUCCESS;
}

/* A flag that is true must hold. So must a false one, but for PETSc's rule that scaling the sides
   by different vectors makes a matrix unsymmetric, which overlooks proportional ones. */
static PetscErrorCode CompareFlags(Trial *t)
{
  for (int hermitian = 0; hermitian < 2; hermitian++) {
    PetscBool known, flag;
    PetscReal gap = 0, size = 0;
    EACH_ENTRY(t)
    {
      const PetscScalar mirror = hermitian ? PetscConj(Entry(t, j, i)) : Entry(t, j, i);
      gap = PetscMax(gap, PetscAbsScalar(Entry(t, i, j) - mirror));
      size = PetscMax(size, PetscAbsScalar(mirror));
    }
    PetscCall((hermitian ? MatIsHermitianKnown : MatIsSymmetricKnown)(t->f.A, &known, &flag));
    if (!known) PetscCall((hermitian ? MatIsHermitian : MatIsSymmetric)(t->f.A, 1e-12, &flag));
    t->wrong_flags += gap <= 1e-12 * size ? !flag && !t->uneven : flag;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode Step(Trial *t)
{
  static PetscErrorCode (*const STEPS[])(Trial *) = {
      Set,        Set,         Set, MoveNodes, Scale,    Scale,     Shift,   ScaleSides,
      ScaleSides, SetDiagonal, Add, ZeroRow,   Assemble, Duplicate, Restart, Restart};
  static Dense before;
  PetscObjectState states[2];
  PetscErrorCode (*const step)(Trial *) = STEPS[Draw(PETSC_STATIC_ARRAY_LENGTH(STEPS))];
  EACH_ENTRY(t) before.at[i][j] = Entry(t, i, j);
  PetscCall(PetscObjectStateGet((PetscObject)t->f.A, &states[0]));
  if (step == Restart) t->uneven = 0;
  PetscCall(step(t));
  PetscCall(CompareProducts(t));
  PetscCall(PetscObjectStateGet((PetscObject)t->f.A, &states[1]));
  int changed = 0;
  EACH_ENTRY(t) changed |= PetscAbsScalar(before.at[i][j] - Entry(t, i, j)) > 1e-10;
  t->stale_states += changed && step != Duplicate && states[1] <= states[0];
  PetscCall(CompareGradient(t));
  return CompareFlags(t);
}

static PetscErrorCode Sequence(const TestGrid *grid, PetscInt steps)
{
  PetscFunctionBegin;
  static Trial t;
  t = (Trial){0};
  PetscCall(FixtureCreate(grid, &t.f));
  PetscCall(VecGetSize(t.f.rho, &t.n));
  PetscCall(VecDuplicateVecs(t.f.rho, 7, &t.v));
  t.choice[GEOMETRY] = (int)grid->dim;
  PetscCall(Refresh(&t));
  PetscCall(Restart(&t));
  PetscCall(CompareProducts(&t));
  for (PetscInt step = 0; step < steps; step++) PetscCall(Step(&t));
  const int dim = (int)grid->dim;
  PetscCall(CheckBelow(t.worst, 1e-12, "%dD: products, transposes, diagonals and gradients", dim));
  PetscCall(CheckTrue(!t.wrong_flags, "%dD: %d wrong flags", dim, t.wrong_flags));
  PetscCall(CheckTrue(!t.stale_states, "%dD: %d changes kept the state", dim, t.stale_states));
  PetscCall(VecDestroyVecs(7, &t.v));
  PetscCall(MatDestroy(&t.fresh));
  PetscCall(FixtureDestroy(&t.f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscInt steps = WorldSize() == 1 ? 150 : 40;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-steps", &steps, NULL));
  PetscCall(SeedDraws());
  PetscCall(Sequence(&(TestGrid){.dim = 1, .size = {11}, .spacing = {0.3}}, steps));
  PetscCall(
      Sequence(&(TestGrid){.dim = 2, .size = {3, 4}, .spacing = {0.3, 0.5}, .dof = 2}, steps));
  PetscCall(Sequence(&(TestGrid){.dim = 3, .size = {2, 3, 3}, .spacing = {0.5, 0.4, 0.3}}, steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
