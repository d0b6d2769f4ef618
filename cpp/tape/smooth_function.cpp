#include "tape/smooth_function.hpp"

namespace frontwise {
namespace {

NodeIds first_inputs(const Graph& graph, size_t count) {
  return {graph.inputs().data(), graph.inputs().data() + count};
}

}  // namespace

SmoothFunction differentiated(Graph graph, const NodeIds& outputs, size_t variables) {
  SmoothFunction function;
  function.variables = variables;
  function.values = compile(graph, outputs, outputs.size());

  const NodeIds by = first_inputs(graph, variables);
  auto [sparsity, entries] = jacobian(graph, outputs, by);
  function.jacobian = std::move(sparsity);
  NodeIds weights(outputs.size());
  for (NodeId& weight : weights) weight = graph.add_input();
  const SparseJacobian second = jacobian(graph, reverse(graph, outputs, by, weights), by);
  for (size_t k = 0; k < second.entries.size(); ++k) {
    const Nonzero entry = second.sparsity[k];
    if (entry.column > entry.row || graph.constant_value(second.entries[k]) == 0.0) continue;
    function.hessian.push_back(entry);
    entries.push_back(second.entries[k]);
  }
  function.derivatives = compile(std::move(graph), entries, entries.size());
  return function;
}

Function with_jacobian(const SmoothFunction& function) {
  if (!function.values.tape) throw std::invalid_argument("expected a traced function");
  const Tape& tape = *function.values.tape;
  Graph graph = tape.graph->extensible();
  NodeIds outputs = tape.nodes;
  const NodeIds entries = jacobian(graph, outputs, first_inputs(graph, function.variables)).entries;
  outputs.insert(outputs.end(), entries.begin(), entries.end());
  return compile(std::move(graph), outputs, outputs.size());
}

}  // namespace frontwise
