#include "search/operators/colony.hpp"

#include "search/operators/selection.hpp"

namespace frontwise {

void Colony::serialise(StateArchive state) {
  weeds_.serialise(state, "weeds");
  state.serialise("weakness", weakness_);
  // The first front stands first, and those that have failed last.
  for (size_t i = 0; i < weeds_.size(); ++i) {
    const bool has_failed = weeds_.violation(i) == kInfinity;
    state.require(i == 0 ? !has_failed : weeds_.violation(i) >= weeds_.violation(i - 1), "weeds");
    const double most = i == 0 ? 0.5 : static_cast<double>(weeds_.size());
    state.require(weakness_[i] >= (has_failed ? 1.0 : 0.0) && weakness_[i] <= most, "weakness");
  }
}

Indices Colony::choose_parents(Random& random) const {
  Indices winners(weeds_.size());
  double least = kInfinity, most = 0.0;
  for (size_t& winner : winners) {
    const size_t a = random.below(weeds_.size()), b = random.below(weeds_.size());
    winner = weakness_[a] <= weakness_[b] ? a : b;
    least = std::min(least, weakness_[winner]);
    most = std::max(most, weakness_[winner]);
  }
  Indices parents;
  const auto extra_seeds = static_cast<double>(most_seeds_ - least_seeds_);
  for (const size_t winner : winners) {
    const double strength = most > least ? (most - weakness_[winner]) / (most - least) : 1.0;
    const size_t seeds = least_seeds_ + static_cast<size_t>(extra_seeds * strength);
    parents.insert(parents.end(), seeds, winner);
  }
  return parents;
}

void Colony::scatter(double* genes, double share, const SearchContext& context) const {
  const double deviation = between(deviations_, share);
  for (size_t j = 0; j < context.box.size(); ++j) {
    genes[j] =
        context.box.clip(j, genes[j] + deviation * context.box.range(j) * context.random.normal());
  }
}

Indices Colony::compete(const Population& seeds, Random& random) {
  if (weeds_.size() == 0) weeds_ = seeds.select({});
  weeds_.append(seeds);
  Indices order = first_indices(weeds_.size());
  random.shuffle(order);  // So that ties fall at random.
  const Survivors survivors = survive(weeds_.select(order), population_size());
  const Indices origins = pick(order, survivors.members);
  weeds_ = weeds_.select(origins);
  weakness_.resize(origins.size());
  for (size_t i = 0; i < origins.size(); ++i) {
    weakness_[i] = static_cast<double>(survivors.front[i]) + 1.0 / (survivors.crowding[i] + 2.0);
  }
  return origins;
}

}  // namespace frontwise
