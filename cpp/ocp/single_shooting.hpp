// Direct single shooting: each decision vector is one job, from 0 to its final time, and the
// objectives and constraints are read off at its end.
#pragma once

#include <map>

#include "ocp/job_runner.hpp"
#include "ocp/ocp.hpp"
#include "ocp/tightening.hpp"
#include "problems/evaluator.hpp"

namespace frontwise {

class SingleShooting final : public Evaluator {
 public:
  SingleShooting(std::shared_ptr<const Ocp> ocp, const Tightening& tightening);

  Dimensions dimensions() const override { return ocp_->dimensions; }
  GridConstraintCounts grid_constraint_counts() const override;

  // Evaluates one candidate and records its trajectory.
  void record(const double* x, Recording& recording, Evaluations& out, EvaluationContext& context);

  // How all simulations so far have ended.
  const std::map<JobStatus, size_t>& status_counts() const { return status_counts_; }
  // The time and the component of the first simulation that failed in each way.
  using Failures = std::map<JobStatus, std::pair<double, size_t>>;
  const Failures& first_failures() const { return first_failures_; }
  bool is_untroubled() const {
    return status_counts_.size() == status_counts_.count(JobStatus::finished);
  }

 private:
  void fill(MatrixView x, Evaluations& out, EvaluationContext& context) override;
  const JobBatch& simulate(MatrixView x, size_t grid_constraints, Recording* recording,
                           EvaluationContext& context);
  void write_values(const JobBatch& batch, size_t job, Evaluations& out, size_t row);

  std::shared_ptr<const Ocp> ocp_;
  const Kernels& kernels_ = chosen_kernels();
  JobRunner runner_;
  Matrix terminal_inputs_;
  Matrix terminal_values_;
  std::map<JobStatus, size_t> status_counts_;
  Failures first_failures_;
};

}  // namespace frontwise
