// Sorting and searching with few branches to mispredict, which cost most at a population's size.
#pragma once

#include <functional>
#include <utility>

#include "common/matrix.hpp"

namespace frontwise {

// The length of the leading run of items for which `holds` is true. It is true for no later one.
template <class Item, class Holds>
size_t partition_point(const std::vector<Item>& items, Holds holds) {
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

inline constexpr size_t kMaxInsertionSort = 16;
inline constexpr size_t kMaxRounds = 3;  // Keys that are still bunched go to std::sort.

// Sorts all but short runs. The buckets are equal ranges of keys, and a full one is sorted
// likewise.
template <class IsLess>
void bucket_sort(Keyed* items, size_t count, Keyed* spare, size_t rounds_left, IsLess is_less) {
  double low = kInfinity, high = -kInfinity;
  for (size_t i = 0; i < count; ++i) {
    if (std::isinf(items[i].first)) continue;
    low = std::min(low, items[i].first);
    high = std::max(high, items[i].first);
  }
  // Many more buckets at once would miss the cache at every item.
  constexpr size_t kMaxInCache = 16384, kBucketsOutOfCache = 512;
  const size_t buckets = count <= kMaxInCache ? count : kBucketsOutOfCache;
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
    const size_t in_bucket = ends[b] - first;
    if (in_bucket > kMaxInsertionSort)
      bucket_sort(items + first, in_bucket, spare, rounds_left - 1, is_less);
  }
}

}  // namespace sorting

// `is_less` orders by key first, and no key is NaN. The time is linear unless keys are bunched.
template <class IsLess>
void sort_by_key(std::vector<Keyed>& items, IsLess is_less) {
  if (std::is_sorted(items.begin(), items.end(), is_less)) return;
  if (items.size() > sorting::kMaxInsertionSort) {
    std::vector<Keyed> spare(items.size());
    sorting::bucket_sort(items.data(), items.size(), spare.data(), sorting::kMaxRounds, is_less);
  }
  for (size_t i = 1; i < items.size(); ++i) {
    const Keyed item = items[i];
    size_t position = i;
    for (; position > 0 && is_less(item, items[position - 1]); --position)
      items[position] = items[position - 1];
    items[position] = item;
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
