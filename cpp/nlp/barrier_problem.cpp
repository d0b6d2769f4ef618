#include "nlp/barrier_problem.hpp"

#include <array>

namespace frontwise {
namespace {

// It keeps W, and so the rounding error of the Riccati recursion, bounded. It moves no solution.
constexpr double kProximalTerm = 1e-9;
// Of a row's scale: its least slack at a cold start.
constexpr double kFirstSlack = 0.01;

// A sum whose additions do not wait for each other, in an order that no compiler may change.
template <class Term>
double sum_of(size_t count, Term term) {
  std::array<double, 4> sums{};
  size_t i = 0;
  for (; i + sums.size() <= count; i += sums.size()) {
    for (size_t k = 0; k < sums.size(); ++k) sums[k] += term(i + k);
  }
  for (; i < count; ++i) sums[0] += term(i);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

template <class Term>
double max_of(size_t count, Term term) {
  std::array<double, 4> maxima{};
  size_t i = 0;
  for (; i + maxima.size() <= count; i += maxima.size()) {
    for (size_t k = 0; k < maxima.size(); ++k) maxima[k] = std::max(maxima[k], term(i + k));
  }
  for (; i < count; ++i) maxima[0] = std::max(maxima[0], term(i));
  return *std::max_element(maxima.begin(), maxima.end());
}

void invert(const AlignedVector& values, AlignedVector& inverses) {
  inverses.resize(values.size());
  for (size_t i = 0; i < values.size(); ++i) inverses[i] = 1.0 / values[i];
}

}  // namespace

void BarrierProblem::set_penalty(double penalty, PrimalDual& point) {
  constexpr double kRoomForMultiplier = 2.0;
  invert(nlp_.scales.rows, inverse_row_scales_);
  invert(nlp_.scales.variables, inverse_scales_);
  std::replace(inverse_scales_.begin(), inverse_scales_.end(), kInfinity, 0.0);
  costs_.assign(pairs(), 0.0);
  for (size_t r = 0; r < nlp_.stages.rows; ++r) {
    const auto [is_equality, factor] = nlp_.row_kinds[r];
    const double multiplier = point.multipliers[r];
    const double high = std::max(penalty * factor * nlp_.scales.objective * inverse_row_scales_[r],
                                 kRoomForMultiplier * std::abs(multiplier));
    costs_[first_e() + r] = high;
    point.duals[first_e() + r] = high - multiplier;
    if (!is_equality) continue;
    costs_[first_s() + r] = high;
    point.duals[first_s() + r] = high + multiplier;
  }
}

void BarrierProblem::centre(double penalty, double mu, const NlpValues& values, PrimalDual& point) {
  const size_t bounded = nlp_.bounded.size();
  point.slacks.resize(pairs());
  point.duals.resize(pairs());
  set_penalty(penalty, point);
  for (size_t b = 0; b < bounded; ++b) {
    const auto [index, lower, upper] = nlp_.bounded[b];
    point.slacks[b] = point.variables[index] - lower;
    point.slacks[bounded + b] = upper - point.variables[index];
  }
  for (size_t r = 0; r < nlp_.stages.rows; ++r) {
    const size_t s = first_s() + r, e = first_e() + r;
    double& multiplier = point.multipliers[r];
    if (!nlp_.row_kinds[r].is_equality) {
      // A row that is violated starts with a residual, and not with a multiplier as large as its
      // penalty.
      const double least = kFirstSlack * nlp_.scales.rows[r], slack = -values.rows[r];
      multiplier = slack > least ? mu / slack : std::max(multiplier, mu / least);
      multiplier = std::min(multiplier, costs_[e] / 2);
    }
    point.slacks[s] = mu / (costs_[s] + multiplier);
    point.slacks[e] = mu / (costs_[e] - multiplier);
  }
  for (size_t i = 0; i < pairs(); ++i) point.duals[i] = mu / point.slacks[i];
}

void BarrierProblem::lift(double mu, PrimalDual& point) const {
  const size_t bounded = nlp_.bounded.size();
  // On a pair's natural scale, a slack is a fraction of its variable, and a dual that of a stage.
  const double per_stage = nlp_.scales.objective / static_cast<double>(nlp_.stages.size());
  const auto lifted_slack = [&](size_t i, double scale) {
    const double balanced = scale * std::sqrt(mu / per_stage);
    return std::max(point.slacks[i], std::min(mu / point.duals[i], balanced));
  };
  for (size_t b = 0; b < bounded; ++b) {
    const auto [index, lower, upper] = nlp_.bounded[b];
    const size_t near = point.slacks[b] < point.slacks[bounded + b] ? b : bounded + b;
    const size_t far = near == b ? bounded + b : b;
    const double range = upper - lower;
    point.slacks[near] = std::min(lifted_slack(near, nlp_.scales.variables[index]), range / 2);
    point.slacks[far] = range - point.slacks[near];
    point.variables[index] = near == b ? lower + point.slacks[near] : upper - point.slacks[near];
    for (const size_t i : {near, far})
      point.duals[i] = std::max(point.duals[i], mu / point.slacks[i]);
  }
  for (size_t r = 0; r < nlp_.stages.rows; ++r) {
    const size_t s = first_s() + r, e = first_e() + r;
    if (!nlp_.row_kinds[r].is_equality) {
      point.slacks[s] = lifted_slack(s, nlp_.scales.rows[r]);
      point.duals[s] = std::min(std::max(point.duals[s], mu / point.slacks[s]), costs_[e] / 2);
      point.multipliers[r] = point.duals[s];
      point.duals[e] = costs_[e] - point.duals[s];
    }
    for (const size_t i : {s, e}) point.slacks[i] = std::max(point.slacks[i], mu / point.duals[i]);
  }
}

void BarrierProblem::reset_slacks(const NlpValues& values, double max_growth,
                                  AlignedVector& slacks) const {
  constexpr double kMinFraction = 0.5;
  for (size_t r = 0; r < nlp_.stages.rows; ++r) {
    double& slack = slacks[first_s() + r];
    const double exact = slacks[first_e() + r] - values.rows[r];
    slack =
        exact > kMinFraction * slack && exact < max_growth * slack && costs_[first_s() + r] == 0.0
            ? exact
            : slack;
  }
}

bool BarrierProblem::is_saturated(const PrimalDual& point) const {
  constexpr double kMinRoom = 0.1;  // As a fraction of the penalty.
  for (size_t i = first_s(); i < pairs(); ++i) {
    if (point.duals[i] < kMinRoom * costs_[i]) return true;
  }
  return false;
}

double BarrierProblem::infeasibility(const AlignedVector& slacks, const NlpValues& values) const {
  return sum_of(nlp_.stages.variables,
                [&](size_t j) { return std::abs(values.defects[j]) * inverse_scales_[j]; }) +
         sum_of(nlp_.stages.rows, [&](size_t r) {
           return std::abs(row_residual(r, slacks, values)) * inverse_row_scales_[r];
         });
}

KktResiduals BarrierProblem::linearise(const PrimalDual& point, const NlpValues& values,
                                       const StagedDerivatives& derivatives) {
  const size_t bounded = nlp_.bounded.size(), rows = nlp_.stages.rows;
  const size_t variables = nlp_.stages.variables;
  point_ = &point;
  derivatives_ = &derivatives;
  solver_.lagrangian_gradient(nlp_.stages, derivatives, point.costates, point.multipliers,
                              residual_);
  for (size_t b = 0; b < bounded; ++b) {
    residual_[nlp_.bounded[b].index] += point.duals[bounded + b] - point.duals[b];
  }
  defects_ = values.defects;
  row_residuals_.resize(rows);
  for (size_t r = 0; r < rows; ++r) row_residuals_[r] = row_residual(r, point.slacks, values);

  const double stationarity = sum_of(
      variables, [&](size_t j) { return std::abs(residual_[j]) * nlp_.scales.variables[j]; });
  // A state that is small beside its scale may still matter, which its costate shows.
  const double priced =
      sum_of(variables, [&](size_t j) { return std::abs(point.costates[j] * defects_[j]); });
  const double violation = max_of(rows, [&](size_t r) {
    const double value = values.rows[r];
    return (costs_[first_s() + r] > 0.0 ? std::abs(value) : value) * inverse_row_scales_[r];
  });
  const double gap = sum_of(pairs(), [&](size_t i) { return point.slacks[i] * point.duals[i]; });
  const double scale = nlp_.scales.objective;
  return {stationarity / scale, std::max(infeasibility(point.slacks, values), priced / scale),
          violation, gap / scale};
}

double BarrierProblem::centrality(const PrimalDual& point, double mu) const {
  return sum_of(pairs(),
                [&](size_t i) { return std::abs(point.slacks[i] * point.duals[i] - mu); }) /
         nlp_.scales.objective;
}

Merit BarrierProblem::merit(const AlignedVector& slacks, const NlpValues& values, double mu,
                            const Direction& direction, double length) const {
  constexpr size_t kFactors = 4;  // One logarithm serves for so many, whose product stays in range.
  double logarithms = 0.0;
  for (size_t first = 0; first < pairs(); first += kFactors) {
    double product = 1.0;
    for (size_t i = first; i < std::min(first + kFactors, pairs()); ++i) product *= slacks[i];
    logarithms += std::log(product);
  }
  const double penalty = sum_of(pairs(), [&](size_t i) { return costs_[i] * slacks[i]; });
  const double objective = values.objective + penalty - mu * logarithms;
  const PrimalDual& point = *point_;
  const double priced =
      sum_of(nlp_.stages.variables,
             [&](size_t j) {
               return (point.costates[j] + length * direction.costates[j]) * values.defects[j];
             }) +
      sum_of(nlp_.stages.rows, [&](size_t r) {
        return (point.multipliers[r] + length * direction.multipliers[r]) *
               row_residual(r, slacks, values);
      });
  const double scale = nlp_.scales.objective;
  return {infeasibility(slacks, values), objective / scale, (objective + priced) / scale};
}

bool BarrierProblem::factor(double regularisation) {
  const PrimalDual& point = *point_;
  const size_t bounded = nlp_.bounded.size();
  invert(point.slacks, inverse_slacks_);
  invert(point.duals, inverse_duals_);
  const double weight =
      regularisation * nlp_.scales.objective / static_cast<double>(nlp_.stages.size());
  diagonal_.resize(nlp_.stages.variables);
  for (size_t j = 0; j < diagonal_.size(); ++j) {
    diagonal_[j] = weight * inverse_scales_[j] * inverse_scales_[j];
  }
  for (size_t b = 0; b < bounded; ++b) {
    diagonal_[nlp_.bounded[b].index] += point.duals[b] * inverse_slacks_[b] +
                                        point.duals[bounded + b] * inverse_slacks_[bounded + b];
  }
  row_weights_.resize(nlp_.stages.rows);
  const double proximal = kProximalTerm / nlp_.scales.objective;
  for (size_t r = 0; r < row_weights_.size(); ++r) {
    const size_t s = first_s() + r, e = first_e() + r;
    row_weights_[r] =
        1.0 / (point.slacks[s] * inverse_duals_[s] + point.slacks[e] * inverse_duals_[e] +
               proximal * nlp_.scales.rows[r] * nlp_.scales.rows[r]);
  }
  return solver_.factor(nlp_.stages, *derivatives_, diagonal_, row_weights_);
}

void BarrierProblem::solve(double mu, const Direction* predictor, Direction& direction) {
  const PrimalDual& point = *point_;
  const size_t bounded = nlp_.bounded.size(), rows = nlp_.stages.rows, count = pairs();
  const size_t s = first_s(), e = first_e();
  shortfalls_.resize(count);
  for (size_t i = 0; i < count; ++i) shortfalls_[i] = mu - point.slacks[i] * point.duals[i];
  for (size_t i = 0; predictor != nullptr && i < count; ++i) {
    shortfalls_[i] -= predictor->slacks[i] * predictor->duals[i];
  }
  gradient_ = residual_;
  for (size_t b = 0; b < bounded; ++b) {
    gradient_[nlp_.bounded[b].index] += shortfalls_[bounded + b] * inverse_slacks_[bounded + b] -
                                        shortfalls_[b] * inverse_slacks_[b];
  }
  row_terms_.resize(rows);
  for (size_t r = 0; r < rows; ++r) {
    row_terms_[r] =
        row_weights_[r] * (row_residuals_[r] + shortfalls_[s + r] * inverse_duals_[s + r] -
                           shortfalls_[e + r] * inverse_duals_[e + r]);
  }
  solver_.solve(gradient_, row_terms_, defects_, direction);

  direction.multipliers.resize(rows);
  direction.slacks.resize(count);
  direction.duals.resize(count);
  for (size_t b = 0; b < bounded; ++b) {
    direction.slacks[b] = direction.step[nlp_.bounded[b].index];
    direction.slacks[bounded + b] = -direction.slacks[b];
  }
  for (size_t i = 0; i < s; ++i) {
    direction.duals[i] =
        (shortfalls_[i] - point.duals[i] * direction.slacks[i]) * inverse_slacks_[i];
  }
  for (size_t r = 0; r < rows; ++r) {
    direction.multipliers[r] = row_terms_[r] + row_weights_[r] * direction.row_changes[r];
  }
  for (size_t r = 0; r < rows; ++r) direction.duals[s + r] = direction.multipliers[r];
  for (size_t r = 0; r < rows; ++r) direction.duals[e + r] = -direction.multipliers[r];
  for (size_t i = s; i < count; ++i) {
    direction.slacks[i] =
        (shortfalls_[i] - point.slacks[i] * direction.duals[i]) * inverse_duals_[i];
  }
}

void BarrierProblem::correct(double length, const AlignedVector& slacks, const NlpValues& values) {
  for (size_t j = 0; j < defects_.size(); ++j)
    defects_[j] = length * defects_[j] + values.defects[j];
  for (size_t r = 0; r < row_residuals_.size(); ++r) {
    row_residuals_[r] = length * row_residuals_[r] + row_residual(r, slacks, values);
  }
}

StepLengths BarrierProblem::max_lengths(const Direction& direction,
                                        double fraction_to_boundary) const {
  const auto length = [&](const AlignedVector& changes, const AlignedVector& inverses) {
    const double fall = max_of(pairs(), [&](size_t i) { return -changes[i] * inverses[i]; });
    return fraction_to_boundary / std::max(fall, fraction_to_boundary);
  };
  return {length(direction.slacks, inverse_slacks_), length(direction.duals, inverse_duals_)};
}

double BarrierProblem::gap_after(const Direction& direction, StepLengths lengths) const {
  return sum_of(pairs(),
                [&](size_t i) {
                  return (point_->slacks[i] + lengths.primal * direction.slacks[i]) *
                         (point_->duals[i] + lengths.dual * direction.duals[i]);
                }) /
         nlp_.scales.objective;
}

double BarrierProblem::slope(const Direction& direction, double mu) const {
  const double of_objective = sum_of(nlp_.stages.variables, [&](size_t j) {
    return derivatives_->gradient[j] * direction.step[j];
  });
  const double of_slacks = sum_of(pairs(), [&](size_t i) {
    return (costs_[i] - mu * inverse_slacks_[i]) * direction.slacks[i];
  });
  return (of_objective + of_slacks) / nlp_.scales.objective;
}

}  // namespace frontwise
