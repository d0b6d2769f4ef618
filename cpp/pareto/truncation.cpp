#include "pareto/truncation.hpp"

#include <queue>
#include <stdexcept>
#include <utility>

#include "pareto/cce.hpp"
#include "pareto/crowding.hpp"
#include "pareto/geometry.hpp"
#include "pareto/links.hpp"
#include "pareto/nearest.hpp"
#include "pareto/sorting.hpp"

namespace frontwise {
namespace {

// The remaining points, linked in the order of each objective that is not constant.
class Chains {
 public:
  explicit Chains(MatrixView f) : f_(f), extent_(f) {
    for (size_t m = 0; m < f.cols; ++m) {
      if (half_range(m) > 0.0) chains_.push_back({{f.rows, order_by_column(f, m)}, m});
    }
  }

  // The sum over the objectives of term(previous, own, next) / range; infinite at an extreme.
  template <class Term>
  double score(size_t point, Term term) const {
    double sum = 0.0;
    for (const Chain& chain : chains_) {
      const size_t m = chain.objective, below = chain.previous[point], above = chain.next[point];
      if (below == kNone || above == kNone) return kInfinity;
      sum += term(f_[below][m] / 2, f_[point][m] / 2, f_[above][m] / 2) / half_range(m);
    }
    return sum;
  }

  // Returns the points that have a new neighbour.
  Indices remove(size_t point) {
    Indices touched;
    for (Chain& chain : chains_) {
      chain.remove(point);
      for (const size_t neighbour : {chain.previous[point], chain.next[point]}) {
        if (neighbour != kNone) touched.push_back(neighbour);
      }
    }
    return touched;
  }

 private:
  struct Chain : Links {
    size_t objective;
  };

  // Halved, so that the range of huge values cannot overflow.
  double half_range(size_t m) const { return extent_.high[m] / 2 - extent_.low[m] / 2; }

  MatrixView f_;
  Extent extent_;
  std::vector<Chain> chains_;
};

// An extreme goes only when all that remain are extremes, so the ranges need no update.
Indices truncate_by_iterated_crowding(MatrixView f, size_t size) {
  Chains chains(f);
  std::vector<double> distance(f.rows);  // NaN once removed.
  // The most crowded is on top; of equally crowded points, the last.
  std::priority_queue<std::pair<double, size_t>> queue;
  const auto measure = [&](size_t point) {
    distance[point] = chains.score(point, [](double low, double, double up) { return up - low; });
    queue.emplace(-distance[point], point);
  };
  for (size_t i = 0; i < f.rows; ++i) measure(i);
  for (size_t remaining = f.rows; remaining > size;) {
    const auto [key, point] = queue.top();
    queue.pop();
    if (-key != distance[point]) continue;  // Outdated.
    distance[point] = kNaN;
    --remaining;
    for (const size_t neighbour : chains.remove(point)) measure(neighbour);
  }
  Indices kept;
  for (size_t i = 0; i < f.rows; ++i) {
    if (!std::isnan(distance[i])) kept.push_back(i);
  }
  return kept;
}

std::vector<double> crowding_entropy(MatrixView f) {
  const auto weighted_entropy = [](double low, double own, double up) {
    const double fraction = (own - low) / (up - low);
    if (!(fraction > 0.0 && fraction < 1.0)) return 0.0;
    return (up - low) *
           -(fraction * std::log2(fraction) + (1.0 - fraction) * std::log2(1.0 - fraction));
  };
  const Chains chains(f);
  std::vector<double> scores(f.rows);
  for (size_t i = 0; i < f.rows; ++i) scores[i] = chains.score(i, weighted_entropy);
  return scores;
}

std::vector<double> harmonic_distance(MatrixView f) {
  const Matrix near = neighbour_distances(scaled_to_unit_box(f).view(), f.cols, Metric::euclidean);
  std::vector<double> scores(f.rows);
  for (size_t i = 0; i < f.rows; ++i) {
    double closeness = 0.0;
    for (size_t k = 0; k < near.cols(); ++k) closeness += 1.0 / near[i][k];
    scores[i] = static_cast<double>(near.cols()) / closeness;
  }
  return scores;
}

}  // namespace

Truncation truncation_named(std::string_view name) {
  if (name == "cce") return Truncation::cce;
  if (name == "crowding") return Truncation::crowding;
  if (name == "iterated-crowding") return Truncation::iterated_crowding;
  if (name == "entropy") return Truncation::entropy;
  if (name == "harmonic") return Truncation::harmonic;
  throw std::invalid_argument("no such truncation");
}

Indices truncate(MatrixView f, size_t size, Truncation method) {
  if (size >= f.rows) return first_indices(f.rows);
  if (size == 0) return {};
  if (method == Truncation::cce) return truncate_cce(f, size);
  if (method == Truncation::iterated_crowding) return truncate_by_iterated_crowding(f, size);
  const auto scores = method == Truncation::crowding  ? crowding_distance
                      : method == Truncation::entropy ? crowding_entropy
                                                      : harmonic_distance;
  Indices kept = largest(scores(f), size);
  std::sort(kept.begin(), kept.end());
  return kept;
}

}  // namespace frontwise
