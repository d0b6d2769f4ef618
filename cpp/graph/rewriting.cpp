#include "graph/rewriting.hpp"

#include <map>
#include <unordered_set>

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

// As floor is: rising, with whole values.
bool is_rounding(const Operation& operation) {
  return operation.region != nullptr && operation.arity == 1 && !operation.has(kReadsTable);
}

// A comparison such as floor(a) == 3, written as comparisons of a itself. It changes twice, however
// often the floor jumps.
std::optional<NodeId> compared_without_rounding(Graph& graph, const Node& comparison) {
  constexpr double kMaxWhole = 1e15;
  const bool is_reversed = is_rounding(*graph[comparison.operands[1]].operation);
  const Node rounded = graph[comparison.operands[is_reversed ? 1 : 0]];
  const std::optional<double> level =
      graph.constant_value(comparison.operands[is_reversed ? 0 : 1]);
  if (!is_rounding(*rounded.operation) || !level || !(std::abs(*level) < kMaxWhole))
    return std::nullopt;

  const Expression a{&graph, rounded.operands[0]};
  const auto holds_for = [&](double value) {
    const auto [left, right] = is_reversed ? std::pair(*level, value) : std::pair(value, *level);
    return comparison.operation->value({left, right, 0.0, nullptr}) != 0.0;
  };
  // Whether the rounded value is at least `whole`, or else whether it is less.
  const auto is_on_side = [&](double whole, bool is_above) {
    const Expression edge = rounded.operation->region({a, a, a, a.constant(whole), 0}).lower;
    const double at = graph.constant_value(edge.node).value_or(kNaN);
    const bool edge_is_above = rounded.operation->value({at, 0.0, 0.0, nullptr}) >= whole;
    if (is_above) return edge_is_above ? a >= edge : a > edge;
    return edge_is_above ? a < edge : a <= edge;
  };
  const double first = std::ceil(*level), next = std::floor(*level) + 1.0;
  const bool below = holds_for(-kInfinity), above = holds_for(kInfinity);
  if (below != above) return is_on_side(holds_for(*level) == above ? first : next, above).node;
  const Expression is_equal = is_on_side(first, true) & is_on_side(next, false);
  return (below ? !is_equal : is_equal).node;
}

}  // namespace

NodeIds cone_of(const Graph& graph, const NodeIds& outputs) {
  std::unordered_set<NodeId> seen;
  NodeIds cone;
  const auto visit = [&](NodeId id) {
    if (seen.insert(id).second) cone.push_back(id);
  };
  std::for_each(outputs.begin(), outputs.end(), visit);
  for (size_t next = 0; next < cone.size();) {
    const Node& node = graph[cone[next++]];
    std::for_each_n(node.operands.begin(), node.operation->arity, visit);
  }
  std::sort(cone.begin(), cone.end());
  return cone;
}

NodeIds rewrite(const Graph& source, const NodeIds& outputs, Graph& target, const Rule& rule) {
  const NodeIds cone = cone_of(source, outputs);
  NodeIds moved;
  moved.reserve(cone.size());
  const auto moved_to = [&](NodeId id) {
    return moved[static_cast<size_t>(std::lower_bound(cone.begin(), cone.end(), id) -
                                     cone.begin())];
  };
  for (const NodeId id : cone) {
    Node node = source[id];
    for (size_t k = 0; k < node.operation->arity; ++k)
      node.operands[k] = moved_to(node.operands[k]);
    if (node.operation->has(kReadsTable) && &source != &target) {
      node.position = target.table(source.tables()[node.position]);
    }
    const std::optional<NodeId> replacement = rule(id, node);
    moved.push_back(replacement ? *replacement : target.add(node));
  }
  NodeIds result(outputs.size());
  std::transform(outputs.begin(), outputs.end(), result.begin(), moved_to);
  return result;
}

Subgraph extract(const Graph& graph, const NodeIds& outputs) {
  Subgraph part;
  part.outputs = rewrite(graph, outputs, part.graph, [&](NodeId, const Node& node) {
    if (node.operation != &op::input) return std::optional<NodeId>();
    part.inputs.push_back(node.position);
    return std::optional(part.graph.add_input());
  });
  return part;
}

NodeIds expanded(Graph& graph, const NodeIds& outputs, bool (*applies_to)(const Operation&)) {
  return rewrite(graph, outputs, graph, [&](NodeId, const Node& node) {
    if (node.operation->has(kComparison)) {
      if (const auto direct = compared_without_rounding(graph, node)) return *direct;
    }
    const NodeId id = graph.add(node);
    if (applies_to != nullptr && !applies_to(*node.operation)) return id;
    const auto expand = graph[id].operation->expanded;
    // If it was simplified to one of its operands, that has been dealt with.
    const bool is_same = graph[id].operation == node.operation;
    return expand != nullptr && is_same ? expand(operands_of(graph, id)).node : id;
  });
}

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
  size_t errors_used = 0;
  return rewrite(graph, outputs, graph, [&](NodeId, const Node& node) {
    const Expression exact{&graph, graph.add(node)};
    if (!node.operation->has(kInexact)) return exact.node;
    return (exact * (1.0 + errors[errors_used++ % errors.size()])).node;
  });
}

}  // namespace frontwise
