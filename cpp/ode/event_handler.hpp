// Decides what becomes of a step that has an event: it is cut there, or taken again.
#pragma once

#include "ode/event_locator.hpp"

namespace frontwise::FRONTWISE_ISA {

class EventHandler {
  // The dense output's derivative is off by some tolerances in any step. Far more means that the
  // model has a feature near the event which no stage has seen, such as the flank of a narrow
  // pulse.
  static constexpr double kMaxDefect = 100.0;
  // The stages of an unlocked step have seen both modes. So it is taken again, to end just past the
  // event, unless it nearly does, or the event is at its very start.
  static constexpr double kMinUnlockedExtent = 0.9;
  static constexpr double kUnlockedOvershoot = 1.05;
  static constexpr double kNegligibleExtent = 1e-9;

 public:
  EventHandler(const OdeSystem& system, Step& step) : step_(step), locator_(system, step) {}

  struct Verdict {
    LaneSet cut = 0;
    LaneSet rejected = 0;
  };

  // Needs the dense output.
  Verdict handle(LaneSet accepted) {
    step_.extent.lanes.fill(1.0);
    const LaneSet events = accepted == 0 ? 0 : locator_.locate(accepted);
    if (events == 0) return {};
    RightHandSide& rhs = step_.rhs();
    const LaneSet unlocked = rhs.unlocked_lanes() & events;
    rhs.lock(events);  // The step ends with the modes that it began with.
    step_.cut(events);
    Row defects;
    for (size_t p = 0; p < packs_for(highest_lane(events) + 1); ++p)
      defects.set(p, step_.defect(p));

    LaneSet rejected = 0;
    for_each_lane(events, [&](size_t lane) {
      const double extent = step_.extent[lane];
      const bool overshoots = (unlocked & lane_bit(lane)) != 0 && extent < kMinUnlockedExtent;
      if (!(overshoots || defects[lane] > kMaxDefect) || extent < kNegligibleExtent) return;
      rejected |= lane_bit(lane);
      next_step_[lane] = extent * step_.h[lane] * (overshoots ? kUnlockedOvershoot : 0.5);
    });
    const LaneSet cut = events & ~rejected;
    rhs.unlock(unlocked & rejected);
    step_.invalidate_first_stage(cut);
    return {cut, rejected};
  }

  // For a lane whose step was rejected here.
  double next_step(size_t lane) const { return next_step_[lane]; }

 private:
  Step& step_;
  EventLocator locator_;
  Row next_step_;
};

}  // namespace frontwise::FRONTWISE_ISA
