/* The ratios that the project aims at, on one core, each with its target. It takes about a minute.

   -largest 128   leaves out grids of more nodes than this cube
   -busy          see contenders.h */
#include "bench/contenders.h"

/* The most that a product may cost over FFTW's periodic solve, at round-off and at 1e-6. */
static const struct {
  PetscInt size[3], rounds;
  PetscReal spacing[3], round_off, loose;
} GRIDS[] = {{{64, 64, 64}, 41, {1, 1, 1}, 2.6, 1.8},
             {{128, 128, 128}, 11, {1, 1, 1}, 1.3, 1.0},
             {{256, 256, 256}, 3, {1, 1, 1}, 0.9, 0.7},
             {{256, 64, 64}, 15, {1, 1, 2}, 1.9, 1.4},
             {{64, 64, 256}, 15, {1, 1, 3}, 1.9, 1.4}};

static void Print(const char what[], double ratio, double target)
{
  printf("  %-46s %5.2f  target %.1f%s\n", what, ratio, target, ratio <= target ? "" : "  MISSED");
}

static PetscErrorCode Products(size_t g)
{
  PetscFunctionBegin;
  enum { FFTW, EXACT, LOOSE, SLAB, PERIODIC, GRADIENTS, BOTH, TIGHTER, LOOSER };
  static Contender list[MOST_CONTENDERS];
  int count = 0;
  Contender one = {.comm = PETSC_COMM_SELF, .dim = 3};
  PetscCall(PetscArraycpy(one.size, GRIDS[g].size, 3));
  PetscCall(PetscArraycpy(one.spacing, GRIDS[g].spacing, 3));
  ENTER(list, &count, one, "", c->padding = 1);
  ENTER(list, &count, one, "", c);
  ENTER(list, &count, one, "", c->tolerance = 1e-6);
  ENTER(list, &count, one, "", c->periodic_axes = 2);
  ENTER(list, &count, one, "", c->periodic_axes = 3);
  ENTER(list, &count, one, "", c->output = GRADIENT);
  ENTER(list, &count, one, "", c->output = POTENTIAL_AND_GRADIENT);
  ENTER(list, &count, one, "", c->tolerance = 1e-9);
  ENTER(list, &count, one, "", c->tolerance = 1e-3);
  PetscCall(Race(list, count, GRIDS[g].rounds));

  const double periodic = list[FFTW].seconds, product = list[EXACT].seconds;
  printf("%d x %d x %d, cells %g:%g:%g; FFTW's periodic solve takes %.3g ms\n", (int)one.size[0],
         (int)one.size[1], (int)one.size[2], one.spacing[0], one.spacing[1], one.spacing[2],
         1e3 * periodic);
  Print("round-off, over periodic", product / periodic, GRIDS[g].round_off);
  Print("tolerance 1e-6, over periodic", list[LOOSE].seconds / periodic, GRIDS[g].loose);
  Print("gradient, in products", list[GRADIENTS].seconds / product, 2.3);
  Print("potential and gradient, in products", list[BOTH].seconds / product, 2.6);
  Print("slab, over free axes", list[SLAB].seconds / product, 1);
  Print("all axes periodic, over periodic", list[PERIODIC].seconds / periodic, 1);
  printf("  tolerances 1e-9, 1e-6, 1e-3: %.2f, %.2f, %.2f products; errors %.0e, %.0e, %.0e, and "
         "%.0e with none\n",
         list[TIGHTER].seconds / product, list[LOOSE].seconds / product,
         list[LOOSER].seconds / product, list[TIGHTER].error, list[LOOSE].error, list[LOOSER].error,
         list[EXACT].error);
  (void)fflush(stdout);
  PetscCall(DestroyContenders(list, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The least of a few set-ups of each, in turn. */
static PetscErrorCode SetUps(PetscInt size)
{
  PetscFunctionBegin;
  static const PetscReal cells[][3] = {{1, 1, 1}, {1, 1, 1e4}, {1, 1e4, 1e4}, {1, 1, 1e6}};
  static Contender list[1];
  double least[] = {INFINITY, INFINITY, INFINITY, INFINITY};
  for (int run = 0; run < 5 * 4; run++) {
    int count = 0;
    Contender one = {.comm = PETSC_COMM_SELF, .dim = 3, .size = {size, size, size}};
    PetscCall(PetscArraycpy(one.spacing, cells[run % 4], 3));
    ENTER(list, &count, one, "", c);
    least[run % 4] = PetscMin(least[run % 4], list->set_up);
    PetscCall(DestroyContenders(list, count));
  }
  printf("Set-up on %d nodes a side, over that of cubic cells, which takes %.3g ms\n", (int)size,
         1e3 * least[0]);
  for (int i = 1; i < 4; i++) {
    char what[64];
    snprintf(what, sizeof(what), "cells %g:%g:%g", cells[i][0], cells[i][1], cells[i][2]);
    Print(what, least[i] / least[0], 3);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  PetscInt largest = 256;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-largest", &largest, NULL));
  for (size_t g = 0; g < PETSC_STATIC_ARRAY_LENGTH(GRIDS); g++) {
    const PetscInt *size = GRIDS[g].size;
    if ((double)size[0] * size[1] * size[2] <= pow(largest, 3)) PetscCall(Products(g));
  }
  for (PetscInt size = 64; size <= PetscMin(largest, 128); size *= 2) PetscCall(SetUps(size));
  PetscCall(PetscFinalize());
  return 0;
}
