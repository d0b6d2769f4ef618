// The hybrid IWO/PSO: Askarirobati, Hashemi Borzabadi and Heydari (2019). A seed first takes its
// parent's step as a particle, and then scatters, the more widely the further that is from the
// front.
#include "pareto/geometry.hpp"
#include "pareto/nearest.hpp"
#include "search/operators/colony.hpp"
#include "search/operators/dominance.hpp"
#include "search/operators/swarm.hpp"

namespace frontwise {
namespace {

class IwoPso final : public Colony {
 public:
  using Colony::Colony;

  void start(const Population& members, const SearchContext& context) override {
    personal_bests_ = members.select(compete(members, context.random));
    velocities_ = Matrix(members.size(), context.box.size());
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    parents_ = choose_parents(context.random);
    // An extreme point of the front. The parents are in random order, which settles the tie.
    const double* leader =
        weeds().genes(*std::min_element(parents_.begin(), parents_.end(), [&](size_t a, size_t b) {
          return weakness()[a] < weakness()[b];
        }));
    const std::vector<double> distances = distances_to_front();
    const double inertia = interpolate(inertia_, context.progress);

    const size_t first_seed = weeds().size();
    genes.resize(parents_.size(), context.box.size());
    velocities_.resize(first_seed + parents_.size(), context.box.size());
    for (size_t k = 0; k < parents_.size(); ++k) {
      const size_t parent = parents_[k];
      const double *x = weeds().genes(parent), *personal_best = personal_bests_.genes(parent);
      for (size_t j = 0; j < context.box.size(); ++j) {
        const double step =
            VelocityWeights::draw(inertia, acceleration_, acceleration_, context.random)
                .velocity(x[j], velocities_[parent][j], personal_best[j], leader[j]);
        velocities_[first_seed + k][j] = inherits_velocity_ ? step : 0.0;
        genes[k][j] = x[j] + step;
      }
      scatter(genes[k], 1.0 - std::exp(-distances[parent]), context);
    }
  }

  void tell(const Population& seeds, const SearchContext& context) override {
    Population inherited = personal_bests_.select(parents_);
    for (size_t k = 0; k < seeds.size(); ++k) {
      if (is_accepted(compare(seeds, k, inherited, k), context.random)) {
        inherited.replace(k, seeds, k);
      }
    }
    personal_bests_.append(inherited);
    const Indices survivors = compete(seeds, context.random);
    personal_bests_ = personal_bests_.select(survivors);
    velocities_ = Matrix(velocities_.view(), survivors);
  }

  void serialise(StateArchive state) override {
    Colony::serialise(state);
    personal_bests_.serialise(state, "own_bests");
    const size_t with_seeds = weeds().size() + state.batch();
    state.serialise("velocities", velocities_, RowRange{with_seeds, with_seeds});
    state.serialise("parents", parents_, weeds().size() - 1, RowRange{0, kNone});
    state.expect_batch(parents_.size());
  }

 private:
  // In units of the weeds' ranges. A weed that has failed is infinitely far.
  std::vector<double> distances_to_front() const {
    // The weeds stand front by front, and those that have failed come last.
    size_t in_front = 0, evaluated = 0;
    for (size_t i = 0; i < weeds().size(); ++i) {
      in_front += weakness()[i] < 1.0 ? 1 : 0;
      evaluated += weeds().violation(i) < kInfinity ? 1 : 0;
    }
    const Matrix points = scaled_to_unit_box(weeds().objectives().slice(0, evaluated));
    std::vector<double> distances =
        nearest_distances(points.view(), points.view().slice(0, in_front), Metric::euclidean);
    distances.resize(weeds().size(), kInfinity);
    return distances;
  }

  Interval inertia_ = settings().interval("inertia");
  double acceleration_ = settings().number("acceleration");
  bool inherits_velocity_ = settings().flag("inherit_velocity");

  Population personal_bests_;
  Matrix velocities_;  // Of the weeds and, between ask and tell, of the seeds after them.
  Indices parents_;
};

const Registration kIwoPso("iwo-pso", StateVersion{1}, construct<IwoPso>);

}  // namespace
}  // namespace frontwise
