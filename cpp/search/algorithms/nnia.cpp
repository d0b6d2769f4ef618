// NNIA: Gong, Jiao, Du and Bo (2008). Only the least crowded non-dominated points breed, and the
// less crowded they are, the more often.
#include "search/operators/selection.hpp"
#include "search/operators/variation.hpp"

namespace frontwise {
namespace {

class Nnia final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return members_; }

  void start(const Population& members, const SearchContext& context) override {
    members_ = members.select({});
    tell(members, context);
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    const double wanted = std::round(active_fraction_ * static_cast<double>(population_size()));
    const Indices active =
        least_crowded_front(members_, static_cast<size_t>(std::max(wanted, 1.0)));
    const Indices clones = clone(members_, active, population_size());
    genes.resize(clones.size(), context.box.size());
    for (size_t i = 0; i < clones.size(); ++i) {
      const size_t mate = active[context.random.below(active.size())];
      variation_.add_child(genes[i], members_.genes(clones[i]), members_.genes(mate), context);
    }
    variation_.finish(genes, context);
  }

  void tell(const Population& candidates, const SearchContext& /*context*/) override {
    members_.append(candidates);
    members_ = members_.select(least_crowded_front(members_, archive_size()));
  }

  void serialise(StateArchive state) override {
    members_.serialise(state, "members", RowRange{1, archive_size()});
  }

 private:
  SbxVariation variation_{settings()};
  double active_fraction_ = settings().number("active_share");

  Population members_;
};

const Registration kNnia("nnia", StateVersion{1}, construct<Nnia>);

}  // namespace
}  // namespace frontwise
