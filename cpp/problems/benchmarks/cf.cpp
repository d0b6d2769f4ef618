// The constrained problems of the CEC 2009 competition (Zhang, Zhou, Zhao, Suganthan, Liu and
// Tiwari). Variables count from 1, as they do there; the constraints have the opposite sign.
#include "problems/benchmarks/formulas.hpp"

namespace frontwise {
namespace {

double signed_root(double value) { return std::copysign(std::sqrt(std::abs(value)), value); }
double damped(double value) { return value / (1.0 + std::exp(4.0 * std::abs(value))); }
double rugged(double y) { return 2.0 * square(y) - std::cos(4.0 * kPi * y) + 1.0; }
double kinked(double y) {
  return y < 1.5 * (1.0 - std::sqrt(0.5)) ? std::abs(y) : 0.125 + square(y - 1.0);
}

// How far variable j is from the unconstrained optimum.
double cf_offset(const Benchmark& problem, const double* x, size_t j) {
  const auto n = static_cast<double>(problem.variables), place = static_cast<double>(j);
  const size_t number = problem.number;
  const double phase = place * kPi / n;
  if (number >= 8) return x[j - 1] - 2.0 * x[1] * std::sin(2.0 * kPi * x[0] + phase);
  const double angle = 6.0 * kPi * x[0] + phase;
  const bool is_cosine = number == 2 ? j % 2 == 0 : number >= 5 && j % 2 == 1;
  const double height = number == 5 || number == 6 ? 0.8 * x[0] : 1.0;
  return x[j - 1] - height * (is_cosine ? std::cos(angle) : std::sin(angle));
}

// CF1's optima are powers of x1, from 1/2 to 2 in equal steps.
void cf1_offsets(const double* x, size_t variables, std::vector<double>& y) {
  const double factor = std::pow(x[0], 1.5 / (static_cast<double>(variables) - 2.0));
  double optimum = std::sqrt(x[0]);
  for (size_t j = 2; j <= variables; ++j, optimum *= factor) y[j] = x[j - 1] - optimum;
}

double cf_term(size_t number, size_t j, double y) {
  if (number == 10) return 4.0 * square(y) - std::cos(8.0 * kPi * y) + 1.0;
  if (j == 2 && (number == 4 || number == 5)) return kinked(y);
  return number == 5 || (number == 7 && j != 2 && j != 4) ? rugged(y) : square(y);
}

// What variables first, first + M, ... add to their objective.
double cf_distance(const Benchmark& problem, const std::vector<double>& y, size_t first) {
  const size_t number = problem.number;
  double sum = 0.0, product = 1.0, count = 0.0;
  for (size_t j = first; j <= problem.variables; j += problem.objectives) {
    sum += cf_term(number, j, y[j]);
    if (number == 3) product *= std::cos(20.0 * kPi * y[j] / std::sqrt(static_cast<double>(j)));
    ++count;
  }
  if (number == 3) sum = 4.0 * sum - 2.0 * product + 2.0;
  return number >= 4 && number <= 7 ? sum : 2.0 * sum / count;
}

void cf_on_a_curve(const Benchmark& problem, double x1, const std::vector<double>& y, double* f) {
  const size_t number = problem.number;
  const double curve = number == 2   ? 1.0 - std::sqrt(x1)
                       : number == 3 ? 1.0 - square(x1)
                       : number >= 6 ? square(1.0 - x1)
                                     : 1.0 - x1;
  f[0] = x1 + cf_distance(problem, y, 3);
  f[1] = curve + cf_distance(problem, y, 2);
  if (number == 1) {
    f[2] = 1.0 + std::abs(std::sin(10.0 * kPi * (f[0] - f[1] + 1.0))) - f[0] - f[1];
  } else if (number <= 3) {
    const double bent = number == 2 ? std::sqrt(f[0]) : square(f[0]);
    f[2] = 1.0 + std::sin(2.0 * kPi * (bent - f[1] + 1.0)) - bent - f[1];
  } else if (number <= 5) {
    f[2] = x1 / 2 - 0.25 - y[2];
  } else {
    f[2] = signed_root((1.0 - x1) / 2 - square(1.0 - x1)) - y[2];
    f[3] = signed_root(std::sqrt(1.0 - x1) / 4 - (1.0 - x1) / 2) - y[4];
  }
  if (number == 2 || number == 4) f[2] = damped(f[2]);
}

void cf_on_a_sphere(const Benchmark& problem, const double* x, const std::vector<double>& y,
                    double* f) {
  nested_shape(f, 3, 1.0, [&](size_t i) {
    return std::pair(std::cos(x[i] * kPi / 2), std::sin(x[i] * kPi / 2));
  });
  f[0] += cf_distance(problem, y, 4);
  f[1] += cf_distance(problem, y, 5);
  f[2] += cf_distance(problem, y, 3);
  const double ring = 1.0 - square(f[2]);
  const double wave = std::sin(2.0 * kPi * ((square(f[0]) - square(f[1])) / ring + 1.0));
  const double ripple = problem.number == 8   ? 4.0 * std::abs(wave)
                        : problem.number == 9 ? 3.0 * wave
                                              : wave;
  f[3] = 1.0 + ripple - (square(f[0]) + square(f[1])) / ring;
}

}  // namespace

void cf(const Benchmark& problem, const double* x, double* f, std::vector<double>& scratch) {
  std::vector<double>& y = scratch;
  y.resize(problem.variables + 1);
  if (problem.number == 1) {
    cf1_offsets(x, problem.variables, y);
  } else {
    for (size_t j = problem.objectives; j < y.size(); ++j) y[j] = cf_offset(problem, x, j);
  }
  if (problem.objectives == 2) {
    cf_on_a_curve(problem, x[0], y, f);
  } else {
    cf_on_a_sphere(problem, x, y, f);
  }
}

}  // namespace frontwise
