/* The passes of passes.h; see instructions.h. All radices, strides and flags are constants wherever
   the inline functions are used. A backward transform is a forward one with the real and imaginary
   parts exchanged before and after. */
#include "transform/line/passes.h"

enum { LARGEST_UNROLLED = 16 };

TARGET INLINE Entry Sum(Entry a, Entry b)
{
  return (Entry){a.re + b.re, a.im + b.im};
}

TARGET INLINE Entry Difference(Entry a, Entry b)
{
  return (Entry){a.re - b.re, a.im - b.im};
}

/* a + c b, for a real c. */
TARGET INLINE Entry AddScaled(Entry a, PetscReal c, Entry b)
{
  return (Entry){a.re + c * b.re, a.im + c * b.im};
}

/* Gives a − ib and a + ib. */
TARGET INLINE void Quadrature(Entry a, Entry b, Entry *minus, Entry *plus)
{
  *minus = (Entry){a.re + b.im, a.im - b.re};
  *plus = (Entry){a.re - b.im, a.im + b.re};
}

TARGET INLINE Entry Oriented(Entry z, FsDirection direction)
{
  return direction == FS_FORWARD ? (Entry){z.re, z.im} : (Entry){z.im, z.re};
}

/* The cosine and sine of 2πk/n, for 0 < k < n. */
INLINE PetscReal Root(int k, int n, int part)
{
  static const PetscReal roots[LARGEST_UNROLLED + 1][9][2] = {
      [3][1] = {-0.5, 0.86602540378443864676},
      [5][1] = {0.30901699437494742410, 0.95105651629515357212},
      [5][2] = {-0.80901699437494742410, 0.58778525229247312917},
      [7][1] = {0.62348980185873353053, 0.78183148246802980871},
      [7][2] = {-0.22252093395631440429, 0.97492791218182360702},
      [7][3] = {-0.90096886790241912624, 0.43388373911755812048},
      [9][1] = {0.76604444311897803520, 0.64278760968653932632},
      [9][2] = {0.17364817766693034885, 0.98480775301220805937},
      [9][4] = {-0.93969262078590838405, 0.34202014332566873304},
      [16][1] = {0.92387953251128675613, 0.38268343236508977173},
      [16][3] = {0.38268343236508977173, 0.92387953251128675613},
      [16][7] = {-0.92387953251128675613, 0.38268343236508977173}};
  return 2 * k < n ? roots[n][k][part] : (part ? -1 : 1) * roots[n][n - k][part];
}

/* z e^(−2πik/n). */
TARGET INLINE Entry TimesRoot(Entry z, int k, int n)
{
  const PetscReal half = 0.70710678118654752440;
  if (k == 0) return z;
  if (4 * k == n) return (Entry){z.im, -z.re};
  if (8 * k == n) return (Entry){half * (z.re + z.im), half * (z.im - z.re)};
  if (8 * k == 3 * n) return (Entry){half * (z.im - z.re), -half * (z.re + z.im)};
  return Times(z, Root(k, n, 0), -Root(k, n, 1));
}

/* The transform of 1, 2, 3, 4, 5 or 7 entries, in place. */
TARGET INLINE void Short(int n, Entry x[])
{
  if (n == 2) {
    const Entry difference = Difference(x[0], x[1]);
    x[0] = Sum(x[0], x[1]);
    x[1] = difference;
  } else if (n == 4) {
    const Entry even = Sum(x[0], x[2]), odd = Sum(x[1], x[3]);
    Quadrature(Difference(x[0], x[2]), Difference(x[1], x[3]), &x[1], &x[3]);
    x[0] = Sum(even, odd);
    x[2] = Difference(even, odd);
  } else if (n > 1) {
    const Entry first = x[0];
    Entry sum[4], difference[4];
    UNROLLED
    for (int j = 1; j <= n / 2; j++) {
      sum[j] = Sum(x[j], x[n - j]);
      difference[j] = Difference(x[j], x[n - j]);
      x[0] = Sum(x[0], sum[j]);
    }
    UNROLLED
    for (int k = 1; k <= n / 2; k++) {
      Entry cosines = AddScaled(first, Root(k, n, 0), sum[1]);
      Entry sines = {Root(k, n, 1) * difference[1].re, Root(k, n, 1) * difference[1].im};
      UNROLLED
      for (int j = 2; j <= n / 2; j++) {
        cosines = AddScaled(cosines, Root(j * k % n, n, 0), sum[j]);
        sines = AddScaled(sines, Root(j * k % n, n, 1), difference[j]);
      }
      Quadrature(cosines, sines, &x[k], &x[n - k]);
    }
  }
}

