// A dense, strictly convex quadratic programme, by the dual active-set method of Goldfarb and
// Idnani (1983):
//   min_d  gradient' d + d' hessian d / 2
//   subject to  constants + rows d <= 0,  lower <= d <= upper.
#pragma once

#include <optional>

#include "common/matrix.hpp"

namespace frontwise {

// The bounds admit d = 0. The rows should be about 1 long, as the tolerances are absolute.
struct DenseQp {
  Matrix hessian;
  std::vector<double> gradient, lower, upper;
  Matrix rows;
  std::vector<double> constants;
  size_t equalities = 0;  // So many leading rows are equalities.
};

struct QpSolution {
  std::vector<double> step;
  std::vector<double> multipliers;  // Of the rows.
};

// `fixed` guesses the active bounds: variables with a bound of 0, which stay there until their
// multiplier has the wrong sign. A good guess saves most of the work. The constraints must be
// satisfiable with them at 0.
//
// Gives nothing if the Hessian is not positive definite, or the constraints contradict each other.
std::optional<QpSolution> solve(const DenseQp& qp, std::vector<bool> fixed);

}  // namespace frontwise
