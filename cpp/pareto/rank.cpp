// Efficient non-dominated sort with binary search (ENS-BS; Zhang, Tian, Cheng and Jin 2015).
// Rows are visited in lexicographic order, so a row can only be dominated by earlier ones, and a
// front needs to answer just one question: is one of your members at least as good as this row in
// the objectives after the first? Each row joins the first front that says no, found by bisection.
#include "pareto/rank.hpp"

#include <iterator>

#include "pareto/bitset_front.hpp"
#include "pareto/sorting.hpp"

namespace frontwise {
namespace {

// One or two objectives: the newest member is the best in the last objective.
class PlanarFront {
 public:
  explicit PlanarFront(size_t objectives) : last_(objectives - 1) {}
  bool covers(const double* row) const { return best_ <= row[last_]; }
  void add(const double* row) { best_ = row[last_]; }

 private:
  size_t last_;
  double best_ = kNaN;  // Covers nothing.
};

// Three objectives: only the staircase of the members in the (f2, f3) plane matters.
class StaircaseFront {
 public:
  bool covers(const double* row) const {
    const size_t count =
        partition_point(steps_, [&](const Step& step) { return step.f2 <= row[1]; });
    return count > 0 && steps_[count - 1].f3 <= row[2];
  }

  void add(const double* row) {
    const size_t before =
        partition_point(steps_, [&](const Step& step) { return step.f2 < row[1]; });
    const auto first = steps_.begin() + static_cast<std::ptrdiff_t>(before);
    const auto last =
        std::find_if(first, steps_.end(), [&](const Step& step) { return step.f3 < row[2]; });
    if (first == last) {
      steps_.insert(first, {row[1], row[2]});
    } else {
      *first = {row[1], row[2]};
      steps_.erase(std::next(first), last);
    }
  }

 private:
  struct Step {
    double f2, f3;
  };
  std::vector<Step> steps_;  // f2 rises, f3 falls.
};

// Calls `use(order, rows, front)` with the rows in lexicographic order, and an empty front of the
// kind that suits the number of objectives.
template <class Use>
Indices with_front_for(MatrixView f, Use use) {
  const Indices order = lexicographic_order(f);
  const Matrix rows(f, order);  // In a loop of its own, the cache misses overlap.
  if (f.cols <= 2) return use(order, rows.view(), PlanarFront(f.cols));
  if (f.cols == 3) return use(order, rows.view(), StaircaseFront());
  const Matrix extended = BitsetFront::with_quantiles(rows.view());
  return use(order, extended.view(), BitsetFront(f.cols));
}

template <class Front>
Indices rank_with(const Indices& order, MatrixView rows, const Front& empty_front, size_t count) {
  Indices ranks(count, kNone);
  std::vector<Front> fronts;
  size_t index = 0;
  for (size_t i = 0; i < rows.rows; ++i) {
    if (i == 0 || !rows_equal(rows, i, i - 1)) {
      const double* row = rows[i];
      const auto covers = [row](const Front& front) { return front.covers(row); };
      // A population late in a run has few fronts, and most of it is in the first.
      constexpr size_t kMaxLinearSearch = 8;
      index = fronts.size() > kMaxLinearSearch
                  ? partition_point(fronts, covers)
                  : static_cast<size_t>(std::find_if_not(fronts.begin(), fronts.end(), covers) -
                                        fronts.begin());
      if (index == fronts.size()) fronts.push_back(empty_front);
      fronts[index].add(row);
    }
    ranks[order[i]] = index;
  }
  std::replace(ranks.begin(), ranks.end(), kNone, fronts.size());
  return ranks;
}

}  // namespace

Indices lexicographic_order(MatrixView f) {
  // The first objective travels with the index, as it decides nearly every comparison.
  std::vector<Keyed> keyed;
  keyed.reserve(f.rows);
  for (size_t i = 0; i < f.rows; ++i) {
    if (std::none_of(f[i], f[i] + f.cols, [](double value) { return std::isnan(value); })) {
      keyed.emplace_back(f[i][0], i);
    }
  }
  sort_by_key(keyed, [&](const Keyed& a, const Keyed& b) {
    if (a.first != b.first) return a.first < b.first;
    for (size_t m = 1; m < f.cols; ++m) {
      if (f[a.second][m] != f[b.second][m]) return f[a.second][m] < f[b.second][m];
    }
    return a.second < b.second;
  });
  return indices_of(keyed);
}

Indices rank(MatrixView f) {
  return with_front_for(f, [&](const Indices& order, MatrixView rows, const auto& front) {
    return rank_with(order, rows, front, f.rows);
  });
}

Indices distinct_non_dominated(MatrixView f) {
  return with_front_for(f, [](const Indices& order, MatrixView rows, auto front) {
    Indices kept;
    kept.reserve(order.size());
    for (size_t i = 0; i < rows.rows; ++i) {
      if (front.covers(rows[i])) continue;
      front.add(rows[i]);
      kept.push_back(order[i]);
    }
    return kept;
  });
}

}  // namespace frontwise
