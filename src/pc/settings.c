/* The PC's setters, getters and options. */
#include "pc/settings.h"

#include "base/agreement.h"
#include "kernel/kernel.h"
#include "transform/line/planner.h"

#include <petsc/private/pcimpl.h>

const char *const FS_PC_BOUNDARIES[] = {"dirichlet", "free", "PCFreeSpaceBoundary",
                                        "PC_FREESPACE_BOUNDARY_", NULL};
const char *const FS_PC_SYMBOLS[] = {"fd", "spectral", "PCFreeSpaceSymbol", "PC_FREESPACE_SYMBOL_",
                                     NULL};
static const char *const SCALINGS[] = {
    "auto", "none", "symmetric", "rows", "PCFreeSpaceScaling", "PC_FREESPACE_SCALING_", NULL};

/* NULL for a PC of another type. */
static PetscErrorCode FindData(PC pc, PC_FreeSpace **data)
{
  PetscFunctionBegin;
  PetscBool ours;
  FS_CHECK_OBJECT(pc, PC_CLASSID, "PC");
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFREESPACE, &ours));
  *data = ours ? pc->data : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPCGetData(PC pc, PC_FreeSpace **data)
{
  PetscFunctionBegin;
  PetscCall(FindData(pc, data));
  PetscCheck(*data, PetscObjectComm((PetscObject)pc), PETSC_ERR_ARG_WRONG,
             "The PC is not of type freespace; call PCSetType(pc, PCFREESPACE) first");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Declares `data`, or returns if the PC is of another type. */
#define BEGIN_SETTER(pc)                                                                           \
  PC_FreeSpace *data = NULL;                                                                       \
  PetscFunctionBegin;                                                                              \
  PetscCall(FindData(pc, &data));                                                                  \
  if (!data) PetscFunctionReturn(PETSC_SUCCESS)

/* Declares `data`. */
#define BEGIN_GETTER(pc, output)                                                                   \
  PC_FreeSpace *data = NULL;                                                                       \
  PetscFunctionBegin;                                                                              \
  PetscCall(FsPCGetData(pc, &data));                                                               \
  FS_CHECK_POINTER(output)

/* Ends a setter: a new value makes the next application set the PC up again. */
#define SET(pc, field, value)                                                                      \
  do {                                                                                             \
    PC_FreeSpace *target = (pc)->data;                                                             \
    if (target->settings.field == (value)) break;                                                  \
    target->settings.field = (value);                                                              \
    target->changed = PETSC_TRUE;                                                                  \
    (pc)->setupcalled = PETSC_FALSE;                                                               \
  } while (0)

PetscErrorCode PCFreeSpaceSetBoundary(PC pc, PCFreeSpaceBoundary boundary)
{
  BEGIN_SETTER(pc);
  PetscValidLogicalCollectiveEnum(pc, boundary, 2);
  PetscCheck((unsigned)boundary <= PC_FREESPACE_BOUNDARY_FREE, PetscObjectComm((PetscObject)pc),
             PETSC_ERR_ARG_OUTOFRANGE, "%d is no PCFreeSpaceBoundary; choose dirichlet or free",
             (int)boundary);
  SET(pc, boundary, boundary);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceGetBoundary(PC pc, PCFreeSpaceBoundary *boundary)
{
  BEGIN_GETTER(pc, boundary);
  *boundary = data->settings.boundary;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceSetSymbol(PC pc, PCFreeSpaceSymbol symbol)
{
  BEGIN_SETTER(pc);
  PetscValidLogicalCollectiveEnum(pc, symbol, 2);
  PetscCheck((unsigned)symbol <= PC_FREESPACE_SYMBOL_SPECTRAL, PetscObjectComm((PetscObject)pc),
             PETSC_ERR_ARG_OUTOFRANGE, "%d is no PCFreeSpaceSymbol; choose fd or spectral",
             (int)symbol);
  SET(pc, symbol, symbol);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceGetSymbol(PC pc, PCFreeSpaceSymbol *symbol)
{
  BEGIN_GETTER(pc, symbol);
  *symbol = data->settings.symbol;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceSetScaling(PC pc, PCFreeSpaceScaling scaling)
{
  BEGIN_SETTER(pc);
  PetscValidLogicalCollectiveEnum(pc, scaling, 2);
  PetscCheck((unsigned)scaling <= PC_FREESPACE_SCALING_ROWS, PetscObjectComm((PetscObject)pc),
             PETSC_ERR_ARG_OUTOFRANGE,
             "%d is no PCFreeSpaceScaling; choose auto, none, symmetric or rows", (int)scaling);
  SET(pc, scaling, scaling);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceGetScaling(PC pc, PCFreeSpaceScaling *scaling)
{
  BEGIN_GETTER(pc, scaling);
  *scaling = data->settings.scaling;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceSetKernel(PC pc, FreeSpaceKernel kernel)
{
  BEGIN_SETTER(pc);
  FsValidLogicalCollectiveString(pc, kernel);
  FreeSpaceKernel found;
  PetscCall(FsKernelFind(PetscObjectComm((PetscObject)pc), kernel, &found));
  SET(pc, kernel, found);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceGetKernel(PC pc, FreeSpaceKernel *kernel)
{
  BEGIN_GETTER(pc, kernel);
  *kernel = data->settings.kernel;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetScreeningValue(PC pc, PetscReal screening)
{
  PetscFunctionBegin;
  PetscCheck(screening >= 0 && isfinite(screening * screening), PetscObjectComm((PetscObject)pc),
             PETSC_ERR_ARG_OUTOFRANGE, "The screening must be finite and not negative, not %g",
             screening);
  SET(pc, screening, screening);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceSetScreening(PC pc, PetscReal screening)
{
  BEGIN_SETTER(pc);
  PetscValidLogicalCollectiveReal(pc, screening, 2);
  if (screening == (PetscReal)PETSC_DEFAULT) SET(pc, screening, -1);
  else PetscCall(SetScreeningValue(pc, screening));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceGetScreening(PC pc, PetscReal *screening)
{
  BEGIN_GETTER(pc, screening);
  *screening = data->settings.screening < 0 ? (PetscReal)PETSC_DEFAULT : data->settings.screening;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceSetThreads(PC pc, PetscInt threads)
{
  BEGIN_SETTER(pc);
  PetscValidLogicalCollectiveInt(pc, threads, 2);
  PetscCheck(threads >= 1 && threads <= FS_MAX_THREADS, PetscObjectComm((PetscObject)pc),
             PETSC_ERR_ARG_OUTOFRANGE,
             "The number of threads must be from 1 to %d, not %" PetscInt_FMT, FS_MAX_THREADS,
             threads);
  SET(pc, threads, threads);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCFreeSpaceGetThreads(PC pc, PetscInt *threads)
{
  BEGIN_GETTER(pc, threads);
  *threads = PetscMax(data->settings.threads, 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PCSetFromOptions_FreeSpace(PC pc, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PC_FreeSpace *data = pc->data;
  PetscEnum boundary = (PetscEnum)data->settings.boundary;
  PetscEnum symbol = (PetscEnum)data->settings.symbol;
  PetscEnum scaling = (PetscEnum)data->settings.scaling;
  char kernel[256];
  PetscReal screening;
  PetscInt threads;
  PetscBool set;
  PetscCall(PCFreeSpaceGetScreening(pc, &screening));
  PetscCall(PCFreeSpaceGetThreads(pc, &threads));

  PetscOptionsHeadBegin(PetscOptionsObject, "freespace preconditioner options");
  PetscCall(PetscOptionsEnum("-pc_freespace_boundary", "What lies past the grid",
                             "PCFreeSpaceSetBoundary", FS_PC_BOUNDARIES, boundary, &boundary,
                             &set));
  if (set) PetscCall(PCFreeSpaceSetBoundary(pc, (PCFreeSpaceBoundary)boundary));
  PetscCall(PetscOptionsEnum("-pc_freespace_symbol", "The second derivative, in Dirichlet mode",
                             "PCFreeSpaceSetSymbol", FS_PC_SYMBOLS, symbol, &symbol, &set));
  if (set) PetscCall(PCFreeSpaceSetSymbol(pc, (PCFreeSpaceSymbol)symbol));
  PetscCall(PetscOptionsEnum("-pc_freespace_scaling",
                             "For variable coefficients, in Dirichlet mode",
                             "PCFreeSpaceSetScaling", SCALINGS, scaling, &scaling, &set));
  if (set) PetscCall(PCFreeSpaceSetScaling(pc, (PCFreeSpaceScaling)scaling));
  PetscCall(PetscOptionsString(
      "-pc_freespace_kernel", "The kernel: poisson, yukawa (with a shift), biharmonic, coulomb",
      "PCFreeSpaceSetKernel", data->settings.kernel, kernel, sizeof(kernel), &set));
  if (set) PetscCall(PCFreeSpaceSetKernel(pc, kernel));
  PetscCall(PetscOptionsReal("-pc_freespace_screening",
                             "Yukawa's lambda; by default the operator's in Dirichlet mode, else 1",
                             "PCFreeSpaceSetScreening", screening, &screening, &set));
  if (set) PetscCall(SetScreeningValue(pc, screening));
  PetscCall(PetscOptionsInt("-pc_freespace_threads", "OpenMP threads on each rank",
                            "PCFreeSpaceSetThreads", threads, &threads, &set));
  if (set) PetscCall(PCFreeSpaceSetThreads(pc, threads));
  PetscOptionsHeadEnd();
  data->from_options = PETSC_TRUE;
  if (data->convolution) PetscCall(FsPCReadOperatorOptions(pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}
