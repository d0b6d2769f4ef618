// Selection among evaluated candidates. Throughout, a feasible member beats an infeasible one, and
// of two infeasible members the smaller violation wins (Deb 2002).
#pragma once

#include "common/random.hpp"
#include "pareto/geometry.hpp"
#include "pareto/truncation.hpp"
#include "search/core/population.hpp"

namespace frontwise {

// The feasible members that no other dominates; of equal ones, only the first.
Indices feasible_front(const Population& population);

// The feasible members, front by front.
std::vector<Indices> feasible_fronts(const Population& population);

Extent feasible_extent(const Population& population);

struct Survivors {
  Indices members;
  // For each of them. An infeasible member shares its front with those of equal violation.
  Indices front;
  std::vector<double> crowding;

  // The crowded comparison: whether a is in a better front, or less crowded in the same.
  bool is_better(size_t a, size_t b) const {
    return front[a] != front[b] ? front[a] < front[b] : crowding[a] > crowding[b];
  }
};

// NSGA-II's survival: whole fronts while they fit, then the least crowded of the next one.
Survivors survive(const Population& population, size_t size);

// NNIA's selection (Gong 2008): the front, truncated to `size` by crowding distance. While nothing
// is feasible, the least infeasible.
Indices least_crowded_front(const Population& population, size_t size);

// NNIA's cloning: `size` copies of such members, in proportion to their crowding distances. Those
// that are infeasible take turns.
Indices clone(const Population& population, const Indices& members, size_t size);

// Truncates a front to `size`, with each objective scaled to its range.
Indices truncate_front(const Population& population, const Indices& front, size_t size,
                       Truncation method = Truncation::cce);

// The winner of a binary tournament.
inline size_t less_crowded(const std::vector<double>& crowding, Random& random) {
  const size_t a = random.below(crowding.size());
  const size_t b = random.below(crowding.size());
  return crowding[a] >= crowding[b] ? a : b;
}

}  // namespace frontwise
