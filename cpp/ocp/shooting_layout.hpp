// Where a mesh's variables and constraints lie in the stages of a nonlinear programme.
//
// A stage's states are the model's, the integrals so far, and the decision variables that an
// earlier stage has brought in and that are still needed. So a parameter is carried all the way,
// and the node of a linear control for one interval. Its controls are the decision variables that
// are new. The last stage has no interval. Its one control is the level t of a minimax objective,
// and its rows are the final inequalities, the equalities, and one for each objective.
#pragma once

#include "common/bounds.hpp"
#include "nlp/staged_nlp.hpp"
#include "ocp/mesh.hpp"

namespace frontwise {

// The bounds of the decision vector. A variable that is not free is fixed, or an integer.
struct DecisionBounds {
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<bool> is_free;
};

struct PathRow {
  size_t constraint;
  size_t sample;
};

struct StageLayout {
  Indices variables;  // In the decision vector, for each entry after the integrals.
  Indices columns;    // Of each variable of the interval's or the terminal function; or kNone.
  Indices carried;    // The columns that the next stage takes over.
  std::vector<PathRow> path_rows;
  bool has_order_row = false;  // After those: the interval must not have a negative length.
};

struct ShootingLayout {
  // The path constraints get `sample_factor` times the usual samples.
  ShootingLayout(const Ocp& ocp, const StageModel& model, const DecisionBounds& bounds,
                 const double* x, size_t sample_factor);

  size_t intervals() const { return mesh.size(); }
  const Stage& last() const { return stages[intervals()]; }
  size_t level() const { return last().first + last().states; }
  size_t output_of(const PathRow& row) const {
    return components + row.sample * path_constraints + row.constraint;
  }
  // The row of a value, counted as in `Dimensions`, that is no path constraint.
  size_t row_of(size_t value) const;

  // Writes all copies of the decision variables.
  void write_decisions(const double* x, AlignedVector& variables) const;
  // The others stay as in `origin`.
  std::vector<double> decisions(const AlignedVector& variables) const;
  // Whether the two have the same stages, and so the points of one fit the other.
  bool is_like(const ShootingLayout& other) const;

  Dimensions dimensions;
  size_t path_constraints;
  size_t components;           // The states and the integrals.
  std::vector<double> origin;  // The decision vector that the mesh was made for.
  std::vector<MeshInterval> mesh;
  size_t samples;
  std::vector<StageLayout> layouts;
  Stages stages;
  std::vector<BoundedVariable> bounded;
  Indices bounded_decisions;  // The same, in the decision vector.
  std::vector<RowKind> row_kinds;

 private:
  void place_variables(const Ocp& ocp, const DecisionBounds& bounds, std::vector<Stage>& shapes);
  void place_rows(const StageModel& model, std::vector<Stage>& shapes);
};

}  // namespace frontwise
