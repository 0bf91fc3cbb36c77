/* freespace's solvers for the nonlocal Schrödinger equation

     i ∂ψ/∂t = [−½Δ + V + β|ψ|² + λ U∗|ψ|² + γ|ψ|³] ψ,   ∫|ψ|² = 1:

   ground states, real time and Bogoliubov–de Gennes modes.

   A wave function is a Vec from NLSCreateWaveFunction(). Where ψ may be real, a global vector of
   the DMDA serves too. Setters are logically collective and take effect at the next call; getters
   are not collective unless they return an object, which the NLS owns. */
#ifndef FREESPACENLS_H
#define FREESPACENLS_H

#include <freespace.h>
#include <petscts.h>
#include <slepceps.h>

/* NOLINTNEXTLINE(bugprone-reserved-identifier): PETSc's name for the struct of a class */
typedef struct _p_NLS *NLS;

/* The ground-state solver. */
typedef const char *NLSType;
#define NLSPCG "pcg"
#define NLSTS "ts"
#define NLSSNES "snes"
#define NLSEPS "eps"

/* The TS type that NLSEvolve() uses by default. */
#define TSSPLITSTEP "splitstep"

/* How the last NLSSolve(), NLSEvolve() or NLSSolveModes() ended. Success is positive. */
typedef enum {
  NLS_CONVERGED_MODES = 3,     /* every mode asked for was found */
  NLS_CONVERGED_TIME = 2,      /* the TS reached its last time or step */
  NLS_CONVERGED_TOL = 1,       /* a ground state, with a residual within the tolerance */
  NLS_CONVERGED_ITERATING = 0, /* not finished */
  NLS_DIVERGED_ITS = -1,       /* the iteration limit */
  NLS_DIVERGED_STALLED = -2,   /* the residual stopped falling */
  NLS_DIVERGED_NONFINITE = -3, /* NaN or infinity */
  NLS_DIVERGED_COLLAPSE = -4,  /* attraction shrank the state to the size of a cell */
  NLS_DIVERGED_EXCITED = -5,   /* stationary, but no minimum of the energy */
  NLS_DIVERGED_INNER = -6,     /* the TS, SNES or EPS gave up */
  NLS_DIVERGED_UNSTABLE = -7   /* the time stepping blew up */
} NLSConvergedReason;

/* Indexed by the reason, as KSPConvergedReasons is. */
FREESPACE_EXTERN const char *const *const NLSConvergedReasons;

/* Entries past the grid's dimension are zero. */
typedef struct {
  PetscReal mass;                                  /* ∫|ψ|² */
  PetscReal energy;                                /* the sum of the next five */
  PetscReal kinetic, trap, contact, nonlocal, lhy; /* `trap` is ∫V|ψ|², for any V */
  PetscReal mu;                                    /* ∫ψ* Hψ / mass */
  PetscReal residual;                              /* ‖Hψ − μψ‖ in L² */
  PetscReal virial;            /* −dE/ds for ψ(x/s); zero if ψ is stationary */
  PetscReal center[3], rms[3]; /* the mean and standard deviation of |ψ|² */
} NLSObservables;

typedef PetscErrorCode NLSMonitorFn(NLS nls, PetscInt iteration, PetscReal energy,
                                    PetscReal residual, void *context);

/* Registers the NLS class and the TS type, and starts SLEPc if the program has only started PETSc.
   Idempotent; NLSCreate() calls it. */
FREESPACE_EXTERN PetscErrorCode NLSInitializePackage(void);

/* Collective. */
FREESPACE_EXTERN PetscErrorCode NLSCreate(MPI_Comm comm, NLS *nls);
FREESPACE_EXTERN PetscErrorCode NLSDestroy(NLS *nls);
FREESPACE_EXTERN PetscErrorCode NLSSetFromOptions(NLS nls);
FREESPACE_EXTERN PetscErrorCode NLSView(NLS nls, PetscViewer viewer);

/* Collective. Plans the transforms and sets the operator up. The solvers call it. */
FREESPACE_EXTERN PetscErrorCode NLSSetUp(NLS nls);

/* The prefix also goes to the operator and the inner solvers. */
FREESPACE_EXTERN PetscErrorCode NLSSetOptionsPrefix(NLS nls, const char prefix[]);
FREESPACE_EXTERN PetscErrorCode NLSGetOptionsPrefix(NLS nls, const char *prefix[]);

/* Collective. The grid, set once: a DMDA with dof 1, and with coordinates unless the operator is
   given a spacing before set-up. */
FREESPACE_EXTERN PetscErrorCode NLSSetDM(NLS nls, DM da);
FREESPACE_EXTERN PetscErrorCode NLSGetDM(NLS nls, DM *da);

/* The convolution with U, a MATFREESPACE. Choose the kernel on it, and its strength with
   NLSSetNonlocal(). Its threads and planner serve the kinetic term too. */
FREESPACE_EXTERN PetscErrorCode NLSGetOperator(NLS nls, Mat *A);

/* Collective. A complex field on the grid, which the caller destroys. It has two components (real,
   imaginary) in a real build of PETSc and one in a complex build: in both, its array holds two
   PetscReals a node. */
FREESPACE_EXTERN PetscErrorCode NLSCreateWaveFunction(NLS nls, Vec *psi);

/* -nls_trap: ω ≥ 0 on each axis of the DMDA, for V = ½ Σ ω²x². */
FREESPACE_EXTERN PetscErrorCode NLSSetTrap(NLS nls, const PetscReal frequency[]);
FREESPACE_EXTERN PetscErrorCode NLSGetTrap(NLS nls, PetscReal frequency[]);

