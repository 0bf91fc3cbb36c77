/* Dirichlet mode on the operators that users write. One iteration means an exact inverse. */
// test: ranks=1 quick
// test: ranks=3,4
#include "support/check.h"
#include "support/stencil.h"

#include <freespace.h>

static PetscReal Smooth(const PetscReal x[3])
{
  return exp(3 * x[0] + 2 * x[1] * x[2]);
}

static PetscReal Jump(const PetscReal x[3])
{
  return fabs(x[0] - 0.5) < 0.2 && fabs(x[1] - 0.4) < 0.2 ? 100 : 1;
}

typedef struct {
  const char *name;
  PetscInt most;
  KSPType solver;
  FreeSpaceKernel kernel;
  Stencil stencil;
} Case;

#define LINE .dim = 1, .size = {50}, .weight = {7}
#define PLANE .dim = 2, .size = {41, 30}, .weight = {1, 2.5}
#define FINE_PLANE .dim = 2, .size = {161, 120}, .weight = {1, 2.5}
#define BOX .dim = 3, .size = {13, 18, 11}, .weight = {1e3, 2, 0.01}
#define CUBE .dim = 3, .size = {17, 18, 16}, .weight = {1, 1, 1}
#define FACES(kind) .face = {kind, kind, kind}
#define SYMMETRIC FACES(FACE_ELIMINATED)

static const Case CASES[] = {
    {"1D", 1, KSPGMRES, "poisson", {LINE}},
    {"2D", 1, KSPGMRES, "poisson", {PLANE}},
    {"3D", 1, KSPGMRES, "poisson", {BOX}},
    {"3D Coulomb", 1, KSPGMRES, "coulomb", {BOX}},
    {"eliminated boundary", 1, KSPCG, "poisson", {BOX, SYMMETRIC}},
    {"no boundary nodes", 1, KSPCG, "poisson", {BOX, FACES(FACE_OUTSIDE)}},
    {"mixed faces",
     1,
     KSPGMRES,
     "poisson",
     {BOX, .face = {FACE_OUTSIDE, FACE_ROWS, FACE_ELIMINATED}}},
    {"negative definite", 1, KSPCG, "poisson", {PLANE, SYMMETRIC, .scale = -1e-20}},
    {"tiny entries", 1, KSPGMRES, "yukawa", {PLANE, .shift = 2, .scale = 1e-120}},
    {"huge variable entries",
     1,
     KSPGMRES,
     "poisson",
     {PLANE, .coefficient = Jump, .outside_derivatives = PETSC_TRUE, .scale = 1e120}},
    {"three components", 1, KSPGMRES, "poisson", {BOX, .dof = 3}},
    {"one inner node across",
     1,
     KSPGMRES,
     "poisson",
     {.dim = 2, .size = {3, 24}, .weight = {1, 3}}},
    {"two inner nodes across",
     1,
     KSPGMRES,
     "poisson",
     {.dim = 2, .size = {24, 4}, .weight = {1, 3}}},
    {"no inner node", 1, KSPGMRES, "poisson", {.dim = 2, .size = {2, 24}, .weight = {1, 3}}},
    {"one layer",
     1,
     KSPGMRES,
     "poisson",
     {.dim = 3, .size = {12, 16, 1}, .weight = {1, 3, 2}, .face = {[2] = FACE_NEUMANN}}},
    {"no derivatives", 1, KSPGMRES, "poisson", {.dim = 2, .size = {9, 12}, .shift = 4}},
    {"shift", 1, KSPGMRES, "yukawa", {BOX, .shift = 30, .dof = 2}},
    {"negative shift", 1, KSPGMRES, "yukawa", {PLANE, .shift = -0.3}},
    {"scaled rows",
     1,
     KSPGMRES,
     "poisson",
     {BOX, .coefficient = Jump, .outside_derivatives = PETSC_TRUE, .dof = 2}},
#if defined(PETSC_USE_COMPLEX)
    {"complex scale", 1, KSPGMRES, "poisson", {BOX, .scale = 2 - 3 * I}},
    {"complex scale, variable",
     10,
     KSPGMRES,
     "poisson",
     {PLANE, .scale = I, .coefficient = Smooth}},
#endif
    {"smooth coefficient", 10, KSPCG, "poisson", {PLANE, SYMMETRIC, .coefficient = Smooth}},
    {"smooth coefficient, finer",
     10,
     KSPCG,
     "poisson",
     {FINE_PLANE, SYMMETRIC, .coefficient = Smooth}},
    {"smooth coefficient, 3D", 10, KSPCG, "poisson", {CUBE, SYMMETRIC, .coefficient = Smooth}},
    {"smooth coefficient, negative",
     10,
     KSPCG,
     "poisson",
     {PLANE, SYMMETRIC, .coefficient = Smooth, .scale = -1}},
    {"smooth coefficient, boundary rows", 10, KSPGMRES, "poisson", {PLANE, .coefficient = Smooth}},
    {"smooth coefficient, shift",
     20,
     KSPCG,
     "yukawa",
     {PLANE, SYMMETRIC, .coefficient = Smooth, .shift = 1}},
    {"jump", 55, KSPCG, "poisson", {PLANE, SYMMETRIC, .coefficient = Jump}},
    {"jump, finer", 55, KSPCG, "poisson", {FINE_PLANE, SYMMETRIC, .coefficient = Jump}},
    {"cell-centred", 15, KSPCG, "poisson", {PLANE, FACES(FACE_CELL)}},
    {"cell-centred, finer", 15, KSPCG, "poisson", {FINE_PLANE, FACES(FACE_CELL)}},
    {"Neumann on one axis", 50, KSPCG, "poisson", {PLANE, .face = {FACE_NEUMANN, FACE_ELIMINATED}}},
    {"Neumann, 3D", 50, KSPCG, "poisson", {CUBE, FACES(FACE_NEUMANN), .shift = 0.01}},
    {"hole", 50, KSPGMRES, "poisson", {PLANE, .hole = 0.2}},
    {"hole, eliminated", 50, KSPCG, "poisson", {PLANE, SYMMETRIC, .hole = 0.2}},
};

