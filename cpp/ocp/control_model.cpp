#include "ocp/control_model.hpp"

namespace frontwise {

ControlModel::ControlModel(std::shared_ptr<const Ocp> ocp, std::vector<double> lower,
                           std::vector<double> upper, double tolerance_factor)
    : ocp_(std::move(ocp)),
      bounds_{std::move(lower), std::move(upper), {}},
      tolerance_factor_(tolerance_factor) {
  const Layout& layout = ocp_->layout;
  if (bounds_.lower.size() != layout.variables || bounds_.upper.size() != layout.variables ||
      !ocp_->system.is_native() || !ocp_->terminal.tape) {
    throw std::invalid_argument("expected a traced problem, and bounds for each variable");
  }
  for (size_t j = 0; j < layout.variables; ++j)
    bounds_.is_free.push_back(bounds_.lower[j] < bounds_.upper[j]);
  for (const Control& control : layout.controls) {
    if (control.shape() != Shape::bang_bang) continue;
    for (size_t k = 0; k < control.values().size; ++k)
      bounds_.is_free[control.values().first + k] = false;
  }
}

const StageModel* ControlModel::stage_model() const {
  return ocp_->stage_model.get([&]() -> std::shared_ptr<const StageModel> {
    try {
      return std::make_shared<StageModel>(*ocp_);
    } catch (const GraphTooLarge&) {
      return nullptr;
    }
  });
}

bool ControlModel::prefers_dense_solver() const {
  constexpr size_t kFewVariables = 100;
  const std::vector<Control>& controls = ocp_->layout.controls;
  const auto is_bang_bang = [](const Control& control) {
    return control.shape() == Shape::bang_bang;
  };
  return !controls.empty() && std::all_of(controls.begin(), controls.end(), is_bang_bang) &&
         ocp_->layout.variables <= kFewVariables;
}

bool ControlModel::fits_structured_solver() const {
  if (prefers_dense_solver()) return false;
  // Of each of the three kinds of matrix, for each thread: 160 MB.
  constexpr double kMaxEntries = 2e7;
  const auto size = static_cast<double>(StageInputs(*ocp_).tau + ocp_->system.integrals);
  const auto rows = static_cast<double>(ocp_->system.path.outputs);
  auto intervals = static_cast<double>(ocp_->system.breakpoints.times.size());
  for (const Control& control : ocp_->layout.controls)
    intervals += static_cast<double>(control.intervals());
  return std::max(intervals, static_cast<double>(kMinIntervals)) * size * (size + 2 * rows) <=
             kMaxEntries &&
         stage_model() != nullptr;
}

ShootingProblem ControlModel::problem(std::vector<double> signs, double equality_tolerance,
                                      size_t sample_factor) const {
  ShootingProblem problem{*ocp_,     *stage_model(), bounds_, std::move(signs), equality_tolerance,
                          &kernels_, sample_factor,  nullptr};
  if (problem.model.inputs.ends == kNone) problem.layout = problem.layout_for(bounds_.lower.data());
  return problem;
}

}  // namespace frontwise
