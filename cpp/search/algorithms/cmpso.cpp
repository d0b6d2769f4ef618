// CMPSO: Zhan, Li, Cao, Zhang, Chung and Shi (2013). One swarm for each objective minimises that
// one alone. They meet in an archive, whose members attract the particles and are themselves
// perturbed.
#include "search/archives/archive.hpp"
#include "search/operators/swarm.hpp"

namespace frontwise {
namespace {

class Cmpso final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return archive_.members(); }

  void start(const Population& members, const SearchContext& /*context*/) override {
    objectives_ = members.objective_count();
    Indices origins = first_indices(objectives_ * settings().count("swarm"));
    for (size_t& origin : origins) origin %= members.size();
    swarm_ = Swarm(members.select(origins), settings());
    archive_ = BatchArchive(archive_size(), Truncation::crowding, members);
  }

  // The particles, then a perturbed copy of each member of the archive.
  void ask(Matrix& genes, const SearchContext& context) override {
    const Population& members = archive_.members();
    genes.resize(swarm_.size() + members.size(), context.box.size());
    const Indices leaders = best_of_each_swarm();
    for (size_t i = 0; i < swarm_.size(); ++i) {
      move(i, swarm_.personal_bests.genes(leaders[i % objectives_]), genes[i], context);
    }
    for (size_t k = 0; k < members.size(); ++k) {
      genes.set_row(swarm_.size() + k, members.genes(k));
      const size_t j = context.random.below(context.box.size());
      double& gene = genes[swarm_.size() + k][j];
      gene =
          context.box.clip(j, gene + deviation_ * context.box.range(j) * context.random.normal());
    }
  }

  void tell(const Population& candidates, const SearchContext& /*context*/) override {
    swarm_.particles = candidates.slice(0, swarm_.size());
    swarm_.update_personal_bests(
        [&](size_t i) { return cost(swarm_.particles, i) <= cost(swarm_.personal_bests, i); });
    Population entrants = candidates.slice(swarm_.size(), candidates.size() - swarm_.size());
    entrants.append(swarm_.personal_bests);
    archive_.offer(entrants);
  }

  void serialise(StateArchive state) override {
    swarm_.serialise(state.part("swarm"));
    archive_.serialise(state.part("archive"));
    state.expect_batch(swarm_.size() + archive_.members().size());
  }

 private:
  // Particle i belongs to the swarm of objective i modulo their number.
  Cost cost(const Population& particles, size_t i) const {
    const double value = particles.is_feasible(i) ? particles.values(i)[i % objectives_] : 0.0;
    return {particles.violation(i), value};
  }

  Indices best_of_each_swarm() const {
    Indices leaders = first_indices(objectives_);
    for (size_t i = objectives_; i < swarm_.size(); ++i) {
      size_t& leader = leaders[i % objectives_];
      if (cost(swarm_.personal_bests, i) < cost(swarm_.personal_bests, leader)) leader = i;
    }
    return leaders;
  }

  void move(size_t i, const double* leader, double* genes, const SearchContext& context) {
    const Population& members = archive_.members();
    const double* guide = members.genes(context.random.below(members.size()));
    const double* personal_best = swarm_.personal_bests.genes(i);
    const double inertia = interpolate(inertia_, context.progress);
    swarm_.move(i, genes, context.box, [&](size_t j, double x, double v) {
      const VelocityWeights weights =
          VelocityWeights::draw(inertia, acceleration_, acceleration_, context.random);
      const double to_guide = acceleration_ * context.random.uniform() * (guide[j] - x);
      const double step = weights.velocity(x, v, personal_best[j], leader[j]) + to_guide;
      return context.box.limit_step(j, step, speed_limit_);
    });
  }

  Interval inertia_ = settings().interval("inertia");
  double acceleration_ = settings().number("acceleration");
  double speed_limit_ = settings().number("speed_limit");
  double deviation_ = settings().number("deviation");

  size_t objectives_ = 0;
  Swarm swarm_;
  BatchArchive archive_;
};

const Registration kCmpso("cmpso", StateVersion{1}, construct<Cmpso>);

}  // namespace
}  // namespace frontwise