/* yᵀ(P x) = xᵀ(Pᵀ y) */
static PetscErrorCode CheckTranspose(PC pc, Mat A, const char name[])
{
  PetscFunctionBegin;
  Vec x, y, image;
  PetscScalar direct, transposed;
  PetscReal size, length;
  PetscCall(MatCreateVecs(A, &x, &y));
  PetscCall(VecDuplicate(x, &image));
  PetscCall(VecSetRandom(x, NULL));
  PetscCall(VecPointwiseMult(y, x, x));
  PetscCall(VecShift(y, -0.3));
  PetscCall(PCApply(pc, x, image));
  PetscCall(VecTDot(y, image, &direct));
  PetscCall(VecNorm(image, NORM_2, &size));
  PetscCall(VecNorm(y, NORM_2, &length));
  PetscCall(PCApplyTranspose(pc, y, image));
  PetscCall(VecTDot(x, image, &transposed));
  PetscCall(CheckBelow(PetscAbsScalar(direct - transposed) / (size * length), 1e-12,
                       "%s: transpose", name));
  PetscCall(VecDestroy(&image));
  PetscCall(VecDestroy(&y));
  PetscCall(VecDestroy(&x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestCase(const Case *c, PCFreeSpaceScaling scaling)
{
  PetscFunctionBegin;
  Mat A;
  KSP ksp;
  PC pc;
  PetscCall(CreateStencilMatrix(&c->stencil, &A));
  PetscCall(CreateStencilSolver(A, c->solver, PCFREESPACE, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCFreeSpaceSetKernel(pc, c->kernel));
  PetscCall(PCFreeSpaceSetScaling(pc, scaling));
  PetscCall(CheckIterations(ksp, c->most, c->name));
  PetscCall(CheckTranspose(pc, A, c->name));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscCall(FreeSpaceInitializePackage());
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(CASES); i++)
    PetscCall(TestCase(&CASES[i], PC_FREESPACE_SCALING_AUTO));
  const Case jump = {
      "jump, scaled by rows", 30, KSPGMRES, "poisson", {FINE_PLANE, .coefficient = Jump}};
  PetscCall(TestCase(&jump, PC_FREESPACE_SCALING_ROWS));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
