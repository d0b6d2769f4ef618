// The local solver for a traced control problem. Each subproblem is solved by multiple shooting,
// and its schedule is then the candidate that is asked for. So every point of the front is an
// ordinary simulation. If that misses a constraint by the difference between two integrators, the
// constraint is shifted by so much, and the solve goes on.
//
// It keeps the primal-dual solutions of the front's members. A subproblem between two of them
// starts from their interpolation, so the front is followed by predictor-corrector continuation,
// from coarse to fine. The subproblems of one round are independent, and are divided among the
// threads.
#pragma once

#include "front/local_solver.hpp"
#include "front/structured_solve.hpp"
#include "ocp/control_model.hpp"

namespace frontwise {

class StructuredSolver final : public LocalSolver {
 public:
  // The model has to fit.
  StructuredSolver(std::shared_ptr<const ControlModel> model, const SearchContext& context);
  std::unique_ptr<LocalSolver> clone() const override {
    return std::make_unique<StructuredSolver>(*this);
  }

  void take(SubproblemQueue& queue, const RefinedArchive& front, bool is_thorough,
            const SearchContext& context) override;
  bool is_idle() const override { return solves_.empty(); }
  void cancel() override { solves_.clear(); }
  size_t ask(Matrix& genes, const SearchContext& context) override;
  std::vector<LocalOutcome> tell(const Population& candidates, RefinedArchive& front,
                                 const SearchContext& context) override;
  void serialise(StateArchive state) override;

  // Whether it can do without a single simulation that has succeeded.
  bool can_start_blind() const;
  // For the simulations' tolerances. It falls if they cannot follow an unstable plant.
  double tolerance_factor() const { return tolerance_factor_; }
  // Whether no tolerance would do. The points' values are then those of their intervals'
  // simulations.
  bool needs_feedback() const { return needs_feedback_; }
  // The rows (t, x) of a member's solution; none if it has none.
  Matrix nodes_of(const double* genes) const;
  // Solves the subproblems of the other's solutions again, from there. It may be this solver.
  void revisit(const StructuredSolver& other);

 private:
  // What the copies of a solver share.
  struct Workspace {
    Workspace(std::shared_ptr<const ControlModel> control_model, SearchSpace search_space,
              std::vector<double> signs, double equality_tolerance, size_t sample_factor);
    ShootingSolver& solver(size_t thread);

    std::shared_ptr<const ControlModel> model;
    SearchSpace space;
    ShootingProblem problem;
    std::vector<std::unique_ptr<ShootingSolver>> solvers;  // One for each thread.
  };

  bool is_worth_testing_hamiltonian(const StructuredSolve& solve) const;
  bool allow_for_amplification();
  bool allow_for_peaks();
  void set_sample_factor(size_t factor);
  std::optional<LocalOutcome> conclude(StructuredSolve& solve, Population point,
                                       const RefinedArchive& front);
  bool is_confirmed(StructuredSolve& solve, Population& point, const std::vector<double>& scales,
                    const RefinedArchive& front) const;
  void accept(StructuredSolve& solve, LocalOutcome& outcome, const RefinedArchive& front);

  std::shared_ptr<Workspace> workspace_;
  std::vector<StructuredSolve> solves_;
  SolutionLibrary library_;
  double tolerance_factor_ = 1.0;
  bool needs_feedback_ = false;
  // Tests of the minimum principle that have led to a better optimum, and those that have led
  // nowhere.
  size_t escapes_ = 0;
  size_t futile_escapes_ = 0;
};

}  // namespace frontwise
