// The constants are heuristic. Gains and gaps are fractions of the objective's scale.
#include "ocp/local_escapes.hpp"

#include "ocp/minimum_principle.hpp"

namespace frontwise {
namespace {

constexpr size_t kMaxEscapes = 12;
constexpr size_t kSingleChanges = 2;
constexpr double kMinGain = 2e-4;  // Less may be the difference between two discretisations.
constexpr double kEscapeGap = 1e-3;

constexpr size_t kMaxReorderings = 50;
constexpr double kReorderingGap = 1e-4;
constexpr double kMinPressure = 1e-3;  // For a move by the whole final time.
constexpr double kBeyondNode = 1e-3;   // Of the final time.

// Without ranges, the other objectives' weights differ from solve to solve, and are left out.
double value_of(const ShootingOutcome& outcome) {
  const ShootingGoal& goal = outcome.solution.goal;
  const size_t alone = goal.alone();
  return goal.has_ranges || alone == kNone ? goal.value(outcome.values.data())
                                           : outcome.values[alone];
}

bool take_if_better(ShootingOutcome& outcome, ShootingOutcome other, double min_gain) {
  const size_t evaluations = outcome.evaluations + other.evaluations;
  const bool is_better = other.has_converged() &&
                         value_of(other) < value_of(outcome) - min_gain * outcome.objective_scale;
  if (is_better) outcome = std::move(other);
  outcome.evaluations = evaluations;
  return is_better;
}

// False if there is none to pass, but the ends of the time.
bool pass_blocking_nodes(const ShootingProblem& problem, const ShootingOutcome& outcome,
                         std::vector<double>& x) {
  const ShootingLayout& layout = *outcome.solution.layout;
  const std::vector<Control>& controls = problem.ocp.layout.controls;
  const auto control_of = [&](size_t variable) {
    return std::find_if(controls.begin(), controls.end(), [&](const Control& control) {
      return variable - control.switches().first < control.switches().size;
    });
  };
  bool has_passed = false;
  for (size_t k = 0; k < layout.intervals(); ++k) {
    if (!layout.layouts[k].has_order_row) continue;
    const double pressure = outcome.solution.point.multipliers[layout.stages[k + 1].first_row - 1];
    const size_t* ends = &layout.mesh[k].variables[problem.model.inputs.ends];
    if (pressure < kMinPressure * outcome.objective_scale ||
        control_of(ends[0]) == control_of(ends[1]))
      continue;
    if (ends[0] != kNone) x[ends[0]] = std::min(x[ends[0]] + kBeyondNode, 1.0);
    if (ends[1] != kNone) x[ends[1]] = std::max(x[ends[1]] - kBeyondNode, 0.0);
    const double fraction = x[std::min(ends[0], ends[1])];
    has_passed |= fraction > 0.0 && fraction < 1.0;
  }
  return has_passed;
}

}  // namespace

ShootingOutcome escaped_by_minimum_principle(ShootingSolver& solver, ShootingOutcome outcome,
                                             const IpmOptions& options) {
  bool has_tried = false, has_escaped = false, is_new = outcome.has_converged();
  for (size_t round = 0; round < kMaxEscapes && std::exchange(is_new, false); ++round) {
    const std::vector<HamiltonianGain> gains =
        hamiltonian_gains(solver.shooting(), outcome.solution.point);
    outcome.evaluations +=
        kHamiltonianLevels * solver.shooting().problem().ocp.layout.controls.size();
    // All of the changes at once, and then the best few one by one.
    const auto try_changes = [&](size_t first, size_t count) {
      std::vector<double> x = outcome.x;
      double predicted = 0.0;
      for (size_t i = first; i < first + count; ++i) {
        x[gains[i].variable] = gains[i].value;
        predicted += gains[i].gain;
      }
      if (predicted < kMinGain * outcome.objective_scale) return false;
      has_tried = true;
      return take_if_better(
          outcome, solver.solve_changed(outcome.solution, x.data(), kEscapeGap, options), kMinGain);
    };
    is_new = try_changes(0, gains.size());
    for (size_t i = 0; gains.size() > 1 && i < kSingleChanges && !is_new; ++i)
      is_new = try_changes(i, 1);
    has_escaped |= is_new;
  }
  outcome.has_tried_escape = has_tried;
  outcome.has_escaped = has_escaped;
  return outcome;
}

ShootingOutcome escaped_by_reordering(ShootingSolver& solver, ShootingOutcome outcome,
                                      const IpmOptions& options) {
  for (size_t round = 0; round < kMaxReorderings && outcome.has_converged(); ++round) {
    std::vector<double> x = outcome.x;
    if (!pass_blocking_nodes(solver.shooting().problem(), outcome, x)) break;
    const ColdStart start{true, kReorderingGap, outcome.solution.sufficient_stepping};
    if (!take_if_better(outcome, solver.solve_cold(x.data(), start, outcome.solution.goal, options),
                        options.gap))
      break;
  }
  return outcome;
}

}  // namespace frontwise
