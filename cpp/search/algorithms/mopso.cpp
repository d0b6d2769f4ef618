// MOPSO: Coello, Pulido and Lechuga (2004). Leaders come from the emptier cells of a grid over the
// archive, and the fuller cells lose members.
#include "search/archives/grid.hpp"
#include "search/operators/dominance.hpp"
#include "search/operators/swarm.hpp"
#include "search/operators/variation.hpp"

namespace frontwise {
namespace {

class Mopso final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return archive_.members(); }
  bool is_within_generation() const override { return mutates_next_; }

  void start(const Population& members, const SearchContext& context) override {
    swarm_ = Swarm(members, settings());
    archive_ = Archive(archive_size(), members);
    offer(members, context.random);
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    if (mutates_next_) {
      mutation_.ask(genes, swarm_.particles, context);
      return;
    }
    Grid grid(archive_.members(), grid_shape_, -leader_pressure_);
    genes.resize(swarm_.size(), context.box.size());
    for (size_t i = 0; i < swarm_.size(); ++i) {
      const double* leader = archive_.members().genes(grid.draw(context.random));
      const double* personal_best = swarm_.personal_bests.genes(i);
      swarm_.move(i, genes[i], context.box, [&](size_t j, double x, double v) {
        return VelocityWeights::draw(inertia_, acceleration_, acceleration_, context.random)
            .velocity(x, v, personal_best[j], leader[j]);
      });
    }
    if (!judges_mutants_) mutation_.apply(genes, context);
  }

  void tell(const Population& candidates, const SearchContext& context) override {
    if (std::exchange(mutates_next_, false)) {
      offer(accepted(candidates, context.random), context.random);
    } else {
      swarm_.particles = candidates;
      offer(candidates, context.random);
      mutates_next_ = judges_mutants_;
    }
    if (mutates_next_) return;
    swarm_.update_personal_bests([&](size_t i) {
      return is_accepted(compare(swarm_.particles, i, swarm_.personal_bests, i), context.random);
    });
    inertia_ *= damping_;
  }

  void serialise(StateArchive state) override {
    state.serialise("inertia", inertia_);
    swarm_.serialise(state.part("swarm"));
    archive_.serialise(state.part("archive"));
    state.serialise("mutates_next", mutates_next_);
    mutation_.serialise(state, swarm_.size());
    state.expect_batch(mutates_next_ ? mutation_.parents().size() : swarm_.size());
  }

 private:
  void offer(const Population& candidates, Random& random) {
    offer_by_grid(archive_, candidates, grid_shape_, deletion_pressure_, random);
  }

  // The mutants that take their particles' places.
  Population accepted(const Population& mutants, Random& random) {
    Indices winners;
    for (size_t k = 0; k < mutants.size(); ++k) {
      const size_t i = mutation_.parents()[k];
      if (!is_accepted(compare(mutants, k, swarm_.particles, i), random)) continue;
      swarm_.particles.replace(i, mutants, k);
      winners.push_back(k);
    }
    return mutants.select(winners);
  }

  double acceleration_ = settings().number("acceleration");
  double damping_ = settings().number("damping");
  bool judges_mutants_ = settings().flag("judge_mutants");
  double leader_pressure_ = settings().number("leader_pressure");
  double deletion_pressure_ = settings().number("deletion_pressure");
  GridShape grid_shape_{settings()};
  DecayingMutation mutation_{settings()};

  double inertia_ = settings().number("inertia");
  Swarm swarm_;
  Archive archive_;
  bool mutates_next_ = false;
};

const Registration kMopso("mopso", StateVersion{1}, construct<Mopso>);

}  // namespace
}  // namespace frontwise
