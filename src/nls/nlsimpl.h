/* The inside of the NLS object.

   The numerics work on plain arrays over the owned nodes. A ground state is real, so these hold one
   real a node in every build of PETSc; a wave function holds two. Inner products are integrals. */
#ifndef FREESPACE_NLS_NLSIMPL_H
#define FREESPACE_NLS_NLSIMPL_H

#include "base/memory.h"
#include "base/simd.h"
#include "base/warnings.h"
#include "transform/convolve/resolution.h"

#include <freespacenls.h>
#include <petsc/private/petscimpl.h>

/* The reals in a PetscScalar. */
enum { FS_SCALAR_REALS = sizeof(PetscScalar) / sizeof(PetscReal) };

/* A limit for an inner solver that the NLS's own test makes needless. */
enum { FS_NLS_MANY = 1000000000 };

/* The step of a TS for which nobody has chosen one. */
#define FS_NLS_UNSET_STEP 0x1p-1000

/* These open a threaded and vectorised loop over the nodes, with further OpenMP clauses, and a loop
   that is only vectorised. */
#if defined(_OPENMP)
  #define FS_NODE_PRAGMA(...) _Pragma(#__VA_ARGS__)
  #define FS_NODE_LOOP(nls, ...) FS_NODE_PRAGMA(omp parallel for simd num_threads((int)(nls)->tuning.threads) __VA_ARGS__)
  #define FS_LINE_LOOP _Pragma("omp simd")
#else
  #define FS_NODE_LOOP(nls, ...) (void)(nls);
  #define FS_LINE_LOOP
#endif

typedef struct {
  PetscReal mass, kinetic, trap, quartic, quintic, field; /* ∫ψ², ψTψ, Vψ², ψ⁴, |ψ|⁵, ψ² U∗ψ² */
  PetscReal kinetic_squared, trap_squared; /* ‖Tψ‖², ‖Vψ‖²; T is −½Δ */
} FsNLSIntegrals;

/* The iterate of the ground-state solvers: a real ψ of unit norm, and what follows from it. */
typedef struct {
  PetscReal *psi;
  PetscReal *kinetic;         /* −½Δψ */
  PetscReal *field;           /* U∗ψ²; zero while λ is */
  PetscReal *residual;        /* Hψ − μψ */
  PetscReal energy, mu, norm; /* `norm` is the residual's */
  FsNLSIntegrals integrals;
  PetscReal magnitude; /* the sum of the energy's parts without their signs */
  PetscReal alpha;     /* a typical energy of its features, for the preconditioner */
  PetscBool fresh;     /* the arrays come from ψ directly, and not from recurrences */
  PetscReal drift;     /* how far those recurrences may have moved the residual */
} FsNLSState;

/* weight · shift (shift − ½Δ)⁻¹ · weight */
typedef struct {
  PetscReal *weight;
  PetscReal shift;
} FsNLSPreconditioner;

/* Orthonormal fields: ψ, and one for each translation or rotation that costs no energy. */
typedef struct {
  PetscInt count;
  PetscReal *field[7];
} FsNLSConstraints;

/* A ground-state solver improves nls->state, and calls FsNLSFinishIteration() after each update,
   until that sets a reason. */
typedef struct {
  const char *name;
  PetscErrorCode (*solve)(NLS nls);
} FsNLSSolver;

/* What the types ts, snes and eps share: the gradient of the energy on PETSc vectors. */
typedef struct {
  Vec iterate;
  PetscReal length; /* of the vector that the state was loaded from */
  FsNLSPreconditioner preconditioner;
  PetscReal *tangent;          /* scratch */
  PetscReal *accepted, energy; /* the last good state */
  PetscReal shift;             /* one over the length of an implicit step; 0 for Newton's */
} FsNLSGradient;

typedef struct FsNLSDynamics FsNLSDynamics;
typedef struct FsNLSModes FsNLSModes;

/* The object's state counts the changes to the equation. */
struct _p_NLS {
  PETSCHEADER(int);
  DM da, wave_da;
  Mat convolution;

