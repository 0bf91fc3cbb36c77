#include "moment/series.h"

#include <string.h>

PetscErrorCode FsSeriesCreate(PetscInt dim, PetscInt highest, FsSeries *series)
{
  PetscFunctionBegin;
  *series = (FsSeries){.dim = dim, .order = highest, .side = highest + 1};
  PetscCall(PetscCalloc1(FsSeriesSize(series), &series->c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsSeriesDestroy(FsSeries *series)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(series->c));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FsSeriesClear(FsSeries *series, PetscInt order)
{
  series->order = order;
  memset(series->c, 0, FsSeriesSize(series) * sizeof(PetscReal));
}

void FsSeriesAddDerivative(const FsSeries *series, const PetscInt shift[3], PetscReal scale,
                           FsSeries *sum)
{
  const PetscInt m = series->order;
  for (PetscInt z = 0; z <= FsHighestPower(series->dim, 2, m); z++)
    for (PetscInt y = 0; y <= FsHighestPower(series->dim, 1, m - z); y++)
      for (PetscInt x = 0; x <= m - z - y; x++)
        sum->c[FsSeriesPlace(sum, x + shift[0], y + shift[1], z + shift[2])] +=
            scale * series->c[FsSeriesPlace(series, x, y, z)];
}
