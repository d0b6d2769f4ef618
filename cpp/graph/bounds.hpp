// Interval bounds on nodes, from bounds on the inputs: the natural interval extension, which
// applies each operation's rule in turn. It overestimates where a variable occurs more than once.
#pragma once

#include <map>

#include "graph/operation.hpp"

namespace frontwise {

// As further nodes. `inputs` has the bounds of each input that the outputs depend on.
std::vector<Enclosure> bounds(Graph& graph, const NodeIds& outputs,
                              const std::vector<Enclosure>& inputs);

using Range = std::pair<double, double>;  // Closed, and perhaps infinite.

// As numbers, for the case that no value is NaN. `known` has ranges of inputs or of any other
// nodes.
std::vector<Range> ranges_of(const Graph& graph, const NodeIds& nodes,
                             const std::map<NodeId, Range>& known);

}  // namespace frontwise
