/* Gaussian cube: two comments; the atom count, the origin and perhaps the values a node; the count
   and step of each axis; the atoms; a list of orbitals if the atom count is negative; the values,
   with z fastest. The header is read by lines and the values as a stream, whose count must be
   exact, so that a missing or an extra line cannot shift the field unnoticed. */
#include "io/cube.h"
#include "io/scanner.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The limit on atoms bounds the memory that a small compressed file can claim for them. */
enum { MAX_FIELDS = 5, MAX_COMMENT = 256, MAX_ATOMS = 2000000 };

typedef struct {
  FsScanner scanner;
  FsCubeFrame frame;
  char title[MAX_COMMENT];
  double expected, found; /* numbers in the data */
  /* Of those found: the shortest's length, whether any is padded, whether the last has an E. */
  size_t shortest;
  bool padded, had_exponent;
} Cube;

typedef struct {
  long long line;
  int count; /* MAX_FIELDS + 1 stands for any more */
  double field[MAX_FIELDS + 1];
} Record;

static bool IsCount(double value)
{
  return fabs(value) <= INT_MAX && value == floor(value);
}

/* The next line that is not blank. */
static bool ReadRecord(FsScanner *scanner, Record *record)
{
  *record = (Record){0};
  if (!FsScanSpace(scanner))
    return FsFail(scanner->failure, "the file is truncated: it ends inside the cube header");
  record->line = scanner->line;
  do {
    FsNumber number;
    if (!FsScanNumber(scanner, &number)) return false;
    record->field[record->count++] = number.value;
  } while (record->count <= MAX_FIELDS && FsScanBlanks(scanner));
  return true;
}

/* Some programs state the order of the axes in the second comment. */
static bool CheckLoopOrder(char comment[], FsFailure *failure)
{
  static const char *const loops[] = {"OUTER LOOP:", "MIDDLE LOOP:", "INNER LOOP:"};
  for (char *c = comment; *c; c++) *c = (char)toupper((unsigned char)*c);
  for (int a = 0; a < 3; a++) {
    const char *at = strstr(comment, loops[a]);
    if (!at) continue;
    at += strlen(loops[a]);
    at += strspn(at, " \t");
    if (*at >= 'X' && *at <= 'Z' && *at != 'X' + a)
      return FsFail(failure, "line 2 declares another loop order than a cube's X, Y, Z, so the "
                             "order of the values is ambiguous");
  }
  return true;
}

static bool ReadComments(FsReader *reader, FsScanner *scanner, char title[MAX_COMMENT])
{
  char comment[MAX_COMMENT];
  if (!FsScanLine(scanner, MAX_COMMENT, title) || !FsScanLine(scanner, MAX_COMMENT, comment) ||
      reader->failure.text[0])
    return FsFail(&reader->failure,
                  "the file is truncated: it ends inside the cube's two comment lines");
  if (!strncmp(title, FS_CUBE_TITLE, strlen(FS_CUBE_TITLE)) && strstr(title, FS_CUBE_COMPLEX))
    reader->header.kind = FS_COMPLEX_VALUES;
  return CheckLoopOrder(comment, &reader->failure);
}

static bool ReadOrigin(FsReader *reader, FsScanner *scanner, int *atoms, uint64_t *values)
{
  Record record;
  if (!ReadRecord(scanner, &record)) {
    const FsFailure cause = reader->failure;
    reader->failure.text[0] = 0;
    return FsFail(&reader->failure,
                  "%s (the atom count and the origin follow exactly two comment lines)",
                  cause.text);
  }
  const double per_node = record.count == 5 ? record.field[4] : 1;
  if (record.count < 4 || record.count > 5 || !IsCount(record.field[0]) || !IsCount(per_node) ||
      per_node < 1)
    return FsFail(
        &reader->failure,
        "line %lld should hold the atom count, the origin and at most the number of values "
        "a node, after exactly two comment lines",
        record.line);
  *atoms = (int)record.field[0];
  *values = (uint64_t)per_node;
  for (int a = 0; a < 3; a++) reader->header.origin[a] = record.field[1 + a];
  return true;
}

