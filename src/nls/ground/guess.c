/* The first guess. In a harmonic trap it is the best Gaussian. A caller's potential may have many
   wells, so there the Gaussian in the deepest one competes with exp(−V/T), which fills them all and
   has every symmetry of V. In a rotating frame the winner then gets its vortices. */
#include "nls/ground/guess.h"

void FsClearWalls(const FsModel *model, FsField psi)
{
  const PetscReal deep = FS_DEEP_WALL * FsModelWallHeight(model),
                  *external = model->traits.external.values;
  if (model->traits.external_range <= deep) return;
  for (size_t i = 0, size = FsFieldSize(psi); i < size; i++)
    if (external[i / (size_t)psi.parts] > deep) psi.values[i] = 0;
}

void FsSetProfile(const FsModel *model, FsField profile, FsField psi)
{
  if (psi.parts == 2) FsFieldZero(psi);
  for (PetscInt j = 0; j < psi.components; j++) {
    PetscReal *out = FsFieldAt(psi, j, 0);
    for (size_t i = 0; i < psi.space->nodes; i++) out[i * (size_t)psi.parts] = profile.values[i];
  }
  FsClearWalls(model, psi);
}

/* The origin, or the nearest point of the box, on axes with a trap; else the box's centre. */
static void FindTrapCenter(const FsModel *model, PetscReal center[3])
{
  const FsGrid *grid = &model->space->grid;
  for (PetscInt a = 0; a < 3; a++) {
    const PetscReal last = grid->origin[a] + (grid->size[a] - 1) * grid->spacing[a];
    center[a] =
        model->traits.invariant[a] ? grid->center[a] : PetscClipInterval(0, grid->origin[a], last);
  }
}

