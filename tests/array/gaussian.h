/* A Gaussian charge on a box of plain arrays, with its potential and gradient in closed form. */
#ifndef FREESPACE_TESTS_ARRAY_GAUSSIAN_H
#define FREESPACE_TESTS_ARRAY_GAUSSIAN_H

#include <math.h>
#include <stdlib.h>

static const int SIZES[3] = {48, 45, 50};
static const double SPACING[3] = {0.27, 0.28, 0.26};

typedef struct {
  size_t nodes;
  double *rho, *exact, *result; /* the last two hold φ, then the gradient's three components */
} Gaussian;

/* ρ = exp(−r²) has φ = √π erf(r)/(4r). Its centre lies between nodes. */
static inline Gaussian CreateGaussian(const int start[3], const int count[3])
{
  const size_t n = (size_t)count[0] * count[1] * count[2];
  double *all = calloc(9 * n + 1, sizeof(double));
  const Gaussian g = {n, all, all + n, all + 5 * n};
  for (size_t node = 0; node < n; node++) {
    double x[3];
    size_t rest = node;
    for (int a = 0; a < 3; rest /= count[a++])
      x[a] = (start[a] + (int)(rest % count[a]) - 0.5 * SIZES[a] + 0.3 + 0.4 * a) * SPACING[a];
    const double r2 = x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
    g.rho[node] = exp(-r2);
    g.exact[node] = sqrt(M_PI) * erf(sqrt(r2)) / (4 * sqrt(r2));
    for (int a = 0; a < 3; a++)
      g.exact[(a + 1) * n + node] = (0.5 * exp(-r2) - g.exact[node]) * x[a] / r2;
  }
  return g;
}

/* The largest error in the fields from `first` up to `end`, which are then cleared. */
static inline double TakeError(Gaussian g, int first, int end)
{
  double error = 0;
  for (size_t i = first * g.nodes; i < end * g.nodes; i++) {
    const double difference = fabs(g.result[i] - g.exact[i]);
    if (!(difference <= error)) error = isnan(difference) ? INFINITY : difference;
    g.result[i] = 0;
  }
  return error;
}

#endif
