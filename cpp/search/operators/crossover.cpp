#include "search/operators/crossover.hpp"

namespace frontwise {

template <class Cross>
void Crossover::for_crossings(const double* first, const double* second,
                              const SearchContext& context, Cross cross) {
  context.random.for_each_with_probability(context.box.size(), gene_probability_, [&](size_t j) {
    const double low = std::min(first[j], second[j]), gap = std::abs(first[j] - second[j]);
    constexpr double kMinGap = 1e-14;  // Of the range. Closer parents are equal but for rounding.
    if (gap <= kMinGap * context.box.range(j)) return;
    const double draw = context.random.uniform() - 0.5;  // Its sign chooses the side.
    cross(Crossing{nullptr, j, low + gap / 2, std::copysign(gap / 2, draw), 2 * std::abs(draw)});
  });
  constexpr size_t kMaxQueueLength = 256;  // It stays in the first-level cache.
  if (queue_.size() > kMaxQueueLength) finish(context.box);
}

void Crossover::add_pair(double* first, double* second, const SearchContext& context) {
  for_crossings(first, second, context, [&](const Crossing& at) {
    queue_.push_back({first, at.gene, at.middle, at.half_gap, at.uniform});
    queue_.push_back({second, at.gene, at.middle, -at.half_gap, at.uniform});
  });
}

void Crossover::add_one(double* first, const double* mate, const SearchContext& context) {
  for_crossings(first, mate, context, [&](const Crossing& at) {
    queue_.push_back({first, at.gene, at.middle, at.half_gap, at.uniform});
  });
}

// A child lies `spread` half gaps from the parents' middle. The spread's distribution is cut off
// where the child would leave the box.
void Crossover::finish(const Box& box) {
  const size_t count = queue_.size();
  const std::array<const double*, 2> bounds = {box.lower.data(), box.upper.data()};
  spreads_.resize(count);
  for (size_t i = 0; i < count; ++i) {  // First, the widest that the box allows.
    const Crossing& at = queue_[i];
    const double bound = bounds[at.half_gap > 0.0 ? 1 : 0][at.gene];
    spreads_[i] = std::max((bound - at.middle) / at.half_gap, 1.0);
  }
  kernels_->raise_all(spreads_, -power_);

  for (size_t i = 0; i < count; ++i) {
    const double mass = queue_[i].uniform * (2.0 - spreads_[i]);
    // The mass up to 1, and 1 / (2 - mass) beyond, without a branch to mispredict.
    spreads_[i] = std::min(mass, 1.0) / std::min(2.0 - mass, 1.0);
  }
  kernels_->raise_all(spreads_, 1.0 / power_);

  for (size_t i = 0; i < count; ++i) {
    const Crossing& at = queue_[i];
    at.child[at.gene] = box.clip(at.gene, at.middle + spreads_[i] * at.half_gap);
  }
  queue_.clear();
}

}  // namespace frontwise
