// Simulates a trajectory from each of its nodes to the next, with the adaptive integrator. That can
// confirm a schedule whose plant amplifies errors too much for any simulation from the start.
#pragma once

#include "ocp/job_runner.hpp"
#include "ocp/ocp.hpp"
#include "ocp/tightening.hpp"

namespace frontwise {

struct IntervalSimulation {
  std::vector<double> values;  // In the user's signs; NaN if an interval has failed.
  // The largest distance from an interval's end to the next node, as a fraction of the state's
  // size.
  double defect = 0.0;
  Matrix rows;  // (t, x, u) along the way, if they were asked for.
};

// `nodes` has the rows (t, x), from 0 to the final time of `x`. The problem must be traced.
IntervalSimulation simulate_intervals(const Ocp& ocp, const Tightening& tightening, const double* x,
                                      MatrixView nodes, bool with_rows);

}  // namespace frontwise
