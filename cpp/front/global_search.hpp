// The population algorithm that alternates with local refinement.
//
// The violation can have a local minimum far from all that is feasible. So if it stops falling, the
// search restarts, and for one phase minimises the objectives without the constraints.
#pragma once

#include "search/operators/selection.hpp"
#include "search/operators/variation.hpp"

namespace frontwise {

class GlobalSearch {
 public:
  explicit GlobalSearch(HeldAlgorithm search) : search_(std::move(search)) {}

  const Population& least_infeasible() const { return least_infeasible_; }

  void start(const Population& members, const SearchContext& context) {
    search_->start(members, context);
    least_infeasible_ = members.select(survive(members, 1).members);
  }
  void ask(Matrix& genes, const SearchContext& context) {
    search_->ask(genes, context);
    if (!(is_restart_due_ && ignores_constraints_)) return;
    for (size_t i = 0; i < genes.rows(); ++i) sample_uniformly(genes[i], context);
  }
  void adopt(const Population& points) { search_->adopt(points); }

  void tell(const Population& candidates, const SearchContext& context) {
    Population seen = candidates;
    bool has_any = false;
    for (size_t i = 0; i < seen.size(); ++i) {
      if (seen.violation(i) == kInfinity) continue;
      has_any = true;
      if (seen.violation(i) < least_infeasible_.violation(0)) least_infeasible_.replace(0, seen, i);
      min_violation_ = std::min(min_violation_, seen.violation(i));
      if (ignores_constraints_) seen.penalise(i, 0.0);
    }
    if (has_any && std::exchange(is_restart_due_, false)) {
      search_->start(seen, context);
    } else {
      search_->tell(seen, context);
    }
  }

  // Between phases. After one without the constraints, it restarts with them.
  void restart_if_stuck(bool knows_feasible) {
    const bool is_stuck =
        min_violation_ > kStuckRatio * std::exchange(previous_min_violation_, min_violation_);
    const bool ignores = !knows_feasible && !ignores_constraints_ && is_stuck;
    if (ignores == ignores_constraints_) return;
    ignores_constraints_ = ignores;
    is_restart_due_ = true;
    min_violation_ = previous_min_violation_ = kUnknown;
  }

  void serialise(StateArchive state) {
    search_->serialise(state.part("search"));
    least_infeasible_.serialise(state, "closest");
    state.serialise("least_violation", min_violation_);
    state.serialise("least_before", previous_min_violation_);
    state.serialise("ignores_constraints", ignores_constraints_);
    state.serialise("has_changed_course", is_restart_due_);
  }

 private:
  static constexpr double kStuckRatio = 0.98;  // A phase must lower the violation by 2 %.
  static constexpr double kUnknown = std::numeric_limits<double>::max();

  HeldAlgorithm search_;
  Population least_infeasible_;
  double min_violation_ = kUnknown;  // Since the restart: now, and before this phase.
  double previous_min_violation_ = kUnknown;
  bool ignores_constraints_ = false;
  bool is_restart_due_ = false;
};

}  // namespace frontwise
