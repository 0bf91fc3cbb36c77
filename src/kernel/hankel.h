/* The Fourier transform of a radial function in 1, 2 or 3 dimensions, by quadrature. */
#ifndef FREESPACE_KERNEL_HANKEL_H
#define FREESPACE_KERNEL_HANKEL_H

#include "kernel/adaptive.h"
#include "kernel/special.h"

/* A factor on the function: 1; the ρ̂₁ of FsMatched(); or 1 − ρ̂₁, blurred in space by σ/2,
   which is less than the width of any resolved density. If the last has a step, it is also
   multiplied by 1 minus that. */
typedef enum { FS_FILTER_NONE, FS_FILTER_MATCHED, FS_FILTER_RESIDUAL } FsFilterKind;

typedef struct {
  FsFilterKind kind;
  PetscInt terms;
  PetscReal sigma;
  FsStep step;
} FsFilter;

/* Past these multiples of 1/σ the filters vanish. In space, ρ₁ ends at the first multiple of σ. */
enum { FS_MATCHED_EXTENT = 13, FS_RESIDUAL_EXTENT = 18 };

/* A smooth step from 1 at t ≤ 0 to 0 at t ≥ 1, whose spectrum vanishes past FS_TAPER_PHASE. */
enum { FS_TAPER_PHASE = 160 };
PetscReal FsTaper(PetscReal t);

/* result[n] = (σ² x⁻¹ d/dx)ⁿ ∫ f filter e^(−ix·s) ds for n < count ≤ 32, and `noise` bounds the
   error of the first. Takes its points out of `budget`, and returns false if that runs out. */
PetscBool FsHankel(const FsAdaptive *f, FsFilter filter, PetscReal x, PetscInt count,
                   PetscReal result[], PetscReal *noise, double *budget);

#endif
