// Compiles a graph into a tape, in passes that each do one thing: drop unused nodes, share
// reciprocals, fuse pairs of operations, and allocate registers by a linear scan.
#include "tape/tape.hpp"

namespace frontwise {
namespace {

// An input, a constant or an instruction, before it has a register.
struct Value {
  Opcode opcode;
  Indices operands;       // Earlier values.
  Node node{};            // The one that it stands for, if any.
  bool is_exact = false;  // It must be rounded as Python rounds it.

  bool is_constant() const { return node.operation == &op::constant; }
};

Value constant(double value) { return {Opcode::scalar, {}, {&op::constant, {}, 0, value}}; }

struct Program {
  std::vector<Value> values;
  Indices outputs;

  size_t add(Value value) {
    values.push_back(std::move(value));
    return values.size() - 1;
  }
};

Opcode opcode_of(const Operation& operation) {
  for (const auto& [name, opcode] : kFastForms) {
    if (name == operation.name) return opcode;
  }
  return Opcode::scalar;
}

Program select_instructions(const Graph& graph, const NodeIds& outputs) {
  const Indices uses = count_uses(graph, outputs);
  Program program;
  Indices renamed(graph.size());
  for (NodeId id = 0; id < graph.size(); ++id) {
    if (uses[id] == 0) continue;
    const Node& node = graph[id];
    Indices operands(node.operation->arity);
    for (size_t k = 0; k < operands.size(); ++k) operands[k] = renamed[node.operands[k]];
    renamed[id] = program.add({opcode_of(*node.operation), std::move(operands), node});
  }
  for (const NodeId output : outputs) program.outputs.push_back(renamed[output]);
  return program;
}

// How often each value is read on the way to the outputs; 0 for a dead one.
Indices count_uses(const Program& program) {
  Indices uses(program.values.size(), 0);
  for (const size_t output : program.outputs) ++uses[output];
  for (size_t i = uses.size(); i-- > 0;) {
    if (uses[i] == 0) continue;
    for (const size_t operand : program.values[i].operands) ++uses[operand];
  }
  return uses;
}

// sqrt(1 - x / k) must be 0 at x = k, not NaN, and x / k >= 1 must hold there.
void mark_exact(Program& program, size_t relaxed_outputs) {
  for (size_t i = relaxed_outputs; i < program.outputs.size(); ++i) {
    program.values[program.outputs[i]].is_exact = true;
  }
  for (size_t i = program.values.size(); i-- > 0;) {
    const Value& value = program.values[i];
    if (!value.is_exact && value.node.operation->has(kRelaxable)) continue;
    for (const size_t operand : value.operands) program.values[operand].is_exact = true;
  }
}

// A division costs as much as ten multiplications, so a constant or repeated divisor is inverted.
Program share_reciprocals(const Program& source) {
  const auto may_invert = [](const Value& value) {
    return value.opcode == Opcode::divide && !value.is_exact;
  };
  Indices divisions(source.values.size(), 0);
  for (const Value& value : source.values) {
    if (may_invert(value)) ++divisions[value.operands[1]];
  }

  Program result;
  const size_t one = result.add(constant(1.0));
  Indices renamed(source.values.size());
  Indices reciprocal(source.values.size(), kNone);
  const auto reciprocal_of = [&](size_t divisor) {
    const Value& value = source.values[divisor];
    if (reciprocal[divisor] != kNone) return reciprocal[divisor];
    if (value.is_constant() && std::isnormal(1.0 / value.node.value)) {
      reciprocal[divisor] = result.add(constant(1.0 / value.node.value));
    } else if (!value.is_constant() && divisions[divisor] > 1) {
      reciprocal[divisor] = result.add({Opcode::divide, {one, renamed[divisor]}});
    }
    return reciprocal[divisor];
  };

  for (size_t i = 0; i < renamed.size(); ++i) {
    Value value = source.values[i];
    const size_t factor = may_invert(value) ? reciprocal_of(value.operands[1]) : kNone;
    for (size_t& operand : value.operands) operand = renamed[operand];
    if (factor != kNone) value = {Opcode::multiply, {value.operands[0], factor}};
    renamed[i] = result.add(std::move(value));
  }
  for (const size_t output : source.outputs) result.outputs.push_back(renamed[output]);
  return result;
}

// outer(inner(a, b), c), or outer(c, inner(a, b)) for side 1, as the single instruction `fused`.
struct Fusion {
  Opcode outer;
  size_t side;
  Opcode inner;
  Opcode fused;
};

// These skip the product's rounding, so they are not for exact values.
constexpr std::array<Fusion, 4> kContractions = {{
    {Opcode::add, 1, Opcode::multiply, Opcode::multiply_add},
    {Opcode::add, 0, Opcode::multiply, Opcode::multiply_add},
    {Opcode::subtract, 1, Opcode::multiply, Opcode::subtract_product},
    {Opcode::subtract, 0, Opcode::multiply, Opcode::multiply_subtract},
}};

// These only save the inner result's trip through memory.
constexpr std::array<Fusion, 10> kPairs = {{
    {Opcode::divide, 1, Opcode::add, Opcode::divide_by_sum},
    {Opcode::divide, 0, Opcode::multiply, Opcode::multiply_divide},
    {Opcode::multiply, 0, Opcode::multiply, Opcode::multiply_multiply},
    {Opcode::multiply, 1, Opcode::multiply, Opcode::multiply_multiply},
    {Opcode::multiply, 0, Opcode::add, Opcode::add_multiply},
    {Opcode::multiply, 1, Opcode::add, Opcode::add_multiply},
    {Opcode::multiply, 0, Opcode::subtract, Opcode::subtract_multiply},
    {Opcode::multiply, 1, Opcode::subtract, Opcode::subtract_multiply},
    {Opcode::add, 0, Opcode::add, Opcode::add_add},
    {Opcode::add, 1, Opcode::add, Opcode::add_add},
}};

// Only an inner value with a single use is fused: p - p has to stay exactly 0.
template <size_t Count>
void fuse(Program& program, const std::array<Fusion, Count>& fusions, bool keeps_rounding) {
  const Indices uses = count_uses(program);
  for (Value& value : program.values) {
    for (const Fusion& fusion : fusions) {
      if (value.opcode != fusion.outer || (value.is_exact && !keeps_rounding)) continue;
      const size_t position = value.operands[fusion.side];
      const Value& inner = program.values[position];
      if (inner.opcode != fusion.inner || uses[position] != 1) continue;
      value.opcode = fusion.fused;
      value.operands = {inner.operands[0], inner.operands[1], value.operands[1 - fusion.side]};
    }
  }
}

void give_outputs_own_values(Program& program) {
  std::vector<bool> is_taken(program.values.size(), false);
  for (size_t& output : program.outputs) {
    const bool needs_copy = is_taken[output] || program.values[output].operands.empty();
    is_taken[output] = true;
    if (needs_copy) output = program.add({Opcode::copy, {output}});
  }
}

// A register is handed on after its last use, which keeps the working set in the first-level cache.
void allocate_registers(const Program& program, Tape& tape) {
  tape.registers = tape.graph->inputs().size();
  Indices uses_left = count_uses(program);  // Outputs keep one use for ever.
  Indices home(uses_left.size(), kNone);
  Indices vacant;
  for (size_t i = 0; i < home.size(); ++i) {
    const Value& value = program.values[i];
    const Operation* operation = value.node.operation;
    if (uses_left[i] == 0) continue;
    if (operation == &op::input) {
      home[i] = value.node.position;
      continue;
    }
    if (value.is_constant()) {
      home[i] = tape.registers++;
      tape.constants.emplace_back(home[i], value.node.value);
      continue;
    }
    Instruction instruction{value.opcode, 0, {}, operation, nullptr};
    if (operation != nullptr && operation->has(kReadsTable)) {
      instruction.table = &tape.graph->tables()[value.node.position];
    }
    for (size_t k = 0; k < value.operands.size(); ++k) {
      const size_t operand = value.operands[k];
      instruction.operands[k] = home[operand];
      const bool is_temporary = !program.values[operand].operands.empty();
      if (--uses_left[operand] == 0 && is_temporary) vacant.push_back(home[operand]);
    }
    if (vacant.empty()) vacant.push_back(tape.registers++);
    instruction.result = home[i] = vacant.back();
    vacant.pop_back();
    tape.code.push_back(instruction);
  }
  for (const size_t output : program.outputs) tape.outputs.push_back(home[output]);
}

}  // namespace

Function compile(Graph graph, const NodeIds& outputs, size_t relaxed_outputs) {
  Program program = select_instructions(graph, outputs);
  mark_exact(program, relaxed_outputs);
  program = share_reciprocals(program);
  fuse(program, kContractions, /*keeps_rounding=*/false);
  fuse(program, kPairs, /*keeps_rounding=*/true);
  give_outputs_own_values(program);

  Tape tape;
  tape.graph = std::make_shared<const Graph>(std::move(graph));
  tape.nodes = outputs;
  allocate_registers(program, tape);
  const size_t inputs = tape.graph->inputs().size();
  return {inputs, outputs.size(), std::move(tape), {}};
}

}  // namespace frontwise
