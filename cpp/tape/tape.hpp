// A traced function: the expression graph that arrives, and the tape that it is compiled into.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "common/matrix.hpp"
#include "tape/operation.hpp"

namespace frontwise {

using Table = std::vector<double>;

struct Graph {
  struct Node {
    std::string operation;
    Indices operands;  // Earlier nodes.
    double value;      // A constant, or the position of an input or a table.
  };

  size_t inputs = 0;
  std::vector<Node> nodes;
  std::vector<Table> tables;
  Indices outputs;
  // This many leading outputs may differ from Python's by a rounding, where that is faster.
  size_t relaxed_outputs = 0;
};

// Straight-line code on registers. The inputs are the first registers and are never overwritten.
// Each output ends up in a register of its own, which is neither an input nor a constant.
struct Tape {
  struct Instruction {
    Op op;
    size_t result;
    std::array<size_t, 3> operands;
    size_t table;
    ScalarFunction scalar;
  };

  size_t registers = 0;
  std::vector<std::pair<size_t, double>> constants;  // Register and value.
  std::vector<Instruction> code;
  std::vector<Table> tables;
  Indices outputs;
};

// Drops unused nodes, shares reciprocals, fuses pairs of operations and reuses
// registers. Throws std::invalid_argument if the graph is malformed.
Tape compile(const Graph& graph);

// A function from `inputs` numbers to `outputs` numbers: a tape, or else a call into user code.
struct Function {
  size_t inputs = 0;
  size_t outputs = 0;
  std::optional<Tape> tape;
  std::function<void(const double* inputs, double* outputs)> callback;
  std::shared_ptr<const Graph> graph;  // That of the tape, for its derivatives.
};

}  // namespace frontwise
