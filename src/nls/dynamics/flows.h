/* The parts of the equation that can be solved on their own, for a complex ψ over a time τ of
   either sign. A splitting is made of them. Functions are collective. */
#ifndef FREESPACE_NLS_DYNAMICS_FLOWS_H
#define FREESPACE_NLS_DYNAMICS_FLOWS_H

#include "nls/model/model.h"

/* The kick out = exp(−iτW) in, by the mean field W. It leaves |ψ| and so W as they are, so a second
   kick is nearly free: it goes to `again`, if that has values. `out` may be `in`. */
PetscErrorCode FsKick(const FsModel *model, PetscReal tau, FsField in, FsField out, FsField again);

/* Solves ∂n_j/∂t = −Γ_j n_j, and keeps the phase. */
void FsDecay(const FsModel *model, PetscReal tau, FsField psi);

/* out_j = exp(−iθ_j |k|²/2) in_j, with θ_j = ∫dt/m_j. `out` may be `in`. The table holds the
   factors along the last axis from one call to the next; zero-initialise it. */
typedef struct {
  PetscReal *factors;                 /* [component][mode][2] */
  PetscReal angle[FS_MAX_COMPONENTS]; /* of the first mode */
} FsDriftTable;
PetscErrorCode FsDrift(FsDriftTable *table, const PetscReal theta[], FsField in, FsField out);
PetscErrorCode FsDriftTableDestroy(FsDriftTable *table);

/* ψ ← exp(iθL_z) ψ, a turn by −θ about the z axis. The first call creates `turner`. */
typedef struct FsTurner FsTurner;
PetscErrorCode FsTurn(FsTurner **turner, PetscReal theta, FsField psi);
PetscErrorCode FsTurnerDestroy(FsTurner **destroyed);

/* cos x and sin x, in a form that vectorises: the library's would take as long as the transforms.
   The Taylor series are those of half the angle, reduced to [−π/2, π/2]. */
static inline void FsCosSin(PetscReal angle, PetscReal *cosine, PetscReal *sine)
{
  const PetscReal turns = angle * (0.5 / PETSC_PI);
#if defined(__FAST_MATH__)
  const PetscReal x = PETSC_PI * (turns - nearbyint(turns));
#else
  const PetscReal rounder = copysign(0x1p52, turns); /* adding it drops the fraction */
  const PetscReal x = PETSC_PI * (turns - ((turns + rounder) - rounder));
#endif
  const PetscReal square = x * x;
  PetscReal s = 1, c = 1;
#pragma GCC unroll 10
  for (int n = 20; n > 0; n -= 2) {
    s = 1 - s * (square * (1.0 / (n * (n + 1))));
    c = 1 - c * (square * (1.0 / (n * (n - 1))));
  }
  s *= x;
  *cosine = 1 - 2 * s * s;
  *sine = 2 * s * c;
}

#endif
