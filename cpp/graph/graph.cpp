#include "graph/graph.hpp"

#include <cstring>

#include "graph/operation.hpp"

namespace frontwise {
namespace {

constexpr NodeId kVacant = std::numeric_limits<NodeId>::max();
constexpr size_t kFirstSlots = 256;  // A power of two.

// Bits tell 0 from -0, and make NaN equal to itself.
std::uint64_t bits_of(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// a + b is b + a. The node keeps the order that it was first given.
Operands canonical_operands(const Node& node) {
  const auto [a, b, c] = node.operands;
  return node.operation->has(kCommutative) && b < a ? Operands{b, a, c} : node.operands;
}

bool is_same(const Node& a, const Node& b) {
  return a.operation == b.operation && canonical_operands(a) == canonical_operands(b) &&
         a.position == b.position && bits_of(a.value) == bits_of(b.value);
}

// Multiplicative hashing (Knuth, The Art of Computer Programming, section 6.4).
size_t hash_of(const Node& node) {
  constexpr std::uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
  std::uint64_t hash = std::hash<const Operation*>()(node.operation);
  const auto mix = [&](std::uint64_t word) {
    hash = (hash ^ word) * kGoldenRatio;
    hash ^= hash >> 32;
  };
  mix(bits_of(node.value));
  for (const NodeId operand : canonical_operands(node)) mix(operand);
  mix(node.position);
  return static_cast<size_t>(hash);
}

}  // namespace

Graph::Graph(size_t inputs, size_t max_operations)
    : slots_(kFirstSlots, kVacant), max_operations_(std::min(max_operations, kMaxNodes)) {
  for (size_t i = 0; i < inputs; ++i) add_input();
}

std::optional<double> Graph::constant_value(NodeId node) const {
  if (nodes_[node].operation != &op::constant) return std::nullopt;
  return nodes_[node].value;
}

Graph Graph::extensible() const {
  Graph copy = *this;
  copy.max_operations_ = kMaxNodes;
  return copy;
}

NodeId Graph::add_input() {
  const auto position = static_cast<std::uint32_t>(inputs_.size());
  inputs_.push_back(static_cast<NodeId>(size()));
  return intern({&op::input, {}, position, 0.0});
}

NodeId Graph::constant(double value) { return intern({&op::constant, {}, 0, value}); }

std::uint32_t Graph::table(const Table& values) {
  const auto position = std::find(tables_.begin(), tables_.end(), values) - tables_.begin();
  if (static_cast<size_t>(position) == tables_.size()) tables_.push_back(values);
  return static_cast<std::uint32_t>(position);
}

NodeId Graph::apply(const Operation& operation, const Operands& operands, std::uint32_t table) {
  Node node{&operation, {}, operation.has(kReadsTable) ? table : 0, 0.0};
  std::copy_n(operands.begin(), operation.arity, node.operands.begin());
  const std::optional<NodeId> simpler = simplify(node);
  return simpler ? *simpler : intern(node);
}

NodeId Graph::add(const Node& node) {
  if (node.operation == &op::input) return inputs_.at(node.position);
  if (node.operation == &op::constant) return constant(node.value);
  return apply(*node.operation, node.operands, node.position);
}

std::optional<NodeId> Graph::simplify(const Node& node) {
  if (const auto constant = fold(node)) return constant;
  const auto [a, b, c] = node.operands;
  if (node.operation == &op::negative) return negated(a);
  if (node.operation == &op::where) {
    if (const auto condition = constant_value(a)) return *condition != 0.0 ? b : c;
  }
  if (node.operation->has(kSelects)) {
    const auto [first, second] = options_of(node);
    if (first == second) return first;
  }
  return simplify_arithmetic(node);
}

std::optional<NodeId> Graph::fold(const Node& node) {
  std::array<double, 3> values{};
  for (size_t k = 0; k < node.operation->arity; ++k) {
    const std::optional<double> value = constant_value(node.operands[k]);
    if (!value) return std::nullopt;
    values[k] = *value;
  }
  const Table* table = node.operation->has(kReadsTable) ? &tables_[node.position] : nullptr;
  return constant(node.operation->value({values[0], values[1], values[2], table}));
}

// x * 0 stays, as x may be infinite.
std::optional<NodeId> Graph::simplify_arithmetic(const Node& node) {
  const Operation* operation = node.operation;
  const bool is_sum = operation == &op::add || operation == &op::subtract;
  if (!is_sum && operation != &op::multiply && operation != &op::divide) return std::nullopt;
  const NodeId a = node.operands[0], b = node.operands[1];
  const double neutral = is_sum ? 0.0 : 1.0;
  if (constant_value(b) == neutral) return a;
  if (operation->has(kCommutative) && constant_value(a) == neutral) return b;

  // Minus signs move outwards, until a sum absorbs them.
  const std::optional<NodeId> minus_a = negated(a), minus_b = negated(b);
  if (is_sum && minus_b)
    return apply(operation == &op::add ? op::subtract : op::add, {a, *minus_b});
  if (operation == &op::add && minus_a) return apply(op::subtract, {b, *minus_a});
  if (!is_sum && minus_a) return apply(op::negative, {apply(*operation, {*minus_a, b})});
  return std::nullopt;
}

// The x of a node -x.
std::optional<NodeId> Graph::negated(NodeId node) const {
  if (nodes_[node].operation != &op::negative) return std::nullopt;
  return nodes_[node].operands[0];
}

NodeId Graph::intern(const Node& node) {
  NodeId& slot = slot_of(node);
  if (slot != kVacant) return slot;
  if (size() >= inputs_.size() + max_operations_) throw GraphTooLarge();
  const NodeId added = slot = static_cast<NodeId>(size());
  nodes_.push_back(node);
  if (2 * size() > slots_.size()) {
    slots_.assign(4 * slots_.size(), kVacant);
    for (NodeId each = 0; each < size(); ++each) slot_of(nodes_[each]) = each;
  }
  return added;
}

NodeId& Graph::slot_of(const Node& node) {
  const size_t mask = slots_.size() - 1;
  size_t at = hash_of(node) & mask;
  while (slots_[at] != kVacant && !is_same(nodes_[slots_[at]], node)) at = (at + 1) & mask;
  return slots_[at];
}

Indices count_uses(const Graph& graph, const NodeIds& outputs) {
  Indices uses(graph.size(), 0);
  for (const NodeId output : outputs) ++uses[output];
  for (auto id = static_cast<NodeId>(graph.size()); id-- > 0;) {
    const Node& node = graph[id];
    for (size_t k = 0; uses[id] > 0 && k < node.operation->arity; ++k) ++uses[node.operands[k]];
  }
  return uses;
}

std::vector<bool> depends_on(const Graph& graph, const NodeIds& sources) {
  std::vector<bool> depends(graph.size(), false);
  for (const NodeId source : sources) depends[source] = true;
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Node& node = graph[id];
    for (size_t k = 0; k < node.operation->arity; ++k) {
      if (depends[node.operands[k]]) depends[id] = true;
    }
  }
  return depends;
}

}  // namespace frontwise
