// Reverse mode: adjoint(operand) += partial * adjoint(result), from the outputs backwards.
//
// In an option that is not selected, the adjoint is 0 but a partial derivative may be NaN, and so
// would be their product. So each adjoint carries the condition under which it counts, and is set
// to 0 by a choice only where it leaves the option. Testing the adjoint itself for 0 would be
// simpler, but would lose second derivatives wherever a first one happens to vanish.
#include "graph/chain_rule.hpp"
#include "graph/derivative.hpp"

namespace frontwise {
namespace {

struct Adjoint {
  Expression value;  // Without a graph if nothing has been added yet.
  Expression guard;  // 1 where the value counts, and else 0.

  bool is_zero() const { return value.graph == nullptr; }
  Expression masked() const { return where(guard, value, 0.0); }

  void add(const Adjoint& term) {
    if (is_zero()) {
      *this = term;
    } else if (guard.node == term.guard.node) {
      value = value + term.value;
    } else {
      const Expression own = masked();
      value = own + term.masked();
      guard = guard | term.guard;
    }
  }
};

}  // namespace

NodeIds reverse(Graph& graph, const NodeIds& outputs, const NodeIds& variables,
                const NodeIds& weights) {
  const std::vector<bool> varies = depends_on(graph, variables);
  std::vector<Adjoint> adjoints(varies.size());
  const Expression always{&graph, graph.constant(1.0)};
  for (size_t i = 0; i < outputs.size(); ++i) {
    const Expression weight{&graph, weights[i]};
    if (!weight.is(0.0)) adjoints[outputs[i]].add({weight, always});
  }

  for (auto id = static_cast<NodeId>(varies.size()); id-- > 0;) {
    const Node node = graph[id];
    if (adjoints[id].is_zero() || !varies[id]) continue;
    const auto [value, guard] = adjoints[id];
    if (node.operation->has(kSelects)) {
      const auto [first, second] = options_of(node);
      const Expression condition = condition_of(graph, id);
      adjoints[first].add({value, where(condition, guard, 0.0)});
      adjoints[second].add({value, where(condition, 0.0, guard)});
      continue;
    }
    const Partials partials = partials_of(graph, id);
    for (size_t k = 0; k < partials.size(); ++k) {
      if (partials[k].graph == nullptr || !varies[node.operands[k]]) continue;
      adjoints[node.operands[k]].add({scaled(partials[k], value), guard});
    }
  }

  NodeIds result;
  for (const NodeId variable : variables) {
    const Adjoint& adjoint = adjoints[variable];
    result.push_back(adjoint.is_zero() ? graph.constant(0.0) : adjoint.masked().node);
  }
  return result;
}

}  // namespace frontwise
