// Shares the generations between global search and refinement, and tells when both are done. It
// goes by how far each has advanced the front, never by the budget: a longer run begins like a
// shorter one.
//
// A cycle is a spell of global search and then one of refinement, which the former may interrupt.
#pragma once

#include "search/core/state_archive.hpp"

namespace frontwise {

class Pace {
  static constexpr size_t kSpell = 30;  // In generations, like the next two.
  static constexpr size_t kSlice = 8;
  static constexpr size_t kMinWait = 150;
  static constexpr size_t kLongestPause = 16;  // In spells.

 public:
  explicit Pace(bool explores) : explores_(explores) {}

  bool explores() const { return explores_; }
  bool is_exploring() const { return left_to_explore_ > 0; }
  size_t cycles() const { return cycles_; }
  bool has_stalled() const { return quiet_cycles_ >= 2 && (!explores_ || left_to_wait() == 0); }

  // Each counts a generation, and tells whether a review is due.
  bool count_exploring();
  bool count_refining() { return ++refined_for_ % kSlice == 0 && explores_; }

  // A gain of no more than `least` is no advance. Nor is one that `is_foreseen`: the refinement
  // would have made it anyway.
  void review_exploring(double gain, double least, bool is_foreseen);
  // A refinement that `is_trusted` need not show its gains at once.
  void review_refining(double gain, bool is_trusted);
  // A front that `is_unrivalled` needs no second look.
  void end_cycle(double gain, double least, bool knows_feasible, bool is_unrivalled);
  void skip_exploring() { left_to_explore_ = 0; }

  void serialise(StateArchive state);

 private:
  void explore_for(size_t generations) { left_to_explore_ = spell_ = generations; }
  size_t left_to_wait() const;

  bool explores_;
  size_t spell_ = kSpell;  // The length of the last one, and what is left of it.
  size_t left_to_explore_ = kSpell;
  size_t spells_owed_ = 0;
  size_t pause_ = 1;
  size_t explored_ = 0;  // Generations in all, and up to their last advance.
  size_t explored_at_advance_ = 0;
  size_t refined_for_ = 0;  // Generations in this cycle.
  size_t cycles_ = 0;
  size_t quiet_cycles_ = 0;
  double exploring_rate_ = 0.0;  // The last gain for each generation, like the next.
  double refining_rate_ = 0.0;
  double exploring_gain_ = 0.0;  // In this cycle, like the next.
  double refining_gain_ = 0.0;
};

}  // namespace frontwise
