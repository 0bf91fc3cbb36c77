#include "transform/convolve/resolution.h"

#include "transform/line/ordering.h"

#include <float.h>

/* Largest magnitudes: at the limit of each axis, and anywhere. */
typedef struct {
  PetscReal edge[3], peak;
} Maxima;

typedef struct {
  PetscInt dim;
  PetscInt first_edge_mode[3];
  PetscReal scale;
  Maxima *maxima; /* [thread] */
} Scan;

static void Raise(PetscReal *maximum, PetscReal value)
{
  if (!(value <= *maximum)) *maximum = isfinite(value) ? value : INFINITY;
}

static void ScanFaces(const FsGrid *grid, FsFieldKind kind, const PetscReal field[],
                      PetscInt stride, Maxima *maxima)
{
  const FsBox *box = &grid->owned;
  for (PetscInt k = box->start[2]; k < box->start[2] + box->count[2]; k++) {
    for (PetscInt j = box->start[1]; j < box->start[1] + box->count[1]; j++) {
      PetscReal row = 0;
      for (PetscInt i = box->start[0]; i < box->start[0] + box->count[0]; i++, field += stride) {
        const PetscReal size = kind == FS_FIELD_REAL ? fabs(*field) : hypot(field[0], field[1]);
        Raise(&row, size);
        if (i == 0 || i == grid->size[0] - 1) Raise(&maxima->edge[0], size);
      }
      Raise(&maxima->peak, row);
      if (grid->dim > 1 && (j == 0 || j == grid->size[1] - 1)) Raise(&maxima->edge[1], row);
      if (grid->dim > 2 && (k == 0 || k == grid->size[2] - 1)) Raise(&maxima->edge[2], row);
    }
  }
}

static void ScanSpectrum(const FsLine *line, void *context)
{
  const Scan *scan = context;
  const PetscInt last = scan->dim - 1;
  PetscReal largest = 0, edge = 0;
  for (size_t i = 0; i < (size_t)line->count; i++) {
    const PetscReal *z = line->values + 2 * i;
    const PetscReal square = PetscSqr(scan->scale * z[0]) + PetscSqr(scan->scale * z[1]);
    Raise(&largest, square);
    if (line->line_mode[i] >= scan->first_edge_mode[last]) Raise(&edge, square);
  }
  Maxima *maxima = &scan->maxima[line->thread];
  Raise(&maxima->peak, sqrt(largest));
  Raise(&maxima->edge[last], sqrt(edge));
  for (PetscInt a = 0; a < last; a++)
    if (line->mode[a] >= scan->first_edge_mode[a]) Raise(&maxima->edge[a], sqrt(largest));
}

static PetscErrorCode Reduce(MPI_Comm comm, Maxima *maxima, PetscReal *ratio, PetscInt *axis)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, maxima, 4, MPIU_REAL, MPI_MAX, comm));
  *axis = 0;
  for (PetscInt a = 1; a < 3; a++)
    if (maxima->edge[a] > maxima->edge[*axis]) *axis = a;
  *ratio = maxima->peak == 0 ? 0 : isinf(maxima->peak) ? NAN : maxima->edge[*axis] / maxima->peak;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsMeasureResolution(const FsGrid *grid, FsFourier *periodic, FsFieldKind kind,
                                   const PetscReal field[], PetscInt stride,
                                   FsResolution *resolution)
{
  PetscFunctionBegin;
  Maxima faces = {0};
  *resolution = (FsResolution){0};
  ScanFaces(grid, kind, field, stride, &faces);
  PetscCall(Reduce(grid->comm, &faces, &resolution->face, &resolution->face_axis));
  if (faces.peak < DBL_MIN || isinf(faces.peak)) {
    resolution->spectrum = faces.peak < DBL_MIN ? 0 : NAN;
    PetscFunctionReturn(PETSC_SUCCESS);
  }

  /* Two modes, because a symmetric field can vanish at the Nyquist frequency itself. */
  Maxima spectrum[FS_MAX_THREADS] = {0};
  Scan scan = {.dim = grid->dim, .scale = 1 / faces.peak, .maxima = spectrum};
  for (PetscInt a = 0; a < grid->dim; a++)
    scan.first_edge_mode[a] = PetscMax(FsModeCount(grid->size[a], PETSC_FALSE) - 2, 1);
  PetscCall(FsFourierApply(periodic, ScanSpectrum, &scan, field, stride, NULL, 0));
  for (int thread = 1; thread < FS_MAX_THREADS; thread++) {
    Raise(&spectrum->peak, spectrum[thread].peak);
    for (int a = 0; a < 3; a++) Raise(&spectrum->edge[a], spectrum[thread].edge[a]);
  }
  PetscCall(Reduce(grid->comm, spectrum, &resolution->spectrum, &resolution->spectrum_axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}
