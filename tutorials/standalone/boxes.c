/* The potential of a Gaussian charge, in an MPI program that has its own arrays and no PETSc. Each
   rank holds a slab across y, and the slabs differ in thickness.

     cc boxes.c -o boxes $(pkg-config --cflags --libs freespace) && mpiexec -n 3 ./boxes */
#include <freespacearray.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

static const int SIZES[3] = {48, 45, 50};
static const double SPACING[3] = {0.36, 0.375, 0.35}, PI = 3.14159265358979323846;

/* Of entry `at` of this rank's arrays from the middle of the grid. The first index runs fastest. */
static double Distance(const int start[3], const int count[3], int at)
{
  double square = 0;
  for (int a = 0; a < 3; a++) {
    const double x = (start[a] + at % count[a] - 0.5 * (SIZES[a] - 1)) * SPACING[a];
    square += x * x;
    at /= count[a];
  }
  return sqrt(square);
}

static void Check(int status)
{
  if (!status) return;
  fprintf(stderr, "%s\n", FreeSpaceGetErrorMessage());
  MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
}

int main(int argc, char **argv)
{
  int rank, ranks;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int low = SIZES[1] * rank * rank / (ranks * ranks);
  const int high = SIZES[1] * (rank + 1) * (rank + 1) / (ranks * ranks);
  const int start[3] = {0, low, 0}, count[3] = {SIZES[0], high - low, SIZES[2]};
  const int nodes = count[0] * count[1] * count[2];

  double *rho = calloc(2 * (size_t)nodes + 1, sizeof(*rho));
  if (!rho) return MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
  double *phi = rho + nodes;
  for (int i = 0; i < nodes; i++)
    rho[i] = exp(-0.5 * pow(Distance(start, count, i), 2)) / pow(2 * PI, 1.5);

  FreeSpacePlan plan;
  Check(FreeSpacePlanCreateMPI(MPI_COMM_WORLD, 3, SIZES, SPACING, start, count, NULL, &plan));
  Check(FreeSpacePlanApply(plan, rho, phi, NULL));
  Check(FreeSpacePlanDestroy(&plan));

  double error = 0;
  for (int i = 0; i < nodes; i++) {
    const double r = Distance(start, count, i), peak = pow(2 * PI, -1.5);
    const double off = fabs(phi[i] - erf(r / sqrt(2)) / (4 * PI * r)) / peak;
    error = isnan(off) ? INFINITY : fmax(error, off);
  }
  MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
  if (!rank) printf("relative error %.1e\n", error);
  free(rho);
  MPI_Finalize();
  return error < 1e-13 ? EXIT_SUCCESS : EXIT_FAILURE;
}
