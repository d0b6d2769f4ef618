// How NSGA-II and NSGA-III fill a generation: parents win binary tournaments, and are varied.
#pragma once

#include <functional>

#include "search/operators/variation.hpp"

namespace frontwise {

class Mating {
 public:
  using IsBetter = std::function<bool(size_t, size_t)>;

  explicit Mating(const Settings& settings);

  size_t first_sample_size() const { return first_sample_size_; }

  // If children must be distinct, there may be fewer than asked for, or none.
  void generation(Matrix& genes, const Population& members, const IsBetter& is_better,
                  const SearchContext& context);

 private:
  void breed(Matrix& genes, size_t count, const Population& members, const IsBetter& is_better,
             const SearchContext& context);

  SbxVariation variation_;
  std::optional<UserVariation> user_variation_;
  size_t first_sample_size_;
  size_t children_;
  bool are_distinct_;  // From each other and from the members.
};

}  // namespace frontwise
