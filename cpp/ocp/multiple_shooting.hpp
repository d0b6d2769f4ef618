// Direct multiple shooting (Bock and Plitt 1984): the states at the mesh's nodes are variables, and
// each interval has to end where the next begins. With the objectives f_m, the programme minimises
//   sum_m weight_m f_m + t   subject to   (f_m - z_m) / s_m <= t,
// or without t if there is no reference point z. Path constraints are taken at even samples.
#pragma once

#include "kernels/kernels.hpp"
#include "ocp/shooting_layout.hpp"

namespace frontwise {

// A traced control problem, as the structured solver takes it. Each objective times its sign is to
// be minimised.
struct ShootingProblem {
  const Ocp& ocp;
  const StageModel& model;
  DecisionBounds bounds;
  std::vector<double> signs;
  double equality_tolerance;
  const Kernels* kernels;
  size_t sample_factor;
  std::shared_ptr<const ShootingLayout> layout;  // Null if it depends on the decision vector.

  std::shared_ptr<const ShootingLayout> layout_for(const double* x) const {
    return layout ? layout : std::make_shared<ShootingLayout>(ocp, model, bounds, x, sample_factor);
  }
  bool allows(const Stepping& stepping) const {
    return !stepping.is_implicit() || implicit_model_of(model.shooting) != nullptr;
  }
};

// Of errors in the states, by the open-loop dynamics. Beyond the first, a schedule has to be
// computed and simulated more precisely. Beyond the second, no simulation in double precision can
// follow it.
inline constexpr double kUnstableAmplification = 100.0;
inline constexpr double kMaxAmplification = 1e6;

// A reference value this many scales behind leaves its objective free.
inline constexpr double kFreeDeviation = 10.0;

struct ShootingObjective {
  std::vector<double> weights;
  std::vector<double> reference_point;
  std::vector<double> scales;
  size_t alone;  // The objective with the main weight, if there is no reference point; else kNone.
};

// How the programme approximates the problem. It is adapted to the iterates, and passed on along
// the front.
struct Discretisation {
  Stepping stepping{};
  double accuracy = 1.0;  // A factor for the tolerated errors.
  std::vector<double> decision_scales;
  std::vector<double> state_scales;
  std::vector<double> value_scales;  // Counted as in `Dimensions`, like the next two.
  std::vector<double> offsets;       // Added to each constraint, so that simulations meet it.
  std::vector<double> targets;       // What a simulation is to give for each equality.
  std::vector<double> back_offs;     // Added to each row, for what lies between samples.
  std::vector<double> widths;        // Of the running switches, and then of the terminal ones.
};

class MultipleShooting {
 public:
  explicit MultipleShooting(const ShootingProblem& problem);

  const ShootingProblem& problem() const { return problem_; }
  const ShootingLayout& layout() const { return *layout_; }
  // False if it has that one already.
  bool set_layout(std::shared_ptr<const ShootingLayout> layout);

  // How far inside an inequality the programme stays, for the errors of a simulation.
  double margin(size_t value) const {
    constexpr double kMargin = 2e-7;
    const bool is_inequality = value < values_.size() - layout_->dimensions.equalities;
    return is_inequality ? kMargin * discretisation.value_scales[value] : 0.0;
  }

  // As in StagedNlp. The integrals are made to fit, and so is a level that is NaN.
  bool evaluate(AlignedVector& variables, NlpValues& values);
  StagedDerivatives& differentiate(const AlignedVector& costates, const AlignedVector& multipliers);

  // All of these are for the last evaluation. The intervals' inputs and outputs:
  const Matrix& inputs() const { return inputs_; }
  const Matrix& outputs() const { return outputs_; }
  const std::vector<double>& terminal_inputs() const { return terminal_inputs_; }
  // The objectives to be minimised, and the constraints without offsets; NaN for the path's.
  const std::vector<double>& values() const { return values_; }
  // The gradient of one of those by the last stage's variables.
  const double* terminal_gradient(size_t value) const { return terminal_gradients_[value]; }
  const StagedDerivatives& derivatives() const { return derivatives_; }
  // The outputs with other steps.
  const Matrix& outputs_with(const Stepping& stepping);
  // And for other inputs.
  const Matrix& outputs_for(MatrixView inputs);

  ShootingObjective objective;
  Discretisation discretisation;

 private:
  void load_inputs(AlignedVector& variables);
  void evaluate_stage(size_t k, AlignedVector& variables, NlpValues& values) const;
  void evaluate_terminal(AlignedVector& variables, NlpValues& values);
  void differentiate_terminal(const AlignedVector& multipliers);
  double first_level() const;
  size_t value_of_output(size_t output) const;

  const ShootingProblem& problem_;
  size_t states_ = problem_.ocp.system.states;
  std::unique_ptr<ShootingIntegrator> integrator_;
  std::unique_ptr<TapeRunner> terminal_;
  std::unique_ptr<TapeRunner> terminal_derivatives_;

  std::shared_ptr<const ShootingLayout> layout_;
  Matrix inputs_;
  Matrix outputs_;
  Matrix other_outputs_;
  Matrix weights_;
  std::vector<double> terminal_inputs_;  // Followed by the weights of the outputs.
  std::vector<double> terminal_outputs_;
  std::vector<double> values_;
  Matrix terminal_gradients_;
  StagedDerivatives derivatives_;
  std::vector<DerivativeTarget> targets_;
};

}  // namespace frontwise
