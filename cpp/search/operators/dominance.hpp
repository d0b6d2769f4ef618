// Constrained domination. A feasible member beats an infeasible one, and of two infeasible ones the
// smaller violation wins (Deb 2002).
#pragma once

#include <cstdint>

#include "common/random.hpp"
#include "search/core/population.hpp"

namespace frontwise {

enum class Dominance : std::uint8_t { better, worse, equal, incomparable };

// How member i of `a` stands to member j of `b`.
inline Dominance compare(const Population& a, size_t i, const Population& b, size_t j) {
  bool is_better = a.violation(i) < b.violation(j);
  bool is_worse = a.violation(i) > b.violation(j);
  if (a.is_feasible(i) && b.is_feasible(j)) {
    for (size_t m = 0; m < a.objective_count(); ++m) {
      is_better |= a.values(i)[m] < b.values(j)[m];
      is_worse |= a.values(i)[m] > b.values(j)[m];
    }
  }
  if (is_better) return is_worse ? Dominance::incomparable : Dominance::better;
  return is_worse ? Dominance::worse : Dominance::equal;
}

// Whether a newcomer replaces a member. A coin decides unless one of the two dominates.
inline bool is_accepted(Dominance dominance, Random& random) {
  return dominance == Dominance::better || (dominance != Dominance::worse && random.chance(0.5));
}

}  // namespace frontwise
