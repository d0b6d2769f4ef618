#include "ocp/step_selection.hpp"

#include "ocp/shooting_scales.hpp"
#include "ode/butcher.hpp"

namespace frontwise {
namespace {

// The points' values come from a simulation, so these errors cost optimality only to second order.
constexpr double kObjectiveError = 1e-4;
constexpr double kLocalError = 3e-3;       // Of a state's scale, in one interval,
constexpr double kPropagatedError = 5e-4;  // and left over from all earlier ones.
// In one interval, if the nodes are all that will be known of the trajectory.
constexpr double kUnstableError = 1e-6;

constexpr double kMaxStepGrowth = 4.0;  // An estimate is of no use beyond the limit of stability.
constexpr double kTargetError = 0.4;
constexpr size_t kImplicitCost = 3;  // In explicit steps.
constexpr size_t kMinStepsIfStiff = 6;
constexpr size_t kMaxTotalSteps = 50'000;
constexpr size_t kMaxStoredEntries = 600'000;  // Each takes up to 256 bytes for each thread.

size_t steps_for(const Stepping& stepping, double error) {
  const double growth = std::pow(error / kTargetError, 1.0 / tableau_of(stepping.scheme).order);
  const double limited =
      growth < kMaxStepGrowth ? std::max(growth, 1.0 / kMaxStepGrowth) : kMaxStepGrowth;
  return static_cast<size_t>(std::ceil(limited * static_cast<double>(stepping.steps_per_sample)));
}

bool is_affordable(const MultipleShooting& shooting, const Stepping& stepping) {
  const size_t steps = stepping.steps(),
               entries = shooting.problem().model.shooting.rhs.derivatives.outputs;
  return steps <= kMaxShootingSteps && steps * shooting.layout().intervals() <= kMaxTotalSteps &&
         steps * ButcherTableau::kMaxStages * entries <= kMaxStoredEntries;
}

}  // namespace

Stepping first_stepping(const ShootingProblem& problem, size_t samples,
                        const std::optional<Stepping>& known) {
  if (known) return {known->scheme, samples, (known->steps() + samples - 1) / samples};
  const bool is_stiff = problem.ocp.options.method == Method::stiff &&
                        implicit_model_of(problem.model.shooting) != nullptr;
  return {is_stiff ? Scheme::esdirk : Scheme::classical, samples, 1};
}

Stepping finer(const Stepping& stepping, size_t samples) {
  return {stepping.scheme, stepping.samples * samples,
          (2 * stepping.steps_per_sample + samples - 1) / samples};
}

double step_error(const MultipleShooting& shooting, const Matrix& coarse, const Matrix& fine,
                  const StepTolerance& tolerance) {
  const ShootingLayout& layout = shooting.layout();
  const std::vector<double>& scales = shooting.discretisation.state_scales;
  std::vector<double> errors(scales.size()), scratch;
  double priced = 0.0, local = 0.0, propagated = 0.0;
  const bool is_propagated =
      tolerance.amplification > 0.0 && tolerance.amplification < kMaxAmplification;
  for (size_t k = 0; k < layout.intervals(); ++k) {
    if (is_propagated) propagate(shooting, k, errors, scratch);
    for (size_t i = 0; i < layout.components; ++i) {
      const double error = coarse[k][i] - fine[k][i];
      priced += std::abs(error * tolerance.costates[layout.stages[k + 1].first + i]);
      if (i >= scales.size()) continue;
      local = std::max(local, std::abs(error) / scales[i]);
      if (!is_propagated) continue;
      propagated = std::max(propagated, std::abs(errors[i]) / scales[i]);
      errors[i] += error;
    }
  }
  if (!std::isfinite(priced)) return kInfinity;
  const bool needs_feedback = tolerance.amplification >= kMaxAmplification;
  return std::max({priced / (kObjectiveError * tolerance.objective_scale),
                   local / (needs_feedback ? kUnstableError : kLocalError),
                   propagated / kPropagatedError}) /
         tolerance.slack;
}

std::optional<Stepping> refined(MultipleShooting& shooting, double error,
                                const StepTolerance& tolerance) {
  Stepping stepping = shooting.discretisation.stepping;
  if (stepping.scheme == Scheme::classical) {
    stepping.scheme = Scheme::dormand_prince;
    return stepping;
  }
  stepping.steps_per_sample = std::max(steps_for(stepping, error), stepping.steps_per_sample + 1);
  const Method method = shooting.problem().ocp.options.method;
  const bool may_be_stiff = !stepping.is_implicit() && method != Method::rk4 &&
                            stepping.steps() >= kMinStepsIfStiff &&
                            stepping.steps_per_sample >= kImplicitCost;
  if (may_be_stiff && implicit_model_of(shooting.problem().model.shooting) != nullptr) {
    Stepping implicit{Scheme::esdirk, stepping.samples, stepping.steps_per_sample / kImplicitCost};
    const Matrix coarse = shooting.outputs_with(implicit);
    // The derivatives at hand are those of an unstable method.
    const StepTolerance local{tolerance.costates, tolerance.objective_scale, 0.0, tolerance.slack};
    const double own = step_error(shooting, coarse, shooting.outputs_with(finer(implicit)), local);
    if (own <= 1.0) return coarsened(implicit, own);
  }
  return is_affordable(shooting, stepping) ? std::optional(stepping) : std::nullopt;
}

Stepping coarsened(const Stepping& stepping, double error) {
  constexpr double kRoomForClassical = 1e-3;
  Stepping fewer = stepping;
  fewer.steps_per_sample = std::min(steps_for(stepping, error), stepping.steps_per_sample);
  if (stepping.scheme == Scheme::dormand_prince && stepping.steps_per_sample == 1 &&
      error < kRoomForClassical) {
    fewer.scheme = Scheme::classical;
  }
  return fewer;
}

const Stepping& more_accurate(const Stepping& a, const Stepping& b) {
  return std::pair(a.scheme, a.steps_per_sample) < std::pair(b.scheme, b.steps_per_sample) ? b : a;
}

}  // namespace frontwise
