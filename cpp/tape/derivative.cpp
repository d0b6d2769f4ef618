#include "tape/derivative.hpp"

#include <map>

namespace frontwise {
namespace {

// A node, with the arithmetic that adds further nodes to its graph.
struct Term {
  Graph* graph;
  size_t node;

  Term constant(double value) const {
    graph->nodes.push_back({"constant", {}, value});
    return {graph, graph->nodes.size() - 1};
  }
  template <class... Others>
  Term apply(const char* operation, Others... others) const {
    graph->nodes.push_back({operation, {node, others.node...}, 0.0});
    return {graph, graph->nodes.size() - 1};
  }
  bool is_one() const {
    return graph->nodes[node].operation == "constant" && graph->nodes[node].value == 1.0;
  }
};

Term operator-(Term a) { return a.apply("negative"); }
Term operator+(Term a, Term b) { return a.apply("add", b); }
Term operator-(Term a, Term b) { return a.apply("subtract", b); }
Term operator/(Term a, Term b) { return a.apply("divide", b); }
Term operator*(Term a, Term b) { return a.is_one() ? b : b.is_one() ? a : a.apply("multiply", b); }

// Of the result r with respect to the operands a and b; none for an operation that only jumps.
std::vector<Term> partials(const std::string& name, Term a, Term b, Term r, Term one) {
  const auto number = [&](double value) { return one.constant(value); };
  const auto root = [](Term x) { return x.apply("sqrt"); };
  const auto sign = [&](Term x) { return x.apply("less", number(0.0)).apply("where", -one, one); };
  const auto bell = [&] { return number(2.0 / std::sqrt(kPi)) * (-(a * a)).apply("exp"); };

  if (name == "add") return {one, one};
  if (name == "subtract") return {one, number(-1.0)};
  if (name == "multiply") return {b, a};
  if (name == "divide") return {one / b, -r / b};
  if (name == "negative") return {number(-1.0)};
  if (name == "absolute") return {sign(a)};
  if (name == "copysign") return {sign(a) * sign(r)};
  if (name == "fmod" || name == "remainder") return {one, (r - a) / b};
  if (name == "sqrt") return {number(0.5) / r};
  if (name == "cbrt") return {number(1.0 / 3) / (r * r)};
  if (name == "power") return {b * a.apply("power", b - one), r * a.apply("log")};
  if (name == "hypot") return {a / r, b / r};
  if (name == "exp") return {r};
  if (name == "exp2") return {r * number(std::log(2.0))};
  if (name == "expm1") return {r + one};
  if (name == "log") return {one / a};
  if (name == "log2") return {number(1.0 / std::log(2.0)) / a};
  if (name == "log10") return {number(1.0 / std::log(10.0)) / a};
  if (name == "log1p") return {one / (one + a)};
  if (name == "sin") return {a.apply("cos")};
  if (name == "cos") return {-a.apply("sin")};
  if (name == "tan") return {one + r * r};
  if (name == "sinh") return {a.apply("cosh")};
  if (name == "cosh") return {a.apply("sinh")};
  if (name == "tanh") return {one - r * r};
  if (name == "arcsin") return {one / root(one - a * a)};
  if (name == "arccos") return {-one / root(one - a * a)};
  if (name == "arctan") return {one / (one + a * a)};
  if (name == "arctan2") return {b / (a * a + b * b), -a / (a * a + b * b)};
  if (name == "arcsinh") return {one / root(a * a + one)};
  if (name == "arccosh") return {one / root(a * a - one)};
  if (name == "arctanh") return {one / (one - a * a)};
  if (name == "erf") return {bell()};
  if (name == "erfc") return {-bell()};
  return {};
}

using Gradient = std::map<size_t, Term>;  // By input.

// Choosing, unlike a product with 0 or 1, keeps a NaN in the other branch out.
Gradient chosen(Term condition, const Gradient& if_true, const Gradient& if_false) {
  const Term zero = condition.constant(0.0);
  const auto part = [&](const Gradient& gradient, size_t input) {
    const auto found = gradient.find(input);
    return found == gradient.end() ? zero : found->second;
  };
  Gradient result = if_true;
  result.insert(if_false.begin(), if_false.end());
  for (auto& [input, term] : result) {
    term = condition.apply("where", part(if_true, input), part(if_false, input));
  }
  return result;
}

Gradient chain_rule(const Graph::Node& node, Term result, const std::vector<Gradient>& known,
                    Term one) {
  const Indices& operands = node.operands;
  const Term a{result.graph, operands.front()}, b{result.graph, operands.back()};
  if (node.operation == "where") return chosen(a, known[operands[1]], known[operands[2]]);
  if (node.operation == "minimum" || node.operation == "maximum") {
    return chosen(result.apply("equal", a), known[a.node], known[b.node]);
  }
  Gradient sum;
  const std::vector<Term> factors = partials(node.operation, a, b, result, one);
  for (size_t k = 0; k < factors.size(); ++k) {
    for (const auto& [input, inner] : known[operands[k]]) {
      const Term product = factors[k] * inner;
      if (const auto [place, is_new] = sum.emplace(input, product); !is_new) {
        place->second = place->second + product;
      }
    }
  }
  return sum;
}

}  // namespace

std::optional<Jacobian> differentiate(const Graph& graph, const Indices& inputs) {
  constexpr size_t kMaxTerms = 2'000'000;
  Graph extended = graph;
  const Term one = Term{&extended, 0}.constant(1.0);
  std::vector<Gradient> gradients(graph.nodes.size());
  size_t terms = 0;
  for (size_t i = 0; i < graph.nodes.size(); ++i) {
    const Graph::Node& node = graph.nodes[i];
    if (!node.operands.empty()) {
      gradients[i] = chain_rule(node, {&extended, i}, gradients, one);
    } else if (node.operation == "input") {
      const auto input = static_cast<size_t>(node.value);
      if (std::binary_search(inputs.begin(), inputs.end(), input)) gradients[i].emplace(input, one);
    }
    terms += gradients[i].size();
    if (terms > kMaxTerms) return std::nullopt;
  }

  Jacobian jacobian;
  extended.outputs.clear();
  for (size_t output = 0; output < graph.outputs.size(); ++output) {
    for (const auto& [input, term] : gradients[graph.outputs[output]]) {
      jacobian.places.push_back({output, input});
      extended.outputs.push_back(term.node);
    }
  }
  extended.relaxed_outputs = extended.outputs.size();
  jacobian.entries = {graph.inputs, extended.outputs.size(), compile(extended), {}, {}};
  return jacobian;
}

}  // namespace frontwise
