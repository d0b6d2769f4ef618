#include "ocp/path_back_offs.hpp"

#include <array>

namespace frontwise {
namespace {

// So that a back-off still holds after the step that it causes, and at the next point of the front.
constexpr double kBackOffSafety = 1.25;

constexpr double kPinnedFraction = 0.004;  // Of the equalities' tolerance.

constexpr double kOnLimit = 50.0;  // In margins.

// One constraint from one sample to the next.
using Span = std::array<double, kFineSamples + 1>;

// By the parabola through the three values around the largest.
double peak_of(const Span& g) {
  const auto highest = static_cast<size_t>(std::max_element(g.begin(), g.end()) - g.begin());
  const size_t middle = std::clamp<size_t>(highest, 1, kFineSamples - 1);
  const double slope = (g[middle + 1] - g[middle - 1]) / 2;
  const double curvature = g[middle + 1] - 2 * g[middle] + g[middle - 1];
  return std::abs(slope) < -curvature ? g[middle] - slope * slope / (2 * curvature) : g[highest];
}

// Of the tangent at g[0], over the whole span.
double first_rise(const Span& g) {
  return (-11 * g[0] + 18 * g[1] - 9 * g[2] + 2 * g[3]) / 6 * kFineSamples;
}

class BackOffs {
 public:
  BackOffs(const MultipleShooting& shooting, const Matrix& fine, const AlignedVector& rows)
      : shooting_(shooting),
        layout_(shooting.layout()),
        old_(shooting.discretisation.back_offs),
        fine_(fine),
        rows_(rows),
        needed_(old_.size()) {
    Indices previous(layout_.path_constraints, kNone);
    for (size_t k = 0; k < layout_.intervals(); ++k) {
      size_t row = layout_.stages[k].first_row;
      for (const PathRow& path : layout_.layouts[k].path_rows) {
        if (path.sample > 0) cover(k, path, previous[path.constraint], row);
        previous[path.constraint] = row++;
      }
    }
  }

  bool lets_peak_through() const { return lets_peak_through_; }
  const std::vector<double>& needed() const { return needed_; }

 private:
  // The span that ends at `row`. At the initial time there may be no row.
  void cover(size_t k, PathRow path, size_t previous, size_t row) {
    const size_t value = layout_.dimensions.objectives + path.constraint;
    const double margin = shooting_.margin(value);
    Span g;
    for (size_t i = 0; i < g.size(); ++i) {
      g[i] = fine_[k][layout_.output_of({path.constraint, (path.sample - 1) * kFineSamples + i})];
    }
    const double peak = peak_of(g), height = peak - std::max(g.front(), g.back());
    const bool is_start_fixed = previous == kNone, is_end_fixed = old_[row] < 0.0;
    if (is_start_fixed != is_end_fixed) {
      if (is_end_fixed) std::reverse(g.begin(), g.end());
      if (g.front() > -kOnLimit * margin) return cover_from_limit(g, is_end_fixed ? previous : row);
    }
    if (!(height > 0.0)) return;
    double highest = -kInfinity;
    for (const size_t end : {previous, row}) {
      if (end == kNone || old_[end] < 0.0) continue;
      needed_[end] = std::max(needed_[end], height);
      highest = std::max(highest, rows_[end] - old_[end]);
    }
    lets_peak_through_ |= highest + height > margin / 2;
  }

  // The constraint is on its limit at g[0], which cannot be backed off, so it must not rise from
  // there. That holds if the other end is backed off by as much as it lies below the tangent.
  void cover_from_limit(const Span& g, size_t other) {
    constexpr double kNoRise = 1e-3;  // Of the fall over the span; the tangent is no more exact.
    const double fall = g.front() - g.back(), rise = first_rise(g);
    const bool rises = rise > kNoRise * fall && fall > 0.0;
    lets_peak_through_ |= rises;
    if (rises || old_[other] > 0.0) needed_[other] = std::max(needed_[other], rise + fall);
  }

