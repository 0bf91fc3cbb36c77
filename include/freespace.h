/* freespace: the convolution φ = U ∗ ρ of a density ρ with a kernel U, in unbounded space, as a
   PETSc Mat and PC on DMDA vectors.

   Each setting has a setter, a getter and an option, which are described together. Setters are
   logically collective, do nothing on a Mat of another type, and take effect at the next product.
   Getters are not collective, and refuse a Mat of another type. A setting that the chosen kernel or
   method does not take is kept for later, and set-up warns of it unless it has been used before.

   A per-axis array holds one entry for each axis of the DMDA, or three while the Mat has no DM. */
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

/* The kernel U. Its symbol is Û(k) = ∫ U(x) e^(−ik·x) dx, and λ is the screening. */
typedef const char *FreeSpaceKernel;
#define FREESPACE_KERNEL_POISSON "poisson"       /* Û = 1/k² */
#define FREESPACE_KERNEL_COULOMB "coulomb"       /* U = 1/(2πr) in 2D, and 1/(4πr) in 3D */
#define FREESPACE_KERNEL_DIPOLAR "dipolar"       /* Û = −m·n + 3 (m·k)(n·k)/k² */
#define FREESPACE_KERNEL_YUKAWA "yukawa"         /* Û = 1/(k² + λ²) */
#define FREESPACE_KERNEL_BIHARMONIC "biharmonic" /* Û = −1/k⁴ */
#define FREESPACE_KERNEL_RIESZ "riesz"           /* U = r^−α */
#define FREESPACE_KERNEL_ERF "erf"   /* Û = exp(−k²/4λ²)/k²: erf(λr)/(4πr) in 3D */
#define FREESPACE_KERNEL_ERFC "erfc" /* poisson minus erf */
#define FREESPACE_KERNEL_USER "user" /* see MatFreeSpaceSetUserKernel() */

/* A user's kernel: puts in `value` the symbol Û at the wavenumber x > 0, or the profile U at the
   distance x > 0. `context` is the pointer that was given with it. */
typedef PetscErrorCode FreeSpaceRadialFn(PetscReal x, PetscReal *value, void *context);

/* The way the convolution is discretised. */
typedef const char *FreeSpaceMethod;
#define FREESPACE_METHOD_FOLDED "folded"       /* exact to round-off, with nothing to tune */
#define FREESPACE_METHOD_SP "sp"               /* moment matching and sine transforms */
#define FREESPACE_METHOD_FS "fs"               /* moment matching and Fourier transforms */
#define FREESPACE_METHOD_SP_TENSOR "sp_tensor" /* the same as fs_tensor */
#define FREESPACE_METHOD_FS_TENSOR "fs_tensor" /* the sum of fs, on the doubled grid */
#define FREESPACE_METHOD_KTM "ktm"             /* the kernel truncated on a ball */
#define FREESPACE_METHOD_ATKM "atkm"           /* the kernel truncated on a box */

/* What lies beyond the two faces of the box across an axis. */
typedef enum {
  FREESPACE_BOUNDARY_FREE,    /* empty space */
  FREESPACE_BOUNDARY_PERIODIC /* copies of the box, with a period of N spacings for N nodes */
} FreeSpaceBoundary;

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

/* Not collective. Registers the Mat and PC types with PETSc, so that options can choose them. It
   may be called repeatedly, and MatCreateFreeSpace() calls it. */
FREESPACE_EXTERN PetscErrorCode FreeSpaceInitializePackage(void);

/* Collective. Creates in `A` the operator on the global vectors of the DMDA `da`, whose coordinates
   must be uniform. MatMult(A, rho, phi) includes the cell volume, and convolves each component when
   dof > 1. MatSetFromOptions() reads the options below. Option: -dm_mat_type freespace makes
   DMCreateMatrix() give the same. */
FREESPACE_EXTERN PetscErrorCode MatCreateFreeSpace(DM da, Mat *A);

