// Finds the first event in each lane's step, on the dense output.
//
// A window moves along the step. It is halved while it may hide an event, and doubled once it is
// clear, until a mode differs at its end. Newton's method on the arguments, safeguarded by
// bisection, then finds a fraction of the step just past the event.
//
// A state that rests near a switch would cross it again and again by its integration errors. So
// after a few such crossings, an argument that moves by less than its tolerance in a step may also
// overshoot by that much.
#pragma once

#include "ode/switch_bounds.hpp"

namespace frontwise::FRONTWISE_ISA {

class EventLocator {
  // The others are fractions of the step. Halving down to this and doubling back takes 88 windows.
  static constexpr double kResolution = 0x1p-44;
  // Beyond this, the bounds are too wide to decide, and the rest of the step is only sampled.
  static constexpr int kMaxWindows = 200;
  static constexpr double kSampleSpacing = 1.0 / 16;
  static constexpr int kMaxIterations = 100;
  // A Newton step below this, relative to the fraction itself, is the last.
  static constexpr double kConverged = 1e-10;
  static constexpr double kExactSlowCrossings = 4.0;  // A narrow pulse is entered and left.
  static constexpr double kNudgeGrowth = 8.0;

 public:
  EventLocator(const OdeSystem& system, Step& step)
      : system_(system),
        step_(step),
        modes_(step.rhs().modes()),
        bounds_(system, step),
        point_(system.rhs.inputs) {}

  // The lanes that have an event, whose `extent` then reaches just past it. Needs the dense output.
  LaneSet locate(LaneSet accepted) {
    const size_t lanes = highest_lane(accepted) + 1;
    std::copy_n(step_.rhs().inputs() + system_.inputs(), modes_.size(), &point_[system_.inputs()]);
    bounds_.prepare(lanes);
    const LaneSet found = bracket(accepted);
    if (found != 0) refine(found);
    for_each_lane(found, [&](size_t lane) { step_.extent[lane] = last_[lane]; });
    return found;
  }

 private:
  // Leaves the first event of each lane that has one between `first_` and `last_`.
  LaneSet bracket(LaneSet open) {
    first_.lanes.fill(0.0);
    last_.lanes.fill(1.0);
    LaneSet found = 0;
    for (int window = 0; open != 0; ++window) {
      const size_t lanes = highest_lane(open) + 1;
      const bool only_samples = window >= kMaxWindows;
      const auto [clear, inside] =
          only_samples ? SwitchBounds::Verdict{open, 0} : bounds_.judge(first_, last_, lanes);
      const LaneSet changed = changed_at(last_, open & ~inside, /*needs_newton_step=*/false);
      if (window == 0) {
        note_arguments(open);
        open &= ~clear | changed;  // The usual case, without a loop over the lanes.
      }
      for_each_lane(open, [&, clear = clear](size_t lane) {
        double &first = first_[lane], &last = last_[lane];
        const double width = last - first;
        const LaneSet bit = lane_bit(lane);
        if ((clear & bit) == 0 && width > kResolution) {
          last = first + width / 2;
        } else if ((changed & bit) != 0 || last == 1.0) {
          found |= changed & bit;
          open &= ~bit;
        } else {
          first = last;
          last = std::min(first + (only_samples ? kSampleSpacing : 2 * width), 1.0);
        }
      });
    }
    return found;
  }

  void note_arguments(LaneSet which) {
    for (size_t p = 0; p < packs_for(highest_lane(which) + 1); ++p) {
      const Mask mask = mask_of(which, p);
      for (size_t k = 0; k < modes_.size(); ++k)
        modes_.note_argument(k, p, mask, bounds_.argument(k).get(p));
    }
  }

