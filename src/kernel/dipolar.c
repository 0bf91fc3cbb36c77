/* U = 3 (m·n − 3 (m·x)(n·x)/r²) / (4πr³), and Û = −m·n + 3 (m·k)(n·k)/k²: a quadratic form in k
   times Poisson's symbol. */
#include "kernel/confinement.h"

static PetscErrorCode Normalise(MPI_Comm comm, FsValue *value)
{
  PetscFunctionBegin;
  PetscReal *direction = value->reals, largest = 0;
  for (int a = 0; a < 3; a++) {
    PetscCheck(isfinite(direction[a]), comm, PETSC_ERR_ARG_OUTOFRANGE,
               "The dipole direction must be finite, not (%g, %g, %g)", direction[0], direction[1],
               direction[2]);
    largest = PetscMax(largest, fabs(direction[a]));
  }
  PetscCheck(largest > 0, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "The dipole direction is zero; give a nonzero one, such as 0,0,1");
  for (int a = 0; a < 3; a++) direction[a] /= largest;
  const PetscReal length = hypot(direction[0], hypot(direction[1], direction[2]));
  for (int a = 0; a < 3; a++) direction[a] /= length;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FsParameter DIPOLE = {.name = "dipole",
                                   .help = "The dipoles' direction (default 0,0,1)",
                                   .setter = "MatFreeSpaceSetDipole",
                                   .count = 3,
                                   .initial = {.reals = {0, 0, 1}},
                                   .accept = Normalise};
static const FsParameter DIPOLE2 = {.name = "dipole2",
                                    .help = "The second direction (default: the first)",
                                    .setter = "MatFreeSpaceSetDipole2",
                                    .count = 3,
                                    .follows = &DIPOLE,
                                    .accept = Normalise};

PetscErrorCode MatFreeSpaceSetDipole(Mat A, const PetscReal direction[])
{
  return FsParameterSetReals(A, &DIPOLE, direction);
}

PetscErrorCode MatFreeSpaceGetDipole(Mat A, PetscReal direction[])
{
  return FsParameterGetReals(A, &DIPOLE, direction);
}

PetscErrorCode MatFreeSpaceSetDipole2(Mat A, const PetscReal direction[])
{
  return direction ? FsParameterSetReals(A, &DIPOLE2, direction)
                   : FsParameterSet(A, &DIPOLE2, NULL);
}

PetscErrorCode MatFreeSpaceGetDipole2(Mat A, PetscReal direction[])
{
  return FsParameterGetReals(A, &DIPOLE2, direction);
}

/* The average over the confined axes removes what is odd in their k.
   Let S_c be the confined symbol of k_c²/k², S that of 1/k² and C that of 1. Then k²S + Σ S_c = C,
   which eliminates S_z in a layer and S in a tube. */
static void SetForm(const PetscReal n[3], const PetscReal m[3], FsKernel *kernel)
{
  const FsKernelSpace *space = &kernel->space;
  const PetscReal product = n[0] * m[0] + n[1] * m[1] + n[2] * m[2];
  const PetscReal contact = FsConfinedContact(space);
  if (space->dim == 1) {
    kernel->heat.tilted = PETSC_TRUE;
    kernel->heat.local = contact * (3 * n[0] * m[0] - product);
    for (int c = 0; c < 2; c++) kernel->heat.tilt[c] = 3 * (n[c + 1] * m[c + 1] - n[0] * m[0]);
    return;
  }
  FsQuadraticForm *form = &kernel->form;
  kernel->dipolar = PETSC_TRUE;
  for (PetscInt a = 0; a < space->dim; a++) {
    form->a[a] = 3 * n[a];
    form->b[a] = m[a];
  }
  if (space->dim == 2) {
    form->isotropic = -3 * n[2] * m[2];
    form->constant = contact * (3 * n[2] * m[2] - product);
  } else if (space->periodic_axes == 3) {
    form->isotropic = -product; /* so that Û(0), which is undefined, counts as zero */
  } else {
    form->constant = -product;
  }
}

/* The extremes of k·(3 m nᵀ − m·n)k over unit vectors k. The average over a confined axis removes
   the entries that couple it to the others, which narrows them. */
static FsBounds Bounds(const PetscReal n[3], const PetscReal m[3], PetscInt dim)
{
  PetscReal product = 0, inside = 0, n2 = 0, m2 = 0;
  for (int a = 0; a < 3; a++) product += n[a] * m[a];
  for (PetscInt a = 0; a < dim; a++) {
    inside += n[a] * m[a];
    n2 += n[a] * n[a];
    m2 += m[a] * m[a];
  }
  const PetscReal spread = dim == 1 ? 0 : 0.5 * sqrt(n2 * m2),
                  middle = dim == 1 ? inside : inside / 2;
  FsBounds bounds = {middle - spread, middle + spread};
  for (PetscInt c = dim; c < 3; c++)
    bounds =
        (FsBounds){PetscMin(bounds.least, n[c] * m[c]), PetscMax(bounds.greatest, n[c] * m[c])};
  return (FsBounds){3 * bounds.least - product, 3 * bounds.greatest - product};
}

static PetscErrorCode Create(FsKernel *kernel)
{
  PetscFunctionBegin;
  PetscCheck(kernel->dim == 3, kernel->comm, PETSC_ERR_ARG_INCOMP,
             "The dipolar kernel needs a 3D grid, not %" PetscInt_FMT
             "D; for a thin layer or tube, "
             "give its width with -mat_freespace_confinement",
             kernel->dim);
  const PetscReal *n = FsParameterValue(&kernel->settings, &DIPOLE)->reals;
  const PetscReal *m = FsParameterValue(&kernel->settings, &DIPOLE2)->reals;
  PetscCall(FsKernelCreate_Poisson(kernel));
  SetForm(n, m, kernel);
  kernel->bounds = Bounds(n, m, kernel->space.dim);
  kernel->degree = 0;
  kernel->coulomb_factor = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsKernelType FsKernel_Dipolar = {.name = FREESPACE_KERNEL_DIPOLAR,
                                       .parameters = {&DIPOLE, &DIPOLE2},
                                       .confinable = PETSC_TRUE,
                                       .create = Create};
