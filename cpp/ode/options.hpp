// How a job is to be integrated.
#pragma once

#include <cstdint>

#include "common/matrix.hpp"

namespace frontwise {

enum class Method : std::uint8_t {
  automatic,  // RK45, and the stiff method for the jobs that prove to need it.
  rk45,
  rk4,
  stiff,
};

// A step's error in a component y may be absolute + rtol |y|.
struct Tolerance {
  double absolute;
  // For a state that can grow back from any small value, as a population does, and would amplify an
  // absolute error on the way. Its error stays in proportion to it.
  bool stays_relative = false;
};

struct IntegratorOptions {
  Method method;
  double rtol;
  std::vector<Tolerance> tolerances;  // For the states, the integrals and the path constraints.
  size_t steps;                       // RK4: steps per job, and more where segments cut them short.
  size_t max_steps;                   // The others: attempts per job, besides one for each segment.
  double max_step_fraction = 1.0;     // Of a job's duration.
};

}  // namespace frontwise
