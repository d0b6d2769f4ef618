// What the integrator needs to know about a control problem.
#pragma once

#include <cstdint>
#include <mutex>
#include <optional>

#include "common/matrix.hpp"
#include "tape/tape.hpp"

namespace frontwise {

// What a control with n intervals takes from the decision vector.
enum class Shape : std::uint8_t {
  constant,   // n values
  linear,     // n + 1 values
  bang_bang,  // n levels (0 or 1), then n - 1 switching times as shares of the final time
};

struct Control {
  Shape shape;
  size_t intervals;
  double lower;
  double upper;
  size_t offset;             // Of its first variable in the decision vector.
  std::vector<double> ends;  // Of the equal intervals, as shares of the final time.

  Control(Shape kind, size_t count, double low, double high, size_t first_variable)
      : shape(kind), intervals(count), lower(low), upper(high), offset(first_variable) {
    // As shares, 1/2 and 5/10 are the same time, and the last end is exactly the final time.
    for (size_t k = 1; k <= count; ++k) {
      ends.push_back(static_cast<double>(k) / static_cast<double>(count));
    }
  }

  // The physical value of one of its variables.
  double level(double variable) const {
    if (shape != Shape::bang_bang) return variable;
    return variable > 0.5 ? upper : lower;
  }
};

enum class Method : std::uint8_t {
  automatic,  // RK45, and the stiff method for the candidates that prove to need it.
  rk45,
  rk4,
  stiff,
};

struct IntegratorOptions {
  Method method;
  double rtol;
  double atol;
  size_t steps;      // RK4: steps per control interval.
  size_t max_steps;  // The others: attempts per candidate, besides one for each segment.
};

struct Linearisation;

struct OdeModel {
  std::vector<double> initial_state;
  std::vector<Control> controls;
  std::optional<double> fixed_final_time;  // Else it is the variable before the parameters.
  size_t variables = 0;
  size_t parameters = 0;            // The last variables.
  std::vector<double> breakpoints;  // Sorted times at which the model itself jumps.

  // Both take (t, x, u, p). `rates` gives dx/dt, the integrands and the path constraints; the last
  // are integrated only so that the step size resolves them. `path` gives the constraints alone.
  Function rates;
  Function path;
  IntegratorOptions stepping;

  struct Cache {  // For `linearisation_of`.
    std::once_flag once;
    std::shared_ptr<const Linearisation> linearisation;
  };
  std::shared_ptr<Cache> cache = std::make_shared<Cache>();

  size_t states() const { return initial_state.size(); }
  size_t integrals() const { return rates.outputs - states() - path.outputs; }
  bool is_native() const { return rates.tape && path.tape; }

  const double* parameters_of(const double* x) const { return x + variables - parameters; }
  double final_time_of(const double* x) const {
    return fixed_final_time ? *fixed_final_time : parameters_of(x)[-1];
  }
  size_t max_intervals() const {
    size_t most = 1;
    for (const Control& control : controls) most = std::max(most, control.intervals);
    return most;
  }

  // Segments are numbered by the nodes, switches and breakpoints before them.
  size_t segment_numbers() const {
    size_t count = 1 + breakpoints.size();
    for (const Control& control : controls) count += control.intervals - 1;
    return count;
  }

  // A simulation ends in one row: (t, x, p), the integrals, the peak of each path constraint.
  size_t integrals_column() const { return 1 + states() + parameters; }
  size_t peaks_column() const { return integrals_column() + integrals(); }
  size_t end_columns() const { return peaks_column() + path.outputs; }
};

}  // namespace frontwise
