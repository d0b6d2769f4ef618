// Constants without a source are heuristic. Gaps and residuals are scaled as in KktResiduals.
#include "nlp/interior_point.hpp"

namespace frontwise {
namespace {

constexpr double kFinalGap = 0.3;  // Of its tolerance.
constexpr double kMinFractionToBoundary = 0.99;
// A slack may grow so many times when it is taken from its row's value. More would leave the
// central path.
constexpr double kMaxSlackGrowth = 4.0;

// The penalty has to exceed the multipliers. A small one keeps the first iterations from being all
// about feasibility.
constexpr double kFirstPenalty = 30.0, kPenaltyGrowth = 10.0, kMaxPenalty = 1e6;

// Full steps are given up after so many that have not lowered the residual to this fraction, or one
// that leads to so much infeasibility. Rounded kinks are seen too late by full steps.
constexpr size_t kMaxSetbacks = 4;
constexpr double kProgress = 0.8;
constexpr double kMaxInfeasibilityOfFullStep = 0.3, kSameIfSmoothed = 1e-3;
// The monotone method then starts at this fraction of the residual, within these gaps.
constexpr double kGapOfResidual = 0.01, kMaxGapAfterWarmStart = 0.3, kMinGapIfSmoothed = 1e-3;

// The barrier parameter's update, and the inertia correction (Waechter and Biegler 2006).
constexpr double kBarrierTolerance = 5.0, kGapFactor = 0.2, kGapExponent = 1.5;
constexpr double kFirstRegularisation = 1e-4, kMinRegularisation = 1e-12, kMaxRegularisation = 1e20;
constexpr double kRegularisationFall = 3.0, kFirstRegularisationGrowth = 30.0,
                 kRegularisationGrowth = 8.0;

constexpr size_t kMaxBacktracks = 12;
constexpr size_t kBacktracksToDamp = 2;
constexpr double kDampingFall = 4.0, kMinDamping = 1e-5;
// Times that at hand, or times a room that shrinks with the gap, so that a good start is not thrown
// away.
constexpr double kMaxInfeasibility = 3.0, kMinRoomForInfeasibility = 0.03;
// What a fall in infeasibility may cost in the Lagrangian. Across a rounded kink, a step can lose
// much.
constexpr double kPriceOfFeasibility = 10.0, kPriceIfSmoothed = 0.1;
// After a line search has failed, the step is shortened by regularisation.
constexpr size_t kMaxFailures = 3;
constexpr double kGrowthAfterFailure = 100.0, kMinAfterFailure = 1e-2;

constexpr size_t kAdaptationPeriod = 8;
constexpr size_t kMaxAcceptableIterations = 25;
constexpr double kDivergence = 1e3, kMinFirstResidual = 10.0;  // A factor of the first residual.

void step_along(const AlignedVector& from, double length, const AlignedVector& direction,
                AlignedVector& to) {
  to.resize(from.size());
  for (size_t i = 0; i < from.size(); ++i) to[i] = from[i] + length * direction[i];
}

}  // namespace

NlpStatus InteriorPoint::solve_cold(PrimalDual& point, double gap, const IpmOptions& options) {
  begin(point, options);
  if (!evaluate(point.variables, values_)) return NlpStatus::not_finite;
  gap_ = gap;
  barrier_.centre(penalty_, barrier_.mu_for(gap), values_, point);
  return linearise() ? follow_central_path() : NlpStatus::not_finite;
}

NlpStatus InteriorPoint::solve_warm(PrimalDual& point, const IpmOptions& options) {
  begin(point, options);
  barrier_.set_penalty(penalty_, point);
  if (!lift(kFinalGap * options.gap)) return NlpStatus::not_finite;
  double best = kInfinity;
  for (size_t setbacks = 0; setbacks < kMaxSetbacks && take_full_step();) {
    if (!linearise()) return NlpStatus::not_finite;
    if (has_converged()) return NlpStatus::converged;
    setbacks = residuals_.worst() < kProgress * best ? 0 : setbacks + 1;
    best = std::min(best, residuals_.worst());
  }
  const double least = nlp_.is_smoothed ? kMinGapIfSmoothed : kPenaltyGrowth * options.gap;
  const double wanted = std::max({residuals_.gap, kGapOfResidual * residuals_.worst(), least});
  if (!lift(std::min(wanted, kMaxGapAfterWarmStart))) return NlpStatus::not_finite;
  return residuals_.infeasibility > kMaxInfeasibility ? NlpStatus::line_search_failed
                                                      : follow_central_path();
}

void InteriorPoint::begin(PrimalDual& point, const IpmOptions& options) {
  point_ = &point;
  options_ = options;
  iterations_ = 0;
  penalty_ = kFirstPenalty;
  regularisation_ = 0.0;
}

bool InteriorPoint::evaluate(AlignedVector& variables, NlpValues& values) {
  ++evaluations_;
  poll_();
  return nlp_.evaluate(variables, values);
}

bool InteriorPoint::linearise() {
  residuals_ = barrier_.linearise(*point_, values_,
                                  nlp_.differentiate(point_->costates, point_->multipliers));
  return std::isfinite(residuals_.stationarity + residuals_.infeasibility + residuals_.gap);
}

bool InteriorPoint::lift(double gap) {
  gap_ = gap;
  barrier_.lift(barrier_.mu_for(gap), *point_);
  if (!evaluate(point_->variables, values_)) return false;
  barrier_.reset_slacks(values_, kMaxSlackGrowth, point_->slacks);
  return linearise();
}

bool InteriorPoint::has_converged() const {
  return residuals_.stationarity <= options_.stationarity && residuals_.gap <= options_.gap &&
         std::max(residuals_.infeasibility, residuals_.violation) <= options_.infeasibility;
}

// The predictor aims at the final gap. If a bound stops it, the corrector aims at a gap that is the
// nearer to the present one, the shorter the predictor was.
bool InteriorPoint::take_full_step() {
  if (++iterations_ > options_.max_iterations || !factor(0.0)) return false;
  const double final_gap = kFinalGap * options_.gap;
  Direction& predictor = other_direction_;
  barrier_.solve(barrier_.mu_for(final_gap), nullptr, predictor);
  const StepLengths predicted = barrier_.max_lengths(predictor, 1.0);
  const bool is_stopped = std::min(predicted.primal, predicted.dual) < 1.0;
  if (is_stopped) {
    const double ratio = std::min(barrier_.gap_after(predictor, predicted) / residuals_.gap, 1.0);
    const double mu = barrier_.mu_for(std::max(ratio * ratio * ratio * residuals_.gap, final_gap));
    barrier_.solve(mu, &predictor, direction_);
    const StepLengths corrected = barrier_.max_lengths(direction_, 1.0);
    if (corrected.primal + corrected.dual < predicted.primal + predicted.dual)
      barrier_.solve(mu, nullptr, direction_);
  }
  const Direction& chosen = is_stopped ? direction_ : predictor;
  const StepLengths lengths =
      barrier_.max_lengths(chosen, std::max(kMinFractionToBoundary, 1.0 - residuals_.worst()));
  if (!try_step(chosen, lengths.primal)) return false;
  const double allowed = std::max(2 * residuals_.infeasibility,
                                  nlp_.is_smoothed ? kSameIfSmoothed : kMaxInfeasibilityOfFullStep);
  if (barrier_.infeasibility(trial_slacks_, trial_values_) > allowed) return false;
  accept(chosen, lengths);
  return true;
}

NlpStatus InteriorPoint::follow_central_path() {
  const double diverged = kDivergence * std::max(residuals_.worst(), kMinFirstResidual);
  size_t failures = 0, acceptable = 0, until_adaptation = nlp_.is_smoothed ? 1 : kAdaptationPeriod;
  double min_regularisation = 0.0;
  reset_filter();
  for (; iterations_ < options_.max_iterations; ++iterations_) {
    acceptable = residuals_.worst() <= options_.acceptable ? acceptable + 1 : 0;
    if (has_converged() || acceptable > kMaxAcceptableIterations) return NlpStatus::converged;
    bool is_adaptation_due = --until_adaptation == 0;
    if (is_barrier_problem_solved()) {
      const bool lacks_penalty =
          barrier_.is_saturated(*point_) && residuals_.violation > options_.infeasibility;
      if (lacks_penalty && !raise_penalty()) return NlpStatus::infeasible;
      is_adaptation_due |= lacks_penalty || lower_gap();
    }
    if (is_adaptation_due) {
      until_adaptation = kAdaptationPeriod;
      if (!adapt()) return NlpStatus::not_finite;
    }
    const std::optional<size_t> backtracks =
        factor(min_regularisation) ? line_search() : std::nullopt;
    if (backtracks) {
      min_regularisation = next_min_regularisation(min_regularisation, *backtracks);
    } else {
      if (!evaluate(point_->variables, values_)) return NlpStatus::not_finite;
      if (++failures > kMaxFailures)
        return acceptable > 0 ? NlpStatus::converged : NlpStatus::line_search_failed;
      min_regularisation =
          std::max(is_regularised_ ? kGrowthAfterFailure * regularisation_ : 0.0, kMinAfterFailure);
      until_adaptation = 1;
      reset_filter();
    }
    if (!linearise()) return NlpStatus::not_finite;
    if (residuals_.stationarity > diverged) return NlpStatus::line_search_failed;
  }
  return NlpStatus::iteration_limit;
}

bool InteriorPoint::is_barrier_problem_solved() const {
  const double tolerance = kBarrierTolerance * gap_;
  return residuals_.stationarity <= std::max(tolerance, options_.stationarity) &&
         residuals_.infeasibility <= tolerance &&
         barrier_.centrality(*point_, barrier_.mu_for(gap_)) <= tolerance;
}

// False if it is the final one already.
bool InteriorPoint::lower_gap() {
  const double final_gap = kFinalGap * options_.gap;
  if (gap_ <= final_gap) return false;
  if (nlp_.is_smoothed) {
    gap_ = std::max(kGapFactor * gap_, final_gap);
  } else {
    while (gap_ > final_gap && is_barrier_problem_solved()) {
      gap_ = std::max(std::min(kGapFactor * gap_, std::pow(gap_, kGapExponent)), final_gap);
    }
  }
  reset_filter();
  return true;
}

bool InteriorPoint::raise_penalty() {
  penalty_ *= kPenaltyGrowth;
  if (penalty_ > kMaxPenalty) return false;
  barrier_.set_penalty(penalty_, *point_);
  reset_filter();
  return linearise();
}

bool InteriorPoint::adapt() {
  const Adaptation adaptation = nlp_.adapt(*point_, values_, gap_);
  if (adaptation != Adaptation::changed) return adaptation == Adaptation::none;
  barrier_.set_penalty(penalty_, *point_);
  if (!evaluate(point_->variables, values_) || !linearise()) return false;
  reset_filter();
  return true;
}

void InteriorPoint::reset_filter() {
  const double usual =
      std::clamp(kMaxInfeasibility * std::sqrt(gap_), kMinRoomForInfeasibility, 1.0);
  filter_.reset(kMaxInfeasibility * std::max(residuals_.infeasibility, usual),
                nlp_.is_smoothed ? kPriceIfSmoothed : kPriceOfFeasibility);
}

bool InteriorPoint::factor(double min_regularisation) {
  is_regularised_ = min_regularisation > 0.0 || !barrier_.factor(0.0);
  if (!is_regularised_) return true;
  has_regularised_ = true;
  const bool is_first = regularisation_ == 0.0;
  regularisation_ =
      std::max({is_first ? kFirstRegularisation : regularisation_ / kRegularisationFall,
                kMinRegularisation, min_regularisation});
  while (!barrier_.factor(regularisation_)) {
    regularisation_ *= is_first ? kFirstRegularisationGrowth : kRegularisationGrowth;
    if (regularisation_ > kMaxRegularisation) return false;
  }
  return true;
}

// As in the method of Levenberg and Marquardt. In a curved valley, the Hessian is nearly singular,
// and its steps would be cut to next to nothing.
double InteriorPoint::next_min_regularisation(double present, size_t backtracks) const {
  if (backtracks >= kBacktracksToDamp)
    return std::max((is_regularised_ ? kRegularisationFall : 1.0) * regularisation_,
                    kFirstRegularisation);
  const double next = backtracks == 0 ? present / kDampingFall : present;
  return next < kMinDamping ? 0.0 : next;
}

// The number of times that it has halved the step; nothing if that was in vain.
std::optional<size_t> InteriorPoint::line_search() {
  const double mu = barrier_.mu_for(gap_), fraction = std::max(kMinFractionToBoundary, 1.0 - gap_);
  barrier_.solve(mu, nullptr, direction_);
  const StepLengths longest = barrier_.max_lengths(direction_, fraction);
  const auto merit = [&](const AlignedVector& slacks, const NlpValues& values) {
    return barrier_.merit(slacks, values, mu, direction_, longest.dual);
  };
  const Merit from = merit(point_->slacks, values_);
  const double slope = barrier_.slope(direction_, mu);
  double length = longest.primal;
  for (size_t trial = 0; trial < kMaxBacktracks; ++trial, length /= 2) {
    if (!try_step(direction_, length)) continue;
    const Merit to = merit(trial_slacks_, trial_values_);
    if (filter_.accepts(from, to, length, slope)) {
      accept(direction_, {length, longest.dual * (length / longest.primal)});
      return trial;
    }
    if (trial > 0 || to.infeasibility < from.infeasibility) continue;
    // The constraints' curvature may be all that is against a good step (the Maratos effect).
    barrier_.correct(length, trial_slacks_, trial_values_);
    barrier_.solve(mu, nullptr, other_direction_);
    const StepLengths corrected = barrier_.max_lengths(other_direction_, fraction);
    if (try_step(other_direction_, corrected.primal) &&
        filter_.accepts(from, merit(trial_slacks_, trial_values_), length, slope)) {
      accept(other_direction_, corrected);
      return trial;
    }
  }
  return std::nullopt;
}

bool InteriorPoint::try_step(const Direction& direction, double length) {
  step_along(point_->variables, length, direction.step, trial_variables_);
  step_along(point_->slacks, length, direction.slacks, trial_slacks_);
  if (!evaluate(trial_variables_, trial_values_)) return false;
  barrier_.reset_slacks(trial_values_, kMaxSlackGrowth, trial_slacks_);
  return true;
}

void InteriorPoint::accept(const Direction& direction, StepLengths lengths) {
  PrimalDual& point = *point_;
  point.variables.swap(trial_variables_);
  point.slacks.swap(trial_slacks_);
  std::swap(values_, trial_values_);
  step_along(point.costates, lengths.dual, direction.costates, point.costates);
  step_along(point.multipliers, lengths.dual, direction.multipliers, point.multipliers);
  step_along(point.duals, lengths.dual, direction.duals, point.duals);
}

}  // namespace frontwise
