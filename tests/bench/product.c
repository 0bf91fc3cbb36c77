/* Times the product on one grid beside its variants and baselines, interleaved in one run.

   -grid 128,128,128   the grid;  -cells 1,1,2  its spacings
   -beside 127         also freespace on a cube or square of this side
   -rounds 7           each contender is timed once a round, and its median counts
   -baselines 0        freespace alone
   -variants 0         leaves out threads, ranks, dipoles, the tolerance, periodic axes and
   gradients

   On several ranks the one-core contenders run on rank 0 while the others sleep. */
// bench: ranks=2 -grid 64,64,64 -rounds 41
// bench: ranks=2 -grid 127,127,127 -rounds 5
// bench: ranks=2 -grid 128,128,128 -beside 127 -rounds 15
// bench: ranks=2 -grid 192,192,192 -rounds 5
// bench: ranks=2 -grid 256,256,256 -rounds 5
// bench: ranks=2 -grid 256,256,32 -rounds 9
// bench: ranks=2 -grid 256,64,64 -cells 1,1,2 -rounds 15
// bench: ranks=2 -grid 64,64,256 -cells 1,1,3 -rounds 15
// bench: ranks=2 -grid 1024,1024 -rounds 15
// bench: ranks=2 -grid 4096,4096 -rounds 3
// bench: ranks=1 -grid 512,512,512 -beside 256 -rounds 3 -baselines 0 -variants 0
#include "bench/contenders.h"

static PetscErrorCode EnterVariants(Contender list[], int *count, const Contender *one)
{
  PetscFunctionBegin;
  ENTER(list, count, *one, "  2 threads", c->threads = 2);
  if (PetscGlobalSize > 1) ENTER(list, count, *one, "  all ranks", c->comm = PETSC_COMM_WORLD);
  if (one->dim == 3) ENTER(list, count, *one, "  dipolar", c->dipolar = PETSC_TRUE);
  ENTER(list, count, *one, "  tolerance 1e-6", c->tolerance = 1e-6);
  ENTER(list, count, *one, "  slab", c->periodic_axes = one->dim - 1);
  ENTER(list, count, *one, "  all axes periodic", c->periodic_axes = one->dim);
  ENTER(list, count, *one, "  gradient", c->output = GRADIENT);
  ENTER(list, count, *one, "  with gradient", c->output = POTENTIAL_AND_GRADIENT);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EnterAll(Contender list[], int *count, int *plain)
{
  PetscFunctionBegin;
  Contender one = {
      .comm = PETSC_COMM_SELF, .dim = 3, .size = {128, 128, 128}, .spacing = {1, 1, 1}};
  PetscInt beside = 0, cells = 3;
  PetscBool given, baselines = PETSC_TRUE, variants = PETSC_TRUE;
  char name[32];
  PetscCall(PetscOptionsGetIntArray(NULL, NULL, "-grid", one.size, &one.dim, &given));
  if (!given) one.dim = 3;
  PetscCheck(one.dim >= 2, PETSC_COMM_WORLD, PETSC_ERR_ARG_SIZ, "-grid needs two or three sizes");
  PetscCall(PetscOptionsGetRealArray(NULL, NULL, "-cells", one.spacing, &cells, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-beside", &beside, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-baselines", &baselines, NULL));
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-variants", &variants, NULL));

  ENTER(list, count, one, "freespace", c);
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        "process peak with one operator and two vectors: %.2f GiB\n",
                        list->process_bytes / (1 << 30)));
  if (variants) PetscCall(EnterVariants(list, count, &one));
  snprintf(name, sizeof(name), "  N = %d", (int)beside);
  if (beside) ENTER(list, count, one, name, c->size[0] = c->size[1] = c->size[2] = beside);
  if (!baselines) PetscFunctionReturn(PETSC_SUCCESS);

  *plain = *count;
  one.padding = 2;
  ENTER(list, count, one, "plain", c);
  if (variants && PetscGlobalSize > 1)
    ENTER(list, count, one, "  FFTW-MPI, all ranks", c->comm = PETSC_COMM_WORLD);
  ENTER(list, count, one, "periodic", c->padding = 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Report(const Contender list[], int count, int plain)
{
  printf("%-21s %9s %8s %9s %9s %8s %15s %18s\n", "", "ms", "ns/node", "vs plain", "vs first",
         "error", "set-up/product", "peak doubles/node");
  for (const Contender *c = list; c < list + count; c++) {
    const double nodes = (double)c->size[0] * c->size[1] * (c->dim == 3 ? c->size[2] : 1);
    printf("%-21s %9.2f %8.2f %9.2f %9.2f", c->name, 1e3 * c->seconds, 1e9 * c->seconds / nodes,
           plain ? list[plain].seconds / c->seconds : NAN, list[0].seconds / c->seconds);
    if (c->A && c->output == POTENTIAL)
      printf(" %8.1e %7.2f s %5.1f %8.0f MiB %5.2f", c->error, c->set_up, c->set_up / c->seconds,
             c->peak_bytes / (1 << 20), c->peak_bytes / 8 / nodes);
    printf("\n");
  }
}

int main(int argc, char **argv)
{
  static Contender list[MOST_CONTENDERS];
  int count = 0, plain = 0;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  fftw_mpi_init();
  PetscCall(EnterAll(list, &count, &plain));
  PetscCall(Race(list, count, 7));
  if (PetscGlobalRank == 0) Report(list, count, plain);
  PetscCall(DestroyContenders(list, count));
  PetscCall(PetscFinalize());
  return 0;
}
