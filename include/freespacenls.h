/* freespace's solvers for the nonlocal Schrödinger equation

     i ∂ψ/∂t = [−½Δ + V + β|ψ|² + λ U∗|ψ|² + γ|ψ|³] ψ,   ∫|ψ|² = 1:

   ground states, real time and Bogoliubov–de Gennes modes. In full, for a mixture with the
   densities n_j = |ψ_j|² and n = Σ n_j, in a frame that rotates about z, it is

     i ∂ψ_j/∂t = [−Δ/(2m_j) + V_j − ΩL_z + Σ_k (β_jk n_k + λ_jk U∗n_k) + ∂e/∂n_j − ½iκn²] ψ_j,

   with ∫n_j = f_j, L_z = −i(x∂_y − y∂_x) and e = ⅖ (Σ γ_j^(2/5) n_j)^(5/2).

   A wave function is a Vec from NLSCreateWaveFunction(). Where ψ may be real, a global vector of
   the DMDA serves too, or for a mixture one of a compatible DMDA with a dof for each component.
   Unless a function says otherwise, a setter is logically collective and takes effect at the next
   call, and a getter is not collective. The NLS owns the objects and lists that getters return. */
#ifndef FREESPACENLS_H
#define FREESPACENLS_H

#include <freespace.h>
#include <petscts.h>
#include <slepceps.h>

/* NOLINTNEXTLINE(bugprone-reserved-identifier): PETSc's name for the struct of a class */
typedef struct _p_NLS *NLS;

/* The ground-state solver. */
typedef const char *NLSType;
#define NLSPCG "pcg"   /* preconditioned conjugate gradients */
#define NLSTS "ts"     /* the gradient flow, in a TS */
#define NLSSNES "snes" /* Newton's method, in a SNES */
#define NLSEPS "eps"   /* nonlinear inverse iteration, in an EPS */

/* The TS type that NLSEvolve() uses by default. */
#define TSSPLITSTEP "splitstep"

/* The most components of a mixture. */
#define NLS_MAX_COMPONENTS 8

/* In place of a component's index: all of them together. */
#define NLS_ALL_COMPONENTS (-1)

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
  NLS_DIVERGED_UNSTABLE = -7,  /* the time stepping blew up */
  NLS_DIVERGED_UNBOUND = -8    /* nothing but the box holds the state */
} NLSConvergedReason;

/* The reasons' names, indexed by the reason as KSPConvergedReasons is. */
FREESPACE_EXTERN const char *const *const NLSConvergedReasons;

/* What NLSComputeObservables() gives, for all components together. Entries past the grid's
   dimension are zero. NLSGetObservable() has more. */
typedef struct {
  PetscReal mass;   /* ∫|ψ|² */
  PetscReal energy; /* the sum of the next five, and of −Ω⟨L_z⟩ in a rotating frame */
  PetscReal kinetic, trap, contact, nonlocal, lhy; /* `trap` is ∫V|ψ|², for any V */
  PetscReal mu;                                    /* ∫ψ* Hψ / mass */
  PetscReal residual;          /* ‖Hψ − μψ‖ in L², with each component's own μ */
  PetscReal virial;            /* −dE/ds for ψ(x/s) on the free axes; zero if ψ is stationary */
  PetscReal center[3], rms[3]; /* the mean and standard deviation of |ψ|² */
} NLSObservables;

/* A function for NLSSetMonitor(). It gets the energy and the residual of the iterate. */
typedef PetscErrorCode NLSMonitorFn(NLS nls, PetscInt iteration, PetscReal energy,
                                    PetscReal residual, void *context);

/* ---- The object ---- */

/* Registers the NLS class, its types and the TS type, and starts SLEPc if the program has only
   started PETSc. NLSCreate() calls it, and a second call does nothing. */
FREESPACE_EXTERN PetscErrorCode NLSInitializePackage(void);

/* Collective. Creates a solver on the communicator of the DMDA that it will get. */
FREESPACE_EXTERN PetscErrorCode NLSCreate(MPI_Comm comm, NLS *nls);

/* Collective. Drops a reference to *nls, which may be NULL, and sets it to NULL. */
FREESPACE_EXTERN PetscErrorCode NLSDestroy(NLS *nls);

