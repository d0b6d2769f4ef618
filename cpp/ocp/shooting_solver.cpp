// The constants are heuristic.
#include "ocp/shooting_solver.hpp"

#include "ocp/shooting_scales.hpp"

namespace frontwise {
namespace {

constexpr size_t kMaxReviews = 12;
constexpr double kRoughTolerances = 100.0;  // For the simulation that gives the first states.
constexpr double kMaxPush = 0.02;           // Of its scale: how far a start is moved off its bound.
// For a start near a known solution, as multiples of its steps, and at least.
constexpr size_t kMaxStepFactor = 3, kMinStepLimit = 8;

std::vector<double> pushed_inside(const ShootingProblem& problem, const double* x, double gap) {
  const DecisionBounds& bounds = problem.bounds;
  std::vector<double> inside(x, x + bounds.lower.size());
  const std::vector<double> scales = decision_scales(problem, inside, kMaxPush);
  for (size_t j = 0; j < inside.size(); ++j) {
    const double push = std::min(gap, kMaxPush) * scales[j];
    if (bounds.is_free[j])
      inside[j] = std::clamp(x[j], bounds.lower[j] + push, bounds.upper[j] - push);
  }
  return inside;
}

size_t step_limit(const Stepping& known) {
  return std::max(kMaxStepFactor * known.steps(), kMinStepLimit);
}

// `states` are the nodes', as far as they are known. Their sizes serve as scales until there are
// better.
void write_first_states(const ShootingProblem& problem, const Matrix& states,
                        ShootingSolution& start) {
  const Stages& stages = start.layout->stages;
  const std::vector<double>& initial = problem.ocp.initial_state;
  for (size_t i = 0; i < initial.size(); ++i) {
    double size = 0.0;
    for (size_t k = 0; k < stages.size(); ++k) {
      const double value =
          k > 0 && states.rows() > 0 ? states[std::min(k, states.rows() - 1)][i] : initial[i];
      const double coordinate = start.point.variables[stages[k].first + i] =
          problem.model.to_coordinate(i, value);
      size = std::max(size, std::abs(coordinate));
    }
    const bool is_logarithm = problem.model.logarithm_signs[i] != 0.0;
    start.discretisation.state_scales.push_back(size == 0.0 || is_logarithm ? 1.0 : size);
  }
}

}  // namespace

ShootingSolver::ShootingSolver(const ShootingProblem& problem, std::shared_ptr<const Ocp> ocp)
    : problem_(problem),
      simulator_(std::move(ocp), {kRoughTolerances, 1}),
      nlp_(problem),
      kkt_solver_(problem.kernels->make_kkt_solver()),
      interior_point_(nlp_, *kkt_solver_, [this] { poll_(); }) {}

void ShootingSolver::begin(const ShootingSolution& start) {
  interior_point_.reset_counts();
  nlp_.set_up(start.layout, start.discretisation, start.goal);
}

// As far as the simulation gets.
Matrix ShootingSolver::node_states(const ShootingLayout& layout, const double* x) {
  const double final_time = problem_.ocp.layout.final_time(x);
  Recording recording;
  for (const MeshInterval& interval : layout.mesh) {
    const double time = interval.start_for(problem_.model.inputs, x) * final_time;
    recording.times.push_back(recording.times.empty() ? time
                                                      : std::max(time, recording.times.back()));
  }
  recording.times.push_back(final_time);
  Evaluations values;
  EvaluationContext context(1, poll_);
  simulator_.record(x, recording, values, context);
  if (recording.rows.rows() == 0) return {};
  return Matrix(recording.rows.view().columns(1, problem_.ocp.system.states));
}

ShootingOutcome ShootingSolver::solve_cold(const double* x, const ColdStart& start,
                                           const ShootingGoal& goal, const IpmOptions& options) {
  constexpr double kNoWidth = 1e-100;  // Until the switches' arguments have been seen.
  const std::vector<double> inside = pushed_inside(problem_, x, start.gap);
  ShootingSolution solution;
  solution.layout = problem_.layout_for(inside.data());
  solution.goal = goal;
  const ShootingLayout& layout = *solution.layout;
  solution.point.variables.assign(layout.stages.variables, 0.0);
  layout.write_decisions(inside.data(), solution.point.variables);
  write_first_states(problem_, start.simulates ? node_states(layout, inside.data()) : Matrix(),
                     solution);

  Discretisation& discretisation = solution.discretisation;
  discretisation.stepping = first_stepping(problem_, layout.samples, start.stepping);
  discretisation.decision_scales.assign(inside.size(), 1.0);
  discretisation.value_scales.assign(layout.dimensions.total(), 1.0);
  discretisation.offsets = discretisation.targets = std::vector<double>(layout.dimensions.total());
  discretisation.back_offs.resize(layout.stages.rows);
  discretisation.widths.assign(problem_.model.switches(), kNoWidth);
  begin(solution);
  if (start.stepping) nlp_.limit_steps(step_limit(*start.stepping));
  const NlpStatus status = nlp_.calibrate(solution.point, start.gap, poll_)
                               ? interior_point_.solve_cold(solution.point, start.gap, options)
                               : NlpStatus::not_finite;
  return finish(status, std::move(solution), options);
}

ShootingOutcome ShootingSolver::solve_warm(ShootingSolution start, const ShootingGoal& goal,
                                           const IpmOptions& options) {
  if (goal.reference_point != start.goal.reference_point || goal.scales != start.goal.scales) {
    start.point.variables[start.layout->level()] = kNaN;
  }
  start.goal = goal;
  begin(start);
  convert_duals(start);
  const NlpStatus status = interior_point_.solve_warm(start.point, options);
  return finish(status, std::move(start), options);
}

ShootingOutcome ShootingSolver::solve_changed(ShootingSolution start, const double* x, double gap,
                                              const IpmOptions& options) {
  start.layout->write_decisions(pushed_inside(problem_, x, gap).data(), start.point.variables);
  start.point.variables[start.layout->level()] = kNaN;
  begin(start);
  nlp_.limit_steps(step_limit(start.discretisation.stepping));
  const NlpStatus status = interior_point_.solve_cold(start.point, gap, options);
  return finish(status, std::move(start), options);
}

// Into the units of the new objective, whose own rows get their multipliers from the normal.
void ShootingSolver::convert_duals(ShootingSolution& start) const {
  constexpr double kTiny = 1e-12;  // For a slack or a dual that is 0 at the solution.
  constexpr double kAugmentation = MinimaxObjective::kAugmentation;
  const ShootingGoal& goal = start.goal;
  const std::vector<double>& weights = nlp_.objective().weights;
  const size_t alone = goal.alone(), objectives = weights.size();
  double total = 0.0;
  for (size_t m = 0; m < objectives; ++m) {
    total += start.normal[m] * (m == alone ? 1.0 : kAugmentation) / weights[m];
  }
  const auto augmented = static_cast<double>(alone == kNone ? objectives : objectives - 1);
  const double factor = (1.0 + augmented * kAugmentation) / total;
  PrimalDual& point = start.point;
  for (AlignedVector* duals : {&point.costates, &point.multipliers, &point.duals}) {
    for (double& dual : *duals) dual *= factor;
  }
  for (size_t m = 0; m < objectives; ++m) {
    const size_t row = start.layout->row_of(m), pair = 2 * start.layout->bounded.size() + row;
    double multiplier = std::max((start.normal[m] * factor - weights[m]) * goal.scales[m], kTiny);
    point.slacks[pair] = kTiny;
    if (alone != kNone ||
        goal.reference_point[m] - start.objectives[m] > kFreeDeviation / 2 * goal.scales[m]) {
      multiplier = kTiny * nlp_.scales.objective;
      point.slacks[pair] = alone != kNone ? 1.0 : kFreeDeviation;
    }
    point.multipliers[row] = point.duals[pair] = multiplier;
  }
}

ShootingOutcome ShootingSolver::finish(NlpStatus status, ShootingSolution solution,
                                       IpmOptions options) {
  constexpr double kFeedbackTightening = 0.1;
  constexpr double kMinInfeasibility = 1e-11;  // Rounding leaves nearly as much.
  PrimalDual& point = solution.point;
  const double infeasibility = options.infeasibility;
  for (size_t review = 1; status == NlpStatus::converged; ++review) {
    const Adaptation adaptation = nlp_.review(point, interior_point_.values());
    // The defects of an unstable plant grow like any other error.
    options.infeasibility =
        infeasibility * (nlp_.amplification() < kMaxAmplification
                             ? std::min(kUnstableAmplification / nlp_.amplification(), 1.0)
                             : kFeedbackTightening);
    options.infeasibility = std::max(
        options.infeasibility * nlp_.shooting().discretisation.accuracy, kMinInfeasibility);
    const bool is_closed = interior_point_.residuals().infeasibility <= options.infeasibility;
    if (adaptation == Adaptation::none && (is_closed || review == kMaxReviews)) break;
    const bool is_in_vain = adaptation == Adaptation::impossible || review == kMaxReviews;
    status = is_in_vain ? NlpStatus::iteration_limit : interior_point_.solve_warm(point, options);
  }
  ShootingOutcome outcome;
  outcome.status = status;
  outcome.evaluations = interior_point_.evaluations();
  outcome.is_nonconvex = interior_point_.has_regularised();
  if (status != NlpStatus::converged) {
    outcome.x = solution.layout->decisions(point.variables);
    return outcome;
  }

  const MultipleShooting& shooting = nlp_.shooting();
  const ShootingObjective& objective = shooting.objective;
  outcome.x = snapped_decisions(point);
  outcome.values = shooting.values();
  outcome.optimality = interior_point_.residuals().worst();
  outcome.objective_scale = nlp_.scales.objective;
  outcome.amplification = nlp_.amplification();
  solution.discretisation = shooting.discretisation;
  for (size_t row = 0; row < point.multipliers.size(); ++row) {
    const double back_off = std::max(solution.discretisation.back_offs[row], 0.0);
    outcome.price_of_back_offs += point.multipliers[row] * back_off / outcome.objective_scale;
  }
  solution.sufficient_stepping = nlp_.sufficient_stepping();
  solution.objectives.assign(outcome.values.data(),
                             outcome.values.data() + objective.weights.size());
  solution.normal = objective.weights;
  for (size_t m = 0; objective.alone == kNone && m < solution.normal.size(); ++m) {
    solution.normal[m] += point.multipliers[solution.layout->row_of(m)] / objective.scales[m];
  }
  outcome.solution = std::move(solution);
  return outcome;
}

// The barrier keeps a variable just off an active bound, where nobody would set it. An unstable
// plant would not forgive the change.
std::vector<double> ShootingSolver::snapped_decisions(const PrimalDual& point) {
  constexpr double kMaxDistance = 1e-5;          // Of its scale.
  constexpr double kMinPriceOverDistance = 100;  // So the bound is clearly active.
  const ShootingLayout& layout = nlp_.shooting().layout();
  const size_t count = nlp_.amplification() < kUnstableAmplification ? layout.bounded.size() : 0;
  const double per_stage = nlp_.scales.objective / static_cast<double>(layout.stages.size());
  AlignedVector variables = point.variables;
  for (size_t i = 0; i < 2 * count; ++i) {
    const auto [index, lower, upper] = layout.bounded[i < count ? i : i - count];
    const double scale = nlp_.scales.variables[index];
    const double distance = point.slacks[i] / scale, price = point.duals[i] * scale / per_stage;
    if (distance < kMaxDistance && price > kMinPriceOverDistance * distance) {
      variables[index] = i < count ? lower : upper;
    }
  }
  return layout.decisions(variables);
}

}  // namespace frontwise
