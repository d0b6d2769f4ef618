#include <stdexcept>

#include "tape/tape.hpp"

namespace frontwise {
namespace {

constexpr size_t kNone = std::numeric_limits<size_t>::max();

struct Node {
  Op op;
  Indices operands;
  double value = 0.0;
  ScalarFunction scalar = nullptr;
  bool sensitive = false;
  bool exact = false;  // Must be rounded as Python rounds it.
};

struct Expression {
  std::vector<Node> nodes;
  Indices outputs;

  size_t add(Node node) {
    nodes.push_back(std::move(node));
    return nodes.size() - 1;
  }
};

void require(bool condition, const char* fault) {
  if (!condition) throw std::invalid_argument(std::string("malformed expression graph: ") + fault);
}

bool is_position(double value, size_t count) {
  return value >= 0.0 && value < static_cast<double>(count);
}

Expression read(const Graph& graph) {
  Expression expression{{}, graph.outputs};
  for (const Graph::Node& node : graph.nodes) {
    const Operation& operation = find_operation(node.operation);
    require(node.operands.size() == operation.arity, "wrong number of operands");
    for (const size_t operand : node.operands) {
      require(operand < expression.nodes.size(), "an operand comes after its use");
    }
    if (operation.op == Op::input) require(is_position(node.value, graph.inputs), "no such input");
    if (operation.op == Op::search || operation.op == Op::gather) {
      require(is_position(node.value, graph.tables.size()), "no such table");
    }
    expression.add(
        {operation.op, node.operands, node.value, operation.scalar, operation.sensitive});
  }
  for (const size_t output : graph.outputs) require(output < graph.nodes.size(), "no such output");
  return expression;
}

// How often each node is read on the way to the outputs; 0 for a dead one.
Indices count_uses(const Expression& expression) {
  Indices uses(expression.nodes.size(), 0);
  for (const size_t output : expression.outputs) ++uses[output];
  for (size_t i = uses.size(); i-- > 0;) {
    if (uses[i] == 0) continue;
    for (const size_t operand : expression.nodes[i].operands) ++uses[operand];
  }
  return uses;
}

// sqrt(1 - x / k) must be 0 at x = k, not NaN, and x / k >= 1 must hold there.
void mark_exact(Expression& expression, size_t relaxed_outputs) {
  const Indices uses = count_uses(expression);
  for (size_t i = relaxed_outputs; i < expression.outputs.size(); ++i) {
    expression.nodes[expression.outputs[i]].exact = true;
  }
  for (size_t i = uses.size(); i-- > 0;) {
    const Node& node = expression.nodes[i];
    if (uses[i] == 0 || !(node.exact || node.sensitive)) continue;
    for (const size_t operand : node.operands) expression.nodes[operand].exact = true;
  }
}

// A division costs as much as ten multiplications, so a constant or repeated divisor is inverted.
Expression share_reciprocals(const Expression& source) {
  const Indices uses = count_uses(source);
  const auto may_invert = [&](size_t i) {
    return uses[i] > 0 && source.nodes[i].op == Op::divide && !source.nodes[i].exact;
  };
  Indices divisions(uses.size(), 0);
  for (size_t i = 0; i < uses.size(); ++i) {
    if (may_invert(i)) ++divisions[source.nodes[i].operands[1]];
  }

  Expression result;
  const size_t one = result.add({Op::constant, {}, 1.0});
  Indices renamed(uses.size());
  Indices reciprocal(uses.size(), kNone);
  const auto reciprocal_of = [&](size_t divisor) {
    const Node& node = source.nodes[divisor];
    if (reciprocal[divisor] != kNone) return reciprocal[divisor];
    if (node.op == Op::constant && std::isnormal(1.0 / node.value)) {
      reciprocal[divisor] = result.add({Op::constant, {}, 1.0 / node.value});
    } else if (node.op != Op::constant && divisions[divisor] > 1) {
      reciprocal[divisor] = result.add({Op::divide, {one, renamed[divisor]}});
    }
    return reciprocal[divisor];
  };

  for (size_t i = 0; i < uses.size(); ++i) {
    Node node = source.nodes[i];
    const size_t factor = may_invert(i) ? reciprocal_of(node.operands[1]) : kNone;
    for (size_t& operand : node.operands) operand = renamed[operand];
    if (factor != kNone) node = {Op::multiply, {node.operands[0], factor}};
    renamed[i] = result.add(std::move(node));
  }
  for (const size_t output : source.outputs) result.outputs.push_back(renamed[output]);
  return result;
}

// outer(inner(a, b), c), or outer(c, inner(a, b)) for side 1, as the single instruction `fused`.
struct Fusion {
  Op outer;
  size_t side;
  Op inner;
  Op fused;
};

// These skip the product's rounding, so they are not for exact nodes.
constexpr std::array<Fusion, 4> kContractions = {{
    {Op::add, 1, Op::multiply, Op::multiply_add},
    {Op::add, 0, Op::multiply, Op::multiply_add},
    {Op::subtract, 1, Op::multiply, Op::subtract_product},
    {Op::subtract, 0, Op::multiply, Op::multiply_subtract},
}};

// These only save the inner result's trip through memory.
constexpr std::array<Fusion, 10> kPairs = {{
    {Op::divide, 1, Op::add, Op::divide_by_sum},
    {Op::divide, 0, Op::multiply, Op::multiply_divide},
    {Op::multiply, 0, Op::multiply, Op::multiply_multiply},
    {Op::multiply, 1, Op::multiply, Op::multiply_multiply},
    {Op::multiply, 0, Op::add, Op::add_multiply},
    {Op::multiply, 1, Op::add, Op::add_multiply},
    {Op::multiply, 0, Op::subtract, Op::subtract_multiply},
    {Op::multiply, 1, Op::subtract, Op::subtract_multiply},
    {Op::add, 0, Op::add, Op::add_add},
    {Op::add, 1, Op::add, Op::add_add},
}};

// Only an inner node with a single use is fused: p - p has to stay exactly 0.
template <size_t Count>
void fuse(Expression& expression, const std::array<Fusion, Count>& fusions, bool is_exact) {
  const Indices uses = count_uses(expression);
  for (Node& node : expression.nodes) {
    for (const Fusion& fusion : fusions) {
      if (node.op != fusion.outer || (node.exact && !is_exact)) continue;
      const size_t position = node.operands[fusion.side];
      const Node& inner = expression.nodes[position];
      if (inner.op != fusion.inner || uses[position] != 1) continue;
      node.op = fusion.fused;
      node.operands = {inner.operands[0], inner.operands[1], node.operands[1 - fusion.side]};
    }
  }
}

void give_outputs_own_nodes(Expression& expression) {
  std::vector<bool> is_taken(expression.nodes.size(), false);
  for (size_t& output : expression.outputs) {
    const bool needs_copy = is_taken[output] || expression.nodes[output].operands.empty();
    is_taken[output] = true;
    if (needs_copy) output = expression.add({Op::copy, {output}});
  }
}

// A register is handed on after its last use, which keeps the working set in the first-level cache.
Tape assign_registers(const Expression& expression, size_t inputs) {
  Tape tape;
  tape.registers = inputs;
  Indices uses_left = count_uses(expression);  // Outputs keep one use for ever.
  Indices home(uses_left.size(), kNone);
  Indices vacant;
  for (size_t i = 0; i < home.size(); ++i) {
    const Node& node = expression.nodes[i];
    if (uses_left[i] == 0) continue;
    if (node.op == Op::input) {
      home[i] = static_cast<size_t>(node.value);
      continue;
    }
    if (node.op == Op::constant) {
      home[i] = tape.registers++;
      tape.constants.emplace_back(home[i], node.value);
      continue;
    }
    Tape::Instruction instruction{node.op, 0, {}, 0, node.scalar};
    if (node.op == Op::search || node.op == Op::gather) {
      instruction.table = static_cast<size_t>(node.value);
    }
    for (size_t k = 0; k < node.operands.size(); ++k) {
      const size_t operand = node.operands[k];
      instruction.operands[k] = home[operand];
      const bool is_temporary = !expression.nodes[operand].operands.empty();
      if (--uses_left[operand] == 0 && is_temporary) vacant.push_back(home[operand]);
    }
    if (vacant.empty()) vacant.push_back(tape.registers++);
    instruction.result = home[i] = vacant.back();
    vacant.pop_back();
    tape.code.push_back(instruction);
  }
  for (const size_t output : expression.outputs) tape.outputs.push_back(home[output]);
  return tape;
}

}  // namespace

Tape compile(const Graph& graph) {
  Expression expression = read(graph);
  mark_exact(expression, graph.relaxed_outputs);
  expression = share_reciprocals(expression);
  fuse(expression, kContractions, /*is_exact=*/false);
  fuse(expression, kPairs, /*is_exact=*/true);
  give_outputs_own_nodes(expression);
  Tape tape = assign_registers(expression, graph.inputs);
  tape.tables = graph.tables;
  return tape;
}

}  // namespace frontwise
