// The constants are heuristic, and are fractions of the front's ranges unless they say otherwise.
#include "front/structured_solver.hpp"

#include "ocp/interval_simulation.hpp"
#include "ocp/simulation_check.hpp"
#include "pareto/gaps.hpp"

namespace frontwise {
namespace {

constexpr size_t kMaxSolvesAtOnce = 64;
constexpr size_t kMaxCorrections = 8, kMaxTightenings = 3;
constexpr double kTightening = 0.03;  // Of the discretisation's errors.
constexpr double kMinLeadOfRoughSolve = 1e-4;
// Two solves of the same optimum agree to this; without ranges, to the second of an objective's own
// scale.
constexpr double kResolutionOfRange = 2e-5, kResolutionOfScale = 2e-6;

// The minimum principle is tested at the first few points, and at all once it has led somewhere,
// for as long as that happens often enough.
constexpr size_t kFirstPoints = 5, kFutileEscapesAtFirst = 3, kFutileEscapesPerEscape = 6;

// Beyond this amplification, the simulations' tolerances are divided by about as much, if that is
// news.
constexpr double kAmplificationToTighten = 1e3, kToleranceTimesAmplification = 3.0,
                 kMinTightening = 0.2;
constexpr double kMinToleranceFactor = 1e-6;  // Verification needs room below it.
constexpr double kMaxPriceOfBackOffs = 1e-3;
constexpr size_t kMaxSampleFactor = 16;
constexpr Tightening kForIntervals{1e-3, 1};
constexpr double kMaxDefect = 1e-5;

// Whether a rough solution is ahead of its reference point, or lies where the front has no member.
bool is_promising(const ShootingOutcome& found, const Scalarisation& objective,
                  const RefinedArchive& front) {
  const size_t objectives = objective.scales.size();
  const Matrix own = scaled({found.values.data(), 1, objectives, objectives}, objective.scales);
  const Matrix optima =
      scaled(Matrix(front.members().objectives(), front.local_optima()).view(), objective.scales);
  return objective.max_deviation(found.values.data()) < -kMinLeadOfRoughSolve ||
         lead_over(optima.view(), own[0]) > kMinLeadOfNewRegion;
}

}  // namespace

StructuredSolver::Workspace::Workspace(std::shared_ptr<const ControlModel> control_model,
                                       SearchSpace search_space, std::vector<double> signs,
                                       double equality_tolerance, size_t sample_factor)
    : model(std::move(control_model)),
      space(std::move(search_space)),
      problem(model->problem(std::move(signs), equality_tolerance, sample_factor)) {}

ShootingSolver& StructuredSolver::Workspace::solver(size_t thread) {
  while (solvers.size() <= thread)
    solvers.push_back(std::make_unique<ShootingSolver>(problem, model->ocp()));
  return *solvers[thread];
}

StructuredSolver::StructuredSolver(std::shared_ptr<const ControlModel> model,
                                   const SearchContext& context)
    : workspace_(std::make_shared<Workspace>(std::move(model), *context.space, context.signs(),
                                             context.problem.equality_tolerance, 1)),
      tolerance_factor_(workspace_->model->tolerance_factor()) {}

bool StructuredSolver::can_start_blind() const {
  return converges_from_rest(workspace_->solver(0));
}

Matrix StructuredSolver::nodes_of(const double* genes) const {
  const SolutionLibrary::Shared solution =
      library_.at({genes, genes + workspace_->space.box().size()});
  return solution ? node_table(workspace_->problem, *solution) : Matrix();
}

void StructuredSolver::take(SubproblemQueue& queue, const RefinedArchive& front,
                            bool /*is_thorough*/, const SearchContext& /*context*/) {
  library_.keep_only_optima(front);
  if (queue.is_empty()) return;
  const ShootingGoal goal = library_.goal_for(front);
  while (!queue.is_empty() && solves_.size() < kMaxSolvesAtOnce) {
    solves_.push_back(planned_solve(queue.take_first(), goal, library_, front));
    solves_.back().tests_hamiltonian = is_worth_testing_hamiltonian(solves_.back());
  }
}

bool StructuredSolver::is_worth_testing_hamiltonian(const StructuredSolve& solve) const {
  const bool is_early =
      solve.kind == SubproblemKind::gap_fill && library_.entries().size() < kFirstPoints;
  return !solve.is_rough && (escapes_ > 0 || !solve.warm || is_early) &&
         futile_escapes_ < kFutileEscapesAtFirst + kFutileEscapesPerEscape * escapes_;
}

void StructuredSolver::revisit(const StructuredSolver& other) {
  set_sample_factor(other.workspace_->problem.sample_factor);
  for (const auto& [genes, solution] : other.library_.entries()) {
    StructuredSolve& solve = solves_.emplace_back();
    solve.kind = SubproblemKind::polish;
    solve.goal = solution->goal;
    solve.start = genes;
    solve.warm = solution;
  }
  library_.clear();
}

size_t StructuredSolver::ask(Matrix& genes, const SearchContext& context) {
  Workspace& workspace = *workspace_;
  EvaluationContext& execution = *context.execution;
  const size_t threads = std::min(execution.threads.limit(), solves_.size());
  for (size_t thread = 0; thread < threads; ++thread) {
    workspace.solver(thread).set_poll([&execution] {
      execution.threads.watchdog.check();
      if (execution.timer.is_out_of_time()) throw OutOfTime();
    });
  }
  // A solve that an exception cuts short leaves no trace, and is repeated by the next call.
  std::atomic<size_t> next{0};
  execution.threads.pool.run(threads, [&](size_t thread) {
    for (size_t i = next++; i < solves_.size(); i = next++) {
      if (!solves_[i].outcome) solves_[i].run(*workspace.solvers[thread], workspace.space);
    }
  });
  size_t evaluations = 0;
  genes.resize(0, genes.cols());
  for (const StructuredSolve& solve : solves_) {
    workspace.space.encode(solve.result().x.data(), genes.add_row());
    evaluations += solve.result().evaluations;
  }
  return evaluations;
}

std::vector<LocalOutcome> StructuredSolver::tell(const Population& candidates,
                                                 RefinedArchive& front,
                                                 const SearchContext& /*context*/) {
  const bool has_new_layout = allow_for_peaks();
  if (allow_for_amplification() || has_new_layout) {  // All points so far are in doubt.
    for (size_t i = 0; i < solves_.size(); ++i) {
      if (has_new_layout)
        solves_[i].start.assign(candidates.genes(i), candidates.genes(i) + candidates.gene_count());
      solves_[i].go_on();
    }
    for (size_t member = 0; member < front.size(); ++member) front.withdraw_evidence(member);
    revisit(*this);
    for (size_t i = 0; has_new_layout && i < solves_.size(); ++i) solves_[i].start_cold();
    return {};
  }
  std::vector<LocalOutcome> outcomes;
  std::vector<StructuredSolve> going_on;
  for (size_t i = 0; i < solves_.size(); ++i) {
    if (std::optional<LocalOutcome> outcome = conclude(solves_[i], candidates.slice(i, 1), front)) {
      outcomes.push_back(std::move(*outcome));
    } else {
      solves_[i].go_on();
      going_on.push_back(std::move(solves_[i]));
    }
  }
  solves_ = std::move(going_on);
  return outcomes;
}

void StructuredSolver::set_sample_factor(size_t factor) {
  const Workspace& old = *workspace_;
  if (factor == old.problem.sample_factor) return;
  workspace_ = std::make_shared<Workspace>(old.model, old.space, old.problem.signs,
                                           old.problem.equality_tolerance, factor);
}

// A row that is backed off has the gradient of its sample, and not that of the peak beside it. So
// its optimum may be off by about what the back-offs cost, which goes with the square of the
// samples' spacing.
bool StructuredSolver::allow_for_peaks() {
  double price = 0.0;
  for (const StructuredSolve& solve : solves_) {
    if (!solve.is_rough) price = std::max(price, solve.result().price_of_back_offs);
  }
  const size_t factor = workspace_->problem.sample_factor;
  if (price <= kMaxPriceOfBackOffs || factor >= kMaxSampleFactor) return false;
  set_sample_factor(std::min(factor * (price > 4 * kMaxPriceOfBackOffs ? 4 : 2), kMaxSampleFactor));
  return true;
}

bool StructuredSolver::allow_for_amplification() {
  const bool can_tighten =
      !needs_feedback_ && kTightening * tolerance_factor_ > kMinToleranceFactor;
  bool is_simulation_at_fault = false;
  double amplification = 1.0;
  for (StructuredSolve& solve : solves_) {
    const double own = solve.is_rough ? 1.0 : solve.result().amplification;
    amplification = std::max(amplification, own);
    // If finer steps have not brought agreement, it is the simulation that errs.
    if (solve.tightenings == kMaxTightenings && own > kUnstableAmplification && can_tighten) {
      is_simulation_at_fault = true;
      solve.tightenings = 1;
    }
  }
  if (is_simulation_at_fault) {
    tolerance_factor_ *= kTightening;
    return true;
  }
  if (needs_feedback_ || amplification < kAmplificationToTighten) return false;
  needs_feedback_ = amplification >= kMaxAmplification;
  const double factor = kToleranceTimesAmplification / amplification;
  if (needs_feedback_ || factor > kMinTightening * tolerance_factor_) return needs_feedback_;
  tolerance_factor_ = factor;
  return true;
}

// Nothing if the solve is to go on.
std::optional<LocalOutcome> StructuredSolver::conclude(StructuredSolve& solve, Population point,
                                                       const RefinedArchive& front) {
  const ShootingOutcome& found = solve.result();
  solve.tests_hamiltonian = false;
  escapes_ += found.has_escaped ? 1 : 0;
  futile_escapes_ += found.has_tried_escape && !found.has_escaped ? 1 : 0;
  LocalOutcome outcome{solve.kind, solve.goal, false, false, point.select({}), {}, {}, {}};
  // Its own reference point may leave an objective free, and would not tell where the gap is.
  if (solve.kind == SubproblemKind::gap_fill && solve.warm)
    outcome.objective.reference_point = solve.warm->objectives;
  outcome.is_nonconvex = found.is_nonconvex;
  outcome.has_escaped = escapes_ > 0;
  if (!found.has_converged()) {
    if (point.is_feasible(0) && !needs_feedback_) outcome.point = std::move(point);
    return outcome;
  }
  if (!solve.goal.has_ranges) {
    std::copy_n(found.solution.discretisation.value_scales.begin(), point.objective_count(),
                outcome.objective.scales.begin());
  }
  if (std::exchange(solve.is_rough, false)) {
    solve.tests_hamiltonian = is_promising(found, outcome.objective, front);
    if (solve.tests_hamiltonian) return std::nullopt;
    outcome.has_settled = outcome.is_rough = true;
    outcome.point = point;
    outcome.point.set(0, point.genes(0), found.values.data(), 0.0);
    return outcome;
  }
  const bool is_right = is_confirmed(solve, point, outcome.objective.scales, front);
  if (!is_right && solve.tightenings <= kMaxTightenings && solve.corrections <= kMaxCorrections)
    return std::nullopt;
  if (!point.is_feasible(0)) return outcome;
  // Only its equalities' extra precision may be lacking.
  const bool is_optimum = solve.tightenings <= kMaxTightenings;
  if (is_optimum || !needs_feedback_) outcome.point = std::move(point);
  if (is_optimum) accept(solve, outcome, front);
  return outcome;
}

// If it is not, the solution has been changed so that its next solve may be.
bool StructuredSolver::is_confirmed(StructuredSolve& solve, Population& point,
                                    const std::vector<double>& scales,
                                    const RefinedArchive& front) const {
  const ShootingProblem& problem = workspace_->problem;
  ShootingOutcome& found = solve.result();
  double defect = 0.0;
  if (needs_feedback_) {
    IntervalSimulation pieces =
        simulate_intervals(problem.ocp, kForIntervals, found.x.data(),
                           node_table(problem, found.solution).view(), false);
    const double missed_by =
        violation(pieces.values.data(), problem.ocp.dimensions, problem.equality_tolerance);
    for (size_t m = 0; m < scales.size(); ++m) pieces.values[m] *= problem.signs[m];
    point.set(0, point.slice(0, 1).genes(0), pieces.values.data(), missed_by);
    defect = pieces.defect;
  }
  // An anchor point without the front's ranges is provisional, and is solved again with them.
  const bool is_provisional =
      !solve.goal.has_ranges && scales.size() > 1 && front.local_optima().size() < scales.size();
  const SimulationCheck check =
      check_against(problem, point.values(0),
                    is_provisional ? std::vector<double>(scales.size(), kInfinity) : scales, found);
  if (!check.agrees || defect > kMaxDefect) {
    ++solve.tightenings;
    found.solution.discretisation.accuracy *= kTightening;
    return false;
  }
  shift_constraints(problem, point.values(0), solve.corrections, found);
  solve.corrections += check.meets_constraints ? 0 : 1;
  return check.meets_constraints;
}

void StructuredSolver::accept(StructuredSolve& solve, LocalOutcome& outcome,
                              const RefinedArchive& front) {
  ShootingOutcome& found = solve.result();
  const bool has_ranges = solve.goal.has_ranges;
  const double* genes = outcome.point.genes(0);
  // An objective that is constant has a scale of its own, and a range that means nothing.
  std::vector<double> measured_by = front.scales();
  for (size_t m = 0; m < measured_by.size(); ++m)
    measured_by[m] = std::min(measured_by[m], solve.goal.scales[m]);
  outcome.has_converged = outcome.has_settled = true;
  outcome.evidence = {found.solution.normal, found.optimality,
                      has_ranges ? measured_by : std::vector<double>()};
  // Objectives that agree have one optimum, at which their own scales may be next to 0.
  const bool is_known =
      !has_ranges && solve.goal.scales.size() > 1 && library_.has_schedule_like(found.solution);
  for (const double scale : outcome.objective.scales) {
    outcome.resolution.push_back(
        is_known ? kInfinity : scale * (has_ranges ? kResolutionOfRange : kResolutionOfScale));
  }
  if (solve.kind == SubproblemKind::anchor || solve.kind == SubproblemKind::polish)
    outcome.replaced = solve.start;
  library_.add({genes, genes + outcome.point.gene_count()}, std::move(found.solution));
}

void StructuredSolver::serialise(StateArchive state) {
  size_t sample_factor = workspace_->problem.sample_factor;
  state.serialise("sample_factor", sample_factor, kMaxSampleFactor);
  state.require(sample_factor > 0, "sample_factor");
  set_sample_factor(sample_factor);
  const ShootingProblem& problem = workspace_->problem;
  const Box& box = workspace_->space.box();
  state.serialise("tolerance_factor", tolerance_factor_);
  state.require(tolerance_factor_ > 0.0 && tolerance_factor_ <= 1.0, "tolerance_factor");
  state.serialise("needs_feedback", needs_feedback_);
  state.serialise("escapes", escapes_);
  state.serialise("futile_escapes", futile_escapes_);

  NumberStream stream(state, "solutions");
  if (stream.is_restoring()) library_.clear();
  library_.serialise(stream, problem, box);
  size_t count = solves_.size();
  stream.count(count);
  if (stream.is_restoring()) solves_.clear();
  for (size_t i = 0; i < count; ++i) {
    (stream.is_restoring() ? solves_.emplace_back() : solves_[i]).serialise(stream, problem, box);
    stream.require(state.batch() == 0 || solves_[i].outcome.has_value());
  }
  stream.close();
  if (count > 0) state.expect_batch(count);
}

}  // namespace frontwise