/* Collective. Reads the -nls_… options and the operator's, now or when the NLS gets its DMDA. An
   inner TS, SNES or EPS reads its own just before its first use. */
FREESPACE_EXTERN PetscErrorCode NLSSetFromOptions(NLS nls);

/* Collective. Describes the equation and the solver on an ASCII viewer, or for NULL on standard
   output. Option: -nls_view, after each solve. */
FREESPACE_EXTERN PetscErrorCode NLSView(NLS nls, PetscViewer viewer);

/* Collective. Checks the equation, plans the transforms and sets the operator up. Every solver
   calls it, and so follows any change to the parameters, the operator or the coordinates. */
FREESPACE_EXTERN PetscErrorCode NLSSetUp(NLS nls);

/* The prefix of the options. It also goes to the operator and the inner solvers, so set it before
   one of those solvers is asked for or used. */
FREESPACE_EXTERN PetscErrorCode NLSSetOptionsPrefix(NLS nls, const char prefix[]);
FREESPACE_EXTERN PetscErrorCode NLSGetOptionsPrefix(NLS nls, const char *prefix[]);

/* The grid, set once and collectively: a DMDA with dof 1, and with coordinates unless the operator
   is given a spacing. The getter gives NULL until then. */
FREESPACE_EXTERN PetscErrorCode NLSSetDM(NLS nls, DM da);
FREESPACE_EXTERN PetscErrorCode NLSGetDM(NLS nls, DM *da);

/* The convolution with U, a MATFREESPACE. Choose the kernel and its confinement on it, and its
   strength with NLSSetNonlocal(). Its periodic axes, spacing, threads and planner are those of the
   whole equation. */
FREESPACE_EXTERN PetscErrorCode NLSGetOperator(NLS nls, Mat *A);

/* Collective. A complex field on the grid, which the caller destroys. Its array holds, for each
   node, the real and imaginary part of each component in turn. So its DMDA has a dof of twice the
   components in a real build of PETSc, and of their number in a complex build. */
FREESPACE_EXTERN PetscErrorCode NLSCreateWaveFunction(NLS nls, Vec *psi);

/* The seed of all randomness, at least 0. No result depends on the number of ranks through it.
   Option: -nls_seed, 0 by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetSeed(NLS nls, PetscInt seed);
FREESPACE_EXTERN PetscErrorCode NLSGetSeed(NLS nls, PetscInt *seed);

/* ---- The equation ---- */

/* The frequency ω ≥ 0 on each axis of the DMDA, for V_j = ½ m_j Σ ω²x². The setter serves all
   components, and the getter gives the first one's. Option: -nls_trap, 1 by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetTrap(NLS nls, const PetscReal frequency[]);
FREESPACE_EXTERN PetscErrorCode NLSGetTrap(NLS nls, PetscReal frequency[]);

/* A real V that replaces the trap; NULL restores the trap. It is a global vector of the DMDA, which
   serves all components, or one with a dof for each. The NLS keeps a reference and follows later
   changes to the vector. The setter is collective. */
FREESPACE_EXTERN PetscErrorCode NLSSetPotential(NLS nls, Vec potential);
FREESPACE_EXTERN PetscErrorCode NLSGetPotential(NLS nls, Vec *potential);

/* The contact strength β. The setter serves all pairs of components, and the getter gives β₁₁.
   Option: -nls_contact, 0 by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetContact(NLS nls, PetscReal beta);
FREESPACE_EXTERN PetscErrorCode NLSGetContact(NLS nls, PetscReal *beta);

/* The strength λ of the convolution. The setter serves all pairs of components, and the getter
   gives λ₁₁. Option: -nls_nonlocal, 0 by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetNonlocal(NLS nls, PetscReal lambda);
FREESPACE_EXTERN PetscErrorCode NLSGetNonlocal(NLS nls, PetscReal *lambda);

/* The Lee–Huang–Yang strength γ. The setter serves all components, and the getter gives γ₁.
   Option: -nls_lhy, 0 by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetLHY(NLS nls, PetscReal gamma);
FREESPACE_EXTERN PetscErrorCode NLSGetLHY(NLS nls, PetscReal *gamma);

/* The angular velocity Ω of the frame, about the z axis through the origin. Unless it is 0, x and y
   must be free axes of the grid, and ground states are complex. Option: -nls_rotation, 0 by
   default. */
