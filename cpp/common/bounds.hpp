// Simple bounds on variables; lower < upper throughout.
#pragma once

#include "common/matrix.hpp"

namespace frontwise {

struct Bounds {
  std::vector<double> lower;
  std::vector<double> upper;

  size_t size() const { return lower.size(); }
  double range(size_t j) const { return upper[j] - lower[j]; }
  // Even NaN ends up inside, which a step that has overflowed can be.
  double clip(size_t j, double value) const {
    return std::min(std::max(lower[j], value), upper[j]);
  }
  bool contains(size_t j, double value) const { return clip(j, value) == value; }
  bool contains(const double* x) const {
    for (size_t j = 0; j < size(); ++j) {
      if (!contains(j, x[j])) return false;
    }
    return true;
  }
};

}  // namespace frontwise
