#include "nlp/sqp_model.hpp"

#include "pareto/geometry.hpp"

namespace frontwise {
namespace {

// The programme's variables are the genes' steps, the change in the lag, and the share of the
// violations that is left. The last makes sure that there is a solution.
class Programme {
 public:
  Programme(const Matrix& slopes, const Matrix& curvature, const double* genes, const Box& box)
      : slopes_(slopes), size_(box.size()) {
    constexpr double kMinCurvature = 1e-7;
    quadratic_.hessian = Matrix(size_ + 2, size_ + 2);
    quadratic_.gradient.assign(size_ + 2, 0.0);
    quadratic_.rows = Matrix(0, size_ + 2);
    for (size_t j = 0; j < size_; ++j) {
      std::copy_n(curvature[j], size_, quadratic_.hessian[j]);
      quadratic_.hessian[j][j] += kMinCurvature;
      const bool is_free = !std::isnan(slopes[0][j]);
      if (is_free) free_.push_back(j);
      quadratic_.lower.push_back(is_free ? (box.lower[j] - genes[j]) / box.range(j) : 0.0);
      quadratic_.upper.push_back(is_free ? (box.upper[j] - genes[j]) / box.range(j) : 0.0);
    }
    quadratic_.lower.insert(quadratic_.lower.end(), {-kInfinity, 0.0});
    quadratic_.upper.insert(quadratic_.upper.end(), {kInfinity, kInfinity});
    quadratic_.hessian[size_][size_] = 1e-2;
    quadratic_.hessian[size_ + 1][size_ + 1] = 1e4;
  }

  void add_constraint(size_t term, double value, double margin, bool is_equality) {
    const double length = length_of(term);
    // It is out of reach, does not exist here, or cannot be helped.
    if (!(length > 0.0 && length < kInfinity && (is_equality || value > -2.0 * length))) return;
    double constant = value / length;
    if (!is_equality) constant = value > 0.0 ? constant + margin : std::min(constant + margin, 0.0);
    add_row(term, 1.0 / length, constant)[size_ + 1] = is_equality || value > 0.0 ? -constant : 0.0;
    quadratic_.equalities += is_equality ? 1 : 0;
  }

  void add_aim(const Aim& aim, const Terms& terms) {
    const double lag = aim.lag(terms.data());
    quadratic_.gradient[size_] = 1.0;
    for (size_t m = 0; m < aim.units.size(); ++m) {
      const double unit = aim.units[m];
      for (const size_t j : free_) quadratic_.gradient[j] += Aim::kSumWeight * slopes_[m][j] / unit;
      if (aim.target[m] == kInfinity) continue;
      const double scale = 1.0 / std::max(length_of(m) / unit, 1.0);
      add_row(m, scale / unit, scale * ((terms[m] - aim.target[m]) / unit - lag))[size_] = -scale;
    }
  }

  std::optional<Plan> solved() const {
    std::vector<bool> held(size_ + 2, false);
    for (size_t j = 0; j < size_; ++j) {
      held[j] = quadratic_.lower[j] == 0.0 || quadratic_.upper[j] == 0.0;
    }
    const std::optional<QuadraticSolution> found = solve(quadratic_, std::move(held));
    if (!found) return std::nullopt;
    Plan plan{found->step, std::vector<double>(slopes_.rows()),
              dot(quadratic_.gradient.data(), found->step.data(), size_ + 1), found->step.back()};
    plan.step.resize(size_);
    for (size_t i = 0; i < origins_.size(); ++i) {
      plan.multipliers[origins_[i].first] = found->multipliers[i] * origins_[i].second;
    }
    return plan;
  }

 private:
  double length_of(size_t term) const {
    double squares = 0.0;
    for (const size_t j : free_) squares += slopes_[term][j] * slopes_[term][j];
    return std::sqrt(squares);
  }

  double* add_row(size_t term, double factor, double constant) {
    origins_.emplace_back(term, factor);
    quadratic_.constants.push_back(constant);
    double* row = quadratic_.rows.add_row();
    for (const size_t j : free_) row[j] = factor * slopes_[term][j];
    return row;
  }

