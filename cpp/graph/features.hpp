// Where a smooth model may have a feature that is narrower than a step, as told by its form.
#pragma once

#include "graph/graph.hpp"

namespace frontwise {

// Nodes that are 0 at the centre of a possible pulse:
// - the d of d^2 within exp or a sigmoid, as in a Gaussian exp(-d^2);
// - the d of a divisor c + d^2, as in a Lorentzian, and of cosh(d) or tanh(d)^2;
// - the operands of two or more sigmoids of the same variables, as in tanh(a) - tanh(b).
// A lone sigmoid has none, since error control sees that its two sides differ. `varies` says of
// each node whether it changes within a step.
NodeIds pulse_centres(const Graph& graph, const NodeIds& outputs, const std::vector<bool>& varies);

}  // namespace frontwise
