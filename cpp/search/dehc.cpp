// DEHC: Xu, Chen, Huang and Tao (2018). Three groups breed together by differential evolution, and
// each selects in its own way: by decomposition, by cloning its front, or by non-dominated sorting.
// docs/algorithms.md lists where this departs from the paper.
#include "pareto/crowding.hpp"
#include "pareto/geometry.hpp"
#include "search/algorithms.hpp"
#include "search/archive.hpp"
#include "search/variation.hpp"
#include "search/weights.hpp"

namespace frontwise {
namespace {

class Dehc final : public Algorithm {
  static constexpr double kMutationIndex = 20.0;
  static constexpr double kLeastWeight = 1e-4;  // A zero weight would ignore its objective.

 public:
  explicit Dehc(const DehcSettings& settings) : settings_(settings) {}

  size_t population_size() const override { return settings_.population; }
  const Population& best() const override { return archive_.members(); }

  void start(const Box& box, const Population& members) override {
    const size_t objectives = members.objectives().cols;
    box_ = box;
    members_ = members;
    archive_ = CceArchive(settings_.archive, members);
    ideal_.assign(objectives, kInfinity);
    lower_ideal(members);
    weights_ = simplex_lattice(objectives, members.size() / 3);
    neighbourhoods_ = nearest_weights(weights_.view(), settings_.neighbours);
    first_sorted_ = weights_.rows() + (members.size() - weights_.rows()) / 2;
  }

  void ask(Matrix& genes, Random& random) override {
    const Population& elite = archive_.members();
    const std::vector<double> crowding = crowding_distance(elite.objectives());
    const auto less_crowded_elite = [&] {
      const size_t a = random.below(elite.size());
      const size_t b = random.below(elite.size());
      return elite.genes(crowding[a] >= crowding[b] ? a : b);
    };
    const double mutation_probability = 1.0 / static_cast<double>(box_.size());

    genes.resize(members_.size(), box_.size());
    for (size_t i = 0; i < members_.size(); ++i) {
      const auto [plus, minus, base] = random.distinct<3>(members_.size(), i);
      const Mutant mutant{random.chance(0.5) ? members_.genes(base) : less_crowded_elite(),
                          members_.genes(plus), members_.genes(minus),
                          settings_.differential_weight};
      genes.set_row(i, members_.genes(i));
      binomial_crossover(genes[i], mutant, box_, settings_.crossover_rate, random);
      if (settings_.polynomial_mutation && i < first_sorted_) {
        polynomial_mutation(genes[i], box_, mutation_probability, kMutationIndex, random);
      }
    }
  }

  void tell(const Population& trials, Random& random) override {
    archive_.offer(trials);
    lower_ideal(trials);
    select_by_decomposition(trials, random);
    select_group(weights_.rows(), first_sorted_, trials, clone_front);
    select_group(first_sorted_, members_.size(), trials,
                 [](const Population& pool, size_t size) { return survive(pool, size).members; });
  }

 private:
  void lower_ideal(const Population& candidates) {
    for (size_t i = 0; i < candidates.size(); ++i) {
      if (!candidates.is_feasible(i)) continue;
      for (size_t m = 0; m < ideal_.size(); ++m) {
        ideal_[m] = std::min(ideal_[m], candidates.values(i)[m]);
      }
    }
  }

  // From the ideal point to the archive's worst value, or the trials' where that is no distance.
  std::vector<double> objective_scales(const Population& trials) const {
    std::vector<double> scales(ideal_.size(), 1.0);
    if (!settings_.scale_objectives) return scales;
    const Extent front(archive_.members().objectives());
    Extent tried(ideal_.size());
    for (size_t i = 0; i < trials.size(); ++i) {
      if (trials.is_feasible(i)) tried.add(trials.values(i));
    }
    for (size_t m = 0; m < scales.size(); ++m) {
      const double worst = front.high[m] > ideal_[m] ? front.high[m] : tried.high[m];
      if (worst > ideal_[m]) scales[m] = worst - ideal_[m];
    }
    return scales;
  }

  void select_by_decomposition(const Population& trials, Random& random) {
    const std::vector<double> scales = objective_scales(trials);
    // The violation, then the Tchebycheff distance from the ideal point.
    const auto cost = [&](const Population& population, size_t i, const double* weights) {
      double distance = 0.0;
      for (size_t m = 0; population.is_feasible(i) && m < scales.size(); ++m) {
        const double gap = (population.values(i)[m] - ideal_[m]) / scales[m];
        distance = std::max(distance, std::max(weights[m], kLeastWeight) * gap);
      }
      return std::pair(population.violation(i), distance);
    };
    for (size_t i = 0; i < weights_.rows(); ++i) {
      random.shuffle(neighbourhoods_[i]);
      size_t replaced = 0;
      for (const size_t j : neighbourhoods_[i]) {
        if (cost(members_, j, weights_[j]) < cost(trials, i, weights_[j])) continue;
        members_.replace(j, trials, i);
        if (++replaced == settings_.replacements) break;
      }
    }
  }

  // The members from `first` to `end` compete with their own trials.
  template <class Choose>
  void select_group(size_t first, size_t end, const Population& trials, Choose choose) {
    const size_t size = end - first;
    Population pool = members_.slice(first, size);
    pool.append(trials, first, size);
    const Indices chosen = choose(pool, size);
    for (size_t i = 0; i < size; ++i) members_.replace(first + i, pool, chosen[i]);
  }

  DehcSettings settings_;
  Box box_;
  Population members_;  // One for each weight, then the cloning group, then the sorting group.
  size_t first_sorted_ = 0;
  CceArchive archive_;
  std::vector<double> ideal_;
  Matrix weights_;
  std::vector<Indices> neighbourhoods_;
};

}  // namespace

std::unique_ptr<Algorithm> make_dehc(const DehcSettings& settings) {
  return std::make_unique<Dehc>(settings);
}

}  // namespace frontwise
