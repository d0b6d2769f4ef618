// A function with its exact, sparse first and second derivatives, each as a tape.
#pragma once

#include "graph/derivative.hpp"
#include "tape/tape.hpp"

namespace frontwise {

// The derivatives are by the first `variables` inputs.
struct SmoothFunction {
  size_t variables = 0;
  Function values;
  std::vector<Nonzero> jacobian;
  std::vector<Nonzero> hessian;  // Of weights . values; the lower triangle.
  // From the inputs and a weight for each output to the entries of both.
  Function derivatives;

  size_t inputs() const { return values.inputs; }
  size_t outputs() const { return values.outputs; }
};

// May throw GraphTooLarge, like the next.
SmoothFunction differentiated(Graph graph, const NodeIds& outputs, size_t variables);

// From the inputs to the values and the Jacobian's entries.
Function with_jacobian(const SmoothFunction& function);

// Runs a tape on one row of inputs at a time.
class TapeRunner {
 public:
  virtual ~TapeRunner() = default;
  virtual void run(const double* inputs, double* outputs) = 0;
};

}  // namespace frontwise
