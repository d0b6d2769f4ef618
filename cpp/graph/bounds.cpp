#include "graph/bounds.hpp"

namespace frontwise {
namespace {

// Python's min and max are recorded as a choice by a comparison of the two options, of which the
// rule for any choice would make their hull.
std::optional<Node> as_extreme(const Graph& graph, const Node& node) {
  if (node.operation != &op::where) return std::nullopt;
  const Node& condition = graph[node.operands[0]];
  if (condition.operation != &op::less) return std::nullopt;
  const std::pair smaller_first(condition.operands[0], condition.operands[1]);
  const auto [a, b] = options_of(node);
  if (smaller_first != std::pair(a, b) && smaller_first != std::pair(b, a)) return std::nullopt;
  return Node{&find_operation(smaller_first.first == a ? "minimum" : "maximum"), {a, b}, 0, 0.0};
}

// The bounds are built in `target`, which has the tables of `source` and may be the same graph.
// `narrow(node, bounds)` has the last word on each node, and the only one on an input.
template <class Narrow>
std::vector<Enclosure> propagate(const Graph& source, const NodeIds& outputs, Graph& target,
                                 Narrow narrow) {
  const Indices uses = count_uses(source, outputs);
  std::vector<Enclosure> all(uses.size());
  for (NodeId id = 0; id < uses.size(); ++id) {
    if (uses[id] == 0) continue;
    const Node node = as_extreme(source, source[id]).value_or(source[id]);
    if (node.operation->arity > 0) {
      const auto [a, b, c] = node.operands;
      all[id] = node.operation->bounds({all[a], all[b], all[c], node});
    } else {
      const Expression value{&target, target.constant(source.constant_value(id).value_or(kNaN))};
      all[id] = {value, value};
    }
    all[id] = narrow(id, all[id]);
  }
  std::vector<Enclosure> wanted;
  for (const NodeId output : outputs) wanted.push_back(all[output]);
  return wanted;
}

}  // namespace

std::vector<Enclosure> bounds(Graph& graph, const NodeIds& outputs,
                              const std::vector<Enclosure>& inputs) {
  return propagate(graph, outputs, graph, [&](NodeId id, Enclosure computed) {
    return graph[id].operation == &op::input ? inputs.at(graph[id].position) : computed;
  });
}

// In a graph of constants alone, every rule folds into numbers.
std::vector<Range> ranges_of(const Graph& graph, const NodeIds& nodes,
                             const std::map<NodeId, Range>& known) {
  Graph numbers(0);
  for (const Table& table : graph.tables()) numbers.table(table);
  const auto as_range = [&](Enclosure ends) {
    return Range(numbers[ends.lower.node].value, numbers[ends.upper.node].value);
  };
  const auto narrow = [&](NodeId id, Enclosure computed) {
    const auto found = known.find(id);
    const Range given = found == known.end() ? Range(-kInfinity, kInfinity) : found->second;
    const auto [lower, upper] = as_range(computed);
    return Enclosure{computed.lower.constant(std::fmax(lower, given.first)),
                     computed.lower.constant(std::fmin(upper, given.second))};
  };
  std::vector<Range> ranges;
  for (const Enclosure& ends : propagate(graph, nodes, numbers, narrow))
    ranges.push_back(as_range(ends));
  return ranges;
}

}  // namespace frontwise
