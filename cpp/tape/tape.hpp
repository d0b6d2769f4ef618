// A function as the native code calls it: some outputs of a graph, compiled into a tape.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <utility>

#include "tape/instruction.hpp"

namespace frontwise {

// Straight-line code on registers. The inputs are the first registers and are never overwritten.
// Each output ends up in a register of its own, which is neither an input nor a constant.
struct Tape {
  // What it was compiled from, for derivatives and bounds. The instructions point into its tables.
  std::shared_ptr<const Graph> graph;
  NodeIds nodes;

  size_t registers = 0;
  std::vector<std::pair<size_t, double>> constants;  // Register and value.
  std::vector<Instruction> code;
  Indices outputs;  // Their registers.
};

// A function from `inputs` numbers to `outputs` numbers: a tape, or else a call into user code.
struct Function {
  size_t inputs = 0;
  size_t outputs = 0;
  std::optional<Tape> tape;
  std::function<void(const double* inputs, double* outputs)> callback;
};

// The first `relaxed_outputs` may differ from Python's by a rounding, where that is faster.
Function compile(Graph graph, const NodeIds& outputs, size_t relaxed_outputs = 0);

}  // namespace frontwise
