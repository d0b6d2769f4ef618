#include "ode/switch_detection.hpp"

#include <map>

#include "graph/features.hpp"
#include "graph/rewriting.hpp"

namespace frontwise {
namespace {

// All comparisons of two nodes a and b are one switch, whose mode is the sign of a - b.
struct Surface {
  bool tells_tie_from_below = false;
  bool tells_tie_from_above = false;
  std::optional<NodeId> mode;

  void add(const Operation& comparison, bool is_reversed) {
    const auto at = [&](double sign) {
      return is_reversed ? comparison.value({0.0, sign, 0.0, nullptr})
                         : comparison.value({sign, 0.0, 0.0, nullptr});
    };
    tells_tie_from_below = tells_tie_from_below || at(0.0) != at(-1.0);
    tells_tie_from_above = tells_tie_from_above || at(0.0) != at(1.0);
  }

  double mode_at_tie() const {
    return (tells_tie_from_below ? 1.0 : 0.0) - (tells_tie_from_above ? 1.0 : 0.0);
  }
};

class Locker {
 public:
  // The outputs have been expanded.
  Locker(const Graph& source, const NodeIds& outputs, const OdeSystem& system)
      : source_(source), is_located_(source.size(), false), model_{Graph(system.inputs()), {}, {}} {
    const std::vector<bool> varies = varying_nodes(source, system);
    const NodeIds& inputs = source.inputs();
    const std::vector<bool> is_jobs_own = depends_on(source, {inputs.begin() + 1, inputs.end()});
    for (const NodeId id : cone_of(source, outputs)) {
      const Node& node = source[id];
      if (!is_piecewise_constant(*node.operation)) continue;
      const NodeId a = node.operands[0], b = node.operands[node.operation->arity - 1];
      if ((!varies[a] && !varies[b]) || is_nan_test(node)) continue;
      is_located_[id] = is_jobs_own[id] || !system.breakpoints.are_complete;
      if (is_located_[id] && node.operation->has(kComparison)) {
        surfaces_[std::minmax(a, b)].add(*node.operation, b < a);
      }
    }
  }

  LockedModel lock(const NodeIds& outputs) && {
    model_.rhs = rewrite(source_, outputs, model_.graph, [&](NodeId id, const Node& moved) {
      if (!is_located_[id]) return model_.graph.add(moved);
      return moved.operation->has(kComparison) ? lock_comparison(source_[id], moved)
                                               : lock_step(moved);
    });
    return std::move(model_);
  }

 private:
  NodeId lock_comparison(const Node& original, const Node& moved) {
    Graph& graph = model_.graph;
    const bool is_reversed = original.operands[1] < original.operands[0];
    Surface& surface = surfaces_[std::minmax(original.operands[0], original.operands[1])];
    if (!surface.mode) {
      const Expression a{&graph, moved.operands[is_reversed ? 1 : 0]};
      const Expression b{&graph, moved.operands[is_reversed ? 0 : 1]};
      const double tie = surface.mode_at_tie();
      const Expression sign = where(a < b, -1.0, where(b < a, 1.0, where(a == b, tie, kNaN)));
      const Expression argument = a - b;
      const Expression mode{&graph, graph.add_input()};
      add_switch(
          mode, sign.node,
          {argument, where(mode >= 0.0, 0.0, -kInfinity), where(mode <= 0.0, 0.0, kInfinity)},
          tie == 0.0);
      surface.mode = mode.node;
    }
    const NodeId zero = graph.constant(0.0);
    return graph.apply(*moved.operation,
                       is_reversed ? Operands{zero, *surface.mode} : Operands{*surface.mode, zero});
  }

