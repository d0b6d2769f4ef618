// Line-search SQP with damped BFGS and the l1 merit function (Han 1977, Powell 1978),
//   objective(x) + sum_k w_k |h_k(x)| + sum_k w_k max(g_k(x), 0),
// for the problem in nlp_problem.hpp. A rejected full step gets a second-order correction.
//
// It works by reverse communication: it asks for points and is told their values. So several
// solvers can share a batch, and any can be stored midway.
//
// The Jacobian is exact if the problem offers that, and else by one-sided finite differences. An
// integrator that splits each segment into a whole number of steps nearly always takes the same
// ones for such close points, so its error cancels.
//
// When the steps become small or fail, the iterate gets the test of optimality_test.hpp. That also
// tells the scales which suit the iterate, and the solve goes on with those if they are far off.
#pragma once

#include <cstdint>

#include "nlp/nlp_status.hpp"
#include "nlp/optimality_test.hpp"

namespace frontwise {

// A step is small if the merit function's predicted reduction is below the larger of the first two.
struct SqpTolerance {
  double absolute;
  // Times the maximum deviation, for a solve that is of no use unless it makes that negative.
  double relative;
  // What the optimality test measures each objective by; 0 where nothing is known.
  std::vector<double> ranges;
};

class SqpSolver {
 public:
  explicit SqpSolver(NlpProblem problem);

  // From the best of the `starts`. The last solve's Hessian is a good warm start if it ended
  // nearby.
  void begin(MinimaxObjective objective, Matrix starts, SqpTolerance tolerance, bool warm_starts);

  void cancel() { asked_.resize(0, asked_.cols()); }
  bool is_idle() const { return asked_.rows() == 0; }
  const Matrix& asked() const { return asked_; }
  void tell(const BatchSlice& batch);

  const MinimaxObjective& objective() const { return given_objective_; }
  const SqpTolerance& tolerance() const { return tolerance_; }
  // The best feasible point so far, if there is one.
  const NlpPoint& best() const { return best_; }
  // These four are for when it is idle.
  NlpStatus status() const;
  bool has_converged() const { return status() == NlpStatus::converged; }
  bool has_settled() const { return has_converged() || status() == NlpStatus::small_step; }
  // The scaled KKT residual, or NaN if none was measured. `best` is at least as good as its point.
  double optimality() const;
  // The weights for which the solution is a stationary point of a weighted sum of the objectives.
  std::vector<double> objective_multipliers() const;

  void serialise(StateArchive state);

 private:
  // What the points asked for are. Checkpoints hold the numbers.
  enum Stage : std::uint8_t {
    starting,
    finite_difference,
    full_step,
    backtracking,
    short_steps,
    restoration,
    exact_jacobian,      // The iterate once more, so that a Jacobian counts as an evaluation.
    test_of_small_step,  // The test's probes, and then the full step.
    test_after_failure,
  };

  // All NaN before a solve's first.
  struct PastTest {
    double residual = kNaN;
    double scale = kNaN;  // The residual's, in terms of the given objective, like the next.
    double objective = kNaN;
  };

  static constexpr double kMaxElastic = 0.5;  // Beyond it, feasibility is out of reach.
  static constexpr size_t kMaxTests = 16;     // In one solve.

  static const std::vector<double>& step_lengths(size_t stage);

  void choose_start(const BatchSlice& batch);
  bool is_differenced(size_t variable) const;
  bool is_full_jacobian_due() const;
  bool has_full_jacobian() const { return model_.is_exact() || is_full_jacobian_due(); }
  void force_full_jacobian();
  void ask_jacobian();
  void ask_jacobian_in_place();
  void ask_finite_differences();
  void take_exact_jacobian();
  void take_differences(const BatchSlice& batch);
  void update_model();
  void compute_step();
  void update_penalty_weights();
  void ask_trial_points(Stage stage);
  void line_search(const BatchSlice& batch);
  void correct_to_second_order(const BatchSlice& batch);
  void reset_after_failure(bool has_step);
  void accept(const BatchSlice& batch, size_t i);
  bool is_tight(const NlpPoint& point) const;
  double penalty(const double* values) const;
  double merit(const double* values) const { return objective_.value(values) + penalty(values); }
  bool is_negligible() const;
  bool has_run_out_of_iterations() const;
  double small_reduction() const { return tightening_ * tolerance_.absolute; }

  // In sqp_termination.cpp.
  void end_on_plateau();
  void give_up(NlpStatus reason);
  bool is_worth_testing() const;
  OptimalityTest optimality_test() const;
  void ask_test(Stage stage);
  void conclude_test(const BatchSlice& batch);
  void end_with_trial(const BatchSlice& trial);
  void go_on_untested(const BatchSlice& trial);
  void go_on_more_precisely(const OptimalityVerdict& verdict, const BatchSlice& trial);
  bool are_scales_off(const OptimalityVerdict& verdict) const;
  void rescale(const OptimalityVerdict& verdict);
  bool has_own_scales() const;

  // In sqp_restoration.cpp.
  double margin() const;
  void restore_feasibility();
  void ask_roundings(double margin);
  void take_restoration(const BatchSlice& batch);

  NlpProblem problem_;
  MinimaxObjective given_objective_;
  MinimaxObjective objective_;  // With its scales times `zoom_`.
  double zoom_ = 1.0;
  double tightening_ = 1.0;  // Of the tolerance, after tests that have failed.
  SqpTolerance tolerance_;
  size_t stage_ = starting;
  Matrix asked_;
  NlpPoint iterate_;
  std::vector<double> functions_;  // At the iterate.
  NlpPoint best_;

  SqpModel model_;
  bool has_hessian_ = false;
  bool has_altered_hessian_ = false;  // To suit one point, so that it is no good warm start.
  bool defers_resting_ = false;  // The first Jacobian leaves out the variables on their bounds.
  SqpStep step_;
  // The line search follows the arc  length * direction + length^2 * correction.
  std::vector<double> second_order_correction_;
  std::vector<double> penalty_weights_;  // By value.
  std::vector<double> displacement_;     // The last step taken, or zeros.
  double predicted_reduction_ = 0.0;
  size_t ending_ = 0;  // The NlpStatus, unless the test has been passed.
  PastTest last_test_;
  size_t tests_left_ = 0;
  bool has_needed_scales_ = false;  // Other than the ranges, at the last optimum.
  size_t solves_ = 0;
  size_t rough_solves_ = 0;  // In a row, whose derivatives have proved meaningless.
  size_t iterations_ = 0;    // Also the clock of the full Jacobian, and advanced to force one.
  size_t small_steps_ = 0;   // In a row, like the next.
  size_t line_search_failures_ = 0;
  size_t restorations_ = 0;
};

}  // namespace frontwise
