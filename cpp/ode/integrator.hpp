// The integrator as the rest of the library sees it, whatever the instruction set.
#pragma once

#include <atomic>
#include <cstdint>

#include "common/matrix.hpp"
#include "common/watchdog.hpp"

namespace frontwise {

enum class JobStatus : std::uint8_t {
  finished,
  finished_stiff,  // Accurate, but stability kept the steps small.
  not_finite,      // No step, however short, avoids a NaN or an infinity.
  step_too_small,  // The solution blows up.
  step_limit,
  too_stiff,  // Stability keeps the steps too small to finish within the limit.
};

inline bool has_finished(JobStatus outcome) {
  return outcome == JobStatus::finished || outcome == JobStatus::finished_stiff;
}

// A path constraint's peak has a kink wherever two places are equally high, as they are at most
// optima. These pieces of it are smooth: each segment's first value, last value and highest summit.
inline constexpr size_t kGridConstraintsPerSegment = 3;

// Asks for the rows (t, x, u) of one simulation.
struct Recording {
  std::vector<double> times;  // Sorted, within the simulated span.
  bool with_steps = false;    // Also a row wherever a step starts.
  Matrix rows;
};

// Candidates to simulate. Several integrators may work through one batch at the same time.
struct Batch {
  MatrixView x;
  Indices rows;  // Those of `x` that are to be simulated.
  Matrix ends;   // See OdeModel::end_columns.
  std::vector<JobStatus> outcomes;
  // If wanted: the pieces of each path constraint, which must be NaN at first.
  Matrix* grid_constraints = nullptr;
  Recording* recording = nullptr;  // For a batch of one.
  std::atomic<size_t> next{0};
  std::atomic<size_t> steps{0};  // Attempted, over all candidates.
};

class Integrator {
 public:
  virtual ~Integrator() = default;
  // Takes candidates from the batch until none is left, at most `lanes` at a time.
  virtual void run(Batch& batch, size_t lanes, Watchdog& watchdog) = 0;
};

}  // namespace frontwise
