// How NSGA-II and NSGA-III fill a generation: parents win tournaments of two, and breed.
#pragma once

#include <functional>

#include "search/operators/variation.hpp"

namespace frontwise {

class Mating {
 public:
  using IsAhead = std::function<bool(size_t, size_t)>;

  explicit Mating(const Settings& settings);

  size_t first_sample_size() const { return first_sample_size_; }

  // If children must be distinct, there may be fewer than asked for, or none.
  void generation(Matrix& genes, const Population& members, const IsAhead& is_ahead,
                  const SearchContext& context);

 private:
  void breed(Matrix& genes, size_t count, const Population& members, const IsAhead& is_ahead,
             const SearchContext& context);

  SbxVariation breeding_;
  std::optional<UserVariation> own_;
  size_t first_sample_size_;
  size_t children_;
  bool are_distinct_;  // From each other and from the members.
};

}  // namespace frontwise
