// Tells whether a window of a step may hide an event that its two ends do not show.
//
// Along a step, each leaf of the switches' arguments is a polynomial, which lies within the hull of
// its Bernstein coefficients; de Casteljau's algorithm gives those of a window. Interval arithmetic
// carries the leaves' bounds to each argument and its rate. Nothing is hidden if the argument is
// monotonic, or if it stays inside its region, by its own bounds or by the mean value theorem.
#pragma once

#include "ode/step.hpp"

namespace frontwise::FRONTWISE_ISA {

class SwitchBounds {
  static constexpr size_t kPoints = 5;
  using Coefficients = std::array<Pack, kPoints>;
  // A rate that starts at 0 may have the wrong sign by a rounding.
  static constexpr double kRateSlack = 1e-9;

 public:
  SwitchBounds(const OdeSystem& system, Step& step)
      : system_(system),
        switches_(*system.switches),
        step_(step),
        leaf_count_(switches_.leaves.outputs),
        sources_(switches_.sources.size()),
        coefficients_(leaf_count_ * kPoints),
        enclosed_(switches_.enclosures.outputs),
        leaves_(switches_.leaves, destinations()),
        enclosures_(switches_.enclosures, {{enclosed_.data(), 1}}) {}

  // Once for each step.
  void prepare(size_t lanes) {
    for (size_t s = 0; s < sources_.size(); ++s) {
      for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
        const Coefficients points = step_.control_points(switches_.sources[s], pack);
        for (size_t j = 0; j < kPoints; ++j) sources_[s][j].set(pack, points[j]);
      }
    }
    const size_t first_mode = system_.inputs();
    std::copy_n(step_.rhs().inputs() + first_mode, switches_.size(), leaves_.inputs() + first_mode);
    for (size_t j = 0; j < kPoints; ++j) {
      for (size_t s = 0; s < sources_.size(); ++s)
        leaves_.inputs()[switches_.sources[s]] = sources_[s][j];
      leaves_.run(lanes, j);
    }
  }

  struct Verdict {
    LaneSet clear;   // Nothing is hidden.
    LaneSet inside;  // Nor is there any event.
  };

  // Of the window between these fractions of the step.
  Verdict judge(const Row& first, const Row& last, size_t lanes) {
    for (size_t pack = 0; pack < packs_for(lanes); ++pack)
      bound_leaves(pack, first.get(pack), last.get(pack));
    enclosures_.run(lanes);
    Verdict verdict{0, 0};
    for (size_t pack = 0; pack < packs_for(lanes); ++pack) {
      Mask clear(true), inside(true);
      for (size_t k = 0; k < switches_.size(); ++k) judge_switch(k, pack, clear, inside);
      verdict.clear |= lanes_of(clear, pack);
      verdict.inside |= lanes_of(inside, pack);
    }
    return verdict;
  }

  // At the start of that window.
  const Row& argument(size_t k) const { return enclosed_[k * Switches::kKinds + Switches::kStart]; }

 private:
  std::vector<Destination> destinations() {
    std::vector<Destination> by_point;
    by_point.reserve(kPoints);
    for (size_t j = 0; j < kPoints; ++j)
      by_point.push_back({coefficients_.data() + (leaf_count_ > 0 ? j : 0), kPoints});
    return by_point;
  }

  static void restrict_to(Coefficients& c, Pack first, Pack last) {
    for (size_t round = 1; round < kPoints; ++round) {
      for (size_t j = kPoints - 1; j >= round; --j) c[j] = c[j] - (1.0 - last) * (c[j] - c[j - 1]);
    }
    const Pack fraction = first / last;
    for (size_t round = 1; round < kPoints; ++round) {
      for (size_t j = 0; j + round < kPoints; ++j) c[j] = c[j] + fraction * (c[j + 1] - c[j]);
    }
  }

  // The rates are by the window's own fraction.
  void bound_leaves(size_t pack, Pack first, Pack last) {
    const Mask is_whole = (first == 0.0) & (last == 1.0);
    const bool has_window = !xsimd::all(is_whole);
    for (size_t l = 0; l < leaf_count_; ++l) {
      Coefficients c;
      for (size_t j = 0; j < kPoints; ++j) c[j] = coefficients_[l * kPoints + j].get(pack);
      if (has_window) {
        Coefficients window = c;
        restrict_to(window, first, last);
        for (size_t j = 0; j < kPoints; ++j) c[j] = xsimd::select(is_whole, c[j], window[j]);
      }
      Pack lower = c[0], upper = c[0], slowest = c[1] - c[0], fastest = slowest;
      for (size_t j = 1; j < kPoints; ++j) {
        lower = xsimd::min(lower, c[j]);
        upper = xsimd::max(upper, c[j]);
        slowest = xsimd::min(slowest, c[j] - c[j - 1]);
        fastest = xsimd::max(fastest, c[j] - c[j - 1]);
      }
      const auto set = [&](Switches::Enclosed kind, Pack value) {
        enclosures_.inputs()[kind * leaf_count_ + l].set(pack, value);
      };
      set(Switches::kStart, c[0]);
      set(Switches::kLower, lower);
      set(Switches::kUpper, upper);
      set(Switches::kRateLower, (kPoints - 1.0) * slowest);
      set(Switches::kRateUpper, (kPoints - 1.0) * fastest);
    }
  }

  void judge_switch(size_t k, size_t pack, Mask& clear, Mask& inside) {
    const auto get = [&](Switches::Enclosed kind) {
      return enclosed_[k * Switches::kKinds + kind].get(pack);
    };
    const Modes& modes = step_.rhs().modes();
    const Pack start = get(Switches::kStart);
    const Pack slowest = get(Switches::kRateLower), fastest = get(Switches::kRateUpper);
    const Pack lower = modes.lower[k].get(pack), upper = modes.upper[k].get(pack);
    const Mask is_monotonic =
        (slowest >= -kRateSlack * fastest) | (fastest <= -kRateSlack * slowest);
    // An edge at infinity cannot be crossed, whatever the bounds are.
    const Mask stays_above = (get(Switches::kLower) > lower) |
                             (start + xsimd::min(slowest, Pack(0.0)) > lower) |
                             (lower == -kInfinity);
    const Mask stays_below = (get(Switches::kUpper) < upper) |
                             (start + xsimd::max(fastest, Pack(0.0)) < upper) |
                             (upper == kInfinity);
    // Of an argument that is NaN or infinite, only the ends of the window can tell.
    const Mask is_finite = xsimd::abs(start) < kInfinity;
    const Mask is_inside = (stays_above & stays_below & is_finite) | !modes.is_watched(k, pack);
    inside = inside & is_inside;
    clear = clear & (is_inside | is_monotonic | !is_finite);
  }

  const OdeSystem& system_;
  const Switches& switches_;
  Step& step_;
  size_t leaf_count_;
  std::vector<std::array<Row, kPoints>> sources_;
  Rows coefficients_;  // Those of one leaf after another.
  Rows enclosed_;
  LaneFunction leaves_, enclosures_;
};

}  // namespace frontwise::FRONTWISE_ISA