FREESPACE_EXTERN PetscErrorCode NLSSetRotation(NLS nls, PetscReal omega);
FREESPACE_EXTERN PetscErrorCode NLSGetRotation(NLS nls, PetscReal *omega);

/* The three-body loss κ ≥ 0, under which ∂n_j/∂t = −κ n² n_j. It acts in real time only. Option:
   -nls_loss, 0 by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetLoss(NLS nls, PetscReal kappa);
FREESPACE_EXTERN PetscErrorCode NLSGetLoss(NLS nls, PetscReal *kappa);

/* The width w of a layer inside each free face of the box that absorbs outgoing waves, in real time
   only. A layer of 16 cells or more returns under 1e-4 of a wave whose wavenumber across it lies
   between 12/w and 2/h. Option: -nls_absorber, 0 (none) by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetAbsorber(NLS nls, PetscReal width);
FREESPACE_EXTERN PetscErrorCode NLSGetAbsorber(NLS nls, PetscReal *width);

/* ---- Mixtures ---- */

/* The number of components, from 1 to NLS_MAX_COMPONENTS. Set it before the lists below, whose
   lengths it fixes, and before creating a wave function. Option: -nls_components, 1 by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetComponents(NLS nls, PetscInt components);
FREESPACE_EXTERN PetscErrorCode NLSGetComponents(NLS nls, PetscInt *components);

/* The share f_j = ∫|ψ_j|² of each component in a ground state. They are positive, and sum to 1.
   Option: -nls_fractions, equal by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetFractions(NLS nls, const PetscReal fractions[]);
FREESPACE_EXTERN PetscErrorCode NLSGetFractions(NLS nls, PetscReal fractions[]);

/* The particle mass m_j > 0 of each component. Option: -nls_masses, 1 by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetMasses(NLS nls, const PetscReal masses[]);
FREESPACE_EXTERN PetscErrorCode NLSGetMasses(NLS nls, PetscReal masses[]);

/* The trap frequencies of each component in turn, one for each axis of the DMDA. Option:
   -nls_trap. */
FREESPACE_EXTERN PetscErrorCode NLSSetComponentTraps(NLS nls, const PetscReal frequencies[]);
FREESPACE_EXTERN PetscErrorCode NLSGetComponentTraps(NLS nls, PetscReal frequencies[]);

/* The symmetric matrix β_jk, as its upper triangle by rows: β₁₁, β₁₂, β₂₂ for two components.
   Option: -nls_contact. */
FREESPACE_EXTERN PetscErrorCode NLSSetContactMatrix(NLS nls, const PetscReal beta[]);
FREESPACE_EXTERN PetscErrorCode NLSGetContactMatrix(NLS nls, PetscReal beta[]);

/* The symmetric matrix λ_jk, as its upper triangle by rows. The mean field costs as many operator
   products as its rank: one for dipoles, whose λ_jk is a product d_j d_k. Option: -nls_nonlocal. */
FREESPACE_EXTERN PetscErrorCode NLSSetNonlocalMatrix(NLS nls, const PetscReal lambda[]);
FREESPACE_EXTERN PetscErrorCode NLSGetNonlocalMatrix(NLS nls, PetscReal lambda[]);

/* The Lee–Huang–Yang strength γ_j of each component. No two may have opposite signs. Option:
   -nls_lhy. */
FREESPACE_EXTERN PetscErrorCode NLSSetComponentLHY(NLS nls, const PetscReal gamma[]);
FREESPACE_EXTERN PetscErrorCode NLSGetComponentLHY(NLS nls, PetscReal gamma[]);

/* ---- Ground states ---- */

/* Chooses the ground-state solver: NLSPCG (default), NLSTS, NLSSNES or NLSEPS. Option:
   -nls_type. */
FREESPACE_EXTERN PetscErrorCode NLSSetType(NLS nls, NLSType type);
FREESPACE_EXTERN PetscErrorCode NLSGetType(NLS nls, NLSType *type);

/* An absolute bound `tol` on ‖Hψ − μψ‖ in L², in place of the relative one, and the iteration limit
   of each start. PETSC_DEFAULT leaves a value as it is. While the relative tolerance holds, the
   getter gives the bound that it came to in the last solve. Its outputs may be NULL. Options:
   -nls_tol, none by default, and -nls_max_it, 10000. */
