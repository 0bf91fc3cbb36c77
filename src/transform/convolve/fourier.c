/* The three steps of the engine, and the exchanges between them. In 1D the first axis is a dummy of
   one node, so that the grid is a single plane of a single line. */
#include "transform/convolve/fourier.h"

#include "base/memory.h"
#include "transform/convolve/lines.h"
#include "transform/convolve/planes.h"
#include "transform/distribute/remap.h"

struct FsFourier {
  FsLines lines;
  FsExchange *exchange;
  FsPlanes planes;
  FsRemap *remap; /* from the DMDA's boxes to whole x-lines, if those differ */
  PetscReal *pencil;
  PetscInt width;
  PetscReal scale;
  PetscLogEvent lines_event, planes_event;
};

double FsFourierBytes(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind,
                      FsTuning tuning)
{
  const PetscInt *period = lattice->period, last = grid->dim - 1;
  const double width = kind == FS_FIELD_REAL ? 1 : 2, owned = (double)FsBoxVolume(&grid->owned);
  double reals = 2 * owned;
  if (grid->dim > 1)
    reals = width * owned * ((double)period[0] / grid->size[0] + (grid->ranks[0] > 1));
  /* A thread's plane or long line, with the tables of the line's axis. */
  const double plane = grid->dim == 3 ? 2.0 * period[1] * grid->size[2] : 0;
  if (grid->dim > 1 || grid->position[0] == 0)
    reals += (plane + 6.0 * period[last]) * tuning.threads;
  return (reals + 4.0 * period[last]) * sizeof(PetscReal);
}

