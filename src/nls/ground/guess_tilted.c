/* A first guess for droplets of tilted dipoles. They stretch along the dipoles, and a Gaussian
   along the axes may feel no attraction at all: at the magic angle none does. So this one has the
   width `along` in the dipoles' direction and `across` in the others. V and the kernel are summed
   over rings about that direction, which makes their averages under such Gaussians cheap. */
#include "nls/ground/guess.h"

enum { RUNGS = 40, BINS = 192 };

/* From under a cell to a quarter of the box. Bin b lies at the distance unit sinh(b pitch). */
typedef struct {
  PetscReal width[RUNGS], unit, pitch;
  PetscReal rings[2][BINS][BINS]; /* of a field and of 1, by the distance across and along */
  PetscReal energy[RUNGS][RUNGS]; /* by the width across and along */
} Table;

/* The squares of the distance from the centre, across the direction and along it. */
static void Locate(const FsModel *model, size_t node, const PetscReal center[3],
                   PetscReal square[2])
{
  PetscReal x[3], along = 0, whole = 0;
  FsSpacePosition(model->space, node, x);
  for (int a = 0; a < 3; a++) {
    along += model->traits.direction[a] * (x[a] - center[a]);
    whole += PetscSqr(x[a] - center[a]);
  }
  square[0] = PetscMax(whole - along * along, 0);
  square[1] = along * along;
}

static PetscReal BinSquare(const Table *table, int bin)
{
  return PetscSqr(table->unit * sinh(bin * table->pitch));
}

/* A node is shared between the four bins around it. */
static PetscErrorCode SumRings(const FsModel *model, FsField field, const PetscReal center[3],
                               Table *table)
{
  PetscFunctionBegin;
  PetscCall(PetscMemzero(table->rings, sizeof(table->rings)));
  for (size_t i = 0; i < model->space->nodes; i++) {
    PetscReal square[2], share[2][2];
    int bin[2];
    Locate(model, i, center, square);
    for (int d = 0; d < 2; d++) {
      const PetscReal place = asinh(sqrt(square[d]) / table->unit) / table->pitch;
      bin[d] = PetscMin((int)place, BINS - 2);
      share[d][1] = place - bin[d];
      share[d][0] = 1 - share[d][1];
    }
    for (int p = 0; p < 2; p++) {
      for (int q = 0; q < 2; q++) {
        table->rings[0][bin[0] + p][bin[1] + q] += share[0][p] * share[1][q] * field.values[i];
        table->rings[1][bin[0] + p][bin[1] + q] += share[0][p] * share[1][q];
      }
    }
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, table->rings, 2 * BINS * BINS, MPIU_REAL, MPI_SUM,
                             model->space->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds `factor` times the average of the rings under exp(−distance²/(spread width²)). */
static void AddAverages(PetscReal spread, PetscReal factor, Table *table)
{
  PetscReal weight[RUNGS][BINS];
  for (int i = 0; i < RUNGS; i++) {
    for (int b = 0; b < BINS; b++) {
      const PetscReal exponent = BinSquare(table, b) / (spread * PetscSqr(table->width[i]));
      weight[i][b] = exponent < 80 ? exp(-exponent) : 0;
    }
  }
  for (int j = 0; j < RUNGS; j++) {
    PetscReal discs[2][BINS];
    for (int f = 0; f < 2; f++)
      for (int b = 0; b < BINS; b++)
        discs[f][b] = FsSumProducts(BINS, weight[j], table->rings[f][b]);
    for (int i = 0; i < RUNGS; i++)
      table->energy[i][j] += factor * FsSumProducts(BINS, weight[i], discs[0]) /
                             FsSumProducts(BINS, weight[i], discs[1]);
  }
}

static PetscErrorCode Tabulate(const FsLandscape *landscape, Table *table)
{
  PetscFunctionBegin;
  const FsModel *model = landscape->model;
  PetscReal narrowest = INFINITY, widest = 0;
  for (PetscInt a = 0; a < 3; a++) {
    narrowest = PetscMin(narrowest, 0.75 * model->space->grid.spacing[a]);
    widest = PetscMax(widest, 0.25 * FsSpaceLength(model->space, a));
  }
  table->unit = narrowest;
  table->pitch = asinh(7 * widest / narrowest) / (BINS - 1); /* the box's diagonal */
  for (int i = 0; i < RUNGS; i++)
    table->width[i] = narrowest * pow(widest / narrowest, i / (RUNGS - 1.0));
  for (int i = 0; i < RUNGS; i++) {
    for (int j = 0; j < RUNGS; j++) {
      const PetscReal across = table->width[i], along = table->width[j];
      table->energy[i][j] =
          landscape->inverse_mass * (0.5 / (across * across) + 0.25 / (along * along)) +
          FsGaussianInteraction(model, pow(PETSC_PI, -1.5) / (across * across * along));
    }
  }
  PetscCall(SumRings(model, landscape->external, landscape->center, table));
  AddAverages(1, 1, table);
  PetscCall(SumRings(model, landscape->kernel, landscape->source, table));
  AddAverages(2, 0.5, table);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The lowest local minimum that neither fills the box nor has shrunk to a cell. */
static PetscBool FindWidths(const Table *table, PetscReal width[2])
{
  PetscReal least = INFINITY;
  for (int i = 1; i < RUNGS; i++) {
    for (int j = 1; j < RUNGS; j++) {
      PetscBool lowest = (PetscBool)(table->energy[i][j] < least && PetscMin(i, j) < RUNGS - 1);
      for (int p = i - 1; p < PetscMin(i + 2, RUNGS); p++)
        for (int q = j - 1; q < PetscMin(j + 2, RUNGS); q++)
          if (table->energy[p][q] < table->energy[i][j]) lowest = PETSC_FALSE;
      if (!lowest) continue;
      least = table->energy[i][j];
      width[0] = table->width[i];
      width[1] = table->width[j];
    }
  }
  return (PetscBool)(least < INFINITY);
}

PetscErrorCode FsTiltedGaussian(const FsLandscape *landscape, FsField profile, PetscBool *found)
{
  PetscFunctionBegin;
  Table *table;
  PetscReal width[2] = {1, 1};
  PetscCall(PetscNew(&table));
  PetscCall(Tabulate(landscape, table));
  *found = FindWidths(table, width);
  PetscCall(PetscFree(table));
  for (size_t i = 0; *found && i < profile.space->nodes; i++) {
    PetscReal square[2];
    Locate(landscape->model, i, landscape->center, square);
    const PetscReal exponent = square[0] / PetscSqr(width[0]) + square[1] / PetscSqr(width[1]);
    profile.values[i] = exponent < 80 ? exp(-0.5 * exponent) : 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
