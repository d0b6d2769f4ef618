// An ordinary differential equation with controls, as the integrator sees it:
//   dx/dt = f(t, x, u, p),   dq/dt = l(t, x, u, p),   and the maximum over time of g(t, x, u, p).
#pragma once

#include <cstdint>
#include <mutex>

#include "tape/tape.hpp"

namespace frontwise {

// An entry of u. On each of its intervals it is constant, or else linear in time.
struct ControlInput {
  bool is_linear;  // Then it is also continuous.
  double lower;
  double upper;
};

struct Linearisation;

struct OdeSystem {
  size_t states = 0;
  std::vector<ControlInput> controls;
  size_t parameters = 0;
  std::vector<double> breakpoints;  // Sorted times at which the model itself jumps or has a kink.

  // Both take (t, x, u, p). The right-hand side gives f, l and g; the last is integrated only so
  // that the step size resolves it. `path` gives g alone.
  Function rhs;
  Function path;

  struct Cache {  // For `linearisation_of`.
    std::once_flag once;
    std::shared_ptr<const Linearisation> linearisation;
  };
  std::shared_ptr<Cache> cache = std::make_shared<Cache>();

  size_t inputs() const { return 1 + states + controls.size() + parameters; }
  size_t integrals() const { return rhs.outputs - states - path.outputs; }
  bool is_native() const { return rhs.tape && path.tape; }

  // A job ends in one row: t, x, the integrals q, and the maximum of each path constraint.
  size_t integrals_column() const { return 1 + states; }
  size_t maxima_column() const { return integrals_column() + integrals(); }
  size_t end_columns() const { return maxima_column() + path.outputs; }
};

enum class Method : std::uint8_t {
  automatic,  // RK45, and the stiff method for the jobs that prove to need it.
  rk45,
  rk4,
  stiff,
};

struct IntegratorOptions {
  Method method;
  double rtol;
  double atol;
  size_t steps;                    // RK4: steps per job, and more where segments cut them short.
  size_t max_steps;                // The others: attempts per job, besides one for each segment.
  double max_step_fraction = 1.0;  // Of a job's duration.
};

}  // namespace frontwise
