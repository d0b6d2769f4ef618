// Solves one scalarisation of a traced control problem by multiple shooting and the interior-point
// method, from a schedule or from a solution nearby.
#pragma once

#include "nlp/interior_point.hpp"
#include "ocp/shooting_solution.hpp"
#include "ocp/single_shooting.hpp"

namespace frontwise {

struct ColdStart {
  bool simulates;  // Or else all nodes start at the initial state, as suits an unstable plant.
  double gap;      // The first duality gap. The larger, the less the schedule matters.
  // That of a known solution. A start that needs far more steps is then given up.
  std::optional<Stepping> stepping = std::nullopt;
};

// It keeps nothing from one solve to the next that could change a result.
class ShootingSolver {
 public:
  ShootingSolver(const ShootingProblem& problem, std::shared_ptr<const Ocp> ocp);

  // It is called now and then by the solves that follow, and may throw.
  void set_poll(std::function<void()> poll) { poll_ = std::move(poll); }

  ShootingOutcome solve_cold(const double* x, const ColdStart& start, const ShootingGoal& goal,
                             const IpmOptions& options);
  ShootingOutcome solve_warm(ShootingSolution start, const ShootingGoal& goal,
                             const IpmOptions& options);
  // From a solution's states and costates, with other decisions.
  ShootingOutcome solve_changed(ShootingSolution start, const double* x, double gap,
                                const IpmOptions& options);

  // Its last evaluation was at the solution of the last solve, if that has converged.
  MultipleShooting& shooting() { return nlp_.shooting(); }

 private:
  void begin(const ShootingSolution& start);
  Matrix node_states(const ShootingLayout& layout, const double* x);
  void convert_duals(ShootingSolution& start) const;
  ShootingOutcome finish(NlpStatus status, ShootingSolution solution, IpmOptions options);
  std::vector<double> snapped_decisions(const PrimalDual& point);

  const ShootingProblem& problem_;
  SingleShooting simulator_;
  AdaptiveShooting nlp_;
  std::unique_ptr<KktSolver> kkt_solver_;
  std::function<void()> poll_ = [] {};
  InteriorPoint interior_point_;
};

}  // namespace frontwise
