#include "pareto/cce.hpp"

#include <functional>
#include <queue>
#include <tuple>

#include "pareto/geometry.hpp"
#include "pareto/links.hpp"
#include "pareto/rank.hpp"
#include "pareto/sorting.hpp"

namespace frontwise {
namespace {

struct Neighbour {
  double squared_distance = kInfinity;
  size_t point = kNone;
};

// The remaining points, doubly linked in the order of one objective.
class SortedPoints {
 public:
  // `is_chain`: the order follows a two-objective front, along which distances only grow.
  SortedPoints(MatrixView f, const Indices& order, size_t axis, bool is_chain)
      : f_(f), axis_(axis), is_chain_(is_chain), links_(f.rows, order) {}

  void remove(size_t point) { links_.remove(point); }

  // Of equally near points, the lowest index.
  Neighbour nearest(size_t point, size_t ignored) const {
    Neighbour best;
    search(point, ignored, links_.previous, best);
    search(point, ignored, links_.next, best);
    return best;
  }
  Neighbour nearest_after(size_t point) const {
    Neighbour best;
    search(point, kNone, links_.next, best);
    return best;
  }

 private:
  void search(size_t point, size_t ignored, const Indices& onward, Neighbour& best) const {
    for (size_t other = onward[point]; other != kNone; other = onward[other]) {
      if (other == ignored) continue;
      const double gap = f_[other][axis_] - f_[point][axis_];
      if (gap * gap > best.squared_distance) return;
      const double distance = squared_distance(f_[point], f_[other], f_.cols);
      if (std::tie(distance, other) < std::tie(best.squared_distance, best.point)) {
        best = {distance, other};
      }
      if (is_chain_) return;
    }
  }

  MatrixView f_;
  size_t axis_;
  bool is_chain_;
  Links links_;
};

// A point and the nearest that comes after it, at the time of asking; a < b. If there is none, the
// pair never comes up.
struct Pair {
  double squared_distance;
  size_t a, b, owner;

  bool operator>(const Pair& other) const {
    return std::tie(squared_distance, a, b) > std::tie(other.squared_distance, other.a, other.b);
  }
};

SortedPoints sort_for_search(MatrixView f, const Indices& order) {
  const auto breaks_chain = [&](size_t a, size_t b) {
    return f[a][0] >= f[b][0] || f[a][1] <= f[b][1];
  };
  if (f.cols == 2 && std::adjacent_find(order.begin(), order.end(), breaks_chain) == order.end()) {
    return {f, order, 0, true};
  }
  const size_t axis = Extent(f).widest();
  return {f, pick(order, order_by_column(Matrix(f, order).view(), axis)), axis, false};
}

class CceTruncation {
 public:
  CceTruncation(MatrixView f, size_t size, const Indices& priorities)
      : f_(f), priorities_(priorities), surplus_(f.rows - size), removed_(f.rows, false) {}

  Indices survivors() {
    Indices order = lexicographic_order(f_);
    remove_copies(order);
    drop_removed(order);
    if (surplus_ > 0) remove_closest(order);
    Indices kept = first_indices(f_.rows);
    drop_removed(kept);
    return kept;
  }

 private:
  void remove(size_t point) {
    removed_[point] = true;
    --surplus_;
  }

  void drop_removed(Indices& points) const {
    const auto is_removed = [&](size_t point) { return removed_[point]; };
    points.erase(std::remove_if(points.begin(), points.end(), is_removed), points.end());
  }

  // Equal points are the closest pairs and lose their lower index. Left to the general search, they
  // would all name the same neighbour and ask again after each removal: cubic time.
  void remove_copies(const Indices& order) {
    Indices copies;
    for (size_t i = 1; i < order.size(); ++i) {
      if (rows_equal(f_, order[i - 1], order[i])) copies.push_back(order[i - 1]);
    }
    std::sort(copies.begin(), copies.end());
    copies.resize(std::min(copies.size(), surplus_));
    for (const size_t point : copies) remove(point);
  }

  void remove_closest(const Indices& order) {
    SortedPoints points = sort_for_search(f_, order);
    const auto pair_of = [&](size_t owner) {
      const auto [distance, other] = points.nearest_after(owner);
      if (other == kNone) return Pair{kInfinity, kNone, kNone, owner};
      return Pair{distance, std::min(owner, other), std::max(owner, other), owner};
    };
    std::vector<Pair> pairs(order.size());
    std::transform(order.begin(), order.end(), pairs.begin(), pair_of);
    std::priority_queue<Pair, std::vector<Pair>, std::greater<>> closest({}, std::move(pairs));

    while (surplus_ > 0) {
      const Pair pair = closest.top();
      if (removed_[pair.a] || removed_[pair.b]) {
        // A removal only lengthens distances, so an outdated pair can wait until it comes up.
        closest.pop();
        if (!removed_[pair.owner]) closest.push(pair_of(pair.owner));
        continue;
      }
      const size_t loser = loser_of(pair, points);
      points.remove(loser);
      remove(loser);
    }
  }

  size_t loser_of(const Pair& pair, const SortedPoints& points) const {
    if (!priorities_.empty() && priorities_[pair.a] != priorities_[pair.b]) {
      return priorities_[pair.a] < priorities_[pair.b] ? pair.a : pair.b;
    }
    const bool a_is_more_crowded = points.nearest(pair.a, pair.b).squared_distance <=
                                   points.nearest(pair.b, pair.a).squared_distance;
    return a_is_more_crowded ? pair.a : pair.b;
  }

  MatrixView f_;
  const Indices& priorities_;
  size_t surplus_;
  std::vector<bool> removed_;
};

}  // namespace

Indices truncate_cce(MatrixView f, size_t size, const Indices& priorities) {
  if (size >= f.rows) return first_indices(f.rows);
  if (size == 0) return {};
  return CceTruncation(f, size, priorities).survivors();
}

}  // namespace frontwise
