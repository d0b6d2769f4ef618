#include "front/refined_archive.hpp"

#include "nlp/sqp_solver.hpp"
#include "pareto/cce.hpp"
#include "pareto/geometry.hpp"
#include "pareto/nearest.hpp"
#include "pareto/rank.hpp"

namespace frontwise {

Matrix in_units(MatrixView objectives, const std::vector<double>& units) {
  Matrix scaled(objectives);
  for (size_t i = 0; i < scaled.rows(); ++i) {
    for (size_t m = 0; m < scaled.cols(); ++m) {
      scaled[i][m] = std::clamp(scaled[i][m] / units[m], -1e100, 1e100);
    }
  }
  return scaled;
}

GradedFront::GradedFront(size_t capacity, const Population& first)
    : capacity_(capacity), members_(first.select({})), normals_(0, first.objective_count()) {
  for (size_t m = 0; m < first.objective_count(); ++m) {
    std::vector<double> values;
    for (size_t i = 0; i < first.size(); ++i) {
      if (first.violation(i) < kInfinity) values.push_back(first.values(i)[m]);
    }
    std::sort(values.begin(), values.end());
    // Between the quartiles, as a random candidate can be wildly bad.
    const size_t quarter = values.size() / 4;
    const double spread = values[values.size() - 1 - quarter] / 2 - values[quarter] / 2;
    spreads_.push_back(spread > 0.0 ? spread : 1.0);
  }
}

Indices GradedFront::refined_members() const {
  Indices found;
  for (size_t i = 0; i < size(); ++i) {
    if (grades_[i] >= refined) found.push_back(i);
  }
  return found;
}

std::vector<double> GradedFront::units(double least_share_of_spread) const {
  const Extent extent(members_.objectives());
  std::vector<double> units = spreads_;
  for (size_t m = 0; m < units.size(); ++m) {
    const double range = std::min(extent.range(m), 1e308);
    if (range > 1e-9 * std::abs(extent.low[m]) && range > 1e-12 * spreads_[m]) {
      units[m] = std::max(range, least_share_of_spread * spreads_[m]);
    }
  }
  return units;
}

size_t GradedFront::best_in(size_t objective) const {
  size_t best = 0;
  for (size_t i = 1; i < size(); ++i) {
    if (members_.values(i)[objective] < members_.values(best)[objective]) best = i;
  }
  return best;
}

void GradedFront::add(const Population& candidates, Grade grade,
                      const std::vector<double>& normal) {
  for (size_t i = 0; i < candidates.size(); ++i) {
    if (!candidates.is_feasible(i)) continue;
    members_.append(candidates, i, 1);
    grades_.push_back(grade);
    std::copy(normal.begin(), normal.end(), normals_.add_row());
  }
}

void GradedFront::tidy(const ProblemInfo& problem) {
  retain(distinct_non_dominated(with_hairs(problem).view()));
  if (size() <= capacity_) return;
  const Matrix points = scaled_to_unit_box(members_.objectives());
  Indices standings(size(), 0);
  for (const size_t member : level_members(problem)) standings[member] = 1;
  for (size_t m = 0; m < spreads_.size(); ++m) standings[best_in(m)] = 2;
  retain(truncate_cce(points.view(), capacity_, standings));
}

// A rough point that is ahead of an optimum by a hair has only been lucky, or has used a tolerance.
// And no point is worth keeping that is ahead by a hair in one objective, but far behind in
// another.
Matrix GradedFront::with_hairs(const ProblemInfo& problem) const {
  Matrix judged(members_.objectives());
  const Extent extent(Matrix(members_.objectives(), refined_members()).view());
  for (size_t m = 0; m < judged.cols(); ++m) {
    if (!(extent.range(m) > 0.0 && extent.range(m) < kInfinity)) return judged;
  }
  for (size_t i = 0; i < size(); ++i) {
    double share = grades_[i] >= refined ? 0.0 : is_tight(members_, i, problem) ? 1e-7 : kLooseness;
    for (size_t m = 0; m < judged.cols(); ++m) {
      share += 1e-5 * std::clamp((judged[i][m] - extent.low[m]) / extent.range(m), -1e3, 1e3);
    }
    for (size_t m = 0; m < judged.cols(); ++m) judged[i][m] += share * extent.range(m);
  }
  return judged;
}

// A rough point counts as level if it lies in the tangent plane of the nearest optimum. So a search
// that reaches the front by itself can still even it out.
Indices GradedFront::level_members(const ProblemInfo& problem) const {
  constexpr double kLevel = 0.04;  // The sine of the angle to the plane.
  const Indices optima = refined_members();
  if (optima.empty()) return {};
  const std::vector<double> scale = units();
  const Matrix points = in_units(members_.objectives(), scale);
  const Indices nearest = nearest_targets(points.view(), Matrix(points.view(), optima).view());
  Indices level = optima;
  for (size_t i = 0; i < size(); ++i) {
    if (grades_[i] != rough || !is_tight(members_, i, problem)) continue;
    const size_t optimum = optima[nearest[i]];
    double behind = 0.0, squares = 0.0;
    for (size_t m = 0; m < scale.size(); ++m) {
      const double normal = normals_[optimum][m] * scale[m];
      behind += normal * (points[i][m] - points[optimum][m]);
      squares += normal * normal;
    }
    const double distance = std::sqrt(squared_distance(points[i], points[optimum], scale.size()));
    // The second term allows for the front's own bend.
    if (behind <= (kLevel + 0.5 * distance) * distance * std::sqrt(squares)) level.push_back(i);
  }
  return level;
}

void GradedFront::retain(const Indices& members) {
  members_ = members_.select(members);
  grades_ = pick(grades_, members);
  normals_ = Matrix(normals_.view(), members);
}

void GradedFront::serialise(StateArchive state) {
  state.serialise("members", members_, RowRange{0, capacity_});
  for (size_t i = 0; i < size(); ++i) state.require(members_.is_feasible(i), "members");
  state.serialise("grades", grades_, promising, RowRange{size(), size()});
  state.serialise("normals", normals_, RowRange{size(), size()});
  state.serialise("spreads", spreads_);
  for (const double spread : spreads_) state.require(spread > 0.0 && spread < kInfinity, "spreads");
}

}  // namespace frontwise
