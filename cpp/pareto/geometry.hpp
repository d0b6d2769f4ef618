// Ranges and distances of a set of finite points.
#pragma once

#include "common/matrix.hpp"
#include "common/vector_math.hpp"

namespace frontwise {

// The smallest box around the points added to it.
struct Extent {
  std::vector<double> low;
  std::vector<double> high;

  explicit Extent(size_t dimensions) : low(dimensions, kInfinity), high(dimensions, -kInfinity) {}
  explicit Extent(MatrixView points) : Extent(points.cols) {
    for (size_t i = 0; i < points.rows; ++i) add(points[i]);
  }

  void add(const double* point) {
    for (size_t m = 0; m < low.size(); ++m) {
      low[m] = std::min(low[m], point[m]);
      high[m] = std::max(high[m], point[m]);
    }
  }
  double range(size_t m) const { return high[m] - low[m]; }
  // The dimension that rules out the most points in a search for near ones.
  size_t widest() const {
    size_t found = 0;
    for (size_t m = 1; m < low.size(); ++m) {
      if (range(m) > range(found)) found = m;
    }
    return found;
  }
};

// Every column mapped onto [0, 1]; a constant one becomes 0.
inline Matrix scaled_to_unit_box(MatrixView points) {
  const Extent extent(points);
  Matrix scaled(points.rows, points.cols);
  for (size_t m = 0; m < points.cols; ++m) {
    // Halved, so that the range of huge values cannot overflow.
    const double low = extent.low[m] / 2;
    const double range = extent.high[m] / 2 - low;
    if (!(range > 0.0)) continue;
    for (size_t i = 0; i < points.rows; ++i) scaled[i][m] = (points[i][m] / 2 - low) / range;
  }
  return scaled;
}

}  // namespace frontwise
