#include "support/stencil.h"

#include "support/check.h"

static PetscReal Coordinate(const Stencil *s, const PetscInt node[3], PetscInt axis)
{
  return axis < s->dim && s->size[axis] > 1 ? (PetscReal)node[axis] / (s->size[axis] - 1) : 0.5;
}

static PetscReal Coefficient(const Stencil *s, const PetscInt node[3])
{
  const PetscReal x[3] = {Coordinate(s, node, 0), Coordinate(s, node, 1), Coordinate(s, node, 2)};
  return s->coefficient ? s->coefficient(x) : 1;
}

static PetscBool IsFixed(const Stencil *s, const PetscInt node[3])
{
  PetscReal r2 = 0;
  for (PetscInt a = 0; a < 3 && a < s->dim; a++) {
    if (s->face[a] <= FACE_ELIMINATED && (node[a] == 0 || node[a] == s->size[a] - 1))
      return PETSC_TRUE;
    r2 += PetscSqr(Coordinate(s, node, a) - 0.5);
  }
  return (PetscBool)(r2 < s->hole * s->hole);
}

static MatStencil Position(const PetscInt node[3], PetscInt component)
{
  return (MatStencil){.i = node[0], .j = node[1], .k = node[2], .c = component};
}

static PetscErrorCode SetRow(const Stencil *s, const PetscInt node[3], PetscInt component, Mat A)
{
  PetscFunctionBegin;
  MatStencil columns[7] = {Position(node, component)};
  PetscScalar values[7] = {s->shift};
  PetscInt count = 1;
  if (IsFixed(s, node)) values[0] = 0.01 * (1 + node[0] + 2 * node[1]);
  for (PetscInt side = 0; side < 2 * s->dim && !IsFixed(s, node); side++) {
    const PetscInt a = side / 2;
    PetscInt next[3] = {node[0], node[1], node[2]};
    next[a] += side % 2 ? 1 : -1;
    const PetscBool past = (PetscBool)(next[a] < 0 || next[a] == s->size[a]);
    const PetscReal here = Coefficient(s, node), there = Coefficient(s, next);
    const PetscReal k = s->outside_derivatives || past ? here : 2 * here * there / (here + there);
    const PetscReal coupling = k * s->weight[(a + component) % s->dim];
    if (past && s->face[a] == FACE_NEUMANN) continue;
    values[0] += past && s->face[a] == FACE_CELL ? 2 * coupling : coupling;
    if (past || (s->face[a] == FACE_ELIMINATED && IsFixed(s, next))) continue;
    columns[count] = Position(next, component);
    values[count++] = -coupling;
  }
  for (PetscInt n = 0; n < count; n++)
    values[n] *= (s->scale != 0 ? s->scale : 1) * pow(-3, component);
  PetscCall(MatSetValuesStencil(A, 1, columns, count, columns, values, INSERT_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CreateStencilMatrix(const Stencil *stencil, Mat *A)
{
  PetscFunctionBegin;
  const PetscInt *size = stencil->size, dim = stencil->dim, dof = PetscMax(stencil->dof, 1);
  DM da;
  PetscCall(DMDACreate(PETSC_COMM_WORLD, &da));
  PetscCall(DMSetDimension(da, dim));
  PetscCall(DMDASetSizes(da, size[0], dim > 1 ? size[1] : 1, dim > 2 ? size[2] : 1));
  PetscCall(DMDASetDof(da, dof));
  PetscCall(DMDASetStencilType(da, DMDA_STENCIL_STAR));
  PetscCall(DMDASetStencilWidth(da, 1));
  PetscCall(DMSetUp(da));
  PetscCall(DMCreateMatrix(da, A));
  PetscInt start[3], count[3];
  PetscCall(DMDAGetCorners(da, &start[0], &start[1], &start[2], &count[0], &count[1], &count[2]));
  for (PetscInt n = 0; n < count[0] * count[1] * count[2]; n++) {
    const PetscInt node[3] = {start[0] + n % count[0], start[1] + n / count[0] % count[1],
                              start[2] + n / count[0] / count[1]};
    for (PetscInt c = 0; c < dof; c++) PetscCall(SetRow(stencil, node, c, *A));
  }
  PetscCall(MatAssemblyBegin(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*A, MAT_FINAL_ASSEMBLY));
  PetscCall(DMDestroy(&da));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CreateStencilSolver(Mat A, KSPType type, PCType pc_type, KSP *ksp)
{
  PetscFunctionBegin;
  PC pc;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, ksp));
  PetscCall(KSPSetOperators(*ksp, A, A));
  PetscCall(KSPSetType(*ksp, type));
  PetscCall(KSPSetNormType(*ksp, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPGMRESSetRestart(*ksp, 100));
  PetscCall(KSPSetTolerances(*ksp, 1e-8, 0, 1e10, 300));
  PetscCall(KSPGetPC(*ksp, &pc));
  PetscCall(PCSetType(pc, pc_type));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckIterations(KSP ksp, PetscInt most, const char name[])
{
  PetscFunctionBegin;
  Mat A;
  Vec x, b, r;
  MatNullSpace null_space;
  PetscReal residual, size;
  PetscInt iterations;
  PetscCall(KSPGetOperators(ksp, &A, NULL));
  PetscCall(MatCreateVecs(A, &x, &b));
  PetscCall(VecDuplicate(b, &r));
  PetscCall(VecSetRandom(b, NULL));
  PetscCall(MatGetNullSpace(A, &null_space));
  if (null_space) PetscCall(MatNullSpaceRemove(null_space, b));
  PetscCall(KSPSolve(ksp, b, x));
  PetscCall(MatResidual(A, b, x, r));
  PetscCall(VecNorm(r, NORM_2, &residual));
  PetscCall(VecNorm(b, NORM_2, &size));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  PetscCall(CheckTrue(residual <= 2e-8 * size && iterations <= most,
                      "%s: residual %.1e after %d iterations (at most %d)", name, residual / size,
                      (int)iterations, (int)most));
  PetscCall(VecDestroy(&r));
  PetscCall(VecDestroy(&b));
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
