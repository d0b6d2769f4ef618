#include "ode/domain_guard.hpp"

#include "graph/bounds.hpp"
#include "graph/rewriting.hpp"

namespace frontwise {
namespace {

// Nothing if it has no root.
std::optional<Function> guarded_tape(const Tape& tape, const OdeSystem& system,
                                     const IntegratorOptions& options) {
  const Operation *const root = &find_operation("sqrt"), *const power = &find_operation("power");
  const auto is_root = [&](const Node& node) {
    return node.operation == root || node.operation == power;
  };
  NodeIds roots, operands;
  for (const NodeId id : cone_of(*tape.graph, tape.nodes)) {
    if (!is_root((*tape.graph)[id])) continue;
    roots.push_back(id);
    operands.push_back((*tape.graph)[id].operands[0]);
  }
  if (roots.empty()) return std::nullopt;

  Graph graph = tape.graph->extensible();
  std::vector<Enclosure> inputs;
  for (size_t i = 0; i < graph.inputs().size(); ++i) {
    const Expression value{&graph, graph.inputs()[i]};
    inputs.push_back({value, value});
    if (!system.is_state(i)) continue;
    const Expression slack =
        call("absolute", value) * options.rtol + options.tolerances[i - 1].absolute;
    inputs.back() = {value - slack, value + slack};
  }
  const std::vector<Enclosure> ends = bounds(graph, operands, inputs);
  size_t next = 0;
  const NodeIds outputs = rewrite(graph, tape.nodes, graph, [&](NodeId, Node node) {
    if (is_root(node)) {
      const Expression operand{&graph, node.operands[0]};
      node.operands[0] = where((operand < 0.0) & (ends[next++].upper >= 0.0), 0.0, operand).node;
    }
    return graph.add(node);
  });
  return compile(std::move(graph), outputs);
}

Function guarded_callback(const Function& function, const OdeSystem& system,
                          const IntegratorOptions& options) {
  const auto callback = [&function, &system, tolerances = options.tolerances](const double* inputs,
                                                                              double* outputs) {
    std::vector<double> point(inputs, inputs + function.inputs);
    for (size_t i = 0; i < system.states; ++i) {
      if (point[1 + i] < 0.0 && point[1 + i] >= -tolerances[i].absolute) point[1 + i] = 0.0;
    }
    function.callback(point.data(), outputs);
  };
  return {function.inputs, function.outputs, std::nullopt, callback};
}

// A callback may hold Python objects, which only Python's thread may copy.
Function by_reference(const Function& function) {
  if (function.tape) return function;
  return {function.inputs, function.outputs, std::nullopt, std::cref(function.callback)};
}

}  // namespace

std::unique_ptr<const OdeSystem> with_guarded_roots(const OdeSystem& system,
                                                    const IntegratorOptions& options) {
  std::optional<Function> rhs = system.rhs.tape ? guarded_tape(*system.rhs.tape, system, options)
                                                : guarded_callback(system.rhs, system, options);
  if (!rhs) return nullptr;
  auto guarded = std::make_unique<OdeSystem>();
  static_cast<OdeShape&>(*guarded) = system;
  guarded->rhs = std::move(*rhs);
  // A NaN between the steps is skipped, so the path constraints need no guard.
  guarded->path = by_reference(system.path);
  return guarded;
}

}  // namespace frontwise
