// One subproblem on its way through the structured solver. It may take several solves: a rough one,
// and corrections after the simulations of its schedule.
#pragma once

#include "front/solution_library.hpp"
#include "front/subproblem_queue.hpp"
#include "ocp/shooting_solver.hpp"

namespace frontwise {

struct StructuredSolve {
  SubproblemKind kind{};
  ShootingGoal goal{};
  std::vector<double> start;     // Its genes.
  SolutionLibrary::Shared warm;  // If it is null, the solve starts cold.
  ColdStart cold{};
  bool is_rough = false;  // A restart is solved precisely only if it is going to beat the front.
  bool tests_hamiltonian = false;
  size_t corrections = 0;
  size_t tightenings = 0;
  std::optional<ShootingOutcome> outcome;  // Once it has been solved, until it is told.

  // Once it has run.
  ShootingOutcome& result() { return outcome ? *outcome : throw std::bad_optional_access(); }
  const ShootingOutcome& result() const {
    return outcome ? *outcome : throw std::bad_optional_access();
  }
  // Gives it an outcome. If the solver's poll throws, nothing has changed.
  void run(ShootingSolver& solver, const SearchSpace& space);
  // The next run goes on from the outcome.
  void go_on();
  // It starts from `start` alone, which is near its solution.
  void start_cold();

  void serialise(NumberStream& stream, const ShootingProblem& problem, const Box& box);
};

// `goal` lacks only its reference point.
StructuredSolve planned_solve(Subproblem subproblem, ShootingGoal goal,
                              const SolutionLibrary& library, const RefinedArchive& front);

// Whether a solve from the middle of the ranges converges with no simulation before it, and shows
// the plant to be unstable, which explains why simulations fail.
bool converges_from_rest(ShootingSolver& solver);

}  // namespace frontwise
