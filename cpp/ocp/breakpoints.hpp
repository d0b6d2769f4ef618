// Finds the times at which a traced model jumps or has a kink, so that no step crosses one. Error
// control cannot see a pulse such as 5 < t < 5.001 that lies between two of its samples.
//
// Each operation on time alone gives its branch, which is sampled on a grid. Where one changes,
// bisection finds the first float of the new branch.
#pragma once

#include "graph/graph.hpp"

namespace frontwise {

// From 0 to `end`, ascending. Time is the graph's first input.
std::vector<double> find_breakpoints(const Graph& model, double end);

}  // namespace frontwise
