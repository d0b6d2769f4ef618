// The integrator as the rest of the library sees it, whatever the instruction set.
#pragma once

#include <atomic>
#include <optional>

#include "common/watchdog.hpp"
#include "ode/job.hpp"

namespace frontwise {

// The maximum of a path constraint has a kink wherever two times attain it, as they do at most
// optima. Its grid constraints are smooth: the first value, the last value and the highest local
// maximum of each segment.
inline constexpr size_t kGridConstraintsPerSegment = 3;

// Asks for the rows (t, x, u) of one job.
struct Recording {
  std::vector<double> times;  // Sorted, within the job's span.
  bool with_steps = false;    // Also a row wherever a step starts.
  Matrix rows;
};

// Jobs to run, and their results, a row each. Several integrators may work through one batch at
// once.
struct JobBatch {
  const JobSource* source = nullptr;
  Indices pending;  // The jobs that are to be run.
  Matrix ends;      // See OdeSystem::end_columns.
  std::vector<JobStatus> statuses;
  Indices culprits;  // For a job that has failed, the component to blame.
  Matrix sizes;      // The largest absolute value of each component. No columns if not wanted.
  // Those of one path constraint after another, by segment; NaN at first. No columns if not wanted.
  Matrix grid_constraints;
  Recording* recording = nullptr;  // For a batch of one.
  // Once this has passed, jobs are left unfinished; but not the first, if that is needed.
  std::optional<Clock::time_point> deadline;
  bool needs_first = false;
  std::atomic<size_t> next{0};   // In `pending`.
  std::atomic<size_t> steps{0};  // Attempted, over all jobs.
};

class Integrator {
 public:
  virtual ~Integrator() = default;
  // Takes jobs from the batch until none is left, at most `lanes` at a time.
  virtual void run(JobBatch& batch, size_t lanes, Watchdog& watchdog) = 0;
};

}  // namespace frontwise
