#include "pareto/gaps.hpp"

#include "pareto/nearest.hpp"
#include "pareto/sorting.hpp"

namespace frontwise {
namespace {

double mean_lead(MatrixView front, MatrixView points) {
  constexpr size_t kMaxSampled = 1'000;  // Each point costs a pass over the front.
  double sum = 0.0, count = 0.0;
  for (size_t i = 0; i < points.rows; i += 1 + points.rows / kMaxSampled, ++count) {
    sum += lead_over(front, points[i]);
  }
  return sum / count;
}

}  // namespace

std::vector<std::pair<size_t, size_t>> neighbouring_pairs(MatrixView front) {
  std::vector<std::pair<size_t, size_t>> pairs;
  if (front.rows == 0) return pairs;
  if (front.cols <= 2) {
    const Indices order = order_by_column(front, 0);
    for (size_t i = 1; i < order.size(); ++i) pairs.emplace_back(order[i - 1], order[i]);
    return pairs;
  }
  // If any point lies between two, one of the first's nearest nearly always does.
  constexpr size_t kNeighboursPerObjective = 4;
  const std::vector<Indices> nearest =
      neighbourhoods(front, std::min(front.rows, kNeighboursPerObjective * front.cols));
  const Indices all = first_indices(front.rows);
  for (size_t a = 0; a < front.rows; ++a) {
    for (size_t b = a + 1; b < front.rows; ++b) {
      const auto lies_between = [&](size_t c) {
        double inward = 0.0;
        for (size_t m = 0; m < front.cols; ++m) {
          inward += (front[c][m] - front[a][m]) * (front[b][m] - front[c][m]);
        }
        return inward > 0.0;
      };
      if (std::none_of(nearest[a].begin(), nearest[a].end(), lies_between) &&
          std::none_of(all.begin(), all.end(), lies_between)) {
        pairs.emplace_back(a, b);
      }
    }
  }
  return pairs;
}

double lead_over(MatrixView front, const double* point) {
  double lead = kInfinity;
  for (size_t i = 0; i < front.rows; ++i) {
    double max_difference = -kInfinity;
    for (size_t m = 0; m < front.cols; ++m)
      max_difference = std::max(max_difference, front[i][m] - point[m]);
    lead = std::min(lead, max_difference);
  }
  return lead;
}

double front_gain(MatrixView before, MatrixView after) {
  return mean_lead(before, after) - mean_lead(after, before);
}

}  // namespace frontwise