/* The entries that one short transform combines. Those from `filled` on are zeros going forward,
   and unwanted going backward. The last pass has no twiddles, and all its entries. */
typedef struct {
  const Entry *in;
  Entry *out;
  size_t span;
  int filled, last;
  FsDirection direction;
  const PetscReal *twiddles;
} Butterfly;

TARGET INLINE Entry Load(Butterfly b, int n)
{
  if (b.direction == FS_FORWARD && !b.last && __builtin_expect(n >= b.filled, 0))
    return (Entry){(Vector){0}, (Vector){0}};
  const Entry z = Oriented(b.in[(size_t)n * b.span], b.direction);
  if (b.direction == FS_FORWARD || b.last || n == 0) return z;
  return Times(z, b.twiddles[2 * n - 2], b.twiddles[2 * n - 1]);
}

TARGET INLINE void Store(Butterfly b, int n, Entry z)
{
  if (b.direction == FS_BACKWARD && !b.last && __builtin_expect(n >= b.filled, 0)) return;
  if (b.direction == FS_FORWARD && !b.last && n > 0)
    z = Times(z, b.twiddles[2 * n - 2], b.twiddles[2 * n - 1]);
  b.out[(size_t)n * b.span] = Oriented(z, b.direction);
}

/* The radix p q, as q transforms of length p and then p of length q. Coprime factors need no roots
   between them (Good's mapping). Values are loaded late and stored early, to spare registers. */
TARGET INLINE void Unrolled(int p, int q, Butterfly b)
{
  const int radix = p * q, coprime = q == 1 || p % q != 0;
  Entry y[LARGEST_UNROLLED], x[8];
  UNROLLED
  for (int j = 0; j < q; j++) {
    UNROLLED
    for (int i = 0; i < p; i++) x[i] = Load(b, (i * q + j * (coprime ? p : 1)) % radix);
    Short(p, x);
    UNROLLED
    for (int i = 0; i < p; i++) y[i * q + j] = TimesRoot(x[i], coprime ? 0 : i * j, radix);
  }
  UNROLLED
  for (int i = 0; i < p; i++) {
    Short(q, y + i * q);
    UNROLLED
    for (int j = 0; j < q; j++) Store(b, i + j * p, y[i * q + (coprime ? (i + j * p) % q : j)]);
  }
}

/* A prime radix of any size, by the sums of Short(). */
TARGET INLINE void Prime(const FsPass *pass, Butterfly b)
{
  const int n = pass->radix;
  const Entry first = Load(b, 0);
  Entry sum[FS_LARGEST_RADIX / 2 + 1], difference[FS_LARGEST_RADIX / 2 + 1], total = first;
  for (int j = 1; j <= n / 2; j++) {
    const Entry low = Load(b, j), high = Load(b, n - j);
    sum[j] = Sum(low, high);
    difference[j] = Difference(low, high);
    total = Sum(total, sum[j]);
  }
  Store(b, 0, total);
  const PetscReal *root = pass->roots;
  for (int k = 1; k <= n / 2; k++) {
    Entry cosines = first, sines = {(Vector){0}, (Vector){0}}, low, high;
    for (int j = 1; j <= n / 2; j++, root += 2) {
      cosines = AddScaled(cosines, root[0], sum[j]);
      sines = AddScaled(sines, -root[1], difference[j]);
    }
    Quadrature(cosines, sines, &low, &high);
    Store(b, k, low);
    Store(b, n - k, high);
  }
}

