#include "transform/line/passes.h"

/* The radices that are written out, with the cycles for each entry of a pass, measured with AVX2.
   Powers of two come first, which keeps the spans of a mixed length out of each other's cache sets.
 */
static const struct {
  int radix;
  double cost;
} RADICES[] = {{16, 5.4}, {8, 3.9}, {4, 2.9}, {2, 2.6}, {12, 4.8}, {10, 5.1},
               {6, 3.6},  {9, 5.1}, {7, 5.7}, {5, 4.0}, {3, 2.9}};

/* Runs that fit in this many reals take all their remaining passes while they are in cache. */
enum { CACHED_REALS = 3072 };

typedef struct {
  double cost;
  int count, radix[FS_MOST_PASSES];
} Factors;

/* Extends `chosen` by the radices from number `first` on, and keeps the cheapest way in `best`. */
static void Search(PetscInt rest, size_t first, Factors *chosen, Factors *best)
{
  if (rest == 1 && chosen->cost < best->cost) *best = *chosen;
  const double cost = chosen->cost;
  for (size_t i = first; i < PETSC_STATIC_ARRAY_LENGTH(RADICES); i++) {
    if (rest % RADICES[i].radix || cost + RADICES[i].cost >= best->cost) continue;
    chosen->cost = cost + RADICES[i].cost;
    chosen->radix[chosen->count++] = RADICES[i].radix;
    Search(rest / RADICES[i].radix, i, chosen, best);
    chosen->count--;
  }
  chosen->cost = cost;
}

static Factors Factorise(PetscInt length)
{
  static const int primes[] = {11, 13, 17, 19, 23, 29, 31, 37, 41, 43, FS_LARGEST_RADIX};
  Factors chosen = {0}, best = {.cost = INFINITY};
  if (length == 1) return (Factors){.cost = 2, .count = 1, .radix = {1}};
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(primes); i++) {
    for (; length % primes[i] == 0; length /= primes[i]) {
      chosen.radix[chosen.count++] = primes[i];
      chosen.cost += 5 + 0.6 * primes[i];
    }
  }
  Search(length, 0, &chosen, &best);
  return best;
}

double FsPassesCost(PetscInt length)
{
  return Factorise(length).cost;
}

PetscInt FsCheapLength(PetscInt minimum)
{
  /* What an entry of padding costs besides the passes: copies, and lines on the other axes. */
  const double other_work = 16;
  static const int odd_parts[] = {1, 3, 5, 7, 9, 15, 21, 25, 27, 35, 45};
  PetscInt best = PETSC_INT_MAX;
  double least = INFINITY;
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(odd_parts); i++) {
    PetscInt64 length = 2 * (PetscInt64)odd_parts[i];
    while (length < minimum) length *= 2;
    if (length > PetscMin(PETSC_INT_MAX, (PetscInt64)minimum + minimum / 4 + 2)) continue;
    const double cost = (double)length * (FsPassesCost((PetscInt)length) + other_work);
    if (cost >= least) continue;
    least = cost;
    best = (PetscInt)length;
  }
  return best;
}

/* The angle is reduced exactly to within an eighth of a turn, where cosl() and sinl() are quick. */
void FsUnitRoot(PetscInt64 numerator, PetscInt64 denominator, PetscReal root[2])
{
  numerator %= denominator;
  const PetscInt64 quarters = (8 * numerator + denominator) / (2 * denominator);
  const long double angle =
      1.570796326794896619231321691639751L * (4 * numerator - quarters * denominator) / denominator;
  const PetscReal c = (PetscReal)cosl(angle), s = (PetscReal)sinl(angle), cycle[] = {c, -s, -c, s};
  root[0] = cycle[quarters % 4];
  root[1] = cycle[(quarters + 1) % 4];
}

