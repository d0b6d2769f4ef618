#include "ocp/job_runner.hpp"

#include "ode/linearisation.hpp"

namespace frontwise {
namespace {

// Roughly, in tape instructions: the stages' derivatives, and the sums that combine them.
double work_per_step(const Function& rhs) {
  constexpr size_t kStages = 6;
  constexpr size_t kWorkPerSum = 5;
  const size_t instructions = rhs.tape ? rhs.tape->code.size() : 0;
  return static_cast<double>(kStages * (instructions + kWorkPerSum * rhs.outputs));
}

}  // namespace

const JobBatch& JobRunner::run(const JobSource& source, const Request& request,
                               EvaluationContext& context) {
  batch_.source = &source;
  batch_.pending = first_indices(request.jobs);
  batch_.ends.resize(request.jobs, system_.end_columns());
  batch_.statuses.resize(request.jobs);
  batch_.grid_constraints.resize(request.jobs, request.grid_constraints);
  batch_.recording = request.recording;
  batch_.steps = 0;

  run_pending(options_.method == Method::stiff ? linearisation_of(system_) : nullptr, context);
  if (options_.method == Method::automatic) {
    // Each starts again, so that its result does not depend on the other jobs.
    batch_.pending.clear();
    for (size_t i = 0; i < request.jobs; ++i) {
      if (batch_.statuses[i] == JobStatus::too_stiff) batch_.pending.push_back(i);
    }
    if (!batch_.pending.empty() && linearisation_of(system_) != nullptr) {
      run_pending(linearisation_of(system_), context);
    }
  }
  steps_per_job_ = static_cast<double>(batch_.steps) / static_cast<double>(request.jobs);
  return batch_;
}

void JobRunner::run_pending(const Linearisation* linear, EvaluationContext& context) {
  batch_.next = 0;
  Matrix& grid = batch_.grid_constraints;
  for (const size_t row : batch_.pending) std::fill_n(grid[row], grid.cols(), kNaN);
  if (batch_.recording != nullptr) {
    batch_.recording->rows = Matrix(0, 1 + system_.states + system_.controls.size());
  }

  const size_t jobs = batch_.pending.size();
  const size_t packs = (jobs + kernels_.width - 1) / kernels_.width;
  const double work = static_cast<double>(jobs) * steps_per_job_ * work_per_step(system_.rhs);
  const size_t threads = std::min(packs, context.threads.count_for(work));
  // A small batch is divided evenly, instead of filling the first thread's lanes.
  const size_t lanes = (packs + threads - 1) / threads * kernels_.width;
  auto& integrators = linear != nullptr ? stiff_integrators_ : explicit_integrators_;
  while (integrators.size() < threads) {
    integrators.push_back(kernels_.make_integrator(system_, options_, linear));
  }
  context.threads.pool.run(threads, [&](size_t task) {
    integrators[task]->run(batch_, lanes, context.threads.watchdog);
  });
}

}  // namespace frontwise
