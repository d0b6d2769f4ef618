// Finds the times at which a traced model jumps or has a kink whatever the candidate, so that no
// step crosses one. Error control cannot see a pulse such as 5 < t < 5.001 between two of its
// samples.
//
// For each switch on time alone, a span is bisected until interval bounds show that the switch is
// constant on it, or that its argument is monotonic. So no pulse is too short to be found.
// Bisection on the values then gives the first float of each new mode.
#pragma once

#include "ode/system.hpp"

namespace frontwise {

// From 0 to `end`. Time is the graph's first input. A tape of `rhs` must be of this graph.
Breakpoints find_breakpoints(const Graph& model, const Function& rhs, double end);

}  // namespace frontwise
