// Constants without a source are heuristic. Lengths are multiples of a variable's scale, and
// reductions are in scaled objectives.
#include "nlp/sqp_solver.hpp"

#include <array>
#include <utility>

#include "common/vector_math.hpp"

namespace frontwise {
namespace {

// A variable that rests on a bound mostly stays there, so it is differenced only this often.
constexpr size_t kFullJacobianPeriod = 4;

constexpr double kBoundSnap = 1e-12;      // Rounding must not keep a variable off its bound.
constexpr double kArmijoFraction = 0.05;  // Of the predicted reduction.
// A weight above the multiplier makes the l1 penalty exact (Han 1977).
constexpr double kPenaltyFactor = 1.5;
constexpr size_t kMaxLineSearchFailures = 2;

// As multiples of the tolerance: a step that is not worth trying, and one not worth trying again.
constexpr double kNegligibleReduction = 1e-3;
constexpr double kMinReductionToRetry = 10.0;
constexpr double kMaxRelativeDeviation = 0.05;  // Caps the relative tolerance at a distant start.
constexpr size_t kBaseIterations = 100;
constexpr size_t kIterationsPerVariable = 5;  // BFGS learns one direction in each.

constexpr double kMaxExactDerivative = 1e100;  // Its square must not overflow.

// After a solve that took no more, the variables on their bounds are likely to stay for the next.
constexpr size_t kIterationsOfEasySolve = 2;

}  // namespace

// Those of one stage are evaluated together. Backtracking retries the full step, now corrected.
const std::vector<double>& SqpSolver::step_lengths(size_t stage) {
  static const std::array<std::vector<double>, 4> kLengths = {
      {{1.0}, {1.0, 0.5, 0.2, 0.06}, {2e-2, 4e-3, 6e-4, 1e-4, 1e-5}, {1.0}}};
  return kLengths.at(stage - full_step);
}

SqpSolver::SqpSolver(NlpProblem problem)
    : problem_(std::move(problem)),
      given_objective_{std::vector<double>(problem_.objectives),
                       std::vector<double>(problem_.objectives, 1.0)},
      objective_(given_objective_),
      tolerance_{0.0, 0.0, std::vector<double>(problem_.objectives)},
      asked_(0, problem_.bounds.size()),
      iterate_(problem_),
      functions_(problem_.function_count()),
      best_(problem_),
      model_(problem_),
      step_{std::vector<double>(problem_.bounds.size()), functions_, 0.0, 0.0, {}},
      second_order_correction_(problem_.bounds.size()),
      penalty_weights_(problem_.value_count()),
      displacement_(problem_.bounds.size()) {}

void SqpSolver::begin(MinimaxObjective objective, Matrix starts, SqpTolerance tolerance,
                      bool warm_starts) {
  const bool has_fitting_scales = zoom_ == 1.0 && (rough_solves_ == 0 || !has_own_scales());
  const bool is_warm = warm_starts && has_hessian_ && has_settled() && has_fitting_scales;
  if (!is_warm) model_.reset_scales(problem_.bounds);
  has_hessian_ = !std::exchange(has_altered_hessian_, false) && is_warm;
  defers_resting_ = has_hessian_ && has_converged() && iterations_ <= kIterationsOfEasySolve &&
                    tolerance.relative == 0.0;
  objective_ = given_objective_ = std::move(objective);
  asked_ = std::move(starts);
  tolerance_ = std::move(tolerance);
  zoom_ = tightening_ = 1.0;
  ending_ = static_cast<size_t>(NlpStatus::not_finite);
  last_test_ = {};
  tests_left_ = kMaxTests;
  ++solves_;
  stage_ = starting;
  best_.clear();
  if (!has_hessian_) std::fill(penalty_weights_.begin(), penalty_weights_.end(), 0.0);
  std::fill(displacement_.begin(), displacement_.end(), 0.0);
  predicted_reduction_ = 1.0;
  iterations_ = small_steps_ = line_search_failures_ = restorations_ = 0;
}

std::vector<double> SqpSolver::objective_multipliers() const {
  return {step_.multipliers.data(), step_.multipliers.data() + problem_.objectives};
}

void SqpSolver::tell(const BatchSlice& batch) {
  asked_.resize(0, asked_.cols());
  switch (stage_) {
    case starting:
      return choose_start(batch);
    case finite_difference:
      return take_differences(batch);
    case exact_jacobian:
      return take_exact_jacobian();
    case restoration:
      return take_restoration(batch);
    case test_of_small_step:
    case test_after_failure:
      return conclude_test(batch);
    default:
      return line_search(batch);
  }
}

void SqpSolver::choose_start(const BatchSlice& batch) {
  const auto merit_of = [&](size_t i) {
    return batch.has_failed(i) ? kInfinity : merit(batch.values[i]);
  };
  size_t chosen = 0;
  for (size_t i = 1; i < batch.size(); ++i) chosen = merit_of(i) < merit_of(chosen) ? i : chosen;
  if (batch.has_failed(chosen)) return;
  accept(batch, chosen);
  ask_jacobian();
}

bool SqpSolver::is_differenced(size_t variable) const {
  const double value = iterate_.x()[variable];
  const bool is_on_bound =
      value == problem_.bounds.lower[variable] || value == problem_.bounds.upper[variable];
  const bool rests = is_on_bound && displacement_[variable] == 0.0;
  return !problem_.is_frozen[variable] && (!rests || is_full_jacobian_due());
}

bool SqpSolver::is_full_jacobian_due() const {
  if (!has_hessian_) return true;
  if (defers_resting_ && iterations_ == 0) return false;  // The test will look at them.
  return iterations_ % kFullJacobianPeriod == 0 ||
         (small_steps_ > 0 && iterations_ > kFullJacobianPeriod);
}

void SqpSolver::force_full_jacobian() {
  defers_resting_ = false;
  while (iterations_ % kFullJacobianPeriod != 0) ++iterations_;
}

void SqpSolver::ask_jacobian() {
  if (!problem_.exact_jacobian) return ask_finite_differences();
  asked_.append(iterate_.x());
  stage_ = exact_jacobian;
}

void SqpSolver::ask_jacobian_in_place() {
  std::fill(displacement_.begin(), displacement_.end(), 0.0);
  ask_jacobian();
}

// Differences stand in where a derivative is infinite, as that of a square root is at 0.
void SqpSolver::take_exact_jacobian() {
  Matrix& jacobian = model_.jacobian();
  if (!problem_.exact_jacobian || !problem_.exact_jacobian(iterate_.x(), jacobian)) {
    return ask_finite_differences();
  }
  for (size_t k = 0; k < jacobian.rows(); ++k) {
    for (size_t j = 0; j < jacobian.cols(); ++j) {
      jacobian[k][j] *= problem_.is_frozen[j] ? kNaN : model_.scales()[j];
      if (!problem_.is_frozen[j] && !(std::abs(jacobian[k][j]) < kMaxExactDerivative))
        return ask_finite_differences();
    }
  }
  std::fill(model_.differences().begin(), model_.differences().end(), 0.0);
  update_model();
}

void SqpSolver::ask_finite_differences() {
  const Bounds& bounds = problem_.bounds;
  const double* x = iterate_.x();
  // Backward after a failed line search, in case a kink or a jump has spoilt the forward ones.
  const double sign = line_search_failures_ % 2 == 0 ? 1.0 : -1.0;
  for (size_t j = 0; j < bounds.size(); ++j) {
    if (!is_differenced(j)) continue;
    const double shift = sign * model_.difference_step(j, x[j]);
    asked_.append(x);
    asked_[asked_.rows() - 1][j] =
        bounds.clip(j, x[j] + (bounds.contains(j, x[j] + shift) ? shift : -shift));
  }
  stage_ = finite_difference;
  if (!is_idle() || is_full_jacobian_due()) return;
  force_full_jacobian();  // All variables rest.
  ask_finite_differences();
}

void SqpSolver::take_differences(const BatchSlice& batch) {
  const Bounds& bounds = problem_.bounds;
  Matrix& jacobian = model_.jacobian();
  jacobian.fill(kNaN);
  for (size_t j = 0, i = 0; j < bounds.size() && i < batch.size(); ++j) {
    if (!is_differenced(j)) continue;
    model_.differences()[j] = batch.x[i][j] - iterate_.x()[j];
    const double per_shift = model_.scales()[j] / model_.differences()[j];
    for (size_t k = 0; k < functions_.size(); ++k) {
      jacobian[k][j] = (batch.function(i, k) - functions_[k]) * per_shift;
    }
    ++i;
  }
  update_model();
}

void SqpSolver::update_model() {
  if (has_hessian_) {
    model_.update_bfgs(step_, displacement_);
  } else if (!model_.reset_hessian(objective_, functions_, problem_)) {
    return end_on_plateau();
  }
  has_hessian_ = true;
  compute_step();
}

void SqpSolver::compute_step() {
  std::optional<SqpStep> step =
      model_.solve_subproblem(&objective_, iterate_.x(), functions_, margin(), problem_);
  if (!step) return reset_after_failure(/*has_step=*/false);
  step_ = std::move(*step);
  std::fill(second_order_correction_.begin(), second_order_correction_.end(), 0.0);
  update_penalty_weights();
  constexpr double kHuge = 1e300;  // A checkpoint holds finite numbers only.
  const double penalty_reduction = (1.0 - step_.elastic) * penalty(functions_.data());
  predicted_reduction_ = std::clamp(penalty_reduction - step_.objective_change, 0.0, kHuge);
  if (std::isnan(predicted_reduction_)) predicted_reduction_ = 0.0;

  const bool had_full_jacobian = has_full_jacobian();
  const double deviation =
      std::min(objective_.max_deviation(functions_.data()), kMaxRelativeDeviation);
  const double tolerance = std::max(small_reduction(), tolerance_.relative * deviation);
  small_steps_ = predicted_reduction_ < tolerance ? small_steps_ + 1 : 0;
  if (predicted_reduction_ < small_reduction() && is_worth_testing()) {
    return ask_test(test_of_small_step);
  }
  // Untested, one small step proves little: the Hessian may be too large.
  if ((is_negligible() || small_steps_ >= 2) && (had_full_jacobian || iterations_ <= 2)) {
    return give_up(NlpStatus::small_step);
  }
  ++iterations_;
  if (has_run_out_of_iterations()) return give_up(NlpStatus::iteration_limit);
  if (!is_negligible()) return ask_trial_points(full_step);

  // Only a variable that rests on its bound can help now.
  force_full_jacobian();
  ask_jacobian_in_place();
}

bool SqpSolver::is_negligible() const {
  return predicted_reduction_ < kNegligibleReduction * small_reduction();
}

bool SqpSolver::has_run_out_of_iterations() const {
  return iterations_ > kBaseIterations + kIterationsPerVariable * problem_.bounds.size();
}

// A weight rises at once, and falls by halves (Powell 1978).
void SqpSolver::update_penalty_weights() {
  std::vector<double> needed(penalty_weights_.size());
  for (size_t k = problem_.objectives; k < functions_.size(); ++k) {
    needed[problem_.value_index(k)] += kPenaltyFactor * std::abs(step_.multipliers[k]);
  }
  for (const auto& [first, second, ratio] : step_.pairs) {  // A step may end on either side.
    needed[first] += needed[second] * ratio;
    needed[second] = needed[first] / ratio;
  }
  for (size_t k = 0; k < needed.size(); ++k) {
    penalty_weights_[k] = std::max(needed[k], (penalty_weights_[k] + needed[k]) / 2);
  }
}

void SqpSolver::ask_trial_points(Stage stage) {
  const Bounds& bounds = problem_.bounds;
  for (const double length : step_lengths(stage)) {
    double* x = asked_.add_row();
    for (size_t j = 0; j < bounds.size(); ++j) {
      const double step = length * (step_.direction[j] + length * second_order_correction_[j]);
      const double value = iterate_.x()[j] + step * model_.scales()[j];
      const double snap = kBoundSnap * model_.scales()[j];
      x[j] = value < bounds.lower[j] + snap   ? bounds.lower[j]
             : value > bounds.upper[j] - snap ? bounds.upper[j]
                                              : bounds.clip(j, value);
    }
  }
  stage_ = stage;
}

// Takes the best trial point that meets the Armijo condition.
void SqpSolver::line_search(const BatchSlice& batch) {
  const std::vector<double>& lengths = step_lengths(stage_);
  const double before = merit(functions_.data());
  size_t chosen = kNone;
  double best_reduction = 0.0;
  for (size_t i = 0; i < std::min(batch.size(), lengths.size()); ++i) {
    const double reduction = batch.has_failed(i) ? 0.0 : before - merit(batch.values[i]);
    if (reduction > best_reduction &&
        reduction > kArmijoFraction * lengths[i] * predicted_reduction_) {
      chosen = i;
      best_reduction = reduction;
    }
  }
  if (chosen == kNone) {
    if (stage_ == short_steps || predicted_reduction_ < small_reduction()) {
      return reset_after_failure(/*has_step=*/true);
    }
    if (stage_ == full_step && !batch.has_failed(0)) correct_to_second_order(batch);
    return ask_trial_points(stage_ == full_step ? backtracking : short_steps);
  }
  for (size_t j = 0; j < displacement_.size(); ++j) {
    displacement_[j] = (batch.x[chosen][j] - iterate_.x()[j]) / model_.scales()[j];
  }
  // Short steps that gain next to nothing may go on for ever along a kink, so they count as
  // failures.
  if (best_reduction > small_reduction()) line_search_failures_ = 0;
  if (best_reduction < small_reduction() && stage_ == short_steps &&
      ++line_search_failures_ > kMaxLineSearchFailures) {
    return give_up(NlpStatus::line_search_failed);
  }
  model_.prepare_bfgs(step_);
  accept(batch, chosen);
  ask_jacobian();
}

// A good step can raise the merit function where it leaves a curved constraint (the Maratos
// effect). So the QP is solved again with c(x + d) - J d in place of c(x).
void SqpSolver::correct_to_second_order(const BatchSlice& batch) {
  const std::vector<double>& d = step_.direction;
  std::vector<double> shifted = batch.functions(0);
  for (size_t k = 0; k < shifted.size(); ++k) {
    for (size_t j = 0; j < d.size(); ++j) {
      if (d[j] != 0.0) shifted[k] -= model_.jacobian()[k][j] * d[j];
    }
  }
  const auto corrected =
      model_.solve_subproblem(&objective_, iterate_.x(), shifted, margin(), problem_);
  // A correction that is longer than the step is not of second order.
  if (!corrected || squared_distance(corrected->direction.data(), d.data(), d.size()) >
                        dot(d.data(), d.data(), d.size())) {
    return;
  }
  for (size_t j = 0; j < d.size(); ++j)
    second_order_correction_[j] = corrected->direction[j] - d[j];
}

// The QP or the line search has failed: take a new Jacobian and reset the BFGS matrix, or give up.
void SqpSolver::reset_after_failure(bool has_step) {
  if (predicted_reduction_ < kMinReductionToRetry * small_reduction() ||
      ++line_search_failures_ >= kMaxLineSearchFailures) {
    if (!has_step) tests_left_ = 0;  // There are no multipliers.
    return give_up(NlpStatus::line_search_failed);
  }
  has_hessian_ = false;
  ask_jacobian();
}

void SqpSolver::accept(const BatchSlice& batch, size_t i) {
  iterate_.assign(batch, i);
  functions_ = batch.functions(i);
  if (!iterate_.is_feasible()) return;
  const auto cost = [&](const NlpPoint& point) {
    return objective_.value(point.values()) + (is_tight(point) ? 0.0 : kLooseEqualityHandicap);
  };
  if (!best_.exists() || cost(iterate_) <= cost(best_)) best_ = iterate_;
}

bool SqpSolver::is_tight(const NlpPoint& point) const {
  return point.is_feasible() && are_tight(point.values() + problem_.first_equality(),
                                          problem_.equalities, problem_.equality_tolerance);
}

double SqpSolver::penalty(const double* values) const {
  double sum = 0.0;
  for (size_t k = problem_.objectives; k < problem_.value_count(); ++k) {
    const bool is_equality = k >= problem_.first_equality();
    sum += penalty_weights_[k] * (is_equality ? std::abs(values[k]) : std::max(values[k], 0.0));
  }
  return sum;
}

void SqpSolver::serialise(StateArchive state) {
  state.serialise("target", given_objective_.reference_point);
  objective_.reference_point = given_objective_.reference_point;
  state.serialise("given_scales", given_objective_.scales);
  state.serialise("zoom", zoom_);
  state.require(zoom_ > 0.0, "zoom");
  state.serialise("tightening", tightening_);
  state.serialise("ending", ending_, static_cast<size_t>(NlpStatus::not_finite));
  std::vector<double> test{last_test_.residual, last_test_.scale, last_test_.objective};
  state.serialise("last_test", test);
  last_test_ = {test[0], test[1], test[2]};
  state.serialise("elastic", step_.elastic);
  state.serialise("defers_resting", defers_resting_);
  state.serialise("has_altered_hessian", has_altered_hessian_);
  state.serialise("tests_left", tests_left_, kMaxTests);
  state.serialise("has_needed_scales", has_needed_scales_);
  state.serialise("solves", solves_);
  state.serialise("rough_solves", rough_solves_);
  state.serialise("units", objective_.scales);
  state.serialise("tolerance", tolerance_.absolute);
  state.serialise("share_of_lag", tolerance_.relative);
  state.serialise("ranges", tolerance_.ranges);
  state.serialise("phase", stage_, test_after_failure);
  state.serialise_within_bounds("asked", asked_, RowRange{0, kNone});
  iterate_.serialise(state, "here", /*must_exist=*/!is_idle() && stage_ != starting);
  state.serialise("terms", functions_);
  best_.serialise(state, "best", /*must_exist=*/false);
  state.require(!best_.exists() || best_.is_feasible(), "best");
  model_.serialise(state.part("model"));
  state.serialise("knows_curvature", has_hessian_);
  state.serialise("step", step_.direction);
  state.serialise("multipliers", step_.multipliers);
  state.serialise("bend", second_order_correction_);
  state.serialise("weights", penalty_weights_);
  state.serialise("moved", displacement_);
  state.serialise("promise", predicted_reduction_);
  state.serialise("iterations", iterations_);
  state.serialise("small_steps", small_steps_);
  state.serialise("setbacks", line_search_failures_);
  state.serialise("restorations", restorations_);
}

}  // namespace frontwise
