/* The kernels erf and erfc, against the closed forms for a Gaussian. */
// test: ranks=1
#include "support/methods.h"
#include "support/nodes.h"

static const TestGrid CUBE = {.dim = 3, .size = {48, 48, 48}, .spacing = {0.36, 0.36, 0.36}};

typedef struct {
  PetscReal screening;
  int complement;
} Part;

/* For exp(−r²/2), erf gives √(π/2) erf(r/w)/r with w² = 2 + 1/λ², and poisson has w² = 2. */
static long double Smeared(long double r, long double w)
{
  return r > 0 ? sqrtl(acosl(-1) / 2) * erfl(r / w) / r : sqrtl(2) / w;
}

static PetscReal ClosedForm(const PetscInt node[3], const void *context)
{
  const Part *part = context;
  const PetscReal r =
      0.36 *
      sqrt((PetscReal)(PetscSqr(node[0] - 24) + PetscSqr(node[1] - 24) + PetscSqr(node[2] - 24)));
  const long double smooth = Smeared(r, sqrtl(2 + powl(part->screening, -2)));
  return (PetscReal)(part->complement ? Smeared(r, sqrtl(2)) - smooth : smooth);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  const PetscReal screenings[] = {1e-9, 0.02, 0.3, 1, 12};
  Fixture f;
  PetscCall(FixtureCreate(&CUBE, &f));
  PetscCall(FixtureSetDensity(&f, 1, &(Gaussian){.amplitude = 1, .width = {1, 1, 1}}));
  for (int i = 0; i < 10; i++) {
    const Part part = {screenings[i / 2], i % 2};
    const TestKernel kernel = {.name = part.complement ? "erfc" : "erf",
                               .screening = part.screening};
    PetscCall(FixtureSetKernel(&f, &kernel));
    PetscCall(MatMult(f.A, f.rho, f.phi));
    PetscCall(FillNodes(f.exact, ClosedForm, &part));
    PetscCall(CheckClose(f.phi, f.exact, 1e-13, "%s (%g)", kernel.name, part.screening));
  }
  PetscCall(SetOptions(f.A, "kernel erf screening 0"));
  PetscCall(CheckRefused(MatFreeSpaceSetUp(f.A), "needs a screening"));
  PetscCall(SetOptions(f.A, "screening 1 method ktm"));
  PetscCall(CheckRefused(MatFreeSpaceSetUp(f.A), "erf"));
  PetscCall(FixtureDestroy(&f));

  /* On a line and in a plane they keep their symbols, with every way of computing them. */
  for (PetscInt dim = 1; dim <= 2; dim++) {
    PetscCall(CubeCreate(dim, 96, 12, 0.8, (const PetscReal[]){0.3, -0.2, 0}, &f));
    for (int i = 0; i < 4; i++) {
      const TestKernel kernel = {.name = i % 2 ? "erfc" : "erf", .screening = i < 2 ? 0.05 : 1.5};
      PetscCall(UseMethod(f.A, "folded", FREESPACE_ORDER_DEFAULT, 0));
      PetscCall(CheckPotential(&f, &kernel, 1e-13, "folded"));
      PetscCall(CheckGradient(&f, &kernel, 1e-12, "folded"));
      PetscCall(UseMethod(f.A, "folded", 16, 0));
      PetscCall(CheckPotential(&f, &kernel, 1e-12, "folded by matching"));
      PetscCall(UseMethod(f.A, "fs_tensor", 8, 0));
      PetscCall(CheckPotential(&f, &kernel, 1e-9, "fs_tensor"));
    }
    PetscCall(FixtureDestroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