  PetscReal trap[3], contact, nonlocal, lhy;
  Vec potential;

  const FsNLSSolver *solver;
  PetscReal tol;
  PetscInt max_it;
  PetscBool guess_nonzero, from_options;
  NLSMonitorFn *monitor;
  void *monitor_context;
  PetscViewer monitor_viewer, reason_viewer;

  NLSConvergedReason reason;
  PetscInt iterations;
  PetscInt last_progress; /* the last iteration to lower one of the next two */
  PetscReal least_norm, least_energy;
  PetscBool creeping; /* the solver was stopped, for the state to be moved by `offset` */
  PetscReal offset[3];
  FsWarnings warnings;

  FsGrid grid;
  size_t nodes; /* owned */
  FsTuning tuning;
  FsFourier *fourier[2]; /* by FsFieldKind */
  Vec source, result;    /* the operator's arguments */
  PetscReal *external;   /* V */
  PetscBool external_valid;
  PetscObjectState potential_state, convolution_state;
  PetscReal *work[3]; /* scratch; no call keeps them across another that uses them */
  PetscReal *parts;   /* complex builds: a shell's input and output, one part at a time */
  FsNLSState state;

  FsNLSGradient gradient;
  TS flow;
  SNES newton;
  EPS inverse;
  FsNLSDynamics *dynamics;
  FsNLSModes *modes;
};

typedef struct {
  PetscLogEvent solve, evolve, modes, kinetic, guess, stability;
} FsNLSEvents;
extern FsNLSEvents fs_nls_events;

static inline MPI_Comm FsNLSComm(NLS nls)
{
  return PetscObjectComm((PetscObject)nls);
}

/* The position of the owned node `index` of an axis. */
static inline PetscReal FsNLSCoordinate(const FsGrid *grid, PetscInt axis, PetscInt index)
{
  return grid->origin[axis] + (grid->owned.start[axis] + index) * grid->spacing[axis];
}

/* The pointwise terms of H, copied out of the object so that loops keep them in registers. */
typedef struct {
  PetscReal contact, nonlocal, lhy;
  const PetscReal *external;
} FsNLSTerms;

static inline FsNLSTerms FsNLSGetTerms(NLS nls)
{
  return (FsNLSTerms){nls->contact, nls->nonlocal, nls->lhy, nls->external};
}

/* V + β|ψ|² + λ U∗|ψ|² + γ|ψ|³ at node i. */
static inline PetscReal FsNLSMeanField(FsNLSTerms terms, size_t i, PetscReal modulus,
                                       PetscReal field)
{
  return terms.external[i] + terms.nonlocal * field +
         modulus * modulus * (terms.contact + terms.lhy * modulus);
}

/* The derivative of β|ψ|² + γ|ψ|³ by |ψ|². */
static inline PetscReal FsNLSStiffness(FsNLSTerms terms, PetscReal modulus)
{
  return terms.contact + 1.5 * terms.lhy * modulus;
}

/* The preconditioner's weight where H − μ adds `excess` to the kinetic term, and the Hessian adds
   `stiffness` more. */
static inline PetscReal FsNLSWeight(PetscReal shift, PetscReal excess, PetscReal stiffness)
{
  return 1 / sqrt(shift + 0.5 * (excess + fabs(excess) + stiffness + fabs(stiffness)));
}

/* k²/2 without the line's own axis. */
static inline PetscReal FsNLSAcross(const FsLine *line)
{
  return 0.5 * (line->k[0] * line->k[0] + line->k[1] * line->k[1]);
}

/* z ← z (re + i im) */
static inline void FsNLSMultiply(PetscReal z[2], PetscReal re, PetscReal im)
{
  const PetscReal first = z[0] * re - z[1] * im;
  z[1] = z[0] * im + z[1] * re;
  z[0] = first;
}

/* nls.c */
PetscErrorCode FsNLSRequireDM(NLS nls);
PetscErrorCode FsNLSAdopt(NLS nls, PetscObject inner, const char suffix[]);
PetscErrorCode FsNLSTakeOptions(NLS nls, PetscObject inner, PetscBool *due);

