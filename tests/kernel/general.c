/* Users' kernels against the built-in ones, and against quadrature of the defining integral. */
// test: ranks=1 -dim 1
// test: ranks=1 -dim 2
// test: ranks=2 -dim 3
#include "formulas.h"
#include "support/methods.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_bessel.h>

static const double WIDTH = 0.75, CENTER[3] = {0.25, -0.5, 0.25};

typedef struct {
  const Kernel *kernel;
  double r;
} Shell;

/* U(s) times the density's integral over the sphere of radius s about the node, in t = s^(1/5),
   which removes the singularities. */
static double Integrand(double t, void *context)
{
  const Shell *shell = context;
  const int dim = shell->kernel->dim;
  const double s = pow(t, 5), x = shell->r * s / (WIDTH * WIDTH);
  double sphere = 1 + exp(-2 * x);
  if (dim == 2) sphere = 2 * PETSC_PI * s * gsl_sf_bessel_I0_scaled(x);
  if (dim == 3) sphere = 2 * PETSC_PI * s * s * (x > 0 ? -expm1(-2 * x) / x : 2);
  return 5 * pow(t, 4) * shell->kernel->profile(s, dim) * sphere *
         exp(-0.5 * PetscSqr((shell->r - s) / WIDTH));
}

/* The density sits on a node, so r²/h² is a whole number, and each is integrated once. */
static PetscErrorCode Quadrature(Fixture *f, const Kernel *kernel)
{
  PetscFunctionBegin;
  Vec coordinates;
  const PetscScalar *x;
  PetscScalar *exact;
  PetscInt count;
  double *known;
  gsl_integration_workspace *work = gsl_integration_workspace_alloc(200);
  gsl_error_handler_t *handler = gsl_set_error_handler_off();
  PetscCall(PetscCalloc1(3 * PetscSqr(f->grid.size[0]), &known));
  PetscCall(DMGetCoordinates(f->da, &coordinates));
  PetscCall(VecGetLocalSize(f->exact, &count));
  PetscCall(VecGetArrayRead(coordinates, &x));
  PetscCall(VecGetArray(f->exact, &exact));
  for (PetscInt i = 0; i < count; i++) {
    Shell shell = {kernel, 0};
    for (int a = 0; a < PetscMin(kernel->dim, 3); a++)
      shell.r = hypot(shell.r, PetscRealPart(*x++) - CENTER[a]);
    double *value = &known[lround(PetscSqr(shell.r / f->grid.spacing[0]))];
    const double ends[] = {0, pow(kernel->edge, 0.2), pow(PetscMax(shell.r, kernel->edge), 0.2),
                           pow(shell.r + kernel->edge + 9 * WIDTH, 0.2)};
    for (int part = *value != 0 ? 3 : 0; part < 3; part++) {
      double integral, error;
      (void)gsl_integration_qag(&(gsl_function){Integrand, &shell}, ends[part], ends[part + 1],
                                1e-30, 1e-13, 200, GSL_INTEG_GAUSS61, work, &integral, &error);
      *value += integral;
    }
    exact[i] = *value;
  }
  x -= count * kernel->dim;
  PetscCall(VecRestoreArray(f->exact, &exact));
  PetscCall(VecRestoreArrayRead(coordinates, &x));
  PetscCall(PetscFree(known));
  gsl_set_error_handler(handler);
  gsl_integration_workspace_free(work);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the symbol, the profile and both, as far as the kernel has them. */
static PetscErrorCode CheckForms(Fixture *f, Kernel *kernel, const char method[], PetscReal bound)
{
  PetscFunctionBegin;
  static const char *const FORMS[] = {"", "symbol", "profile", "symbol and profile"};
  for (int form = 1; form < 4; form++) {
    if ((form & 1 && !kernel->symbol) || (form == 1 && kernel->grows)) continue;
    if (form == 3 && kernel->dim == 3) continue;
    char name[96];
    snprintf(name, sizeof(name), "%s by its %s, %s", kernel->name, FORMS[form], method);
    PetscCall(MatFreeSpaceSetUserKernel(f->A, form & 1 ? Symbol : NULL, form & 2 ? Profile : NULL,
                                        kernel));
    PetscCall(MatMult(f->A, f->rho, f->phi));
    PetscCall(CheckClose(f->phi, f->exact, bound, "%s", name));
    PetscCall(CheckWarning(f->A, NULL, name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last two have errors of their own, which a user's kernel must share. */
static PetscErrorCode AgainstBuiltIn(Fixture *f, Kernel *kernel)
{
  PetscFunctionBegin;
  for (int m = 0; m < (kernel->dim == 1 ? 3 : 2); m++) {
    const char *method = m == 0 ? "folded" : m == 1 ? "fs" : "sp";
    PetscCall(UseMethod(f->A, method, m == 0 ? FREESPACE_ORDER_DEFAULT : m == 1 ? 2 : 12, m));
    PetscCall(FixtureSetKernel(f, &kernel->built_in));
    PetscCall(MatMult(f->A, f->rho, f->exact));
    PetscCall(CheckForms(f, kernel, method, kernel->grows == 2 ? 1e-11 : 1e-12));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AgainstQuadrature(Fixture *f, Kernel *kernel)
{
  PetscFunctionBegin;
  PetscCall(Quadrature(f, kernel));
  for (int m = 0; m < 2; m++) {
    const char *method = m ? "fs_tensor" : "folded";
    /* Matching does nothing for ripples that go on for ever. */
    if (m && kernel->profile == Ripples) continue;
    PetscCall(UseMethod(f->A, method, FREESPACE_ORDER_DEFAULT, 0));
    PetscCall(CheckForms(f, kernel, method, m ? 1e-10 : 1e-12));
    if (kernel->profile != Riesz) continue;
    PetscCall(FixtureSetKernel(f, &(TestKernel){.name = "riesz", .exponent = kernel->dim - 0.4}));
    PetscCall(MatMult(f->A, f->rho, f->phi));
    PetscCall(CheckClose(f->phi, f->exact, m ? 1e-10 : 1e-13, "riesz, %s", method));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At the center of the Gaussian, ∫ r^−α ρ = (area) (2s²)^((d−α)/2) Γ((d−α)/2) / 2. */
static PetscErrorCode ExtremeExponents(Fixture *f)
{
  PetscFunctionBegin;
  const PetscReal dim = (PetscReal)f->grid.dim, area = 2 * pow(PETSC_PI, dim / 2) / tgamma(dim / 2);
  PetscCall(UseMethod(f->A, "folded", FREESPACE_ORDER_DEFAULT, 0));
  for (int end = 0; end < 2; end++) {
    const PetscReal alpha = end ? dim - 1e-9 : 1e-9, half = (dim - alpha) / 2;
    PetscReal peak;
    PetscCall(FixtureSetKernel(f, &(TestKernel){.name = "riesz", .exponent = alpha}));
    PetscCall(MatMult(f->A, f->rho, f->phi));
    PetscCall(VecNorm(f->phi, NORM_INFINITY, &peak));
    const PetscReal exact = area * pow(2 * WIDTH * WIDTH, half) * tgamma(half) / 2;
    PetscCall(CheckBelow(fabs(peak / exact - 1), 1e-13, "riesz with exponent %.9f", alpha));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Differential(PetscReal k, PetscReal *value, PETSC_UNUSED void *context)
{
  *value = k * k + 1;
  return PETSC_SUCCESS;
}

/* A symbol that grows has no profile. This one is undone by Yukawa's kernel. */
static PetscErrorCode GrowingSymbol(Fixture *f)
{
  PetscFunctionBegin;
  PetscCall(MatFreeSpaceSetUserKernel(f->A, Differential, NULL, NULL));
  PetscCall(MatMult(f->A, f->rho, f->exact));
  PetscCall(CheckWarning(f->A, NULL, "the symbol k^2 + 1"));
  PetscCall(FixtureSetKernel(f, &(TestKernel){.name = "yukawa", .screening = 1}));
  PetscCall(MatMult(f->A, f->exact, f->phi));
  PetscCall(CheckClose(f->phi, f->rho, 1e-12, "the symbol k^2 + 1"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBegin;
  PetscInt dim = 2;
  Fixture f;
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-dim", &dim, NULL));
  PetscCall(CubeCreate(dim, dim == 3 ? 56 : 64, dim == 3 ? 7 : 8, WIDTH, CENTER, &f));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(KERNELS); k++) {
    Kernel kernel = KERNELS[k];
    kernel.dim = (int)dim;
    if (dim < kernel.lowest || dim > kernel.highest) continue;
    PetscCall((kernel.built_in.name ? AgainstBuiltIn : AgainstQuadrature)(&f, &kernel));
  }
  PetscCall(ExtremeExponents(&f));
  PetscCall(GrowingSymbol(&f));
  PetscCall(FixtureDestroy(&f));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
