#include "nlp/sqp_model.hpp"

#include <utility>

#include "common/vector_math.hpp"
#include "nlp/dense_qp.hpp"

namespace frontwise {
namespace {

// Its variables are d, t and e, in that order. Each row is scaled to a length of about 1.
class QpSubproblem {
  // The dual method needs a strictly convex objective, in t and e too.
  static constexpr double kRegularisation = 1e-7;
  static constexpr double kDeviationCurvature = 1e-2;
  static constexpr double kElasticCurvature = 1e4;  // Large, so that e is the last resort.
  // An inequality whose linearised boundary is further away, in ranges, is left out.
  static constexpr double kMaxConstraintDistance = 2.0;
  // Two inequalities are opposed if their unit normals cancel to within the first, squared, and
  // their boundaries are within so many margins of each other.
  static constexpr double kMaxSquaredAngle = 1e-12;
  static constexpr double kMaxWidthOfPair = 4.0;
  // A pair must hold to the last bit, so its violation is magnified well beyond the QP's tolerance.
  static constexpr double kMagnifiedViolation = 1e-4;

 public:
  QpSubproblem(const Matrix& jacobian, const Matrix& hessian, const double* x, const Bounds& bounds,
               const std::vector<double>& scales)
      : jacobian_(jacobian), size_(bounds.size()) {
    qp_.hessian = Matrix(size_ + 2, size_ + 2);
    qp_.gradient.assign(size_ + 2, 0.0);
    qp_.rows = Matrix(0, size_ + 2);
    for (size_t j = 0; j < size_; ++j) {
      std::copy_n(hessian[j], size_, qp_.hessian[j]);
      qp_.hessian[j][j] += kRegularisation;
      const bool is_free = !std::isnan(jacobian[0][j]);
      if (is_free) free_.push_back(j);
      qp_.lower.push_back(is_free ? (bounds.lower[j] - x[j]) / scales[j] : 0.0);
      qp_.upper.push_back(is_free ? (bounds.upper[j] - x[j]) / scales[j] : 0.0);
      reach_ = std::max(reach_, kMaxConstraintDistance * bounds.range(j) / scales[j]);
    }
    qp_.lower.insert(qp_.lower.end(), {-kInfinity, 0.0});
    qp_.upper.insert(qp_.upper.end(), {kInfinity, kInfinity});
    qp_.hessian[size_][size_] = kDeviationCurvature;
    qp_.hessian[size_ + 1][size_ + 1] = kElasticCurvature;
  }

  // The equalities must come first.
  void add_constraint(size_t function, double value, double margin, bool is_equality) {
    const double norm = gradient_norm(function);
    const bool can_change = norm > 0.0 && norm < kInfinity;  // Not if it is NaN.
    if (!(can_change && (is_equality || value > -reach_ * norm))) return;
    double constant = value / norm;
    if (!is_equality) constant = value > 0.0 ? constant + margin : std::min(constant + margin, 0.0);
    add_row(function, 1.0 / norm, constant)[size_ + 1] =
        is_equality || value > 0.0 ? -constant : 0.0;
    qp_.equalities += is_equality ? 1 : 0;
  }

  // Enters each opposed pair among the inequalities as an equality, midway between its boundaries.
  // Returns whether each function is in one.
  std::vector<bool> add_pairs(const std::vector<double>& functions, double margin,
                              const NlpProblem& problem) {
    std::vector<bool> is_paired(problem.first_equality());
    if (problem.inequalities < 2) return is_paired;
    std::vector<std::pair<double, size_t>> by_distance;
    std::vector<double> norms(is_paired.size());
    for (size_t k = problem.objectives + problem.gridded_inequalities; k < norms.size(); ++k) {
      norms[k] = gradient_norm(k);
      const double distance = std::abs(functions[k]) / norms[k];
      if (distance < reach_ && norms[k] < kInfinity) by_distance.emplace_back(distance, k);
    }
    std::sort(by_distance.begin(), by_distance.end());
    for (auto one = by_distance.begin(); one != by_distance.end(); ++one) {
      const double width = kMaxWidthOfPair * margin;
      for (auto other = one + 1; other != by_distance.end() && other->first <= one->first + width;
           ++other) {
        const size_t a = one->second, b = other->second;
        const double ratio = norms[b] / norms[a];
        if (is_paired[a] || is_paired[b] ||
            std::abs(functions[a] + functions[b] / ratio) > width * norms[a] ||
            !are_opposed(a, b, norms))
          continue;
        is_paired[a] = is_paired[b] = true;
        pairs_.push_back({a, b, ratio});
        add_constraint(a, (functions[a] - functions[b] / ratio) / 2, 0.0, /*is_equality=*/true);
      }
    }
    return is_paired;
  }

