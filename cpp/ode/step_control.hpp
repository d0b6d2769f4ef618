// Chooses each lane's step size and judges its steps.
#pragma once

#include "ode/stepper.hpp"

namespace frontwise::FRONTWISE_ISA {

template <class Scheme>
class StepControl {
  static constexpr double kSafety = 0.9;
  static constexpr double kMaxGrowth = 10.0;
  static constexpr double kMaxShrinking = 0.2;
  static constexpr double kFirstStepShare = 0.01;  // Of the final time.
  // A path constraint may peak where the states give the error estimate nothing to see.
  static constexpr double kLongestShareWithPath = 0.05;

 public:
  StepControl(const OdeModel& model, Scheme& stepper) : stepper_(stepper) {
    if constexpr (Scheme::kAdaptive) {
      longest_share_ = model.path.outputs > 0 ? kLongestShareWithPath : 1.0;
    } else {
      first_share_ = 1.0 / static_cast<double>(model.max_intervals() * model.stepping.steps);
    }
  }

  struct Verdict {
    Mask accepted;
    Mask stuck;  // No shorter step is left to try.
  };

  void start(size_t lane, double final_time) {
    final_time_[lane] = final_time;
    wanted_[lane] = first_share_ * final_time;
    most_growth_[lane] = kMaxGrowth;
  }

  void move_lane(size_t from, size_t to) {
    for (Row* row : {&final_time_, &wanted_, &most_growth_}) (*row)[to] = (*row)[from];
  }

  bool last_error_was_finite(size_t lane) const { return std::isfinite(squared_error_[lane]); }

  // Splits the rest of the segment evenly, which leaves no sliver of a step at its end.
  void plan(size_t pack) {
    const Pack t = stepper_.t.get(pack);
    const Pack end = stepper_.segment_end.get(pack);
    // The allowance keeps a rounding error from adding a step.
    const Pack steps = xsimd::max(xsimd::ceil((end - t) / wanted_.get(pack) - 0.01), Pack(1.0));
    const Pack t_new = xsimd::select(steps == 1.0, end, t + (end - t) / steps);
    stepper_.t_new.set(pack, t_new);
    stepper_.h.set(pack, t_new - t);
  }

  [[gnu::flatten]] Verdict judge(size_t pack, Mask live) {
    const Pack squared_error = stepper_.squared_error(pack);
    squared_error_.set(pack, squared_error);
    const Mask accepted = live & (squared_error <= 1.0);  // Never true of a NaN.
    if constexpr (!Scheme::kAdaptive) return {accepted, live & !accepted};

    const Pack factor = step_factor(squared_error);
    Pack wanted = stepper_.h.get(pack) * xsimd::min(factor, most_growth_.get(pack));
    // A step cut short by its segment says nothing against the size that was wanted.
    wanted = xsimd::select(factor >= kMaxGrowth, xsimd::max(wanted, wanted_.get(pack)), wanted);
    const Pack final_time = final_time_.get(pack);
    wanted_.set_where(pack, live, xsimd::min(wanted, final_time * longest_share_));
    most_growth_.set(pack, xsimd::select(accepted, Pack(kMaxGrowth), Pack(1.0)));

    const Pack shortest = xsimd::fma(stepper_.t.get(pack), Pack(0x1p-49), final_time * 1e-30);
    return {accepted, live & (wanted < shortest)};
  }

 private:
  // At least kMaxShrinking, which is also what a NaN gets.
  static Pack step_factor(Pack squared_error) {
    const Pack capped = xsimd::select(squared_error < 1e8, squared_error, Pack(1e8));
    const Pack factor = kSafety * Scheme::step_factor(xsimd::max(capped, Pack(1e-12)));
    return xsimd::max(factor, Pack(kMaxShrinking));
  }

  Row final_time_;
  Row wanted_;
  Row most_growth_;  // 1 after a rejection.
  Row squared_error_;
  Scheme& stepper_;
  double first_share_ = kFirstStepShare;
  double longest_share_ = 1.0;
};

}  // namespace frontwise::FRONTWISE_ISA
