// The integrator's unit of work. A candidate, a scenario or a shooting interval is a job.
#pragma once

#include <cstdint>

#include "common/matrix.hpp"

namespace frontwise {

// A control is value + slope * (t - start) from the end of the interval before, or from the start
// of the job. An interval may have no length.
struct ControlInterval {
  double end;
  double value;
  double slope;
};

struct Job {
  double start = 0.0;
  double end = 0.0;
  const double* state = nullptr;  // At the start.
  const double* parameters = nullptr;
  // The intervals of each control, in order. The last one ends no earlier than the job.
  std::vector<std::vector<ControlInterval>> controls;

  double duration() const { return end - start; }
};

// Jobs are made on demand, on the thread that runs them, so a batch of any size takes no memory.
class JobSource {
 public:
  virtual ~JobSource() = default;
  // Overwrites an earlier job, whose memory it may reuse. What it points to outlives the batch.
  virtual void load(size_t index, Job& job) const = 0;
};

enum class JobStatus : std::uint8_t {
  finished,
  finished_stiff,  // Accurate, but stability kept the steps small.
  not_finite,      // No step, however short, avoids a NaN or an infinity.
  step_too_small,  // The solution blows up.
  step_limit,
  too_stiff,   // Stability keeps the steps too small to finish within the limit.
  sliding,     // It has begun to slide along a switch, for which the exact Jacobian is of no use.
  unfinished,  // The deadline has passed.
};

inline bool has_finished(JobStatus status) {
  return status == JobStatus::finished || status == JobStatus::finished_stiff;
}

}  // namespace frontwise
