// A dense, strictly convex quadratic programme, by the dual method of Goldfarb and Idnani (1983).
#pragma once

#include <optional>

#include "common/matrix.hpp"

namespace frontwise {

// Minimise gradient . d + d' hessian d / 2, with lower <= d <= upper and constants + rows d <= 0.
// The bounds admit d = 0. The rows should be about 1 long, as the tolerances are absolute.
struct Quadratic {
  Matrix hessian;
  std::vector<double> gradient, lower, upper;
  Matrix rows;
  std::vector<double> constants;
  size_t equalities = 0;  // So many leading rows must give exactly 0.
};

struct QuadraticSolution {
  std::vector<double> step;
  std::vector<double> multipliers;  // Of the rows.
};

// `held` are variables with a bound of 0 that are likely to stay on it. A good guess saves most of
// the work; the constraints must be satisfiable without them.
// Gives nothing if the Hessian is not positive definite, or the constraints contradict each other.
std::optional<QuadraticSolution> solve(const Quadratic& programme, std::vector<bool> held);

}  // namespace frontwise
