/* What the benchmarks of the product time: operators and FFTW's baselines, each on its own grid.
   They take turns, so that a machine's changing speed falls on all of them alike. */
#ifndef FREESPACE_BENCH_CONTENDERS_H
#define FREESPACE_BENCH_CONTENDERS_H

#include "bench/baselines.h"

#include <freespace.h>
#include <gsl/gsl_sf_expint.h>
#include <time.h>
#if defined(__GLIBC__)
  #include <malloc.h>
#endif

enum { MOST_CONTENDERS = 16, MOST_ROUNDS = 101 };

typedef enum { POTENTIAL, GRADIENT, POTENTIAL_AND_GRADIENT } Output;

typedef struct {
  MPI_Comm comm;
  PetscInt dim, size[3];
  PetscReal spacing[3];
  int padding; /* 0 for freespace; 1 for FFTW's periodic solve, and 2 for its padded one */
  PetscInt threads, periodic_axes; /* the second counts from x on */
  PetscBool dipolar;
  PetscReal tolerance;
  Output output;

  char name[32];
  DM da;
  Mat A;
  Vec rho, phi, gradient[3];
  Baseline baseline;
  double times[MOST_ROUNDS], seconds, set_up, error, peak_bytes, process_bytes;
} Contender;

static int TakesPart(const Contender *c)
{
  return PetscGlobalRank == 0 || c->comm == PETSC_COMM_WORLD;
}

