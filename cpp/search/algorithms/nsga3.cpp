// NSGA-III: Deb and Jain (2014). NSGA-II, except that the last front admitted is chosen so as to
// serve reference directions evenly.
#include <tuple>

#include "search/operators/hyperplane.hpp"
#include "search/operators/mating.hpp"
#include "search/operators/selection.hpp"
#include "search/operators/weights.hpp"

namespace frontwise {
namespace {

class Nsga3 final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return members_; }
  size_t first_sample_size() const override { return mating_.first_sample_size(); }

  void start(const Population& members, const SearchContext& /*context*/) override {
    members_ = members;
    const auto given = settings().if_set<Matrix>("directions");
    directions_ = unit_directions(
        given ? *given : layered_lattice(members.objective_count(), population_size()));
    hyperplane_ = Hyperplane(members.objective_count(), settings().flag("scale_objectives"));
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    const auto is_better = [&](size_t a, size_t b) {
      return members_.violation(a) < members_.violation(b);
    };
    mating_.generation(genes, members_, is_better, context);
  }

  void tell(const Population& candidates, const SearchContext& context) override {
    members_.append(candidates);
    const std::vector<Indices> fronts = feasible_fronts(members_);
    if (!fronts.empty()) hyperplane_.fit(members_, fronts[0]);
    Indices chosen;
    for (const Indices& front : fronts) {
      if (chosen.size() + front.size() < population_size()) {
        chosen.insert(chosen.end(), front.begin(), front.end());
        continue;
      }
      fill_by_niche(chosen, front, context.random);
      members_ = members_.select(chosen);
      return;
    }
    members_ = members_.select(survive(members_, population_size()).members);
  }

  void serialise(StateArchive state) override {
    members_.serialise(state, "members", RowRange{first_sample_size(), population_size()});
    hyperplane_.serialise(state.part("hyperplane"));
  }

 private:
  struct Association {
    size_t member;
    size_t niche;  // The nearest direction.
    double squared_distance;
  };

  Association associate(size_t member) {
    const size_t objectives = directions_.cols();
    const double* point = hyperplane_.normalised(members_.values(member));
    std::pair<double, size_t> nearest(0.0, 0);
    for (size_t w = 0; w < directions_.rows(); ++w) {
      const double along = dot(point, directions_[w], objectives);
      if (along > nearest.first) nearest = {along, w};
    }
    return {member, nearest.second, dot(point, point, objectives) - nearest.first * nearest.first};
  }

  // The emptiest niche takes a member, again and again: its nearest if it has none yet, else any.
  // So the members queue in their niches, and those with the fewest ahead of them get in.
  void fill_by_niche(Indices& chosen, Indices front, Random& random) {
    Indices niche_counts(directions_.rows(), 0);
    for (const size_t member : chosen) ++niche_counts[associate(member).niche];

    random.shuffle(front);
    std::vector<Association> associations;
    Indices heads(directions_.rows(), kNone);
    for (const size_t member : front) {
      associations.push_back(associate(member));
      const size_t niche = associations.back().niche;
      if (niche_counts[niche] > 0) continue;
      if (heads[niche] == kNone ||
          associations.back().squared_distance < associations[heads[niche]].squared_distance) {
        heads[niche] = associations.size() - 1;
      }
    }

    std::vector<std::tuple<size_t, double, size_t>>
        queue;  // Those ahead, a random tie-break, the member.
    for (size_t i = 0; i < associations.size(); ++i) {
      const size_t head = heads[associations[i].niche];
      const size_t ahead =
          i == head ? 0 : niche_counts[associations[i].niche]++ + (head == kNone ? 0 : 1);
      queue.emplace_back(ahead, random.uniform(), associations[i].member);
    }
    std::sort(queue.begin(), queue.end());
    for (size_t i = 0; chosen.size() < population_size(); ++i) {
      chosen.push_back(std::get<2>(queue[i]));
    }
  }

  Mating mating_{settings()};

  Population members_;
  Matrix directions_;
  Hyperplane hyperplane_;
};

const Registration kNsga3("nsga3", StateVersion{1}, construct<Nsga3>);

}  // namespace
}  // namespace frontwise
