// What the graph knows of an operation. The table of all of them is in operations.cpp.
#pragma once

#include <string_view>
#include <utility>

#include "graph/expression.hpp"

namespace frontwise {

using Traits = unsigned;
inline constexpr Traits kCommutative = 1U << 0U;
// Python and a tape may round it differently.
inline constexpr Traits kInexact = 1U << 1U;
// A tape may round its operands differently from Python, since that causes no jump and no NaN.
inline constexpr Traits kRelaxable = 1U << 2U;
// On Python's floats, it can raise an exception where a tape gives NaN or infinity.
inline constexpr Traits kMayRaise = 1U << 3U;
// It gives 1 or 0.
inline constexpr Traits kComparison = 1U << 4U;
// It gives the first of its last two operands where its condition holds, and else the second.
inline constexpr Traits kSelects = 1U << 5U;
// It is smooth, but models build steps and pulses from it, centred where its operand is 0.
inline constexpr Traits kSmoothStep = 1U << 6U;
inline constexpr Traits kReadsTable = 1U << 7U;

// Bounds on a value, up to rounding. They are NaN if nothing is known, not even that it is a
// number.
struct Enclosure {
  Expression lower, upper;
};

// The operands of one node as numbers,
struct OperandValues {
  double a, b, c;
  const Table* table;
};

// as expressions, with its result,
struct OperandExpressions {
  Expression a, b, c, result;
  std::uint32_t table = 0;
};

// and as intervals.
struct OperandEnclosures {
  Enclosure a, b, c;
  Node node;

  bool is_one_operand_twice() const { return node.operands[0] == node.operands[1]; }
  // The node's operation, on other operands.
  Expression at(Expression first, Expression second = {}) const {
    Graph* graph = first.graph;
    return {graph, graph->apply(*node.operation, {first.node, second.node}, node.position)};
  }
};

// By a and by b. One that is left out is zero.
using Partials = std::array<Expression, 2>;

// A piecewise constant operation keeps its result while lower < argument < upper.
struct Region {
  Expression argument, lower, upper;
};

struct Operation {
  std::string_view name;
  size_t arity;
  Traits traits;
  double (*value)(const OperandValues&);
  // Null if it is piecewise constant, or selects.
  Partials (*partials)(const OperandExpressions&);
  Enclosure (*bounds)(const OperandEnclosures&);
  // If it has a kink or a jump: the same from smooth operations, `where` and piecewise constant
  // ones.
  Expression (*expanded)(const OperandExpressions&) = nullptr;
  // If it is piecewise constant, and no comparison. The result must rise with the argument.
  Region (*region)(const OperandExpressions&) = nullptr;
  // If it selects: 1 or 0.
  Expression (*condition)(const OperandExpressions&) = nullptr;

  bool has(Traits trait) const { return (traits & trait) != 0; }
};

// All but the input and the constant, which have no operands.
std::vector<const Operation*> all_operations();

// Throws std::invalid_argument for an unknown name.
const Operation& find_operation(std::string_view name);

// Those that the graph's own rules speak of.
namespace op {
extern const Operation& input;
extern const Operation& constant;
extern const Operation& add;
extern const Operation& subtract;
extern const Operation& multiply;
extern const Operation& divide;
extern const Operation& negative;
extern const Operation& less;
extern const Operation& where;
extern const Operation& gather;
}  // namespace op

inline OperandExpressions operands_of(Graph& graph, NodeId node) {
  const auto [a, b, c] = graph[node].operands;
  return {{&graph, a}, {&graph, b}, {&graph, c}, {&graph, node}, graph[node].position};
}

inline bool is_piecewise_constant(const Operation& operation) {
  return operation.has(kComparison) || operation.region != nullptr;
}

// x != x is no switch, so nothing restarts where it changes.
inline bool is_nan_test(const Node& node) {
  return node.operation->has(kComparison) && node.operands[0] == node.operands[1];
}

// Of a node that selects: the operand if its condition holds, and the other one.
inline std::pair<NodeId, NodeId> options_of(const Node& node) {
  const size_t arity = node.operation->arity;
  return {node.operands[arity - 2], node.operands[arity - 1]};
}

}  // namespace frontwise