/* Steps are printed with six decimals, so rotated axes are orthogonal only to that. */
static bool CheckAxes(FsReader *reader, const FsCubeFrame *frame)
{
  FsHeader *header = &reader->header;
  bool turned = false;
  for (int a = 0; a < 3; a++) {
    const int b = (a + 1) % 3;
    const double *u = frame->direction[a], *v = frame->direction[b];
    const double cosine = u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
    if (fabs(cosine) > fmin(1e-6 / header->spacing[a] + 1e-6 / header->spacing[b], 1e-4))
      return FsFail(
          &reader->failure,
          "axes %d and %d are not orthogonal: they meet at %.6g degrees; resample the field "
          "on a rectangular grid",
          a + 1, b + 1, acos(fmax(-1, fmin(cosine, 1))) * 180 / M_PI);
    turned |= u[a] < 1 - 1e-8;
  }
  if (turned)
    FsAddCaveat(header, "the cube's axes are rotated or reversed; directions and components refer "
                        "to those axes, and only cube output keeps them");
  return true;
}

static bool ReadAxes(FsReader *reader, Cube *cube, uint64_t shape[])
{
  FsHeader *header = &reader->header;
  for (int a = 0; a < 3; a++) {
    Record record;
    if (!ReadRecord(&cube->scanner, &record)) return false;
    const double count = record.field[0], *step = record.field + 1;
    if (record.count != 4 || count != floor(count) || fabs(count) > 1e18)
      return FsFail(&reader->failure,
                    "line %lld should hold the node count and the step vector of axis %d, after "
                    "exactly two comment lines and the origin",
                    record.line, a + 1);
    if (a == 0) header->file_unit = count < 0 ? FS_UNIT_ANGSTROM : FS_UNIT_BOHR;
    if (count < 0 && header->file_unit == FS_UNIT_BOHR && !reader->hints.file_unit)
      return FsFail(&reader->failure,
                    "line %lld: the unit is ambiguous: this negative count means angstrom, but the "
                    "first axis's positive one means bohr; give the unit with -%scube_unit",
                    record.line, reader->hints.prefix);
    shape[a] = (uint64_t)fabs(count);
    const double length = header->spacing[a] = hypot(hypot(step[0], step[1]), step[2]);
    if (!(length > 0 && length < 1e300))
      return FsFail(&reader->failure, "line %lld: axis %d has no usable spacing: its step is %g",
                    record.line, a + 1, length);
    for (int c = 0; c < 3; c++) cube->frame.direction[a][c] = step[c] / length;
  }
  return CheckAxes(reader, &cube->frame);
}

/* The list grows with the lines that are there, whatever the header claims. */
static bool ReadAtoms(Cube *cube, size_t declared, FsFailure *failure)
{
  FsCubeFrame *frame = &cube->frame;
  for (size_t capacity = 0; frame->atom_count < declared; frame->atom_count++) {
    Record record;
    if (!ReadRecord(&cube->scanner, &record)) return false;
    if (record.count < 4 || record.count > 5 || !IsCount(record.field[0]))
      return FsFail(
          failure,
          "the header declares %zu atoms but lists %zu: line %lld is no atom line; correct "
          "the count or add the atoms",
          declared, frame->atom_count, record.line);
    if (frame->atom_count == MAX_ATOMS)
      return FsFail(failure, "it lists %zu atoms, and at most %d are read", declared, MAX_ATOMS);
    if (frame->atom_count == capacity) {
      capacity = 2 * capacity + 16;
      FsAtom *grown = realloc(frame->atoms, capacity * sizeof(*grown));
      if (!grown) return FsFail(failure, "no memory is left for its atoms");
      frame->atoms = grown;
    }
    const double *position = record.field + record.count - 3; /* the charge may be left out */
    frame->atoms[frame->atom_count] = (FsAtom){(int)record.field[0],
                                               record.count == 5 ? record.field[1] : 0,
                                               {position[0], position[1], position[2]}};
  }
  return true;
}