  // Without an objective the QP is homogeneous, but for its tolerances.
  void magnify_pairs() {
    if (pairs_.empty()) return;
    double violation = 0.0;
    for (size_t i = 0; i < qp_.constants.size(); ++i)
      violation = std::max(violation, std::abs(qp_.rows[i][size_ + 1]));
    if (!(violation > 0.0 && violation < kMagnifiedViolation)) return;
    magnification_ = kMagnifiedViolation / violation;
    for (size_t i = 0; i < qp_.constants.size(); ++i) {
      qp_.constants[i] *= magnification_;
      qp_.rows[i][size_ + 1] *= magnification_;
    }
    for (size_t j = 0; j < size_; ++j) {
      qp_.lower[j] *= magnification_;
      qp_.upper[j] *= magnification_;
    }
  }

  void add_objective(const MinimaxObjective& objective, const double* f) {
    const double max_deviation = objective.max_deviation(f);
    qp_.gradient[size_] = 1.0;
    for (size_t m = 0; m < objective.scales.size(); ++m) {
      const double scale = objective.scales[m], reference = objective.reference_point[m];
      for (const size_t j : free_) {
        qp_.gradient[j] += MinimaxObjective::kAugmentation * jacobian_[m][j] / scale;
      }
      if (reference == kInfinity) continue;
      const double factor = 1.0 / std::max(gradient_norm(m) / scale, 1.0);
      add_row(m, factor / scale, factor * ((f[m] - reference) / scale - max_deviation))[size_] =
          -factor;
    }
  }

  std::optional<SqpStep> solved() const {
    std::vector<bool> is_on_bound(size_ + 2, false);
    for (size_t j = 0; j < size_; ++j) is_on_bound[j] = qp_.lower[j] == 0.0 || qp_.upper[j] == 0.0;
    const std::optional<QpSolution> found = solve(qp_, std::move(is_on_bound));
    if (!found) return std::nullopt;
    SqpStep step{found->step, std::vector<double>(jacobian_.rows()),
                 dot(qp_.gradient.data(), found->step.data(), size_ + 1), found->step.back(),
                 pairs_};
    step.direction.resize(size_);
    for (double& component : step.direction) component /= magnification_;
    for (size_t i = 0; i < origins_.size(); ++i) {
      step.multipliers[origins_[i].first] = found->multipliers[i] * origins_[i].second;
    }
    for (const auto& [first, second, ratio] : pairs_) {
      if (step.multipliers[first] < 0.0)
        step.multipliers[second] = -std::exchange(step.multipliers[first], 0.0) / ratio;
    }
    return step;
  }

 private:
  bool are_opposed(size_t a, size_t b, const std::vector<double>& norms) const {
    double squares = 0.0;
    for (const size_t j : free_) {
      squares += std::pow(jacobian_[a][j] / norms[a] + jacobian_[b][j] / norms[b], 2);
      if (squares > kMaxSquaredAngle) return false;
    }
    return true;
  }

  double gradient_norm(size_t function) const {
    double squares = 0.0;
    for (const size_t j : free_) squares += jacobian_[function][j] * jacobian_[function][j];
    return std::sqrt(squares);
  }

  double* add_row(size_t function, double factor, double constant) {
    origins_.emplace_back(function, factor);
    qp_.constants.push_back(constant);
    double* row = qp_.rows.add_row();
    for (const size_t j : free_) row[j] = factor * jacobian_[function][j];
    return row;
  }

