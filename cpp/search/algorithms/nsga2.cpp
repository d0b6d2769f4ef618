// NSGA-II: Deb, Pratap, Agarwal and Meyarivan (2002).
// Parents and offspring compete by non-dominated rank, and within a rank by crowding distance.
#include "search/operators/mating.hpp"
#include "search/operators/selection.hpp"

namespace frontwise {
namespace {

class Nsga2 final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return members_; }
  size_t first_sample_size() const override { return mating_.first_sample_size(); }

  void start(const Population& members, const SearchContext& /*context*/) override {
    members_ = members;
    select_survivors();
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    const auto is_better = [&](size_t a, size_t b) { return ranking_.is_better(a, b); };
    mating_.generation(genes, members_, is_better, context);
  }

  void tell(const Population& candidates, const SearchContext& /*context*/) override {
    members_.append(candidates);
    select_survivors();
  }

  void serialise(StateArchive state) override {
    members_.serialise(state, "members", RowRange{first_sample_size(), population_size()});
    const RowRange each{members_.size(), members_.size()};
    state.serialise("fronts", ranking_.front, StateArchive::kMaxCount, each);
    state.serialise("crowding", ranking_.crowding, each);
  }

 private:
  void select_survivors() {
    ranking_ = survive(members_, population_size());
    members_ = members_.select(ranking_.members);
  }

  Mating mating_{settings()};

  Population members_;
  Survivors ranking_;
};

const Registration kNsga2("nsga2", StateVersion{1}, construct<Nsga2>);

}  // namespace
}  // namespace frontwise