  NodeId lock_step(const Node& moved) {
    Graph& graph = model_.graph;
    const NodeId value = graph.add(moved);
    const auto [a, b, c] = moved.operands;
    moved.operation->region(
        {{&graph, a}, {&graph, b}, {&graph, c}, {&graph, value}, moved.position});
    const Expression mode{&graph, graph.add_input()};  // After the argument, which that has built.
    const OperandExpressions operands{{&graph, a}, {&graph, b}, {&graph, c}, mode, moved.position};
    add_switch(mode, value, moved.operation->region(operands), false);
    return mode.node;
  }

  void add_switch(Expression mode, NodeId value, const Region& region, bool has_zero_mode) {
    model_.switches.push_back({mode.node, value, region.argument.node, region.lower.node,
                               region.upper.node, has_zero_mode});
  }

  const Graph& source_;
  std::vector<bool> is_located_;
  std::map<std::pair<NodeId, NodeId>, Surface> surfaces_;
  LockedModel model_;
};

// Goes back from the right-hand side, with the condition under which each node's value is used.
// `centres` has pairs of nodes: the centre of a pulse, and the comparison that marks it.
void find_activity(LockedModel& model, const NodeIds& centres, const OdeSystem& system) {
  Graph& graph = model.graph;
  const std::vector<bool> varies = varying_nodes(graph, system);
  const Expression always{&graph, graph.constant(1.0)};
  std::vector<Expression> is_used(varies.size(), always.constant(0.0));
  const auto use = [&](NodeId id, Expression when) {
    if (is_used[id].node != when.node && !when.is(0.0)) is_used[id] = is_used[id] | when;
  };
  for (const NodeId output : model.rhs) use(output, always);
  for (auto id = static_cast<NodeId>(varies.size()); id-- > 0;) {
    const Node node = graph[id];
    const auto [a, b, c] = node.operands;
    if (node.operation == &op::input && node.position >= system.inputs()) {
      use(model.switches[node.position - system.inputs()].value, is_used[id]);
    } else if (node.operation == &op::where && !varies[a] && !is_nan_test(graph[a])) {
      use(a, is_used[id]);
      use(b, where({&graph, a}, is_used[id], 0.0));
      use(c, where({&graph, a}, 0.0, is_used[id]));
    } else {
      for (size_t k = 0; k < node.operation->arity; ++k) use(node.operands[k], is_used[id]);
    }
  }
  for (size_t k = 0; k < centres.size(); k += 2) {
    const Node mark = graph[centres[k + 1]];
    for (size_t j = 0; j < mark.operation->arity; ++j) use(mark.operands[j], is_used[centres[k]]);
  }
  for (Switch& each : model.switches) each.is_active = is_used[each.mode].node;
}

}  // namespace

std::vector<bool> varying_nodes(const Graph& graph, const OdeSystem& system) {
  std::vector<bool> varies(graph.size(), false);
  for (const size_t input : system.moving_inputs()) varies[graph.inputs()[input]] = true;
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    for (size_t k = 0; k < node.operation->arity && !is_piecewise_constant(*node.operation); ++k) {
      if (varies[node.operands[k]]) varies[id] = true;
    }
  }
  return varies;
}

std::optional<LockedModel> lock_switches(const OdeSystem& system, const Tape& rhs) {
  Graph graph = rhs.graph->extensible();
  NodeIds outputs = rhs.nodes;
  // The centre of a pulse is a switch that changes nothing, but no step crosses it unseen.
  for (const NodeId centre : pulse_centres(graph, outputs, varying_nodes(graph, system))) {
    outputs.insert(outputs.end(), {centre, (Expression{&graph, centre} < 0.0).node});
  }
  outputs = expanded(graph, outputs);
  LockedModel model = Locker(graph, outputs, system).lock(outputs);
  if (model.switches.empty()) return std::nullopt;
  const NodeIds centres(model.rhs.begin() + static_cast<std::ptrdiff_t>(rhs.nodes.size()),
                        model.rhs.end());
  model.rhs.resize(rhs.nodes.size());
  model.has_pulses = !centres.empty();
  find_activity(model, centres, system);
  return model;
}

}  // namespace frontwise
