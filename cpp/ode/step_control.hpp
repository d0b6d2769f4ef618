// Step size control for each lane (Hairer, Norsett and Wanner, Solving Ordinary Differential
// Equations I, section II.4). A step is accepted if its scaled error e is at most 1, and the next
// is h * safety * e^(-1 / order), within limits.
#pragma once

#include "ode/stepper.hpp"

namespace frontwise::FRONTWISE_ISA {

template <class Scheme>
class StepControl {
  static constexpr double kSafety = 0.9;
  static constexpr double kMaxGrowth = 10.0;
  static constexpr double kMinFactor = 0.2;
  static constexpr double kFirstStepFraction = 0.01;  // Of the job's duration.
  // A path constraint may have a maximum where the states give the error estimate nothing to see.
  static constexpr double kMaxStepFractionWithPath = 0.05;
  // The shortest step: a few floats of the time since the last restart, and right after one a
  // fraction of the duration.
  static constexpr double kMinStepOverTime = 0x1p-49;
  static constexpr double kMinStepFraction = 1e-30;
  static constexpr double kStepAllowance = 0.01;  // Keeps a rounding error from adding a step.
  // Beyond these squared errors, the factor would be past its limits anyway.
  static constexpr double kMinSquaredError = 1e-12;
  static constexpr double kMaxSquaredError = 1e8;

 public:
  StepControl(const OdeSystem& system, const IntegratorOptions& options, Scheme& stepper)
      : stepper_(stepper), has_pulses_(Scheme::kAdaptive && system.has_pulses()) {
    if constexpr (Scheme::kAdaptive) {
      max_fraction_ = options.max_step_fraction;
      if (system.path.outputs > 0)
        max_fraction_ = std::min(max_fraction_, kMaxStepFractionWithPath);
      first_fraction_ = std::min(first_fraction_, max_fraction_);
    } else {
      first_fraction_ = 1.0 / static_cast<double>(options.steps);
    }
  }

  struct Verdict {
    Mask accepted;
    Mask stuck;  // No shorter step is left to try.
  };

  void start(size_t lane, double duration) {
    duration_[lane] = duration;
    last_restart_[lane] = stepper_.t[lane];
    proposed_[lane] = first_fraction_ * duration;
    max_growth_[lane] = kMaxGrowth;
  }

  // After a jump, a fast transient may need steps that the time is too large to tell apart.
  void note_restarts(size_t pack, Mask which) {
    last_restart_.set_where(pack, which, stepper_.t.get(pack));
  }

  // In place of what the error test has proposed.
  void retry(size_t lane, double step) {
    proposed_[lane] = std::max(step, duration_[lane] * kMinStepFraction);
    max_growth_[lane] = 1.0;
  }

  void move_lane(size_t from, size_t to) {
    for (Row* row : {&duration_, &proposed_, &max_growth_, &last_restart_})
      (*row)[to] = (*row)[from];
  }

  bool last_error_was_finite(size_t lane) const { return std::isfinite(squared_error_[lane]); }

  // Splits the rest of the segment evenly, which leaves no sliver of a step at its end.
  void propose(size_t pack) {
    const Pack t = stepper_.t.get(pack);
    const Pack end = stepper_.segment_end.get(pack);
    const Pack steps =
        xsimd::max(xsimd::ceil((end - t) / proposed_.get(pack) - kStepAllowance), Pack(1.0));
    const Pack t_new = xsimd::select(steps == 1.0, end, t + (end - t) / steps);
    stepper_.t_new.set(pack, t_new);
    stepper_.h.set(pack, t_new - t);
    const Mask is_below_rounding = proposed_.get(pack) < t * kMinStepOverTime;
    if (!xsimd::any(is_below_rounding)) return;
    stepper_.t_new.set_where(pack, is_below_rounding, xsimd::min(t + proposed_.get(pack), end));
    stepper_.h.set_where(pack, is_below_rounding, proposed_.get(pack));
  }

  [[gnu::flatten]] Verdict test_error(size_t pack, Mask live) {
    Pack squared_error = stepper_.squared_error(pack);
    if (has_pulses_) squared_error += unresolved_error(pack);
    squared_error_.set(pack, squared_error);
    const Mask accepted = live & (squared_error <= 1.0);  // Never true of a NaN.
    if constexpr (!Scheme::kAdaptive) return {accepted, live & !accepted};

    const Pack factor = step_factor(squared_error);
    Pack proposed = stepper_.h.get(pack) * xsimd::min(factor, max_growth_.get(pack));
    // A step cut short by its segment says nothing against the size that was proposed.
    proposed =
        xsimd::select(factor >= kMaxGrowth, xsimd::max(proposed, proposed_.get(pack)), proposed);
    const Pack duration = duration_.get(pack);
    proposed_.set_where(pack, live, xsimd::min(proposed, duration * max_fraction_));
    max_growth_.set(pack, xsimd::select(accepted, Pack(kMaxGrowth), Pack(1.0)));

    const Pack shortest = xsimd::fma(stepper_.t.get(pack) - last_restart_.get(pack),
                                     Pack(kMinStepOverTime), duration * kMinStepFraction);
    return {accepted, live & (proposed < shortest)};
  }

 private:
  [[gnu::noinline]] Pack unresolved_error(size_t pack) {
    stepper_.prepare_interpolant(pack);
    return stepper_.unresolved_error(pack, Scheme::kTopTerm);
  }

  // At least kMinFactor, which is also what a NaN gets.
  static Pack step_factor(Pack squared_error) {
    const Pack capped =
        xsimd::select(squared_error < kMaxSquaredError, squared_error, Pack(kMaxSquaredError));
    const Pack factor = kSafety * Scheme::step_factor(xsimd::max(capped, Pack(kMinSquaredError)));
    return xsimd::max(factor, Pack(kMinFactor));
  }

  Row duration_;
  Row last_restart_;
  Row proposed_;
  Row max_growth_;  // 1 after a rejection.
  Row squared_error_;
  Scheme& stepper_;
  bool has_pulses_;
  double first_fraction_ = kFirstStepFraction;
  double max_fraction_ = 1.0;
};

}  // namespace frontwise::FRONTWISE_ISA
