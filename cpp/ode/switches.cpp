#include "ode/switches.hpp"

#include "graph/bounds.hpp"
#include "graph/derivative.hpp"
#include "graph/rewriting.hpp"
#include "ode/switch_detection.hpp"

namespace frontwise {
namespace {

NodeIds add_inputs(Graph& graph, size_t count) {
  NodeIds inputs(count);
  for (NodeId& input : inputs) input = graph.add_input();
  return inputs;
}

Function compile_modes(const LockedModel& model, size_t first_mode) {
  Graph graph(model.graph.inputs().size());
  const NodeIds is_live = add_inputs(graph, model.switches.size());
  const NodeIds references = add_inputs(graph, model.switches.size());
  NodeIds wanted;
  for (const Switch& each : model.switches) {
    wanted.insert(wanted.end(), {each.value, each.argument, each.mode, each.lower, each.upper});
  }
  std::vector<NodeId> built(model.graph.size());
  const NodeIds moved = rewrite(model.graph, wanted, graph, [&](NodeId id, const Node& node) {
    built[id] = graph.add(node);
    if (node.operation != &op::input || node.position < first_mode) return built[id];
    const size_t k = node.position - first_mode;
    const Switch& each = model.switches[k];
    const Expression is_same =
        Expression{&graph, built[each.argument]} == Expression{&graph, references[k]};
    const Expression is_computed = where(is_same, 0.0, Expression{&graph, is_live[k]});
    return built[id] = graph.apply(op::where, {is_computed.node, built[each.value], built[id]});
  });
  NodeIds outputs;
  for (size_t i = 0; i < moved.size(); ++i) {
    if (i % 5 >= 2) outputs.push_back(moved[i]);
  }
  return compile(std::move(graph), outputs);
}

Function compile_rates(Graph graph, const Switches& switches) {
  NodeIds variables;
  for (const size_t input : switches.moving) variables.push_back(graph.inputs()[input]);
  const NodeIds rates = add_inputs(graph, variables.size());
  const NodeIds tolerances = add_inputs(graph, variables.size());
  const SparseJacobian slopes = jacobian(graph, switches.arguments, variables);
  NodeIds outputs;
  for (const NodeId argument : switches.arguments) {
    outputs.insert(outputs.end(), {argument, graph.constant(0.0), graph.constant(0.0)});
  }
  for (size_t e = 0; e < slopes.entries.size(); ++e) {
    const auto [k, j] = slopes.sparsity[e];
    const Expression slope{&graph, slopes.entries[e]};
    NodeId& rate = outputs[3 * k + 1];
    NodeId& tolerance = outputs[3 * k + 2];
    rate = (slope * Expression{&graph, rates[j]} + Expression{&graph, rate}).node;
    const Expression term = call("absolute", slope) * Expression{&graph, tolerances[j]};
    tolerance = (term + Expression{&graph, tolerance}).node;
  }
  return compile(std::move(graph), outputs);
}

// Or constant, within a step.
std::vector<bool> affine_nodes(const Graph& graph, const std::vector<bool>& varies) {
  std::vector<bool> is_affine(graph.size());
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Operation* operation = graph[id].operation;
    const auto [a, b, c] = graph[id].operands;
    bool affine = !varies[id] || operation == &op::input;
    if (operation == &op::add || operation == &op::subtract) affine |= is_affine[a] && is_affine[b];
    if (operation == &op::negative) affine |= is_affine[a];
    if (operation == &op::multiply || operation == &op::divide)
      affine |= is_affine[a] && !varies[b];
    if (operation == &op::multiply) affine |= is_affine[b] && !varies[a];
    if (operation == &op::where) affine |= !varies[a] && is_affine[b] && is_affine[c];
    is_affine[id] = affine;
  }
  return is_affine;
}

NodeIds leaves_of(const Graph& graph, const NodeIds& arguments,
                  const std::vector<bool>& is_affine) {
  std::vector<bool> is_needed(graph.size(), false);
  for (const NodeId argument : arguments) is_needed[argument] = true;
  NodeIds leaves;
  for (auto id = static_cast<NodeId>(graph.size()); id-- > 0;) {
    if (!is_needed[id] || graph.constant_value(id)) continue;
    if (is_affine[id]) leaves.push_back(id);
    for (size_t k = 0; !is_affine[id] && k < graph[id].operation->arity; ++k) {
      is_needed[graph[id].operands[k]] = true;
    }
  }
  return leaves;
}

Function compile_enclosures(const Graph& source, const NodeIds& arguments, const NodeIds& leaves,
                            const std::vector<bool>& varies) {
  // After the inputs that are given, one for the rate of each leaf, which only its bounds stand
  // for.
  Graph graph((Switches::kKinds + 1) * leaves.size());
  const auto input = [&](size_t kind, size_t leaf) {
    return Expression{&graph, graph.inputs()[kind * leaves.size() + leaf]};
  };
  std::vector<std::optional<NodeId>> replacements(source.size());
  std::vector<Enclosure> given(graph.inputs().size());
  NodeIds variables, direction;
  for (size_t l = 0; l < leaves.size(); ++l) {
    const Expression value = input(Switches::kStart, l), rate = input(Switches::kKinds, l);
    replacements[leaves[l]] = value.node;
    given[value.node] = {input(Switches::kLower, l), input(Switches::kUpper, l)};
    given[rate.node] = {input(Switches::kRateLower, l), input(Switches::kRateUpper, l)};
    if (!varies[leaves[l]]) continue;
    variables.push_back(value.node);
    direction.push_back(rate.node);
  }
  NodeIds wanted = rewrite(source, arguments, graph, [&](NodeId id, const Node& node) {
    const bool is_within_leaf = node.operation == &op::input && !replacements[id];
    return is_within_leaf ? graph.constant(kNaN) : replacements[id];
  });
  const NodeIds rates = forward(graph, wanted, variables, direction);
  wanted.insert(wanted.end(), rates.begin(), rates.end());
  const std::vector<Enclosure> ends = bounds(graph, wanted, given);
  NodeIds outputs;
  for (size_t k = 0; k < arguments.size(); ++k) {
    const Enclosure &value = ends[k], &rate = ends[arguments.size() + k];
    outputs.insert(outputs.end(), {wanted[k], value.lower.node, value.upper.node, rate.lower.node,
                                   rate.upper.node});
  }
  return compile(std::move(graph), outputs);
}

std::shared_ptr<const Switches> compile_switches(const LockedModel& model,
                                                 const OdeSystem& system) {
  auto switches = std::make_shared<Switches>();
  const Graph& graph = model.graph;
  NodeIds activity;
  for (const Switch& each : model.switches) {
    activity.push_back(each.is_active);
    if (graph.constant_value(each.is_active) != 1.0) switches->are_always_active = false;
    switches->mode_inputs.push_back(each.mode);
    switches->arguments.push_back(each.argument);
    switches->has_zero_mode.push_back(each.has_zero_mode);
  }
  const std::vector<bool> varies = varying_nodes(graph, system);
  for (const NodeId id : cone_of(graph, switches->arguments)) {
    if (id >= system.inputs()) break;
    switches->sources.push_back(id);
    if (varies[id]) switches->moving.push_back(id);
  }
  const NodeIds leaves = leaves_of(graph, switches->arguments, affine_nodes(graph, varies));
  switches->modes = compile_modes(model, system.inputs());
  switches->activity = compile(graph, activity);
  switches->rates = compile_rates(graph, *switches);
  switches->leaves = compile(graph, leaves);
  switches->enclosures = compile_enclosures(graph, switches->arguments, leaves, varies);
  return switches;
}

std::shared_ptr<const OdeSystem> build_with_modes(const OdeSystem& system) {
  if (!system.rhs.tape || !system.path.tape) return nullptr;
  std::optional<LockedModel> model = lock_switches(system, *system.rhs.tape);
  if (!model) return nullptr;
  auto locked = std::make_shared<OdeSystem>(system);
  const size_t relaxed = system.states + system.integrals;
  locked->path = compile(
      model->graph, {model->rhs.begin() + static_cast<std::ptrdiff_t>(relaxed), model->rhs.end()});
  model->rhs.push_back(model->graph.constant(0.0));
  locked->rhs = compile(model->graph, model->rhs, relaxed);
  locked->switches = compile_switches(*model, system);
  locked->has_moving_pulses = model->has_pulses;
  return locked;
}

}  // namespace

Indices Switches::dependents(size_t index, const OdeSystem& system) const {
  Indices found;
  if (!system.rhs.tape) return found;
  // Each round reaches the switches that read a mode of the last.
  for (NodeIds reached{mode_inputs[index]}; !reached.empty();) {
    const std::vector<bool> depends =
        depends_on(*system.rhs.tape->graph, std::exchange(reached, {}));
    for (size_t k = index + 1; k < size(); ++k) {
      if (!depends[arguments[k]] || std::count(found.begin(), found.end(), k) > 0) continue;
      found.push_back(k);
      reached.push_back(mode_inputs[k]);
    }
  }
  return found;
}

const OdeSystem& with_modes(const OdeSystem& system) {
  const OdeSystem* locked = system.with_modes.get([&] { return build_with_modes(system); });
  return locked != nullptr ? *locked : system;
}

}  // namespace frontwise
