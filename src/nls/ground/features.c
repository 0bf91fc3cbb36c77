/* Counts the peaks or the vortices of a state. A translation by one cell is exact, and brings each
   node its neighbour from whichever rank owns that. */
#include "nls/field/spectral.h"
#include "nls/ground/guess.h"

/* out(x) = in(x + cells h), along an axis. */
static PetscErrorCode Fetch(FsField in, PetscInt axis, PetscInt cells, FsField out)
{
  PetscReal offset[3] = {0, 0, 0};
  offset[axis] = -cells * in.space->grid.spacing[axis];
  FsFieldCopy(in, out);
  return FsFieldTranslate(offset, out);
}

/* The nodes of one component that no neighbour passes, of at least a tenth of the highest density.
   A slight tilt decides between equal neighbours. */
static PetscErrorCode CountPeaks(FsField psi, PetscInt *count)
{
  PetscFunctionBegin;
  const FsSpace *space = psi.space;
  FsField fields[3];
  PetscReal peak;
  PetscCall(FsFieldPeak(psi, &peak));
  PetscCall(FsFieldsGet(psi, 3, fields));
  PetscReal *height = fields[0].values, *highest = fields[1].values, *beside = fields[2].values;
  for (size_t i = 0; i < space->nodes; i++) {
    PetscInt node[3];
    FsBoxNode(&space->grid.owned, i, node);
    height[i] = highest[i] =
        PetscSqr(psi.values[i]) / peak + 1e-6 * (node[0] + 0.6 * node[1] + 0.27 * node[2]);
  }
  for (PetscInt a = 0; a < space->grid.dim; a++) {
    for (PetscInt cells = -1; cells <= 1; cells += 2) {
      PetscCall(Fetch(fields[1], a, cells, fields[2]));
      for (size_t i = 0; i < space->nodes; i++) highest[i] = PetscMax(highest[i], beside[i]);
    }
  }
  *count = 0;
  for (size_t i = 0; i < space->nodes; i++)
    *count += PetscSqr(psi.values[i]) > 0.1 * peak && height[i] > highest[i] - 1e-10;
  PetscCall(FsFieldsRestore(3, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The cells around which the phase of one component winds, in the plane through the cloud's centre.
   Those beyond the radius of a Thomas–Fermi cloud lie in its empty tail. */
static PetscErrorCode CountVortices(FsField psi, const FsCloud *cloud, PetscInt *count)
{
  PetscFunctionBegin;
  const FsSpace *space = psi.space;
  FsField corner[4] = {psi};
  PetscCall(FsFieldsGet(psi, 3, corner + 1));
  PetscCall(Fetch(psi, 0, 1, corner[1]));
  PetscCall(Fetch(corner[1], 1, 1, corner[2]));
  PetscCall(Fetch(psi, 1, 1, corner[3]));
  *count = 0;
  for (size_t i = 0; i < space->nodes; i++) {
    PetscReal x[3], square = 0, winding = 0;
    FsSpacePosition(space, i, x);
    for (int a = 0; a < 2; a++)
      square += PetscSqr((x[a] + 0.5 * space->grid.spacing[a] - cloud->center[a]) / cloud->rms[a]);
    const PetscReal height = (x[2] - cloud->center[2]) / space->grid.spacing[2];
    if (square > 5 || height <= -0.7 || height > 0.3) continue;
    for (int c = 0; c < 4; c++) {
      const PetscReal *from = FsFieldAt(corner[c], 0, i),
                      *to = FsFieldAt(corner[(c + 1) % 4], 0, i);
      winding += atan2(from[0] * to[1] - from[1] * to[0], from[0] * to[0] + from[1] * to[1]);
    }
    *count += fabs(winding) > PETSC_PI;
  }
  PetscCall(FsFieldsRestore(3, corner + 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsCountFeatures(FsField psi, const FsCloud *cloud, PetscInt *count)
{
  PetscFunctionBegin;
  PetscInt counts[FS_MAX_COMPONENTS];
  for (PetscInt j = 0; j < psi.components; j++) {
    if (psi.parts == 2) PetscCall(CountVortices(FsFieldComponent(psi, j), cloud, &counts[j]));
    else PetscCall(CountPeaks(FsFieldComponent(psi, j), &counts[j]));
  }
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, counts, (int)psi.components, MPIU_INT, MPI_SUM, psi.space->comm));
  *count = 0;
  for (PetscInt j = 0; j < psi.components; j++) *count = PetscMax(*count, counts[j]);
  PetscFunctionReturn(PETSC_SUCCESS);
}
