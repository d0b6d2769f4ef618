// The global search that a refinement takes turns with.
//
// The least violation can be a dead end, far from all that is feasible. So if the violation stops
// falling, the search starts anew, and for one spell follows the objectives alone.
#pragma once

#include "search/operators/selection.hpp"
#include "search/operators/variation.hpp"

namespace frontwise {

class Explorer {
 public:
  explicit Explorer(HeldAlgorithm search) : search_(std::move(search)) {}

  // The candidate of the least violation so far.
  const Population& closest() const { return closest_; }

  void start(const Population& members, const SearchContext& context) {
    search_->start(members, context);
    closest_ = members.select(survive(members, 1).members);
  }
  void ask(Matrix& genes, const SearchContext& context) {
    search_->ask(genes, context);
    if (!(has_changed_course_ && ignores_constraints_)) return;
    for (size_t i = 0; i < genes.rows(); ++i) sample_uniformly(genes[i], context);
  }
  void adopt(const Population& points) { search_->adopt(points); }

  void tell(const Population& candidates, const SearchContext& context) {
    Population seen = candidates;
    bool has_any = false;
    for (size_t i = 0; i < seen.size(); ++i) {
      if (seen.violation(i) == kInfinity) continue;
      has_any = true;
      if (seen.violation(i) < closest_.violation(0)) closest_.replace(0, seen, i);
      least_violation_ = std::min(least_violation_, seen.violation(i));
      if (ignores_constraints_) seen.penalise(i, 0.0);
    }
    if (has_any && std::exchange(has_changed_course_, false)) {
      search_->start(seen, context);
    } else {
      search_->tell(seen, context);
    }
  }

  // Between spells.
  void change_course(bool knows_feasible) {
    const bool is_stuck = least_violation_ > 0.98 * std::exchange(least_before_, least_violation_);
    const bool ignores = !knows_feasible && !ignores_constraints_ && is_stuck;
    if (ignores == ignores_constraints_) return;
    ignores_constraints_ = ignores;
    has_changed_course_ = true;
    least_violation_ = least_before_ = kUnknown;
  }

  void serialise(StateArchive state) {
    search_->serialise(state.part("search"));
    state.serialise("closest", closest_);
    state.serialise("least_violation", least_violation_);
    state.serialise("least_before", least_before_);
    state.serialise("ignores_constraints", ignores_constraints_);
    state.serialise("has_changed_course", has_changed_course_);
  }

 private:
  static constexpr double kUnknown = std::numeric_limits<double>::max();

  HeldAlgorithm search_;
  Population closest_;
  double least_violation_ = kUnknown;  // On this course: now, and before this spell.
  double least_before_ = kUnknown;
  bool ignores_constraints_ = false;
  bool has_changed_course_ = false;
};

}  // namespace frontwise
