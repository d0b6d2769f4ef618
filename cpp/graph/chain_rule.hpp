// What the forward and the reverse mode share.
#pragma once

#include "graph/operation.hpp"

namespace frontwise {

inline Expression scaled(Expression partial, Expression derivative) {
  if (partial.is(-1.0)) return -derivative;
  return derivative.is(-1.0) ? -partial : partial * derivative;
}

// Those of a node that does not select. One without a graph is zero.
inline Partials partials_of(Graph& graph, NodeId node) {
  const Operation& operation = *graph[node].operation;
  return operation.partials != nullptr ? operation.partials(operands_of(graph, node)) : Partials{};
}

inline Expression condition_of(Graph& graph, NodeId node) {
  return graph[node].operation->condition(operands_of(graph, node));
}

}  // namespace frontwise
