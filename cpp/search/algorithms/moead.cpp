// MOEA/D: Zhang and Li (2007) with SBX, Li and Zhang (2009) with differential evolution. Each
// member solves the Tchebycheff problem of one weight, and breeds with and replaces its neighbours.
#include "pareto/nearest.hpp"
#include "search/operators/decomposition.hpp"
#include "search/operators/selection.hpp"
#include "search/operators/variation.hpp"
#include "search/operators/weights.hpp"

namespace frontwise {
namespace {

class Moead final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return members_; }
  bool is_within_generation() const override { return bred_ > 0; }

  void start(const Population& members, const SearchContext& /*context*/) override {
    members_ = members;
    normalisation_ = Normalisation(members, is_scaled_);
    const auto given = settings().if_set<Matrix>("directions");
    weights_ = given ? *given : spread_weights(members.objective_count(), members.size());
    if (const auto theta = settings().number_if_set("theta")) pbi_.emplace(weights_, *theta, true);
    pools_ = neighbourhoods(weights_.view(), settings().count("neighbours"));
    pools_.push_back(first_indices(members.size()));
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    genes.resize(std::min(batch_, members_.size() - bred_), context.box.size());
    chosen_pools_.resize(genes.rows());
    Indices parents;  // For the user's variation.
    for (size_t k = 0; k < genes.rows(); ++k) {
      const size_t i = bred_ + k;
      chosen_pools_[k] = context.random.chance(neighbour_probability_) ? i : members_.size();
      const Indices& pool = pools_[chosen_pools_[k]];
      const auto [a, b] = context.random.distinct<2>(pool.size());
      const double *first = members_.genes(pool[a]), *second = members_.genes(pool[b]);
      if (user_variation_) {
        for (size_t n = 0; n < user_variation_->parents; ++n) {
          parents.push_back(pool[n == 0 ? a : n == 1 ? b : context.random.below(pool.size())]);
        }
      } else if (is_differential_) {
        genes.set_row(k, members_.genes(i));
        differential_.apply(genes[k], members_.genes(i), first, second, context);
        mutation_.apply(genes[k], context);
      } else {
        variation_.add_child(genes[k], first, second, context);
      }
    }
    if (!user_variation_ && !is_differential_) variation_.finish(genes, context);
    if (!user_variation_) return;
    const Matrix children = user_variation_->apply(Matrix(members_.all_genes(), parents).view());
    for (size_t k = 0; k < genes.rows(); ++k) {
      genes.set_row(k, children[k * user_variation_->children +
                                context.random.below(user_variation_->children)]);
    }
  }

  void tell(const Population& children, const SearchContext& context) override {
    normalisation_.update_ideal(children);
    if (is_scaled_ && bred_ == 0) normalisation_.rescale(members_, children);
    for (size_t k = 0; k < children.size(); ++k) {
      replace_in(pools_[replaces_locally_ ? bred_ + k : chosen_pools_[k]], children, k,
                 context.random);
    }
    bred_ = (bred_ + children.size()) % members_.size();
  }

  void serialise(StateArchive state) override {
    members_.serialise(state, "members");
    normalisation_.serialise(state.part("frame"));
    state.serialise("pools", pools_, members_.size() - 1);
    state.serialise("bred", bred_, members_.size() - 1);
    state.serialise("chosen_pools", chosen_pools_, members_.size(), RowRange{state.batch(), kNone});
    state.expect_batch(std::min(batch_, members_.size() - bred_));
  }

 private:
  Cost cost(const Population& population, size_t i, size_t weight) const {
    return pbi_ ? pbi_->cost(population, i, weight, normalisation_)
                : normalisation_.tchebycheff(population, i, weights_[weight]);
  }

  // Shuffles only as far as it gets.
  void replace_in(Indices& pool, const Population& children, size_t k, Random& random) {
    for (size_t visited = 0, replaced = 0; visited < pool.size() && replaced < replacements_;
         ++visited) {
      std::swap(pool[visited], pool[visited + random.below(pool.size() - visited)]);
      const size_t j = pool[visited];
      if (cost(children, k, j) < cost(members_, j, j)) {
        members_.replace(j, children, k);
        ++replaced;
      }
    }
  }

  bool is_differential_ = settings().text("variation") == "de";
  bool is_scaled_ = settings().flag("scale_objectives");
  SbxVariation variation_{settings()};
  DifferentialEvolution differential_{settings()};
  PolynomialMutation mutation_ = PolynomialMutation::from(settings());
  double neighbour_probability_ = settings().number("neighbour_probability");
  size_t replacements_ = settings().count("replacements");
  size_t batch_ = settings().count_or("batch", kNone);
  bool replaces_locally_ = settings().count_or("replace_locally", 0) == 1;
  std::optional<UserVariation> user_variation_ = settings().if_set<UserVariation>("own_variation");

  Population members_;
  Normalisation normalisation_;
  std::optional<Pbi> pbi_;  // In place of Tchebycheff.
  Matrix weights_;
  std::vector<Indices> pools_;  // Each weight's neighbours, and then all members.
  size_t bred_ = 0;             // How many members have bred in this generation.
  Indices chosen_pools_;        // For each child of the batch.
};

const Registration kMoead("moead", StateVersion{1}, construct<Moead>);

}  // namespace
}  // namespace frontwise
