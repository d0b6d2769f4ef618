// The values of a candidate, and how far they are from feasible.
#pragma once

#include "common/matrix.hpp"

namespace frontwise {

// A row of values holds the objectives F, the inequalities G and the equalities H, in that order.
struct Dimensions {
  size_t objectives = 0;  // 0 until a plain Python function has returned for the first time.
  size_t inequalities = 0;
  size_t equalities = 0;

  size_t total() const { return objectives + inequalities + equalities; }
  bool operator==(const Dimensions& other) const {
    return objectives == other.objectives && inequalities == other.inequalities &&
           equalities == other.equalities;
  }
};

// The summed violation: 0 if feasible, infinite if the evaluation failed.
inline double violation(const double* values, const Dimensions& dimensions,
                        double equality_tolerance) {
  if (dimensions.objectives == 0 || !all_finite(values, dimensions.total())) return kInfinity;
  const double* g = values + dimensions.objectives;
  const double* h = g + dimensions.inequalities;
  double sum = 0.0;
  for (size_t j = 0; j < dimensions.inequalities; ++j) sum += std::max(0.0, g[j]);
  for (size_t j = 0; j < dimensions.equalities; ++j) {
    sum += std::max(0.0, std::abs(h[j]) - equality_tolerance);
  }
  return std::min(sum, std::numeric_limits<double>::max());
}

// Each of the first inequalities may be the maximum of smoother grid constraints, which a local
// solver needs. A row of them has those of one inequality after another, and NaN for those that do
// not exist.
struct GridConstraintCounts {
  size_t constraints = 0;
  size_t each = 0;

  size_t total() const { return constraints * each; }
};

}  // namespace frontwise
