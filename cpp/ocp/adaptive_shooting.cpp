#include "ocp/adaptive_shooting.hpp"

#include "ocp/path_back_offs.hpp"
#include "ocp/shooting_scales.hpp"

namespace frontwise {
namespace {

// At a first guess a state may rest, yet have far to go.
constexpr double kReachAtStart = 0.1, kReachLater = 0.003;
constexpr double kMinScaleAtStart = 0.01, kMinScaleLater = 1e-4;  // Of a decision variable's range.
constexpr double kMinScaleChange = 3.0;  // A factor. A change resets the filter.
constexpr double kEarlyGap = 1e-3;
constexpr size_t kMaxCalibrations = 12;
// Far from a solution the steps need only be stable. Their tolerances follow the duality gap.
constexpr double kGapAtFullAccuracy = 1e-4, kMaxStepSlack = 10.0;
constexpr double kMaxBackOffCost = 3e-5;  // Of the objective's scale.

// The widths of switches are fractions of their arguments' ranges, and shrink with the duality gap.
// A jump's stays wider, as the steps must resolve it, and as the error of a crossing goes with its
// square.
constexpr double kMaxWidth = 0.1, kKinkWidth = 2e-5, kJumpWidth = 1e-2;
constexpr double kMinWidthChange = 2.0;  // A factor.

// The weight of the objectives that only break ties falls with the duality gap. It waits for the
// widths.
constexpr double kMaxAugmentation = 0.03, kAugmentationPerGap = 30.0, kSamePerGapIfSmoothed = 3e4;

constexpr double kToleratedStepError = 2.5;  // Times the tolerance.
constexpr size_t kMaxEarlySteps = 64, kMaxInaccurateInARow = 3;
constexpr double kNearLimit = 0.03;  // Of a path constraint's scale.

bool differ(double a, double b, double factor) { return !(a <= factor * b && b <= factor * a); }

bool any_differ(const std::vector<double>& a, const std::vector<double>& b, double factor) {
  return !std::equal(a.begin(), a.end(), b.begin(), b.end(),
                     [&](double x, double y) { return !differ(x, y, factor); });
}

}  // namespace

void AdaptiveShooting::set_up(std::shared_ptr<const ShootingLayout> layout,
                              Discretisation discretisation, ShootingGoal goal) {
  if (shooting_.set_layout(std::move(layout))) {
    stages = shooting_.layout().stages;
    bounded = shooting_.layout().bounded;
    row_kinds = shooting_.layout().row_kinds;
  }
  is_smoothed = shooting_.problem().model.switches() > 0;
  shooting_.discretisation = std::move(discretisation);
  goal_ = std::move(goal);
  shooting_.objective = {std::vector<double>(goal_.scales.size()), goal_.reference_point,
                         goal_.scales, goal_.alone()};
  scales.objective = 1.0;
  augmentation_ = MinimaxObjective::kAugmentation;
  amplification_ = 1.0;
  max_steps_ = kNone;
  inaccurate_in_a_row_ = 0;
  apply_scales();
}

void AdaptiveShooting::apply_scales() {
  const ShootingLayout& layout = shooting_.layout();
  const std::vector<double>& sizes = shooting_.discretisation.value_scales;
  ShootingObjective& objective = shooting_.objective;
  const size_t objectives = objective.weights.size(), alone = objective.alone;
  const bool has_own_scales = alone != kNone && !goal_.has_ranges;
  if (has_own_scales) scales.objective = sizes[alone];
  for (size_t m = 0; m < objectives; ++m) {
    objective.weights[m] = (m == alone ? 1.0 : augmentation_) *
                           (has_own_scales ? sizes[alone] / sizes[m] : 1.0 / goal_.scales[m]);
  }
  write_variable_scales(shooting_, shooting_.discretisation.state_scales, scales.variables);
  if (alone == kNone) scales.variables[layout.level()] = scales.objective;
  scales.rows.assign(stages.rows, 1.0);
  for (size_t k = 0; k < layout.intervals(); ++k) {
    size_t row = stages[k].first_row;
    for (const PathRow& path : layout.layouts[k].path_rows)
      scales.rows[row++] = sizes[objectives + path.constraint];
  }
  for (size_t value = objectives + layout.path_constraints; value < sizes.size(); ++value) {
    scales.rows[layout.row_of(value)] = sizes[value];
  }
  for (size_t m = 0; alone == kNone && m < objectives; ++m)
    scales.rows[layout.row_of(m)] = scales.objective;
}

// With the front's ranges it is 1, but far behind the front the distance to it.
double AdaptiveShooting::own_objective_scale() const {
  if (shooting_.objective.alone != kNone && !goal_.has_ranges) return scales.objective;
  return std::max(std::abs(goal_.max_deviation(shooting_.values().data())), 1.0);
}

bool AdaptiveShooting::evaluate(AlignedVector& variables, NlpValues& values) {
  return shooting_.evaluate(variables, values);
}

bool AdaptiveShooting::rescale(const PrimalDual& point, double gap, double min_change) {
  const bool is_early = gap > kEarlyGap;
  Discretisation& discretisation = shooting_.discretisation;
  const std::vector<double> x = shooting_.layout().decisions(point.variables);
  std::vector<double> of_decisions =
      decision_scales(shooting_.problem(), x, is_early ? kMinScaleAtStart : kMinScaleLater);
  of_decisions.swap(discretisation.decision_scales);  // The other scales follow from the new ones.
  std::vector<double> of_states = state_scales(shooting_, is_early ? kReachAtStart : kReachLater);
  std::vector<double> of_values = value_scales(shooting_, of_states);
  // Only an objective that is minimised without the front's ranges has any use for those of the
  // others.
  const bool uses_objectives = shooting_.objective.alone != kNone && !goal_.has_ranges;
  if (!uses_objectives) {
    std::copy_n(of_values.begin(), goal_.scales.size(), discretisation.value_scales.begin());
  }
  // One that vanishes at the optimum would get an ever larger weight.
  for (size_t m = 0; uses_objectives && !is_early && m < goal_.scales.size(); ++m) {
    if (m != goal_.alone()) of_values[m] = std::max(of_values[m], discretisation.value_scales[m]);
  }
  const double of_objective = own_objective_scale();
  if (!any_differ(of_decisions, discretisation.decision_scales, min_change) &&
      !any_differ(of_states, discretisation.state_scales, min_change) &&
      !any_differ(of_values, discretisation.value_scales, min_change) &&
      !differ(of_objective, scales.objective, min_change)) {
    of_decisions.swap(discretisation.decision_scales);
    return false;
  }
  discretisation.state_scales = std::move(of_states);
  discretisation.value_scales = std::move(of_values);
  scales.objective = of_objective;
  apply_scales();
  return true;
}

// Ties are broken while the weight is still large enough for the line search to see it.
bool AdaptiveShooting::set_augmentation(double gap) {
  if (goal_.alone() == kNone || goal_.scales.size() == 1) return false;
  const double weight =
      std::clamp((is_smoothed ? kSamePerGapIfSmoothed : kAugmentationPerGap) * gap,
                 MinimaxObjective::kAugmentation, kMaxAugmentation);
  if (std::exchange(augmentation_, weight) == weight) return false;
  apply_scales();
  return true;
}

bool AdaptiveShooting::set_widths(double gap) {
  const StageModel& model = shooting_.problem().model;
  if (model.switches() == 0) return false;
  Discretisation& discretisation = shooting_.discretisation;
  std::vector<double> widths = switch_scales(shooting_);
  const size_t running = model.running_switches.size();
  const double tightening = std::cbrt(discretisation.accuracy);
  for (size_t i = 0; i < widths.size(); ++i) {
    const bool is_jump = i < running ? model.running_switches.is_jump[i]
                                     : model.terminal_switches.is_jump[i - running];
    widths[i] *= std::clamp(gap, (is_jump ? kJumpWidth : kKinkWidth) * tightening, kMaxWidth);
  }
  if (!any_differ(widths, discretisation.widths, kMinWidthChange)) return false;
  discretisation.widths = std::move(widths);
  return true;
}

Adaptation AdaptiveShooting::check_steps(const PrimalDual& point, const Matrix& fine, double slack,
                                         size_t max_steps) {
  Discretisation& discretisation = shooting_.discretisation;
  const StepTolerance tolerance{point.costates, scales.objective,
                                slack > 1.0 ? 0.0 : amplification_,
                                slack * discretisation.accuracy};
  const double error = step_error(shooting_, shooting_.outputs(), fine, tolerance);
  if (error <= 1.0) {
    sufficient_ = coarsened(discretisation.stepping, error);
    return Adaptation::none;
  }
  const std::optional<Stepping> stepping = refined(shooting_, error, tolerance);
  if (!stepping || stepping->steps() > max_steps) return Adaptation::impossible;
  // A small excess is not worth another solve, but the next ones get more steps.
  if (error <= kToleratedStepError &&
      stepping->is_implicit() == discretisation.stepping.is_implicit()) {
    sufficient_ = *stepping;
    return Adaptation::none;
  }
  discretisation.stepping = *stepping;
  return Adaptation::changed;
}

bool AdaptiveShooting::find_steps(PrimalDual& point, NlpValues& values,
                                  const std::function<void()>& poll) {
  Stepping& stepping = shooting_.discretisation.stepping;
  for (size_t attempt = 0; attempt < kMaxCalibrations; ++attempt) {
    poll();
    if (evaluate(point.variables, values)) {
      const Matrix& fine = shooting_.outputs_with(finer(stepping));
      const Adaptation adaptation = check_steps(point, fine, kMaxStepSlack, max_steps_);
      if (adaptation != Adaptation::changed) return adaptation == Adaptation::none;
    } else {
      const std::optional<Stepping> other =
          refined(shooting_, kInfinity, {point.costates, 1.0, 0.0, kMaxStepSlack});
      if (!other || other->steps() > max_steps_) return false;
      stepping = *other;
    }
  }
  return false;
}

// They are the objectives' weights, and the first Hessian needs them.
void AdaptiveShooting::set_integrals_costates(PrimalDual& point) const {
  const ShootingLayout& layout = shooting_.layout();
  const ShootingObjective& objective = shooting_.objective;
  const ShootingProblem& problem = shooting_.problem();
  size_t component = problem.ocp.system.states;
  for (const size_t m : problem.ocp.integral_objectives) {
    const double weight =
        objective.weights[m] + point.multipliers[layout.row_of(m)] / objective.scales[m];
    for (size_t k = 1; k < stages.size(); ++k)
      point.costates[stages[k].first + component] = problem.signs[m] * weight;
    ++component;
  }
}

bool AdaptiveShooting::calibrate(PrimalDual& point, double gap, const std::function<void()>& poll) {
  point.costates.assign(stages.variables, 0.0);
  point.multipliers.assign(stages.rows, 0.0);
  NlpValues values;
  if (is_smoothed) {
    evaluate(point.variables, values);
    set_widths(gap);
  }
  if (!find_steps(point, values, poll)) return false;
  // An objective that starts at a stationary point gets its scale from its curvature.
  set_integrals_costates(point);
  differentiate(point.costates, point.multipliers);
  rescale(point, 1.0, 0.0);
  set_augmentation(gap);
  set_widths(gap);
  relax_pinned_rows(shooting_, values, scales.variables);

  const ShootingLayout& layout = shooting_.layout();
  const size_t objectives = goal_.scales.size();
  point.variables[layout.level()] = kNaN;
  for (size_t m = 0; goal_.alone() == kNone && m < objectives; ++m) {
    point.multipliers[layout.row_of(m)] = 1.0 / static_cast<double>(objectives);
  }
  set_integrals_costates(point);
  return true;
}

Adaptation AdaptiveShooting::adapt(const PrimalDual& point, const NlpValues& values, double gap) {
  const double slack = std::clamp(gap / kGapAtFullAccuracy, 1.01, kMaxStepSlack);
  bool has_changed = rescale(point, gap, kMinScaleChange);
  has_changed |= relax_pinned_rows(shooting_, values, scales.variables);
  const Matrix& fine = shooting_.outputs_with(finer(shooting_.discretisation.stepping));
  // A wild iterate may ask for any number of steps, and soon be left behind.
  const size_t most =
      gap > kEarlyGap ? std::min(max_steps_, std::max(kMaxEarlySteps,
                                                      shooting_.discretisation.stepping.steps()))
                      : max_steps_;
  const Adaptation of_steps = check_steps(point, fine, slack, most);
  inaccurate_in_a_row_ = of_steps == Adaptation::impossible ? inaccurate_in_a_row_ + 1 : 0;
  if (inaccurate_in_a_row_ > kMaxInaccurateInARow) return Adaptation::impossible;
  has_changed |= set_augmentation(gap);
  has_changed |= set_widths(gap) || of_steps == Adaptation::changed;
  return has_changed ? Adaptation::changed : Adaptation::none;
}

Adaptation AdaptiveShooting::review(const PrimalDual& point, const NlpValues& values) {
  const ShootingLayout& layout = shooting_.layout();
  bool has_changed = rescale(point, 0.0, kMinScaleChange);
  has_changed |= set_augmentation(0.0);
  has_changed |= set_widths(0.0);
  amplification_ = frontwise::amplification(shooting_);
  bool is_near_path = false;
  for (size_t row = 0; row < layout.last().first_row; ++row) {
    is_near_path |= values.rows[row] > -kNearLimit * scales.rows[row];
  }
  is_near_path =
      layout.path_constraints > 0 && (is_near_path || shooting_.discretisation.accuracy < 1.0);
  const Matrix& fine = shooting_.outputs_with(
      finer(shooting_.discretisation.stepping, is_near_path ? kFineSamples : 1));
  if (is_near_path) {
    has_changed |= update_back_offs(shooting_, fine, values.rows, point.multipliers,
                                    kMaxBackOffCost * scales.objective);
  }
  const Adaptation verdict = check_steps(point, fine, 1.0, max_steps_);
  return verdict == Adaptation::none && has_changed ? Adaptation::changed : verdict;
}

}  // namespace frontwise
