// The constants are heuristic. Tolerances and gaps are fractions of the front's ranges.
#include "front/structured_solve.hpp"

#include "common/vector_math.hpp"
#include "ocp/local_escapes.hpp"

namespace frontwise {
namespace {

// The first duality gap: from a guess, whose poor local features the barrier is to smooth over, and
// from a schedule that is near an optimum.
constexpr double kGapOfGuess = 2.0, kGapOfGoodStart = 1e-3;
// With so many members, a global search has run, and the best of them is a good start.
constexpr size_t kMembersAfterSearch = 30;

IpmOptions options_for(const ShootingGoal& goal, bool is_rough) {
  constexpr double kPassing = 0.5 * kOptimalityTolerance;  // The ranges may yet shrink a little.
  constexpr double kGap = 1e-6, kInfeasibility = 1e-6;
  // At an anchor point, the other objectives have only the augmentation's weight.
  constexpr double kAnchorGap = 1e-8, kAnchorStationarity = 1e-7;
  constexpr double kRough = 3e-4;
  constexpr size_t kIterations = 200, kAnchorIterations = 600, kRoughIterations = 80;
  if (is_rough) return {kRough, kRough, kRough, 0.0, kRoughIterations};
  if (goal.alone() == kNone) return {kGap, kPassing, kInfeasibility, kPassing, kIterations};
  return {kAnchorGap, kAnchorStationarity, kInfeasibility, kPassing, kAnchorIterations};
}

// On the boundary of a surface, an objective has no weight. Between two such points it is left
// free, or the front would be filled only within the hull of the points that it has.
void keep_to_boundary(const ShootingSolution& predicted, ShootingGoal& goal) {
  constexpr double kNoWeight = 3 * MinimaxObjective::kAugmentation;
  const size_t objectives = goal.scales.size();
  const double total = dot(predicted.normal.data(), goal.scales.data(), objectives);
  for (size_t m = 0; objectives > 2 && m < objectives; ++m) {
    if (predicted.normal[m] * goal.scales[m] < kNoWeight * total)
      goal.reference_point[m] += kFreeDeviation * goal.scales[m];
  }
}

}  // namespace

StructuredSolve planned_solve(Subproblem subproblem, ShootingGoal goal,
                              const SolutionLibrary& library, const RefinedArchive& front) {
  StructuredSolve solve;
  solve.kind = subproblem.kind;
  solve.goal = std::move(goal);
  solve.goal.reference_point = std::move(subproblem.reference_point);
  solve.start = subproblem.blended_start();
  const SolutionLibrary::Shared first = library.at(subproblem.start),
                                second = library.at(subproblem.other_start);
  if (!(first && second && subproblem.fraction > 0.0)) {
    solve.warm = first;
  } else if (first->layout->is_like(*second->layout)) {
    solve.warm = std::make_shared<ShootingSolution>(between(*first, *second, subproblem.fraction));
    keep_to_boundary(*solve.warm, solve.goal);
  }
  const bool is_restart = solve.kind == SubproblemKind::restart;
  const bool is_guess =
      is_restart || (solve.kind == SubproblemKind::anchor && front.size() < kMembersAfterSearch);
  solve.cold = {!subproblem.starts_at_rest, is_guess ? kGapOfGuess : kGapOfGoodStart};
  if (is_restart) solve.cold.stepping = library.finest_stepping();
  solve.is_rough = is_restart && !library.entries().empty();
  return solve;
}

void StructuredSolve::run(ShootingSolver& solver, const SearchSpace& space) {
  const IpmOptions options = options_for(goal, is_rough);
  std::vector<double> x(space.variables());
  space.decode(start.data(), x.data());
  ShootingOutcome found = warm ? solver.solve_warm(*warm, goal, options)
                               : solver.solve_cold(x.data(), cold, goal, options);
  if (!found.has_converged() && kind != SubproblemKind::restart && corrections == 0) {
    // One more try, from another kind of start.
    const ColdStart other =
        warm ? ColdStart{true, kGapOfGoodStart} : ColdStart{cold.gap < kGapOfGuess, kGapOfGuess};
    ShootingOutcome again = solver.solve_cold(x.data(), other, goal, options);
    const size_t evaluations = found.evaluations + again.evaluations;
    if (again.has_converged()) found = std::move(again);
    found.evaluations = evaluations;
  }
  if (tests_hamiltonian) found = escaped_by_minimum_principle(solver, std::move(found), options);
  if (!is_rough) found = escaped_by_reordering(solver, std::move(found), options);
  outcome = std::move(found);
}

void StructuredSolve::go_on() {
  if (outcome && outcome->has_converged())
    warm = std::make_shared<ShootingSolution>(std::move(outcome->solution));
  outcome.reset();
}

void StructuredSolve::start_cold() {
  const bool is_known = std::exchange(warm, nullptr) != nullptr;
  if (is_known) cold = {true, kGapOfGoodStart};
  corrections = 0;
}

void StructuredSolve::serialise(NumberStream& stream, const ShootingProblem& problem,
                                const Box& box) {
  stream.whole(kind, SubproblemKind::gap_fill);
  frontwise::serialise(stream, problem, goal);
  stream.numbers(start, box.size());
  stream.require(all_finite(start.data(), start.size()));
  frontwise::serialise(stream, problem, warm);
  stream.flag(cold.simulates);
  stream.number(cold.gap);
  stream.require(cold.gap >= 0.0);
  bool has_stepping = cold.stepping.has_value(), has_outcome = outcome.has_value();
  stream.flag(has_stepping);
  if (has_stepping) {
    frontwise::serialise(stream, cold.stepping ? *cold.stepping : cold.stepping.emplace());
    stream.require(problem.allows(*cold.stepping));
  }
  stream.flag(is_rough);
  stream.flag(tests_hamiltonian);
  stream.count(corrections);
  stream.count(tightenings);
  stream.flag(has_outcome);
  if (has_outcome) frontwise::serialise(stream, problem, outcome ? *outcome : outcome.emplace());
}

bool converges_from_rest(ShootingSolver& solver) {
  const ShootingProblem& problem = solver.shooting().problem();
  std::vector<double> x = problem.bounds.lower;
  for (size_t j = 0; j < x.size(); ++j)
    x[j] += problem.bounds.is_free[j] ? (problem.bounds.upper[j] - x[j]) / 2 : 0.0;
  const size_t objectives = problem.signs.size();
  const ShootingGoal goal{
      {anchor_reference_point(0, 0.0, objectives), std::vector<double>(objectives, 1.0)}, false};
  const ShootingOutcome found =
      solver.solve_cold(x.data(), {false, kGapOfGuess}, goal, options_for(goal, false));
  return found.has_converged() && found.amplification > kUnstableAmplification;
}

}  // namespace frontwise
