// A traced control problem as the model that a local solver may see.
#pragma once

#include "ocp/multiple_shooting.hpp"
#include "problems/model.hpp"

namespace frontwise {

class ControlModel final : public Model {
 public:
  // The run's simulations have the problem's tolerances times the factor.
  ControlModel(std::shared_ptr<const Ocp> ocp, std::vector<double> lower, std::vector<double> upper,
               double tolerance_factor);

  const std::shared_ptr<const Ocp>& ocp() const { return ocp_; }
  double tolerance_factor() const { return tolerance_factor_; }
  // A few switching times make a small dense problem, whose long stretches suit adaptive steps.
  bool prefers_dense_solver() const;
  // False then, or if its derivatives or the matrices of its stages would be too large. It builds
  // them.
  bool fits_structured_solver() const override;
  // If it does. The result refers to this model.
  ShootingProblem problem(std::vector<double> signs, double equality_tolerance,
                          size_t sample_factor) const;

 private:
  const StageModel* stage_model() const;

  std::shared_ptr<const Ocp> ocp_;
  DecisionBounds bounds_;
  double tolerance_factor_;
  const Kernels& kernels_ = chosen_kernels();
};

}  // namespace frontwise
