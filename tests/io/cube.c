/* The cube reader on the forms that programs and editors write, and on damaged files. */
// test: ranks=1 quick
#include "io/cube.h"
#include "support/check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define COMMENTS "a title\na comment\n"
#define ORIGIN "    1   -1.000000   -2.000000    0.500000\n"
#define AXIS_1 "    2    0.500000    0.000000    0.000000\n"
#define AXES_2_3                                                                                   \
  "    1    0.000000    0.250000    0.000000\n    3    0.000000    0.000000    0.125000\n"
#define ATOM "    8    8.000000    0.100000    0.200000    0.300000\n"
#define HEADER COMMENTS ORIGIN AXIS_1 AXES_2_3 ATOM
#define DATA "  1.00000E-01 -2.00000E-01  3.30040E-102\n  1.50000E-03  7.00000E+00 -1.25000E+02\n"

static const double VALUES[] = {0.1, -0.2, 3.3004e-102, 1.5e-3, 7, -125};
enum { COUNT = 6, MOST = 64 };

typedef struct {
  FsHeader header;
  FsAtom atom;
  FsFailure failure;
  double reals[MOST];
} Result;

static Result Parse(const char bytes[], size_t length, FsLengthUnit unit)
{
  Result result = {.failure = {""}};
  FsReader reader = {
      .stream = fmemopen((void *)bytes, length, "rb"), .length = length, .hints = {.unit = unit}};
  if (FS_CUBE_READER.open(&reader) && FsCountReals(&reader.header) <= MOST) {
    if (reader.header.frame->atom_count) result.atom = reader.header.frame->atoms[0];
    FS_CUBE_READER.read(&reader, &(FsSlab){.reals = (size_t)FsCountReals(&reader.header)},
                        result.reals);
  }
  result.header = reader.header;
  result.failure = reader.failure;
  FS_CUBE_READER.close(&reader);
  fclose(reader.stream);
  return result;
}

static Result ParseText(const char text[])
{
  return Parse(text, strlen(text), FS_UNIT_UNSTATED);
}

