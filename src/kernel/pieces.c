#include "kernel/pieces.h"

#include "base/simd.h"

#include <gsl/gsl_integration.h>

/* The octaves reach this far below the finest scale, where only a power law can be left. */
enum { DEGREE = FS_PIECE_DEGREE, DEPTH = 100, MOST_PIECES = 8192, PROBES = 6 * FS_GAUSS_POINTS };

typedef struct {
  FsPiece piece;
  PetscReal peak, tail, noise;
} Fit;

typedef struct {
  const FsPiecesSource *source;
  FsPieces *pieces;
  char *reason;
  PetscReal cosine[2 * DEGREE];
} Builder;

/* Clenshaw's recurrence, on several vectors at once to hide its latency. */
FS_VECTORISED static void Clenshaw(const FsPiece *piece, const PetscReal s[], PetscReal values[])
{
  enum { QUADS = FS_GAUSS_POINTS / 4 };
  FsQuad x[QUADS], b[QUADS] = {{0}}, previous[QUADS] = {{0}};
  for (int q = 0; q < QUADS; q++)
    x[q] = ((QUAD(s + 4 * q) - piece->low) - (piece->high - QUAD(s + 4 * q))) /
           (piece->high - piece->low);
  for (int n = DEGREE; n > 0; n--) {
#pragma GCC unroll 5
    for (int q = 0; q < QUADS; q++) {
      const FsQuad next = 2 * x[q] * b[q] + (piece->c[n] - previous[q]);
      previous[q] = b[q];
      b[q] = next;
    }
  }
  for (int q = 0; q < QUADS; q++) QUAD(values + 4 * q) = x[q] * b[q] + (piece->c[0] - previous[q]);
}

void FsPieceEvaluate(const FsPiece *piece, const PetscReal s[FS_GAUSS_POINTS],
                     PetscReal values[FS_GAUSS_POINTS])
{
  Clenshaw(piece, s, values);
}

/* Neighbouring values mostly share a piece. */
void FsPiecesEvaluate(const FsPieces *pieces, size_t count, const PetscReal squares[],
                      PetscReal values[])
{
  const FsPiece *last = pieces->piece + pieces->count - 1, *piece = last;
  for (size_t i = 0; i < count;) {
    PetscReal s[FS_GAUSS_POINTS] = {sqrt(squares[i])}, result[FS_GAUSS_POINTS];
    while (piece > pieces->piece && s[0] < piece->low) piece--;
    while (piece < last && s[0] > piece->high) piece++;
    size_t run = 1;
    for (; run < FS_GAUSS_POINTS && i + run < count; run++) {
      s[run] = sqrt(squares[i + run]);
      if (s[run] < piece->low || s[run] > piece->high) break;
    }
    for (size_t j = run; j < FS_GAUSS_POINTS; j++) s[j] = s[0];
    Clenshaw(piece, s, result);
    for (size_t j = 0; j < run; j++) values[i++] = result[j];
  }
}

static PetscReal Sample(const Builder *b, PetscReal s, Fit *fit)
{
  PetscReal value = 0, noise = 0;
  if (*b->reason || !b->source->sample(b->source->context, s, &value, &noise, b->reason)) return 0;
  fit->peak = PetscMax(fit->peak, fabs(value));
  fit->noise = PetscMax(fit->noise, noise);
  return value;
}

/* The points include the ends, so that no jump can hide between pieces. Probes between the points
   look for narrow peaks. */
static Fit FitPiece(const Builder *b, PetscReal low, PetscReal high)
{
  Fit fit = {.piece = {.low = low, .high = high}};
  PetscReal f[DEGREE + 1], *c = fit.piece.c;
  for (int i = 0; i <= DEGREE; i++)
    f[i] = Sample(b, low + (high - low) * (1 + b->cosine[i]) / 2, &fit);
  for (int n = 0; n <= DEGREE; n++) {
    long double sum = 0;
    for (int i = 0; i <= DEGREE; i++)
      sum += (i % DEGREE ? 2 : 1) * ((long double)f[i] - f[DEGREE / 2]) *
             b->cosine[n * i % (2 * DEGREE)];
    c[n] = (PetscReal)(sum / (n % DEGREE ? DEGREE : 2 * DEGREE) + (n ? 0 : f[DEGREE / 2]));
    if (n > DEGREE - 3) fit.tail = PetscMax(fit.tail, fabs(c[n]));
  }
  PetscReal s[FS_GAUSS_POINTS], fitted[FS_GAUSS_POINTS];
  for (int first = 0; first < PROBES && !b->source->entire; first += FS_GAUSS_POINTS) {
    for (int i = 0; i < FS_GAUSS_POINTS; i++)
      s[i] = low + (high - low) * (first + i + 0.5) / PROBES;
    Clenshaw(&fit.piece, s, fitted);
    for (int i = 0; i < FS_GAUSS_POINTS; i++) {
      const PetscReal miss = fabs(Sample(b, s[i], &fit) - fitted[i]);
      fit.tail = PetscMax(fit.tail, miss / 16);
    }
  }
  const FsPieces *pieces = b->pieces;
  for (int i = 0; i < FS_GAUSS_POINTS; i++) s[i] = low + (high - low) * pieces->node[i];
  Clenshaw(&fit.piece, s, fitted);
  for (int i = 0; i < FS_GAUSS_POINTS; i++) {
    const PetscReal term =
        (high - low) * pieces->weight[i] * PetscPowRealInt(s[i], pieces->dim - 1) * fitted[i];
    fit.piece.mass += term;
    fit.piece.size += fabs(term);
  }
  return fit;
}

