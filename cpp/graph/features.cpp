#include "graph/features.hpp"

#include <map>
#include <set>

#include "graph/operation.hpp"
#include "graph/rewriting.hpp"

namespace frontwise {
namespace {

// The formula of a pulse is short. The limit keeps the search linear in the size of the graph.
constexpr size_t kMaxTerms = 32;
// More sigmoids of several variables are rather a neural network than a train of pulses.
constexpr size_t kMaxSigmoids = 8;

class PulseFinder {
 public:
  PulseFinder(const Graph& graph, const std::vector<bool>& varies)
      : graph_(graph), varies_(varies) {}

  void visit(NodeId id) {
    const Node& node = graph_[id];
    const NodeId a = node.operands[0];
    if (node.operation->has(kSmoothStep)) {
      for (const NodeId term : terms_of(a)) add_if_square(term);
      if (is(id, "cosh")) {
        centres_.insert(a);
      } else if (!is(id, "exp")) {
        add_sigmoid(a);
      }
    } else if (node.operation == &op::divide) {
      visit_divisor(node.operands[1]);
    } else if (is(id, "power") && graph_.constant_value(node.operands[1]) < 0.0) {
      visit_divisor(a);
    } else if (const auto base = base_of_square(id); base && is(*base, "tanh")) {
      centres_.insert(graph_[*base].operands[0]);
    }
  }

  NodeIds centres() {
    for (const auto& [variables, operands] : sigmoids_) {
      const bool is_network = variables.size() > 1 && operands.size() > kMaxSigmoids;
      if (operands.size() > 1 && !is_network) centres_.insert(operands.begin(), operands.end());
    }
    return {centres_.begin(), centres_.end()};
  }

 private:
  bool is(NodeId id, std::string_view name) const { return graph_[id].operation->name == name; }

  // Without factors and divisors that do not vary.
  NodeId unscaled(NodeId id) const {
    while (true) {
      const Operation* operation = graph_[id].operation;
      const auto [a, b, c] = graph_[id].operands;
      const bool is_product = operation == &op::multiply;
      if (operation == &op::negative || ((is_product || operation == &op::divide) && !varies_[b])) {
        id = a;
      } else if (is_product && !varies_[a]) {
        id = b;
      } else {
        return id;
      }
    }
  }

  // The d of k d^2, however its factors are grouped, or of a higher power.
  std::optional<NodeId> base_of_square(NodeId id) const {
    std::optional<NodeId> base;
    while (graph_[id].operation == &op::multiply) {
      const NodeId a = unscaled(graph_[id].operands[0]), b = unscaled(graph_[id].operands[1]);
      if (a != b) break;
      base = id = a;
    }
    return base;
  }

  // The varying terms of a sum, also under a root, as in a distance.
  NodeIds terms_of(NodeId sum) const {
    NodeIds terms, open{sum};
    for (size_t seen = 0; !open.empty() && seen < kMaxTerms; ++seen) {
      const NodeId id = unscaled(open.back());
      open.pop_back();
      const Node& node = graph_[id];
      if (!varies_[id]) continue;
      if (node.operation == &op::add || node.operation == &op::subtract || is(id, "sqrt")) {
        open.insert(open.end(), node.operands.begin(),
                    node.operands.begin() + node.operation->arity);
      } else {
        terms.push_back(id);
      }
    }
    return terms;
  }

  bool is_square(NodeId term) const { return base_of_square(term) || is(term, "hypot"); }

  void add_if_square(NodeId term) {
    if (is(term, "hypot")) {
      for (size_t k = 0; k < 2; ++k) centres_.insert(graph_[term].operands[k]);
    } else if (const auto base = base_of_square(term)) {
      if (!is(*base, "cosh")) centres_.insert(*base);
    }
  }

  // Haldane's K + S + S^2 / K' is no pulse, so squares count only if they stand alone.
  void visit_divisor(NodeId divisor) {
    divisor = unscaled(divisor);
    if (is(divisor, "power")) divisor = graph_[divisor].operands[0];
    divisor = base_of_square(divisor).value_or(divisor);
    const NodeIds terms = terms_of(divisor);
    const bool has_only_squares =
        std::all_of(terms.begin(), terms.end(), [&](NodeId term) { return is_square(term); });
    const bool has_floor = terms.size() > 1 || (!terms.empty() && terms[0] != unscaled(divisor));
    for (const NodeId term : terms) {
      if (has_only_squares && has_floor) add_if_square(term);
      if (has_floor && is(term, "exp")) add_sigmoid(graph_[term].operands[0]);  // A logistic one.
    }
  }

  void add_sigmoid(NodeId operand) {
    NodeIds variables;
    for (const NodeId id : cone_of(graph_, {operand})) {
      if (graph_[id].operation == &op::input && varies_[id]) variables.push_back(id);
    }
    sigmoids_[variables].insert(operand);
  }

  const Graph& graph_;
  const std::vector<bool>& varies_;
  std::set<NodeId> centres_;
  std::map<NodeIds, std::set<NodeId>> sigmoids_;  // Their operands, by the variables in them.
};

}  // namespace

NodeIds pulse_centres(const Graph& graph, const NodeIds& outputs, const std::vector<bool>& varies) {
  PulseFinder finder(graph, varies);
  const Indices uses = count_uses(graph, outputs);
  for (NodeId id = 0; id < uses.size(); ++id) {
    if (uses[id] > 0 && varies[id]) finder.visit(id);
  }
  return finder.centres();
}

}  // namespace frontwise