FREESPACE_EXTERN PetscErrorCode NLSSetTolerances(NLS nls, PetscReal tol, PetscInt max_it);
FREESPACE_EXTERN PetscErrorCode NLSGetTolerances(NLS nls, PetscReal *tol, PetscInt *max_it);

/* The bound on ‖Hψ − μψ‖ as a multiple of the state's own scale of energy, so that it does not
   depend on the units. Setting it removes an absolute bound. Option: -nls_rtol, 1e-9 by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetRelativeTolerance(NLS nls, PetscReal rtol);
FREESPACE_EXTERN PetscErrorCode NLSGetRelativeTolerance(NLS nls, PetscReal *rtol);

/* Whether NLSSolve() starts from the vector that it is given, instead of its own first guess. In a
   rotating frame the phase is kept. Otherwise only |ψ| is, with a warning if there was a phase.
   Option: -nls_initial_guess_nonzero, false by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetInitialGuessNonzero(NLS nls, PetscBool nonzero);
FREESPACE_EXTERN PetscErrorCode NLSGetInitialGuessNonzero(NLS nls, PetscBool *nonzero);

/* How many first guesses NLSSolve() tries, at least 1. The first is the usual one, and the others
   vary the number of droplets or vortices, and add noise. Option: -nls_starts, 1 by default. */
FREESPACE_EXTERN PetscErrorCode NLSSetStarts(NLS nls, PetscInt starts);
FREESPACE_EXTERN PetscErrorCode NLSGetStarts(NLS nls, PetscInt *starts);

/* A function that NLSSolve() calls with `context` at each iteration, beside the option
   -nls_monitor; NULL removes it. */
FREESPACE_EXTERN PetscErrorCode NLSSetMonitor(NLS nls, NLSMonitorFn *monitor, void *context);

/* Collective. Whether ground states of the equation, as it is now, are complex. NLSSolve() then
   needs a vector from NLSCreateWaveFunction(). */
FREESPACE_EXTERN PetscErrorCode NLSHasComplexGroundState(NLS nls, PetscBool *is_complex);

/* Collective. Puts in `psi` the lowest minimum of the energy that the starts reach. Without
   rotation it is real and positive. If the solve fails, `psi` is the last iterate, and no error is
   returned: check NLSGetConvergedReason(). */
FREESPACE_EXTERN PetscErrorCode NLSSolve(NLS nls, Vec psi);

/* The iterations of the last NLSSolve(), over all its starts. */
FREESPACE_EXTERN PetscErrorCode NLSGetIterationNumber(NLS nls, PetscInt *iterations);

/* The distinct energies of the minima that the last NLSSolve() reached, ascending. The first is
   that of the state it returned; there are none if it failed. Either output may be NULL. */
FREESPACE_EXTERN PetscErrorCode NLSGetMinima(NLS nls, PetscInt *count, const PetscReal *energies[]);

/* Collective. The solvers inside the types ts, snes and eps, whose options have the prefix nls_. */
FREESPACE_EXTERN PetscErrorCode NLSGetGroundStateTS(NLS nls, TS *ts);
FREESPACE_EXTERN PetscErrorCode NLSGetGroundStateSNES(NLS nls, SNES *snes);
FREESPACE_EXTERN PetscErrorCode NLSGetGroundStateEPS(NLS nls, EPS *eps);

/* ---- Results ---- */

/* How the last NLSSolve(), NLSEvolve() or NLSSolveModes() ended. Option: -nls_converged_reason
   prints it. */
FREESPACE_EXTERN PetscErrorCode NLSGetConvergedReason(NLS nls, NLSConvergedReason *reason);

/* The warnings printed since NLSSolve() last began, the same on every rank. Either output may be
   NULL. The operator has its own. */
FREESPACE_EXTERN PetscErrorCode NLSGetWarnings(NLS nls, PetscInt *count,
                                               const char *const *warnings[]);

/* Collective. The energies and moments of any `psi`, in the equation as it is now. For the
   state that NLSSolve() has just returned, it warns if the virial shows an error of the grid. */
FREESPACE_EXTERN PetscErrorCode NLSComputeObservables(NLS nls, Vec psi,
                                                      NLSObservables *observables);

