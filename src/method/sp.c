/* SP-MM: the matched density's potential is taken to vanish on the faces of a box S times as large,
   and is found by sine transforms. Derivatives do not keep a sine series one, so the dipolar kernel
   and the gradient apply theirs to the density first, by a periodic Fourier transform. */
#include "base/memory.h"
#include "method/moment_matching.h"
#include "transform/sine/sine.h"

typedef struct {
  const FsProblem *problem;
  FsMatcher matcher;
  FsSineBox box;
  FsSine *sine;
  FsFourier *periodic; /* but for the dipolar kernel, made by the first gradient */
  FsFactor factor;     /* of the product in progress */
} Sine;

static void Symbol(const PetscInt mode[3], PetscInt count, PetscReal symbol[], void *context)
{
  const Sine *s = context;
  const FsGrid *grid = &s->problem->grid;
  const PetscInt last = grid->dim - 1;
  PetscReal across = 0;
  for (PetscInt a = 0; a < last; a++)
    across += PetscSqr(PETSC_PI * mode[a] / (s->box.intervals[a] * grid->spacing[a]));
  const PetscReal step = PETSC_PI / (s->box.intervals[last] * grid->spacing[last]);
  for (PetscInt i = 0; i < count; i++) symbol[i] = across + PetscSqr((i + 1) * step);
  s->problem->kernel.symbol(&s->problem->kernel, (size_t)count, symbol, symbol);
}

/* The symbol of the source's derivatives: (constant k² + (a·k)(b·k)), or 1, times ik or 1. */
static void Differentiate(const FsLine *line, void *context)
{
  const Sine *s = context;
  const FsFactor *f = &s->factor;
  const PetscInt last = s->problem->grid.dim - 1;
  PetscReal k[3] = {line->k[0], line->k[1], 0}, odd[3] = {line->odd[0], line->odd[1], 0};
  PetscReal square[3], mixed[3];
  for (int a = 0; a < 3; a++) {
    square[a] = f->constant + f->a[a] * f->b[a];
    mixed[a] = f->a[(a + 1) % 3] * f->b[(a + 2) % 3] + f->a[(a + 2) % 3] * f->b[(a + 1) % 3];
  }
  const PetscReal c0 =
      square[0] * k[0] * k[0] + square[1] * k[1] * k[1] + mixed[2] * odd[0] * odd[1];
  const PetscReal c1 = mixed[0] * odd[1] + mixed[1] * odd[0];
  for (size_t i = 0; i < (size_t)line->count; i++) {
    PetscReal *z = line->values + 2 * i;
    const PetscReal along = line->line_odd[i], re = z[0], im = z[1];
    PetscReal m = f->quadratic ? c0 + c1 * along + square[2] * PetscSqr(line->line_k[i]) : 1;
    if (f->derivative != FS_NO_DERIVATIVE) m *= f->derivative == last ? along : odd[f->derivative];
    z[0] = m * (f->derivative == FS_NO_DERIVATIVE ? re : -im);
    z[1] = m * (f->derivative == FS_NO_DERIVATIVE ? im : re);
  }
}

static PetscErrorCode CreatePeriodic(Sine *s)
{
  PetscFunctionBegin;
  const FsGrid *grid = &s->problem->grid;
  const FsLattice lattice = FsPeriodicLattice(grid);
  PetscCall(FsFourierCreate(grid, &lattice, FS_FIELD_REAL, s->problem->tuning, &s->periodic));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Create(FsProblem *problem, void **state)
{
  PetscFunctionBegin;
  const FsGrid *grid = &problem->grid;
  PetscInt period[3];
  PetscCall(FsMatcherChoose(problem, 2, period));
  Sine *s;
  PetscCall(PetscNew(&s));
  *state = s;
  s->problem = problem;
  double modes = 1; /* on this rank */
  for (PetscInt a = 0; a < grid->dim; a++) {
    /* The box has N cells, or N − 1 where the DMDA has nodes on both faces. */
    const PetscInt cells =
        (PetscInt)round(2 * (grid->center[a] - grid->origin[a]) / grid->spacing[a]);
    s->box.intervals[a] = PetscMax(problem->matching.expansion[a] * cells, 2);
    s->box.offset[a] = (s->box.intervals[a] - cells) / 2;
    modes *= (double)s->box.intervals[a] / grid->ranks[a];
  }
  PetscCall(FsCheckMemory(grid->comm, modes * sizeof(PetscReal), "The expanded box"));
  PetscCall(FsSineCreate(grid, &s->box, problem->tuning, &s->sine));
  PetscCall(FsSineStoreSymbol(s->sine, Symbol, s));
  if (problem->kernel.dipolar) PetscCall(CreatePeriodic(s));
  PetscCall(FsMatcherCreate(problem, &s->matcher));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(void *state)
{
  PetscFunctionBegin;
  Sine *s = state;
  PetscCall(FsMatcherDestroy(&s->matcher));
  PetscCall(FsSineDestroy(&s->sine));
  PetscCall(FsFourierDestroy(&s->periodic));
  PetscCall(PetscFree(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(void *state, PetscInt derivative, FsFields fields)
{
  PetscFunctionBegin;
  Sine *s = state;
  const PetscInt stride = fields.stride;
  PetscCall(FsMatcherSubtract(&s->matcher, &fields));
  s->factor = FsKernelFactor(&s->problem->kernel, derivative);
  if (s->factor.quadratic || derivative != FS_NO_DERIVATIVE) {
    if (!s->periodic) PetscCall(CreatePeriodic(s));
    PetscCall(FsFourierApply(s->periodic, Differentiate, s, fields.in, stride, fields.out, stride));
    fields.in = fields.out;
  }
  PetscCall(FsSineApply(s->sine, NULL, NULL, fields.in, stride, fields.out, stride));
  FsMatcherAdd(&s->matcher, derivative, fields);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsMethod FsMethod_SP = {.name = FREESPACE_METHOD_SP,
                              .create = Create,
                              .takes = FS_TAKES_MATCHING,
                              .destroy = Destroy,
                              .apply = Apply};
