#include "search/operators/decomposition.hpp"

#include "pareto/geometry.hpp"
#include "search/operators/selection.hpp"
#include "search/operators/weights.hpp"

namespace frontwise {

Normalisation::Normalisation(const Population& first, bool is_scaled)
    : is_scaled_(is_scaled),
      ideal_(first.objective_count(), kInfinity),
      scales_(first.objective_count(), 1.0) {
  update(first, first.select(feasible_front(first)));
}

void Normalisation::update_ideal(const Population& candidates) {
  for (size_t i = 0; i < candidates.size(); ++i) {
    for (size_t m = 0; candidates.is_feasible(i) && m < ideal_.size(); ++m) {
      ideal_[m] = std::min(ideal_[m], candidates.values(i)[m]);
    }
  }
}

void Normalisation::rescale(const Population& front, const Population& others) {
  if (!is_scaled_) return;
  const Extent first = feasible_extent(front), second = feasible_extent(others);
  for (size_t m = 0; m < scales_.size(); ++m) {
    const double worst = first.high[m] > ideal_[m] ? first.high[m] : second.high[m];
    if (worst > ideal_[m]) scales_[m] = worst - ideal_[m];
  }
}

Pbi::Pbi(const Matrix& weights, double theta, bool unit_step)
    : theta_(theta), directions_(unit_directions(weights)) {
  for (size_t w = 0; w < weights.rows(); ++w) {
    const double step = unit_step ? 1.0 : dot(weights[w], directions_[w], weights.cols());
    d1_factors_.push_back(step * (2.0 - step));
  }
}

Cost Pbi::cost(const Population& population, size_t i, size_t weight,
               const Normalisation& normalisation) const {
  double d1 = 0.0, squared_length = 0.0;
  for (size_t m = 0; population.is_feasible(i) && m < directions_.cols(); ++m) {
    const double value = normalisation.normalised(population.values(i), m);
    d1 += value * directions_[weight][m];
    squared_length += value * value;
  }
  return {population.violation(i), distance(d1, squared_length, d1_factors_[weight])};
}

void Pbi::load(const Population& pool, const Normalisation& normalisation) {
  normalised_.resize(directions_.cols(), pool.size());
  squared_lengths_.resize(pool.size());
  violations_.resize(pool.size());
  for (size_t i = 0; i < pool.size(); ++i) {
    violations_[i] = pool.violation(i);
    squared_lengths_[i] = pool.is_feasible(i) ? 0.0 : kNaN;
    for (size_t m = 0; m < normalised_.rows(); ++m) {
      normalised_[m][i] = normalisation.normalised(pool.values(i), m);
      squared_lengths_[i] += normalised_[m][i] * normalised_[m][i];
    }
  }
}

size_t Pbi::best(size_t weight) {
  const size_t count = normalised_.cols();
  distances_.assign(count, 0.0);
  for (size_t m = 0; m < normalised_.rows(); ++m) {
    const double component = directions_[weight][m];
    const double* values = normalised_[m];
    for (size_t i = 0; i < count; ++i) distances_[i] += values[i] * component;
  }
  const double d1_factor = d1_factors_[weight];
  for (size_t i = 0; i < count; ++i) {
    distances_[i] = distance(distances_[i], squared_lengths_[i], d1_factor);
  }

  size_t found = kNone;
  double min_cost = kInfinity;
  const auto search = [&](const std::vector<double>& costs) {
    for (size_t i = 0; i < count; ++i) {
      if (costs[i] <= min_cost) min_cost = costs[found = i];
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
