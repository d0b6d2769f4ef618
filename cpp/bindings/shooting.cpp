// The intervals of multiple shooting and their derivatives, for tests.
#include "ode/shooting.hpp"

#include "bindings/bindings.hpp"
#include "kernels/kernels.hpp"
#include "ocp/stage_model.hpp"

namespace frontwise::bindings {
namespace {

// (outputs, Jacobians, Hessians), each with a row for each interval. All state scales are 1.
py::tuple shoot(const StageModel& stage_model, size_t scheme, size_t samples,
                size_t steps_per_sample, const Array& inputs, const Array& weights) {
  const ShootingModel& model = stage_model.shooting;
  const size_t variables = model.variables(), outputs = model.outputs(samples);
  const MatrixView points = view_of(inputs, model.inputs()), factors = view_of(weights, outputs);
  if (scheme > static_cast<size_t>(Scheme::esdirk) || samples * steps_per_sample == 0 ||
      points.rows != factors.rows) {
    throw std::invalid_argument("expected a scheme, a step, and weights for each interval");
  }
  Matrix values, jacobians(points.rows, outputs * variables),
      hessians(points.rows, variables * variables);
  std::vector<DerivativeTarget> targets;
  for (size_t i = 0; i < points.rows; ++i) {
    DerivativeTarget target{{}, {}, hessians[i], variables};
    for (size_t m = 0; m < outputs; ++m) target.rows.push_back(jacobians[i] + m * variables);
    for (size_t j = 0; j < variables; ++j) target.columns.push_back(j);
    targets.push_back(std::move(target));
  }
  const std::vector<double> scales(model.states, 1.0);
  const auto integrator = chosen_kernels().make_shooting_integrator(model);
  integrator->evaluate({static_cast<Scheme>(scheme), samples, steps_per_sample}, points,
                       scales.data(), true, values);
  integrator->differentiate(factors, targets);
  return py::make_tuple(to_array(values.view()), to_array(jacobians.view()),
                        to_array(hessians.view()));
}

}  // namespace

void register_shooting(py::module_& module) {
  py::class_<StageModel>(module, "StageModel").def(py::init<const Ocp&>()).def("shoot", shoot);
}

}  // namespace frontwise::bindings
