/* Sine modes as vectors. They are the eigenvectors of an operator with constant coefficients, so
   products with them reveal it, whether or not its entries can be read. */
#ifndef FREESPACE_PC_PROBE_H
#define FREESPACE_PC_PROBE_H

#include "transform/sine/sine.h"

/* The modes are one smooth mode u, the same with alternating signs along one axis, which turns
   p into M − p there, and the same with alternating signs along all. An axis with one inner node
   has one mode, and does not alternate. */
enum { FS_SMOOTH, FS_ROUGH_X, FS_ROUGH_Y, FS_ROUGH_Z, FS_CHECKERED, FS_PROBE_MODES };

/* Differences below this relative size may be the noise of a finite-difference Jacobian. */
#define FS_PROBE_TOLERANCE 1e-6

typedef struct {
  const FsGrid *grid;
  PetscInt component;
  FsSineBox box;
  PetscReal *sine[3], *sign[3]; /* on the owned nodes of each axis */
} FsProbe;

/* u has the mode numbers p = mode[a] in one component, and is zero in the others. */
PetscErrorCode FsProbeCreate(const FsGrid *grid, PetscInt component, const FsSineBox *box,
                             const PetscInt mode[3], FsProbe *probe);
PetscErrorCode FsProbeDestroy(FsProbe *probe);

/* x = Σ amplitude[m] (mode m). */
PetscErrorCode FsProbeFill(const FsProbe *probe, const PetscReal amplitude[FS_PROBE_MODES], Vec x);

/* Collective. The amplitudes of the modes before FS_CHECKERED in y. */
PetscErrorCode FsProbeProject(const FsProbe *probe, Vec y, PetscScalar amplitude[FS_CHECKERED]);

/* Collective. Whether y consists of those modes, and at which faces of the box it is not zero. */
PetscErrorCode FsProbeCompare(const FsProbe *probe, Vec y,
                              const PetscScalar amplitude[FS_CHECKERED], PetscBool *matches,
                              PetscBool nonzero_face[3][2]);

#endif
