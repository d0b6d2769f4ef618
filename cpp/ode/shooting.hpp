// The intervals of multiple shooting as a Newton method needs them: fixed Runge-Kutta steps, whose
// result is a smooth function of the inputs, with the exact derivatives of that function (internal
// numerical differentiation; Bock 1981). Each interval runs from tau = 0 to 1.
#pragma once

#include <cstdint>

#include "ode/linearisation.hpp"
#include "tape/smooth_function.hpp"

namespace frontwise {

// Checkpoints hold the numbers.
enum class Scheme : std::uint8_t { classical, dormand_prince, esdirk };

struct Stepping {
  Scheme scheme;
  size_t samples;  // The path constraints are taken at the start, and at so many even times after.
  size_t steps_per_sample;

  size_t steps() const { return samples * steps_per_sample; }
  bool is_implicit() const { return scheme == Scheme::esdirk; }
};

// What an implicit step needs beyond the derivatives.
struct ImplicitModel {
  Function newton;    // The right-hand side, with its Jacobian.
  LuPattern pattern;  // Of I - J, over the states.
};

// Both functions take the states, further variables, tau, and constants.
struct ShootingModel {
  size_t states = 0;
  SmoothFunction rhs;  // By tau: the rates of the states, and then those of the integrals.
  SmoothFunction path;
  Lazy<ImplicitModel> implicit;

  size_t inputs() const { return rhs.inputs(); }
  size_t variables() const { return rhs.variables; }
  // An interval gives its last state, its integrals, and the path constraints sample by sample.
  size_t outputs(size_t samples) const { return rhs.outputs() + (samples + 1) * path.outputs(); }
};

// Made when first needed. Null if it would be too large.
const ImplicitModel* implicit_model_of(const ShootingModel& model);

// Where the derivatives of one interval go.
struct DerivativeTarget {
  std::vector<double*> rows;  // Of the Jacobian, for each output; null if it is not wanted.
  Indices columns;            // For each variable; kNone if it is not wanted.
  double* hessian = nullptr;  // Square, with the same columns.
  size_t stride = 0;
};

// Each matrix has a row for each interval. The inputs' column for tau is not read.
class ShootingIntegrator {
 public:
  virtual ~ShootingIntegrator() = default;
  // An implicit stage is solved to a small fraction of the `state_scales`, or else gives NaN.
  // Without `keeps_stages`, this does not count as the last evaluation.
  virtual void evaluate(const Stepping& stepping, MatrixView inputs, const double* state_scales,
                        bool keeps_stages, Matrix& outputs) = 0;
  // At the last evaluation: the Jacobian, and the Hessian of weights . outputs.
  virtual void differentiate(MatrixView weights, const std::vector<DerivativeTarget>& targets) = 0;
};

}  // namespace frontwise
