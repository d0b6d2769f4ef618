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

// A value that is made when first needed, and shared by all threads. A copy starts afresh.
template <class Value>
class Lazy {
 public:
  Lazy() = default;
  Lazy(const Lazy& /*other*/) {}
  Lazy& operator=(const Lazy&) = delete;
  ~Lazy() = default;

  template <class Make>
  const Value* get(Make make) const {
    std::call_once(once_, [&] { value_ = make(); });
    return value_.get();
  }

 private:
  mutable std::once_flag once_;
  mutable std::shared_ptr<const Value> value_;
};

struct Linearisation;
struct Switches;
struct SingleConstraints;

// The times at which the model jumps or has a kink whatever the job, in ascending order.
struct Breakpoints {
  std::vector<double> times;
  bool are_complete = true;  // If not, they were too many, and each job has to locate them.
  bool has_pulses = false;   // Some are the centres of smooth pulses.
};

// All of a system but its functions, which may hold Python objects that no worker thread may copy.
struct OdeShape {
  size_t states = 0;
  std::vector<ControlInput> controls;
  size_t parameters = 0;
  size_t integrals = 0;
  Breakpoints breakpoints;
  // If there are any, the functions also take their modes; see switches.hpp.
  std::shared_ptr<const Switches> switches;
  bool has_moving_pulses = false;  // Some switches are the centres of smooth pulses.
};

// Its "components" are the states, followed by the quadratures, on which no derivative depends.
struct OdeSystem : OdeShape {
  // Both take (t, x, u, p). The right-hand side gives f, l and g; the last is integrated only so
  // that the step size resolves it. `path` gives g alone.
  Function rhs;
  Function path;

  Lazy<OdeSystem> with_modes;
  Lazy<Linearisation> linearisation, dense_linearisation;
  Lazy<SingleConstraints> single_constraints;

  size_t inputs() const { return 1 + states + controls.size() + parameters; }
  size_t components() const { return rhs.outputs; }
  bool is_native() const { return rhs.tape && path.tape; }
  bool has_pulses() const { return breakpoints.has_pulses || has_moving_pulses; }
  bool is_state(size_t input) const { return input >= 1 && input <= states; }
  // The time, the states and the linear controls: the inputs that change within a segment.
  Indices moving_inputs() const {
    Indices moving = first_indices(1 + states);
    for (size_t c = 0; c < controls.size(); ++c) {
      if (controls[c].is_linear) moving.push_back(1 + states + c);
    }
    return moving;
  }

  // A job ends in one row: t, x, the integrals q, and the maximum of each path constraint.
  size_t integrals_column() const { return 1 + states; }
  size_t maxima_column() const { return integrals_column() + integrals; }
  size_t end_columns() const { return maxima_column() + path.outputs; }
};

}  // namespace frontwise
