// Optimal control by single shooting: simulate, then read off objectives and constraints.
#pragma once

#include <map>
#include <memory>

#include "kernels/kernels.hpp"
#include "problems/evaluator.hpp"

namespace frontwise {

struct Ocp {
  OdeModel ode;
  // From (t, x, p) at the end: each objective's final term, the inequalities, the equalities.
  Function final_values;
  Indices integral_objectives;  // The objective that each integral is added to.
  Dimensions dimensions;        // The inequalities are the path constraints, then the final ones.

  // Throws std::invalid_argument unless the parts fit together.
  void validate() const;
};

class SingleShooting final : public Evaluator {
 public:
  explicit SingleShooting(std::shared_ptr<const Ocp> model);

  Dimensions dimensions() const override { return model_->dimensions; }
  GridConstraintCounts grid_constraint_counts() const override;

  // Evaluates one candidate and records its trajectory.
  void record(MatrixView x, Recording& recording, Evaluations& out, EvaluationContext& context);

  // How all simulations so far have ended.
  const std::map<JobStatus, size_t>& outcomes() const { return outcomes_; }
  bool is_untroubled() const { return outcomes_.size() == outcomes_.count(JobStatus::finished); }

 private:
  void fill(MatrixView x, Evaluations& out, EvaluationContext& context) override;
  void simulate(MatrixView x, size_t first, size_t count, Evaluations& out,
                EvaluationContext& context);
  void integrate(const Linearisation* linear, EvaluationContext& context);
  void apply_final_tape();
  void write_values(size_t simulation, double* values);

  std::shared_ptr<const Ocp> model_;
  const Kernels& kernels_ = chosen_kernels();
  // One for each thread.
  std::vector<std::unique_ptr<Integrator>> explicit_integrators_, stiff_integrators_;
  Batch batch_;
  Matrix grid_constraints_;
  Matrix final_values_;
  double steps_per_candidate_;
  std::map<JobStatus, size_t> outcomes_;
};

}  // namespace frontwise
