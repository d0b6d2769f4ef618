// Runs batches of jobs for a transcription: chooses each job's method, and divides the threads.
//
// A job that one method cannot finish starts again with the next, so that its result does not
// depend on the other jobs: RK45, then the stiff method, then that with a Jacobian by differences
// if it slides. One that meets NaN goes through them once more, with guarded roots.
#pragma once

#include <map>
#include <memory>

#include "kernels/kernels.hpp"
#include "problems/context.hpp"

namespace frontwise {

class JobRunner {
 public:
  // The system has to outlive the runner. `expected_steps` is a first guess, for each job.
  JobRunner(const OdeSystem& system, IntegratorOptions options, size_t expected_steps);
  // The integrators refer to its options.
  JobRunner(const JobRunner&) = delete;
  JobRunner& operator=(const JobRunner&) = delete;
  ~JobRunner() = default;

  struct Request {
    size_t jobs;
    size_t grid_constraints = 0;     // For each job.
    Recording* recording = nullptr;  // If there is one job.
    bool heeds_deadline = false;
    bool wants_sizes = false;
  };

  // The results are valid until the next call.
  const JobBatch& run(const JobSource& source, const Request& request, EvaluationContext& context);

 private:
  void run_methods(const OdeSystem& system, EvaluationContext& context);
  // With `linear`, by the stiff method.
  void run_pending(const OdeSystem& system, const Linearisation* linear,
                   EvaluationContext& context);
  // Makes those with this status pending. False if there are none.
  bool select(JobStatus status);

  const OdeSystem& system_;
  IntegratorOptions options_;
  std::optional<std::unique_ptr<const OdeSystem>> guarded_;  // Once it has been asked for.
  const Kernels& kernels_ = chosen_kernels();
  // One for each thread.
  std::map<std::pair<const OdeSystem*, const Linearisation*>,
           std::vector<std::unique_ptr<Integrator>>>
      integrators_;
  JobBatch batch_;
  double steps_per_job_;
};

}  // namespace frontwise
