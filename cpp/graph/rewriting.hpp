// Graphs made from other graphs.
#pragma once

#include <functional>

#include "graph/graph.hpp"

namespace frontwise {

// The nodes that the outputs need, in ascending order. The time it takes goes with their number.
NodeIds cone_of(const Graph& graph, const NodeIds& outputs);

// Gets a node, and the same with its operands and table in the target. It may name a replacement.
using Rule = std::function<std::optional<NodeId>(NodeId original, const Node& moved)>;

// Builds the outputs again in `target`, which may be `source`. An input keeps its position.
NodeIds rewrite(const Graph& source, const NodeIds& outputs, Graph& target, const Rule& rule);

// Some outputs on their own, with no more inputs than they need.
struct Subgraph {
  Graph graph{0};
  NodeIds outputs;
  Indices inputs;  // Their positions in the original graph, ascending.
};
Subgraph extract(const Graph& graph, const NodeIds& outputs);

// The same values, with every kink and jump written as a comparison or another piecewise constant
// operation. With `applies_to`, only in those operations.
NodeIds expanded(Graph& graph, const NodeIds& outputs,
                 bool (*applies_to)(const Operation&) = nullptr);

// Joins the outputs of the two paths through an `if`, choosing only where they differ. Otherwise
// all the code after it would be in the graph twice, and 2^n times after n of them.
NodeIds join_paths(Graph& graph, NodeId condition, const NodeIds& if_true, const NodeIds& if_false);

// The outputs again, with each inexact operation off by a relative error from `errors`, which are
// used in turn and over again. This shows how far roundings can move them.
NodeIds perturbed(Graph& graph, const NodeIds& outputs, const std::vector<double>& errors);

}  // namespace frontwise
