// D2MOPSO: Al Moubayed, Petrovski and McCall (2014). Decomposition picks each particle's leader
// from a non-dominated set that is kept diverse in both the objectives and the variables. That set
// drifts to the extremes of the front, so a crowding archive collects the result.
#include "pareto/rank.hpp"
#include "search/archives/archive.hpp"
#include "search/operators/swarm.hpp"
#include "search/operators/weights.hpp"

namespace frontwise {
namespace {

// Each member has two crowding values: the sums of its distances to the others, in the objectives
// and in the genes. Ranked by dominance in these two, the last rank loses a member to each
// newcomer.
class DiverseLeaders {
 public:
  DiverseLeaders() = default;
  DiverseLeaders(const Population& like, bool is_scaled)
      : capacity_(like.size()),
        is_scaled_(is_scaled),
        members_(like.select({})),
        front_(like.objective_count()),
        coordinates_(like.objective_count() + like.gene_count(), like.size() + 1) {}

  const Population& members() const { return members_; }

  void offer(const Population& candidates, const Normalisation& normalisation,
             const SearchContext& context) {
    crowding_.resize(0, 2);  // Measured anew, as the normalisation has changed.
    for (size_t i = 0; i < members_.size(); ++i) measure(i, normalisation, context.box);

    for (size_t i = 0; i < candidates.size(); ++i) {
      if (!candidates.is_feasible(i) || front_.covers(candidates.values(i))) continue;
      for (const size_t member : front_.covered_by(candidates.values(i))) {
        find_distances(member);
        remove(member);
      }
      front_.add(candidates.values(i));
      members_.append(candidates, i, 1);
      measure(members_.size() - 1, normalisation, context.box);
      if (members_.size() <= capacity_) continue;
      const size_t loser = one_of_the_last_rank(context.random);
      if (loser != capacity_) find_distances(loser);  // The newcomer's are at hand.
      remove(loser);
    }
  }

  void serialise(StateArchive state) {
    members_.serialise(state, "members", RowRange{0, capacity_});
    serialise_order(state, members_, front_);
  }

 private:
  // The member is the first that has no crowding values yet.
  void measure(size_t member, const Normalisation& normalisation, const Box& box) {
    const size_t objectives = members_.objective_count();
    for (size_t m = 0; m < objectives; ++m)
      coordinates_[m][member] = normalisation.normalised(members_.values(member), m);
    for (size_t j = 0; j < box.size(); ++j) {
      coordinates_[objectives + j][member] =
          members_.genes(member)[j] / (is_scaled_ ? box.range(j) : 1.0);
    }
    std::fill_n(crowding_.add_row(), 2, 0.0);
    find_distances(member);
    count_distances(member, -1.0);
  }

  // Needs its distances.
  void remove(size_t member) {
    count_distances(member, 1.0);
    const size_t last = members_.size() - 1;
    for (size_t k = 0; k < coordinates_.rows(); ++k)
      coordinates_[k][member] = coordinates_[k][last];
    crowding_.remove_row_by_swap(member);
    members_.remove_by_swap(member);
    front_.remove(member);
  }

  void find_distances(size_t member) {
    const size_t count = crowding_.rows();
    distances_.resize(2, count);
    distances_.fill(0.0);
    for (size_t k = 0; k < coordinates_.rows(); ++k) {
      double* squares = distances_[k < members_.objective_count() ? 0 : 1];
      const double* coordinate = coordinates_[k];
      const double own = coordinate[member];
      for (size_t i = 0; i < count; ++i)
        squares[i] += (coordinate[i] - own) * (coordinate[i] - own);
    }
    std::transform(distances_[0], distances_[2], distances_[0],
                   [](double x) { return std::sqrt(x); });
  }

  void count_distances(size_t member, double sign) {
    std::array<double, 2> totals{};
    for (size_t i = 0; i < crowding_.rows(); ++i) {
      for (size_t space = 0; space < 2; ++space) {
        crowding_[i][space] += sign * distances_[space][i];
        totals[space] += sign * distances_[space][i];
      }
    }
    crowding_.set_row(member, totals.data());
  }

  size_t one_of_the_last_rank(Random& random) const {
    const Indices ranks = rank(crowding_.view());
    const size_t last = *std::max_element(ranks.begin(), ranks.end());
    Indices worst;
    for (size_t i = 0; i < ranks.size(); ++i) {
      if (ranks[i] == last) worst.push_back(i);
    }
    return worst[random.below(worst.size())];
  }

  size_t capacity_ = 0;
  bool is_scaled_ = false;
  Population members_;
  OrderedFront front_;
  Matrix coordinates_;  // A row for each objective and gene, so that distances are vectorised.
  Matrix crowding_;     // Negated, so that less is better.
  Matrix distances_;    // From one member to all, in the objectives and in the genes.
};

class D2mopso final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return archive_.members(); }

  void start(const Population& members, const SearchContext& context) override {
    const bool is_scaled = settings().flag("scale_objectives");
    swarm_ = Swarm(members, settings());
    archive_ = Archive(archive_size(), members);
    leaders_ = DiverseLeaders(members, is_scaled);
    normalisation_ = Normalisation(members, is_scaled);
    pbi_ = Pbi(spread_weights(members.objective_count(), members.size()),
               settings().number("theta"), true);
    tell(members, context);
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    const bool has_feasible = leaders_.members().size() > 0;
    const Population& leaders = has_feasible ? leaders_.members() : archive_.members();
    pbi_.load(leaders, normalisation_);
    genes.resize(swarm_.size(), context.box.size());
    for (size_t i = 0; i < swarm_.size(); ++i) {
      const double* leader = leaders.genes(pbi_.best(i));
      swarm_.move_towards(leader, i, genes[i], context.box, coefficients_.draw(context.random));
    }
  }

  void tell(const Population& candidates, const SearchContext& context) override {
    swarm_.particles = candidates;
    archive_.offer(candidates);
    normalisation_.update(candidates, archive_.members());
    leaders_.offer(candidates, normalisation_, context);
    swarm_.update_personal_bests(
        [&](size_t i) { return swarm_.is_no_worse_than_personal_best(i, pbi_, normalisation_); });
  }

  void serialise(StateArchive state) override {
    swarm_.serialise(state.part("swarm"));
    leaders_.serialise(state.part("leaders"));
    archive_.serialise(state.part("archive"));
    normalisation_.serialise(state.part("frame"));
    state.expect_batch(swarm_.size());
  }

 private:
  CoefficientRanges coefficients_{settings()};

  Swarm swarm_;
  DiverseLeaders leaders_;
  Archive archive_;
  Normalisation normalisation_;
  Pbi pbi_;
};

const Registration kD2mopso("d2mopso", StateVersion{1}, construct<D2mopso>);

}  // namespace
}  // namespace frontwise
