/* The inner loops, which are compiled once for each instruction set, and the choice among them.

   The loops work on a bundle: as many complex lines, side by side, as a vector has lanes. An entry
   of a bundle is a vector of real parts and then a vector of imaginary parts, so every operation is
   the same in all lanes, and a transform needs no shuffles.

   A file instructions_NAME.c defines the following, and then includes instructions_body.h:

   TARGET          the attributes of its functions
   Vector, LANES   its vector type, of so many reals
   Transpose(v)    exchanges lane j of v[i] with lane i of v[j], for LANES vectors */
#ifndef FREESPACE_TRANSFORM_LINE_INSTRUCTIONS_H
#define FREESPACE_TRANSFORM_LINE_INSTRUCTIONS_H

#include "base/compat.h"

enum { FS_MOST_LANES = 8 };

typedef enum { FS_FORWARD, FS_BACKWARD } FsDirection;

typedef struct FsPass FsPass;
typedef struct FsBanded FsBanded;

/* `count` real lines in an ordinary array, no more than there are lanes. They lie `pitch` reals
   apart, and each has `length` values, `stride` reals apart. */
typedef struct {
  PetscReal *first;
  size_t count, pitch, length, stride;
} FsRealLines;

/* Memory that will soon be needed: `count` runs of two entries, `step` reals apart. A transform
   asks for a few of them at each butterfly, so that they arrive while it computes. */
typedef struct {
  const PetscReal *next;
  size_t count, step;
} FsAhead;

#define FS_NOTHING_AHEAD ((FsAhead){NULL, 0, 0})

/* The places of the wavenumbers k and −k in a spectrum. */
typedef struct {
  PetscInt plus, minus;
} FsOpposites;

/* Where the entries of a spectrum are stored: those of wavenumber i at base + offsets[i]. If `twin`
   is not zero, the real and the imaginary parts of the bundle were real lines of their own, and the
   entry of the second lies that many reals further. */
typedef struct {
  size_t count;
  const FsOpposites *places;
  size_t twin;
  PetscReal *base;
  const size_t *offsets;
} FsModeStore;

/* Bundles that run across another bundle's lines. Lane l of bundle b, at base + offsets[b], takes
   the entry places[b lanes + l] of the other. Its first `lines` lanes become as many entries. */
typedef struct {
  size_t count, lines;
  const PetscInt *places;
  PetscReal *base;
  const size_t *offsets;
} FsCrossing;

/* A real multiplier on a bundle: at place i it is S = stored[mode[i]], a vector, or if `quadratic`,
   constant + S (c0 + c1 odd[i] + c2 k[i]²). */
typedef struct {
  size_t count;
  const PetscReal *stored, *k, *odd;
  const PetscInt *mode;
  PetscBool quadratic;
  PetscReal constant, c0[FS_MOST_LANES], c1[FS_MOST_LANES], c2;
} FsStoredMultiplier;

/* The last pass of a transform, which a multiplication makes forward before it and backward after
   it, unless `radix` is 1. The product times i k[i] goes to `derivative` in the same way, unless
   that is NULL. If it is the spectrum itself, it replaces the product. */
typedef struct {
  int radix; /* from FsLeaveLastPass() */
  const PetscReal *k;
  PetscReal *derivative;
} FsLastPass;

/* Two columns of vectors: row i has one at values + i step, and the other `twin` reals further. */
typedef struct {
  PetscReal *values;
  size_t step, twin;
} FsStrip;

typedef struct {
  const char *name;
  size_t lanes;
  double cost; /* the time of an operation on a vector, relative to AVX2's */

  /* A pass of passes.h over `blocks` runs of radix × span entries. Only the first `size` entries of
     a single run are read going forward, and written going backward. The arrays may be the same. */
  void (*pass[2])(const FsPass *pass, size_t blocks, size_t size, const PetscReal in[],
                  PetscReal out[], FsAhead *ahead);

  /* Value j of the lines is the vector number j step. Lanes without a line get zeros. */
  void (*interleave)(const FsRealLines *lines, PetscReal vectors[], size_t step);
  void (*separate)(const PetscReal vectors[], size_t step, const FsRealLines *lines);

  void (*store_modes)(const PetscReal spectrum[], const FsModeStore *store);
  void (*load_modes)(const FsModeStore *store, PetscReal scale, PetscReal spectrum[]);

  /* The second fills the lanes past `lines` with zeros. */
  void (*cross)(const PetscReal bundle[], const FsCrossing *crossing);
  void (*uncross)(const FsCrossing *crossing, PetscReal bundle[]);

  void (*multiply)(const FsStoredMultiplier *multiplier, const FsLastPass *pass,
                   PetscReal spectrum[]);

  /* Entry i times the complex number factors[i], or going backward times its conjugate. */
  void (*rotate)(size_t count, const PetscReal factors[], FsDirection direction,
                 const PetscReal in[], PetscReal out[]);

  /* Entry i times the imaginary number i k[i]. */
  void (*differentiate)(size_t count, const PetscReal k[], const PetscReal in[], PetscReal out[]);

  /* out_i = Σ_j B_ij in_j, or += with ADD_VALUES. Meanwhile it asks for `ahead`, and for the lines
     `upcoming` unless that is NULL. */
  void (*banded)(const FsBanded *matrix, FsStrip in, InsertMode mode, FsStrip out, FsAhead ahead,
                 const FsRealLines *upcoming);
} FsInstructions;

extern const FsInstructions FsInstructions_Scalar, FsInstructions_Portable, FsInstructions_AVX2,
    FsInstructions_AVX512;

/* Those that this processor has, from the widest at 0 to the scalar one; NULL past that. */
const FsInstructions *FsInstructionSet(size_t index);

/* The reals of `count` entries, rounded up to an odd number of cache lines so that rows of them do
   not compete for the same cache sets. */
static inline size_t FsBundlePitch(const FsInstructions *instructions, size_t count)
{
  return ((2 * instructions->lanes * count + 7) / 8 | 1) * 8;
}

/* So many adjacent reals; none if `values` is NULL. */
static inline FsAhead FsAdjacentAhead(const FsInstructions *instructions, const PetscReal values[],
                                      size_t reals)
{
  const size_t run = 4 * instructions->lanes;
  return (FsAhead){values, values ? reals / run : 0, run};
}

#endif
