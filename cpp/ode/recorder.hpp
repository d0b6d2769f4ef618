// Writes down the trajectory of a block's first lane.
#pragma once

#include "ode/integrator.hpp"
#include "ode/step.hpp"

namespace frontwise::FRONTWISE_ISA {

// Adds the rows that fall into the step just accepted. Needs its dense output.
inline void record_step(const Step& step, const OdeSystem& system, double job_end,
                        Recording& recording) {
  const double start = step.t[0];
  const double end = step.t_new[0];
  if (end == start) return;  // Too short for the time to tell.
  Rows point(system.rhs.inputs);
  const auto add_row = [&](double time) {
    step.interpolate(0, Pack(time == end ? step.extent[0] : (time - start) / step.h[0]),
                     point.data(), 0);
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
