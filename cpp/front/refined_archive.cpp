// The constants are heuristic, and are fractions of the front's ranges unless they say otherwise.
#include "front/refined_archive.hpp"

#include "common/vector_math.hpp"
#include "front/scalarisation.hpp"
#include "pareto/cce.hpp"
#include "pareto/geometry.hpp"
#include "pareto/nearest.hpp"
#include "pareto/rank.hpp"

namespace frontwise {

RefinedArchive::RefinedArchive(size_t capacity, const Population& first_sample)
    : capacity_(capacity),
      members_(first_sample.select({})),
      normals_(0, first_sample.objective_count()) {
  for (size_t m = 0; m < first_sample.objective_count(); ++m) {
    std::vector<double> values;
    for (size_t i = 0; i < first_sample.size(); ++i) {
      if (first_sample.violation(i) < kInfinity) values.push_back(first_sample.values(i)[m]);
    }
    std::sort(values.begin(), values.end());
    // Half the interquartile range, as a random candidate can be wildly bad.
    const size_t quarter = values.size() / 4;
    const double spread = values[values.size() - 1 - quarter] / 2 - values[quarter] / 2;
    spreads_.push_back(spread > 0.0 ? spread : 1.0);
  }
  const Extent genes(first_sample.all_genes());
  for (size_t j = 0; j < first_sample.gene_count(); ++j) gene_spreads_.push_back(genes.range(j));
}

Indices RefinedArchive::local_optima() const {
  Indices found;
  for (size_t i = 0; i < size(); ++i) {
    if (is_local_optimum(i)) found.push_back(i);
  }
  return found;
}

std::vector<double> RefinedArchive::optimality() const {
  const std::vector<double> scale = scales();
  std::vector<double> residuals = residuals_;
  for (size_t i = 0; i < size(); ++i) {
    const double now = dot(normals_[i], scale.data(), scale.size());
    if (now > 0.0 && now < residual_scales_[i]) residuals[i] *= residual_scales_[i] / now;
  }
  return residuals;
}

Indices RefinedArchive::not_optimal() const {
  const std::vector<double> residuals = optimality();
  Indices found;
  for (size_t i = 0; i < size(); ++i) {
    if (!(residuals[i] <= kOptimalityTolerance)) found.push_back(i);
  }
  return found;
}

std::vector<double> RefinedArchive::ranges() const {
  // A range that is less than these fractions of the values or of the spread is rounding error.
  constexpr double kNilOfValue = 1e-9, kNilOfSpread = 1e-12;
  constexpr double kMaxRange = 1e308;  // A difference of finite values can overflow.
  const Extent extent(members_.objectives());
  std::vector<double> ranges(spreads_.size());
  for (size_t m = 0; m < ranges.size(); ++m) {
    const double range = std::min(extent.range(m), kMaxRange);
    if (!(range > kNilOfValue * std::abs(extent.low[m]))) continue;
    const double nil = kNilOfSpread * spreads_[m];
    if (range > nil || range > nil * spread_shrinkage()) ranges[m] = range;
  }
  return ranges;
}

// How much less the first sample might have spread, had the bounds been as narrow as the front.
double RefinedArchive::spread_shrinkage() const {
  constexpr double kDegree = 4.0;      // Of the objectives' growth with the distance.
  constexpr double kSamePoint = 1e-8;  // Of the genes' spreads.
  const Extent extent(members_.all_genes());
  double fraction = 0.0;
  for (size_t j = 0; j < gene_spreads_.size(); ++j) {
    if (gene_spreads_[j] > 0.0) fraction = std::max(fraction, extent.range(j) / gene_spreads_[j]);
  }
  return fraction > kSamePoint ? std::pow(fraction, kDegree) : 1.0;
}

std::vector<double> RefinedArchive::scales(double min_fraction_of_spread) const {
  std::vector<double> scales = ranges();
  for (size_t m = 0; m < scales.size(); ++m) {
    scales[m] =
        scales[m] > 0.0 ? std::max(scales[m], min_fraction_of_spread * spreads_[m]) : spreads_[m];
  }
  return scales;
}

size_t RefinedArchive::best_in(size_t objective) const {
  size_t best = 0;
  for (size_t i = 1; i < size(); ++i) {
    if (members_.values(i)[objective] < members_.values(best)[objective]) best = i;
  }
  return best;
}

void RefinedArchive::add(const Population& candidates, PointStatus status,
                         const LocalEvidence& evidence) {
  const auto& [normal, optimality, scale] = evidence;
  for (size_t i = 0; i < candidates.size(); ++i) {
    if (!candidates.is_feasible(i)) continue;
    members_.append(candidates, i, 1);
    statuses_.push_back(static_cast<size_t>(status));
    std::copy(normal.begin(), normal.end(), normals_.add_row());
    residuals_.push_back(optimality);
    residual_scales_.push_back(dot(normal.data(), scale.data(), scale.size()));
  }
}

void RefinedArchive::remove_equal(MatrixView rows, const double* row) {
  Indices others;
  for (size_t i = 0; i < size(); ++i) {
    if (!std::equal(row, row + rows.cols, rows[i])) others.push_back(i);
  }
  if (others.size() < size()) retain(others);
}

bool RefinedArchive::has_optimum_near(const double* objectives,
                                      const std::vector<double>& resolution) const {
  for (size_t i = 0; i < size() && !resolution.empty(); ++i) {
    size_t m = 0;
    while (m < resolution.size() &&
           std::abs(members_.values(i)[m] - objectives[m]) <= resolution[m])
      ++m;
    if (m == resolution.size() && is_local_optimum(i)) return true;
  }
  return false;
}

std::vector<double> RefinedArchive::ranges_of_optima() const {
  const Extent extent(Matrix(members_.objectives(), local_optima()).view());
  std::vector<double> ranges(spreads_.size());
  for (size_t m = 0; m < ranges.size(); ++m)
    ranges[m] = extent.range(m) > 0.0 ? extent.range(m) : 0.0;
  return ranges;
}

void RefinedArchive::prune(const ProblemInfo& problem) {
  retain(distinct_non_dominated(epsilon_shifted(problem).view()));
  if (size() <= capacity_) return;
  const Matrix points = scaled_to_unit_box(members_.objectives());
  // Anchor points outrank the points on the front, and those all others.
  Indices priorities(size(), 0);
  for (const size_t member : near_tangent_plane(problem)) priorities[member] = 1;
  for (size_t m = 0; m < spreads_.size(); ++m) priorities[best_in(m)] = 2;
  retain(truncate_cce(points.view(), capacity_, priorities));
}

// Epsilon-dominance: an unrefined point must beat a local optimum by more than the solver's
// tolerance. Each objective also gets a little of the others, which bounds the trade-offs: a point
// goes if it is barely ahead in one objective, but far behind in another.
Matrix RefinedArchive::epsilon_shifted(const ProblemInfo& problem) const {
  constexpr double kUnrefinedHandicap = 1e-7;  // The local solver's finest tolerance.
  constexpr double kTradeOffBound = 1e-5;
  constexpr double kMaxScaled = 1e3;  // Keeps an outlier's shift small.
  Matrix shifted(members_.objectives());
  const Extent extent(Matrix(members_.objectives(), local_optima()).view());
  for (size_t m = 0; m < shifted.cols(); ++m) {
    if (!(extent.range(m) > 0.0 && extent.range(m) < kInfinity)) return shifted;
  }
  for (size_t i = 0; i < size(); ++i) {
    double epsilon = is_local_optimum(i)    ? 0.0
                     : is_tight(i, problem) ? kUnrefinedHandicap
                                            : kLooseEqualityHandicap;
    for (size_t m = 0; m < shifted.cols(); ++m) {
      epsilon += kTradeOffBound * std::clamp((shifted[i][m] - extent.low[m]) / extent.range(m),
                                             -kMaxScaled, kMaxScaled);
    }
    for (size_t m = 0; m < shifted.cols(); ++m) shifted[i][m] += epsilon * extent.range(m);
  }
  return shifted;
}

// The unrefined ones count, so that a global search that reaches the front can still even it out.
Indices RefinedArchive::near_tangent_plane(const ProblemInfo& problem) const {
  constexpr double kMaxSine = 0.04;  // Of the angle to the plane.
  constexpr double kMinLead = 5e-4, kFarSpacings = 3.0;
  const double far =
      kFarSpacings * std::pow(static_cast<double>(capacity_),
                              -1.0 / std::max(static_cast<double>(spreads_.size()) - 1.0, 1.0));
  const Indices optima = local_optima();
  if (optima.empty()) return {};
  const std::vector<double> scale = scales();
  const Matrix points = scaled(members_.objectives(), scale);
  const Indices nearest = nearest_targets(points.view(), Matrix(points.view(), optima).view());
  Indices on_front = optima;
  for (size_t i = 0; i < size(); ++i) {
    if (status(i) != PointStatus::unrefined || !is_tight(i, problem)) continue;
    const size_t optimum = optima[nearest[i]];
    double normal_offset = 0.0, squares = 0.0;
    for (size_t m = 0; m < scale.size(); ++m) {
      const double normal = normals_[optimum][m] * scale[m];
      normal_offset += normal * (points[i][m] - points[optimum][m]);
      squares += normal * normal;
    }
    const double distance = std::sqrt(squared_distance(points[i], points[optimum], scale.size()));
    // The second term allows for the front's curvature.
    const bool is_near =
        normal_offset <= (kMaxSine + 0.5 * distance) * distance * std::sqrt(squares);
    const bool is_promising =
        normal_offset < -kMinLead * std::sqrt(squares) || (is_near && distance > far);
    if (trusts_only_optima_ ? is_promising : is_near) on_front.push_back(i);
  }
  return on_front;
}

bool RefinedArchive::is_tight(size_t member, const ProblemInfo& problem) const {
  const auto [objectives, inequalities, equalities] = problem.dimensions;
  return are_tight(members_.values(member) + objectives + inequalities, equalities,
                   problem.equality_tolerance);
}

void RefinedArchive::retain(const Indices& members) {
  members_ = members_.select(members);
  statuses_ = pick(statuses_, members);
  normals_ = Matrix(normals_.view(), members);
  residuals_ = pick_values(residuals_, members);
  residual_scales_ = pick_values(residual_scales_, members);
}

void RefinedArchive::serialise(StateArchive state) {
  members_.serialise(state, "members", RowRange{0, capacity_});
  for (size_t i = 0; i < size(); ++i) state.require(members_.is_feasible(i), "members");
  state.serialise("grades", statuses_, static_cast<size_t>(PointStatus::improved),
                  RowRange{size(), size()});
  state.serialise("normals", normals_, RowRange{size(), size()});
  state.serialise("residuals", residuals_, RowRange{size(), size()});
  state.serialise("residual_scales", residual_scales_, RowRange{size(), size()});
  state.serialise("gene_spreads", gene_spreads_);
  state.serialise("trusts_only_optima", trusts_only_optima_);
  state.serialise("spreads", spreads_);
  for (const double spread : spreads_) state.require(spread > 0.0 && spread < kInfinity, "spreads");
}

}  // namespace frontwise
