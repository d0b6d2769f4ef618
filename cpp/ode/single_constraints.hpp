// Each path constraint as a function of its own. The search for one constraint's maximum then costs
// the same however many others there are.
#pragma once

#include "ode/system.hpp"

namespace frontwise {

struct SingleConstraints {
  std::vector<Function> functions;
  std::vector<Indices> inputs;  // Of each, among those of the system.
};

// Made when first needed. Null if they are few or not traced, or if they share most of their work.
const SingleConstraints* single_constraints_of(const OdeSystem& system);

}  // namespace frontwise
