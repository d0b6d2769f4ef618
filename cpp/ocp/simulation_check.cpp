#include "ocp/simulation_check.hpp"

namespace frontwise {

SimulationCheck check_against(const ShootingProblem& problem, const double* simulated,
                              const std::vector<double>& objective_scales,
                              const ShootingOutcome& outcome) {
  constexpr double kMaxMismatch = 2e-3;
  const Dimensions& dimensions = problem.ocp.dimensions;
  if (!all_finite(simulated, dimensions.total())) return {kInfinity, false, false};
  const Discretisation& discretisation = outcome.solution.discretisation;
  const size_t objectives = dimensions.objectives,
               first_equality = objectives + dimensions.inequalities;
  double mismatch = 0.0;
  for (size_t value = 0; value < dimensions.total(); ++value) {
    // Of a path constraint, the programme knows only that it holds.
    const double own = outcome.values[value];
    const double difference = std::isnan(own) ? simulated[value] : std::abs(simulated[value] - own);
    mismatch = std::max(
        mismatch,
        difference / (value < objectives ? objective_scales : discretisation.value_scales)[value]);
  }
  const bool meets_constraints =
      violation(simulated, dimensions, problem.equality_tolerance) == 0.0 &&
      are_tight(simulated + first_equality, dimensions.equalities, problem.equality_tolerance);
  return {mismatch, mismatch <= kMaxMismatch, meets_constraints};
}

void shift_constraints(const ShootingProblem& problem, const double* simulated, size_t attempts,
                       ShootingOutcome& outcome) {
  const Dimensions& dimensions = problem.ocp.dimensions;
  Discretisation& discretisation = outcome.solution.discretisation;
  for (size_t value = dimensions.objectives; value < dimensions.total(); ++value) {
    double& offset = discretisation.offsets[value];
    const double own = outcome.values[value];
    if (value >= dimensions.objectives + dimensions.inequalities) {
      offset = simulated[value] - own - discretisation.targets[value];
      continue;
    }
    if (!std::isnan(own))
      offset = simulated[value] > 0.0 ? std::max(offset, simulated[value] - own)
                                      : simulated[value] - own;
    // A violation that persists is overcorrected, by more each time.
    constexpr double kOvercorrection = 1.2;
    if (std::isnan(own) || attempts > 0) {
      offset += std::max(simulated[value], 0.0) * std::exp2(static_cast<double>(attempts)) *
                kOvercorrection;
    }
  }
}

}  // namespace frontwise