/* A real V that replaces the trap, as a global vector of the DMDA; NULL restores the trap. The NLS
   keeps a reference and follows later changes to the vector. */
FREESPACE_EXTERN PetscErrorCode NLSSetPotential(NLS nls, Vec potential);
FREESPACE_EXTERN PetscErrorCode NLSGetPotential(NLS nls, Vec *potential);

/* -nls_contact, -nls_nonlocal, -nls_lhy: β, λ and γ. */
FREESPACE_EXTERN PetscErrorCode NLSSetContact(NLS nls, PetscReal beta);
FREESPACE_EXTERN PetscErrorCode NLSGetContact(NLS nls, PetscReal *beta);
FREESPACE_EXTERN PetscErrorCode NLSSetNonlocal(NLS nls, PetscReal lambda);
FREESPACE_EXTERN PetscErrorCode NLSGetNonlocal(NLS nls, PetscReal *lambda);
FREESPACE_EXTERN PetscErrorCode NLSSetLHY(NLS nls, PetscReal gamma);
FREESPACE_EXTERN PetscErrorCode NLSGetLHY(NLS nls, PetscReal *gamma);

/* -nls_type */
FREESPACE_EXTERN PetscErrorCode NLSSetType(NLS nls, NLSType type);
FREESPACE_EXTERN PetscErrorCode NLSGetType(NLS nls, NLSType *type);

/* -nls_tol, -nls_max_it: the bound on ‖Hψ − μψ‖ in L², and the iteration limit. PETSC_DEFAULT
   leaves a value as it is. The getter's outputs may be NULL. */
FREESPACE_EXTERN PetscErrorCode NLSSetTolerances(NLS nls, PetscReal tol, PetscInt max_it);
FREESPACE_EXTERN PetscErrorCode NLSGetTolerances(NLS nls, PetscReal *tol, PetscInt *max_it);

/* -nls_initial_guess_nonzero: NLSSolve() starts from |ψ| instead of its own first guess. */
FREESPACE_EXTERN PetscErrorCode NLSSetInitialGuessNonzero(NLS nls, PetscBool nonzero);
FREESPACE_EXTERN PetscErrorCode NLSGetInitialGuessNonzero(NLS nls, PetscBool *nonzero);

/* A function that NLSSolve() calls at each iteration, beside -nls_monitor; NULL removes it. */
FREESPACE_EXTERN PetscErrorCode NLSSetMonitor(NLS nls, NLSMonitorFn *monitor, void *context);

/* Collective. Finds the ground state, which is real and positive. If it fails, ψ is the last
   iterate: check NLSGetConvergedReason(). */
FREESPACE_EXTERN PetscErrorCode NLSSolve(NLS nls, Vec psi);
FREESPACE_EXTERN PetscErrorCode NLSGetConvergedReason(NLS nls, NLSConvergedReason *reason);
FREESPACE_EXTERN PetscErrorCode NLSGetIterationNumber(NLS nls, PetscInt *iterations);

/* The solvers inside the types ts, snes and eps, with the prefix nls_. */
FREESPACE_EXTERN PetscErrorCode NLSGetGroundStateTS(NLS nls, TS *ts);
FREESPACE_EXTERN PetscErrorCode NLSGetGroundStateSNES(NLS nls, SNES *snes);
FREESPACE_EXTERN PetscErrorCode NLSGetGroundStateEPS(NLS nls, EPS *eps);

/* Collective. Any ψ, in the model as it is now. */
FREESPACE_EXTERN PetscErrorCode NLSComputeObservables(NLS nls, Vec psi,
                                                      NLSObservables *observables);

/* The warnings printed since NLSSolve() last began, the same on every rank. The NLS owns the list.
   The operator has its own. */
FREESPACE_EXTERN PetscErrorCode NLSGetWarnings(NLS nls, PetscInt *count,
                                               const char *const *warnings[]);

/* Collective. Advances the wave function from the TS's time to its maximum time. The TS has the
   right-hand side and its Jacobian, so any type works. */
FREESPACE_EXTERN PetscErrorCode NLSEvolve(NLS nls, Vec psi);
FREESPACE_EXTERN PetscErrorCode NLSGetTS(NLS nls, TS *ts);

/* -ts_splitstep_order: 2 or 4. The setter does nothing on a TS of another type. */
FREESPACE_EXTERN PetscErrorCode TSSplitStepSetOrder(TS ts, PetscInt order);
FREESPACE_EXTERN PetscErrorCode TSSplitStepGetOrder(TS ts, PetscInt *order);

/* Collective. Finds the `count` lowest Bogoliubov–de Gennes frequencies of the ground state ψ, each
   as often as it is degenerate. The phase mode is left out, as are translations and
   rotations about the origin that cost no energy. */
FREESPACE_EXTERN PetscErrorCode NLSSolveModes(NLS nls, Vec psi, PetscInt count);
FREESPACE_EXTERN PetscErrorCode NLSGetEPS(NLS nls, EPS *eps);

/* Mode `index`, counted upwards from 0: δψ = u e^(−iωt) + v e^(iωt), with u and v real and
   ∫u² − v² = 1. Any output may be NULL; collective if u or v is not. */
FREESPACE_EXTERN PetscErrorCode NLSGetMode(NLS nls, PetscInt index, PetscReal *frequency, Vec u,
                                           Vec v);

#endif
