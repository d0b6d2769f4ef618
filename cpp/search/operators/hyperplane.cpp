#include "search/operators/hyperplane.hpp"

#include "search/operators/selection.hpp"

namespace frontwise {
namespace {

// Solves the square system whose right side is the last column, leaving the solution there.
// Gauss-Jordan with partial pivoting, for entries of about unit size. False if it is singular.
bool solve_in_place(Matrix& system) {
  constexpr double kMinPivot = 1e-10;
  const size_t size = system.rows();
  for (size_t k = 0; k < size; ++k) {
    size_t pivot = k;
    for (size_t i = k + 1; i < size; ++i) {
      if (std::abs(system[i][k]) > std::abs(system[pivot][k])) pivot = i;
    }
    const double pivot_value = system[pivot][k];
    if (!(std::abs(pivot_value) > kMinPivot)) return false;
    if (pivot != k) std::swap_ranges(system[k], system[k] + size + 1, system[pivot]);
    for (size_t j = k; j <= size; ++j) system[k][j] /= pivot_value;
    for (size_t i = 0; i < size; ++i) {
      const double factor = i == k ? 0.0 : system[i][k];
      for (size_t j = k; j <= size; ++j) system[i][j] -= factor * system[k][j];
    }
  }
  return true;
}

}  // namespace

void Hyperplane::fit(const Population& members, const Indices& front) {
  const Extent all = feasible_extent(members);
  const Extent best(Matrix(members.objectives(), front).view());
  // The front's own range stands in for a plane that does not cut all axes.
  std::vector<double> ranges = intercepts_;
  for (size_t m = 0; m < ideal_.size(); ++m) {
    ideal_[m] = std::min(ideal_[m], all.low[m]);
    worst_[m] = std::max(worst_[m], all.high[m]);
    const double high = best.high[m] > ideal_[m] ? best.high[m] : worst_[m];
    if (high > ideal_[m]) ranges[m] = high - ideal_[m];
  }
  // The last plane gives the steadier units, as one stray point can stretch the range.
  if (extremes_.rows() == 0) intercepts_ = ranges;
  if (!is_scaled_) intercepts_.assign(ranges.size(), 1.0);
  find_extremes(members, front);
  if (!find_intercepts()) intercepts_ = std::move(ranges);
}

const double* Hyperplane::normalised(const double* values) {
  for (size_t m = 0; m < point_.size(); ++m) point_[m] = (values[m] - ideal_[m]) / intercepts_[m];
  return point_.data();
}

// For each axis, the point nearest to it, of the front and the last extremes.
void Hyperplane::find_extremes(const Population& members, const Indices& front) {
  constexpr double kOffAxisWeight = 1e6;  // Of the achievement scalarising function.
  constexpr double kOnAxis = 1e-3;  // Nearer than this counts as on it, so that outliers lose.
  const size_t objectives = ideal_.size();
  Matrix points = extremes_;
  for (const size_t i : front) std::copy_n(members.values(i), objectives, points.add_row());

  Indices extremes(objectives, 0);
  std::vector<double> min_costs(objectives, kInfinity);
  for (size_t i = 0; i < points.rows(); ++i) {
    const double* point = normalised(points[i]);
    double first = 0.0, second = 0.0;  // The two largest.
    for (size_t m = 0; m < objectives; ++m) {
      second = std::max(second, std::min(first, point[m]));
      first = std::max(first, point[m]);
    }
    for (size_t m = 0; m < objectives; ++m) {
      const double off_axis = point[m] == first ? second : first;
      const double cost = std::max(point[m], off_axis < kOnAxis ? 0.0 : kOffAxisWeight * off_axis);
      if (cost < min_costs[m]) {
        min_costs[m] = cost;
        extremes[m] = i;
      }
    }
  }
  extremes_ = Matrix(points.view(), extremes);
}

bool Hyperplane::find_intercepts() {
  // As a fraction of the last intercept. A smaller one means a degenerate plane.
  constexpr double kMinIntercept = 1e-6;
  const size_t objectives = ideal_.size();
  Matrix system(objectives, objectives + 1, 1.0);
  for (size_t i = 0; i < objectives; ++i) {
    std::copy_n(normalised(extremes_[i]), objectives, system[i]);
  }
  if (!solve_in_place(system)) return false;
  for (size_t m = 0; m < objectives; ++m) {
    const double intercept = 1.0 / system[m][objectives];
    intercepts_[m] = std::min(intercepts_[m] * intercept, worst_[m] - ideal_[m]);
    if (!(intercept > kMinIntercept && intercepts_[m] > 0.0)) return false;
  }
  return true;
}

}  // namespace frontwise
