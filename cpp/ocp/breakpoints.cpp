#include "ocp/breakpoints.hpp"

#include "graph/bounds.hpp"
#include "graph/derivative.hpp"
#include "graph/rewriting.hpp"
#include "kernels/kernels.hpp"

namespace frontwise {
namespace {

// A job restarts at each, so these are seconds of work for every candidate.
constexpr size_t kMaxBreakpoints = 2'000'000;
constexpr size_t kMaxCentres = 100'000;  // Error control resolves a function with so many zeros.
// Enclosures for one switch. A flat argument on the edge of its region is never decided.
constexpr size_t kMaxEnclosures = 8'000'000;
// As fractions of the final time: the shortest span, which matters only near 0,
constexpr double kMinSpan = 0x1p-92;
// that below which a span is left alone if the argument is NaN at both ends,
constexpr double kMinUndefinedSpan = 0x1p-12;
// and the earliest centre. The argument of exp(-t) is 0 at the start, which needs no restart.
constexpr double kEarliestCentre = 1e-12;

bool is_same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

Matrix values_of(const Function& function, MatrixView inputs) {
  Matrix outputs(inputs.rows, function.outputs);
  if (inputs.rows > 0) chosen_kernels().apply(function, inputs, outputs[0]);
  return outputs;
}

// A piecewise constant function of time.
class TimeSwitch {
 public:
  TimeSwitch(const Graph& graph, NodeId node) {
    Subgraph part = extract(graph, {node});
    value_ = compile(part.graph, part.outputs);
    tests_ = compile_tests(std::move(part.graph), part.outputs[0]);
  }

  // False if there are more than `limit` in all.
  bool add_changes(double end, size_t limit, std::vector<double>& times) const {
    const std::array<double, 2> ends{0.0, end};
    const Matrix values = values_of(value_, {ends.data(), 2, 1, 1});
    Matrix open(0, kColumns), monotonic(0, kColumns);
    open.append(std::array{0.0, end, *values[0], *values[1]}.data());
    for (size_t enclosures = 0; open.rows() + monotonic.rows() > 0;) {
      enclosures += open.rows();
      open = undecided(open, end, enclosures <= kMaxEnclosures, monotonic);
      if (times.size() + monotonic.rows() > limit || open.rows() > limit) return false;
      open = halves(open, end, /*keeps_all=*/true, times);
      monotonic = halves(monotonic, end, /*keeps_all=*/false, times);
    }
    return true;
  }

 private:
  enum Column : std::uint8_t { kFirst, kLast, kFirstValue, kLastValue, kColumns };  // Of a span.
  enum Test : std::uint8_t { kIsDecided, kIsUndefined };

  // From the ends of a span to the Tests.
  static Function compile_tests(Graph graph, NodeId node) {
    const Expression first{&graph, graph.inputs()[0]}, last{&graph, graph.add_input()};
    const OperandExpressions operands = operands_of(graph, node);
    const auto region = graph[node].operation->region;
    const NodeId argument =
        (region != nullptr ? region(operands).argument : operands.a - operands.b).node;
    NodeIds wanted{node, forward(graph, {argument}, {first.node}, {graph.constant(1.0)})[0]};
    for (const NodeId id : cone_of(graph, {argument})) {
      const Operation& operation = *graph[id].operation;
      if (operation.has(kComparison) || operation.region != nullptr) wanted.push_back(id);
    }
    const std::vector<Enclosure> ends = bounds(graph, wanted, {{first, last}});
    Expression is_monotonic = (ends[1].lower >= 0.0) | (ends[1].upper <= 0.0);
    for (size_t k = 2; k < ends.size(); ++k) {
      is_monotonic = is_monotonic & (ends[k].lower == ends[k].upper);  // Or it may jump back.
    }
    const Expression at_first{&graph, argument};
    const Expression at_last = bounds(graph, {argument}, {{last, last}})[0].lower;
    const Expression is_decided = (ends[0].lower == ends[0].upper) | is_monotonic;
    const Expression is_undefined = !((at_first == at_first) | (at_last == at_last));
    return compile(std::move(graph), {is_decided.node, is_undefined.node});
  }

  // Those of the others whose ends differ go to `monotonic`.
  Matrix undecided(const Matrix& spans, double end, bool may_enclose, Matrix& monotonic) const {
    const Matrix tests = values_of(tests_, spans.view().columns(kFirst, 2));
    Matrix rest(0, kColumns);
    for (size_t i = 0; i < spans.rows(); ++i) {
      const double* span = spans[i];
      const bool is_undefined =
          tests[i][kIsUndefined] != 0.0 && span[kLast] - span[kFirst] < kMinUndefinedSpan * end;
      if (may_enclose && tests[i][kIsDecided] == 0.0 && !is_undefined) {
        rest.append(span);
      } else if (!is_same(span[kFirstValue], span[kLastValue])) {
        monotonic.append(span);
      }
    }
    return rest;
  }

