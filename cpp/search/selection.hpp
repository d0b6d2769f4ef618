// Choosing among evaluated candidates. Throughout, a feasible member beats an infeasible one, and
// of two infeasible members the smaller violation wins (Deb 2002).
#pragma once

#include "search/population.hpp"

namespace frontwise {

// The feasible members that no other dominates; of equal ones, only the first.
Indices feasible_front(const Population& population);

struct Survivors {
  Indices members;
  // For each of them. An infeasible member shares its front with those of equal violation.
  Indices front;
  std::vector<double> crowding;
};

// NSGA-II's survival: whole fronts while they fit, then the least crowded of the next one.
Survivors survive(const Population& population, size_t size);

// NNIA's selection (Gong 2008): the front, cut to `size` by crowding distance, then copied in
// proportion to that distance until there are `size`. While nothing is feasible, the least
// violating.
Indices clone_front(const Population& population, size_t size);

// Cuts a front to `size` by CCE, with each objective scaled to its range.
Indices thin_front(const Population& population, const Indices& front, size_t size);

}  // namespace frontwise