/* options.c */
PetscErrorCode FsNLSReport(NLS nls, const char task[], const char unit[], PetscInt count);

/* model.c */
PetscErrorCode FsNLSUpdateModel(NLS nls);
PetscErrorCode FsNLSIsConvex(NLS nls, PetscBool *convex);

/* fields.c */
PetscErrorCode FsNLSAllocate(NLS nls, PetscInt count, PetscReal *fields[]);
PetscErrorCode FsNLSFree(PetscInt count, PetscReal *fields[]);
PetscErrorCode FsNLSIntegrate(NLS nls, PetscInt count, PetscReal sums[]);
PetscErrorCode FsNLSDot(NLS nls, const PetscReal a[], const PetscReal b[], PetscReal *dot);
void FsNLSCombine(NLS nls, PetscReal a, const PetscReal x[], PetscReal b, const PetscReal y[],
                  PetscReal out[]);
void FsNLSPointwise(NLS nls, const PetscReal a[], const PetscReal b[], PetscReal out[]);
void FsNLSTimesCoordinate(NLS nls, PetscInt axis, PetscReal origin, const PetscReal in[],
                          PetscReal out[]);
PetscErrorCode FsNLSProject(NLS nls, PetscInt count, PetscReal *const basis[], PetscReal field[]);
void FsNLSNoise(NLS nls, PetscInt seed, PetscReal out[]);
PetscErrorCode FsNLSConvolve(NLS nls, const PetscReal density[], PetscReal field[]);

/* vectors.c */
typedef PetscErrorCode FsNLSMapFn(NLS nls, const PetscReal in[], PetscReal out[]);
PetscErrorCode FsNLSCountParts(NLS nls, Vec psi, const char name[], PetscInt *parts);
PetscErrorCode FsNLSReadPart(NLS nls, Vec vector, PetscInt part, PetscReal out[]);
PetscErrorCode FsNLSReadModulus(NLS nls, Vec psi, PetscReal out[]);
PetscErrorCode FsNLSWrite(NLS nls, const PetscReal in[], Vec vector);
PetscErrorCode FsNLSCheckWaveFunction(NLS nls, Vec psi);
PetscErrorCode FsNLSApplyToArrays(NLS nls, FsNLSMapFn *apply, Vec x, Vec y);
PetscErrorCode FsNLSShellMult(Mat shell, FsNLSMapFn *apply, Vec x, Vec y);
PetscErrorCode FsNLSShellApply(PC shell, FsNLSMapFn *apply, Vec x, Vec y);
PetscErrorCode FsNLSCreateShell(NLS nls, PetscInt blocks, PetscErrorCode (*mult)(Mat, Vec, Vec),
                                Mat *shell);
PetscErrorCode FsNLSSetShellPC(NLS nls, KSP ksp, PetscErrorCode (*apply)(PC, Vec, Vec));
PetscErrorCode FsNLSReassemble(Mat jacobian, Mat shell);

/* spectral.c */
PetscErrorCode FsNLSGetFourier(NLS nls, FsFieldKind kind, FsFourier **fourier);
PetscErrorCode FsNLSTransform(NLS nls, FsFieldKind kind, FsMultiplierFn *multiply, void *context,
                              const PetscReal in[], PetscReal out[]);
PetscErrorCode FsNLSKinetic(NLS nls, FsFieldKind kind, const PetscReal in[], PetscReal out[]);
PetscErrorCode FsNLSResolvent(NLS nls, PetscReal shift, const PetscReal in[], PetscReal out[]);
PetscErrorCode FsNLSDerivative(NLS nls, PetscInt axis, const PetscReal in[], PetscReal out[]);

/* resolution.c */
PetscErrorCode FsNLSMeasure(NLS nls, FsFieldKind kind, const PetscReal psi[], FsResolution *found);
PetscErrorCode FsNLSHasCollapsed(NLS nls, const FsResolution *found, PetscBool *collapsed);
PetscErrorCode FsNLSHasSpike(NLS nls, const PetscReal psi[], const FsResolution *found,
                             PetscBool *spike);