PetscErrorCode FsFourierCheckSize(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind,
                                  FsTuning tuning, double other_bytes)
{
  PetscFunctionBegin;
  const PetscInt *period = lattice->period;
  for (PetscInt a = 0; a < grid->dim; a++)
    PetscCheck(period[a] >= grid->size[a] && period[a] <= FS_LONGEST_PERIOD, grid->comm,
               PETSC_ERR_ARG_OUTOFRANGE,
               "The transform along axis %" PetscInt_FMT " would be longer than the limit of %d "
               "nodes; use fewer nodes or a smaller expansion",
               a, FS_LONGEST_PERIOD);
  PetscCall(FsCheckMemory(grid->comm, FsFourierBytes(grid, lattice, kind, tuning) + other_bytes,
                          "The transform"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateAxes(const FsGrid *grid, const FsLattice *lattice,
                                 FreeSpacePlanner planner, FsFourier *fourier)
{
  PetscFunctionBegin;
  fourier->scale = 1;
  for (PetscInt a = 0; a < grid->dim; a++) {
    FsAxis *axis = a == grid->dim - 1 ? &fourier->planes.last
                   : a == 0           ? &fourier->lines.axis
                                      : &fourier->planes.middle;
    PetscCall(FsAxisCreate(grid->size[a], grid->spacing[a], lattice->period[a], lattice->midpoint,
                           planner, axis));
    fourier->scale /= lattice->period[a];
  }
  if (grid->dim == 1) PetscCall(FsAxisCreate(1, 1, 1, PETSC_FALSE, planner, &fourier->lines.axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first use of a PetscSF allocates, so it is made here. */
static PetscErrorCode Rehearse(FsFourier *fourier, size_t owned)
{
  PetscFunctionBegin;
  PetscCall(FsExchangeRun(fourier->exchange, NULL, NULL, PETSC_TRUE));
  if (!fourier->remap) PetscFunctionReturn(PETSC_SUCCESS);
  PetscReal *field, *work = FsExchangeStorage(fourier->exchange);
  const PetscInt width = fourier->width;
  PetscCall(FsAllocate(owned * (size_t)width, &field));
  PetscCall(FsRemapForward(fourier->remap, field, width, fourier->pencil, width, work));
  PetscCall(FsRemapBackward(fourier->remap, fourier->pencil, width, field, width, work));
  PetscCall(FsFree(&field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFourierCreate(const FsGrid *grid, const FsLattice *lattice, FsFieldKind kind,
                               FsTuning tuning, FsFourier **fourier)
{
  PetscFunctionBegin;
  PetscCall(FsFourierCheckSize(grid, lattice, kind, tuning, 0));
  FsFourier *f;
  PetscCall(PetscNew(&f));
  *fourier = f;
  f->width = kind == FS_FIELD_REAL ? 1 : 2;
  PetscCall(PetscLogEventRegister("FreeSpaceLines", PETSC_OBJECT_CLASSID, &f->lines_event));
  PetscCall(PetscLogEventRegister("FreeSpacePlanes", PETSC_OBJECT_CLASSID, &f->planes_event));
  PetscCall(CreateAxes(grid, lattice, tuning.planner, f));

  FsBox piece = grid->owned;
  if (grid->dim > 1) {
    const FsBox pencil = FsGridPencil(grid, 0);
    piece = (FsBox){.start = {pencil.start[1], pencil.start[2], 0},
                    .count = {pencil.count[1], pencil.count[2], 1}};
    if (grid->ranks[0] > 1) {
      PetscCall(FsRemapCreate(grid->comm, &grid->owned, &pencil, f->width, &f->remap));
      PetscCall(FsAllocate(FsBoxVolume(&pencil) * (size_t)f->width, &f->pencil));
    }
  }
  PetscCall(FsLinesSetUp(&f->lines, kind, FsBoxVolume(&piece), tuning.threads));
  PetscCall(FsExchangeCreate(grid->comm, f->lines.planes, &piece, tuning.threads,
                             f->remap ? FsRemapWorkSize(f->remap) : 0, &f->exchange));
  PetscMPIInt rank;
  PetscCallMPI(MPI_Comm_rank(grid->comm, &rank));
  PetscCall(FsPlanesSetUp(&f->planes, &f->lines.axis, rank < f->lines.planes ? tuning.threads : 0));
  PetscCall(Rehearse(f, FsBoxVolume(&grid->owned)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFourierDestroy(FsFourier **fourier)
{
  PetscFunctionBegin;
  FsFourier *f = *fourier;
  if (!f) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FsLinesDestroy(&f->lines));
  PetscCall(FsExchangeDestroy(&f->exchange));
  PetscCall(FsPlanesDestroy(&f->planes));
  PetscCall(FsRemapDestroy(&f->remap));
  PetscCall(FsFree(&f->pencil));
  PetscCall(PetscFree(*fourier));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsFourierApply(FsFourier *fourier, FsMultiplierFn *multiply, void *context,
                              const PetscReal in[], PetscInt in_stride, PetscReal out[],
                              PetscInt out_stride)
{
  PetscFunctionBegin;
  FsRemap *remap = fourier->remap;
  PetscReal *const *pieces = FsExchangePieces(fourier->exchange);
  PetscReal *pencil = fourier->pencil, *idle = FsExchangeStorage(fourier->exchange);
  const PetscInt width = fourier->width;

  PetscCall(PetscLogEventBegin(fourier->lines_event, 0, 0, 0, 0));
  if (remap) PetscCall(FsRemapForward(remap, in, in_stride, pencil, width, idle));
  FsLinesForward(&fourier->lines, remap ? pencil : in, remap ? width : in_stride, pieces);
  PetscCall(PetscLogEventEnd(fourier->lines_event, 0, 0, 0, 0));

  PetscCall(PetscLogEventBegin(fourier->planes_event, 0, 0, 0, 0));
  fourier->planes.multiply = multiply;
  fourier->planes.context = context;
  fourier->planes.backward = (PetscBool)(out != NULL);
  PetscCall(FsExchangeRun(fourier->exchange, FsPlanesConvolve, &fourier->planes,
                          fourier->planes.backward));
  PetscCall(PetscLogEventEnd(fourier->planes_event, 0, 0, 0, 0));
  if (!out) PetscFunctionReturn(PETSC_SUCCESS);

  PetscCall(PetscLogEventBegin(fourier->lines_event, 0, 0, 0, 0));
  FsLinesBackward(&fourier->lines, pieces, fourier->scale, remap ? pencil : out,
                  remap ? width : out_stride);
  if (remap) PetscCall(FsRemapBackward(remap, pencil, width, out, out_stride, idle));
  PetscCall(PetscLogEventEnd(fourier->lines_event, 0, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
