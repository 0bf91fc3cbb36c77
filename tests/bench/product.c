/* Times the product on one grid beside its baselines, interleaved in one run.

   -grid 128,128,128   the grid
   -beside 127         also freespace on a cube or square of this side
   -rounds 7           each contender is timed once a round, and its median counts
   -baselines 0        freespace alone;  -variants 0 also leaves out threads, ranks and dipoles
   -baseline_wisdom F  keeps the baselines' plans; freespace always plans afresh

   On several ranks the one-core contenders run on rank 0 while the others sleep. */
// bench: ranks=2 -grid 64,64,64 -rounds 41
// bench: ranks=2 -grid 127,127,127 -rounds 5
// bench: ranks=2 -grid 128,128,128 -beside 127 -rounds 21
// bench: ranks=2 -grid 192,192,192 -rounds 7
// bench: ranks=2 -grid 256,256,256 -rounds 7
// bench: ranks=2 -grid 256,256,32 -rounds 15
// bench: ranks=2 -grid 1024,1024 -rounds 21
// bench: ranks=2 -grid 4096,4096 -rounds 7
// bench: ranks=1 -grid 512,512,512 -beside 256 -rounds 3 -baselines 0 -variants 0
#include "bench/baselines.h"

#include <freespace.h>
#include <gsl/gsl_sf_expint.h>
#include <petsctime.h>
#include <time.h>
#if defined(__GLIBC__)
  #include <malloc.h>
#endif

enum { MOST_CONTENDERS = 8, MOST_ROUNDS = 101 };

typedef struct {
  char name[32];
  MPI_Comm comm;
  PetscInt dim, size[3];
  PetscBool dipolar;
  DM da;
  Mat A;
  Vec rho, phi;
  Baseline baseline;
  double seconds[MOST_ROUNDS], set_up, error, peak_bytes, process_bytes;
} Contender;

static PetscMPIInt rank, ranks;

static int TakesPart(const Contender *c)
{
  return rank == 0 || c->comm == PETSC_COMM_WORLD;
}