static PetscErrorCode CheckClean(Result result, const char name[])
{
  PetscFunctionBeginUser;
  const FsHeader *h = &result.header;
  bool good = !result.failure.text[0] && !h->caveat[0] && h->values == 1 &&
              h->unit == FS_UNIT_BOHR && result.atom.number == 8;
  for (int a = 0; a < 3; a++)
    good = good && h->size[a] == (int[]){2, 1, 3}[a] &&
           h->spacing[a] == (double[]){0.5, 0.25, 0.125}[a] &&
           h->origin[a] == (double[]){-1, -2, 0.5}[a] &&
           result.atom.position[a] == (double[]){0.1, 0.2, 0.3}[a];
  for (int i = 0; i < COUNT; i++) good = good && result.reals[i] == VALUES[i];
  PetscCall(CheckTrue(good, "%s %s", name, result.failure.text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestForms(void)
{
  PetscFunctionBeginUser;
  static const char *const forms[][2] = {
      {"clean", HEADER DATA},
      {"a byte-order mark", "\xef\xbb\xbf" HEADER DATA},
      {"empty comments", "\n\n" ORIGIN AXIS_1 AXES_2_3 ATOM DATA},
      {"a mark before empty comments", "\xef\xbb\xbf\n\n" ORIGIN AXIS_1 AXES_2_3 ATOM DATA},
      {"Latin-1 comments", "\xc5ngstr\xf6m \xff\n\x85\xa0\n" ORIGIN AXIS_1 AXES_2_3 ATOM DATA},
      {"numbers as comments", "1 0 0 0\n2 1 0 0\n" ORIGIN AXIS_1 AXES_2_3 ATOM DATA},
      {"blank lines", HEADER "\n" DATA "\n  \n\t\n\x1a"},
      {"one value a node, stated", COMMENTS "1 -1 -2 .5 1\n" AXIS_1 AXES_2_3 ATOM DATA},
      {"touching lengths", COMMENTS "1-1.000000-2.000000 0.5\n" AXIS_1 AXES_2_3 ATOM DATA},
      {"an atom without a charge", COMMENTS ORIGIN AXIS_1 AXES_2_3 "8 0.1 0.2 0.3\n" DATA},
      {"one orbital", COMMENTS "-1 -1 -2 0.5\n" AXIS_1 AXES_2_3 ATOM "1 12\n" DATA},
      {"Fortran's numbers", HEADER "1.0E-01-2.0E-01 0.33004-101 1.5D-03 +.7d1-0.125E+03\n"},
      {"a bare exponent that touches", HEADER "0.1-0.2 0.33004-101+1.5e-3 7.-125.0\n"},
      {"no last line end", HEADER "0.1 -0.2 3.3004e-102 0.0015 7 -125"},
  };
  for (size_t i = 0; i < sizeof(forms) / sizeof(*forms); i++)
    PetscCall(CheckClean(ParseText(forms[i][1]), forms[i][0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static size_t Encode(char bytes[], unsigned code, size_t width, bool big_endian)
{
  for (size_t b = 0; b < width; b++) bytes[big_endian ? width - 1 - b : b] = (char)(code >> 8 * b);
  return width;
}

/* Every width, byte order and line end, with and without a mark, and with tabs for spaces. The
   first comment is empty, and the second holds characters whose bytes look like line ends. */
static PetscErrorCode TestEncodings(void)
{
  PetscFunctionBeginUser;
  static const char text[] = "\n@\n" ORIGIN AXIS_1 AXES_2_3 ATOM DATA;
  static const char *const ends[] = {"\n", "\r\n", "\r"};
  for (int form = 0; form < 36; form++) {
    const size_t width = (size_t)1 << form % 3;
    const bool big_endian = form / 3 % 2, marked = form / 6 % 2;
    char bytes[8 * sizeof(text)], name[64];
    size_t length = width > 1 && marked ? Encode(bytes, 0xfeff, width, big_endian) : 0;
    for (const char *c = text; *c; c++) {
      const unsigned code = *c == '@' && width > 1 ? 0x0a0d
                            : *c == ' ' && marked  ? '\t'
                                                   : (unsigned)*c;
      if (*c != '\n') length += Encode(bytes + length, code, width, big_endian);
      else
        for (const char *e = ends[form / 12]; *e; e++)
          length += Encode(bytes + length, (unsigned)*e, width, big_endian);
    }
    snprintf(name, sizeof(name), "encoding %d", form);
    PetscCall(CheckClean(Parse(bytes, length, FS_UNIT_UNSTATED), name));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestRefusals(void)
{
  PetscFunctionBeginUser;
  static const char *const cases[][2] = {
      {"not orthogonal", COMMENTS ORIGIN "2 0.5 0.01 0\n" AXES_2_3 ATOM DATA},
      {"no usable spacing", COMMENTS ORIGIN "2 0 0 0\n" AXES_2_3 ATOM DATA},
      {"unit is ambiguous", COMMENTS ORIGIN AXIS_1 "-1 0 1 0\n3 0 0 1\n" ATOM DATA},
      {"declares 1 atoms but lists 0", COMMENTS ORIGIN AXIS_1 AXES_2_3 DATA},
      {"ends after 6 of the 9", COMMENTS ORIGIN "3 1 0 0\n" AXES_2_3 ATOM DATA},
      {"more follows the 6 values", HEADER ATOM DATA},
      {"more than its", COMMENTS ORIGIN "2000000000 1 0 0\n" AXES_2_3 ATOM DATA},
      {"empty", COMMENTS ORIGIN "0 1 0 0\n" AXES_2_3 ATOM DATA},
      {"two comment lines", "one\n" ORIGIN AXIS_1 AXES_2_3 ATOM DATA},
      {"two comment lines", "one\ntwo\nthree\n" ORIGIN AXIS_1 AXES_2_3 ATOM DATA},
      {"number of orbitals", COMMENTS "-1 0 0 0\n" AXIS_1 AXES_2_3 ATOM DATA},
      {"both 2 and 3", COMMENTS "-1 0 0 0 2\n" AXIS_1 AXES_2_3 ATOM "3 1 2 3\n" DATA},
      {"loop order",
       "\nOUTER LOOP: Z, MIDDLE LOOP: Y, INNER LOOP: X\n" ORIGIN AXIS_1 AXES_2_3 ATOM DATA},
      {"line 8: 'NaN' is not finite", HEADER "NaN 2 3 4 5 6\n"},
      {"line 9: '-Infinity' is not finite", HEADER "1 2 3\n-Infinity 5 6\n"},
      {"'1e999' is not finite", HEADER "1 2 3 4 5 1e999\n"},
      {"'1,5E-03' has a comma", HEADER "1 2 3 1,5E-03 5 6\n"},
      {"too wide", HEADER "1 2 3 ****** 5 6\n"},
      {"'1.0E-012.0E-01' is no number", HEADER "1.0E-012.0E-01 3 4 5 6\n"},
      {"gunzip", "\x1f\x8b\x08" HEADER DATA},
  };
  for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
    const Result result = ParseText(cases[i][1]);
    PetscCall(CheckTrue(strstr(result.failure.text, cases[i][0]) != NULL, "%s: %s", cases[i][0],
                        result.failure.text));
  }
  /* Only the last line end may go unnoticed. */
  static const char whole[] = HEADER DATA;
  size_t length = 1;
  while (Parse(whole, length, FS_UNIT_UNSTATED).failure.text[0] && length < strlen(whole)) length++;
  PetscCall(CheckTrue(length == strlen(whole) - 1, "every truncation is refused"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A last line without its end, in a format that drops trailing zeros. */
static PetscErrorCode TestFreeWidth(void)
{
  PetscFunctionBeginUser;
#define START HEADER "1.5e-07 0.00125 0.25 0.00125 2.5e-06 "
  static const char *const whole[] = {START "0", START "1e-08", START "0.5625"};
  for (int i = 0; i < 3; i++)
    PetscCall(
        CheckTrue(!ParseText(whole[i]).failure.text[0], "ends in %s", strrchr(whole[i], ' ')));
  PetscCall(CheckTrue(ParseText(START "1.5").failure.text[0], "a lost exponent is refused"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Appends a gzip member, and returns the new length. */
static size_t Pack(const char text[], size_t count, char bytes[], size_t length, size_t room)
{
  z_stream z = {.next_in = (Bytef *)text,
                .avail_in = (uInt)count,
                .next_out = (Bytef *)bytes + length,
                .avail_out = (uInt)(room - length)};
  deflateInit2(&z, Z_BEST_COMPRESSION, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  deflate(&z, Z_FINISH);
  deflateEnd(&z);
  return room - z.avail_out;
}

static PetscErrorCode TestCompression(void)
{
  PetscFunctionBeginUser;
  static const char text[] = HEADER DATA, vast[] = COMMENTS ORIGIN "90 1 0 0\n" AXES_2_3 ATOM DATA;
  char bytes[1024] = "";
  size_t length = Pack(text, 100, bytes, 0, sizeof(bytes));
  length = Pack(text + 100, strlen(text) - 100, bytes, length, sizeof(bytes));
  PetscCall(CheckClean(Parse(bytes, length, FS_UNIT_UNSTATED), "two gzip members"));
  PetscCall(CheckClean(Parse(bytes, length + 9, FS_UNIT_UNSTATED), "gzip padded with zeros"));
  size_t cut = 1;
  while (cut < length && Parse(bytes, cut, FS_UNIT_UNSTATED).failure.text[0]) cut++;
  PetscCall(CheckTrue(cut == length, "every truncation of a gzip file is refused"));
  bytes[length - 6] ^= 1;
  PetscCall(
      CheckTrue(strstr(Parse(bytes, length, FS_UNIT_UNSTATED).failure.text, "damaged") != NULL,
                "a wrong checksum is refused"));
  const Result packed =
      Parse(bytes, Pack(vast, strlen(vast), bytes, 0, sizeof(bytes)), FS_UNIT_UNSTATED);
  PetscCall(CheckTrue(strstr(packed.failure.text, "more than its") &&
                          !strcmp(packed.failure.text, ParseText(vast).failure.text),
                      "a header is held against the unpacked length"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Bond lengths in ångström, from the short to the long for their elements. */
static PetscErrorCode TestUnits(void)
{
  PetscFunctionBeginUser;
  static const struct {
    int first, second;
    double length;
    bool decides;
  } bonds[] = {{7, 7, 1.098, true},   {6, 8, 1.128, true},  {8, 1, 0.958, true},
               {1, 1, 0.741, true},   {14, 14, 2.35, true}, {11, 17, 2.82, true},
               {29, 29, 2.556, true}, {11, 11, 3.72, true}, {18, 18, 3.76, false},
               {8, 8, 9, false},      {0, 1, 1, false}};
  for (size_t i = 0; i < 4 * PETSC_STATIC_ARRAY_LENGTH(bonds); i++) {
    const FsLengthUnit unit = i % 2 ? FS_UNIT_BOHR : FS_UNIT_ANGSTROM;
    const FsLengthUnit stated = i / 2 % 2 ? FS_UNIT_BOHR : FS_UNIT_ANGSTROM;
    char text[512];
    snprintf(text, sizeof(text),
             COMMENTS "2 0 0 0\n%d 1 0 0\n" AXES_2_3 "%d 0 0 1 0\n%d 0 0 1 %f\n" DATA,
             stated == FS_UNIT_BOHR ? 2 : -2, bonds[i / 4].first, bonds[i / 4].second,
             bonds[i / 4].length * FsUnitFactor(FS_UNIT_ANGSTROM, unit));
    const FsHeader header = ParseText(text).header;
    const FsLengthUnit expected = bonds[i / 4].decides ? unit : stated;
    PetscCall(CheckTrue(header.unit == expected && !header.caveat[0] == (expected == stated),
                        "bond %d-%d in %s under a count for %s", bonds[i / 4].first,
                        bonds[i / 4].second, FS_UNIT_NAMES[unit], FS_UNIT_NAMES[stated]));
  }
  const Result orca =
      ParseText("Cube data generated by ORCA\n\n" ORIGIN "-2 1 0 0\n" AXES_2_3 ATOM DATA);
  PetscCall(CheckTrue(orca.header.unit == FS_UNIT_BOHR, "ORCA's lone atom is in bohr"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestGeometry(void)
{
  PetscFunctionBeginUser;
  static const char angstrom[] = COMMENTS ORIGIN "-2 0.529177210903 0 0\n" AXES_2_3 ATOM DATA;
  FsHeader header = ParseText(angstrom).header;
  PetscCall(
      CheckTrue(header.unit == FS_UNIT_ANGSTROM && header.size[0] == 2 && header.spacing[1] == 0.25,
                "a negative count means angstrom"));
  header = Parse(angstrom, strlen(angstrom), FS_UNIT_BOHR).header;
  PetscCall(CheckBelow(fabs(header.spacing[0] - 1) + fabs(header.origin[0] + 1.8897261246), 1e-10,
                       "in bohr"));

  Result result =
      ParseText(COMMENTS ORIGIN "2 0.173205 0.1 0\n1 -0.15 0.259808 0\n3 0 0 -1\n" ATOM DATA);
  PetscCall(CheckTrue(!result.failure.text[0] && result.header.caveat[0] &&
                          fabs(result.header.spacing[1] - 0.3) < 1e-6,
                      "rotated axes are read, with a caveat"));
  result = ParseText(COMMENTS "-1 0 0 0\n" AXIS_1 AXES_2_3 ATOM "2 5\n6\n" DATA DATA);
  PetscCall(
      CheckTrue(!result.failure.text[0] && result.header.values == 2 && result.reals[11] == -125,
                "labels of orbitals on two lines"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Random numbers of every length and size are read as strtod() reads them, across many refills of
   the scanner's buffer. */
static PetscErrorCode TestRounding(void)
{
  PetscFunctionBeginUser;
  enum { NUMBERS = 30000 };
  static double expected[NUMBERS], found[NUMBERS];
  unsigned short seed[3] = {1, 2, 3};
  FsReader reader = {.stream = tmpfile()};
  fprintf(reader.stream, COMMENTS "0 0 0 0\n%d 1 0 0\n" AXES_2_3, NUMBERS / 3);
  for (int i = 0; i < NUMBERS; i++) {
    char text[64];
    const double range = i % 2 ? 60 : 630,
                 value = (erand48(seed) - 0.5) * pow(10, range * (erand48(seed) - 0.515));
    snprintf(text, sizeof(text), "%.*e", i % 21, value);
    expected[i] = strtod(text, NULL);
    fprintf(reader.stream, "%s%s", text, i % 5 ? " " : "\r\n");
  }
  reader.length = (uint64_t)ftell(reader.stream);
  const bool read = !fseek(reader.stream, 0, SEEK_SET) && FS_CUBE_READER.open(&reader) &&
                    FS_CUBE_READER.read(&reader, &(FsSlab){.reals = NUMBERS}, found);
  int wrong = 0;
  for (int i = 0; i < NUMBERS; i++) wrong += found[i] != expected[i];
  PetscCall(CheckTrue(read && !wrong, "%d numbers are misrounded %s", wrong, reader.failure.text));
  FS_CUBE_READER.close(&reader);
  fclose(reader.stream);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Tests(void)
{
  PetscFunctionBeginUser;
  PetscCall(TestForms());
  PetscCall(TestEncodings());
  PetscCall(TestRefusals());
  PetscCall(TestFreeWidth());
  PetscCall(TestCompression());
  PetscCall(TestUnits());
  PetscCall(TestGeometry());
  PetscCall(TestRounding());
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  return TestMain(argc, argv, Tests);
}
