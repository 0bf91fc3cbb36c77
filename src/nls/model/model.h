/* The equation, as the sum of its terms. Solvers see this, and never a term:

     i ∂ψ_j/∂t = [A + W_j + offset − ½iΓ_j] ψ_j.

   A is the sum of the linear terms. The mean field W is the potential of the local terms, the
   external one among them, and of the nonlocal ones. Γ is the rate of decay. A function that
   returns an error code is collective, and all but the first few need FsModelUpdate() first. */
#ifndef FREESPACE_NLS_MODEL_MODEL_H
#define FREESPACE_NLS_MODEL_MODEL_H

#include "nls/terms/term.h"

typedef struct {
  FsSpace *space;
  FsTerms terms;
  PetscInt components;
  PetscInt fractions_given;              /* their number, or 0 for equal ones */
  PetscReal fraction[FS_MAX_COMPONENTS]; /* ∫|ψ_j|² of a ground state */
  PetscInt seed;

  /* Set by FsModelUpdate(). */
  PetscObjectState revision; /* rises with any change to the equation, the operator or the space */
  PetscObjectState space_revision;
  PetscBool changed;
  FsTraits traits;
  PetscBool long_range, decays; /* some active term is nonlocal; has a decay */
  PetscBool convex;             /* the energy is convex in the densities of a real state */
  PetscBool attracts;           /* the interaction may attract at some wavenumber */
  PetscReal least_kinetic;      /* the kinetic energy of the longest wave in the box */
  PetscReal most_kinetic;       /* and that of the shortest on the grid */
} FsModel;

PetscErrorCode FsModelCreate(PetscObject owner, FsSpace *space, FsModel *model);
PetscErrorCode FsModelDestroy(FsModel *model);
PetscErrorCode FsModelSetComponents(FsModel *model, PetscInt components);
PetscErrorCode FsModelSetFractions(FsModel *model, const PetscReal fractions[]);
PetscErrorCode FsModelGetFractions(const FsModel *model, PetscReal fractions[]);
PetscErrorCode FsModelSetFromOptions(FsModel *model, FsOptionItems PetscOptionsObject);
PetscErrorCode FsModelView(FsModel *model, PetscViewer viewer);

/* Follows every change to the parameters, the potential, the operator and the coordinates. It is
   cheap if there is none. */
PetscErrorCode FsModelUpdate(FsModel *model);

/* The parts of a ground state: 1 if it is real, and 2 if not. */
static inline PetscInt FsModelParts(const FsModel *model)
{
  return model->traits.complex_states ? 2 : 1;
}

/* Whether a stationary state without nodes must be the ground state. */
static inline PetscBool FsModelHasOneMinimum(const FsModel *model)
{
  return (PetscBool)(model->convex && !model->traits.complex_states);
}

/* An external potential above this is a wall: it dwarfs the kinetic energy of any wave. */
static inline PetscReal FsModelWallHeight(const FsModel *model)
{
  return 30 * model->most_kinetic;
}

static inline PetscBool FsModelHasWalls(const FsModel *model)
{
  return (PetscBool)(model->traits.external_range > FsModelWallHeight(model));
}

/* out = A in. They are different fields, of at least FsModelParts() parts. */
PetscErrorCode FsModelApplyLinear(const FsModel *model, FsField in, FsField out);

/* The nonlocal terms' potential of any real densities, or zero if there are none. They are
   different fields. It takes one operator product for each independent source. */
PetscErrorCode FsModelApplyNonlocal(const FsModel *model, FsField density, FsField potential);

/* Set a block's potential and stiffness, or its rate and the rate's change, to the sum over the
   terms. The first returns the sum of the energy density. Both may run inside threads. */
PetscReal FsModelLocal(const FsModel *model, const FsBlock *block);
void FsModelDecay(const FsModel *model, const FsBlock *block);

/* The sum of the energy density over nodes with these densities, for the local terms that do not
   depend on the position. The block needs room for its potential. */
PetscReal FsModelInteractionEnergy(const FsModel *model, const FsBlock *block);

/* The nonlocal terms' potential of any ψ, and its whole mean field W, as real fields. */
PetscErrorCode FsModelNonlocalField(const FsModel *model, FsField psi, FsField potential);
PetscErrorCode FsModelMeanField(const FsModel *model, FsField psi, FsField potential);

/* Room for a value of each component on a block. */
typedef PetscReal FsBlockValues[FS_MAX_COMPONENTS][FS_BLOCK];

/* Begins the block at the node `first`, with no outputs, and with the densities of ψ, which it
   puts in `density`. A loop over blocks reads

     FS_THREAD_LOOP(space, )
     for (size_t first = 0; first < space->nodes; first += FS_BLOCK) {
       FsBlockValues density, potential;
       FsBlock block;
       FsBlockBegin(psi, first, density, &block);
       for (PetscInt j = 0; j < psi.components; j++) block.potential[j] = potential[j];
       FsModelLocal(model, &block);
       …
     } */
void FsBlockBegin(FsField psi, size_t first, FsBlockValues density, FsBlock *block);

#endif
