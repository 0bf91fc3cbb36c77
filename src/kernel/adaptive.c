#include "kernel/adaptive.h"

#include <gsl/gsl_integration.h>

/* The octaves reach this far below the finest scale, where only a power law can be left. */
enum { DEPTH = 100, MOST_PANELS = 8192, PROBES = 6 * FS_GAUSS_POINTS };

typedef struct {
  FsPanel panel;
  FsMass own; /* of this panel alone */
  PetscReal peak, tail, noise;
} Fit;

typedef struct {
  const FsAdaptiveSource *source;
  FsAdaptive *fitted;
  char *reason;
  FsCosines cosines;
} Builder;

static PetscReal Sample(const Builder *b, PetscReal s, Fit *fit)
{
  PetscReal value = 0, noise = 0;
  if (*b->reason || !b->source->sample(b->source->context, s, &value, &noise, b->reason)) return 0;
  fit->peak = PetscMax(fit->peak, fabs(value));
  fit->noise = PetscMax(fit->noise, noise);
  return value;
}

/* The points include the ends, so that no jump can hide between panels. Probes between the points
   look for narrow peaks. */
static Fit FitPanel(const Builder *b, PetscReal low, PetscReal high)
{
  Fit fit = {.panel = {.low = low, .high = high}};
  PetscReal f[FS_DEGREE + 1];
  for (int i = 0; i <= FS_DEGREE; i++)
    f[i] = Sample(b, FsPanelPoint(&b->cosines, &fit.panel, i), &fit);
  FsPanelFit(&b->cosines, f, 1, &fit.panel);
  fit.tail = FsPanelTail(&fit.panel);
  PetscReal s[FS_GAUSS_POINTS], values[FS_GAUSS_POINTS];
  for (int first = 0; first < PROBES && !b->source->entire; first += FS_GAUSS_POINTS) {
    for (int i = 0; i < FS_GAUSS_POINTS; i++)
      s[i] = low + (high - low) * (first + i + 0.5) / PROBES;
    FsPanelEvaluate(&fit.panel, s, values);
    for (int i = 0; i < FS_GAUSS_POINTS; i++) {
      const PetscReal miss = fabs(Sample(b, s[i], &fit) - values[i]);
      fit.tail = PetscMax(fit.tail, miss / 16);
    }
  }
  const FsAdaptive *fitted = b->fitted;
  for (int i = 0; i < FS_GAUSS_POINTS; i++) s[i] = low + (high - low) * fitted->node[i];
  FsPanelEvaluate(&fit.panel, s, values);
  for (int i = 0; i < FS_GAUSS_POINTS; i++) {
    const PetscReal term =
        (high - low) * fitted->weight[i] * PetscPowRealInt(s[i], fitted->dim - 1) * values[i];
    fit.own.mass += term;
    fit.own.size += fabs(term);
  }
  return fit;
}

static void Accept(const Builder *b, const Fit *fit)
{
  FsAdaptive *fitted = b->fitted;
  if (fitted->table.count == MOST_PANELS) {
    snprintf(b->reason, FS_REASON_LENGTH,
             "The quadrature cannot resolve the %s near %g: it is noisy, or oscillates too often",
             b->source->name, fit->panel.low);
    return;
  }
  const PetscInt place = fitted->table.count++;
  const FsMass lower =
      place ? fitted->below[place - 1] : (FsMass){fitted->core, fabs(fitted->core)};
  fitted->table.panel[place] = fit->panel;
  fitted->below[place] = (FsMass){lower.mass + fit->own.mass, lower.size + fit->own.size};
}

/* An error counts as much here as the same fraction of `level` does. */
static void Refine(const Builder *b, const Fit *fit, PetscReal level)
{
  if (*b->reason) return;
  const PetscReal low = fit->panel.low, high = fit->panel.high, middle = (low + high) / 2;
  level = PetscMax(level, fit->peak);
  const PetscReal bound = 1e-15 * fit->peak + 1e-16 * level + fit->noise + 1e-290;
  if (fit->tail <= bound || high - low <= 8 * PETSC_MACHINE_EPSILON * high) {
    Accept(b, fit);
    return;
  }
  const Fit halves[2] = {FitPanel(b, low, middle), FitPanel(b, middle, high)};
  if (fit->tail < 1e-6 * level && PetscMin(halves[0].tail, halves[1].tail) > fit->tail / 4) {
    b->fitted->error = PetscMax(b->fitted->error, fit->tail / level);
    Accept(b, fit);
    return;
  }
  Refine(b, &halves[0], level);
  Refine(b, &halves[1], level);
}

