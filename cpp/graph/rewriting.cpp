#include "graph/rewriting.hpp"

#include <map>

#include "graph/operation.hpp"

namespace frontwise {
namespace {

// Below this, two paths are joined by a plain choice. It bounds the recursion.
constexpr int kMaxJoinDepth = 64;

class PathJoin {
 public:
  PathJoin(Graph& graph, NodeId condition) : graph_(graph), condition_(condition) {}

  NodeId join(NodeId if_true, NodeId if_false, int depth) {
    if (if_true == if_false) return if_true;
    if (const auto found = joined_.find({if_true, if_false}); found != joined_.end()) {
      return found->second;
    }
    const Node a = graph_[if_true], b = graph_[if_false];
    const size_t arity = a.operation->arity;
    const bool is_same_form = arity > 0 && a.operation == b.operation && a.position == b.position;
    if (!is_same_form || depth >= kMaxJoinDepth) {
      return graph_.apply(op::where, {condition_, if_true, if_false});
    }
    Operands operands{};
    for (size_t k = 0; k < arity; ++k) operands[k] = join(a.operands[k], b.operands[k], depth + 1);
    return joined_[{if_true, if_false}] = graph_.apply(*a.operation, operands, a.position);
  }

 private:
  Graph& graph_;
  NodeId condition_;
  std::map<std::pair<NodeId, NodeId>, NodeId> joined_;
};

}  // namespace

NodeIds join_paths(Graph& graph, NodeId condition, const NodeIds& if_true,
                   const NodeIds& if_false) {
  PathJoin paths(graph, condition);
  NodeIds joined;
  joined.reserve(if_true.size());
  for (size_t i = 0; i < if_true.size(); ++i)
    joined.push_back(paths.join(if_true[i], if_false[i], 0));
  return joined;
}

NodeIds perturbed(Graph& graph, const NodeIds& outputs, const std::vector<double>& errors) {
  const Indices uses = count_uses(graph, outputs);
  NodeIds moved(uses.size());
  size_t errors_used = 0;
  for (NodeId id = 0; id < uses.size(); ++id) {
    const Node node = graph[id];
    moved[id] = id;
    if (uses[id] == 0 || node.operation->arity == 0) continue;
    const auto [a, b, c] = node.operands;
    moved[id] = graph.apply(*node.operation, {moved[a], moved[b], moved[c]}, node.position);
    if (node.operation->has(kInexact)) {
      const double error = errors[errors_used++ % errors.size()];
      moved[id] = (Expression{&graph, moved[id]} * (1.0 + error)).node;
    }
  }
  NodeIds result;
  result.reserve(outputs.size());
  for (const NodeId output : outputs) result.push_back(moved[output]);
  return result;
}

}  // namespace frontwise
