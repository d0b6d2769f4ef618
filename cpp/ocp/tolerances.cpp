#include "ocp/tolerances.hpp"

#include "graph/bounds.hpp"
#include "ocp/candidates.hpp"
#include "ocp/job_runner.hpp"
#include "ode/regrowth.hpp"

namespace frontwise {
namespace {

// For a size of 0.01 or more, or one that is not known. A pilot that goes wrong can loosen nothing.
constexpr double kMaxTolerance = 1e-9;
constexpr double kSizeFraction = 0.1;  // A tolerance is at most this times rtol times the size.
// A pilot that misses a narrow pulse measures only its far tail.
constexpr double kMinTolerance = 1e-40;

constexpr size_t kPilots = 4;
constexpr double kPilotRtol = 1e-4;  // Only the order of magnitude is wanted.
// The pilots heed no limit of the run, so they stop here, and the sizes so far have to do.
constexpr size_t kPilotSteps = 100'000;
// A size measured with too loose a tolerance may be mere error, so the pilots run again.
constexpr int kMaxRounds = 4;
// A component may be mere rounding noise, as the residual of a balance is, and no step could
// resolve that. So a tolerance is no less than what this relative error in the states does to it.
constexpr double kRounding = 1e-15;
// Nor than this fraction of its derivative, which events and sliding cancel only so far.
constexpr double kCancellation = 1e-12;

// A power of ten, so that roundings in the size do not change it.
double tolerance_for(double size, double rtol, double noise = 0.0) {
  if (!(size > 0.0 && size < kInfinity)) return kMaxTolerance;
  const double decade =
      std::floor(std::log10(std::fmax(kSizeFraction * rtol * size, noise)) + 1e-9);
  return std::clamp(std::pow(10.0, decade), kMinTolerance, kMaxTolerance);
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
  Indices finished;  // The jobs,
  Matrix ends;       // and the ends of all.
};

// Of each component's derivative at the ends of the pilots, times their duration.
std::vector<double> rounding_noise(const Ocp& ocp, const Tape& rhs, MatrixView x,
                                   const Pilot& pilot) {
  const OdeSystem& system = ocp.system;
  std::vector<double> noise(system.components(), 0.0);
  Job job;
  for (const size_t index : pilot.finished) {
    Candidates(ocp, x).load(index, job);
    std::map<NodeId, Range> point;
    const auto add = [&](double value, double error) {
      const NodeId input = rhs.graph->inputs()[point.size()];
      point[input] = {value - error * std::abs(value), value + error * std::abs(value)};
    };
    add(std::nextafter(job.end, 0.0), 0.0);
    for (size_t i = 0; i < system.states; ++i) add(pilot.ends[index][1 + i], kRounding);
    for (const auto& intervals : job.controls) add(intervals.back().value, kRounding);
    for (size_t j = 0; j < system.parameters; ++j) add(job.parameters[j], kRounding);
    const std::vector<Range> ranges = ranges_of(*rhs.graph, rhs.nodes, point);
    for (size_t i = 0; i < noise.size(); ++i) {
      const auto [lower, upper] = ranges[i];
      const double width = (upper - lower + kCancellation * std::abs(upper)) * job.duration();
      if (std::isfinite(width)) noise[i] = std::max(noise[i], width);
    }
  }
  return noise;
}

Pilot run_pilots(const Ocp& ocp, MatrixView x, const std::vector<Tolerance>& tolerances,
                 EvaluationContext& context) {
  IntegratorOptions options = ocp.options;
  options.rtol = std::max(options.rtol, kPilotRtol);
  options.max_steps = std::min(options.max_steps, kPilotSteps);
  options.tolerances = tolerances;
  JobRunner runner(ocp.system, std::move(options), 1);
  JobRunner::Request request{x.rows};
  request.wants_sizes = true;
  const JobBatch& batch = runner.run(Candidates(ocp, x), request, context);
  Pilot pilot{std::vector<double>(tolerances.size(), 0.0), {}, batch.ends};
  for (size_t job = 0; job < x.rows; ++job) {
    const bool was_cut_short =
        batch.statuses[job] == JobStatus::step_limit && ocp.options.max_steps > kPilotSteps;
    if (!has_finished(batch.statuses[job]) && !was_cut_short) continue;
    pilot.finished.push_back(job);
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
  if (!ocp.system.rhs.tape || !ocp.system.path.tape || ocp.options.method == Method::rk4) return;

  const Matrix x = pilot_candidates(lower, upper);
  Pilot pilot = run_pilots(ocp, x.view(), tolerances, context);
  for (int round = 1; round < kMaxRounds && !pilot.finished.empty(); ++round) {
    std::vector<Tolerance> proposed = tolerances;
    std::vector<double> noise;
    bool needs_another = false;
    for (const size_t i : open) {
      const double size =
          std::max(pilot.sizes[i], i < states ? std::abs(ocp.initial_state[i]) : 0.0);
      proposed[i].absolute = tolerance_for(size, ocp.options.rtol);
      if (proposed[i].absolute >= tolerances[i].absolute) continue;
      if (noise.empty()) noise = rounding_noise(ocp, *ocp.system.rhs.tape, x.view(), pilot);
      proposed[i].absolute =
          std::min(tolerance_for(size, ocp.options.rtol, noise[i]), tolerances[i].absolute);
      needs_another = needs_another || (proposed[i].absolute < tolerances[i].absolute &&
                                        size < tolerances[i].absolute / kPilotRtol);
    }
    if (needs_another) {
      Pilot next = run_pilots(ocp, x.view(), proposed, context);
      if (next.finished.empty()) return;  // These tolerances cannot be met.
      pilot = std::move(next);
    }
    tolerances = std::move(proposed);
    if (!needs_another) return;
  }
}

}  // namespace frontwise
