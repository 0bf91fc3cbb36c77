/* Short Fourier transforms across vectors, for one instruction set; see instructions.h. The radix
   and the direction are constants wherever these are inlined. */
#include "base/simd.h"

#include <math.h>

enum { FORWARD = 1, BACKWARD = -1, LARGEST_RADIX = 12 };

/* z times −i s, and z times c − i s. */
#define TURN(z, s) (SWAP(z) * ALTERNATE(s, -(s)))
#define ROTATE(z, c, s) (TURN(z, s) + (c) * (z))

TARGET INLINE void Transform2(Vector x[], int step)
{
  const Vector difference = x[0] - x[step];
  x[0] += x[step];
  x[step] = difference;
}

TARGET INLINE void Transform3(Vector x[], int step, int direction)
{
  const double s = direction * 0.86602540378443864676;
  const Vector sum = x[step] + x[2 * step], difference = x[step] - x[2 * step];
  const Vector middle = x[0] - 0.5 * sum;
  x[0] += sum;
  x[step] = middle + TURN(difference, s);
  x[2 * step] = middle + TURN(difference, -s);
}

TARGET INLINE void Transform4(Vector x[], int step, int direction)
{
  const Vector a = x[0] + x[2 * step], b = x[0] - x[2 * step];
  const Vector c = x[step] + x[3 * step], d = x[step] - x[3 * step];
  x[0] = a + c;
  x[step] = b + TURN(d, direction);
  x[2 * step] = a - c;
  x[3 * step] = b - TURN(d, direction);
}

TARGET INLINE void Transform5(Vector x[], int step, int direction)
{
  const double c1 = 0.30901699437494742410, s1 = direction * 0.95105651629515357212;
  const double c2 = -0.80901699437494742410, s2 = direction * 0.58778525229247312917;
  const Vector a = x[step] + x[4 * step], b = x[step] - x[4 * step];
  const Vector c = x[2 * step] + x[3 * step], d = x[2 * step] - x[3 * step];
  const Vector even[] = {x[0] + c1 * a + c2 * c, x[0] + c2 * a + c1 * c};
  const Vector odd[] = {TURN(b, s1) + TURN(d, s2), TURN(b, s2) - TURN(d, s1)};
  x[0] += a + c;
  x[step] = even[0] + odd[0];
  x[2 * step] = even[1] + odd[1];
  x[3 * step] = even[1] - odd[1];
  x[4 * step] = even[0] - odd[0];
}

TARGET INLINE void Transform8(Vector x[], int direction)
{
  Transform4(x, 2, direction);
  Transform4(x + 1, 2, direction);
  const Vector even[] = {x[0], x[2], x[4], x[6]};
  const Vector odd[] = {x[1], M_SQRT1_2 * (x[3] + TURN(x[3], direction)), TURN(x[5], direction),
                        M_SQRT1_2 * (TURN(x[7], direction) - x[7])};
  UNROLLED
  for (int r = 0; r < 4; r++) {
    x[r] = even[r] + odd[r];
    x[r + 4] = even[r] - odd[r];
  }
}

TARGET INLINE void Transform9(Vector x[], int direction)
{
  /* Of 1, 2 and 4 ninths of a turn. */
  static const double c[] = {0.76604444311897803520, 0.17364817766693034885,
                             -0.93969262078590838405};
  static const double s[] = {0.64278760968653932632, 0.98480775301220805937,
                             0.34202014332566873304};
  Vector y[9];
  UNROLLED
  for (int n = 0; n < 3; n++) Transform3(x + n, 3, direction);
  UNROLLED
  for (int i = 0; i < 9; i++) {
    const int r = i % 3, n = i / 3;
    y[i] = x[3 * r + n];
    if (r && n) y[i] = ROTATE(y[i], c[r * n / 2], direction * s[r * n / 2]);
  }
  UNROLLED
  for (int r = 0; r < 3; r++) Transform3(y + r, 3, direction);
  UNROLLED
  for (int r = 0; r < 9; r++) x[r] = y[r];
}

/* 2 × 5 or 3 × 4, whose factors are coprime and so need no twiddles. */
TARGET INLINE void TransformCoprime(int rows, int columns, Vector x[], int direction)
{
  const int radix = rows * columns;
  Vector y[LARGEST_RADIX];
  UNROLLED
  for (int i = 0; i < radix; i++) y[i] = x[(i / columns * columns + i % columns * rows) % radix];
  UNROLLED
  for (int j = 0; j < columns; j++) {
    if (rows == 2) Transform2(y + j, columns);
    else Transform3(y + j, columns, direction);
  }
  UNROLLED
  for (int i = 0; i < radix; i += columns) {
    if (columns == 5) Transform5(y + i, 1, direction);
    else Transform4(y + i, 1, direction);
  }
  UNROLLED
  for (int r = 0; r < radix; r++) x[r] = y[r % rows * columns + r % columns];
}

TARGET INLINE void Transform(int radix, Vector x[], int direction)
{
  if (radix == 4) Transform4(x, 1, direction);
  if (radix == 8) Transform8(x, direction);
  if (radix == 9) Transform9(x, direction);
  if (radix == 10) TransformCoprime(2, 5, x, direction);
  if (radix == 12) TransformCoprime(3, 4, x, direction);
}

/* x_n times e^(∓iπn/radix), for a radix that divides 8. */
TARGET INLINE void Shift(int radix, Vector x[], int direction)
{
  static const double cosine[] = {1, 0.92387953251128675613, M_SQRT1_2, 0.38268343236508977173, 0};
  UNROLLED
  for (int n = 1; n < radix; n++) {
    const int angle = n * 8 / radix; /* in units of π/8 */
    const double c = angle < 4 ? cosine[angle] : -cosine[8 - angle];
    const double s = direction * cosine[abs(4 - angle)];
    if (angle == 4) x[n] = TURN(x[n], s);
    else x[n] = ROTATE(x[n], c, s);
  }
}
