/* Radial kernels: the symbol Û, and the potentials of Gaussians. */
#ifndef FREESPACE_KERNEL_KERNEL_H
#define FREESPACE_KERNEL_KERNEL_H

#include "base/compat.h"

#include <freespace.h>

/* What a user sets. The directions are unit vectors. */
typedef struct {
  FreeSpaceKernel name;
  PetscReal screening;
  PetscReal dipole[3], dipole2[3];
} FsKernelSettings;

typedef struct FsKernel FsKernel;

/* Û = ∫ w(t) exp(−tk²) dt over t > 0, with w = scale t^power exp(−screening² t). Where the same
   integral for F_n diverges, which is for n < closed_count, `closed` gives F_n instead, and
   `constant` is added to its F_0. */
typedef struct {
  PetscReal scale, power, screening, constant;
  PetscInt closed_count;
  void (*closed)(PetscReal sigma, PetscReal r, PetscReal F[]);
} FsHeatWeight;

/* Below, G is the normalised Gaussian of width σ, W = U ∗ G and F_n = (r⁻¹ d/dr)ⁿ W. */
struct FsKernel {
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

  /* `smooth` leaves out the constant W(0), which can be so large that it would swamp the rest. */
  PetscBool anchored;

  /* Û is a power of k² whose singularity matching to this order removes; −1 if no order does. */
  PetscInt exact_order;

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
    FsKernelCreate_Yukawa, FsKernelCreate_Biharmonic;

FsKernelSettings FsKernelDefaults(void);

/* Gives the registry's own copy of a name, or refuses it with the list of known ones. */
PetscErrorCode FsKernelFind(MPI_Comm comm, const char name[], FreeSpaceKernel *found);

PetscErrorCode FsKernelCreate(MPI_Comm comm, const FsKernelSettings *settings, PetscInt dim,
                              FsKernel *kernel);

#endif
