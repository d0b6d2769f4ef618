// NSGA-III's normalisation (Deb and Jain 2014): (f_m - ideal_m) / intercept_m, with the intercepts
// of the hyperplane through the front's extreme points.
#pragma once

#include "search/core/population.hpp"

namespace frontwise {

class Hyperplane {
 public:
  Hyperplane() = default;
  // With `is_scaled`, the search for extreme points does not depend on the objectives' units.
  Hyperplane(size_t objectives, bool is_scaled)
      : is_scaled_(is_scaled),
        ideal_(objectives, kInfinity),
        worst_(objectives, -kInfinity),
        intercepts_(objectives, 1.0),
        extremes_(0, objectives),
        point_(objectives) {}

  // `front` names the feasible non-dominated members, and is not empty.
  void fit(const Population& members, const Indices& front);
  // Valid until the next call.
  const double* normalised(const double* values);

  void serialise(StateArchive state) {
    state.serialise("ideal", ideal_);
    state.serialise("worst", worst_);
    state.serialise("intercepts", intercepts_);
    state.serialise("extremes", extremes_, RowRange{0, ideal_.size()});
  }

 private:
  void find_extremes(const Population& members, const Indices& front);
  bool find_intercepts();

  bool is_scaled_ = false;
  std::vector<double> ideal_;
  std::vector<double> worst_;
  std::vector<double> intercepts_;
  Matrix extremes_;
  std::vector<double> point_;
};

}  // namespace frontwise
