// Sorting and searching with few branches to mispredict, which cost most at a population's size.
#pragma once

#include <functional>
#include <utility>

#include "common/matrix.hpp"

namespace frontwise {

// The length of the leading run of items for which `holds` is true. It is true for no later one.
template <class Item, class Holds>
size_t leading(const std::vector<Item>& items, Holds holds) {
  if (items.empty()) return 0;
  size_t first = 0;
  for (size_t count = items.size(); count > 1; count -= count / 2) {
    // As a mask, since the compiler turns a conditional into a branch.
    first += (count / 2) & -static_cast<size_t>(holds(items[first + count / 2 - 1]));
  }
  return first + (holds(items[first]) ? 1 : 0);
}

using Keyed = std::pair<double, size_t>;

inline Indices indices_of(const std::vector<Keyed>& items) {
  Indices indices(items.size());
  for (size_t i = 0; i < items.size(); ++i) indices[i] = items[i].second;
  return indices;
}

namespace sorting {

inline constexpr size_t kMaxToInsert = 16;

// Sorts all but short runs. The items are dealt into equal ranges of keys, and crowded ranges
// again.
template <class IsLess>
void deal(Keyed* items, size_t count, Keyed* spare, size_t rounds_left, IsLess is_less) {
  double low = kInfinity, high = -kInfinity;
  for (size_t i = 0; i < count; ++i) {
    if (std::isinf(items[i].first)) continue;
    low = std::min(low, items[i].first);
    high = std::max(high, items[i].first);
  }
  // Dealing into many more places at once would miss the cache at every item.
  const size_t buckets = count <= 16384 ? count : 512;
  const double scale = static_cast<double>(buckets - 1) / (high - low);
  if (rounds_left == 0 || !(scale > 0.0 && scale < kInfinity)) {
    std::sort(items, items + count, is_less);
    return;
  }
  const auto bucket = [&](const Keyed& item) {
    const double key = std::min(std::max(low, item.first), high);
    return static_cast<size_t>(static_cast<std::ptrdiff_t>((key - low) * scale));
  };
  Indices ends(buckets + 1, 0);
  for (size_t i = 0; i < count; ++i) ++ends[bucket(items[i]) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::copy_n(items, count, spare);
  for (size_t i = 0; i < count; ++i) items[ends[bucket(spare[i])]++] = spare[i];
  for (size_t b = 0, first = 0; b < buckets; first = ends[b++]) {
    const size_t held = ends[b] - first;
    if (held > kMaxToInsert) deal(items + first, held, spare, rounds_left - 1, is_less);
  }
}

}  // namespace sorting

// `is_less` orders by key first, and no key is NaN. The time is linear unless keys are bunched.
template <class IsLess>
void sort_by_key(std::vector<Keyed>& items, IsLess is_less) {
  if (std::is_sorted(items.begin(), items.end(), is_less)) return;
  if (items.size() > sorting::kMaxToInsert) {
    std::vector<Keyed> spare(items.size());
    sorting::deal(items.data(), items.size(), spare.data(), /*rounds_left=*/3, is_less);
  }
  for (size_t i = 1; i < items.size(); ++i) {
    const Keyed item = items[i];
    size_t place = i;
    for (; place > 0 && is_less(item, items[place - 1]); --place) items[place] = items[place - 1];
    items[place] = item;
  }
}

// The rows in the order of one column, which holds no NaN; equal values by index.
inline Indices order_by_column(MatrixView points, size_t column) {
  std::vector<Keyed> keyed(points.rows);
  for (size_t i = 0; i < points.rows; ++i) keyed[i] = {points[i][column], i};
  sort_by_key(keyed, std::less<>());
  return indices_of(keyed);
}

}  // namespace frontwise
