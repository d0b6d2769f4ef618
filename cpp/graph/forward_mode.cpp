// Forward mode: d(result) = sum over the operands of partial * d(operand), from the inputs onwards.
#include "graph/chain_rule.hpp"
#include "graph/derivative.hpp"

namespace frontwise {
namespace {

// Far more entries than a tape could hold; it bounds the time and the memory of a hopeless case.
constexpr size_t kMaxTangentEntries = 20'000'000;

struct TangentEntry {
  std::uint32_t column;
  NodeId node;
};
using Tangent = std::vector<TangentEntry>;  // Those that are not always zero, in ascending columns.

// Calls join(a's node, b's node) for each column of either; a missing one is empty.
template <class Join>
Tangent merged(const Tangent& a, const Tangent& b, Join join) {
  Tangent result;
  result.reserve(std::max(a.size(), b.size()));
  for (auto i = a.begin(), j = b.begin(); i != a.end() || j != b.end();) {
    const bool has_a = i != a.end() && (j == b.end() || i->column <= j->column);
    const bool has_b = j != b.end() && (i == a.end() || j->column <= i->column);
    const std::uint32_t column = has_a ? i->column : j->column;
    std::optional<NodeId> from_a, from_b;
    if (has_a) from_a = (i++)->node;
    if (has_b) from_b = (j++)->node;
    result.push_back({column, join(from_a, from_b)});
  }
  return result;
}

class ForwardSweep {
 public:
  ForwardSweep(Graph& graph, const NodeIds& outputs)
      : graph_(graph), uses_left_(count_uses(graph, outputs)), tangents_(graph.size()) {}

  Tangent& operator[](NodeId node) { return tangents_[node]; }

  void run() {
    for (NodeId id = 0; id < tangents_.size(); ++id) {
      const Node node = graph_[id];
      if (uses_left_[id] == 0 || node.operation->arity == 0) continue;
      tangents_[id] = node.operation->has(kSelects) ? selected(id) : chained(id);
      for (size_t k = 0; k < node.operation->arity; ++k) {
        if (--uses_left_[node.operands[k]] == 0) tangents_[node.operands[k]] = Tangent();
      }
    }
  }

 private:
  // A choice, unlike a product with 0 or 1, keeps a NaN in the other option out.
  Tangent selected(NodeId id) {
    const auto [first, second] = options_of(graph_[id]);
    count(tangents_[first].size() + tangents_[second].size());
    const Expression condition = condition_of(graph_, id);
    const NodeId zero = graph_.constant(0.0);
    return merged(tangents_[first], tangents_[second], [&](auto a, auto b) {
      return graph_.apply(op::where, {condition.node, a.value_or(zero), b.value_or(zero)});
    });
  }

  Tangent chained(NodeId id) {
    const Node node = graph_[id];
    const NodeId a = node.operands[0], b = node.operands[node.operation->arity - 1];
    if (tangents_[a].empty() && tangents_[b].empty()) return {};
    const Partials partials = partials_of(graph_, id);
    Tangent sum = term(partials[0], a);
    const Tangent other = term(partials[1], b);
    // A long sum over ascending variables then takes linear time.
    if (sum.empty() || other.empty() || sum.back().column < other.front().column) {
      sum.insert(sum.end(), other.begin(), other.end());
      return sum;
    }
    count(sum.size());
    return merged(sum, other, [&](auto p, auto q) {
      return p && q ? graph_.apply(op::add, {*p, *q}) : p.value_or(q.value_or(0));
    });
  }

  Tangent term(Expression partial, NodeId operand) {
    if (partial.graph == nullptr) return {};
    if (partial.is(1.0) && uses_left_[operand] == 1) return std::move(tangents_[operand]);
    Tangent product = tangents_[operand];
    count(product.size());
    for (TangentEntry& entry : product) entry.node = scaled(partial, {&graph_, entry.node}).node;
    return product;
  }

  void count(size_t entries) {
    entries_ += entries;
    if (entries_ > kMaxTangentEntries) throw GraphTooLarge();
  }

  Graph& graph_;
  Indices uses_left_;  // An output keeps one use for ever.
  std::vector<Tangent> tangents_;
  size_t entries_ = 0;
};

}  // namespace

SparseJacobian jacobian(Graph& graph, const NodeIds& outputs, const NodeIds& variables) {
  ForwardSweep sweep(graph, outputs);
  const NodeId one = graph.constant(1.0);
  for (std::uint32_t j = 0; j < variables.size(); ++j) sweep[variables[j]] = {{j, one}};
  sweep.run();
  SparseJacobian result;
  for (size_t row = 0; row < outputs.size(); ++row) {
    for (const auto [column, node] : sweep[outputs[row]]) {
      result.sparsity.push_back({row, column});
      result.entries.push_back(node);
    }
  }
  return result;
}

NodeIds forward(Graph& graph, const NodeIds& outputs, const NodeIds& variables,
                const NodeIds& direction) {
  ForwardSweep sweep(graph, outputs);
  for (size_t j = 0; j < variables.size(); ++j) {
    if (graph.constant_value(direction[j]) != 0.0) sweep[variables[j]] = {{0, direction[j]}};
  }
  sweep.run();
  NodeIds result;
  for (const NodeId output : outputs) {
    result.push_back(sweep[output].empty() ? graph.constant(0.0) : sweep[output].front().node);
  }
  return result;
}

}  // namespace frontwise
