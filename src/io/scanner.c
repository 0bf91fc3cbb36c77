#include "io/scanner.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_NUMBER = 400, LOOKAHEAD = MAX_NUMBER + 16, MAX_INTEGER_DIGITS = 19, MAX_POWER = 280 };

/* A byte-order mark tells the encoding. Without one, the zero bytes of ASCII's characters do. */
static size_t DetectEncoding(FsScanner *scanner, size_t count)
{
  static const struct {
    const char *bytes;
    size_t length, width;
    bool big_endian;
  } marks[] = {{"\xff\xfe\0\0", 4, 4, false},
               {"\0\0\xfe\xff", 4, 4, true},
               {"\xff\xfe", 2, 2, false},
               {"\xfe\xff", 2, 2, true},
               {"\xef\xbb\xbf", 3, 1, false}};
  for (size_t i = 0; i < sizeof(marks) / sizeof(*marks); i++) {
    if (count < marks[i].length || memcmp(scanner->raw, marks[i].bytes, marks[i].length) != 0)
      continue;
    scanner->width = marks[i].width;
    scanner->big_endian = marks[i].big_endian;
    return marks[i].length;
  }
  size_t zeros[4] = {0};
  for (size_t i = 0; i < count; i++) zeros[i % 4] += !scanner->raw[i];
  const size_t most = count / 8;
  scanner->width = zeros[1] > most && zeros[2] > most   ? 4
                   : zeros[1] > most || zeros[2] > most ? 2
                                                        : 1;
  scanner->big_endian = zeros[0] > zeros[3];
  return 0;
}

/* Only ASCII carries meaning, so a wide character past it becomes one byte that is no digit. */
static unsigned char Narrow(const FsScanner *scanner, const unsigned char unit[])
{
  uint32_t code = 0;
  for (size_t i = 0; i < scanner->width; i++)
    code = code << 8 | unit[scanner->big_endian ? i : scanner->width - 1 - i];
  return code < 0x100 ? (unsigned char)code : '?';
}

/* Decodes until a whole number is in view, or the file ends. */
static void Refill(FsScanner *scanner)
{
  while (scanner->filled - scanner->next < LOOKAHEAD && !scanner->at_end) {
    size_t filled = scanner->filled - scanner->next;
    memmove(scanner->text, scanner->text + scanner->next, filled);
    const size_t count = FsSourceRead(&scanner->source, sizeof(scanner->raw), scanner->raw);
    const size_t first = scanner->width ? 0 : DetectEncoding(scanner, count),
                 width = scanner->width;
    bool after_return = scanner->after_return;
    for (size_t i = first; i + width <= count; i += width) {
      const unsigned char c = width == 1 ? scanner->raw[i] : Narrow(scanner, scanner->raw + i);
      if (c != '\n' || !after_return) scanner->text[filled++] = (char)(c == '\r' ? '\n' : c);
      after_return = c == '\r';
    }
    scanner->after_return = after_return;
    scanner->text[filled] = 0;
    scanner->next = 0;
    scanner->filled = filled;
    scanner->at_end = count < sizeof(scanner->raw);
  }
}

static inline bool HasText(FsScanner *scanner)
{
  if (scanner->filled - scanner->next < LOOKAHEAD) Refill(scanner);
  return scanner->next < scanner->filled;
}

bool FsScannerStart(FsScanner *scanner, FILE *stream, FsFailure *failure)
{
  memset(scanner, 0, sizeof(*scanner));
  scanner->failure = failure;
  scanner->line = 1;
  return FsSourceStart(&scanner->source, stream, failure);
}

bool FsScanLine(FsScanner *scanner, size_t size, char start[])
{
  memset(start, 0, size);
  for (size_t length = 0; HasText(scanner); length++) {
    const char c = scanner->text[scanner->next++];
    if (c == '\n') {
      scanner->line++;
      return true;
    }
    if (length < size - 1) start[length] = c;
  }
  return false;
}

/* The bytes of the blank here, or 0. They include DOS's end mark and the no-break space. */
static inline size_t BlankLength(const char at[])
{
  if (at[0] == ' ' || at[0] == '\t' || at[0] == '\f' || at[0] == '\x1a' || at[0] == '\xa0')
    return 1;
  return at[0] == '\xc2' && at[1] == '\xa0' ? 2 : 0;
}

bool FsScanBlanks(FsScanner *scanner)
{
  while (HasText(scanner)) {
    const size_t length = BlankLength(scanner->text + scanner->next);
    if (!length) return scanner->text[scanner->next] != '\n';
    scanner->next += length;
  }
  return false;
}

bool FsScanSpace(FsScanner *scanner)
{
  while (!FsScanBlanks(scanner)) {
    if (!HasText(scanner)) return false;
    scanner->next++;
    scanner->line++;
  }
  return true;
}

