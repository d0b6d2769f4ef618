// The expression graph: a traced function, its derivatives and its interval bounds are all nodes of
// one. Equal expressions are one node (hash consing), and every node comes after its operands.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <stdexcept>

#include "graph/table.hpp"

namespace frontwise {

struct Operation;

using NodeId = std::uint32_t;
using NodeIds = std::vector<NodeId>;
using Operands = std::array<NodeId, 3>;  // Zeros beyond the operation's arity.

struct Node {
  const Operation* operation;
  Operands operands;
  std::uint32_t position;  // Of an input, or of the table that a look-up reads.
  double value;            // Of a constant.
};

class GraphTooLarge : public std::length_error {
 public:
  GraphTooLarge() : std::length_error("the expression graph has too many nodes") {}
};

class Graph {
 public:
  static constexpr size_t kMaxNodes = 4'000'000;  // About 200 MB.

  // Node i is input i. Adding more than `max_operations` other nodes throws GraphTooLarge.
  explicit Graph(size_t inputs, size_t max_operations = kMaxNodes);

  size_t size() const { return nodes_.size(); }
  const Node& operator[](NodeId node) const { return nodes_[node]; }
  const NodeIds& inputs() const { return inputs_; }
  const std::vector<Table>& tables() const { return tables_; }
  std::optional<double> constant_value(NodeId node) const;

  // A copy with room for derivatives, whatever the limit of this graph.
  Graph extensible() const;

  NodeId add_input();
  NodeId constant(double value);
  std::uint32_t table(const Table& values);
  // The node of the result, simplified by rules that change no value but for the sign of a zero.
  NodeId apply(const Operation& operation, const Operands& operands, std::uint32_t table = 0);
  // A node of any kind, whose operands and table are in this graph.
  NodeId add(const Node& node);

 private:
  std::optional<NodeId> simplify(const Node& node);
  std::optional<NodeId> fold(const Node& node);
  std::optional<NodeId> simplify_arithmetic(const Node& node);
  std::optional<NodeId> negated(NodeId node) const;
  NodeId intern(const Node& node);
  NodeId& slot_of(const Node& node);

  std::vector<Node> nodes_;
  NodeIds inputs_;
  NodeIds slots_;  // A hash table of the nodes, with linear probing. It copies as fast as they do.
  std::vector<Table> tables_;
  size_t max_operations_;
};

// How often each node is read on the way to the outputs; 0 for one that they do not need.
Indices count_uses(const Graph& graph, const NodeIds& outputs);

// Whether each node is one of `sources`, or is computed from one.
std::vector<bool> depends_on(const Graph& graph, const NodeIds& sources);

}  // namespace frontwise
