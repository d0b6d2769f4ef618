// The primal-dual solutions of a front's local optima, by their genes.
#pragma once

#include <map>

#include "front/refined_archive.hpp"
#include "ocp/shooting_solution.hpp"

namespace frontwise {

class SolutionLibrary {
 public:
  using Genes = std::vector<double>;
  using Shared = std::shared_ptr<const ShootingSolution>;

  const std::map<Genes, Shared>& entries() const { return entries_; }
  // Null if there is none.
  Shared at(const Genes& genes) const;
  void add(Genes genes, ShootingSolution solution);
  void keep_only_optima(const RefinedArchive& front);
  void clear() { entries_.clear(); }

  // For the next subproblems, without a reference point. The archive holds only these optima.
  ShootingGoal goal_for(const RefinedArchive& front) const;
  std::optional<Stepping> finest_stepping() const;
  bool has_schedule_like(const ShootingSolution& solution) const;

  void serialise(NumberStream& stream, const ShootingProblem& problem, const Box& box);

 private:
  std::map<Genes, Shared> entries_;
};

// Of one that may be null.
void serialise(NumberStream& stream, const ShootingProblem& problem,
               SolutionLibrary::Shared& solution);

}  // namespace frontwise
