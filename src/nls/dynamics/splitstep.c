/* The TS type splitstep: kicks exp(−iτW) by the mean field W, between drifts exp(½iτΔ).

   Both are exact and keep the mass. Order 2 is Strang's scheme; order 4 is the six-stage scheme of
   Blanes and Moan (J. Comput. Appl. Math. 142, 2002). A kick leaves |ψ| and so W as they are, so
   the last kick of a step and the first of the next share one product and one pass. That pass
   writes both the solution, for whoever looks at it, and the next step's start. A stage thus costs
   one operator product, one complex transform pair and two passes. */
#include "base/arguments.h"
#include "nls/dynamics/dynamics.h"

#include <petsc/private/tsimpl.h>

enum { MOST_STAGES = 6 };

/* Stage j is kick[j], then drift[j]; kick[0] ends the step too. */
typedef struct {
  PetscInt order, stages;
  PetscReal kick[MOST_STAGES], drift[MOST_STAGES];
} Scheme;

#define K0 0.0792036964311957
#define K1 0.353172906049774
#define K2 (-0.0420650803577195)
#define D0 0.209515106613362
#define D1 (-0.143851773179818)
static const Scheme STRANG = {2, 1, {0.5}, {1}};
static const Scheme BLANES_MOAN = {4,
                                   6,
                                   {K0, K1, K2, 1 - 2 * (K0 + K1 + K2), K2, K1},
                                   {D0, D1, 0.5 - D0 - D1, 0.5 - D0 - D1, D1, D0}};

typedef struct {
  const Scheme *scheme;
  char *adapt_type; /* that of the TS's adaptor under its previous type, or NULL */
  NLS nls;
  PetscReal *field; /* U∗|ψ|² */
  PetscReal *ahead; /* ψ after the first kick, which lasted `ahead_kick` */
  PetscReal ahead_kick, time;
  FsStamp origin;
  PetscReal
      *phases; /* [stage][mode][2]: the drifts along the last axis, for a step `phases_step` */
  PetscReal phases_step;
} SplitStep;

/* cos x and sin x, in a form that vectorises: the library's would take as long as the transforms.
   The Taylor series are those of half the angle, reduced to [−π/2, π/2]. */
static inline void Turn(PetscReal angle, PetscReal *cosine, PetscReal *sine)
{
  const PetscReal turns = angle * (0.5 / PETSC_PI);
#if defined(__FAST_MATH__)
  const PetscReal x = PETSC_PI * (turns - nearbyint(turns));
#else
  const PetscReal rounder = copysign(0x1p52, turns); /* adding it drops the fraction */
  const PetscReal x = PETSC_PI * (turns - ((turns + rounder) - rounder));
#endif
  const PetscReal square = x * x;
  PetscReal s = 1, c = 1;
#pragma GCC unroll 10
  for (int n = 20; n > 0; n -= 2) {
    s = 1 - s * (square * (1.0 / (n * (n + 1))));
    c = 1 - c * (square * (1.0 / (n * (n - 1))));
  }
  s *= x;
  *cosine = 1 - 2 * s * s;
  *sine = 2 * s * c;
}

FS_VECTORISED static void Kick(const SplitStep *split, PetscReal tau, const PetscReal in[],
                               PetscReal out[])
{
  const FsNLSTerms terms = FsNLSGetTerms(split->nls);
  const PetscReal *field = split->field;
  const size_t nodes = split->nls->nodes;
  FS_NODE_LOOP(split->nls, )
  for (size_t i = 0; i < nodes; i++) {
    const PetscReal re = in[2 * i], im = in[2 * i + 1];
    PetscReal c, s;
    Turn(-tau * FsNLSMeanField(terms, i, sqrt(re * re + im * im), field[i]), &c, &s);
    out[2 * i] = re * c - im * s;
    out[2 * i + 1] = re * s + im * c;
  }
}

