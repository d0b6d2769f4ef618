// A column of numbers that a function looks values up in.
#pragma once

#include "common/matrix.hpp"

namespace frontwise {

using Table = std::vector<double>;

// How many entries of a sorted table are <= value.
inline double search(const Table& table, double value) {
  return static_cast<double>(std::upper_bound(table.begin(), table.end(), value) - table.begin());
}

// NaN outside the table.
inline double gather(const Table& table, double index) {
  const bool is_inside = index >= 0.0 && index < static_cast<double>(table.size());
  return is_inside ? table[static_cast<size_t>(index)] : kNaN;
}

}  // namespace frontwise
