// Constraints as a price on every objective (Mohd Zain 2018, Eq. 21), instead of feasibility first.
#pragma once

#include "problems/evaluator.hpp"
#include "search/archives/archive.hpp"

namespace frontwise {

class Penalty {
 public:
  Penalty(double weight, size_t capacity) : weight_(weight), capacity_(capacity) {}

  // Afterwards only failed candidates look infeasible.
  void apply(Population& candidates);

  // A member that bears a price may have pushed feasible points out, so it gives way to the nearest
  // feasible point seen. If none has been seen, nobody is left.
  Population feasible_instead_of(const Population& members, const Dimensions& dimensions,
                                 double equality_tolerance) const;

  // Once it has been applied.
  void serialise(const StateArchive& state) {
    if (reserve_) reserve_->serialise(state);
  }

 private:
  double weight_;
  size_t capacity_;
  std::optional<Archive> reserve_;  // Hidden from the algorithm.
};

}  // namespace frontwise
