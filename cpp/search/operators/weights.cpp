#include "search/operators/weights.hpp"

#include <utility>

#include "common/random.hpp"
#include "pareto/geometry.hpp"

namespace frontwise {
namespace {

// 0 if there is no such lattice.
size_t max_divisions(size_t objectives, size_t max_points) {
  if (objectives == 1) return 0;
  size_t divisions = 0;
  // With H divisions there are C(H + M - 1, H) points.
  for (size_t points = objectives; points <= max_points;) {
    ++divisions;
    points = points * (divisions + objectives) / (divisions + 1);
  }
  return divisions;
}

// Steps to the next way of splitting the same sum, in lexicographic order. False after the last.
bool next_composition(Indices& parts) {
  size_t last_used = parts.size() - 1;
  while (parts[last_used] == 0) --last_used;
  if (last_used == 0) return false;
  ++parts[last_used - 1];
  parts.back() = std::exchange(parts[last_used], 0) - 1;
  return true;
}

void draw_on_simplex(double* weight, size_t objectives, Random& random) {
  constexpr double kTiny = 1e-300;  // So that the sum is not 0.
  std::generate_n(weight, objectives, [&] { return kTiny - std::log(1.0 - random.uniform()); });
  const double sum = std::accumulate(weight, weight + objectives, 0.0);
  for (size_t m = 0; m < objectives; ++m) weight[m] /= sum;
}

}  // namespace

Matrix simplex_lattice(size_t objectives, size_t max_points) {
  const size_t divisions = max_divisions(objectives, max_points);
  if (divisions == 0) return {1, objectives, 1.0 / static_cast<double>(objectives)};
  Matrix lattice(0, objectives);
  Indices parts(objectives, 0);
  parts.back() = divisions;
  for (bool more = true; more; more = next_composition(parts)) {
    std::transform(parts.begin(), parts.end(), lattice.add_row(), [&](size_t part) {
      return static_cast<double>(part) / static_cast<double>(divisions);
    });
  }
  return lattice;
}

Matrix layered_lattice(size_t objectives, size_t max_points) {
  Matrix weights = simplex_lattice(objectives, max_points);
  const size_t divisions = max_divisions(objectives, max_points);
  if (divisions == 0 || divisions >= objectives || weights.rows() == max_points) return weights;
  const Matrix inner = simplex_lattice(objectives, max_points - weights.rows());
  const double centre = 1.0 / static_cast<double>(objectives);
  for (size_t i = 0; i < inner.rows(); ++i) {
    std::transform(inner[i], inner[i] + objectives, weights.add_row(),
                   [&](double component) { return (component + centre) / 2; });
  }
  return weights;
}

Matrix spread_weights(size_t objectives, size_t count) {
  Matrix weights = layered_lattice(objectives, count);
  const size_t missing = count - weights.rows();
  if (missing == 0) return weights;

  // Farthest-point sampling among random points, which are fewer if that would take too long.
  constexpr size_t kMaxWork = 200'000'000;  // Multiplications.
  constexpr size_t kMaxTries = 16;          // Random points for each missing weight.
  const size_t tries = std::clamp<size_t>(kMaxWork / (missing * count * objectives), 1, kMaxTries);
  Random random(0);  // The weights are the same for every seed.
  Matrix candidates(tries * missing, objectives);
  for (size_t i = 0; i < candidates.rows(); ++i) draw_on_simplex(candidates[i], objectives, random);
  std::vector<double> squared_gaps(candidates.rows(), kInfinity);
  for (size_t measured = 0; weights.rows() < count;) {
    for (; tries > 1 && measured < weights.rows(); ++measured) {
      for (size_t i = 0; i < squared_gaps.size(); ++i) {
        squared_gaps[i] = std::min(squared_gaps[i],
                                   squared_distance(candidates[i], weights[measured], objectives));
      }
    }
    const auto furthest = std::max_element(squared_gaps.begin(), squared_gaps.end());
    *furthest = -1.0;
    const double* chosen = candidates[static_cast<size_t>(furthest - squared_gaps.begin())];
    std::copy_n(chosen, objectives, weights.add_row());
  }
  return weights;
}

Matrix unit_directions(Matrix weights) {
  for (size_t i = 0; i < weights.rows(); ++i) {
    const double length = std::sqrt(dot(weights[i], weights[i], weights.cols()));
    for (size_t m = 0; m < weights.cols(); ++m) weights[i][m] /= length;
  }
  return weights;
}

}  // namespace frontwise
