// NNIA: Gong, Jiao, Du and Bo (2008). Only the least crowded non-dominated points breed, and the
// less crowded they are, the more often.
#include "search/selection.hpp"
#include "search/variation.hpp"

namespace frontwise {
namespace {

class Nnia final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return members_; }

  void start(const Population& members, const Turn& turn) override {
    members_ = members.select({});
    tell(members, turn);
  }

  void ask(Matrix& genes, const Turn& turn) override {
    const double wanted = std::round(active_share_ * static_cast<double>(population_size()));
    const Indices active =
        least_crowded_front(members_, static_cast<size_t>(std::max(wanted, 1.0)));
    const Indices clones = clone(members_, active, population_size());
    genes.resize(clones.size(), turn.box.size());
    for (size_t i = 0; i < clones.size(); ++i) {
      const size_t mate = active[turn.random.below(active.size())];
      breeding_.add_child(genes[i], members_.genes(clones[i]), members_.genes(mate), turn);
    }
    breeding_.finish(genes, turn);
  }

  void tell(const Population& candidates, const Turn& /*turn*/) override {
    members_.append(candidates);
    members_ = members_.select(least_crowded_front(members_, archive_size()));
  }

  void keep(State state) override { state.keep("members", members_, Rows{1, archive_size()}); }

 private:
  Breeding breeding_{settings()};
  double active_share_ = settings().number("active_share");

  Population members_;
};

const Registration kNnia("nnia", construct<Nnia>);

}  // namespace
}  // namespace frontwise
