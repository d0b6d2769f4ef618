// The constants are heuristic, and are fractions of the front's ranges.
#include "front/dense_solver.hpp"

#include <functional>
#include <string>

#include "front/exact_jacobian.hpp"

namespace frontwise {
namespace {

// The anchor points set the scale for all else, so they are solved more precisely.
constexpr double kTolerance = 1e-5;
constexpr double kAnchorTolerance = 1e-6;
constexpr double kThoroughAnchorTolerance = 1e-7;
constexpr double kMultistartRelativeTolerance = 0.003;  // One that stays behind can stop early.
// Until the anchor points are known, the front's range may be far too small a scale.
constexpr double kMinAnchorScale = 0.01;  // Of the first sample's spread.

NlpProblem nlp_problem(const std::shared_ptr<const Model>& model, const SearchContext& context) {
  const auto& [dimensions, grid, equality_tolerance] = context.problem;
  NlpProblem problem{{context.box.lower, context.box.upper},
                     context.box.is_integer,
                     dimensions.objectives,
                     dimensions.inequalities,
                     dimensions.equalities,
                     grid.constraints,
                     grid.each,
                     equality_tolerance,
                     {}};
  problem.exact_jacobian = exact_jacobian(model, context);
  return problem;
}

BatchSlice batch_slice(const Population& candidates, size_t first, size_t count,
                       const SearchContext& context) {
  return {candidates.all_genes().slice(first, count), candidates.all_values().slice(first, count),
          candidates.violations().slice(first, count),
          context.grid_constraints.slice(first, count)};
}

void append_best(Population& points, const SqpSolver& solver) {
  if (!solver.best().exists()) return;
  points.resize(points.size() + 1);
  points.set(points.size() - 1, solver.best().x(), solver.best().values(), 0.0);
}

// On a smooth branch the interpolated point is by far the best start, but not across a jump.
Matrix starts_of(const Subproblem& subproblem, const Box& box) {
  Matrix starts(0, box.size());
  if (subproblem.fraction > 0.0) {
    starts.append(subproblem.blended_start().data());
    starts.append(subproblem.other_start.data());
  }
  starts.append(subproblem.start.data());
  for (size_t i = 0; i < starts.rows(); ++i) {
    for (size_t j = 0; j < box.size(); ++j) starts[i][j] = box.clip(j, starts[i][j]);
  }
  return starts;
}

}  // namespace

DenseSolver::DenseSolver(const std::shared_ptr<const Model>& model, const SearchContext& context)
    : solvers_(kSolvers, SqpSolver(nlp_problem(model, context))), kinds_(kSolvers) {}

void DenseSolver::take(SubproblemQueue& queue, const RefinedArchive& front, bool is_thorough,
                       const SearchContext& context) {
  for (size_t slot = 0; slot < solvers_.size() && !queue.is_empty(); ++slot) {
    SqpSolver& solver = solvers_[slot];
    if (!solver.is_idle()) continue;
    Subproblem subproblem =
        queue.take_nearest({solver.objective().reference_point, front.scales()});
    const SubproblemKind kind = subproblem.kind;
    kinds_[slot] = static_cast<size_t>(kind);
    const bool seeks_anchor = is_anchor_reference_point(subproblem.reference_point);
    const double anchor_tolerance = is_thorough ? kThoroughAnchorTolerance : kAnchorTolerance;
    const SqpTolerance tolerance{kind == SubproblemKind::anchor ? anchor_tolerance : kTolerance,
                                 is_multistart(kind) ? kMultistartRelativeTolerance : 0.0,
                                 front.ranges()};
    const bool lacks_scale =
        seeks_anchor && front.local_optima().size() < subproblem.reference_point.size();
    solver.begin({subproblem.reference_point, front.scales(lacks_scale ? kMinAnchorScale : 0.0)},
                 starts_of(subproblem, context.box), tolerance,
                 /*warm_starts=*/!seeks_anchor && kind != SubproblemKind::restart);
  }
}

bool DenseSolver::is_idle() const {
  return std::all_of(solvers_.begin(), solvers_.end(), std::mem_fn(&SqpSolver::is_idle));
}

void DenseSolver::cancel() {
  for (SqpSolver& solver : solvers_) solver.cancel();
}

size_t DenseSolver::ask(Matrix& genes, const SearchContext& /*context*/) {
  genes.resize(0, genes.cols());
  for (const SqpSolver& solver : solvers_) genes.append(solver.asked()[0], solver.asked().rows());
  return 0;
}

std::vector<LocalOutcome> DenseSolver::tell(const Population& candidates, RefinedArchive& /*front*/,
                                            const SearchContext& context) {
  std::vector<LocalOutcome> outcomes;
  for (size_t slot = 0, first = 0; slot < solvers_.size(); ++slot) {
    SqpSolver& solver = solvers_[slot];
    if (solver.is_idle()) continue;
    const size_t count = solver.asked().rows();
    solver.tell(batch_slice(candidates, first, count, context));
    first += count;
    if (!solver.is_idle()) continue;
    LocalOutcome outcome{static_cast<SubproblemKind>(kinds_[slot]),
                         solver.objective(),
                         solver.has_converged(),
                         solver.has_settled(),
                         candidates.select({}),
                         {{}, solver.optimality(), {}},
                         {},
                         {}};
    append_best(outcome.point, solver);
    if (outcome.has_settled) {
      outcome.evidence = {solver.objective_multipliers(), solver.optimality(),
                          solver.tolerance().ranges};
    }
    outcomes.push_back(std::move(outcome));
  }
  return outcomes;
}

void DenseSolver::add_incumbents(Population& points, bool with_multistarts) const {
  for (size_t slot = 0; slot < solvers_.size(); ++slot) {
    if (!with_multistarts && is_multistart(static_cast<SubproblemKind>(kinds_[slot]))) continue;
    if (!solvers_[slot].is_idle()) append_best(points, solvers_[slot]);
  }
}

void DenseSolver::serialise(StateArchive state) {
  size_t asked = 0;
  for (size_t slot = 0; slot < solvers_.size(); ++slot) {
    solvers_[slot].serialise(state.part(std::to_string(slot).c_str()));
    asked += solvers_[slot].asked().rows();
  }
  if (asked > 0) state.expect_batch(asked);
  state.serialise("kinds", kinds_, static_cast<size_t>(SubproblemKind::gap_fill));
}

}  // namespace frontwise
