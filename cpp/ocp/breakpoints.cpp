#include "ocp/breakpoints.hpp"

#include "graph/operation.hpp"
#include "kernels/kernels.hpp"

namespace frontwise {
namespace {

constexpr size_t kGridPoints = 4096;
constexpr int kMaxBisections = 80;           // Enough for any time but one very close to 0.
constexpr size_t kMaxBreakpoints = 100'000;  // A model with more meets the step limit instead.
// The argument of exp(-t) is 0 at the start, which needs no restart.
constexpr double kEarliestCentre = 1e-12;  // As a fraction of the span.

// Piecewise constant functions of time alone, in a graph of their own with that one input.
struct Indicators {
  Graph graph{1};
  NodeIds branches;
  NodeIds sides;  // Of the centre of each smooth step or pulse.
};

Indicators indicators_of(const Graph& model) {
  Indicators found;
  Graph& graph = found.graph;
  std::vector<std::optional<NodeId>> copies(model.size());
  copies[model.inputs().front()] = graph.inputs().front();
  for (NodeId id = 0; id < model.size(); ++id) {
    const Node& node = model[id];
    const Operation& operation = *node.operation;
    if (&operation == &op::constant) copies[id] = graph.constant(node.value);
    Operands operands{};
    size_t copied = 0;
    for (size_t k = 0; k < operation.arity; ++k) {
      if (const auto copy = copies[node.operands[k]]) operands[copied++] = *copy;
    }
    if (copied == 0 || copied < operation.arity) continue;

    const auto table = operation.has(kReadsTable) ? graph.table(model.tables()[node.position]) : 0;
    const NodeId copy = graph.apply(operation, operands, table);
    copies[id] = copy;
    const Expression a{&graph, operands[0]}, b{&graph, operands[1]}, c{&graph, operands[2]};
    if (operation.branch != nullptr) {
      found.branches.push_back(operation.branch({a, b, c, {&graph, copy}}).node);
    } else if (operation.has(kSmoothStep) || (&operation == &op::multiply && a.node == b.node)) {
      // The zero of a square is the centre of a pulse such as exp(-((t - 5) / 0.001)^2).
      found.sides.push_back((a < 0.0).node);
    }
  }
  return found;
}

// Times, and a row of the indicators' values for each.
struct Samples {
  std::vector<double> times;
  Matrix values;

  Samples(const Function& indicators, std::vector<double> at)
      : times(std::move(at)), values(times.size(), indicators.outputs) {
    chosen_kernels().apply(indicators, {times.data(), times.size(), 1, 1}, values[0]);
  }
  explicit Samples(size_t indicators) : values(0, indicators) {}

  void append(const Samples& other, size_t i) {
    times.push_back(other.times[i]);
    values.append(other.values[i]);
  }
};

// Spans of time whose ends differ in some indicator.
struct Brackets {
  Samples starts, ends;

  explicit Brackets(size_t indicators) : starts(indicators), ends(indicators) {}
  size_t size() const { return starts.times.size(); }

  void add_if_changed(const Samples& first, size_t i, const Samples& second, size_t j) {
    const auto is_same = [](double a, double b) {
      return a == b || (std::isnan(a) && std::isnan(b));
    };
    if (std::equal(first.values[i], first.values[i + 1], second.values[j], is_same)) return;
    starts.append(first, i);
    ends.append(second, j);
  }
};

std::vector<double> times_of_changes(const Graph& graph, const NodeIds& nodes, double end) {
  if (nodes.empty()) return {};
  const Function indicators = compile(graph, nodes);
  std::vector<double> times(kGridPoints, end);
  for (size_t k = 0; k + 1 < kGridPoints; ++k) {
    times[k] = static_cast<double>(k) * (end / (kGridPoints - 1));
  }
  const Samples grid(indicators, std::move(times));
  Brackets brackets(nodes.size());
  for (size_t k = 1; k < kGridPoints; ++k) brackets.add_if_changed(grid, k - 1, grid, k);

  for (int round = 0; round < kMaxBisections; ++round) {
    if (brackets.size() > kMaxBreakpoints) return {};
    std::vector<double> midpoints;
    bool can_narrow = false;
    for (size_t i = 0; i < brackets.size(); ++i) {
      const double first = brackets.starts.times[i], last = brackets.ends.times[i];
      midpoints.push_back((first + last) / 2);
      can_narrow = can_narrow || (first < midpoints[i] && midpoints[i] < last);
    }
    if (!can_narrow) break;
    // Both halves are kept if both change, which uncovers pulses inside a bracket.
    const Samples middles(indicators, std::move(midpoints));
    Brackets halves(nodes.size());
    for (size_t i = 0; i < brackets.size(); ++i) {
      halves.add_if_changed(brackets.starts, i, middles, i);
      halves.add_if_changed(middles, i, brackets.ends, i);
    }
    brackets = std::move(halves);
  }
  return brackets.ends.times;
}

}  // namespace

std::vector<double> find_breakpoints(const Graph& model, double end) {
  const Indicators indicators = indicators_of(model);
  std::vector<double> times = times_of_changes(indicators.graph, indicators.branches, end);
  for (const double centre : times_of_changes(indicators.graph, indicators.sides, end)) {
    if (centre > kEarliestCentre * end) times.push_back(centre);
  }
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

}  // namespace frontwise
