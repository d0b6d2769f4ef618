// A control problem's functions over one shooting interval, with their derivatives. On the time
// t = T (start + tau length), for tau from 0 to 1, the states follow  dx/dtau = T length f.
//
// So the final time, the parameters, the controls' values and the switching times are all plain
// variables of an interval, its *slots*. A state that can grow back from any small value is
// replaced by its logarithm, as an absolute defect in it would be amplified. A switch in time alone
// keeps the mode of the interval's middle, if the mesh can have a node at it. Other switches are
// smoothed.
#pragma once

#include "graph/smoothing.hpp"
#include "ocp/ocp.hpp"
#include "ode/shooting.hpp"

namespace frontwise {

// Where each quantity lies among an interval's inputs; kNone if the problem has none.
struct StageInputs {
  explicit StageInputs(const Ocp& ocp);

  // A control's value, or those at its two nodes. For a bang-bang control it is a constant.
  Indices controls;
  size_t final_time = kNone;
  size_t parameters;
  // The fractions of the final time between which the interval lies, if switching times move them.
  size_t ends = kNone;
  size_t tau;
  size_t span;      // Its start and length, as fractions of that stretch.
  Indices origins;  // For a linear control, the fraction at its first node.
  size_t widths;
};

// The widths of the switches are the last inputs of a function.
struct SwitchWidths {
  std::vector<bool> is_jump;
  Function arguments;  // From the function's inputs.

  size_t size() const { return is_jump.size(); }
};

struct StageModel {
  // Throws GraphTooLarge. The problem must be traced.
  explicit StageModel(const Ocp& ocp);

  double to_coordinate(size_t state, double value) const;
  double from_coordinate(size_t state, double coordinate) const;
  size_t switches() const { return running_switches.size() + terminal_switches.size(); }

  StageInputs inputs;
  std::vector<double> logarithm_signs;  // For each state: its sign, or 0 if it is taken as it is.
  bool has_nodes_at_breakpoints;
  ShootingModel shooting;
  SwitchWidths running_switches;
  // For each path constraint: whether a control or a parameter moves it at once, and whether it can
  // jump at a node.
  std::vector<bool> is_direct;
  std::vector<bool> can_jump;
  // From the states, the final time if it is free, the parameters and the widths.
  SmoothFunction terminal;
  SwitchWidths terminal_switches;

 private:
  Expression state_from(Expression coordinate, size_t state) const;
  void build_running(const Ocp& ocp);
  void build_terminal(const Ocp& ocp);
};

}  // namespace frontwise