  const Matrix& jacobian_;
  size_t size_;
  Indices free_;
  double reach_ = 0.0;
  double magnification_ = 1.0;
  std::vector<OpposedPair> pairs_;
  DenseQp qp_;
  std::vector<std::pair<size_t, double>> origins_;  // Of each row: its function, and the factor.
};

bool has_grid_constraints(size_t inequality, const std::vector<double>& functions,
                          const NlpProblem& problem) {
  if (inequality >= problem.gridded_inequalities) return false;
  const double* first = &functions[problem.value_count() + inequality * problem.grid_size];
  return std::any_of(first, first + problem.grid_size, [](double x) { return !std::isnan(x); });
}

}  // namespace

void SqpModel::reset_scales(const Bounds& bounds) {
  scales_.resize(bounds.size());
  for (size_t j = 0; j < bounds.size(); ++j) scales_[j] = bounds.range(j);
}

double SqpModel::difference_step(size_t variable, double value) const {
  // Near the square root of the rounding error, which balances that against the truncation error.
  constexpr double kOfScale = 1e-7;
  constexpr double kMinOfValue = 1e-11;  // So that rounding cannot swallow it.
  return std::max(kOfScale * scales_[variable], kMinOfValue * std::abs(value));
}

bool SqpModel::reset_hessian(const MinimaxObjective& objective,
                             const std::vector<double>& functions, const NlpProblem& problem) {
  constexpr double kFirstStepLength = 0.3;  // In scales: the line search can only shorten it.
  double squares = 0.0, constraint_derivatives = 0.0;
  for (size_t k = 0; k < problem.value_count(); ++k) {
    for (size_t j = 0; j < jacobian_.cols(); ++j) {
      const double derivative = std::isfinite(jacobian_[k][j]) ? jacobian_[k][j] : 0.0;
      if (k >= problem.objectives) {
        constraint_derivatives += functions[k] != 0.0 ? std::abs(derivative) : 0.0;
      } else {
        const double weight =
            objective.reference_point[k] < kInfinity ? 1.0 : MinimaxObjective::kAugmentation;
        squares += std::pow(weight * derivative / objective.scales[k], 2);
      }
    }
  }
  hessian_.fill(0.0);
  for (size_t j = 0; j < hessian_.rows(); ++j)
    hessian_[j][j] = std::sqrt(squares) / kFirstStepLength;
  return squares + constraint_derivatives > 0.0;
}

bool SqpModel::limit_diagonal(const std::vector<double>& limits) {
  constexpr double kMaxExcess = 4.0;
  bool has_changed = false;
  for (size_t j = 0; j < limits.size(); ++j) {
    if (!(limits[j] > 0.0 && hessian_[j][j] > kMaxExcess * limits[j])) continue;
    const double factor = std::sqrt(limits[j] / hessian_[j][j]);
    for (size_t i = 0; i < limits.size(); ++i) {
      hessian_[i][j] *= factor;
      hessian_[j][i] *= factor;
    }
    has_changed = true;
  }
  return has_changed;
}

std::vector<double> SqpModel::lagrangian_gradient(const SqpStep& step) const {
  std::vector<double> sum(jacobian_.cols());
  for (size_t k = 0; k < jacobian_.rows(); ++k) {
    if (step.multipliers[k] == 0.0) continue;
    for (size_t j = 0; j < sum.size(); ++j) sum[j] += step.multipliers[k] * jacobian_[k][j];
  }
  return sum;
}

void SqpModel::prepare_bfgs(const SqpStep& step) {
  old_lagrangian_gradient_ = lagrangian_gradient(step);
}

// B += y y' / (s'y) - B s s' B / (s'B s), for the displacement s and the change y of the
// Lagrangian's gradient. Damping blends y with B s, so that B stays positive definite.
void SqpModel::update_bfgs(const SqpStep& step, const std::vector<double>& displacement) {
  constexpr double kDamping = 0.2;         // The minimum of s'y / s'B s (Powell 1978).
  constexpr double kMinCurvature = 1e-30;  // Guards the division by s'B s.
  const size_t size = displacement.size();
  const double* s = displacement.data();
  std::vector<double> y = lagrangian_gradient(step), bs(size);
  for (size_t j = 0; j < size; ++j) {
    bs[j] = dot(hessian_[j], s, size);
    const double change = y[j] - old_lagrangian_gradient_[j];
    y[j] = std::isfinite(change) ? change : bs[j];
  }
  const double sbs = dot(bs.data(), s, size);
  double sy = dot(y.data(), s, size);
  if (!(sbs > kMinCurvature && std::isfinite(sbs + sy))) return;
  if (sy < kDamping * sbs) {
    const double theta = (1.0 - kDamping) * sbs / (sbs - sy);
    for (size_t j = 0; j < size; ++j) y[j] = theta * y[j] + (1.0 - theta) * bs[j];
    sy = kDamping * sbs;
  }
  for (size_t i = 0; i < size; ++i) {
    const double added = y[i] / sy, removed = bs[i] / sbs;
    double* row = hessian_[i];
    for (size_t j = 0; j < size; ++j) row[j] += added * y[j] - removed * bs[j];
  }
}

std::optional<SqpStep> SqpModel::solve_subproblem(const MinimaxObjective* objective,
                                                  const double* x,
                                                  const std::vector<double>& functions,
                                                  double margin, const NlpProblem& problem) const {
  QpSubproblem subproblem(jacobian_, hessian_, x, problem.bounds, scales_);
  const std::vector<bool> is_paired = subproblem.add_pairs(functions, margin, problem);
  for (size_t k = problem.first_equality(); k < problem.value_count(); ++k) {
    subproblem.add_constraint(k, functions[k], 0.0, /*is_equality=*/true);
  }
  for (size_t k = problem.objectives; k < problem.first_equality(); ++k) {
    if (is_paired[k] || has_grid_constraints(k - problem.objectives, functions, problem)) continue;
    subproblem.add_constraint(k, functions[k], margin, /*is_equality=*/false);
  }
  for (size_t k = problem.value_count(); k < functions.size(); ++k) {
    subproblem.add_constraint(k, functions[k], margin, /*is_equality=*/false);
  }
  if (objective != nullptr) {
    subproblem.add_objective(*objective, functions.data());
  } else {
    subproblem.magnify_pairs();
  }

  std::optional<SqpStep> step = subproblem.solved();
  for (size_t m = 0; step && objective != nullptr && m < problem.objectives; ++m) {
    step->multipliers[m] += MinimaxObjective::kAugmentation / objective->scales[m];
  }
  return step;
}

void SqpModel::serialise(StateArchive state) {
  state.serialise("slopes", jacobian_);
  state.serialise("curvature", hessian_);
  state.serialise("pull", old_lagrangian_gradient_);
  state.serialise("scales", scales_);
  for (const double scale : scales_) state.require(scale > 0.0, "scales");
  state.serialise("differences", differences_);
}

}  // namespace frontwise
