// The nonlinear programme that the local solver takes:
//   min_x  max_m (f_m(x) - z_m) / s_m + rho * sum_m f_m(x) / s_m
//   subject to  g(x) <= 0,  h(x) = 0,  lower <= x <= upper.
// The solver sees f, g and h through their values at the points that it asks for, and perhaps
// through an exact Jacobian.
#pragma once

#include <functional>

#include "common/bounds.hpp"
#include "common/state_archive.hpp"

namespace frontwise {

struct MinimaxObjective {
  // rho. Without the sum, an f_m that is not the maximum could be left higher than it need be.
  static constexpr double kAugmentation = 1e-4;

  std::vector<double> reference_point;  // z; infinite where f_m is left out of the maximum.
  std::vector<double> scales;           // s

  double max_deviation(const double* f) const {
    double deviation = -kInfinity;
    for (size_t m = 0; m < scales.size(); ++m) {
      deviation = std::max(deviation, (f[m] - reference_point[m]) / scales[m]);
    }
    return deviation;
  }
  double value(const double* f) const {
    double sum = 0.0;
    for (size_t m = 0; m < scales.size(); ++m) sum += f[m] / scales[m];
    return max_deviation(f) + kAugmentation * sum;
  }
};

// Writes a row for each of f, g and h at x. False if it cannot.
using ExactJacobian = std::function<bool(const double* x, Matrix& jacobian)>;

// A point's *values* are f, g and h, in that order. Its *functions* are those and then its grid
// constraints: each of the first `gridded_inequalities` is the maximum of `grid_size` smoother
// functions, which the solver uses in its place. One that does not exist at a point is NaN.
struct NlpProblem {
  Bounds bounds;
  std::vector<bool> is_frozen;  // Such a variable keeps its starting value.
  size_t objectives;
  size_t inequalities;
  size_t equalities;
  size_t gridded_inequalities;
  size_t grid_size;
  double equality_tolerance;
  ExactJacobian exact_jacobian;  // May be empty.

  size_t first_equality() const { return objectives + inequalities; }
  size_t value_count() const { return first_equality() + equalities; }
  size_t function_count() const { return value_count() + gridded_inequalities * grid_size; }
  // For a grid constraint, the value that is its maximum; else the function itself.
  size_t value_index(size_t function) const {
    return function < value_count() ? function
                                    : objectives + (function - value_count()) / grid_size;
  }
};

// Whether the equalities h hold far more closely than their tolerance asks.
inline bool are_tight(const double* h, size_t count, double tolerance) {
  constexpr double kFractionOfTolerance = 0.01;
  return std::all_of(h, h + count, [&](double value) {
    return std::abs(value) <= kFractionOfTolerance * tolerance;
  });
}

// A point can gain by using up the equalities' tolerance. So one at which they are not tight is
// handicapped by this much, in scaled objectives.
inline constexpr double kLooseEqualityHandicap = 1e-3;

// A solver's rows of an evaluated batch.
struct BatchSlice {
  MatrixView x;
  MatrixView values;
  MatrixView violations;  // One column: 0 if feasible, infinite if the evaluation failed.
  MatrixView grid_constraints;

  size_t size() const { return x.rows; }
  bool has_failed(size_t i) const { return violations[i][0] == kInfinity; }
  BatchSlice from(size_t first) const {
    const size_t count = size() - first;
    return {x.slice(first, count), values.slice(first, count), violations.slice(first, count),
            grid_constraints.slice(first, count)};
  }
  double function(size_t i, size_t k) const {
    return k < values.cols ? values[i][k] : grid_constraints[i][k - values.cols];
  }
  std::vector<double> functions(size_t i) const {
    std::vector<double> all(values[i], values[i] + values.cols);
    if (grid_constraints.cols > 0) {
      all.insert(all.end(), grid_constraints[i], grid_constraints[i] + grid_constraints.cols);
    }
    return all;
  }
};

// An evaluated point, or none.
class NlpPoint {
 public:
  explicit NlpPoint(const NlpProblem& problem)
      : value_count_(problem.value_count()), row_(0, value_count_ + 1 + problem.bounds.size()) {}

  bool exists() const { return row_.rows() > 0; }
  const double* values() const { return row_[0]; }
  bool is_feasible() const { return row_[0][value_count_] == 0.0; }
  const double* x() const { return row_[0] + value_count_ + 1; }

  void clear() { row_.resize(0, row_.cols()); }
  void assign(const BatchSlice& batch, size_t i) {
    row_.resize(1, row_.cols());
    double* violation = std::copy_n(batch.values[i], value_count_, row_[0]);
    *violation = batch.violations[i][0];
    std::copy_n(batch.x[i], batch.x.cols, violation + 1);
  }

  void serialise(StateArchive& state, const char* name, bool must_exist) {
    state.serialise_evaluated(name, row_, value_count_, RowRange{must_exist ? 1U : 0U, 1});
  }

 private:
  size_t value_count_;
  Matrix row_;
};

}  // namespace frontwise
