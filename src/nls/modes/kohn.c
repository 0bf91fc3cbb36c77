/* Kohn's theorem: in a harmonic trap the centre of mass moves as one particle, whatever the
   interaction. The error of its frequencies is thus that of the grid and the box. */
#include "nls/modes/modes.h"

/* A mode with this share of the dipole's sum rule is one of Kohn's. */
static const PetscReal LEAST_STRENGTH = 0.25;

/* The frequencies of a particle in the rotating trap. */
static void FindExact(const FsTraits *traits, PetscReal exact[3])
{
  const PetscReal x = PetscSqr(traits->frequency[0]), y = PetscSqr(traits->frequency[1]);
  const PetscReal turn = PetscSqr(traits->angular_velocity);
  const PetscReal upper = 0.5 * (x + y) + turn + sqrt(0.25 * PetscSqr(x - y) + 2 * turn * (x + y));
  exact[0] = sqrt(upper);
  exact[1] = sqrt(fabs((x - turn) * (y - turn)) / upper);
  exact[2] = traits->frequency[2];
}

/* 2ω |∫ Σ m_j x δn_j|² / Σ m_j f_j for one axis, where δn = ψ*u + ψv. */
static PetscErrorCode MeasureStrength(const FsState *state, const FsMode *mode, PetscInt axis,
                                      PetscReal *strength)
{
  PetscFunctionBegin;
  const FsTraits *traits = &state->model->traits;
  PetscReal parts[2][FS_MAX_COMPONENTS], dipole[2] = {0, 0}, mass = 0;
  FsField moment;
  PetscCall(FsFieldsGet(state->psi, 1, &moment));
  FsFieldTimesCoordinate(axis, 0, state->psi, moment);
  PetscCall(FsFieldDots(moment, mode->f, parts[0]));
  FsFieldTimesComplex(0, 1, moment, moment);
  PetscCall(FsFieldDots(moment, mode->g, parts[1]));
  PetscCall(FsFieldsRestore(1, &moment));
  for (PetscInt j = 0; j < state->psi.components; j++) {
    for (int p = 0; p < 2; p++) dipole[p] += traits->mass[j] * parts[p][j];
    mass += traits->mass[j] * state->mass[j];
  }
  *strength = 2 * traits->frequency[axis] * (PetscSqr(dipole[0]) + PetscSqr(dipole[1])) / mass;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsCheckKohn(FsModes *modes, PetscReal allowed)
{
  PetscFunctionBegin;
  const FsState *state = &modes->pencil.problem.whole;
  const FsModel *model = state->model;
  PetscReal exact[3], worst[2] = {0, 0};
  PetscInt worst_axis = 0;
  FindExact(&model->traits, exact);
  for (PetscInt i = 0; model->traits.kohn && i < modes->count; i++) {
    const FsMode *mode = &modes->mode[i];
    PetscReal strength[3] = {0, 0, 0}, nearest = INFINITY;
    PetscInt axis = 0;
    for (PetscInt a = 0; mode->growth == 0 && a < PetscMin(model->space->grid.dim, 3); a++) {
      if (!model->space->periodic[a]) PetscCall(MeasureStrength(state, mode, a, &strength[a]));
      if (strength[a] > strength[axis]) axis = a;
    }
    if (strength[0] + strength[1] + strength[2] < LEAST_STRENGTH) continue;
    const PetscReal omega = fabs(mode->frequency);
    for (int k = 0; k < 2; k++)
      if (fabs(exact[k] - omega) < fabs(nearest - omega)) nearest = exact[k];
    if (axis == 2 || model->traits.angular_velocity == 0) nearest = model->traits.frequency[axis];
    if (!(nearest > 0 && isfinite(nearest))) continue;
    modes->kohn_found++;
    if (fabs(omega / nearest - 1) < modes->kohn_error) continue;
    modes->kohn_error = fabs(omega / nearest - 1);
    worst[0] = omega;
    worst[1] = nearest;
    worst_axis = axis;
  }
  static const char *const axes[] = {"x", "y", "z"};
  const char *name =
      worst_axis < 2 && model->traits.angular_velocity != 0 ? "x and y" : axes[worst_axis];
  if (modes->kohn_error > allowed)
    PetscCall(FsWarn(modes->owner->comm, &modes->owner->warnings, "kohn",
                     "Kohn's mode along %s has the frequency %.7g and not %.7g, so the other modes "
                     "may be off by %.0e too; refine the grid or enlarge the box in %s",
                     name, worst[0], worst[1], modes->kohn_error, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}
