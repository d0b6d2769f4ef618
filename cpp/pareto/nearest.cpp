#include "pareto/nearest.hpp"

#include <utility>

#include "pareto/geometry.hpp"
#include "pareto/sorting.hpp"

namespace frontwise {
namespace {

// The targets in the order of their widest column. A search walks outwards from the point's
// position in that order, until the gap in that column alone rules out the rest.
class Sweep {
 public:
  using Found = std::vector<std::pair<double, size_t>>;  // (distance, target), nearest first.

  Sweep(MatrixView targets, Metric metric)
      : metric_(metric),
        axis_(Extent(targets).widest()),
        order_(order_by_column(targets, axis_)),
        sorted_(targets, order_) {
    for (size_t i = 0; i < sorted_.rows(); ++i) keys_.push_back(sorted_[i][axis_]);
  }

  const Found& nearest(const double* point, size_t count) {
    if (metric_ == Metric::manhattan) {
      search(point, count, [](double gap) { return std::abs(gap); });
      return found_;
    }
    if (metric_ == Metric::euclidean) {
      search(point, count, [](double gap) { return gap * gap; });
    } else {
      search(point, count, [](double gap) { return gap > 0.0 ? gap * gap : 0.0; });
    }
    for (auto& [distance, target] : found_) distance = std::sqrt(distance);
    return found_;
  }

 private:
  template <class Term>
  void search(const double* point, size_t count, Term term) {
    found_.clear();
    double limit = kInfinity;  // What a target has to beat.
    // False once this target and all beyond it are ruled out.
    const auto consider = [&](size_t i) {
      if (limit == 0.0 || term(keys_[i] - point[axis_]) > limit) return false;
      double sum = 0.0;
      for (size_t m = 0; m < sorted_.cols(); ++m) sum += term(sorted_[i][m] - point[m]);
      if (sum > limit) return true;
      const std::pair candidate(sum, order_[i]);
      found_.insert(std::upper_bound(found_.begin(), found_.end(), candidate), candidate);
      if (found_.size() > count) found_.pop_back();
      if (found_.size() == count) limit = found_.back().first;
      return true;
    };
    auto right = static_cast<size_t>(std::lower_bound(keys_.begin(), keys_.end(), point[axis_]) -
                                     keys_.begin());
    size_t left = right;
    for (bool goes_on = true; goes_on;) {
      const bool to_right = right < keys_.size() && consider(right);
      const bool to_left = left > 0 && consider(left - 1);
      right = to_right ? right + 1 : keys_.size();
      left = to_left ? left - 1 : 0;
      goes_on = to_right || to_left;
    }
  }

  Metric metric_;
  size_t axis_;
  Indices order_;
  Matrix sorted_;
  std::vector<double> keys_;
  Found found_;
};

}  // namespace

std::vector<double> nearest_distances(MatrixView points, MatrixView targets, Metric metric) {
  std::vector<double> distances(points.rows, kInfinity);
  if (targets.rows == 0) return distances;
  Sweep sweep(targets, metric);
  for (size_t i = 0; i < points.rows; ++i) distances[i] = sweep.nearest(points[i], 1)[0].first;
  return distances;
}

Indices nearest_targets(MatrixView points, MatrixView targets) {
  Indices nearest(points.rows);
  Sweep sweep(targets, Metric::euclidean);
  for (size_t i = 0; i < points.rows; ++i) nearest[i] = sweep.nearest(points[i], 1)[0].second;
  return nearest;
}

Matrix neighbour_distances(MatrixView points, size_t count, Metric metric) {
  Matrix distances(points.rows, std::min(count + 1, std::max<size_t>(points.rows, 1)) - 1);
  Sweep sweep(points, metric);
  for (size_t i = 0; i < points.rows; ++i) {
    // The nearest of all is the point itself, or a copy that stands in for it.
    const Sweep::Found& found = sweep.nearest(points[i], distances.cols() + 1);
    for (size_t k = 0; k < distances.cols(); ++k) distances[i][k] = found[k + 1].first;
  }
  return distances;
}

std::vector<Indices> neighbourhoods(MatrixView points, size_t count) {
  std::vector<Indices> nearest(points.rows);
  Sweep sweep(points, Metric::euclidean);
  for (size_t i = 0; i < points.rows; ++i) {
    Indices& near = nearest[i];
    for (const auto& [distance, j] : sweep.nearest(points[i], count)) near.push_back(j);
    // Copies of the point may have taken all the places.
    if (std::find(near.begin(), near.end(), i) == near.end()) near.back() = i;
  }
  return nearest;
}

}  // namespace frontwise
