// Every solve ends here, as the iterates approach a curved constraint from outside: Newton steps
// with the last Jacobian go the shortest way to a feasible point. The constants are heuristic, and
// lengths are multiples of a variable's scale.
#include "common/random.hpp"
#include "common/vector_math.hpp"
#include "nlp/sqp_solver.hpp"

namespace frontwise {
namespace {

constexpr double kFeasibilityMargin = 1e-7;  // How far inside a violated inequality a step aims.
constexpr double kMinMargin = 3e-10;         // Above the QP's own tolerance.
constexpr double kMarginGrowth = 3.0;        // With each restoration that has fallen short.
constexpr size_t kMaxRestorations = 8;

// Two opposed inequalities hold only where their rounding errors vanish. So once the steps are
// down to that size, other points on their boundary are tried, which round differently.
constexpr size_t kMaxRestorationsOfPairs = 16;
constexpr double kMaxStepToRound = 1e-13;
constexpr size_t kRoundingsPerRestoration = 2;
constexpr double kRoundingShift = 1e-12;  // Of a variable's value.

}  // namespace

double SqpSolver::margin() const { return std::max(tightening_ * kFeasibilityMargin, kMinMargin); }

void SqpSolver::restore_feasibility() {
  if (is_tight(iterate_)) return;
  const auto growths = static_cast<double>(std::min(restorations_, kMaxRestorations));
  const double grown_margin = margin() * std::pow(kMarginGrowth, growths);
  std::optional<SqpStep> step =
      model_.solve_subproblem(nullptr, iterate_.x(), functions_, grown_margin, problem_);
  if (!step || step->elastic > kMaxElastic) return;
  if (++restorations_ > (step->pairs.empty() ? kMaxRestorations : kMaxRestorationsOfPairs)) return;
  step_.direction = std::move(step->direction);
  std::fill(second_order_correction_.begin(), second_order_correction_.end(), 0.0);
  ask_trial_points(restoration);
  const std::vector<double>& d = step_.direction;
  if (!step->pairs.empty() && std::sqrt(dot(d.data(), d.data(), d.size())) < kMaxStepToRound) {
    ask_roundings(grown_margin);
  }
}

// Each is a tiny random shift of the interior variables, and a Newton step back.
void SqpSolver::ask_roundings(double margin) {
  const Bounds& bounds = problem_.bounds;
  Random random(restorations_);
  for (size_t i = 0; i < kRoundingsPerRestoration * restorations_; ++i) {
    std::vector<double> x(iterate_.x(), iterate_.x() + bounds.size()), functions = functions_;
    for (size_t j = 0; j < x.size(); ++j) {
      const bool is_on_bound = x[j] == bounds.lower[j] || x[j] == bounds.upper[j];
      if (is_on_bound || std::isnan(model_.jacobian()[0][j])) continue;
      x[j] = bounds.clip(j, x[j] + random.uniform(-kRoundingShift, kRoundingShift) * x[j]);
      const double shift = (x[j] - iterate_.x()[j]) / model_.scales()[j];
      for (size_t k = 0; k < functions.size(); ++k) functions[k] += model_.jacobian()[k][j] * shift;
    }
    const auto back = model_.solve_subproblem(nullptr, x.data(), functions, margin, problem_);
    if (!back) continue;
    for (size_t j = 0; j < x.size(); ++j) {
      x[j] = bounds.clip(j, x[j] + back->direction[j] * model_.scales()[j]);
    }
    asked_.append(x.data());
  }
}

void SqpSolver::take_restoration(const BatchSlice& batch) {
  size_t chosen = 0;
  for (size_t i = 1; i < batch.size(); ++i) {
    if (batch.violations[i][0] < batch.violations[chosen][0]) chosen = i;
  }
  if (batch.has_failed(chosen)) return;
  accept(batch, chosen);
  restore_feasibility();
}

}  // namespace frontwise