/* Kicks ψ in place, and once more into `ahead`. */
FS_VECTORISED static void KickTwice(const SplitStep *split, PetscReal tau, PetscReal psi[])
{
  const FsNLSTerms terms = FsNLSGetTerms(split->nls);
  const PetscReal *field = split->field;
  const size_t nodes = split->nls->nodes;
  PetscReal *ahead = split->ahead;
  FS_NODE_LOOP(split->nls, )
  for (size_t i = 0; i < nodes; i++) {
    const PetscReal re = psi[2 * i], im = psi[2 * i + 1];
    PetscReal c, s;
    Turn(-tau * FsNLSMeanField(terms, i, sqrt(re * re + im * im), field[i]), &c, &s);
    const PetscReal new_re = re * c - im * s, new_im = re * s + im * c;
    psi[2 * i] = new_re;
    psi[2 * i + 1] = new_im;
    ahead[2 * i] = new_re * c - new_im * s;
    ahead[2 * i + 1] = new_re * s + new_im * c;
  }
}

static size_t CountModes(const FsGrid *grid)
{
  return (size_t)grid->size[grid->dim - 1] / 2 + 1;
}

static void TabulateDrifts(SplitStep *split, PetscReal step)
{
  const FsGrid *grid = &split->nls->grid;
  const PetscReal unit = 2 * PETSC_PI / (grid->size[grid->dim - 1] * grid->spacing[grid->dim - 1]);
  PetscReal *phase = split->phases;
  for (PetscInt stage = 0; stage < split->scheme->stages; stage++) {
    for (size_t mode = 0; mode < CountModes(grid); mode++) {
      const PetscReal angle = -0.5 * split->scheme->drift[stage] * step * PetscSqr(mode * unit);
      *phase++ = cos(angle);
      *phase++ = sin(angle);
    }
  }
  split->phases_step = step;
}

typedef struct {
  PetscReal tau;
  const PetscReal *phases;
} Drift;

FS_VECTORISED static void MultiplyDrift(const FsLine *line, void *context)
{
  const Drift *drift = context;
  const PetscReal angle = -drift->tau * FsNLSAcross(line), c = cos(angle), s = sin(angle);
  for (PetscInt i = 0; i < line->count; i++) {
    const PetscReal *phase = &drift->phases[2 * line->line_mode[i]];
    FsNLSMultiply(&line->values[2 * i], c * phase[0] - s * phase[1], c * phase[1] + s * phase[0]);
  }
}

