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
    const double max_weakness = i == 0 ? 0.5 : static_cast<double>(weeds_.size());
    state.require(weakness_[i] >= (has_failed ? 1.0 : 0.0) && weakness_[i] <= max_weakness,
                  "weakness");
  }
}

Indices Colony::choose_parents(Random& random) const {
  Indices winners(weeds_.size());
  double min_weakness = kInfinity, max_weakness = 0.0;
  for (size_t& winner : winners) {
    const size_t a = random.below(weeds_.size()), b = random.below(weeds_.size());
    winner = weakness_[a] <= weakness_[b] ? a : b;
    min_weakness = std::min(min_weakness, weakness_[winner]);
    max_weakness = std::max(max_weakness, weakness_[winner]);
  }
  Indices parents;
  const auto extra_seeds = static_cast<double>(max_seeds_ - min_seeds_);
  for (const size_t winner : winners) {
    const double strength = max_weakness > min_weakness
                                ? (max_weakness - weakness_[winner]) / (max_weakness - min_weakness)
                                : 1.0;
    const size_t seeds = min_seeds_ + static_cast<size_t>(extra_seeds * strength);
    parents.insert(parents.end(), seeds, winner);
  }
  return parents;
}

void Colony::scatter(double* genes, double fraction, const SearchContext& context) const {
  const double deviation = interpolate(deviations_, fraction);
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
