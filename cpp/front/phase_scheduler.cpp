#include "front/phase_scheduler.hpp"

namespace frontwise {

// A global search can stand still for about as long as it has taken to get there.
size_t Pace::left_to_wait() const {
  const size_t end = explored_at_advance_ + std::max(explored_at_advance_, kMinWait);
  return end - std::min(explored_, end);
}

bool Pace::count_exploring() {
  ++explored_;
  return --left_to_explore_ == 0;
}

void Pace::review_exploring(double gain, double least, bool is_foreseen) {
  const bool is_advance = gain > least && !is_foreseen;
  exploring_gain_ += gain;
  exploring_rate_ = is_advance ? gain / static_cast<double>(spell_) : 0.0;
  if (is_advance) explored_at_advance_ = explored_;

  // A small budget is safest with the global search, for as long as that races ahead.
  const bool is_early = cycles_ == 0 && refined_for_ == 0 && gain > 0.25 && explored_ < 3 * kSpell;
  spells_owed_ = spells_owed_ > 0 && exploring_rate_ > refining_rate_ ? spells_owed_ - 1 : 0;
  if (is_early || spells_owed_ > 0) explore_for(kSpell);
}

void Pace::review_refining(double gain, bool is_trusted) {
  refining_gain_ += gain;
  refining_rate_ = gain / kSlice;
  const bool is_outdone = !is_trusted && exploring_rate_ > refining_rate_;
  if (is_outdone) spells_owed_ = pause_;
  pause_ = is_outdone ? std::min(2 * pause_, kLongestPause) : 1;
  // The wait has to be sat out anyway, and may show that this refinement is of the wrong front.
  const bool is_due = left_to_wait() > 0 && refined_for_ % (3 * kSlice) == 0;
  if (is_outdone || is_due) explore_for(kSpell);
}

void Pace::end_cycle(double gain, double least, bool knows_feasible, bool is_unrivalled) {
  refining_gain_ += gain;
  const bool is_searching = explores_ && !knows_feasible;
  const bool has_advanced = exploring_gain_ + refining_gain_ > least || is_searching;
  quiet_cycles_ = has_advanced ? 0 : quiet_cycles_ + (is_unrivalled ? 2 : 1);
  // There is then little point in waiting for the global search, either.
  if (!has_advanced && is_unrivalled) explored_at_advance_ = 0;

  size_t spell = !has_advanced           ? left_to_wait()
                 : exploring_rate_ > 0.0 ? explored_at_advance_ / 2
                                         : 0;
  if (has_stalled()) spell = explored_;  // In case the caller goes on.
  if (is_searching) spell = 2 * kSpell + explored_ / 8;
  // Where refining does little, as on a rugged problem, it gets a small share.
  if (exploring_rate_ > 0.0 && exploring_gain_ > refining_gain_)
    spell = std::max(spell, 3 * refined_for_);
  explore_for(++cycles_ == 1 ? kSpell : std::max(spell, kSpell));
  exploring_gain_ = refining_gain_ = 0.0;
  refined_for_ = 0;
}

void Pace::serialise(StateArchive state) {
  state.serialise("spell", spell_);
  state.require(spell_ > 0, "spell");
  state.serialise("left_to_explore", left_to_explore_, spell_);
  state.serialise("spells_owed", spells_owed_, kLongestPause);
  state.serialise("pause", pause_, kLongestPause);
  state.serialise("explored", explored_);
  state.serialise("explored_at_advance", explored_at_advance_, explored_);
  state.serialise("refined_for", refined_for_);
  state.serialise("cycles", cycles_);
  state.serialise("quiet_cycles", quiet_cycles_);
  state.serialise("exploring_rate", exploring_rate_);
  state.serialise("refining_rate", refining_rate_);
  state.serialise("exploring_gain", exploring_gain_);
  state.serialise("refining_gain", refining_gain_);
}

}  // namespace frontwise