static double Now(clockid_t clock)
{
  struct timespec now;
  (void)clock_gettime(clock, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A barrier that leaves the waiting ranks' cores idle. */
static PetscErrorCode Meet(void)
{
  PetscFunctionBegin;
  MPI_Request request;
  if (PetscGlobalSize == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Ibarrier(PETSC_COMM_WORLD, &request));
  for (int done = 0; !done; nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL))
    PetscCallMPI(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
  PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Linux's count of resident bytes, now ("VmRSS:") or at most ("VmHWM:"); elsewhere NaN. */
static double Resident(const char key[])
{
  char line[256];
  double bytes = NAN;
  FILE *status = fopen("/proc/self/status", "r");
  while (status && fgets(line, sizeof(line), status))
    if (!strncmp(line, key, strlen(key))) bytes = 1024 * strtod(line + strlen(key), NULL);
  if (status) (void)fclose(status);
  return bytes;
}

static void ResetPeak(void)
{
  FILE *file = fopen("/proc/self/clear_refs", "w");
  if (!file) return;
  (void)fputs("5", file);
  (void)fclose(file);
}

/* ρ = exp(−z) + 1e-30 with z = r²/2s², or its potential; the floor keeps clear of subnormals. */
static double Gaussian(const Contender *c, const double x[3], double s, int potential)
{
  const double r2 = x[0] * x[0] + x[1] * x[1] + x[2] * x[2], z = r2 / (2 * s * s);
  const double rho = z < 70 ? exp(-z) : 0;
  if (!potential) return rho + 1e-30;
  if (c->dim == 2) return -0.5 * s * s * (log(r2) + (z < 50 ? gsl_sf_expint_E1(z) : 0));
  const long double root = sqrtl(z), f = z < 50 ? erfl(root) : 1;
  const long double phi = s * s * sqrtl(PETSC_PI) / 2 * f / root;
  if (!c->dipolar) return (double)phi;
  const long double F1 = (s * s * (z < 70 ? expl(-z) : 0) - phi) / r2;
  return (double)(-rho - 3 * (F1 - x[2] * x[2] / r2 * (rho + 3 * F1)));
}

/* Fills ρ, or measures the error of φ. The centre lies between nodes. */
static PetscErrorCode Visit(Contender *c, int measure)
{
  PetscFunctionBegin;
  PetscInt start[3], count[3];
  double shortest = INFINITY, coarsest = 0;
  for (PetscInt a = 0; a < c->dim; a++) {
    shortest = PetscMin(shortest, c->size[a] * c->spacing[a]);
    coarsest = PetscMax(coarsest, c->spacing[a]);
  }
  PetscScalar *values;
  double largest[2] = {0, 0};
  const double width = PetscMax(shortest / 18, sqrt(shortest * coarsest / (2 * PETSC_PI)));
  PetscCall(
      DMDAGetCorners(c->da, &start[0], &start[1], &start[2], &count[0], &count[1], &count[2]));
  PetscCall(VecGetArray(measure ? c->phi : c->rho, &values));
  for (size_t node = 0; node < (size_t)count[0] * count[1] * count[2]; node += measure ? 7 : 1) {
    const size_t index[3] = {node % count[0], node / count[0] % count[1],
                             node / count[0] / count[1]};
    double x[3] = {0, 0, 0};
    for (int a = 0; a < (c->dim == 3 ? 3 : 2); a++)
      x[a] = c->spacing[a] * ((double)(start[a] + index[a]) - 0.5 * c->size[a] + 0.4);
    const double exact = Gaussian(c, x, width, measure);
    if (!measure) values[node] = exact;
    const double off = PetscAbsScalar(values[node] - exact);
    largest[0] = isfinite(off) ? PetscMax(largest[0], off) : INFINITY;
    largest[1] = PetscMax(largest[1], fabs(exact));
  }
  PetscCall(VecRestoreArray(measure ? c->phi : c->rho, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, c->comm));
  c->error = c->periodic_axes ? NAN : largest[0] / largest[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateOperator(Contender *c)
{
  PetscFunctionBegin;
  PetscCall(DMDACreate(c->comm, &c->da));
  PetscCall(DMSetDimension(c->da, c->dim));
  PetscCall(DMDASetSizes(c->da, c->size[0], c->size[1], c->dim == 3 ? c->size[2] : 1));
  PetscCall(DMDASetDof(c->da, 1));
  PetscCall(DMDASetStencilWidth(c->da, 0));
  PetscCall(DMSetFromOptions(c->da));
  PetscCall(DMSetUp(c->da));
  PetscCall(MatCreateFreeSpace(c->da, &c->A));
  PetscCall(MatFreeSpaceSetSpacing(c->A, c->spacing));
  PetscCall(MatFreeSpaceSetThreads(c->A, PetscMax(c->threads, 1)));
  FreeSpaceBoundary boundary[3];
  for (PetscInt a = 0; a < 3; a++)
    boundary[a] = a < c->periodic_axes ? FREESPACE_BOUNDARY_PERIODIC : FREESPACE_BOUNDARY_FREE;
  PetscCall(MatFreeSpaceSetBoundary(c->A, boundary));
  PetscCall(MatFreeSpaceSetTolerance(c->A, c->tolerance));
  PetscCall(MatFreeSpaceSetKernel(c->A, c->dipolar ? "dipolar" : "poisson"));
  PetscCall(MatSetFromOptions(c->A));
  PetscCall(MatCreateVecs(c->A, &c->rho, &c->phi));
  PetscCall(Visit(c, 0));
  PetscCall(VecCopy(c->rho, c->phi));
  for (PetscInt a = 0; c->output != POTENTIAL && a < c->dim; a++)
    PetscCall(VecDuplicate(c->rho, &c->gradient[a]));

  fftw_forget_wisdom();
#if defined(__GLIBC__)
  (void)malloc_trim(0); /* or memory freed earlier would hide some of the operator's */
#endif
  const double earlier_peak = Resident("VmHWM:");
  ResetPeak();
  const double before = Resident("VmRSS:");
  PetscCallMPI(MPI_Barrier(c->comm));
  const double start = Now(CLOCK_MONOTONIC);
  PetscCall(MatFreeSpaceSetUp(c->A));
  c->set_up = Now(CLOCK_MONOTONIC) - start;
  PetscCall(MatMult(c->A, c->rho, c->phi));
  c->peak_bytes = Resident("VmHWM:") - before;
  c->process_bytes = PetscMax(earlier_peak, Resident("VmHWM:"));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &c->peak_bytes, 1, MPI_DOUBLE, MPI_MAX, c->comm));
  PetscCall(Visit(c, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With -baseline_wisdom F, the baselines keep their plans in the file F. */
static PetscErrorCode CreateBaseline(Contender *c)
{
  PetscFunctionBegin;
  char wisdom[PETSC_MAX_PATH_LEN] = "";
  PetscCall(PetscOptionsGetString(NULL, NULL, "-baseline_wisdom", wisdom, sizeof(wisdom), NULL));
  if (*wisdom) (void)fftw_import_wisdom_from_filename(wisdom);
  BaselineCreate(c->comm, (int)c->dim, c->size, c->padding, &c->baseline);
  if (c->comm == PETSC_COMM_WORLD) fftw_mpi_gather_wisdom(c->comm);
  if (*wisdom && PetscGlobalRank == 0) (void)fftw_export_wisdom_to_filename(wisdom);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets up the contender that was described in list[*count], and counts it. */
static PetscErrorCode Enter(Contender list[], int *count, const char name[])
{
  PetscFunctionBegin;
  Contender *c = &list[(*count)++];
  snprintf(c->name, sizeof(c->name), "%s", name);
  if (TakesPart(c)) PetscCall(c->padding ? CreateBaseline(c) : CreateOperator(c));
  PetscCall(Meet());
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Enters a copy of `model` with some fields changed, as in ENTER(…, "name", c->threads = 2). */
#define ENTER(list, count, model, name, change)                                                    \
  do {                                                                                             \
    Contender *c = &(list)[*(count)];                                                              \
    *c = (model);                                                                                  \
    (void)(change);                                                                                \
    PetscCall(Enter(list, count, name));                                                           \
  } while (0)

/* The second of two runs counts: in the first, threads that slept may still share a core. */
static PetscErrorCode Time(Contender *c, clockid_t clock, PetscInt round)
{
  PetscFunctionBegin;
  for (int run = 0; run < 2 && TakesPart(c); run++) {
    const double start = Now(clock);
    if (!c->A) BaselineApply(&c->baseline);
    else if (c->output == POTENTIAL) PetscCall(MatMult(c->A, c->rho, c->phi));
    else if (c->output == GRADIENT) PetscCall(MatFreeSpaceMultGradient(c->A, c->rho, c->gradient));
    else PetscCall(MatFreeSpaceMultWithGradient(c->A, c->rho, c->phi, c->gradient));
    PetscCallMPI(MPI_Barrier(c->comm));
    c->times[round] = Now(clock) - start;
  }
  PetscCall(Meet());
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Times all in turn, and gives each the median of its rounds. With -busy, for a machine that has
   other work, it is the least time that the calling thread ran. */
static PetscErrorCode Race(Contender list[], int count, PetscInt rounds)
{
  PetscFunctionBegin;
  PetscBool busy;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-busy", &busy));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-rounds", &rounds, NULL));
  rounds = PetscClipInterval(rounds, 1, MOST_ROUNDS);
  for (PetscInt round = 0; round < rounds; round++)
    for (int i = 0; i < count; i++)
      PetscCall(Time(&list[i], busy ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC, round));
  for (int i = 0; i < count; i++) {
    PetscCall(PetscSortReal(rounds, list[i].times));
    list[i].seconds = list[i].times[busy ? 0 : rounds / 2];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyContenders(Contender list[], int count)
{
  PetscFunctionBegin;
  for (Contender *c = list; c < list + count; c++) {
    BaselineDestroy(&c->baseline);
    for (int a = 0; a < 3; a++) PetscCall(VecDestroy(&c->gradient[a]));
    PetscCall(VecDestroy(&c->rho));
    PetscCall(VecDestroy(&c->phi));
    PetscCall(MatDestroy(&c->A));
    PetscCall(DMDestroy(&c->da));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
