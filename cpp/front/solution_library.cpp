#include "front/solution_library.hpp"

namespace frontwise {

SolutionLibrary::Shared SolutionLibrary::at(const Genes& genes) const {
  const auto found = entries_.find(genes);
  return found == entries_.end() ? nullptr : found->second;
}

void SolutionLibrary::add(Genes genes, ShootingSolution solution) {
  entries_[std::move(genes)] = std::make_shared<ShootingSolution>(std::move(solution));
}

void SolutionLibrary::keep_only_optima(const RefinedArchive& front) {
  const Population& members = front.members();
  std::map<Genes, Shared> kept;
  for (const size_t member : front.local_optima()) {
    const double* genes = members.genes(member);
    if (auto entry = entries_.extract(Genes(genes, genes + members.gene_count())))
      kept.insert(std::move(entry));
  }
  entries_ = std::move(kept);
}

ShootingGoal SolutionLibrary::goal_for(const RefinedArchive& front) const {
  // Of an objective's own scale at its anchor point. A smaller range would be no scale for a solve.
  constexpr double kMinRange = 2e-5;
  ShootingGoal goal{{{}, front.scales()}, false};
  const std::vector<double> ranges = front.ranges_of_optima();
  for (size_t m = 0; m < ranges.size(); ++m) {
    double at_anchor = 0.0, elsewhere = 0.0;
    for (const auto& [genes, solution] : entries_) {
      double& scale = solution->goal.alone() == m ? at_anchor : elsewhere;
      scale = std::max(scale, solution->discretisation.value_scales[m]);
    }
    const double least = kMinRange * (at_anchor > 0.0 ? at_anchor : elsewhere);
    goal.has_ranges |= ranges[m] > least;
    if (ranges[m] > 0.0 || least > 0.0)
      goal.scales[m] = ranges[m] > least ? ranges[m] : least / kMinRange;
  }
  return goal;
}

std::optional<Stepping> SolutionLibrary::finest_stepping() const {
  std::optional<Stepping> finest;
  for (const auto& [genes, solution] : entries_) {
    finest = more_accurate(finest.value_or(solution->sufficient_stepping),
                           solution->sufficient_stepping);
  }
  return finest;
}

bool SolutionLibrary::has_schedule_like(const ShootingSolution& solution) const {
  constexpr double kSameSchedule = 1e-4;  // Of each variable's scale.
  const std::vector<double> x = solution.layout->decisions(solution.point.variables);
  const std::vector<double>& scales = solution.discretisation.decision_scales;
  return std::any_of(entries_.begin(), entries_.end(), [&](const auto& known) {
    const std::vector<double> other =
        known.second->layout->decisions(known.second->point.variables);
    size_t j = 0;
    while (j < x.size() && std::abs(other[j] - x[j]) <= kSameSchedule * scales[j]) ++j;
    return j == x.size();
  });
}

void SolutionLibrary::serialise(NumberStream& stream, const ShootingProblem& problem,
                                const Box& box) {
  size_t count = entries_.size();
  stream.count(count);
  auto next = entries_.begin();
  for (size_t i = 0; i < count; ++i) {
    std::pair<Genes, Shared> entry;
    if (!stream.is_restoring()) entry = *next++;
    stream.numbers(entry.first, box.size());
    frontwise::serialise(stream, problem, entry.second);
    stream.require(entry.second != nullptr && box.contains(entry.first.data()));
    if (stream.is_restoring()) entries_.insert(std::move(entry));
  }
}

void serialise(NumberStream& stream, const ShootingProblem& problem,
               SolutionLibrary::Shared& solution) {
  bool exists = solution != nullptr;
  stream.flag(exists);
  if (!exists) return;
  ShootingSolution copy = stream.is_restoring() ? ShootingSolution() : *solution;
  serialise(stream, problem, copy);
  if (stream.is_restoring()) solution = std::make_shared<ShootingSolution>(std::move(copy));
}

}  // namespace frontwise
