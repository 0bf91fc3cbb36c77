/* A term of the Schrödinger equation. Its file holds an FsTermType, a line in registry.c names it,
   and the model does the rest. A term provides whichever of these it has:

     linear    an operator on ψ, such as −Δ/2m;
     local     an energy density that depends on the densities n_j = |ψ_j|² at the same node;
     nonlocal  a potential that is linear in the densities, and comes from all nodes;
     decay     a local loss of density, which acts in real time only. */
#ifndef FREESPACE_NLS_TERMS_TERM_H
#define FREESPACE_NLS_TERMS_TERM_H

#include "nls/field/field.h"

#include <freespacenls.h>

enum { FS_MAX_PAIRS = FS_MAX_COMPONENTS * (FS_MAX_COMPONENTS + 1) / 2, FS_MAX_TERMS = 16 };

/* The place of the pair of components (j, k) in an upper triangle stored by rows. */
static inline PetscInt FsPairIndex(PetscInt components, PetscInt j, PetscInt k)
{
  const PetscInt row = PetscMin(j, k);
  return row * components - row * (row - 1) / 2 + PetscMax(j, k) - row;
}

static inline PetscInt FsPairCount(PetscInt components)
{
  return components * (components + 1) / 2;
}

/* The eigenvalues of such a matrix, and its eigenvectors as rows. */
void FsPairEigenvectors(PetscInt components, const PetscReal pairs[], PetscReal eigenvalues[],
                        PetscReal eigenvectors[][FS_MAX_COMPONENTS]);

/* A run of nodes, short enough that all terms and their caller work on it in the first cache. */
enum { FS_BLOCK = 256 };

/* Terms add to the outputs. Those marked optional are wanted if their first pointer is not NULL. */
typedef struct {
  size_t first, count; /* the place of the first node in this rank's arrays; at most FS_BLOCK */
  const PetscReal *density[FS_MAX_COMPONENTS];

  /* Of `local`, for the energy density e. */
  PetscReal *potential[FS_MAX_COMPONENTS]; /* ∂e/∂n_j */
  PetscReal *stiffness[FS_MAX_PAIRS];      /* ∂²e/∂n_j∂n_k, by FsPairIndex(); optional */

  /* Of `decay`, for ∂n_j/∂t = −Γ_j n_j. */
  PetscReal *rate[FS_MAX_COMPONENTS];         /* Γ_j */
  const PetscReal *change[FS_MAX_COMPONENTS]; /* an input, δn_j; optional */
  PetscReal *rate_change[FS_MAX_COMPONENTS];  /* Σ_k ∂Γ_j/∂n_k δn_k, if there is a change */
} FsBlock;

/* What solvers may know of the equation. The terms fill it in, starting from a free particle. */
typedef struct {
  /* The linear terms are −Δ/(2 mass_j) − angular_velocity L_z. */
  PetscReal mass[FS_MAX_COMPONENTS], angular_velocity;
  PetscBool complex_states; /* H is not real, and so neither are ground states */

  /* The external potential is `offset`, a constant that the model leaves out of H and of every
     energy but the observables, plus `external`, which has a component for each and is ≥ 0. */
  FsField external;
  PetscReal offset, external_range; /* the largest value of `external` */
  PetscBool harmonic;               /* it is ½ m_j Σ ω²x² */
  PetscBool kohn;                   /* with one ω for all components */
  PetscReal frequency[3];           /* the least ω of any component */
  PetscBool absorbing;              /* a decay takes away what reaches the free faces */

  PetscBool invariant[3]; /* a translation along the axis leaves the equation as it is */
  PetscReal direction[3]; /* a unit vector along which the interaction may stretch a state */

  /* A matrix, by FsPairIndex(), that the interactions' second derivative by the densities exceeds
     at every density and wavenumber. `unbounded` says that none is known. */
  PetscReal least_stiffness[FS_MAX_PAIRS];
  PetscBool unbounded;
} FsTraits;

/* How many values a term's parameter has. One value, or one for each axis, serves all components.
 */
typedef enum { FS_ONE_VALUE, FS_PER_COMPONENT, FS_PER_PAIR, FS_PER_AXIS } FsParameterShape;
typedef enum { FS_ANY_SIGN, FS_NOT_NEGATIVE, FS_POSITIVE } FsParameterSign;

typedef struct {
  const char *option, *setter; /* as "-nls_contact" and "NLSSetContact" */
  const char *noun;            /* for help, views and errors, as "contact strength" */
  FsParameterShape shape;
  FsParameterSign sign;
  PetscReal initial;
} FsParameter;

typedef struct FsTerm FsTerm;

