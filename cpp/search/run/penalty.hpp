// A static penalty (Mohd Zain 2018, Eq. 21) instead of feasibility first:
//   f_m + weight * violation, for every objective m.
#pragma once

#include "problems/evaluator.hpp"
#include "search/archives/archive.hpp"

namespace frontwise {

class Penalty {
 public:
  Penalty(double weight, size_t capacity) : weight_(weight), capacity_(capacity) {}

  // Afterwards only failed candidates look infeasible.
  void apply(Population& candidates);

  // A penalised member may have pushed feasible points out, so it gives way to the nearest
  // feasible point seen. If none has been seen, the result is empty.
  Population feasible_instead_of(const Population& members, const Dimensions& dimensions,
                                 double equality_tolerance) const;

  // Once it has been applied.
  void serialise(const StateArchive& state) {
    if (feasible_archive_) feasible_archive_->serialise(state);
  }

 private:
  double weight_;
  size_t capacity_;
  std::optional<Archive> feasible_archive_;  // Hidden from the algorithm.
};

}  // namespace frontwise
