// Scalarising functions for decomposition (Zhang and Li 2007), with a weight vector w and the ideal
// point z:
//   Tchebycheff  max_m w_m (f_m - z_m) / s_m,  and PBI, below.
#pragma once

#include <utility>

#include "search/core/population.hpp"

namespace frontwise {

// The violation decides first, then the distance.
using Cost = std::pair<double, double>;

// Measures each objective from the ideal point: the best feasible values seen so far.
class Normalisation {
 public:
  Normalisation() = default;
  // Unless `is_scaled`, in the objectives' own units.
  Normalisation(const Population& first, bool is_scaled);

  void update_ideal(const Population& candidates);
  // The scale reaches to the front's worst value, or to that of `others` where this is no distance.
  void rescale(const Population& front, const Population& others);
  // Both, after the candidates have been offered to the front.
  void update(const Population& candidates, const Population& front) {
    update_ideal(candidates);
    rescale(front, candidates);
  }

  void serialise(StateArchive state) {
    state.serialise("ideal", ideal_);
    state.serialise("units", scales_);
  }

  double normalised(const double* values, size_t m) const {
    return (values[m] - ideal_[m]) / scales_[m];
  }

  Cost tchebycheff(const Population& population, size_t i, const double* weights) const {
    constexpr double kMinWeight = 1e-4;  // A zero weight would ignore its objective.
    double distance = 0.0;
    for (size_t m = 0; population.is_feasible(i) && m < ideal_.size(); ++m) {
      const double weight = std::max(weights[m], kMinWeight);
      distance = std::max(distance, weight * normalised(population.values(i), m));
    }
    return {population.violation(i), distance};
  }

 private:
  bool is_scaled_ = false;
  std::vector<double> ideal_;
  std::vector<double> scales_;
};

// Penalty-based boundary intersection (Zhang and Li 2007): d1 + theta * d2, where d1 is the
// distance along a weight's direction and d2 the distance from the point reached.
class Pbi {
 public:
  Pbi() = default;
  // With `unit_step` that point is d1 times the unit direction, and else d1 times the weight.
  Pbi(const Matrix& weights, double theta, bool unit_step);

  Cost cost(const Population& population, size_t i, size_t weight,
            const Normalisation& normalisation) const;

  // Readies the members among which the next two functions search.
  void load(const Population& pool, const Normalisation& normalisation);
  size_t best(size_t weight);
  // The same, but that member is not found again. One must be left.
  size_t take_best(size_t weight);

 private:
  // d2 follows from d1 and the point's length, which spares a second pass over the objectives.
  double distance(double d1, double squared_length, double d1_factor) const {
    const double squared_d2 = squared_length - d1_factor * d1 * d1;
    return d1 + theta_ * std::sqrt(std::abs(squared_d2));  // Rounding can make it negative.
  }

  double theta_ = 0.0;
  Matrix directions_;
  std::vector<double> d1_factors_;
  // Of the pool. The normalised objectives have a row per objective, so that a search is
  // vectorised.
  Matrix normalised_;
  std::vector<double> squared_lengths_;  // NaN if infeasible or taken.
  std::vector<double> violations_;       // NaN if taken.
  std::vector<double> distances_;
};

}  // namespace frontwise
