// Optimal control by single shooting: simulate, then read off objectives and constraints.
#pragma once

#include <map>
#include <memory>

#include "problems/evaluator.hpp"
#include "simd/kernels.hpp"

namespace frontwise {

struct ControlModel {
  OdeModel ode;
  // From (t, x, p) at the end: each objective's final term, the inequalities, the equalities.
  Function final_values;
  Indices integral_objectives;  // The objective that each integral is added to.
  Sizes sizes;                  // The inequalities are the path constraints, then the final ones.

  // Throws std::invalid_argument unless the parts fit together.
  void validate() const;
};

class ControlEvaluator final : public Evaluator {
 public:
  explicit ControlEvaluator(std::shared_ptr<const ControlModel> model);

  Sizes sizes() const override { return model_->sizes; }
  PieceCounts piece_counts() const override;

  // Evaluates one candidate and records its trajectory.
  void record(MatrixView x, Recording& recording, Evaluations& out, Context& context);

  // How all simulations so far have ended.
  const std::map<Outcome, size_t>& outcomes() const { return outcomes_; }
  bool is_untroubled() const { return outcomes_.size() == outcomes_.count(Outcome::finished); }

 private:
  void fill(MatrixView x, Evaluations& out, Context& context) override;
  void simulate(MatrixView x, size_t first, size_t count, Evaluations& out, Context& context);
  void integrate(const Linearisation* linear, Context& context);
  void apply_final_tape();
  void write_values(size_t simulation, double* values);

  std::shared_ptr<const ControlModel> model_;
  const Kernels& kernels_ = chosen_kernels();
  // One for each thread.
  std::vector<std::unique_ptr<Integrator>> explicit_integrators_, stiff_integrators_;
  Batch batch_;
  Matrix pieces_;
  Matrix final_values_;
  double steps_per_candidate_;
  std::map<Outcome, size_t> outcomes_;
};

}  // namespace frontwise
