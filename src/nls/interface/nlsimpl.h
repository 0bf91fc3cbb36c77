/* The inside of the NLS object. Only this folder sees it. */
#ifndef FREESPACE_NLS_INTERFACE_NLSIMPL_H
#define FREESPACE_NLS_INTERFACE_NLSIMPL_H

#include "base/arguments.h"
#include "nls/ground/ground.h"
#include "nls/model/observables.h"

/* The ops table holds the methods of the ground-state solver that is the NLS's type. */
struct _p_NLS {
  PETSCHEADER(FsGroundOps);
  FsSpace space;
  FsModel model;
  FsOwner owner;
  FsGround ground;
  struct FsDynamics *dynamics; /* NULL until it is first needed, as is the next */
  struct FsModes *modes;

  FsObservables observables; /* of the last NLSComputeObservables() */
  PetscObjectId
      solved; /* the vector of the last ground state, and its and the model's states then */
  PetscObjectState solved_state, solved_revision;
  NLSMonitorFn *monitor;
  void *monitor_context;
  PetscViewer monitor_viewer, reason_viewer;
};

#define FS_CHECK_NLS(nls) FS_CHECK_OBJECT(nls, fs_nls_log.classid, "NLS")

/* The constructors of the types, by name. */
extern PetscFunctionList fs_nls_types;
PetscErrorCode FsNLSRegisterTypes(void);

/* Serves -nls_converged_reason and -nls_view at the end of a task that took `count` units. */
PetscErrorCode FsNLSReport(NLS nls, const char task[], const char unit[], PetscInt count);

#endif
