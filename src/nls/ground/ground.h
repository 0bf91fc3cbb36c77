/* Ground states: what the four solvers share. A solver finds a stationary state. The other files
   here give it a first guess, decide when it stops, and whether it has found a minimum. Every
   function that returns an error code is collective. */
#ifndef FREESPACE_NLS_GROUND_GROUND_H
#define FREESPACE_NLS_GROUND_GROUND_H

#include "nls/field/vectors.h"
#include "nls/model/health.h"
#include "nls/model/state.h"

typedef struct FsGround FsGround;

/* A type of solver. */
typedef struct {
  /* Improves the evaluated state, and calls FsGroundFinishIteration() after each update, until that
     sets a reason. */
  PetscErrorCode (*solve)(FsGround *ground);
  PetscErrorCode (*view)(const FsGround *ground, PetscViewer viewer); /* may be NULL */
  PetscInt patience; /* the iterations without progress that make a stall */
} FsGroundOps;

/* The gradient of the energy on PETSc's vectors, for the types ts, snes and eps. */
typedef struct {
  Vec iterate;                         /* an entry for each real of ψ */
  PetscReal length[FS_MAX_COMPONENTS]; /* of the vector that the state was loaded from, over ψ's */
  FsMap jacobian, inverse;
  FsPreconditioner preconditioner;
  FsField accepted; /* the last good state */
  PetscReal energy; /* and its energy */
  PetscReal shift;  /* one over the length of an implicit step; 0 for Newton's */
} FsGradient;

/* How a run of the solver is going. */
typedef struct {
  PetscInt first;         /* the iteration at which this start began */
  PetscInt last_progress; /* the last one to lower either of the next two */
  PetscReal least_norm, least_energy;
  PetscReal slack;          /* a relative tolerance that may end the run early, or 0 */
  PetscReal rival;          /* the energy of the best start so far, or infinity */
  PetscReal past_energy[2]; /* at the last two looks */
} FsProgress;

struct FsGround {
  FsOwner *owner;
  const FsGroundOps *ops;
  PetscReal tol, rtol; /* `tol` is 0 while `rtol` holds */
  PetscInt max_it, starts;
  PetscBool guess_nonzero;
  PetscErrorCode (*monitor)(PetscObject owner, PetscInt iteration, const FsState *state);

  PetscReal bound; /* on the residual, from either tolerance */
  PetscInt iterations, minima_count;
  PetscReal *minima;

  FsState state;
  FsHealth health; /* of the state, once a descent has ended */
  FsProgress progress;
  FsGradient gradient;
  TS flow;
  SNES newton;
  EPS inverse;
};

/* solve.c */
void FsGroundInitialize(FsOwner *owner, const FsGroundOps *ops, FsGround *ground);
PetscErrorCode FsGroundDestroy(FsGround *ground);
PetscErrorCode FsGroundSolve(FsGround *ground, Vec psi);

/* descent.c */

/* Takes the state's ψ, of any mass, down to a stationary state, and sets the reason. With `verify`
   it goes on from any that is no minimum. */
PetscErrorCode FsGroundDescend(FsGround *ground, PetscBool verify);

/* Counts an iteration, monitors it and sets the reason. */
PetscErrorCode FsGroundFinishIteration(FsGround *ground);

/* A wall is deep from this multiple of FsModelWallHeight() on. */
#define FS_DEEP_WALL 1e3

/* FsStateEvaluate(), after solving for ψ inside deep walls. */
PetscErrorCode FsEvaluateInWalls(FsState *state);

/* Normalises the state's ψ, and then does the same. */
PetscErrorCode FsGroundEvaluate(FsGround *ground);

/* search.c */

/* The farthest that one step may move ψ. A longer one can jump a barrier to collapse. */
#define FS_LONGEST_STEP 0.3

/* A line origin + t direction from the state's ψ, with a direction orthogonal to it. */
typedef struct {
  FsField origin, direction;
  PetscReal square[FS_MAX_COMPONENTS]; /* ∫|direction_j|² */
  PetscReal slope; /* ⟨residual, direction⟩ at t, which is half of dE/dt; at most 0 at first */
  PetscReal t;     /* the step to try first, and then the step that was taken */
} FsSearchLine;

/* Makes the line's direction orthogonal to the state's ψ, and finds its slope and squares. */
PetscErrorCode FsSearchLineSetUp(const FsState *state, FsSearchLine *line);

/* Moves the state to a point of the line with a lower energy, where the slope has risen above
   `accuracy` times its first value. Failing that, it takes the lowest point that it has seen. */
PetscErrorCode FsGroundSearch(FsGround *ground, PetscReal accuracy, FsSearchLine *line);

/* The same along any direction or its opposite, starting with a step t. */
PetscErrorCode FsGroundSearchAlong(FsGround *ground, FsField direction, PetscReal t,
                                   PetscReal accuracy);

/* excited.c */

/* If the stationary state is no minimum, moves its ψ downhill and says so. */
PetscErrorCode FsGroundLeaveExcited(FsGround *ground, const FsHealth *health, PetscBool *left);

/* The solvers: pcg.c, flow.c, newton.c and inverse.c. */
void FsGroundCreate_PCG(FsGroundOps *ops);
void FsGroundCreate_TS(FsGroundOps *ops);
void FsGroundCreate_SNES(FsGroundOps *ops);
void FsGroundCreate_EPS(FsGroundOps *ops);
PetscErrorCode FsGroundGetTS(FsGround *ground, TS *ts);
PetscErrorCode FsGroundGetSNES(FsGround *ground, SNES *snes);
PetscErrorCode FsGroundGetEPS(FsGround *ground, EPS *eps);

#endif
