/* The paper's reactor written out by hand: its closed loop under Dormand-Prince, and one Lin-Sontag step on the hybrid model. */
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + 1e-9 * t.tv_nsec;
}

static inline double sontag(double a, double b) {
  double square = b * b, root = sqrt(a * a + square * square), soft = 1 + sqrt(1 + square);
  double u = b == 0 ? 0 : a < 0 ? -b * square / ((root - a) * soft) : -(a + root) / (b * soft);
  return u > 1 ? 1 : u < -1 ? -1 : u;
}

/* Writes the rates of x1, x2 and the cost, and returns the input. */
static inline double rate(const double *y, double *k) {
  double x1 = y[0], x2 = y[1], s = x1 * x1, r = 9 * (1 + x1) / (4 * (3 + 2 * x1));
  double g1 = (3 - x1) / 4, g2 = -(1 + x2) / 4, f1 = g1 - r, f2 = 3 * g2 + r;
  double v1 = x1 * (1 + s * (2 + 3 * s) + x2 * x2 * (1 + 2 * s)), v2 = x2 * (1 + s + s * s);
  double u = sontag(v1 * f1 + v2 * f2, v1 * g1 + v2 * g2);
  k[0] = f1 + u * g1, k[1] = f2 + u * g2, k[2] = 16 * (s + x2 * x2) + u * u;
  return u;
}

#define EACH for (int i = 0; i < 3; i++)

/* Returns the cost. Like Chm, it samples the state and the input every 0.1 s from the dense output. */
static double close_loop(double x1, double x2, double *peak) {
  double y[3] = {x1, x2, 0}, z[3], next[3], k1[3], k2[3], k3[3], k4[3], k5[3], k6[3], k7[3], t = 0, step = 0.1;
  *peak = fmax(*peak, fabs(rate(y, k1)));
  for (int sample = 1; t < 10;) {
    int last = t + 1.01 * step >= 10;
    double h = last ? 10 - t : step, error = 0;
    EACH z[i] = y[i] + h / 5 * k1[i];
    rate(z, k2);
    EACH z[i] = y[i] + h * (3. / 40 * k1[i] + 9. / 40 * k2[i]);
    rate(z, k3);
    EACH z[i] = y[i] + h * (44. / 45 * k1[i] - 56. / 15 * k2[i] + 32. / 9 * k3[i]);
    rate(z, k4);
    EACH z[i] = y[i] + h * (19372. / 6561 * k1[i] - 25360. / 2187 * k2[i] + 64448. / 6561 * k3[i] - 212. / 729 * k4[i]);
    rate(z, k5);
    EACH z[i] = y[i] + h * (9017. / 3168 * k1[i] - 355. / 33 * k2[i] + 46732. / 5247 * k3[i] + 49. / 176 * k4[i] - 5103. / 18656 * k5[i]);
    rate(z, k6);
    EACH next[i] = y[i] + h * (35. / 384 * k1[i] + 500. / 1113 * k3[i] + 125. / 192 * k4[i] - 2187. / 6784 * k5[i] + 11. / 84 * k6[i]);
    rate(next, k7);
    for (int i = 0; i < 2; i++) {
      double e = h * (71. / 57600 * k1[i] - 71. / 16695 * k3[i] + 71. / 1920 * k4[i] - 17253. / 339200 * k5[i] + 22. / 525 * k6[i] - k7[i] / 40) / (1e-8 * (fabs(y[i]) + 0.0025));
      error += e * e / 2;
    }
    step = h * fmin(8, fmax(0.2, 0.9 * pow(error, -0.1)));
    if (error > 1) continue;
    for (double end = last ? 10 : t + h; sample <= 100 && sample / 10. <= end; sample++) {
      double s = (sample / 10. - t) / h, unused[3];
      EACH {
        double change = next[i] - y[i], first = h * k1[i] - change, second = change - h * k7[i] - first;
        double third = h * (-12715105075. / 11282082432 * k1[i] + 87487479700. / 32700410799 * k3[i] - 10690763975. / 1880347072 * k4[i] +
                            701980252875. / 199316789632 * k5[i] - 1453857185. / 822651844 * k6[i] + 69997945. / 29380423 * k7[i]);
        z[i] = y[i] + s * (change + (1 - s) * (first + s * (second + (1 - s) * third)));
      }
      double u = fabs(rate(z, unused));
      *peak = u > *peak ? u : *peak;
    }
    t = last ? 10 : t + h;
    EACH y[i] = next[i], k1[i] = k7[i];
  }
  return y[2];
}

/* Each row is [c, A, beta, Gamma] of one lifted term. */
static double generator[6][14];

__attribute__((noinline)) static double hybrid_step(const double *x) {
  double z[6] = {x[0], x[0] * x[0], x[0] * x[0] * x[0], x[1], x[0] * x[1], x[0] * x[0] * x[1]}, a = 0, b = 0;
  for (int i = 0; i < 6; i++) {
    double drift = generator[i][0], gain = generator[i][7];
    for (int j = 0; j < 6; j++) drift += generator[i][1 + j] * z[j], gain += generator[i][8 + j] * z[j];
    a += z[i] * drift, b += z[i] * gain;
  }
  return sontag(a, b);
}

int main(int count, char **arguments) {
  static double x[20000][2];
  FILE *file = count == 3 ? fopen(arguments[2], "r") : NULL;
  if (!file) return 2;
  double best = INFINITY, sum = 0, peak = 0;
  int loops = !strcmp(arguments[1], "loops"), n = 0;
  if (loops) {
    while (fgetc(file) != '\n') continue;
    while (n < 20000 && fscanf(file, "%lf,%lf", x[n], x[n] + 1) == 2) n++;
  } else {
    for (int i = 0; i < 84; i++)
      if (fscanf(file, "%lf", &generator[i / 14][i % 14]) != 1) return 2;
    for (; n < 1024; n++) x[n][0] = 0.25 * sin(n), x[n][1] = 0.25 * cos(3 * n);
  }
  for (int repeat = 0; repeat < (loops ? 5 : 5000); repeat++) {
    double began = now();
    sum = 0;
    for (int i = 0; i < n; i++) sum += loops ? close_loop(x[i][0], x[i][1], &peak) : fabs(hybrid_step(x[i]));
    best = fmin(best, now() - began);
  }
  printf("{\"seconds\": %g, \"%s\": %.17g, \"peak\": %g}\n", loops ? best : best / n, loops ? "cost" : "input", sum / n, peak);
}
