/* Finds the model of one component of the solver's operator from products with it. */
#ifndef FREESPACE_PC_FIT_H
#define FREESPACE_PC_FIT_H

#include "pc/model.h"
#include "pc/scaling.h"

/* Collective. The model comes with its power and symbol, and leaves with the rest, the operator's
   own shift included. Constant coefficients take one product. Variable ones take about ten, and set
   the operator's scaling in this component. `scaling` comes as the user's choice and leaves as the
   one in use, or as AUTO if none is needed. */
PetscErrorCode FsFitComponent(const FsGrid *grid, PetscInt component, FsScaledOperator *op,
                              FsModel *model, PCFreeSpaceScaling *scaling);

#endif
