#include "ocp/shooting_solution.hpp"

namespace frontwise {
namespace {

template <class Values>
void move_towards(Values& values, const Values& other, double fraction) {
  for (size_t i = 0; i < values.size(); ++i) values[i] += fraction * (other[i] - values[i]);
}

void serialise_decisions(NumberStream& stream, const DecisionBounds& bounds,
                         std::vector<double>& x) {
  stream.numbers(x, bounds.lower.size());
  for (size_t j = 0; j < x.size(); ++j)
    stream.require(bounds.lower[j] <= x[j] && x[j] <= bounds.upper[j]);
}

}  // namespace

ShootingSolution between(const ShootingSolution& a, const ShootingSolution& b, double fraction) {
  ShootingSolution mixed = a;
  for (const auto part : {&PrimalDual::variables, &PrimalDual::costates, &PrimalDual::multipliers,
                          &PrimalDual::slacks, &PrimalDual::duals}) {
    move_towards(mixed.point.*part, b.point.*part, fraction);
  }
  Discretisation& discretisation = mixed.discretisation;
  for (const auto part :
       {&Discretisation::decision_scales, &Discretisation::state_scales,
        &Discretisation::value_scales, &Discretisation::offsets, &Discretisation::targets,
        &Discretisation::back_offs, &Discretisation::widths}) {
    move_towards(discretisation.*part, b.discretisation.*part, fraction);
  }
  move_towards(mixed.objectives, b.objectives, fraction);
  move_towards(mixed.normal, b.normal, fraction);
  discretisation.stepping = more_accurate(a.sufficient_stepping, b.sufficient_stepping);
  discretisation.accuracy = std::sqrt(a.discretisation.accuracy * b.discretisation.accuracy);
  return mixed;
}

Matrix node_table(const ShootingProblem& problem, const ShootingSolution& solution) {
  const ShootingLayout& layout = *solution.layout;
  const StageInputs& places = problem.model.inputs;
  const std::vector<double> x = layout.decisions(solution.point.variables);
  const double final_time = problem.ocp.layout.final_time(x.data());
  Matrix nodes(layout.stages.size(), 1 + problem.ocp.system.states);
  for (size_t k = 0; k < nodes.rows(); ++k) {
    const double fraction =
        k < layout.intervals() ? layout.mesh[k].start_for(places, x.data()) : 1.0;
    nodes[k][0] = std::max(fraction * final_time, k > 0 ? nodes[k - 1][0] : 0.0);
    for (size_t i = 0; i + 1 < nodes.cols(); ++i) {
      nodes[k][1 + i] = k == 0 ? problem.ocp.initial_state[i]
                               : problem.model.from_coordinate(
                                     i, solution.point.variables[layout.stages[k].first + i]);
    }
  }
  return nodes;
}

void serialise(NumberStream& stream, Stepping& stepping) {
  stream.whole(stepping.scheme, Scheme::esdirk);
  stream.whole(stepping.samples, kMaxShootingSteps);
  stream.whole(stepping.steps_per_sample, kMaxShootingSteps);
  stream.require(stepping.steps() > 0 && stepping.steps() <= 2 * kMaxShootingSteps);
}

void serialise(NumberStream& stream, const ShootingProblem& problem, ShootingGoal& goal) {
  stream.numbers(goal.reference_point, problem.signs.size());
  stream.numbers(goal.scales, problem.signs.size());
  stream.flag(goal.has_ranges);
}

void serialise(NumberStream& stream, const ShootingProblem& problem, ShootingSolution& solution) {
  std::vector<double> origin = solution.layout ? solution.layout->origin : std::vector<double>();
  if (!problem.layout) serialise_decisions(stream, problem.bounds, origin);
  if (stream.is_restoring()) solution.layout = problem.layout_for(origin.data());
  const ShootingLayout& layout = *solution.layout;
  const size_t pairs = 2 * (layout.bounded.size() + layout.stages.rows),
               values = layout.dimensions.total();
  stream.numbers(solution.point.variables, layout.stages.variables);
  stream.numbers(solution.point.costates, layout.stages.variables);
  stream.numbers(solution.point.multipliers, layout.stages.rows);
  stream.numbers(solution.point.slacks, pairs);
  stream.numbers(solution.point.duals, pairs);
  stream.require(all_finite(solution.point.variables.data(), layout.stages.variables));

  Discretisation& discretisation = solution.discretisation;
  for (Stepping* stepping : {&discretisation.stepping, &solution.sufficient_stepping}) {
    serialise(stream, *stepping);
    stream.require(stepping->samples == layout.samples && problem.allows(*stepping));
  }
  stream.number(discretisation.accuracy);
  stream.numbers(discretisation.decision_scales, problem.ocp.layout.variables);
  stream.numbers(discretisation.state_scales, problem.ocp.system.states);
  stream.numbers(discretisation.value_scales, values);
  stream.numbers(discretisation.offsets, values);
  stream.numbers(discretisation.targets, values);
  stream.numbers(discretisation.back_offs, layout.stages.rows);
  stream.numbers(discretisation.widths, problem.model.switches());
  serialise(stream, problem, solution.goal);
  stream.numbers(solution.objectives, problem.signs.size());
  stream.numbers(solution.normal, problem.signs.size());
}

void serialise(NumberStream& stream, const ShootingProblem& problem, ShootingOutcome& outcome) {
  stream.whole(outcome.status, NlpStatus::not_finite);
  stream.count(outcome.evaluations);
  serialise_decisions(stream, problem.bounds, outcome.x);
  stream.flag(outcome.is_nonconvex);
  if (!outcome.has_converged()) return;
  serialise(stream, problem, outcome.solution);
  stream.numbers(outcome.values, problem.ocp.dimensions.total());
  stream.number(outcome.optimality);
  stream.number(outcome.objective_scale);
  stream.number(outcome.amplification);
  stream.number(outcome.price_of_back_offs);
  stream.flag(outcome.has_tried_escape);
  stream.flag(outcome.has_escaped);
}

}  // namespace frontwise
