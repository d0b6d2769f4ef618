// Divides the generations between global search and local refinement, and tells when both have
// stalled. It goes by each one's gain, which is how far it has moved the front (pareto/gaps.hpp),
// and never by the budget: a longer run begins like a shorter one. The rules are heuristic.
//
// A cycle is a global phase and then a local one, which further global phases may interrupt.
#pragma once

#include "common/state_archive.hpp"

namespace frontwise {

class PhaseScheduler {
  // In generations: long enough for the gain to be more than chance.
  static constexpr size_t kGlobalPhase = 30;
  static constexpr size_t kLocalReviewPeriod = 8;
  // One cycle without a gain may be bad luck.
  static constexpr size_t kStalledCyclesToStop = 2;

 public:
  explicit PhaseScheduler(bool has_global_search) : has_global_search_(has_global_search) {}

  bool has_global_search() const { return has_global_search_; }
  bool is_global_phase() const { return left_in_phase_ > 0; }
  size_t cycles() const { return cycles_; }
  bool has_stalled() const {
    return is_stopped_ || (stalled_cycles_ >= kStalledCyclesToStop &&
                           (!has_global_search_ || patience_left() == 0));
  }

  // Each tells whether a review is due.
  bool count_global_generation();
  bool count_local_generation() {
    return ++local_generations_ % kLocalReviewPeriod == 0 && has_global_search_;
  }

  // A gain of no more than `min_gain` is no improvement. Nor is one that `is_redundant`: the local
  // solves would have made it anyway.
  void review_global_phase(double gain, double min_gain, bool is_redundant);
  // A local phase that `is_trusted` need not show its gains at once.
  void review_local_phase(double gain, bool is_trusted);
  // If all restarts have returned to this front, one stalled cycle is enough to stop.
  void end_cycle(double gain, double min_gain, bool knows_feasible, bool restarts_agree);
  // The structured solver decides for itself whether a global phase is worth having.
  void end_structured_cycle(bool goes_on) {
    is_stopped_ = !(goes_on && has_global_search_);
    ++cycles_;
    begin_global_phase();
  }
  void begin_global_phase(size_t generations = kGlobalPhase) {
    left_in_phase_ = phase_length_ = generations;
  }
  void skip_global_phase() { left_in_phase_ = 0; }

  void serialise(StateArchive state);

 private:
  size_t patience_left() const;

  bool has_global_search_;
  bool is_stopped_ = false;
  size_t phase_length_ = kGlobalPhase;  // Of the last global phase, like the next.
  size_t left_in_phase_ = kGlobalPhase;
  size_t phases_owed_ = 0;         // To the global search, in this interruption,
  size_t next_interruption_ = 1;   // and in the next.
  size_t global_generations_ = 0;  // In all,
  size_t last_improvement_ = 0;    // and up to their last improvement.
  size_t local_generations_ = 0;   // In this cycle.
  size_t cycles_ = 0;
  size_t stalled_cycles_ = 0;
  double global_rate_ = 0.0;  // The last gain for each generation, like the next.
  double local_rate_ = 0.0;
  double global_gain_ = 0.0;  // In this cycle, like the next.
  double local_gain_ = 0.0;
};

}  // namespace frontwise
