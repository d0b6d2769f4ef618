#include "search/run/penalty.hpp"

#include "pareto/nearest.hpp"

namespace frontwise {

void Penalty::apply(Population& candidates) {
  constexpr double kMaxViolation = 1e6;  // So that the penalised objectives stay finite.
  if (!feasible_archive_) feasible_archive_.emplace(capacity_, candidates);
  feasible_archive_->offer(candidates);
  for (size_t i = 0; i < candidates.size(); ++i) {
    if (candidates.is_feasible(i) || candidates.violation(i) == kInfinity) continue;
    candidates.penalise(i, weight_ * std::min(candidates.violation(i), kMaxViolation));
  }
}

Population Penalty::feasible_instead_of(const Population& members, const Dimensions& dimensions,
                                        double equality_tolerance) const {
  if (!feasible_archive_ || !feasible_archive_->members().is_feasible(0)) return members.select({});
  const Population& archived = feasible_archive_->members();
  Population all = members.select(feasible_front(members));
  const size_t count = all.size();
  all.append(archived);
  const Matrix points = scaled_to_unit_box(all.objectives());
  const Indices nearest =
      nearest_targets(points.view().slice(0, count), points.view().slice(count, archived.size()));
  Indices chosen(count);
  for (size_t i = 0; i < count; ++i) {
    const bool is_feasible = violation(all.values(i), dimensions, equality_tolerance) == 0.0;
    chosen[i] = is_feasible ? i : count + nearest[i];
  }
  return all.select(chosen);
}

}  // namespace frontwise
