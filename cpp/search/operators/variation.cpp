#include "search/operators/variation.hpp"

namespace frontwise {
namespace {

void redraw_one_gene(double* genes, double fraction, const SearchContext& context) {
  const size_t j = context.random.below(context.box.size());
  genes[j] = context.box.around(j, genes[j], fraction, context.random.uniform());
}

// The usual exponents are small whole numbers, for which squaring is several times faster.
double power_of(double base, double exponent) {
  constexpr double kMaxSquaredExponent = 128.0;
  if (exponent > kMaxSquaredExponent || exponent != static_cast<unsigned>(exponent))
    return std::pow(base, exponent);
  double result = 1.0;
  for (auto bits = static_cast<unsigned>(exponent); bits != 0; bits >>= 1, base *= base) {
    if (bits % 2 == 1) result *= base;
  }
  return result;
}

}  // namespace

void PolynomialMutation::apply(double* genes, const SearchContext& context) const {
  const Box& box = context.box;
  const double rate = probability.value_or(1.0 / static_cast<double>(box.size()));
  const double power = index + 1.0;
  context.random.for_each_with_probability(box.size(), rate, [&](size_t j) {
    const double range = box.range(j);
    const double u = context.random.uniform();
    const bool downwards = u < 0.5;
    const double to_bound = (downwards ? genes[j] - box.lower[j] : box.upper[j] - genes[j]) / range;
    const double mass = 2.0 * (downwards ? u : 1.0 - u);
    const double cut_off = power_of(1.0 - to_bound, power);
    const double step = 1.0 - std::pow(mass + (1.0 - mass) * cut_off, 1.0 / power);
    genes[j] = box.clip(j, genes[j] + (downwards ? -step : step) * range);
  });
}

void SbxVariation::add_child(double* genes, const double* parent, const double* mate,
                             const SearchContext& context) {
  std::copy_n(parent, context.box.size(), genes);
  if (crosses(context)) crossover_.add_one(genes, mate, context);
}

void SbxVariation::finish(Matrix& genes, const SearchContext& context) {
  crossover_.finish(context.box);
  for (size_t i = 0; i < genes.rows(); ++i) {
    if (child_probability_ == 1.0 || context.random.chance(child_probability_))
      mutation_.apply(genes[i], context);
  }
}

void DifferentialEvolution::apply(double* genes, const double* base, const double* plus,
                                  const double* minus, const SearchContext& context) const {
  const Box& box = context.box;
  Random& random = context.random;
  const auto take_mutant = [&](size_t j) {
    const double mutant = base[j] + weight * (plus[j] - minus[j]);
    genes[j] = box.clip(j, mutant);
    if (resamples && genes[j] != mutant) genes[j] = random.uniform(box.lower[j], box.upper[j]);
  };
  random.for_each_with_probability(box.size(), crossover_rate, take_mutant);
  if (forces_one_gene) take_mutant(random.below(box.size()));
}

void DecayingMutation::ask(Matrix& genes, const Population& members, const SearchContext& context) {
  const double fraction = strength(context);
  parents_.clear();
  genes.resize(0, context.box.size());
  for (size_t i = 0; i < members.size(); ++i) {
    if (!context.random.chance(fraction)) continue;
    parents_.push_back(i);
    double* mutant = genes.add_row();
    std::copy_n(members.genes(i), context.box.size(), mutant);
    redraw_one_gene(mutant, fraction, context);
  }
}

void DecayingMutation::apply(Matrix& genes, const SearchContext& context) const {
  const double fraction = strength(context);
  for (size_t i = 0; i < genes.rows(); ++i) {
    if (context.random.chance(fraction)) redraw_one_gene(genes[i], fraction, context);
  }
}

}  // namespace frontwise
