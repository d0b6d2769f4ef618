#include "ocp/stage_model.hpp"

#include "graph/operation.hpp"
#include "graph/rewriting.hpp"
#include "ode/regrowth.hpp"

namespace frontwise {
namespace {

const Tape& tape_of(const Function& function) {
  if (!function.tape) throw std::invalid_argument("expected a traced function");
  return *function.tape;
}

constexpr size_t kMaxBreakpointNodes = 20'000;

// The outputs of a tape in another graph, with these nodes for its inputs.
NodeIds inlined(const Graph& source, const NodeIds& outputs, Graph& target, const NodeIds& inputs) {
  return rewrite(source, outputs, target, [&](NodeId, const Node& node) {
    return node.operation == &op::input ? std::optional(inputs[node.position]) : std::nullopt;
  });
}

// Likewise, with each jump in time alone taken at another time.
NodeIds inlined_with_locked_time(const Graph& source, const NodeIds& outputs, Graph& target,
                                 const NodeIds& inputs, NodeId locked_time) {
  const std::vector<bool> is_own =
      depends_on(source, {source.inputs().begin() + 1, source.inputs().end()});
  return rewrite(source, outputs, target, [&](NodeId id, const Node& node) {
    if (node.operation == &op::input) return inputs[node.position];
    if (is_own[id] || !is_piecewise_constant(*node.operation)) return target.add(node);
    return inlined(source, {id}, target, {locked_time})[0];
  });
}

// A root has no derivative at 0, and no value beyond. One that starts there, like the outflow of an
// empty tank, gets max(operand, 0), which is then smoothed like any other kink.
NodeIds with_roots_of_zero_guarded(Graph& graph, const NodeIds& outputs, const Ocp& ocp) {
  NodeIds at_start{graph.constant(0.0)};
  for (const double value : ocp.initial_state) at_start.push_back(graph.constant(value));
  at_start.insert(at_start.end(), graph.inputs().data() + at_start.size(),
                  graph.inputs().data() + graph.inputs().size());
  return rewrite(graph, outputs, graph, [&](NodeId id, Node node) {
    const double exponent = node.operation->name == "sqrt" ? 0.5
                            : node.operation->name == "power"
                                ? graph.constant_value(node.operands[1]).value_or(0.0)
                                : 0.0;
    if (exponent > 0.0 && exponent != std::floor(exponent) &&
        graph.constant_value(inlined(graph, {graph[id].operands[0]}, graph, at_start)[0]) == 0.0) {
      node.operands[0] = maximum({&graph, node.operands[0]}, 0.0).node;
    }
    return graph.add(node);
  });
}

SwitchWidths widths_of(const Graph& graph, const std::vector<RoundedSwitch>& switches) {
  SwitchWidths widths;
  NodeIds arguments;
  for (const auto& [argument, is_jump] : switches) {
    arguments.push_back(argument);
    widths.is_jump.push_back(is_jump);
  }
  if (!arguments.empty()) widths.arguments = compile(graph, arguments);
  return widths;
}

}  // namespace

StageInputs::StageInputs(const Ocp& ocp) {
  const Layout& layout = ocp.layout;
  size_t count = ocp.system.states;
  const auto take = [&](size_t size) { return std::exchange(count, count + size); };
  for (const Control& control : layout.controls) {
    const bool is_bang_bang = control.shape() == Shape::bang_bang;
    controls.push_back(is_bang_bang ? kNone : take(control.is_linear() ? 2 : 1));
  }
  if (layout.free_final_time.size > 0) final_time = take(1);
  parameters = take(layout.parameters.size);
  if (std::count(controls.begin(), controls.end(), kNone) > 0) ends = take(2);
  tau = take(1);
  span = take(2);
  for (size_t c = 0; c < controls.size(); ++c) {
    if (controls[c] == kNone) controls[c] = take(1);
    origins.push_back(layout.controls[c].is_linear() ? take(1) : kNone);
  }
  widths = count;
}

StageModel::StageModel(const Ocp& ocp)
    : inputs(ocp),
      has_nodes_at_breakpoints(inputs.final_time == kNone && ocp.system.breakpoints.are_complete &&
                               ocp.system.breakpoints.times.size() <= kMaxBreakpointNodes) {
  const std::vector<bool> regrows = regrowing_states(ocp.system, ocp.initial_state);
  for (size_t i = 0; i < regrows.size(); ++i) {
    logarithm_signs.push_back(regrows[i] ? std::copysign(1.0, ocp.initial_state[i]) : 0.0);
  }
  build_running(ocp);
  build_terminal(ocp);
}

double StageModel::to_coordinate(size_t state, double value) const {
  constexpr double kSmallest = 1e-100;  // Its powers occur in the derivatives.
  const double sign = logarithm_signs[state];
  return sign == 0.0 ? value : std::log(std::max(sign * value, kSmallest));
}

double StageModel::from_coordinate(size_t state, double coordinate) const {
  const double sign = logarithm_signs[state];
  return sign == 0.0 ? coordinate : sign * std::exp(coordinate);
}

Expression StageModel::state_from(Expression coordinate, size_t state) const {
  const double sign = logarithm_signs[state];
  return sign == 0.0 ? coordinate : call("exp", coordinate) * sign;
}

void StageModel::build_running(const Ocp& ocp) {
  const OdeSystem& system = ocp.system;
  Graph graph(inputs.widths);
  const auto input = [&](size_t position) { return Expression{&graph, graph.inputs()[position]}; };
  Expression start = input(inputs.span), length = input(inputs.span + 1);
  if (inputs.ends != kNone) {
    const Expression stretch = input(inputs.ends + 1) - input(inputs.ends);
    start = input(inputs.ends) + start * stretch;
    length = length * stretch;
  }
  const Expression fraction = start + input(inputs.tau) * length;
  const Expression final_time = inputs.final_time == kNone
                                    ? start.constant(ocp.layout.fixed_final_time)
                                    : input(inputs.final_time);

  NodeIds arguments{(final_time * fraction).node}, stepwise, direct;
  for (size_t i = 0; i < system.states; ++i) arguments.push_back(state_from(input(i), i).node);
  for (size_t c = 0; c < inputs.controls.size(); ++c) {
    Expression value = input(inputs.controls[c]);
    direct.push_back(value.node);
    if (inputs.origins[c] == kNone) {
      stepwise.push_back(value.node);
    } else {
      const auto intervals = static_cast<double>(ocp.layout.controls[c].intervals());
      const Expression along = (fraction - input(inputs.origins[c])) * intervals;
      value = value * (1.0 - along) + input(inputs.controls[c] + 1) * along;
    }
    arguments.push_back(value.node);
  }
  for (size_t p = 0; p < system.parameters; ++p) {
    arguments.push_back(input(inputs.parameters + p).node);
    direct.push_back(arguments.back());
  }

  const Tape& tape = tape_of(system.rhs);
  Graph source = tape.graph->extensible();
  NodeIds outputs =
      with_explicit_jumps(source, with_roots_of_zero_guarded(source, tape.nodes, ocp));
  const Expression middle = final_time * (start + length * 0.5);
  outputs = has_nodes_at_breakpoints
                ? inlined_with_locked_time(source, outputs, graph, arguments, middle.node)
                : inlined(source, outputs, graph, arguments);
  stepwise.push_back(middle.node);

  const size_t components = system.states + system.integrals;
  const std::vector<bool> moves_at_once = depends_on(graph, direct),
                          jumps = depends_on(graph, stepwise);
  for (size_t j = components; j < outputs.size(); ++j) {
    is_direct.push_back(moves_at_once[outputs[j]]);
    can_jump.push_back(jumps[outputs[j]]);
  }

  NodeIds moving(graph.inputs().data(), graph.inputs().data() + inputs.tau + 1);
  const SmoothedOutputs smooth = smoothed(graph, outputs, moving, middle.node);
  NodeIds rates;
  for (size_t i = 0; i < components; ++i) {
    Expression rate{&graph, smooth.outputs[i]};
    if (i < system.states && logarithm_signs[i] != 0.0)
      rate = rate / Expression{&graph, arguments[1 + i]};
    rates.push_back((rate * (final_time * length)).node);
  }
  running_switches = widths_of(graph, smooth.switches);
  shooting.states = system.states;
  shooting.rhs = differentiated(graph, rates, inputs.tau);
  shooting.path = differentiated(
      std::move(graph),
      {smooth.outputs.data() + components, smooth.outputs.data() + outputs.size()}, inputs.tau);
}

void StageModel::build_terminal(const Ocp& ocp) {
  const size_t states = ocp.system.states, times = ocp.layout.free_final_time.size;
  const size_t variables = states + times + ocp.system.parameters;
  Graph graph(variables);
  const NodeIds moving = graph.inputs();
  NodeIds arguments{times > 0 ? moving[states] : graph.constant(ocp.layout.fixed_final_time)};
  for (size_t i = 0; i < states; ++i) arguments.push_back(state_from({&graph, moving[i]}, i).node);
  arguments.insert(arguments.end(), moving.data() + states + times, moving.data() + variables);

  const Tape& tape = tape_of(ocp.terminal);
  const NodeIds outputs = inlined(*tape.graph, tape.nodes, graph, arguments);
  const SmoothedOutputs smooth = smoothed(graph, with_explicit_jumps(graph, outputs), moving);
  terminal_switches = widths_of(graph, smooth.switches);
  terminal = differentiated(std::move(graph), smooth.outputs, variables);
}

}  // namespace frontwise
