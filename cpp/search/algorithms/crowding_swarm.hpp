// What SMPSO and OMOPSO share: leaders are the less crowded members of a crowding archive, and a
// particle's personal best gives way to every position that it does not dominate.
#pragma once

#include "pareto/crowding.hpp"
#include "search/archives/archive.hpp"
#include "search/operators/dominance.hpp"
#include "search/operators/swarm.hpp"

namespace frontwise {

class CrowdingSwarm : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const final { return archive_.members(); }

  void start(const Population& members, const SearchContext& /*context*/) final {
    swarm_ = Swarm(members, settings());
    archive_ = Archive(archive_size(), members);
    archive_.offer(members);
  }

  void ask(Matrix& genes, const SearchContext& context) final {
    const Population& leaders = archive_.members();
    const std::vector<double> crowding = crowding_distance(leaders.objectives());
    genes.resize(swarm_.size(), context.box.size());
    for (size_t i = 0; i < swarm_.size(); ++i) {
      move(swarm_, i, leaders.genes(less_crowded(crowding, context.random)), genes[i], context);
    }
  }

  void tell(const Population& candidates, const SearchContext& /*context*/) final {
    swarm_.particles = candidates;
    archive_.offer(candidates);
    swarm_.update_personal_bests([&](size_t i) {
      return compare(candidates, i, swarm_.personal_bests, i) != Dominance::worse;
    });
  }

  void serialise(StateArchive state) final {
    swarm_.serialise(state.part("swarm"));
    archive_.serialise(state.part("archive"));
    state.expect_batch(swarm_.size());
  }

 private:
  // Writes particle i's next position.
  virtual void move(Swarm& swarm, size_t i, const double* leader, double* genes,
                    const SearchContext& context) = 0;

  Swarm swarm_;
  Archive archive_;
};

}  // namespace frontwise
