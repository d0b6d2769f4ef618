// Runs batches of jobs for a transcription: chooses each job's method, and divides the threads.
#pragma once

#include <memory>

#include "kernels/kernels.hpp"
#include "problems/context.hpp"

namespace frontwise {

class JobRunner {
 public:
  // The system has to outlive the runner. `expected_steps` is a first guess, for each job.
  JobRunner(const OdeSystem& system, const IntegratorOptions& options, size_t expected_steps)
      : system_(system), options_(options), steps_per_job_(static_cast<double>(expected_steps)) {}

  struct Request {
    size_t jobs;
    size_t grid_constraints = 0;     // For each job.
    Recording* recording = nullptr;  // If there is one job.
  };

  // The results are valid until the next call.
  const JobBatch& run(const JobSource& source, const Request& request, EvaluationContext& context);

 private:
  // With `linear`, by the stiff method.
  void run_pending(const Linearisation* linear, EvaluationContext& context);

  const OdeSystem& system_;
  IntegratorOptions options_;
  const Kernels& kernels_ = chosen_kernels();
  // One for each thread.
  std::vector<std::unique_ptr<Integrator>> explicit_integrators_, stiff_integrators_;
  JobBatch batch_;
  double steps_per_job_;
};

}  // namespace frontwise
