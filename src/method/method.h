/* What a method of computing U ∗ ρ provides. */
#ifndef FREESPACE_METHOD_METHOD_H
#define FREESPACE_METHOD_METHOD_H

#include "base/warnings.h"
#include "kernel/kernel.h"
#include "transform/convolve/convolution.h"

enum { FS_MAX_ORDER = 24, FS_MAX_EXPANSION = 1 << 16 };

/* FREESPACE_ORDER_DEFAULT and zeros leave the choice to the method. */
typedef struct {
  PetscInt order;
  PetscReal sigma;
  PetscReal center[3];
  PetscInt expansion[3];
} FsMatching;

/* It outlives the method's state, which may point to it. */
typedef struct {
  FsGrid grid;
  FsKernel kernel;
  FreeSpaceBasis basis;
  PetscReal tolerance;     /* the relative error that the user accepts; 0 for round-off */
  FsMatching matching;     /* the method replaces the defaults by its choices */
  PetscInt coarse_size[3]; /* of a second grid that the matching was done on, or zeros */
  FsTuning tuning;
  FsWarnings *warnings;
} FsProblem;

/* One real field: `stride` reals from node to node in all arrays. No output is the input. */
typedef struct {
  const PetscReal *in;
  PetscReal *out;
  PetscInt stride;
  PetscReal *gradient[3]; /* only for `apply_with_gradient` */
} FsFields;

/* The settings that not every method has a use for. The geometry is the boundary, the basis and the
   confinement. */
enum {
  FS_TAKES_ORDER = 1,
  FS_TAKES_SIGMA = 2,
  FS_TAKES_CENTER = 4,
  FS_TAKES_EXPANSION = 8,
  FS_TAKES_TOLERANCE = 16,
  FS_TAKES_GEOMETRY = 32,
  FS_TAKES_MATCHING = FS_TAKES_ORDER | FS_TAKES_SIGMA | FS_TAKES_CENTER
};

/* All collective. If `create` fails, `destroy` still gets whatever state it made. */
typedef struct {
  FreeSpaceMethod name;
  PetscBool symmetric;
  unsigned takes; /* besides the expansion, which every method takes */
  PetscErrorCode (*create)(FsProblem *problem, void **state);
  PetscErrorCode (*destroy)(void *state);
  /* `derivative` is an axis, or FS_NO_DERIVATIVE. */
  PetscErrorCode (*apply)(void *state, PetscInt derivative, FsFields fields);
  /* Fills fields.gradient[a] for every axis of the grid, and fields.out unless that is NULL, from
     one forward transform. NULL if the method shares nothing between them. */
  PetscErrorCode (*apply_with_gradient)(void *state, FsFields fields);
  /* The constant on the diagonal; NULL if the diagonal is not constant. */
  PetscErrorCode (*diagonal)(void *state, PetscReal *diagonal);
} FsMethod;

/* The default. The others are named in the registry, in method.c. */
extern const FsMethod FsMethod_Folded;

/* Gives the registered methods, for PetscOptionsFList(). */
PetscErrorCode FsMethodGetList(PetscFunctionList *list);

/* Refuses an unknown name with the list of known ones. */
PetscErrorCode FsMethodFind(MPI_Comm comm, const char name[], const FsMethod **method);

/* The factor that turns the spectrum of the kernel's radial part into that of the kernel. */
FsFactor FsKernelFactor(const FsKernel *kernel, PetscInt derivative);

/* Collective. Applies a convolution with the kernel's radial part, times that factor. */
PetscErrorCode FsApplyKernel(const FsKernel *kernel, FsConvolution *convolution,
                             PetscInt derivative, FsFields fields);

/* The largest |k| on the grid, and its largest and smallest spacing. */
PetscReal FsHighestWavenumber(const FsGrid *grid);
PetscReal FsCoarsestSpacing(const FsGrid *grid);
PetscReal FsFinestSpacing(const FsGrid *grid);

/* The longest side of the box, and the longest periodic one or 0. */
PetscReal FsLongestSide(const FsGrid *grid);
PetscReal FsLongestPeriod(const FsGrid *grid);

/* The even period of the midpoint rule on an axis, in nodes: S N if the expansion is set, and
   otherwise a fast length of at least `needed`, from which it is set. Refuses too long a one. */
PetscErrorCode FsExpandAxis(const FsGrid *grid, PetscInt axis, PetscReal needed,
                            PetscInt *expansion, PetscInt *period);

/* The same for the problem's own grid and expansion. */
PetscErrorCode FsChoosePeriod(FsProblem *problem, PetscInt axis, PetscReal needed,
                              PetscInt *period);

/* Collective. Warns if the user's expansion makes the period shorter than `least`. */
PetscErrorCode FsWarnShortPeriod(const FsProblem *problem, PetscInt axis, PetscInt period,
                                 PetscReal least);

#endif
