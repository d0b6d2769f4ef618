#include "pareto/crowding.hpp"

#include "pareto/sorting.hpp"

namespace frontwise {

std::vector<double> crowding_distance(MatrixView f) {
  std::vector<double> distance(f.rows, f.rows <= 2 ? kInfinity : 0.0);
  if (f.rows <= 2) return distance;

  std::vector<Keyed> column(f.rows);
  for (size_t i = 0; i < f.rows; ++i) column[i].second = i;
  for (size_t m = 0; m < f.cols; ++m) {
    // Halved, so that the range of huge values cannot overflow.
    for (auto& [value, row] : column) value = f[row][m] / 2;
    // Where one of two objectives rises along a front, the other falls.
    if (column.front() > column.back()) std::reverse(column.begin(), column.end());
    sort_by_key(column, std::less<>());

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
  std::vector<Keyed> keyed(scores.size());
  for (size_t i = 0; i < keyed.size(); ++i) keyed[i] = {-scores[i], i};
  sort_by_key(keyed, std::less<>());
  keyed.resize(std::min(count, keyed.size()));
  return indices_of(keyed);
}

}  // namespace frontwise
