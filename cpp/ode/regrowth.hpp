// Finds the states that can grow back from any small value: those with dx/dt = x r(t, x, u, p) and
// a rate r that may be positive, such as a population, a tumour or an infection. An absolute error
// made while such a state is small grows with it.
#pragma once

#include "ode/system.hpp"

namespace frontwise {

// By the form of the graph, so none if the system is not traced.
std::vector<bool> regrowing_states(const OdeSystem& system,
                                   const std::vector<double>& initial_state);

}  // namespace frontwise