static inline bool IsDigit(char c)
{
  return c >= '0' && c <= '9';
}

static inline bool IsSign(char c)
{
  return c == '-' || c == '+';
}

static inline bool IsExponentLetter(char c)
{
  return c == 'E' || c == 'e' || c == 'D' || c == 'd';
}

static bool RefuseWord(FsScanner *scanner, bool overflows)
{
  const char *at = scanner->text + scanner->next;
  char word[32] = "";
  for (size_t i = 0; i < sizeof(word) - 1 && scanner->next + i < scanner->filled && at[i] != '\n' &&
                     !BlankLength(at + i);
       i++)
    word[i] = (char)(at[i] > ' ' && at[i] <= '~' ? at[i] : '?');
  const char *bare = word + IsSign(word[0]), *why = "is no number";
  if (overflows || !strncasecmp(bare, "nan", 3) || !strncasecmp(bare, "inf", 3))
    why = "is not finite; NaN and infinity are refused";
  else if (strchr(word, ','))
    why = "has a comma; numbers take a decimal point, with blanks between them";
  else if (strstr(word, "**")) why = "is what Fortran prints for a number too wide for its field";
  else if (scanner->at_end && scanner->next + strlen(word) == scanner->filled)
    why = "is no number, and ends the file, which seems truncated";
  return FsFail(scanner->failure, "line %lld: '%s' %s", scanner->line, word, why);
}

/* Returns the end of the exponent, which is `at` if there is none. Fortran drops the letter of one
   with three digits; what follows those tells them from the start of a touching number. */
static const char *ParseExponent(const char *at, bool has_point, int *exponent)
{
  const char *sign = at + IsExponentLetter(*at), *digits = sign + IsSign(*sign), *end = digits;
  int value = 0;
  for (; IsDigit(*end); end++) value = value < 100000 ? 10 * value + (*end - '0') : value;
  const bool bare =
      has_point && end - digits == 3 && value >= 100 && *end != '.' && !IsExponentLetter(*end);
  if (end == digits || (sign == at && !bare)) return at;
  *exponent = *sign == '-' ? -value : value;
  return end;
}

static long double PowerOfTen(int exponent)
{
  static long double known[2 * MAX_POWER + 1];
  if (known[MAX_POWER + exponent] == 0) {
    char text[16];
    snprintf(text, sizeof(text), "1e%d", exponent);
    known[MAX_POWER + exponent] = strtold(text, NULL);
  }
  return known[MAX_POWER + exponent];
}

/* digits × 10^exponent, correctly rounded. A product in long double settles it if both ends of its
   error bound round to the same double; the slower strtod() takes the few that are left. */
static double Compose(char digits[], size_t count, uint64_t integer, int exponent)
{
  if (count <= MAX_INTEGER_DIGITS && abs(exponent) <= MAX_POWER) {
    const long double product = (long double)integer * PowerOfTen(exponent);
    const double low = (double)(product * (1 - 3 * LDBL_EPSILON));
    if (low == (double)(product * (1 + 3 * LDBL_EPSILON))) return low;
  }
  char *end = digits + count;
  *end++ = 'e';
  *end++ = exponent < 0 ? '-' : '+';
  for (int place = 1000000; place; place /= 10) *end++ = (char)('0' + abs(exponent) / place % 10);
  *end = 0;
  return strtod(digits, NULL);
}

bool FsScanNumber(FsScanner *scanner, FsNumber *number)
{
  const char *start = scanner->text + scanner->next, *first = start + IsSign(*start), *at = first;
  char digits[LOOKAHEAD];
  size_t count = 0;
  uint64_t integer = 0;
  int decimals = 0, exponent = 0;
  bool has_point = false;
  for (; count < MAX_NUMBER && (IsDigit(*at) || (*at == '.' && !has_point)); at++) {
    if (*at == '.') {
      has_point = true;
      continue;
    }
    digits[count++] = *at;
    if (count <= MAX_INTEGER_DIGITS) integer = 10 * integer + (uint64_t)(*at - '0');
    decimals += has_point;
  }
  const char *end = ParseExponent(at, has_point, &exponent);
  number->ends_file = end == scanner->text + scanner->filled;
  const bool separated = number->ends_file || *end == '\n' || BlankLength(end) || IsSign(*end);
  if (!count || !separated || end - start > MAX_NUMBER) return RefuseWord(scanner, false);

  const double magnitude = Compose(digits, count, integer, exponent - decimals);
  if (!isfinite(magnitude)) return RefuseWord(scanner, true);
  number->value = *start == '-' ? -magnitude : magnitude;
  number->is_integer = !has_point && end == at;
  number->has_exponent = end != at;
  number->is_padded = decimals && at[-1] == '0';
  number->length = (size_t)(end - first);
  scanner->next += (size_t)(end - start);
  return true;
}
