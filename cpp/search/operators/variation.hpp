// Variation operators, which make new genes from old ones. All of them stay inside the box.
#pragma once

#include "search/core/algorithm.hpp"
#include "search/operators/crossover.hpp"

namespace frontwise {

inline void sample_uniformly(double* genes, const SearchContext& context) {
  const Box& box = context.box;
  for (size_t j = 0; j < box.size(); ++j)
    genes[j] = context.random.uniform(box.lower[j], box.upper[j]);
}

// Polynomial mutation (Deb and Goyal 1996), cut off at the bounds. A step of a fraction d of the
// range has a density proportional to (1 - |d|)^index.
struct PolynomialMutation {
  std::optional<double> probability;  // For each gene; by default, one over their number.
  double index = 20.0;                // As in Deb 2002.

  static PolynomialMutation from(const Settings& settings) {
    return {settings.number_if_set("mutation_probability"), settings.number("mutation_index")};
  }
  void apply(double* genes, const SearchContext& context) const;
};

// SBX, then polynomial mutation.
class SbxVariation {
 public:
  explicit SbxVariation(const Settings& settings)
      : crossover_probability_(settings.number("crossover_probability")),
        crossover_(settings.number("crossover_index"),
                   settings.number_if_set("crossed_genes").value_or(0.5)),
        child_probability_(settings.number_if_set("mutated_children").value_or(1.0)),
        mutation_(PolynomialMutation::from(settings)) {}

  // The child keeps the genes of `parent` where it does not cross with `mate`. It is not ready
  // until `finish` has been given the matrix whose rows are the children.
  void add_child(double* genes, const double* parent, const double* mate,
                 const SearchContext& context);
  void finish(Matrix& genes, const SearchContext& context);

  // `count` children, two from each pair of the genes that `choose()` gives.
  template <class Choose>
  void generation(Matrix& genes, size_t count, Choose choose, const SearchContext& context) {
    genes.resize(count + count % 2, context.box.size());
    for (size_t i = 0; i < count; i += 2) {
      genes.set_row(i, choose());
      genes.set_row(i + 1, choose());
      if (crosses(context)) crossover_.add_pair(genes[i], genes[i + 1], context);
    }
    crossover_.finish(context.box);  // While a spare row is still there.
    genes.resize(count, context.box.size());
    finish(genes, context);
  }

 private:
  bool crosses(const SearchContext& context) const {
    return context.random.chance(crossover_probability_);
  }

  double crossover_probability_;
  Crossover crossover_;
  double child_probability_;  // That a child is mutated at all.
  PolynomialMutation mutation_;
};

// Differential evolution (Storn and Price 1997): binomial crossover with the mutant
//   base + weight * (plus - minus).
struct DifferentialEvolution {
  double weight;
  double crossover_rate;
  bool forces_one_gene = true;
  bool resamples = false;  // Draws a gene anew if it leaves its range, instead of clipping it.

  explicit DifferentialEvolution(const Settings& settings)
      : weight(settings.number("differential_weight")),
        crossover_rate(settings.number("crossover_rate")) {}

  // `genes` hold the parent, and become the trial.
  void apply(double* genes, const double* base, const double* plus, const double* minus,
             const SearchContext& context) const;
};

// The mutation of Coello et al. (2004). With p = (1 - progress)^exponent, a fraction p of the
// members have one gene redrawn within p times its range.
class DecayingMutation {
 public:
  explicit DecayingMutation(const Settings& settings)
      : exponent_(settings.number("mutation_exponent")) {}

  // Writes a mutant of some of the members, whose indices are then the `parents`.
  void ask(Matrix& genes, const Population& members, const SearchContext& context);
  const Indices& parents() const { return parents_; }
  // The same to the rows themselves.
  void apply(Matrix& genes, const SearchContext& context) const;

  void serialise(StateArchive& state, size_t members) {
    state.serialise("mutants_parents", parents_, members - 1, RowRange{0, members});
  }

 private:
  double strength(const SearchContext& context) const {
    return std::pow(1.0 - context.progress, exponent_);
  }

  double exponent_;
  Indices parents_;
};

}  // namespace frontwise
