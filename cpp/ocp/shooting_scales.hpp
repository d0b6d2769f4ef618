// The scales of a shooting programme, from its last evaluation and derivatives. No random sample
// and no unit enters them.
#pragma once

#include "ocp/multiple_shooting.hpp"

namespace frontwise {

// A variable's range, unless that is far wider than its values in `x`, and at least `min_fraction`
// of it.
std::vector<double> decision_scales(const ShootingProblem& problem, const std::vector<double>& x,
                                    double min_fraction);

// How far each state moves. One that hardly does gets `reach_fraction` of how far the decision
// variables could move it.
std::vector<double> state_scales(const MultipleShooting& shooting, double reach_fraction);

// How far each objective and constraint moves, to first order, if all variables move by their
// scales.
std::vector<double> value_scales(const MultipleShooting& shooting,
                                 const std::vector<double>& state_scales);

// How far the argument of each switch moves, the running ones first.
std::vector<double> switch_scales(const MultipleShooting& shooting);

// For each variable of the programme; 0 for those that are no unknowns of their own.
void write_variable_scales(const MultipleShooting& shooting,
                           const std::vector<double>& state_scales, AlignedVector& scales);

// The factor by which the open-loop dynamics can enlarge a scaled error in the states.
double amplification(const MultipleShooting& shooting);

// `errors` in the states at the start of interval k become those at its end.
void propagate(const MultipleShooting& shooting, size_t k, std::vector<double>& errors,
               std::vector<double>& scratch);

}  // namespace frontwise