/* Any function may be NULL. `local` and `decay` run inside threads, and must not call PETSc; the
   others are collective. */
typedef struct {
  const char *name; /* of its energy among the observables */
  FsParameter parameter;

  /* Prepares the term after any change to the model, and adds to the traits. It may alter
     `active`. */
  PetscErrorCode (*setup)(FsTerm *term, FsTraits *traits);
  /* A number that rises whenever an object that the term follows has changed on this rank. */
  PetscErrorCode (*watch)(FsTerm *term, PetscObjectState *state);
  /* Describes the term. Without it, the parameter is printed unless it has its initial value. */
  PetscErrorCode (*view)(const FsTerm *term, PetscViewer viewer);
  /* Frees what `data` points to, but not `data` itself. */
  PetscErrorCode (*destroy)(FsTerm *term);

  /* out = A in, for a Hermitian A. They are different fields. */
  PetscErrorCode (*linear)(const FsTerm *term, FsField in, FsField out);
  /* Adds to the block's potential and stiffness, and returns the sum of e over its nodes. */
  PetscReal (*local)(const FsTerm *term, const FsBlock *block);
  /* The potential of these densities, which is symmetric in them. They are different fields. */
  PetscErrorCode (*nonlocal)(const FsTerm *term, FsField density, FsField potential);
  /* Adds to the block's rate and its change. */
  void (*decay)(const FsTerm *term, const FsBlock *block);

  /* −dE/ds, as ψ is stretched by s along the free axes. Without it, the model works out that of
     a local or nonlocal term, and takes a linear one's as 0. */
  PetscErrorCode (*virial)(const FsTerm *term, FsField psi, PetscReal energy, PetscReal *virial);
  PetscBool positional; /* `local` depends on the position, and is linear in the densities */
  size_t data_size;     /* the bytes of `data`, which start as zeros */
} FsTermType;

struct FsTerm {
  const FsTermType *type;
  FsSpace *space;
  PetscInt components;
  PetscBool active;              /* some value is not zero; the model skips the other terms */
  PetscReal value[FS_MAX_PAIRS]; /* the parameter in full: [j], [pair] or [j][axis] */
  PetscReal offset;              /* a constant that `local` leaves out of its potential */
  void *data;

  PetscInt given_count; /* the parameter as it was set */
  PetscReal given[FS_MAX_PAIRS];
  PetscBool changed; /* since the last set-up */
  PetscObjectState watched;
};

/* Every term of one NLS, active or not, in the order of the registry. */
typedef struct {
  PetscInt count;
  FsTerm term[FS_MAX_TERMS];
} FsTerms;

/* The registry, which ends with NULL. */
extern const FsTermType *const fs_term_types[];

/* Creates the terms, and attaches them to the NLS `owner` for FsTermFind(). */
PetscErrorCode FsTermsCreate(PetscObject owner, FsSpace *space, FsTerms *terms);
PetscErrorCode FsTermsDestroy(FsTerms *terms);

/* Fills in `value` and `active`. Refuses a list that does not suit the number of components. */
PetscErrorCode FsTermExpand(FsTerm *term);
PetscErrorCode FsTermSetFromOptions(FsTerm *term, FsOptionItems PetscOptionsObject);
PetscErrorCode FsTermViewParameter(const FsTerm *term, PetscViewer viewer);

/* Reads an option that is a list. `count` comes as the number of present values, for -help, and
   leaves as the number given, or 0. */
PetscErrorCode FsReadList(FsOptionItems PetscOptionsObject, const char option[], const char help[],
                          const char setter[], PetscReal values[FS_MAX_PAIRS + 1], PetscInt *count);
PetscErrorCode FsViewList(PetscViewer viewer, const char noun[], PetscInt count,
                          const PetscReal values[]);

/* For a term's public functions, which they check the arguments of. FsTermSet() and FsTermGet()
   take one value, or one for each axis: the getter's are those of the first component. The other
   two take the parameter in full. */
PetscErrorCode FsTermFind(NLS nls, const FsTermType *type, FsTerm **term);
PetscErrorCode FsTermSet(NLS nls, const FsTermType *type, const PetscReal values[]);
PetscErrorCode FsTermGet(NLS nls, const FsTermType *type, PetscReal values[]);
PetscErrorCode FsTermSetAll(NLS nls, const FsTermType *type, const PetscReal values[]);
PetscErrorCode FsTermGetAll(NLS nls, const FsTermType *type, PetscReal values[]);

/* Collective. The virial of a potential that stays in place: ∫ Σ_j potential_j Σ_a ∂_a(x_a n_j),
   over the free axes a. */
PetscErrorCode FsPotentialVirial(FsField potential, FsField psi, PetscReal *virial);

#endif
