// What the tracer asks of a graph besides single operations.
#pragma once

#include "graph/graph.hpp"

namespace frontwise {

// Joins the outputs of the two paths through an `if`, choosing only where they differ. Otherwise
// all the code after it would be in the graph twice, and 2^n times after n of them.
NodeIds join_paths(Graph& graph, NodeId condition, const NodeIds& if_true, const NodeIds& if_false);

// The outputs again, with each inexact operation off by a relative error from `errors`, which are
// used in turn and over again. This shows how far roundings can move them.
NodeIds perturbed(Graph& graph, const NodeIds& outputs, const std::vector<double>& errors);

}  // namespace frontwise
