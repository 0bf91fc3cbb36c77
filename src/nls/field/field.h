/* Real or complex fields of one or more components, on this rank's nodes.

   The components follow one another in memory. Within one, the nodes run fastest along x, and a
   complex node holds its real and imaginary parts side by side. The inner product is
   Re Σ_j ∫ a_j* b_j. A function that returns an error code is collective. The fields of one call
   have one shape unless it says otherwise, and an output may be one of the inputs. */
#ifndef FREESPACE_NLS_FIELD_FIELD_H
#define FREESPACE_NLS_FIELD_FIELD_H

#include "nls/field/space.h"

/* A handle, passed by value. To see an array as a field, fill one in. */
typedef struct {
  FsSpace *space;
  PetscInt components;
  PetscInt parts; /* the reals of a node: 1 for a real field, 2 for a complex one */
  PetscReal *values;
} FsField;

/* The reals of the field on this rank. */
static inline size_t FsFieldSize(FsField field)
{
  return field.space->nodes * (size_t)(field.components * field.parts);
}

/* One component, as a field that shares the values. */
static inline FsField FsFieldComponent(FsField field, PetscInt component)
{
  field.values += field.space->nodes * (size_t)(component * field.parts);
  field.components = 1;
  return field;
}

/* The values of a component, from a node on. */
static inline PetscReal *FsFieldAt(FsField field, PetscInt component, size_t node)
{
  return field.values + (field.space->nodes * (size_t)component + node) * (size_t)field.parts;
}

/* A field of the same shape on other values. */
static inline FsField FsFieldOn(FsField shape, const PetscReal values[])
{
  shape.values = (PetscReal *)values;
  return shape;
}

/* Fields come from the space's spare arrays, with any values, and go back there. FsFieldsGet()
   gives `count` of one shape. Restoring a field without values does nothing. */
PetscErrorCode FsFieldGet(FsSpace *space, PetscInt components, PetscInt parts, FsField *field);
PetscErrorCode FsFieldsGet(FsField shape, PetscInt count, FsField fields[]);
PetscErrorCode FsFieldsRestore(PetscInt count, FsField fields[]);

void FsFieldZero(FsField field);
void FsFieldCopy(FsField in, FsField out);

/* out = a x + b y */
void FsFieldCombine(PetscReal a, FsField x, PetscReal b, FsField y, FsField out);

/* Scales each component by its own factor. */
void FsFieldScale(const PetscReal factor[], FsField field);

/* out = (re + i im) in, for a complex field. */
void FsFieldTimesComplex(PetscReal re, PetscReal im, FsField in, FsField out);

/* out_j = factor_j in_j at each node, for a real `factor` with as many components. */
void FsFieldTimesReal(FsField factor, FsField in, FsField out);

/* out = (x − origin) in, with x the position on an axis. */
void FsFieldTimesCoordinate(PetscInt axis, PetscReal origin, FsField in, FsField out);

/* out_j = scale Re(a_j* b_j) at each node, for a real `out`. With a = b it is the density. */
void FsFieldOverlap(PetscReal scale, FsField a, FsField b, FsField out);

/* The inner product, in all and for each component. */
PetscErrorCode FsFieldDot(FsField a, FsField b, PetscReal *dot);
PetscErrorCode FsFieldDots(FsField a, FsField b, PetscReal dots[]);

/* dots[k] = ⟨fields[k], in⟩, and out = a in + Σ factors[k] fields[k], each in one pass. There are
   at most FS_MAX_FIELDS, and `out` is none of them but the first. */
enum { FS_MAX_FIELDS = 64 };
PetscErrorCode FsFieldsDot(PetscInt count, const FsField fields[], FsField in, PetscReal dots[]);
void FsFieldsCombine(PetscReal a, FsField in, PetscInt count, const PetscReal factors[],
                     const FsField fields[], FsField out);

/* Σ a_i b_i, for the runs of a loop that does more with them. */
PetscReal FsSumProducts(size_t count, const PetscReal a[], const PetscReal b[]);

/* The largest |ψ_j|² of any node and component. */
PetscErrorCode FsFieldPeak(FsField field, PetscReal *peak);

/* Independent Gaussian values of mean 0 and variance 1 in every real. They depend on the seed, the
   stream and the node alone, not on the ranks. Streams below 0 are the solvers' own. */
void FsFieldNoise(PetscInt seed, PetscInt stream, FsField out);

/* Number `index` of the same seed and stream, uniform in (0, 1). */
PetscReal FsUniform(PetscInt seed, PetscInt stream, PetscInt64 index);

/* Orthonormal fields. Zero-initialise it. */
typedef struct {
  PetscInt count;
  FsField field[2 * FS_MAX_COMPONENTS + 12];
} FsBasis;

/* Adds a copy of the field, made orthonormal, unless the basis nearly spans it. */
PetscErrorCode FsBasisAppend(FsBasis *basis, FsField field);

/* Removes from the field its parts along the basis. */
PetscErrorCode FsBasisProject(const FsBasis *basis, FsField field);
PetscErrorCode FsBasisClear(FsBasis *basis);

/* z ← z (re + i im) */
static inline void FsMultiplyComplex(PetscReal z[2], PetscReal re, PetscReal im)
{
  const PetscReal first = z[0] * re - z[1] * im;
  z[1] = z[0] * im + z[1] * re;
  z[0] = first;
}

#endif
