// DEHC: Xu, Chen, Huang and Tao (2018). Three groups breed together by differential evolution, and
// each selects in its own way: by decomposition, by cloning its front, or by non-dominated sorting.
// docs/algorithms.md lists where this and the other algorithms depart from their papers.
#include "search/algorithms/dehc.hpp"

#include "pareto/crowding.hpp"
#include "pareto/nearest.hpp"
#include "search/archives/archive.hpp"
#include "search/operators/decomposition.hpp"
#include "search/operators/variation.hpp"
#include "search/operators/weights.hpp"

namespace frontwise {
namespace {

class Dehc final : public Algorithm {
  static constexpr size_t kGroups = 3;

 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return archive_.members(); }

  void start(const Population& members, const SearchContext& /*context*/) override {
    members_ = pool_ = members;
    archive_ =
        BatchArchive(archive_size(), truncation_named(settings().text("truncation")), members);
    normalisation_ = Normalisation(members, settings().flag("scale_objectives"));
    weights_ = simplex_lattice(members.objective_count(), members.size() / kGroups);
    neighbourhoods_ = neighbourhoods(weights_.view(), settings().count("neighbours"));
    first_sorted_ = weights_.rows() + (members.size() - weights_.rows()) / 2;
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    const Population& elite = archive_.members();
    const std::vector<double> crowding = crowding_distance(elite.objectives());
    genes.resize(members_.size(), context.box.size());
    for (size_t i = 0; i < members_.size(); ++i) {
      const auto [plus, minus, other] = context.random.distinct<3>(members_.size(), i);
      const double* base = context.random.chance(0.5)
                               ? members_.genes(other)
                               : elite.genes(less_crowded(crowding, context.random));
      genes.set_row(i, members_.genes(i));
      differential_.apply(genes[i], base, members_.genes(plus), members_.genes(minus), context);
      if (mutates_ && i < first_sorted_) PolynomialMutation().apply(genes[i], context);
    }
  }

  void tell(const Population& trials, const SearchContext& context) override {
    archive_.offer(trials);
    normalisation_.update(trials, archive_.members());
    select_by_decomposition(trials, context.random);
    select_group(weights_.rows(), first_sorted_, trials, [](const Population& pool, size_t size) {
      return clone(pool, least_crowded_front(pool, size), size);
    });
    select_group(first_sorted_, members_.size(), trials,
                 [](const Population& pool, size_t size) { return survive(pool, size).members; });
  }

  void adopt(const Population& points) override {
    archive_.offer(points);
    normalisation_.update(points, archive_.members());
  }

  void serialise(StateArchive state) override {
    members_.serialise(state, "members");
    archive_.serialise(state.part("archive"));
    normalisation_.serialise(state.part("frame"));
    state.serialise("neighbourhoods", neighbourhoods_, weights_.rows() - 1);
    state.expect_batch(members_.size());
  }

 private:
  void select_by_decomposition(const Population& trials, Random& random) {
    for (size_t i = 0; i < weights_.rows(); ++i) {
      random.shuffle(neighbourhoods_[i]);
      size_t replaced = 0;
      for (const size_t j : neighbourhoods_[i]) {
        const double* weight = weights_[j];
        if (normalisation_.tchebycheff(members_, j, weight) <
            normalisation_.tchebycheff(trials, i, weight)) {
          continue;
        }
        members_.replace(j, trials, i);
        if (++replaced == replacements_) break;
      }
    }
  }

  // The members from `first` to `end` compete with their own trials.
  template <class Choose>
  void select_group(size_t first, size_t end, const Population& trials, Choose choose) {
    const size_t size = end - first;
    pool_.clear();
    pool_.append(members_, first, size);
    pool_.append(trials, first, size);
    const Indices chosen = choose(pool_, size);
    for (size_t i = 0; i < size; ++i) members_.replace(first + i, pool_, chosen[i]);
  }

  DifferentialEvolution differential_{settings()};
  bool mutates_ = settings().flag("polynomial_mutation");
  size_t replacements_ = settings().count("replacements");

  Population members_;  // One for each weight, then the cloning group, then the sorting group.
  size_t first_sorted_ = 0;
  BatchArchive archive_;
  Normalisation normalisation_;
  Matrix weights_;
  std::vector<Indices> neighbourhoods_;
  Population pool_;  // Scratch.
};

const Registration kDehc("dehc", kDehcStateVersion, make_dehc);

}  // namespace

HeldAlgorithm make_dehc(Settings settings) { return construct<Dehc>(std::move(settings)); }

}  // namespace frontwise
