/* Kernels. Each has one file, which describes it in an FsKernelType and owns its parameters. */
#ifndef FREESPACE_KERNEL_KERNEL_H
#define FREESPACE_KERNEL_KERNEL_H

#include "base/warnings.h"
#include "kernel/parameter.h"
#include "kernel/special.h"
#include "kernel/weight.h"

/* The space that a kernel acts in. */
typedef struct {
  PetscInt dim, periodic_axes;
  FreeSpaceBasis basis;
  PetscReal confinement[2]; /* the lengths on the 3 − dim axes that the grid lacks, or zeros */
} FsKernelSpace;

#define FS_NOTHING_TO_CONFINE                                                                      \
  "The confinement is for the axes that a 1D or 2D grid lacks, but this grid is 3D; leave out "    \
  "-mat_freespace_confinement"

/* What a method will ask of a kernel. Distances are taken along the free axes. */
typedef struct {
  PetscReal sigma, longest;  /* the Gaussian's width, and the largest distance */
  PetscBool potentials;      /* `derivatives` or `smooth` will be called */
  PetscReal lowest, highest; /* wavenumbers; zero for the first if only U up to `longest` counts */
  PetscReal period;          /* the longest of the periodic axes, or 0 */
  PetscBool trial; /* a kernel that cannot be sampled to round-off just gets no `symbol` */
} FsKernelScales;

/* Bounds on a symbol for k ≠ 0, which are infinite where none is known. */
typedef struct {
  PetscReal least, greatest;
} FsBounds;

/* The symbol constant + Û ((a·k)(b·k) + isotropic k²), made from a radial one. */
typedef struct {
  PetscReal constant, isotropic, a[3], b[3];
} FsQuadraticForm;

/* Where the heat integral for F_n diverges, which is for n < count, `evaluate` gives F_n instead.
   `constant` is added to its F_0. */
typedef struct {
  PetscInt count;
  void (*evaluate)(PetscReal sigma, PetscReal r, PetscReal F[]);
  PetscReal constant;
} FsClosedForms;

typedef struct FsKernel FsKernel;

/* A kernel in one space. Below, G is the normalised Gaussian of width σ, W = U ∗ G is its potential
   and F_n = (σ² r⁻¹ d/dr)ⁿ W. */
struct FsKernel {
  MPI_Comm comm;
  FsWarnings *warnings; /* set by FsKernelPrepare() */
  FsKernelSettings settings;
  FsKernelSpace space;
  PetscInt dim; /* the grid's; but 3 while a confined kernel is being created */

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

  /* Only for kernels known by their values; the first two are collective. The second measures the
     distance past which U − smooth is below round-off. With periodic axes, `smooth` and `reach` are
     those of the mean over them, and if no axis is free, `prepare` sets `mean` to Û(0) or zero. */
  PetscErrorCode (*prepare)(FsKernel *kernel, const FsKernelScales *scales);
  PetscErrorCode (*reach)(const FsKernel *kernel, PetscInt terms, PetscReal *reach);
  /* The distance past which the kernel of the symbol Û (1 − step) is as small as the step's own
     transform is past its radius; it may be infinite. It needs the scale `lowest`. */
  PetscReal (*near_reach)(const FsKernel *kernel, FsStep step);
  PetscErrorCode (*destroy)(FsKernel *kernel);
  void *data;
  PetscReal mean;

  /* Only for mixtures of heat kernels, which every kernel without `prepare` is; see
     FsKernelUseHeat(). */
  FsHeatWeight heat;
  FsClosedForms closed;

  /* `smooth` leaves out the constant W(0), which can be so large that it would swamp the rest. */
  PetscBool anchored;

  /* Û is a power of k² whose singularity matching to this order removes; −1 if no order does. */
  PetscInt exact_order;

  /* U grows as this power of r, so no lower order leaves a potential that decays. It is −1 if U
     decays. */
  PetscInt least_order;

  /* Û is a multiple of (k² + heat.screening²) to minus this power; 0 if it is not. */
  PetscInt pole_order;

  /* With fewer free axes than this, but at least one, Û defines no kernel on them. */
  PetscInt least_free_axes;

  /* The distance past which U is below round-off; infinite for long-ranged kernels. */
  PetscReal range;

  /* If `dipolar`, the kernel's symbol is `form`, and everything above describes the Û in it. */
  PetscBool dipolar;
  FsQuadraticForm form;

  /* Of the whole kernel, for the public getters of the same names. */
  FsBounds bounds;
  PetscReal degree; /* NaN unless the symbol is homogeneous */
  PetscReal coulomb_factor;
  PetscBool extruded;
};

enum { FS_MAX_KERNEL_PARAMETERS = 4 };

typedef struct {
  FreeSpaceKernel name;
  const FsParameter *parameters[FS_MAX_KERNEL_PARAMETERS + 1]; /* and then NULL */
  PetscBool confinable;
  /* Fills in a kernel whose settings and space are set, or refuses them. It allocates nothing. */
  PetscErrorCode (*create)(FsKernel *kernel);
  /* Shows the parameters. If it is NULL, their numbers are listed. */
  PetscErrorCode (*view)(const FsKernelSettings *settings, PetscViewer viewer);
} FsKernelType;

/* What several kernels share: Poisson's kernel, and the parameter λ. */
PetscErrorCode FsKernelCreate_Poisson(FsKernel *kernel);
extern const FsParameter FsParameter_Screening;

/* The first number of a parameter's value. */
static inline PetscReal FsKernelReal(const FsKernel *kernel, const FsParameter *parameter)
{
  return FsParameterValue(&kernel->settings, parameter)->reals[0];
}

static inline PetscInt FsKernelFreeAxes(const FsKernel *kernel)
{
  return kernel->space.dim - kernel->space.periodic_axes;
}

/* Give the type or the registry's own copy of a name, or refuse it with the list of known ones. */
PetscErrorCode FsKernelFindType(MPI_Comm comm, const char name[], const FsKernelType **type);
PetscErrorCode FsKernelFind(MPI_Comm comm, const char name[], FreeSpaceKernel *found);

/* Gives the registered kernels, for PetscOptionsFList(). */
PetscErrorCode FsKernelGetList(PetscFunctionList *list);

/* The parameters of all kernels, each once, and then NULL. */
void FsKernelParameters(const FsParameter *parameters[FS_MAX_PARAMETERS + 1]);

PetscBool FsKernelTakes(const FsKernelType *type, const FsParameter *parameter);

/* Puts in `text` the names of the kernels that take a parameter, or confinement if it is NULL. */
PetscErrorCode FsKernelsThatTake(const FsParameter *parameter, char text[], size_t room);

/* Refuses a kernel that does not exist in this space. Only a prepared one needs to be destroyed. */
PetscErrorCode FsKernelCreate(MPI_Comm comm, const FsKernelSettings *settings,
                              const FsKernelSpace *space, FsKernel *kernel);
PetscErrorCode FsKernelDestroy(FsKernel *kernel);

/* Collective. A method calls it once, before any of the kernel's functions. */
PetscErrorCode FsKernelPrepare(FsKernel *kernel, const FsKernelScales *scales,
                               FsWarnings *warnings);

#endif
