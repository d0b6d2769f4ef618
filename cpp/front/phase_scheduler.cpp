#include "front/phase_scheduler.hpp"

namespace frontwise {
namespace {

// The generations without an improvement before the global search may count as stalled.
constexpr size_t kMinPatience = 150;
// An interruption doubles, up to this many global phases, while the global search gains faster.
constexpr size_t kMaxInterruption = 16;
// A small budget is safest with the global search, so the first local phase is put off while a
// global phase gains this much of the front's ranges, for up to that many phases.
constexpr double kEarlyGain = 0.25;
constexpr size_t kMaxEarlyPhases = 3;
// The patience has to be sat out anyway, and may show that a local front is being refined. So a
// global phase follows every so many local reviews.
constexpr size_t kReviewsPerGlobalPhase = 3;
// While nothing is feasible, each phase is longer by the generations so far over this.
constexpr size_t kInfeasibleGrowthDivisor = 8;
// Global generations for each local one where refinement gains less, as on a multimodal problem.
constexpr size_t kGlobalToLocalRatio = 3;

}  // namespace

// A global search can stagnate for about as long as it has taken to get there.
size_t PhaseScheduler::patience_left() const {
  const size_t end = last_improvement_ + std::max(last_improvement_, kMinPatience);
  return end - std::min(global_generations_, end);
}

bool PhaseScheduler::count_global_generation() {
  ++global_generations_;
  return --left_in_phase_ == 0;
}

void PhaseScheduler::review_global_phase(double gain, double min_gain, bool is_redundant) {
  const bool has_improved = gain > min_gain && !is_redundant;
  global_gain_ += gain;
  global_rate_ = has_improved ? gain / static_cast<double>(phase_length_) : 0.0;
  if (has_improved) last_improvement_ = global_generations_;

  const bool is_early = cycles_ == 0 && local_generations_ == 0 && gain > kEarlyGain &&
                        global_generations_ < kMaxEarlyPhases * kGlobalPhase;
  phases_owed_ = phases_owed_ > 0 && global_rate_ > local_rate_ ? phases_owed_ - 1 : 0;
  if (is_early || phases_owed_ > 0) begin_global_phase(kGlobalPhase);
}

void PhaseScheduler::review_local_phase(double gain, bool is_trusted) {
  local_gain_ += gain;
  local_rate_ = gain / kLocalReviewPeriod;
  const bool is_outdone = !is_trusted && global_rate_ > local_rate_;
  if (is_outdone) phases_owed_ = next_interruption_;
  next_interruption_ = is_outdone ? std::min(2 * next_interruption_, kMaxInterruption) : 1;
  const bool is_due = patience_left() > 0 &&
                      local_generations_ % (kReviewsPerGlobalPhase * kLocalReviewPeriod) == 0;
  if (is_outdone || is_due) begin_global_phase(kGlobalPhase);
}

void PhaseScheduler::end_cycle(double gain, double min_gain, bool knows_feasible,
                               bool restarts_agree) {
  local_gain_ += gain;
  const bool seeks_feasibility = has_global_search_ && !knows_feasible;
  const bool has_improved = global_gain_ + local_gain_ > min_gain || seeks_feasibility;
  stalled_cycles_ =
      has_improved ? 0 : stalled_cycles_ + (restarts_agree ? kStalledCyclesToStop : 1);
  // There is then little point in waiting for the global search, either.
  if (!has_improved && restarts_agree) last_improvement_ = 0;

  size_t length = !has_improved ? patience_left() : global_rate_ > 0.0 ? last_improvement_ / 2 : 0;
  if (has_stalled()) length = global_generations_;  // In case the caller goes on.
  if (seeks_feasibility) length = 2 * kGlobalPhase + global_generations_ / kInfeasibleGrowthDivisor;
  if (global_rate_ > 0.0 && global_gain_ > local_gain_)
    length = std::max(length, kGlobalToLocalRatio * local_generations_);
  begin_global_phase(++cycles_ == 1 ? kGlobalPhase : std::max(length, kGlobalPhase));
  global_gain_ = local_gain_ = 0.0;
  local_generations_ = 0;
}

void PhaseScheduler::serialise(StateArchive state) {
  state.serialise("spell", phase_length_);
  state.require(phase_length_ > 0, "spell");
  state.serialise("left_to_explore", left_in_phase_, phase_length_);
  state.serialise("spells_owed", phases_owed_, kMaxInterruption);
  state.serialise("pause", next_interruption_, kMaxInterruption);
  state.serialise("explored", global_generations_);
  state.serialise("explored_at_advance", last_improvement_, global_generations_);
  state.serialise("refined_for", local_generations_);
  state.serialise("is_stopped", is_stopped_);
  state.serialise("cycles", cycles_);
  state.serialise("quiet_cycles", stalled_cycles_);
  state.serialise("exploring_rate", global_rate_);
  state.serialise("refining_rate", local_rate_);
  state.serialise("exploring_gain", global_gain_);
  state.serialise("refining_gain", local_gain_);
}

}  // namespace frontwise
