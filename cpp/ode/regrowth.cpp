#include "ode/regrowth.hpp"

#include <iterator>

#include "graph/bounds.hpp"

namespace frontwise {
namespace {

constexpr size_t kMaxFactors =
    8;  // A product of more states is rare, and would take quadratic time.
// The sign of a rate is judged for states of the initial sign and of any size within these.
constexpr double kSmall = 1e-30, kLarge = 1e30;

Indices common(const Indices& a, const Indices& b) {
  Indices both;
  std::set_intersection(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(both));
  return both;
}

Indices either(const Indices& a, const Indices& b) {
  Indices all;
  std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(all));
  all.resize(std::min(all.size(), kMaxFactors));
  return all;
}

// For each node, the states that make it 0 when they are 0.
std::vector<Indices> state_factors(const Graph& graph, const OdeSystem& system) {
  std::vector<Indices> factors(graph.size());
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    const Operation& operation = *node.operation;
    const Indices &a = factors[node.operands[0]], &b = factors[node.operands[1]];
    if (&operation == &op::input && system.is_state(node.position)) {
      factors[id] = {node.position - 1};
    } else if (&operation == &op::multiply) {
      factors[id] = either(a, b);
    } else if (&operation == &op::add || &operation == &op::subtract) {
      factors[id] = common(a, b);
    } else if (operation.has(kSelects)) {
      const auto [first, second] = options_of(node);
      const bool has_zero =
          graph.constant_value(first) == 0.0 || graph.constant_value(second) == 0.0;
      factors[id] = (has_zero ? either : common)(factors[first], factors[second]);
    } else if (operation.arity > 0 && !a.empty() && !operation.has(kReadsTable)) {
      const double other = graph.constant_value(node.operands[1]).value_or(1.0);
      if (operation.value({0.0, other, 0.0, nullptr}) == 0.0 && operation.partials != nullptr)
        factors[id] = a;
    }
  }
  return factors;
}

}  // namespace

std::vector<bool> regrowing_states(const OdeSystem& system,
                                   const std::vector<double>& initial_state) {
  std::vector<bool> regrows(system.states, false);
  if (!system.rhs.tape) return regrows;
  const Graph& graph = *system.rhs.tape->graph;
  const std::vector<Indices> factors = state_factors(graph, system);
  Indices states;
  NodeIds derivatives;
  std::map<NodeId, Range> known{{graph.inputs()[0], {0.0, kLarge}}};
  for (size_t i = 0; i < system.states; ++i) {
    known[graph.inputs()[1 + i]] =
        initial_state[i] < 0.0 ? Range(-kLarge, -kSmall) : Range(kSmall, kLarge);
    const NodeId derivative = system.rhs.tape->nodes[i];
    if (initial_state[i] == 0.0 ||
        std::count(factors[derivative].begin(), factors[derivative].end(), i) == 0)
      continue;
    states.push_back(i);
    derivatives.push_back(derivative);
  }
  if (states.empty()) return regrows;
  for (size_t c = 0; c < system.controls.size(); ++c) {
    known[graph.inputs()[1 + system.states + c]] = {system.controls[c].lower,
                                                    system.controls[c].upper};
  }
  const std::vector<Range> ranges = ranges_of(graph, derivatives, known);
  for (size_t k = 0; k < states.size(); ++k) {
    regrows[states[k]] =
        initial_state[states[k]] > 0.0 ? ranges[k].second > 0.0 : ranges[k].first < 0.0;
  }
  return regrows;
}

}  // namespace frontwise