/* A barrier that leaves the waiting ranks' cores idle. */
static PetscErrorCode Meet(void)
{
  PetscFunctionBegin;
  MPI_Request request;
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

/* Fills ρ, or measures the error of φ. The spacing is 1, and the centre lies between nodes. */
static PetscErrorCode Visit(Contender *c, int measure)
{
  PetscFunctionBegin;
  PetscInt start[3], count[3], least = PetscMin(c->size[0], c->size[c->dim - 1]);
  PetscScalar *values;
  double largest[2] = {0, 0};
  const double width = PetscMax(least / 18.0, sqrt(least / (2 * PETSC_PI)));
  PetscCall(
      DMDAGetCorners(c->da, &start[0], &start[1], &start[2], &count[0], &count[1], &count[2]));
  PetscCall(VecGetArray(measure ? c->phi : c->rho, &values));
  for (size_t node = 0; node < (size_t)count[0] * count[1] * count[2]; node += measure ? 7 : 1) {
    const size_t index[3] = {node % count[0], node / count[0] % count[1],
                             node / count[0] / count[1]};
    double x[3] = {0, 0, 0};
    for (int a = 0; a < (c->dim == 3 ? 3 : 2); a++)
      x[a] = (double)(start[a] + index[a]) - 0.5 * c->size[a] + 0.4;
    const double exact = Gaussian(c, x, width, measure);
    if (!measure) values[node] = exact;
    const double off = PetscAbsScalar(values[node] - exact);
    largest[0] = isfinite(off) ? PetscMax(largest[0], off) : INFINITY;
    largest[1] = PetscMax(largest[1], fabs(exact));
  }
  PetscCall(VecRestoreArray(measure ? c->phi : c->rho, &values));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, c->comm));
  c->error = largest[0] / largest[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateOperator(Contender *c, PetscInt threads)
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
  PetscCall(MatFreeSpaceSetSpacing(c->A, (const PetscReal[]){1, 1, 1}));
  PetscCall(MatFreeSpaceSetThreads(c->A, threads));
  PetscCall(MatFreeSpaceSetKernel(c->A, c->dipolar ? "dipolar" : "poisson"));
  PetscCall(MatSetFromOptions(c->A));
  PetscCall(MatCreateVecs(c->A, &c->rho, &c->phi));
  PetscCall(Visit(c, 0));
  PetscCall(VecCopy(c->rho, c->phi));

  PetscLogDouble start, end;
  fftw_forget_wisdom();
#if defined(__GLIBC__)
  (void)malloc_trim(0); /* or memory freed earlier would hide some of the operator's */
#endif
  const double earlier_peak = Resident("VmHWM:");
  ResetPeak();
  const double before = Resident("VmRSS:");
  PetscCallMPI(MPI_Barrier(c->comm));
  PetscCall(PetscTime(&start));
  PetscCall(MatFreeSpaceSetUp(c->A));
  PetscCall(PetscTime(&end));
  PetscCall(MatMult(c->A, c->rho, c->phi));
  c->set_up = end - start;
  c->peak_bytes = Resident("VmHWM:") - before;
  c->process_bytes = PetscMax(earlier_peak, Resident("VmHWM:"));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &c->peak_bytes, 1, MPI_DOUBLE, MPI_MAX, c->comm));
  PetscCall(Visit(c, 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A `padding` of 0 is freespace. */
static PetscErrorCode Add(Contender list[], int *count, Contender c, const char name[],
                          PetscInt threads, int padding)
{
  PetscFunctionBegin;
  Contender *added = &list[(*count)++];
  *added = c;
  snprintf(added->name, sizeof(added->name), "%s", name);
  if (TakesPart(added) && !padding) PetscCall(CreateOperator(added, threads));
  if (TakesPart(added) && padding)
    BaselineCreate(c.comm, (int)c.dim, c.size, padding, &added->baseline);
  PetscCall(Meet());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddAll(Contender list[], int *count, int *plain)
{
  PetscFunctionBegin;
  Contender one = {.comm = PETSC_COMM_SELF, .dim = 3, .size = {128, 128, 128}};
  PetscInt beside = 0;
  PetscBool given, baselines = PETSC_TRUE, variants = PETSC_TRUE;
  char wisdom[PETSC_MAX_PATH_LEN] = "", name[32];
  PetscCall(PetscOptionsGetIntArray(NULL, NULL, "-grid", one.size, &one.dim, &given));
  if (!given) one.dim = 3;
  PetscCheck(one.dim >= 2, PETSC_COMM_WORLD, PETSC_ERR_ARG_SIZ, "-grid needs two or three sizes");
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-beside", &beside, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-baselines", &baselines, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-variants", &variants, NULL));
  PetscCall(PetscOptionsGetString(NULL, NULL, "-baseline_wisdom", wisdom, sizeof(wisdom), NULL));
  Contender all = one, dipolar = one, other = one;
  all.comm = PETSC_COMM_WORLD;
  dipolar.dipolar = PETSC_TRUE;
  other.size[0] = other.size[1] = other.size[2] = beside;

  PetscCall(Add(list, count, one, "freespace", 1, 0));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "process peak with one operator and two vectors: %.2f GiB\n",
                        list->process_bytes / (1 << 30)));
  if (variants) PetscCall(Add(list, count, one, "  2 threads", 2, 0));
  snprintf(name, sizeof(name), "  %d ranks", ranks);
  if (variants && ranks > 1) PetscCall(Add(list, count, all, name, 1, 0));
  if (variants && one.dim == 3) PetscCall(Add(list, count, dipolar, "  dipolar", 1, 0));
  snprintf(name, sizeof(name), "  N = %d", (int)beside);
  if (beside) PetscCall(Add(list, count, other, name, 1, 0));
  if (!baselines) PetscFunctionReturn(PETSC_SUCCESS);

  if (*wisdom) (void)fftw_import_wisdom_from_filename(wisdom);
  *plain = *count;
  PetscCall(Add(list, count, one, "plain", 1, 2));
  snprintf(name, sizeof(name), "  FFTW-MPI, %d ranks", ranks);
  if (variants && ranks > 1) PetscCall(Add(list, count, all, name, 1, 2));
  PetscCall(Add(list, count, one, "periodic limit", 1, 1));
  fftw_mpi_gather_wisdom(PETSC_COMM_WORLD);
  if (*wisdom && rank == 0) (void)fftw_export_wisdom_to_filename(wisdom);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The second of two runs counts: in the first, threads that slept may still share a core. */
static PetscErrorCode Time(Contender *c, PetscInt round)
{
  PetscFunctionBegin;
  for (int run = 0; run < 2 && TakesPart(c); run++) {
    PetscLogDouble start, end;
    PetscCall(PetscTime(&start));
    if (c->A) PetscCall(MatMult(c->A, c->rho, c->phi));
    else BaselineApply(&c->baseline);
    PetscCallMPI(MPI_Barrier(c->comm));
    PetscCall(PetscTime(&end));
    c->seconds[round] = end - start;
  }
  PetscCall(Meet());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Report(Contender list[], int count, int plain, PetscInt rounds)
{
  PetscFunctionBegin;
  const PetscInt middle = rounds / 2;
  for (int i = 0; i < count; i++) PetscCall(PetscSortReal(rounds, list[i].seconds));
  printf("%-20s %9s %8s %9s %9s %8s %15s %18s\n", "", "ms", "ns/node", "vs plain", "vs first",
         "error", "set-up/product", "peak doubles/node");
  for (const Contender *c = list; c < list + count; c++) {
    const double seconds = c->seconds[middle];
    const double nodes = (double)c->size[0] * c->size[1] * (c->dim == 3 ? c->size[2] : 1);
    printf("%-20s %9.2f %8.2f %9.2f %9.2f", c->name, 1e3 * seconds, 1e9 * seconds / nodes,
           plain ? list[plain].seconds[middle] / seconds : NAN, list[0].seconds[middle] / seconds);
    if (c->A)
      printf(" %8.1e %7.2f s %5.1f %8.0f MiB %5.2f", c->error, c->set_up, c->set_up / seconds,
             c->peak_bytes / (1 << 20), c->peak_bytes / 8 / nodes);
    printf("\n");
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  static Contender list[MOST_CONTENDERS];
  int count = 0, plain = 0;
  PetscInt rounds = 7;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  fftw_mpi_init();
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-rounds", &rounds, NULL));
  rounds = PetscClipInterval(rounds, 1, MOST_ROUNDS);
  PetscCall(AddAll(list, &count, &plain));
  for (PetscInt round = 0; round < rounds; round++)
    for (int i = 0; i < count; i++) PetscCall(Time(&list[i], round));
  if (rank == 0) PetscCall(Report(list, count, plain, rounds));
  for (Contender *c = list; c < list + count; c++) {
    BaselineDestroy(&c->baseline);
    PetscCall(VecDestroy(&c->rho));
    PetscCall(VecDestroy(&c->phi));
    PetscCall(MatDestroy(&c->A));
    PetscCall(DMDestroy(&c->da));
  }
  PetscCall(PetscFinalize());
  return 0;
}
