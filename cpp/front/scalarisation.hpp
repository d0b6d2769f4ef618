// Pascoletti-Serafini (1984) scalarisation with a reference point z and the direction s:
//   minimise  max_m (f_m - z_m) / s_m + rho * sum_m f_m / s_m.
// Unlike a weighted sum, it reaches the concave parts of a front too.
#pragma once

#include "nlp/nlp_problem.hpp"

namespace frontwise {

using Scalarisation = MinimaxObjective;

// An anchor point minimises one objective alone, so the others have no reference value.
inline std::vector<double> anchor_reference_point(size_t objective, double value,
                                                  size_t objectives) {
  std::vector<double> reference_point(objectives, kInfinity);
  reference_point[objective] = value;
  return reference_point;
}

inline bool is_anchor_reference_point(const std::vector<double>& point) {
  return point.size() == 1 || !all_finite(point.data(), point.size());
}

inline Matrix scaled(MatrixView objectives, const std::vector<double>& scales) {
  constexpr double kMaxScaled = 1e100;  // Squared distances must not overflow.
  Matrix points(objectives);
  for (size_t i = 0; i < points.rows(); ++i) {
    for (size_t m = 0; m < points.cols(); ++m) {
      points[i][m] = std::clamp(points[i][m] / scales[m], -kMaxScaled, kMaxScaled);
    }
  }
  return points;
}

}  // namespace frontwise