static void Accept(const Builder *b, const Fit *fit)
{
  FsPieces *pieces = b->pieces;
  if (pieces->count == MOST_PIECES) {
    snprintf(b->reason, FS_REASON_LENGTH,
             "The quadrature cannot resolve the %s near %g: it is noisy, or oscillates too often",
             b->source->name, fit->piece.low);
    return;
  }
  FsPiece *piece = &pieces->piece[pieces->count++];
  *piece = fit->piece;
  piece->mass += pieces->count > 1 ? piece[-1].mass : pieces->core;
  piece->size += pieces->count > 1 ? piece[-1].size : fabs(pieces->core);
}

/* An error counts as much here as the same fraction of `level` does. */
static void Refine(const Builder *b, const Fit *fit, PetscReal level)
{
  if (*b->reason) return;
  const PetscReal low = fit->piece.low, high = fit->piece.high, middle = (low + high) / 2;
  level = PetscMax(level, fit->peak);
  const PetscReal bound = 1e-15 * fit->peak + 1e-16 * level + fit->noise + 1e-290;
  if (fit->tail <= bound || high - low <= 8 * PETSC_MACHINE_EPSILON * high) {
    Accept(b, fit);
    return;
  }
  const Fit halves[2] = {FitPiece(b, low, middle), FitPiece(b, middle, high)};
  if (fit->tail < 1e-6 * level && PetscMin(halves[0].tail, halves[1].tail) > fit->tail / 4) {
    b->pieces->error = PetscMax(b->pieces->error, fit->tail / level);
    Accept(b, fit);
    return;
  }
  Refine(b, &halves[0], level);
  Refine(b, &halves[1], level);
}

/* The most that another octave contributes, as a value on this one. Far smaller ones are left out,
   since the mass at the origin may diverge. */
static PetscReal Level(const FsPiecesSource *source, const Fit octaves[], int count, int octave)
{
  const PetscReal s = octaves[octave].piece.high;
  PetscReal level = 0;
  for (int other = 0; other < count; other++) {
    const PetscReal t = octaves[other].piece.high;
    const PetscReal ratio = PetscMin(t, PetscMax(s, source->finest)) / s;
    if (t >= PetscMin(s / 1024, source->finest))
      level = PetscMax(level, octaves[other].peak * PetscPowRealInt(ratio, source->dim));
  }
  return level;
}

/* The masses of a power law's octaves are a geometric series. */
static void ExtrapolateCore(const Fit octaves[], FsPieces *pieces)
{
  PetscReal total = 0;
  for (int octave = 0; octave < DEPTH; octave++) total += octaves[octave].piece.size;
  const PetscReal mass = octaves[0].piece.mass, ratio = mass / octaves[1].piece.mass;
  if (octaves[0].piece.size <= 1e-20 * total) return;
  if (!(ratio > 0 && ratio < 0.9995)) {
    pieces->power = ratio > 1 && isfinite(ratio) ? log2(ratio) : 0;
    return;
  }
  const PetscReal next = octaves[1].piece.mass / octaves[2].piece.mass;
  pieces->core = mass * ratio / (1 - ratio);
  pieces->error = fabs(pieces->core - mass * next / (1 - next)) / (total + fabs(pieces->core));
}

PetscErrorCode FsPiecesCreate(const FsPiecesSource *source, FsPieces *pieces,
                              char reason[FS_REASON_LENGTH])
{
  PetscFunctionBegin;
  *pieces = (FsPieces){.dim = source->dim, .power = -1};
  if (*reason) PetscFunctionReturn(PETSC_SUCCESS);
  /* GSL holds this rule in a static table, so nothing here can call its error handler. */
  gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(FS_GAUSS_POINTS);
  for (size_t i = 0; i < FS_GAUSS_POINTS; i++)
    gsl_integration_glfixed_point(0, 1, i, &pieces->node[i], &pieces->weight[i], rule);
  gsl_integration_glfixed_table_free(rule);
  Builder b = {.source = source, .pieces = pieces};
  b.reason = reason;
  for (int i = 0; i < 2 * DEGREE; i++) b.cosine[i] = (PetscReal)cosl(acosl(-1) * i / DEGREE);

  const int count = (int)PetscClipInterval(log2(source->top / source->finest), 0, 200) +
                    (source->entire ? 2 : DEPTH);
  Fit *octaves;
  PetscCall(PetscMalloc1(count, &octaves));
  PetscCall(PetscMalloc1(MOST_PIECES, &pieces->piece));
  /* From the top, so that a failure is reported at a value that means something to the user. */
  for (int octave = count - 1; octave >= 0; octave--) {
    const PetscReal high = ldexp(source->top, octave + 1 - count);
    octaves[octave] = FitPiece(&b, source->entire && !octave ? 0 : high / 2, high);
  }
  if (!source->entire) ExtrapolateCore(octaves, pieces);
  for (int octave = 0; octave < count; octave++)
    Refine(&b, &octaves[octave], Level(source, octaves, count, octave));
  PetscCall(PetscFree(octaves));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPiecesDestroy(FsPieces *pieces)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(pieces->piece));
  pieces->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
