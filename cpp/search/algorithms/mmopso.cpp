// MMOPSO: Lin, Li, Du, Chen and Ming (2015); not the M-MOPSO of boundary_mopso.cpp. In each
// generation the swarm moves, each particle for one weight, and then the archive breeds.
#include "pareto/crowding.hpp"
#include "search/archives/archive.hpp"
#include "search/operators/decomposition.hpp"
#include "search/operators/swarm.hpp"
#include "search/operators/variation.hpp"
#include "search/operators/weights.hpp"

namespace frontwise {
namespace {

class Mmopso final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return archive_.members(); }
  bool is_within_generation() const override { return breeds_next_; }

  void start(const Population& members, const SearchContext& /*context*/) override {
    swarm_ = Swarm(members, settings());
    archive_ = Archive(archive_size(), members);
    archive_.offer(members);
    normalisation_ = Normalisation(members, settings().flag("scale_objectives"));
    pbi_ = Pbi(spread_weights(members.objective_count(), members.size()),
               settings().number("theta"), settings().flag("unit_direction"));
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    if (breeds_next_) {
      breed_archive(genes, context);
      return;
    }
    genes.resize(swarm_.size(), context.box.size());
    pbi_.load(archive_.members(), normalisation_);
    for (size_t i = 0; i < swarm_.size(); ++i) {
      if (has_two_strategies_) {
        follow_one_leader(i, genes[i], context);
      } else {
        follow_personal_best_too(i, genes[i], context);
      }
    }
  }

  void tell(const Population& candidates, const SearchContext& /*context*/) override {
    archive_.offer(candidates);
    normalisation_.update(candidates, archive_.members());
    if (std::exchange(breeds_next_, false)) return;
    breeds_next_ = evolves_archive_;
    swarm_.particles = candidates;
    if (has_two_strategies_) return;
    swarm_.update_personal_bests(
        [&](size_t i) { return swarm_.is_no_worse_than_personal_best(i, pbi_, normalisation_); });
  }

  void serialise(StateArchive state) override {
    swarm_.serialise(state.part("swarm"));
    archive_.serialise(state.part("archive"));
    normalisation_.serialise(state.part("frame"));
    state.serialise("breeds_next", breeds_next_);
    state.expect_batch(breeds_next_ ? archive_.members().size() : swarm_.size());
  }

 private:
  // Either the best member for the particle's weight, or any member.
  void follow_one_leader(size_t i, double* genes, const SearchContext& context) {
    const Population& leaders = archive_.members();
    Random& random = context.random;
    const double* leader =
        leaders.genes(random.chance(delta_) ? pbi_.best(i) : random.below(leaders.size()));
    swarm_.move(i, genes, context.box, [&](size_t j, double x, double v) {
      const double inertia = random.uniform(coefficients_.inertia);
      const double acceleration = random.uniform(coefficients_.acceleration);
      return inertia * v + acceleration * random.uniform() * (leader[j] - x);
    });
  }

  void follow_personal_best_too(size_t i, double* genes, const SearchContext& context) {
    const double* leader = archive_.members().genes(pbi_.best(i));
    const double* personal_best = swarm_.personal_bests.genes(i);
    swarm_.move(i, genes, context.box, [&](size_t j, double x, double v) {
      return coefficients_.draw(context.random).velocity(x, v, personal_best[j], leader[j]);
    });
  }

  void breed_archive(Matrix& genes, const SearchContext& context) {
    const Population& members = archive_.members();
    const auto wanted = static_cast<size_t>(elite_fraction_ * static_cast<double>(members.size()));
    const Indices elite =
        largest(crowding_distance(members.objectives()), std::max<size_t>(wanted, 1));
    genes.resize(members.size(), context.box.size());
    for (size_t i = 0; i < members.size(); ++i) {
      const double* parent = members.genes(i);
      const double* mate = members.genes(elite[context.random.below(elite.size())]);
      if (context.random.chance(0.5)) std::swap(parent, mate);  // Either of the two children.
      variation_.add_child(genes[i], parent, mate, context);
    }
    variation_.finish(genes, context);
  }

  bool has_two_strategies_ = settings().flag("two_strategies");
  bool evolves_archive_ = settings().flag("evolve_archive");
  double delta_ = settings().number("delta");
  double elite_fraction_ = settings().number("elite_share");
  CoefficientRanges coefficients_{settings()};
  SbxVariation variation_{settings()};

  Swarm swarm_;
  Archive archive_;
  Normalisation normalisation_;
  Pbi pbi_;
  bool breeds_next_ = false;
};

const Registration kMmopso("mmopso", StateVersion{1}, construct<Mmopso>);

}  // namespace
}  // namespace frontwise
