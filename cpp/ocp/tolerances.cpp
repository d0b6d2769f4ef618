#include "ocp/tolerances.hpp"

#include "ocp/candidates.hpp"
#include "ocp/job_runner.hpp"
#include "ode/regrowth.hpp"

namespace frontwise {
namespace {

// It serves any size from 0.01 to a million, and a component whose size is not known.
constexpr double kUsualTolerance = 1e-9;
// A tolerance is at most this times rtol times the size,
constexpr double kSizeFraction = 0.1;
// and no less than the size's own rounding errors.
constexpr double kRoundingFraction = 1e-15;
// A pilot that misses a narrow pulse measures only its far tail.
constexpr double kMinTolerance = 1e-40;

constexpr size_t kPilots = 4;
constexpr double kPilotRtol = 1e-4;  // Only the order of magnitude is wanted.
constexpr size_t kMaxPilotSteps = 20'000;
// A size measured with too loose a tolerance may be mere error, so the pilots run again.
constexpr int kMaxRounds = 4;
// A component that is only rounding noise, such as the residual of a balance, has a tiny size too.
// It shows in how many more steps its tolerance takes.
constexpr size_t kMaxStepGrowth = 10;
constexpr size_t kFewSteps = 1'000 * kPilots;

// A power of ten, so that roundings in the size do not change it.
double tolerance_for(double size, double rtol) {
  if (!(size > 0.0 && size < kInfinity)) return kUsualTolerance;
  const auto decade = [](double value) {
    return std::pow(10.0, std::floor(std::log10(value) + 1e-9));
  };
  if (kSizeFraction * rtol * size < kUsualTolerance) {
    return std::max(
        {decade(kSizeFraction * rtol * size), decade(kRoundingFraction * size), kMinTolerance});
  }
  return std::max(kUsualTolerance, decade(kRoundingFraction * size));
}

// The centre of the box, and points of a Kronecker sequence.
Matrix pilot_candidates(const std::vector<double>& lower, const std::vector<double>& upper) {
  constexpr double kGoldenRatio = 0.6180339887498949,
                   kRootTwo = 0.41421356237309503;  // Fractional parts.
  Matrix x(kPilots, lower.size());
  for (size_t i = 0; i < x.rows(); ++i) {
    for (size_t j = 0; j < x.cols(); ++j) {
      const double turns =
          static_cast<double>(i) * (kRootTwo + static_cast<double>(j) * kGoldenRatio);
      x[i][j] = lower[j] + std::fmod(0.5 + turns, 1.0) * (upper[j] - lower[j]);
    }
  }
  return x;
}

struct Pilot {
  std::vector<double> sizes;
  size_t finished = 0;
  size_t steps = 0;

  bool is_worse_than(const Pilot& other) const {
    return finished < other.finished || steps > std::max(kMaxStepGrowth * other.steps, kFewSteps);
  }
};

Pilot run_pilots(const Ocp& ocp, MatrixView x, const std::vector<Tolerance>& tolerances,
                 EvaluationContext& context) {
  IntegratorOptions options = ocp.options;
  options.rtol = std::max(options.rtol, kPilotRtol);
  options.tolerances = tolerances;
  options.max_steps = std::min(options.max_steps, kMaxPilotSteps);
  JobRunner runner(ocp.system, std::move(options), 1);
  JobRunner::Request request{x.rows};
  request.wants_sizes = true;
  const JobBatch& batch = runner.run(Candidates(ocp, x), request, context);
  Pilot pilot{std::vector<double>(tolerances.size(), 0.0), 0, batch.steps};
  for (size_t job = 0; job < x.rows; ++job) {
    if (!has_finished(batch.statuses[job])) continue;
    ++pilot.finished;
    for (size_t i = 0; i < pilot.sizes.size(); ++i)
      pilot.sizes[i] = std::max(pilot.sizes[i], batch.sizes[job][i]);
  }
  return pilot;
}

void mark_regrowing(Ocp& ocp, const Indices& open) {
  const std::vector<bool> regrows = regrowing_states(ocp.system, ocp.initial_state);
  for (const size_t i : open) {
    if (i < regrows.size()) ocp.options.tolerances[i].stays_relative = regrows[i];
  }
}

}  // namespace

void choose_tolerances(Ocp& ocp, const std::vector<double>& lower, const std::vector<double>& upper,
                       EvaluationContext& context) {
  std::vector<Tolerance>& tolerances = ocp.options.tolerances;
  const size_t states = ocp.system.states;
  Indices open;
  for (size_t i = 0; i < tolerances.size(); ++i) {
    if (!std::isnan(tolerances[i].absolute)) continue;
    open.push_back(i);
    tolerances[i].absolute =
        tolerance_for(i < states ? std::abs(ocp.initial_state[i]) : 0.0, ocp.options.rtol);
  }
  if (open.empty()) return;
  mark_regrowing(ocp, open);
  // Pilots would call an untraced model outside any budget, and RK4 has no use for them.
  if (!ocp.system.is_native() || ocp.options.method == Method::rk4) return;

  const Matrix x = pilot_candidates(lower, upper);
  Pilot best = run_pilots(ocp, x.view(), tolerances, context);
  for (int round = 1; round < kMaxRounds && best.finished > 0; ++round) {
    std::vector<Tolerance> proposed = tolerances;
    bool is_tighter = false;
    for (const size_t i : open) {
      const double size =
          std::max(best.sizes[i], i < states ? std::abs(ocp.initial_state[i]) : 0.0);
      proposed[i].absolute = tolerance_for(size, ocp.options.rtol);
      is_tighter = is_tighter || (proposed[i].absolute < tolerances[i].absolute &&
                                  size < tolerances[i].absolute / kPilotRtol);
    }
    if (!is_tighter) {
      tolerances = std::move(proposed);
      return;
    }
    Pilot pilot = run_pilots(ocp, x.view(), proposed, context);
    if (!pilot.is_worse_than(best)) {
      tolerances = std::move(proposed);
      best = std::move(pilot);
    } else if (open.back() >= states && open.front() < states) {
      open.erase(std::lower_bound(open.begin(), open.end(), states),
                 open.end());  // Try the states alone.
    } else {
      return;
    }
  }
}

}  // namespace frontwise