  void refine(LaneSet open) {
    Row theta = last_, nudge;
    nudge.lanes.fill(kResolution / 4);
    LaneSet is_aimed = 0;  // At just past the root.
    for (int iteration = 0; open != 0 && iteration < kMaxIterations; ++iteration) {
      const LaneSet changed = changed_at(theta, open, /*needs_newton_step=*/true);
      for_each_lane(open, [&](size_t lane) {
        const LaneSet bit = lane_bit(lane);
        double &first = first_[lane], &last = last_[lane];
        ((changed & bit) != 0 ? last : first) = theta[lane];
        const bool is_converged =
            std::abs(newton_step_[lane]) < kConverged * theta[lane] + kResolution;
        double next = theta[lane] + newton_step_[lane];
        if (is_converged) {
          next = std::max(next, first) + nudge[lane];
          nudge[lane] *= kNudgeGrowth;  // In case roundings keep the mode from changing.
        } else if (next <= 0.0 && first == 0.0) {
          next = nudge[lane];  // The step may have started on the switch.
        }
        const bool is_found =
            is_converged && (changed & bit) != 0 && ((is_aimed & bit) != 0 || next >= last);
        if (is_found || last - first <= kResolution) open &= ~bit;
        const bool is_inside = first < next && next < last;
        theta[lane] = is_inside ? next : (first + last) / 2;
        is_aimed = is_converged ? is_aimed | bit : is_aimed & ~bit;
      });
    }
  }

  // The lanes among `which` in which a mode differs at `theta`.
  [[gnu::flatten]] LaneSet changed_at(const Row& theta, LaneSet which, bool needs_newton_step) {
    if (which == 0) return 0;
    const size_t lanes = highest_lane(which) + 1;
    for (const size_t input : system_.switches->sources) {
      for (size_t p = 0; p < packs_for(lanes); ++p)
        point_[input].set(p, step_.input_at(input, p, theta.get(p)));
    }
    modes_.compute(point_.data(), which, lanes);
    LaneSet differing = 0;
    for (size_t p = 0; p < packs_for(lanes); ++p) {
      Mask any(false);
      for (size_t k = 0; k < modes_.size(); ++k) any = any | differs(k, p);
      differing |= lanes_of(any, p);
    }
    if ((differing & which) == 0 && !needs_newton_step) return 0;

    modes_.examine(point_.data(), lanes,
                   [&](size_t input, size_t p) { return step_.rate_at(input, p, theta.get(p)); });
    LaneSet changed = 0;
    for (size_t p = 0; p < packs_for(lanes); ++p) changed |= lanes_of(weigh_arguments(p), p);
    return changed & which;
  }

  Mask differs(size_t k, size_t pack) const {
    const Pack locked = point_[system_.inputs() + k].get(pack);
    return modes_.is_watched(k, pack) & !is_same(modes_.computed(k).get(pack), locked);
  }

  // Whether a difference counts. Also takes Newton's step to the earliest edge that is being left.
  Mask weigh_arguments(size_t pack) {
    Mask changed(false);
    Pack earliest(kInfinity);
    for (size_t k = 0; k < modes_.size(); ++k) {
      const Pack argument = modes_.argument(k).get(pack), rate = modes_.rate(k).get(pack);
      const Pack tolerance = modes_.tolerance(k).get(pack);
      const Pack width = modes_.upper[k].get(pack) - modes_.lower[k].get(pack);
      const Mask is_slow = (xsimd::abs(rate) <= tolerance) & (tolerance > 0.0) &
                           ((tolerance < width) | (width == 0.0)) &
                           (modes_.slow_crossings[k].get(pack) >= kExactSlowCrossings);
      const Pack slack = xsimd::select(is_slow, tolerance, Pack(0.0));
      const Pack lower = modes_.lower[k].get(pack) - slack,
                 upper = modes_.upper[k].get(pack) + slack;
      changed =
          changed | (differs(k, pack) & !(is_slow & (argument >= lower) & (argument <= upper)));
      const Pack step = (xsimd::select(rate > 0.0, upper, lower) - argument) / rate;
      earliest = xsimd::select((step < earliest) & (rate != 0.0) & modes_.is_watched(k, pack), step,
                               earliest);
    }
    newton_step_.set(pack, earliest);
    return changed;
  }

  const OdeSystem& system_;
  Step& step_;
  Modes& modes_;
  SwitchBounds bounds_;
  Rows point_;
  Row first_, last_;  // The window.
  Row newton_step_;
};

}  // namespace frontwise::FRONTWISE_ISA
