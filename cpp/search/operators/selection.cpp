#include "search/operators/selection.hpp"

#include "pareto/crowding.hpp"
#include "pareto/rank.hpp"

namespace frontwise {
namespace {

Indices members_by_feasibility(bool feasible, const Population& population) {
  Indices members;
  members.reserve(population.size());
  for (size_t i = 0; i < population.size(); ++i) {
    if (population.is_feasible(i) == feasible) members.push_back(i);
  }
  return members;
}

Matrix objectives_of(const Population& population, const Indices& members) {
  return {population.objectives(), members};
}

std::vector<double> crowding_of(const Population& population, const Indices& members) {
  return crowding_distance(objectives_of(population, members).view());
}

void fill_with_infeasible(const Population& population, size_t size, size_t front,
                          Survivors& survivors) {
  Indices infeasible = members_by_feasibility(false, population);
  // On a plateau the later member wins: that is the newer one, so the search keeps moving.
  std::sort(infeasible.begin(), infeasible.end(), [&](size_t a, size_t b) {
    return std::pair(population.violation(a), b) < std::pair(population.violation(b), a);
  });
  for (size_t i = 0; i < infeasible.size() && survivors.members.size() < size; ++i) {
    if (i > 0 && population.violation(infeasible[i]) > population.violation(infeasible[i - 1])) {
      ++front;
    }
    survivors.members.push_back(infeasible[i]);
    survivors.front.push_back(front);
    survivors.crowding.push_back(0.0);
  }
}

}  // namespace

Indices feasible_front(const Population& population) {
  const Indices feasible = members_by_feasibility(true, population);
  return pick(feasible, distinct_non_dominated(objectives_of(population, feasible).view()));
}

std::vector<Indices> feasible_fronts(const Population& population) {
  const Indices feasible = members_by_feasibility(true, population);
  const Indices ranks = rank(objectives_of(population, feasible).view());
  Indices sizes(ranks.empty() ? 0 : *std::max_element(ranks.begin(), ranks.end()) + 1);
  for (const size_t front : ranks) ++sizes[front];
  std::vector<Indices> fronts(sizes.size());
  for (size_t front = 0; front < sizes.size(); ++front) fronts[front].reserve(sizes[front]);
  for (size_t i = 0; i < feasible.size(); ++i) fronts[ranks[i]].push_back(feasible[i]);
  return fronts;
}

Extent feasible_extent(const Population& population) {
  Extent extent(population.objective_count());
  for (size_t i = 0; i < population.size(); ++i) {
    if (population.is_feasible(i)) extent.add(population.values(i));
  }
  return extent;
}

Survivors survive(const Population& population, size_t size) {
  Survivors survivors;
  survivors.members.reserve(size);
  survivors.front.reserve(size);
  survivors.crowding.reserve(size);
  const std::vector<Indices> fronts = feasible_fronts(population);
  for (size_t front = 0; front < fronts.size() && survivors.members.size() < size; ++front) {
    const Indices& members = fronts[front];
    const std::vector<double> crowding = crowding_of(population, members);
    const size_t room = size - survivors.members.size();
    for (const size_t i :
         members.size() <= room ? first_indices(members.size()) : largest(crowding, room)) {
      survivors.members.push_back(members[i]);
      survivors.front.push_back(front);
      survivors.crowding.push_back(crowding[i]);
    }
  }
  if (survivors.members.size() < size) {
    fill_with_infeasible(population, size, fronts.size(), survivors);
  }
  return survivors;
}

Indices least_crowded_front(const Population& population, size_t size) {
  const Indices front = feasible_front(population);
  if (front.empty()) return survive(population, size).members;
  return front.size() > size ? pick(front, largest(crowding_of(population, front), size)) : front;
}

Indices clone(const Population& population, const Indices& members, size_t size) {
  Indices clones;
  if (!population.is_feasible(members.front())) {
    for (size_t i = 0; i < size; ++i) clones.push_back(members[i % members.size()]);
    return clones;
  }

  std::vector<double> crowding = crowding_of(population, members);
  double widest = 0.0;
  for (const double distance : crowding) {
    if (std::isfinite(distance)) widest = std::max(widest, distance);
  }
  std::replace(crowding.begin(), crowding.end(), kInfinity, widest > 0.0 ? 2 * widest : 1.0);
  const double total = std::accumulate(crowding.begin(), crowding.end(), 0.0);

  for (const size_t i : largest(crowding, members.size())) {
    const double copies = std::ceil(static_cast<double>(size) * crowding[i] / total);
    clones.insert(clones.end(), static_cast<size_t>(copies), members[i]);
  }
  clones.resize(size, clones.front());
  return clones;
}

Indices truncate_front(const Population& population, const Indices& front, size_t size,
                       Truncation method) {
  if (front.size() <= size) return front;
  const Matrix scaled = scaled_to_unit_box(objectives_of(population, front).view());
  return pick(front, truncate(scaled.view(), size, method));
}

}  // namespace frontwise
