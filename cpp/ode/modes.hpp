// The modes of a system's switches in a block of lanes, and the functions of switches.hpp on them.
#pragma once

#include "ode/options.hpp"
#include "ode/switches.hpp"
#include "tape/lane_function.hpp"

namespace frontwise::FRONTWISE_ISA {

// Equal, or both NaN.
inline Mask is_same(Pack a, Pack b) { return (a == b) | (xsimd::isnan(a) & xsimd::isnan(b)); }

class Modes {
 public:
  Modes(const OdeSystem& system, const IntegratorOptions& options)
      : lower(system.switches->size()),
        upper(lower.size()),
        is_sliding(lower.size()),
        is_following(lower.size()),
        is_idle(lower.size()),
        slow_crossings(lower.size()),
        neighbourhood(lower.size()),
        system_(system),
        switches_(*system.switches),
        options_(options),
        computed_(switches_.modes.outputs),
        examined_(switches_.rates.outputs),
        is_active_(size()),
        activity_(switches_.activity, {{is_active_.data(), 1}}),
        modes_(switches_.modes, {{computed_.data(), 1}}),
        rates_(switches_.rates, {{examined_.data(), 1}}) {}

  size_t size() const { return switches_.size(); }

  // The regions of the modes that the right-hand side is locked to.
  Rows lower, upper;
  // 1 or 0. A switch follows if it depends on one that slides, and is idle in a branch that is not
  // taken.
  Rows is_sliding, is_following, is_idle;

  // How often the job has crossed it by less than its tolerance in a step, since it was last
  // further from it than `neighbourhood`.
  Rows slow_crossings, neighbourhood;

  // For events.
  Mask is_watched(size_t k, size_t pack) const {
    return (is_sliding[k].get(pack) + is_idle[k].get(pack)) == 0.0;
  }

  void note_crossing(size_t k, size_t lane, double step) {
    constexpr double kNeighbourhood = 100.0;  // In tolerances. Integration errors stay well within.
    if (std::abs(rate(k)[lane]) * step <= tolerance(k)[lane]) ++slow_crossings[k][lane];
    neighbourhood[k][lane] = kNeighbourhood * tolerance(k)[lane];
  }

  void note_argument(size_t k, size_t pack, Mask which, Pack argument) {
    const Pack distance = xsimd::min(argument - lower[k].get(pack), upper[k].get(pack) - argument);
    slow_crossings[k].set_where(pack, which & (distance > neighbourhood[k].get(pack)), Pack(0.0));
  }

  void move_lane(size_t from, size_t to) {
    for (Rows* rows :
         {&lower, &upper, &is_sliding, &is_following, &is_idle, &slow_crossings, &neighbourhood}) {
      for (Row& row : *rows) row[to] = row[from];
    }
  }

  // At a point (z, m). The lanes in `unlocked` have their modes computed anew, but for those that
  // slide. On the other side of a sliding switch, so have those that follow it and whose argument
  // is no longer `reference`.
  void compute(const Row* point, LaneSet unlocked, size_t lanes, const Rows* reference = nullptr) {
    Row* is_live = load(point, modes_);
    for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
      const Mask all = mask_of(unlocked, pack);
      for (size_t k = 0; k < size(); ++k) {
        const Pack follows = reference != nullptr ? is_following[k].get(pack) : Pack(0.0);
        is_live[k].set(pack, xsimd::select(all, 1.0 - is_sliding[k].get(pack), follows));
        is_live[size() + k].set(
            pack, reference != nullptr ? xsimd::select(all, Pack(kNaN), (*reference)[k].get(pack))
                                       : Pack(kNaN));
      }
    }
    modes_.run(lanes);
  }
  const Row& computed(size_t k) const { return computed_[3 * k]; }

  // Locks the lanes to what was computed. One that is `sliding` takes the branches on both sides.
  void adopt(Row* point, LaneSet which, LaneSet sliding, size_t lanes) {
    for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
      const Mask mask = mask_of(which, pack);
      for (size_t k = 0; k < size(); ++k) {
        point[system_.inputs() + k].set_where(pack, mask, computed(k).get(pack));
        lower[k].set_where(pack, mask, computed_[3 * k + 1].get(pack));
        upper[k].set_where(pack, mask, computed_[3 * k + 2].get(pack));
      }
    }
    if (switches_.are_always_active) return;
    std::copy_n(point, switches_.activity.inputs, activity_.inputs());
    activity_.run(lanes);
    for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
      const Mask mask = mask_of(which, pack), may_idle = mask_of(~sliding, pack);
      for (size_t k = 0; k < size(); ++k) {
        const Mask idles = may_idle & (is_active_[k].get(pack) == 0.0);
        is_idle[k].set_where(pack, mask, xsimd::select(idles, Pack(1.0), Pack(0.0)));
      }
    }
  }

  // At a point (z, m), whose moving inputs change at `rate_of(input, pack)`.
  template <class Rate>
  void examine(const Row* point, size_t lanes, Rate rate_of) {
    const Indices& moving = switches_.moving;
    Row* rates = load(point, rates_);
    for (size_t j = 0; j < moving.size(); ++j) {
      const size_t input = moving[j];
      for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
        rates[j].set(pack, rate_of(input, pack));
        if (!system_.is_state(input)) continue;
        const Pack relative = xsimd::abs(point[input].get(pack)) * options_.rtol;
        rates[moving.size() + j].set(pack, relative + options_.tolerances[input - 1].absolute);
      }
    }
    rates_.run(lanes);
  }
  const Row& argument(size_t k) const { return examined_[3 * k]; }
  const Row& rate(size_t k) const { return examined_[3 * k + 1]; }
  // How far the states' tolerances can move the argument.
  const Row& tolerance(size_t k) const { return examined_[3 * k + 2]; }

 private:
  // Returns the function's further inputs.
  Row* load(const Row* point, LaneFunction& function) const {
    Row* inputs = function.inputs();
    for (const size_t input : switches_.sources) inputs[input] = point[input];
    return std::copy_n(point + system_.inputs(), size(), inputs + system_.inputs());
  }

  const OdeSystem& system_;
  const Switches& switches_;
  const IntegratorOptions& options_;
  Rows computed_, examined_, is_active_;
  LaneFunction activity_, modes_, rates_;
};

}  // namespace frontwise::FRONTWISE_ISA
