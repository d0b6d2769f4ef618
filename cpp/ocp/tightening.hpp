// A more accurate simulation than the problem asks for, to check a result or to mend a search.
#pragma once

#include "ode/options.hpp"

namespace frontwise {

struct Tightening {
  double tolerance_factor = 1.0;  // For rtol and every atol.
  size_t min_steps = 1;           // No step is longer than the final time over this.

  IntegratorOptions applied_to(IntegratorOptions options) const {
    constexpr double kMinRtol = 1e-13;  // Below this, an error estimate is mostly rounding.
    constexpr double kMaxCount = 1e15;
    options.rtol = std::max(options.rtol * tolerance_factor, std::min(options.rtol, kMinRtol));
    for (Tolerance& tolerance : options.tolerances) tolerance.absolute *= tolerance_factor;
    options.max_step_fraction = 1.0 / static_cast<double>(min_steps);
    // At the lowest order of our methods, the error goes as the step to the fourth.
    const double more = std::pow(tolerance_factor, -0.25);
    const auto times_more = [&](size_t count) {
      return static_cast<size_t>(std::min(std::ceil(static_cast<double>(count) * more), kMaxCount));
    };
    options.steps = std::max(times_more(options.steps), min_steps);
    options.max_steps = times_more(options.max_steps) + (min_steps - 1);
    return options;
  }
};

}  // namespace frontwise
