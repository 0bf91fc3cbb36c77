/* The average multiplies Û by exp(−k_z²l²/2) and integrates over k_z/2π. Under the heat integral
   that is a factor on the weight: see FsHeatWeight. */
#include "kernel/confinement.h"

#include "kernel/special.h"

static void LayerSymbol(const FsKernel *kernel, size_t count, const PetscReal k2[],
                        PetscReal symbol[])
{
  const FsHeatWeight *w = &kernel->heat;
  for (size_t i = 0; i < count; i++) {
    const PetscReal q = sqrt(k2[i] + PetscSqr(w->screening));
    symbol[i] = FsScaledErfc(q * w->length[0] / PETSC_SQRT2) / (2 * q);
  }
}

/* Two unequal lengths have no closed form, so this is the trapezoid rule in ln t. */
static void TubeSymbol(const FsKernel *kernel, size_t count, const PetscReal k2[],
                       PetscReal symbol[])
{
  const FsHeatWeight *w = &kernel->heat;
  const PetscReal step = 0.25, narrowest = PetscSqr(PetscMin(w->length[0], w->length[1]));
  for (size_t i = 0; i < count; i++) {
    const PetscReal decay = 1 / (k2[i] + PetscSqr(w->screening));
    const int steps = (int)((41 + log(PetscMax(decay / narrowest, 1))) / step);
    PetscReal sum = 0;
    for (int n = steps; n >= 0; n--) {
      const PetscReal t = 40 * decay * exp(-n * step);
      sum += FsHeatDensity(w, t) * exp(-t * k2[i]);
    }
    symbol[i] = w->local + step * sum;
  }
}

PetscReal FsConfinedContact(const FsKernelSpace *space)
{
  PetscReal contact = 1;
  for (PetscInt c = 0; c < 3 - space->dim; c++)
    contact /= sqrt(2 * PETSC_PI) * space->confinement[c];
  return contact;
}

void FsKernelConfine(FsKernel *kernel)
{
  const FsKernelSpace *space = &kernel->space;
  kernel->dim = space->dim;
  kernel->heat.confined = 3 - space->dim;
  for (PetscInt c = 0; c < kernel->heat.confined; c++)
    kernel->heat.length[c] = space->confinement[c];
  kernel->symbol = space->dim == 2 ? LayerSymbol : TubeSymbol;
  kernel->derivatives = NULL;
  kernel->smooth = NULL;
  kernel->truncated = NULL;
  kernel->exact_order = -1;
  kernel->pole_order = 0;
  kernel->degree = NAN;
  /* The average of a symbol lies within its bounds, times that of 1. */
  kernel->bounds.least *= FsConfinedContact(space);
  kernel->bounds.greatest *= FsConfinedContact(space);
}
