// How a solve ends. When its steps become small or fail, the iterate gets the optimality test, and
// the solve goes on with other scales or a finer tolerance if that may help. The constants are
// heuristic.
#include "nlp/sqp_solver.hpp"

namespace frontwise {
namespace {

// Noise in the values, such as an integrator's error, can keep a solve from its tolerance.
constexpr double kSettledReduction = 3e-4;
// After so many solves on a function that is not smooth, only anchor points and one in so
// many others are still tested.
constexpr size_t kMaxRoughSolves = 2;
constexpr size_t kRoughTestPeriod = 16;
constexpr double kTighteningStep = 0.1;
constexpr double kMinTightening = 1e-4;  // The QP can resolve no less.
// A test that finds so many times the predicted reduction shows that the BFGS matrix is too large.
constexpr double kMaxUnderestimate = 30.0;

}  // namespace

NlpStatus SqpSolver::status() const {
  if (!best_.exists()) return stage_ == starting ? NlpStatus::not_finite : NlpStatus::infeasible;
  if (optimality() <= kOptimalityTolerance) return NlpStatus::converged;
  return predicted_reduction_ * zoom_ < kSettledReduction ? NlpStatus::small_step
                                                          : static_cast<NlpStatus>(ending_);
}

double SqpSolver::optimality() const {
  if (!best_.exists()) return kNaN;
  // Becoming feasible may have cost something.
  const double loss = given_objective_.value(best_.values()) - last_test_.objective;
  return last_test_.residual + (loss > 0.0 ? loss / last_test_.scale : 0.0);
}

// No gradient shows a way on, which may also be so at an exact optimum.
void SqpSolver::end_on_plateau() {
  if (!iterate_.is_feasible()) return;
  std::optional<SqpStep> step =
      model_.solve_subproblem(&objective_, iterate_.x(), functions_, margin(), problem_);
  if (!step) return;
  step_ = std::move(*step);
  give_up(NlpStatus::line_search_failed);
}

// The iterate may be optimal all the same, or the scales may be to blame.
void SqpSolver::give_up(NlpStatus reason) {
  // A solve that has settled stays so, even if it fails to get more precise.
  if (ending_ != static_cast<size_t>(NlpStatus::small_step)) ending_ = static_cast<size_t>(reason);
  if (is_worth_testing()) return ask_test(test_after_failure);
  restore_feasibility();
}

bool SqpSolver::is_worth_testing() const {
  const std::vector<double>& reference = objective_.reference_point;
  const bool seeks_anchor =
      reference.size() == 1 || !all_finite(reference.data(), reference.size());
  // Such a point is of no use, unless it is only the scales that have stopped it.
  const bool is_behind = tolerance_.relative > 0.0 && !has_needed_scales_ &&
                         given_objective_.max_deviation(functions_.data()) > -tolerance_.absolute;
  return tests_left_ > 0 && !is_behind && step_.elastic <= kMaxElastic &&
         (seeks_anchor || rough_solves_ < kMaxRoughSolves || solves_ % kRoughTestPeriod == 0);
}

OptimalityTest SqpSolver::optimality_test() const {
  return {problem_, model_, iterate_.x(), functions_, step_, tolerance_.ranges};
}

void SqpSolver::ask_test(Stage stage) {
  --tests_left_;
  asked_ = optimality_test().probes();
  if (stage == test_of_small_step) ask_trial_points(full_step);
  stage_ = stage;
}

void SqpSolver::conclude_test(const BatchSlice& batch) {
  const OptimalityTest test = optimality_test();
  const bool has_trial = stage_ == test_of_small_step;
  if (batch.size() != test.probes().rows() + (has_trial ? 1 : 0)) return;  // An edited checkpoint.
  const BatchSlice trial = batch.from(test.probes().rows());
  const bool is_refuted = !has_trial && !has_run_out_of_iterations();
  const OptimalityVerdict verdict = test.verdict(batch, is_refuted ? 0.0 : predicted_reduction_);
  const bool has_improved = !(verdict.residual > last_test_.residual / 2);
  last_test_ = {verdict.residual, verdict.scale * zoom_, given_objective_.value(functions_.data())};
  if (has_trial) ending_ = static_cast<size_t>(NlpStatus::small_step);

  // Poor scales can spoil differences and make a line search fail, so they void such a test.
  if (are_scales_off(verdict)) return rescale(verdict);

  const bool is_rough = std::isnan(verdict.residual);
  rough_solves_ = is_rough ? rough_solves_ + 1 : 0;
  if (is_rough) return go_on_untested(trial);
  if (verdict.has_passed()) {
    has_needed_scales_ = zoom_ == 1.0 && has_own_scales();
    return end_with_trial(trial);
  }
  const bool may_gain = tightening_ > kMinTightening || (has_trial && has_improved);
  if (!may_gain || has_run_out_of_iterations()) return restore_feasibility();
  go_on_more_precisely(verdict, trial);
}

// The step has been evaluated with the probes, and mostly gains a few more digits.
void SqpSolver::end_with_trial(const BatchSlice& trial) {
  if (trial.size() > 0 && !trial.has_failed(0) &&
      merit(trial.values[0]) < merit(functions_.data()) &&
      (trial.violations[0][0] == 0.0 || !iterate_.is_feasible())) {
    accept(trial, 0);
  }
  restore_feasibility();
}

void SqpSolver::go_on_untested(const BatchSlice& trial) {
  tests_left_ = 0;
  if (trial.size() == 0 || small_steps_ >= 2 || is_negligible()) return restore_feasibility();
  ++iterations_;
  stage_ = full_step;
  line_search(trial);
}

void SqpSolver::go_on_more_precisely(const OptimalityVerdict& verdict, const BatchSlice& trial) {
  const double needed = kOptimalityTolerance * verdict.scale / tolerance_.absolute;
  tightening_ = std::max(kTighteningStep * std::min(tightening_, needed), kMinTightening);
  const bool had_full_jacobian = has_full_jacobian();
  small_steps_ = line_search_failures_ = 0;
  force_full_jacobian();
  const double gain = verdict.residual * verdict.scale;
  if (trial.size() > 0 && gain < kMaxUnderestimate * predicted_reduction_) {
    stage_ = full_step;
    return line_search(trial);
  }
  has_hessian_ = trial.size() > 0 && model_.limit_diagonal(verdict.curvatures);
  has_altered_hessian_ = true;
  if (has_hessian_ && had_full_jacobian) return compute_step();
  ask_jacobian_in_place();
}

bool SqpSolver::are_scales_off(const OptimalityVerdict& verdict) const {
  const bool has_failed = !verdict.has_passed();
  if (has_failed && verdict.objective_scale * kMaxScaleMismatch < 1.0) return true;
  for (size_t j = 0; j < problem_.bounds.size(); ++j) {
    const double ratio = verdict.variable_scales[j] / model_.scales()[j];
    if (ratio * kMaxScaleMismatch < 1.0 || (has_failed && ratio > kMaxScaleMismatch)) return true;
  }
  return false;
}

void SqpSolver::rescale(const OptimalityVerdict& verdict) {
  last_test_ = {};
  model_.set_scales(verdict.variable_scales);
  const bool fits = zoom_ == 1.0 && verdict.objective_scale * kMaxScaleMismatch >= 1.0;
  const double factor = fits ? 1.0 : std::min(verdict.objective_scale, 1.0 / zoom_);
  zoom_ *= factor;
  for (double& scale : objective_.scales) scale *= factor;
  for (double& weight : penalty_weights_) weight /= factor;
  const double needed = kOptimalityTolerance * verdict.scale / factor / tolerance_.absolute;
  tightening_ = std::clamp(kTighteningStep * needed, kMinTightening, 1.0);
  iterations_ = small_steps_ = line_search_failures_ = 0;
  has_hessian_ = false;
  ask_jacobian();
}

bool SqpSolver::has_own_scales() const {
  for (size_t j = 0; j < problem_.bounds.size(); ++j) {
    if (model_.scales()[j] != problem_.bounds.range(j)) return true;
  }
  return false;
}

}  // namespace frontwise
