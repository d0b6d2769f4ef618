// A second try for a job that meets NaN at every step size.
//
// A state under a root that starts at 0 with no slope, such as the level of a tank that another one
// fills, is negative in some stage of any Runge-Kutta step. So here the operand of a root counts as
// 0 if it is negative by less than the states' tolerances explain. Where the model is not traced, a
// state counts as 0 if it is negative by less than its tolerance.
#pragma once

#include "ode/options.hpp"
#include "ode/system.hpp"

namespace frontwise {

// Null if there is nothing to guard. It refers to `system`, which has to outlive it.
std::unique_ptr<const OdeSystem> with_guarded_roots(const OdeSystem& system,
                                                    const IntegratorOptions& options);

}  // namespace frontwise
