#include "search/operators/decomposition.hpp"

#include "pareto/geometry.hpp"
#include "search/operators/selection.hpp"
#include "search/operators/weights.hpp"

namespace frontwise {

Frame::Frame(const Population& first, bool is_scaled)
    : is_scaled_(is_scaled),
      ideal_(first.objective_count(), kInfinity),
      units_(first.objective_count(), 1.0) {
  update(first, first.select(feasible_front(first)));
}

void Frame::lower_ideal(const Population& candidates) {
  for (size_t i = 0; i < candidates.size(); ++i) {
    for (size_t m = 0; candidates.is_feasible(i) && m < ideal_.size(); ++m) {
      ideal_[m] = std::min(ideal_[m], candidates.values(i)[m]);
    }
  }
}

void Frame::rescale(const Population& front, const Population& others) {
  if (!is_scaled_) return;
  const Extent first = feasible_extent(front), second = feasible_extent(others);
  for (size_t m = 0; m < units_.size(); ++m) {
    const double worst = first.high[m] > ideal_[m] ? first.high[m] : second.high[m];
    if (worst > ideal_[m]) units_[m] = worst - ideal_[m];
  }
}

Pbi::Pbi(const Matrix& weights, double theta, bool unit_step)
    : theta_(theta), directions_(unit_directions(weights)) {
  for (size_t w = 0; w < weights.rows(); ++w) {
    const double step = unit_step ? 1.0 : dot(weights[w], directions_[w], weights.cols());
    reaches_.push_back(step * (2.0 - step));
  }
}

Cost Pbi::cost(const Population& population, size_t i, size_t weight, const Frame& frame) const {
  double d1 = 0.0, squared_length = 0.0;
  for (size_t m = 0; population.is_feasible(i) && m < directions_.cols(); ++m) {
    const double gap = frame.gap(population.values(i), m);
    d1 += gap * directions_[weight][m];
    squared_length += gap * gap;
  }
  return {population.violation(i), distance(d1, squared_length, reaches_[weight])};
}

void Pbi::load(const Population& pool, const Frame& frame) {
  gaps_.resize(directions_.cols(), pool.size());
  squared_lengths_.resize(pool.size());
  violations_.resize(pool.size());
  for (size_t i = 0; i < pool.size(); ++i) {
    violations_[i] = pool.violation(i);
    squared_lengths_[i] = pool.is_feasible(i) ? 0.0 : kNaN;
    for (size_t m = 0; m < gaps_.rows(); ++m) {
      gaps_[m][i] = frame.gap(pool.values(i), m);
      squared_lengths_[i] += gaps_[m][i] * gaps_[m][i];
    }
  }
}

size_t Pbi::best(size_t weight) {
  const size_t count = gaps_.cols();
  distances_.assign(count, 0.0);
  for (size_t m = 0; m < gaps_.rows(); ++m) {
    const double share = directions_[weight][m];
    const double* gaps = gaps_[m];
    for (size_t i = 0; i < count; ++i) distances_[i] += gaps[i] * share;
  }
  const double reach = reaches_[weight];
  for (size_t i = 0; i < count; ++i) {
    distances_[i] = distance(distances_[i], squared_lengths_[i], reach);
  }

  size_t found = kNone;
  double least = kInfinity;
  const auto search = [&](const std::vector<double>& costs) {
    for (size_t i = 0; i < count; ++i) {
      if (costs[i] <= least) least = costs[found = i];
    }
  };
  search(distances_);
  if (found == kNone) search(violations_);
  return found;
}

size_t Pbi::take_best(size_t weight) {
  const size_t found = best(weight);
  squared_lengths_[found] = violations_[found] = kNaN;
  return found;
}

}  // namespace frontwise
