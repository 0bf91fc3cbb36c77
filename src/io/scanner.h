/* Lines and numbers of a text file, as C and Fortran programs write them and editors save them:
   in UTF-8, UTF-16, UTF-32 or a one-byte code page, with LF, CRLF or CR, and perhaps compressed. */
#ifndef FREESPACE_IO_SCANNER_H
#define FREESPACE_IO_SCANNER_H

#include "io/source.h"

/* The fuzzers take 512, the least that holds a number, so that short inputs cross many refills. */
#if !defined(FS_SCANNER_BUFFER)
  #define FS_SCANNER_BUFFER 65536
#endif

typedef struct {
  FsSource source;
  FsFailure *failure;
  size_t width; /* bytes of a code unit */
  bool big_endian, after_return, at_end;
  long long line;
  size_t next, filled; /* text[next, filled) is decoded, unread, and followed by a 0 */
  char text[2 * FS_SCANNER_BUFFER];
  unsigned char raw[FS_SCANNER_BUFFER];
} FsScanner;

typedef struct {
  double value;
  bool is_integer; /* written with no point and no exponent */
  bool has_exponent;
  bool is_padded; /* its decimals end in a zero, which only a format of fixed width writes */
  size_t length;  /* without its sign */
  bool ends_file; /* not even a line end follows */
} FsNumber;

/* Call FsSourceEnd() on the scanner's source afterwards, even if this fails. */
bool FsScannerStart(FsScanner *scanner, FILE *stream, FsFailure *failure);

/* Reads a whole line and keeps its start. False at the end of the file. */
bool FsScanLine(FsScanner *scanner, size_t size, char start[]);

/* Skip to the next word. They return false at the end of the line, and of the file. */
bool FsScanBlanks(FsScanner *scanner);
bool FsScanSpace(FsScanner *scanner);

/* Reads the word here, which fails unless it is a finite number. Takes 1.5D-03, 0.33004-101, and
   the first of 1.0E-01-2.0E-01. */
bool FsScanNumber(FsScanner *scanner, FsNumber *number);

#endif
