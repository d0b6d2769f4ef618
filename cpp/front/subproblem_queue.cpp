// The constants are heuristic. Widths are in objectives scaled to the front's ranges.
#include "front/subproblem_queue.hpp"

#include <array>
#include <tuple>

#include "pareto/cce.hpp"
#include "pareto/gaps.hpp"
#include "pareto/geometry.hpp"
#include "pareto/nearest.hpp"
#include "search/operators/variation.hpp"

namespace frontwise {
namespace {

// A gap counts as tried if a reference point has been this near, in fractions of its width, to its
// middle; and its edges do if one has been that near to its corner.
constexpr double kTriedMiddle = 0.2;
constexpr double kTriedCorner = 0.3;
// A narrower disconnection, in multiples of 1 / capacity, would not show among the points.
constexpr double kMinDisconnection = 3.0;

// Wide gaps go first, as their points make good starts. A round takes those at least half as wide
// as the one a sixteenth down the list, so that a few cannot hold up all others; and it replaces at
// most a quarter of the archive.
constexpr size_t kWideGapQuantile = 16;
constexpr size_t kMinRoundsToFill = 4;
constexpr double kMinGapWidth = 1e-6;
// In a full archive, a new point pushes out another and so merges two gaps. The gap that it splits
// must be over twice as wide as those, or the points would be moved back and forth.
constexpr double kMinWidthRatio = 2.1;
// Fewer points may look like a curve by chance.
constexpr size_t kMinPointsOfCurve = 6;

constexpr size_t kInteriorRestarts = 3;
// A better optimum is often close to an anchor point, where a uniform start would rarely lead.
constexpr std::array<double, 2> kRestartDeviations{0.04, 0.12};  // Of each gene's range.

std::vector<double> blend(const double* a, const double* b, double fraction, size_t count) {
  std::vector<double> interpolate(count);
  for (size_t k = 0; k < count; ++k) interpolate[k] = a[k] + fraction * (b[k] - a[k]);
  return interpolate;
}

bool is_visited(const Matrix& points, const std::vector<double>& point, double radius) {
  for (size_t i = 0; i < points.rows(); ++i) {
    if (std::abs(points[i][0] - point[0]) >= radius) continue;
    if (squared_distance(points[i], point.data(), point.size()) < radius * radius) return true;
  }
  return false;
}

}  // namespace

std::vector<double> anchor_reference_of(const RefinedArchive& front, size_t objective) {
  const Population& members = front.members();
  const double best = front.size() > 0 ? members.values(front.best_in(objective))[objective] : 0.0;
  return anchor_reference_point(objective, best, members.objective_count());
}

std::vector<SubproblemQueue::Gap> SubproblemQueue::gaps_widest_first(MatrixView points) {
  std::vector<Gap> gaps;
  for (const auto& [a, b] : neighbouring_pairs(points)) {
    gaps.push_back({std::sqrt(squared_distance(points[a], points[b], points.cols)), a, b});
  }
  std::sort(gaps.begin(), gaps.end(), [](const Gap& x, const Gap& y) {
    return std::tie(y.width, x.a, x.b) < std::tie(x.width, y.a, y.b);
  });
  return gaps;
}

void SubproblemQueue::add(SubproblemKind kind, const double* reference_point, const double* start,
                          const double* other_start, double fraction) {
  double* row = entries_.add_row();
  row[kKindColumn] = static_cast<double>(kind);
  row[kFractionColumn] = fraction;
  row = std::copy_n(reference_point, objectives(), row + kReferenceColumn);
  std::copy_n(other_start != nullptr ? other_start : start, genes(),
              std::copy_n(start, genes(), row));
}

Subproblem SubproblemQueue::take_nearest(const Scalarisation& previous) {
  const auto distance = [&](size_t i) {
    return std::abs(previous.max_deviation(entries_[i] + kReferenceColumn));
  };
  size_t chosen = 0;
  for (size_t i = 1; i < entries_.rows(); ++i) {
    if (distance(i) < distance(chosen)) chosen = i;
  }
  return take(chosen);
}

Subproblem SubproblemQueue::take(size_t entry) {
  const double* row = entries_[entry];
  const double *start = row + kReferenceColumn + objectives(), *other_start = start + genes();
  Subproblem subproblem{static_cast<SubproblemKind>(row[kKindColumn]),
                        {row + kReferenceColumn, start},
                        {start, other_start},
                        {other_start, other_start + genes()},
                        std::max(row[kFractionColumn], 0.0),
                        row[kFractionColumn] == kAtRest};
  entries_.remove_row_by_swap(entry);
  return subproblem;
}

std::vector<double> Subproblem::blended_start() const {
  return blend(start.data(), other_start.data(), fraction, start.size());
}

void SubproblemQueue::add_restart(const double* reference_point, const double* start,
                                  bool starts_at_rest) {
  add(SubproblemKind::restart, reference_point, start, nullptr, starts_at_rest ? kAtRest : 0.0);
}

void SubproblemQueue::clear() {
  entries_.resize(0, entries_.cols());
  visited_.resize(0, objectives());
  max_on_front_ = 0;
}

void SubproblemQueue::add_anchors(const RefinedArchive& front, const double* fallback) {
  for (size_t m = 0; m < objectives(); ++m) {
    add(SubproblemKind::anchor, anchor_reference_of(front, m).data(),
        front.size() > 0 ? front.members().genes(front.best_in(m)) : fallback);
  }
}

void SubproblemQueue::add_anchors_from(const RefinedArchive& front, const double* start) {
  for (size_t m = 0; m < objectives(); ++m) {
    add(SubproblemKind::continuation, anchor_reference_of(front, m).data(), start);
  }
}

void SubproblemQueue::add_restarts(const RefinedArchive& front, const SearchContext& context) {
  std::vector<double> start(genes());
  for (size_t m = 0; m < objectives(); ++m) {
    const std::vector<double> reference_point = anchor_reference_of(front, m);
    sample_uniformly(start.data(), context);
    add(SubproblemKind::restart, reference_point.data(), start.data());
    if (front.size() == 0) continue;
    for (const double deviation : kRestartDeviations) {
      const double* anchor = front.members().genes(front.best_in(m));
      for (size_t j = 0; j < genes(); ++j) {
        // Reflected, so that a gene on its bound moves too.
        const double shift = deviation * context.box.range(j) * context.random.normal();
        start[j] = anchor[j] + (context.box.contains(j, anchor[j] + shift) ? shift : -shift);
      }
      add(SubproblemKind::restart, reference_point.data(), start.data());
    }
  }
  for (size_t k = 0; k < kInteriorRestarts && front.size() > 0; ++k) {
    sample_uniformly(start.data(), context);
    add(SubproblemKind::restart, front.members().values(context.random.below(front.size())),
        start.data());
  }
}

void SubproblemQueue::add_polishing(RefinedArchive& front, size_t max_count) {
  const Matrix points = scaled(front.members().objectives(), front.scales());
  std::vector<double> distance_to_refined = nearest_distances(
      points.view(), Matrix(points.view(), front.local_optima()).view(), Metric::euclidean);
  for (; max_count > 0; --max_count) {
    size_t chosen = kNone;
    for (size_t i = 0; i < front.size(); ++i) {
      if (front.status(i) == PointStatus::unrefined &&
          (chosen == kNone || distance_to_refined[i] > distance_to_refined[chosen]))
        chosen = i;
    }
    if (chosen == kNone) return;
    add_polishing_of(front, chosen);
    for (size_t i = 0; i < front.size(); ++i) {
      const double distance = std::sqrt(squared_distance(points[i], points[chosen], objectives()));
      distance_to_refined[i] = std::min(distance_to_refined[i], distance);
    }
  }
}

void SubproblemQueue::add_certifications(RefinedArchive& front) {
  for (const size_t member : front.not_optimal()) add_polishing_of(front, member);
}

void SubproblemQueue::add_polishing_of(RefinedArchive& front, size_t member) {
  front.set_status(member, PointStatus::attempted);
  add(SubproblemKind::polish, front.members().values(member), front.members().genes(member));
}

void SubproblemQueue::add_continuations(RefinedArchive& front) {
  const Indices members = front.local_optima();
  const auto has_improved = [&](size_t member) {
    return front.status(member) == PointStatus::improved;
  };
  if (std::none_of(members.begin(), members.end(), has_improved)) return;
  const Population optima = front.members().select(members);
  for (const auto& [a, b] :
       neighbouring_pairs(scaled(optima.objectives(), front.scales()).view())) {
    if (has_improved(members[a]))
      add(SubproblemKind::continuation, optima.values(b), optima.genes(a));
    if (has_improved(members[b]))
      add(SubproblemKind::continuation, optima.values(a), optima.genes(b));
  }
  for (const size_t member : members) front.set_status(member, PointStatus::converged);
}

// Where a curve is disconnected, its two edges are found with their nadir as the reference point.
void SubproblemQueue::add_edges(const Population& sides) {
  visited_.append(Extent(sides.objectives()).high.data());
  for (size_t i = 0; i < sides.size(); ++i)
    add(SubproblemKind::gap_fill, visited_[visited_.rows() - 1], sides.genes(i));
}

void SubproblemQueue::add_gap_fills(const RefinedArchive& front, const ProblemInfo& problem) {
  const std::vector<double> scales = front.scales();
  const Population on_front = front.members().select(front.on_front(problem));
  const Matrix points = scaled(on_front.objectives(), scales);
  const Matrix visited = scaled(visited_.view(), scales);

  const std::vector<Gap> all_gaps = gaps_widest_first(points.view());
  std::vector<Gap> gaps;  // Those not tried yet. At any other, the front is disconnected.
  for (const Gap& gap : all_gaps) {
    const double *a = points[gap.a], *b = points[gap.b];
    if (!is_visited(visited, blend(a, b, 0.5, objectives()), kTriedMiddle * gap.width)) {
      gaps.push_back(gap);
    } else if (objectives() == 2 &&
               gap.width > kMinDisconnection / static_cast<double>(front.capacity()) &&
               !is_visited(visited, {std::max(a[0], b[0]), std::max(a[1], b[1])},
                           kTriedCorner * gap.width)) {
      add_edges(on_front.select({gap.a, gap.b}));
    }
  }
  if (gaps.empty()) return;

  // Along a curve, the final spacing is known. Splitting at a multiple of it leaves equal gaps.
  const bool is_curve = objectives() == 2 ||
                        (on_front.size() >= kMinPointsOfCurve && all_gaps.size() < on_front.size());
  // The other members give way to new ones, unless they stand far from all others.
  const bool has_grown = on_front.size() > max_on_front_;
  max_on_front_ = std::max(max_on_front_, on_front.size());
  const size_t vacancies = front.capacity() - (has_grown ? on_front.size() : front.size());
  double spacing = 0.0;
  for (const Gap& gap : gaps) spacing += gap.width / static_cast<double>(gaps.size() + vacancies);

  const double min_width = std::max(gaps[gaps.size() / kWideGapQuantile].width / 2, kMinGapWidth);
  Matrix planned(0, objectives());
  for (const auto& [width, a, b] : gaps) {
    if (width < min_width || planned.rows() > front.capacity() / kMinRoundsToFill) break;
    if (planned.rows() >= vacancies) {
      const double narrow = gaps[gaps.size() - 1 - (planned.rows() - vacancies)].width;
      if (width < kMinWidthRatio * std::sqrt(narrow * gaps[gaps.size() / 2].width)) break;
    }
    const double parts = is_curve ? std::max(std::round(width / spacing), 2.0) : 2.0;
    const double fraction = std::floor(parts / 2) / parts;
    const std::vector<double> point = blend(points[a], points[b], fraction, objectives());
    if (!is_curve && is_visited(planned, point, width / 2)) continue;
    planned.append(point.data());
    visited_.append(blend(on_front.values(a), on_front.values(b), fraction, objectives()).data());
    add(SubproblemKind::gap_fill, visited_[visited_.rows() - 1], on_front.genes(a),
        on_front.genes(b), fraction);
  }
}

void SubproblemQueue::add_boundary_points(const RefinedArchive& front, size_t count,
                                          double leeway) {
  const std::vector<double> scales = front.scales();
  const Population optima = front.members().select(front.local_optima());
  for (const size_t i : truncate_cce(scaled(optima.objectives(), scales).view(), count)) {
    for (size_t m = 0; m < objectives(); ++m) {
      std::vector<double> reference_point(optima.values(i), optima.values(i) + objectives());
      reference_point[m] += leeway * scales[m];
      add(SubproblemKind::boundary, reference_point.data(), optima.genes(i));
    }
  }
}

Matrix SubproblemQueue::corners_of_open_gaps(const RefinedArchive& front) const {
  Matrix corners(0, objectives());
  if (objectives() != 2) return corners;
  const std::vector<double> scales = front.scales();
  const Population optima = front.members().select(front.local_optima());
  const Matrix points = scaled(optima.objectives(), scales),
               visited = scaled(visited_.view(), scales);
  for (const auto& [width, a, b] : gaps_widest_first(points.view())) {
    if (width <= kMinDisconnection / static_cast<double>(front.capacity())) break;
    if (is_visited(visited, blend(points[a], points[b], 0.5, 2), kTriedMiddle * width)) {
      corners.append(Extent(optima.select({a, b}).objectives()).high.data());
    }
  }
  return corners;
}

void SubproblemQueue::serialise(StateArchive state) {
  state.serialise("jobs", entries_, RowRange{0, kNone});
  for (size_t i = 0; i < entries_.rows(); ++i) {
    state.require(entries_[i][kKindColumn] >= 0.0 &&
                      entries_[i][kKindColumn] <= static_cast<double>(SubproblemKind::gap_fill),
                  "jobs");
  }
  state.serialise("visited", visited_, RowRange{0, kNone});
  state.serialise("most_level", max_on_front_);
}

}  // namespace frontwise