  const MultipleShooting& shooting_;
  const ShootingLayout& layout_;
  const std::vector<double>& old_;
  const Matrix& fine_;
  const AlignedVector& rows_;
  std::vector<double> needed_;
  bool lets_peak_through_ = false;
};

// The factor that makes `b` into `a`, or 0 if they are not parallel.
double parallel_factor(const std::vector<double>& a, const std::vector<double>& b,
                       const double* scales) {
  constexpr double kMaxSquaredSine = 1e-12;
  double aa = 0.0, ab = 0.0, bb = 0.0;
  for (size_t j = 0; j < a.size(); ++j) {
    const double weight = scales[j] * scales[j];
    aa += weight * a[j] * a[j];
    ab += weight * a[j] * b[j];
    bb += weight * b[j] * b[j];
  }
  return ab * ab > (1.0 - kMaxSquaredSine) * aa * bb ? ab / bb : 0.0;
}

}  // namespace

bool update_back_offs(MultipleShooting& shooting, const Matrix& fine, const AlignedVector& rows,
                      const AlignedVector& multipliers, double tolerated) {
  const BackOffs found(shooting, fine, rows);
  std::vector<double>& back_offs = shooting.discretisation.back_offs;
  double cost = 0.0;
  for (size_t row = 0; row < back_offs.size(); ++row) {
    if (back_offs[row] < 0.0) continue;
    const double wanted = kBackOffSafety * found.needed()[row];
    cost += std::abs(multipliers[row]) * std::max(back_offs[row] - kBackOffSafety * wanted, 0.0);
  }
  const bool is_wasteful = cost > tolerated;
  if (!found.lets_peak_through() && !is_wasteful) return false;
  for (size_t row = 0; row < back_offs.size(); ++row) {
    if (back_offs[row] < 0.0) continue;
    // They fall only when that pays, or a peak could move back and forth between two spans.
    const double wanted = kBackOffSafety * found.needed()[row];
    back_offs[row] = is_wasteful ? wanted : std::max(back_offs[row], wanted);
  }
  return true;
}

bool relax_pinned_rows(MultipleShooting& shooting, const NlpValues& values,
                       const AlignedVector& scales) {
  const ShootingLayout& layout = shooting.layout();
  const auto [objectives, inequalities, equalities] = layout.dimensions;
  if (inequalities == 0 || equalities == 0) return false;
  const Stage &stage = layout.stages[layout.intervals() - 1], &last = layout.last();
  const StagedDerivatives& derivatives = shooting.derivatives();
  Discretisation& discretisation = shooting.discretisation;
  const double tolerance = shooting.problem().equality_tolerance;

  // A value with its gradient, both as functions of the last interval's variables.
  using Linearised = std::pair<double, std::vector<double>>;
  const auto from_terminal = [&](size_t value) {
    Linearised result{shooting.values()[value], std::vector<double>(stage.size())};
    for (size_t i = 0; i < last.states; ++i) {
      const double partial = shooting.terminal_gradient(value)[i];
      result.first += partial * values.defects[last.first + i];
      for (size_t j = 0; j < stage.size(); ++j)
        result.second[j] += partial * derivatives.of_dynamics(stage, i)[j];
    }
    return result;
  };
  bool has_relaxed = false;
  const auto relax_if_pinned = [&](size_t row, size_t value, const Linearised& g) {
    for (size_t equality = layout.dimensions.total() - layout.dimensions.equalities;
         equality < layout.dimensions.total(); ++equality) {
      if (discretisation.back_offs[row] < 0.0) return;
      const Linearised h = from_terminal(equality);
      const double factor = parallel_factor(g.second, h.second, &scales[stage.first]);
      const double at_zero = g.first - factor * h.first;
      if (!(std::abs(at_zero) < kPinnedFraction * tolerance * std::abs(factor))) continue;
      discretisation.back_offs[row] = -discretisation.value_scales[value];
      const double target = -std::copysign(kPinnedFraction * tolerance, factor) - at_zero / factor;
      discretisation.offsets[equality] -= target - discretisation.targets[equality];
      discretisation.targets[equality] = target;
      has_relaxed = true;
    }
  };
  const std::vector<PathRow>& paths = layout.layouts[layout.intervals() - 1].path_rows;
  for (size_t r = 0; r < paths.size(); ++r) {
    if (paths[r].sample != layout.samples) continue;
    const double* gradient = derivatives.of_row(stage, r);
    relax_if_pinned(stage.first_row + r, objectives + paths[r].constraint,
                    {shooting.outputs()[layout.intervals() - 1][layout.output_of(paths[r])],
                     {gradient, gradient + stage.size()}});
  }
  for (size_t value = objectives + layout.path_constraints; value < objectives + inequalities;
       ++value) {
    relax_if_pinned(layout.row_of(value), value, from_terminal(value));
  }
  return has_relaxed;
}

}  // namespace frontwise
