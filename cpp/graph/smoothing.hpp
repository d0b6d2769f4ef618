// Rounds off the kinks and jumps of a graph over widths that are further inputs, so that Newton's
// method sees them. As the widths go to 0, the function returns to the original.
//
// A kink, with r = sqrt((a - b)^2 + width^2):  max(a, b) becomes
//   (a + b + r) / 2 - (width / 2) log((r + width) / (2 width)),
// the minimum over s of  s - (width / 2) (log(s - a) + log(s - b))  up to a constant. So it follows
// the central path of a slack variable, and keeps a convex function convex; likewise min and abs.
// Where the maximum guards a root or a division, it must stay above both sides, and has no
// logarithm (Chen and Harker 1993; Smale 1986).
// A jump: within the width of it, the outputs are a convex combination of those of both sides. That
// gives a crossing its sensitivity, and a sliding mode Filippov's flow (Stewart and Anitescu 2010).
#pragma once

#include "graph/graph.hpp"

namespace frontwise {

struct RoundedSwitch {
  NodeId argument;  // The width is in its units.
  bool is_jump;
};

struct SmoothedOutputs {
  NodeIds outputs;
  std::vector<RoundedSwitch> switches;  // Each has added an input to the graph, in this order.
};

// With every jump written as a piecewise constant operation. The kinks stay.
NodeIds with_explicit_jumps(Graph& graph, const NodeIds& outputs);

// For the switches that move with the `variables`, in outputs with explicit jumps. Throws
// GraphTooLarge if they are too many. The node `still` counts as not moving.
SmoothedOutputs smoothed(Graph& graph, const NodeIds& outputs, const NodeIds& variables,
                         std::optional<NodeId> still = std::nullopt);

}  // namespace frontwise
