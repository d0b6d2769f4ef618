// Algorithmic differentiation (Griewank and Walther, Evaluating Derivatives, 2008). A derivative is
// made of further nodes of the same graph, so it shares their work and can be differentiated again:
// the Hessian of w . f is jacobian(reverse(f, w, x), x).
//
// A function that jumps, such as `floor`, has the derivative 0. A selection has the derivative of
// the option that it selects, and a NaN in the other option does no harm in either mode.
//
// `variables` are distinct inputs of the graph. Each function may throw GraphTooLarge.
#pragma once

#include "graph/graph.hpp"

namespace frontwise {

// An entry of a Jacobian that is not always zero: the positions of its output and its variable.
struct Nonzero {
  size_t row;
  size_t column;
};

struct SparseJacobian {
  std::vector<Nonzero> sparsity;  // Row by row, in ascending columns.
  NodeIds entries;
};

// In forward mode, with a sparse gradient for each node.
SparseJacobian jacobian(Graph& graph, const NodeIds& outputs, const NodeIds& variables);

// J v, with a node for each output. `direction` has one for each variable.
NodeIds forward(Graph& graph, const NodeIds& outputs, const NodeIds& variables,
                const NodeIds& direction);

// w J, with a node for each variable. `weights` has one for each output.
NodeIds reverse(Graph& graph, const NodeIds& outputs, const NodeIds& variables,
                const NodeIds& weights);

}  // namespace frontwise
