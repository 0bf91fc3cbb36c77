/* The registry of kernels. */
#include "kernel/kernel.h"

typedef struct {
  FreeSpaceKernel name;
  FsKernelCreateFn *create;
} Entry;

static const Entry KERNELS[] = {
    {FREESPACE_KERNEL_POISSON, FsKernelCreate_Poisson},
    {FREESPACE_KERNEL_COULOMB, FsKernelCreate_Coulomb},
    {FREESPACE_KERNEL_DIPOLAR, FsKernelCreate_Dipolar},
    {FREESPACE_KERNEL_YUKAWA, FsKernelCreate_Yukawa},
    {FREESPACE_KERNEL_BIHARMONIC, FsKernelCreate_Biharmonic},
    {FREESPACE_KERNEL_RIESZ, FsKernelCreate_Riesz},
    {FREESPACE_KERNEL_USER, FsKernelCreate_User},
};

FsKernelSettings FsKernelDefaults(void)
{
  return (FsKernelSettings){.name = FREESPACE_KERNEL_POISSON,
                            .screening = 1,
                            .exponent = 1,
                            .dipole = {0, 0, 1},
                            .dipole2 = {0, 0, 1}};
}

static PetscErrorCode FindEntry(MPI_Comm comm, const char name[], const Entry **entry)
{
  PetscFunctionBegin;
  char known[256] = "";
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(KERNELS); i++) {
    PetscBool same;
    PetscCall(PetscStrcasecmp(name, KERNELS[i].name, &same));
    *entry = &KERNELS[i];
    if (same) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(PetscStrlcat(known, i ? ", " : "", sizeof(known)));
    PetscCall(PetscStrlcat(known, KERNELS[i].name, sizeof(known)));
  }
  SETERRQ(comm, PETSC_ERR_ARG_UNKNOWN_TYPE, "Unknown kernel \"%s\"; choose from %s",
          name ? name : "", known);
}

PetscErrorCode FsKernelFind(MPI_Comm comm, const char name[], FreeSpaceKernel *found)
{
  PetscFunctionBegin;
  const Entry *entry = KERNELS;
  PetscCall(FindEntry(comm, name, &entry));
  *found = entry->name;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsKernelCreate(MPI_Comm comm, const FsKernelSettings *settings, PetscInt dim,
                              FsKernel *kernel)
{
  PetscFunctionBegin;
  const Entry *entry = KERNELS;
  PetscCall(FindEntry(comm, settings->name, &entry));
  *kernel = (FsKernel){.comm = comm,
                       .settings = *settings,
                       .dim = dim,
                       .exact_order = -1,
                       .least_order = -1,
                       .range = INFINITY};
  PetscCall(entry->create(comm, kernel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsKernelDestroy(FsKernel *kernel)
{
  PetscFunctionBegin;
  if (kernel->data) PetscCall(kernel->destroy(kernel));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsKernelPrepare(FsKernel *kernel, const FsKernelScales *scales, FsWarnings *warnings)
{
  PetscFunctionBegin;
  kernel->warnings = warnings;
  if (kernel->prepare) PetscCall(kernel->prepare(kernel, scales));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Samples a function anew only where a coarser table of it falls short. */
typedef struct {
  FsTable coarse;
  PetscReal tolerance;
  FsTableSampleFn *sample;
  const void *context;
} Refinement;

static PetscErrorCode SampleFiner(const void *context, PetscReal r, PetscReal values[])
{
  const Refinement *finer = context;
  const PetscReal r2 = r * r;
  if (FsTableTail(&finer->coarse, r2) > finer->tolerance)
    return finer->sample(finer->context, r, values);
  for (PetscInt f = 0; f < finer->coarse.functions; f++)
    FsTableEvaluate(&finer->coarse, f, 1, &r2, &values[f]);
  return PETSC_SUCCESS;
}

/* A user's kernel may have edges or ripples far from the origin, where the panels are wide. */
PetscErrorCode FsKernelTabulate(const FsKernel *kernel, PetscReal sigma, PetscReal longest,
                                PetscInt functions, FsTableSampleFn *sample, const void *context,
                                FsTable *table)
{
  PetscFunctionBegin;
  enum { COARSEST = 3, FINEST = 12 };
  MPI_Comm comm = kernel->comm;
  PetscCall(FsTableCreate(comm, sigma, longest, COARSEST, functions, sample, context, table));
  if (!kernel->prepare) PetscFunctionReturn(PETSC_SUCCESS);
  PetscReal error = INFINITY;
  for (;;) {
    PetscReal largest, tail;
    const PetscReal before = error;
    FsTableMeasure(table, &largest, &tail);
    error = tail > 0 ? tail / largest : 0;
    if (error < 1e-12 || (error < 1e-7 && error > before / 4) || table->bits == FINEST) break;
    Refinement finer = {*table, 1e-13 * largest, sample, context};
    *table = (FsTable){0};
    const PetscErrorCode status = FsTableCreate(comm, sigma, longest, finer.coarse.bits + 1,
                                                functions, SampleFiner, &finer, table);
    PetscCall(FsTableDestroy(&finer.coarse));
    PetscCall(status);
  }
  if (!(error < 1e-10))
    PetscCall(FsWarn(kernel->comm, kernel->warnings, "kernel accuracy",
                     "The potential of a Gaussian under the user's kernel could be tabulated only "
                     "to %.0e, which limits the accuracy; use a smoother kernel",
                     error));
  PetscFunctionReturn(PETSC_SUCCESS);
}