/* One run. The first `rest` butterflies have one entry more than `filled`. */
TARGET INLINE void Twiddled(int p, int q, FsDirection direction, const FsPass *pass, int filled,
                            size_t rest, const Entry in[], Entry out[], FsAhead *ahead)
{
  const size_t radix = (size_t)(p ? p * q : pass->radix), span = pass->span;
  const PetscReal *w = pass->twiddles;
  for (size_t j = 0; j < span; j++, w += 2 * (radix - 1)) {
    Butterfly b = {in + j, out + j, span, filled + (j < rest), 0, direction, w};
    /* The compiler would otherwise keep a running address for each entry, on the stack. */
    __asm__("" : "+r"(b.in), "+r"(b.out));
    Prefetch(p ? (radix + 3) / 4 : 3, ahead);
    if (p) Unrolled(p, q, b);
    else Prime(pass, b);
  }
}

/* p = 0 stands for the pass's own prime. Two passes prefetch as many entries as the line has. */
TARGET INLINE void Pass(int p, int q, FsDirection direction, const FsPass *pass, size_t blocks,
                        size_t size, const Entry in[], Entry out[], FsAhead *ahead)
{
  const size_t radix = (size_t)(p ? p * q : pass->radix), span = pass->span;
  if (p && span == 1 && size == radix) {
    for (size_t at = 0; at < blocks * radix; at += radix) {
      Prefetch((radix + 3) / 4, ahead);
      Unrolled(p, q, (Butterfly){in + at, out + at, 1, 0, 1, direction, NULL});
    }
    return;
  }
  /* The first pass on a doubled axis is common enough to have its zeros known to the compiler. */
  if (p * q >= 8 && p * q % 4 == 0 && 2 * size == radix * span) {
    Twiddled(p, q, direction, pass, p * q / 2, 0, in, out, ahead);
    return;
  }
  const size_t rest = size == radix * span ? 0 : size % span;
  const int filled = (int)(size == radix * span ? radix : size / span);
  for (size_t block = 0; block < blocks; block++, in += radix * span, out += radix * span)
    Twiddled(p, q, direction, pass, filled, rest, in, out, ahead);
}

#define EACH_RADIX(DO, argument)                                                                   \
  DO(2, 1, argument);                                                                              \
  DO(3, 1, argument);                                                                              \
  DO(4, 1, argument);                                                                              \
  DO(5, 1, argument);                                                                              \
  DO(3, 2, argument);                                                                              \
  DO(7, 1, argument);                                                                              \
  DO(4, 2, argument);                                                                              \
  DO(3, 3, argument);                                                                              \
  DO(5, 2, argument);                                                                              \
  DO(3, 4, argument);                                                                              \
  DO(4, 4, argument)

#define ANY_PASS(direction)                                                                        \
  switch (pass->radix) {                                                                           \
    EACH_RADIX(CASE, direction);                                                                   \
  default:                                                                                         \
    Pass(0, 0, direction, pass, blocks, size, (const Entry *)in, (Entry *)out, &rest);             \
  }
#define CASE(p, q, direction)                                                                      \
  case (p) * (q):                                                                                  \
    Pass(p, q, direction, pass, blocks, size, (const Entry *)in, (Entry *)out, &rest);             \
    break

TARGET static void ForwardPass(const FsPass *pass, size_t blocks, size_t size, const PetscReal in[],
                               PetscReal out[], FsAhead *ahead)
{
  FsAhead rest = *ahead;
  ANY_PASS(FS_FORWARD);
  *ahead = rest;
}

TARGET static void BackwardPass(const FsPass *pass, size_t blocks, size_t size,
                                const PetscReal in[], PetscReal out[], FsAhead *ahead)
{
  FsAhead rest = *ahead;
  ANY_PASS(FS_BACKWARD);
  *ahead = rest;
}
