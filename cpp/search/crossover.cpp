#include "search/crossover.hpp"

namespace frontwise {

void Crossover::add(double* first, double* second, const Turn& turn) {
  const Box& box = turn.box;
  turn.random.for_some(box.size(), share_, [&](size_t j) {
    const double low = std::min(first[j], second[j]), gap = std::abs(first[j] - second[j]);
    if (gap <= 1e-14 * box.range(j)) return;
    queue_.push_back({first + j, second + j, j, low + gap / 2, gap / 2});
  });
  constexpr size_t kLongestQueue = 256;  // It stays in the first-level cache.
  if (queue_.size() > kLongestQueue) finish(turn);
}

// A child lies `spread` half gaps from the parents' middle. The spread's distribution is cut off
// where the child would leave the box.
void Crossover::finish(const Turn& turn) {
  const Box& box = turn.box;
  const size_t count = queue_.size();
  spreads_.resize(2 * count);
  for (size_t i = 0; i < count; ++i) {  // First, the widest that the box allows.
    const Crossing& crossing = queue_[i];
    const double middle = crossing.middle, half_gap = crossing.half_gap;
    spreads_[2 * i] = std::max((middle - box.lower[crossing.gene]) / half_gap, 1.0);
    spreads_[2 * i + 1] = std::max((box.upper[crossing.gene] - middle) / half_gap, 1.0);
  }
  kernels_->raise_all(spreads_, -power_);

  for (size_t i = 0; i < count; ++i) {
    const double u = turn.random.uniform();
    for (size_t k = 2 * i; k < 2 * i + 2; ++k) {
      const double mass = u * (2.0 - spreads_[k]);
      // The mass up to 1, and 1 / (2 - mass) beyond, without a branch to mispredict.
      spreads_[k] = std::min(mass, 1.0) / std::min(2.0 - mass, 1.0);
    }
  }
  kernels_->raise_all(spreads_, 1.0 / power_);

  for (size_t i = 0; i < count; ++i) {
    const auto& [first, second, gene, middle, half_gap] = queue_[i];
    const std::array<double, 2> children = {
        box.clip(gene, middle - spreads_[2 * i] * half_gap),
        box.clip(gene, middle + spreads_[2 * i + 1] * half_gap)};
    const size_t side = turn.random.below(2);
    *first = children[side];
    *second = children[1 - side];
  }
  queue_.clear();
}

}  // namespace frontwise
