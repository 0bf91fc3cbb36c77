/* Radial kernels: the symbol Û, and the potentials of Gaussians. */
#ifndef FREESPACE_KERNEL_KERNEL_H
#define FREESPACE_KERNEL_KERNEL_H

#include "base/warnings.h"
#include "kernel/table.h"

#include <freespace.h>

/* What a user sets. The directions are unit vectors. */
typedef struct {
  FreeSpaceKernel name;
  PetscReal screening, exponent;
  PetscReal dipole[3], dipole2[3];
  FreeSpaceRadialFn *symbol, *profile;
  void *context;
} FsKernelSettings;

typedef struct FsKernel FsKernel;

/* Û = ∫ w(t) exp(−tk²) dt over t > 0, with w = scale t^power exp(−screening² t). Where the same
   integral for F_n diverges, which is for n < closed_count, `closed` gives F_n instead, and
   `constant` is added to its F_0. */
typedef struct {
  PetscReal scale, power, screening, constant;
  PetscReal rise, fall; /* power + 1 and d/2 − rise; given instead, if rounding would lose them */
  PetscInt closed_count;
  void (*closed)(PetscReal sigma, PetscReal r, PetscReal F[]);
} FsHeatWeight;

/* What a method will ask of a kernel. */
typedef struct {
  PetscReal sigma, longest;  /* the Gaussian's width, and the largest distance */
  PetscBool potentials;      /* `derivatives` or `smooth` will be called */
  PetscReal lowest, highest; /* wavenumbers; zero for the first if only U up to `longest` counts */
} FsKernelScales;

/* Below, G is the normalised Gaussian of width σ, W = U ∗ G and F_n = (σ² r⁻¹ d/dr)ⁿ W. */
struct FsKernel {
  MPI_Comm comm;
  FsWarnings *warnings; /* set by FsKernelPrepare() */
  FsKernelSettings settings;
  PetscInt dim;

  /* Û at `count` values of k² > 0; the two arrays may be the same. */
  void (*symbol)(const FsKernel *kernel, size_t count, const PetscReal k2[], PetscReal symbol[]);

  /* F_0(r) … F_(count−1)(r). */
  PetscErrorCode (*derivatives)(const FsKernel *kernel, PetscReal sigma, PetscReal r,
                                PetscInt count, PetscReal F[]);

  /* Σ (−σ²Δ/2)ʲ W / j! over j < terms: the potential of the function that matches
     the moments of a unit impulse up to order 2 terms − 1. */
  PetscErrorCode (*smooth)(const FsKernel *kernel, PetscReal sigma, PetscInt terms, PetscReal r,
                           PetscReal *value);

  /* The symbol of U cut off at `radius`, at one k > 0; NULL if that has no closed form. */
  PetscReal (*truncated)(const FsKernel *kernel, PetscReal radius, PetscReal k);

  /* Only for kernels known by their values; both are collective. The second measures the distance
     past which U − smooth is below round-off. */
  PetscErrorCode (*prepare)(FsKernel *kernel, const FsKernelScales *scales);
  PetscErrorCode (*reach)(const FsKernel *kernel, PetscInt terms, PetscReal *reach);
  PetscErrorCode (*destroy)(FsKernel *kernel);
  void *data;

  /* `smooth` leaves out the constant W(0), which can be so large that it would swamp the rest. */
  PetscBool anchored;

  /* Û is a power of k² whose singularity matching to this order removes; −1 if no order does. */
  PetscInt exact_order;

  /* U grows as this power of r, so no lower order leaves a potential that decays; −1 if U decays.
   */
  PetscInt least_order;

  /* Û is a multiple of (k² + heat.screening²) to minus this power; 0 if it is not. */
  PetscInt pole_order;

  /* The distance past which U is below round-off; infinite for long-ranged kernels. */
  PetscReal range;

  /* The operator is −(m·n) − 3 ∂_n ∂_m (U ∗), and everything above describes Poisson's U. */
  PetscBool dipolar;

  /* Only for kernels that heat.h serves. */
  FsHeatWeight heat;
};

/* Fills in a kernel whose settings and dimension are set, or refuses them. One for each kernel. */
typedef PetscErrorCode FsKernelCreateFn(MPI_Comm comm, FsKernel *kernel);
FsKernelCreateFn FsKernelCreate_Poisson, FsKernelCreate_Coulomb, FsKernelCreate_Dipolar,
    FsKernelCreate_Yukawa, FsKernelCreate_Biharmonic, FsKernelCreate_Riesz, FsKernelCreate_User;

FsKernelSettings FsKernelDefaults(void);

/* Gives the registry's own copy of a name, or refuses it with the list of known ones. */
PetscErrorCode FsKernelFind(MPI_Comm comm, const char name[], FreeSpaceKernel *found);

PetscErrorCode FsKernelCreate(MPI_Comm comm, const FsKernelSettings *settings, PetscInt dim,
                              FsKernel *kernel);
PetscErrorCode FsKernelDestroy(FsKernel *kernel);

/* Collective. A method calls it once, before any of the kernel's functions. */
PetscErrorCode FsKernelPrepare(FsKernel *kernel, const FsKernelScales *scales,
                               FsWarnings *warnings);

/* Collective. FsTableCreate() for potentials of Gaussians, with as many panels as the kernel needs.
 */
PetscErrorCode FsKernelTabulate(const FsKernel *kernel, PetscReal sigma, PetscReal longest,
                                PetscInt functions, FsTableSampleFn *sample, const void *context,
                                FsTable *table);

#endif
