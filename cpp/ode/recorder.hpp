// Writes down the trajectory of a block's first lane.
#pragma once

#include "ode/integrator.hpp"
#include "ode/stepper.hpp"

namespace frontwise::FRONTWISE_ISA {

// Adds the rows that fall into the step just accepted. Needs the stepper's interpolant.
template <class Scheme>
void record_step(Scheme& stepper, const OdeSystem& system, double job_end, Recording& recording) {
  const double start = stepper.t[0];
  const double end = stepper.t_new[0];
  Rows point(system.rhs.inputs);
  const auto add_row = [&](double time) {
    stepper.interpolate(0, Pack(time == end ? 1.0 : (time - start) / stepper.h[0]), point.data(),
                        0);
    double* row = recording.rows.add_row();
    row[0] = time;
    for (size_t i = 1; i < recording.rows.cols(); ++i) row[i] = point[i][0];
  };

  const std::vector<double>& times = recording.times;
  auto next = std::lower_bound(times.begin(), times.end(), start);
  if (recording.with_steps && (next == times.end() || *next != start)) add_row(start);
  // A time at the step's end belongs to the next step, so controls are continuous from the right.
  for (; next != times.end() && (*next < end || end == job_end); ++next) add_row(*next);
}

}  // namespace frontwise::FRONTWISE_ISA