static PetscErrorCode CreatePass(int radix, size_t span, FsPass *pass)
{
  PetscFunctionBegin;
  const int half = radix / 2;
  *pass = (FsPass){.radix = radix, .span = span};
  PetscCall(PetscMalloc2(2 * span * (size_t)(radix - 1), &pass->twiddles, 2 * (size_t)(half * half),
                         &pass->roots));
  PetscReal *w = pass->twiddles;
  for (PetscInt64 j = 0; j < (PetscInt64)span; j++)
    for (int r = 1; r < radix; r++, w += 2) FsUnitRoot(r * j, radix * (PetscInt64)span, w);
  w = pass->roots;
  for (PetscInt64 r = 1; r <= half; r++)
    for (int n = 1; n <= half; n++, w += 2) FsUnitRoot(r * n, radix, w);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPassesCreate(PetscInt length, FsPasses *passes)
{
  PetscFunctionBegin;
  const Factors factors = Factorise(length);
  PetscCheck(factors.count, PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "The length %" PetscInt_FMT " has a large prime factor", length);
  *passes = (FsPasses){.length = (size_t)length, .count = factors.count};
  for (int i = 0; i < factors.count; i++) {
    length /= factors.radix[i];
    PetscCall(CreatePass(factors.radix[i], (size_t)length, &passes->pass[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FsPassesDestroy(FsPasses *passes)
{
  PetscFunctionBegin;
  for (; passes->count > 0; passes->count--) {
    FsPass *pass = &passes->pass[passes->count - 1];
    PetscCall(PetscFree2(pass->twiddles, pass->roots));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int FsLeaveLastPass(FsPasses *copy)
{
  for (size_t i = 0; copy->count > 1 && i < PETSC_STATIC_ARRAY_LENGTH(RADICES); i++)
    if (copy->pass[copy->count - 1].radix == RADICES[i].radix)
      return copy->pass[--copy->count].radix;
  return 1;
}

PetscInt FsPassesPlace(const FsPasses *passes, PetscInt frequency)
{
  PetscInt place = 0;
  for (const FsPass *pass = passes->pass; pass < passes->pass + passes->count; pass++) {
    place += frequency % pass->radix * (PetscInt)pass->span;
    frequency /= pass->radix;
  }
  return place;
}

/* The passes from `next` on, one after another, on `count` entries. */
static void Sweep(const FsPasses *passes, const FsPass *next, const FsInstructions *instructions,
                  FsDirection direction, size_t count, PetscReal values[], FsAhead *ahead)
{
  const FsPass *end = passes->pass + passes->count;
  for (ptrdiff_t i = 0; i < end - next; i++) {
    const FsPass *pass = direction == FS_FORWARD ? next + i : end - 1 - i;
    const size_t run = (size_t)pass->radix * pass->span;
    instructions->pass[direction](pass, count / run, run, values, values, ahead);
  }
}

/* A line that is alone has no use for vectors until a pass has cut it into runs. Those then make
   bundles of their own. */
static void SweepAsBundles(const FsPasses *passes, const FsPass *done, FsDirection direction,
                           PetscReal values[])
{
  const FsInstructions *wide = FsInstructionSet(0);
  const size_t reals = 2 * done->span, runs = (size_t)done->radix;
  _Alignas(64) PetscReal bundle[CACHED_REALS];
  for (size_t r = 0; r < runs; r += wide->lanes) {
    const FsRealLines lines = {values + r * reals, PetscMin(wide->lanes, runs - r), reals, reals,
                               1};
    wide->interleave(&lines, bundle, 1);
    Sweep(passes, done + 1, wide, direction, done->span, bundle, &FS_NOTHING_AHEAD);
    wide->separate(bundle, 1, &lines);
  }
}

/* The passes after `done`, in place, on the runs that it makes of one. */
static void Finish(const FsPasses *passes, const FsPass *done, const FsInstructions *instructions,
                   FsDirection direction, PetscReal values[], FsAhead *ahead)
{
  const FsPass *next = done + 1;
  const size_t length = done->span, reals = 2 * instructions->lanes * length;
  const int alone = instructions->lanes == 1;
  if (next == passes->pass + passes->count) return;
  if (reals * (alone ? FsInstructionSet(0)->lanes : 1) > CACHED_REALS) {
    for (int r = 0; r < done->radix; r++, values += reals) {
      if (direction == FS_BACKWARD) Finish(passes, next, instructions, direction, values, ahead);
      instructions->pass[direction](next, 1, length, values, values, ahead);
      if (direction == FS_FORWARD) Finish(passes, next, instructions, direction, values, ahead);
    }
  } else if (alone) SweepAsBundles(passes, done, direction, values);
  else {
    const int together = reals * (size_t)done->radix <= CACHED_REALS ? done->radix : 1;
    for (int r = 0; r < done->radix; r += together)
      Sweep(passes, next, instructions, direction, (size_t)together * length,
            values + (size_t)r * reals, ahead);
  }
}

void FsPassesForward(const FsPasses *passes, const FsInstructions *instructions, size_t size,
                     const PetscReal line[], PetscReal spectrum[], FsAhead ahead)
{
  instructions->pass[FS_FORWARD](passes->pass, 1, size, line, spectrum, &ahead);
  Finish(passes, passes->pass, instructions, FS_FORWARD, spectrum, &ahead);
}

void FsPassesBackward(const FsPasses *passes, const FsInstructions *instructions, size_t size,
                      PetscReal spectrum[], PetscReal line[], FsAhead ahead)
{
  Finish(passes, passes->pass, instructions, FS_BACKWARD, spectrum, &ahead);
  instructions->pass[FS_BACKWARD](passes->pass, 1, size, spectrum, line, &ahead);
}
