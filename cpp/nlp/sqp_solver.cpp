// Constants without a source are heuristic. Lengths are fractions of a variable's range, and
// reductions are in scaled objectives.
#include "nlp/sqp_solver.hpp"

#include <array>

#include "common/vector_math.hpp"

namespace frontwise {
namespace {

// Near the square root of the rounding error, which balances that against the truncation error.
constexpr double kDifferenceStep = 1e-7;
constexpr double kMinRelativeDifference = 1e-11;  // Of |x|, so that rounding cannot swallow it.
// A variable that rests on a bound mostly stays there, so it is differenced only this often.
constexpr size_t kFullJacobianPeriod = 4;

constexpr double kFeasibilityMargin = 1e-7;  // How far inside a violated inequality a step aims.
constexpr double kBoundSnap = 1e-12;         // Rounding must not keep a variable off its bound.
constexpr double kArmijoFraction = 0.05;     // Of the predicted reduction.
// A weight above the multiplier makes the l1 penalty exact (Han 1977).
constexpr double kPenaltyFactor = 1.5;
constexpr size_t kMaxLineSearchFailures = 2;

// Noise in the values, such as an integrator's error, can keep a solve from its tolerance.
constexpr double kConvergedReduction = 3e-4;
// As multiples of the tolerance: a step that is not worth trying, and one not worth trying again.
constexpr double kNegligibleReduction = 1e-3;
constexpr double kMinReductionToRetry = 10.0;
constexpr double kMaxRelativeDeviation = 0.05;  // Caps the relative tolerance at a distant start.
constexpr size_t kBaseIterations = 100;
constexpr size_t kIterationsPerVariable = 5;  // BFGS learns one direction in each.

constexpr size_t kMaxRestorations = 8;
constexpr double kMarginGrowth = 3.0;           // With each restoration that has fallen short.
constexpr double kMaxRestorationElastic = 0.5;  // Beyond it, feasibility is out of reach.

}  // namespace

// Those of one stage are evaluated together. Backtracking retries the full step, now corrected.
const std::vector<double>& SqpSolver::step_lengths(size_t stage) {
  static const std::array<std::vector<double>, 4> kLengths = {
      {{1.0}, {1.0, 0.5, 0.2, 0.06}, {2e-2, 4e-3, 6e-4, 1e-4, 1e-5}, {1.0}}};
  return kLengths.at(stage - full_step);
}

SqpSolver::SqpSolver(NlpProblem problem)
    : problem_(std::move(problem)),
      objective_{std::vector<double>(problem_.objectives),
                 std::vector<double>(problem_.objectives, 1.0)},
      tolerance_{0.0, 0.0, std::vector<double>(problem_.objectives)},
      asked_(0, problem_.bounds.size()),
      iterate_(problem_),
      functions_(problem_.function_count()),
      best_(problem_),
      model_(problem_),
      step_{std::vector<double>(problem_.bounds.size()), functions_},
      second_order_correction_(problem_.bounds.size()),
      penalty_weights_(problem_.value_count()),
      displacement_(problem_.bounds.size()) {}

void SqpSolver::begin(MinimaxObjective objective, Matrix starts, SqpTolerance tolerance,
                      bool warm_starts) {
  objective_ = std::move(objective);
  asked_ = std::move(starts);
  tolerance_ = std::move(tolerance);
  has_hessian_ = warm_starts && has_hessian_ && has_settled();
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

NlpStatus SqpSolver::status() const {
  if (!best_.exists()) return NlpStatus::infeasible;
  if (optimality_ <= kOptimalityTolerance) return NlpStatus::converged;
  return predicted_reduction_ < kConvergedReduction ? NlpStatus::small_step
                                                    : NlpStatus::line_search_failed;
}

void SqpSolver::tell(const BatchSlice& batch) {
  asked_.resize(0, asked_.cols());
  if (stage_ == starting) {
    choose_start(batch);
  } else if (stage_ == finite_difference) {
    update_model(batch);
  } else if (stage_ != restoration) {
    line_search(batch);
  } else if (!batch.has_failed(0)) {
    accept(batch, 0);
    restore_feasibility();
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
  ask_finite_differences();
}

bool SqpSolver::is_differenced(size_t variable) const {
  const double value = iterate_.x()[variable];
  const bool is_on_bound =
      value == problem_.bounds.lower[variable] || value == problem_.bounds.upper[variable];
  const bool rests = is_on_bound && displacement_[variable] == 0.0;
  return !problem_.is_frozen[variable] && (!rests || is_full_jacobian_due());
}

bool SqpSolver::is_full_jacobian_due() const {
  return iterations_ % kFullJacobianPeriod == 0 || !has_hessian_ ||
         (small_steps_ > 0 && iterations_ > kFullJacobianPeriod);
}

void SqpSolver::ask_finite_differences() {
  const Bounds& bounds = problem_.bounds;
  const double* x = iterate_.x();
  // Backward after a failed line search, in case a kink or a jump has spoilt the forward ones.
  const double sign = line_search_failures_ % 2 == 0 ? 1.0 : -1.0;
  for (size_t j = 0; j < bounds.size(); ++j) {
    if (!is_differenced(j)) continue;
    const double shift =
        sign * std::max(kDifferenceStep * bounds.range(j), kMinRelativeDifference * std::abs(x[j]));
    asked_.append(x);
    asked_[asked_.rows() - 1][j] =
        bounds.clip(j, x[j] + (bounds.contains(j, x[j] + shift) ? shift : -shift));
  }
  stage_ = finite_difference;
}

void SqpSolver::update_model(const BatchSlice& batch) {
  const Bounds& bounds = problem_.bounds;
  Matrix& jacobian = model_.jacobian();
  jacobian.fill(kNaN);
  for (size_t j = 0, i = 0; j < bounds.size() && i < batch.size(); ++j) {
    if (!is_differenced(j)) continue;
    const double per_shift = bounds.range(j) / (batch.x[i][j] - iterate_.x()[j]);
    const std::vector<double> shifted = batch.functions(i++);
    for (size_t k = 0; k < functions_.size(); ++k) {
      jacobian[k][j] = (shifted[k] - functions_[k]) * per_shift;
    }
  }
  if (has_hessian_) {
    model_.update_bfgs(step_, displacement_);
  } else if (!model_.reset_hessian(objective_, functions_, problem_)) {
    return;
  }
  has_hessian_ = true;
  compute_step();
}

void SqpSolver::compute_step() {
  std::optional<SqpStep> step =
      model_.solve_subproblem(&objective_, iterate_.x(), functions_, kFeasibilityMargin, problem_);
  if (!step) return reset_after_failure();
  step_ = std::move(*step);
  std::fill(second_order_correction_.begin(), second_order_correction_.end(), 0.0);
  update_penalty_weights();
  constexpr double kHuge = 1e300;  // A checkpoint holds finite numbers only.
  const double penalty_reduction = (1.0 - step_.elastic) * penalty(functions_.data());
  predicted_reduction_ = std::clamp(penalty_reduction - step_.objective_change, 0.0, kHuge);
  if (std::isnan(predicted_reduction_)) predicted_reduction_ = 0.0;

  // One small step proves little: the Hessian may be too large, and only a step can correct that.
  const bool had_full_jacobian = is_full_jacobian_due();
  const double deviation =
      std::min(objective_.max_deviation(functions_.data()), kMaxRelativeDeviation);
  const double tolerance = std::max(tolerance_.absolute, tolerance_.relative * deviation);
  small_steps_ = predicted_reduction_ < tolerance ? small_steps_ + 1 : 0;
  const bool is_negligible = predicted_reduction_ < kNegligibleReduction * tolerance_.absolute;
  const bool is_done =
      (is_negligible || small_steps_ >= 2) && (had_full_jacobian || iterations_ <= 2);
  const size_t max_iterations = kBaseIterations + kIterationsPerVariable * problem_.bounds.size();
  if (is_done || ++iterations_ > max_iterations) return restore_feasibility();
  if (!is_negligible) return ask_trial_points(full_step);

  // Only a variable that rests on its bound can help now.
  while (iterations_ % kFullJacobianPeriod != 0) ++iterations_;
  std::fill(displacement_.begin(), displacement_.end(), 0.0);
  ask_finite_differences();
}

// A weight rises at once, and falls by halves (Powell 1978).
void SqpSolver::update_penalty_weights() {
  std::vector<double> needed(penalty_weights_.size());
  for (size_t k = problem_.objectives; k < functions_.size(); ++k) {
    needed[problem_.value_index(k)] += kPenaltyFactor * std::abs(step_.multipliers[k]);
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
      const double value = iterate_.x()[j] + step * bounds.range(j);
      const double snap = kBoundSnap * bounds.range(j);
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
    if (stage_ == short_steps || predicted_reduction_ < tolerance_.absolute) {
      return reset_after_failure();
    }
    if (stage_ == full_step && !batch.has_failed(0)) correct_to_second_order(batch);
    return ask_trial_points(stage_ == full_step ? backtracking : short_steps);
  }
  for (size_t j = 0; j < displacement_.size(); ++j) {
    displacement_[j] = (batch.x[chosen][j] - iterate_.x()[j]) / problem_.bounds.range(j);
  }
  // Short steps that gain next to nothing may go on for ever along a kink, so they count as
  // failures.
  if (best_reduction > tolerance_.absolute) line_search_failures_ = 0;
  if (best_reduction < tolerance_.absolute && stage_ == short_steps &&
      ++line_search_failures_ > kMaxLineSearchFailures) {
    return restore_feasibility();
  }
  model_.prepare_bfgs(step_);
  accept(batch, chosen);
  ask_finite_differences();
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
      model_.solve_subproblem(&objective_, iterate_.x(), shifted, kFeasibilityMargin, problem_);
  // A correction that is longer than the step is not of second order.
  if (!corrected || squared_distance(corrected->direction.data(), d.data(), d.size()) >
                        dot(d.data(), d.data(), d.size())) {
    return;
  }
  for (size_t j = 0; j < d.size(); ++j)
    second_order_correction_[j] = corrected->direction[j] - d[j];
}

// The QP or the line search has failed: take a new Jacobian and reset the BFGS matrix, or give up.
void SqpSolver::reset_after_failure() {
  if (predicted_reduction_ < kMinReductionToRetry * tolerance_.absolute ||
      ++line_search_failures_ >= kMaxLineSearchFailures) {
    return restore_feasibility();
  }
  has_hessian_ = false;
  ask_finite_differences();
}

// Every solve ends here, as the iterates approach a curved constraint from outside.
void SqpSolver::restore_feasibility() {
  if (is_tight(iterate_) || restorations_ == kMaxRestorations) return;
  const double margin =
      kFeasibilityMargin * std::pow(kMarginGrowth, static_cast<double>(restorations_++));
  std::optional<SqpStep> step =
      model_.solve_subproblem(nullptr, iterate_.x(), functions_, margin, problem_);
  if (!step || step->elastic > kMaxRestorationElastic) return;
  step_.direction = std::move(step->direction);
  std::fill(second_order_correction_.begin(), second_order_correction_.end(), 0.0);
  ask_trial_points(restoration);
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
  state.serialise("target", objective_.reference_point);
  state.serialise("units", objective_.scales);
  state.serialise("tolerance", tolerance_.absolute);
  state.serialise("share_of_lag", tolerance_.relative);
  state.serialise("ranges", tolerance_.ranges);
  state.serialise("phase", stage_, restoration);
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
  state.serialise("restorations", restorations_, kMaxRestorations);
}

}  // namespace frontwise
