/* The energies, moments and residuals of any wave function.

   The virial residual is −dE/ds at s = 1 under the dilation s^(−d/2) ψ(x/s), which changes the
   density by −D, where D = dρ + x·∇ρ:

     2E_kinetic + ∫(V + λ U∗ρ) D + d E_contact + 1.5 d E_lhy.

   That needs no scaling law for V or U. */
#include "nls/nlsimpl.h"

/* The real part of ψ and, if there is one, the imaginary part. */
typedef struct {
  PetscInt parts;
  PetscReal *part[2], *kinetic[2], *modulus, *field;
} Wave;

static PetscErrorCode CreateWave(NLS nls, Vec psi, Wave *wave)
{
  PetscFunctionBegin;
  PetscReal *density = nls->work[0];
  PetscCall(FsNLSCountParts(nls, psi, "wave function", &wave->parts));
  PetscCall(FsNLSAllocate(nls, wave->parts, wave->part));
  PetscCall(FsNLSAllocate(nls, wave->parts, wave->kinetic));
  PetscCall(FsNLSAllocate(nls, 1, &wave->modulus));
  PetscCall(FsNLSAllocate(nls, 1, &wave->field));
  PetscCall(PetscArrayzero(density, nls->nodes));
  for (PetscInt p = 0; p < wave->parts; p++) {
    PetscCall(FsNLSReadPart(nls, psi, p, wave->part[p]));
    PetscCall(FsNLSKinetic(nls, FS_FIELD_REAL, wave->part[p], wave->kinetic[p]));
    for (size_t i = 0; i < nls->nodes; i++) density[i] += PetscSqr(wave->part[p][i]);
  }
  for (size_t i = 0; i < nls->nodes; i++) wave->modulus[i] = sqrt(density[i]);
  PetscCall(FsNLSConvolve(nls, density, wave->field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyWave(Wave *wave)
{
  PetscFunctionBegin;
  PetscCall(FsNLSFree(wave->parts, wave->part));
  PetscCall(FsNLSFree(wave->parts, wave->kinetic));
  PetscCall(FsFree(&wave->modulus));
  PetscCall(FsFree(&wave->field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeEnergies(NLS nls, const Wave *wave, NLSObservables *out)
{
  PetscFunctionBegin;
  FsNLSIntegrals sums = {0};
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal density = PetscSqr(wave->modulus[i]);
    sums.mass += density;
    for (PetscInt p = 0; p < wave->parts; p++)
      sums.kinetic += wave->part[p][i] * wave->kinetic[p][i];
    sums.trap += nls->external[i] * density;
    sums.quartic += density * density;
    sums.quintic += density * density * wave->modulus[i];
    sums.field += wave->field[i] * density;
  }
  PetscCall(FsNLSIntegrate(nls, sizeof(sums) / sizeof(PetscReal), (PetscReal *)&sums));
  *out = (NLSObservables){.mass = sums.mass,
                          .kinetic = sums.kinetic,
                          .trap = sums.trap,
                          .contact = 0.5 * nls->contact * sums.quartic,
                          .nonlocal = 0.5 * nls->nonlocal * sums.field,
                          .lhy = 0.4 * nls->lhy * sums.quintic};
  out->energy = out->kinetic + out->trap + out->contact + out->nonlocal + out->lhy;
  out->mu = (out->energy + out->contact + out->nonlocal + 1.5 * out->lhy) / out->mass;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeResidual(NLS nls, const Wave *wave, NLSObservables *out)
{
  PetscFunctionBegin;
  const FsNLSTerms terms = FsNLSGetTerms(nls);
  PetscReal square = 0;
  for (size_t i = 0; i < nls->nodes; i++) {
    const PetscReal excess = FsNLSMeanField(terms, i, wave->modulus[i], wave->field[i]) - out->mu;
    for (PetscInt p = 0; p < wave->parts; p++)
      square += PetscSqr(wave->kinetic[p][i] + excess * wave->part[p][i]);
  }
  PetscCall(FsNLSIntegrate(nls, 1, &square));
  out->residual = sqrt(square);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ComputeMoments(NLS nls, const Wave *wave, NLSObservables *out)
{
  PetscFunctionBegin;
  PetscReal *moment = nls->work[0];
  for (PetscInt a = 0; a < nls->grid.dim; a++) {
    FsNLSTimesCoordinate(nls, a, 0, wave->modulus, moment);
    PetscCall(FsNLSDot(nls, moment, wave->modulus, &out->center[a]));
    out->center[a] /= out->mass;
    FsNLSTimesCoordinate(nls, a, out->center[a], wave->modulus, moment);
    PetscCall(FsNLSDot(nls, moment, moment, &out->rms[a]));
    out->rms[a] = sqrt(out->rms[a] / out->mass);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The harmonic trap scales as s², so only a caller's potential needs D. */
static PetscErrorCode ComputeVirial(NLS nls, const Wave *wave, NLSObservables *out)
{
  PetscFunctionBegin;
  const PetscInt dim = nls->grid.dim;
  const PetscReal given = nls->potential ? 1 : 0;
  PetscReal *slope = nls->work[0], *weighted = nls->work[1];
  out->virial = 2 * out->kinetic + (nls->potential ? dim : -2) * out->trap +
                dim * (out->contact + 2 * out->nonlocal + 1.5 * out->lhy);
  if (!nls->potential && nls->nonlocal == 0) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt p = 0; p < wave->parts; p++) {
    FsNLSCombine(nls, given, nls->external, nls->nonlocal, wave->field, weighted);
    FsNLSPointwise(nls, weighted, wave->part[p], weighted);
    for (PetscInt a = 0; a < dim; a++) {
      PetscReal term;
      PetscCall(FsNLSDerivative(nls, a, wave->part[p], slope));
      FsNLSTimesCoordinate(nls, a, 0, slope, slope);
      PetscCall(FsNLSDot(nls, weighted, slope, &term));
      out->virial += 2 * term;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NLSComputeObservables(NLS nls, Vec psi, NLSObservables *observables)
{
  PetscFunctionBegin;
  Wave wave;
  PetscCall(NLSSetUp(nls));
  PetscCall(CreateWave(nls, psi, &wave));
  PetscCall(ComputeEnergies(nls, &wave, observables));
  PetscCall(ComputeResidual(nls, &wave, observables));
  PetscCall(ComputeMoments(nls, &wave, observables));
  PetscCall(ComputeVirial(nls, &wave, observables));
  PetscCall(DestroyWave(&wave));
  PetscFunctionReturn(PETSC_SUCCESS);
}