/* Collective. Computes the kernel's spectrum and plans the transforms at once, which otherwise the
   next product does. MatSetUp() does not, since PETSc calls that before the settings are known. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetUp(Mat A);

/* Collective. Computes ∇(U ∗ ρ) into `gradient`, an array of one vector per axis. All vectors are
   distinct global vectors of the DMDA. MatScale() applies to it; an operator that was shifted,
   added to, or scaled from the left by a diagonal, is refused. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceMultGradient(Mat A, Vec rho, Vec gradient[]);

/* Collective. Computes φ = U ∗ ρ into `phi` and ∇φ into `gradient`, an array of one vector per
   axis, for less than the cost of MatMult() and MatFreeSpaceMultGradient() in turn. All vectors are
   distinct global vectors of the DMDA. It refuses the same operators as that function. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceMultWithGradient(Mat A, Vec rho, Vec phi,
                                                             Vec gradient[]);

/* Collective. Gives in `face` the largest |ρ| on the free faces of the box over its peak, and in
   `spectrum` the largest |ρ̂| at the grid's highest wavenumbers over its peak, and warns if the
   box cuts the density off, or if the errors of MatFreeSpaceEstimateError() are large. Periodic
   axes have no faces. Either output may be NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceCheckDensity(Mat A, Vec rho, PetscReal *face,
                                                         PetscReal *spectrum);

/* Collective. Estimates the errors of U ∗ ρ and of its gradient that come from the grid's not
   resolving the density, each in the maximum norm and relative to the field's largest value. They
   are good to a factor of 30 for smooth densities, and zero with the bases `cell` and `lattice`.
   It costs about three products, and does not warn. Either output may be NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceEstimateError(Mat A, Vec rho, PetscReal *potential,
                                                          PetscReal *gradient);

/* Collective. Gives the moments ∫ ρ (x − center)^α, and the γ_α for which Σ γ_α ∂^α G has the same
   ones, for |α| ≤ order. G is the Gaussian of the method `fs`, whatever the method. With n = order
   + 1, each array has n^dim dof entries, at ((α_z n + α_y) n + α_x) dof + component, and zeros
   where |α| > order. Either may be NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceComputeMoments(Mat A, Vec rho, PetscInt order,
                                                           PetscScalar moments[],
                                                           PetscScalar gamma[]);

/* Not collective. Gives the number and the texts of the warnings printed since the settings last
   changed, the same on every rank. The operator owns the list. Either output may be NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetWarnings(Mat A, PetscInt *count,
                                                        const char *const *warnings[]);

/* The kernel U, by its name; poisson by default. Option: -mat_freespace_kernel. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetKernel(Mat A, FreeSpaceKernel kernel);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetKernel(Mat A, FreeSpaceKernel *kernel);

/* The inverse length λ ≥ 0 of the kernels yukawa, erf and erfc; 1 by default.
   Option: -mat_freespace_screening. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetScreening(Mat A, PetscReal screening);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetScreening(Mat A, PetscReal *screening);

/* The α of the riesz kernel r^−α, between 0 and the grid's dimension; 1 by default.
   Option: -mat_freespace_exponent. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetExponent(Mat A, PetscReal exponent);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetExponent(Mat A, PetscReal *exponent);

/* Selects the kernel `user`: a radial one, given by its symbol Û(k), its profile U(r), or both. The
   other callback may be NULL. Only set-up calls them, on every rank and from one thread, and passes
   them `context`; set them again when what it holds changes. The getter's outputs may be NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetUserKernel(Mat A, FreeSpaceRadialFn *symbol,
                                                          FreeSpaceRadialFn *profile,
                                                          void *context);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetUserKernel(Mat A, FreeSpaceRadialFn **symbol,
                                                          FreeSpaceRadialFn **profile,
                                                          void **context);

/* The direction n of the dipolar kernel's dipoles: three components on any grid, which are
   normalised; along z by default. Option: -mat_freespace_dipole. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetDipole(Mat A, const PetscReal direction[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetDipole(Mat A, PetscReal direction[]);

/* The direction m of the dipoles that feel the potential, likewise. It follows n until it is set,
   and again after it is set to NULL. Option: -mat_freespace_dipole2. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetDipole2(Mat A, const PetscReal direction[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetDipole2(Mat A, PetscReal direction[]);

/* The boundary of each axis, as a per-axis array, or NULL for the default: free on all. It does not
   depend on the DMDA's boundary type, which says only where the nodes lie. With no free axis, a
   singular Û(0) counts as zero. Option: -mat_freespace_boundary periodic,periodic,free. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetBoundary(Mat A, const FreeSpaceBoundary boundary[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetBoundary(Mat A, FreeSpaceBoundary boundary[]);

/* What the values at the nodes stand for; spectral by default. With the other two bases, the
   gradient is the centred difference of the potential. Option: -mat_freespace_basis. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetBasis(Mat A, FreeSpaceBasis basis);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetBasis(Mat A, FreeSpaceBasis *basis);

/* Makes a 2D or 1D grid a thin layer or tube in 3D space: the 3D kernel is averaged, at source and
   target, over the profile exp(−z²/l²)/(√π l) on each axis that the grid lacks. `lengths` holds one
   l > 0 for each such axis (z; or y and z), and two while the Mat has no DM. NULL, the default, is
   no confinement, for which the getter gives zeros. Option: -mat_freespace_confinement. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetConfinement(Mat A, const PetscReal lengths[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetConfinement(Mat A, PetscReal lengths[]);

/* The next four functions describe the kernel, with its parameters and confinement, to code that
   does not know it by name. They are not collective, need the DM but no set-up, leave out any
   MatScale(), and refuse a kernel that does not suit the grid's dimension. */

