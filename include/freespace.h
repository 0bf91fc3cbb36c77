/* freespace: the convolution φ = U ∗ ρ in unbounded space, as a PETSc Mat and PC on DMDA vectors.

   Setters are logically collective, do nothing on an object of another type, and take effect at
   the next product. Getters are not collective. Per-axis arrays hold one entry for each axis of
   the DMDA; directions always hold three. */
#ifndef FREESPACE_H
#define FREESPACE_H

#include <petscdmda.h>
#include <petscpc.h>

#define FREESPACE_VERSION_MAJOR 0
#define FREESPACE_VERSION_MINOR 1
#define FREESPACE_VERSION_PATCH 0

#if !defined(PETSC_USE_REAL_DOUBLE)
  #error "freespace needs a PETSc built in double precision"
#endif

#if defined(__cplusplus)
  #define FREESPACE_EXTERN extern "C" __attribute__((visibility("default")))
#else
  #define FREESPACE_EXTERN extern __attribute__((visibility("default")))
#endif

#define MATFREESPACE "freespace"
#define PCFREESPACE "freespace"

/* The kernel U. */
typedef const char *FreeSpaceKernel;
#define FREESPACE_KERNEL_POISSON "poisson"
#define FREESPACE_KERNEL_COULOMB "coulomb"
#define FREESPACE_KERNEL_DIPOLAR "dipolar"
#define FREESPACE_KERNEL_YUKAWA "yukawa"
#define FREESPACE_KERNEL_BIHARMONIC "biharmonic"
#define FREESPACE_KERNEL_RIESZ "riesz"
#define FREESPACE_KERNEL_USER "user"

/* A user's kernel: the symbol Û at the wavenumber x > 0, or the profile U at the distance x > 0. */
typedef PetscErrorCode FreeSpaceRadialFn(PetscReal x, PetscReal *value, void *context);

/* The way the convolution is discretised. */
typedef const char *FreeSpaceMethod;
#define FREESPACE_METHOD_FOLDED "folded"
#define FREESPACE_METHOD_SP "sp"
#define FREESPACE_METHOD_FS "fs"
#define FREESPACE_METHOD_SP_TENSOR "sp_tensor"
#define FREESPACE_METHOD_FS_TENSOR "fs_tensor"
#define FREESPACE_METHOD_KTM "ktm"

/* What the values at the nodes stand for. */
typedef enum {
  FREESPACE_BASIS_SPECTRAL, /* samples of a smooth density */
  FREESPACE_BASIS_CELL,     /* a density that is constant on the cell around each node */
  FREESPACE_BASIS_LATTICE   /* a lattice's source: Δ is the second-order stencil */
} FreeSpaceBasis;

/* How long FFTW searches for fast transforms. */
typedef enum {
  FREESPACE_PLANNER_ESTIMATE,
  FREESPACE_PLANNER_MEASURE,
  FREESPACE_PLANNER_PATIENT
} FreeSpacePlanner;

/* An order that leaves the choice to the method. PETSC_DECIDE is −1, which turns matching off. */
#define FREESPACE_ORDER_DEFAULT (-2)

/* Registers the Mat and PC types. Idempotent; MatCreateFreeSpace() calls it. */
FREESPACE_EXTERN PetscErrorCode FreeSpaceInitializePackage(void);

/* Collective. Creates the operator on the global vectors of a DMDA. MatMult(A, rho, phi) includes
   the cell volume, and convolves each component when dof > 1. */
FREESPACE_EXTERN PetscErrorCode MatCreateFreeSpace(DM da, Mat *A);

