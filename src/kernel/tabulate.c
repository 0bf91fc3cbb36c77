/* The panels start as half octaves of r², down to σ², which is enough for the built-in kernels. A
   user's kernel may have edges or ripples far from the origin, where the panels are wide, so those
   are halved until the first function is resolved or only noise is left. */
#include "kernel/tabulate.h"

#include "kernel/heat.h"

enum { MOST_HALVINGS = 10 };

/* The panels of all the functions on one interval lie side by side. */
typedef struct {
  PetscInt functions, intervals;
  FsPanel *panel; /* [interval][function] */
  /* [interval]: the first function's tail before the last halving; negative once it is final. */
  PetscReal *before;
} Draft;

static PetscErrorCode CreateDraft(PetscInt functions, PetscInt room, Draft *draft)
{
  PetscFunctionBegin;
  *draft = (Draft){.functions = functions};
  PetscCall(PetscCalloc1((size_t)room * functions, &draft->panel));
  PetscCall(PetscCalloc1(room, &draft->before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyDraft(Draft *draft)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(draft->panel));
  PetscCall(PetscFree(draft->before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FsPanel *Panels(const Draft *draft, PetscInt interval)
{
  return draft->panel + (size_t)interval * draft->functions;
}

static void Append(Draft *draft, PetscReal low, PetscReal high, PetscReal before)
{
  for (PetscInt f = 0; f < draft->functions; f++)
    Panels(draft, draft->intervals)[f] = (FsPanel){.low = low, .high = high};
  draft->before[draft->intervals++] = before;
}

/* Fits the intervals that are not final. Each has one owner, and is zero on the other ranks. */
static PetscErrorCode Fit(MPI_Comm comm, FsPotentialsFn *sample, const void *context, Draft *draft)
{
  PetscFunctionBegin;
  const FsCosines cosines = FsCosinesCreate();
  const size_t functions = (size_t)draft->functions;
  PetscMPIInt rank, size;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscErrorCode status = PETSC_SUCCESS;
  for (PetscInt i = 0; i < draft->intervals && !status; i++) {
    FsPanel *panels = Panels(draft, i);
    PetscReal values[(FS_DEGREE + 1) * FS_MAX_DERIVATIVES];
    for (size_t f = 0; f < functions && i % size != rank; f++) panels[f] = (FsPanel){0};
    if (i % size != rank || draft->before[i] < 0) continue;
    for (int p = 0; p <= FS_DEGREE && !status; p++)
      status = sample(context, sqrt(FsPanelPoint(&cosines, panels, p)), values + p * functions);
    for (size_t f = 0; f < functions && !status; f++)
      FsPanelFit(&cosines, values + f, functions, &panels[f]);
  }
  int failed = status != PETSC_SUCCESS;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_LOR, comm));
  PetscCall(status);
  PetscCheck(!failed, PETSC_COMM_SELF, PETSC_ERR_FP, "The kernel's table failed on another rank");
  const size_t reals = draft->intervals * functions * sizeof(FsPanel) / sizeof(PetscReal);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, draft->panel, (int)reals, MPIU_REAL, MPI_SUM, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Largest(const Draft *draft)
{
  PetscReal largest = 0;
  for (PetscInt i = 0; i < draft->intervals; i++)
    largest = PetscMax(largest, fabs(Panels(draft, i)->c[0]) + fabs(Panels(draft, i)->c[1]));
  return largest;
}

/* Halves the intervals that need it, and makes the others final. */
static PetscErrorCode Halve(Draft *draft, PetscBool *any)
{
  PetscFunctionBegin;
  const PetscReal largest = Largest(draft);
  Draft finer;
  PetscCall(CreateDraft(draft->functions, 2 * draft->intervals, &finer));
  for (PetscInt i = 0; i < draft->intervals; i++) {
    const FsPanel *panels = Panels(draft, i);
    const PetscReal tail = FsPanelTail(panels), middle = (panels->low + panels->high) / 2;
    const int noise = tail < 1e-7 * largest && tail > draft->before[i] / 4;
    if (draft->before[i] >= 0 && tail > 1e-14 * largest && !noise) {
      Append(&finer, panels->low, middle, tail);
      Append(&finer, middle, panels->high, tail);
    } else {
      PetscCall(PetscArraycpy(Panels(&finer, finer.intervals), panels, draft->functions));
      finer.before[finer.intervals++] = -1;
    }
  }
  *any = (PetscBool)(finer.intervals > draft->intervals);
  PetscCall(DestroyDraft(draft));
  *draft = finer;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Complete(const FsKernel *kernel, FsPotentialsFn *sample, const void *context,
                               Draft *draft, FsChebyshev tables[])
{
  PetscFunctionBegin;
  PetscBool any = PETSC_TRUE;
  for (int halvings = 0; any; halvings++) {
    PetscCall(Fit(kernel->comm, sample, context, draft));
    if (halvings == MOST_HALVINGS) break;
    PetscCall(Halve(draft, &any));
  }
  for (PetscInt f = 0; f < draft->functions; f++) {
    PetscCall(PetscMalloc1(draft->intervals, &tables[f].panel));
    tables[f].count = draft->intervals;
    for (PetscInt i = 0; i < draft->intervals; i++) tables[f].panel[i] = Panels(draft, i)[f];
  }
  PetscReal tail = 0;
  for (PetscInt i = 0; i < draft->intervals; i++)
    tail = PetscMax(tail, FsPanelTail(Panels(draft, i)));
  if (tail > 1e-10 * Largest(draft))
    PetscCall(FsWarn(kernel->comm, kernel->warnings, "kernel accuracy",
                     "The potential of a Gaussian under the %s kernel could be tabulated only "
                     "to %.0e, which limits the accuracy; use a smoother kernel",
                     kernel->settings.name, tail / Largest(draft)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsKernelTabulate(const FsKernel *kernel, PetscReal sigma, PetscReal longest,
                                PetscInt functions, FsPotentialsFn *sample, const void *context,
                                FsChebyshev tables[])
{
  PetscFunctionBegin;
  PetscCheck(longest < 1e50 * sigma, kernel->comm, PETSC_ERR_ARG_OUTOFRANGE,
             "A width of %g is too small for distances up to %g; use a larger sigma", sigma,
             longest);
  const PetscReal top = 1.001 * longest * longest;
  const PetscInt intervals = 1 + (PetscInt)PetscMax(ceil(4 * log2(longest / sigma)), 0);
  Draft draft;
  PetscCall(CreateDraft(functions, intervals, &draft));
  for (PetscInt i = intervals; i > 0; i--)
    Append(&draft, i < intervals ? top * exp2(-0.5 * i) : 0, top * exp2(-0.5 * (i - 1)), INFINITY);
  const PetscErrorCode status = Complete(kernel, sample, context, &draft, tables);
  PetscCall(DestroyDraft(&draft));
  PetscCall(status);
  PetscFunctionReturn(PETSC_SUCCESS);
}
