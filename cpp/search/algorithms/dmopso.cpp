// dMOPSO: Zapotecas and Coello (2011). Decomposition alone, without dominance: the leaders are the
// best point found for each weight, and a particle that has stopped improving is drawn anew.
#include "search/operators/selection.hpp"
#include "search/operators/swarm.hpp"
#include "search/operators/weights.hpp"

namespace frontwise {
namespace {

class Dmopso final : public Algorithm {
 public:
  using Algorithm::Algorithm;

  const Population& best() const override { return leaders_; }

  void start(const Population& members, const SearchContext& /*context*/) override {
    swarm_ = Swarm(members, settings());
    ages_.assign(members.size(), 0);
    normalisation_ = Normalisation(members, settings().flag("scale_objectives"));
    pbi_ = Pbi(spread_weights(members.objective_count(), members.size()),
               settings().number("theta"), true);
    leaders_ = members;
    assign_leaders();
  }

  void ask(Matrix& genes, const SearchContext& context) override {
    Indices order = first_indices(swarm_.size());
    context.random.shuffle(order);
    genes.resize(swarm_.size(), context.box.size());
    for (size_t i = 0; i < swarm_.size(); ++i) {
      const double* leader = leaders_.genes(order[i]);
      if (ages_[i] < max_age_) {
        swarm_.move_towards(leader, i, genes[i], context.box, coefficients_.draw(context.random),
                            speed_limit_);
      } else {
        redraw(i, leader, genes[i], context);
      }
    }
  }

  void tell(const Population& candidates, const SearchContext& /*context*/) override {
    swarm_.particles = candidates;
    normalisation_.update(candidates, leaders_.select(feasible_front(leaders_)));
    swarm_.update_personal_bests([&](size_t i) {
      const bool is_new_best =
          ages_[i] == max_age_ || swarm_.is_no_worse_than_personal_best(i, pbi_, normalisation_);
      ages_[i] = is_new_best ? 0 : ages_[i] + 1;
      return is_new_best;
    });
    leaders_.append(candidates);
    assign_leaders();
  }

  void serialise(StateArchive state) override {
    swarm_.serialise(state.part("swarm"));
    state.serialise("ages", ages_, max_age_);
    leaders_.serialise(state, "leaders");
    normalisation_.serialise(state.part("frame"));
    state.expect_batch(swarm_.size());
  }

 private:
  // No point serves two weights.
  void assign_leaders() {
    pbi_.load(leaders_, normalisation_);
    Indices chosen(swarm_.size());
    for (size_t weight = 0; weight < chosen.size(); ++weight) {
      chosen[weight] = pbi_.take_best(weight);
    }
    leaders_ = leaders_.select(chosen);
  }

  void redraw(size_t i, const double* leader, double* genes, const SearchContext& context) {
    const double* personal_best = swarm_.personal_bests.genes(i);
    for (size_t j = 0; j < context.box.size(); ++j) {
      const double gap = leader[j] - personal_best[j];
      const double mean = (resets_to_midpoint_ ? personal_best[j] : 0.0) + gap / 2;
      genes[j] = context.box.clip(j, mean + gap * context.random.normal());
      swarm_.velocities[i][j] = 0.0;
    }
  }

  CoefficientRanges coefficients_{settings()};
  size_t max_age_ = settings().count("most_age");
  bool resets_to_midpoint_ = settings().flag("reset_to_midpoint");
  double speed_limit_ = settings().number_if_set("speed_limit").value_or(kInfinity);

  Swarm swarm_;
  Indices ages_;
  Population leaders_;
  Normalisation normalisation_;
  Pbi pbi_;
};

const Registration kDmopso("dmopso", StateVersion{1}, construct<Dmopso>);

}  // namespace
}  // namespace frontwise