/* A result of the last NLSComputeObservables(), by name. For NLS_ALL_COMPONENTS the names are the
   members of NLSObservables, "angular_momentum" (∫ψ* L_z ψ, which is 0 in 1D) and "rotation" (its
   part of the energy). A `component`, counted from 0, has "mass", "mu", "angular_momentum",
   "center" and "rms". The last two have a value for each axis, and the rest one. `count` may be
   NULL. */
FREESPACE_EXTERN PetscErrorCode NLSGetObservable(NLS nls, const char name[], PetscInt component,
                                                 PetscInt *count, const PetscReal *values[]);

/* ---- Real time ---- */

/* Collective. Multiplies each value of the complex `psi` by 1 + amplitude ξ, where ξ is complex
   Gaussian noise with a mean |ξ|² of 1, drawn from the seed. That raises the mass by about
   amplitude² of itself. */
FREESPACE_EXTERN PetscErrorCode NLSAddNoise(NLS nls, Vec psi, PetscReal amplitude);

/* Collective. Advances the complex `psi` from the TS's time to its maximum time. Unless the caller
   has set a step, it chooses one from `psi` and the equation. A run whose mass or energy drifts
   gets a warning, and one that collapses or blows up stops: check NLSGetConvergedReason(). */
FREESPACE_EXTERN PetscErrorCode NLSEvolve(NLS nls, Vec psi);

/* Collective. The TS of NLSEvolve(). It has the right-hand side and its Jacobian, so any type
   works. A function given to TSSetPreStage() may set the equation for its time. TSSetPostEvaluate()
   holds the NLS's checks. Options: -ts_…. */
FREESPACE_EXTERN PetscErrorCode NLSGetTS(NLS nls, TS *ts);

/* The order of the type splitstep, 2 or 4. The setter does nothing on a TS of another type. Option:
   -ts_splitstep_order, 2 by default. */
FREESPACE_EXTERN PetscErrorCode TSSplitStepSetOrder(TS ts, PetscInt order);
FREESPACE_EXTERN PetscErrorCode TSSplitStepGetOrder(TS ts, PetscInt *order);

/* ---- Modes ---- */

/* The EPS type that NLSSolveModes() uses by default. */
#define EPSBOGOLIUBOV "bogoliubov"

/* Collective. Finds the `count` lowest Bogoliubov–de Gennes modes of the stationary state `psi`,
   each as often as it is degenerate. Changes of phase are left out, as are translations and
   rotations about the origin that cost no energy. An unstable state gets a warning. Loss and
   absorbing layers are ignored. */
FREESPACE_EXTERN PetscErrorCode NLSSolveModes(NLS nls, Vec psi, PetscInt count);

/* Collective. The EPS of NLSSolveModes(), whose eigenvalues are −1/ω. Options: -eps_…. */
FREESPACE_EXTERN PetscErrorCode NLSGetEPS(NLS nls, EPS *eps);

/* Mode `index`, counted from 0: δψ = u e^(−iωt) + (v e^(−iωt))*, with ∫|u|² − |v|² = 1. `frequency`
   is the real part of ω, and is negative if the mode lowers the energy. Modes with a complex ω come
   first, and have ∫|u|² + |v|² = 1; then the frequencies ascend. If ψ is a positive state times a
   phase, u and v refer to |ψ|, and are real unless the mode grows. Any output may be NULL;
   collective if u or v is not. */
FREESPACE_EXTERN PetscErrorCode NLSGetMode(NLS nls, PetscInt index, PetscReal *frequency, Vec u,
                                           Vec v);

/* Not collective. The imaginary part of ω for mode `index`: 0 for a stable mode, and otherwise the
   rate at which it grows. A mode that oscillates as it grows has a partner that decays, with the
   opposite rate. */
FREESPACE_EXTERN PetscErrorCode NLSGetModeGrowthRate(NLS nls, PetscInt index, PetscReal *rate);

/* Not collective. In a harmonic trap the modes that move the centre of mass have exactly known
   frequencies (Kohn's theorem), so their error shows that of the grid. Gives how many of them the
   last NLSSolveModes() has found, and their largest relative error. Either output may be NULL. */
FREESPACE_EXTERN PetscErrorCode NLSGetKohnError(NLS nls, PetscInt *found, PetscReal *error);

#endif
