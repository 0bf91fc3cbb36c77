/* The TS type splitstep: its life cycle and options. splitting.c takes the steps. */
#include "base/arguments.h"
#include "nls/dynamics/splitting.h"

#include <petsc/private/tsimpl.h>

typedef struct {
  PetscInt order;
  char *adapt_type; /* that of the TS's adaptor under its previous type, or NULL */
  FsDynamics *dynamics;
  FsSplitting splitting;
} SplitStep;

static PetscErrorCode TSStep_SplitStep(TS ts)
{
  PetscFunctionBegin;
  SplitStep *split = ts->data;
  PetscReal next;
  PetscBool accept;
  PetscCall(FsSplittingStep(&split->splitting, split->dynamics->model, split->order, ts));
  PetscCall(TSAdaptChoose(ts->adapt, ts, ts->time_step, NULL, &next, &accept));
  ts->ptime += ts->time_step;
  ts->time_step = next;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSReset_SplitStep(TS ts)
{
  return FsSplittingReset(&((SplitStep *)ts->data)->splitting);
}

static PetscErrorCode TSSetUp_SplitStep(TS ts)
{
  PetscFunctionBegin;
  SplitStep *split = ts->data;
  const MPI_Comm comm = PetscObjectComm((PetscObject)ts);
  PetscBool fixed;
  PetscCall(FsDynamicsOfTS(ts, &split->dynamics));
  PetscCheck(split->dynamics, comm, PETSC_ERR_ARG_WRONGSTATE,
             "The TS type splitstep works only on the TS from NLSGetTS()");
  PetscCall(
      PetscObjectTypeCompareAny((PetscObject)ts->adapt, &fixed, TSSPLITSTEP, TSADAPTNONE, ""));
  PetscCheck(fixed, comm, PETSC_ERR_SUP,
             "The TS type splitstep takes fixed steps; for adaptive ones use -ts_type rk");
  PetscCheck(ts->exact_final_time != TS_EXACTFINALTIME_INTERPOLATE, comm, PETSC_ERR_SUP,
             "The TS type splitstep does not interpolate; use -ts_exact_final_time matchstep");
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
  split->order = order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TSSplitStepGetOrder(TS ts, PetscInt *order)
{
  PetscFunctionBegin;
  FS_CHECK_OBJECT(ts, TS_CLASSID, "TS");
  FS_CHECK_POINTER(order);
  PetscCheck(ts->ops->step == TSStep_SplitStep, PetscObjectComm((PetscObject)ts),
             PETSC_ERR_ARG_WRONG, "The TS is not of type splitstep");
  *order = ((const SplitStep *)ts->data)->order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TSSetFromOptions_SplitStep(TS ts, FsOptionItems PetscOptionsObject)
{
  PetscFunctionBegin;
  PetscInt order = ((const SplitStep *)ts->data)->order;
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
  const PetscInt order = ((const SplitStep *)ts->data)->order;
  PetscBool ascii;
  PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &ascii));
  if (ascii)
    PetscCall(PetscViewerASCIIPrintf(viewer,
                                     "  order %" PetscInt_FMT ", %" PetscInt_FMT " stage(s)\n",
                                     order, FsSplittingStages(order)));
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

static PetscErrorCode TSCreate_SplitStep(TS ts)
{
  PetscFunctionBegin;
  SplitStep *split;
  PetscCall(PetscNew(&split));
  split->order = 2;
  ts->data = split;
  ts->ops->setup = TSSetUp_SplitStep;
  ts->ops->step = TSStep_SplitStep;
  ts->ops->reset = TSReset_SplitStep;
  ts->ops->destroy = TSDestroy_SplitStep;
  ts->ops->setfromoptions = TSSetFromOptions_SplitStep;
  ts->ops->view = TSView_SplitStep;
  ts->default_adapt_type = TSSPLITSTEP;
  if (ts->adapt && ((PetscObject)ts->adapt)->type_name) {
    PetscCall(PetscStrallocpy(((PetscObject)ts->adapt)->type_name, &split->adapt_type));
    PetscCall(TSAdaptSetType(ts->adapt, TSSPLITSTEP));
  }
  ts->usessnes = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsNLSDynamicsRegister(void)
{
  PetscFunctionBegin;
  PetscCall(TSRegister(TSSPLITSTEP, TSCreate_SplitStep));
  PetscCall(TSAdaptRegister(TSSPLITSTEP, TSAdaptCreate_SplitStep));
  PetscFunctionReturn(PETSC_SUCCESS);
}
