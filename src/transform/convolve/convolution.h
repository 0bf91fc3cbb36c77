/* A convolution with a stored real spectrum that is even on every axis. */
#ifndef FREESPACE_TRANSFORM_CONVOLVE_CONVOLUTION_H
#define FREESPACE_TRANSFORM_CONVOLVE_CONVOLUTION_H

#include "transform/convolve/bundles.h"
#include "transform/convolve/tensor.h"

enum { FS_NO_DERIVATIVE = -1 };

/* Turns the stored spectrum S into constant + S ((a·k)(b·k) + isotropic k²) if `quadratic`, and
   multiplies the result by ik on the axis `derivative`, or by i sin(kh)/h if `centered`. */
typedef struct {
  PetscBool quadratic, centered;
  PetscReal constant, isotropic, a[3], b[3];
  PetscInt derivative;
} FsFactor;

#define FS_NO_FACTOR ((FsFactor){.derivative = FS_NO_DERIVATIVE})

typedef struct FsConvolution FsConvolution;

/* The periods for a convolution without images. Where the tensor vanishes beyond `range`, an axis
   may be padded by no more than that, and the tensor must then be sampled on the lattice. */
FsLattice FsPaddedLattice(const FsGrid *grid, PetscReal range);

/* Collective. The spectrum is that of a tensor, on a lattice of even periods. */
PetscErrorCode FsConvolutionFromTensor(const FsGrid *grid, const FsLattice *lattice,
                                       const FsTensor *tensor, FsTuning tuning,
                                       FsConvolution **convolution);

/* Gives the spectrum at the modes 0 … period/2 of the grid's last axis, and mode[a] on those before
   it. Mode m has the wavenumber 2πm/(period h). */
typedef void FsSpectrumFn(const void *context, const PetscInt mode[3], PetscReal values[]);

/* The wavenumber of a mode, and a function of k² on a line of modes as FsSpectrumFn gives it. */
PetscReal FsModeWavenumber(const FsGrid *grid, const FsLattice *lattice, PetscInt axis,
                           PetscInt mode);
void FsSampleRadial(const FsGrid *grid, const FsLattice *lattice, const PetscInt mode[3],
                    FsRadialFn *function, const void *context, PetscReal values[]);

/* Collective. A rank is asked for its own lines alone. */
PetscErrorCode FsConvolutionFromSpectrum(const FsGrid *grid, const FsLattice *lattice,
                                         FsSpectrumFn *fill, const void *context, FsTuning tuning,
                                         FsConvolution **convolution);

/* Collective. The spectrum is a radial symbol on the lattice, which must be finite at k = 0 unless
   that is a midpoint lattice. */
PetscErrorCode FsConvolutionFromSymbol(const FsGrid *grid, const FsLattice *lattice,
                                       FsRadialFn *symbol, const void *context, FsTuning tuning,
                                       FsConvolution **convolution);

/* The bytes that a convolution holds on this rank. */
double FsConvolutionBytes(const FsGrid *grid, const FsLattice *lattice, FsTuning tuning);

/* Multiplies the stored spectrum by another. */
PetscErrorCode FsConvolutionScale(FsConvolution *convolution, FsSpectrumFn *factors,
                                  const void *context);

/* Which rank transforms what. */
const FsDecomposition *FsConvolutionDecomposition(const FsConvolution *convolution);

PetscErrorCode FsConvolutionDestroy(FsConvolution **convolution);

/* Collective; as FsFourierApply(). */
PetscErrorCode FsConvolutionApply(FsConvolution *convolution, const FsFactor *factor,
                                  const PetscReal in[], PetscInt in_stride, PetscReal out[],
                                  PetscInt out_stride);

/* Collective. The value and any derivatives, from one forward transform; see FsFourierRun(). The
   factor's own derivative is ignored. */
PetscErrorCode FsConvolutionRun(FsConvolution *convolution, const FsFactor *factor,
                                const FsFourierFields *fields);

/* Collective. The entry on the operator's diagonal; the factor's derivative is ignored. */
PetscErrorCode FsConvolutionDiagonal(const FsConvolution *convolution, const FsFactor *factor,
                                     PetscReal *diagonal);

#endif
