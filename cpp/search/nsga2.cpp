// NSGA-II: Deb, Pratap, Agarwal and Meyarivan (2002).
#include "search/algorithms.hpp"
#include "search/selection.hpp"
#include "search/variation.hpp"

namespace frontwise {
namespace {

class Nsga2 final : public Algorithm {
 public:
  explicit Nsga2(const Nsga2Settings& settings) : settings_(settings) {}

  size_t population_size() const override { return settings_.population; }
  const Population& best() const override { return members_; }

  void start(const Box& box, const Population& members) override {
    box_ = box;
    members_ = members;
    keep_survivors();
  }

  void ask(Matrix& genes, Random& random) override {
    const size_t size = members_.size();
    const double mutation_probability =
        settings_.mutation_probability.value_or(1.0 / static_cast<double>(box_.size()));
    genes.resize(size + size % 2, box_.size());  // Children come in pairs.
    for (size_t i = 0; i < size; i += 2) {
      genes.set_row(i, members_.genes(tournament(random)));
      genes.set_row(i + 1, members_.genes(tournament(random)));
      if (random.chance(settings_.crossover_probability)) {
        simulated_binary_crossover(genes[i], genes[i + 1], box_, settings_.crossover_index, random);
      }
    }
    genes.resize(size, box_.size());
    for (size_t i = 0; i < size; ++i) {
      polynomial_mutation(genes[i], box_, mutation_probability, settings_.mutation_index, random);
    }
  }

  void tell(const Population& candidates, Random& /*random*/) override {
    members_.append(candidates);
    keep_survivors();
  }

 private:
  void keep_survivors() {
    standing_ = survive(members_, settings_.population);
    members_ = members_.select(standing_.members);
  }

  size_t tournament(Random& random) const {
    const size_t a = random.below(members_.size());
    const auto [b] = random.distinct<1>(members_.size(), a);
    if (standing_.front[a] != standing_.front[b]) {
      return standing_.front[a] < standing_.front[b] ? a : b;
    }
    return standing_.crowding[a] >= standing_.crowding[b] ? a : b;
  }

  Nsga2Settings settings_;
  Box box_;
  Population members_;
  Survivors standing_;
};

}  // namespace

std::unique_ptr<Algorithm> make_nsga2(const Nsga2Settings& settings) {
  return std::make_unique<Nsga2>(settings);
}

}  // namespace frontwise
