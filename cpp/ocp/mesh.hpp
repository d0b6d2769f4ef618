// The shooting intervals of a control problem: the controls' grids, their switching times and the
// model's breakpoints merged into one, and divided further where those are few.
#pragma once

#include "ocp/stage_model.hpp"

namespace frontwise {

// Short intervals make the programme less nonlinear, and fill the vector lanes.
inline constexpr size_t kMinIntervals = 16;

struct MeshInterval {
  std::vector<double> inputs;  // As in StageInputs, up to the widths; with the slots' first values.
  Indices variables;           // Of each slot, in the decision vector; kNone where it is constant.
  bool starts_at_node;         // It is no mere subdivision.

  // As a fraction of the final time.
  double start_for(const StageInputs& places, const double* x) const;
};

// The order of the switching times and the levels of the bang-bang controls are those of `x`, and
// so are the values of the variables that `is_free` rules out.
std::vector<MeshInterval> mesh_of(const Ocp& ocp, const StageModel& model,
                                  const std::vector<bool>& is_free, const double* x);

}  // namespace frontwise