/* Of the nodes at which V is least, the nearest to the centre of the box; then the first. */
static PetscErrorCode FindLowestNode(FsField external, PetscReal position[3])
{
  PetscFunctionBegin;
  const FsSpace *space = external.space;
  enum { KEYS = 5 }; /* V, the distance squared, z, y and x, in the order of comparison */
  PetscReal best[KEYS] = {INFINITY, 0, 0, 0, 0};
  for (size_t i = 0; i < space->nodes; i++) {
    if (external.values[i] > best[0]) continue;
    PetscReal x[3];
    FsSpacePosition(space, i, x);
    PetscReal key[KEYS] = {external.values[i], 0, x[2], x[1], x[0]};
    for (int a = 0; a < 3; a++) key[1] += PetscSqr(x[a] - space->grid.center[a]);
    if (key[0] < best[0] || key[1] < best[1]) PetscCall(PetscArraycpy(best, key, KEYS));
  }
  PetscBool candidate = PETSC_TRUE;
  for (int n = 0; n < KEYS; n++) {
    const PetscReal own = candidate ? best[n] : INFINITY;
    PetscCallMPI(MPI_Allreduce(&own, &best[n], 1, MPIU_REAL, MPI_MIN, space->comm));
    if (own != best[n]) candidate = PETSC_FALSE;
  }
  for (int a = 0; a < 3; a++) position[a] = best[4 - a];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Average(const FsModel *model, FsField field, FsField *mean)
{
  PetscFunctionBegin;
  FsField parts[FS_MAX_COMPONENTS] = {FsFieldComponent(field, 0)};
  for (PetscInt j = 1; j < field.components; j++) parts[j] = FsFieldComponent(field, j);
  PetscCall(FsFieldsGet(parts[0], 1, mean));
  FsFieldsCombine(model->fraction[0], parts[0], field.components - 1, model->fraction + 1,
                  parts + 1, *mean);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The response to a point mass gives any kernel for one product. */
static PetscErrorCode SampleKernel(FsLandscape *landscape)
{
  PetscFunctionBegin;
  const FsModel *model = landscape->model;
  const FsGrid *grid = &model->space->grid;
  FsField fields[2];
  PetscInt node[3];
  PetscBool owned = PETSC_TRUE;
  for (PetscInt a = 0; a < 3; a++) {
    node[a] = grid->size[a] / 2;
    const PetscInt index = node[a] - grid->owned.start[a];
    if (index < 0 || index >= grid->owned.count[a]) owned = PETSC_FALSE;
    landscape->source[a] = FsSpaceCoordinate(model->space, a, index);
  }
  PetscCall(FsFieldsGet(model->traits.external, 2, fields));
  FsFieldZero(fields[0]);
  for (PetscInt j = 0; owned && j < model->components; j++)
    *FsFieldAt(fields[0], j, FsBoxOffset(&grid->owned, node)) =
        model->fraction[j] / FsGridCellVolume(grid);
  PetscCall(FsModelApplyNonlocal(model, fields[0], fields[1]));
  PetscCall(Average(model, fields[1], &landscape->kernel));
  PetscCall(FsFieldsRestore(2, fields));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateLandscape(const FsModel *model, FsLandscape *landscape)
{
  PetscFunctionBegin;
  *landscape = (FsLandscape){.model = model};
  for (PetscInt j = 0; j < model->components; j++)
    landscape->inverse_mass += model->fraction[j] / model->traits.mass[j];
  PetscCall(Average(model, model->traits.external, &landscape->external));
  if (model->traits.harmonic) FindTrapCenter(model, landscape->center);
  else PetscCall(FindLowestNode(landscape->external, landscape->center));
  /* A wall is as bad as any high potential, for a Gaussian that will be cut off there. */
  const PetscReal wall = FsModelWallHeight(model);
  PetscReal *external = landscape->external.values;
  for (size_t i = 0; FsModelHasWalls(model) && i < model->space->nodes; i++)
    external[i] = PetscMin(external[i], wall);
  if (model->long_range) PetscCall(SampleKernel(landscape));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Try(FsGround *ground, FsField profile)
{
  FsSetProfile(ground->owner->model, profile, ground->state.psi);
  return FsGroundEvaluate(ground);
}

static PetscErrorCode TryThermal(FsGround *ground, const FsLandscape *landscape,
                                 PetscReal temperature, FsField profile)
{
  for (size_t i = 0; i < profile.space->nodes; i++) {
    const PetscReal exponent = landscape->external.values[i] / temperature;
    profile.values[i] = exponent < 40 ? exp(-exponent) : 0;
  }
  return Try(ground, profile);
}

/* Keeps the Gaussian in `profile`, or replaces it. */
static PetscErrorCode CompareThermal(FsGround *ground, const FsLandscape *landscape,
                                     FsField profile, FsField other)
{
  PetscFunctionBegin;
  const FsState *state = &ground->state;
  const FsModel *model = landscape->model;
  PetscCall(Try(ground, profile));
  const PetscReal gaussian = state->energy;

  /* Cool down while that lowers the energy, and no further: a collapse may lie beyond. */
  PetscReal temperature = 8 * (state->linear_energy + state->external_energy), thermal = INFINITY;
  temperature = fmax(temperature, model->least_kinetic);
  for (int step = 0; step < 8; step++) {
    PetscCall(TryThermal(ground, landscape, temperature / 2, other));
    if (!(state->energy < thermal)) break;
    thermal = state->energy;
    temperature /= 2;
  }
  PetscCall(TryThermal(ground, landscape, temperature, other));

  FsHealth health;
  PetscBool collapsed;
  PetscCall(FsMeasureHealth(state->psi, &health));
  PetscCall(FsHasCollapsed(model, state->psi, &health, 0, &collapsed));
  if (!collapsed && isfinite(thermal) && (model->convex || thermal <= gaussian))
    FsFieldCopy(other, profile);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps the profile, or replaces it by a droplet along tilted dipoles. With no trap the droplet is
   always the better, since the other would spread over the box. */
static PetscErrorCode CompareTilted(FsGround *ground, const FsLandscape *landscape, FsField profile,
                                    FsField other)
{
  PetscFunctionBegin;
  const FsModel *model = landscape->model;
  const PetscReal *n = model->traits.direction;
  PetscBool found = PETSC_FALSE;
  if (model->space->grid.dim == 3 && model->attracts && (n[0] != 0) + (n[1] != 0) + (n[2] != 0) > 1)
    PetscCall(FsTiltedGaussian(landscape, other, &found));
  if (found && model->traits.external_range > 0) {
    PetscCall(Try(ground, profile));
    const PetscReal rival = ground->state.energy;
    PetscCall(Try(ground, other));
    found = (PetscBool)(ground->state.energy < rival);
  }
  if (found) FsFieldCopy(other, profile);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsGuess(FsGround *ground)
{
  PetscFunctionBegin;
  const FsModel *model = ground->owner->model;
  FsLandscape landscape;
  FsField profiles[2];
  PetscCall(PetscLogEventBegin(fs_nls_log.guess, ground->owner->object, 0, 0, 0));
  PetscCall(CreateLandscape(model, &landscape));
  PetscCall(FsFieldsGet(landscape.external, 2, profiles));
  PetscCall(FsBestGaussian(&landscape, profiles[0]));
  if (!model->traits.harmonic)
    PetscCall(CompareThermal(ground, &landscape, profiles[0], profiles[1]));
  PetscCall(CompareTilted(ground, &landscape, profiles[0], profiles[1]));
  FsSetProfile(model, profiles[0], ground->state.psi);
  PetscCall(FsFieldsRestore(2, profiles));
  PetscCall(FsFieldsRestore(2, (FsField[]){landscape.external, landscape.kernel}));
  if (model->traits.complex_states) {
    FsCloud cloud;
    PetscCall(FsMeasureCloud(ground->state.psi, &cloud));
    PetscCall(FsAddVortices(model, &cloud, FsLikelyVortices(model, &cloud), 0, ground->state.psi));
  }
  PetscCall(PetscLogEventEnd(fs_nls_log.guess, ground->owner->object, 0, 0, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}