/* Collective. Builds the tensor and plans the transforms now, which otherwise the next product
   does. MatSetUp() does not, since PETSc calls that before the settings are known. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetUp(Mat A);

/* Collective. Computes ∇(U ∗ ρ) into one vector per axis. MatScale() applies to it; an operator
   that was shifted, or scaled from the left by a diagonal, is refused. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceMultGradient(Mat A, Vec rho, Vec gradient[]);

/* Collective. Computes φ = U ∗ ρ into `phi` and ∇φ into `gradient`, an array of one vector per
   axis, for less than the cost of MatMult() and MatFreeSpaceMultGradient() in turn. All vectors are
   distinct global vectors of the DMDA. It refuses the same operators as that function. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceMultWithGradient(Mat A, Vec rho, Vec phi,
                                                             Vec gradient[]);

/* Collective. Measures the largest |ρ| on the faces of the box over its peak, and the largest |ρ̂|
   at the grid's highest wavenumbers over its peak, and warns if either limits the accuracy. Either
   output may be NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceCheckDensity(Mat A, Vec rho, PetscReal *face,
                                                         PetscReal *spectrum);

/* Collective. Gives the moments ∫ ρ (x − center)^α, and the γ_α for which Σ γ_α ∂^α G has the same
   ones, for |α| ≤ order. G is the Gaussian of the method `fs`, whatever the method. With n = order
   + 1, each array has n^dim dof entries, at ((α_z n + α_y) n + α_x) dof + component, and zeros
   where |α| > order. Either may be NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceComputeMoments(Mat A, Vec rho, PetscInt order,
                                                           PetscScalar moments[],
                                                           PetscScalar gamma[]);

/* The warnings printed since the settings last changed, the same on every rank. The operator owns
   the list. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetWarnings(Mat A, PetscInt *count,
                                                        const char *const *warnings[]);

/* -mat_freespace_kernel */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetKernel(Mat A, FreeSpaceKernel kernel);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetKernel(Mat A, FreeSpaceKernel *kernel);

/* -mat_freespace_screening: Yukawa's λ ≥ 0. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetScreening(Mat A, PetscReal screening);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetScreening(Mat A, PetscReal *screening);

/* -mat_freespace_exponent: the α of the Riesz kernel r^−α, between 0 and the dimension. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetExponent(Mat A, PetscReal exponent);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetExponent(Mat A, PetscReal *exponent);

/* Selects the kernel `user`: a radial one, given by its symbol Û(k) = ∫ U e^(−ik·x) dx, its profile
   U(r), or both. Only set-up calls them, on every rank and from one thread; set them again when
   the context changes. The getter's outputs may be NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetUserKernel(Mat A, FreeSpaceRadialFn *symbol,
                                                          FreeSpaceRadialFn *profile,
                                                          void *context);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetUserKernel(Mat A, FreeSpaceRadialFn **symbol,
                                                          FreeSpaceRadialFn **profile,
                                                          void **context);

/* -mat_freespace_dipole, -mat_freespace_dipole2: the directions n and m, which are normalised.
   m follows n until it is set, and again after it is set to NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetDipole(Mat A, const PetscReal direction[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetDipole(Mat A, PetscReal direction[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetDipole2(Mat A, const PetscReal direction[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetDipole2(Mat A, PetscReal direction[]);

/* -mat_freespace_method */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetMethod(Mat A, FreeSpaceMethod method);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetMethod(Mat A, FreeSpaceMethod *method);

/* The next five have defaults that the method or the grid decides. Once the operator is set up,
   their getters give the values in use; before that, what was set, with FREESPACE_ORDER_DEFAULT or
   zeros for a default. */

/* -mat_freespace_order: the highest moment matched, or −1 for none. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetOrder(Mat A, PetscInt order);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetOrder(Mat A, PetscInt *order);

/* -mat_freespace_sigma: the width of the matching Gaussian, or PETSC_DEFAULT. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetSigma(Mat A, PetscReal sigma);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetSigma(Mat A, PetscReal *sigma);

/* -mat_freespace_center: the centre of the matching Gaussian, or NULL for that of the box. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetCenter(Mat A, const PetscReal center[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetCenter(Mat A, PetscReal center[]);

/* -mat_freespace_expansion: the factor S on each axis, or NULL for the method's choice. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetExpansion(Mat A, const PetscInt expansion[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetExpansion(Mat A, PetscInt expansion[]);

/* -mat_freespace_spacing: h on each axis, or NULL to read it from the DMDA's coordinates. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetSpacing(Mat A, const PetscReal spacing[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetSpacing(Mat A, PetscReal spacing[]);

/* -mat_freespace_threads: OpenMP threads on each rank. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetThreads(Mat A, PetscInt threads);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetThreads(Mat A, PetscInt *threads);

/* -mat_freespace_planner */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetPlanner(Mat A, FreeSpacePlanner planner);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetPlanner(Mat A, FreeSpacePlanner *planner);

/* -mat_freespace_wisdom: an FFTW wisdom file that set-up reads, if it exists, and then updates;
   NULL for none. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetWisdom(Mat A, const char file[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetWisdom(Mat A, const char *file[]);

/* -mat_freespace_check: run MatFreeSpaceCheckDensity() on the input of every product. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetCheck(Mat A, PetscBool check);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetCheck(Mat A, PetscBool *check);

#include "freespacepc.h"

#endif
