#include "front/subproblem_queue.hpp"

#include <tuple>

#include "pareto/gaps.hpp"
#include "pareto/geometry.hpp"
#include "pareto/nearest.hpp"
#include "search/operators/variation.hpp"

namespace frontwise {
namespace {

std::vector<double> end_target(const GradedFront& front, size_t objective, size_t objectives) {
  std::vector<double> target(objectives, kInfinity);
  target[objective] =
      front.size() > 0 ? front.members().values(front.best_in(objective))[objective] : 0.0;
  return target;
}

std::vector<double> blend(const double* a, const double* b, double share, size_t count) {
  std::vector<double> between(count);
  for (size_t k = 0; k < count; ++k) between[k] = a[k] + share * (b[k] - a[k]);
  return between;
}

struct Gap {
  double width;
  size_t a, b;
};

std::vector<Gap> gaps_in(MatrixView points) {
  std::vector<Gap> gaps;
  for (const auto& [a, b] : neighbouring_pairs(points)) {
    gaps.push_back({std::sqrt(squared_distance(points[a], points[b], points.cols)), a, b});
  }
  std::sort(gaps.begin(), gaps.end(), [](const Gap& x, const Gap& y) {
    return std::tie(y.width, x.a, x.b) < std::tie(x.width, y.a, y.b);
  });
  return gaps;
}

bool is_visited(const Matrix& points, const std::vector<double>& place, double radius) {
  for (size_t i = 0; i < points.rows(); ++i) {
    if (std::abs(points[i][0] - place[0]) >= radius) continue;
    if (squared_distance(points[i], place.data(), place.size()) < radius * radius) return true;
  }
  return false;
}

}  // namespace

void Agenda::add(Errand errand, const double* target, const double* from, const double* other,
                 double share) {
  double* row = jobs_.add_row();
  row[0] = static_cast<double>(errand);
  row[1] = share;
  row = std::copy_n(target, objectives(), row + 2);
  std::copy_n(other != nullptr ? other : from, genes(), std::copy_n(from, genes(), row));
}

Job Agenda::take(const std::vector<double>& place, const std::vector<double>& units,
                 const Box& box) {
  const Aim aim{place, units};
  size_t chosen = 0;
  for (size_t i = 1; i < jobs_.rows(); ++i) {
    if (std::abs(aim.lag(jobs_[i] + 2)) < std::abs(aim.lag(jobs_[chosen] + 2))) chosen = i;
  }
  const double* row = jobs_[chosen];
  const double *from = row + 2 + objectives(), *other = from + genes();
  Job job{static_cast<Errand>(row[0]), {row + 2, from}, Matrix(0, genes())};
  if (row[1] > 0.0) {
    // On a smooth stretch the point between is far the best start, but not across a jump.
    job.starts.append(blend(from, other, row[1], genes()).data());
    job.starts.append(other);
  }
  job.starts.append(from);
  for (size_t i = 0; i < job.starts.rows(); ++i) {
    for (size_t j = 0; j < genes(); ++j) job.starts[i][j] = box.clip(j, job.starts[i][j]);
  }
  jobs_.remove_row_by_swap(chosen);
  return job;
}

void Agenda::clear() {
  jobs_.resize(0, jobs_.cols());
  visited_.resize(0, objectives());
  most_level_ = 0;
}

void Agenda::add_ends(const GradedFront& front, const double* fallback) {
  for (size_t m = 0; m < objectives(); ++m) {
    add(Errand::end, end_target(front, m, objectives()).data(),
        front.size() > 0 ? front.members().genes(front.best_in(m)) : fallback);
  }
}

void Agenda::add_restarts(const GradedFront& front, const SearchContext& context) {
  constexpr size_t kInner = 3;
  std::vector<double> start(genes());
  for (size_t m = 0; m < objectives(); ++m) {
    const std::vector<double> target = end_target(front, m, objectives());
    sample_uniformly(start.data(), context);
    add(Errand::restart, target.data(), start.data());
    if (front.size() == 0) continue;
    // A better optimum is often close by, where a start from afar would rarely lead.
    for (const double deviation : {0.04, 0.12}) {
      const double* end = front.members().genes(front.best_in(m));
      for (size_t j = 0; j < genes(); ++j) {
        // Reflected, so that a gene on its bound moves too.
        const double shift = deviation * context.box.range(j) * context.random.normal();
        start[j] =
            end[j] + (context.box.clip(j, end[j] + shift) == end[j] + shift ? shift : -shift);
      }
      add(Errand::restart, target.data(), start.data());
    }
  }
  for (size_t k = 0; k < kInner && front.size() > 0; ++k) {
    sample_uniformly(start.data(), context);
    add(Errand::restart, front.members().values(context.random.below(front.size())), start.data());
  }
}

void Agenda::add_polishing(GradedFront& front, size_t most) {
  const Matrix points = in_units(front.members().objectives(), front.units());
  std::vector<double> remoteness = nearest_distances(
      points.view(), Matrix(points.view(), front.refined_members()).view(), Metric::euclidean);
  for (; most > 0; --most) {
    size_t chosen = kNone;
    for (size_t i = 0; i < front.size(); ++i) {
      if (front.grade(i) == rough && (chosen == kNone || remoteness[i] > remoteness[chosen]))
        chosen = i;
    }
    if (chosen == kNone) return;
    front.regrade(chosen, tried);
    add(Errand::polish, front.members().values(chosen), front.members().genes(chosen));
    for (size_t i = 0; i < front.size(); ++i) {
      const double distance = std::sqrt(squared_distance(points[i], points[chosen], objectives()));
      remoteness[i] = std::min(remoteness[i], distance);
    }
  }
}

void Agenda::add_passing_on(GradedFront& front) {
  const Indices places = front.refined_members();
  const auto leads = [&](size_t member) { return front.grade(member) == promising; };
  if (std::none_of(places.begin(), places.end(), leads)) return;
  const Population optima = front.members().select(places);
  for (const auto& [a, b] :
       neighbouring_pairs(in_units(optima.objectives(), front.units()).view())) {
    if (leads(places[a])) add(Errand::pass_on, optima.values(b), optima.genes(a));
    if (leads(places[b])) add(Errand::pass_on, optima.values(a), optima.genes(b));
  }
  for (const size_t member : places) front.regrade(member, refined);
}

// A break in a curve is closed in on from both sides, by aiming at the worse of each objective.
void Agenda::add_edges(const Population& sides) {
  visited_.append(Extent(sides.objectives()).high.data());
  for (size_t i = 0; i < sides.size(); ++i)
    add(Errand::fill, visited_[visited_.rows() - 1], sides.genes(i));
}

void Agenda::add_filling(const GradedFront& front, const ProblemInfo& problem) {
  const std::vector<double> units = front.units();
  const Population level = front.members().select(front.level_members(problem));
  const Matrix points = in_units(level.objectives(), units);
  const Matrix visited = in_units(visited_.view(), units);

  std::vector<Gap> gaps = gaps_in(points.view());  // The widest first.
  const size_t pairs = gaps.size();
  gaps.erase(
      std::remove_if(gaps.begin(), gaps.end(),
                     [&](const Gap& gap) {
                       const double *a = points[gap.a], *b = points[gap.b];
                       if (!is_visited(visited, blend(a, b, 0.5, objectives()), 0.2 * gap.width))
                         return false;
                       // It has stayed open, so it is a break in the front.
                       if (objectives() == 2 &&
                           gap.width > 3.0 / static_cast<double>(front.capacity()) &&
                           !is_visited(visited, {std::max(a[0], b[0]), std::max(a[1], b[1])},
                                       0.3 * gap.width)) {
                         add_edges(level.select({gap.a, gap.b}));
                       }
                       return true;
                     }),
      gaps.end());
  if (gaps.empty()) return;

  // Along a curve, the final spacing is known. Splitting at a multiple of it leaves equal gaps.
  const bool is_curve = objectives() == 2 || (level.size() > 5 && pairs < level.size());
  // Members that are not level give way to new ones, unless they stand far from all others.
  const bool has_grown = level.size() > most_level_;
  most_level_ = std::max(most_level_, level.size());
  const size_t room = front.capacity() - (has_grown ? level.size() : front.size());
  double spacing = 0.0;
  for (const Gap& gap : gaps) spacing += gap.width / static_cast<double>(gaps.size() + room);

  // Wide gaps go first, as their points make good starts. But a few must not hold up all others.
  const double least_width = std::max(gaps[gaps.size() / 16].width / 2, 1e-6);
  Matrix planned(0, objectives());
  for (const auto& [width, a, b] : gaps) {
    if (width < least_width || planned.rows() > front.capacity() / 4) break;
    if (planned.rows() >= room) {  // A point has to go for it, and leaves a gap of its own.
      const double narrow = gaps[gaps.size() - 1 - (planned.rows() - room)].width;
      if (width < 2.1 * std::sqrt(narrow * gaps[gaps.size() / 2].width)) break;
    }
    const double parts = is_curve ? std::max(std::round(width / spacing), 2.0) : 2.0;
    const double share = std::floor(parts / 2) / parts;
    const std::vector<double> place = blend(points[a], points[b], share, objectives());
    if (!is_curve && is_visited(planned, place, width / 2)) continue;
    planned.append(place.data());
    visited_.append(blend(level.values(a), level.values(b), share, objectives()).data());
    add(Errand::fill, visited_[visited_.rows() - 1], level.genes(a), level.genes(b), share);
  }
}

void Agenda::serialise(StateArchive state) {
  state.serialise("jobs", jobs_, RowRange{0, kNone});
  for (size_t i = 0; i < jobs_.rows(); ++i) {
    state.require(jobs_[i][0] >= 0.0 && jobs_[i][0] <= static_cast<double>(Errand::fill), "jobs");
  }
  state.serialise("visited", visited_, RowRange{0, kNone});
  state.serialise("most_level", most_level_);
}

}  // namespace frontwise
