// Finds the switches in a system's graph, and builds the graph again with their modes as inputs.
#pragma once

#include "graph/operation.hpp"
#include "ode/system.hpp"

namespace frontwise {

struct Switch {
  NodeId mode;   // An input, which comes after the next two in the graph.
  NodeId value;  // What the mode is at a point, given the modes before it.
  NodeId argument;
  NodeId lower, upper;
  bool has_zero_mode;
  NodeId is_active = 0;  // 0 while it lies in a branch that the modes do not take.
};

struct LockedModel {
  Graph graph;
  NodeIds rhs;
  std::vector<Switch> switches;  // None depends on a later one.
  bool has_pulses = false;
};

// For a traced system. Nothing if it has no switches but its breakpoints.
std::optional<LockedModel> lock_switches(const OdeSystem& system, const Tape& rhs);

// Whether each node changes within a step, in a graph whose first inputs are the system's. A
// piecewise constant node does not, as steps end where it jumps.
std::vector<bool> varying_nodes(const Graph& graph, const OdeSystem& system);

}  // namespace frontwise
