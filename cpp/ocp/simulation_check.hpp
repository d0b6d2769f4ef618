// Holds a shooting solution against an adaptive simulation of its schedule. `simulated` are that
// one's values, with the objectives to be minimised, and NaN if it has failed.
#pragma once

#include "ocp/shooting_solution.hpp"

namespace frontwise {

struct SimulationCheck {
  double mismatch;         // The largest difference, as a fraction of its value's scale.
  bool agrees;             // If not, the programme is too coarse for its optimum to mean anything.
  bool meets_constraints;  // The equalities far more closely than their tolerance asks.
};

SimulationCheck check_against(const ShootingProblem& problem, const double* simulated,
                              const std::vector<double>& objective_scales,
                              const ShootingOutcome& outcome);

// Defect correction: the solution's constraints get the offsets that make them the simulation's.
// Those that are still violated after `attempts` get more.
void shift_constraints(const ShootingProblem& problem, const double* simulated, size_t attempts,
                       ShootingOutcome& outcome);

}  // namespace frontwise
