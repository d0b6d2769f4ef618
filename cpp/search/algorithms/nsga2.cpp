// NSGA-II: Deb, Pratap, Agarwal and Meyarivan (2002).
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
    keep_survivors();
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    const auto is_ahead = [&](size_t a, size_t b) { return standing_.is_ahead(a, b); };
    mating_.generation(genes, members_, is_ahead, context);
  }

  void tell(const Population& candidates, const SearchContext& /*context*/) override {
    members_.append(candidates);
    keep_survivors();
  }

  void serialise(StateArchive state) override {
    members_.serialise(state, "members", RowRange{first_sample_size(), population_size()});
    const RowRange each{members_.size(), members_.size()};
    state.serialise("fronts", standing_.front, StateArchive::kMaxCount, each);
    state.serialise("crowding", standing_.crowding, each);
  }

 private:
  void keep_survivors() {
    standing_ = survive(members_, population_size());
    members_ = members_.select(standing_.members);
  }

  Mating mating_{settings()};

  Population members_;
  Survivors standing_;
};

const Registration kNsga2("nsga2", StateVersion{1}, construct<Nsga2>);

}  // namespace
}  // namespace frontwise
