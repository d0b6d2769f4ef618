#include "search/weights.hpp"

#include <utility>

#include "pareto/geometry.hpp"

namespace frontwise {
namespace {

// 0 if there is no such lattice.
size_t most_divisions(size_t objectives, size_t most_points) {
  if (objectives == 1) return 0;
  size_t divisions = 0;
  // With H divisions there are C(H + M - 1, H) points.
  for (size_t points = objectives; points <= most_points;) {
    ++divisions;
    points = points * (divisions + objectives) / (divisions + 1);
  }
  return divisions;
}

// Steps to the next way of splitting the same sum, in lexicographic order. False after the last.
bool next_split(Indices& parts) {
  size_t last_used = parts.size() - 1;
  while (parts[last_used] == 0) --last_used;
  if (last_used == 0) return false;
  ++parts[last_used - 1];
  parts.back() = std::exchange(parts[last_used], 0) - 1;
  return true;
}

}  // namespace

Matrix simplex_lattice(size_t objectives, size_t most) {
  const size_t divisions = most_divisions(objectives, most);
  if (divisions == 0) return {1, objectives, 1.0 / static_cast<double>(objectives)};
  Matrix lattice(0, objectives);
  Indices parts(objectives, 0);
  parts.back() = divisions;
  for (bool more = true; more; more = next_split(parts)) {
    std::transform(parts.begin(), parts.end(), lattice.add_row(), [&](size_t part) {
      return static_cast<double>(part) / static_cast<double>(divisions);
    });
  }
  return lattice;
}

std::vector<Indices> nearest_weights(MatrixView weights, size_t count) {
  std::vector<Indices> nearest(weights.rows);
  std::vector<std::pair<double, size_t>> found;  // Sorted by squared distance.
  for (size_t i = 0; i < weights.rows; ++i) {
    found.assign(1, {0.0, i});
    // False once the gap in the first column alone rules out this weight and all beyond it.
    const auto consider = [&](size_t j) {
      const double gap = weights[j][0] - weights[i][0];
      if (found.size() == count && gap * gap > found.back().first) return false;
      const std::pair candidate(squared_distance(weights, i, j), j);
      found.insert(std::upper_bound(found.begin(), found.end(), candidate), candidate);
      if (found.size() > count) found.pop_back();
      return true;
    };
    for (size_t j = i; j > 0 && consider(j - 1);) --j;
    for (size_t j = i + 1; j < weights.rows && consider(j);) ++j;
    for (const auto& [distance, j] : found) nearest[i].push_back(j);
  }
  return nearest;
}

}  // namespace frontwise
