// What the stiff method needs beyond the model: its Jacobian, and the shape of the linear systems.
#pragma once

#include <set>

#include "graph/derivative.hpp"
#include "ode/system.hpp"

namespace frontwise {

// The entries of a square matrix that its LU factors can fill, row by row in ascending columns.
struct LuPattern {
  Indices columns;
  Indices row_starts{0};
  Indices diagonal;  // Where each row meets it.
  // The leading rows, which are eliminated. Each of the others, a quadrature, is the only one with
  // an entry in its column, so it is solved last and brings no fill.
  size_t coupled = 0;

  size_t size() const { return diagonal.size(); }
  size_t position(size_t row, size_t column) const;
};

// From the columns of each row. Nothing if the factors would be too large.
std::optional<LuPattern> lu_pattern(std::vector<std::set<size_t>> rows, size_t coupled);

struct CompiledJacobian {
  std::vector<Nonzero> sparsity;  // The columns are inputs of the right-hand side.
  Function entries;
};

struct Linearisation {
  // Of the right-hand side, by time, states and linear controls. Without a tape, it is taken by
  // differences.
  std::optional<CompiledJacobian> jacobian;
  LuPattern pattern;  // Of I - J, over the states and the quadratures.
};

// Made when first needed, and shared by all threads. Null if the factors would be too large.
const Linearisation* linearisation_of(const OdeSystem& system);

// The same by differences, for jobs that slide. The Jacobian of their flow is not that of any mode.
const Linearisation* dense_linearisation_of(const OdeSystem& system);

}  // namespace frontwise