/* The number of orbitals, then that many labels, on as many lines as it takes. */
static bool ReadOrbitals(FsScanner *scanner, uint64_t *values)
{
  uint64_t count = 0;
  for (uint64_t i = 0; i <= count; i++) {
    FsNumber number = {0};
    if (!FsScanSpace(scanner) || !FsScanNumber(scanner, &number) || !number.is_integer ||
        !IsCount(number.value) || (!i && number.value < 1))
      return FsFail(scanner->failure,
                    "line %lld: a negative atom count announces the number of orbitals and their "
                    "labels, which are missing",
                    scanner->line);
    if (!i) count = (uint64_t)number.value;
  }
  if (*values != 1 && *values != count)
    return FsFail(scanner->failure,
                  "the values a node are ambiguous: the header gives both %d and %d", (int)*values,
                  (int)count);
  *values = count;
  return true;
}

static bool Open(FsReader *reader)
{
  FsHeader *header = &reader->header;
  Cube *cube = reader->state = calloc(1, sizeof(*cube));
  if (!cube) return FsFail(&reader->failure, "no memory is left to read it");
  FsScanner *scanner = &cube->scanner;
  if (!FsScannerStart(scanner, reader->stream, &reader->failure)) return false;

  int atoms = 0;
  uint64_t shape[FS_INDICES] = {0};
  uint64_t *values = &shape[FS_VALUE_INDEX];
  if (!ReadComments(reader, scanner, cube->title) || !ReadOrigin(reader, scanner, &atoms, values) ||
      !ReadAxes(reader, cube, shape) || !ReadAtoms(cube, (size_t)abs(atoms), &reader->failure) ||
      (atoms < 0 && !ReadOrbitals(scanner, values)))
    return false;
  if (*values % 2) header->kind = FS_REAL_VALUES;
  *values /= FsParts(header->kind);
  if (!FsSetShape(reader, 3, shape, *values)) return false;
  FsCubeSettleUnit(reader, &cube->frame, cube->title);
  header->has_spacing = header->has_origin = PETSC_TRUE;
  header->frame = &cube->frame;
  reader->order = FS_ORDER_XYZV;

  cube->expected = FsCountReals(header);
  cube->shortest = SIZE_MAX;
  /* A value takes at least a digit and a blank. */
  const double least = 2 * cube->expected * (double)scanner->width;
  const double length = FsSourceMeasure(&scanner->source, reader->length, least);
  if (least > length)
    return FsFail(
        &reader->failure,
        "the file is truncated: its header claims %s nodes, more than its %.15g bytes can hold",
        FsDescribeSize(3, header->size).text, length);
  return !reader->failure.text[0];
}

/* 1.2345E-05 cut to 1.23 is still a number, but shorter than any other. In a format of free width,
   such as %g, a short number is suspect only if it lacks its neighbour's exponent and is not 0. */
static bool SeemsCut(const Cube *cube, const FsNumber *last)
{
  return cube->found > 0 && last->length < cube->shortest &&
         (cube->padded || (cube->had_exponent && !last->has_exponent && last->value != 0));
}

static bool Read(FsReader *reader, const FsSlab *slab, double reals[])
{
  Cube *cube = reader->state;
  FsScanner *scanner = &cube->scanner;
  for (size_t i = 0; i < slab->reals; i++, cube->found++) {
    FsNumber number;
    if (!FsScanSpace(scanner))
      return FsFail(
          &reader->failure,
          "the file is truncated: it ends after %.15g of the %.15g values that its header claims",
          cube->found, cube->expected);
    if (!FsScanNumber(scanner, &number)) return false;
    if (number.ends_file && SeemsCut(cube, &number))
      return FsFail(
          &reader->failure,
          "line %lld: the file seems truncated inside a number; if it is whole, end its last line",
          scanner->line);
    cube->shortest = PetscMin(cube->shortest, number.length);
    cube->padded |= number.is_padded;
    cube->had_exponent = number.has_exponent;
    reals[i] = number.value;
  }
  if (cube->found == cube->expected && FsScanSpace(scanner))
    return FsFail(
        &reader->failure,
        "line %lld: more follows the %.15g values that the header declares; check its counts "
        "of atoms, nodes and values a node",
        scanner->line, cube->expected);
  return !reader->failure.text[0];
}

static void Close(FsReader *reader)
{
  Cube *cube = reader->state;
  if (!cube) return;
  FsSourceEnd(&cube->scanner.source);
  free(cube->frame.atoms);
  free(cube);
}

const FsReaderMethods FS_CUBE_READER = {Open, Read, Close};
