#include "pareto/crowding.hpp"

#include <utility>

namespace frontwise {

std::vector<double> crowding_distance(MatrixView f) {
  std::vector<double> distance(f.rows, f.rows <= 2 ? kInfinity : 0.0);
  if (f.rows <= 2) return distance;

  std::vector<std::pair<double, size_t>> column(f.rows);
  for (size_t m = 0; m < f.cols; ++m) {
    // Halved, so that the range of huge values cannot overflow.
    for (size_t i = 0; i < f.rows; ++i) column[i] = {f[i][m] / 2, i};
    // A two-objective front usually arrives in order: rising in one objective, falling in the
    // other.
    if (column.front() > column.back()) std::reverse(column.begin(), column.end());
    if (!std::is_sorted(column.begin(), column.end())) std::sort(column.begin(), column.end());

    const double range = column.back().first - column.front().first;
    if (range == 0.0) continue;
    distance[column.front().second] = distance[column.back().second] = kInfinity;
    for (size_t i = 1; i + 1 < f.rows; ++i) {
      distance[column[i].second] += (column[i + 1].first - column[i - 1].first) / range;
    }
  }
  return distance;
}

Indices largest(const std::vector<double>& scores, size_t count) {
  Indices order = first_indices(scores.size());
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
    return scores[a] != scores[b] ? scores[a] > scores[b] : a < b;
  });
  order.resize(std::min(count, order.size()));
  return order;
}

}  // namespace frontwise
