#include "graph/smoothing.hpp"

#include <map>

#include "graph/operation.hpp"
#include "graph/rewriting.hpp"

namespace frontwise {
namespace {

constexpr size_t kMaxRewrittenNodes = 20'000'000;  // Each jump takes a pass over the graph.

bool is_kink(const Operation& operation) {
  return operation.name == "absolute" || (operation.has(kSelects) && operation.arity == 2);
}

// Each side has a formula of its own, in which nothing cancels.
Expression rounded_maximum(Expression a, Expression b, Expression width, bool is_barrier,
                           NodeIds& comparisons) {
  const Expression d = a - b, square = width * width, root = call("sqrt", d * d + square);
  const Expression is_first = d >= 0.0;
  comparisons.push_back(is_first.node);
  const Expression above =
      where(is_first, a + square * 0.5 / (root + d), b + square * 0.5 / (root - d));
  return is_barrier ? above - width * 0.5 * call("log", (root + width) / (width * 2.0)) : above;
}

// The weight of the other side, at a distance from the jump in widths: 1/2 at 0, and 0 from 1 on,
// with two continuous derivatives.
Expression other_sides_weight(Expression distance) {
  const Expression square = distance * distance;
  return 0.5 - distance * (15.0 / 16 - square * (10.0 / 16 - square * (3.0 / 16)));
}

class Smoother {
 public:
  Smoother(Graph& graph, NodeIds variables, std::optional<NodeId> still)
      : graph_(graph), variables_(std::move(variables)), still_(still) {}

  SmoothedOutputs smooth(const NodeIds& outputs) && {
    const NodeIds rounded = round_kinks(outputs);
    result_.outputs = rounded;
    const std::vector<bool> moves = moving_nodes();
    const NodeIds cone = cone_of(graph_, rounded);
    // All comparisons of the same two nodes are one jump.
    std::map<std::pair<NodeId, NodeId>, NodeIds> surfaces;
    NodeIds steps;
    for (const NodeId id : cone) {
      const Node& node = graph_[id];
      const NodeId a = node.operands[0], b = node.operands[node.operation->arity == 2 ? 1 : 0];
      if (!is_piecewise_constant(*node.operation) || !(moves[a] || moves[b])) continue;
      if (node.operation->region != nullptr) {
        steps.push_back(id);
      } else if (!is_nan_test(node) && !is_own_[id]) {
        surfaces[std::minmax(a, b)].push_back(id);
      }
    }
    if ((surfaces.size() + steps.size()) * cone.size() > kMaxRewrittenNodes) throw GraphTooLarge();
    for (const auto& [operands, comparisons] : surfaces)
      blend_surface(rounded, operands, comparisons);
    for (const NodeId step : steps) blend_step(rounded, step);
    return std::move(result_);
  }

 private:
  // A piecewise constant result does not move.
  std::vector<bool> moving_nodes() const {
    std::vector<bool> moves(graph_.size(), false);
    for (const NodeId variable : variables_) moves[variable] = true;
    for (NodeId id = 0; id < graph_.size(); ++id) {
      const Node& node = graph_[id];
      for (size_t k = 0; k < node.operation->arity && !is_piecewise_constant(*node.operation);
           ++k) {
        if (moves[node.operands[k]] && id != still_) moves[id] = true;
      }
    }
    return moves;
  }

  Expression add_width(Expression argument, bool is_jump) {
    result_.switches.push_back({argument.node, is_jump});
    return {&graph_, graph_.add_input()};
  }

