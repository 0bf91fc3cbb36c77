#include "kernel/asymptote.h"

#include <float.h>

enum { OCTAVES = 120, PROBES = 8 };

FsTail FsFindExtent(FsSampleFn *profile, void *context, PetscInt axes, PetscReal finest,
                    PetscReal *extent, char reason[FS_REASON_LENGTH])
{
  const int inside = (int)ceil(log2(*extent / finest));
  PetscReal largest = 0, size = 0, earlier = 0; /* of an octave's share of the integral */
  for (int octave = -inside; octave <= OCTAVES && !*reason; octave++) {
    size = 0;
    for (int probe = 0; probe < PROBES; probe++) {
      const PetscReal ratio = exp2(octave + (PetscReal)probe / PROBES);
      PetscReal value = 0, noise = 0;
      if (!profile(context, ratio * *extent, &value, &noise, reason)) break;
      size = PetscMax(size, fabs(value) * PetscPowRealInt(ratio, axes));
    }
    largest = PetscMax(largest, size);
    if (octave == OCTAVES - 10) earlier = size;
    if (octave >= 0 && size <= (octave < OCTAVES ? 1e-17 : 1e-14) * largest) {
      *extent = ldexp(*extent, octave);
      return FS_TAIL_CONVERGES;
    }
  }
  return size < 0.99 * earlier ? FS_TAIL_TOO_SLOW : FS_TAIL_DIVERGES;
}

/* A run of estimates of the limit, with no jump among them. */
typedef struct {
  PetscReal limit, change; /* the best estimate, and its relative distance from the one before */
  int approaches;          /* improvements by degrees, as opposed to a sudden standstill */
  int frozen;              /* the estimates have started to drift apart again */
} Plateau;

static void Extend(Plateau *plateau, PetscReal estimate, PetscReal change)
{
  const PetscReal best = plateau->change;
  if (best > 1e-14 && best < 1e-6 && change > 100 * best) plateau->frozen = 1;
  if (plateau->frozen || !isfinite(change) || change > PetscMax(best, 1e-15)) return;
  plateau->approaches += change > 1e-14 && change < 1e-2;
  plateau->limit = estimate;
  plateau->change = change;
}

/* Aitken's extrapolation, as k is halved. The symbol can leave a plateau for two reasons. A longer
   range of the kernel comes into view, and the next plateau is approached by degrees. Or a formula
   such as (1 − exp(−k²))/k² turns to noise, and then drops to a false constant all at once. */
PetscReal FsFindLimit(FsSampleFn *symbol, void *context, PetscReal start, PetscReal *error,
                      char reason[FS_REASON_LENGTH])
{
  const Plateau none = {.change = INFINITY};
  Plateau latest = none, earlier = none;
  PetscReal value[3] = {0, 0, 0}, first = 0, previous = INFINITY;
  for (int octave = 0; octave < OCTAVES - 20; octave++) {
    PetscReal noise = 0;
    value[0] = value[1];
    value[1] = value[2];
    if (!symbol(context, ldexp(start, -octave), &value[2], &noise, reason)) break;
    if (octave == 0) first = fabs(value[2]);
    if (octave < 2) continue;
    const PetscReal step = value[2] - value[1], before = value[1] - value[0];
    PetscReal estimate =
        fabs(step) <= 4 * PETSC_MACHINE_EPSILON * fabs(value[2]) ? value[2] : INFINITY;
    if (fabs(step) < 0.999 * fabs(before)) estimate = value[2] + step * (step / (before - step));
    const PetscReal scale =
        PetscMax(first, fabs(isfinite(estimate) ? estimate : value[2])) + DBL_MIN;
    const PetscReal change = isfinite(estimate) ? fabs(estimate - previous) / scale : INFINITY;
    previous = estimate;
    if (change > 1e-2 && fabs(value[2] - latest.limit) > 1e-2 * scale) {
      if (latest.change < 1e-6 && (latest.approaches > 1 || isinf(earlier.change)))
        earlier = latest;
      latest = none;
    }
    Extend(&latest, estimate, change);
  }
  *error = 0;
  if (!(latest.change < 1e-3)) return 0;
  if (latest.approaches < 2 && isfinite(earlier.change)) latest = earlier;
  *error = latest.change;
  return latest.limit;
}
