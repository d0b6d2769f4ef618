// The default absolute tolerances, which follow each component's own size, whatever its unit.
//
// A state's size is the most that it reaches in a few rough pilot simulations, spread over the
// bounds. They depend on the problem alone, so no candidate's result depends on the others.
#pragma once

#include "ocp/ocp.hpp"
#include "problems/context.hpp"

namespace frontwise {

// Fills in each absolute tolerance of `ocp.options` that is NaN. The bounds are the decision
// vector's.
void choose_tolerances(Ocp& ocp, const std::vector<double>& lower, const std::vector<double>& upper,
                       EvaluationContext& context);

}  // namespace frontwise