/* The most that another octave contributes, as a value on this one. Far smaller ones are left out,
   since the mass at the origin may diverge. */
static PetscReal Level(const FsAdaptiveSource *source, const Fit octaves[], int count, int octave)
{
  const PetscReal s = octaves[octave].panel.high;
  PetscReal level = 0;
  for (int other = 0; other < count; other++) {
    const PetscReal t = octaves[other].panel.high;
    const PetscReal ratio = PetscMin(t, PetscMax(s, source->finest)) / s;
    if (t >= PetscMin(s / 1024, source->finest))
      level = PetscMax(level, octaves[other].peak * PetscPowRealInt(ratio, source->dim));
  }
  return level;
}

/* The masses of a power law's octaves are a geometric series. */
static void ExtrapolateCore(const Fit octaves[], FsAdaptive *fitted)
{
  PetscReal total = 0;
  for (int octave = 0; octave < DEPTH; octave++) total += octaves[octave].own.size;
  const PetscReal mass = octaves[0].own.mass, ratio = mass / octaves[1].own.mass;
  if (octaves[0].own.size <= 1e-20 * total) return;
  if (!(ratio > 0 && ratio < 0.9995)) {
    fitted->power = ratio > 1 && isfinite(ratio) ? log2(ratio) : 0;
    return;
  }
  const PetscReal next = octaves[1].own.mass / octaves[2].own.mass;
  fitted->core = mass * ratio / (1 - ratio);
  fitted->error = fabs(fitted->core - mass * next / (1 - next)) / (total + fabs(fitted->core));
}

PetscErrorCode FsAdaptiveCreate(const FsAdaptiveSource *source, FsAdaptive *fitted,
                                char reason[FS_REASON_LENGTH])
{
  PetscFunctionBegin;
  *fitted = (FsAdaptive){.dim = source->dim, .power = -1};
  if (*reason) PetscFunctionReturn(PETSC_SUCCESS);
  /* GSL holds this rule in a static table, so nothing here can call its error handler. */
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(FS_GAUSS_POINTS);
  for (size_t i = 0; i < FS_GAUSS_POINTS; i++)
    gsl_integration_glfixed_point(0, 1, i, &fitted->node[i], &fitted->weight[i], rule);
  gsl_integration_glfixed_table_free(rule);
  Builder b = {.source = source, .fitted = fitted, .cosines = FsCosinesCreate()};
  b.reason = reason;

  const int count = (int)PetscClipInterval(log2(source->top / source->finest), 0, 200) +
                    (source->entire ? 2 : DEPTH);
  Fit *octaves;
  PetscCall(PetscMalloc1(count, &octaves));
  PetscCall(PetscMalloc1(MOST_PANELS, &fitted->table.panel));
  PetscCall(PetscMalloc1(MOST_PANELS, &fitted->below));
  /* From the top, so that a failure is reported at a value that means something to the user. */
  for (int octave = count - 1; octave >= 0; octave--) {
    const PetscReal high = ldexp(source->top, octave + 1 - count);
    octaves[octave] = FitPanel(&b, source->entire && !octave ? 0 : high / 2, high);
  }
  if (!source->entire) ExtrapolateCore(octaves, fitted);
  for (int octave = 0; octave < count; octave++)
    Refine(&b, &octaves[octave], Level(source, octaves, count, octave));
  PetscCall(PetscFree(octaves));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsAdaptiveDestroy(FsAdaptive *fitted)
{
  PetscFunctionBegin;
  PetscCall(FsChebyshevDestroy(&fitted->table));
  PetscCall(PetscFree(fitted->below));
  PetscFunctionReturn(PETSC_SUCCESS);
}
