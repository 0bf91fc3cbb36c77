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

/* Below, G is the normalised Gaussian of width σ, W = U ∗ G and F_n = (r⁻¹ d/dr)ⁿ W. */
struct FsKernel {
  FsKernelSettings settings;
  PetscInt dim;

  /* Û at `count` values of k² > 0; the two arrays may be the same. */
  void (*symbol)(const FsKernel *kernel, size_t count, const PetscReal k2[], PetscReal symbol[]);

  /* F_0(r) … F_(count−1)(r). */
  PetscErrorCode (*derivatives)(const FsKernel *kernel, PetscReal sigma, PetscReal r,
                                PetscInt count, PetscReal F[]);

  /* Σ (−σ²Δ/2)ʲ W / j! over j < terms, less `offset`: the potential of the function that matches
     the moments of a unit impulse up to order 2 terms − 1. */
  PetscErrorCode (*smooth)(const FsKernel *kernel, PetscReal sigma, PetscInt terms, PetscReal r,
                           PetscReal *value);

  /* A constant so large that it would swamp the rest of `smooth`. */
  PetscReal offset;

  /* Û is a power of k² whose singularity matching to this order removes; −1 if no order does. */
  PetscInt exact_order;

  /* The distance past which U is below round-off; infinite for long-ranged kernels. */
  PetscReal range;

  /* The operator is −(m·n) − 3 ∂_n ∂_m (U ∗), and everything above describes Poisson's U. */
  PetscBool dipolar;

  /* For kernels with Û = ∫ w(t) exp(−tk²) dt; see heat.h. */
  PetscReal (*weight)(const FsKernel *kernel, PetscReal t);
  PetscInt closed_count;
  void (*closed)(const FsKernel *kernel, PetscReal sigma, PetscReal r, PetscReal F[]);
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
