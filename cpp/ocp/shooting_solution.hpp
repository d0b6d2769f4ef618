// What a solve by multiple shooting leaves behind.
#pragma once

#include "common/number_stream.hpp"
#include "nlp/nlp_status.hpp"
#include "ocp/adaptive_shooting.hpp"

namespace frontwise {

// A primal-dual point, with all that a warm start needs.
struct ShootingSolution {
  std::shared_ptr<const ShootingLayout> layout;
  PrimalDual point;
  Discretisation discretisation;
  ShootingGoal goal{};
  std::vector<double> objectives;
  std::vector<double> normal;  // The objectives' multipliers, to which all duals are in proportion.
  Stepping sufficient_stepping{};  // For the next point of the front.
};

struct ShootingOutcome {
  NlpStatus status = NlpStatus::not_finite;
  size_t evaluations = 0;
  std::vector<double> x;
  bool is_nonconvex = false;  // A Hessian has needed regularisation.
  // The rest is for a solve that has converged.
  ShootingSolution solution;
  std::vector<double> values;  // The programme's own; see MultipleShooting::values.
  double optimality = kNaN;
  double objective_scale = 1.0;
  double amplification = 1.0;
  double price_of_back_offs = 0.0;  // As a fraction of the objective's scale.
  bool has_tried_escape = false;    // From this local optimum to a better one,
  bool has_escaped = false;         // and with success.

  bool has_converged() const { return status == NlpStatus::converged; }
};

// The secant predictor of continuation. Where the two differ in which bounds are active, it lies
// well inside, which is what an interior-point method needs. Their layouts must be alike.
ShootingSolution between(const ShootingSolution& a, const ShootingSolution& b, double fraction);

// A row (t, x) for each node, with the final time last.
Matrix node_table(const ShootingProblem& problem, const ShootingSolution& solution);

void serialise(NumberStream& stream, Stepping& stepping);
void serialise(NumberStream& stream, const ShootingProblem& problem, ShootingGoal& goal);
void serialise(NumberStream& stream, const ShootingProblem& problem, ShootingSolution& solution);
void serialise(NumberStream& stream, const ShootingProblem& problem, ShootingOutcome& outcome);

}  // namespace frontwise