/* Fills `ahead`, unless the last step has and nothing has changed since. */
static PetscErrorCode BeginStep(TS ts)
{
  PetscFunctionBegin;
  SplitStep *split = ts->data;
  const PetscReal tau = split->scheme->kick[0] * ts->time_step;
  FsStamp now;
  if (ts->ptime != split->time) PetscCall(TSPreStage(ts, ts->ptime));
  PetscCall(NLSSetUp(split->nls));
  PetscCall(FsGetStamp(split->nls, ts->vec_sol, &now));
  const PetscBool same = (PetscBool)(now.vector == split->origin.vector &&
                                     now.vector_state == split->origin.vector_state &&
                                     now.model_state == split->origin.model_state);
  if (same && tau == split->ahead_kick) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscScalar *psi;
  PetscCall(VecGetArrayRead(ts->vec_sol, &psi));
  if (!same) PetscCall(FsNLSWaveField(split->nls, (const PetscReal *)psi, split->field));
  Kick(split, tau, (const PetscReal *)psi, split->ahead);
  PetscCall(VecRestoreArrayRead(ts->vec_sol, &psi));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A drift from `ahead` into ψ, and the field there. While λ = 0 the field is not read. */
static PetscErrorCode DriftStage(TS ts, PetscInt stage, PetscReal psi[])
{
  PetscFunctionBegin;
  SplitStep *split = ts->data;
  NLS nls = split->nls;
  Drift drift = {split->scheme->drift[stage] * ts->time_step,
                 split->phases + 2 * stage * CountModes(&nls->grid)};
  PetscCall(FsNLSTransform(nls, FS_FIELD_COMPLEX, MultiplyDrift, &drift, split->ahead, psi));
  if (nls->nonlocal != 0) PetscCall(FsNLSWaveField(nls, psi, split->field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Calls the function from TSSetPostStage() on an inner stage, whose values it may change. */
static PetscErrorCode ShowStage(TS ts, PetscReal time, PetscInt stage)
{
  PetscFunctionBegin;
  const SplitStep *split = ts->data;
  Vec stages[MOST_STAGES];
  if (!ts->poststage) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(ts->vec_sol, &stages[0]));
  for (int i = 1; i < MOST_STAGES; i++) stages[i] = stages[0];
  PetscCall(VecPlaceArray(stages[0], (PetscScalar *)split->ahead));
  PetscCall(TSPostStage(ts, time, stage, stages));
  PetscCall(VecResetArray(stages[0]));
  PetscCall(VecDestroy(&stages[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSStep_SplitStep(TS ts)
{
  PetscFunctionBegin;
  SplitStep *split = ts->data;
  const Scheme *scheme = split->scheme;
  const PetscReal step = ts->time_step;
  PetscReal next, time = ts->ptime;
  PetscBool accept;
  PetscCall(BeginStep(ts));
  if (step != split->phases_step) TabulateDrifts(split, step);
  for (PetscInt stage = 0; stage < scheme->stages; stage++) {
    time += scheme->drift[stage] * step;
    PetscCall(TSPreStage(ts, time));
    PetscCall(NLSSetUp(split->nls));
    if (stage + 1 < scheme->stages) {
      PetscCall(DriftStage(ts, stage, split->ahead));
      Kick(split, scheme->kick[stage + 1] * step, split->ahead, split->ahead);
      PetscCall(ShowStage(ts, time, stage));
    }
  }
  PetscScalar *psi;
  split->ahead_kick = scheme->kick[0] * step;
  PetscCall(VecGetArrayWrite(ts->vec_sol, &psi));
  PetscCall(DriftStage(ts, scheme->stages - 1, (PetscReal *)psi));
  KickTwice(split, split->ahead_kick, (PetscReal *)psi);
  PetscCall(VecRestoreArrayWrite(ts->vec_sol, &psi));
  PetscCall(FsGetStamp(split->nls, ts->vec_sol, &split->origin));
  Vec stages[MOST_STAGES];
  for (int i = 0; i < MOST_STAGES; i++) stages[i] = ts->vec_sol;
  PetscCall(TSPostStage(ts, time, scheme->stages - 1, stages));

  PetscCall(TSAdaptChoose(ts->adapt, ts, step, NULL, &next, &accept));
  split->time = ts->ptime += step;
  ts->time_step = next;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSReset_SplitStep(TS ts)
{
  PetscFunctionBegin;
  SplitStep *split = ts->data;
  PetscCall(FsFree(&split->field));
  PetscCall(FsFree(&split->ahead));
  PetscCall(FsFree(&split->phases));
  *split = (SplitStep){.scheme = split->scheme,
                       .adapt_type = split->adapt_type,
                       .time = PETSC_MIN_REAL,
                       .origin.vector = -1};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSSetUp_SplitStep(TS ts)
{
  PetscFunctionBegin;
  SplitStep *split = ts->data;
  const MPI_Comm comm = PetscObjectComm((PetscObject)ts);
  PetscBool fixed;
  PetscCall(TSReset_SplitStep(ts));
  PetscCall(FsNLSOfTS(ts, &split->nls));
  PetscCheck(split->nls, comm, PETSC_ERR_ARG_WRONGSTATE,
             "The TS type splitstep works only on the TS from NLSGetTS()");
  PetscCall(
      PetscObjectTypeCompareAny((PetscObject)ts->adapt, &fixed, TSSPLITSTEP, TSADAPTNONE, ""));
  PetscCheck(fixed, comm, PETSC_ERR_SUP,
             "The TS type splitstep takes fixed steps; for adaptive ones use -ts_type rk");
  PetscCheck(ts->exact_final_time != TS_EXACTFINALTIME_INTERPOLATE, comm, PETSC_ERR_SUP,
             "The TS type splitstep does not interpolate; use -ts_exact_final_time matchstep");
  PetscCall(NLSSetUp(split->nls));
  PetscCall(FsNLSCheckWaveFunction(split->nls, ts->vec_sol));
  PetscCall(FsAllocate(split->nls->nodes, &split->field));
  PetscCall(FsAllocate(2 * split->nls->nodes, &split->ahead));
  PetscCall(FsAllocate(2 * CountModes(&split->nls->grid) * MOST_STAGES, &split->phases));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSDestroy_SplitStep(TS ts)
{
  PetscFunctionBegin;
  SplitStep *split = ts->data;
  PetscBool own = PETSC_FALSE;
  if (ts->adapt) PetscCall(PetscObjectTypeCompare((PetscObject)ts->adapt, TSSPLITSTEP, &own));
  if (own && split->adapt_type) PetscCall(TSAdaptSetType(ts->adapt, split->adapt_type));
  else if (own) PetscCall(PetscObjectChangeTypeName((PetscObject)ts->adapt, NULL));
  PetscCall(TSReset_SplitStep(ts));
  PetscCall(PetscFree(split->adapt_type));
  PetscCall(PetscFree(ts->data));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSSplitStepSetOrder(TS ts, PetscInt order)
{
  PetscFunctionBegin;
  FS_CHECK_OBJECT(ts, TS_CLASSID, "TS");
  PetscValidLogicalCollectiveInt(ts, order, 2);
  if (ts->ops->step != TSStep_SplitStep) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(order == 2 || order == 4, PetscObjectComm((PetscObject)ts), PETSC_ERR_ARG_OUTOFRANGE,
             "The split-step order must be 2 or 4, not %" PetscInt_FMT, order);
  SplitStep *split = ts->data;
  split->scheme = order == 2 ? &STRANG : &BLANES_MOAN;
  split->phases_step = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSSplitStepGetOrder(TS ts, PetscInt *order)
{
  PetscFunctionBegin;
  FS_CHECK_OBJECT(ts, TS_CLASSID, "TS");
  FS_CHECK_POINTER(order);
  PetscCheck(ts->ops->step == TSStep_SplitStep, PetscObjectComm((PetscObject)ts),
             PETSC_ERR_ARG_WRONG, "The TS is not of type splitstep");
  *order = ((const SplitStep *)ts->data)->scheme->order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSSetFromOptions_SplitStep(TS ts, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PetscInt order = ((const SplitStep *)ts->data)->scheme->order;
  PetscOptionsHeadBegin(PetscOptionsObject, "Split-step options");
  PetscCall(PetscOptionsInt("-ts_splitstep_order", "Order of the splitting, 2 or 4",
                            "TSSplitStepSetOrder", order, &order, NULL));
  PetscCall(TSSplitStepSetOrder(ts, order));
  PetscOptionsHeadEnd();
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSView_SplitStep(TS ts, PetscViewer viewer)
{
  PetscFunctionBegin;
  const Scheme *scheme = ((const SplitStep *)ts->data)->scheme;
  PetscBool ascii;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (ascii)
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "  order %" PetscInt_FMT ", %" PetscInt_FMT " stage(s)\n",
                                     scheme->order, scheme->stages));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSAdaptChoose_SplitStep(PETSC_UNUSED TSAdapt adapt, PETSC_UNUSED TS ts,
                                              PetscReal step, PetscInt *scheme, PetscReal *next,
                                              PetscBool *accept, PetscReal *error,
                                              PetscReal *absolute, PetscReal *relative)
{
  *scheme = 0;
  *next = step;
  *accept = PETSC_TRUE;
  *error = *absolute = *relative = -1;
  return PETSC_SUCCESS;
}

/* An adaptor keeps its type when the TS changes its own. So splitstep has one for itself, which
   keeps the step as TSADAPTNONE does, and which leaves with it. */
static PetscErrorCode TSAdaptCreate_SplitStep(TSAdapt adapt)
{
  adapt->ops->choose = TSAdaptChoose_SplitStep;
  return PETSC_SUCCESS;
}

PetscErrorCode FsTSCreate_SplitStep(TS ts)
{
  PetscFunctionBegin;
  SplitStep *split;
  PetscCall(PetscNew(&split));
  split->scheme = &STRANG;
  ts->data = split;
  ts->ops->setup = TSSetUp_SplitStep;
  ts->ops->step = TSStep_SplitStep;
  ts->ops->reset = TSReset_SplitStep;
  ts->ops->destroy = TSDestroy_SplitStep;
  ts->ops->setfromoptions = TSSetFromOptions_SplitStep;
  ts->ops->view = TSView_SplitStep;
  ts->default_adapt_type = TSSPLITSTEP;
  PetscCall(TSAdaptRegister(TSSPLITSTEP, TSAdaptCreate_SplitStep));
  if (ts->adapt && ((PetscObject)ts->adapt)->type_name) {
    PetscCall(PetscStrallocpy(((PetscObject)ts->adapt)->type_name, &split->adapt_type));
    PetscCall(TSAdaptSetType(ts->adapt, TSSPLITSTEP));
  }
  ts->usessnes = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
