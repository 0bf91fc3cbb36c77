/* Writes Gaussian cube files. Six digits give Gaussian's own columns, (I5, 4F12.6) in the header
   and 6E13.5 for the values. */
#include "io/cube.h"
#include "io/format.h"
#include "io/slab.h"

#include <math.h>
#include <stdlib.h>

enum { VALUES_A_LINE = 6 };

/* Six decimals, unless they lose more than `slack`, or than a conversion of units does. */
static void WriteFixed(FILE *stream, double value, double slack)
{
  char text[32];
  snprintf(text, sizeof(text), "%11.6f", value);
  if (fabs(strtod(text, NULL) - value) > fmax(slack, 1e-15 * fabs(value)))
    snprintf(text, sizeof(text), "%.16E", value);
  fprintf(stream, " %s", text);
}

static void WriteHeader(FILE *stream, const FsHeader *header)
{
  static const FsCubeFrame plain = {.direction = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const FsCubeFrame *frame = header->frame ? header->frame : &plain;
  const double factor = FsUnitFactor(header->unit, header->file_unit);
  const size_t values = (size_t)header->values * FsParts(header->kind);
  const double finest = fmin(header->spacing[0], fmin(header->spacing[1], header->spacing[2]));
  const double slack = header->digits < FS_ALL_DIGITS ? 1e-4 * factor * finest : 0;
  fprintf(stream, FS_CUBE_TITLE "%s%s\nOUTER LOOP: X, MIDDLE LOOP: Y, INNER LOOP: Z\n%5zu",
          header->name, header->kind == FS_COMPLEX_VALUES ? FS_CUBE_COMPLEX : "",
          frame->atom_count);
  for (int a = 0; a < 3; a++) WriteFixed(stream, factor * FsOrigin(header, a), slack);
  if (values > 1) fprintf(stream, " %4zu", values);
  for (int a = 0; a < 3; a++) {
    const bool flagged = a == 0 && header->file_unit == FS_UNIT_ANGSTROM;
    fprintf(stream, "\n%5" PetscInt_FMT, flagged ? -header->size[a] : header->size[a]);
    for (int c = 0; c < 3; c++)
      WriteFixed(stream, factor * header->spacing[a] * frame->direction[a][c], slack);
  }
  for (size_t i = 0; i < frame->atom_count; i++) {
    fprintf(stream, "\n%5d", frame->atoms[i].number);
    WriteFixed(stream, frame->atoms[i].charge, slack);
    for (int c = 0; c < 3; c++) WriteFixed(stream, frame->atoms[i].position[c], slack);
  }
  fputc('\n', stream);
}

/* Each row along z starts a line, as Fortran readers expect. */
static void WriteReals(FILE *stream, const FsHeader *header, size_t done, size_t count,
                       const double reals[])
{
  if (!done) WriteHeader(stream, header);
  const size_t row = (size_t)header->size[2] * (size_t)header->values * FsParts(header->kind);
  const int digits = (int)header->digits;
  for (size_t i = 0; i < count; i++) {
    const size_t place = (done + i) % row + 1;
    /* A third digit in the exponent would shift the columns. */
    const bool negligible = digits < FS_ALL_DIGITS && fabs(reals[i]) < 1e-99;
    fprintf(stream, " % .*E", digits - 1, negligible ? 0 : reals[i]);
    if (place == row || place % VALUES_A_LINE == 0) fputc('\n', stream);
  }
}

static PetscErrorCode Write(FsOutput *output, const FsHeader *header, Vec field)
{
  PetscFunctionBegin;
  PetscCall(FsWriteSlabs(FsOutputStream(output), header, WriteReals, field));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FsFormat FS_CUBE = {.name = "Gaussian cube",
                          .extensions = {".cube", ".cub"},
                          .only_dim = 3,
                          .real_bytes = 7,
                          .digit_bytes = 1,
                          .reader = &FS_CUBE_READER,
                          .write = Write};
const FsFormat FS_CUBE_GZ = {
    .name = "a compressed cube", .extensions = {".cube.gz", ".cub.gz"}, .reader = &FS_CUBE_READER};