/* Gives bounds with least ≤ Û(k) ≤ greatest for all k ≠ 0. One that is not known is infinite.
   Either output may be NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetSymbolBounds(Mat A, PetscReal *least,
                                                            PetscReal *greatest);

/* Says whether the kernel is known to have no length of its own, so that Û(sk) = s^degree Û(k) for
   all s > 0. Otherwise the degree is 0. Either output may be NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetSymbolDegree(Mat A, PetscBool *homogeneous,
                                                            PetscReal *degree);

/* Gives the symmetric, traceless 3 × 3 matrix Q, by rows, for which Û(k) = f(|k|) + g(|k|) k·Qk/k²
   with g ≥ 0. It is zero for an isotropic kernel, and on the axes that the grid lacks. A rotation
   leaves the kernel unchanged if it commutes with Q. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetAnisotropy(Mat A, PetscReal Q[]);

/* Gives the factor C for which C U is the 1/r of point charges in atomic units, screened or
   confined as the kernel is, or 0 if there is none. `extruded` says that the charges are uniform
   along the axes that the grid lacks, as lines or planes. Either output may be NULL. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetCoulombFactor(Mat A, PetscReal *factor,
                                                             PetscBool *extruded);

/* The method, by its name; folded by default, which alone takes periodic axes, confinement, another
   basis or a tolerance. Option: -mat_freespace_method. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetMethod(Mat A, FreeSpaceMethod method);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetMethod(Mat A, FreeSpaceMethod *method);

/* The error, relative to the potential's largest value, that a product may have in return for
   speed. It is below 1; 0 or PETSC_DEFAULT asks for round-off, which is the default.
   Option: -mat_freespace_tolerance. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetTolerance(Mat A, PetscReal tolerance);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetTolerance(Mat A, PetscReal *tolerance);

/* The next five settings have defaults that the method or the grid decides. Once the operator is
   set up, their getters give the values in use; before that, what was set, with
   FREESPACE_ORDER_DEFAULT or zeros for a default. */

/* The highest moment that is matched, from 0 to 24, or −1 for none.
   Option: -mat_freespace_order. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetOrder(Mat A, PetscInt order);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetOrder(Mat A, PetscInt *order);

/* The width σ > 0 of the Gaussian that matches the moments, or PETSC_DEFAULT.
   Option: -mat_freespace_sigma. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetSigma(Mat A, PetscReal sigma);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetSigma(Mat A, PetscReal *sigma);

/* The centre of that Gaussian, as a per-axis array, or NULL for the centre of the box.
   Option: -mat_freespace_center. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetCenter(Mat A, const PetscReal center[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetCenter(Mat A, PetscReal center[]);

/* The factor S, from 1 to 65536, by which the method enlarges the box, as a per-axis array, or NULL
   for the method's choice. Option: -mat_freespace_expansion. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetExpansion(Mat A, const PetscInt expansion[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetExpansion(Mat A, PetscInt expansion[]);

/* The distance h between nodes, as a per-axis array, or NULL to read it from the DMDA's
   coordinates. Option: -mat_freespace_spacing. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetSpacing(Mat A, const PetscReal spacing[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetSpacing(Mat A, PetscReal spacing[]);

/* The number of OpenMP threads on each rank; 1 by default. Option: -mat_freespace_threads. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetThreads(Mat A, PetscInt threads);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetThreads(Mat A, PetscInt *threads);

/* How long FFTW searches for fast transforms; measure by default.
   Option: -mat_freespace_planner. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetPlanner(Mat A, FreeSpacePlanner planner);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetPlanner(Mat A, FreeSpacePlanner *planner);

/* The name of an FFTW wisdom file that set-up reads, if it exists, and then updates; NULL, the
   default, for none. The operator owns the getter's string. Option: -mat_freespace_wisdom. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetWisdom(Mat A, const char file[]);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetWisdom(Mat A, const char *file[]);

/* Whether every product runs MatFreeSpaceCheckDensity() on its input; false by default.
   Option: -mat_freespace_check. */
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceSetCheck(Mat A, PetscBool check);
FREESPACE_EXTERN PetscErrorCode MatFreeSpaceGetCheck(Mat A, PetscBool *check);

#include "freespacepc.h"

#endif
