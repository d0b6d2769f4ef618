// Multi-objective differential evolution, DE/rand/1/bin. The ranking-based variant is that of Chen,
// Du and Qian (2014); the plain one compares each trial with its parent and nothing else.
#include "search/operators/dominance.hpp"
#include "search/operators/selection.hpp"
#include "search/operators/variation.hpp"

namespace frontwise {
namespace {

class Mode final : public Algorithm {
 public:
  explicit Mode(Settings given) : Algorithm(std::move(given)) {
    differential_.forces_one_gene = is_ranked_;
    differential_.resamples = settings().text("repair") == "resample";
  }

  const Population& best() const override { return members_; }

  void start(const Population& members, const SearchContext& /*context*/) override {
    members_ = members;
    if (is_ranked_) select_survivors_in_order();
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    const size_t size = members_.size();
    genes.resize(size, context.box.size());
    for (size_t i = 0; i < size; ++i) {
      const size_t base = donor(context.random.distinct<2>(size, i));
      const size_t plus = donor(context.random.distinct<2>(size, i, base));
      const auto [minus] = context.random.distinct<1>(size, i, base, plus);
      genes.set_row(i, members_.genes(i));
      differential_.apply(genes[i], members_.genes(base), members_.genes(plus),
                          members_.genes(minus), context);
    }
  }

  void tell(const Population& trials, const SearchContext& /*context*/) override {
    for (size_t i = 0; i < trials.size(); ++i) {
      const Dominance dominance = compare(trials, i, members_, i);
      if (dominance == Dominance::better || dominance == Dominance::equal)
        members_.replace(i, trials, i);
      if (dominance == Dominance::incomparable && is_ranked_) members_.append(trials, i, 1);
    }
    if (is_ranked_) select_survivors_in_order();
  }

  void serialise(StateArchive state) override {
    members_.serialise(state, "members");
    state.expect_batch(members_.size());
  }

 private:
  // The better of two has rank r with a probability proportional to N - r. That is what the paper
  // gets by rejection, without its unbounded loop.
  size_t donor(const std::array<size_t, 2>& drawn) const {
    return is_ranked_ ? std::min(drawn[0], drawn[1]) : drawn[0];
  }

  void select_survivors_in_order() {
    const Survivors survivors = survive(members_, population_size());
    Indices order = first_indices(population_size());
    std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
      return a < b ? !survivors.is_better(b, a) : survivors.is_better(a, b);
    });
    members_ = members_.select(pick(survivors.members, order));
  }

  bool is_ranked_ = settings().text("variant") == "ranking";
  DifferentialEvolution differential_{settings()};

  Population members_;
};

const Registration kMode("mode", StateVersion{1}, construct<Mode>);

}  // namespace
}  // namespace frontwise