PetscErrorCode FsNLSWarnResolution(NLS nls, const FsResolution *found);

/* state.c */
PetscErrorCode FsNLSEvaluate(NLS nls);
PetscErrorCode FsNLSSummarize(NLS nls, FsNLSIntegrals sums);

/* search.c */
PetscErrorCode FsNLSDescend(NLS nls, const PetscReal p[], PetscReal shortest);

/* hessian.c */
typedef enum { FS_NLS_PHASE, FS_NLS_AMPLITUDE } FsNLSSector;
typedef struct {
  FsNLSSector sector;
  const FsNLSConstraints *constraints;
  PetscReal shift, reduction;
} FsNLSSystem;
PetscReal FsNLSFlatCurvature(NLS nls);
PetscErrorCode FsNLSSolveHessian(NLS nls, const FsNLSSystem *system, PetscReal r[], PetscReal x[],
                                 PetscBool *indefinite);
PetscErrorCode FsNLSHessian(NLS nls, FsNLSSector sector, const PetscReal in[], PetscReal out[]);
void FsNLSSetPreconditioner(NLS nls, FsNLSSector sector, PetscReal shift, FsNLSPreconditioner *pc);
PetscErrorCode FsNLSPrecondition(NLS nls, const FsNLSPreconditioner *pc, const PetscReal in[],
                                 PetscReal out[]);

/* symmetry.c */
PetscErrorCode FsNLSCreateConstraints(NLS nls, FsNLSConstraints *constraints);
PetscErrorCode FsNLSConstrainRotations(NLS nls, FsNLSConstraints *constraints);
PetscErrorCode FsNLSFindOffset(NLS nls, PetscReal offset[3], PetscBool *any);
PetscErrorCode FsNLSTranslate(NLS nls, const PetscReal offset[3]);

/* guess.c, gaussian.c, tilted.c, stability.c, solve.c */
PetscErrorCode FsNLSGuess(NLS nls);
PetscErrorCode FsNLSBestGaussian(NLS nls, const PetscReal center[3]);
PetscErrorCode FsNLSTiltedGaussian(NLS nls, const PetscReal center[3], PetscBool *found);
PetscErrorCode FsNLSLeaveSaddle(NLS nls, PetscBool *left);
PetscErrorCode FsNLSFinishIteration(NLS nls);

/* gradient.c */
PetscErrorCode FsNLSGradientSetUp(NLS nls);
PetscErrorCode FsNLSGradientDestroy(NLS nls);
PetscErrorCode FsNLSLoad(NLS nls, Vec x);
PetscErrorCode FsNLSComputeGradient(NLS nls, Vec x, Vec gradient);
PetscErrorCode FsNLSCreateJacobian(NLS nls, Mat *jacobian);
PetscErrorCode FsNLSUpdateJacobian(NLS nls, Vec x, Mat jacobian, Mat shell);
PetscErrorCode FsNLSConfigureNewton(NLS nls, SNES snes);
PetscErrorCode FsNLSAccept(NLS nls);
PetscErrorCode FsNLSRestore(NLS nls);
PetscReal FsNLSFirstShift(NLS nls);
PetscReal FsNLSNextShift(NLS nls, PetscReal shift);
PetscErrorCode FsNLSJudgeStep(NLS nls, Vec x, PetscBool *good);

/* The ground-state solvers: pcg.c, flow.c, newton.c and inverse.c. */
PetscErrorCode FsNLSSolve_PCG(NLS nls);
PetscErrorCode FsNLSSolve_TS(NLS nls);
PetscErrorCode FsNLSSolve_SNES(NLS nls);
PetscErrorCode FsNLSSolve_EPS(NLS nls);

/* evolve.c, splitstep.c, modes.c */
PetscErrorCode FsNLSDynamicsDestroy(NLS nls);
PetscErrorCode FsTSCreate_SplitStep(TS ts);
PetscErrorCode FsNLSModesDestroy(NLS nls);

#endif
