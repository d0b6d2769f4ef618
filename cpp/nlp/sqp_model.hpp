// The Jacobian and the BFGS Hessian B at an iterate, and the QP subproblem that they give:
//   min_{d,t,e}  t + rho * sum_m J_m d / s_m + d' B d / 2   (and small squares of t and e)
//   subject to   (f_m + J_m d - z_m) / s_m <= max_deviation + t,   the bounds,   e >= 0,
//                (1 - e) c + J d <= 0 for a violated inequality c, or = 0 for an equality,
//                c + J d <= 0 for any other inequality.
// The elastic variable e keeps it feasible (Powell 1978). Steps are in multiples of each
// variable's scale. Two inequalities that leave no room between them enter as one equality.
#pragma once

#include <optional>

#include "nlp/nlp_problem.hpp"

namespace frontwise {

// The second's gradient is the first's times -ratio.
struct OpposedPair {
  size_t first;
  size_t second;
  double ratio;
};

struct SqpStep {
  std::vector<double> direction;
  std::vector<double> multipliers;  // By function.
  double objective_change = 0.0;    // To first order.
  double elastic = 0.0;             // The fraction of the linearised violations that is left.
  std::vector<OpposedPair> pairs;
};

class SqpModel {
 public:
  explicit SqpModel(const NlpProblem& problem)
      : jacobian_(problem.function_count(), problem.bounds.size()),
        hessian_(problem.bounds.size(), problem.bounds.size()),
        old_lagrangian_gradient_(problem.bounds.size()),
        differences_(problem.bounds.size()) {
    reset_scales(problem.bounds);
  }

  // Each variable's unit of length: its range, unless the functions change over far less.
  const std::vector<double>& scales() const { return scales_; }
  // After either, the Jacobian and the Hessian have to be made anew.
  void set_scales(std::vector<double> scales) { scales_ = std::move(scales); }
  void reset_scales(const Bounds& bounds);

  bool is_exact() const {
    return std::all_of(differences_.begin(), differences_.end(), [](double d) { return d == 0.0; });
  }
  double difference_step(size_t variable, double value) const;
  // The shifts that have given the Jacobian's columns; 0 for an exact one.
  std::vector<double>& differences() { return differences_; }
  const std::vector<double>& differences() const { return differences_; }

  // A row for each function. A variable whose column is NaN does not move.
  Matrix& jacobian() { return jacobian_; }
  const Matrix& jacobian() const { return jacobian_; }

  // To a multiple of the identity. False on a plateau, where all gradients that matter are zero.
  bool reset_hessian(const MinimaxObjective& objective, const std::vector<double>& functions,
                     const NlpProblem& problem);
  // Shrinks rows and columns whose diagonal entry is well above its limit. False if there are none.
  bool limit_diagonal(const std::vector<double>& limits);
  // The first is called with the Jacobian before a step, and the second with the one after it.
  void prepare_bfgs(const SqpStep& step);
  void update_bfgs(const SqpStep& step, const std::vector<double>& displacement);

  // Without an objective, the shortest step that meets the linearised constraints. An inequality
  // that is violated is to end up `margin` inside.
  std::optional<SqpStep> solve_subproblem(const MinimaxObjective* objective, const double* x,
                                          const std::vector<double>& functions, double margin,
                                          const NlpProblem& problem) const;

  void serialise(StateArchive state);

 private:
  std::vector<double> lagrangian_gradient(const SqpStep& step) const;

  Matrix jacobian_;
  Matrix hessian_;  // Of the Lagrangian.
  std::vector<double> old_lagrangian_gradient_;
  std::vector<double> scales_;
  std::vector<double> differences_;
};

}  // namespace frontwise