  NodeIds round_kinks(const NodeIds& outputs) {
    const std::vector<bool> moves = moving_nodes();
    std::vector<bool> is_guard(graph_.size(), false);
    for (const NodeId id : cone_of(graph_, outputs)) {
      if (graph_[id].operation->has(kMayRaise))
        is_guard[graph_[id].operands[graph_[id].operation == &op::divide ? 1 : 0]] = true;
    }
    NodeIds own;
    NodeIds rounded = rewrite(graph_, outputs, graph_, [&](NodeId id, const Node& node) {
      if (!is_kink(*node.operation) || !moves[id]) return graph_.add(node);
      const Expression a{&graph_, node.operands[0]};
      const Expression b = node.operation->arity == 1 ? -a : Expression{&graph_, node.operands[1]};
      const auto is_infinite = [&](Expression e) { return e.is(kInfinity) || e.is(-kInfinity); };
      if (is_infinite(a) || is_infinite(b)) return graph_.add(node);
      const bool is_minimum = node.operation->name == "minimum";
      const Expression width = add_width(a - b, false);
      const Expression maximum = is_minimum ? rounded_maximum(-a, -b, width, !is_guard[id], own)
                                            : rounded_maximum(a, b, width, !is_guard[id], own);
      return (is_minimum ? -maximum : maximum).node;
    });
    is_own_.assign(graph_.size(), false);
    for (const NodeId comparison : own) is_own_[comparison] = true;
    return rounded;
  }

  void blend_surface(const NodeIds& outputs, std::pair<NodeId, NodeId> operands,
                     const NodeIds& comparisons) {
    const Expression a{&graph_, operands.first}, b{&graph_, operands.second};
    const auto on_side = [&](Expression sign) {
      return rewrite(graph_, outputs, graph_, [&](NodeId id, const Node& node) {
        if (std::count(comparisons.begin(), comparisons.end(), id) == 0) return graph_.add(node);
        const NodeId zero = graph_.constant(0.0);
        const bool is_reversed = graph_[id].operands[0] != operands.first;
        return graph_.apply(*node.operation,
                            is_reversed ? Operands{zero, sign.node} : Operands{sign.node, zero});
      });
    };
    const NodeIds above = on_side(a.constant(1.0)), below = on_side(a.constant(-1.0));
    if (above == below) return;  // A test for equality changes only a single point.
    const Expression distance = (a - b) / add_width(a - b, true);
    blend(outputs, below, above, distance);
  }

  void blend_step(const NodeIds& outputs, NodeId step) {
    const Region region = graph_[step].operation->region(operands_of(graph_, step));
    const Expression mode{&graph_, step}, argument = region.argument;
    const Expression is_near_upper = region.upper - argument < argument - region.lower;
    const auto in_mode = [&](Expression other) {
      return rewrite(graph_, outputs, graph_, [&](NodeId id, const Node& node) {
        return id == step ? other.node : graph_.add(node);
      });
    };
    // The layers of neighbouring jumps must not overlap.
    const Expression width =
        minimum(add_width(argument, true), (region.upper - region.lower) * 0.5);
    blend(outputs, in_mode(mode - !is_near_upper), in_mode(mode + is_near_upper),
          (argument - where(is_near_upper, region.upper, region.lower)) / width);
  }

  // Adds what the blend differs by from the sharp outputs. `distance` is signed, and in widths.
  void blend(const NodeIds& sharp, const NodeIds& below, const NodeIds& above,
             Expression distance) {
    const Expression is_within = call("absolute", distance) < 1.0;
    const Expression weight_below = other_sides_weight(distance);
    for (size_t i = 0; i < sharp.size(); ++i) {
      if (below[i] == above[i]) continue;
      const Expression low{&graph_, below[i]}, high{&graph_, above[i]};
      const Expression change = high + (low - high) * weight_below - Expression{&graph_, sharp[i]};
      // A side that is not defined beyond the jump stays out.
      const Expression counts = is_within & (change == change);
      result_.outputs[i] =
          (Expression{&graph_, result_.outputs[i]} + where(counts, change, 0.0)).node;
    }
  }

  Graph& graph_;
  NodeIds variables_;
  std::optional<NodeId> still_;
  std::vector<bool> is_own_;  // The comparisons within rounded kinks.
  SmoothedOutputs result_;
};

}  // namespace

NodeIds with_explicit_jumps(Graph& graph, const NodeIds& outputs) {
  return expanded(graph, outputs, [](const Operation& operation) { return !is_kink(operation); });
}

SmoothedOutputs smoothed(Graph& graph, const NodeIds& outputs, const NodeIds& variables,
                         std::optional<NodeId> still) {
  return Smoother(graph, variables, still).smooth(outputs);
}

}  // namespace frontwise