  const Matrix& slopes_;
  size_t size_;
  Indices free_;
  Quadratic quadratic_;
  std::vector<std::pair<size_t, double>> origins_;  // Of each row: its term, and the factor.
};

bool has_grid_constraints(size_t inequality, const Terms& terms, const ProblemInfo& problem) {
  if (inequality >= problem.grid_constraints.constraints) return false;
  const double* first =
      &terms[problem.dimensions.total() + inequality * problem.grid_constraints.each];
  return std::any_of(first, first + problem.grid_constraints.each,
                     [](double x) { return !std::isnan(x); });
}

}  // namespace

double Aim::lag(const double* objectives) const {
  double most = -kInfinity;
  for (size_t m = 0; m < units.size(); ++m) {
    most = std::max(most, (objectives[m] - target[m]) / units[m]);
  }
  return most;
}

double Aim::cost(const double* objectives) const {
  double sum = 0.0;
  for (size_t m = 0; m < units.size(); ++m) sum += objectives[m] / units[m];
  return lag(objectives) + kSumWeight * sum;
}

Terms terms_of(const Population& candidates, size_t i, const SearchContext& context) {
  Terms terms(candidates.values(i), candidates.values(i) + context.problem.dimensions.total());
  if (context.grid_constraints.cols > 0)
    terms.insert(terms.end(), context.grid_constraints[i],
                 context.grid_constraints[i] + context.grid_constraints.cols);
  return terms;
}

size_t owner_of(size_t term, const ProblemInfo& problem) {
  const size_t values = problem.dimensions.total();
  return term < values
             ? term
             : problem.dimensions.objectives + (term - values) / problem.grid_constraints.each;
}

bool LocalModel::forget_curvature(const Aim& aim, const Terms& terms, const ProblemInfo& problem) {
  constexpr double kFirstStep = 0.3;
  double squares = 0.0, of_constraints = 0.0;
  for (size_t term = 0; term < problem.dimensions.total(); ++term) {
    for (size_t j = 0; j < slopes_.cols(); ++j) {
      const double slope = std::isfinite(slopes_[term][j]) ? slopes_[term][j] : 0.0;
      if (term >= aim.units.size()) {
        of_constraints += terms[term] != 0.0 ? std::abs(slope) : 0.0;
      } else {
        const double weight = aim.target[term] < kInfinity ? 1.0 : Aim::kSumWeight;
        squares += std::pow(weight * slope / aim.units[term], 2);
      }
    }
  }
  curvature_.fill(0.0);
  for (size_t j = 0; j < curvature_.rows(); ++j) curvature_[j][j] = std::sqrt(squares) / kFirstStep;
  return squares + of_constraints > 0.0;
}

std::vector<double> LocalModel::lagrangian_slopes(const Plan& plan) const {
  std::vector<double> sum(slopes_.cols());
  for (size_t term = 0; term < slopes_.rows(); ++term) {
    if (plan.multipliers[term] == 0.0) continue;
    for (size_t j = 0; j < sum.size(); ++j) sum[j] += plan.multipliers[term] * slopes_[term][j];
  }
  return sum;
}

void LocalModel::prepare_to_learn(const Plan& plan) { pull_ = lagrangian_slopes(plan); }

// With Powell's (1978) damping, which keeps the matrix positive definite.
void LocalModel::learn(const Plan& plan, const std::vector<double>& step) {
  const size_t size = step.size();
  std::vector<double> change = lagrangian_slopes(plan), expected(size);
  for (size_t j = 0; j < size; ++j) {
    expected[j] = dot(curvature_[j], step.data(), size);
    change[j] = std::isfinite(change[j] - pull_[j]) ? change[j] - pull_[j] : expected[j];
  }
  const double modelled = dot(expected.data(), step.data(), size);
  double seen = dot(change.data(), step.data(), size);
  if (!(modelled > 1e-30 && std::isfinite(modelled + seen))) return;
  if (seen < 0.2 * modelled) {
    const double share = 0.8 * modelled / (modelled - seen);
    for (size_t j = 0; j < size; ++j) change[j] = share * change[j] + (1.0 - share) * expected[j];
    seen = 0.2 * modelled;
  }
  for (size_t i = 0; i < size; ++i) {
    const double gained = change[i] / seen, lost = expected[i] / modelled;
    double* row = curvature_[i];
    for (size_t j = 0; j < size; ++j) row[j] += gained * change[j] - lost * expected[j];
  }
}

std::optional<Plan> LocalModel::plan(const Aim* aim, const double* genes, const Terms& terms,
                                     double margin, const SearchContext& context) const {
  const ProblemInfo& problem = context.problem;
  const auto [objectives, inequalities, equalities] = problem.dimensions;
  Programme programme(slopes_, curvature_, genes, context.box);
  for (size_t term = objectives + inequalities; term < problem.dimensions.total(); ++term) {
    programme.add_constraint(term, terms[term], 0.0, /*is_equality=*/true);
  }
  for (size_t k = 0; k < inequalities; ++k) {
    if (has_grid_constraints(k, terms, problem)) continue;
    programme.add_constraint(objectives + k, terms[objectives + k], margin, /*is_equality=*/false);
  }
  for (size_t term = problem.dimensions.total(); term < terms.size(); ++term) {
    programme.add_constraint(term, terms[term], margin, /*is_equality=*/false);
  }
  if (aim != nullptr) programme.add_aim(*aim, terms);

  std::optional<Plan> found = programme.solved();
  for (size_t m = 0; found && aim != nullptr && m < objectives; ++m) {
    found->multipliers[m] += Aim::kSumWeight / aim->units[m];
  }
  return found;
}

void LocalModel::serialise(StateArchive state) {
  state.serialise("slopes", slopes_);
  state.serialise("curvature", curvature_);
  state.serialise("pull", pull_);
}

}  // namespace frontwise