  // Unless `keeps_all`, only those whose ends differ. A span that cannot be halved gives its time.
  Matrix halves(const Matrix& spans, double end, bool keeps_all, std::vector<double>& times) const {
    Matrix middles(spans.rows(), 1), result(0, kColumns);
    for (size_t i = 0; i < spans.rows(); ++i)
      *middles[i] = (spans[i][kFirst] + spans[i][kLast]) / 2;
    const Matrix values = values_of(value_, middles.view());
    const auto add = [&](const std::array<double, kColumns>& half) {
      if (keeps_all || !is_same(half[kFirstValue], half[kLastValue])) result.append(half.data());
    };
    for (size_t i = 0; i < spans.rows(); ++i) {
      const double first = spans[i][kFirst], last = spans[i][kLast], middle = *middles[i];
      if (first < middle && middle < last && last - first > kMinSpan * end) {
        add({first, middle, spans[i][kFirstValue], *values[i]});
        add({middle, last, *values[i], spans[i][kLastValue]});
      } else if (!is_same(spans[i][kFirstValue], spans[i][kLastValue])) {
        times.push_back(last);
      }
    }
    return result;
  }

  Function value_;
  Function tests_;
};

NodeIds nodes_of_time_alone(const Graph& graph) {
  const NodeIds& inputs = graph.inputs();
  const std::vector<bool> has_time = depends_on(graph, {inputs.front()});
  const std::vector<bool> has_others = depends_on(graph, {inputs.begin() + 1, inputs.end()});
  NodeIds nodes;
  for (NodeId id = 0; id < graph.size(); ++id) {
    if (has_time[id] && !has_others[id] && graph[id].operation != &op::input) nodes.push_back(id);
  }
  return nodes;
}

// Those of the nodes, which are ascending, that the rest of the model reads.
NodeIds outermost(const NodeIds& nodes, const Graph& graph, const NodeIds& outputs) {
  std::vector<bool> is_read(graph.size(), false);
  for (const NodeId id : outputs) is_read[id] = true;
  for (NodeId id = 0; id < graph.size(); ++id) {
    if (std::binary_search(nodes.begin(), nodes.end(), id)) continue;
    for (size_t k = 0; k < graph[id].operation->arity; ++k) is_read[graph[id].operands[k]] = true;
  }
  NodeIds read;
  std::copy_if(nodes.begin(), nodes.end(), std::back_inserter(read),
               [&](NodeId id) { return is_read[id]; });
  return read;
}

// The sides of the centre of each smooth step, and of the zero of each square, which is the centre
// of a pulse such as exp(-((t - 5) / 0.001)^2). A restart costs little, so this takes all that may
// be one.
NodeIds sides_of_centres(Graph& graph, const NodeIds& nodes) {
  NodeIds sides;
  for (const NodeId id : nodes) {
    const Node node = graph[id];
    const bool is_square = node.operation == &op::multiply && node.operands[0] == node.operands[1];
    if (node.operation->has(kSmoothStep) || is_square) {
      sides.push_back((Expression{&graph, node.operands[0]} < 0.0).node);
    }
  }
  return sides;
}

}  // namespace

Breakpoints find_breakpoints(const Graph& model, const Function& rhs, double end) {
  const NodeIds nodes = nodes_of_time_alone(model);
  if (nodes.empty()) return {};
  Graph graph = model.extensible();
  Breakpoints found;
  std::vector<double>& times = found.times;
  const NodeIds roots = rhs.tape ? outermost(nodes, model, rhs.tape->nodes) : nodes;
  for (const NodeId id : cone_of(graph, expanded(graph, roots))) {
    const Operation& operation = *graph[id].operation;
    if (!operation.has(kComparison) && operation.region == nullptr) continue;
    if (!TimeSwitch(graph, id).add_changes(end, kMaxBreakpoints, times)) return {{}, false};
  }
  const size_t switches = times.size();
  for (const NodeId side : expanded(graph, sides_of_centres(graph, nodes))) {
    std::vector<double> centres;
    if (graph.constant_value(side) ||
        !TimeSwitch(graph, side).add_changes(end, kMaxCentres, centres))
      continue;
    std::copy_if(centres.begin(), centres.end(), std::back_inserter(times),
                 [&](double centre) { return centre > kEarliestCentre * end; });
  }
  found.has_pulses = times.size() > switches;
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return found;
}

}  // namespace frontwise
